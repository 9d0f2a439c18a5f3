"""Tables for several people at once: Kronecker sums of the one-person tables.

A table is split into an inner part, for as many people as fit the processor's cache, and an outer part for the rest.
The whole table, of 10^k or 15^k transitions, is never made: the outer part numbers blocks of the inner one.
"""

import copy
import math
from collections.abc import Sequence
from weakref import WeakValueDictionary

import numpy as np
from scipy.sparse import coo_array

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
            which, inner = self.inner.matching(end, values)
            return which, self.inner.ends.take(inner, axis=1)
        blocks, within = np.divmod(values, self.inner.sizes[end])
        which, outer = self.outer.matching(end, blocks)
        again, inner = self.inner.matching(end, within.take(which))
        starts = self.outer.ends.take(outer.take(again), axis=1) * self.inner.sizes[:, None]
        return which.take(again), starts + self.inner.ends.take(inner, axis=1)


def table_size(moves: Sequence[Moves], end: int = WINDOW) -> float:
    """The number of joint states or windows, without making a table."""
    return math.prod(float(person.sizes[end]) for person in moves)
