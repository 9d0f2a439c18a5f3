"""The gamma distribution of a peak's height, in logarithms that do not underflow.

Each function takes the shape lambda > 0 and x = height / eta. `slopes` are the derivatives by lambda and by log x.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from scipy.special import digamma, gammainc, gammaincc, gammaln, hyp1f1

from .tabulated import CHUNK, Table, cell_of

Number = np.ndarray | float
Slopes = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The value, and its derivatives by the shape and by log x."""
Rows = Callable[[np.ndarray, Number], Sequence[np.ndarray]]

SERIES_LIMITS = (3.0, 12.0, 40.0)
"""The series for P(height < x) lengthens with x, so numbers are taken in these classes. Above them scipy is quicker."""
FEW = 400
"""For fewer numbers than this, the time goes into numpy's calls and not into the arithmetic."""
TINY = 1e-280


@cache
def _log_gamma_table() -> Table:
    return Table(gammaln, *cell_of(np.array([2.0**-48, 2.0**16])).tolist())


def log_gamma(shape: np.ndarray) -> np.ndarray:
    """scipy's gammaln, to its last digit or two, in a third of the time."""
    if shape.ndim != 1 or len(shape) < 2 * FEW:
        return gammaln(shape)
    table = _log_gamma_table()
    value = table(shape)
    if len(outside := _outside(table, shape)):
        value[outside] = gammaln(shape[outside])
    return value


def log_gamma_with_slope(shape: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if shape.ndim != 1 or len(shape) < FEW:
        return gammaln(shape), digamma(shape)
    table = _log_gamma_table()
    value, slope = table.with_slope(shape)
    if len(outside := _outside(table, shape)):
        value[outside], slope[outside] = gammaln(shape[outside]), digamma(shape[outside])
    return value, slope


def _outside(table: Table, shape: np.ndarray) -> np.ndarray:
    return ((shape < table.low) | (shape >= table.high)).nonzero()[0]


def log_density(shape: np.ndarray, x: Number) -> np.ndarray:
    """The density of log(height). That of the height is this less log(height)."""
    return shape * np.log(x) - x - log_gamma(shape)


def density_slopes(shape: np.ndarray, x: Number) -> Slopes:
    log_x, (value, slope) = np.log(x), log_gamma_with_slope(shape)
    return shape * log_x - x - value, log_x - slope, shape - x


def _series_terms(x: Number) -> int:
    """How many terms x^n / n! it takes for the next to be under 1e-17 of the largest."""
    largest = float(x.max(initial=1e-3)) if isinstance(x, np.ndarray) else x
    term, count = 1.0, math.ceil(largest)
    while term > 1e-17:
        count += 1
        term *= largest / count
    return count


def _part(x: Number, which: np.ndarray | slice) -> Number:
    return x[which] if isinstance(x, np.ndarray) else x


def _by_class(by_series: Rows, otherwise: Rows, shape: np.ndarray, x: Number) -> Sequence[np.ndarray]:
    if not isinstance(x, np.ndarray):
        return (by_series if x <= SERIES_LIMITS[-1] else otherwise)(shape, x)
    # A shape of all but 0 is under any level, so its x need not lengthen the series.
    x = np.where(shape < 1e-50, 1.0, x)
    limits = SERIES_LIMITS if len(shape) > FEW else SERIES_LIMITS[-1:]
    if x.max(initial=0) <= limits[0]:
        return by_series(shape, x)
    # A line search may overshoot until x is NaN. That has no series, so it falls in the last class.
    classes = sum((~(x <= limit) for limit in limits), np.zeros(len(x), np.int8))
    rows: list[np.ndarray] = []
    for index, method in enumerate([by_series] * len(limits) + [otherwise]):
        if len(which := (classes == index).nonzero()[0]):
            found = method(shape[which], x[which])
            rows = rows or [np.empty(len(shape)) for _ in found]
            for row, part in zip(rows, found, strict=True):
                row[which] = part
    return rows


def _log_below_by_series(shape: np.ndarray, x: Number) -> Sequence[np.ndarray]:
    """P = x^a e^-x / Gamma(a + 1) * sum_n x^n / ((a + 1) ... (a + n)), by Horner's rule."""
    if len(shape) < FEW:
        return _log_below_by_scipy(shape, x)
    if len(shape) > CHUNK:
        chunks = [slice(start, start + CHUNK) for start in range(0, len(shape), CHUNK)]
        return [np.concatenate([_log_below_by_series(shape[c], _part(x, c))[0] for c in chunks])]
    total = np.ones_like(shape)
    for n in range(_series_terms(x), 0, -1):
        total *= x
        total /= shape + n
        total += 1
    return [shape * np.log(x) - x - log_gamma(shape + 1) + np.log(total)]


def _log_below_by_scipy(shape: np.ndarray, x: Number) -> Sequence[np.ndarray]:
    plain = gammainc(shape, x)
    result = np.log(np.maximum(plain, TINY))
    if (lost := plain < TINY).any():
        a, x = shape[lost], np.broadcast_to(x, shape.shape)[lost]
        result[lost] = a * np.log(x) - x - gammaln(a + 1) + np.log(hyp1f1(1, a + 1, x))
    return [result]


def log_below(shape: np.ndarray, x: Number) -> np.ndarray:
    """log P(height < x)"""
    if len(shape) < FEW:
        return _log_below_by_scipy(shape, x)[0]
    return _by_class(_log_below_by_series, _log_below_by_scipy, shape, x)[0]


def log_above(shape: np.ndarray, x: Number) -> np.ndarray:
    """log P(height >= x)"""
    plain = gammaincc(shape, x)
    result = np.log(np.maximum(plain, TINY))
    if (lost := plain < TINY).any():
        # Legendre's continued fraction, which converges in a few terms this far into the tail.
        a, x = shape[lost], np.broadcast_to(x, shape.shape)[lost]
        tail = np.zeros_like(a)
        for n in range(40, 0, -1):
            tail = n * (a - n) / (x - a + 2 * n + 1 + tail)
        result[lost] = log_density(a, x) - np.log(x - a + 1 + tail)
    return result


def _tail_slopes(tail: Callable[[np.ndarray, Number], np.ndarray], sign: int, shape: np.ndarray, x: Number) -> Slopes:
    """The derivative by the shape has no closed form, so it is a central difference, good to about 1e-9."""
    value = tail(shape, x)
    step = 5e-5 * shape / np.sqrt(1 + shape)
    by_shape = (tail(shape + step, x) - tail(shape - step, x)) / (2 * step)
    return value, by_shape, sign * np.exp(log_density(shape, x) - value)


def above_slopes(shape: np.ndarray, x: Number) -> Slopes:
    return _tail_slopes(log_above, -1, shape, x)


def _below_slopes_by_series(shape: np.ndarray, x: Number) -> Slopes:
    """The series of `_log_below_by_series`, with x times its derivative by the shape."""
    terms = _series_terms(x)
    if len(shape) < FEW:
        ratios = np.reshape(x, (-1, 1)) / (shape[:, None] + np.arange(1, terms + 1))
        products = ratios.cumprod(axis=1)
        total, slope = 1 + products.sum(axis=1), -np.einsum("an,an->a", products, ratios.cumsum(axis=1))
    else:
        total, slope = np.ones_like(shape), np.zeros_like(shape)
        for n in range(terms, 0, -1):
            ratio = x / (shape + n)
            total *= ratio
            slope -= total
            slope *= ratio
            total += 1
    log_x, (value, by_shape) = np.log(x), log_gamma_with_slope(shape + 1)
    return shape * log_x - x - value + np.log(total), log_x - by_shape + slope / (x * total), shape / total


def below_slopes(shape: np.ndarray, x: Number) -> Slopes:
    value, by_shape, by_log_x = _by_class(_below_slopes_by_series, partial(_tail_slopes, log_below, 1), shape, x)
    return value, by_shape, by_log_x
