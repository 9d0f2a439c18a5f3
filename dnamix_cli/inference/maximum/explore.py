"""The search for the highest of several maxima.

All the starts climb a round at a time, each on a tree thinned at its own parameters. After each round, those that
have met are merged and those that are far behind are dropped. The same hypothesis with one unknown fewer gives starts
too. Unless a first round shows it to fit far worse, it is searched in full and is itself a candidate, so that more
unknowns never fit worse.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ...engine.propagation import Keep
from ...execution.runner import Runner
from ...model.parameters import BETA, ETA, FIRST_SHARE, RHO, XI, XI_FORWARD, Values
from ..problem import Problem, full_pass, thinned_roughly
from .climb import Objective, climb, natural_units, share_errors
from .polish import TOLERANCE, Maximum, polish, shares_on_bound
from .starts import canonical, cold_starts, grown_starts, rival_starts, rough_values, swapped_starts

ROUNDS = 12
SETTLED = 0.15
"""A climb that gains less than this in a round is near enough to its maximum."""
MERGED = 1.2
"""Climbs within this many rough standard errors of each other are on the same hill."""
JOINED, NEAR = 0.5, 6.0
"""A climb that comes this near a higher point that another has reached, in place and in height, need go no further."""
SLOWED = 0.01
"""A long climb pauses once three steps gain only this part of the whole. It goes on if it is still distinct."""
VANISHED = 1e-3
"""An unknown whom a climb leaves with less of every trace is absent."""
OUTCLASSED = 5.0
"""With one unknown fewer, a first round that ends this far below is no rival."""
RIVAL = 0.25
"""Maxima this close to the best cannot be ranked on a thinned tree, so each is polished."""


@dataclass(frozen=True)
class Climber:
    problem: Problem
    point: np.ndarray
    values: Values
    """In canonical order, which `point` is not."""
    units: np.ndarray | None = None
    log_likelihood: float = -math.inf
    gain: float = math.inf
    """In its last round."""

    @cached_property
    def scaled(self) -> np.ndarray:
        return _scaled(self.problem, self.values)

    @property
    def doubt(self) -> float:
        """How far `log_likelihood` may be out. A thinned tree is exact where it was thinned, and worse further away."""
        return min(self.gain, 3.0)

    @property
    def assured(self) -> float:
        return self.log_likelihood - self.doubt


def exploring_width(seconds: float) -> int:
    return int(np.clip(900 * seconds**0.5, 200, 3000))


def _people(problem: Problem) -> int:
    return int(problem.compiled.network.present.any(axis=0).sum())


def _scaled(problem: Problem, values: Values) -> np.ndarray:
    """[trace, feature], each with about the standard error of `share_errors`."""
    network = problem.compiled.network
    variations = [model.variation(row) for model, row in zip(network.models, values, strict=True)]
    scales = np.log(np.column_stack([variations, values[:, RHO] * values[:, ETA], values[:, BETA]])) * (0.2, 0.5, 0.5)
    return np.hstack([scales, np.sqrt(values[:, [XI, XI_FORWARD]]), np.sqrt(values[:, network.shares])])


def _distances(problem: Problem, values: Values, others: Sequence[Climber]) -> np.ndarray:
    """To each of the others, the largest difference in rough standard errors. All are in canonical order."""
    if not others:
        return np.zeros(0)
    own = _scaled(problem, values)
    unit = np.tile(share_errors(problem.compiled.network, values)[:, None], own.shape[1])
    # However sharp the peaks, two maxima do not differ by a few per cent in a scale alone.
    unit[:, :3] = np.maximum(unit[:, :3], 0.03)
    return (np.abs(np.array([other.scaled for other in others]) - own) / unit).max(axis=(1, 2))


def _distinct(problem: Problem, climbers: Iterable[Climber], distance: float) -> list[Climber]:
    """Of those that are near each other, the first."""
    kept: list[Climber] = []
    for climber in climbers:
        if (_distances(problem, climber.values, kept) > distance).all():
            kept.append(climber)
    return kept


def _ranked(climbers: Iterable[Climber]) -> list[Climber]:
    return sorted((c for c in climbers if c.log_likelihood > -math.inf), key=lambda c: -c.assured)


def advance(keep: Keep, ahead: Sequence[Climber], climber: Climber) -> Climber:
    """One round: a rough pass, and a climb on the thinned tree that it leaves.

    One that is impossible, or that joins one of those `ahead`, comes back with the log-likelihood -inf.
    """
    problem, joined, left, heights = climber.problem, False, 0.0, list[float]()
    compiled = problem.compiled
    coordinates, exact = compiled.coordinates, compiled.is_small
    values = coordinates.values(climber.point)
    units = natural_units(compiled.network, coordinates, values) if climber.units is None else climber.units

    def is_enough(point: np.ndarray, value: float) -> bool:
        nonlocal joined, left
        if above := [other for other in ahead if other.log_likelihood - NEAR < value < other.log_likelihood]:
            joined = _distances(problem, canonical(problem, coordinates.values(point)), above).min() < JOINED
        heights.append(value)
        if (
            len(heights) > 3
            and (lately := value - heights[-4]) < SLOWED * (value - heights[0])
            and value > heights[0] + 5
        ):
            left = max(10 * lately, SETTLED)
        return joined or left > 0

    tree = compiled.whole if exact else thinned_roughly(problem, values, keep, exploring_width(compiled.needs.seconds))
    if tree is not None:
        tolerance, steps = (0.01, 200) if exact else (0.03, 40)
        summit = climb(Objective(tree, coordinates), climber.point, units, tolerance, steps, is_enough)
    if tree is None or joined:
        return replace(climber, log_likelihood=-math.inf, gain=0.0)
    values = canonical(problem, coordinates.values(summit.point))
    return Climber(problem, summit.point, values, summit.units, summit.value, left if exact else summit.gain)


def _round(problem: Problem, moving: Sequence[Climber], others: Sequence[Climber], runner: Runner) -> list[Climber]:
    """The distinct places, best first, of the others and of those that move one round further."""
    compiled = problem.compiled
    keep, reached = compiled.needs.keep(runner), list(others)
    if compiled.is_small:
        for climber in moving:
            reached.append(advance(keep, reached, climber))
    else:
        what = f"{problem.hypothesis.name}: {_people(problem)} people"
        moved = runner.map(partial(advance, keep, others), moving, what=what, memory=compiled.needs.memory[keep])
        reached += [replace(climber, problem=problem) for climber in moved]  # a worker's copy is not compiled
    return _distinct(problem, _ranked(reached), 0.3 if compiled.is_small else MERGED)


def _set_out(problem: Problem, starts: Iterable[Values], found: Sequence[Climber], runner: Runner) -> list[Climber]:
    """The first round, from the starts that are not where a climb has been."""
    coordinates = problem.compiled.coordinates
    points = [coordinates.point(start) for start in starts]
    fresh = [Climber(problem, point, canonical(problem, coordinates.values(point))) for point in points]
    settled = [climber for climber in found if climber.gain < SETTLED]
    return _round(problem, [c for c in _distinct(problem, [*settled, *fresh], 0.4) if c.units is None], found, runner)


def explore(problem: Problem, starts: Iterable[Values], runner: Runner, found: Sequence[Climber] = ()) -> list[Climber]:
    """The distinct maxima that the starts lead to, with those that the climbers `found` before lead to, best first."""
    field = _set_out(problem, starts, found, runner)
    for remaining in reversed(range(ROUNDS)):
        settled = [climber for climber in field if climber.gain < SETTLED]
        # A round usually gains far less than the one before, so one that trails by more than its last gain is beaten.
        moving = [c for c in field if c.gain >= SETTLED and c.log_likelihood + c.gain + 0.3 > field[0].assured]
        if not (moving and remaining):
            break
        field = _round(problem, moving, settled, runner)
    return _ranked([*settled, *(replace(climber, gain=0.0) for climber in moving)])


def smaller_problems(problem: Problem) -> Iterable[tuple[int, Problem]]:
    """For each kind of unknown, the problem in which one of that kind has no share."""
    simplices, hypothesis = problem.compiled.coordinates.simplices, problem.hypothesis
    present = problem.compiled.network.present
    for *_, person in problem.classes:
        traces = [trace for simplex in simplices if person in simplex.people for trace in simplex.traces]
        if person >= len(hypothesis.known) and traces and present[:, person].sum() == len(traces):
            absences = [(problem.traces[trace], hypothesis.people[person]) for trace in traces]
            yield person, problem.without(absences)


class Search:
    """Of a problem and those nested in it, each of which is searched once."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._surveys: dict[Problem, list[Climber]] = {}
        self._candidates: dict[Problem, list[Climber]] = {}

    def survey(self, problem: Problem) -> list[Climber]:
        """Where one round takes the starts that need no other maximum. None if the problem is impossible."""
        if problem not in self._surveys:
            coordinates, none = problem.compiled.coordinates, np.zeros(0)
            if coordinates.size:
                self._surveys[problem] = _set_out(problem, cold_starts(problem), (), self._runner)
            else:
                exact = full_pass(problem, values := coordinates.values(none), self._runner).log_likelihood
                self._surveys[problem] = _ranked([Climber(problem, none, values, None, exact, 0.0)])
        return self._surveys[problem]

    def candidates(self, problem: Problem) -> list[Climber]:
        """The maxima of a problem and of those nested in it that may be the highest, best first, roughly located."""
        if problem not in self._candidates:
            found = self.survey(problem)
            if found and found[0].point.size:
                found = self._search(found[0].problem, found)
            self._candidates[problem] = found
        return self._candidates[problem]

    def _search(self, problem: Problem, found: list[Climber]) -> list[Climber]:
        nested: list[Climber] = []
        starts: list[Values] = []
        for person, smaller in smaller_problems(problem):
            if (below := self.survey(smaller)) and below[0].log_likelihood + OUTCLASSED > found[0].assured:
                nested += (below := self.candidates(smaller))
            if below:
                starts += grown_starts(problem, below[0].values, person)
        found, reached = explore(problem, starts, self._runner, found), -math.inf
        while found[0].log_likelihood > reached + RIVAL:
            reached = found[0].log_likelihood
            found = explore(problem, swapped_starts(problem, found[0].values), self._runner, found)
        return _ranked([*nested, *found])


def _finish(problem: Problem, values: Values, runner: Runner) -> Maximum:
    """Polishes. An unknown's share that ends on its bound becomes exactly 0, where the likelihood is no lower."""
    coordinates = problem.compiled.coordinates
    if not coordinates.size:
        return at_start(problem, runner)
    maximum = polish(problem, values, runner)
    if absences := shares_on_bound(maximum):
        smaller = problem.without(absences)
        if is_possible(smaller, runner):
            return _better(_finish(smaller, maximum.values, runner), maximum)
    return maximum


def _better(simpler: Maximum, other: Maximum) -> Maximum:
    return other if other.log_likelihood > simpler.log_likelihood + 3 * TOLERANCE else simpler


def at_start(problem: Problem, runner: Runner) -> Maximum:
    """The likelihood at rough values of whatever is estimated: the answer where nothing is, or where it is 0."""
    coordinates = problem.compiled.coordinates
    point = coordinates.point(rough_values(problem))
    values = coordinates.values(point)
    exact = full_pass(problem, values, runner)
    return Maximum(problem, point, values, exact.blocks, exact.log_likelihood, True, np.zeros((len(point),) * 2))


def is_possible(problem: Problem, runner: Runner) -> bool:
    return at_start(problem, runner).log_likelihood > -math.inf


def _thinner_traces(maximum: Maximum, runner: Runner) -> Maximum:
    """With several traces and drop-in, the likelihood may jump up where an unknown leaves just one of the traces."""
    problem = maximum.problem
    simplices, hypothesis = problem.compiled.coordinates.simplices, problem.hypothesis
    if len(problem.traces) == 1 or not any(problem.case.settings.drop_in_probability.values()):
        return maximum
    for simplex in simplices:
        shares = {p: maximum.values[simplex.traces[0], FIRST_SHARE + p] for p in simplex.people}
        if unknowns := [
            person for person in simplex.people if person >= len(hypothesis.known) and shares[person] < 0.1
        ]:
            name = hypothesis.people[min(unknowns, key=shares.__getitem__)]
            smaller = problem.without([(problem.traces[t], name) for t in simplex.traces])
            if is_possible(smaller, runner):
                rival = _finish(smaller, maximum.values, runner)
                if _better(rival, maximum) is rival:
                    return _thinner_traces(rival, runner)
    return maximum


def _is_nested(climber: Climber, found: Sequence[Climber]) -> bool:
    """Whether it has only come to the maximum of a problem with fewer unknowns, which is far cheaper to polish."""
    network = climber.problem.compiled.network
    people = np.count_nonzero(climber.values[:, network.shares].max(axis=0) > VANISHED)
    fewer = [other for other in found if people <= _people(other.problem) < _people(climber.problem)]
    rivals = [other for other in fewer if other.log_likelihood > climber.assured - RIVAL]
    return bool((_distances(climber.problem, climber.values, rivals) < MERGED).any())


def best_of(found: list[Climber], runner: Runner) -> Maximum:
    """The highest exact maximum among those that may be the highest. Of equals, the one with the fewest people."""
    found = [climber for climber in found if not _is_nested(climber, found)]
    best = _finish(found[0].problem, found[0].values, runner)
    tried = [found[0]]
    for climber in found[1:]:
        exact = climber.problem.compiled.is_small
        if climber.log_likelihood < best.log_likelihood - (0.01 if exact else RIVAL):
            continue
        reached = [*tried, Climber(best.problem, best.point, canonical(best.problem, best.values))]
        own = [other for other in reached if other.problem == climber.problem]
        if (_distances(climber.problem, climber.values, own) > (0.3 if exact else MERGED)).all():
            tried.append(climber)
            rival = _finish(climber.problem, climber.values, runner)
            best = _better(*sorted((best, rival), key=lambda maximum: len(maximum.point)))
    return _thinner_traces(best, runner)


def _with_rivals(best: Maximum, runner: Runner) -> Maximum:
    """These starts differ only in what `_distances` does not look at, so each climbs on its own."""
    for start in rival_starts(best.problem, best.values):
        for climber in explore(best.problem, [start], runner)[:1]:
            if climber.log_likelihood > best.log_likelihood + 0.01:
                best = _better(best, _finish(climber.problem, climber.values, runner))
    return best


def maximise(problem: Problem, runner: Runner, start: Values | None = None) -> Maximum:
    """With `start`, only the maximum that it leads to. An impossible problem has the log-likelihood -inf."""
    if not problem.prepared(runner).coordinates.size:
        return at_start(problem, runner)
    found = Search(runner).candidates(problem) if start is None else explore(problem, [start], runner)
    if not found:
        return at_start(problem, runner)
    return _with_rivals(best_of(found, runner), runner) if start is None else best_of(found, runner)
