"""Thinned chains joined level by level, so that one short loop of array operations serves every marker."""

from collections.abc import Sequence

import numpy as np

from ...engine.algebra import LOGARITHMS, PLAIN, SAFE, Algebra
from .thinning import Level


class ThinnedTree:
    """Its windows are numbered by chain, then by step, then as in `Level.kept_windows`."""

    def __init__(self, chains: Sequence[Sequence[Level]]) -> None:
        self._step_sizes = np.array([len(level.kept_windows) for levels in chains for level in levels])
        self._step_starts = np.cumsum(self._step_sizes) - self._step_sizes
        self.windows = int(self._step_sizes.sum())
        first_step = np.cumsum([0, *map(len, chains)])
        latest = list(range(len(chains)))  # each chain's first node on the level reached so far
        self._node_bounds, self._bounds = [0, len(chains)], [0]
        levels, shifts = [], []
        for time in range(max(map(len, chains))):
            node, transition = self._node_bounds[-1], self._bounds[-1]
            for index, chain in enumerate(chains):
                if time < len(chain):
                    levels.append(level := chain[time])
                    shifts.append((latest[index], node, self._step_starts[first_step[index] + time]))
                    latest[index] = node
                    node, transition = node + level.nodes, transition + len(level.weights)
            self._node_bounds.append(node)
            self._bounds.append(transition)
        self._last_nodes = np.array(latest)
        shift = np.repeat(np.array(shifts).T, [len(level.weights) for level in levels], axis=1)
        self._sources = np.concatenate([level.sources for level in levels]) + shift[0]
        self._targets = np.concatenate([level.targets for level in levels]) + shift[1]
        self._windows = np.concatenate([level.windows for level in levels]) + shift[2]
        self._weights = np.concatenate([level.weights for level in levels])
        self._levels = []
        for time in range(len(self._bounds) - 1):
            part = slice(*self._bounds[time : time + 2])
            low, middle, high = self._node_bounds[time : time + 3]
            sources, targets = self._sources[part] - low, self._targets[part] - middle
            self._levels.append((part, slice(low, middle), sources, slice(middle, high), targets))

    def evaluate(self, log_factors: np.ndarray) -> tuple[float, np.ndarray]:
        """The log-likelihood of all the chains together, and the posterior probability of each window."""
        scales = np.maximum.reduceat(log_factors, self._step_starts)
        scaled = log_factors - scales.repeat(self._step_sizes)
        total, posterior = self._pass(np.exp(scaled).take(self._windows) * self._weights, PLAIN) or self._pass(
            scaled.take(self._windows) + np.log(self._weights), LOGARITHMS
        )
        return total + float(scales.sum()), np.bincount(self._windows, posterior, self.windows)

    def _pass(self, factors: np.ndarray, algebra: Algebra) -> tuple:
        """Empty where plain numbers may have underflowed."""
        ahead = np.full(self._node_bounds[-1], algebra.one)
        terms = np.empty_like(factors)
        for part, before, sources, after, targets in self._levels:
            term = algebra.times(ahead[before].take(sources), factors[part], out=terms[part])
            ahead[after] = algebra.sum_by(targets, term, after.stop - after.start)
        totals = ahead[self._last_nodes]
        if algebra is PLAIN and not totals.min() > SAFE:
            return ()
        behind = np.full_like(ahead, algebra.zero)
        behind[self._last_nodes] = algebra.over(algebra.one, totals)
        for part, before, sources, after, targets in reversed(self._levels):
            rest, into = behind[after].take(targets), behind[before]
            algebra.times(terms[part], rest, out=terms[part])
            algebra.plus(into, algebra.sum_by(sources, algebra.times(rest, factors[part]), len(into)), out=into)
        return float(algebra.to_log(totals).sum()), algebra.to_plain(terms)
