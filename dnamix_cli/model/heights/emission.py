"""The distribution of a peak's height, given what the contributors put at its place.

What they put there is one or two *forms*, each linear in the allele counts. The first is always lambda. An emission
model turns the forms into a mixture of gamma distributions, and a reading into a factor and its derivatives.
"""

from typing import NamedTuple

import numpy as np

from ...case.calibration import Calibration
from .gamma import Number
from .readings import LOG_FACTOR, SLOPES, Kind, Reading


class Derivatives(NamedTuple):
    value: np.ndarray
    """The log factor, without the reading's Jacobian."""
    by_forms: list[np.ndarray]
    by_log_rho: Number
    by_log_eta: np.ndarray


class Component(NamedTuple):
    weight: Number
    shape: np.ndarray
    scale: Number


class Gamma:
    """The paper's: Gamma(lambda, eta). Where lambda is 0 the factor is the reading's own constant."""

    forms = 1
    vanishes = True

    def log_factor(self, reading: Reading, forms: list[np.ndarray], rho: float, eta: float) -> np.ndarray:
        (shape,) = forms
        (empty,) = (shape == 0).nonzero()
        if len(empty):
            shape = shape.copy()
            shape[empty] = 1.0
        result = LOG_FACTOR[reading.kind](shape, reading.level / eta)
        result += reading.log_jacobian
        result[empty] = reading.log_at_zero
        return result

    def derivatives(
        self, kind: Kind, level: Number, stray: Number, forms: list[np.ndarray], rho: Number, eta: Number
    ) -> Derivatives:
        """Where lambda is above 0. Those by rho and eta are at fixed forms."""
        value, by_shape, by_log_x = SLOPES[kind](forms[0], level / eta)
        return Derivatives(value, [by_shape], 0.0, -by_log_x)


class Calibrated(Gamma):
    """A gamma distribution with the mean m = eta * lambda, and the variance

        allele_variance * (the alleles' part of m) + stutter_variance * (the stutters' part of m) + sigma^2 * m^2

    whose first two terms are eta times the second form. With the probability `stray`, the mean and the variance of an
    exponential stray signal are added to these. So any peak can be, or include, an artefact, and none is impossible.
    """

    forms = 2
    vanishes = False
    NOTHING = 1e-100
    """Stands in for a mean of 0, at which a gamma distribution is degenerate."""

    def __init__(self, height: float, growth: float) -> None:
        self.height, self.growth = height, growth

    def _moments(self, forms: list[np.ndarray], rho: Number, eta: Number) -> tuple[np.ndarray, np.ndarray, Number]:
        mean = eta * forms[0] + self.NOTHING
        return mean, eta * forms[1] + mean * mean / rho + self.NOTHING, self.height + self.growth * rho * eta

    def components(self, stray: Number, forms: list[np.ndarray], rho: Number, eta: Number) -> list[Component]:
        mean, variance, noise = self._moments(forms, rho, eta)
        parts = (1 - stray, mean, variance), (stray, mean + noise, variance + noise * noise)
        return [Component(weight, m * m / v, v / m) for weight, m, v in parts]

    def log_terms(self, reading: Reading, forms: list[np.ndarray], rho: float, eta: float) -> list[np.ndarray]:
        """The two parts of the factor: without a stray signal, and with one."""
        return [
            LOG_FACTOR[reading.kind](shape, reading.level / scale) + (np.log(weight) + reading.log_jacobian)
            for weight, shape, scale in self.components(reading.stray, forms, rho, eta)
        ]

    def log_factor(self, reading: Reading, forms: list[np.ndarray], rho: float, eta: float) -> np.ndarray:
        return _log_add(*self.log_terms(reading, forms, rho, eta))

    @staticmethod
    def by_moments(
        kind: Kind, level: Number, stray: Number, mean: np.ndarray, variance: np.ndarray, noise: Number
    ) -> tuple[np.ndarray, ...]:
        """The log factor; its derivatives by the mean, the variance and the noise; and P(a stray signal)."""
        logs, by_means, by_variances = [], [], []
        for weight, m, v in (1 - stray, mean, variance), (stray, mean + noise, variance + noise * noise):
            rate = m / v
            shape = m * rate
            value, by_shape, by_log_x = SLOPES[kind](shape, level * rate)
            by_log_shape = shape * by_shape
            logs.append(value + np.log(weight))
            by_means.append((2 * by_log_shape + by_log_x) / m)
            by_variances.append(-(by_log_shape + by_log_x) / v)
        value = _log_add(*logs)
        clean, noisy = np.exp(logs[0] - value), np.exp(logs[1] - value)
        by_mean, by_variance = noisy * by_means[1], noisy * by_variances[1]
        by_noise = by_mean + 2 * noise * by_variance
        return value, by_mean + clean * by_means[0], by_variance + clean * by_variances[0], by_noise, noisy

    def derivatives(
        self, kind: Kind, level: Number, stray: Number, forms: list[np.ndarray], rho: Number, eta: Number
    ) -> Derivatives:
        mean, variance, noise = self._moments(forms, rho, eta)
        value, by_mean, by_variance, by_noise, _ = self.by_moments(kind, level, stray, mean, variance, noise)
        by_squared = by_variance * mean / rho
        by_forms = [(by_mean + 2 * by_squared) * eta, by_variance * eta]
        by_log_mu = by_noise * (noise - self.height)
        by_log_eta = by_forms[0] * forms[0] + by_forms[1] * forms[1] + by_log_mu
        return Derivatives(value, by_forms, by_log_mu - by_squared * mean, by_log_eta)


def _log_add(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """np.logaddexp for finite numbers, several times quicker."""
    return np.maximum(first, second) + np.log(1 + np.exp(-np.abs(first - second)))


def emission(calibration: Calibration | None) -> Gamma:
    return Calibrated(calibration.drop_in_height, calibration.drop_in_growth) if calibration else Gamma()
