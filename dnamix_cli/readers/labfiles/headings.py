"""What the headings of a table mean, and which layout they make."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property, lru_cache

from ...case.markers import is_short
from ...case.sequences import is_sequence
from ...case.spelling import clean, folded, is_marker, is_missing, read_marker

_SAMPLE = (
    *("samplename", "sampleid", "sample", "specimenid", "specimenname", "specimen", "samplenumber", "sampleno"),
    *("profileid", "profilename", "profile", "personid", "person", "individual", "reference", "name", "id"),
    *("samplefile", "samplefilename", "filename", "file", "sampleinfo"),
)
"""The best heading first."""
_READS = "reads|readcount|coverage|totalreads|readdepth|sequencetotalcount"
_ROLES = {
    "marker": "markers?|markername|locus|locusname|loci|system|str",
    "allele": "allele?s?|allelename|allelecall|allelevalue|ceallele|genotype|call",
    "height": "(peak|allele)?heights?(rfu)?|rfus?|ht|" + _READS,
    "frequency": "(allele|relative)?freq(uency|uencies|s)?|proportion|probability|percent(age)?",
    "count": "(allele)?counts?|observed|observations",
    "total": "2?n|samplesize",
    "population": "pop(ulation)?(name|group)?|ethnicity|ethnicgroup|database",
    "type": "sampletype|specimencategory",
    "other": "(peak)?(size|area)(bp)?|bp|dye|colou?r|datapoint|panel|kit|(allele)?comments?|remarks?|notes?|mutation"
    "|run(name)?|gq|ado|ud|ae|os|bin|phr|lph|spu|an|bd|cc|ovl|quality|score|flags?|x|unnamed|index|row|date|sex|lus",
}
_NUMBERED = (
    "size",
    "area",
    "peaksize",
    "peakarea",
    "datapoint",
    "mutation",
    "comment",
    "allelecomment",
    "ud",
    "unnamed",
)
_ALLELE_STAND_INS = ("haplotype", "microhaplotype", "variant", "base", "nucleotide", "repeats", "sequence")
"""What may head the alleles of a table that has no column headed Allele, the best first."""
_SHORT = {"a": "allele", "al": "allele", "h": "height", "s": "size"}
RAZOR_ALLELE = re.compile(r"([^:]+):(-?[0-9]+(?:\.-?[0-9]+)?)")


class Layout(Enum):
    MARKER_ROWS = "a row for each sample and marker"
    ALLELE_ROWS = "a row for each allele"
    SAMPLE_ROWS = "a row for each sample"
    PERSON_COLUMNS = "columns for each person"
    FREQUENCY_LIST = "frequencies, a row for each marker and allele"
    FREQUENCY_COLUMNS = "frequencies, a column for each marker"
    FREQUENCY_ROWS = "frequencies, a row for each marker"
    FREQUENCY_BLOCKS = "frequencies, a block for each marker"
    KIT_TABLE = "a table of kits"
    FDSTOOLS = "reads, as from FDSTools"
    STRAIT_RAZOR = "reads, as from STRait Razor"
    UAS = "reads, as from ForenSeq UAS"


@lru_cache(maxsize=4096)
def role(heading: str) -> tuple[str, int | None]:
    """("height", 3) for Height 3, Height#3 or Allele 3 Height; ("", None) for a heading with no fixed meaning."""
    key = folded(heading)
    if key in _SAMPLE:
        return "sample", _SAMPLE.index(key)
    if key == "2n":
        return "total", None
    parts = re.fullmatch(r"([a-z]*)([0-9]{1,4})?([a-z]*)", key)
    if parts is None:
        return "", None
    word, number = parts[1] + parts[3], int(parts[2]) if parts[2] else None
    for name, pattern in _ROLES.items():
        if re.fullmatch(pattern, word) and (number is None or name in ("allele", "height") or word in _NUMBERED):
            return name, number
    return "", None


def spelt_out(cells: Sequence[str]) -> list[str]:
    """Haplotype as Allele, and A1, A2, H1, H2 as Allele 1 and so on. Unless those count from 1, they are people."""
    keys = [folded(cell).rstrip("0123456789") for cell in cells]
    word = next((word for word in _ALLELE_STAND_INS if word in keys), None)
    if word and not Header(cells).columns("allele") and (Header(cells).columns("marker") or keys[0] == word):
        return [f"Allele {folded(c)[len(word) :]}" if key == word else c for key, c in zip(keys, cells, strict=True)]
    short = [re.fullmatch(r"(a|al|h|s)([0-9]{1,3})", folded(cell)) for cell in cells]
    numbers = sorted(int(match[2]) for match in short if match and _SHORT[match[1]] == "allele")
    if len(numbers) < 2 or numbers != list(range(1, len(numbers) + 1)):
        return list(cells)
    return [f"{_SHORT[match[1]]} {match[2]}" if match else cell for match, cell in zip(short, cells, strict=True)]


@lru_cache(maxsize=4096)
def marker_heading(heading: str) -> tuple[str, str] | None:
    """The marker and the role of a heading such as TH01, TH01_2, TH01 (b) or TH01 Height 1."""
    suffix = r"[\s_.(\[-]+(?:(allele|height|size|area|rfu|h|a)[\s_.#]*)?([1-9]|[12][0-9]|[abcd])?[)\]]?"
    if (parts := re.fullmatch(f"(.+?){suffix}", clean(heading)[:80], re.IGNORECASE)) and is_marker(parts[1]):
        kind = {"height": "height", "rfu": "height", "h": "height", "size": "other", "area": "other"}
        return read_marker(parts[1]), kind.get((parts[2] or "").lower(), "allele")
    return (read_marker(heading), "allele") if is_marker(heading) else None


@dataclass(frozen=True)
class Header:
    cells: Sequence[str]

    @cached_property
    def _by_role(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index, cell in enumerate(self.cells):
            found.setdefault(role(cell)[0], []).append(index)
        return found

    def columns(self, name: str) -> list[int]:
        return list(self._by_role.get(name, ()))

    def column(self, name: str) -> int | None:
        """The best column for the role: Sample Name comes before Sample File."""
        return min(self.columns(name), key=lambda index: role(self.cells[index])[1] or 0, default=None)

    def run_column(self) -> int | None:
        """The Sample File beside a Sample Name, which tells two samples of one name apart."""
        others = (index for index in self.columns("sample") if index != self.column("sample"))
        return next((index for index in others if "file" in folded(self.cells[index])), None)

    def sequence_column(self) -> int | None:
        """The sequences that stand beside alleles named by their length."""
        keys = {index: folded(self.cells[index]) for index in self.free_columns()}
        found = [i for i, key in keys.items() if re.fullmatch(r".*(seq|sequence|bracketed\w*|haplotype)|lusplus", key)]
        return max(found, key=lambda index: "bracket" not in keys[index], default=None)

    def counts_reads(self) -> bool:
        """Whether the heights are from sequencing, where two alleles of one length are counted separately."""
        headings = (re.sub("[0-9]", "", folded(self.cells[index])) for index in self.columns("height"))
        return self.sequence_column() is not None or any(re.fullmatch(_READS, heading) for heading in headings)

    def allele_columns(self) -> list[int]:
        """Where the headings are alleles, X and CC are two of them, and not columns to pass over."""
        return self.free_columns() + [
            index for index in self.columns("other") if are_alleles([self.cells[index].upper()])
        ]

    def free_columns(self) -> list[int]:
        """Those with a heading that is the user's own: a person, a population or a marker."""
        return [index for index in self.columns("") if clean(self.cells[index])]


def sequencing_layout(cells: Sequence[str]) -> Layout | None:
    """That of a table whose header this is. STRait Razor seldom writes one, and is known by its rows."""
    keys = list(map(folded, cells))
    if len(cells) > 3 and RAZOR_ALLELE.fullmatch(clean(cells[0])) and re.fullmatch("[0-9]+bases", keys[1]):
        return Layout.STRAIT_RAZOR
    if {"marker", "sequence", "total"} <= set(keys):
        return Layout.FDSTOOLS
    return Layout.UAS if {"locus", "allelename", "typedallele", "reads"} <= set(keys) else None


def recognise(header: Header, below: Sequence[Sequence[str]]) -> Layout | None:
    """The layout of a table that has this header and begins with these rows. None if it is no header."""
    alleles, marker = header.columns("allele"), header.column("marker")
    named = [index for index, cell in enumerate(header.cells) if marker_heading(cell)]
    # Beside a column of markers, D1 and D2 are people or populations.
    if marker is not None and all(_may_be_name(header.cells[index], marker, below) for index in named):
        keys = set(map(folded, header.cells))
        if (
            alleles
            and {"size", "repeat"} <= keys
            and keys & {"color", "colour", "dye"}
            and not header.columns("height")
        ):
            return Layout.KIT_TABLE
        free = [header.cells[index] for index in header.free_columns()]
        if len(alleles) > 1 or (alleles and role(header.cells[alleles[0]])[1] is not None):
            return Layout.MARKER_ROWS
        if alleles:
            if header.columns("height") or (header.columns("sample") and not header.columns("frequency")):
                return Layout.ALLELE_ROWS
            if header.columns("frequency") or header.columns("count"):
                return Layout.FREQUENCY_LIST
            return Layout.FREQUENCY_LIST if _hold_frequencies(header.free_columns(), below) else Layout.ALLELE_ROWS
        columns = header.allele_columns()
        short = all(len(header.cells[index]) < 4 or are_alleles([header.cells[index]]) for index in columns)
        if len(columns) > 1 and short and _are_fractions(below[:2], columns):
            return Layout.FREQUENCY_ROWS
        if free and not header.columns("height") and any(is_marker(row[marker]) for row in below if row[marker:]):
            first = header.free_columns()[0]
            twin = clean(header.cells[first + 1]) if header.cells[first + 1 :] else "?"
            paired = twin in ("", clean(free[0])) or all(holds_genotypes(below, i) for i in header.free_columns())
            return Layout.FREQUENCY_ROWS if are_alleles(free) and not paired else Layout.PERSON_COLUMNS
        return None
    if named and alleles and not header.columns("sample") and not header.columns("height"):
        return Layout.FREQUENCY_COLUMNS
    if alleles[:1] and alleles[0] < min(header.free_columns(), default=0) and not header.columns("sample"):
        if any(are_alleles(row[alleles[0] : alleles[0] + 1]) for row in below[:3]) or _are_fractions(
            below[:2], header.free_columns()
        ):
            return None if header.columns("height") else Layout.FREQUENCY_COLUMNS
        return None
    if named and not header.columns("sample") and named[0] == 1:
        body = (row for row in below if not any(map(is_marker, row[1:2])))
        labels = [row[0] for row in body if clean(row[0]) and role(row[0])[0] not in ("allele", "total")]
        if are_alleles(labels[:5]) and _sparse_or_small(below) and not header.columns("height"):
            return Layout.FREQUENCY_COLUMNS
    if named and (header.columns("sample") or len({marker_heading(header.cells[index]) for index in named}) > 1):
        return Layout.SAMPLE_ROWS
    if (
        header.columns("sample")
        and below
        and any(holds_genotypes(below, index) for index in header.free_columns()[:50])
    ):
        return Layout.SAMPLE_ROWS
    return None


def _may_be_name(heading: str, marker_column: int, below: Sequence[Sequence[str]]) -> bool:
    found = marker_heading(heading)
    labels = [row[marker_column] for row in below if row[marker_column:]]
    return found is not None and is_short(found[0]) and not any(are_alleles([label]) for label in labels)


def holds_genotypes(rows: Sequence[Sequence[str]], column: int) -> bool:
    """Whether a column has cells such as 14,18, and not single alleles such as 9,3."""
    cells = [clean(row[column]) for row in rows if column < len(row) and not is_missing(row[column])]
    allele = r"([0-9]{1,2}(\.[0-9])?(_[0-9_.]+)?|[A-Z]|[ACGT][ACGT:]+)"
    pairs = [cell for cell in cells if re.fullmatch(rf"{allele} ?[,/;| ] ?{allele}", cell)]
    pairs += [
        c for c in cells if len(genes := re.split("[,/;|]", c)) == 2 and all(map(is_sequence, genes)) and c not in pairs
    ]
    return sum(not re.fullmatch(r"[0-9]+,[0-4]0*", cell) for cell in pairs) > len(cells) / 3


def are_alleles(cells: Sequence[str]) -> bool:
    allele = r"[<>]?[0-9]+([.,_][0-9]+)*|[XY]|[ACGT]([:,-]?[ACGT])*"
    return bool(cells) and all(re.fullmatch(allele, clean(cell)) or is_sequence(cell) for cell in cells)


def _are_fractions(rows: Sequence[Sequence[str]], columns: Sequence[int]) -> bool:
    cells = {clean(row[i]) for row in rows for i in columns if i < len(row) and not is_missing(row[i])} - {"0", "1"}
    return bool(cells) and all(re.fullmatch(r"[01]?[.,][0-9]+|[0-9.,]+([eE]-[0-9]+|%)", cell) for cell in cells)


def _sparse_or_small(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the body is one of frequencies or counts, and not of genotypes."""
    cells = [clean(cell) for row in rows for cell in row[1:]]
    fractions = sum(re.fullmatch(r"0?[.,][0-9]+|.*[eE]-[0-9]+|.*%", cell) is not None for cell in cells)
    return fractions > 0 or sum(cell in ("", "0", "NA") for cell in cells) > len(cells) / 2


def _hold_frequencies(columns: Sequence[int], rows: Sequence[Sequence[str]]) -> bool:
    """Whether the columns are populations, and not people with 0, 1 or 2 copies of each allele."""
    cells = {clean(row[index]) for row in rows for index in columns if index < len(row)}
    numbers = {cell for cell in cells if re.fullmatch(r"[0-9.,]+([eE]-?[0-9]+)?%?", cell)}
    return any(not re.fullmatch(r"[0-3]([.,]0+)?", cell) for cell in numbers)
