"""The estimated parameters as a point of real space, in which a posterior has no bounds and is nearly normal.

A parameter is the logit of its place in its prior's range, and the shares are log-ratios of what each has above its
floor. So at any mu, their prior is uniform on the part of the simplex that a calibration's least contribution allows.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy.special import expit, log_expit, logit

from ...case import InputError, TooLargeError
from ...model.parameters import BETA, ETA, FIRST_SHARE, RHO, XI, XI_FORWARD, Values
from ..coordinates import FLOOR
from ..maximum.errors import NAMES, reported
from ..problem import Problem
from .priors import LOG_UNIFORM, Priors
from .shares import Shares

STUTTERS = {"xi": XI, "xi_forward": XI_FORWARD}
SCALES = [RHO, ETA, BETA]
MOST_SYMMETRIES = 5040
SPLIT, MERGED = 0.42, 0.02
"""The lesser part of two people's total, where they divide one person's peaks and where one has them all."""


class Space:
    def __init__(self, problem: Problem, priors: Priors) -> None:
        self.problem, coordinates = problem, problem.compiled.coordinates
        self.scalars = [coordinate for coordinate in coordinates.list if coordinate.name != "phi"]
        self._logged = np.array([scalar.name in LOG_UNIFORM for scalar in self.scalars], bool)
        ranges = np.array([priors.ranges[scalar.name] for scalar in self.scalars], float).reshape(-1, 2)
        ranges[self._logged] = np.log(ranges[self._logged])
        self._low, self._width = ranges[:, 0], ranges[:, 1] - ranges[:, 0]
        self.size = len(self.scalars)
        self._shares: list[Shares] = []
        for simplex in coordinates.simplices:
            self._shares.append(Shares(simplex, problem.classes, self.size))
            self.size = self._shares[-1].part.stop

        def settled(name: str = "", trace: int = 0) -> Values:
            """What fixing and sharing make of sigma, mu and beta, where the free ones are 1 but for one that is e."""
            sigma, mu, beta = (math.e if name == other else 1.0 for other in ("sigma", "mu", "beta"))
            guess = np.full((len(problem.traces), FIRST_SHARE + len(problem.hypothesis.people)), 0.1)
            guess[:, SCALES] = 1.0
            guess[trace, SCALES] = sigma**-2, mu * sigma**2, beta
            return coordinates.values(coordinates.point(guess))

        self._base = settled()
        self._scales = [index for index, scalar in enumerate(self.scalars) if scalar.name not in STUTTERS]
        moved = [settled(self.scalars[index].name, self.scalars[index].traces[0]) for index in self._scales]
        logs = [np.log(values[:, SCALES] / self._base[:, SCALES]) for values in moved]
        self._slopes = np.reshape(logs, (len(moved), len(self._base), len(SCALES)))
        highest = self.values(np.full((1, self.size), 40.0))[0]
        if (highest[:, XI] + highest[:, XI_FORWARD] > 1).any():
            raise InputError("the fixed stutter rate and the other's prior could sum to more than 1. Narrow --prior.")

    def values(self, points: np.ndarray) -> np.ndarray:
        """[point, axis] -> [point, trace, column]"""
        natural = self._low + self._width * expit(points[:, : len(self.scalars)])
        natural[:, self._logged] = np.exp(natural[:, self._logged])
        values = np.repeat(self._base[None], len(points), axis=0)
        values[:, :, SCALES] *= np.exp(np.tensordot(np.log(natural[:, self._scales]), self._slopes, 1))
        for scalar, column in zip(self.scalars, natural.T, strict=True):
            if scalar.name in STUTTERS:
                values[:, list(scalar.traces), STUTTERS[scalar.name]] = np.maximum(column, FLOOR)[:, None]
        for shares in self._shares:
            floors = shares.simplex.floors(values[:, :, RHO] * values[:, :, ETA])
            spare = shares.simplex.remainder - floors.sum(axis=1, keepdims=True)
            found = np.maximum(floors + np.exp(shares.logs(points)) * spare, FLOOR)
            for trace in shares.simplex.traces:
                values[:, trace, shares.columns] = found
        return values

    def log_prior(self, points: np.ndarray) -> np.ndarray:
        """The priors' density in this space."""
        scalars = points[:, : len(self.scalars)]
        total = (log_expit(scalars) + log_expit(-scalars)).sum(axis=1)
        return total + sum(shares.log_prior(points) for shares in self._shares)

    def point(self, values: Values) -> np.ndarray:
        """Where `values` are, or somewhere near if they are on or beyond a bound."""
        named = reported(values)
        natural = np.array([named[scalar.traces[0], NAMES.index(scalar.name)] for scalar in self.scalars], float)
        natural[self._logged] = np.log(natural[self._logged])
        parts = [logit(np.clip((natural - self._low) / self._width, 0.005, 0.995))]
        for shares in self._shares:
            floors = shares.simplex.floors(values[None, :, RHO] * values[None, :, ETA])[0]
            spare = values[shares.simplex.traces[0], shares.columns] - floors
            parts.append(shares.axes(np.log(np.maximum(spare, 0.005))))
        return np.concatenate(parts)

    def with_falling_shares(self, point: np.ndarray, ratio: float) -> np.ndarray:
        """The people keep their ranks, and each has `ratio` times the share of the one before."""
        point = point.copy()
        for shares in self._shares:
            point[shares.part] = shares.axes((-shares.logs(point[None])[0]).argsort().argsort() * math.log(ratio))
        return point

    def symmetries(self) -> np.ndarray:
        """[symmetry, axis, axis]: the permutations of exchangeable unknowns. They change no likelihood or prior."""
        free = {person for shares in self._shares for person in shares.simplex.people}
        classes = [members for members in self.problem.classes if members[0] in free]
        if (count := math.prod(math.factorial(len(members)) for members in classes)) > MOST_SYMMETRIES:
            raise TooLargeError(f"'{self.problem.hypothesis.name}' has too many unknowns to integrate. Use fewer.")
        matrices, people = np.tile(np.eye(self.size), (count, 1, 1)), list(itertools.chain(*classes))
        for matrix, order in zip(matrices, itertools.product(*map(itertools.permutations, classes)), strict=True):
            for shares in self._shares:
                shares.permute(matrix, dict(zip(people, itertools.chain(*order), strict=True)))
        return matrices

    def neighbours(self, point: np.ndarray) -> Iterator[np.ndarray]:
        """The point with two people's shares exchanged, evened out or given to one, in one trace or in all."""
        choices = [[shares] for shares in self._shares] + [self._shares] * (len(self._shares) > 1)
        pairs = itertools.combinations(range(len(self.problem.hypothesis.people)), 2)
        for pair, chosen, lesser in itertools.product(pairs, choices, (None, SPLIT, MERGED)):
            moved = point.copy()
            for shares in (shares for shares in chosen if set(pair) <= set(shares.simplex.people)):
                logs = shares.logs(point[None])[0]
                places = sorted(map(shares.simplex.people.index, pair), key=logs.__getitem__)
                before = logs[places]
                logs[places] = np.logaddexp(*before) + np.log([lesser, 1 - lesser]) if lesser else before[::-1]
                moved[shares.part] = shares.axes(logs)
            yield moved
