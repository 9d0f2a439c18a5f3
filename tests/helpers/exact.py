"""Holding the engine to `enumeration`."""

import itertools
import math

import numpy as np
import pytest

from dnamix_cli import fit
from dnamix_cli.engine.propagation import Keep
from dnamix_cli.inference.thinned.likelihood import ThinnedLikelihood
from dnamix_cli.inference.thinned.thinning import thin
from dnamix_cli.model.factors import Factors
from dnamix_cli.model.network import Network
from tests.helpers import enumeration
from tests.helpers.generated import random_case


def close(expected):
    return pytest.approx(expected, abs=1e-9)


def possible(seed, **overrides):
    """The first generated case from this seed on whose likelihood is above 0."""
    cases = (random_case(seed + 1000 * attempt, **overrides) for attempt in itertools.count())
    return next(case for case in cases if -math.inf not in enumeration.log_likelihoods(case, "H").values())


def exactly(expected):
    return pytest.approx(expected, abs=1e-9, rel=1e-12)


def at_fixed(case, **options):
    network = Network(case, case.hypotheses["H"], **options)
    return network, Factors(network, fit(case, "H").values)


def likelihood_and_gradient(network, values, keep=Keep.EVERYTHING):
    factors = Factors(network, values)
    passes = [(block, factors.propagate(block, keep)) for block in network.blocks]
    gradient = sum(factors.gradient(block, propagation.posteriors()) for block, propagation in passes)
    return sum(propagation.log_likelihood for _, propagation in passes), gradient


def check_gradient(case, keep):
    network, factors = at_fixed(case)
    values = factors.values
    total, gradient = likelihood_and_gradient(network, values, keep)
    assert total == exactly(sum(enumeration.log_likelihoods(case, "H").values()))
    direction = values * np.random.default_rng(1).normal(size=values.shape)
    ahead, behind = (likelihood_and_gradient(network, values + step * direction)[0] for step in (1e-6, -1e-6))
    assert (gradient * direction).sum() == pytest.approx((ahead - behind) / 2e-6, rel=1e-6, abs=1e-6)
    levels = [thin(factors.propagate(block, keep), math.inf) for block in network.blocks]
    value, slope = ThinnedLikelihood(network, levels, values)(values)
    assert value == exactly(total)
    assert slope * values == pytest.approx(gradient * values, abs=1e-7, rel=1e-7)


def nodes(count, low=0.0, high=1.0):
    """Gauss-Legendre, with weights that sum to 1."""
    places, weights = np.polynomial.legendre.leggauss(count)
    return list(zip(low + (high - low) * (places + 1) / 2, weights / 2, strict=True))
