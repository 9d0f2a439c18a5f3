"""The prequential monitor, with its limits and its largest jumps."""

import math
from collections import Counter

import numpy as np
from matplotlib.figure import Figure

from ...analysis.diagnostics.diagnose import Diagnosis
from ...analysis.diagnostics.monitor import LEVELS
from ...case import Case
from ..views.chances import chance_text
from ..views.diagnostics import name_of
from ..views.fits import decimals
from .page import HEAD, LEFT, RIGHT, SMALL, WIDTH, axes_at, inches, label, legend_at, page, styled

HEIGHT = 2.6
MOST_MARKERS = 48
"""With more, only every so-many-th is named."""
MOST_JUMPS = 4
LEAST_JUMP = 0.5
CAPTION = (
    "The score rises where a peak, or the lack of one, was less probable than the opposite, given the earlier alleles.",
    "The limits are pointwise and approximate: judge by where the score ends.",
)


@styled()
def monitor_figure(case: Case, diagnosis: Diagnosis) -> Figure:
    steps, width = diagnosis.monitor, WIDTH - LEFT - RIGHT
    sizes = Counter(step.place.marker for step in steps)
    names, top = [label(marker, 7, 1.0) for marker in sizes], HEAD + 0.62
    height = top + HEIGHT + max((inches(name, 7) for name in names), default=0) + 0.72
    figure = page(case, diagnosis, "Prequential monitor of which peaks are there", height, CAPTION)
    axes = axes_at(figure, LEFT, top, width, HEIGHT)
    # Each marker has the same width, however many alleles it has, so that the names never meet.
    x = np.array([0, *(index + (n + 1) / size for index, size in enumerate(sizes.values()) for n in range(size))])
    for index in range(0, len(sizes), 2):
        axes.axvspan(index, index + 1, color="0.94", linewidth=0, zorder=0)
    axes.axhline(0, color="0.6", linewidth=0.5)
    (line,) = axes.step(x, [0, *(step.score for step in steps)], where="post", color="black", linewidth=1.1)
    score = diagnosis.normalised_score
    entries = [(line, "Score" if score is None else f"Score (normalised, at the end: {decimals(score, 2)})")]
    for level, dashes in zip(LEVELS, ((0, (4, 2)), (0, (1, 1.5))), strict=True):
        (line,) = axes.plot(x, [0, *(step.limit(level) for step in steps)], color="0.25", lw=0.9, linestyle=dashes)
        entries.append((line, f"{100 * level:g}% limit"))
    every = math.ceil(max(len(sizes), 1) / MOST_MARKERS)
    axes.set_xticks(np.arange(len(sizes))[::every] + 0.5, names[::every], rotation=90)
    axes.tick_params(axis="x", length=0)
    axes.set(xlim=(0, max(len(sizes), 1)), xlabel="Marker, and within it the alleles in order")
    axes.set_ylabel("Cumulative score less its expectation")
    legend_at(figure, LEFT - 0.05, HEAD - 0.08, entries, 3)

    largest = sorted(range(len(steps)), key=lambda index: -steps[index].jump)[:MOST_JUMPS]
    named = sorted(index for index in largest if steps[index].jump >= LEAST_JUMP)
    # The names share the width above the axes, each as near to its jump as its neighbours allow.
    room, centres = 1 / MOST_JUMPS, [x[index + 1] / len(sizes) for index in named]
    for order in range(len(named)):
        earliest = centres[order - 1] + room if order else room / 2
        centres[order] = min(max(centres[order], earliest), 1 - room * (len(named) - order - 0.5))
    for index, centre in zip(named, centres, strict=True):
        place, point = steps[index].place, (x[index + 1], steps[index].score)
        what, log = (
            ("no peak", place.prequential.log_no) if place.height is None else ("peak", place.prequential.log_yes)
        )
        chance = chance_text(math.exp(log)) if math.exp(log) else "< 1e-300"
        axes.plot(*point, "o", color="black", mfc="white", markersize=3.5, mew=0.7, clip_on=False)
        axes.annotate(
            f"{label(name_of(case, place), SMALL, 0.95 * room * width)}\n{what}, probability {chance}",
            point,
            (centre, 1.03),
            textcoords="axes fraction",
            size=SMALL,
            ha="center",
            va="bottom",
            annotation_clip=False,
            arrowprops={"arrowstyle": "-", "lw": 0.4, "color": "0.35", "relpos": (0.5, 0), "patchA": None},
        )
    return figure
