"""The peaks of a run, each between what the two propositions expect of their contributors."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from reportlab.lib.colors import HexColor

from ...analysis.diagnostics.diagnose import Diagnosis
from ...case import Case
from ...case.alleles import allele_order
from ...case.hypotheses import UNKNOWN_NAME
from .pen import SMALL, Pen, Sketch, ticks
from .style import AMBER, INK, MUTED, PAPER, RULE, SANS_BOLD, TEXT, WIDTH, plain, width

VISIBLE = 0.2
"""An allele with no peak is drawn where at least this part of the threshold is expected."""
_LEFT = 30
_ROOM = WIDTH - _LEFT
_ROWS = 7
"""In one figure."""
_DYES = ("blue", "green", "yellow", "red", "purple")
_DISPUTED = (INK, HexColor("#4779ad"), HexColor("#0b1d31"))
_AGREED = (HexColor("#c98f2e"), HexColor("#efd29a"), HexColor("#7d5410"))
_UNKNOWN = tuple(map(HexColor, ("#aab3bd", "#dde2e7", "#7d8792", "#c4cbd3", "#5f6872")))


@dataclass
class _Peak:
    allele: str
    height: float | None = None
    excluded: bool = False
    unusual: bool = False
    expected: dict[int, Mapping[str, float]] = field(default_factory=dict)
    """By proposition and person."""

    @property
    def top(self) -> float:
        return max([self.height or 0, *(sum(parts.values()) for parts in self.expected.values())])


@dataclass
class _Marker:
    name: str
    threshold: float
    peaks: Sequence[_Peak]
    left: float = 0
    right: float = 0


def person_colours(sides: Sequence[Sequence[str]]) -> dict[str, Any]:
    """Blue for those in dispute, ochre for those whom all sides name, and grey for the unknown."""
    everyone = list(dict.fromkeys(person for people in sides for person in people))
    unknown = [person for person in everyone if UNKNOWN_NAME.fullmatch(person)]
    agreed = [person for person in everyone if person not in unknown and all(person in people for people in sides)]
    disputed = [person for person in everyone if person not in unknown and person not in agreed]
    groups = (disputed, _DISPUTED), (agreed, _AGREED), (unknown, _UNKNOWN)
    return {person: shades[n % len(shades)] for people, shades in groups for n, person in enumerate(people)}


def _markers(case: Case, trace: str, run: str, diagnoses: Sequence[Diagnosis]) -> list[_Marker]:
    """By dye and size where there is a kit, as an analyst is used to seeing them."""
    source, found = case.traces[trace], dict[str, dict[str, _Peak]]()
    for marker in case.markers:
        if (peaks := source.observed(marker).get(run)) is not None:
            found[marker] = {a: _Peak(a, height, source.excludes(marker, a)) for a, height in peaks.items()}
    for side, diagnosis in enumerate(diagnoses):
        unusual = {id(finding.place) for finding in diagnosis.findings if finding.beyond_chance}
        for place in diagnosis.places:
            if (place.trace, place.replicate) == (trace, run) and place.marker in found:
                peak = found[place.marker].setdefault(place.allele, _Peak(place.allele))
                peak.expected[side], peak.unusual = place.expected, peak.unusual or id(place) in unusual
    kit = own.markers if (own := case.kit_of(source)) else {}

    def position(marker: str) -> tuple[float, str, float]:
        if (facts := kit.get(marker)) is None:
            return math.inf, "", 0
        return _DYES.index(facts.dye) if facts.dye in _DYES else len(_DYES), facts.dye, facts.largest

    markers = []
    for marker in sorted(found, key=position):
        threshold, peaks_here = source.threshold[marker], found[marker].values()
        shown = sorted((p for p in peaks_here if p.top >= VISIBLE * threshold), key=lambda p: allele_order(p.allele))
        markers.append(_Marker(marker, threshold, shown))
    return markers


def _packed(markers: Sequence[_Marker], slot: float, size: float) -> list[list[_Marker]]:
    """As few rows as hold them, about equally full, and each spread over the whole width."""
    most, parts = int(_ROOM / slot) - 1, []
    for marker in markers:
        for start in range(0, max(len(marker.peaks), 1), most):
            parts.append(
                _Marker(marker.name + " (continued)" * bool(start), marker.threshold, marker.peaks[start:][:most])
            )
    needs = [max((len(m.peaks) + 0.8) * slot, min(width(plain(m.name), size), 90) + 4) for m in parts]

    def within(room: float) -> list[list[_Marker]]:
        rows, used = list[list[_Marker]]([[]]), 0.0
        for marker, need in zip(parts, needs, strict=True):
            if rows[-1] and used + need > room:
                rows, used = [*rows, []], 0.0
            marker.left, marker.right, used = used, used + need, used + need
            rows[-1].append(marker)
        return rows

    fewest = len(within(_ROOM))
    rows = next(found for room in range(10, int(_ROOM) + 10, 10) if len(found := within(min(room, _ROOM))) == fewest)
    for row in rows:
        spare = min((_ROOM - row[-1].right) / len(row), 80)
        for n, marker in enumerate(row):
            marker.left, marker.right = _LEFT + marker.left + n * spare, _LEFT + marker.right + (n + 1) * spare
    return rows


@dataclass(frozen=True)
class _Style:
    slot: float
    """The width of one allele."""
    plot: float
    """The height of a row's peaks."""
    labels: float
    """That of the alleles' names under them, or 0 for none."""
    colours: Mapping[str, Any]
    sides: int

    @property
    def pitch(self) -> float:
        return self.plot + self.labels + 13


def _draw_peak(pen: Pen, peak: _Peak, x: float, base: float, unit: float, style: _Style) -> None:
    part = 0.8 * style.slot / (style.sides + 1)
    middle = x + (part / 2 if style.sides == 1 else 0)
    for side, parts in peak.expected.items():
        left, bottom = middle + (part / 2 if side else -1.5 * part), base
        for person, height in parts.items():
            if height * unit > 0.05:
                pen.box(left, bottom, part, height * unit, style.colours[person])
            bottom += height * unit
    if peak.height is not None:
        half, top = min(part / 2, 2), base + peak.height * unit
        shape = [(middle - half, base), (middle, top), (middle + half, base)]
        pen.line(shape, TEXT, 0.35, *(((1, 1), None) if peak.excluded else ((), TEXT)))
    if peak.unusual:
        pen.dot(middle, base + peak.top * unit + 3.5, 1.8, PAPER, AMBER)
    if style.labels > 9:
        pen.text(middle + 2, base - 2, peak.allele, 5.5, align="right", room=style.labels - 3, upright=True)
    elif style.labels:
        pen.text(middle, base - 6.5, peak.allele, 5.2, align="centre")


def _draw_row(pen: Pen, row: Sequence[_Marker], base: float, style: _Style) -> None:
    highest = 1.08 * max(max([2 * marker.threshold, *(peak.top for peak in marker.peaks)]) for marker in row)
    unit = style.plot / highest
    for level in ticks(0, highest, 4 if style.labels else 3):
        pen.text(_LEFT - 3, base + level * unit - 2, f"{level:,.6g}", 5.2, colour=MUTED, align="right")
        pen.line([(_LEFT - 1.5, base + level * unit), (_LEFT, base + level * unit)], MUTED)
    pen.line([(_LEFT, base), (_LEFT, base + style.plot)], MUTED)
    for marker in row:
        left, right, centre = marker.left + 1.5, marker.right - 1.5, (marker.left + marker.right) / 2
        size = SMALL if style.labels else 5.2
        pen.text(centre, base + style.plot + 3, marker.name, size, align="centre", room=right - left)
        pen.line([(left, base + style.plot + 1), (right, base + style.plot + 1)], RULE, 0.8)
        level = base + marker.threshold * unit
        pen.line([(left, level), (right, level)], MUTED, 0.3, (1.5, 1.5))
        step = min((right - left) / (len(marker.peaks) + 0.4), 1.5 * style.slot)
        for n, peak in enumerate(marker.peaks):
            _draw_peak(pen, peak, centre + (n - (len(marker.peaks) - 1) / 2) * step, base, unit, style)
    pen.line([(_LEFT, base), (row[-1].right, base)], MUTED)


Legend = Sequence[tuple[str, Sequence[tuple[str, str]]]]
"""For each proposition: what its bars are, and each person's name and label."""


def _legend_places(legend: Legend) -> list[tuple[int, float, str | None, str]]:
    """Each entry's line, its left edge, its person if it has one, and its text."""
    indent, found, line = (
        min(max((width(plain(lead), SMALL, SANS_BOLD) for lead, _ in legend), default=0), 150) + 8,
        [],
        0,
    )
    for lead, people in legend:
        found.append((line, 0.0, None, lead))
        x = indent
        for person, text in people:
            need = min(width(plain(text), SMALL), 150) + 19
            line, x = (line + 1, indent) if x + need > WIDTH else (line, x)
            found.append((line, x, person, text))  # type: ignore[arg-type]
            x += need
        line += 1
    return found  # type: ignore[return-value]


def _draw(rows: Sequence[Sequence[_Marker]], legend: Legend, style: _Style, height: float, pen: Pen) -> None:
    for line, x, person, text in _legend_places(legend):
        y = height - 7 - 10 * line
        if person is None:
            pen.text(x, y, text, font=SANS_BOLD, colour=INK, room=150)
        else:
            pen.box(x, y - 0.8, 6, 6, style.colours[person], MUTED, 0.2)
            pen.text(x + 9, y, text, room=150)
    for n, row in enumerate(reversed(rows)):
        _draw_row(pen, row, n * style.pitch + style.labels + 2, style)


def _sketch(rows: Sequence[Sequence[_Marker]], legend: Legend, style: _Style, title: str, caption: str) -> Sketch:
    lines = max((line + 1 for line, *_ in _legend_places(legend)), default=0)
    height = len(rows) * style.pitch + 10 * lines + 3
    return Sketch(height, partial(_draw, rows, legend, style, height), caption, title)


def _legend(diagnoses: Sequence[Diagnosis], trace: str) -> Legend:
    leads = ("Left bars, under", "Right bars, under") if len(diagnoses) == 2 else ("Bars, under",)
    legend = []
    for lead, diagnosis in zip(leads, diagnoses, strict=False):
        shares = diagnosis.fit.parameters[trace].phi
        people = [
            (person, f"{person} {share:.0%}" if share >= 0.005 else f"{person} < 1%")
            for person, share in shares.items()
            if share
        ]
        legend.append((f"{lead} {diagnosis.fit.hypothesis.name}", people))
    return legend


def runs(case: Case) -> list[tuple[str, str]]:
    """Each trace with each of its replicates that has a marker which is analysed."""
    return [
        (name, run)
        for name, trace in case.traces.items()
        for run in sorted({run for marker in case.markers for run in trace.observed(marker)})
    ]


def run_title(trace: str, run: str) -> str:
    return f"Trace {trace}" + f", sample {run}" * (run != trace)


def peak_figures(case: Case, diagnoses: Sequence[Diagnosis], colours: Mapping[str, Any]) -> Iterator[Sketch]:
    """One figure for each run, or several where it has many peaks. Without a diagnosis, the peaks stand alone."""
    for trace, run in runs(case):
        markers = _markers(case, trace, run, diagnoses)
        longest = max((width(plain(peak.allele), 5.2) for marker in markers for peak in marker.peaks), default=0)
        labels = 8 if longest < 12 else min(1.1 * longest + 4, 90)
        rows = _packed(markers, 12.2, SMALL)
        style = _Style(12.2, 46 if len(rows) > 3 else 60, labels, colours, len(diagnoses))
        count = math.ceil(len(rows) / min(_ROWS, int(500 / style.pitch)))
        for n in range(count):
            title = run_title(trace, run) + f" ({n + 1} of {count})" * (count > 1)
            part = rows[n * len(rows) // count : (n + 1) * len(rows) // count]
            yield _sketch(part, _legend(diagnoses, trace), style, title, "")


def overview(case: Case, diagnoses: Sequence[Diagnosis], colours: Mapping[str, Any], caption: str) -> Sketch | None:
    """The first run in a few rows, with no names of alleles. None where it has too many peaks for that."""
    trace, run = runs(case)[0]
    markers = _markers(case, trace, run, diagnoses)
    for slot, most in ((9, 1), (7, 2), (5.5, 2), (4.5, 2), (4.5, 3)):
        if len(rows := _packed(markers, slot, 5.2)) <= most:
            style = _Style(slot, (56, 36, 24)[len(rows) - 1], 0, colours, len(diagnoses))
            return _sketch(rows, _legend(diagnoses, trace), style, "", caption)
    return None
