"""The adaptive model's marker effects as the last axes of a point.

A marker's total height says roughly what its log effect e is, given the other parameters: normal, with

    variance = 1 / (1 / tau^2 + I)        mean = variance * I * log(total / expected total)

An axis is e's distance from that mean, in those standard deviations. It is then nearly independent of the other axes,
where e itself would narrow and widen with tau. This is a change of variables with its Jacobian, and no approximation.
"""

import math

import numpy as np

from ...model.heights.adaptive import Adaptive
from ...model.parameters import ALLELE_VARIANCE, BETA, EFFECT_SPREAD, ETA, RHO, Values
from ..problem import Problem

PREFIX = "effect."


class Effects:
    def __init__(self, problem: Problem) -> None:
        places, facts = [], []
        for coordinate in (c for c in problem.compiled.coordinates.list if c.name.startswith(PREFIX)):
            (trace,), marker = coordinate.traces, coordinate.name.removeprefix(PREFIX)
            model = problem.compiled.network.models[trace]
            assert isinstance(model, Adaptive)
            runs, index = model.trace.observed(marker).values(), model.penalty.markers[marker]
            heights = np.array([z for run in runs for z, _ in model.parents(marker, run).values()])
            total = heights.sum() or 1.0
            places.append((trace, model.effect_column(marker)))
            copy = math.log(model.penalty.totals[index] / 2 or 1)
            facts.append((len(heights) > 0, 1 / total, heights @ heights / total**2, copy, model.penalty.sizes[index]))
        self.size = len(places)
        self._traces, self._columns = np.array(places, np.intp).reshape(-1, 2).T
        self._seen, self._linear, self._squared, self._log_copy, self._sizes = np.reshape(facts, (-1, 5)).T

    def _expected(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """[point, effect]: the mean, the standard deviation, and tau."""
        columns = RHO, ETA, BETA, ALLELE_VARIANCE, EFFECT_SPREAD
        rho, eta, beta, linear, tau = (values[:, self._traces, column] for column in columns)
        information = self._seen / (linear * self._linear + self._squared / rho)
        variance = 1 / (tau**-2 + information)
        gap = self._log_copy - np.log(rho * eta) - self._sizes * np.log(beta)
        return variance * information * gap, np.sqrt(variance), tau

    def fill(self, values: np.ndarray, points: np.ndarray) -> np.ndarray | float:
        """Writes the effects into [point, trace, column], which has all else. Gives the log of their prior density."""
        if not self.size:
            return 0.0
        mean, deviation, tau = self._expected(values)
        logs = mean + deviation * points[:, -self.size :]
        values[:, self._traces, self._columns] = np.exp(logs)
        return (np.log(deviation / tau) - (logs / tau) ** 2 / 2 - math.log(2 * math.pi) / 2).sum(axis=1)

    def axes(self, values: Values) -> np.ndarray:
        if not self.size:
            return np.zeros(0)
        mean, deviation, _ = self._expected(values[None])
        return (np.log(values[self._traces, self._columns]) - mean[0]) / deviation[0]
