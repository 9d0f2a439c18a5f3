"""The estimated shares of a trace as log-ratios in orthonormal bases.

The first axes divide the trace between the classes of exchangeable people, and the others each class between its
members. The data often fix a class's total and not its division, which in plain log-ratios would be a curved ridge.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.linalg import helmert
from scipy.special import logsumexp

from ...model.parameters import FIRST_SHARE
from ..coordinates import Simplex


def _log_parts(points: np.ndarray, basis: np.ndarray) -> np.ndarray:
    logs = points @ basis
    return logs - np.logaddexp.reduce(logs, axis=1, keepdims=True)


class Shares:
    """They take the axes `part` of a point. Their own arrays are in the order of `simplex.people`."""

    def __init__(self, simplex: Simplex, classes: Sequence[Sequence[int]], start: int) -> None:
        self.simplex, self.columns = simplex, FIRST_SHARE + np.array(simplex.people)
        self._classes = [
            [simplex.people.index(p) for p in members] for members in classes if members[0] in simplex.people
        ]
        sizes = [len(self._classes), *map(len, self._classes)]
        ends = np.cumsum([start, *(size - 1 for size in sizes)]).tolist()
        self._between, *self._within = [(slice(*ends[i : i + 2]), helmert(size)) for i, size in enumerate(sizes)]
        self.part = slice(start, ends[-1])
        self._log_constant = math.lgamma(len(simplex.people)) + math.log(math.prod(sizes)) / 2

    def logs(self, points: np.ndarray) -> np.ndarray:
        """[point, person]: the logs of shares that sum to 1."""
        logs = np.empty((len(points), len(self.columns)))
        totals = _log_parts(points[:, self._between[0]], self._between[1])
        for total, members, (part, basis) in zip(totals.T, self._classes, self._within, strict=True):
            logs[:, members] = total[:, None] + _log_parts(points[:, part], basis)
        return logs

    def log_prior(self, points: np.ndarray) -> np.ndarray:
        """Of the uniform distribution on the simplex, whose Jacobian is the product of the shares."""
        return self.logs(points).sum(axis=1) + self._log_constant

    def axes(self, logs: np.ndarray) -> np.ndarray:
        """The inverse of `logs`, for one point."""
        between = self._between[1] @ [logsumexp(logs[members]) for members in self._classes]
        within = (basis @ logs[members] for members, (_, basis) in zip(self._classes, self._within, strict=True))
        return np.concatenate([between, *within])

    def permute(self, matrix: np.ndarray, people: Mapping[int, int]) -> None:
        """Writes into `matrix` the rotation that permutes people within their classes."""
        for members, (part, basis) in zip(self._classes, self._within, strict=True):
            own = [self.simplex.people[member] for member in members]
            matrix[part, part] = basis @ basis[:, [own.index(people[person]) for person in own]].T
