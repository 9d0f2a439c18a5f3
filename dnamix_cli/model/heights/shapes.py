"""The gamma shape at each place, which is linear in the allele counts: the paper's equation (1), extended.

A *cell* is one place in one trace. With a slot for each of its sources,

    lambda = sum over people and slots of load[cell, person, slot] * count[person, slot]
    load = rho * effect * beta^size * (own + back * xi + forward * xi_forward) * phi[person]
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..parameters import BETA, FIRST_SHARE, RHO, XI, XI_FORWARD, Values
from .interface import Source


class Feed(NamedTuple):
    """What one cell's shape is made of."""

    trace: int
    sources: Sequence[Source]
    typed: np.ndarray
    """[person, slot]: the counts of those whose genotypes are known, and 0 for the others."""
    effect: int | None
    """Its column. All the cells have one, or none has."""


class Shapes:
    def __init__(self, cells: Sequence[Feed], people: int, forms: int) -> None:
        self.traces = np.array([cell.trace for cell in cells], np.intp)
        self.slots = max((len(cell.sources) for cell in cells), default=1)
        self.typed = np.zeros((len(cells), people, self.slots))
        for row, cell in zip(self.typed, cells, strict=True):
            row[:, : len(cell.sources)] = cell.typed
        padded = np.array([(*cell.sources, *[Source()] * (self.slots - len(cell.sources))) for cell in cells])
        table = np.moveaxis(padded.reshape(-1, self.slots, len(Source._fields)), 2, 0).copy()
        self._own, self._back, self._forward, self._size, variance = table
        self._weights = np.array([np.ones_like(variance), variance][:forms])[:, :, None, :]
        self._shares = slice(FIRST_SHARE, FIRST_SHARE + people)
        self._effects = np.array([cell.effect for cell in cells if cell.effect is not None], np.intp)

    def _parts(self, values: Values) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """[cell, slot] rho * effect * beta^size, [cell, slot] the part that arrives, and [cell, person] the shares."""
        rows = values[:, : self._shares.stop].take(self.traces, axis=0)
        amplified = rows[:, [RHO]] * np.exp(np.log(rows[:, [BETA]]) * self._size)
        if len(self._effects):
            amplified *= values[self.traces, self._effects][:, None]
        arriving = self._own + self._back * rows[:, [XI]] + self._forward * rows[:, [XI_FORWARD]]
        return amplified, arriving, rows[:, self._shares]

    def loads(self, values: Values) -> tuple[np.ndarray, np.ndarray]:
        """[form, cell, person, slot] the loads, and [form, cell] the sums over the people of known genotype."""
        amplified, arriving, shares = self._parts(values)
        loads = shares[:, :, None] * (amplified * arriving)[:, None, :] * self._weights
        return loads, np.einsum("fcps,cps->fc", loads, self.typed)

    def gradient(self, values: Values, by_load: np.ndarray, by_typed: np.ndarray) -> Values:
        """The chain rule, from the derivatives by the two results of `loads`."""
        amplified, arriving, shares = self._parts(values)
        by_load = ((by_load + self.typed * by_typed[:, :, None, None]) * self._weights).sum(axis=0)
        by_arriving = np.einsum("cps,cp->cs", by_load, shares) * amplified
        by_log_amplified = by_arriving * arriving
        cells = np.zeros((len(self.traces), self._shares.stop))
        cells[:, RHO] = by_log_amplified.sum(axis=1)
        cells[:, BETA] = np.einsum("cs,cs->c", by_log_amplified, self._size)
        cells[:, XI] = np.einsum("cs,cs->c", by_arriving, self._back)
        cells[:, XI_FORWARD] = np.einsum("cs,cs->c", by_arriving, self._forward)
        cells[:, self._shares] = np.einsum("cps,cs->cp", by_load, amplified * arriving)
        gradient = np.zeros_like(values)
        gradient[:, : self._shares.stop] = (self.traces == np.arange(len(values))[:, None]) @ cells
        gradient[:, [RHO, BETA]] /= values[:, [RHO, BETA]]
        if len(self._effects):
            np.add.at(gradient, (self.traces, self._effects), cells[:, RHO] / values[self.traces, self._effects])
        return gradient
