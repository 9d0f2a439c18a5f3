"""Samples from the rows of a table. Two samples of one name are never merged."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...case.spelling import as_genotype, is_off_ladder, is_str
from ...errors import BadCell, listed, shown
from ..limits import HEIGHT
from .contents import Sample

PARTIAL = "alone in a partial profile"
"""Follows a call whose fellow may have dropped out."""


class Calls(NamedTuple):
    """What one row says of one marker."""

    line: int
    marker: str
    alleles: Sequence[str]
    heights: Sequence[float | None] | None = None
    block: int = 0
    """Changes wherever another sample's row comes between."""
    sequences: Sequence[str] | None = None
    """Where the heights are reads: each allele's sequence, or "" if the table does not give it."""
    labels: tuple[str, ...] = ()
    """The cells that could tell two samples of one name apart."""


class BadRow(Exception):
    def __init__(self, line: int, message: str) -> None:
        self.line, self.message = line, message


def is_uncalled(allele: str, marker: str) -> bool:
    """Off the ladder, or a mark (0, 99, F, Z, 15+) with which a database says that an STR allele is not known."""
    is_mark = allele in ("0", "99") or (len(allele) < 12 and allele.isalpha()) or allele.endswith("+")
    return is_off_ladder(allele) or allele.endswith(PARTIAL) or (is_mark and is_str(marker))


def build_sample(name: str, rows: Sequence[Calls], *, has_heights: bool) -> Sample:
    """`rows` has each marker once. A sample with alleles and no height at all is a profile."""
    sample = Sample(name)
    measured = any(height is not None for row in rows for height in row.heights or ())
    if has_heights and (measured or not any(any(row.alleles) for row in rows)):
        sample.peaks = {row.marker: _peaks(row, sample) for row in rows}
        return sample
    sample.profile = {}
    for row in rows:
        alleles = [allele for allele in row.alleles if allele]
        # Leaving out only the call would turn a heterozygote into a homozygote.
        if uncalled := [allele for allele in alleles if is_uncalled(allele, row.marker)]:
            sample.off_ladder += [(row.marker, allele, None) for allele in uncalled]
        elif alleles:
            sample.profile[row.marker] = as_genotype(alleles)
            if len(alleles) == 1 and is_str(row.marker):
                sample.lone.append(row.marker)
    return sample


def settle_lone_alleles(samples: Sequence[Sample]) -> None:
    """One allele is beyond doubt a homozygote in a file that never writes an allele twice."""
    if not any(
        len(genotype) == 2 and genotype[0] == genotype[1] and is_str(marker) and marker not in sample.lone
        for sample in samples
        for marker, genotype in (sample.profile or {}).items()
    ):
        for sample in samples:
            sample.lone.clear()


def _peaks(row: Calls, sample: Sample) -> dict[str, float]:
    peaks: dict[str, float] = {}
    bare, counted, summed = [], set(), {}
    sequences = row.sequences or [""] * len(row.alleles)
    # Of two lines for one sequence, the higher comes first.
    calls = zip(row.alleles, row.heights or (), sequences, strict=True)
    for allele, height, sequence in sorted(calls, key=lambda call: -(call[1] or 0)) if any(sequences) else calls:
        if height is not None and height > HEIGHT:
            raise BadRow(row.line, f"the height {height:g} at {row.marker} is over {HEIGHT:g}. Correct it.")
        if height == 0 or (height is None and not allele):
            continue
        if not allele or is_off_ladder(allele):
            sample.off_ladder.append((row.marker, allele or "unnamed", height))
        elif height is None:
            bare.append(allele)
        elif sequence and (allele, sequence) in counted:
            sample.repeated.append((row.marker, allele, height))
        elif allele in peaks and row.sequences is not None:
            peaks[allele] = summed[allele] = peaks[allele] + height
        elif allele in peaks:
            sample.repeated.append((row.marker, allele, min(height, peaks[allele])))
            peaks[allele] = max(height, peaks[allele])
        else:
            peaks[allele] = height
        counted.add((allele, sequence if height else ""))
    sample.summed += [(row.marker, allele, reads) for allele, reads in summed.items()]
    if missing := [allele for allele in bare if allele not in peaks]:
        raise BadRow(
            row.line,
            f"allele {missing[0]} at {row.marker} of {shown(sample.name)} has no height. "
            "Give its height, or take the allele out.",
        )
    return peaks


def _cut_at_repeats(rows: Sequence[Calls]) -> list[list[Calls]] | None:
    """The rows as samples that follow one another, if they can be read so."""
    parts: list[dict[str, Calls]] = [{}]
    for row in rows:
        if row.marker in parts[-1]:
            parts.append({})
        parts[-1][row.marker] = row
    fullest = max(parts, key=len)
    return [list(part.values()) for part in parts] if all(part.keys() <= fullest.keys() for part in parts) else None


def split_marker_rows(name: str, rows: Sequence[Calls]) -> list[list[Calls]]:
    """The samples among the rows of one name, where a row holds a whole marker."""
    counts = Counter(row.marker for row in rows)
    most = max(counts.values())
    if most == 1:
        return [list(rows)]
    if min(counts.values()) == most:
        parts: list[list[Calls]] = [[] for _ in range(most)]
        for row in rows:
            parts[most - counts[row.marker]].append(row)
            counts[row.marker] -= 1
        return parts
    first: dict[str, Calls] = {}
    clashes = [row for row in rows if first.setdefault(row.marker, row)[2:4] != row[2:4]]
    if not clashes:
        return [list(first.values())]
    blocks: dict[int, list[Calls]] = {}
    for row in rows:
        blocks.setdefault(row.block, []).append(row)
    if len(blocks) == most and all(len({row.marker for row in block}) == len(block) for block in blocks.values()):
        return list(blocks.values())
    if in_turn := _cut_at_repeats(rows):
        return in_turn
    raise BadRow(
        clashes[0].line,
        f"{shown(name)} has {clashes[0].marker} on line {first[clashes[0].marker].line} too, with other values. "
        "Remove one of the rows, or give the samples different names.",
    )


def _joined(rows: Sequence[Calls]) -> Calls:
    heights = None if rows[0].heights is None else [height for row in rows for height in row.heights or ()]
    sequences = None if rows[0].sequences is None else [sequence for row in rows for sequence in row.sequences or ()]
    return rows[0]._replace(alleles=[a for row in rows for a in row.alleles], heights=heights, sequences=sequences)


def split_allele_rows(rows: Sequence[Calls]) -> list[list[Calls]]:
    """The samples among the rows of one name, where a row holds one allele.

    Rows in any order are one sample. They are several where the markers come round again in turn.
    """
    runs: list[list[Calls]] = []
    by_marker: dict[str, list[Calls]] = {}
    for row in rows:
        if not runs or (runs[-1][0].marker, runs[-1][0].block) != (row.marker, row.block):
            runs.append([])
        runs[-1].append(row)
        by_marker.setdefault(row.marker, []).append(row)
    if len(runs) > len(by_marker):
        parts = _cut_at_repeats([_joined(run) for run in runs])
        if parts and _are_samples(parts):
            return parts
    return [[_joined(group) for group in by_marker.values()]]


def _are_samples(parts: Sequence[Sequence[Calls]]) -> bool:
    """Whether these are whole samples, and not the pieces of one whose rows were sorted or shuffled."""
    rows = [row for part in parts for row in part]
    fullest = max(parts, key=len)
    places = {row.marker: place for place, row in enumerate(fullest)}
    calls = Counter(
        (row.marker, call)
        for row in rows
        for call in set(zip(row.alleles, row.sequences or [""] * len(row.alleles), strict=True))
        if not is_off_ladder(call[0])
    )
    # A profile's rows repeat the allele of a homozygote, but a trace's rows seldom repeat one.
    again = {marker for (marker, _), count in calls.items() if count > 1 and rows[0].heights is not None}
    if 2 * len(again) > len(places):
        return True
    in_order = all(places[a.marker] < places[b.marker] for part in parts for a, b in pairwise(part))
    grouped = 4 * sum(len(row.alleles) > 1 for row in rows) >= len(rows)
    crowded = (
        rows[0].heights is None and Counter(row.marker for row in rows for _ in row.alleles).most_common(1)[0][1] > 3
    )
    return in_order and grouped and (bool(again) or crowded or min(map(len, parts)) >= 5)


def fresh_name(name: str, number: int, taken: Container[str]) -> str:
    while f"{name} ({number})" in taken:
        number += 1
    return f"{name} ({number})"


def _contents(sample: Sample) -> object:
    peaks = None if sample.peaks is None else frozenset((m, frozenset(p.items())) for m, p in sample.peaks.items())
    return peaks, None if sample.profile is None else frozenset(sample.profile.items())


def name_samples(samples: Iterable[Sample], others: Iterable[str] = ()) -> dict[str, Sample]:
    """Identical samples of one name collapse. Otherwise the first keeps the name, and later ones get a suffix.

    No suffix makes one of the names in `others`.
    """
    by_name: dict[str, list[Sample]] = {}
    for sample in samples:
        by_name.setdefault(sample.name, []).append(sample)
    named: dict[str, Sample] = {}
    taken = {*by_name, *others}
    for name, group in by_name.items():
        if len(group) > 1:
            distinct: dict[object, Sample] = {}
            for sample in group:
                if (kept := distinct.setdefault(_contents(sample), sample)) is not sample:
                    kept.copies += 1
                    kept.populations += [p for p in sample.populations if p not in kept.populations]
            group = list(distinct.values())
            for number, sample in enumerate(group[1:], start=2):
                sample.name = fresh_name(name, number, taken)
                taken.add(sample.name)
        names = tuple(sample.name for sample in group) if len(group) > 1 else ()
        for sample in group:
            sample.namesakes = names
            named[sample.name] = sample
    return named


def profile_of(sample: Sample) -> dict[str, tuple[str, ...]]:
    """The sample as one person's profile, or the reason why it cannot be one."""
    if sample.profile is not None:
        if crowded := [marker for marker, genotype in sample.profile.items() if len(genotype) > 3]:
            raise BadCell(
                f"{shown(sample.name)} has more than three alleles at {listed(crowded)}, so it is not one person's "
                "profile. Correct it, or choose another sample."
            )
        return sample.profile
    peaks = {marker: heights for marker, heights in (sample.peaks or {}).items() if heights}
    doubtful = [
        m for m, heights in peaks.items() if len(heights) > 2 or min(heights.values()) < max(heights.values()) / 4
    ]
    if doubtful or not peaks:
        cause = f"has extra or unbalanced peaks at {listed(doubtful)}" if doubtful else "has no peaks"
        raise BadCell(
            f"{shown(sample.name)} {cause}, so no profile can be read from its peaks. "
            "Export the called genotype without heights, or write it in the case file."
        )
    uncalled = {marker for marker, _, _ in sample.off_ladder}
    return {marker: as_genotype(heights) for marker, heights in peaks.items() if marker not in uncalled}
