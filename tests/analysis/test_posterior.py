"""What is built on the integral: numbers of contributors, credible intervals, averaged genotypes, the table's error."""

import math
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

import dnamix_cli as api
from dnamix_cli import Fixed, Hypothesis, Integration
from dnamix_cli.analysis.agreement import Agreement
from dnamix_cli.analysis.evidence.integrated import Integral, integrate
from dnamix_cli.inference.integral.sampler import Sample
from tests.helpers import adaptive, enumeration
from tests.helpers.exact import nodes
from tests.helpers.mixtures import mixture, saved, with_hypotheses

GIVEN = {"mu": 2000.0, "sigma": 0.25}
LN10 = math.log(10)


def small(shares, markers, seed=1):
    """Only the shares are free."""
    case = mixture(seed, shares, markers=markers, sigma=0.25, xi=0.0, back_stutter=False, unseen_alleles="pooled")
    fixed = (replace(hypothesis, fixed={"stain": Fixed(**GIVEN)}) for hypothesis in case.hypotheses.values())
    return replace(with_hypotheses(case, *fixed), profiles={"D1": case.profiles["D1"]}, typed=("D1",))


def at(case, known, *shares):
    hypothesis = Hypothesis("H", known, len(shares) - len(known))
    fixed = Fixed(**GIVEN, phi=dict(zip(hypothesis.people, shares, strict=True)))
    return with_hypotheses(case, replace(hypothesis, fixed={"stain": fixed}))


def enumerated(case):
    return sum(enumeration.log_likelihoods(case, "H").values())


def over_a_share(case, known, count=60, low=0.0):
    shares, weights = np.array(list(nodes(count, low, 1))).T
    return shares, np.log(weights) + [enumerated(at(case, known, share, 1 - share)) for share in shares]


def test_the_posterior_of_the_number_and_the_lr_across_numbers_agree_with_quadrature():
    case = small([1.0], 1)
    one, two = (
        [enumerated(at(case, known, 1.0)) for known in (("D1",), ())],
        [logsumexp(over_a_share(case, known)[1]) for known in (("D1",), ())],
    )
    result = api.contributors(case, most=2, integration=Integration())
    assert 0.05 < result.posterior[2] < 0.95
    assert list(result.posterior.values()) == pytest.approx(softmax([one[1], two[1]]), abs=4 * result.posterior_error)
    expected = (np.logaddexp(one[0], two[0]) - np.logaddexp(one[1], two[1])) / LN10
    assert result.log10_lr == pytest.approx(expected, abs=4 * result.log10_lr_error)
    assert any("not ruled out" in warning for warning in result.warnings)


def test_a_credible_interval_is_that_of_quadrature_with_the_larger_share_first():
    case = small([0.75, 0.25], 3)
    shares, logs = over_a_share(case, (), 80, 0.5)
    chances = softmax(logs)
    expected = np.interp([0.5, 0.05, 0.95], chances.cumsum() - chances / 2, shares)
    found = api.credible_intervals(case, "Hd", level=0.9, settings=Integration(samples=8000)).intervals[0]
    assert found.parameter == "phi.U1"
    assert (found.estimate, found.lower, found.upper) == pytest.approx(expected, abs=0.008)


def test_an_averaged_deconvolution_is_the_posterior_mean_of_those_at_each_share():
    case = small([0.6, 0.4], 2)
    shares, logs = over_a_share(case, (), 24, 0.5)
    each = [api.deconvolve(at(case, (), share, 1 - share), "H", top=50) for share in shares]
    found = api.averaged_deconvolution(case, "Hd")

    def mean(chance):
        return softmax(logs) @ [chance(one) for one in each]

    def of(ranking, field, value):
        return sum(entry.probability for entry in ranking if getattr(entry, field) == value)

    for marker, ranking in found.contributors["U1"].items():
        best, pair = ranking[0], found.joint[marker][0]
        expected = mean(lambda one: of(one.contributors["U1"][marker], "genotype", best.genotype))  # noqa: B023
        assert best.probability == pytest.approx(expected, abs=3 * found.averaging.error)
        expected = mean(lambda one: of(one.joint[marker], "genotypes", pair.genotypes))  # noqa: B023
        assert pair.probability == pytest.approx(expected, abs=3 * found.averaging.error)
        assert sum(entry.probability for entry in ranking) == pytest.approx(1)
    top = found.profiles["U1"][0]
    expected = mean(lambda one: of(one.profiles["U1"], "genotypes", top.genotypes))
    assert top.probability == pytest.approx(expected, abs=4 * found.averaging.error) and found.averaging.error < 0.04


@pytest.mark.parametrize("people", [60, 1e9])
def test_the_quantile_of_a_single_source_is_that_of_its_match_probability_under_dirichlet_tables(people):
    case, random, logs = small([1.0], 6), np.random.default_rng(0), 0
    for marker, table in case.frequencies.items():
        drawn = dict(zip(table, random.dirichlet(2 * people * np.array(list(table.values())), 100_000).T, strict=True))
        first, second = case.profiles["D1"][marker]
        logs -= np.log10(drawn[first] * drawn[second] * (1 + (first != second)))
    exact = api.integrated_lr(case)
    result = api.integrated_lr(replace(case, sample_size=dict.fromkeys(case.frequencies, people)))
    assert (result.includes_table, exact.includes_table, result.log10_lr) == (True, False, exact.log10_lr)
    assert result.conservative_log10_lr == pytest.approx(np.quantile(logs, 0.05), abs=0.01 + result.conservative_error)
    assert (result.reported_log10_lr < exact.log10_lr - 0.2) == (people == 60)


def test_an_adaptive_integral_over_a_marker_effect_and_its_spread_agrees_with_quadrature():
    case = adaptive.adaptive_case(3, unknowns=1, traces=1, relatives=0)
    case = case.derived(frequencies=dict(list(case.frequencies.items())[:1]))
    (marker,), (trace, given), logs = case.markers, *case.hypotheses["H"].fixed.items(), []

    def stating(**changes):
        return with_hypotheses(case, replace(case.hypotheses["H"], fixed={trace: replace(given, **changes)}))

    grid = np.linspace(-4, 4, 161)
    for effect in grid:
        logs.append(enumeration.log_sum(adaptive.table(stating(effect={marker: math.exp(effect)}), marker).log_joint()))
    spreads = 0.3 * np.exp(0.4 * (z := np.linspace(-4, 5, 46)))[:, None]
    prior = softmax(-(z**2) / 2) @ (np.exp(-((grid / spreads) ** 2) / 2) / spreads / math.sqrt(2 * math.pi))
    fitted = api.fit(stating(effect={}, effect_spread=None), "H")
    found = integrate(fitted, Integration(), 0, api.Runner())
    assert found.log_likelihood == pytest.approx(logsumexp(logs, b=prior * 0.05), abs=4 * found.error)


def test_sampling_goes_on_until_the_error_is_reached():
    case = small([0.75, 0.25], 3)
    rough, fine = (api.integrated_lr(case, settings=Integration(samples=200, error=e)) for e in (0.05, 0.004))
    assert fine.error < 0.004 < rough.error < 0.05


@pytest.mark.parametrize("command", ["contributors --max 2", "deconvolve", "intervals"])
def test_an_integrated_result_replays(command, dnamix, tmp_path):
    name, *options = command.split()
    path = saved(small([0.75, 0.25], 2), tmp_path)
    outcome = dnamix(name, path, *options, "--method", "integrated", "--format", "json")
    (stored := tmp_path / "result.json").write_text(outcome.out)
    assert dnamix("replay", stored).code == 0
    for format in ("table", "csv"):
        assert dnamix(name, path, *options, "--method", "integrated", "--format", format).code == 0
    assert "--method integrated" in dnamix(name, path, "--samples", 500).err


@pytest.mark.parametrize(("gap", "other", "same"), [(0.19, True, True), (0.21, True, False), (0.19, False, False)])
def test_only_another_versions_figure_may_differ_by_four_combined_errors(gap, other, same):
    found = Agreement(1e-3, other_version=other)
    found.compare(
        {"log10_lr": 5.0, "log10_lr_error": 0.03, "modes": 1}, {"log10_lr": 5 + gap, "log10_lr_error": 0.04, "modes": 2}
    )
    assert (not found.differences) == same


@pytest.mark.parametrize(("level", "refused"), [(-5.0, True), (-40.0, False)])
def test_a_badly_sampled_part_is_refused_unless_it_cannot_matter(level, refused):
    lopsided = Integral(0.0, (Sample(np.zeros(300), level - 30.0 * np.arange(300), 1),), doubt="one draw has it all")
    whole = Integral.any_of([(1.0, Integral(0.0, ())), (1.0, lopsided)])
    assert (whole.is_usable, bool(whole.warnings)) == (not refused, refused)
    with pytest.raises(api.NoResultError, match="one draw has it all") if refused else nullcontext():
        whole.trusted()
