"""Whether one marker alone turns an inclusion into an exclusion, as a typing error in a profile does."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ...case import Case, Exclusion, NoResultError
from ...case.families import forbidding
from ...inference.fit import Fit, fit, fit_all
from ..propositions import as_known
from .subject import Subject, listed

UNSUPPORTED, INCLUDED = 1.0, 3.0
"""In log10 LR. A person who does not fit may be given no share, so an exclusion can have an LR near 1."""
OUTLIER = 2.0
"""A marker stands out where its log10 LR is this far below 0 and below every other marker's."""


def _could_be_a_donor(subject: Subject, person: str) -> bool:
    """Whether most of the markers with peaks show all the person's alleles. It spares most non-donors any more work."""
    profile, seen = subject.case.profiles[person], subject.seen
    shown = [
        seen[marker].issuperset(profile[marker]) for marker in subject.markers if seen[marker] and marker in profile
    ]
    return 2 * sum(shown) >= len(shown)


def _log10_lrs(above: Fit, below: Fit) -> dict[str, float]:
    """An impossible fit has no estimates, so it says nothing of its other markers."""
    pairs = {marker: (value, below.markers[marker]) for marker, value in above.markers.items()}
    return {m: 0.0 if a is None or b is None else (a - b) / math.log(10) for m, (a, b) in pairs.items()}


def _outlier(log10_lrs: Mapping[str, float]) -> str | None:
    worst, second = sorted(log10_lrs, key=log10_lrs.__getitem__)[:2]
    low, next_low = log10_lrs[worst], log10_lrs[second]
    return worst if next_low > -math.inf and low < min(2 * next_low, next_low - OUTLIER, -OUTLIER) else None


def _suspected(subject: Subject, loser: Fit, winner: Fit, people: list[str]) -> Iterator[str]:
    """A marker that is wrong for a person distorts every fit with that person, and may hide in it. So each person is
    also tried as each unknown of the other fit, at its estimates, which takes one small pass and no search."""
    if marker := _outlier(_log10_lrs(loser, winner)):
        yield marker
    case, pinned = subject.case, winner.pinned(subject.case)
    for person in people:
        for unknown in pinned.unknown_names:
            placed = as_known(pinned, unknown, person)
            if any(forbidding(placed, case.profiles, marker) for marker in case.markers):
                continue
            tried = fit(case.stating(placed), placed, presence_only=winner.presence_only, runner=subject.runner)
            scores = _log10_lrs(tried, winner)
            worst = min(scores, key=scores.__getitem__)
            if scores.pop(worst) < -OUTLIER and sum(scores.values()) >= INCLUDED:
                yield worst


def _without(case: Case, marker: str) -> Case:
    left_out = Exclusion(marker, None, "discordant")
    return case.derived(traces={n: replace(t, exclusions=(*t.exclusions, left_out)) for n, t in case.traces.items()})


def _discordance(subject: Subject, loser: Fit, winner: Fit, people: list[str]) -> str | None:
    pair, before, tried = (loser.hypothesis, winner.hypothesis), loser.log10_likelihood - winner.log10_likelihood, set()
    for marker in _suspected(subject, loser, winner, people):
        if marker in tried:
            continue
        tried.add(marker)
        fits = fit_all(_without(subject.case, marker), pair, presence_only=winner.presence_only, runner=subject.runner)
        after = fits[0].log10_likelihood - fits[1].log10_likelihood
        if fits[1].converged and after >= INCLUDED:
            profiles = subject.case.profiles
            typed = [f"{p} {'/'.join(profiles[p][marker])}" for p in loser.hypothesis.known if marker in profiles[p]]
            return (
                f"{marker} alone decides against {listed(people)}: the log10 LR of {pair[0].name} against "
                f"{pair[1].name} is {round(before, 1) + 0.0:.1f}, and {after:.1f} when both are fitted without it. "
                f"Check the peaks and the profiles at {marker}{f' ({listed(typed)})' * bool(typed)} for a typing "
                "error, an artefact or a silent allele. If they are right, consider a close relative as the donor."
            )
    return None


def discordant_marker(subject: Subject) -> Iterator[str]:
    for loser, winner in subject.contests() if len(subject.markers) > 1 else ():
        disputed = sorted(set(loser.hypothesis.known) - set(winner.hypothesis.known))
        if loser.log10_likelihood - winner.log10_likelihood >= UNSUPPORTED or len(loser.impossible_markers) > 1:
            continue
        if disputed and all(_could_be_a_donor(subject, person) for person in disputed):
            try:
                message = _discordance(subject, loser, winner, disputed)
            except NoResultError:  # the result stands without a refit that is too large
                continue
            if message:
                yield message
