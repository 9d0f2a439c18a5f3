"""Intervals for the figures of a study, whose comparisons are not independent: many share a sample, or its donors."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...case.mixtures import Truth

DRAWS = 2000
LEVEL = 0.95
_TAILS = ((1 - LEVEL) / 2, (1 + LEVEL) / 2)


@dataclass(frozen=True)
class Estimate:
    """With its interval at LEVEL. NaN is what does not exist."""

    value: float
    low: float = math.nan
    high: float = math.nan


class Resampling:
    """A bootstrap in two stages: combinations of donors, and then the samples of each combination that was drawn."""

    def __init__(self, truths: Iterable[Truth], seed: int) -> None:
        groups: dict[tuple[str, ...], set[str]] = {}
        for truth in truths:
            groups.setdefault(tuple(sorted(truth.donors)), set()).add(truth.sample)
        members, stream = [sorted(groups[donors]) for donors in sorted(groups)], np.random.default_rng(seed)
        self._column = {name: column for column, name in enumerate(name for names in members for name in names)}
        self.samples, self.combinations = len(self._column), len(members)
        self._weights = np.ones((1 + DRAWS, self.samples))  # [the study itself and then each draw, sample]
        if members:
            drawn = stream.multinomial(len(members), np.full(len(members), 1 / len(members)), DRAWS).T
            self._weights[1:] = np.hstack(
                [
                    stream.multinomial(times * len(names), np.full(len(names), 1 / len(names)))
                    for times, names in zip(drawn, members, strict=True)
                ]
            )

    def means(self, values: Iterable[tuple[str, float]]) -> np.ndarray:
        """Of values by sample, none of them minus infinity: in the study itself, and then in each draw."""
        sums, counts = np.zeros((2, self.samples))
        for sample, value in values:
            sums[self._column[sample]] += value
            counts[self._column[sample]] += 1
        infinite = np.isinf(sums)
        totals = np.where(self._weights @ infinite > 0, math.inf, self._weights @ np.where(infinite, 0, sums))
        with np.errstate(invalid="ignore"):
            return totals / (self._weights @ counts)

    def estimate(self, draws: np.ndarray) -> Estimate:
        """From a figure in the order of `means`."""
        defined = draws[1:][~np.isnan(draws[1:])]
        if self.samples < 2 or not defined.size:
            return Estimate(float(draws[0]))
        return Estimate(float(draws[0]), *np.quantile(defined, _TAILS, method="inverted_cdf").tolist())

    def mean(self, values: Iterable[tuple[str, float]]) -> Estimate:
        """Of the finite ones."""
        return self.estimate(self.means(pair for pair in values if math.isfinite(pair[1])))

    def share(self, events: Iterable[tuple[str, bool]]) -> Estimate:
        """No narrower than Clopper and Pearson's interval, since a bootstrap would rule out all that it never saw."""
        from scipy.special import betaincinv

        if not (events := list(events)):
            return Estimate(math.nan)
        found, yes = self.mean(events), sum(event for _, event in events)
        no = len(events) - yes
        low, high = betaincinv(yes, no + 1, _TAILS[0]) if yes else 0, betaincinv(yes + 1, no, _TAILS[1]) if no else 1
        return Estimate(found.value, float(np.fmin(low, found.low)), float(np.fmax(high, found.high)))
