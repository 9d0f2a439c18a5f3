"""A table with few rules, whose numbers line up and whose words are broken only as a last resort."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT

from ..view import Table, cell_text
from .style import INK, RULE, SANS, SANS_BOLD, TEXT, face, note, paragraph, plain, width

_SIZES, _PADDING = (7, 6.5, 6), 3.5
_GUTTER, _SHORTEST_FOLD, _LONGEST_FOLD = 16, 4, 40
"""The space between the columns of a folded table, and their fewest and most rows."""
_GAP = 10
"""Text that follows a column of numbers would otherwise almost touch them."""
_NUMBER = re.compile(r"([-+−<>]? ?([0-9][0-9.,]*(e[-+]?[0-9]+|.×.10[⁰¹²³⁴-⁹⁻]+)?%?|inf|infinite)( \([0-9.]+%\))?\*?)?")
_LONGEST_ROW = 12
"""A row of more lines than this may be divided between two pages."""


def _text_width(texts: Iterable[str], font: str, size: float, breaks: str = "\n") -> float:
    """That of a column which holds these texts, broken at every one of `breaks`."""
    lines = {line for text in texts for line in re.split(f"[{breaks}]", text)}
    return max((width(line, size, font) for line in lines), default=0) + 2 * _PADDING + 1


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
    for size in _SIZES:
        bodies = [_text_width(body, SANS, size) for body in texts]
        full = [max(body, _text_width([head], SANS_BOLD, size)) for body, head in zip(bodies, columns, strict=True)]
        if sum(full) <= room:
            return size, full
        heads = [_text_width([head], SANS_BOLD, size, "\n ") for head in columns]
        least = list(map(max, bodies, heads))
        if sum(least) <= room:
            part = (room - sum(least)) / (sum(full) - sum(least))
            return size, [low + (high - low) * part for low, high in zip(least, full, strict=True)]
        words = list(map(max, (_text_width(body, SANS, size, "\n ") for body in texts), heads))
        if sum(words) <= room:
            return size, _between(words, least, room)
    return _SIZES[0], _between([0] * len(least), [w * _SIZES[0] / size for w in least], room)


def _grid(
    columns: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool], room: float
) -> platypus.Table:
    headed, across = any(columns), range(len(columns))
    gaps = [_GAP * (i > 0 and numeric[i - 1] and not numeric[i]) for i in across]
    size, widths = _layout(columns, rows, room - sum(gaps))
    # The columns stay close enough for the eye to follow a row, and the last takes what is left of the line.
    spare = room - sum(gaps) - sum(widths)
    widths = [w + min(spare / len(widths), 22) for w in widths]
    filler = [""] * ((rest := room - sum(gaps) - sum(widths)) > 1)

    def cell(text: str, column: int, font: str) -> Any:
        """A paragraph costs twenty times as much as a string, so only a cell that wraps gets one."""
        if "\n" not in text and face(text, font) == font and width(text, size, font) + 2 * _PADDING <= widths[column]:
            return text
        colour, side = INK if font == SANS_BOLD else TEXT, TA_RIGHT if numeric[column] else TA_LEFT
        return paragraph(text, size, font, colour, alignment=side)

    fonts = [(columns, SANS_BOLD)] * headed + [(row, SANS) for row in rows]
    data = [[*(cell(text, i, font) for i, text in enumerate(row)), *filler] for row, font in fonts]
    whole, head = ((0, 0), (-1, -1)), ((0, 0), (-1, 0))
    style: list[Any] = [
        ("VALIGN", *whole, "TOP"),
        ("FONT", *whole, SANS, size, 1.36 * size),
        ("TEXTCOLOR", *whole, TEXT),
    ]
    style += [(f"{side}PADDING", *whole, _PADDING) for side in ("LEFT", "RIGHT")]
    style += [("TOPPADDING", *whole, 1.2), ("BOTTOMPADDING", *whole, 1.2), ("LEFTPADDING", (0, 0), (0, -1), 0)]
    style += [("LEFTPADDING", (i, 0), (i, -1), _PADDING + gaps[i]) for i in across if gaps[i]]
    style += [("ALIGN", (i, 0), (i, -1), "RIGHT") for i in across if numeric[i]]
    style += [("LINEBELOW", *whole, 0.25, RULE)]
    if headed:
        style += [("LINEBELOW", *head, 0.6, INK)]
        style += [("FONT", *head, SANS_BOLD, size, 1.36 * size), ("TEXTCOLOR", *head, INK), ("VALIGN", *head, "BOTTOM")]
    tall = any(
        len(text) > 60 and width(text, size) / w + text.count("\n") > _LONGEST_ROW
        for row in rows
        for text, w in zip(row, widths, strict=True)
    )
    spans = [*(w + gap for w, gap in zip(widths, gaps, strict=True)), *[rest] * len(filler)]
    return platypus.Table(data, spans, style=style, repeatRows=int(headed), hAlign="LEFT", splitInRow=int(tall))


def grid(rows: Sequence[Sequence[Any]], widths: Sequence[float], *style: tuple, **options: Any) -> platypus.Table:
    """For placing things: it has no rules, and no padding but what `style` gives. A command needs no range of cells."""
    whole = (0, 0), (-1, -1)
    bare = [(f"{side}PADDING", *whole, 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    commands: list[Any] = [("VALIGN", *whole, "TOP"), ("FONTNAME", *whole, SANS), *bare]
    commands += [command if isinstance(command[1], tuple) else (command[0], *whole, *command[1:]) for command in style]
    return platypus.Table(list(map(list, rows)), widths, style=commands, hAlign="LEFT", **options)


def table_parts(table: Table, room: float) -> list[Any]:
    """A long and narrow table is set in several columns, as an index is."""
    columns, rows = list(map(plain, table.columns)), [[plain(cell_text(cell)) for cell in row] for row in table.rows]
    across = range(len(columns))
    numeric = [any(columns) and i > 0 and all(_NUMBER.fullmatch(row[i]) for row in rows) for i in across]
    needed = sum(
        max(_text_width([columns[i]], SANS_BOLD, _SIZES[0]), _text_width((row[i] for row in rows), SANS, _SIZES[0]))
        + _GAP * (i > 0 and numeric[i - 1] and not numeric[i])
        for i in across
    )
    folds = min(int((room + _GUTTER) / (needed + _GUTTER)), len(rows) // _SHORTEST_FOLD, 3)
    parts = [_grid(columns, rows, numeric, room)] if folds < 2 and (rows or any(columns)) else []
    for start in range(0, len(rows), folds * _LONGEST_FOLD) if folds > 1 else ():
        part, pitch = rows[start : start + folds * _LONGEST_FOLD], (room + _GUTTER) / folds
        each = math.ceil(len(part) / folds)
        cells = [_grid(columns, part[n : n + each], numeric, pitch - _GUTTER) for n in range(0, len(part), each)]
        parts.append(grid([cells], [*[pitch] * (len(cells) - 1), pitch - _GUTTER], spaceBefore=8 * bool(start)))
    return [*parts, *([note(table.note)] if table.note else [])]
