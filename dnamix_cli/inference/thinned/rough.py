"""A forward pass that is right to a few per cent, for choosing which transitions a thinned tree keeps.

The tree itself has the exact factors, and weighs each transition by the chance that it had of being chosen. So an
error here makes the choice a little less apt, and no more. No result comes from this pass.
"""

import math
from functools import partial

import numpy as np

from ...engine.algebra import Plain
from ...engine.chain import Chain
from ...engine.propagation import Keep, Propagation
from ...model.factors import Factors
from ...model.network import Block

SLIGHT = 1e-9
"""Of a large clique, the parts are skipped whose terms are all this far below the largest that any can have."""
MANY = 2000
"""From here on the quick exponential makes up for its extra calls."""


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


def rough_pass(factors: Factors, block: Block, keep: Keep) -> Propagation:
    """It leaves out the flags, which only weigh a marker without a drop-in by 1 - p. `thin` can put them back."""
    return Propagation(Chain(block.steps, block.chain.start), partial(factors.log_factor, block), keep, Rough())
