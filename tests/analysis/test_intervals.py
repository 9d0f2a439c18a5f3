"""Intervals, held to the closed forms of a gamma sample and to fresh fits at their limits."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from dnamix_cli import Fixed, bootstrap, fit, profile_intervals, read_case
from dnamix_cli.case import Case, Hypothesis, Replicate, Settings, Trace
from tests.helpers.paths import SAMPLES

TWO = SAMPLES / "two-person.yaml"
DROP = stats.chi2.ppf(0.95, 1) / 2
HEIGHTS = np.random.default_rng(0).gamma(25, 40, 16)


def one_source(fixed):
    """One known heterozygote, no stutter and no dropout: the heights are a sample of one gamma distribution."""
    markers = [f"M{number}" for number in range(8)]
    peaks = {m: {"8": float(HEIGHTS[2 * i]), "12": float(HEIGHTS[2 * i + 1])} for i, m in enumerate(markers)}
    return Case(
        "gamma",
        {marker: {"8": 0.5, "12": 0.5} for marker in markers},
        {"K": dict.fromkeys(markers, ("8", "12"))},
        {"T": Trace("T", (Replicate("T", peaks),), dict.fromkeys(markers, 1.0))},
        {"H": Hypothesis("H", ("K",), fixed={"T": fixed})},
        Settings(back_stutter=False),
    )


def test_profile_of_a_gamma_shape():
    def profile(rho):
        return stats.gamma.logpdf(HEIGHTS, rho, scale=HEIGHTS.mean() / rho).sum()

    best = optimize.minimize_scalar(lambda rho: -profile(rho), bounds=(1, 500), method="bounded").x
    expected = [
        optimize.brentq(lambda r: profile(r) - profile(best) + DROP, *ends) for ends in ((1, best), (best, 500))
    ]
    (found,) = profile_intervals(one_source(Fixed()), "H", parameters=["rho"]).intervals
    assert [found.lower, found.upper] == pytest.approx(expected, rel=2e-3)


def test_bootstrap_of_a_gamma_mean():
    (found,) = bootstrap(one_source(Fixed(rho=25.0)), "H", 200, level=0.8, parameters=["mu"]).intervals
    exact = stats.gamma(25 * 16, scale=HEIGHTS.mean() / (25 * 16))
    assert found.standard_error == pytest.approx(exact.std(), rel=0.15)
    assert [found.lower, found.upper] == pytest.approx(exact.ppf([0.1, 0.9]), abs=0.4 * exact.std())


def test_a_fresh_search_at_each_limit_falls_by_the_chi_squared_quantile():
    case = read_case(TWO)
    result = profile_intervals(case, "Hd", parameters=["xi", "phi.U1"])
    for interval, fixed in zip(result.intervals, (lambda x: Fixed(xi=x), lambda x: Fixed(phi={"U1": x})), strict=True):
        for limit in (interval.lower, interval.upper):
            held = fit(case, replace(case.hypotheses["Hd"], fixed={"stain": fixed(limit)}))
            assert result.fit.log_likelihood - held.log_likelihood == pytest.approx(DROP, abs=0.02)


def test_an_estimate_on_its_bound_has_an_interval_that_leaves_it():
    case = one_source(Fixed())
    case = replace(case, frequencies=dict.fromkeys(case.markers, {"7": 0.2, "8": 0.4, "12": 0.4}), settings=Settings())
    (found,) = profile_intervals(case, "H", parameters=["xi"]).intervals
    assert found.lower == 0 and found.estimate < 1e-6 and 1e-4 < found.upper < 0.1


def test_commands(dnamix):
    options = "-H", "Hp", "-n", 4, "--format", "json"
    both = dnamix("intervals", TWO, "--method", "both", "-p", "mu", *options).json["hypotheses"]["Hp"]
    mu = both["profile"]["intervals"]["stain"]["mu"]
    assert math.isclose(mu["upper"] - mu["lower"], 3.92 * mu["standard_error"], rel_tol=0.05)
    assert dnamix("simulate", TWO, "--bootstrap", *options).json["bootstrap"]["samples"] == both["bootstrap"]["samples"]
    assert dnamix("intervals", TWO, "-p", "beta").code == 2
    assert dnamix("intervals", TWO, "-n", 10).code == 2
