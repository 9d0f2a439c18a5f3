"""Rows of text from a delimited file or a sheet, below the header that gives their layout."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from ...case.spelling import clean, folded, is_marker, is_missing
from ...errors import InputError, shown
from ..limits import COLUMNS, TITLE_ROWS
from .frequency_blocks import are_blocks
from .headings import Header, Layout, recognise, role, sequencing_layout, spelt_out

Row = tuple[int, list[str]]
"""A line number and its cells."""

SEPARATORS = ("\t", ";", ",", "|", " ")
PEEKED_ROWS = 40


@dataclass
class Table:
    path: Path
    sheet: str | None
    layout: Layout
    header: Header
    header_line: int
    titles: list[list[str]]
    first_rows: list[list[str]]
    body: Iterator[Row]
    separator: str | None = None
    line: int = 0
    """The row being read, so that a bad cell can be placed."""

    def __post_init__(self) -> None:
        self.line = self.header_line

    def error(self, line: int, message: object) -> InputError:
        place = f"line {line}" if self.sheet is None else f"sheet {shown(self.sheet)}, row {line}"
        return InputError(f"{self.path}, {place}: {message}")

    @property
    def probe(self) -> tuple[int, str]:
        """A column and its heading, by which a repeated header can be noticed cheaply."""
        column = max(
            index for index, cell in enumerate(self.header.cells) if role(cell)[0] != "sample" and folded(cell)
        )
        column = self.header.column("marker") or column
        return column, clean(self.header.cells[column])

    def is_header(self, cells: list[str]) -> bool:
        """Whether a row repeats the header, as it does where two exports were joined."""
        return [key for cell in cells if (key := folded(cell))] == [
            key for c in self.header.cells if (key := folded(c))
        ]

    def rows(self) -> Iterator[list[str]]:
        """Each row once, at least as wide as the header."""
        width = len(self.header.cells)
        probe, heading = self.probe
        for line, cells in self.body:
            self.line = line
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            if heading in cells[probe] and self.is_header(cells):
                continue
            if len(cells) > width and not all(map(is_missing, cells[width:])):
                raise self.error(
                    line,
                    f"the row has more cells than the header's {width}. Give every column a heading, "
                    "and put quotes round a name or a decimal that contains the separator.",
                )
            yield cells
        self.line = self.header_line


def lines_of(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def split_lines(lines: Iterable[str], separator: str, path: Path, first_line: int = 1) -> Iterator[Row]:
    """The rows that are not empty."""
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            following = first_line + reader.line_num
            if following > line + 1 and any(cell.count(separator) > 1 and "\n" in cell for cell in cells):
                raise csv.Error
            if any(map(str.strip, cells)):
                yield line, cells
            line = following
    except csv.Error:
        raise InputError(
            f"{path}, line {line}: a quotation mark is not closed, or a cell is far too long. Correct the line."
        ) from None


def _has_row_names(cells: list[str], below: list[list[str]]) -> bool:
    """R writes a first column that has no heading, not even an empty one."""
    if not below or any(len(row) != len(cells) + 1 for row in below) or not any(clean(row[-1]) for row in below):
        return False
    if (marker := Header(cells).column("marker")) is not None:
        return any(is_marker(row[marker + 1]) for row in below)
    return all(map(is_marker, cells)) or (role(cells[0])[0] == "allele" and [row[0] for row in below[:2]] == ["1", "2"])


def find_table(rows: Iterator[Row], path: Path, sheet: str | None = None) -> Table | None:
    """The table under the first row that is a header, or else blocks of frequencies, which need none."""
    head = list(islice(rows, TITLE_ROWS + PEEKED_ROWS))
    for index, (line, row) in enumerate(head):
        if len(row) <= COLUMNS and (layout := sequencing_layout(row)):
            body = chain(head[index + (layout is not Layout.STRAIT_RAZOR) :], rows)
            return Table(path, sheet, layout, Header(row), line, [title for _, title in head[:index]], [], body)
    table, cells = _headed_table(head, rows, path, sheet), [row for _, row in head]
    if table and (table.layout is not Layout.FREQUENCY_COLUMNS or any(map(is_marker, table.header.cells))):
        return table
    if not are_blocks(cells):
        return table
    return Table(path, sheet, Layout.FREQUENCY_BLOCKS, Header(()), head[0][0], [], [], chain(head, rows))


def _headed_table(head: list[Row], rows: Iterator[Row], path: Path, sheet: str | None) -> Table | None:
    for index, (line, cells) in enumerate(head[:TITLE_ROWS]):
        if len(cells) > COLUMNS:
            raise InputError(f"{path}, line {line}: there are over {COLUMNS} columns. Export only what you need.")
        if len(cells) < 2:
            continue
        below = [row for _, row in head[index + 1 : index + 1 + PEEKED_ROWS]]
        cells = spelt_out([""] * _has_row_names(cells, below) + cells)
        if layout := recognise(Header(cells), below):
            if layout is Layout.SAMPLE_ROWS and folded(cells[-1]) and below:
                # The last marker's pair of columns has one heading, and the empty cell after it may be gone.
                cells = cells + [""] * (not folded(cells[-2]))
            titles = [row for _, row in head[:index]]
            padded = [row + [""] * (len(cells) - len(row)) for row in below]
            return Table(path, sheet, layout, Header(cells), line, titles, padded, chain(head[index + 1 :], rows))
    return None


def text_table(text: str, path: Path) -> Table | None:
    """The table of a delimited file, by the first separator under which it has a header."""
    failure = None
    start = "".join(islice(lines_of(text), 10 * TITLE_ROWS))
    for separator in SEPARATORS:
        try:
            if separator in start and (table := find_table(split_lines(lines_of(text), separator, path), path)):
                table.separator = separator
                return table
        except InputError as error:
            failure = failure or error
    if failure:
        raise failure
    return None
