"""The smaller figures of a report: the likelihood ratio by marker, and the checks of the model."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from ...analysis.diagnostics.diagnose import Diagnosis
from ...analysis.diagnostics.monitor import LEVELS
from ..views.fits import decimals
from ..views.statement import ratio_text
from .pen import SMALL, Pen, Sketch, ticks
from .style import INK, MUTED, PAPER, RULE, SANS_BOLD, TEXT, TINT, WIDTH

_ROW, _MOST_ROWS = 12, 45
_COLUMN, _BARS = WIDTH / 2 + 10, 72
_PLOT = 92
"""The height of a check's axes."""


def _marker_rows(rows: Sequence[tuple[str, float | None]], low: float, high: float, height: float, pen: Pen) -> None:
    def across(value: float) -> float:
        return _COLUMN - 20 - _BARS * (high - min(max(value, low), high)) / (high - low)

    each = math.ceil(len(rows) / 2)
    for left, shown in ((0, rows[:each]), (_COLUMN, rows[each:])):
        for x, text, align in ((0, "marker", "left"), (102, "LR", "right"), (149, "log10 LR", "right"))[
            : 3 * bool(shown)
        ]:
            pen.text(left + x, height - 8, text, 7, font=SANS_BOLD, colour=INK, align=align)  # type: ignore[arg-type]
            pen.line([(left, height - 12), (left + _COLUMN - 20, height - 12)], INK, 0.6)
        for n, (marker, value) in enumerate(shown, 1):
            y = height - 12 - n * _ROW
            pen.text(left, y + 3.2, marker, 7, room=58)
            pen.line([(left, y), (left + _COLUMN - 20, y)], RULE, 0.25)
            if value is not None:
                pen.text(left + 102, y + 3.2, ratio_text(value), 7, align="right")
                pen.text(left + 149, y + 3.2, decimals(value), 7, align="right")
                pen.box(left + across(0), y + 2.8, across(value) - across(0), 6, INK if value > 0 else PAPER, INK)
            pen.line([(left + across(0), y), (left + across(0), y + _ROW)], MUTED, 0.5)


def marker_figures(log10_lrs: Mapping[str, float | None], caption: str) -> Iterator[Sketch]:
    """A table in two columns, with a bar for each logarithm. An infinite one runs to the edge."""
    rows, known = list(log10_lrs.items()), [value for value in log10_lrs.values() if value is not None]
    reach = max([0.5, *(abs(value) for value in known if math.isfinite(value))])
    low, high = max(min([0, *known]), -1.2 * reach), min(max([0.1, *known]), 1.2 * reach)
    for start in range(0, len(rows), 2 * _MOST_ROWS):
        shown = rows[start : start + 2 * _MOST_ROWS]
        height, last = 12 + _ROW * math.ceil(len(shown) / 2), start + len(shown) == len(rows)
        yield Sketch(height, partial(_marker_rows, shown, low - 0.12 * (high - low), high, height), caption * last)


def _qq(pen: Pen, diagnosis: Diagnosis, left: float, base: float) -> None:
    ranked, outside = diagnosis.ranked("prequential"), set(map(id, diagnosis.outside_band("prequential")))
    xs = [left + _PLOT * (n + 0.5) / len(ranked) for n in range(len(ranked))]
    lower, upper = ([(x, base + _PLOT * y) for x, y in zip(xs, limits, strict=True)] for limits in diagnosis.limits)
    if ranked:
        pen.line([*lower, *reversed(upper)], RULE, 0.3, fill=TINT)
    pen.line([(left, base), (left + _PLOT, base + _PLOT)], MUTED, 0.3)
    for x, (peak, value) in zip(xs, ranked, strict=True):
        pen.dot(x, base + _PLOT * value, *((1.3, PAPER, TEXT) if id(peak) in outside else (0.8, INK, None)))
    pen.line([(left, base + _PLOT), (left, base), (left + _PLOT, base)])
    for level in (0, 0.5, 1):
        pen.text(left + _PLOT * level, base - 8, f"{level:g}", 5.2, colour=MUTED, align="centre")
        pen.text(left - 3, base + _PLOT * level - 2, f"{level:g}", 5.2, colour=MUTED, align="right")
    pen.text(left + _PLOT / 2, base - 17, "Uniform quantile", align="centre")
    pen.text(left - 17, base + _PLOT / 2, "Transform of the height", align="centre", upright=True)


def _monitor(pen: Pen, diagnosis: Diagnosis, left: float, base: float) -> None:
    steps, room = diagnosis.monitor, WIDTH - left - 20
    sizes = Counter(step.place.marker for step in steps)
    each = room / len(sizes)
    # Each marker has the same width, however many alleles it has, so that the names never meet.
    xs = [left, *(left + each * (i + (n + 1) / size) for i, size in enumerate(sizes.values()) for n in range(size))]
    scores, limits = [0, *(s.score for s in steps)], [[0, *(s.limit(level) for s in steps)] for level in LEVELS]
    finite = [value for value in (*scores, *limits[-1]) if math.isfinite(value)]
    low, high = min(finite) - 0.1, max(finite) + 0.1

    def up(value: float) -> float:
        return base + _PLOT * (min(value, high) - low) / (high - low)

    for index, marker in enumerate(sizes):
        if index % 2 == 0:
            pen.box(left + index * each, base, each, _PLOT, TINT)
        if index % math.ceil(6.5 / each) == 0:
            pen.text(left + (index + 0.5) * each + 2, base - 2, marker, 5.2, align="right", room=30, upright=True)
    for level in ticks(low, high, 5):
        pen.text(left - 3, up(level) - 2, f"{level:g}", 5.2, colour=MUTED, align="right")
    pen.line([(left, base + _PLOT), (left, base), (left + room, base)])
    pen.line([(left, up(0)), (left + room, up(0))], RULE)
    for level, values, dash, lift in zip(LEVELS, limits, ((3, 2), (1, 1.5)), (-5, -1), strict=True):
        pen.line(zip(xs, map(up, values), strict=True), MUTED, 0.6, dash)
        pen.text(left + room + 2, up(values[-1]) + lift, f"{100 * level:g}%", 5.2, colour=MUTED)
    pen.line([(x, up(y)) for n, x in enumerate(xs) for y in scores[max(n - 1, 0) : n + 1]], INK, 0.9)
    pen.text(left - 21, base + _PLOT / 2, "Score less its expectation", align="centre", upright=True)


def check_figure(diagnosis: Diagnosis) -> Sketch:
    def draw(pen: Pen) -> None:
        for x, title in ((24, "Heights: QQ plot"), (_PLOT + 72, "Which peaks are there: monitor")):
            pen.text(x, _PLOT + 39, title, SMALL + 0.5, font=SANS_BOLD, colour=INK)
        _qq(pen, diagnosis, 24, 33)
        if diagnosis.monitor:
            _monitor(pen, diagnosis, _PLOT + 72, 33)

    return Sketch(_PLOT + 46, draw)
