"""The pass over many parameter points, held to enumeration and to the full pass."""

import math

import numpy as np
import pytest

from dnamix_cli.inference.thinned.batched import BatchedLikelihood
from dnamix_cli.inference.thinned.thinning import thin
from dnamix_cli.model.factors import Factors
from tests.helpers import adaptive, enumeration
from tests.helpers.exact import at_fixed, exactly, possible


def batch_and_singles(case):
    network, factors = at_fixed(case)
    levels = [thin(factors.propagate(block), math.inf) for block in network.blocks]
    points = factors.values * np.random.default_rng(1).uniform(0.97, 1, (3, *factors.values.shape))
    points[0] = factors.values
    penalties = [network.log_penalty(values)[0] for values in points]
    singles = [sum(Factors(network, v).propagate(block).log_likelihood for block in network.blocks) for v in points]
    gradient = sum(factors.gradient(block, factors.propagate(block).posteriors()) for block in network.blocks)
    return BatchedLikelihood(network, levels, factors.values, gradient)(points) + penalties, singles


@pytest.mark.parametrize("seed", range(400, 408))
def test_a_tree_that_keeps_everything_is_exact_at_every_point(seed):
    case = possible(seed)
    batch, singles = batch_and_singles(case)
    assert batch[0] == exactly(sum(enumeration.log_likelihoods(case, "H").values()))
    assert batch == pytest.approx(singles, rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_so_it_is_under_the_adaptive_model(seed):
    batch, singles = batch_and_singles(adaptive.adaptive_case(seed))
    assert batch == pytest.approx(singles, rel=1e-9)
