"""The windows of several people at once. A *window* is the allele counts that one factor reads, a *slot* an allele."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from .cliques import first_inner, kronecker_sum
from .genes import Windows

BLOCK_WINDOWS = 10_000


def _joint_counts(windows: Sequence[Windows]) -> np.ndarray:
    """[joint window, person and slot]"""
    table = np.zeros((1, 0))
    for family in windows:
        counts = family.counts.reshape(len(family.counts), -1)
        table = np.hstack([table.repeat(len(counts), axis=0), np.tile(counts, (len(table), 1))])
    return table


class JointWindows:
    """Everybody's counts of the alleles that one factor reads: the parents of the paper's auxiliary variables."""

    def __init__(self, windows: tuple[Windows, ...], slots: int) -> None:
        self.families, self.slots = windows, slots
        self.people = sum(family.counts.shape[1] for family in windows)
        """How many: the members of all the families, in order."""
        split = first_inner([len(family.counts) for family in windows], BLOCK_WINDOWS)
        self._outer, self._inner = _joint_counts(windows[:split]), _joint_counts(windows[split:])
        self._split = self._outer.shape[1]
        self._is_split = split > 0
        self.size = len(self._outer) * len(self._inner)

    def counts(self, windows: np.ndarray) -> np.ndarray:
        """[window, person, slot] of the given windows."""
        if self._is_split:
            outer, inner = np.divmod(windows, len(self._inner))
            flat = np.hstack([self._outer.take(outer, axis=0), self._inner.take(inner, axis=0)])
        else:
            flat = self._inner.take(windows, axis=0)
        return flat.reshape(len(windows), self.people, self.slots)

    def linear(self, weights: np.ndarray, constant: float = 0.0) -> np.ndarray:
        """constant + sum(weights[person, slot] * count[person, slot]), for every window."""
        flat = weights.ravel()
        inner = self._inner @ flat[self._split :] + constant
        return ((self._outer @ flat[: self._split])[:, None] + inner).ravel() if self._is_split else inner

    def moments(self, weights: np.ndarray) -> np.ndarray:
        """sum(weights[window] * count[window, person, slot]) over the windows."""
        grid = weights.reshape(len(self._outer), len(self._inner))
        flat = np.concatenate([grid.sum(axis=1) @ self._outer, grid.sum(axis=0) @ self._inner])
        return flat.reshape(self.people, self.slots)

    @cached_property
    def draws(self) -> np.ndarray:
        """For each window, genes drawn * (people + 1) + twins, of the picked allele: all that the prior reads."""
        return kronecker_sum([family.drawn * (self.people + 1) + family.twins for family in self.families], np.int16)

    def find(self, counts: np.ndarray) -> np.ndarray:
        """[sample]: a window with these counts, [sample, person, slot]. A shareless person's earlier slots are 0."""
        index, first = np.zeros(len(counts), np.intp), 0
        for family in self.families:
            _, members, slots = family.counts.shape
            digits = 3 ** np.arange(members * slots).reshape(members, slots) * family.counts.any(axis=0)
            codes, windows = np.unique(np.tensordot(family.counts, digits), return_index=True)
            found = windows[codes.searchsorted(np.tensordot(counts[:, first : first + members], digits))]
            index, first = index * len(family.counts) + found, first + members
        return index


joint_windows = lru_cache(maxsize=256)(JointWindows)
