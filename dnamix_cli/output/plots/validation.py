"""The figures of a validation study."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ...analysis.study.people import RELATIVES
from ...analysis.study.validate import Comparison, Validation, split

DONOR, NON_DONOR = "#0072b2", "#d55e00"
_COLOURS = ("#999999", "#0072b2", "#009e73", "#e69f00", "#cc79a7", "#000000")
_SHAPES = "vos^DP"


def _panels(count: int = 1, height: float = 2.9) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(6.5, height), layout="constrained")
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8)
    return figure, panels


def _label(axes: Axes, x: str, y: str, title: str = "") -> None:
    axes.set_xlabel(x, fontsize=9)
    axes.set_ylabel(y, fontsize=9)
    axes.set_title(title, fontsize=9)


def _legend(figure: Figure) -> None:
    entries = {label: h for axes in figure.axes for h, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    if entries:
        figure.legend(entries.values(), entries, loc="outside upper center", ncols=6, fontsize=8, frameon=False)


def _at_edges(values: Sequence[float | None]) -> Callable[[Sequence[float | None]], np.ndarray]:
    """Puts infinite values just beyond the finite ones, so that none is left off a figure."""
    finite = [0.0, *(value for value in values if value is not None and math.isfinite(value))]
    gap = max(1.0, (max(finite) - min(finite)) / 12)
    return lambda shown: np.clip(np.array(shown, float), min(finite) - gap, max(finite) + gap)


def _by_number(axes: Axes, numbers: Sequence[int], x: Sequence[float | None], y: np.ndarray, edge: np.ndarray) -> None:
    for number in sorted(set(numbers)):
        chosen, index = np.array(numbers) == number, (number - 1) % len(_COLOURS)
        across, colour = np.array(x, float), _COLOURS[index]
        label = f"{number} {'person' if number == 1 else 'people'}"
        axes.scatter(
            across[chosen & ~edge],
            y[chosen & ~edge],
            12,
            colour,
            marker=_SHAPES[index],
            alpha=0.6,
            linewidths=0,
            label=label,
        )
        axes.scatter(across[chosen & edge], y[chosen & edge], 16, colour, marker="x", linewidths=0.8)


def _log_axis(axes: Axes) -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.set_xlim(low / 1.5, high * 1.5)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 500 else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def against_amount(rows: Sequence[Comparison], amounts: Sequence[float | None], label: str) -> Figure:
    figure, (axes,) = _panels()
    values = [row.log10_lr for row in rows]
    numbers = [row.contributors for row in rows]
    _by_number(axes, numbers, amounts, _at_edges(values)(values), np.isinf(np.array(values, float)))
    axes.axhline(0, color="grey", linewidth=0.6)
    _log_axis(axes)
    _label(axes, label, "log10 LR")
    _legend(figure)
    return figure


def _strip(axes: Axes, place: float, values: Sequence[float], y: np.ndarray, colour: str, label: str = "") -> None:
    # Multiples of the golden ratio spread the points evenly, and the same way each time.
    x, edge = place + 0.28 * (np.arange(len(values)) * 0.618 % 1 - 0.5), np.isinf(values)
    axes.scatter(x[~edge], y[~edge], 9, colour, alpha=0.5, linewidths=0, label=label)
    axes.scatter(x[edge], y[edge], 16, colour, marker="x", linewidths=0.8)


def against_number(result: Validation) -> Figure:
    figure, (axes,) = _panels()
    placed = _at_edges([row.log10_lr for row in result.rows()])
    for number in result.numbers:
        groups = zip(split(result.rows(number)), (-0.2, 0.2), (DONOR, NON_DONOR), ("donors", "non-donors"), strict=True)
        for values, shift, colour, label in groups:
            _strip(axes, number + shift, values, placed(values), colour, label)
    axes.axhline(0, color="grey", linewidth=0.6)
    axes.set_xticks(result.numbers)
    axes.set_xlim(min(result.numbers) - 0.6, max(result.numbers) + 0.6)
    _label(axes, "number of contributors", "log10 LR")
    _legend(figure)
    return figure


def relatives_plot(result: Validation) -> Figure:
    figure, (axes,) = _panels(height=2.4)
    donors, unrelated = split(result.rows())
    groups = {"unrelated": unrelated, **{kind: split(result.rows(relation=kind))[1] for kind in RELATIVES[::-1]}}
    groups["donor"] = donors
    placed = _at_edges([value for values in groups.values() for value in values])
    for place, (name, values) in enumerate(groups.items()):
        _strip(axes, place, values, placed(values), DONOR if name == "donor" else NON_DONOR)
    axes.axhline(0, color="grey", linewidth=0.6)
    axes.set_xticks(range(len(groups)), list(groups))
    _label(axes, "", "log10 LR")
    return figure


def tippett_plot(result: Validation) -> Figure:
    figure, panels = _panels(2)
    placed = _at_edges([row.log10_lr for row in result.rows()])

    def draw(axes: Axes, number: int | None, colours: Sequence[str], labels: Sequence[str]) -> None:
        for (levels, above), colour, line, label in zip(
            result.tippett(number), colours, ("-", "--"), labels, strict=True
        ):
            if levels.size:
                x = [*placed([-math.inf]), *placed(list(levels)), *placed([math.inf])]
                axes.step(x, [1, *above, 0], line, where="pre", color=colour, linewidth=1.1, label=label)

    draw(panels[0], None, ("black", "black"), ("donors", "non-donors"))
    for number in result.numbers:
        label = f"{number} {'person' if number == 1 else 'people'}"
        draw(panels[1], number, [_COLOURS[(number - 1) % len(_COLOURS)]] * 2, (label, ""))
    for axes, title in zip(panels, ("all samples", "by number of contributors"), strict=True):
        axes.axvline(0, color="grey", linewidth=0.6)
        _label(axes, "log10 LR", "proportion at or above", title)
    _legend(figure)
    return figure


def calibration_plot(result: Validation) -> Figure:
    figure, (axes,) = _panels(height=2.7)
    given, best = result.recalibrated()
    reach, near = 6, np.abs(given) <= 6
    axes.plot([-reach, reach], [-reach, reach], color="grey", linewidth=0.6)
    finite = np.isfinite(best)
    axes.scatter(given[near & finite], best[near & finite], 9, DONOR, linewidths=0)
    edge = 1.5 + np.abs(best[near & finite]).max(initial=reach)
    axes.scatter(given[near & ~finite], edge * np.sign(best[near & ~finite]), 16, DONOR, marker="x", linewidths=0.8)
    _label(axes, "log10 LR as computed", "log10 LR as the results bear out")
    return figure


def precision_plot(replicates: Sequence[Sequence[float]]) -> Figure:
    figure, (axes,) = _panels(height=2.6)
    for values in replicates:
        finite = np.array([value for value in values if math.isfinite(value)])
        if finite.size > 1:
            axes.plot(
                [finite.mean()] * finite.size,
                finite - finite.mean(),
                "o-",
                color=DONOR,
                markersize=2.5,
                linewidth=0.4,
                alpha=0.6,
            )
    axes.axhline(0, color="grey", linewidth=0.6)
    _label(axes, "the donor's mean log10 LR in the replicates", "difference from that mean")
    return figure


def wrong_number_plot(result: Validation) -> Figure:
    figure, panels = _panels(2, 3.2)
    for axes, offset, title in zip(panels, (-1, 1), ("one too few", "one too many"), strict=True):
        pairs = result.paired(offset)
        true, wrong = [row.log10_lr for row, _ in pairs], [value for _, value in pairs]
        placed, edge = _at_edges([*true, *wrong]), np.isinf(np.array(true, float)) | np.isinf(wrong)
        for donor, colour, label in ((False, NON_DONOR, "non-donors"), (True, DONOR, "donors")):
            chosen = np.array([row.donor == donor for row, _ in pairs], bool)
            x, y = placed(true), placed(wrong)
            axes.scatter(x[chosen & ~edge], y[chosen & ~edge], 9, colour, alpha=0.6, linewidths=0, label=label)
            axes.scatter(x[chosen & edge], y[chosen & edge], 16, colour, marker="x", linewidths=0.8)
        axes.axline((0, 0), slope=1, color="grey", linewidth=0.6)
        _label(axes, "log10 LR, true number", "log10 LR, wrong number", title)
    _legend(figure)
    return figure


def recovery_plot(result: Validation) -> Figure | None:
    """Against the donor's amount, or else the share. None where the truth has neither."""
    for name, label in (("amount", "the donor's DNA (ng)"), ("share", "the donor's share")):
        if rows := [row for row in result.recoveries if row.markers and getattr(row, name)]:
            figure, (axes,) = _panels(height=2.7)
            right = np.array([row.top_correct / row.markers for row in rows])
            _by_number(axes, [r.contributors for r in rows], [getattr(r, name) for r in rows], right, np.isinf(right))
            _log_axis(axes)
            axes.set_ylim(-0.03, 1.03)
            _label(axes, label, "proportion of markers right")
            _legend(figure)
            return figure
    return None
