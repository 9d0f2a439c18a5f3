"""Peaks and profiles, in each layout of table."""

import re
from collections.abc import Iterator, Sequence

from ...case.spelling import clean, folded, is_missing, read_allele, read_marker
from ...errors import BadCell, listed, shown
from ..cells import Numbers, is_total
from .columns import Columns, marker_columns, name_column, numbered_columns, person_columns
from .contents import Sample
from .headings import Layout, holds_genotypes
from .namesakes import Namesakes
from .samples import BadRow, Calls, build_sample, split_allele_rows, split_marker_rows
from .tables import Table


class SampleReader:
    """Reads one table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.numbers = Numbers()
        self.skipped: set[int] = set()
        self._unread: list[str] = []
        self._guessed: list[str] = []
        self._overflowing: list[str] = []
        self._name = name_column(table)
        self._labels = [table.header.column("population"), table.header.column("type")]

    def read(self) -> list[Sample]:
        read = {Layout.SAMPLE_ROWS: self._sample_rows, Layout.PERSON_COLUMNS: self._people}
        try:
            samples = list(read.get(self.table.layout, self._long_rows)())
        except BadCell as error:
            raise self.table.error(self.table.line, error) from None
        except BadRow as error:
            raise self.table.error(error.line, error.message) from None
        if doubt := self.numbers.doubt():
            raise self.table.error(*doubt)
        return samples

    @property
    def warnings(self) -> list[str]:
        notes = {
            "these columns were not read as markers": self._unread,
            "these lines have no marker or no allele, and were skipped": list(map(str, sorted(self.skipped))),
            "samples of one name have other markers, shared out by the order of the rows": self._guessed,
            "by the ADO column there were more alleles than columns, so peaks are missing": self._overflowing,
        }
        return [f"{self.table.path.name}: {what}: {listed(items)}." for what, items in notes.items() if items]

    def marker_groups(self) -> dict[str, Columns]:
        groups, self._unread = marker_columns(self.table)
        return groups

    def sample_name(self, cells: list[str]) -> str:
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
        groups = self.marker_groups()
        has_heights = any(group.heights for group in groups.values())
        for cells in self.table.rows():
            rows = [group.read(cells, self.table.line, marker, self.numbers) for marker, group in groups.items()]
            if has_heights or any(row.alleles for row in rows):
                yield self._label(build_sample(self.sample_name(cells), rows, has_heights=has_heights), cells)
            else:
                self.skipped.add(self.table.line)

    def marker(self, cells: list[str], column: int, calls: Sequence[int]) -> str | None:
        named = folded(cells[column]) and not is_missing(cells[column])
        if named and not is_total(cells[column]):
            return read_marker(cells[column])
        if not any(map(is_total, cells[: column + 1])) and any(read_allele(cells[i]) not in ("", "OL") for i in calls):
            raise BadCell("the row has alleles and no marker. Fill the marker in on every row.")
        self.skipped.add(self.table.line)
        return None

    def _people(self) -> Iterator[Sample]:
        people, column = person_columns(self.table), self.table.header.columns("marker")[0]
        calls: list[list[Calls]] = [[] for _ in people]
        every = [index for _, columns in people for index in columns.alleles]
        for cells in self.table.rows():
            if marker := self.marker(cells, column, every):
                for rows, (_, columns) in zip(calls, people, strict=True):
                    rows.append(columns.read(cells, self.table.line, marker, self.numbers))
        for rows, (name, _) in zip(calls, people, strict=True):
            for part in split_marker_rows(name, rows) if rows else ():
                yield build_sample(name, part, has_heights=False)

    def _long_rows(self) -> Iterator[Sample]:
        table, header = self.table, self.table.header
        columns, column, run = numbered_columns(table), header.columns("marker")[0], header.run_column()
        by_allele = table.layout is Layout.ALLELE_ROWS and not holds_genotypes(table.first_rows, columns.alleles[0])
        free = header.free_columns()
        counts: dict[int, list[tuple[str, str, str]]] = {i: [] for i in free if by_allele and self._name is None}
        groups: dict[tuple[str, str], tuple[list[str], list[Calls]]] = {}
        previous, block = None, 0
        markers: dict[str, str | None] = {}
        namesakes = Namesakes(header, by_allele=by_allele)
        overflow = next((index for index, cell in enumerate(header.cells) if folded(cell) == "ado"), None)
        for cells in table.rows():
            marker = markers.get(cells[column]) or self.marker(cells, column, columns.alleles)
            if marker is None:
                continue
            markers[cells[column]] = marker
            key = self.sample_name(cells), "" if run is None else cells[run].strip()
            if key != previous:
                previous, block = key, block + 1
                rows = groups.setdefault(key, (cells, []))[1]
            if by_allele and not columns.heights:
                calls = Calls(self.table.line, marker, [read_allele(cells[columns.alleles[0]])], None, block)
            else:
                calls = columns.read(cells, self.table.line, marker, self.numbers, block)
            rows.append(
                calls._replace(labels=tuple(cells[i] for i in namesakes.columns)) if namesakes.columns else calls
            )
            if (
                overflow is not None
                and folded(cells[overflow]) in ("true", "yes", "x", "1")
                and cells[columns.alleles[-1]]
            ):
                self._overflowing.append(f"{key[0]} {marker}")
            for index, copies in counts.items():
                copies.append((marker, read_allele(cells[columns.alleles[0]]), cells[index]))
        people = [p for index, copies in counts.items() if (p := _counted_profile(clean(header.cells[index]), copies))]
        for key in list(groups) if columns.heights or not people else ():
            first, rows = groups.pop(key)
            if people:
                # Such a table has rows for the people's alleles too, where there may be no peak or no typing.
                rows = [row for row in rows if any(height is not None for height in row.heights or ())]
            for told_by, own in [("", rows)] if people else namesakes.split(rows):
                labels = dict(enumerate(first)) | dict(
                    zip(namesakes.columns, own[0].labels if own else (), strict=False)
                )
                parts = split_allele_rows(own) if by_allele else split_marker_rows(key[0], own)
                if len({frozenset(row.marker for row in part) for part in parts}) > 1:
                    self._guessed.append(shown(key[0]))
                for part in parts:
                    sample = build_sample(key[0], part, has_heights=bool(columns.heights))
                    sample.told_by = told_by or key[1]
                    yield self._label(sample, list(labels.values()))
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
