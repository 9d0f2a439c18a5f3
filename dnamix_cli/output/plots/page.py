"""What the plots share: one style, a titled page laid out in inches, and files with no date in them."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

from ...analysis.diagnostics.diagnose import Diagnosis
from ...case import Case
from ..text import printable
from ..views.fits import contributors_text

WIDTH, TALLEST = 7.0, 9.7
"""Inches: A4, less its margins."""
LEFT, RIGHT = 0.7, 0.15
HEAD = 0.6
"""The height of the title."""
SMALL = 6.5
"""The smallest type, in points."""

STYLE = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "axes.linewidth": 0.6,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "hatch.linewidth": 0.5,
    "svg.hashsalt": "dnamix",
}


@contextmanager
def styled() -> Iterator[None]:
    """Whatever the user's matplotlibrc says. It is needed both to make a figure and to save it."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with matplotlib.rc_context(defaults | STYLE):  # type: ignore[arg-type]
        yield


@cache
def _font() -> FT2Font:
    return FT2Font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))


@cache
def _advance(character: str) -> float:
    """In ems."""
    _font().set_size(100, 72)
    return _font().load_char(ord(character)).linearHoriAdvance / 65536 / 100


def inches(text: str, points: float) -> float:
    """The length of a text that `label` gave."""
    return 1.03 * sum(map(_advance, text)) * points / 72


def label(text: str, points: float, room: float) -> str:
    """A user's text in at most `room` inches, shortened in the middle. What the font lacks is spelt out."""
    text = "".join(c if _font().get_char_index(ord(c)) else ascii(c)[1:-1] for c in printable(text[:500]))
    kept, short = len(text), text
    while kept > 2 and inches(short, points) > room:
        kept -= 1
        short = f"{text[: (kept + 1) // 2]}…{text[-(kept // 2) :]}"
    return short


def page(case: Case, diagnosis: Diagnosis, title: str, height: float, caption: Sequence[str] = ()) -> Figure:
    """With the title and the hypothesis at the top, and the lines of a caption at the bottom."""
    figure, hypothesis = Figure(figsize=(WIDTH, height)), diagnosis.fit.hypothesis
    subject = f"Case {case.name}, under {hypothesis.name}: {contributors_text(hypothesis)}"
    figure.text(0.1 / WIDTH, 1 - 0.22 / height, label(title, 10, 0.85 * (WIDTH - 0.2)), size=10, weight="bold")
    figure.text(0.1 / WIDTH, 1 - 0.41 / height, label(subject, 8, WIDTH - 0.2))
    figure.text(0.1 / WIDTH, 0.08 / height, "\n".join(caption), size=SMALL, va="bottom", linespacing=1.35)
    return figure


def axes_at(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """In inches from the top left corner."""
    tall = figure.get_figheight()
    return figure.add_axes((left / WIDTH, 1 - (top + height) / tall, width / WIDTH, height / tall))


def legend_at(figure: Figure, left: float, top: float, entries: Sequence[tuple[Artist, str]], columns: int) -> None:
    handles, names = zip(*entries, strict=True)
    anchor = left / WIDTH, 1 - top / figure.get_figheight()
    legend = figure.legend(
        handles, ["-"] * len(names), loc="upper left", bbox_to_anchor=anchor, ncols=columns, borderaxespad=0,
        columnspacing=1.4, handleheight=1.0,
    )  # fmt: skip
    # Set afterwards, because a legend may drop a name that begins with an underscore.
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)


def pdf_bytes(pages: Sequence[Figure]) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    content = io.BytesIO()
    with styled(), PdfPages(content, metadata={"CreationDate": None, "Creator": "dnamix"}) as document:
        for figure in pages:
            document.savefig(figure)
    return content.getvalue()


def image_bytes(figure: Figure, format: str, dpi: int = 200) -> bytes:
    """PNG or SVG."""
    content = io.BytesIO()
    with styled():
        figure.savefig(content, format=format, dpi=dpi, metadata={"Date": None} if format == "svg" else None)
    return content.getvalue()
