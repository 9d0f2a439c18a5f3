"""The likelihood on a thinned tree at many parameter points at once. Every array has the point as its last axis."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ...engine.algebra import PLAIN, SAFE
from ...model.gathered import GatheredFactors
from ...model.heights.readings import Reading
from ...model.network import Network
from ...model.parameters import Values
from .thinning import Level
from .tree import ThinnedTree

BATCH_WINDOWS, FEWEST_POINTS, MOST_POINTS = 100_000, 4, 128
"""A batch of points has about this many windows in all: few enough for the cache, and enough to pay for the calls."""


class _Factors(GatheredFactors):
    @cached_property
    def _scatter(self) -> csr_array:
        """[window, row of all the terms]"""
        windows = np.concatenate([np.zeros(0, np.intp), *(terms.windows for terms in self._terms)])
        return csr_array((np.ones(len(windows)), (windows, np.arange(len(windows)))), (self.size, len(windows)))

    def at(self, values: np.ndarray) -> np.ndarray:
        """[window, point]. Each parameter reaches a peak model as an array over the points."""
        loads, typed = (np.stack(parts, axis=-1) for parts in zip(*map(self._shapes.loads, values), strict=True))
        joined = np.concatenate([loads.reshape(*typed.shape[:2], -1, len(values)), typed[:, :, None]], axis=2)
        joined, rows = joined.reshape(len(typed), -1, len(values)), np.moveaxis(values, 0, -1).copy()
        found = [np.zeros((0, len(values)))]
        for terms in self._terms:
            numbers = (number[:, None] if np.ndim(number) else number for number in terms.reading[2:])
            reading = Reading("", terms.reading.kind, *numbers)
            found.append(terms.model.log_factor(reading, terms.forms(joined), rows[terms.trace]))
        logs = self._scatter @ np.concatenate(found)
        logs += self._steady[:, None]
        return logs


class _Tree(ThinnedTree):
    @cached_property
    def _sums(self) -> list[csr_array]:
        """For each level, [target, transition]: the transitions' weights."""
        return [
            csr_array((self._weights[part], (into, np.arange(len(into)))), (after.stop - after.start, len(into)))
            for part, _, _, after, into in self._levels
        ]

    def totals(self, log_factors: np.ndarray) -> np.ndarray:
        """[point], from [window, point]."""
        scales = np.maximum.reduceat(log_factors, self._step_starts)
        factors = scales.repeat(self._step_sizes, axis=0)
        np.exp(np.subtract(log_factors, factors, out=factors), out=factors)
        ahead = np.ones((self._node_bounds[-1], factors.shape[1]))
        for (part, _, _, after, _), sums in zip(self._levels, self._sums, strict=True):
            terms = ahead.take(self._sources[part], axis=0)
            terms *= factors.take(self._windows[part], axis=0)
            ahead[after] = sums @ terms
        last = ahead[self._last_nodes]
        totals = PLAIN.to_log(last).sum(axis=0) + scales.sum(axis=0)
        for point in np.flatnonzero(~(last.min(axis=0) > SAFE)):
            totals[point] = self.evaluate(log_factors[:, point])[0]
        return totals


class BatchedLikelihood:
    """`levels` has each block's chain, thinned at `values`. It is tilted to have the exact `gradient` there."""

    def __init__(self, network: Network, levels: Sequence[Sequence[Level]], values: Values, gradient: Values) -> None:
        self._tree = _Tree(levels)
        self._factors = _Factors(network, [[level.kept_windows for level in chain] for chain in levels], values)
        log_factors, slopes = self._factors.with_gradient(values)
        self._origin = values
        self._tilt = gradient - network.log_penalty(values)[1] - slopes(self._tree.evaluate(log_factors)[1])

    def _tilted(self, values: np.ndarray) -> np.ndarray:
        """A plane in the values' square roots, which are bounded below, and grow slowly."""
        roots = np.sqrt(self._origin)
        return 2 * np.tensordot(np.sqrt(values) - roots, self._tilt * roots, 2)

    def __call__(self, values: np.ndarray) -> np.ndarray:
        """[point]: the log-likelihood at each of [point, trace, column], without the peak models' penalty."""
        size = min(max(BATCH_WINDOWS // self._tree.windows, FEWEST_POINTS), MOST_POINTS)
        batches = (values[start : start + size] for start in range(0, len(values), size))
        totals = [self._tree.totals(self._factors.at(batch)) for batch in batches]
        return np.concatenate([np.zeros(0), *totals]) + self._tilted(values)
