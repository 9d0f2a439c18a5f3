"""Tables for several people at once: Kronecker sums of the one-person tables.

A table is split into an inner part, for as many people as fit the processor's cache, and an outer part for the rest.
The whole table, of 10^k or 15^k transitions, is never made: the outer part numbers blocks of the inner one.
"""

import copy
import math
from collections.abc import Sequence
from weakref import WeakValueDictionary

import numpy as np
from scipy.sparse import csr_array

from .genes import WINDOW, Moves

BLOCK_TRANSITIONS = 110_000


def kronecker_sum(parts: Sequence[np.ndarray], dtype: type = float) -> np.ndarray:
    """Every sum of one element from each part. The first part varies slowest."""
    total: np.ndarray = np.zeros(1, dtype)
    for part in reversed(parts):
        total = (part.astype(dtype)[:, None] + total).ravel()
    return total


def first_inner(sizes: Sequence[int], limit: int) -> int:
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
        self._patterns: dict[tuple[int, int, int], tuple[csr_array, np.ndarray]] = {}
        self._ordered: dict[int, np.ndarray] = {}
        self._sorted: dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}

    def matrix(self, row: int, column: int, by: int, weights: np.ndarray) -> csr_array:
        """The sparse matrix from one end of the transitions to another, which has the `weights` of their third."""
        if (row, column, by) not in self._patterns:
            order, starts, _ = self.sorted_by(row)
            indices = self.ends[column].take(order).astype(np.int32), np.append(starts, len(order)).astype(np.int32)
            pattern = csr_array((np.empty(len(order)), *indices), shape=(int(self.sizes[row]), int(self.sizes[column])))
            pattern.data = np.empty(0)
            self._patterns[row, column, by] = pattern, self.ends[by].take(order)
        pattern, places = self._patterns[row, column, by]
        matrix = copy.copy(pattern)
        matrix.data = weights.take(places)
        return matrix

    def sorted_by(self, end: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The transitions in order of one end, and for each value of that end where its run starts and its length."""
        if end not in self._sorted:
            keys = self.ends[end].astype(np.min_scalar_type(self.sizes[end]))
            lengths = np.bincount(keys, minlength=self.sizes[end])
            self._sorted[end] = np.argsort(keys, kind="stable"), np.cumsum(lengths) - lengths, lengths
        return self._sorted[end]

    def matching(self, end: int, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For every transition with one of `values` at `end`: the index of that value, and the transition's ends."""
        order, starts, lengths = self.sorted_by(end)
        if end not in self._ordered:
            self._ordered[end] = self.ends.take(order, axis=1)
        lengths = lengths.take(values)
        which = np.arange(len(values)).repeat(lengths)
        places = (starts.take(values) - lengths.cumsum() + lengths).take(which)
        places += np.arange(len(which))
        return which, self._ordered[end].take(places, axis=1)


class Clique:
    """The joint moves of everybody: one clique of the slice tree."""

    _made: "WeakValueDictionary[tuple[Moves, ...], Clique]" = WeakValueDictionary()

    def __init__(self, moves: tuple[Moves, ...]) -> None:
        split = first_inner([person.ends.shape[1] for person in moves], BLOCK_TRANSITIONS)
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
            return self.inner.matching(end, values)
        blocks, within = np.divmod(values, self.inner.sizes[end])
        which, outer = self.outer.matching(end, blocks)
        again, inner = self.inner.matching(end, within.take(which))
        inner += (outer * self.inner.sizes[:, None]).take(again, axis=1)
        return which.take(again), inner


def table_size(moves: Sequence[Moves], end: int = WINDOW) -> float:
    """The number of joint states or windows, without making a table."""
    return math.prod(float(person.sizes[end]) for person in moves)
