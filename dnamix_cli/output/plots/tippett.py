"""The Tippett plot of a non-contributor test, and its far tail."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ...analysis.evidence.noncontributors import NonContributors
from ...case import Case
from ..views.noncontributors import bounds_text, people_text
from .page import HEAD, LEFT, RIGHT, SMALL, WIDTH, axes_at, label, legend_at, pdf_bytes, styled

HEIGHT, PANEL = 6.9, 2.3
MOST_STEPS = 1500


def _steps(finite: np.ndarray, beyond: int, total: int, left: float, right: float) -> tuple[np.ndarray, np.ndarray]:
    """The part of `total` at or above each value, where `beyond` are infinite. The few highest are all kept."""
    ranks = np.concatenate([space(1, len(finite) or 1, MOST_STEPS // 2) for space in (np.linspace, np.geomspace)])
    ranks = np.unique(ranks.round().astype(int))[::-1] if len(finite) else np.zeros(0, int)
    x = np.concatenate([[left], finite[len(finite) - ranks], [right]])
    return x, (np.concatenate([[len(finite)], ranks, [0]]) + beyond) / max(total, 1)


@styled()
def tippett_figure(case: Case, result: NonContributors) -> Figure:
    lrs, observed = result.ranked, result.observed.log10_lr
    finite = lrs[np.isfinite(lrs)]
    shown = [0.0, *finite[:1], *finite[-1:], *[observed] * math.isfinite(observed)]
    margin = 0.04 * (max(shown) - min(shown)) + 0.2
    left, right = min(shown) - margin, max(shown) + margin
    x, part = _steps(finite, int((lrs == math.inf).sum()), len(lrs), left, right)
    curve_x, curve = result.tail_curve(left)
    on_page = (curve_x <= right) & (curve > 0)
    floor = min(curve[on_page].min(initial=1.0), 1 / (len(lrs) + 1))

    figure, room = Figure(figsize=(WIDTH, HEIGHT)), WIDTH - 0.2
    hp, hd = result.observed.hp.hypothesis.name, result.observed.hd.hypothesis.name
    subject = f"Case {case.name}, {hp} against {hd}, with {people_text(result)} in the place of {result.person}"
    caption = (
        f"At the fixed parameters, P(LR ≥ observed) is {bounds_text(*result.tail)}.\n"
        f"Drawn with an LR of 0, and so off the left of the plot: {result.counts['zero']:,} of {len(lrs):,}."
    )
    figure.text(0.1 / WIDTH, 1 - 0.22 / HEIGHT, "Tippett plot of non-contributors", size=10, weight="bold")
    figure.text(0.1 / WIDTH, 1 - 0.41 / HEIGHT, label(subject, 8, room))
    figure.text(0.1 / WIDTH, 0.08 / HEIGHT, caption, size=SMALL, va="bottom", linespacing=1.35)
    entries: list[tuple[Artist, str]] = []
    for top, far in ((HEAD + 0.35, False), (HEAD + 1.0 + PANEL, True)):
        axes = axes_at(figure, LEFT, top, WIDTH - LEFT - RIGHT, PANEL)
        (exact,) = axes.plot(curve_x[on_page], curve[on_page], color="0.7", linewidth=2.5)
        visible = part > 0 if far else np.ones(len(part), bool)
        (drawn,) = axes.step(x[visible], part[visible], where="pre", color="black", linewidth=0.9)
        entries = [(drawn, f"{len(lrs):,} drawn" + ", refitted" * result.refitted), (exact, "All, at fixed parameters")]
        axes.axvline(0, color="0.6", linewidth=0.5)
        if math.isfinite(observed):
            line = axes.axvline(observed, color="black", linewidth=0.9, linestyle=(0, (4, 2)))
            entries.append((line, f"Observed, {observed:.2f}"))
        if far:
            lowest = math.floor(math.log10(max(floor, 1e-300)))
            powers = range(0, lowest - 1, -math.ceil(-lowest / 8) or -1)
            axes.set(yscale="log", ylim=(10.0**lowest, 2), ylabel="The same, on a logarithmic scale")
            axes.set_yticks([10.0**power for power in powers], [f"1e{power}" if power else "1" for power in powers])
            axes.minorticks_off()
        else:
            axes.set(ylim=(-0.02, 1.02), ylabel="Proportion with at least this LR")
        axes.set(xlim=(left, right), xlabel="log10 LR")
    legend_at(figure, LEFT - 0.05, HEAD - 0.02, entries, 3)
    return figure


def tippett_pdf(case: Case, result: NonContributors) -> bytes:
    return pdf_bytes([tippett_figure(case, result)])
