import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from dnamix_cli import Fixed, Hypothesis, Integration, Priors, Runner, fit, integrated_lr, likelihood_ratio
from dnamix_cli.analysis.evidence.integrated import integrate
from tests.helpers import enumeration
from tests.helpers.exact import nodes
from tests.helpers.mixtures import mixture, saved, with_hypotheses

LN10 = math.log(10)


def quadrature(case, name, grid):
    """The log of each (fixed parameters, weight)'s likelihood by enumeration, and of its part of the integral."""
    cases = [with_hypotheses(case, replace(case.hypotheses[name], fixed=fixed)) for fixed, _ in grid]
    logs = np.array([sum(enumeration.log_likelihoods(replace(c, typed=("D1",)), name).values()) for c in cases])
    return logs, logs + np.log([weight for _, weight in grid])


def fixing(case, **given):
    fixed = dict.fromkeys(case.traces, Fixed(**given))
    return with_hypotheses(case, *(replace(hypothesis, fixed=fixed) for hypothesis in case.hypotheses.values()))


def small(seed, shares, markers):
    case = mixture(seed, shares, markers=markers, sigma=0.25, xi=0.0, back_stutter=False, unseen_alleles="pooled")
    return replace(case, profiles={"D1": case.profiles["D1"]})


def assert_agrees(result, hp, hd):
    assert 0 < result.error < 0.02
    for integral, (_, parts) in ((result.hp, hp), (result.hd, hd)):
        assert integral.log_likelihood == pytest.approx(logsumexp(parts), abs=4 * integral.error)
    assert result.log10_lr == pytest.approx((logsumexp(hp[1]) - logsumexp(hd[1])) / LN10, abs=4 * result.error)


def test_the_integral_and_the_quantile_agree_with_quadrature_over_sigma_and_a_share():
    case = fixing(small(1, [0.75, 0.25], 2), mu=2000.0)
    sides = []
    for name, (first, second) in ((name, case.hypotheses[name].people) for name in ("Hp", "Hd")):
        grid = [
            ({"stain": Fixed(mu=2000.0, sigma=math.exp(s), phi={first: share, second: 1 - share})}, u * v)
            for (s, u), (share, v) in itertools.product(nodes(12, math.log(0.15), math.log(0.8)), nodes(36))
        ]
        sides.append(quadrature(case, name, grid))
    result = integrated_lr(case, settings=Integration(priors=Priors(sigma=(0.15, 0.8)), quantile=0.1, error=0.02))
    assert_agrees(result, *sides)
    ratios = np.subtract.outer(sides[0][0], sides[1][0]).ravel() / LN10
    chances = np.outer(softmax(sides[0][1]), softmax(sides[1][1])).ravel()
    expected = np.quantile(ratios, 0.1, weights=chances, method="inverted_cdf")
    assert result.conservative_log10_lr == pytest.approx(expected, abs=0.02 + 4 * result.conservative_error)
    assert result.conservative_error < 0.06
    # A tenth of Hd's mass is in a shoulder towards equal shares. To miss it costs two errors, which one seed can hide.
    settings = [Integration(priors=Priors(sigma=(0.15, 0.8)), error=0.02, seed=seed) for seed in range(16)]
    integrals = [integrated_lr(case, settings=own).hd for own in settings]
    gaps = [(integral.log_likelihood - logsumexp(sides[1][1])) / integral.error for integral in integrals]
    assert abs(np.mean(gaps)) < 4 / math.sqrt(len(gaps))


def test_every_permutation_of_three_people_counts_once():
    case = fixing(small(2, [0.2, 0.5, 0.3], 1), mu=2000.0, sigma=0.3)
    sides = []
    for name, hypothesis in case.hypotheses.items():
        grid = []
        for (a, u), (b, v) in itertools.product(nodes(10), repeat=2):
            shares = dict(zip(hypothesis.people, (a, (1 - a) * b, (1 - a) * (1 - b)), strict=True))
            grid.append(({"stain": Fixed(mu=2000.0, sigma=0.3, phi=shares)}, 2 * (1 - a) * u * v))
        sides.append(quadrature(case, name, grid))
    assert_agrees(integrated_lr(case), *sides)


def test_a_shared_stutter_rate_on_its_bound_is_integrated_once_for_two_traces():
    case = mixture(3, [1.0], markers=2, xi=0.0, mu=500.0, sigma=0.01, unseen_alleles="pooled", shared=("xi",))
    stain = case.traces["stain"]
    case = fixing(
        replace(case, traces={"a": replace(stain, name="a"), "b": replace(stain, name="b")}), mu=500, sigma=0.2
    )
    sides = []
    for name, hypothesis in case.hypotheses.items():
        fixed = Fixed(mu=500, sigma=0.2, phi={hypothesis.people[0]: 1.0})
        grid = [(dict.fromkeys("ab", replace(fixed, xi=xi)), weight) for xi, weight in nodes(40, 0, 0.5)]
        sides.append(quadrature(case, name, grid))
    result = integrated_lr(case)
    assert result.maximised.hp.status["a"]["xi"] == "on bound"
    assert_agrees(result, *sides)


def test_a_mode_where_two_spare_unknowns_divide_the_major_donor_is_counted():
    """Plain Monte Carlo, with 6000 uniform draws of the shares, gives -13.8 +- 0.2. Without that mode it is -14.7."""
    case = mixture(1, [0.7, 0.3], markers=6, sigma=0.15, xi=0.0, back_stutter=False, unseen_alleles="pooled")
    fitted = fit(case, Hypothesis("four", (), 4))
    integral = integrate(fitted, Integration(samples=300, seed=4), 0, Runner())
    assert integral.log_likelihood - fitted.log_likelihood == pytest.approx(-13.8, abs=0.4)


def test_with_eta_fixed_the_prior_is_on_mu():
    case = fixing(small(4, [1.0], 2), eta=120.0)
    sides = []
    for name, hypothesis in case.hypotheses.items():
        fixed = Fixed(eta=120.0, phi={hypothesis.people[0]: 1.0})
        grid = [({"stain": replace(fixed, rho=math.exp(m) / 120)}, w) for m, w in nodes(50, *np.log([500, 8000]))]
        sides.append(quadrature(case, name, grid))
    assert_agrees(integrated_lr(case, settings=Integration(priors=Priors(mu=(500, 8000)))), *sides)


def test_with_nothing_to_integrate_or_an_impossible_hypothesis_it_is_the_plain_lr():
    case = fixing(small(4, [1.0], 2), mu=2000.0, sigma=0.25)
    result = integrated_lr(case)
    plain = likelihood_ratio(case).log10_lr
    assert (result.log10_lr, result.conservative_log10_lr, result.error) == pytest.approx((plain, plain, 0))
    case = small(1, [0.75, 0.25], 2)
    result = integrated_lr(case, Hypothesis("alone", ("D1",)), "Hd", settings=Integration(samples=200))
    assert result.log10_lr == result.conservative_log10_lr == -math.inf


def test_it_repeats_by_its_seed_with_any_number_of_workers(dnamix, tmp_path):
    case = small(5, [0.7, 0.3], 3)
    with Runner(jobs=2) as runner:
        shared = integrated_lr(case, settings=Integration(samples=300, seed=9), runner=runner)
    command = "lr", saved(case, tmp_path), "--method", "integrated", "--samples", 300, "-j", 1, "--format", "json"
    found = dnamix(*command, "--seed", 9).json
    assert (found["log10_lr"], found["conservative_log10_lr"]) == (shared.log10_lr, shared.conservative_log10_lr)
    assert found["log10_lr"] != dnamix(*command).json["log10_lr"]
    assert list(found["integration"]["priors"]) == ["mu", "sigma", "phi"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--samples 500", "go with --method integrated"),
        ("--method integrated --presence-only", "cannot be integrated"),
        ("--method integrated --prior sigma=0.5:0.1", "sigma cannot range"),
        ("--method integrated --prior sigma=0.5", "as in sigma=0.05:0.8"),
        ("--method integrated --prior sigm=0.1:0.5", "Did you mean 'sigma'"),
        ("--person D1", "--relative"),
        ("--population other", "in no file"),
    ],
)
def test_options_that_cannot_work_are_refused(options, message, dnamix, tmp_path):
    outcome = dnamix("lr", saved(small(5, [0.7, 0.3], 1), tmp_path), *options.split())
    assert outcome.code == 2 and message in outcome.err
