"""Every command under the adaptive model, with theta, replicates and a relative, beside the Python API."""

import math

import pytest
import yaml

import dnamix_cli as api
from dnamix_cli.output.plots.strips import by_run
from tests.helpers.small_cases import write_profiles

FREQUENCIES = {
    "TH01": {"6": 0.2, "7": 0.2, "8": 0.15, "9": 0.15, "9.3": 0.3},
    "vWA": {"14": 0.1, "15": 0.2, "16": 0.25, "17": 0.25, "18": 0.2},
    "FGA": {"20": 0.2, "21": 0.3, "22": 0.3, "23": 0.2},
}
PEOPLE = {
    "suspect": {"TH01": ["6", "9.3"], "vWA": ["16", "18"], "FGA": ["21", "23"]},
    "other": {"TH01": ["7", "8"], "vWA": ["14", "14"], "FGA": ["20", "22"]},
}
RUNS = {
    "a": {"TH01": {"6": 900, "9": 310, "9.3": 1150}, "vWA": {"15": 340, "16": 980, "17": 390, "18": 870}},
    "b": {"TH01": {"6": 1010, "9": 240, "9.3": 1230}, "vWA": {"15": 290, "16": 900, "17": 310, "18": 950}},
}
RUNS["a"]["FGA"], RUNS["b"]["FGA"] = {"20": 60, "21": 1100, "22": 70, "23": 700}, {"21": 1250, "22": 55, "23": 760}


@pytest.fixture
def path(tmp_path):
    brother = {"unknowns": 2, "related": {"U1": {"to": "suspect", "as": "sibling"}}}
    document = {"frequencies": FREQUENCIES, "kit": "GlobalFiler", "profiles": {"suspect": PEOPLE["suspect"]}}
    document |= {"traces": {"stain": {"threshold": 50, "replicates": RUNS}}, "model": {"preset": "adaptive"}}
    document["hypotheses"] = {"Hp": {"known": ["suspect"], "unknowns": 1}, "Hd": {"unknowns": 2}, "brother": brother}
    (tmp_path / "case.yaml").write_text(yaml.safe_dump(document, sort_keys=False))
    return tmp_path / "case.yaml"


def test_the_commands_that_give_an_lr_agree(path, dnamix, tmp_path):
    def run(command, *options):
        outcome = dnamix(command, path, *options, "-j", 1, "--format", "json")
        assert outcome.code == 0, outcome.err
        return outcome.json

    expected = api.likelihood_ratio(api.read_case(path)).log10_lr
    against_brother = run("lr", "--hd", "brother")["log10_lr"]
    assert 0 < against_brother < expected - 1
    found = {
        "lr": run("lr")["log10_lr"],
        "persons": run("persons", "-p", "suspect")["persons"]["suspect"]["log10_lr"],
        "contributors": run("contributors", "--max", 2, "--vary", "none")["models"][1]["log10_lr"],
        "search": run("search", write_profiles(tmp_path / "people.csv", PEOPLE), "-H", "Hd")["candidates"][0][
            "log10_lr"
        ],
        "report": run("report", "--out", tmp_path / "case.pdf")["log10_lr"],
    }
    # A candidate is typed beside the suspect, whose genes are then in theta's urn twice.
    assert found.pop("search") == pytest.approx(expected, abs=0.2)
    assert found == pytest.approx(dict.fromkeys(found, expected), abs=1e-4)
    assert run("lr", "--relative", "sibling")["alternatives"][1]["log10_lr"] == pytest.approx(against_brother, abs=1e-4)
    assert run("lr", "--method", "integrated", "--hd", "brother")["log10_lr"] == pytest.approx(against_brother, abs=0.5)
    assert sorted(map(float, run("noncontributors", "-n", 50)["log10_lrs"]))[25] < 0
    assert run("deconvolve")["contributors"]["U1"]["TH01"][0]["genotype"] == ["6", "9.3"]
    assert "--presence-only" in dnamix("lr", path, "--presence-only").err


@pytest.mark.parametrize("name", ["allele_variance", "effect.vWA", "phi.suspect"])
def test_a_profile_limit_is_where_the_likelihood_has_fallen_by_its_quantile(name, path):
    case = api.read_case(path)
    result = api.profile_intervals(case, "Hp", parameters=[name])
    (interval,), (key, _, member) = result.intervals, name.partition(".")
    for limit in (interval.lower, interval.upper):
        fixed = api.Fixed(**{key: {member: limit} if member else limit})
        held = api.fit(case, api.Hypothesis("held", ("suspect",), 1, fixed={"stain": fixed}))
        assert math.isclose(result.fit.log_likelihood - held.log_likelihood, 1.92, abs_tol=0.05)


def test_the_plots_have_the_shortest_allele_first_although_prediction_begins_with_the_longest(path):
    diagnosis = api.diagnose(case := api.read_case(path), "Hp")
    assert [place.allele for place in diagnosis.places if place.marker == "FGA"][0] == "23"
    assert [place.allele for place in by_run(case, diagnosis)["stain", "a"]["FGA"]] == ["20", "21", "22", "23"]
