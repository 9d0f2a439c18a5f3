"""Whether a hypothesis has enough people for the peaks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scipy.special import gammainc

from ...case import Hypothesis, NoResultError
from ...case.alleles import length
from ...case.sequences import is_sequence, stutter_products
from ...inference.fit import Fit, fit
from ...model.parameters import fixed_values
from .subject import Peaks, Run, Subject, counted, listed

STUTTER = {-1: 0.2, 1: 0.05, -2: 0.03}
"""By the change in repeats, the most that a peak plausibly gives another place, as a part of its own height."""
NEARBY = 0.03
"""The same for any other place within a repeat: shoulders and half-repeat stutter."""
PULL_UP = 0.02
"""The same for any place in the run, as a part of its highest peak."""
STRAY = 0.03
"""The least number of higher artefacts that is expected at a marker of a run, whatever the case says of drop-in."""
LEVEL = 0.001

CLEAR_GAIN = 3.0
"""In log10 likelihood. One more share gains this by chance about once in 10,000 times."""
NO_SHARE = 0.01


def _beyond_artefacts(peaks: Peaks, floor: float) -> set[str]:
    """The peaks that are too high to come from other peaks. Names such as 12_11 count by their length alone."""
    slips = {(parent, product.name): product.change for parent in peaks for product in stutter_products(parent, peaks)}

    def part(source: str, target: str) -> float:
        if source != target and is_sequence(source):
            # A misread base gives a sequence of any kind.
            return STUTTER.get(slips.get((source, target), 0), NEARBY)
        start, end = length(source), length(target)
        if not start or not end or source == target:
            return 0.0
        repeats = end[0] - start[0]
        return STUTTER.get(repeats, 0.0) if start[1] == end[1] else NEARBY * (abs(repeats) <= 1)

    return {a for a, z in peaks.items() if z > max(floor, math.fsum(part(b, a) * y for b, y in peaks.items()))}


def _alleles(subject: Subject, run: Run) -> dict[str, set[str]]:
    """By marker, the peaks that need a contributor. Noise is mostly at alleles that the table lacks."""
    floor = PULL_UP * max((z for peaks in run.peaks.values() for z in peaks.values()), default=0)
    table = subject.case.frequencies
    return {m: _beyond_artefacts(peaks, floor).intersection(run.counted(m), table[m]) for m, peaks in run.peaks.items()}


def _excess(
    subject: Subject, runs: Sequence[dict[str, set[str]]], people: Sequence[str], known: Sequence[str]
) -> dict[str, int]:
    """By marker, how many more alleles there are than `people` can carry. Empty unless that is beyond chance.

    If the people are enough, then at the markers where they carry all that they can, the further peaks are at most a
    Poisson number of artefacts.
    """
    case, excess, expected = subject.case, {}, 0.0
    for marker in subject.markers:
        typed = [genotype for person in known if (genotype := case.profiles[person].get(marker))]
        shown = [run[marker] for run in runs if marker in run]
        over = len(set().union(*shown).difference(*typed)) - 2 * (len(people) - len(typed))
        if over >= 0:
            expected += len(shown) * max(STRAY, case.settings.drop_in_at(marker)[0])
            excess[marker] = over
    excess = {marker: over for marker, over in excess.items() if over}
    # One marker alone may have a third allele, or a burst of noise.
    return excess if len(excess) > 1 and gammainc(sum(excess.values()), expected) < LEVEL else {}


def _by_count(subject: Subject, hypothesis: Hypothesis, alleles: Sequence[dict[str, set[str]]]) -> str | None:
    """A disputed person counts as anybody: that they do not fit is the LR's to say."""
    case = subject.case
    rivals = [other for other in (*case.hypotheses.values(), *subject.hypotheses) if not other.any_of]
    agreed = [person for person in hypothesis.known if all(person in other.known for other in rivals)]
    groups = [[name] for name in case.traces] + [list(case.traces)] * (len(case.traces) > 1)
    for traces in groups:
        shares = [fixed_values(case, hypothesis, trace).phi for trace in traces]
        people = [person for person in hypothesis.people if any(phi.get(person) != 0 for phi in shares)]
        runs = [found for run, found in zip(subject.runs, alleles, strict=True) if run.trace.name in traces]
        known = [person for person in agreed if person in people]
        if excess := _excess(subject, runs, people, known):
            given = f", given the profile of {listed(known)}" * bool(known)
            return (
                f"{hypothesis.name} has {counted(len(people), 'person', 'people')} in {listed(traces)}, and the peaks "
                f"need more: {len(excess)} markers ({listed(excess)}) have {sum(excess.values())} more alleles than "
                f"they can carry{given}, too high to be stutter and too many to be drop-in."
            )
    return None


def _by_refit(subject: Subject, smaller: Fit, larger: Fit) -> str | None:
    """Where the hypothesis with more people wins, it may win by its number alone."""
    hypothesis = smaller.hypothesis
    needed = sum(any((p.phi[n] or 0) > NO_SHARE for p in larger.parameters.values()) for n in larger.hypothesis.people)
    if needed <= len(hypothesis.people) or larger.log10_likelihood - smaller.log10_likelihood < CLEAR_GAIN:
        return None
    grown = replace(hypothesis, unknowns=hypothesis.unknowns + 1)
    try:
        refit = fit(subject.case.stating(grown), grown, presence_only=smaller.presence_only, runner=subject.runner)
    except NoResultError:
        return None
    if not (gain := refit.log10_likelihood - smaller.log10_likelihood) >= CLEAR_GAIN:
        return None
    effect = f"its log10 likelihood rises by {gain:.1f}" if gain < math.inf else "it can explain the peaks"
    return (
        f"{hypothesis.name} has fewer people than {larger.hypothesis.name}, and the peaks need more: with one more "
        f"unknown {effect}, and the log10 LR of {larger.hypothesis.name} against it is "
        f"{larger.log10_likelihood - refit.log10_likelihood:.1f}."
    )


def too_few_contributors(subject: Subject) -> Iterator[str]:
    alleles = [_alleles(subject, run) for run in subject.runs]
    found = {hypothesis: _by_count(subject, hypothesis, alleles) for hypothesis in subject.hypotheses}
    for smaller, larger in subject.contests():
        found[smaller.hypothesis] = found[smaller.hypothesis] or _by_refit(subject, smaller, larger)
    for text in filter(None, found.values()):
        yield (
            f"{text} A person who is no donor can then get a large LR, and a donor a small one. Add an unknown: "
            "`dnamix contributors` compares the numbers."
        )
