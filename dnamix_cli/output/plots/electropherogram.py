"""The trace as an electropherogram, over each contributor's expected part of every peak."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...analysis.diagnostics.diagnose import Diagnosis
from ...analysis.diagnostics.predictions import Prediction
from ...case import Case, Kit
from .page import label, styled
from .strips import SLOTS, THRESHOLD, Strip, by_run, packed, pages, rectangle

FILLS = (("0.82", ""), ("0.45", ""), ("white", "//////"), ("white", ""), ("white", "xxxxxx"), ("0.65", "......"))
"""They differ in greyscale. Beyond these, more hatches are used."""
MORE_HATCHES = ("\\\\\\\\\\\\", "------", "++++", "ooo")
VISIBLE = 0.2
"""An allele with no peak is drawn where its expected height is at least this part of the threshold."""
PREFERRED_SLOTS = 34
"""A strip has this many, or up to SLOTS where that keeps a dye together."""
EXCLUDED = (0, (1, 1))
CAPTION = (
    "The bars stack each contributor's expected part of the height, stutter included. The alleles are in order, but",
    "not spaced by size. One with no peak is shown where at least a fifth of the threshold is expected.",
)


def _fill(index: int) -> dict[str, Any]:
    extra, hatches = index - len(FILLS), len(MORE_HATCHES)
    colour, hatch = FILLS[index] if extra < 0 else (str(1 - extra // hatches % 4 / 5), MORE_HATCHES[extra % hatches])
    return {"facecolor": colour, "hatch": hatch or None, "edgecolor": "0.25", "linewidth": 0.3}


def _strips(own: Kit | None, markers: dict[str, list[Prediction]], thresholds: Mapping[str, float]) -> Iterator[Strip]:
    """With a kit, each dye has its own strips, and its markers are in order of size."""
    kit = own.markers if own else {}
    dyes: dict[str, dict[str, list[Prediction]]] = {marker.dye: {} for marker in kit.values()}
    for marker in sorted(markers, key=lambda name: kit[name].largest if name in kit else math.inf):
        dyes.setdefault(kit[marker].dye if marker in kit else "", {})[marker] = [
            place
            for place in markers[marker]
            if place.height is not None or sum(place.expected.values()) >= VISIBLE * place.threshold
        ]
    order = ["blue", "green", "yellow", "red", "purple"]
    for dye in sorted(dyes, key=lambda name: (order.index(name) if name in order else len(order), name)):
        if dyes[dye]:
            yield from packed(
                dyes[dye], thresholds, label(dye.capitalize(), 7, 0.45), SLOTS if dye else PREFERRED_SLOTS
            )


def _draw(axes: Axes, strip: Strip, people: Mapping[str, dict[str, Any]]) -> None:
    """Each peak stands to the right of its bar."""
    stacked = np.zeros(len(strip.places))
    for person, fill in people.items():
        parts = np.array([place.expected.get(person, 0.0) for _, place in strip.places])
        bars = [
            rectangle(x - 0.23, 0.21, below, below + part)
            for (x, _), below, part in zip(strip.places, stacked, parts, strict=True)
            if part > 0
        ]
        axes.add_collection(PolyCollection(bars, **fill), autolim=False)
        stacked += parts
    across = np.linspace(-3, 3, 19)
    for excluded, dashes in ((False, "solid"), (True, EXCLUDED)):
        curves = [
            np.column_stack([x + 0.23 + 0.08 * across, place.height * np.exp(-(across**2) / 2)])
            for x, place in strip.places
            if place.height is not None and place.excluded == excluded
        ]
        axes.add_collection(LineCollection(curves, colors="black", linewidths=0.8, linestyles=dashes), autolim=False)
    highest = max([*stacked, *(place.height or 0 for _, place in strip.places), 2 * max(strip.thresholds)])
    axes.set_ylim(0, 1.05 * highest)
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


@styled()
def electropherogram_figures(case: Case, diagnosis: Diagnosis) -> list[Figure]:
    """One or more pages for each replicate."""
    figures, everyone = [], diagnosis.fit.hypothesis.people
    for run, markers in by_run(case, diagnosis).items():
        shares = diagnosis.fit.parameters[run[0]].phi
        people = {person: _fill(index) for index, person in enumerate(everyone) if shares[person]}
        legend = [
            (Line2D([], [], color="black", linewidth=0.8), "Observed peak"),
            (Line2D([], [], **THRESHOLD), "Threshold"),
            *((Patch(**fill), f"{label(name, 7, 0.8)} ({shares[name]:.1%})") for name, fill in people.items()),
        ]
        if any(place.excluded for places in markers.values() for place in places):
            legend.insert(1, (Line2D([], [], color="black", linewidth=0.8, linestyle=EXCLUDED), "Excluded peak"))
        strips = list(_strips(case.kit_of(trace := case.traces[run[0]]), markers, trace.threshold))
        extent = max(PREFERRED_SLOTS, *(strip.markers[-1][2] for strip in strips))
        for figure, drawn in pages(case, diagnosis, "Peaks and expected shares", run, strips, legend, CAPTION):
            for axes, strip in drawn:
                axes.set_xlim(0, extent)
                _draw(axes, strip, people)
            figures.append(figure)
    return figures
