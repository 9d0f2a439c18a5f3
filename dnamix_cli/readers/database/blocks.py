"""A large delimited file in blocks of rows. A column of a block is its distinct cells, and a code for each row."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TextIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ..labfiles.tables import Table, lines_of, split_lines

BLOCK_CHARACTERS = 2**24

Codes = NDArray[np.int32]


@dataclass
class Block:
    lines: Codes
    """(row)"""
    codes: list[Codes]
    """For each column: (row)."""
    cells: list[list[str]]
    """For each column: by code."""

    def row(self, index: int) -> list[str]:
        return [cells[codes[index]] for cells, codes in zip(self.cells, self.codes, strict=True)]

    def where(self, keep: NDArray[np.bool_]) -> "Block":
        return self if keep.all() else Block(self.lines[keep], [codes[keep] for codes in self.codes], self.cells)

    def distinct(self, columns: Sequence[int]) -> tuple[Codes, Codes]:
        """A code for each row's combination of cells in these columns, and the first row with each code."""
        combined = np.zeros(len(self.lines), np.int64)
        for column in columns:
            combined = pd.factorize(combined * len(self.cells[column]) + self.codes[column])[0]
        # Codes are given in order of first appearance.
        first = np.flatnonzero(np.diff(np.maximum.accumulate(combined), prepend=-1))
        return combined.astype(np.int32), first.astype(np.int32)


def _quick(text: str, line: int, table: Table, names: Sequence[int]) -> Block | None:
    """None where a row is too long, or is not one line."""
    width, separator = len(table.header.cells), table.separator or ","
    # pandas takes the first row for the table's width, and checks only the later ones against it.
    data = io.BytesIO((separator.join("x" * width) + "\n" + text).encode())
    try:
        frame = pd.read_csv(
            data,
            sep=separator,
            header=None,
            dtype={column: object if column in names else "category" for column in range(width)},
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            quoting=csv.QUOTE_MINIMAL,
        )
    except pd.errors.ParserError:
        return None
    if len(frame) - 1 != text.count("\n"):
        return None
    block = Block(np.arange(line, line + len(frame) - 1, dtype=np.int32), [], [])
    for column in range(width):
        values = frame[column]
        codes, cells = pd.factorize(values.to_numpy()) if column in names else (values.cat.codes, values.cat.categories)
        block.codes.append(np.asarray(codes, np.int32)[1:])
        block.cells.append(cells.tolist())
    return block


def _careful(text: str, line: int, table: Table) -> Block:
    part = replace(table, body=split_lines(lines_of(text), table.separator or ",", table.path, line))
    rows = [(part.line, cells) for cells in part.rows()]
    block = Block(np.array([number for number, _ in rows], np.int32), [], [])
    for column in range(len(table.header.cells)):
        codes: dict[str, int] = {}
        block.codes.append(np.array([codes.setdefault(cells[column], len(codes)) for _, cells in rows], np.int32))
        block.cells.append(list(codes))
    return block


def _data_rows(block: Block, table: Table, names: Sequence[int]) -> Block:
    """Without the empty rows and the repeated headers."""
    empty = np.ones(len(block.lines), bool)
    for column in sorted(range(len(block.cells)), key=lambda column: column in names):
        if empty.any():
            empty &= np.array([not cell.strip() for cell in block.cells[column]], bool)[block.codes[column]]
    probe, heading = table.probe
    if any(heading in cell for cell in block.cells[probe]):
        suspects = np.array([heading in cell for cell in block.cells[probe]], bool)[block.codes[probe]]
        for index in np.flatnonzero(suspects):
            empty[index] = table.is_header(block.row(int(index)))
    return block.where(~empty)


def blocks(file: TextIO, table: Table, names: Sequence[int]) -> Iterator[Block]:
    """The rows under the header. `names` are the columns in which most cells differ."""
    for _ in range(table.header_line):
        file.readline()
    line = table.header_line + 1
    while text := file.read(BLOCK_CHARACTERS) + file.readline(BLOCK_CHARACTERS):
        if text.count('"') % 2:
            # The block may end inside a cell of several lines.
            for _ in range(100):
                text += (more := file.readline(BLOCK_CHARACTERS))
                if more.count('"') % 2:
                    break
        if not text.endswith("\n"):
            if file.read(1):
                raise InputError(f"{table.path}, after line {line}: a line is far too long. Export the table again.")
            text = text.rstrip("\x1a\x00") + "\n"
        if "\x00" in text:
            raise InputError(f"{table.path}: this is not a text file. Export the table as text, CSV or xlsx.")
        yield _data_rows(_quick(text, line, table, names) or _careful(text, line, table), table, names)
        line += text.count("\n")
