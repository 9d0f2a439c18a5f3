"""Markers side by side in strips, with a slot for each allele, so that no two labels can meet."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.diagnostics.diagnose import Diagnosis
from ...analysis.diagnostics.predictions import Prediction
from ...case import Case
from ...case.alleles import allele_order
from .page import HEAD, LEFT, RIGHT, SMALL, TALLEST, WIDTH, axes_at, inches, label, legend_at, page

SLOTS = 50
"""In a strip."""
SLOT = (WIDTH - LEFT - RIGHT) / SLOTS
STRIP = 1.15
"""The height of a strip's axes, in inches."""

THRESHOLD: dict[str, Any] = {"color": "0.3", "linewidth": 0.5, "linestyle": (0, (3, 2))}

Run = tuple[str, str]
"""A trace and a replicate."""


@dataclass
class Strip:
    heading: str = ""
    markers: list[tuple[str, float, float]] = field(default_factory=list)
    """The name, and the left and right edges in slots."""
    places: list[tuple[float, Prediction]] = field(default_factory=list)
    """With the middle of each one's slot."""
    thresholds: list[float] = field(default_factory=list)
    """By marker."""


def by_run(case: Case, diagnosis: Diagnosis) -> dict[Run, dict[str, list[Prediction]]]:
    """By run and marker, with the shortest allele first, whatever the order of prediction."""
    runs: dict[Run, dict[str, list[Prediction]]] = {}
    for place in diagnosis.places:
        runs.setdefault((place.trace, place.replicate), {}).setdefault(place.marker, []).append(place)
    for places in (places for markers in runs.values() for places in markers.values()):
        places.sort(key=lambda place: allele_order(place.allele))
    return {run: runs[run] for run in sorted(runs, key=lambda run: (list(case.traces).index(run[0]), run[1]))}


def packed(
    markers: dict[str, list[Prediction]], thresholds: Mapping[str, float], heading: str = "", slots: int = SLOTS
) -> list[Strip]:
    """A marker is split only where it is longer than a whole strip."""
    strips, used = [Strip(heading)], 0.0
    for marker, places in markers.items():
        parts = max(1, math.ceil(len(places) / (slots - 1)))
        for part in range(parts):
            shown = places[part * len(places) // parts : (part + 1) * len(places) // parts]
            name = label(marker, 7.5, 1.5) + " (continued)" * (part > 0)
            width = max(len(shown) + 1, inches(name, 7.5) / SLOT + 1)
            if used + width > slots:
                strips, used = [*strips, Strip(heading)], 0.0
            first = used + (width - len(shown) + 1) / 2
            strips[-1].markers.append((name, used, used + width))
            strips[-1].thresholds.append(thresholds[marker])
            strips[-1].places += [(first + index, place) for index, place in enumerate(shown)]
            used += width
    return strips


def _frame(axes: Axes, strip: Strip, drop: float) -> None:
    """The markers' names above, and the alleles' `drop` inches below."""
    along = axes.get_xaxis_transform()
    axes.set(xlim=(0, SLOTS), xticks=[])
    axes.set_ylabel(f"{strip.heading}: height (RFU)" if strip.heading else "Height (RFU)", size=7)
    axes.spines["bottom"].set_bounds(0, strip.markers[-1][2])
    _, lefts, rights = zip(*strip.markers, strict=True)
    axes.vlines(rights, 0, 1, transform=along, color="0.6", linewidth=0.5)
    axes.hlines(strip.thresholds, lefts, rights, **THRESHOLD)
    for name, left, right in strip.markers:
        axes.text((left + right) / 2, 1.03, name, transform=along, size=7.5, ha="center", va="bottom")
    level = -(drop + 0.05) / STRIP
    axes.text(-0.5, level, "Allele", transform=along, size=SMALL, ha="right", va="top")
    for x, place in strip.places:
        name = label(place.allele, SMALL, 0.9)
        axes.text(x, level, name, transform=along, size=SMALL, ha="center", va="top", rotation=90)


def pages(
    case: Case,
    diagnosis: Diagnosis,
    title: str,
    run: Run,
    strips: Sequence[Strip],
    legend: Sequence[tuple[Artist, str]],
    caption: Sequence[str],
    drop: float = 0.04,
) -> Iterator[tuple[Figure, list[tuple[Axes, Strip]]]]:
    """As many pages as one run's strips need, each with its framed and empty axes."""
    longest = max((inches(label(p.allele, SMALL, 0.9), SMALL) for s in strips for _, p in s.places), default=0.1)
    pitch, columns = 0.2 + STRIP + drop + 0.15 + max(longest, 0.1), 4
    top, foot = HEAD + 0.155 * math.ceil(len(legend) / columns), 0.1 + 0.13 * len(caption)
    count = math.ceil(len(strips) / max(1, int((TALLEST - top - foot) / pitch)))
    each, (trace, replicate) = math.ceil(len(strips) / count), run
    title += f": {trace}" + (f", replicate {replicate}" if len(case.traces[trace].replicates) > 1 else "")
    for number in range(count):
        shown = strips[number * each : (number + 1) * each]
        heading = title + f" ({number + 1} of {count})" * (count > 1)
        figure = page(case, diagnosis, heading, top + pitch * len(shown) + foot, caption)
        legend_at(figure, 0.06, HEAD - 0.1, legend, columns)
        drawn = [(axes_at(figure, LEFT, top + 0.2 + pitch * n, SLOTS * SLOT, STRIP), s) for n, s in enumerate(shown)]
        for axes, strip in drawn:
            _frame(axes, strip, drop)
        yield figure, drawn


def rectangle(x: float, half_width: float, bottom: float, top: float) -> list[tuple[float, float]]:
    return [(x - half_width, bottom), (x + half_width, bottom), (x + half_width, top), (x - half_width, top)]
