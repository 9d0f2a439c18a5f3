"""A simultaneous band for the QQ plot of independent uniform values, with the same pointwise level at every rank."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaincinv, gammaln, xlogy


def _pointwise(count: int, alpha: float) -> tuple[np.ndarray, np.ndarray]:
    ranks = np.arange(1, count + 1)
    lower = betaincinv(ranks, ranks[::-1], alpha / 2)
    return lower, 1 - lower[::-1]


def _coverage(lower: np.ndarray, upper: np.ndarray) -> float:
    """That every order statistic is within its limits, exactly.

    The sample is a Poisson process of rate n, given that it has n points. Between two limits its count grows by a
    Poisson number, and at each limit the counts that have left the band are struck out.
    """
    count = len(lower)
    times = np.unique([*lower, *upper, 1.0])
    log_factorials = gammaln(np.arange(count + 1) + 1)
    chances, least = np.ones(1), 0
    for gap, most, needed in zip(
        count * np.diff(times, prepend=0),
        np.searchsorted(lower, times).tolist(),
        np.searchsorted(upper, times, side="right").tolist(),
        strict=True,
    ):
        width = most - least + 1
        poisson = np.exp(xlogy(np.arange(width), gap) - gap - log_factorials[:width])
        chances, least = np.convolve(chances, poisson)[needed - least : width], needed
    return float(chances[-1]) / math.exp(count * math.log(count) - count - log_factorials[count])


@lru_cache(maxsize=64)
def simultaneous_band(count: int, level: float = 0.95) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The lower and upper limit of each rank. All of `count` sorted values are within them with probability `level`."""
    if not count:
        return (), ()
    alpha = 1 - level
    if count > 1:
        ends = math.log(alpha / count) - 0.01, math.log(alpha)
        alpha = math.exp(brentq(lambda x: _coverage(*_pointwise(count, math.exp(x))) - level, *ends, xtol=1e-4))
    lower, upper = _pointwise(count, alpha)
    return tuple(lower.tolist()), tuple(upper.tolist())


def limits(count: int, at_threshold: int, level: float) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The band, where some of the transforms are 0 only because a height is rounded to the threshold.

    Their true ranks are not known, so each of the others may be that many ranks lower than it seems.
    """
    lower, upper = simultaneous_band(count, level)
    return ((0.0,) * at_threshold + lower)[:count], upper


def outside(transforms: Sequence[tuple[float, bool]], level: float) -> list[bool]:
    """Whether each leaves the band. They are in rising order, each with whether it is at the threshold, and exempt."""
    ranks = zip(transforms, *limits(len(transforms), sum(exempt for _, exempt in transforms), level), strict=True)
    return [not (low <= value <= high or exempt) for (value, exempt), low, high in ranks]
