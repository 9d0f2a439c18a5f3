"""The rough pass and the tree that it leaves, held to enumeration."""

import math
from functools import partial

import numpy as np
import pytest

from dnamix_cli.engine.propagation import Keep
from dnamix_cli.inference.thinned.likelihood import ThinnedLikelihood
from dnamix_cli.inference.thinned.rough import Rough, rough_pass
from dnamix_cli.inference.thinned.thinning import thin
from tests.helpers import enumeration
from tests.helpers.exact import at_fixed, exactly, possible


@pytest.mark.parametrize("seed", range(400, 425))
def test_a_rough_pass_that_keeps_everything_leaves_the_exact_tree(seed):
    case = possible(seed)
    network, factors = at_fixed(case)
    passes = [rough_pass(block, partial(factors.log_factor, block), Keep.EVERYTHING) for block in network.blocks]
    levels = [thin(found, math.inf, block.chain) for found, block in zip(passes, network.blocks, strict=True)]
    value, _ = ThinnedLikelihood(network, levels, factors.values)(factors.values)
    assert value == exactly(sum(enumeration.log_likelihoods(case, "H").values()))


def test_the_quick_exponential():
    logs = np.linspace(-700, 0, 5001)
    np.testing.assert_allclose(Rough().from_log(logs), np.exp(logs), rtol=0.032)
    assert not Rough().from_log(np.tile([-800, -np.inf], 2000)).any()
