"""Several persons of interest: a fit of every subset of them, and each one's exhaustive LR."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, islice, starmap, zip_longest
from operator import attrgetter

from ...case import Case, Hypothesis, InputError, NoResultError, TooLargeError
from ...case.problems import Problems
from ...case.rules.data import check_profiles
from ...case.rules.hypotheses import check_people
from ...case.rules.values import names
from ...errors import listed
from ...execution.runner import Runner
from ...inference.fit import Fit, case_warnings, fit_all, joined, require_converged
from ...inference.weights import weighed
from ..cautions import Caution, cautions_of
from ..plan import START_SECONDS, plan
from ..propositions import placements
from .integrated import LN10, Integral, Integration, integrate

MAX_HOURS = 1.0
LEAST_SECONDS = 0.02
"""Of any fit, however small."""
INTEGRAL_OVER_FIT = 2
AT_ONCE = 32
"""Subsets that are fitted side by side. Each holds its compiled network until all are done."""
MOST_PLACEMENTS = 100_000
ALONE, TOGETHER = 2.0, 1.0
"""A person with a log10 LR of at least the first alone, and under the second in all, gets a caution."""

_likelihood = attrgetter("log_likelihood")


@dataclass(frozen=True)
class Subset:
    persons: tuple[str, ...]
    fit: Fit
    """With them in the places of unknowns."""
    integral: Integral | None = None

    @property
    def log_likelihood(self) -> float:
        return (self.integral or self.fit).log_likelihood

    @property
    def log10_likelihood(self) -> float:
        return self.log_likelihood / LN10


@dataclass(frozen=True)
class Person:
    log10_lr: float
    """Exhaustive: the mean likelihood of the subsets with the person, over the mean of those without."""
    log10_lr_alone: float
    """The person only, against none of them. NaN where both are impossible."""
    error: float | None = None
    error_alone: float | None = None
    """This and the last are Monte Carlo standard errors, where the likelihoods are integrals."""


@dataclass(frozen=True)
class Persons:
    hypothesis: Hypothesis
    """Whose unrelated unknowns they take the places of."""
    persons: dict[str, Person]
    subsets: tuple[Subset, ...]
    """By size and then by name, so the first is that of nobody."""
    integration: Integration | None
    warnings: tuple[str, ...]
    cautions: tuple[Caution, ...]

    @property
    def best(self) -> Subset:
        return max(self.subsets, key=_likelihood)

    def log10_lr_of(self, subset: Subset) -> float:
        """Against none of the persons. A strong donor can carry a non-donor into it."""
        return subset.log10_likelihood - self.subsets[0].log10_likelihood


def _with_persons(case: Case, hypothesis: Hypothesis, people: Sequence[str]) -> Case:
    """All of them are typed under every subset."""
    if not people:
        raise InputError("there is no person of interest. Name each with -p.")
    problems = Problems(case.label)
    check_people(case, ("--person",), people, problems)
    for part in case.parts(hypothesis):
        for person in (person for person in people if person in part.known):
            message = f"{person} is a known contributor in '{part.name}'. Leave them out, or choose another with -H."
            problems.error(("--person",), message)
    if not problems.errors:
        case = case.derived(typed=(*case.typed, *sorted(set(people).difference(case.typed_people))))
        check_profiles(case, case.typed_people, problems)
    if problems.errors:
        raise problems.refusal()
    return case.derived(warnings=tuple(dict.fromkeys((*case.warnings, *problems.warnings))))


def _refuse_too_large(
    case: Case, parts: Sequence[Hypothesis], people: Sequence[str], factor: float, max_hours: float, runner: Runner
) -> None:
    """By `plan`, for one subset of each size. Nothing is fitted, and the subsets are only counted."""
    seconds, fits = 0.0, 0
    for part in parts:
        for size in range(min(len(people), len(part.unrelated)) + 1):
            ways = placements(case, part, people[:size])
            needs = plan(case, next(ways), runner=runner)
            if not needs.fits:
                fit_all(case, [needs.hypothesis], runner=runner)  # which refuses it, and says what it needs
            count = math.comb(len(people), size) * (1 + sum(1 for _ in islice(ways, MOST_PLACEMENTS)))
            fits += count
            seconds += min(count, 1e100) * factor * max(needs.seconds - START_SECONDS, LEAST_SECONDS)
    if seconds > 3600 * max_hours:
        raise TooLargeError(
            f"the subsets of {len(people)} persons need {fits:,} fits, which would take about {seconds / 3600:.2g} "
            f"hours, and the limit is {max_hours:g}. Name fewer persons (`dnamix search` ranks many), or raise "
            "--max-hours."
        )


def _fitted(
    case: Case, whole: Hypothesis, groups: Sequence[tuple[str, ...]], presence_only: bool, runner: Runner
) -> Iterator[Fit]:
    """Where unknowns differ, the persons take the places that fit best. Parts without room for them are left out."""
    priors = case.parts(whole)
    ways = [{part: found for part in priors if (found := list(placements(case, part, group)))} for group in groups]
    every = [way for by_part in ways for found in by_part.values() for way in found]
    fits = dict(zip(every, fit_all(case, every, presence_only=presence_only, runner=runner), strict=True))
    for fit in fits.values():
        require_converged(fit)
    for group, by_part in zip(groups, ways, strict=True):
        best = {part: max((fits[way] for way in found), key=_likelihood) for part, found in by_part.items()}
        if not whole.any_of:
            yield best[whole]
            continue
        name = f"{whole.name} with {', '.join(group)}" if group else whole.name
        stated = Hypothesis(name, any_of={fit.hypothesis.name: priors[part] for part, fit in best.items()})
        yield joined(case, stated, {fit.hypothesis.name: fit for fit in best.values()})


def _log10_lr(above: Sequence[Subset], below: Sequence[Subset]) -> tuple[float, float | None]:
    """Of the two mean likelihoods, with its error."""
    logs, variance = [], 0.0
    for side in (above, below):
        log, shares = weighed(dict.fromkeys(range(len(side)), 1.0), dict(enumerate(s.log_likelihood for s in side)))
        logs.append(log)
        variance += sum((p * one.error) ** 2 for index, p in shares.items() if p > 0 and (one := side[index].integral))
    return (logs[0] - logs[1]) / LN10, math.sqrt(variance) / LN10 if above[0].integral else None


def _person(name: str, subsets: Sequence[Subset]) -> Person:
    above, below = ([subset for subset in subsets if (name in subset.persons) == has] for has in (True, False))
    (whole, error), (alone, error_alone) = _log10_lr(above, below), _log10_lr(above[:1], below[:1])
    return Person(whole, alone, error, error_alone)


def _cautions(case: Case, result: Persons, runner: Runner) -> Iterator[Caution]:
    nobody, singles = result.subsets[0], [subset for subset in result.subsets if len(subset.persons) == 1]
    for subset in singles:
        yield from cautions_of(case, [subset.fit, nobody.fit], runner)
    for name, person in result.persons.items():
        if person.log10_lr_alone >= ALONE and person.log10_lr < TOGETHER:
            rival = max((s for s in result.subsets if name not in s.persons), key=_likelihood)
            yield Caution(
                "explained-by-others",
                f"{name} has a log10 LR of {person.log10_lr_alone:.1f} alone, but an exhaustive one of "
                f"{person.log10_lr:.1f}: the peaks are explained about as well, or better, by "
                f"{listed(rival.persons)} without {name}. That happens among relatives. Report the exhaustive LR.",
            )


def persons(
    case: Case,
    people: Sequence[str],
    hypothesis: Hypothesis | str | None = None,
    *,
    presence_only: bool = False,
    integration: Integration | None = None,
    max_hours: float = MAX_HOURS,
    runner: Runner | None = None,
) -> Persons:
    """Every subset of `people` in the places of the unrelated unknowns of `hypothesis`, by default the case's second.

    Each is maximised on its own, or integrated with `integration`. Raises TooLargeError at once where `plan` expects
    them to need more than the memory, or more than `max_hours`.
    """
    if presence_only and integration:
        raise InputError(
            "--presence-only uses the parameters fitted to the heights, so it cannot be integrated. Drop one."
        )
    runner, people = runner or Runner(), sorted(names(people))
    case, (whole,) = case.admit(hypothesis or list(case.hypotheses)[:2][-1], composite=True)
    case, parts = _with_persons(case, whole, people), list(case.parts(whole))
    if not (room := max(len(part.unrelated) for part in parts)):
        raise InputError(
            f"{case.label}: '{whole.name}' has no unrelated unknown whose place a person could take. "
            "Choose another with -H."
        )
    _refuse_too_large(case, parts, people, 1 + INTEGRAL_OVER_FIT * bool(integration), max_hours, runner)
    groups = [group for size in range(room + 1) for group in combinations(people, size)]
    subsets: list[Subset] = []
    for start in range(0, len(groups), AT_ONCE):
        runner.report("subsets", start, len(groups))
        fits = list(_fitted(case, whole, groups[start : start + AT_ONCE], presence_only, runner))
        work = [partial(integrate, f, integration, i, runner) for i, f in enumerate(fits, start)] if integration else []
        subsets += starmap(Subset, zip_longest(groups[start : start + AT_ONCE], fits, runner.together(work)))
    result = Persons(whole, {name: _person(name, subsets) for name in people}, tuple(subsets), integration, (), ())
    if result.best.fit.impossible_markers:
        raise NoResultError(
            f"no subset of the persons can explain the peaks. {' '.join(subsets[0].fit.own_warnings)} "
            "Add an unknown contributor, allow drop-in or stutter, or exclude a peak that is an artefact."
        )
    warnings = [*case_warnings(case), *subsets[0].fit.own_warnings, *result.best.fit.own_warnings]
    warnings += [warning for subset in subsets if subset.integral for warning in subset.integral.warnings]
    if room < len(people):
        warnings.append(
            f"{whole.name} has room for only {room} of the {len(people)} persons at once, so no larger subset is "
            "considered. If more of them may have contributed, give it more unknowns."
        )
    cautions = tuple(dict.fromkeys(_cautions(case, result, runner)))
    return replace(result, warnings=tuple(dict.fromkeys(warnings)), cautions=cautions)
