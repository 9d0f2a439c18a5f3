"""Three ways to combine the paths of a chain: sums of plain numbers, sums of logarithms, and maxima of logarithms."""

from collections.abc import Sequence

import numpy as np

from .cliques import Product

SAFE = 1e-200
"""When every factor is scaled to at most 1, underflow loses under 1e-308 for each path. A total above this is
therefore right to the last digit. One below it is computed again in logarithms, which cannot underflow."""

SPARSE_TRANSITIONS = 5000
"""From here on a sparse product is quicker than `bincount`, in spite of its overhead."""

MANY_VECTORS = 6
"""From here on one product with all the vectors is quicker than one with each, in spite of turning them round."""


def log_sum_by(groups: np.ndarray, logs: np.ndarray, size: int) -> np.ndarray:
    top = np.full(size, -1e300)
    np.maximum.at(top, groups, logs)
    with np.errstate(divide="ignore"):
        return top + np.log(np.bincount(groups, np.exp(logs - top.take(groups)), size))


def log_sum(logs: np.ndarray) -> float:
    top = logs.max(initial=-np.inf)
    return float(top + np.log(np.exp(logs - top).sum())) if top > -np.inf else -np.inf


class Logarithms:
    zero = -np.inf
    one = 0.0
    plus: np.ufunc = np.logaddexp
    times: np.ufunc = np.add
    over: np.ufunc = np.subtract

    def from_log(self, logs: np.ndarray) -> np.ndarray:
        return logs

    def to_log(self, values: np.ndarray) -> np.ndarray:
        return values

    def to_plain(self, values: np.ndarray) -> np.ndarray:
        return np.exp(values)

    def sum_by(self, groups: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
        return log_sum_by(groups, values, size)

    def products(
        self, table: Product, row: int, column: int, by: int, weights: np.ndarray, vectors: Sequence[np.ndarray]
    ) -> Sequence[np.ndarray]:
        """Each vector times the matrix of `Product.matrix`."""
        ends, size = table.ends, table.sizes[row]
        values = weights.take(ends[by])
        return [self.sum_by(ends[row], self.times(values, vector.take(ends[column])), size) for vector in vectors]

    def needed(self, bounds: np.ndarray) -> np.ndarray:
        """Which parts of a sum to work out, given the largest term that each can have."""
        return bounds != self.zero


class Maxima(Logarithms):
    plus = np.maximum

    def sum_by(self, groups: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
        top = np.full(size, -np.inf)
        np.maximum.at(top, groups, values)
        return top


class Plain(Logarithms):
    zero = 0.0
    one = 1.0
    plus = np.add
    times = np.multiply
    over = np.divide

    def from_log(self, logs: np.ndarray) -> np.ndarray:
        return np.exp(logs)

    def to_log(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return np.log(values)

    def to_plain(self, values: np.ndarray) -> np.ndarray:
        return values

    def sum_by(self, groups: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
        return np.bincount(groups, values, size)

    def products(
        self, table: Product, row: int, column: int, by: int, weights: np.ndarray, vectors: Sequence[np.ndarray]
    ) -> Sequence[np.ndarray]:
        if table.ends.shape[1] < SPARSE_TRANSITIONS:
            return super().products(table, row, column, by, weights, vectors)
        matrix = table.matrix(row, column, by, weights)
        if len(vectors) < MANY_VECTORS:
            return [matrix @ vector for vector in vectors]
        return list((matrix @ np.stack(vectors, axis=1)).T)


Algebra = Logarithms
PLAIN, LOGARITHMS, MAXIMA = Plain(), Logarithms(), Maxima()
