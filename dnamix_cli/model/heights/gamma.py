"""The gamma distribution of a peak's height, in logarithms that do not underflow.

Each function takes the shape lambda > 0 and x = height / eta. `slopes` are the derivatives by lambda and by log x.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import digamma, gammainc, gammaincc, gammaln, hyp1f1

Number = np.ndarray | float
Slopes = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The value, and its derivatives by the shape and by log x."""

SERIES_LIMIT = 40.0
"""Above this x the series for P(height < x) is longer than scipy's own methods."""
CHUNK = 16_384
TINY = 1e-280


def log_density(shape: np.ndarray, x: Number) -> np.ndarray:
    """The density of log(height). That of the height is this less log(height)."""
    return shape * np.log(x) - x - gammaln(shape)


def density_slopes(shape: np.ndarray, x: Number) -> Slopes:
    log_x = np.log(x)
    return shape * log_x - x - gammaln(shape), log_x - digamma(shape), shape - x


def _series_terms(x: float) -> int:
    """How many terms x^n / n! it takes for the next to be under 1e-17 of the largest."""
    term, count = 1.0, math.ceil(x)
    while term > 1e-17:
        count += 1
        term *= x / count
    return count


def _tamed(shape: np.ndarray, x: Number) -> Number:
    """A shape of all but 0 is under any level, so its x need not lengthen the series for the others."""
    return np.where(shape < 1e-50, 1.0, x) if isinstance(x, np.ndarray) else x


def _log_below_by_series(shape: np.ndarray, x: Number) -> np.ndarray:
    """P = x^a e^-x / Gamma(a + 1) * sum_n x^n / ((a + 1) ... (a + n)), by Horner's rule."""
    total = np.ones_like(shape)
    for n in range(_series_terms(float(np.max(x))), 0, -1):
        total *= x
        total /= shape + n
        total += 1
    return shape * np.log(x) - x - gammaln(shape + 1) + np.log(total)


def log_below(shape: np.ndarray, x: Number) -> np.ndarray:
    """log P(height < x)"""
    x = _tamed(shape, x)
    if len(shape) > 1000 and np.max(x) <= SERIES_LIMIT:
        chunks = [slice(start, start + CHUNK) for start in range(0, len(shape), CHUNK)]
        return np.concatenate(
            [_log_below_by_series(shape[c], x[c] if isinstance(x, np.ndarray) else x) for c in chunks]
        )
    plain = gammainc(shape, x)
    result = np.log(np.maximum(plain, TINY))
    if (lost := plain < TINY).any():
        a, x = shape[lost], np.broadcast_to(x, shape.shape)[lost]
        result[lost] = a * np.log(x) - x - gammaln(a + 1) + np.log(hyp1f1(1, a + 1, x))
    return result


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


def below_slopes(shape: np.ndarray, x: Number) -> Slopes:
    x = _tamed(shape, x)
    largest = float(np.max(x, initial=1e-3))
    if largest > SERIES_LIMIT:
        return _tail_slopes(log_below, 1, shape, x)
    total, slope = np.ones_like(shape), np.zeros_like(shape)
    for n in range(_series_terms(largest), 0, -1):
        inverse = 1 / (shape + n)
        total *= inverse
        slope -= total
        slope *= inverse
        slope *= x
        total *= x
        total += 1
    log_x = np.log(x)
    value = shape * log_x - x - gammaln(shape + 1) + np.log(total)
    return value, log_x - digamma(shape + 1) + slope / total, shape / total
