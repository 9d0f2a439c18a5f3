"""Figures drawn straight onto the page: sharp at any size, with text that can be searched, and quick to make."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from reportlab.pdfgen.canvas import Canvas

from .style import MUTED, SANS, TEXT, face, plain, shortened, width

Point = tuple[float, float]
SMALL = 6.0
"""The size of a figure's labels."""


class Pen:
    """In points, from the bottom left corner of a figure."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = SMALL,
        *,
        font: str = SANS,
        colour: Any = TEXT,
        align: Literal["left", "centre", "right"] = "left",
        room: float | None = None,
        upright: bool = False,
    ) -> float:
        """One line, shortened to `room`, and read from below if `upright`. Gives its length."""
        text = plain(text) if room is None else shortened(text, size, room, font)
        length, written = width(text, size, font), self._canvas.beginText()
        back = {"left": 0, "centre": length / 2, "right": length}[align]
        written.setTextTransform(*((0, 1, -1, 0, x, y - back) if upright else (1, 0, 0, 1, x - back, y)))
        written.setFont(face(text, font), size)
        written.setFillColor(colour)
        written.textOut(text)
        self._canvas.drawText(written)
        return length

    def _paint(self, fill: Any, stroke: Any, weight: float, dash: Sequence[float] = ()) -> dict[str, Any]:
        if fill is not None:
            self._canvas.setFillColor(fill)
        if stroke is not None:
            self._canvas.setStrokeColor(stroke)
            self._canvas.setLineWidth(weight)
            self._canvas.setDash(list(dash))
        return {"fill": int(fill is not None), "stroke": int(stroke is not None)}

    def line(
        self,
        points: Iterable[Point],
        stroke: Any = MUTED,
        weight: float = 0.4,
        dash: Sequence[float] = (),
        fill: Any = None,
    ) -> None:
        path, (first, *others) = self._canvas.beginPath(), points
        path.moveTo(*first)
        for point in others:
            path.lineTo(*point)
        self._canvas.setLineJoin(1)
        self._canvas.drawPath(path, **self._paint(fill, stroke, weight, dash))

    def box(
        self, x: float, y: float, across: float, up: float, fill: Any, stroke: Any = None, weight: float = 0.4
    ) -> None:
        self._canvas.rect(x, y, across, up, **self._paint(fill, stroke, weight))

    def dot(self, x: float, y: float, radius: float, fill: Any, stroke: Any = None) -> None:
        self._canvas.circle(x, y, radius, **self._paint(fill, stroke, 0.4))


@dataclass(frozen=True)
class Sketch:
    """A figure as wide as the text."""

    height: float
    draw: Callable[[Pen], None]
    caption: str = ""
    title: str = ""


def round_step(span: float, most: int) -> float:
    """1, 2 or 5 times a power of ten, of which `span` holds no more than `most`."""
    unit = 10.0 ** math.floor(math.log10(span / most))
    return next(step * unit for step in (1, 2, 5, 10) if span / (step * unit) <= most)


def ticks(low: float, high: float, most: int) -> list[float]:
    step = round_step(high - low, most)
    return [step * n + 0.0 for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
