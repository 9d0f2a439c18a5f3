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
    for person in windows:
        table = np.hstack([table.repeat(len(person.counts), axis=0), np.tile(person.counts, (len(table), 1))])
    return table


class JointWindows:
    """Everybody's counts of the alleles that one factor reads: the parents of the paper's auxiliary variables."""

    def __init__(self, windows: tuple[Windows, ...], slots: int) -> None:
        self.people, self.slots = windows, slots
        split = first_inner([len(person.counts) for person in windows], BLOCK_WINDOWS)
        self._outer, self._inner = _joint_counts(windows[:split]), _joint_counts(windows[split:])
        self._split = split * slots
        self.size = len(self._outer) * len(self._inner)

    def counts(self, windows: np.ndarray) -> np.ndarray:
        """[window, person, slot] of the given windows."""
        if self._split:
            outer, inner = np.divmod(windows, len(self._inner))
            flat = np.hstack([self._outer.take(outer, axis=0), self._inner.take(inner, axis=0)])
        else:
            flat = self._inner.take(windows, axis=0)
        return flat.reshape(len(windows), len(self.people), self.slots)

    def linear(self, weights: np.ndarray, constant: float = 0.0) -> np.ndarray:
        """constant + sum(weights[person, slot] * count[person, slot]), for every window."""
        flat = weights.ravel()
        inner = self._inner @ flat[self._split :] + constant
        return ((self._outer @ flat[: self._split])[:, None] + inner).ravel() if self._split else inner

    def moments(self, weights: np.ndarray) -> np.ndarray:
        """sum(weights[window] * count[window, person, slot]) over the windows."""
        grid = weights.reshape(len(self._outer), len(self._inner))
        flat = np.concatenate([grid.sum(axis=1) @ self._outer, grid.sum(axis=0) @ self._inner])
        return flat.reshape(len(self.people), self.slots)

    @cached_property
    def draws(self) -> np.ndarray:
        """For each window, homozygotes * (2k + 1) + copies drawn, of the picked allele: all that the prior reads."""
        base = 2 * len(self.people) + 1
        return kronecker_sum([person.drawn + base * (person.drawn == 2) for person in self.people], np.int16)


joint_windows = lru_cache(maxsize=256)(JointWindows)
