"""The read counts of FDSTools, STRait Razor and the ForenSeq Universal Analysis Software (UAS).

Each sequence is an allele of its own. Where the file gives its length, the name begins with that, as in
`CE12_[AGAT]12`, so that a case can fall back on lengths.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ...case.sequences import bases, bracketed, stutter_products
from ...case.spelling import as_genotype, clean, folded, is_missing, is_sex_linked, read_allele, read_marker
from ...errors import BadCell, shown
from ..cells import Numbers
from ..limits import HEIGHT
from .contents import Sample
from .headings import RAZOR_ALLELE, Layout
from .tables import Table

LEAST_READS = 30
"""Of a marker's highest allele, for a genotype to be called from reads."""
NOISE, BALANCED = 0.1, 0.25
"""As parts of that allele's reads: under the first a sequence is noise, and from the second it can be the fellow."""
STUTTER, MOST_STUTTER = 0.25, 0.4
"""As parts of a parent's reads: under the first a product is stutter, and from the second an allele."""

_POOLED = ("othersequences", "sumbelowthreshold")
_UNNAMED = "<1"


class _Reads(NamedTuple):
    sample: str
    marker: str
    allele: str
    """Empty in a row that only shows that the marker was typed."""
    reads: float
    called: bool | None = None
    """None where the file calls no alleles."""


def sequence_name(length: str, sequence: str) -> str:
    """For an allele that a file gives by its length and by its bases, or by a bracketed name."""
    sequence = clean(sequence).upper()
    if not re.fullmatch(r"[0-9]{1,3}(\.[0-9])?", length):
        return length
    if re.fullmatch("[ACGT]+", sequence):
        return f"CE{length}_{bracketed(sequence)}"
    return name if bases(name := f"CE{length}_{sequence}") else sequence if bases(sequence) else length


def name_by_sequence(table: Table) -> Table:
    """A table with one column of lengths and one of sequences, with both in each allele's name."""
    (allele,), sequence = table.header.columns("allele"), table.header.sequence_column() or 0

    def named(cells: list[str]) -> list[str]:
        with suppress(BadCell, IndexError):
            return [*cells[:allele], sequence_name(read_allele(cells[allele]), cells[sequence]), *cells[allele + 1 :]]
        return cells

    return replace(table, body=((line, named(cells)) for line, cells in table.body))


class SequencingReader:
    """Reads one table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.warnings: list[str] = []
        self._numbers = Numbers()
        self._columns = {folded(cell): index for index, cell in enumerate(table.header.cells)}

    def read(self) -> list[Sample]:
        rows = {Layout.FDSTOOLS: self._fdstools, Layout.STRAIT_RAZOR: self._strait_razor, Layout.UAS: self._uas}
        by_sample: dict[str, list[_Reads]] = {}
        try:
            for row in rows[self.table.layout]():
                by_sample.setdefault(row.sample, []).append(row)
        except BadCell as error:
            raise self.table.error(self.table.line, error) from None
        if doubt := self._numbers.doubt():
            raise self.table.error(*doubt)
        return [_sample(name, found) for name, found in by_sample.items()]

    def _cell(self, cells: list[str], *headings: str) -> str:
        return next((clean(cells[self._columns[name]]) for name in headings if name in self._columns), "")

    def _count(self, *cells: str) -> float:
        counts = [self._numbers.read(cell, self.table.line, "number of reads") for cell in cells]
        if all(count is None for count in counts) or (total := sum(filter(None, counts))) > HEIGHT:
            raise BadCell("the sequence has no usable number of reads. Give it, or remove the row.")
        return total

    def _fdstools(self) -> Iterator[_Reads]:
        if "totalcorrected" in self._columns:
            self.warnings.append(
                f"{self.table.path.name}: the reads are those under 'total', not 'total_corrected', since the model "
                "accounts for stutter itself."
            )
        rows = [(self.table.line, cells) for cells in self.table.rows()]
        # A name that seqconvert put in a further column gives the length, which the sequence alone does not.
        named = (i for _, cells in rows for i, cell in enumerate(cells) if cell.startswith("CE") and bases(cell))
        column = next(named, self._columns["sequence"])
        flags = [re.split("[, ]+", self._cell(cells, "flags").lower()) for _, cells in rows]
        calls = any("allele" in own for own in flags)
        for (self.table.line, cells), own in zip(rows, flags, strict=True):
            sample = self._cell(cells, "sample", "samplename") or self.table.path.stem
            marker, text = self._cell(cells, "marker"), clean(cells[column])
            sex = re.fullmatch("AMEL(?:OGENIN)?([XY])", folded(marker).upper())
            marker = "AMEL" if sex else read_marker(marker)
            if folded(text) in (*_POOLED, "nodata"):
                yield _Reads(sample, marker, "", 0)
                continue
            # The variants of a marker that is no STR have spaces between them.
            allele = sex[1] if sex else _UNNAMED if text.startswith("CE-") else read_allele(_joined(text))
            if not allele:
                raise BadCell("the row has no sequence. Give it, or remove the row.")
            yield _Reads(
                sample, marker, allele, self._count(self._cell(cells, "total")), "allele" in own if calls else None
            )

    def _strait_razor(self) -> Iterator[_Reads]:
        """Its columns are fixed: MARKER:LENGTH, the bases' number, the sequence, and the reads of either strand."""
        seen: set[tuple[str, str]] = set()
        for line, cells in self.table.body:
            self.table.line = line
            if folded(cells[0]) == "locus":
                continue
            if not (label := RAZOR_ALLELE.fullmatch(clean(cells[0]))) or len(cells) < 4:
                raise BadCell(f"{shown(cells[0])} does not begin a row such as 'TH01:9.3, 39 bases, AATG..., 5, 7'.")
            marker, sequence = read_marker(label[1]), clean(cells[2]).upper()
            if folded(sequence) in _POOLED:
                yield _Reads(self.table.path.stem, marker, "", 0)
                continue
            if not re.fullmatch("[A-Z]*", sequence) or str(len(sequence)) != clean(cells[1]).split(" ")[0]:
                raise BadCell(f"the sequence does not have {shown(cells[1])}. Export the file again.")
            if (marker, sequence) in seen and not is_sex_linked(marker):
                raise BadCell(f"{marker} has this sequence twice, as where files were joined. Give one sample a file.")
            seen.add((marker, sequence))
            if marker == "AMEL":
                # Y is 6 bases longer, which is 1 or 6 repeats, as the configuration has it.
                allele = {"0": "X", "1": "Y", "6": "Y"}.get(label[2], "OL")
            elif not re.fullmatch("[ACGT]+", sequence):
                allele = "OL"
            elif marker.startswith("rs"):
                allele = sequence
            else:
                allele = _UNNAMED if "-" in label[2] else sequence_name(read_allele(label[2]), sequence)
            yield _Reads(self.table.path.stem, marker, allele, self._count(*cells[3:5]))

    def _uas(self) -> Iterator[_Reads]:
        titles = (row for row in self.table.titles if row[1:] and folded(row[0]) == "sample" and clean(row[1]))
        title = next((clean(row[1]) for row in titles), self.table.path.stem)
        rows = [(self.table.line, cells) for cells in self.table.rows()]
        # The genotypes stand above the reads in version 1, and beside them in version 2.
        beside = self._columns["locus"] > 0
        summary = {folded(r[0]): r[1] for r in ([cells for _, cells in rows] if beside else self.table.titles) if r[1:]}
        for self.table.line, cells in rows:
            if beside and not any(map(clean, cells[self._columns["locus"] :])):
                continue
            sample = self._cell(cells, "sample", "samplename", "sampleid") or title
            marker, call = read_marker(self._cell(cells, "locus")), read_allele(self._cell(cells, "allelename"))
            if call and (count := self._count(self._cell(cells, "reads"))):
                allele = sequence_name(call, self._cell(cells, "repeatsequence", "bracketedsequence"))
                yield _Reads(sample, marker, allele, count, folded(self._cell(cells, "typedallele")) == "yes")
            else:
                yield _Reads(sample, marker, "", 0, False)
            genotype = summary.get(folded(self._cell(cells, "locus")), "")
            if "*" in genotype or folded(genotype) == "inc":
                yield _Reads(sample, marker, "?", 0, True)


def _joined(text: str) -> str:
    return text if bases(text) or is_missing(text) else "_".join(text.split())


def _sample(name: str, rows: Iterable[_Reads]) -> Sample:
    sample, peaks = Sample(name), dict[str, dict[str, float]]()
    called: dict[str, list[str]] = {}
    has_calls = False
    for row in rows:
        counts, has_calls = peaks.setdefault(row.marker, {}), has_calls or row.called is not None
        if row.allele in (_UNNAMED, "OL"):
            sample.off_ladder.append((row.marker, row.allele, row.reads))
        elif row.allele and row.reads:
            counts[row.allele] = counts.get(row.allele, 0) + row.reads
        if row.called and row.allele not in called.setdefault(row.marker, []):
            called[row.marker].append(row.allele)
    if not has_calls:
        called = {marker: _call(counts) for marker, counts in peaks.items() if counts and not is_sex_linked(marker)}
    sample.peaks, sample.called_from_reads = peaks, not has_calls
    autosomal = [set(alleles) - {"?"} for marker, alleles in called.items() if not is_sex_linked(marker)]
    if called and sum(len(alleles) > 2 for alleles in autosomal) <= 1:
        sample.uncertain = [m for m, alleles in called.items() if {"?", "OL", _UNNAMED}.intersection(alleles)]
        sample.profile = {m: as_genotype(alleles) for m, alleles in called.items() if m not in sample.uncertain}
    return sample


def _call(reads: dict[str, float]) -> list[str]:
    """The sequences that are neither noise nor stutter, with ? where they leave the genotype in doubt."""
    top = max(reads.values())
    strong = {allele: count for allele, count in reads.items() if count >= NOISE * top}
    parents = dict.fromkeys(strong, 0.0)
    for parent, count in strong.items():
        for product in stutter_products(parent, strong):
            parents[product.name] += count * (product.change == -1)
    alleles = [allele for allele, count in strong.items() if count >= STUTTER * parents[allele]]
    sure = all(strong[allele] >= max(BALANCED * top, MOST_STUTTER * parents[allele]) for allele in alleles)
    if top < LEAST_READS:
        return ["?"]
    return alleles + ["?"] * (not sure or len(alleles) > 2)


def whole_samples(sheets: Iterable[Sample]) -> list[Sample]:
    """A UAS report has a sheet for each kind of marker. Only STRs can show a mixture, and they come first."""
    found: list[Sample] = []
    for part in sheets:
        whole = next((sample for sample in reversed(found) if sample.name == part.name), None)
        # A SNP may be on two sheets. With other reads, it is another run.
        if not whole or not whole.peaks or any(whole.peaks.get(m, row) != row for m, row in (part.peaks or {}).items()):
            found.append(part)
            continue
        whole.peaks |= part.peaks or {}
        whole.profile = whole.profile and whole.profile | (part.profile or {})
        whole.off_ladder += part.off_ladder
        whole.uncertain += part.uncertain
    return found
