"""Every command under a calibration, with theta and with replicates; and where the least contribution binds."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp

from dnamix_cli import Fixed, Hypothesis, Integration, Runner, fit, profile_intervals, read_case
from dnamix_cli.analysis.evidence.integrated import Integral, integrate, integrated_ratio
from dnamix_cli.analysis.evidence.lr import likelihood_ratio
from dnamix_cli.case import Kit, KitMarker, Replicate
from dnamix_cli.case.calibration import Calibration, MarkerCalibration
from dnamix_cli.inference.integral.sampler import Sample
from tests.helpers import enumeration
from tests.helpers.calibrated import CalibratedTable
from tests.helpers.exact import nodes
from tests.helpers.mixtures import mixture, saved, with_hypotheses

LEAST = 150


def calibrated(shares=(0.7, 0.3), seed=3):
    """Three markers in two runs. The donors are D1, D2, ..., and X is none."""
    case = mixture(seed, shares, markers=3, mu=1000.0, theta=0.02, unseen_alleles="pooled")
    stain, markers = case.traces["stain"], case.markers
    (first,) = stain.replicates
    factors = np.random.default_rng(seed).lognormal(0, 0.1, 99).tolist()
    second = {m: {a: round(z * factors.pop()) for a, z in row.items()} for m, row in first.peaks.items()}
    rates = dict.fromkeys(markers, MarkerCalibration(1, 0.01, 0.01, {"9": 0.05, "14": 0.07}))
    return replace(
        case,
        profiles={**case.profiles, "X": mixture(99, [1.0], markers=3).profiles["D1"]},
        traces={"stain": replace(stain, replicates=(first, Replicate("again", second)))},
        kit=Kit("made-up", {marker: KitMarker("blue", 150) for marker in markers}),
        settings=replace(case.settings, calibration=Calibration("made-up", 20, 4, 20, 0.01, rates, LEAST)),
    )


@pytest.fixture
def enumerated(monkeypatch):
    monkeypatch.setattr(enumeration, "Table", CalibratedTable)

    def log_likelihood(case, hypothesis, **given):
        given = Fixed(xi=case.settings.calibration.xi, **{name: given[name] for name in ("mu", "sigma", "phi")})
        stated = replace(case, hypotheses={"H": replace(hypothesis, fixed={"stain": given})}, typed=case.typed_people)
        return sum(enumeration.log_likelihoods(stated, "H").values())

    return log_likelihood


@pytest.fixture
def run(dnamix, tmp_path):
    path = saved(calibrated(), tmp_path)
    return lambda command, *more: dnamix(command, path, *more, "-j", 1, "--format", "json")


def test_the_commands_that_fit_agree_with_enumeration(run, enumerated, dnamix, tmp_path):
    case, found = calibrated(), run("lr").json
    logs = {n: enumerated(case, case.hypotheses[n], **h["parameters"]["stain"]) for n, h in found["hypotheses"].items()}
    expected = pytest.approx((logs["Hp"] - logs["Hd"]) / math.log(10), abs=1e-4)
    assert found["log10_lr"] == expected
    assert run("fit", "-H", "Hd").json["hypotheses"]["Hd"]["log_likelihood"] == pytest.approx(logs["Hd"], abs=1e-6)
    assert run("report", "--out", tmp_path / "report.pdf").json["log10_lr"] == expected
    assert run("lr", "--relative", "sibling").json["alternatives"][0]["log10_lr"] == expected
    assert run("contributors", "--vary", "none", "--max", 2).json["models"][-1]["log10_lr"] == expected
    assert run("noncontributors", "-n", 2, "--refit").json["observed_log10_lr"] == expected
    assert run("batch", "--out", tmp_path / "batch").json["cases"][0]["log10_lr"] == expected
    rows = [f"{name},{m},{a},{b}" for name, profile in case.profiles.items() for m, (a, b) in profile.items()]
    (tmp_path / "people.csv").write_text("\n".join(["Sample,Marker,Allele 1,Allele 2", *rows]))
    candidates = run("search", tmp_path / "people.csv", "-H", "Hd").json["candidates"]
    assert [candidate["log10_lr"] for candidate in candidates if candidate["name"] == "D1"] == [expected]
    (tmp_path / "lr.json").write_text(json.dumps(found))
    assert dnamix("replay", tmp_path / "lr.json", "-j", 1).code == 0


def test_the_commands_that_describe_a_fit_keep_the_calibration_theta_and_both_runs(run, dnamix, tmp_path, monkeypatch):
    monkeypatch.setattr(enumeration, "Table", CalibratedTable)
    case = calibrated()
    pinned = with_hypotheses(case, fit(case, "Hp").pinned(case))
    top = run("deconvolve", "-H", "Hp").json["contributors"]["U1"]["M1"][0]
    assert top["probability"] == pytest.approx(max(enumeration.genotype_posterior(pinned, "Hp", "M1").values()))
    peaks = [peak for peak in run("diagnose", "-H", "Hp").json["hypotheses"]["Hp"]["peaks"] if peak["marker"] == "M1"]
    expected = [joint for joint, *_ in enumeration.transforms(pinned, "Hp", "M1").values()]
    assert [peak["joint"] for peak in peaks] == pytest.approx(expected)
    (path,) = run("simulate", "-H", "Hp", "-n", 1, "--out", tmp_path / "simulated").json["cases"]
    again = read_case(path)
    assert (again.settings, len(again.traces["stain"].replicates)) == (case.settings, 2)
    assert run("plan").json["hypotheses"]["Hd"]["seconds"] > 0
    assert dnamix("check", tmp_path / "case.yaml").code == 0


def test_a_calibrated_rate_has_no_interval_and_no_prior(run):
    found = run("intervals", "-H", "Hp", "--method", "both", "-n", 4).json["hypotheses"]["Hp"]
    for method in ("profile", "bootstrap"):
        assert set(found[method]["intervals"]["stain"]) == {"rho", "eta", "mu", "sigma", "phi.D1", "phi.U1"}
    assert "comes from the calibration" in run("intervals", "-p", "xi").err
    found = run("lr", "--method", "integrated", "--samples", 200, "--prior", "xi=0.2:0.3").json
    assert list(found["integration"]["priors"]) == ["mu", "sigma", "phi"]
    assert [w for w in found["warnings"] if "prior" in w] == [
        "The prior of xi has no effect: neither hypothesis estimates it."
    ]
    both = {"integrated": found["log10_lr"], "quantile": found["conservative_log10_lr"]}
    assert found["reported_log10_lr"] == min(both.values()) == both[found["reported_method"]]


@pytest.mark.parametrize(("cost", "method", "expected"), [(3.0, "integrated", 2.0), (-3.0, "quantile", 5.0)])
def test_the_lower_of_the_quantile_and_the_integral_is_reported(cost, method, expected):
    """Hp has the likelihood 1e5 wherever its posterior is, and its prior costs it a factor of 10^cost."""
    logs = np.full(10, 5 * math.log(10))
    hp = Integral(0.0, (Sample(logs, logs - cost * math.log(10), 1),))
    result = integrated_ratio(likelihood_ratio(calibrated()), hp, Integral(0.0, ()), Integration())
    assert (result.reported_method, result.reported_log10_lr) == (method, pytest.approx(expected))


def test_the_integral_over_a_non_donors_share_starts_at_the_floor(enumerated):
    case, given = calibrated([1.0]), {"mu": 1000.0, "sigma": 0.1}
    hypothesis = Hypothesis("H", ("D1", "X"), fixed={"stain": Fixed(**given)})
    case, floor = with_hypotheses(case, hypothesis), LEAST / (1000 + 2 * LEAST)
    grid = [(share, weight * 0.1 / (1 - 2 * floor)) for share, weight in nodes(20, floor, floor + 0.1)]
    logs = [enumerated(case, hypothesis, **given, phi={"X": share, "D1": 1 - share}) for share, _ in grid]
    assert logs[-1] < logs[0] - 12
    integral = integrate(fit(case, "H"), Integration(samples=400), 0, Runner())
    expected = logsumexp(logs, b=[weight for _, weight in grid])
    assert integral.log_likelihood == pytest.approx(expected, abs=4 * integral.error) and integral.error < 0.05


def test_a_profile_keeps_every_share_above_its_floor(enumerated):
    case, given = calibrated(), {"mu": 1000.0, "sigma": 0.1}
    hypothesis = Hypothesis("H", ("D1", "D2", "X"), fixed={"stain": Fixed(**given)})
    case, floor = with_hypotheses(case, hypothesis), LEAST / (1000 + 3 * LEAST)
    result = profile_intervals(case, "H")
    intervals = {interval.parameter: interval for interval in result.intervals}
    assert intervals["phi.X"].lower == pytest.approx(floor) == intervals["phi.X"].estimate
    assert not any("not the highest" in warning for warning in result.warnings)
    held = intervals["phi.D1"].upper

    def cost(share):
        return -enumerated(case, hypothesis, **given, phi={"D1": held, "X": share, "D2": 1 - held - share})

    best = minimize_scalar(cost, bounds=(floor, 1 - held - floor), options={"xatol": 1e-6})
    assert 2 * (result.fit.log_likelihood + best.fun) == pytest.approx(1.96**2, rel=0.01)
