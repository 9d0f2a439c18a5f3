"""A smooth function of a positive number, read from a table where there are many numbers to give it.

A float's leading bits are its exponent and the first digits of its mantissa. They number the cells of a grid that is
as fine near 0 as anywhere, relative to the number, so no logarithm and no search is needed to find a number's cell.
"""

from collections.abc import Callable

import numpy as np

Function = Callable[[np.ndarray], np.ndarray]

SHIFT = 44
"""It leaves 8 of the mantissa's 52 bits, so a doubling has 256 cells."""
NODES = (1 - np.cos(np.pi * (np.arange(5) + 0.5) / 5)) / 2
"""Chebyshev's, in a cell from 0 to 1. With five, the error for x, log x or x log x is under 4e-16 of its scale."""
_FIT = np.linalg.inv(np.vander(NODES, increasing=True))
CHUNK = 16_384
"""So many numbers at a time stay in the processor's cache."""


def cell_of(numbers: np.ndarray) -> np.ndarray:
    return numbers.view(np.int64) >> SHIFT


def cell_edges(first: int, last: int) -> np.ndarray:
    return (np.arange(first, last + 2, dtype=np.int64) << SHIFT).view(float)


class Table:
    """A quartic in each of the cells from `first` to `last`."""

    def __init__(self, function: Function, first: int, last: int) -> None:
        edges = cell_edges(first, last)
        self.low, self.high, self._first, widths = edges[0], edges[-1], first, np.diff(edges)
        values = function((edges[:-1] + NODES[:, None] * widths).ravel()).reshape(len(NODES), -1)
        # Fitted to the differences from the middle node, the coefficients add no rounding error of their own.
        coefficients = _FIT @ (values - values[2])
        coefficients[0] += values[2]
        for power in range(1, len(NODES)):
            coefficients[power:] /= widths
        self._coefficients = list(coefficients[::-1])

    def _locate(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells = cell_of(numbers)
        offsets = numbers - (cells << SHIFT).view(float)
        cells -= self._first
        return cells, offsets

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        """A number outside the table gets a value that means nothing."""
        if len(numbers) > 2 * CHUNK:
            return np.concatenate([self(numbers[start : start + CHUNK]) for start in range(0, len(numbers), CHUNK)])
        cells, offsets = self._locate(numbers)
        value = self._coefficients[0].take(cells, mode="clip")
        for coefficients in self._coefficients[1:]:
            value *= offsets
            value += coefficients.take(cells, mode="clip")
        return value

    def with_slope(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The derivative loses about four digits."""
        cells, offsets = self._locate(numbers)
        slope = self._coefficients[0].take(cells, mode="clip")
        value = slope * offsets
        value += self._coefficients[1].take(cells, mode="clip")
        for coefficients in self._coefficients[2:]:
            slope *= offsets
            slope += value
            value *= offsets
            value += coefficients.take(cells, mode="clip")
        return value, slope
