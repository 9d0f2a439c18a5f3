"""A gamma distribution with a given mean and variance, which is now and then disturbed by a stray signal.

With the probability `Reading.stray`, the mean gains `noise`, and the variance is `tail` times its own plus noise^2. So
any peak can be, or include, an artefact, and none is impossible.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .gamma import Number
from .interface import Component, PeakModel
from .readings import LOG_FACTOR, SLOPES, Kind, Reading

NOTHING = 1e-100
"""Stands in for a mean of 0, at which a gamma distribution is degenerate."""


class Moments(NamedTuple):
    mean: np.ndarray
    variance: np.ndarray
    noise: Number
    tail: float = 1.0

    def parts(self, stray: Number) -> tuple[tuple[Number, np.ndarray, np.ndarray], ...]:
        """The weight, mean and variance of the clean height, and of the disturbed one."""
        mean, variance, noise, tail = self
        return (1 - stray, mean, variance), (stray, mean + noise, tail * variance + noise * noise)


class Slopes(NamedTuple):
    value: np.ndarray
    """The log factor, without the reading's Jacobian."""
    by_mean: np.ndarray
    by_variance: np.ndarray
    by_noise: np.ndarray
    disturbed: np.ndarray
    """The probability of a stray signal, given the reading."""


def slopes(kind: Kind, level: Number, stray: Number, moments: Moments) -> Slopes:
    # Both parts go through the gamma functions together, which halves the calls.
    (kept, *clean_part), (_, *noisy_part) = moments.parts(stray)
    mean, variance = (np.stack(pair) for pair in zip(clean_part, noisy_part, strict=True))
    rate = mean / variance
    shape = mean * rate
    logs, by_shape, by_log_x = (found.reshape(2, -1) for found in SLOPES[kind](shape.ravel(), (level * rate).ravel()))
    by_log_shape = shape * by_shape
    by_log_x += by_log_shape
    by_means, by_variances = (by_log_shape + by_log_x) / mean, -by_log_x / variance
    logs[0] += np.log(kept)
    logs[1] += np.log(stray)
    top = np.maximum(logs[0], logs[1])
    chances = np.exp(logs - top)
    total = chances[0] + chances[1]
    value, (clean, noisy) = top + np.log(total), chances / total
    by_mean, by_variance = noisy * by_means[1], noisy * by_variances[1]
    by_noise = by_mean + 2 * moments.noise * by_variance
    return Slopes(
        value, by_mean + clean * by_means[0], moments.tail * by_variance + clean * by_variances[0], by_noise, noisy
    )


def _log_add(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """np.logaddexp for finite numbers, several times quicker."""
    return np.maximum(first, second) + np.log(1 + np.exp(-np.abs(first - second)))


class Disturbed(PeakModel):
    @abstractmethod
    def moments(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> Moments: ...

    def stray(self, reading: Reading, row: np.ndarray) -> Number:
        return reading.stray

    def components(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> list[Component]:
        parts = self.moments(reading, forms, row).parts(self.stray(reading, row))
        return [Component(weight, mean * mean / variance, variance / mean) for weight, mean, variance in parts]

    def log_terms(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> list[np.ndarray]:
        """The two parts of the factor: without a stray signal, and with one."""
        return [
            LOG_FACTOR[reading.kind](shape, reading.level / scale) + (np.log(weight) + reading.log_jacobian)
            for weight, shape, scale in self.components(reading, forms, row)
        ]

    def log_factor(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> np.ndarray:
        return _log_add(*self.log_terms(reading, forms, row))
