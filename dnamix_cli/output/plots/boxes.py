"""Each marker's peaks against their predictive boxes."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ...analysis.diagnostics.diagnose import Diagnosis
from ...analysis.diagnostics.predictions import Prediction
from ...case import Case
from .page import SMALL, styled
from .strips import STRIP, THRESHOLD, Strip, by_run, packed, pages, rectangle

BAR, BAR_GAP = 0.17, 0.04
"""Inches."""
FAINT = 0.01
"""Where a peak is less probable than this and there is none, its box is faint."""
BOX_FILL, PEAK_FILL = "0.85", "0.72"
POINTS: dict[str, dict[str, Any]] = {
    "Observed peak": {"marker": "o", "mfc": "black", "mec": "white", "markersize": 4.4, "mew": 0.4},
    "Unusual peak": {"marker": "D", "mfc": "white", "markersize": 4.2, "mew": 1.1},
    "Saturated peak": {"marker": "^", "mfc": "black", "mec": "white", "markersize": 5.2, "mew": 0.4},
    "Excluded peak": {"marker": "x", "markersize": 4.2, "mew": 0.9},
}
CAPTION = (
    "Each box is the height predicted from all the other observations, if there is a peak: the median, the quartiles,",
    "and whiskers at 0.5% and 99.5%. It is faint where there is no peak, and one has a probability below 1%.",
)


def _point(place: Prediction, unusual: set[int]) -> str:
    if place.excluded or place.saturated:
        return "Excluded peak" if place.excluded else "Saturated peak"
    return "Unusual peak" if id(place) in unusual else "Observed peak"


def _draw(axes: Axes, strip: Strip, unusual: set[int]) -> None:
    for faint, edge, fill in ((True, "0.7", "white"), (False, "black", BOX_FILL)):
        boxes = [
            (x, place.box)
            for x, place in strip.places
            if place.box and faint == (place.height is None and place.conditional.probability < FAINT)
        ]
        lines = [[(x, box[start]), (x, box[start + 1])] for x, box in boxes for start in (0, 3)]
        lines += [[(x - w, box[i]), (x + w, box[i])] for x, box in boxes for i, w in ((0, 0.18), (2, 0.36), (4, 0.18))]
        shapes = [rectangle(x, 0.36, box[1], box[3]) for x, box in boxes]
        axes.add_collection(PolyCollection(shapes, facecolors=fill, edgecolors=edge, linewidths=0.5), autolim=False)
        axes.add_collection(LineCollection(lines, colors=edge, linewidths=0.5), autolim=False)
    for name, style in POINTS.items():
        if peaks := [(x, p.height) for x, p in strip.places if p.height is not None and _point(p, unusual) == name]:
            axes.plot(*zip(*peaks, strict=True), linestyle="", color="black", zorder=5, **style)
    along, bottom, top = axes.get_xaxis_transform(), -(BAR + BAR_GAP) / STRIP, -BAR_GAP / STRIP
    splits = [(x, bottom + (top - bottom) * place.conditional.probability) for x, place in strip.places]
    for fill, bars in (
        ("black", [rectangle(x, 0.36, split, top) for x, split in splits]),
        (PEAK_FILL, [rectangle(x, 0.36, bottom, split) for x, split in splits]),
    ):
        collection = PolyCollection(bars, facecolors=fill, linewidths=0, transform=along, clip_on=False)
        axes.add_collection(collection, autolim=False)
    axes.text(-0.5, (bottom + top) / 2, "P(peak)", transform=along, size=SMALL, ha="right", va="center")


@styled()
def box_figures(case: Case, diagnosis: Diagnosis) -> list[Figure]:
    """One or more pages for each replicate. The heights are on a log scale, the same for all of a replicate."""
    figures, unusual = [], {id(finding.place) for finding in diagnosis.findings}
    for run, markers in by_run(case, diagnosis).items():
        places = [place for places in markers.values() for place in places]
        low = min(place.threshold for place in places) / 1.35
        high = max(8 * low, *(1.25 * max(place.height or 0, *place.box or (0,)) for place in places))
        used = {"Observed peak", *(_point(place, unusual) for place in places if place.height is not None)}
        legend = [
            *((Line2D([], [], linestyle="", color="black", **POINTS[name]), name) for name in POINTS if name in used),
            (Line2D([], [], **THRESHOLD), "Threshold"),
            (Patch(facecolor=PEAK_FILL), "Probability of a peak"),
            (Patch(facecolor="black"), "Probability of no peak"),
        ]
        strips = packed(markers, case.traces[run[0]].threshold)
        title = "Observed and predicted peaks"
        for figure, drawn in pages(case, diagnosis, title, run, strips, legend, CAPTION, BAR + BAR_GAP):
            for axes, strip in drawn:
                axes.set(yscale="log", ylim=(low, high))
                axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,), numticks=9))
                axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axes.yaxis.set_minor_locator(NullLocator())
                _draw(axes, strip, unusual)
            figures.append(figure)
    return figures
