"""QQ plots of the three transforms, with a band and the outliers named."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...analysis.diagnostics.diagnose import BAND_LEVEL, UNUSUAL, Diagnosis
from ...case import Case
from ..views.diagnostics import name_of
from .page import HEAD, LEFT, SMALL, axes_at, label, legend_at, page, styled

SIDE, GAP = 2.7, 0.72
MOST_LABELS = 4
"""In each half of a panel."""
BAND = "0.87"
TITLES = {
    "joint": "Joint: given no other observation",
    "conditional": "Conditional: given all the others",
    "prequential": "Prequential: given the earlier ones",
}
NOTE = """Each point is a peak. Its transform is the probability
of a lower height, given that there is a peak. Where
the model is right, the points follow the diagonal.

The band is exact for the prequential transforms,
which are independent, and a guide for the others.
The most extreme outliers are named."""


def _panel(axes: Axes, case: Case, diagnosis: Diagnosis, transform: str) -> None:
    axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), title=TITLES[transform])
    axes.set(xlabel="Uniform quantile", ylabel="Transform of the peak's height")
    axes.plot([0, 1], [0, 1], color="0.3", linewidth=0.6)
    if not (ranked := diagnosis.ranked(transform)):
        axes.text(0.1, 0.8, "There is no peak.")
        return
    x, y = (np.arange(len(ranked)) + 0.5) / len(ranked), np.array([value for _, value in ranked])
    lower, upper = map(np.array, diagnosis.limits)
    axes.fill_between(x, lower, upper, color=BAND, linewidth=0, zorder=0)
    tail, saturated = np.minimum(y, 1 - y), np.array([peak.saturated for peak, _ in ranked])
    outlying = ((y < lower) | (y > upper) | (tail < UNUSUAL)) & [not peak.at_threshold for peak, _ in ranked]
    for chosen, marker in ((~saturated, "o"), (saturated, "^")):
        for which, fill, size in ((chosen & ~outlying, "white", 2.8), (chosen & outlying, "black", 3.4)):
            axes.plot(x[which], y[which], marker, color="black", mfc=fill, markersize=size, mew=0.5, clip_on=False)
    # The names stand in the two corners that the points leave empty, in the points' own order.
    for high in (False, True):
        half = np.flatnonzero(outlying & ((y > 0.5) == high))
        for row, index in enumerate((half[::-1] if high else half)[:MOST_LABELS]):
            axes.annotate(
                label(name_of(case, ranked[index][0]), SMALL, 0.41 * SIDE),
                (x[index], y[index]),
                (0.43, 0.97 - 0.055 * row) if high else (0.57, 0.03 + 0.055 * row),
                size=SMALL,
                ha="right" if high else "left",
                va="center",
                arrowprops={"arrowstyle": "-", "lw": 0.35, "color": "0.35", "relpos": (high, 0.5), "patchA": None},
            )


@styled()
def qq_figure(case: Case, diagnosis: Diagnosis) -> Figure:
    figure = page(case, diagnosis, "Peak heights against their predicted distributions", HEAD + 2 * (SIDE + GAP) + 0.05)
    for index, transform in enumerate(TITLES):
        left, top = LEFT + (index % 2) * (SIDE + GAP), HEAD + 0.25 + (index // 2) * (SIDE + GAP)
        _panel(axes_at(figure, left, top, SIDE, SIDE), case, diagnosis, transform)

    def point(marker: str, fill: str) -> Line2D:
        return Line2D([], [], linestyle="", marker=marker, color="black", mfc=fill, markersize=3.4, mew=0.5)

    entries = [
        (Patch(color=BAND), f"{100 * BAND_LEVEL:g}% simultaneous band"),
        (point("o", "white"), "Peak"),
        (point("o", "black"), f"Outside the band, or in a {100 * UNUSUAL:g}% tail"),
    ]
    if any(peak.saturated for peak in diagnosis.peaks):
        entries.append((point("^", "white"), "Saturated, at its recorded height"))
    left, top = LEFT + SIDE + 0.45, HEAD + 0.45 + SIDE + GAP
    legend_at(figure, left, top, entries, 1)
    where = (left + 0.05) / figure.get_figwidth(), 1 - (top + 0.95) / figure.get_figheight()
    figure.text(*where, NOTE, size=7, va="top", linespacing=1.4)
    return figure
