"""Blocks laid out as a PDF: a first page that stands alone, numbered sections with bookmarks, and page x of y."""

import datetime
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reportlab import platypus
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.pdfgen.canvas import Canvas

from ...case.laboratory import Laboratory
from ...version import __version__
from .blocks import Block, Heading, Picture, flowables
from .pen import Pen, Sketch
from .style import INK, MUTED, RULE, SANS, SANS_BOLD, SERIF_BOLD, WIDTH, letters, paragraph, plain, shortened
from .tables import grid

PAPERS = {"A4": A4, "letter": LETTER}
_TOP, _BOTTOM = 48, 58
_LEAST_SCALE = 0.88
"""How far a first page is made smaller, before anything on it has to give way."""
_SMALLEST_SCALE = 0.75
"""That of a crowded one. Where even this is not enough, it runs on to the next."""
_MONTHS = "January February March April May June July August September October November December"
_WHOLE = 330
"""A table that is no taller is never divided between pages."""


@dataclass(frozen=True)
class Letterhead:
    """Who issues a document, and when."""

    laboratory: str = ""
    date: str = ""
    signatories: Sequence[tuple[str, str]] = ()
    """Each one's role, and name if it is known. Each gets a line at the foot of the first page."""
    paper: str = "A4"

    @property
    def height(self) -> float:
        return PAPERS[self.paper][1] - _TOP - _BOTTOM


_UNSIGNED = Letterhead()


def letterhead(laboratory: Laboratory, date: datetime.date | None, analyst: str, reviewer: str) -> Letterhead:
    """The month is named in English whatever the locale, and so that no reader takes it for the day."""
    date = date or datetime.date.today()
    day = f"{date.day} {_MONTHS.split()[date.month - 1]} {date.year}"
    return Letterhead(laboratory.name, day, (("Analyst", analyst), ("Reviewer", reviewer)), laboratory.paper)


class _Bookmark(platypus.Flowable):
    def __init__(self, title: str, level: int = 0) -> None:
        super().__init__()
        self._title, self._level = plain(title), level

    def draw(self) -> None:
        canvas: Any = self.canv
        canvas.bookmarks += 1
        canvas.bookmarkHorizontal(key := f"mark{canvas.bookmarks}", 0, 10)
        canvas.addOutlineEntry(self._title, key, self._level)


def _height(parts: Sequence[Any], room: float = WIDTH) -> float:
    return sum(part.wrap(room, 1e6)[1] + part.getSpaceBefore() + part.getSpaceAfter() for part in parts)


class _Scaled(platypus.Flowable):
    """Parts one under another, made smaller about their top centre."""

    def __init__(self, parts: Sequence[Any], scale: float) -> None:
        super().__init__()
        self._parts, self._scale = parts, scale
        self.width, self.height = WIDTH, scale * _height(parts)

    def draw(self) -> None:
        self.canv.translate(WIDTH * (1 - self._scale) / 2, self.height)
        self.canv.scale(self._scale, self._scale)
        top = 0.0
        for part in self._parts:
            top -= part.getSpaceBefore() + part.wrap(WIDTH, 1e6)[1]
            part.drawOn(self.canv, 0, top)
            top -= part.getSpaceAfter()


def _masthead(title: str, head: Letterhead) -> list[Any]:
    heading = paragraph(title, 21 if len(title) < 48 else 15, SERIF_BOLD, INK, spaceBefore=7, spaceAfter=9)
    if not (head.laboratory or head.date):
        return [heading]
    line = [paragraph(head.laboratory, 8, SANS_BOLD, INK), paragraph(head.date, 8, SANS, alignment=TA_RIGHT)]
    style = ("LINEBELOW", 1.2, INK), ("BOTTOMPADDING", 4), ("VALIGN", "BOTTOM")
    return [grid([line], (WIDTH - 110, 110), *style), heading]


def _signatures(head: Letterhead) -> list[Any]:
    if not head.signatories:
        return []
    cells, widths, style = list[Any](), list[float](), list[tuple]()
    for role, name in head.signatories:
        style += [("LINEABOVE", (len(cells) + n, 1), (len(cells) + n, 1), 0.5, MUTED) for n in (0, 2)]
        label = f"{role}: {name}" if name else f"{role}: name and signature"
        cells += [paragraph(label, 6.8, SANS), "", paragraph("Date", 6.8, SANS), ""]
        widths += [(WIDTH + 24) / len(head.signatories) - 92, 8, 60, 24]
    rows = [[""] * len(cells[:-1]), cells[:-1]]
    return [grid(rows, widths[:-1], ("TOPPADDING", 2), *style, rowHeights=[26, None])]


def _first_page(title: str, head: Letterhead, blocks: Sequence[Block]) -> tuple[list[Any], float]:
    """Its parts, and the scale at which they fill it."""
    parts = [*_masthead(title, head), *(part for block in blocks for part in flowables(block))]
    return parts, (head.height - 1) / _height([*parts, *_signatures(head)])


def fits_first_page(title: str, head: Letterhead, blocks: Sequence[Block], *, crowded: bool = False) -> bool:
    return _first_page(title, head, blocks)[1] >= (_SMALLEST_SCALE if crowded else _LEAST_SCALE)


def _opening(title: str, head: Letterhead, blocks: Sequence[Block]) -> list[Any]:
    parts, scale = _first_page(title, head, blocks)
    if scale >= _SMALLEST_SCALE:
        gap = platypus.Spacer(0, max(head.height - 1 - _height([*parts, *_signatures(head)]), 0))
        page = [_Scaled([*parts, gap, *_signatures(head)], min(scale, 1))]
    else:
        page = [*parts, *_signatures(head)]
    return [_Bookmark("Summary"), *page, platypus.PageBreakIfNotEmpty()]


def _sections(blocks: Sequence[Block]) -> list[Any]:
    """A heading stays with what follows it, and a short table or a figure on one page with its caption."""
    story: list[Any] = []
    waiting: list[Any] = []
    number = 0
    for block in blocks:
        if isinstance(block, Heading):
            number += 1
            waiting += [_Bookmark(f"{number}. {block.text}"), *flowables(Heading(f"{number}.  {block.text}"))]
            continue
        introduces = isinstance(block, str) and bool(waiting) and len(waiting) <= 3
        waiting += flowables(block)
        if introduces:
            continue
        whole = isinstance(block, Picture | Sketch) or _height(waiting) < _WHOLE
        story += [platypus.KeepTogether(waiting)] if whole else [platypus.CondPageBreak(150), *waiting]
        waiting = []
    return story + waiting


def pdf_bytes(
    title: str, blocks: Sequence[Block], first_page: Sequence[Block] = (), head: Letterhead = _UNSIGNED
) -> bytes:
    """It reads no clock, so that the same contents give the same bytes."""
    letters(SANS)  # which registers it
    across, _ = size = PAPERS[head.paper]
    left = (across - WIDTH) / 2

    class Numbered(Canvas):
        """Each page's foot is a form, which is filled in once it is known how many pages there are."""

        bookmarks = 0

        def showPage(self) -> None:
            self.doForm(f"foot{self.getPageNumber()}")
            super().showPage()

        def save(self) -> None:
            count, pen = self.getPageNumber() - 1, Pen(self)
            for number in range(1, count + 1):
                self.beginForm(f"foot{number}")
                pen.line([(left, 44), (left + WIDTH, 44)], RULE)
                pen.text(left + WIDTH, 33, f"Page {number} of {count}", 6.8, align="right")
                rest = "".join(f"  ·  {text}" for text in (head.date, f"dnamix {__version__}") if text)
                used = pen.text(left, 33, title, 6.8, colour=MUTED, room=WIDTH - 210)
                pen.text(left + used, 33, rest, 6.8, colour=MUTED)
                self.endForm()
            self.showOutline()
            super().save()

    content, facts = io.BytesIO(), {"title": shortened(title, 1, 120), "author": plain(head.laboratory), "subject": ""}
    frame = platypus.Frame(left, _BOTTOM, WIDTH, head.height, 0, 0, 0, 0)
    options: dict[str, Any] = {"invariant": True, "initialFontName": SANS, "lang": "en", **facts}
    pages = [platypus.PageTemplate(frames=[frame])]
    document = platypus.BaseDocTemplate(
        content, pagesize=size, pageTemplates=pages, creator=f"dnamix {__version__}", **options
    )
    opening = _opening(title, head, first_page) if first_page else _masthead(title, head)
    document.build([*opening, *_sections(blocks)], canvasmaker=Numbered)
    return content.getvalue()
