"""Tables for several people at once: Kronecker sums of the one-person tables.

A table is split into an inner part, for as many people as fit the processor's cache, and an outer part for the rest.
The whole table, of 10^k or 15^k transitions, is never made: the outer part numbers blocks of the inner one.
"""

import copy
import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from weakref import WeakValueDictionary

import numpy as np
from scipy.sparse import coo_array

from .genes import WINDOW, Moves, Windows

BLOCK_TRANSITIONS = 110_000
BLOCK_WINDOWS = 10_000


def kronecker_sum(parts: Sequence[np.ndarray], dtype: type = float) -> np.ndarray:
    """Every sum of one element from each part. The first part varies slowest."""
    total: np.ndarray = np.zeros(1, dtype)
    for part in reversed(parts):
        total = (part.astype(dtype)[:, None] + total).ravel()
    return total


def _first_inner(sizes: Sequence[int], limit: int) -> int:
    """Where the inner part begins. It has the last person at least."""
    return next((start for start in range(len(sizes)) if math.prod(sizes[start:]) <= limit), max(len(sizes) - 1, 0))


class Product:
    """The joint moves of a few people."""

    def __init__(self, moves: Sequence[Moves]) -> None:
        self.ends = np.zeros((3, 1), np.intp)  # [SOURCE | TARGET | WINDOW, transition]
        self.sizes = np.ones(3, np.intp)
        for person in reversed(moves):
            self.ends = ((person.ends * self.sizes[:, None])[:, :, None] + self.ends[:, None, :]).reshape(3, -1)
            self.sizes = self.sizes * person.sizes
        self._patterns: dict[tuple[int, int], coo_array] = {}
        self._sorted: dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}

    def matrix(self, row: int, column: int, values: np.ndarray) -> coo_array:
        """A value for each transition, as a sparse matrix from one of its ends to another."""
        if (row, column) not in self._patterns:
            shape = int(self.sizes[row]), int(self.sizes[column])
            pattern = coo_array((values, (self.ends[row], self.ends[column])), shape=shape)
            pattern.data = values[:0].copy()
            self._patterns[row, column] = pattern
        matrix = copy.copy(self._patterns[row, column])
        matrix.data = values
        return matrix

    def sorted_by(self, end: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The transitions in order of one end, and for each value of that end where its run starts and its length."""
        if end not in self._sorted:
            keys = self.ends[end].astype(np.min_scalar_type(self.sizes[end]))
            lengths = np.bincount(keys, minlength=self.sizes[end])
            self._sorted[end] = np.argsort(keys, kind="stable"), np.cumsum(lengths) - lengths, lengths
        return self._sorted[end]

    def matching(self, end: int, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For every transition with one of `values` at `end`: the index of that value, and the transition."""
        order, starts, lengths = self.sorted_by(end)
        lengths = lengths.take(values)
        which = np.arange(len(values)).repeat(lengths)
        shift = starts.take(values) - lengths.cumsum() + lengths
        return which, order.take(shift.take(which) + np.arange(len(which)))


class Clique:
    """The joint moves of everybody: one clique of the slice tree."""

    _made: "WeakValueDictionary[tuple[Moves, ...], Clique]" = WeakValueDictionary()

    def __init__(self, moves: tuple[Moves, ...]) -> None:
        split = _first_inner([person.ends.shape[1] for person in moves], BLOCK_TRANSITIONS)
        self.outer, self.inner = Product(moves[:split]), Product(moves[split:])
        self.whole = split == 0
        self.sizes: list[int] = (self.outer.sizes * self.inner.sizes).tolist()

    @classmethod
    def of(cls, moves: tuple[Moves, ...]) -> "Clique":
        """Steps of one kind share their tables."""
        clique = cls._made.get(moves)
        if clique is None:
            clique = cls._made[moves] = cls(moves)
        return clique

    def matching(self, end: int, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For every transition with one of `values` at `end`: the index of that value, and the transition's ends."""
        if self.whole:
            which, inner = self.inner.matching(end, values)
            return which, self.inner.ends.take(inner, axis=1)
        blocks, within = np.divmod(values, self.inner.sizes[end])
        which, outer = self.outer.matching(end, blocks)
        again, inner = self.inner.matching(end, within.take(which))
        starts = self.outer.ends.take(outer.take(again), axis=1) * self.inner.sizes[:, None]
        return which.take(again), starts + self.inner.ends.take(inner, axis=1)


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
        split = _first_inner([len(person.counts) for person in windows], BLOCK_WINDOWS)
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


def table_size(moves: Sequence[Moves], end: int = WINDOW) -> float:
    """The number of joint states or windows, without making a table."""
    return math.prod(float(person.sizes[end]) for person in moves)
