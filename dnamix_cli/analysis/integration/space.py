"""The estimated parameters as a point of real space, in which a posterior has no bounds and is nearly normal.

A parameter is the logit of its place in its prior's range. Shares are log-ratios in an orthonormal basis, so that
exchanging two people is a rotation.
"""

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.linalg import helmert
from scipy.special import expit, log_expit, log_softmax, logit

from ...case import InputError, TooLargeError
from ...model.coordinates import FLOOR, Simplex
from ...model.parameters import BETA, ETA, FIRST_SHARE, RHO, XI, XI_FORWARD, Values
from ..maximum.errors import NAMES, reported
from ..maximum.problem import Problem, compile_problem
from .priors import LOG_UNIFORM, Priors

STUTTERS = {"xi": XI, "xi_forward": XI_FORWARD}
SCALES = [RHO, ETA, BETA]
MOST_SYMMETRIES = 5040


class Space:
    def __init__(self, problem: Problem, priors: Priors) -> None:
        self.problem, coordinates = problem, compile_problem(problem).coordinates
        self.scalars = [coordinate for coordinate in coordinates.list if coordinate.name != "phi"]
        self._logged = np.array([scalar.name in LOG_UNIFORM for scalar in self.scalars], bool)
        ranges = np.array([priors.ranges[scalar.name] for scalar in self.scalars], float).reshape(-1, 2)
        ranges[self._logged] = np.log(ranges[self._logged])
        self._low, self._width = ranges[:, 0], ranges[:, 1] - ranges[:, 0]
        self.size = len(self.scalars)
        self._simplices: list[tuple[Simplex, slice, np.ndarray]] = []
        for simplex in coordinates.simplices:
            basis = helmert(len(simplex.people))
            self._simplices.append((simplex, slice(self.size, self.size + len(basis)), basis))
            self.size += len(basis)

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
        for simplex, part, basis in self._simplices:
            shares = np.maximum(np.exp(log_softmax(points[:, part] @ basis, axis=1)) * simplex.remainder, FLOOR)
            for trace in simplex.traces:
                values[:, trace, FIRST_SHARE + np.array(simplex.people)] = shares
        return values

    def log_prior(self, points: np.ndarray) -> np.ndarray:
        """The priors' density in this space."""
        scalars = points[:, : len(self.scalars)]
        total = (log_expit(scalars) + log_expit(-scalars)).sum(axis=1)
        for simplex, part, basis in self._simplices:
            count = len(simplex.people)
            total += log_softmax(points[:, part] @ basis, axis=1).sum(axis=1) + math.lgamma(count) + math.log(count) / 2
        return total

    def point(self, values: Values) -> np.ndarray:
        """Where `values` are, or somewhere near if they are on or beyond a bound."""
        named = reported(values)
        natural = np.array([named[scalar.traces[0], NAMES.index(scalar.name)] for scalar in self.scalars], float)
        natural[self._logged] = np.log(natural[self._logged])
        parts = [logit(np.clip((natural - self._low) / self._width, 0.005, 0.995))]
        for simplex, _, basis in self._simplices:
            parts.append(
                basis @ np.log(np.maximum(values[simplex.traces[0], FIRST_SHARE + np.array(simplex.people)], 0.005))
            )
        return np.concatenate(parts)

    def with_falling_shares(self, point: np.ndarray, ratio: float) -> np.ndarray:
        """The people keep their ranks, and each has `ratio` times the share of the one before."""
        point = point.copy()
        for _, part, basis in self._simplices:
            point[part] = basis @ ((-point[part] @ basis).argsort().argsort() * math.log(ratio))
        return point

    def _rotation(self, people: Mapping[int, int], only: Simplex | None = None) -> np.ndarray:
        matrix = np.eye(self.size)
        for simplex, part, basis in self._simplices:
            moved = [people.get(person, person) for person in simplex.people]
            if only in (None, simplex) and set(moved) == set(simplex.people):
                matrix[part, part] = basis @ basis[:, [simplex.people.index(person) for person in moved]].T
        return matrix

    def symmetries(self) -> np.ndarray:
        """[symmetry, axis, axis]: the permutations of exchangeable unknowns. They change no likelihood or prior."""
        free = {person for simplex, _, _ in self._simplices for person in simplex.people}
        classes = [members for members in self.problem.classes if members[0] in free]
        if math.prod(math.factorial(len(members)) for members in classes) > MOST_SYMMETRIES:
            raise TooLargeError(f"'{self.problem.hypothesis.name}' has too many unknowns to integrate. Use fewer.")
        people = list(itertools.chain(*classes))
        orders = itertools.product(*map(itertools.permutations, classes))
        return np.array([self._rotation(dict(zip(people, itertools.chain(*order), strict=True))) for order in orders])

    def exchanges(self, point: np.ndarray) -> Iterator[np.ndarray]:
        """The point with two people's shares exchanged, in one trace or in all."""
        simplices = [simplex for simplex, _, _ in self._simplices]
        for first, second in itertools.combinations(range(len(self.problem.hypothesis.people)), 2):
            for only in (None, *simplices) if len(simplices) > 1 else (None,):
                yield point @ self._rotation({first: second, second: first}, only)
