"""A network at given parameters: the factor of every window of every step, and the exact gradient."""

from collections.abc import Iterable

import numpy as np

from ..engine.propagation import Keep, Propagation
from .network import Block, Cell, Network
from .parameters import ETA, RHO, Values

NEGLIGIBLE = 1e-22
"""Even a hundred million windows with less posterior probability than this cannot change a gradient's last digit."""


class Factors:
    def __init__(self, network: Network, values: Values) -> None:
        self.network, self.values = network, values
        self._loads, self._typed = network.shapes.loads(values)

    def forms(self, block: Block, time: int, cell: Cell) -> list[np.ndarray]:
        """What the emission model reads, for each window of a step."""
        windows = block.steps[time].windows
        loads = self._loads[:, cell.index, list(block.people), : windows.slots]
        return [windows.linear(own, typed) for own, typed in zip(loads, self._typed[:, cell.index], strict=True)]

    def shape(self, block: Block, time: int, cell: Cell) -> np.ndarray:
        """lambda, for each window of a step."""
        return self.forms(block, time, cell)[0]

    def rho(self, cell: Cell) -> float:
        return float(self.values[cell.trace, RHO])

    def eta(self, cell: Cell) -> float:
        return float(self.values[cell.trace, ETA])

    def log_prior(self, block: Block, time: int) -> np.ndarray:
        """The part of the genotypes' prior that belongs to a step, for each window."""
        return block.urn.log_prior(block.steps[time])

    def log_factor(self, block: Block, time: int) -> np.ndarray:
        """The prior and all the evidence of a step, for each window."""
        total = self.log_prior(block, time)
        for cell in block.cells[time]:
            forms = self.forms(block, time, cell)
            for reading in cell.readings:
                total += self.network.emission.log_factor(reading, forms, self.rho(cell), self.eta(cell))
        return total

    def propagate(self, block: Block, keep: Keep = Keep.EVERYTHING) -> Propagation:
        return Propagation(block.chain, lambda time: self.log_factor(block, time), keep)

    def gradient(self, block: Block, posteriors: Iterable[tuple[int, np.ndarray]]) -> Values:
        """Of a block's log-likelihood: the posterior mean of the derivative of each log factor."""
        emission = self.network.emission
        by_load, by_typed, by_logs = np.zeros_like(self._loads), np.zeros_like(self._typed), np.zeros_like(self.values)
        for time, posterior in posteriors:
            windows = block.steps[time].windows
            for cell in block.cells[time]:
                forms, matters = self.forms(block, time, cell), posterior > NEGLIGIBLE
                (live,) = (matters & (forms[0] > 0) if emission.vanishes else matters).nonzero()
                forms, weights = [form.take(live) for form in forms], posterior.take(live)
                slopes = np.zeros((len(forms), windows.size))
                for reading in cell.readings:
                    scales = self.rho(cell), self.eta(cell)
                    found = emission.derivatives(reading.kind, reading.level, reading.stray, forms, *scales)
                    for slope, by_form in zip(slopes, found.by_forms, strict=True):
                        slope[live] += weights * by_form
                    by_logs[cell.trace, RHO] += (weights * found.by_log_rho).sum()
                    by_logs[cell.trace, ETA] += weights @ found.by_log_eta
                by_typed[:, cell.index] = slopes.sum(axis=1)
                by_load[:, cell.index, list(block.people), : windows.slots] = list(map(windows.moments, slopes))
        gradient = self.network.shapes.gradient(self.values, by_load, by_typed)
        gradient[:, [RHO, ETA]] += by_logs[:, [RHO, ETA]] / self.values[:, [RHO, ETA]]
        return gradient
