"""How well likelihood ratios tell donors from non-donors. Every argument holds log10 LRs, which may be infinite."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

NEUTRAL = 1e-3
"""A log10 LR this close to 0 supports neither side: it is that of a person whose share was estimated as nothing."""

CALIBRATION_EDGES = (-math.inf, -6.0, -3.0, -1.5, -0.5, 0.5, 1.5, 3.0, 6.0, math.inf)


def _values(log10_lrs: ArrayLike) -> np.ndarray:
    values = np.asarray(log10_lrs, float).ravel()
    if np.isnan(values).any():
        raise ValueError("a log10 LR is missing or not a number: leave it out, and report that")
    return values


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if values.size else math.nan


def cost(log10_lrs: ArrayLike, *, donor: bool) -> np.ndarray:
    """In bits."""
    return np.logaddexp2(0, (-1 if donor else 1) * math.log2(10) * np.asarray(log10_lrs))


def cllr(donors: ArrayLike, non_donors: ArrayLike) -> float:
    """Half the mean log2(1 + 1/LR) of the donors, and half the mean log2(1 + LR) of the others.

    It is 0 for a perfect system, 1 for one that always says LR = 1, and NaN where either group is empty.
    """
    return (_mean(cost(_values(donors), donor=True)) + _mean(cost(_values(non_donors), donor=False))) / 2


def recalibrated(donors: ArrayLike, non_donors: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The log10 LRs after the increasing transformation with the lowest Cllr, by pooling adjacent violators."""
    from scipy.optimize import isotonic_regression

    donors, non_donors = _values(donors), _values(non_donors)
    levels, level = np.unique(np.concatenate([donors, non_donors]), return_inverse=True)
    at_donors, at_others = np.split(level, [donors.size])
    true, false = (np.bincount(at, minlength=levels.size) / at.size for at in (at_donors, at_others))
    posterior = np.clip(isotonic_regression(true / (true + false), weights=true + false).x, 0, 1)
    with np.errstate(divide="ignore"):
        best = np.log10(posterior) - np.log10(1 - posterior)
    return best[at_donors], best[at_others]


def minimum_cllr(donors: ArrayLike, non_donors: ArrayLike) -> float:
    """The part of Cllr that is due to the groups' overlap. The rest is due to calibration."""
    return cllr(*recalibrated(donors, non_donors)) if np.size(donors) and np.size(non_donors) else math.nan


def tippett(log10_lrs: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The distinct values in rising order, and the proportion of all that are at or above each."""
    values = np.sort(_values(log10_lrs))
    levels, first = np.unique(values, return_index=True)
    return levels, 1 - first / max(values.size, 1)


def misleading(donors: ArrayLike, non_donors: ArrayLike, log10_limit: float = 0) -> tuple[int, int]:
    """The number of donors with an LR below 1/limit, and of non-donors with one above the limit."""
    limit = max(log10_limit, NEUTRAL)
    return int((_values(donors) < -limit).sum()), int((_values(non_donors) > limit).sum())


@dataclass(frozen=True)
class CalibrationBin:
    low: float
    high: float
    donors: int
    non_donors: int
    observed_log10_lr: float
    """Of the proportion of donors in the bin to that of non-donors. For calibrated LRs it lies in the bin."""


def calibration(
    donors: ArrayLike, non_donors: ArrayLike, edges: Sequence[float] = CALIBRATION_EDGES
) -> list[CalibrationBin]:
    """A bin holds its lower edge, and the last one its upper edge too."""
    groups, bins = (_values(donors), _values(non_donors)), []
    for low, high in pairwise(edges):
        inside = [(v >= low) & (v <= high if high == edges[-1] else v < high) for v in groups]
        with np.errstate(divide="ignore", invalid="ignore"):
            observed = float(np.log10(_mean(inside[0])) - np.log10(_mean(inside[1])))
        bins.append(CalibrationBin(low, high, int(inside[0].sum()), int(inside[1].sum()), observed))
    return bins


def pooled_deviation(groups: Sequence[Sequence[float]]) -> float:
    """The standard deviation within groups of replicates. Infinite values are left out."""
    finite = [values[np.isfinite(values)] for values in map(_values, groups)]
    squares = [(float(v.var()) * v.size, v.size - 1) for v in finite if v.size > 1]
    return math.sqrt(sum(s for s, _ in squares) / sum(n for _, n in squares)) if squares else math.nan


@dataclass(frozen=True)
class Performance:
    donors: int
    non_donors: int
    donors_mean_log10_lr: float
    """Of the finite ones, as for the non-donors."""
    non_donors_mean_log10_lr: float
    donors_excluded: int
    """With an LR of 0."""
    non_donors_excluded: int
    donors_misleading: int
    non_donors_misleading: int
    cllr: float
    minimum_cllr: float


def performance(donors: ArrayLike, non_donors: ArrayLike) -> Performance:
    true, false = _values(donors), _values(non_donors)
    return Performance(
        true.size,
        false.size,
        _mean(true[np.isfinite(true)]),
        _mean(false[np.isfinite(false)]),
        int(np.isneginf(true).sum()),
        int(np.isneginf(false).sum()),
        *misleading(true, false),
        cllr(true, false),
        minimum_cllr(true, false),
    )
