"""The junction tree, held to a plain enumeration of genotypes."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from dnamix_cli import fit
from dnamix_cli.engine import cliques, windows
from dnamix_cli.engine.algebra import LOGARITHMS
from dnamix_cli.engine.chain import _raised
from dnamix_cli.engine.genotypes import Genotypes
from dnamix_cli.engine.propagation import Keep, Propagation
from dnamix_cli.engine.ranking import most_probable
from dnamix_cli.engine.sampling import sample_counts
from dnamix_cli.inference.thinned.likelihood import ThinnedLikelihood
from dnamix_cli.inference.thinned.thinning import thin
from tests.helpers import enumeration
from tests.helpers.exact import at_fixed, check_gradient, exactly
from tests.helpers.generated import random_case


def possible_cases(seeds, **overrides):
    cases = (random_case(seed, **overrides) for seed in seeds)
    found = [case for case in cases if fit(case, "H").log_likelihood > -math.inf]
    assert len(found) > len(seeds) / 2
    return found


@pytest.mark.parametrize("seed", range(150))
def test_likelihood_equals_enumeration(seed):
    case = random_case(seed)
    for presence_only in (False, True):
        expected = enumeration.log_likelihoods(case, "H", presence_only=presence_only)
        assert fit(case, "H", presence_only=presence_only).markers == exactly(expected)


@pytest.mark.parametrize("seed", range(200, 230))
@pytest.mark.parametrize("eta", [0.05, 3000.0])
def test_likelihood_far_below_the_smallest_double(seed, eta):
    case = random_case(seed)
    hypothesis = case.hypotheses["H"]
    fixed = {
        trace: replace(given, mu=None, sigma=None, rho=900.0, eta=eta) for trace, given in hypothesis.fixed.items()
    }
    case = replace(case, hypotheses={"H": replace(hypothesis, fixed=fixed)})
    assert fit(case, "H").markers == pytest.approx(enumeration.log_likelihoods(case, "H"), rel=1e-10, abs=1e-9)


@pytest.fixture
def small_blocks(monkeypatch):
    """Makes two people enough to need the blocks that otherwise begin at five."""
    monkeypatch.setattr(cliques, "BLOCK_TRANSITIONS", 15)
    monkeypatch.setattr(windows, "BLOCK_WINDOWS", 10)
    monkeypatch.setattr(cliques.Clique, "_made", {})
    yield windows.joint_windows.cache_clear(), _raised.cache_clear()
    windows.joint_windows.cache_clear(), _raised.cache_clear()


def test_gradient_equals_finite_differences():
    for case in possible_cases(range(300, 360)):
        check_gradient(case, Keep.EVERYTHING)


def test_blocks_and_checkpoints_change_nothing(small_blocks):
    for case in possible_cases(range(400, 425)):
        check_gradient(case, Keep.CHECKPOINTS)
        network, factors = at_fixed(case)
        for block in network.blocks:
            logged = Propagation(block.chain, lambda t, b=block, f=factors: f.log_factor(b, t), algebra=LOGARITHMS)
            plain = factors.propagate(block)
            assert logged.log_likelihood == exactly(plain.log_likelihood)
            for (_, first), (_, second) in zip(logged.posteriors(), plain.posteriors(), strict=True):
                assert first == exactly(second)


def test_a_thinned_lattice_keeps_the_likelihood_where_it_was_thinned():
    for case in possible_cases(range(500, 520)):
        network, factors = at_fixed(case)
        passes = [factors.propagate(block) for block in network.blocks]
        levels = [thin(propagation, 3) for propagation in passes]
        assert max(len(level.weights) for chain in levels for level in chain) <= 3
        value, _ = ThinnedLikelihood(network, levels, factors.values)(factors.values)
        assert value == exactly(sum(propagation.log_likelihood for propagation in passes))


def test_genotypes_rankings_and_samples_agree():
    """Three different walks over one chain. `test_deconvolve` holds the first two to enumeration."""
    for case in possible_cases(range(600, 625)):
        network, factors = at_fixed(case)
        for block in (block for block in network.blocks if block.people):
            alleles = range(len(block.positions.alleles))

            def log_factor(time, block=block, factors=factors):
                return factors.log_factor(block, time)

            propagation, table = factors.propagate(block), Genotypes(block.chain, 0, alleles)
            expected = dict(zip(table.genotypes, np.exp(table.log_posterior(log_factor)), strict=True))
            counts, logs = most_probable(block.chain, log_factor, [True] * len(alleles), 10**5)
            ranked = Counter()
            for genotypes, log in zip(counts, logs, strict=True):
                ranked[tuple(np.repeat(alleles, genotypes[0]))] += math.exp(log - propagation.log_likelihood)
            drawn = sample_counts(propagation, 2000, np.random.default_rng(0))
            sampled = Counter(tuple(np.repeat(alleles, genotypes[0])) for genotypes in drawn)
            for genotype, probability in expected.items():
                assert ranked[genotype] == exactly(probability)
                assert abs(sampled[genotype] - 2000 * probability) < 3 + 4.5 * math.sqrt(2000 * probability)
