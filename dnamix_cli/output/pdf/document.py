"""Headings, paragraphs, tables and figures, laid out as a PDF. All text is plain text, and can be selected."""

import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from matplotlib.figure import Figure
from reportlab import platypus
from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from ...version import __version__
from ..plots.page import image_bytes
from ..text import printable
from ..view import Table, cell_text

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
MARGIN = 56
WIDTH = A4[0] - 2 * MARGIN - 12
"""In points, inside the frame's own padding."""

_CELL_SIZES, _CELL_PADDING = (8, 7.5, 7, 6.5, 6), 4
_DPI = 250
_INK, _SHADE = colors.HexColor("#1f3550"), colors.HexColor("#eef2f6")
_ALERT = colors.HexColor("#fde3c8")
_NUMBER = re.compile(r"([-+<>]? ?([0-9][0-9.,]*(e[-+]?[0-9]+)?%?|inf)( \([0-9.]+%\))?)?")


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Finding:
    """A paragraph that stands out."""

    text: str
    alert: bool = False


@dataclass(frozen=True)
class Picture:
    figure: Figure
    caption: str = ""


Block = Heading | Finding | Picture | Table | str


@cache
def _glyphs(font: str) -> frozenset[int]:
    loaded: Any = TTFont(font, Path(matplotlib.get_data_path()) / "fonts" / "ttf" / f"{font}.ttf")
    pdfmetrics.registerFont(loaded)
    return frozenset(loaded.face.charToGlyph)


def _is_drawn(character: str, font: str = REGULAR) -> bool:
    """The font has Hebrew and Arabic, but they would come out from left to right."""
    return character == "\n" or (
        ord(character) in _glyphs(font) and unicodedata.bidirectional(character) not in ("R", "AL")
    )


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFC", printable(text, lines=True))
    return "".join(character if _is_drawn(character) else f"[U+{ord(character):04X}]" for character in text)


def font_warnings(text: str) -> list[str]:
    if missing := sorted({c for c in unicodedata.normalize("NFC", printable(text)) if not _is_drawn(c)}):
        return [f"The PDF cannot draw {' '.join(missing[:20])}, and gives the Unicode number of each instead."]
    return []


def _paragraph(text: str, size: float = 9.5, font: str = REGULAR, **style: Any) -> platypus.Paragraph:
    text = _plain(text)
    font = font if all(_is_drawn(character, font) for character in text) else REGULAR
    _glyphs(font)
    made = ParagraphStyle("", fontName=font, fontSize=size, leading=1.35 * size, **style)
    return platypus.Paragraph(escape(text).replace("\n", "<br/>"), made)


def _text_width(texts: Iterable[str], font: str, size: float, breaks: str = "\n") -> float:
    """That of a column which holds these texts, broken at every one of `breaks`."""
    _glyphs(font)
    lines = (line for text in texts for line in re.split(f"[{breaks}]", _plain(text)))
    return max((pdfmetrics.stringWidth(line, font, size) for line in lines), default=0) + 2 * _CELL_PADDING + 1


def _between(low: Sequence[float], high: Sequence[float], room: float) -> list[float]:
    """Widths that fill the room, where the widest columns are the first to give way."""
    under, over = 0.0, room
    for _ in range(30):
        cap = (under + over) / 2
        fits = sum(max(a, min(b, cap)) for a, b in zip(low, high, strict=True)) <= room
        under, over = (cap, over) if fits else (under, cap)
    return [max(a, min(b, under)) for a, b in zip(low, high, strict=True)]


def _layout(columns: Sequence[str], rows: Sequence[Sequence[str]], room: float) -> tuple[float, list[float]]:
    """The size of the type, and each column's width.

    Where the text does not fit, headings are wrapped, and then the widest columns. Next the type is made smaller, and
    only then is a word broken.
    """
    texts = [[row[index] for row in rows] for index in range(len(columns))]
    for size in _CELL_SIZES:
        bodies = [_text_width(body, REGULAR, size) for body in texts]
        full = [max(body, _text_width([head], BOLD, size)) for body, head in zip(bodies, columns, strict=True)]
        if sum(full) <= room:
            return size, [w + min(14, (room - sum(full)) / len(full)) for w in full]
        heads = [_text_width([head], BOLD, size, "\n ") for head in columns]
        least = list(map(max, bodies, heads))
        if sum(least) <= room:
            part = (room - sum(least)) / (sum(full) - sum(least))
            return size, [low + (high - low) * part for low, high in zip(least, full, strict=True)]
        words = list(map(max, (_text_width(body, REGULAR, size, "\n ") for body in texts), heads))
        if sum(words) <= room:
            return size, _between(words, least, room)
    return _CELL_SIZES[0], _between([0] * len(least), [w * _CELL_SIZES[0] / size for w in least], room)


def _table(table: Table) -> list[Any]:
    rows = [[cell_text(cell) for cell in row] for row in table.rows]
    numeric = [i > 0 and all(_NUMBER.fullmatch(row[i]) for row in rows) for i in range(len(table.columns))]
    headed = any(table.columns)
    # Text that follows a column of numbers would otherwise almost touch them.
    gaps = [10 * (i > 0 and numeric[i - 1] and not numeric[i]) for i in range(len(numeric))]
    size, widths = _layout(table.columns, rows, WIDTH - sum(gaps))

    def cells(row: Sequence[str], font: str) -> list[platypus.Paragraph]:
        sides = (TA_RIGHT if right and headed else 0 for right in numeric)
        return [_paragraph(text, size, font, alignment=side) for text, side in zip(row, sides, strict=True)]

    whole = (0, 0), (-1, -1)
    style: list[Any] = [("VALIGN", *whole, "TOP"), ("FONTNAME", *whole, REGULAR)]
    style += [(f"{side}PADDING", *whole, _CELL_PADDING) for side in ("LEFT", "RIGHT")]
    style += [(f"{side}PADDING", *whole, 1.5) for side in ("TOP", "BOTTOM")]
    style += [("LEFTPADDING", (i, 0), (i, -1), _CELL_PADDING + gap) for i, gap in enumerate(gaps)]
    style += [("ROWBACKGROUNDS", (0, int(headed)), (-1, -1), [_SHADE, colors.white])]
    style += [("LINEBELOW", (0, 0), (-1, 0), 0.6, _INK), ("VALIGN", (0, 0), (-1, 0), "BOTTOM")] * headed
    data = [cells(table.columns, BOLD)] * headed + [cells(row, REGULAR) for row in rows]
    parts: list[Any] = [_paragraph(table.title, 9.5, BOLD, spaceBefore=6, spaceAfter=3)] if table.title else []
    if data:
        widths = [width + gap for width, gap in zip(widths, gaps, strict=True)]
        parts.append(platypus.Table(data, widths, style=style, repeatRows=int(headed), hAlign="LEFT", splitInRow=1))
    if table.note:
        parts.append(_paragraph(table.note, 8, spaceBefore=3, textColor=colors.dimgrey))
    return [*parts, platypus.Spacer(0, 8)]


def _picture(picture: Picture) -> list[Any]:
    image = image_bytes(picture.figure, "png", _DPI)
    pixels = ImageReader(io.BytesIO(image)).getSize()
    scale = min(72 / _DPI, WIDTH / pixels[0], (A4[1] - 2 * MARGIN - 70) / pixels[1])
    drawn = platypus.Image(io.BytesIO(image), pixels[0] * scale, pixels[1] * scale)
    return [drawn, _paragraph(picture.caption, 8, spaceBefore=2, spaceAfter=10, textColor=colors.dimgrey)]


def _flowables(block: Block) -> list[Any]:
    if isinstance(block, Heading):
        return [_paragraph(block.text, 13, BOLD, spaceBefore=12, spaceAfter=6, textColor=_INK)]
    if isinstance(block, Finding):
        font, shade = (BOLD, _ALERT) if block.alert else (REGULAR, _SHADE)
        return [_paragraph(block.text, 10.5, font, backColor=shade, borderPadding=6, spaceBefore=10, spaceAfter=14)]
    if isinstance(block, Picture):
        return _picture(block)
    return _table(block) if isinstance(block, Table) else [_paragraph(block, spaceAfter=6)]


def _story(title: str, blocks: Sequence[Block]) -> list[Any]:
    """A heading stays with what follows it, and a short table or a figure on one page with its caption."""
    story: list[Any] = [_paragraph(title, 17, BOLD, spaceAfter=8, textColor=_INK)]
    waiting: list[Any] = []
    for block in blocks:
        waiting += _flowables(block)
        if isinstance(block, Heading):
            continue
        height = sum(part.wrap(WIDTH, A4[1])[1] for part in waiting)
        whole = isinstance(block, Picture) or height < 0.55 * A4[1]
        story += [platypus.KeepTogether(waiting)] if whole else [platypus.CondPageBreak(130), *waiting]
        waiting = []
    return story + waiting


def pdf_bytes(title: str, blocks: Sequence[Block]) -> bytes:
    """It holds no date of its own, so that the same result gives the same bytes."""
    for font in (REGULAR, BOLD):
        _glyphs(font)  # which registers it
    label = _plain(title).replace("\n", " ")
    while pdfmetrics.stringWidth(label, REGULAR, 7.5) > WIDTH - 150:
        label = label[: min(len(label), 200) - 2] + "…"

    class Numbered(Canvas):
        """Holds the pages back until it is known how many there are."""

        def __init__(self, *arguments: Any, **options: Any) -> None:
            super().__init__(*arguments, **options)
            self.held: list[dict[str, Any]] = []

        def showPage(self) -> None:
            self.held.append(dict(vars(self)))
            self._startPage()  # type: ignore[attr-defined]

        def save(self) -> None:
            for number, page in enumerate(self.held, 1):
                vars(self).update(page)
                self.setFont(REGULAR, 7.5)
                self.setFillColor(colors.dimgrey)
                self.drawString(MARGIN + 6, 32, label)
                self.drawRightString(MARGIN + 6 + WIDTH, 32, f"dnamix {__version__}, page {number} of {len(self.held)}")
                super().showPage()
            super().save()

    content = io.BytesIO()
    margins: dict[str, Any] = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), MARGIN)
    facts: dict[str, Any] = {"title": label, "author": "", "subject": "", "creator": f"dnamix {__version__}"}
    page = platypus.SimpleDocTemplate(content, pagesize=A4, invariant=True, initialFontName=REGULAR, **margins, **facts)
    page.build(_story(title, blocks), canvasmaker=Numbered)
    return content.getvalue()
