"""A network at given parameters: the factor of every window of every step, and the exact gradient."""

from collections.abc import Iterable

import numpy as np

from ..engine.propagation import Keep, Propagation
from .heights.readings import Reading
from .network import Block, Cell, Network
from .parameters import Values

NEGLIGIBLE = 1e-22
"""Even a hundred million windows with less posterior probability than this cannot change a gradient's last digit."""


class Factors:
    def __init__(self, network: Network, values: Values) -> None:
        self.network, self.values = network, values
        self._loads, self._typed = network.shapes.loads(values)

    def forms(self, block: Block, time: int, cell: Cell) -> list[np.ndarray]:
        """What the peak model reads, for each window of a step."""
        windows = block.steps[time].windows
        loads = self._loads[:, cell.index, list(block.people), : windows.slots]
        return [windows.linear(own, typed) for own, typed in zip(loads, self._typed[:, cell.index], strict=True)]

    def log_prior(self, block: Block, time: int) -> np.ndarray:
        """The part of the genotypes' prior that belongs to a step, for each window."""
        return block.urn.log_prior(block.steps[time])

    def log_reading(self, cell: Cell, reading: Reading, forms: list[np.ndarray]) -> np.ndarray:
        """One reading's part of `log_factor`."""
        return self.network.models[cell.trace].log_factor(reading, forms, self.values[cell.trace])

    def log_factor(self, block: Block, time: int) -> np.ndarray:
        """The prior and all the evidence of a step, for each window. The first step has the block's penalty too."""
        total = self.log_prior(block, time)
        if time == 0:
            total += self.network.log_penalty(self.values, block)[0]
        for cell in block.cells[time]:
            forms = self.forms(block, time, cell)
            for reading in cell.readings:
                total += self.log_reading(cell, reading, forms)
        return total

    def propagate(self, block: Block, keep: Keep = Keep.EVERYTHING) -> Propagation:
        return Propagation(block.chain, lambda time: self.log_factor(block, time), keep)

    def gradient(self, block: Block, posteriors: Iterable[tuple[int, np.ndarray]]) -> Values:
        """Of a block's log-likelihood: the posterior mean of the derivative of each log factor."""
        by_load, by_typed = np.zeros_like(self._loads), np.zeros_like(self._typed)
        _, direct = self.network.log_penalty(self.values, block)
        for time, posterior in posteriors:
            windows = block.steps[time].windows
            for cell in block.cells[time]:
                model, forms = self.network.models[cell.trace], self.forms(block, time, cell)
                matters = posterior > NEGLIGIBLE
                (live,) = (matters & (forms[0] > 0) if model.vanishes else matters).nonzero()
                forms, weights = [form.take(live) for form in forms], posterior.take(live)
                slopes = np.zeros((len(forms), windows.size))
                for reading in cell.readings:
                    found = model.derivatives(reading, forms, self.values[cell.trace])
                    for slope, by_form in zip(slopes, found.by_forms, strict=False):
                        slope[live] += weights * by_form
                    for column, by_column in found.by_columns.items():
                        direct[cell.trace, column] += weights @ by_column
                by_typed[:, cell.index] = slopes.sum(axis=1)
                by_load[:, cell.index, list(block.people), : windows.slots] = list(map(windows.moments, slopes))
        return direct + self.network.shapes.gradient(self.values, by_load, by_typed)
