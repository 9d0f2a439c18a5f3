"""The type and the colours of every document. A user's text is plain text, and can be selected."""

import unicodedata
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor, white
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from ..text import printable

SERIF, SERIF_BOLD = "STIXGeneral", "STIXGeneralBol"
"""For sentences and headings."""
SANS, SANS_BOLD = "DejaVuSans", "DejaVuSans-Bold"
"""For tables and figures. SANS has the most letters, and stands in for any that another face lacks."""

WIDTH = 480.0
"""Of the text, in points, on A4 and on Letter."""

# One hue, and amber for what needs attention. No meaning rests on hue alone: each pair differs in lightness too.
TEXT, INK, MUTED = HexColor("#16191d"), HexColor("#1b3a5c"), HexColor("#59626c")
RULE, TINT, PAPER = HexColor("#c3cad2"), HexColor("#eef2f6"), white
AMBER, AMBER_TINT = HexColor("#a85400"), HexColor("#fdf0dd")

NO_BREAK = "\u00a0"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"


@cache
def _font_folder() -> Path:
    """The faces are matplotlib's. Importing it takes longer than drawing a whole report, so that comes second."""
    spec = find_spec("matplotlib")
    if spec and spec.origin and (folder := Path(spec.origin).with_name("mpl-data") / "fonts" / "ttf").is_dir():
        return folder
    import matplotlib

    return Path(matplotlib.get_data_path(), "fonts", "ttf")


@cache
def letters(font: str) -> frozenset[str]:
    """Those that a face draws properly, which registers it. Hebrew and Arabic would come out from left to right."""
    loaded: Any = TTFont(font, _font_folder() / f"{font}.ttf")
    pdfmetrics.registerFont(loaded)
    found = (chr(code) for code, glyph in loaded.face.charToGlyph.items() if glyph)
    # The serif has only some of the raised digits, and an exponent must be in one face.
    lacking = _RAISED if font in (SERIF, SERIF_BOLD) else ""
    return frozenset(c for c in found if unicodedata.bidirectional(c) not in ("R", "AL") and c not in lacking) | {"\n"}


def plain(text: str) -> str:
    """What SANS cannot draw is given by its Unicode number."""
    drawn = letters(SANS)
    if text.isascii() and text.isprintable():
        return text
    text = unicodedata.normalize("NFC", printable(text, lines=True))
    return "".join(character if character in drawn else f"[U+{ord(character):04X}]" for character in text)


def font_warnings(text: str) -> list[str]:
    if not text.isascii() and (missing := sorted(set(unicodedata.normalize("NFC", printable(text))) - letters(SANS))):
        return [f"The PDF cannot draw {' '.join(missing[:20])}, and gives the Unicode number of each instead."]
    return []


def face(text: str, font: str) -> str:
    """`font` if it has all of a text that `plain` gave, and otherwise SANS."""
    return font if letters(font).issuperset(text) else SANS


def width(text: str, size: float, font: str = SANS) -> float:
    """Of a text that `plain` gave."""
    return pdfmetrics.stringWidth(text, face(text, font), size)


def shortened(text: str, size: float, room: float, font: str = SANS) -> str:
    """On one line of at most `room` points, cut in the middle."""
    short = text = plain(text).replace("\n", " ")
    kept = min(len(text), int(5 * room / size))
    while kept > 2 and width(short, size, font) > room:
        kept -= 1
        short = f"{text[: (kept + 1) // 2]}…{text[-(kept // 2) :]}"
    return short


def paragraph(text: str, size: float = 10.5, font: str = SERIF, colour: Any = TEXT, **style: Any) -> Paragraph:
    own, parts = letters(font), []
    for inside, run in groupby(plain(text), own.__contains__):
        words = escape(text_run := "".join(run)).replace("\n", "<br/>")
        other = face(text_run, SANS_BOLD) if font == SERIF_BOLD else SANS
        parts.append(words if inside else f'<font name="{other}" size="{0.9 * size:.2f}">{words}</font>')
    style.setdefault("leading", size * (1.36 if font in (SANS, SANS_BOLD) else 1.22))
    return Paragraph("".join(parts), ParagraphStyle("", fontName=font, fontSize=size, textColor=colour, **style))


def note(text: str, **style: Any) -> Paragraph:
    """Under a table or a figure."""
    return paragraph(text, 9, colour=MUTED, spaceBefore=4, **style)
