"""Allele frequencies: from frequencies, percentages or counts, or counted from genotypes."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping

from ...case.spelling import is_off_ladder, is_sex_linked, read_allele
from ...errors import BadCell, shown
from .contents import DEFAULT_POPULATION, Population, Sample

Values = dict[str, dict[str, float]]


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
    each = 2 if _are_people(values, given) else 1
    return Population(values, {marker: round(total * each) for marker, total in given.items()})


def _are_people(values: Values, totals: Mapping[str, float]) -> bool:
    """A table's N is people or genes. It is people where alleles would be carried by half a gene."""
    if any(0.4 < min(values[marker].values()) * total < 0.6 for marker, total in totals.items()):
        return True
    parts = [value * total % 1 for marker, total in totals.items() for value in values[marker].values()]
    halves, wholes = sum(abs(part - 0.5) < 0.1 for part in parts), sum(abs(part - 0.5) > 0.4 for part in parts)
    return halves >= 5 and halves > wholes / 3 and halves + wholes > 0.9 * len(parts)


def add_frequency(row: dict[str, float], marker: str, label: str, value: float, *, summed: bool = False) -> None:
    """`summed` is for another sequence of the same length."""
    # A microhaplotype's bases are joined by colons or by commas.
    allele = read_allele(label.replace(",", ":") if re.fullmatch(r"[ACGT](,[ACGT])+", label.strip()) else label)
    # A class such as >27 keeps its frequency: people carry it, though no peak is called so.
    if not allele or (is_off_ladder(allele) and allele[0] not in "<>"):
        raise BadCell(f"a frequency of {marker} has no allele ({shown(label)}). Name the allele, or remove the row.")
    if summed:
        row[allele] = row.get(allele, 0) + value
    elif row.setdefault(allele, value) != value:
        raise BadCell(
            f"allele {allele} of {marker} is given twice, with different values. "
            "Remove one, or write each population's name above its table."
        )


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
