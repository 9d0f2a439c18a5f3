"""Which columns of a table hold the calls of which marker, or of which person."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest

from ...case.markers import marker_name
from ...case.spelling import (
    clean,
    folded,
    is_missing,
    is_str,
    plain_number,
    read_allele,
    read_alleles,
    read_marker,
    split_cell,
)
from ...errors import BadCell, shown
from ..cells import Numbers
from .headings import Layout, holds_genotypes, marker_heading, role
from .samples import Calls
from .tables import Table


@dataclass
class Columns:
    """Where a row has the calls of one marker, or of one person."""

    alleles: list[int] = field(default_factory=list)
    heights: list[int] = field(default_factory=list)
    reads: bool = False
    """Whether the heights are reads from sequencing."""
    sequence: int | None = None

    def read(self, cells: list[str], line: int, marker: str, numbers: Numbers, block: int = 0) -> Calls:
        if not self.heights:
            return Calls(line, marker, profile_calls([cells[index] for index in self.alleles], marker), None, block)
        alleles, heights, what = [], [], f"height at {marker}"
        for a, h in zip(self.alleles, self.heights, strict=True):
            if cells[a] or cells[h]:
                if len(self.alleles) == 1 and _is_list(cells[a], cells[h]):
                    pairs = list(zip_longest(split_cell(cells[a]), split_cell(cells[h]), fillvalue=""))
                    alleles = [read_allele(allele) for allele, _ in pairs]
                    heights = [numbers.read(height, line, what) for _, height in pairs]
                    break
                allele, height = read_allele(cells[a]), numbers.read(cells[h], line, what)
                if allele or height is not None:
                    alleles.append(allele)
                    heights.append(height)
        sequence = clean(cells[self.sequence]).upper() if self.sequence is not None and len(alleles) == 1 else ""
        return Calls(line, marker, alleles, heights, block, [sequence] * len(alleles) if self.reads else None)


def _is_list(alleles: str, heights: str) -> bool:
    return len(split_cell(alleles)) > 1 and not re.fullmatch(r"\s*[0-9]+,([0-4]0*|[0-3]9{5}.*|.0{5}.*)\s*", alleles)


def profile_calls(cells: Sequence[str], marker: str) -> tuple[str, ...]:
    """The alleles of a genotype that has one cell, or a cell for each allele."""
    calls = read_alleles(cells[0], marker) if len(cells) == 1 else tuple(map(read_allele, cells))
    given = tuple(filter(None, calls))
    # A homozygote leaves the second place empty. An empty first place is an allele that is not known.
    return (*given, "?") if len(given) == 1 and not calls[0] and is_str(marker) else given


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
    return Columns(alleles, heights, table.header.counts_reads(), table.header.sequence_column())


def _stem(heading: str) -> str:
    """victim for victim_2, victim (b) or victim allele 1."""
    return re.sub(r"(?i)[\s_.(\[-]+(allele[\s_.]*)?[1-4ab][)\]]?$", "", clean(heading)[:1000])


def _holds_alleles(table: Table, column: int) -> bool:
    calls = [clean(row[column]) for row in table.first_rows if not is_missing(row[column])]
    return bool(calls) and all(re.fullmatch(r"[0-9]{1,2}([.,][0-9])?|[A-Z]|[ACGT][ACGT:]+", call) for call in calls)


def _unfamiliar_marker(table: Table, index: int) -> str | None:
    """The marker of a column whose heading is no known marker's, where its cells and its neighbours show it is one."""
    cells = [*table.header.cells, "?"]
    stem = _stem(cells[index])
    twinned = any(_stem(cell) == stem for cell in (cells[index - 1], cells[index + 1]))
    paired = twinned or role(cells[index + 1])[0] == "height" or not clean(cells[index + 1])
    if folded(stem) and holds_genotypes(table.first_rows, index):
        return read_marker(cells[index])
    if folded(stem) and paired and _holds_alleles(table, index):
        return read_marker(stem if twinned else cells[index])
    return None


def marker_columns(table: Table) -> tuple[dict[str, Columns], list[str]]:
    """For a table with a row for each sample: the columns of each marker, and others that look like alleles."""
    cells, names = table.header.cells, name_column(table)
    groups: dict[str, Columns] = {}
    unread, current = [], None
    for index, heading in enumerate(cells):
        meaning, found = role(heading)[0], marker_heading(heading)
        if not clean(heading):
            second = index and clean(cells[index - 1]) and not holds_genotypes(table.first_rows, index - 1)
            if current and (second or not all(is_missing(row[index]) for row in table.first_rows)):
                current.alleles.append(index)
            continue
        if not found and not meaning and index != names:
            stem = marker_name(_stem(heading))
            twin: str | None = stem if current and groups.get(stem) is current else None
            if marker := _unfamiliar_marker(table, index) or twin:
                found = marker, "allele"
            elif _holds_alleles(table, index):
                unread.append(clean(heading))
        if found:
            current, meaning = groups.setdefault(found[0], Columns()), found[1]
        if current and meaning in ("allele", "height"):
            (current.alleles if meaning == "allele" else current.heights).append(index)
        elif meaning != "other":
            current = None
    has_heights = any(group.heights for group in groups.values()) or bool(table.header.columns("height"))
    for marker, group in groups.items():
        while group.heights and len(group.alleles) > len(group.heights) and not clean(cells[group.alleles[-1]]):
            group.alleles.pop()
        if not group.alleles or (has_heights and len(group.heights) != len(group.alleles)):
            raise table.error(
                table.header_line,
                f"the allele and height columns of {marker} do not pair off. Put a Height after each.",
            )
    if not groups:
        raise table.error(table.header_line, "no column is headed by a marker. Head each with one, such as TH01.")
    return groups, unread


def name_column(table: Table) -> int | None:
    """The column of the samples' names: the one so headed, or else a first column that has no other use."""
    column = table.header.column("sample")
    if column is None and table.layout is Layout.SAMPLE_ROWS and not marker_heading(table.header.cells[0]):
        return 0
    return column


def person_columns(table: Table) -> list[tuple[str, Columns]]:
    people: list[tuple[str, Columns]] = []
    cells = table.header.cells
    for index, heading in enumerate(cells):
        twinned = heading in (*cells[index - 1 : index], *cells[index + 1 : index + 2]) or holds_genotypes(
            table.first_rows, index
        )
        if index == table.header.column("marker") or (role(heading)[0] in ("other", "total") and not twinned):
            continue
        if people and people[-1][1].alleles[-1] == index - 1 and not holds_genotypes(table.first_rows, index - 1):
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
        if len(columns.alleles) == 1 and calls and not holds_genotypes(table.first_rows, columns.alleles[0]):
            raise table.error(
                table.header_line,
                f"the column {shown(name)} does not hold genotypes. Give each person two columns under one name, "
                "or one with cells such as 14,18; or head the columns Allele 1, Allele 2, Height 1, Height 2.",
            )
    return people


def kit_clues(table: Table) -> tuple[dict[str, str], dict[tuple[str, str], float]]:
    """From the first rows of an export: each marker's dye, and some fragment sizes by marker and allele."""
    keys = [re.sub(r"[^a-z]", "", cell.lower()) for cell in table.header.cells]
    dyes: dict[str, str] = {}
    sizes: dict[tuple[str, str], float] = {}
    if (column := table.header.column("marker")) is None:
        return dyes, sizes
    size_columns = [index for index, key in enumerate(keys) if key == "size"]
    for cells in table.first_rows:
        with suppress(BadCell):
            marker = read_marker(cells[column])
            if "dye" in keys and clean(cells[keys.index("dye")])[:1].isalpha():
                dyes[marker] = clean(cells[keys.index("dye")])[0].lower()
            for allele, size in zip(table.header.columns("allele"), size_columns, strict=False):
                if value := plain_number(clean(cells[size]).replace(",", ".")):
                    sizes[marker, read_allele(cells[allele])] = value
    return dyes, sizes
