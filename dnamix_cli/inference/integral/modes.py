"""The posterior's modes and their widths. They only shape a proposal, so a rough tree may stand in here."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...engine.propagation import Keep
from ...execution.runner import Runner
from ...model.parameters import Values
from ..problem import Problem, thinned_roughly
from ..thinned.likelihood import ThinnedLikelihood
from .priors import Priors
from .proposal import Component
from .space import Space

ROUNDS, STEPS, GENERATIONS = 6, 30, 4
NEGLIGIBLE = 9.0
"""A mode with this much less log mass than the best adds about a ten-thousandth to the integral."""
PROMISING = 4.0
"""The neighbours of a mode within this much of the best are climbed from too."""
APART = 0.05
"""Starts whose shares all differ by less than this are taken to lead to the same mode."""
REACHED = 2.5
"""A mode's draws reach the shares within this many of its standard deviations, so no climb need go on from there."""
SPLIT, MERGED = 0.45, 0.02
"""The lesser part of two people's total, where they divide one person's peaks and where one has them all."""


class _Hill:
    """The log posterior on one tree, with the barrier of `Space.log_gaps`."""

    def __init__(self, space: Space, likelihood: ThinnedLikelihood) -> None:
        self._space, self._likelihood = space, likelihood

    def __call__(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        space, steps = self._space, np.diag(1e-7 * self._space.widths)
        if not space.holds(points := np.vstack([point, point + steps])).all():
            return -math.inf, point
        values, prior = space.decode(points)
        prior += space.log_gaps(points)
        value, gradient = self._likelihood(values[0])
        penalty, pull = space.problem.compiled.network.log_penalty(values[0])
        changes = (values[1:] - values[0]).reshape(space.size, -1) @ (gradient - pull).ravel() + prior[1:] - prior[0]
        total = value - penalty + prior[0]
        return total if np.isfinite(changes).all() else -math.inf, changes / steps.diagonal()

    def spread(self, point: np.ndarray) -> np.ndarray:
        """The inverse curvature, but no wider than the priors allow."""
        widths, gradient = self._space.widths, self(point)[1]
        changes = [gradient - found[1] for found in map(self, point + np.diag(2e-5 * widths))]
        scaled = np.array(changes) * widths / 2e-5
        curvatures, axes = np.linalg.eigh((scaled + scaled.T) / 2)
        root = widths[:, None] * axes / np.sqrt(np.maximum(np.abs(curvatures), 1))
        return root @ root.T

    def climb(self, point: np.ndarray, spread: np.ndarray) -> tuple[np.ndarray, np.ndarray, float, float]:
        """BFGS, which unlike scipy's steps back from a bound. Gives the top, its spread, its height and the gain."""
        value, gradient = self(point)
        first = value
        for _ in range(STEPS if value > -math.inf else 0):
            step = spread @ gradient
            if (slope := step @ gradient) < 0.05:
                break
            step *= min(1, 8 / math.sqrt(slope))
            while not (found := self(point + step))[0] >= value + 0.01 * step @ gradient and step @ gradient > 1e-4:
                step /= 3
            if not found[0] > value:
                break
            change, point, (value, gradient) = gradient - found[1], point + step, found
            if (bend := change @ step) > 0:
                turn = np.eye(len(point)) - np.outer(step, change) / bend
                spread = turn @ spread @ turn.T + np.outer(step, step) / bend
        return point, spread, value, value - first


def _is_reached(space: Space, point: np.ndarray, modes: Sequence[Component], distance: float) -> bool:
    shares = (space.shares.aligned(point[None], mode.centre)[:, : space.shares.size] for mode in modes)
    return any(np.linalg.norm(mode.whitened(own)) <= distance for mode, own in zip(modes, shares, strict=True))


def _mode(problem: Problem, priors: Priors, keep: Keep, known: list[Component], point: np.ndarray) -> Component | None:
    """The mode above a point, with the log of its mass by Laplace's approximation. None if it is known or slight."""
    space, spread = Space(problem, priors), known[0].spread if known else None
    width = int(np.clip(400 * problem.compiled.needs.seconds**0.5, 60, 1000))
    best = max((mode.log_weight - np.linalg.slogdet(mode.spread)[1] / 2 for mode in known), default=-math.inf)
    for _ in range(ROUNDS):
        if (likelihood := thinned_roughly(problem, space.values(point[None])[0], keep, width)) is None:
            return None
        hill = _Hill(space, likelihood)
        with np.errstate(all="ignore"):
            point, spread, value, gain = hill.climb(point, hill.spread(point) if spread is None else spread)
        value -= space.log_gaps(point[None])[0]
        # A round usually gains far less than the one before, so one that trails by more than its last gain is beaten.
        if known and (_is_reached(space, point, known, REACHED / 2) or not value + gain / 2 > best - NEGLIGIBLE):
            return None
        if gain < 0.7:
            break
    spread = hill.spread(point)
    return Component(value + np.linalg.slogdet(spread)[1] / 2, point, spread)


def _neighbours(space: Space, point: np.ndarray) -> Iterator[np.ndarray]:
    """The point with two people's shares exchanged, evened out or given to one, in one trace or in all."""
    free, parts = space.shares.free, space.shares.parts(point[None])
    choices = [[row] for row in range(len(free))] + [list(range(len(free)))] * (len(free) > 1)
    pairs = itertools.combinations(range(free.shape[1]), 2)
    for pair, chosen, lesser in itertools.product(pairs, choices, (None, SPLIT, MERGED)):
        moved = parts.copy()
        for row in (moved[0, index] for index in chosen if free[index, pair].all()):
            places = sorted(pair, key=row.__getitem__)
            row[places] = row[places].sum() * np.array([lesser, 1 - lesser]) if lesser else row[places[::-1]]
        yield space.shares.with_parts(point[None], moved)[0]


def _falling(space: Space, point: np.ndarray, ratio: float) -> np.ndarray:
    """The people keep their ranks, and each has `ratio` times the share of the one before."""
    parts = ratio ** (-space.shares.parts(point[None])).argsort().argsort() * space.shares.free
    return space.shares.with_parts(point[None], parts / parts.sum(axis=2, keepdims=True))[0]


def find_modes(space: Space, priors: Priors, estimate: Values, runner: Runner) -> list[Component]:
    """Climbs from the estimate and from other shares, and then from the neighbours of each mode that it finds."""
    problem, shares = space.problem, space.shares
    keep = problem.compiled.needs.keep(runner)

    def climbs(points: list[np.ndarray], known: list[Component]) -> list[Component]:
        work, memory = partial(_mode, problem, priors, keep, known), problem.compiled.needs.memory[keep]
        found = runner.map(work, points, what=f"{problem.hypothesis.name}: modes", memory=memory)
        return sorted(filter(None, found), key=lambda mode: -mode.log_weight)

    modes = climbs([space.point(estimate)], [])
    if not (modes and shares.size):
        return modes
    tried = modes[0].centre[None]
    starts = [*(_falling(space, tried[0], ratio) for ratio in (0.3, 0.8)), *_neighbours(space, tried[0])]
    for _ in range(GENERATIONS):
        points = []
        for start in starts:
            gaps = np.abs(shares.parts(shares.aligned(tried, start)) - shares.parts(start[None]))
            if gaps.max(axis=(1, 2)).min() > APART and not _is_reached(space, start, modes, REACHED):
                points.append(start)
                tried = np.vstack([tried, start])
        reached = climbs(points, modes)
        best, starts = max(mode.log_weight for mode in (*modes, *reached)), []
        for mode in reached:
            if mode.log_weight > best - NEGLIGIBLE and not _is_reached(space, mode.centre, modes, REACHED / 2):
                modes.append(mode)
                tried = np.vstack([tried, mode.centre])
                starts += _neighbours(space, mode.centre) if mode.log_weight > best - PROMISING else ()
        modes = sorted((m for m in modes if m.log_weight > best - NEGLIGIBLE), key=lambda mode: -mode.log_weight)
    return modes
