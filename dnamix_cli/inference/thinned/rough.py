"""A forward pass that is right to a few per cent, for choosing which transitions a thinned tree keeps.

The tree itself has the exact factors, and weighs each transition by the chance that it had of being chosen. So an
error here makes the choice a little less apt, and no more. No result comes from this pass.
"""

import math

import numpy as np

from ...engine.algebra import Plain
from ...engine.chain import Chain
from ...engine.propagation import Keep, LogFactors, Propagation
from ...model.factors import Factors
from ...model.heights.readings import Reading
from ...model.heights.tabulated import cell_edges, cell_of
from ...model.network import Block, Cell

SLIGHT = 1e-9
"""Of a large clique, the parts are skipped whose terms are all this far below the largest that any can have."""
MANY = 2000
"""From here on the quick exponential makes up for its extra calls, and so does a table of a factor."""
CELLS, STRIDE = 14 * 256, 8
"""A table reaches down 14 halvings from the largest shape. It is exact at every eighth cell, and linear between."""


class Rough(Plain):
    def from_log(self, logs: np.ndarray) -> np.ndarray:
        """To 3%: read as a float, an integer is nearly an exponential function of itself (Schraudolph, 1999)."""
        if logs.size < MANY:
            return np.exp(logs)
        bits = np.maximum(logs, -710.0)
        bits *= 2**52 / math.log(2)
        bits += 2**52 * (1023 - 0.043)
        return np.maximum(bits, 0.0, out=bits).astype(np.int64).view(float)

    def needed(self, bounds: np.ndarray) -> np.ndarray:
        return bounds > SLIGHT * bounds.max()


class RoughFactors(Factors):
    """Reads a factor of many windows from a table, where it is a function of the shape alone."""

    def log_reading(self, cell: Cell, reading: Reading, forms: list[np.ndarray]) -> np.ndarray:
        shape, exact = forms[0], super().log_reading
        if len(shape) < MANY or self.network.models[cell.trace].forms > 1 or shape.max() < 1e-100:
            return exact(cell, reading, forms)
        cells = cell_of(shape)
        first = (int(cells.max()) // STRIDE + 1) * STRIDE - CELLS
        cells -= first
        (under,) = (cells < 0).nonzero()
        edges = cell_edges(first, first + CELLS - 1)[::STRIDE]
        nodes, rest = np.split(exact(cell, reading, [np.concatenate([edges, shape.take(under)])]), [len(edges)])
        table = nodes[:-1, None] + np.diff(nodes)[:, None] * ((np.arange(STRIDE) + 0.5) / STRIDE)
        logs = table.take(cells, mode="clip")
        logs[under] = rest
        return logs


def rough_pass(block: Block, log_factors: LogFactors, keep: Keep) -> Propagation:
    """It leaves out the flags, which only weigh a marker without a drop-in by 1 - p. `thin` can put them back."""
    return Propagation(Chain(block.steps, block.chain.start), log_factors, keep, Rough())
