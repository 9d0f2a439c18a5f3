"""The posterior's modes and their widths. They only shape a proposal, so a thinned tree may stand in here."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.optimize import minimize

from ...execution.runner import Runner
from ...model.parameters import Values
from ..problem import full_pass
from ..thinned.likelihood import ThinnedLikelihood
from .proposal import Component
from .space import Space

WIDTH, ROUNDS, GENERATIONS = 400, 5, 4
NEGLIGIBLE = 12.0
"""A mode with this much less log mass than the best adds under a hundred-thousandth to the integral."""
PROMISING = 5.0
"""The neighbours of a mode within this much of the best are climbed from too."""
APART = 0.04
"""Starts whose shares all differ by less than this are taken to lead to the same mode."""
EDGE = 12.0
FLATTEST = 0.2
"""The least curvature to believe: about that of the priors themselves."""

Cost = Callable[[np.ndarray], tuple[float, np.ndarray]]


def _cost(space: Space, likelihood: ThinnedLikelihood, point: np.ndarray) -> tuple[float, np.ndarray]:
    """Minus the log posterior, and its gradient."""
    steps = 1e-6 * np.eye(space.size)
    points = np.vstack([point, point + steps, point - steps])
    values, prior = space.values(points), space.log_prior(points)
    value, gradient = likelihood(values[0])
    ahead, behind = np.split(np.tensordot(values[1:] - values[0], gradient, 2) + prior[1:], 2)
    return -(value + prior[0]), (behind - ahead) / 2e-6


def _spread(cost: Cost, point: np.ndarray, lowest: float) -> np.ndarray:
    """The inverse curvature, narrowed along any axis that is flat at the mode but steep beyond, as at tied shares."""
    steps = 0.003 * np.eye(len(point))
    hessian = np.array([cost(point + step)[1] - cost(point - step)[1] for step in steps]) / 0.006
    curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    widths = np.maximum(curvatures, FLATTEST) ** -0.5
    for index, axis in enumerate(axes.T):
        while min(cost(point + side * widths[index] * axis)[0] for side in (-2, 2)) > lowest + 3:
            widths[index] *= 0.75
    return (axes * widths**2) @ axes.T


def _climb(space: Space, max_memory: int, point: np.ndarray) -> Component:
    """The mode above a point, with the log of its mass by Laplace's approximation."""
    compiled, runner = space.problem.compiled, Runner(max_memory=max_memory)
    for _ in range(ROUNDS):
        whole, values = compiled.whole if compiled.is_small else None, space.values(point[None])[0]
        levels = [] if whole else full_pass(space.problem, values, runner, width=WIDTH).levels
        cost = partial(_cost, space, whole or ThinnedLikelihood(compiled.network, levels, values))
        before = cost(point)[0]
        bounds, options = [(-EDGE, EDGE)] * space.size, {"ftol": 1e-3 / max(abs(before), 1), "maxiter": 60}
        found = minimize(cost, point, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        point = found.x
        if before - found.fun < 0.2:
            break
    spread = _spread(cost, point, found.fun)
    return Component(np.linalg.slogdet(spread)[1] / 2 - found.fun, point, spread)


def _is_new(point: np.ndarray, modes: Sequence[Component], symmetries: np.ndarray) -> bool:
    return all(mode.distances(point[None], symmetries).min() > 1 for mode in modes)


def _shares(space: Space, points: np.ndarray) -> np.ndarray:
    """[point, trace and person]"""
    values = space.values(np.atleast_2d(points))
    return values[:, :, space.problem.compiled.network.shares].reshape(len(values), -1)


def find_modes(space: Space, estimate: Values, runner: Runner, memory: float) -> list[Component]:
    """Climbs from the estimate and from other shares, and then from the neighbours of each mode that it finds."""
    symmetries, first = space.symmetries(), space.point(estimate)
    climb, what = partial(_climb, space, runner.max_memory), f"{space.problem.hypothesis.name}: modes"
    modes = runner.map(climb, [first], what=what, memory=memory)
    starts = [*(space.with_falling_shares(first, ratio) for ratio in (0.3, 0.8)), *space.neighbours(modes[0].centre)]
    tried = [_shares(space, first), _shares(space, modes[0].centre)]
    for _ in range(GENERATIONS):
        points = []
        for start in starts:
            if np.abs(_shares(space, start @ symmetries)[:, None] - np.concatenate(tried)).max(axis=2).min() > APART:
                points.append(start)
                tried.append(_shares(space, start))
        reached = runner.map(climb, points, what=what, memory=memory)
        best, starts = max(mode.log_weight for mode in (*modes, *reached)), []
        for mode in sorted(reached, key=lambda mode: -mode.log_weight):
            if mode.log_weight > best - NEGLIGIBLE and _is_new(mode.centre, modes, symmetries):
                modes.append(mode)
                tried.append(_shares(space, mode.centre))
                starts += space.neighbours(mode.centre) if mode.log_weight > best - PROMISING else ()
        modes = [mode for mode in modes if mode.log_weight > best - NEGLIGIBLE]
    return modes
