"""The priors of an adaptive trace's parameters, as a penalty on its log-likelihood.

A parameter with a log-normal prior costs z^2 / 2, at z standard deviations from the median. A marker's log effect e is
normal with the standard deviation tau, `effect_spread`, and is integrated out by Laplace's method. That costs

    e^2 / (2 tau^2) + log(1 + tau^2 I) / 2

where I is the information in the marker's total height: the sum over the replicates of the squared total over its
variance. Without the second term tau would fall to 0, and in a faint trace so would the heights' variance, with each
effect matched to a marker's few peaks.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..parameters import ALLELE_VARIANCE, BETA, COLUMNS, EFFECT_SPREAD, ETA, RHO

if TYPE_CHECKING:
    from .adaptive import Adaptive

PER_PEAK = {"sigma": 0.01, "xi": 3.0, "xi_forward": 0.1, "allele_variance": 0.25, "effect_spread": 0.4}
"""Roughly, what a peak tells of the log of each parameter."""


class Penalty:
    def __init__(self, model: "Adaptive") -> None:
        case, trace, priors = model.case, model.trace, model.expected.priors
        observed = {marker: runs for marker in case.markers if (runs := trace.observed(marker))}
        self.markers = {marker: index for index, marker in enumerate(observed)}
        self.effects = np.array([model.effect_column(marker) for marker in observed], np.intp)
        """[marker]: the columns."""
        self.totals, self.sizes = np.zeros((2, len(observed)))
        """[marker]: the mean height in all of a replicate, over the balance; and the peaks' mean size."""
        self._sums, self._squares = np.zeros((2, len(observed), len(trace.replicates)))
        """[marker, replicate]: of the heights."""
        for index, (marker, runs) in enumerate(observed.items()):
            peaks = [{a: z for a, (z, _) in model.parents(marker, heights).items()} for heights in runs.values()]
            self._sums[index, : len(peaks)] = [math.fsum(heights.values()) for heights in peaks]
            self._squares[index, : len(peaks)] = [math.fsum(z * z for z in heights.values()) for heights in peaks]
            self.totals[index] = self._sums[index].sum() / len(peaks) / model.expected.balance(marker)
            self.sizes[index] = np.mean(
                [model.size(marker, a) for a in sorted(set().union(*peaks) or case.frequencies[marker])]
            )
        names = [name for name in priors if name != "beta" or case.settings.degradation]
        self.columns = np.array([COLUMNS["rho" if name == "sigma" else name] for name in names])
        powers = np.array([-2.0 if name == "sigma" else 1.0 for name in names])
        self.log_medians = powers * np.log([priors[name].median for name in names])
        shared = {"sigma" if name == "rho" else name for name in case.settings.shared}
        # A parameter that the traces share has its prior once.
        shares = np.array([1 / len(case.traces) if name in shared else 1.0 for name in names])
        self.precisions = shares / (powers * [priors[name].spread for name in names]) ** 2
        self._usual_rho = priors["sigma"].median ** -2
        self._per_peak = np.array([PER_PEAK.get(name, 0.0) for name in names])

    def information(self, linear: Any, rho: Any) -> np.ndarray:
        """[..., marker]: I, at one `allele_variance` and rho, or at many."""
        return (self._sums**2 / self._variances(linear, rho)).sum(axis=-1)

    def _variances(self, linear: Any, rho: Any) -> np.ndarray:
        return np.multiply.outer(linear, self._sums) + np.multiply.outer(1 / rho, self._squares) + (self._sums == 0)

    def __call__(self, row: np.ndarray, markers: Sequence[str]) -> tuple[float, np.ndarray]:
        """The part of `markers`, with its gradient. The whole trace's priors are spread evenly over its markers."""
        chosen, gradient = [self.markers[m] for m in markers if m in self.markers], np.zeros_like(row)
        part, tau = len(chosen) / max(len(self.markers), 1), row[EFFECT_SPREAD]
        on = row[self.columns] > 0
        values = row[columns := self.columns[on]]
        distances = np.log(values) - self.log_medians[on]
        pulls = part * self.precisions[on] * distances
        gradient[columns] = -pulls / values
        sums, variances = self._sums[chosen], self._variances(row[ALLELE_VARIANCE], row[RHO])[chosen]
        logs, sharpness = np.log(row[effects := self.effects[chosen]]), tau**2 * (sums**2 / variances).sum(axis=1)
        by_variances = (tau * sums / variances) ** 2 / (2 + 2 * sharpness[:, None])
        gradient[ALLELE_VARIANCE] += (by_variances * sums).sum()
        gradient[RHO] -= (by_variances * self._squares[chosen]).sum() / row[RHO] ** 2
        gradient[effects] = -logs / tau**2 / row[effects]
        gradient[EFFECT_SPREAD] += (logs @ logs / tau**2 - (sharpness / (1 + sharpness)).sum()) / tau
        return float(-(pulls @ distances + logs @ logs / tau**2 + np.log1p(sharpness).sum()) / 2), gradient

    def rough_information(self, row: np.ndarray) -> np.ndarray:
        """[column, column], for the logs of the parameters. The totals tie the effects to mu and beta."""
        directions = np.zeros((len(self.markers), len(row)))
        directions[:, [RHO, ETA]], directions[:, BETA] = 1.0, self.sizes
        directions[np.arange(len(directions)), self.effects] = 1.0
        information = directions.T @ (
            directions * (self.information(row[ALLELE_VARIANCE], self._usual_rho)[:, None] + 1)
        )
        information[self.effects, self.effects] += row[EFFECT_SPREAD] ** -2
        peaks = np.count_nonzero(self.totals) * 3
        information[self.columns, self.columns] += self.precisions + peaks * self._per_peak
        return information
