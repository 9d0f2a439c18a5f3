"""Checks on the names of alleles: that the files agree on them, and that they say where stutter goes."""

import re
from collections.abc import Collection, Iterator, Mapping

from ...case.alleles import allele_order, shifted
from ...case.sequences import is_sequence, possible_products
from ...model.parameters import fixed_values
from .subject import Subject, listed

FEWEST_UNKNOWN = 4
"""Names of the usual form are doubted when most of them are unknown, and at least so many: a few are rare alleles."""

_NUMBERS = re.compile(r"[0-9]+(\.[0-9]+)?(_[0-9]+(\.[0-9]+)?)*")
_LONGEST_WORD = 30
"""A longer name is a stretch of bases, such as a SNP with its flanks."""
_CURE = "Name the alleles in the same way in the traces, the profiles and the frequency table."

Names = Mapping[str, Collection[str]]
"""Alleles by marker."""


def _form(allele: str) -> tuple[int, bool, bool]:
    """What tells 12, 12_11, 12_11_0, CE12, a sequence and a SNP's base apart."""
    if is_sequence(allele) or (allele.isalpha() and len(allele) > _LONGEST_WORD):
        return 0, True, is_sequence(allele)
    fields = allele.count("_") + 1 if _NUMBERS.fullmatch(allele) else 0
    return fields, "[" in allele, any(character.isdigit() for character in allele)


def _of_another_form(names: Names, others: Names) -> list[str]:
    """The markers at which no name is written as any of the others is."""
    return [m for m in names if names[m] and others[m] and set(map(_form, names[m])).isdisjoint(map(_form, others[m]))]


def _example(marker: str, names: Names) -> str:
    return listed(sorted(names[marker], key=allele_order), 3)


def _all_new_sequences(names: Collection[str], unknown: Collection[object]) -> bool:
    """Sequences look alike whatever range of the marker they cover, and two new ones at a marker are seldom real."""
    return len(unknown) == len(names) > 1 and all(map(is_sequence, names))


def _unmatched_profile(subject: Subject, names: Names) -> list[str]:
    """A person who is no donor lacks peaks too, but has the table's alleles, written as the trace writes its own."""
    table, seen = subject.case.frequencies, subject.seen
    unknown = {m: [a for a in alleles if a not in seen[m] and a not in table[m]] for m, alleles in names.items()}
    count, other = sum(map(len, unknown.values())), _of_another_form(names, seen)
    if count >= FEWEST_UNKNOWN and 2 * count > sum(map(len, names.values())):
        return [marker for marker in names if unknown[marker]]
    # A table may mix forms, so one marker's form tells only where the table lacks the names too.
    if 2 * len(other) > len(names):
        return other
    return [m for m in names if (m in other and unknown[m]) or _all_new_sequences(names[m], unknown[m])]


def _unmatched_table(subject: Subject, heights: Mapping[str, Mapping[str, float]]) -> list[str]:
    """Weighed by height, since noise is often called as alleles that nobody has."""
    table = subject.case.frequencies
    unknown = {m: [z for a, z in peaks.items() if a not in table[m]] for m, peaks in heights.items()}
    total = sum(z for peaks in heights.values() for z in peaks.values())
    if sum(map(len, unknown.values())) >= FEWEST_UNKNOWN and 2 * sum(map(sum, unknown.values())) > total:
        return [marker for marker in heights if unknown[marker]]
    other = _of_another_form(heights, table) + [m for m in heights if _all_new_sequences(heights[m], unknown[m])]
    return [m for m in heights if m in other or len(unknown[m]) == len(heights[m]) >= FEWEST_UNKNOWN]


def unmatched_alleles(subject: Subject) -> Iterator[str]:
    case = subject.case
    for person in sorted({*case.typed_people, *(name for h in subject.hypotheses for name in h.known)}):
        names = {marker: set(case.profiles[person].get(marker, ())) for marker in subject.markers}
        names = {marker: alleles for marker, alleles in names.items() if alleles}
        if markers := _unmatched_profile(subject, names):
            shown = max(markers, key=lambda marker: bool(subject.seen[marker]))
            yield (
                f"The alleles of {person} seem to be named in another way than the peaks, at {len(markers)} of "
                f"{len(names)} markers ({listed(markers)}): {shown} has {_example(shown, names)} in the profile and "
                f"{_example(shown, subject.seen) or 'no peak'} in the evidence. Even a donor is then excluded. {_CURE}"
            )
    for name, trace in case.traces.items():
        heights: dict[str, dict[str, float]] = {}
        for run in (run for run in subject.runs if run.trace is trace):
            for marker in subject.markers:
                heights.setdefault(marker, {}).update(run.counted(marker))
        if markers := _unmatched_table(subject, heights):
            shown = markers[0]
            yield (
                f"The frequency table seems to name alleles in another way than trace {name}, at {len(markers)} of "
                f"{len(heights)} markers ({listed(markers)}): {shown} has {_example(shown, case.frequencies)} "
                f"in the table and {_example(shown, heights)} in the trace. The peaks then count as rare alleles, "
                f"which overstates a match. {_CURE}"
            )


def _can_stutter(subject: Subject, marker: str) -> bool:
    """Where the unseen alleles are pooled, a numbered allele also stutters onto a place that the table lacks."""
    names = subject.seen[marker].union(subject.case.frequencies[marker])
    if subject.case.settings.peak_model == "adaptive" and any(map(possible_products, subject.seen[marker])):
        return True
    pooled = subject.case.settings.unseen_alleles == "pooled"
    return any(shifted(allele, -1) in names or (pooled and _NUMBERS.fullmatch(allele)) for allele in names)


def no_stutter_possible(subject: Subject) -> Iterator[str]:
    case, seen = subject.case, subject.seen
    rates = [fixed_values(case, hypothesis, trace) for hypothesis in subject.hypotheses for trace in case.traces]
    if all(fixed.xi == fixed.xi_forward == 0 for fixed in rates):
        return
    with_peaks = [marker for marker in subject.markers if seen[marker]]
    markers = [marker for marker in with_peaks if not _can_stutter(subject, marker)]
    if markers != with_peaks:
        # Beside markers that do stutter, amelogenin and SNPs are as they should be. Repeats have digits in their names.
        markers = [m for m in markers if any(not fields and digits for fields, _, digits in map(_form, seen[m]))]
    if markers:
        cure = "Name"
        if case.settings.peak_model != "adaptive":
            cure = "Use `preset: adaptive`, which follows the repeats of a bracketed name or a sequence. Or name"
        yield (
            f"The model has stutter, but no allele can stutter at {len(markers)} of {len(with_peaks)} markers "
            f"({listed(markers)}): names such as {_example(markers[0], seen)} lead to no allele one repeat away. The "
            "stutter rate says nothing of those markers, and a stutter peak there counts as somebody's allele or as "
            f"drop-in. {cure} the alleles by their repeats (12, or 12_11), or remove the stutter peaks and set "
            "back_stutter and forward_stutter to false."
        )
