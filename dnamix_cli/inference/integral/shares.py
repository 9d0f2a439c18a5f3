"""The estimated shares as the first axes of a point, and the orders of the unknowns whom nothing tells apart.

Each simplex has an axis for each of its people but the last: that person's part of what is left above the floors. So at
any mu, the prior is uniform on the part of the simplex that the least contribution allows.
"""

import itertools
import math

import numpy as np

from ...model.parameters import ETA, FIRST_SHARE, RHO
from ..coordinates import FLOOR
from ..problem import Problem


class Shares:
    def __init__(self, problem: Problem) -> None:
        self.simplices, people = problem.compiled.coordinates.simplices, len(problem.hypothesis.people)
        self.free = np.zeros((len(self.simplices), people), bool)
        """[simplex, person]"""
        for row, simplex in zip(self.free, self.simplices, strict=True):
            row[list(simplex.people)] = True
        self._last = np.arange(len(self.free)), np.array([max(s.people) for s in self.simplices], np.intp)
        self._axes = self.free.copy()
        self._axes[self._last] = False
        self.size = int(self._axes.sum())
        self.classes = [members for members in problem.classes if len(members) > 1 and self.free[:, members].any()]
        self.log_orders = math.fsum(math.lgamma(len(members) + 1) for members in self.classes)
        """Of how many points differ only in the order of exchangeable unknowns."""
        self.log_density = math.fsum(math.lgamma(len(simplex.people)) for simplex in self.simplices)

    def parts(self, points: np.ndarray) -> np.ndarray:
        """[point, simplex, person]. Each simplex's sum to 1."""
        parts = np.zeros((len(points), *self.free.shape))
        parts[:, self._axes] = points[:, : self.size]
        parts[:, *self._last] = 1 - parts.sum(axis=2)
        return parts

    def with_parts(self, points: np.ndarray, parts: np.ndarray) -> np.ndarray:
        return np.hstack([parts[:, self._axes], points[:, self.size :]])

    def fill(self, values: np.ndarray, points: np.ndarray) -> None:
        """Writes the shares into [point, trace, column], which has its mu already."""
        mu, parts = values[:, :, RHO] * values[:, :, ETA], self.parts(points)
        for index, simplex in enumerate(self.simplices):
            floors, people = simplex.floors(mu), np.array(simplex.people)
            spare = simplex.remainder - floors.sum(axis=1, keepdims=True)
            for trace in simplex.traces:
                values[:, trace, FIRST_SHARE + people] = np.maximum(floors + parts[:, index, people] * spare, FLOOR)

    def parts_of(self, values: np.ndarray) -> np.ndarray:
        """[simplex, person] at [trace, column], moved a little off any bound or tie."""
        parts, mu = np.zeros(self.free.shape), values[None, :, RHO] * values[None, :, ETA]
        for row, simplex in zip(parts, self.simplices, strict=True):
            people = np.array(simplex.people)
            spare = values[simplex.traces[0], FIRST_SHARE + people] - simplex.floors(mu)[0]
            row[people] = np.maximum(spare, 0.005)
            row[people] *= 0.95 ** np.argsort(-row[people], kind="stable").argsort()
        return parts / parts.sum(axis=1, keepdims=True)

    def aligned(self, points: np.ndarray, reference: np.ndarray) -> np.ndarray:
        """Each point with its exchangeable unknowns in the order that brings it nearest to `reference`."""
        if not self.classes:
            return points
        parts, target = self.parts(points), self.parts(reference[None])[0]
        for members in self.classes:
            # The slope settles a tie in the reference one way, whatever the order in which a point comes.
            own, wanted = parts[:, :, members], target[:, members] - 1e-7 * np.arange(len(members))
            if len(rows := np.flatnonzero(self.free[:, members[0]])) == 1:
                parts[:, rows[0], members] = np.sort(own[:, rows[0]])[:, wanted[rows[0]].argsort().argsort()]
            else:
                from scipy.optimize import linear_sum_assignment

                orders = [linear_sum_assignment(cost)[1] for cost in -wanted.T @ own]
                parts[:, :, members] = np.take_along_axis(
                    own, np.array(orders, np.intp).reshape(-1, 1, len(members)), 2
                )
        return self.with_parts(points, parts)

    def log_gaps(self, points: np.ndarray) -> np.ndarray:
        """It falls without limit as a share nears 0, or two exchangeable unknowns a tie."""
        parts = self.parts(points)
        total = np.log(parts[:, self.free]).sum(axis=1)
        for members in self.classes:
            first, second = np.transpose(list(itertools.combinations(members, 2)))
            squares = ((parts[:, :, first] - parts[:, :, second]) ** 2).sum(axis=1)
            total += np.log(squares).sum(axis=1) / len(members)
        return total
