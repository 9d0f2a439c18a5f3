"""Frequencies in a block for each marker, as STRidER and Familias write them, and the titles of stacked tables."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...case.spelling import clean, folded, is_marker, is_missing, read_marker
from ...errors import BadCell, shown
from .headings import are_alleles, role, spelt_out

_VALUE = re.compile(r"[<>=\"' ]*[0-9.,]*[0-9][0-9.,'’ ]*([eE][+-]?[0-9]+)?[%\" ]*")
_FRACTION = re.compile(r"0?[.,][0-9]+|[0-9.,]+([eE]-[0-9]+| ?%)")
_SIZE = re.compile(r"(?i)[(\[]?\b2?n ?[=:] ?[0-9][0-9,.]*[)\]]?")
_CAPTION = re.compile(r"(?i)^(population|marker|locus)( ?[:=] ?| (?=\S\S))")

PEOPLE = "number of individuals"
"""The label of a row that STRidER leaves without one."""


class Entry(NamedTuple):
    """One cell of a table of frequencies."""

    title: str
    """Of the table that it is in, where several are stacked."""
    population: str
    marker: str
    label: str
    cell: str


def filled(cells: Sequence[str]) -> list[str]:
    return [clean(cell) for cell in cells if not is_missing(cell)]


def has_values(cells: Sequence[str]) -> bool:
    return any(_VALUE.fullmatch(cell) for cell in filled(cells))


def title_of(cells: Sequence[str]) -> str:
    """North for 'Population: North (N=200)'."""
    text = " ".join(filled(cells))[:500]
    return _CAPTION.sub("", _SIZE.sub("", text)).strip(" ,;:#") or text


def _heads_alleles(cells: Sequence[str]) -> bool:
    return role(spelt_out(cells)[0])[0] == "allele" or (is_missing(cells[0]) and len(filled(cells)) > 1)


def _opens_block(rows: Sequence[Sequence[str]], *, known: bool) -> bool:
    """Whether the first row names a marker, with its frequencies under it. A name not `known` needs more proof."""
    title, below = rows[0], list(rows[1:])
    if has_values(title) or not filled(title) or _heads_alleles(title) and filled(title[:1]):
        return False
    names = [cell for cell in filled(title) if is_marker(cell)]
    if known and not (is_marker(title_of(title)) or names == filled(title)[:1]):
        return False
    if below and not has_values(below[0]) and _heads_alleles(below[0]):
        title = below.pop(0)
    if any(role(cell)[0] not in ("", "frequency", "count") or is_marker(cell) for cell in filled(title)[1:]):
        return is_marker(title_of(title)) and bool(below) and has_values(below[0][1:])
    if not below or not has_values(below[0][1:]):
        return False
    if known or is_missing(below[0][0]):
        return True
    # Under a title, columns of other names may as well be the markers of one population.
    plain = title is rows[0] or all(role(cell)[0] for cell in filled(title))
    return plain and all(len(filled(row)) == 2 and _FRACTION.fullmatch(filled(row)[1]) for row in below[:2])


def are_blocks(rows: Sequence[Sequence[str]]) -> bool:
    return any(_opens_block(rows[i : i + 4], known=known) for i in range(len(rows)) for known in (True, False))


class Blocks:
    """Any row of words begins a block, so that a marker which dnamix does not know is never added to the one before."""

    def __init__(self) -> None:
        self._title = self._marker = ""
        self._names: list[str] = []
        """The rows of words since the last values: a population's name or a note, and then the marker's."""
        self._columns: list[str] = []
        self._headed = False
        self._spellings: dict[str, str] = {}
        """A population's first spelling, by its name in any case."""

    def entries(self, rows: Iterable[list[str]]) -> Iterator[Entry]:
        letter = ""
        for cells in rows:
            # A alone is an allele without a frequency, unless it stands above a marker.
            above, letter = letter, clean(cells[0]) if len(filled(cells)) == 1 and clean(cells[0]).isalpha() else ""
            if not (has_values(cells[1:]) or are_alleles(cells[:1])):
                self._names += [above] * are_alleles([above])
                self._words(cells)
            elif letter:
                continue
            elif self._marker or self._names:
                yield from self._values(cells)
            else:
                raise BadCell("these values are under no marker. Write the marker's name in the row above.")

    def _words(self, cells: list[str]) -> None:
        if not filled(cells):
            return
        if _heads_alleles(cells):
            if not self._names:
                raise BadCell("a block begins here without a marker. Write the marker's name in the row above.")
            self._columns, self._headed = list(map(clean, cells[1:])), True
            return
        if self._headed:
            # The block before was empty.
            self._names, self._headed = [], False
        rest = [clean(_SIZE.sub("", cell)) for cell in cells[1:]]
        if any(rest) and not is_marker(title_of(cells)):
            if any(re.search("[0-9][.,][0-9]", cell) for cell in rest):
                raise BadCell(f"{shown(filled(rest)[0])} is not a frequency. Write a number that is not negative.")
            if is_marker(cells[0]) or set(filled(rest)) & set(self._columns):
                # The marker stands in the corner of its header.
                self._columns, cells = rest, cells[:1]
        self._names.append(title_of(cells))

    def _begin(self) -> None:
        *above, name = self._names
        if (markers := list(filter(is_marker, above))) and not is_marker(name):
            raise BadCell(f"these values may be those of {markers[-1]} or of {shown(name)}. Remove one of those rows.")
        if above and not is_marker(above[-1]):
            self._title = above[-1]
        self._marker, self._names, self._headed = read_marker(name), [], False

    def _values(self, cells: list[str]) -> Iterator[Entry]:
        label = cells[0]
        if is_first := bool(self._names):
            self._begin()
        if is_marker(label):
            raise BadCell(f"{shown(clean(label))} stands among the alleles. Give a marker a row of its own.")
        if is_first and not folded(label) and all(cell.isdecimal() for cell in filled(cells)):
            label = PEOPLE
        columns = self._columns if any(self._columns) else [""]
        if not all(map(is_missing, cells[len(columns) + 1 :])):
            raise BadCell("the row has more cells than its header. Head each column with its population.")
        roles = [role(heading)[0] for heading in columns]
        for heading, meaning, cell in zip(columns, roles, cells[1:], strict=False):
            if meaning == "total":
                yield Entry(self._title, "", self._marker, heading, cell)
            elif meaning != "count" or "frequency" not in roles:
                if not heading and any(columns) and not is_missing(cell):
                    raise BadCell("a value stands in a column that has no heading. Head it with its population.")
                name = "" if meaning in ("frequency", "count") else heading
                yield Entry(self._title, self._spellings.setdefault(name.casefold(), name), self._marker, label, cell)
