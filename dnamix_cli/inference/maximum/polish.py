"""From near a maximum to the maximum of the exact likelihood, with the curvature there.

Each round makes a full pass for the exact value and gradient, matches the thinned likelihood to them, and climbs.
It has converged when the climb from an exactly evaluated point gains nothing, and no direction curves upwards.
"""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...execution.runner import Runner
from ...model.parameters import Values
from ..problem import Compiled, Problem, full_pass
from ..thinned.likelihood import ThinnedLikelihood
from .climb import Likelihood, Objective, climb, natural_units

TOLERANCE = 1e-5
"""In log-likelihood."""
ROUNDS = 25
MANY_COORDINATES = 20


class Snapped(NamedTuple):
    """The coordinates that are on a bound, and the pairs of them that are tied."""

    on_bound: tuple[int, ...] = ()
    ties: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class Maximum:
    problem: Problem
    point: np.ndarray
    values: Values
    blocks: list[float]
    """The exact log-likelihood of each block."""
    log_likelihood: float
    converged: bool
    information: np.ndarray
    """The observed information, in the coordinates."""
    snapped: Snapped = Snapped()


def polishing_width(compiled: Compiled) -> int:
    """As wide as costs little beside a full pass."""
    return int(np.clip(2500 * compiled.needs.seconds**0.5, 800, 8000))


def _snap(problem: Problem, objective: Objective, point: np.ndarray, value: float) -> tuple[np.ndarray, Snapped]:
    """Puts estimates exactly on their bounds, and makes near ties exact, wherever that loses nothing."""
    coordinates, floor = objective.coordinates, value - TOLERANCE
    point, on_bound, ties = point.copy(), [], list[tuple[int, int]]()
    for simplex in coordinates.simplices:
        point[simplex.part] = np.abs(point[simplex.part])
    bounds = coordinates.nearest_bounds(point)
    for index in np.flatnonzero(np.abs(point - bounds) < 0.03).tolist():
        trial = point.copy()
        trial[index] = bounds[index]
        if objective(trial)[0] >= floor:
            point = trial
            on_bound.append(index)
    for members in problem.classes:
        places = {p: [i for i, c in enumerate(coordinates.list) if c.person == p] for p in members}
        groups = [[person] for person in members if places[person] and not set(places[person]) <= set(on_bound)]
        for first, second in itertools.combinations(groups, 2):
            indices = np.array([places[person] for person in first + second])
            if first and second and np.ptp(point[indices], axis=0).max() < 0.01:
                trial = point.copy()
                trial[indices] = np.sqrt((point[indices] ** 2).mean(axis=0))
                if objective(trial)[0] >= floor:
                    point = trial
                    ties += zip(places[first[0]], places[second[0]], strict=True)
                    first += second
                    second.clear()
    return point, Snapped(tuple(on_bound), tuple(ties))


def _curvature(objective: Objective, point: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The information; units in which it is about 1; and a better point along any direction that curves upwards."""
    scaled = objective.information(point, units)
    curvatures, axes = np.linalg.eigh(scaled)
    directions = units @ axes / np.sqrt(np.maximum(np.abs(curvatures), 1e-2))
    trials = [point + step * d for d in directions.T[curvatures < -1e-5] for step in (1, -1, 0.2, -0.2, 0.02, -0.02)]
    start = max([point, *trials], key=lambda trial: objective(trial)[0]) if trials else point
    inverse = np.linalg.inv(units)
    return inverse.T @ scaled @ inverse, directions, start


def polish(problem: Problem, start: Values, runner: Runner) -> Maximum:
    """`start` must have a likelihood above 0."""

    def by_full_pass(values: Values) -> tuple[float, Values]:
        exact = full_pass(problem, values, runner, gradient=True)
        return exact.log_likelihood, exact.gradient if exact.gradients else np.zeros_like(values)

    compiled = problem.compiled
    if compiled.is_small:
        return _rounds(problem, start, runner, compiled.whole, TOLERANCE / 1000)
    maximum = _rounds(problem, start, runner, None, TOLERANCE)
    # Where several shares are alike, the ridge can be flatter than a thinned tree can tell.
    return maximum if maximum.converged else _rounds(problem, maximum.values, runner, by_full_pass, TOLERANCE)


def _rounds(problem: Problem, start: Values, runner: Runner, whole: Likelihood | None, tolerance: float) -> Maximum:
    """On `whole`, which is the exact likelihood, or without it on a thinned tree."""
    compiled = problem.compiled
    coordinates = compiled.coordinates
    point, units = coordinates.point(start), natural_units(compiled.network, coordinates, start)
    renew, snapped = True, Snapped()
    if whole:
        objective = Objective(whole, coordinates)
        summit = climb(objective, point, units, 100 * tolerance)
        point, snapped = _snap(problem, objective, summit.point, summit.value)
    # The curvature takes an evaluation for each coordinate. It saves rounds, so it comes first where those are dear.
    best, curved = None, bool(whole) or not compiled.is_gathered or coordinates.size < MANY_COORDINATES
    for _ in range(ROUNDS):
        values = coordinates.values(point)
        width = polishing_width(compiled) if renew and not whole else 0
        exact = full_pass(problem, values, runner, gradient=not whole, width=width)
        if best and exact.log_likelihood < best.log_likelihood - 2 * TOLERANCE:
            # The thinned tree promised too much. Its slope at the last point was exact, so a shorter step must gain.
            point, snapped, renew = best.point + (point - best.point) / 3, Snapped(), True
            continue
        if width:
            objective = Objective(ThinnedLikelihood(compiled.network, exact.levels, values), coordinates)
        if not whole:
            objective.match(values, exact.log_likelihood, exact.gradient)
        height, natural = objective(point)[0], natural_units(compiled.network, coordinates, values)
        for with_curvature in (True,) if renew and curved else (False, True):
            origin, information = point, np.zeros((len(point),) * 2)
            if with_curvature:
                information, units, origin = _curvature(objective, point, natural)
            summit = climb(objective, origin, units, tolerance**0.5 / 3)
            gain = summit.value - height
            following, resnapped = _snap(problem, objective, summit.point, summit.value)
            # The loss that snapping is allowed is no gain that is still to be had.
            if not (converged := gain < tolerance + TOLERANCE * any(snapped) and resnapped == snapped):
                break
        best = Maximum(problem, point, values, exact.blocks, exact.log_likelihood, converged, information, snapped)
        if converged:
            return best
        point, snapped, units, renew = following, resnapped, summit.units, gain > 0.05 or bool(whole)
    assert best
    return replace(best, information=_curvature(objective, best.point, natural)[0])


def shares_on_bound(maximum: Maximum) -> list[tuple[str, str]]:
    """Each (trace, unknown) whose share has gone to 0."""
    problem = maximum.problem
    people, found = problem.hypothesis.people, []
    for coordinate in (problem.compiled.coordinates.list[index] for index in maximum.snapped.on_bound):
        if coordinate.person >= len(problem.hypothesis.known):
            found += [(problem.traces[trace], people[coordinate.person]) for trace in coordinate.traces]
    return found
