"""Peaks and profiles, in each layout of table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from .cells import (
    BadCell,
    Numbers,
    clean,
    is_missing,
    listed,
    read_allele,
    read_alleles,
    read_marker,
    shown,
    split_cell,
)
from .contents import Sample
from .headings import Layout, marker_heading, role
from .samples import BadRow, Calls, build_sample, split_allele_rows, split_marker_rows
from .tables import Table


@dataclass
class Columns:
    """Where a row has the calls of one marker, or of one person."""

    alleles: list[int] = field(default_factory=list)
    heights: list[int] = field(default_factory=list)

    def read(self, cells: list[str], line: int, marker: str, numbers: Numbers, block: int = 0) -> Calls:
        if not self.heights:
            return Calls(line, marker, profile_calls([cells[index] for index in self.alleles], marker), None, block)
        alleles, heights = [], []
        for a, h in zip(self.alleles, self.heights, strict=True):
            if cells[a] or cells[h]:
                if len(self.alleles) == 1 and _is_list(cells[a], cells[h]):
                    pairs = list(zip_longest(split_cell(cells[a]), split_cell(cells[h]), fillvalue=""))
                    alleles = [read_allele(allele) for allele, _ in pairs]
                    heights = [numbers.read(height, line, f"height at {marker}") for _, height in pairs]
                    break
                allele, height = read_allele(cells[a]), numbers.read(cells[h], line, f"height at {marker}")
                if allele or height is not None:
                    alleles.append(allele)
                    heights.append(height)
        return Calls(line, marker, alleles, heights, block)


def _is_list(alleles: str, heights: str) -> bool:
    return len(split_cell(alleles)) > 1 and not re.fullmatch(r"\s*[0-9]+,([0-4]0*|[0-3]9{5}.*|.0{5}.*)\s*", alleles)


def profile_calls(cells: Sequence[str], marker: str) -> tuple[str, ...]:
    """The alleles of a genotype that has one cell, or a cell for each allele."""
    return tuple(filter(None, read_alleles(cells[0], marker) if len(cells) == 1 else map(read_allele, cells)))


def numbered_columns(table: Table) -> Columns:
    """Allele n with Height n. Columns without numbers pair off in order."""
    alleles, heights = table.header.columns("allele"), table.header.columns("height")
    numbers = {index: role(table.header.cells[index])[1] for index in alleles + heights}
    if all(number is not None for number in numbers.values()):
        alleles, heights = (sorted(columns, key=lambda index: numbers[index] or 0) for columns in (alleles, heights))
    if heights and [numbers[index] for index in alleles] != [numbers[index] for index in heights]:
        raise table.error(
            table.header_line,
            f"the {len(alleles)} allele columns and the {len(heights)} height columns do not pair off. "
            "Export a Height column for each Allele column, with the same number.",
        )
    return Columns(alleles, heights)


def _stem(heading: str) -> str:
    """victim for victim_2, victim (b) or victim allele 1."""
    return re.sub(r"(?i)[\s_.(\[-]+(allele[\s_.]*)?[1-4ab][)\]]?$", "", clean(heading)[:1000])


def _holds_genotypes(table: Table, column: int) -> bool:
    cells = [row[column] for row in table.first_rows if not is_missing(row[column])]
    pair = r"\s*([0-9.]+|[A-Z])\s*[,/;| ]\s*([0-9.]+|[A-Z])\s*"
    found = [cell for cell in cells if re.fullmatch(pair, cell) and not re.fullmatch(r"\s*[0-9]+,[0-4]0*\s*", cell)]
    return len(found) > len(cells) / 3


def marker_columns(table: Table) -> tuple[dict[str, Columns], list[str]]:
    """For a table with a row for each sample: the columns of each marker, and the headings that mean nothing."""
    cells = table.header.cells
    groups: dict[str, Columns] = {}
    unread, current = [], None
    for index, heading in enumerate(cells):
        meaning, found = role(heading)[0], marker_heading(heading)
        if not clean(heading):
            if current and index and clean(cells[index - 1]) and not _holds_genotypes(table, index - 1):
                current.alleles.append(index)
            elif current and not all(is_missing(row[index]) for row in table.first_rows):
                current.alleles.append(index)
            continue
        if not found and not meaning and groups:
            twins = [cell for cell in cells[index - 1 : index + 2] if _stem(cell) == _stem(heading)]
            following = cells[index + 1] if index + 1 < len(cells) else "?"
            calls = [row[index] for row in table.first_rows if not is_missing(row[index])]
            paired = len(twins) > 1 or role(following)[0] == "height" or not clean(following)
            short = calls and all(re.fullmatch(r"[0-9]{1,2}([.,][0-9])?|[A-Z]", clean(call)) for call in calls)
            if re.search(r"[^\W_]", _stem(heading)) and ((paired and short) or _holds_genotypes(table, index)):
                found = read_marker(_stem(heading) if len(twins) > 1 else heading), "allele"
        if found:
            current, meaning = groups.setdefault(found[0], Columns()), found[1]
        if current and meaning in ("allele", "height"):
            (current.alleles if meaning == "allele" else current.heights).append(index)
        elif not meaning:
            current = None
            unread.append(index)
    for marker, group in groups.items():
        while group.heights and len(group.alleles) > len(group.heights) and not clean(cells[group.alleles[-1]]):
            group.alleles.pop()
        if not group.alleles or any(g.heights for g in groups.values()) and len(group.heights) != len(group.alleles):
            raise table.error(
                table.header_line, f"the allele and height columns of {marker} do not pair off. Give each its height."
            )
    return groups, [clean(cells[index]) for index in unread if index != name_column(table)]


def name_column(table: Table) -> int | None:
    """The column of the samples' names: the one so headed, or else a first column that has no other use."""
    column = table.header.column("sample")
    if column is None and table.layout is Layout.SAMPLE_ROWS and not marker_heading(table.header.cells[0]):
        return 0
    return column


def _person_columns(table: Table) -> list[tuple[str, Columns]]:
    people: list[tuple[str, Columns]] = []
    cells = table.header.cells
    for index, heading in enumerate(cells):
        if index == table.header.column("marker") or role(heading)[0] in ("other", "total"):
            continue
        if people and people[-1][1].alleles[-1] == index - 1 and not _holds_genotypes(table, index - 1):
            name, columns = people[-1]
            if not clean(heading) or _stem(heading) in (name, _stem(name)) or clean(heading) == name:
                if clean(heading) not in ("", name):
                    name = _stem(heading)
                people[-1] = name, Columns([*columns.alleles, index])
                continue
        if clean(heading):
            people.append((clean(heading), Columns([index])))
    for name, columns in people:
        calls = [row[columns.alleles[0]] for row in table.first_rows if not is_missing(row[columns.alleles[0]])]
        if len(columns.alleles) == 1 and calls and not _holds_genotypes(table, columns.alleles[0]):
            raise table.error(
                table.header_line,
                f"the column {shown(name)} does not hold genotypes. Give each person two columns under one name, "
                "or one with cells such as 14,18; or head the columns Allele 1, Allele 2, Height 1, Height 2.",
            )
    return people


class SampleReader:
    """Reads one table. `line` follows it, so that a bad cell can be placed."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.line = table.header_line
        self.numbers = Numbers()
        self.warnings: list[str] = []
        self._notes: list[str] = []
        self._name = name_column(table)
        self._labels = [table.header.column("population"), table.header.column("type")]

    def read(self) -> list[Sample]:
        read = {Layout.SAMPLE_ROWS: self._sample_rows, Layout.PERSON_COLUMNS: self._people}
        try:
            samples = list(read.get(self.table.layout, self._long_rows)())
        except BadCell as error:
            raise self.table.error(self.line, error) from None
        except BadRow as error:
            raise self.table.error(error.line, error.message) from None
        if doubt := self.numbers.doubt():
            raise self.table.error(*doubt)
        if self._notes:
            self.warnings.append(
                f"{self.table.path.name}: lines with no marker or allele were skipped: {listed(self._notes)}."
            )
        return samples

    def _sample_name(self, cells: list[str]) -> str:
        if self._name is None:
            return self.table.path.stem
        if name := clean(cells[self._name]):
            return name
        if not any(clean(row[self._name]) for row in self.table.first_rows):
            return self.table.path.stem
        raise BadCell("the row has no sample name. Fill it in on every row.")

    def _label(self, sample: Sample, cells: list[str]) -> Sample:
        population, sample.declared_type = ("" if index is None else clean(cells[index]) for index in self._labels)
        sample.populations = [population] if population else []
        return sample

    def _sample_rows(self) -> Iterator[Sample]:
        groups, unread = marker_columns(self.table)
        if unread:
            self.warnings.append(f"{self.table.path.name}: these columns were not read as markers: {listed(unread)}.")
        has_heights = any(group.heights for group in groups.values())
        for self.line, cells in self.table.rows():
            rows = [group.read(cells, self.line, marker, self.numbers) for marker, group in groups.items()]
            if has_heights or any(row.alleles for row in rows):
                yield self._label(build_sample(self._sample_name(cells), rows, has_heights=has_heights), cells)
            else:
                self._notes.append(str(self.line))

    def _marker(self, cells: list[str], column: int, calls: Sequence[int]) -> str | None:
        if not is_missing(cells[column]):
            return read_marker(cells[column])
        if any(read_allele(cells[index]) not in ("", "OL") for index in calls):
            raise BadCell("the row has alleles and no marker. Fill the marker in on every row.")
        self._notes.append(str(self.line))
        return None

    def _people(self) -> Iterator[Sample]:
        people, column = _person_columns(self.table), self.table.header.columns("marker")[0]
        calls: list[list[Calls]] = [[] for _ in people]
        every = [index for _, columns in people for index in columns.alleles]
        for self.line, cells in self.table.rows():
            if marker := self._marker(cells, column, every):
                for rows, (_, columns) in zip(calls, people, strict=True):
                    rows.append(columns.read(cells, self.line, marker, self.numbers))
        for rows, (name, _) in zip(calls, people, strict=True):
            for part in split_marker_rows(name, rows) if rows else ():
                yield build_sample(name, part, has_heights=False)

    def _long_rows(self) -> Iterator[Sample]:
        table, header = self.table, self.table.header
        columns, column, run = numbered_columns(table), header.columns("marker")[0], header.run_column()
        by_allele = table.layout is Layout.ALLELE_ROWS and not _holds_genotypes(table, columns.alleles[0])
        counts: dict[int, list[tuple[str, str, str]]] = {}
        if by_allele and self._name is None:
            counts = {
                index: []
                for index in range(len(header.cells))
                if index in header.free_columns()
                or role(header.cells[index])[0] == "other"
                and role(header.cells[index])[1]
            }
        groups: dict[tuple[str, str], tuple[list[str], list[Calls]]] = {}
        previous, block = None, 0
        markers: dict[str, str | None] = {}
        for self.line, cells in table.rows():
            marker = markers.get(cells[column]) or self._marker(cells, column, columns.alleles)
            if marker is None:
                continue
            markers[cells[column]] = marker
            key = self._sample_name(cells), "" if run is None else cells[run].strip()
            if key != previous:
                previous, block = key, block + 1
                rows = groups.setdefault(key, (cells, []))[1]
            if by_allele and not columns.heights:
                rows.append(Calls(self.line, marker, [read_allele(cells[columns.alleles[0]])], None, block))
            else:
                rows.append(columns.read(cells, self.line, marker, self.numbers, block))
            for index, copies in counts.items():
                copies.append((marker, read_allele(cells[columns.alleles[0]]), cells[index]))
        people = [p for index, copies in counts.items() if (p := _counted_profile(clean(header.cells[index]), copies))]
        for key in list(groups) if columns.heights or not people else ():
            first, rows = groups.pop(key)
            if people:
                # Such a table has rows for the people's alleles too, where there may be no peak or no typing.
                rows = [row for row in rows if any(height is not None for height in row.heights or ())]
            for part in split_allele_rows(rows) if by_allele else split_marker_rows(key[0], rows):
                yield self._label(build_sample(key[0], part, has_heights=bool(columns.heights)), first)
        yield from people


def _counted_profile(name: str, rows: list[tuple[str, str, str]]) -> Sample | None:
    """The profile in a column that gives 0, 1 or 2 copies of each row's allele. None if it is some other column."""
    genes: dict[str, list[str]] = {}
    for marker, allele, cell in rows:
        if not is_missing(cell):
            if not re.fullmatch(r"[0-3]([.,]0+)?", clean(cell)):
                return None
            genes.setdefault(marker, []).extend([allele] * int(clean(cell)[0]))
    typed = {marker: alleles for marker, alleles in genes.items() if alleles}
    if sum(len(alleles) == 2 for alleles in typed.values()) <= len(typed) / 2:
        return None
    # One copy says that the other gene is not known, and not that the person is a homozygote.
    calls = [Calls(0, marker, alleles + ["?"] * (len(alleles) == 1)) for marker, alleles in typed.items()]
    return build_sample(name, calls, has_heights=False)
