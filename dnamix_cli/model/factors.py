"""A network at given parameters: the factor of every window of every step, and the exact gradient."""

from collections.abc import Iterable

import numpy as np

from ..engine.propagation import Keep, Propagation
from .network import Block, Cell, Network
from .parameters import ETA, Values
from .readings import SLOPES

NEGLIGIBLE = 1e-22
"""Even a hundred million windows with less posterior probability than this cannot change a gradient's last digit."""


class Factors:
    def __init__(self, network: Network, values: Values) -> None:
        self.network, self.values = network, values
        self._loads, self._typed_shapes = network.shapes.loads(values)

    def shape(self, block: Block, time: int, cell: Cell) -> np.ndarray:
        """lambda, for each window of a step."""
        windows = block.steps[time].windows
        loads = self._loads[cell.index, :, : windows.slots].take(block.people, axis=0) if block.people else np.zeros(0)
        return windows.linear(loads, self._typed_shapes[cell.index])

    def eta(self, cell: Cell) -> float:
        return float(self.values[cell.trace, ETA])

    def log_prior(self, block: Block, time: int) -> np.ndarray:
        """The part of the genotypes' prior that belongs to a step, for each window."""
        step = block.steps[time]
        if not step.picks:
            return np.zeros(step.windows.size)
        return block.urn.log_picks[step.alleles[-1]].take(step.windows.draws)

    def log_factor(self, block: Block, time: int) -> np.ndarray:
        """The prior and all the evidence of a step, for each window."""
        total = self.log_prior(block, time)
        for cell in block.cells[time]:
            shape = self.shape(block, time, cell)
            for reading in cell.readings:
                total += reading.log_factor(shape, self.eta(cell))
        return total

    def propagate(self, block: Block, keep: Keep = Keep.EVERYTHING) -> Propagation:
        return Propagation(block.chain, lambda time: self.log_factor(block, time), keep)

    def gradient(self, block: Block, posteriors: Iterable[tuple[int, np.ndarray]]) -> Values:
        """Of a block's log-likelihood: the posterior mean of the derivative of each log factor."""
        by_load, by_shape = np.zeros_like(self._loads), np.zeros_like(self._typed_shapes)
        by_eta = np.zeros(len(self.values))
        for time, posterior in posteriors:
            windows = block.steps[time].windows
            for cell in block.cells[time]:
                shape = self.shape(block, time, cell)
                live = np.flatnonzero((posterior > NEGLIGIBLE) & (shape > 0))
                shape, weights, slope = shape.take(live), posterior.take(live), np.zeros(windows.size)
                for reading in cell.readings:
                    _, by_lambda, by_log_x = SLOPES[reading.kind](shape, reading.level / self.eta(cell))
                    slope[live] += weights * by_lambda
                    by_eta[cell.trace] -= weights @ by_log_x / self.eta(cell)
                by_shape[cell.index] = slope.sum()
                by_load[cell.index, list(block.people), : windows.slots] = windows.moments(slope)
        gradient = self.network.shapes.gradient(self.values, by_load, by_shape)
        gradient[:, ETA] = by_eta
        return gradient
