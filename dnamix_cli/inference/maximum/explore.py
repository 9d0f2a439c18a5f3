"""The search for the highest of several maxima.

All the starts climb a round at a time, each on a tree thinned at its own parameters. After each round, those that
have met are merged and those that are far behind are dropped. The same hypothesis with one unknown fewer is searched
first: it gives starts, and is itself a candidate, so that more unknowns never fit worse.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...engine.propagation import Keep
from ...execution.runner import Runner
from ...model.parameters import BETA, ETA, FIRST_SHARE, RHO, XI, XI_FORWARD, Values, share_columns
from ..problem import Problem, full_pass, thinned_roughly
from .climb import Objective, climb, natural_units, share_errors
from .polish import TOLERANCE, Maximum, polish, shares_on_bound
from .starts import canonical, cold_starts, grown_starts, rough_values, swapped_starts

ROUNDS = 12
SETTLED = 0.15
"""A climb that gains less than this in a round is near enough to its maximum."""
MERGED = 1.2
"""Climbs within this many rough standard errors of each other are on the same hill."""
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

    @property
    def doubt(self) -> float:
        """How far `log_likelihood` may be out. A thinned tree is exact where it was thinned, and worse further away."""
        return min(self.gain, 3.0)

    @property
    def assured(self) -> float:
        return self.log_likelihood - self.doubt


def exploring_width(seconds: float) -> int:
    return int(np.clip(900 * seconds**0.5, 200, 3000))


def advance(keep: Keep, climber: Climber) -> Climber:
    """One round: a full pass, and a climb on the thinned tree that it leaves."""
    problem = climber.problem
    compiled = problem.compiled
    network, coordinates = compiled.network, compiled.coordinates
    values = coordinates.values(climber.point)
    units = natural_units(network, coordinates, values) if climber.units is None else climber.units
    if compiled.is_small:
        if compiled.whole is None:
            return replace(climber, gain=0.0)
        summit = climb(Objective(compiled.whole, coordinates), climber.point, units, 0.003)
        gain = 0.0
    else:
        thinned = thinned_roughly(problem, values, keep, exploring_width(compiled.needs.seconds))
        if thinned is None:
            return replace(climber, gain=0.0)
        summit = climb(Objective(thinned, coordinates), climber.point, units, 0.03, 40)
        gain = summit.gain
    values = canonical(problem, coordinates.values(summit.point))
    return Climber(problem, summit.point, values, summit.units, summit.value, gain)


def _distance(problem: Problem, first: Values, second: Values, unit: np.ndarray) -> float:
    """The largest difference, in the rough standard errors `unit`, by trace."""

    def scaled(values: Values) -> np.ndarray:
        scales = np.log([values[:, RHO] ** 0.1, (values[:, RHO] * values[:, ETA]) ** 0.5, values[:, BETA] ** 0.5])
        return np.hstack(
            [scales.T, np.sqrt(values[:, [XI, XI_FORWARD]]), np.sqrt(values[:, share_columns(problem.hypothesis)])]
        )

    return float((np.abs(scaled(first) - scaled(second)) / unit[:, None]).max())


def _distinct(problem: Problem, climbers: Iterable[Climber], distance: float) -> list[Climber]:
    """Of those that are near each other, the first."""
    kept: list[Climber] = []
    for climber in climbers:
        unit = share_errors(problem.compiled.network, climber.values)
        if all(_distance(problem, climber.values, other.values, unit) > distance for other in kept):
            kept.append(climber)
    return kept


def _ranked(climbers: Iterable[Climber]) -> list[Climber]:
    return sorted((c for c in climbers if c.log_likelihood > -math.inf), key=lambda c: -c.assured)


def explore(problem: Problem, starts: Iterable[Values], runner: Runner, found: Iterable[Climber] = ()) -> list[Climber]:
    """The distinct maxima that the starts lead to, with those `found` before, best first."""
    compiled = problem.compiled
    coordinates, keep = compiled.coordinates, compiled.needs.keep(runner)
    points = [coordinates.point(start) for start in starts]
    fresh = [Climber(problem, point, canonical(problem, coordinates.values(point))) for point in points]
    settled = list(found)
    moving = [c for c in _distinct(problem, [*settled, *fresh], 0.4) if c.units is None]
    what = f"{problem.hypothesis.name}: {int(compiled.network.present.any(axis=0).sum())} people"
    for _ in range(ROUNDS):
        moved = runner.map(partial(advance, keep), moving, what=what, memory=compiled.needs.memory[keep])
        moved = [replace(climber, problem=problem) for climber in moved]  # a worker's copy is not compiled
        field = _distinct(problem, _ranked([*settled, *moved]), 0.3 if compiled.is_small else MERGED)
        settled = [climber for climber in field if climber.gain < SETTLED]
        # A round usually gains far less than the one before, so one that trails by more than its last gain is beaten.
        moving = [c for c in field if c.gain >= SETTLED and c.log_likelihood + c.gain + 0.3 > field[0].assured]
        if not moving:
            break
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


def candidates(problem: Problem, runner: Runner, done: dict[Problem, list[Climber]]) -> list[Climber]:
    """The maxima of a problem and of those nested in it, best first, roughly located. None if it is impossible."""
    if problem in done:
        return done[problem]
    coordinates = problem.compiled.coordinates
    if not coordinates.size:
        values = coordinates.values(np.zeros(0))
        return _ranked([Climber(problem, np.zeros(0), values, None, full_pass(problem, values, runner).log_likelihood)])
    nested: list[Climber] = []
    starts: list[Values] = []
    for person, smaller in smaller_problems(problem):
        if below := candidates(smaller, runner, done):
            nested += below
            starts += grown_starts(problem, below[0].values, person)
    found = explore(problem, [*starts, *cold_starts(problem)], runner)
    reached = -math.inf
    while found and found[0].log_likelihood > reached + RIVAL:
        reached = found[0].log_likelihood
        found = explore(problem, swapped_starts(problem, found[0].values), runner, found)
    done[problem] = _ranked([*nested, *found])
    return done[problem]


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


def best_of(found: list[Climber], runner: Runner) -> Maximum:
    """The highest exact maximum among those that may be the highest. Of equals, the one with the fewest people."""
    best = _finish(found[0].problem, found[0].values, runner)
    tried = [found[0]]
    for climber in found[1:]:
        exact = climber.problem.compiled.is_small
        if climber.log_likelihood < best.log_likelihood - (0.01 if exact else RIVAL):
            continue
        reached = [(c.problem, c.values) for c in tried] + [(best.problem, canonical(best.problem, best.values))]
        unit = share_errors(climber.problem.compiled.network, climber.values) * (0.3 if exact else MERGED)
        if all(
            problem != climber.problem or _distance(problem, seen, climber.values, unit) > 1
            for problem, seen in reached
        ):
            tried.append(climber)
            rival = _finish(climber.problem, climber.values, runner)
            best = _better(*sorted((best, rival), key=lambda maximum: len(maximum.point)))
    return _thinner_traces(best, runner)


def maximise(problem: Problem, runner: Runner, start: Values | None = None) -> Maximum:
    """With `start`, only the maximum that it leads to. An impossible problem has the log-likelihood -inf."""
    if not problem.prepared(runner).coordinates.size:
        return at_start(problem, runner)
    found = candidates(problem, runner, {}) if start is None else explore(problem, [start], runner)
    return best_of(found, runner) if found else at_start(problem, runner)
