"""The matrices of a whole case: references against traces, and traces against each other."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product

from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ...analysis.comparison.results import CaseComparison
from ...case import Case
from .page import HEAD, SMALL, WIDTH, axes_at, image_bytes, inches, label, legend_at, pdf_bytes, styled

ROWS, COLUMNS = 32, 20
"""On one page."""
ROW, NAME = 0.19, 1.6
"""Inches: the height of a cell, and the most room for a name."""
BANDS = (
    *((9, "#08306b", "white"), (6, "#2171b5", "white"), (4, "#6baed6", "black")),
    *((2, "#c6dbef", "black"), (0, "#eef4fb", "black")),
)
"""The least log10 LR of each, its colour, and that of its figure."""
NOTHING = "0.8"

Entry = tuple[float, bool] | None
"""The log10 LR and whether it was refitted. None is no cell at all."""


def _figure_text(log10_lr: float) -> str:
    """Rounded down, so that it lies in the band of its colour."""
    if log10_lr == math.inf:
        return "∞"
    return f"{math.floor(10 * log10_lr) / 10:.1f}" if log10_lr < 10 else str(math.floor(log10_lr))


def _page(
    title: str, subject: str, rows: Sequence[str], columns: Sequence[str], entry: Callable[[str, str], Entry], note: str
) -> Figure:
    row_names, column_names = ([label(name, 7, NAME) for name in names] for names in (rows, columns))
    left, above = (0.25 + max(inches(name, 7) for name in names) for names in (row_names, column_names))
    top, cell = HEAD + 0.15 + above, min(0.5, (WIDTH - left - 0.15) / len(columns))
    height = top + ROW * len(rows) + 0.5
    figure = Figure(figsize=(WIDTH, height))
    figure.text(0.1 / WIDTH, 1 - 0.22 / height, title, size=10, weight="bold")
    figure.text(0.1 / WIDTH, 1 - 0.41 / height, label(subject, 8, WIDTH - 0.2))
    figure.text(0.1 / WIDTH, 0.08 / height, note, size=SMALL, va="bottom", linespacing=1.35)
    axes, missing = axes_at(figure, left, top, cell * len(columns), ROW * len(rows)), False
    for (y, row), (x, column) in product(enumerate(rows), enumerate(columns)):
        if (found := entry(row, column)) is None:
            continue
        value, refitted = found
        missing |= math.isnan(value)
        blank = NOTHING if math.isnan(value) else "white", "black"
        colour, ink = next((band[1:] for band in BANDS if value >= band[0] and value > 0), blank)
        axes.add_artist(Rectangle((x - 0.5, y - 0.5), 1, 1, fc=colour, ec="0.85", linewidth=0.4, clip_on=False))
        if value > 0 or refitted:
            text = _figure_text(value) if value > 0 else "≤0"
            style = {"weight": "bold"} if refitted else {"style": "italic"}
            axes.text(x, y + 0.04, text, size=SMALL, color=ink, ha="center", va="center", **style)  # type: ignore[arg-type]
    axes.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(rows) - 0.5, -0.5))
    axes.set_xticks(range(len(columns)), column_names, rotation=90)
    axes.set_yticks(range(len(rows)), row_names)
    axes.xaxis.tick_top()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    keys = [("white", "log10 LR ≤ 0"), *((colour, f"from {least}") for least, colour, _ in reversed(BANDS))]
    keys += [(NOTHING, "no result")] * missing
    legend_at(figure, 0.1, HEAD - 0.08, [(Patch(facecolor=c, edgecolor="0.7", lw=0.4), text) for c, text in keys], 7)
    return figure


def _blocks(names: Sequence[str], size: int) -> Iterator[Sequence[str]]:
    return (names[start : start + size] for start in range(0, len(names), size))


@styled()
def match_figures(case: Case, result: CaseComparison) -> list[Figure]:
    """Of more references than fill a page, it shows those that were refitted or reach the level in some trace."""
    cells = {(match.person, match.trace): (match.log10_lr, match.refitted) for match in result.matches}
    people = list(result.persons)
    note = "Bold: refitted. Italic: a screen, at the estimates of the trace's one fit. Figures are rounded down."
    if len(people) > ROWS:
        kept = {match.person for match in result.matches if match.refitted or result.stands_out(match)}
        possible = (match for match in result.matches if not math.isnan(match.log10_lr))
        people = sorted(kept) or [match.person for match in sorted(possible, key=lambda match: -match.log10_lr)[:1]]
        rest = len(result.persons) - len(people)
        note += f"\nNot shown: {rest:,} references whose screen is under {result.refit_above:,.10g} in every trace."
    return [
        _page("References against traces", f"Case {case.name}", rows, columns, lambda *pair: cells[pair], note)
        for rows, columns in product(_blocks(people, ROWS), _blocks(list(result.traces), COLUMNS))
    ]


@styled()
def link_figures(case: Case, result: CaseComparison) -> list[Figure]:
    """The lower triangle."""
    cells, names = {link.traces[::-1]: (link.log10_lr, False) for link in result.links}, list(result.traces)
    note = "Every figure is a screen: one contributor in common against none, at each trace's own estimates."
    return [
        _page("Traces with a donor in common", f"Case {case.name}", rows, columns, lambda *pair: cells.get(pair), note)
        for rows, columns in product(_blocks(names[1:], ROWS), _blocks(names[:-1], COLUMNS))
        if any(pair in cells for pair in product(rows, columns))
    ]


def matrix_files(case: Case, result: CaseComparison, formats: Sequence[str]) -> dict[str, bytes]:
    """By file name. The PDF holds every page; other formats number them."""
    pages, files = [*match_figures(case, result), *link_figures(case, result)], {}
    for format in dict.fromkeys(formats) if pages else ():
        if format == "pdf":
            files["matrix.pdf"] = pdf_bytes(pages)
        else:
            files |= {f"matrix-{n}.{format}": image_bytes(page, format) for n, page in enumerate(pages, 1)}
    return files
