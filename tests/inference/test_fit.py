"""Maximum likelihood: the maximum, its bounds and ties, and its standard errors."""

import copy
import math
import random
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.optimize import minimize

from dnamix_cli import Fixed, InputError, Runner, TooLargeError, fit, likelihood_ratio, parse_case, read_case
from dnamix_cli.inference.fit import independent_traces
from dnamix_cli.inference.maximum import polish
from dnamix_cli.inference.problem import Problem
from tests.helpers import enumeration
from tests.helpers.stains import MARKERS, PLAIN, document, peaks, simulated

CASEWORK = {"unseen_alleles": "pooled", "forward_stutter": True, "degradation": True, "theta": 0.01}
CASEWORK["drop_in"] = {"probability": 0.05, "rate": 0.01}


def at(case, name, **fixed):
    """The case with one trace's parameters all fixed."""
    return replace(
        case, hypotheses={**case.hypotheses, name: replace(case.hypotheses[name], fixed={"stain": Fixed(**fixed)})}
    )


def enumerated(case, name, **fixed):
    return sum(enumeration.log_likelihoods(at(case, name, **fixed), name).values())


def hessian(function, point, steps):
    moves = np.diag(steps)
    corners = ((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1))
    table = [[sum(s * function(point + i * a + j * b) for i, j, s in corners) for a in moves] for b in moves]
    return np.array(table) / np.outer(steps, steps) / 4


def test_the_maximum_and_its_errors_are_those_of_the_enumerated_likelihood():
    case = parse_case(PLAIN)

    def likelihood(x):
        return enumerated(case, "Hd", mu=x[0], sigma=x[1], xi=x[2], phi={"victim": x[3], "U1": 1 - x[3]})

    bounds = [(100, 5000), (0.02, 1), (0.01, 0.3), (0.1, 0.95)]
    found = minimize(lambda x: -likelihood(x), [1000, 0.2, 0.1, 0.7], method="Nelder-Mead", bounds=bounds, tol=1e-7)
    result = fit(case, "Hd")
    assert result.converged
    assert result.log_likelihood == pytest.approx(-found.fun, abs=1e-7)
    errors = np.sqrt(np.diag(np.linalg.inv(-hessian(likelihood, found.x, found.x * 1e-4))))
    for ours, expected in ((result.parameters["stain"], found.x), (result.standard_errors["stain"], errors)):
        assert [ours.mu, ours.sigma, ours.xi, ours.phi["victim"]] == pytest.approx(expected, rel=2e-3)


def test_errors_from_a_thinned_lattice_are_those_of_the_exact_likelihood():
    case = simulated(3, [0.62, 0.28, 0.1], {"H": {"unknowns": 3}}, {"forward_stutter": True}, mu=3000, sigma=0.1)
    case = at(case, "H", xi_forward=0.01)
    assert not Problem.of(case, case.hypotheses["H"]).compiled.is_small
    result = fit(case, "H")

    def likelihood(x):
        phi = {"U1": x[3], "U2": x[4], "U3": 1 - x[3] - x[4]}
        return fit(at(case, "H", mu=x[0], sigma=x[1], xi=x[2], xi_forward=0.01, phi=phi), "H").log_likelihood

    point, errors = (
        np.array([p.mu, p.sigma, p.xi, p.phi["U1"], p.phi["U2"]])
        for p in (result.parameters["stain"], result.standard_errors["stain"])
    )
    assert result.log_likelihood == pytest.approx(likelihood(point), abs=1e-9)
    assert errors == pytest.approx(np.sqrt(np.diag(np.linalg.inv(-hessian(likelihood, point, errors / 50)))), rel=0.02)


def test_the_papers_table_2(shared):
    result = likelihood_ratio(read_case(shared / "cases" / "mc15.yaml"))
    assert result.log10_lr == pytest.approx(12.12, abs=0.005)
    for found, scales, shares in (
        (result.hp, (33.86, 26.94), (0.076, 0.825, 0.049, 0.126)),
        (result.hd, (26.95, 33.86), (0.086, 0.823, 0.055, 0.122)),
    ):
        estimates = found.parameters["MC15"]
        assert (estimates.rho, estimates.eta) == pytest.approx(scales, abs=0.01)
        assert (estimates.xi, *estimates.phi.values()) == pytest.approx(shares, abs=6e-4)


def test_tied_shares_are_equal_and_have_the_peers_standard_error(shared):
    result = fit(read_case(shared / "cases" / "mc15.yaml"), "Hd4")
    shares = result.parameters["MC15"].phi
    assert shares["U1"] == shares["U2"]
    assert result.status["MC15"]["phi.U2"] == "tied"
    assert result.standard_errors["MC15"].phi["U1"] == pytest.approx(0.01319, abs=2e-4)


@pytest.mark.parametrize("fixed", [{"eta": 30}, {"sigma": 0.2}, {"mu": 900, "xi": 0.1}, {"phi": {"victim": 0.7}}])
def test_fixed_parameters_keep_their_values_and_have_no_errors(fixed):
    case = at(parse_case(PLAIN), "Hd", **fixed)
    result = fit(case, "Hd")
    estimates, errors = result.parameters["stain"], result.standard_errors["stain"]
    for name, value in fixed.items():
        assert getattr(estimates, name) == (value if name != "phi" else {"victim": 0.7, "U1": pytest.approx(0.3)})
        assert getattr(errors, name) in (None, {"victim": None, "U1": None})
    best = {"mu": estimates.mu, "sigma": estimates.sigma, "xi": estimates.xi, "phi": estimates.phi}
    assert result.log_likelihood == pytest.approx(enumerated(case, "Hd", **best), abs=1e-9)
    assert result.log_likelihood < fit(parse_case(PLAIN), "Hd").log_likelihood


def test_an_estimate_on_its_bound_has_no_error_and_the_others_keep_theirs():
    case = simulated(1, [0.7, 0.3], {"H": {"known": ["P1", "P2", "P3"]}}, CASEWORK, xi=0.0)
    result = fit(case, "H")
    estimates, errors = result.parameters["stain"].flat(), result.standard_errors["stain"].flat()
    assert result.converged
    for name in ("xi", "xi_forward", "phi.P3"):
        assert 0 < estimates[name] < 1e-9
        assert (errors[name], result.status["stain"][name]) == (None, "on bound")
    assert all(errors[name] > 0 for name in ("mu", "sigma", "beta", "phi.P1"))


@pytest.mark.parametrize("seed", range(3))
def test_more_unknowns_never_fit_worse(seed):
    case = simulated(seed, [0.52, 0.48], {f"H{n}": {"unknowns": n} for n in (1, 2, 3, 4)}, CASEWORK)
    fits = [fit(case, name) for name in case.hypotheses]
    assert all(result.converged for result in fits)
    assert np.diff([result.log_likelihood for result in fits]).min() > -1e-4
    shares = list(fits[-1].parameters["stain"].phi.values())
    assert shares == sorted(shares, reverse=True)


def test_an_unknown_who_is_not_needed_has_the_share_0_and_a_warning():
    result = fit(simulated(2, [1.0], {"H": {"known": ["P1"], "unknowns": 1}}, CASEWORK, xi=0.0), "H")
    assert result.parameters["stain"].phi == {"P1": 1.0, "U1": 0.0}
    assert result.standard_errors["stain"].phi["U1"] is None
    assert any("U1" in warning for warning in result.warnings)


@pytest.mark.parametrize("relative_of", ["P1", "P2"])
def test_a_related_unknown_finds_the_right_rank(relative_of):
    hypothesis = {"unknowns": 2, "related": {"U1": {"to": relative_of, "as": "sibling"}}}
    case = simulated(4, [0.75, 0.25], {"H": hypothesis}, CASEWORK)
    on_grid = max(fit(at(case, "H", phi={"U1": share}), "H").log_likelihood for share in np.linspace(0.05, 0.95, 10))
    result = fit(case, "H")
    assert result.log_likelihood >= on_grid - 1e-6
    assert result.parameters["stain"].phi["U1"] == pytest.approx(0.75 if relative_of == "P1" else 0.25, abs=0.05)


@pytest.mark.parametrize("truth", [{"mu": 3e5}, {"mu": 3e7, "sigma": 0.05}, {"mu": 4000, "beta": 0.05}])
def test_huge_and_degraded_traces_converge(truth):
    hypotheses = {"Hp": {"known": ["P1"], "unknowns": 1}, "Hd": {"unknowns": 2}}
    result = likelihood_ratio(simulated(5, [0.7, 0.3], hypotheses, {"degradation": True}, **truth))
    assert result.converged and math.isfinite(result.log10_lr)
    assert result.hp.parameters["stain"].mu == pytest.approx(truth["mu"], rel=0.35)


def test_a_faint_trace_warns_until_sigma_is_fixed():
    """Three peaks can be matched exactly, so the likelihood has spikes near a sigma of 0."""
    case = simulated(5, [0.7, 0.3], {"H": {"known": ["P1"], "unknowns": 1}}, {"degradation": True}, mu=45)
    assert any("fix sigma" in warning for warning in fit(case, "H").warnings)
    steady = fit(at(case, "H", sigma=0.15), "H")
    assert steady.converged and not any("fix sigma" in warning for warning in steady.warnings)
    truth = at(case, "H", sigma=0.15, mu=45, xi=0.07, beta=1, phi={"P1": 0.7, "U1": 0.3})
    assert steady.log_likelihood >= fit(truth, "H").log_likelihood


def test_a_faint_trace_converges_and_recovers_mu_within_its_sampling_error():
    """Three peaks give mu a standard error near 100% unless the rest is known. 6.63 is the 99% point of chi-squared."""
    hypotheses = {"Hp": {"known": ["P1"], "unknowns": 1}, "Hd": {"unknowns": 2}}
    case = simulated(5, [0.7, 0.3], hypotheses, {"degradation": True}, mu=45)
    result = likelihood_ratio(case)
    assert result.converged and math.isfinite(result.log10_lr)
    steady, held = (fit(at(case, "Hp", sigma=0.15, mu=mu), "Hp") for mu in (None, 45))
    assert 0 <= 2 * (steady.log_likelihood - held.log_likelihood) < 6.63
    alone = fit(at(case, "Hp", sigma=0.15, xi=0.07, beta=1, phi={"P1": 0.7}), "Hp")
    assert alone.parameters["stain"].mu == pytest.approx(45, abs=3 * alone.standard_errors["stain"].mu)
    assert alone.parameters["stain"].mu == pytest.approx(45, rel=0.35)


def test_a_trace_with_no_peak_has_the_lr_1():
    empty = copy.deepcopy(PLAIN)
    empty["traces"]["stain"]["peaks"] = {"TH01": {}, "vWA": {}}
    result = likelihood_ratio(parse_case(empty))
    assert result.log10_lr == pytest.approx(0, abs=1e-4)
    assert any("no peak" in warning for warning in result.warnings)
    assert set(result.hd.standard_errors["stain"].flat().values()) == {None}


def test_a_single_peak_says_that_sigma_is_not_determined():
    single = copy.deepcopy(PLAIN)
    single["traces"]["stain"]["peaks"] = {"vWA": {"16": 300}}
    assert any("sigma is at its limit" in warning for warning in likelihood_ratio(parse_case(single)).warnings)


def test_where_the_thinned_lattice_misleads_the_exact_likelihood_is_climbed(monkeypatch):
    case = simulated(3, [0.34, 0.33, 0.33], {"H": {"unknowns": 3}}, {"forward_stutter": True}, sigma=0.3)
    expected = fit(case, "H")
    monkeypatch.setattr(polish, "ROUNDS", 2)
    monkeypatch.setattr(polish, "polishing_width", lambda _: 3)
    result = fit(case, "H")
    assert result.converged and result.log_likelihood == pytest.approx(expected.log_likelihood, abs=1e-4)


def test_a_fit_that_is_cut_short_says_so(monkeypatch):
    case = simulated(3, [0.55, 0.3, 0.15], {"H": {"unknowns": 3}}, {"forward_stutter": True})
    monkeypatch.setattr(polish, "ROUNDS", 1)
    monkeypatch.setattr(polish, "TOLERANCE", 1e-13)
    monkeypatch.setattr(polish, "climb", partial(polish.climb, steps=1))
    result = fit(case, "H")
    assert not result.converged
    assert "did not converge" in result.warnings[0]


def shuffled(value, generator):
    if isinstance(value, dict):
        return {key: shuffled(value[key], generator) for key in generator.sample(list(value), len(value))}
    return generator.sample(value, len(value)) if isinstance(value, list) else value


def test_no_order_and_no_number_of_workers_changes_a_digit():
    hypotheses = {"Hp": {"known": ["P1", "P2"], "unknowns": 2}, "Hd": {"known": ["P1"], "unknowns": 3}}
    given = document(6, [0.5, 0.3, 0.2], hypotheses, CASEWORK)
    again = peaks(7, given["profiles"], {"P1": 0.5, "P2": 0.3, "P3": 0.2})
    del again[MARKERS[0]]
    given["traces"]["stain"] = {"threshold": 50, "replicates": {"a": given["traces"]["stain"]["peaks"], "b": again}}
    first = likelihood_ratio(parse_case(given))
    with Runner(jobs=2) as runner:
        second = likelihood_ratio(parse_case(shuffled(given, random.Random(0))), "Hp", "Hd", runner=runner)
    assert second.markers == first.markers
    assert (second.hp.parameters, second.hd.standard_errors) == (first.hp.parameters, first.hd.standard_errors)


def two_stains(model, fixed=None, unknowns=2):
    given = document(8, [0.7, 0.3], {"H": {"known": ["P1"], "unknowns": unknowns, "fixed": fixed or {}}}, model)
    given["traces"]["other"] = {"threshold": 50, "peaks": peaks(9, given["profiles"], {"P1": 0.4, "P3": 0.6}, mu=900)}
    return parse_case(given)


APART = {"stain": {"phi": {"U2": 0}}, "other": {"phi": {"U1": 0}}}


def test_traces_with_nothing_in_common_are_computed_apart():
    case = two_stains({"theta": 0}, APART)
    assert independent_traces(case, case.hypotheses["H"]) == [("stain",), ("other",)]
    alone = replace(case.hypotheses["H"], unknowns=1, fixed={})
    parts = [
        fit(replace(case, traces={name: trace}, hypotheses={}), alone).log_likelihood
        for name, trace in case.traces.items()
    ]
    assert fit(case, "H").log_likelihood == pytest.approx(sum(parts), abs=1e-6)


@pytest.mark.parametrize("model", [{"theta": 0.02}, {"shared": ["eta"]}])
def test_theta_or_a_shared_parameter_keeps_traces_together(model):
    case = two_stains(model, APART)
    assert independent_traces(case, case.hypotheses["H"]) == [("stain", "other")]


@pytest.mark.parametrize("model", [{"theta": 0}, CASEWORK])
def test_distinct_unknowns_are_found_without_being_told(model):
    free, told = fit(two_stains(model), "H"), fit(two_stains(model, APART), "H")
    assert free.converged and free.log_likelihood >= told.log_likelihood - 1e-4
    assert free.parameters["stain"].phi["U2"] < 0.03 and free.parameters["other"].phi["U1"] < 0.03


@pytest.mark.parametrize("name", ["rho", "eta", "mu", "sigma", "xi", "phi"])
def test_a_shared_parameter_is_the_same_in_each_trace(name):
    result = fit(two_stains({"shared": [name]}), "H")
    first, second = (getattr(estimates, name) for estimates in result.parameters.values())
    assert result.converged and first == pytest.approx(second, rel=1e-12)
    assert result.degrees_of_freedom == (8 if name == "phi" else 9)


def test_scales_that_contradict_their_sharing_are_refused():
    with pytest.raises(InputError, match="eta"):
        fit(two_stains({"shared": ["eta"]}, {"stain": {"mu": 900, "rho": 30}, "other": {"mu": 900, "rho": 20}}), "H")


def test_an_impossible_hypothesis_names_the_peak_and_invents_no_estimate():
    given = copy.deepcopy(PLAIN)
    given["traces"]["stain"]["peaks"]["TH01"]["10"] = 200
    result = fit(parse_case(given), "Hp")
    assert (result.log_likelihood, result.impossible_markers) == (-math.inf, {"TH01": ("10",)})
    assert result.parameters["stain"].mu is None and result.markers["vWA"] is None


def test_what_cannot_fit_in_memory_is_refused_with_its_size():
    case = simulated(0, [1.0], {"H": {"unknowns": 10}})
    with pytest.raises(TooLargeError, match=r"10 unknowns, would need [0-9.]+ GB"):
        fit(case, "H", runner=Runner(max_memory=10**9))
