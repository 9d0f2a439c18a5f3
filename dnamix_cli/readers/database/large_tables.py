"""The profiles of a large delimited file, as arrays. Each distinct cell goes through the general reader's rules."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from ...case.case import Genotype
from ...case.database import UNTYPED
from ...case.spelling import clean, is_str
from ...errors import BadCell
from ..labfiles.columns import marker_columns, name_column, numbered_columns, profile_calls
from ..labfiles.headings import Layout
from ..labfiles.namesakes import Namesakes
from ..labfiles.sample_tables import SampleReader
from ..labfiles.samples import BadRow, Calls, build_sample, split_marker_rows
from ..labfiles.tables import Table
from .blocks import Block, Codes, blocks
from .coded import CodedProfiles, check_size


def is_quick(table: Table) -> bool:
    """Whether the table has named profiles, with a row for each person, or for each person and marker."""
    column = name_column(table)
    if column is None or table.separator == " " or any("\n" in cell for cell in table.header.cells):
        return False
    if not any(clean(row[column]) for row in table.first_rows):
        return False
    if table.layout is Layout.SAMPLE_ROWS:
        return not any(group.heights for group in marker_columns(table)[0].values())
    return table.layout is Layout.MARKER_ROWS and not table.header.columns("height")


@dataclass
class _Calls:
    """Numbers the distinct things that a row can say of a marker."""

    profiles: CodedProfiles
    said: list[tuple[str, tuple[str, ...]]] = field(default_factory=list)
    genotypes: list[int] = field(default_factory=list)
    uncalled: list[bool] = field(default_factory=list)
    _numbers: dict[tuple[str, ...], int] = field(default_factory=dict)

    def number(self, marker: str, cells: Sequence[str]) -> int:
        if (key := (marker, *cells)) not in self._numbers:
            alleles = profile_calls(cells, marker)
            sample = build_sample("", [Calls(0, marker, alleles)], has_heights=False)
            genotype: Genotype | None = (sample.profile or {}).get(marker)
            self._numbers[key] = len(self.said)
            self.said.append((marker, alleles))
            self.genotypes.append(UNTYPED if genotype is None else self.profiles.code(marker, genotype))
            self.uncalled.append(bool(sample.off_ladder))
        return self._numbers[key]


class LargeTable:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.reader = SampleReader(table)
        self.profiles = CodedProfiles()
        self._calls = _Calls(self.profiles)
        self._markers: dict[str, str | None] = {}
        self._name = name_column(table) or 0

    def read(self, file: TextIO) -> CodedProfiles:
        try:
            (self._sample_rows if self.table.layout is Layout.SAMPLE_ROWS else self._marker_rows)(file)
        except BadCell as error:
            raise self.table.error(self.table.line, error) from None
        except BadRow as error:
            raise self.table.error(error.line, error.message) from None
        return self.profiles

    @property
    def lone(self) -> set[str]:
        """The STRs at which somebody has one allele, if the file writes other homozygotes twice."""
        calls = zip(self._calls.said, self._calls.uncalled, strict=True)
        said = [(marker, alleles) for (marker, alleles), uncalled in calls if is_str(marker) and not uncalled]
        twice = any(len(alleles) == 2 and alleles[0] == alleles[1] for _, alleles in said)
        return {marker for marker, alleles in said if len(alleles) == 1 and twice}

    def _cells(self, block: Block, column: int, rows: Codes) -> list[str]:
        return list(map(block.cells[column].__getitem__, block.codes[column][rows].tolist()))

    def _names(self, block: Block, rows: Codes) -> list[str]:
        names = list(map(clean, self._cells(block, self._name, rows)))
        if "" in names:
            row = rows[names.index("")]
            self.table.line = int(block.lines[row])
            self.reader.sample_name(block.row(row))
        return names

    def _marker(self, block: Block, row: int, column: int, calls: Sequence[int]) -> str | None:
        cell = block.cells[column][block.codes[column][row]]
        if not self._markers.get(cell):
            self._markers[cell] = self.reader.marker(block.row(row), column, calls)
        return self._markers[cell]

    def _numbered(self, block: Block, columns: Sequence[int], marker: str | int) -> Codes:
        """(row): the number of each row's call, or -1 where it has no marker. `marker` is a name or a column."""
        codes, first = block.distinct([*columns, marker] if isinstance(marker, int) else columns)
        numbers = []
        cells = zip(*(self._cells(block, column, first) for column in columns), strict=True)
        for row, calls in zip(first.tolist(), cells, strict=True):
            self.table.line = int(block.lines[row])
            name = marker if isinstance(marker, str) else self._marker(block, row, marker, columns)
            numbers.append(-1 if name is None else self._calls.number(name, calls))
        return np.array(numbers, np.int32)[codes]

    def _note_uncalled(self, people: Iterable[int], numbers: Iterable[int]) -> None:
        for person, number in zip(people, numbers, strict=True):
            marker, alleles = self._calls.said[number]
            self.profiles.uncalled.append(f"{self.profiles.names[person]} {marker} ({'/'.join(alleles)})")

    def _sample_rows(self, file: TextIO) -> None:
        groups = self.reader.marker_groups()
        parts: dict[str, list[Codes]] = {marker: [np.zeros(0, np.int32)] for marker in groups}
        for block in blocks(file, self.table, [self._name]):
            numbers = {marker: self._numbered(block, group.alleles, marker) for marker, group in groups.items()}
            said = np.array([bool(alleles) for _, alleles in self._calls.said], bool)
            keep = np.any([said[column] for column in numbers.values()], axis=0)
            self.reader.skipped.update(block.lines[~keep].tolist())
            start = len(self.profiles.names)
            self.profiles.names += self._names(block, np.flatnonzero(keep).astype(np.int32))
            genotypes, uncalled = np.array(self._calls.genotypes, np.int32), np.array(self._calls.uncalled, bool)
            for marker, column in numbers.items():
                kept = column[keep]
                parts[marker].append(genotypes[kept])
                self._note_uncalled(start + np.flatnonzero(uncalled[kept]), kept[uncalled[kept]])
        self.profiles.codes = {marker: np.concatenate(parts.pop(marker)) for marker in groups}

    def _marker_rows(self, file: TextIO) -> None:
        columns, marker = numbered_columns(self.table).alleles, self.table.header.columns("marker")[0]
        run = self.table.header.run_column()
        keys = [self._name] if run is None else [self._name, run]
        known: dict[str | tuple[str, str], int] = {}
        parts: list[tuple[Codes, Codes, Codes]] = []
        for block in blocks(file, self.table, keys):
            numbers = self._numbered(block, columns, marker)
            self.reader.skipped.update(block.lines[numbers < 0].tolist())
            block, numbers = block.where(numbers >= 0), numbers[numbers >= 0]
            codes, first = block.distinct(keys)
            names = self._names(block, first)
            labels = names if run is None else zip(names, map(str.strip, self._cells(block, run, first)), strict=True)
            people = np.array([known.setdefault(label, len(known)) for label in labels], np.int32)
            parts.append((people[codes], numbers, block.lines))
        self.profiles.names = [label if isinstance(label, str) else label[0] for label in known]
        del known
        if len(repeating := self._gather(parts)):
            self._split(parts, repeating, file)

    def _gather(self, parts: list[tuple[Codes, Codes, Codes]]) -> NDArray[np.intp]:
        """Each part has, for its rows: the person, the call's number and the line. Returns who has a marker twice."""
        markers = {marker: index for index, marker in enumerate(dict.fromkeys(m for m, _ in self._calls.said))}
        marker_of = np.array([markers[marker] for marker, _ in self._calls.said], np.int32)
        genotypes, uncalled = np.array(self._calls.genotypes, np.int32), np.array(self._calls.uncalled, bool)
        size = len(self.profiles.names)
        check_size(len(markers) * size)
        # (marker, person): one less than UNTYPED until a row speaks of it.
        codes = np.full((len(markers), size), UNTYPED - 1, np.int32)
        rows = np.zeros(size, np.int32)
        for people, numbers, _ in parts:
            codes[marker_of[numbers], people] = genotypes[numbers]
            np.add.at(rows, people, np.int32(1))
            self._note_uncalled(people[uncalled[numbers]], numbers[uncalled[numbers]])
        repeating = rows > sum((row >= UNTYPED for row in codes), np.zeros(size, np.int32))
        np.maximum(codes, UNTYPED, out=codes)
        self.profiles.codes = dict(zip(markers, codes, strict=True))
        return np.flatnonzero(repeating)

    def _labelled(self, rows: dict[int, list[Calls]], columns: Sequence[int], file: TextIO) -> None:
        """Reads the file again, for the cells that may tell these few people's rows apart."""
        lines = np.array([row.line for calls in rows.values() for row in calls])
        labels: dict[int, tuple[str, ...]] = {}
        file.seek(0)
        for block in blocks(file, self.table, [self._name]):
            found = np.flatnonzero(np.isin(block.lines, lines)).astype(np.int32)
            cells = zip(*(self._cells(block, column, found) for column in columns), strict=True)
            labels |= dict(zip(block.lines[found].tolist(), cells, strict=True))
        for calls in rows.values():
            calls[:] = [row._replace(labels=labels[row.line]) for row in calls]

    def _split(self, parts: list[tuple[Codes, Codes, Codes]], repeating: Iterable[int], file: TextIO) -> None:
        """Those who have a marker twice are several samples of one name."""
        rows: dict[int, list[Calls]] = {int(person): [] for person in repeating}
        chosen = np.zeros(len(self.profiles.names), bool)
        chosen[list(rows)] = True
        previous, block = -1, 0
        for people, numbers, lines in (part for part in parts if len(part[0])):
            runs = block + np.cumsum(np.diff(people, prepend=previous) != 0)
            previous, block = int(people[-1]), int(runs[-1])
            keep = chosen[people]
            for person, number, line, run in zip(
                *(a[keep].tolist() for a in (people, numbers, lines, runs)), strict=True
            ):
                marker, alleles = self._calls.said[number]
                rows[person].append(Calls(line, marker, alleles, None, run))
        names, namesakes = self.profiles.names, Namesakes(self.table.header, by_allele=False)
        if namesakes.columns:
            self._labelled(rows, namesakes.columns, file)
        self.profiles.replace(
            {
                person: [
                    build_sample(names[person], part, has_heights=False)
                    for _, own in namesakes.split(calls)
                    for part in split_marker_rows(names[person], own)
                ]
                for person, calls in rows.items()
            }
        )
