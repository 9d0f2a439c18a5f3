"""The distribution of a peak's height for prediction, window by window. Diagnostics and simulation know no other.

It is a mixture of the peak model's gamma distributions. In the paper's model there is one, Gamma(lambda, eta);
where lambda is 0 there is instead a drop-in with probability p * q_a, whose height is C + Exponential(rate).
"""

import math
from collections.abc import Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ...engine.algebra import log_sum
from ..factors import Factors
from ..genetics.positions import Route
from ..network import Block, Cell
from . import gamma
from .disturbed import Disturbed
from .readings import Reading

BIN_WIDTH = 0.02
"""In sqrt(shape), whose spread within one gamma distribution is 0.5, and in log(scale)."""
NEGLIGIBLE = 1e-14
"""A window with less weight than this is left out of a mixture's quantiles."""


def stray_chance(factors: Factors, block: Block, time: int, cell: Cell, reading: Reading | None) -> np.ndarray:
    """[window]: the probability that a peak is, or in a `Disturbed` model includes, a drop-in."""
    model, forms = factors.network.models[cell.trace], factors.forms(block, time, cell)
    if reading is None or not isinstance(model, Disturbed):
        return (forms[0] == 0).astype(float)
    clean, stray = model.log_terms(reading, forms, factors.values[cell.trace])
    return np.exp(stray - np.logaddexp(clean, stray))


def _log_difference(larger: np.ndarray, smaller: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return larger + np.log(-np.expm1(np.minimum(smaller - larger, 0.0)))


class _Part:
    """One gamma distribution for each window that has any, with its tails at the threshold."""

    def __init__(self, weight: float, shape: np.ndarray, scale: np.ndarray, threshold: float) -> None:
        self.weight, self.shape, self.scale, self.threshold = weight, shape, scale, threshold

    @cached_property
    def log_absent(self) -> np.ndarray:
        return gamma.log_below(self.shape, self.threshold / self.scale)

    @cached_property
    def log_present(self) -> np.ndarray:
        # The complement loses nothing unless it is small, and costs far less.
        result = _log_difference(np.zeros(len(self.shape)), self.log_absent)
        small = np.flatnonzero(result < math.log(1e-3))
        result[small] = gamma.log_above(self.shape[small], self.threshold / self.scale[small])
        return result

    def log_split(self, level: float) -> np.ndarray:
        """[from the threshold up to the level | from there on, window]"""
        if level <= self.threshold:
            return np.array([np.full(len(self.shape), -np.inf), self.log_present])
        above = gamma.log_above(self.shape, level / self.scale)
        lower, low = _log_difference(self.log_present, above), np.flatnonzero(above > math.log(0.999))
        lower[low] = _log_difference(gamma.log_below(self.shape[low], level / self.scale[low]), self.log_absent[low])
        return np.array([lower, above])


class _Mixture(NamedTuple):
    """Gamma distributions given that they reach the threshold."""

    weight: np.ndarray
    shape: np.ndarray
    scale: np.ndarray
    threshold: np.ndarray
    log_present: np.ndarray

    def above(self, level: float) -> float:
        logs = gamma.log_above(self.shape, np.maximum(level, self.threshold) / self.scale)
        return float(self.weight @ np.exp(logs - self.log_present))

    def density(self, level: float) -> float:
        logs = np.where(level >= self.threshold, gamma.log_density(self.shape, level / self.scale), -np.inf)
        return float(self.weight @ np.exp(logs - self.log_present)) / level

    def merged(self) -> "_Mixture":
        keys = np.floor(np.sqrt(self.shape) / BIN_WIDTH) * 2**20 + np.floor(np.log(self.scale) / BIN_WIDTH)
        _, bins = np.unique(2 * keys + (self.threshold > self.threshold.min(initial=np.inf)), return_inverse=True)
        weight = np.bincount(bins, self.weight)
        shape, scale, threshold = (np.bincount(bins, self.weight * values) / weight for values in self[1:4])
        return _Mixture(weight, shape, scale, threshold, gamma.log_above(shape, threshold / scale))


class Heights:
    """One reading of a predictive network. Each array is [window], and each level is at least the threshold."""

    def __init__(self, factors: Factors, block: Block, time: int, cell: Cell, reading: Reading) -> None:
        model, where, forms = factors.network.models[cell.trace], block.positions, factors.forms(block, time, cell)
        self.threshold, self._windows = float(reading.threshold), len(forms[0])
        probability, self._rate = model.drop_in(block.marker)
        own = (where.frequencies[allele] for allele, route in cell.place.sources.items() if route is Route.OWN)
        self._drop_in = probability * sum(own)
        self._log_drop_in = math.log(self._drop_in) if self._drop_in else -math.inf
        self._amplified = forms[0] > 0 if model.vanishes else np.ones(self._windows, bool)
        parts = model.components(reading, [form[self._amplified] for form in forms], factors.values[cell.trace])
        thresholds: dict[float, float] = {}
        for chance, threshold in model.thresholds(reading, factors.values[cell.trace]):
            thresholds[float(threshold)] = thresholds.get(float(threshold), 0.0) + chance
        self._parts = [
            _Part(float(weight * chance), shape, np.broadcast_to(scale, shape.shape), threshold)
            for weight, shape, scale in parts
            for threshold, chance in thresholds.items()
            if weight * chance > 0
        ]

    def _mixed(self, logs: Sequence[np.ndarray], where_empty: float) -> np.ndarray:
        result = np.full(self._windows, where_empty)
        terms = (log + math.log(part.weight) for log, part in zip(logs, self._parts, strict=True))
        result[self._amplified] = reduce(np.logaddexp, terms)
        return result

    @cached_property
    def log_absent(self) -> np.ndarray:
        """log P(Z < C)"""
        return self._mixed([part.log_absent for part in self._parts], math.log1p(-self._drop_in))

    @cached_property
    def log_present(self) -> np.ndarray:
        """log P(Z >= C)"""
        return self._mixed([part.log_present for part in self._parts], self._log_drop_in)

    @property
    def top(self) -> float:
        """A height that no window's gamma distributions are likely to reach."""
        return max(float((p.scale * (p.shape + 6 * np.sqrt(p.shape) + 6)).max(initial=0)) for p in self._parts)

    def log_split(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        """log P(C <= Z < level) and log P(Z >= level), each accurate however small it is."""
        if (excess := self._rate * (level - self.threshold)) <= 0:
            return np.full(self._windows, -np.inf), self.log_present
        lower, above = zip(*(part.log_split(level) for part in self._parts), strict=True)
        log_stray = self._log_drop_in
        return self._mixed(lower, log_stray + math.log(-math.expm1(-excess))), self._mixed(above, log_stray - excess)

    def quantiles(self, log_weights: np.ndarray, probabilities: Sequence[float]) -> tuple[float, ...] | None:
        """Of the height given a peak, where the windows have these weights. None where no peak is possible.

        The distribution function is inverted with similar gamma distributions merged. One Newton step on all of them
        then removes the error of merging.
        """
        log_peak = log_sum(log_weights + self.log_present)
        if log_peak == -math.inf:
            return None
        stray = math.exp(log_sum(log_weights[~self._amplified]) + self._log_drop_in - log_peak)
        logs = log_weights[self._amplified] - log_peak
        table = np.hstack(
            [
                np.broadcast_arrays(
                    p.weight * np.exp(logs + p.log_present), p.shape, p.scale, p.threshold, p.log_present
                )
                for p in self._parts
            ]
        )
        exact = _Mixture(*table[:, table[0] > NEGLIGIBLE])
        merged = exact.merged()

        def stray_above(level: float) -> float:
            return stray * math.exp(-self._rate * (level - self.threshold))

        def excess(level: float, mixture: _Mixture, probability: float) -> float:
            return mixture.above(level) + stray_above(level) - (1 - probability)

        found, high = [], self.threshold + (merged.scale * (1 + merged.shape)).max(initial=0)
        for probability in probabilities:
            while excess(high, merged, probability) > 0:
                high *= 2
            level = brentq(excess, self.threshold, high, (merged, probability), rtol=1e-9)
            if len(merged.shape) < len(exact.shape):
                density = merged.density(level) + self._rate * stray_above(level)
                step = excess(level, exact, probability) / max(density, 1e-300)
                # Between two far modes the density is nil, and any level there is as good a quantile.
                level += step if abs(step) < 0.01 * level else 0.0
            found.append(max(float(level), self.threshold))
        return tuple(found)

    def draw(self, windows: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        """A height for each of the given windows. One under the threshold is no peak."""
        luck = generator.random(len(windows))
        heights = (self.threshold + generator.exponential(1 / self._rate, len(windows))) * (luck < self._drop_in)
        chosen = np.searchsorted(np.cumsum([part.weight for part in self._parts[:-1]]), luck, side="right")
        places = (self._amplified.cumsum() - 1)[windows]
        for index, part in enumerate(self._parts):
            these = self._amplified[windows] & (chosen == index)
            heights[these] = generator.gamma(part.shape[places[these]], part.scale[places[these]])
        return heights
