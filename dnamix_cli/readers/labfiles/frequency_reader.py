"""The populations in a table of frequencies, in each layout."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from ...case.sequences import is_sequence
from ...case.spelling import clean, folded, is_marker, is_missing, is_str, read_marker
from ...errors import BadCell, listed, shown
from ..cells import Numbers, is_total
from .contents import Population
from .frequency_blocks import Blocks, Entry, filled, has_values, title_of
from .frequency_tables import Values, add_frequency, as_population
from .headings import Header, Layout, are_alleles, role, spelt_out
from .tables import Table

_PEOPLE = re.compile(r"(n|(number|no)of)(individuals|people|persons)")
_GENES = re.compile(r"2n|(n|(number|no)of)(alleles|genes|chromosomes)")
_TOTAL = re.compile(r"n|nsamples|samplesize|size")
_STATISTIC = re.compile(
    r"total|sum|52n|h[oe]|h(obs|exp)|hets?|p[dem]|mp|pic|t?pi|hwe|p|pvalue|min(imum)?(allele)?(freq\w*)?|maf"
    r"|.*(zygo|power|probab|equilib).*"
)


def _is_statistic(label: str, marker: str) -> bool:
    """Whether a row is one such as He or PIC. At an STR, any word is, but for the class of the remaining alleles."""
    if is_sequence(label):
        return False
    is_word = is_str(marker) and label.isalpha() and label not in ("other", "others", "rare", "rest", "silent")
    return is_word or (marker, label) in (("AMEL", "xx"), ("AMEL", "xy")) or _STATISTIC.fullmatch(label) is not None


@dataclass
class _Part:
    """What one of the stacked tables says of one population."""

    values: Values = field(default_factory=dict)
    totals: dict[str, float] = field(default_factory=dict)
    """People or genes."""
    genes: dict[str, int] = field(default_factory=dict)

    def rivals(self, other: "_Part") -> bool:
        """Whether both give the same allele, or more than a whole marker between them."""
        return any(
            row.keys() & other.values[marker].keys()
            or 1.1 < sum(row.values()) + sum(other.values[marker].values()) < 2.2
            for marker, row in self.values.items()
            if marker in other.values
        )

    def add(self, other: "_Part") -> None:
        for marker, row in other.values.items():
            self.values.setdefault(marker, {}).update(row)
        self.totals |= other.totals
        self.genes |= other.genes


def _are_populations(parts: dict[tuple[str, str], _Part]) -> bool:
    """Whether the titles name populations, and are not notes or captions within one table."""
    pairs = [(parts[a], parts[b]) for a, b in combinations(parts, 2) if a[1] == b[1]]
    if any(first.rivals(second) for first, second in pairs):
        return True
    titles = {title for title, _ in parts}
    continued = any(first.values.keys() & second.values.keys() for first, second in pairs)
    return (
        len(titles) > 1 and all(titles) and not continued and not re.search(r"(?i)\bcont(inued|d?\b)", " ".join(titles))
    )


class FrequencyReader:
    """Reads one table, with any others that are stacked under it."""

    def __init__(self, table: Table, population: str) -> None:
        self.table = table
        self.population = population
        self.warnings: list[str] = []
        self._parts: dict[tuple[str, str], _Part] = {}
        self._skipped: dict[str, None] = {}
        self._title = title_of(table.titles[-1]) if table.titles else ""
        self._header = table.header
        self._above: dict[str, str] = {}
        self._sequence = ""
        """That of the row being read, where the table gives sequences beside their lengths."""

    def read(self) -> dict[str, Population]:
        try:
            percent = self._gather()
            self.table.line = self.table.header_line
            found = {}
            for name, part in self._named().items():
                found[name] = population = as_population(part.values, part.totals, percent=percent)
                population.genes = {
                    m: n for m, n in part.genes.items() if m in population.frequencies
                } | population.genes
                if all(sum(row.values()) == 100 for row in part.values.values()) and not (percent or part.totals):
                    self._warn(
                        "whole numbers that sum to 100 were taken as counts of 100 genes" * bool(population.genes)
                    )
        except BadCell as error:
            raise self.table.error(self.table.line, error) from None
        if self._skipped:
            self._warn(f"not read as alleles: {listed(self._skipped)}")
        return found

    def _warn(self, text: str) -> None:
        if text and (warning := f"{self.table.path.name}: {text}.") not in self.warnings:
            self.warnings.append(warning)

    def _gather(self) -> bool:
        """Returns whether the values are written as percentages."""
        entries = {
            Layout.FREQUENCY_LIST: self._list,
            Layout.FREQUENCY_ROWS: self._rows,
            Layout.FREQUENCY_BLOCKS: lambda: Blocks().entries(self._lines()),
        }.get(self.table.layout, self._columns)
        numbers, percent, sequences = Numbers(), set(), set()
        for title, population, marker, label, cell in entries():
            if is_missing(cell):
                continue
            part, key = self._parts.setdefault((title, population), _Part()), folded(label)
            # At a marker whose alleles are letters, N may be one of them.
            is_size = _TOTAL.fullmatch(key) and (is_str(marker) or not re.match(r"0?[.,]", clean(cell)))
            if is_size or _PEOPLE.fullmatch(key) or _GENES.fullmatch(key):
                total = Numbers().read(re.sub(r"[.,](?=[0-9]{3}$)", "", cell), self.table.line, "sample size") or 0
                if is_size:
                    part.totals[marker] = total
                elif 1 <= total < 1e12:
                    part.genes[marker] = round(total) * (2 if _PEOPLE.fullmatch(key) else 1)
            elif _is_statistic(key, marker):
                self._skipped[clean(label)] = None
            elif value := numbers.read(
                cell.replace("%", "") if "%" in cell else cell, self.table.line, f"frequency at {marker}"
            ):
                percent.add("%" in cell)
                row, sequence = part.values.setdefault(marker, {}), (title, population, marker, label, self._sequence)
                before = len(row)
                if self._sequence and sequence in sequences:
                    raise BadCell(f"a sequence of allele {clean(label)} of {marker} is given twice. Remove one.")
                add_frequency(row, marker, label, value, summed=bool(self._sequence))
                if self._sequence:
                    sequences.add(sequence)
                    self._warn("the frequencies of sequences of one length were added up" * (len(row) == before))
        if len(percent) > 1:
            raise BadCell("some values are percentages and some are not. Write them all in one way.")
        rows = (row for part in self._parts.values() for row in part.values.values())
        if (doubt := numbers.doubt()) and any(value.is_integer() for row in rows for value in row.values()):
            raise self.table.error(*doubt)
        return True in percent

    def _named(self) -> dict[str, _Part]:
        filled_parts = {key: part for key, part in self._parts.items() if part.values}
        if len({title for title, _ in filled_parts}) > 1000:
            raise BadCell("there are over 1000 tables here. Keep those that you need.")
        apart = len({title for title, _ in filled_parts}) > 1 and _are_populations(filled_parts)
        if not apart and len(titles := dict.fromkeys(title for title, _ in filled_parts)) > 1:
            self._warn(f"the rows under {listed(map(shown, list(titles)[1:]))} were taken to go on from those above")
        named: dict[str, _Part] = {}
        for (title, population), part in self._parts.items():
            name = " ".join(filter(None, (title * apart, population))) or self.population
            if name in named and named[name].rivals(part):
                raise BadCell(f"two tables are for the population {shown(name)}. Rename one.")
            named.setdefault(name, _Part()).add(part)
        return {name: part for name, part in named.items() if part.values}

    def _lines(self) -> Iterator[list[str]]:
        for line, cells in self.table.body:
            self.table.line = line
            yield cells

    def _is_header(self, cells: list[str]) -> bool:
        if len(filled(cells)) < 2:
            return False
        if self.table.layout is Layout.FREQUENCY_COLUMNS:
            return any(map(is_marker, cells[1:])) or (
                not has_values(cells) and bool(Header(spelt_out(cells)).columns("allele"))
            )
        return any(role(cell)[0] == "marker" for cell in cells)

    def _is_title(self, cells: list[str]) -> bool:
        words = filled(cells)
        if not words or has_values(cells) or any(map(is_marker, words)) or are_alleles(words[:1]):
            return False
        if len(words) == 1:
            return role(words[0])[0] != "allele" and words[0] not in self._above.values()
        # A row of a list may lack its value, and a value may be mistyped.
        return not any(are_alleles([word]) or re.search(r"[0-9][.,][0-9]", word) for word in words[1:])

    def _stacked_rows(self) -> Iterator[list[str]]:
        """The rows of values. While one is read, `_title` and `_header` are those above it."""
        corner = self._corner(self.table.header.cells)
        self._title = self._title or corner
        lone = ""
        for cells in self._lines():
            # Above a header, even A or 2019 is a title.
            above, lone = lone, title_of(cells) if len(filled(cells)) == 1 and are_alleles(filled(cells)) else ""
            if self._is_header(cells):
                self._title = above if above.isalpha() or len(above) == 4 and above.isdecimal() else self._title
                self._header, self._above = Header(spelt_out(cells)), {}
                if (other := self._corner(cells)) != corner:
                    self._title = corner = other or self._title
                continue
            width = len(self._header.cells)
            if self._is_title(cells):
                self._title = title_of(cells)
            elif not all(map(is_missing, cells[width:])):
                raise BadCell(
                    f"the row has more cells than the header's {width}. Give every column a heading, "
                    "and put quotes round a name or a decimal that contains the separator."
                )
            else:
                yield cells + [""] * (width - len(cells))

    def _corner(self, header: Sequence[str]) -> str:
        """The name that stands over the alleles, where the header has no heading for them."""
        is_free = self.table.layout is Layout.FREQUENCY_COLUMNS and not Header(header).columns("allele")
        return title_of(header[:1]) if is_free and not role(header[0])[0] else ""

    def _column(self, name: str) -> int:
        if (index := self._header.column(name)) is None:
            raise BadCell(f"the header above has no column for the {name}. Head every table like the first.")
        return index

    def _carried(self, cells: list[str], name: str) -> str:
        """A marker or a population, which may be written only on the first of its rows."""
        if (index := self._header.column(name)) is not None and clean(cells[index]):
            self._above[name] = clean(cells[index])
        return self._above.get(name, "")

    def _entry(self, cells: list[str], marker: str, label: str, cell: str, population: str = "") -> Entry:
        group = self._carried(cells, "population")
        return Entry("" if group else self._title, " ".join(filter(None, (group, population))), marker, label, cell)

    def _list(self) -> Iterator[Entry]:
        counts: dict[tuple[str, str, str], list[tuple[str, float]]] = {}
        for cells in self._stacked_rows():
            header, marker, allele = self._header, self._column("marker"), self._column("allele")
            total, count, sequence = header.column("total"), header.column("count"), header.sequence_column()
            given = header.columns("frequency") or header.columns("count")
            if len(given) > 1:
                raise BadCell("several columns are headed as frequencies. Head each with its population's name.")
            columns = dict.fromkeys(given, "") or {
                i: clean(header.cells[i]) for i in header.free_columns() if i != sequence
            }
            if is_total(cells[0]) or is_total(cells[marker]):
                self._skipped[f"line {self.table.line}"] = None
                continue
            name, _ = self._carried(cells, "marker"), self._carried(cells, "population")
            self._sequence = "" if sequence is None else clean(cells[sequence])
            for index, population in columns.items():
                if not is_missing(cells[index]):
                    yield (entry := self._entry(cells, read_marker(name), cells[allele], cells[index], population))
                    if total is not None:
                        yield entry._replace(label=header.cells[total], cell=cells[total])
                    elif (
                        count is not None
                        and count != index
                        and clean(cells[count]).isdecimal()
                        and not is_total(entry.label)
                    ):
                        counts.setdefault(entry[:3], []).append((entry.cell, float(clean(cells[count]))))
        for (title, population, name), rows in counts.items():
            # One count beside several frequencies is that of the whole marker.
            whole = len({number for _, number in rows}) == 1 < len({cell for cell, _ in rows})
            self._parts[title, population].totals[name] = math.fsum(n for _, n in rows[: 1 if whole else None])

    def _rows(self) -> Iterator[Entry]:
        for cells in self._stacked_rows():
            header, marker = self._header, self._column("marker")
            for index in header.allele_columns() + header.columns("total"):
                if not is_missing(cells[index]):
                    yield self._entry(cells, read_marker(cells[marker]), header.cells[index], cells[index])

    def _columns(self) -> Iterator[Entry]:
        header = None
        for cells in self._stacked_rows():
            if header is not self._header:
                header = self._header
                allele, total = header.column("allele") or 0, header.column("total")
                columns = [i for i in header.free_columns() if i != allele and not is_total(header.cells[i])]
                markers = {index: read_marker(header.cells[index]) for index in columns}
                if twice := [marker for marker, count in Counter(markers.values()).items() if count > 1]:
                    self.table.line = self.table.header_line if header is self.table.header else self.table.line
                    raise BadCell(f"there are two columns for {twice[0]}. Remove one.")
                unheaded = [index for index, cell in enumerate(header.cells) if index > allele and not clean(cell)]
            self._carried(cells, "population")
            if not re.search("[0-9]", cells[allele][:1] + "".join(cells[index] for index in columns)):
                continue
            if any(re.search("[1-9]", cells[index]) for index in unheaded):
                raise BadCell("a value stands in a column that has no heading. Head it with its marker.")
            for index, marker in markers.items():
                yield (entry := self._entry(cells, marker, cells[allele], cells[index]))
                if total is not None and not is_missing(cells[index]):
                    yield entry._replace(label=header.cells[total], cell=cells[total])
