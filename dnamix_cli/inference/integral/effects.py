"""The adaptive model's marker effects as the last axes of a point.

A marker's total height says roughly what its log effect e is, given the other parameters: normal, with

    variance = 1 / (1 / tau^2 + I)        mean = variance * I * log(total / expected total)

An axis is e's distance from that mean, in those standard deviations. It is then nearly independent of the other axes,
where e itself would narrow and widen with tau. This is a change of variables with its Jacobian, and no approximation.
"""

import math

import numpy as np

from ...model.heights.adaptive import Adaptive
from ...model.heights.penalty import Penalty
from ...model.parameters import ALLELE_VARIANCE, BETA, EFFECT_SPREAD, ETA, RHO, Values
from ..problem import Problem

PREFIX = "effect."


class Effects:
    def __init__(self, problem: Problem) -> None:
        self._traces: list[tuple[int, Penalty, list[int]]] = []
        """Each with the markers whose effects are estimated."""
        for trace, model in enumerate(problem.compiled.network.models):
            names = [c.name for c in problem.compiled.coordinates.list if c.traces == (trace,)]
            if isinstance(model, Adaptive):
                free = [index for marker, index in model.penalty.markers.items() if PREFIX + marker in names]
                self._traces.append((trace, model.penalty, free))
        places = [(trace, column) for trace, penalty, free in self._traces for column in penalty.effects[free]]
        self.size, (self._rows, self._columns) = len(places), np.array(places, np.intp).reshape(-1, 2).T

    def _expected(self, values: np.ndarray) -> np.ndarray:
        """[3, point, effect]: the mean, the standard deviation, and tau."""
        found = []
        for trace, penalty, free in self._traces:
            rho, eta, beta, tau = (values[:, trace, [column]] for column in (RHO, ETA, BETA, EFFECT_SPREAD))
            information = penalty.information(values[:, trace, ALLELE_VARIANCE], rho[:, 0])[:, free]
            variance = 1 / (tau**-2 + information)
            gap = np.log(np.maximum(penalty.totals[free], 1e-9) / (2 * rho * eta)) - penalty.sizes[free] * np.log(beta)
            found.append(np.broadcast_arrays(variance * information * gap, np.sqrt(variance), tau))
        return np.concatenate(found, axis=2)

    def fill(self, values: np.ndarray, points: np.ndarray) -> np.ndarray | float:
        """Writes the effects into [point, trace, column], which has all else. Gives the log of their prior density."""
        if not self.size:
            return 0.0
        mean, deviation, tau = self._expected(values)
        logs = mean + deviation * points[:, -self.size :]
        values[:, self._rows, self._columns] = np.exp(logs)
        return (np.log(deviation / tau) - (logs / tau) ** 2 / 2 - math.log(2 * math.pi) / 2).sum(axis=1)

    def axes(self, values: Values) -> np.ndarray:
        if not self.size:
            return np.zeros(0)
        mean, deviation, _ = self._expected(values[None])
        return (np.log(values[self._rows, self._columns]) - mean[0]) / deviation[0]
