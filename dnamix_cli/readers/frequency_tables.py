"""Allele frequencies: from tables of frequencies, percentages or counts, or counted from genotypes."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from .cells import (
    BadCell,
    Numbers,
    clean,
    folded,
    is_marker,
    is_missing,
    is_off_ladder,
    is_sex_linked,
    is_str,
    is_total,
    listed,
    read_allele,
    read_marker,
    shown,
)
from .contents import DEFAULT_POPULATION, Population, Sample
from .headings import Layout, role
from .tables import Table

_TOTAL = re.compile(r"2?n|n(alleles|individuals|samples|people)|samplesize|size|(number|no)of(alleles|individuals)")
_STATISTIC = re.compile(
    r"total|sum|52n|h[oe]|h(obs|exp)|hets?|p[dem]|mp|pic|t?pi|hwe|p|pvalue|min(imum)?(allele)?(freq\w*)?|maf"
    r"|.*(zygo|power|probab|equilib).*"
)

Values = dict[str, dict[str, float]]


def _is_statistic(label: str, marker: str) -> bool:
    """Whether a row is one such as He or PIC. At an STR, any word is, but for the class of the remaining alleles."""
    is_word = is_str(marker) and label.isalpha() and label not in ("other", "others", "rare", "rest", "silent")
    return is_word or _STATISTIC.fullmatch(label) is not None


def as_population(values: Values, totals: Mapping[str, float] | None = None, *, percent: bool = False) -> Population:
    """Counts and percentages become frequencies. Frequencies stay as they are, whatever they sum to."""
    values = {m: kept for m, row in values.items() if (kept := {a: value for a, value in row.items() if value > 0})}
    if not values:
        raise BadCell("there is no frequency above 0. Give each marker's allele frequencies.")
    if huge := [marker for marker, row in values.items() if max(row.values()) > 1e12]:
        raise BadCell(f"a value at {huge[0]} is neither a frequency nor a count. Correct it.")
    sums = {marker: math.fsum(row.values()) for marker, row in values.items()}
    large = [(m, a, value) for m, row in values.items() for a, value in row.items() if value > 1]
    if large and not percent and all(value.is_integer() for row in values.values() for value in row.values()):
        counted = {m: {a: count / sums[m] for a, count in row.items()} for m, row in values.items()}
        return Population(counted, {marker: round(total) for marker, total in sums.items()})
    if percent or (large and all(80 <= total <= 120 for total in sums.values())):
        values = {m: {a: float(f"{value / 100:.15g}") for a, value in row.items()} for m, row in values.items()}
        large = [(m, a, value) for m, row in values.items() for a, value in row.items() if value > 1]
    if large:
        marker, allele, value = large[0]
        raise BadCell(
            f"allele {allele} of {marker} has the frequency {value:g}, which is over 1. Give frequencies throughout, "
            "or whole counts, or percentages that sum to 100 for every marker."
        )
    given = {marker: total for marker, total in (totals or {}).items() if marker in values and 1 <= total < 1e12}
    # A table's N is people or genes. It is people where the rarest alleles would be half a gene.
    halves = any(0.4 < min(values[marker].values()) * total < 0.6 for marker, total in given.items())
    return Population(values, {marker: round(total * (2 if halves else 1)) for marker, total in given.items()})


def add_frequency(row: dict[str, float], marker: str, label: str, value: float) -> None:
    allele = read_allele(label)
    # A class such as >27 keeps its frequency: people carry it, though no peak is called so.
    if not allele or (is_off_ladder(allele) and allele[0] not in "<>"):
        raise BadCell(f"a frequency of {marker} has no allele ({shown(label)}). Name the allele, or remove the row.")
    if row.setdefault(allele, value) != value:
        raise BadCell(f"allele {allele} of {marker} is given twice, with different values. Remove one.")


def counted_population(samples: Iterable[Sample]) -> Population | None:
    counts: dict[str, Counter[str]] = {}
    people = [sample.profile for sample in samples if sample.profile and sample.kind == "sample"]
    for profile in people:
        for marker, genotype in profile.items():
            if len(genotype) == 2 and not is_sex_linked(marker):
                counts.setdefault(marker, Counter()).update(genotype)
    if not counts:
        return None
    frequencies = {m: {a: count / row.total() for a, count in row.items()} for m, row in counts.items()}
    return Population(frequencies, {marker: row.total() for marker, row in counts.items()}, len(people))


def counted_populations(samples: Iterable[Sample]) -> dict[str, Population]:
    """One for each population that the file names, or else one of everybody."""
    groups: dict[str, list[Sample]] = {}
    for sample in samples:
        for name in sample.populations or [DEFAULT_POPULATION]:
            groups.setdefault(name, []).append(sample)
    return {name: counted for name, group in groups.items() if (counted := counted_population(group))}


class FrequencyReader:
    """Reads one table."""

    def __init__(self, table: Table, population: str) -> None:
        self.table = table
        self.population = population
        self.warnings: list[str] = []
        self._totals: dict[str, dict[str, float]] = {}
        self._skipped: dict[str, None] = {}

    def read(self) -> dict[str, Population]:
        cells = {Layout.FREQUENCY_LIST: self._list, Layout.FREQUENCY_ROWS: self._rows}.get(
            self.table.layout, self._columns
        )
        values: dict[str, Values] = {}
        numbers, percent = Numbers(), set()
        try:
            for population, marker, label, cell in cells():
                if is_missing(cell):
                    continue
                if _TOTAL.fullmatch(key := folded(label)):
                    total = Numbers().read(re.sub(r"[.,](?=[0-9]{3}$)", "", cell), self.table.line, "sample size")
                    self._totals.setdefault(population, {})[marker] = total or 0
                elif _is_statistic(key, marker):
                    self._skipped[clean(label)] = None
                elif value := numbers.read(
                    cell.replace("%", "") if "%" in cell else cell, self.table.line, f"frequency at {marker}"
                ):
                    percent.add("%" in cell)
                    add_frequency(values.setdefault(population, {}).setdefault(marker, {}), marker, label, value)
            if len(percent) > 1:
                raise BadCell("some values are percentages and some are not. Write them all in one way.")
            if (doubt := numbers.doubt()) and any(
                v.is_integer() for p in values.values() for r in p.values() for v in r.values()
            ):
                raise self.table.error(*doubt)
            found = {
                name: as_population(table, self._totals.get(name), percent=True in percent)
                for name, table in values.items()
            }
        except BadCell as error:
            raise self.table.error(self.table.line, error) from None
        if self._skipped:
            self.warnings.append(f"{self.table.path.name}: not read as alleles: {listed(self._skipped)}.")
        return found

    def _list(self) -> Iterator[tuple[str, str, str, str]]:
        header = self.table.header
        marker, allele = header.columns("marker")[0], header.columns("allele")[0]
        group, total, count = header.column("population"), header.column("total"), header.column("count")
        given = header.columns("frequency") or header.columns("count")
        if len(given) > 1:
            raise BadCell("several columns are headed as frequencies. Head each with its population's name.")
        columns = dict.fromkeys(given, self.population) or {i: clean(header.cells[i]) for i in header.free_columns()}
        for cells in self.table.rows():
            if all(is_missing(cells[index]) for index in columns):
                continue
            if is_total(cells[0]) or is_total(cells[marker]):
                self._skipped[f"line {self.table.line}"] = None
                continue
            name = read_marker(cells[marker])
            for index, population in columns.items():
                population = population if group is None or not given else clean(cells[group]) or population
                yield population, name, cells[allele], cells[index]
                if total is not None:
                    yield population, name, "N", cells[total]
                elif count not in (None, index) and count is not None and clean(cells[count]).isdecimal():
                    totals = self._totals.setdefault(population, {})
                    totals[name] = totals.get(name, 0) + float(clean(cells[count]))

    def _rows(self) -> Iterator[tuple[str, str, str, str]]:
        header = self.table.header
        marker, group = header.columns("marker")[0], header.column("population")
        columns = header.free_columns() + header.columns("total")
        columns += [index for index in header.columns("other") if folded(header.cells[index]) == "x"]
        for cells in self.table.rows():
            for index in columns:
                if not is_missing(cells[index]):
                    population = self.population if group is None else clean(cells[group])
                    yield population, read_marker(cells[marker]), header.cells[index], cells[index]

    def _columns(self) -> Iterator[tuple[str, str, str, str]]:
        header, titles = self.table.header, self.table.titles
        allele, group = header.column("allele") or 0, header.column("population")
        columns = [index for index in header.free_columns() if index != allele and not is_total(header.cells[index])]
        if titles and is_marker(titles[-1][0]) and not any(is_marker(header.cells[index]) for index in columns):
            yield from self._blocks(read_marker(titles[-1][0]))
            return
        markers = {index: read_marker(header.cells[index]) for index in columns}
        if twice := [marker for marker, count in Counter(markers.values()).items() if count > 1]:
            raise BadCell(f"there are two columns for {twice[0]}. Remove one.")
        unheaded = [index for index, cell in enumerate(header.cells) if index > allele and not clean(cell)]
        for cells in self.table.rows():
            if role(cells[allele])[0] == "allele":
                raise BadCell("a second table begins here, with other headings. Give it a sheet or a file of its own.")
            is_note = not re.search("[0-9]", cells[allele][:1] + "".join(cells[index] for index in columns))
            if is_note:
                continue
            if any(re.search("[1-9]", cells[index]) for index in unheaded):
                raise BadCell("a value stands in a column that has no heading. Head it with its marker.")
            population = self.population if group is None else clean(cells[group])
            for index, marker in markers.items():
                yield population, marker, cells[allele], cells[index]

    def _blocks(self, marker: str) -> Iterator[tuple[str, str, str, str]]:
        """STRidER's download: each marker's name, and under it a table with a column for each population."""
        populations = self.table.header.cells
        for line, cells in self.table.body:
            self.table.line = line
            if is_marker(cells[0]):
                marker = read_marker(cells[0])
            elif role(cells[0])[0] == "allele":
                populations = cells
            elif not all(map(is_missing, cells[len(populations) :])):
                raise BadCell("the row has more cells than its header. Head each column with its population.")
            else:
                for population, cell in zip(populations[1:], cells[1:], strict=False):
                    yield clean(population), marker, cells[0], cell
