"""The gamma shape at each place, which is linear in the allele counts: the paper's equation (1), extended.

A *cell* is one place in one trace. With its sources in up to three slots,

    lambda = sum over people and slots of load[cell, person, slot] * count[person, slot]
    load = rho * beta^size * (own + back * xi + forward * xi_forward) * phi[person]
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...case import Case
from ..genetics.positions import Positions, Route
from ..parameters import BETA, PHI, RHO, XI, XI_FORWARD, Values

SLOTS = 3
REFERENCE_SIZE, SIZE_UNIT = 125.0, 100.0


class Source(NamedTuple):
    own: float = 0.0
    back: float = 0.0
    forward: float = 0.0
    size: float = 0.0
    """(base pairs - 125) / 100"""
    variance: float = 0.0
    """Its weight in the second form, where the emission model has one."""


def source(case: Case, where: Positions, allele: int, route: Route) -> Source:
    """What one copy of an allele sends along a route."""
    name, size = where.alleles[allele], 0.0
    if case.settings.degradation and case.kit:
        size = (case.kit.markers[where.marker].size(name) - REFERENCE_SIZE) / SIZE_UNIT
    balance, back, forward, variance = 1.0, 1.0, 1.0, 0.0
    if lab := case.settings.calibration:
        marker = lab.markers[where.marker]
        balance, variance = marker.balance, lab.allele_variance if route is Route.OWN else lab.stutter_variance
        back = marker.back_stutter_of(name) / (lab.xi or 1)
        forward = marker.forward_stutter / (lab.xi_forward or 1)
    if route is Route.OWN:
        signs = 1.0, -back * (Route.BACK in where.gives[allele]), -forward * (Route.FORWARD in where.gives[allele])
    else:
        signs = 0.0, back * (route is Route.BACK), forward * (route is Route.FORWARD)
    return Source(balance * signs[0], balance * signs[1], balance * signs[2], size, variance)


class Shapes:
    """`typed` is [cell, person, slot]: the counts of those whose genotypes are known, and 0 for the others."""

    def __init__(
        self, traces: Sequence[int], sources: Sequence[Sequence[Source]], typed: np.ndarray, forms: int
    ) -> None:
        self.traces, self.typed = np.array(traces, np.intp), typed
        padded = np.array([(*cell, *[Source()] * (SLOTS - len(cell))) for cell in sources]).reshape(-1, SLOTS, 5)
        self._own, self._back, self._forward, self._size, variance = np.moveaxis(padded, 2, 0).copy()
        self._weights = np.array([np.ones_like(variance), variance][:forms])[:, :, None, :]

    def _parts(self, values: Values) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """[cell, slot] rho * beta^size, [cell, slot] the part of it that arrives, and [cell, person] the shares."""
        rows = values.take(self.traces, axis=0)
        amplified = rows[:, [RHO]] * np.exp(np.log(rows[:, [BETA]]) * self._size)
        return amplified, self._own + self._back * rows[:, [XI]] + self._forward * rows[:, [XI_FORWARD]], rows[:, PHI]

    def loads(self, values: Values) -> tuple[np.ndarray, np.ndarray]:
        """[form, cell, person, slot] the loads, and [form, cell] the sums over the people of known genotype."""
        amplified, arriving, shares = self._parts(values)
        loads = shares[:, :, None] * (amplified * arriving)[:, None, :] * self._weights
        return loads, np.einsum("fcps,cps->fc", loads, self.typed)

    def gradient(self, values: Values, by_load: np.ndarray, by_typed: np.ndarray) -> Values:
        """The chain rule, from the derivatives by the two results of `loads`. It leaves eta's column at 0."""
        amplified, arriving, shares = self._parts(values)
        by_load = ((by_load + self.typed * by_typed[:, :, None, None]) * self._weights).sum(axis=0)
        by_arriving = np.einsum("cps,cp->cs", by_load, shares) * amplified
        by_log_amplified = by_arriving * arriving
        cells = np.zeros((len(self.traces), values.shape[1]))
        cells[:, RHO] = by_log_amplified.sum(axis=1)
        cells[:, BETA] = np.einsum("cs,cs->c", by_log_amplified, self._size)
        cells[:, XI] = np.einsum("cs,cs->c", by_arriving, self._back)
        cells[:, XI_FORWARD] = np.einsum("cs,cs->c", by_arriving, self._forward)
        cells[:, PHI] = np.einsum("cps,cs->cp", by_load, amplified * arriving)
        gradient = (self.traces == np.arange(len(values))[:, None]) @ cells
        gradient[:, [RHO, BETA]] /= values[:, [RHO, BETA]]
        return gradient
