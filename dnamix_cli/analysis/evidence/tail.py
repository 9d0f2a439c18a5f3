"""The distribution of a sum of independent markers' log10 LRs, by convolution on a grid.

Rounding every value down gives a lower bound on a tail probability, and rounding up an upper one. The convolution only
adds and multiplies probabilities, so the far tail keeps its relative precision.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

GRID = 2**16
TIE = 1e-9
"""Values this close are the same number, reached by two routes."""
UNDERFLOW = 1e-290
"""More than all that underflow can lose."""


class Scores(NamedTuple):
    """One marker's log10 LRs, and their probabilities."""

    values: np.ndarray
    probabilities: np.ndarray


def _finite(markers: Sequence[Scores]) -> tuple[list[Scores], float]:
    """The finite values, and the probability of an infinite LR: one at some marker, and no LR of 0 at another."""
    finite = [Scores(*(column[np.isfinite(marker.values)] for column in marker)) for marker in markers]
    none, some = 1.0, 0.0
    for marker, part in zip(markers, finite, strict=True):
        infinite, rest = marker.probabilities[marker.values == math.inf].sum(), part.probabilities.sum()
        none, some = none * rest, some * (rest + infinite) + none * infinite
    return finite, float(some)


def _survival(markers: Sequence[Scores], step: float, rounding: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """[j]: P(the sum of the rounded values >= j steps), for j from 0 to the largest sum."""
    grids = [rounding(marker.values / step) for marker in markers]
    size = int(sum(grid.max() for grid in grids)) + 1
    if size < 1:
        return np.zeros(1)
    # Counted down from the largest sum, a total that has fallen below 0 can never return, and is dropped.
    short = np.zeros(size)
    short[0] = 1.0
    for grid, marker in zip(grids, markers, strict=True):
        weights = np.bincount(np.minimum(grid.max() - grid, size).astype(int), marker.probabilities)[:size]
        before, short = short, np.zeros(size)
        for shift in np.flatnonzero(weights).tolist():
            short[shift:] += weights[shift] * before[: size - shift]
    return short.cumsum()[::-1]


def tail_bounds(markers: Sequence[Scores], observed: Sequence[float]) -> tuple[float, float]:
    """Bounds on P(sum >= the sum of `observed`), which has a value for each marker."""
    if -math.inf in observed:
        return 1.0, 1.0
    finite, infinite = _finite(markers)
    if not all(len(marker.values) for marker in finite):
        return infinite, infinite
    # Measured from the observed values, a tie is exactly on the grid and counts in both bounds.
    excess = [marker.values - value for marker, value in zip(finite, observed, strict=True)]
    centred = [Scores(np.where(abs(x) < TIE, 0.0, x), m.probabilities) for x, m in zip(excess, finite, strict=True)]
    highest = [float(marker.values.max()) for marker in centred]
    if sum(highest) < -TIE:
        return infinite, infinite
    step = max(sum(map(abs, highest)) / GRID, TIE)
    lower, upper = (float(_survival(centred, step, rounding)[0]) + infinite for rounding in (np.floor, np.ceil))
    return min(lower, 1.0), min(upper + UNDERFLOW, 1.0)


def tail_curve(markers: Sequence[Scores], lowest: float) -> tuple[np.ndarray, np.ndarray]:
    """Values x from `lowest` up, and an upper bound on P(sum >= x) that is close enough to draw."""
    finite, infinite = _finite(markers)
    if not all(len(marker.values) for marker in finite):
        return np.zeros(0), np.zeros(0)
    span = max(sum(float(marker.values.max()) for marker in finite) - lowest, 1e-3)
    shifted = [Scores(finite[0].values - lowest, finite[0].probabilities), *finite[1:]]
    step = span / (GRID // 4)
    survival = _survival(shifted, step, np.ceil) + infinite
    return lowest + step * np.arange(len(survival)), np.minimum(survival, 1.0)


def log10_mean(markers: Sequence[Scores]) -> float:
    """Of the LR itself."""
    if _finite(markers)[1] > 0:
        return math.inf
    logs = [np.logaddexp.reduce(marker.values * math.log(10) + np.log(marker.probabilities)) for marker in markers]
    return -math.inf if -math.inf in logs else math.fsum(logs) / math.log(10)
