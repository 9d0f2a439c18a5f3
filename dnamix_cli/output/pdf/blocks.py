"""What a document is made of, and how each part is set."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reportlab import platypus
from reportlab.lib.enums import TA_CENTER
from reportlab.lib.utils import ImageReader

from ..view import Table
from .pen import Pen, Sketch
from .style import (
    AMBER,
    AMBER_TINT,
    INK,
    MUTED,
    PAPER,
    RULE,
    SANS,
    SANS_BOLD,
    SERIF_BOLD,
    TEXT,
    TINT,
    WIDTH,
    note,
    paragraph,
    plain,
    width,
)
from .tables import grid, table_parts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 250
_TALLEST_PICTURE = 580


@dataclass(frozen=True)
class Heading:
    """It is numbered, and has a bookmark."""

    text: str


@dataclass(frozen=True)
class Finding:
    """A paragraph that stands out."""

    text: str
    alert: bool = False


@dataclass(frozen=True)
class Picture:
    figure: "Figure"
    caption: str = ""


@dataclass(frozen=True)
class Facts:
    """Sentences, each with a label in the margin."""

    rows: Sequence[tuple[str, str]]
    size: float = 10
    alert: str = ""
    """With this heading, they stand in a box that draws the eye."""
    side: float = 88
    """The width of the labels."""


@dataclass(frozen=True)
class Particulars:
    """Short facts side by side, each under its label."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Conclusion:
    """One figure in large type, what it means, and where it stands on a scale."""

    label: str
    figure: str
    sentence: str
    scale: Sequence[tuple[str, str]] = ()
    """Each step's start and words."""
    step: int | None = None


Block = Heading | Finding | Picture | Sketch | Facts | Particulars | Conclusion | Table | str


class _Drawn(platypus.Flowable):
    def __init__(self, sketch: Sketch) -> None:
        super().__init__()
        self.width, self.height, self._sketch = WIDTH, sketch.height, sketch

    def draw(self) -> None:
        self._sketch.draw(Pen(self.canv))


def _panel(rows: Sequence[Sequence[Any]], widths: Sequence[float], alert: bool, *style: tuple) -> platypus.Table:
    """Tinted, with a bar at its left that still shows where a printer drops the tint."""
    frame: list[tuple] = [
        ("BACKGROUND", AMBER_TINT if alert else TINT),
        ("LINEBEFORE", (0, 0), (0, -1), 3, AMBER if alert else INK, "butt"),
    ]
    frame += [("BOX", 0.5, AMBER)] * alert
    padding = [("LEFTPADDING", (0, 0), (0, -1), 11), ("RIGHTPADDING", 8), ("BOTTOMPADDING", 3)]
    padding += [("TOPPADDING", (0, 0), (-1, 0), 7), ("BOTTOMPADDING", (0, -1), (-1, -1), 8)]
    return grid(rows, widths, *frame, *padding, *style, splitInRow=1)


def _facts(facts: Facts) -> platypus.Table:
    colour, size = AMBER if facts.alert else INK, facts.size
    rows = [[paragraph(label, 0.68 * size, SANS_BOLD, colour), paragraph(text, size)] for label, text in facts.rows]
    # It puts a label on the baseline of its text.
    lowered = "TOPPADDING", (0, int(bool(facts.alert))), (0, -1), 0.32 * size
    if not facts.alert:
        padding = ("BOTTOMPADDING", 0.35 * size), ("RIGHTPADDING", (0, 0), (0, -1), 6)
        return grid(rows, (facts.side, WIDTH - facts.side), lowered, *padding, splitInRow=1)
    head = [paragraph(facts.alert, size + 1, SERIF_BOLD), ""]
    return _panel([head, *rows], (facts.side, WIDTH - facts.side), True, ("SPAN", (0, 0), (1, 0)), lowered)


def _particulars(block: Particulars) -> list[Any]:
    lines: list[list[tuple[str, str, float]]] = [[]]
    for label, text in block.items:
        need = min(max(width(plain(label), 6.2), width(plain(text), 8)) + 20, WIDTH)
        lines += [[]] * (sum(item[2] for item in lines[-1]) + need > WIDTH)
        lines[-1].append((label, text, need))
    parts = []
    for line in filter(None, lines):
        cells = [[paragraph(label, 6.2, SANS, MUTED), paragraph(text, 8, SANS)] for label, text, _ in line]
        parts.append(grid([cells], [need for *_, need in line], ("BOTTOMPADDING", 3), splitInRow=1))
    return [*parts, platypus.HRFlowable(width=WIDTH, thickness=0.4, color=RULE, spaceBefore=3, spaceAfter=0)]


def _scale(steps: Sequence[tuple[str, str]], reached: int | None, room: float) -> platypus.Table:
    def step(index: int, start: str, words: str) -> list[Any]:
        here = index == reached
        return [
            paragraph(start, 5.5, SANS, PAPER if here else MUTED, alignment=TA_CENTER),
            paragraph(words, 6, SANS_BOLD if here else SANS, PAPER if here else TEXT, alignment=TA_CENTER, leading=7.4),
        ]

    style: list[tuple] = [("BACKGROUND", PAPER), ("GRID", 0.4, RULE), ("TOPPADDING", 2), ("BOTTOMPADDING", 3.5)]
    style += [("LEFTPADDING", 1.5), ("RIGHTPADDING", 1.5)]
    style += [] if reached is None else [("BACKGROUND", (reached, 0), (reached, 0), INK)]
    return grid([[step(i, *one) for i, one in enumerate(steps)]], [room / len(steps)] * len(steps), *style)


def _conclusion(block: Conclusion) -> platypus.Table:
    left = 150
    size = min(25, 25 * (left - 26) / width(plain(block.figure), 25, SERIF_BOLD))
    figure = [paragraph(block.label, 6.8, SANS_BOLD, INK), paragraph(block.figure, size, SERIF_BOLD, INK, leading=30)]
    rows: list[list[Any]] = [[figure, paragraph(block.sentence, 12)]]
    if not block.scale:
        return _panel(rows, (left, WIDTH - left), False)
    rows.append([_scale(block.scale, block.step, WIDTH - 19), ""])
    return _panel(rows, (left, WIDTH - left), False, ("SPAN", (0, 1), (1, 1)), ("TOPPADDING", (0, 1), (1, 1), 5))


def _picture(picture: Picture) -> platypus.Image:
    from ..plots.page import image_bytes

    image = image_bytes(picture.figure, "png", _DPI)
    pixels = ImageReader(io.BytesIO(image)).getSize()
    scale = min(72 / _DPI, WIDTH / pixels[0], _TALLEST_PICTURE / pixels[1])
    return platypus.Image(io.BytesIO(image), pixels[0] * scale, pixels[1] * scale)


def _titled(title: str, parts: Sequence[Any], caption: str = "") -> list[Any]:
    head = [paragraph(title, 10.5, SERIF_BOLD, spaceAfter=4)] if title else []
    return [*head, *parts, *([note(caption)] if caption else [])]


def flowables(block: Block) -> list[Any]:
    match block:
        case Heading():
            rule = platypus.HRFlowable(width=WIDTH, thickness=0.6, color=INK, spaceBefore=2, spaceAfter=7)
            return [paragraph(block.text, 14, SERIF_BOLD, INK, spaceBefore=10), rule]
        case Finding():
            parts = [_panel([[paragraph(block.text, 11)]], [WIDTH], block.alert)]
        case Picture():
            parts = _titled("", [_picture(block)], block.caption)
        case Sketch():
            parts = _titled(block.title, [_Drawn(block)], block.caption)
        case Facts():
            parts = [_facts(block)] if block.rows else []
        case Particulars():
            parts = _particulars(block)
        case Conclusion():
            parts = [_conclusion(block)]
        case Table():
            parts = _titled(block.title, table_parts(block, WIDTH))
        case _:
            return [paragraph(block, spaceAfter=7)]
    return [*parts, platypus.Spacer(0, 10)]
