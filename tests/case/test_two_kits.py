"""A stain that was typed with two kits is one case."""

import copy
import itertools
import math

import pytest
import yaml

import dnamix_cli as api
from dnamix_cli.output.writers.casefile import case_document

TABLE = {"TH01": {"6": 0.3, "7": 0.2, "8": 0.1, "9.3": 0.4}, "Penta E": {"7": 0.6, "12": 0.4}}
FIRST = {"kit": "GlobalFiler", "threshold": {"default": 50, "yellow": 30, "red": 90}}
FIRST["peaks"] = {"TH01": {"6": 700, "8": 70, "9.3": 520}}
SECOND = {"kit": "Fusion 6C", "threshold": {"default": 60, "yellow": 100}}
SECOND["peaks"] = {"TH01": {"6": 300, "7": 80, "9.3": 420}, "Penta E": {"7": 350, "12": 280}}
FIXED = {"mu": 600, "sigma": 0.2, "xi": 0.06, "xi_forward": 0.01, "beta": 0.5}


def calibration(kit, *markers):
    own = {"balance": 1.2, "drop_in": 0.03, "forward_stutter": 0.01, "back_stutter": {"7": 0.05}}
    numbers = {"allele_variance": 30, "stutter_variance": 4, "drop_in_height": 20, "drop_in_growth": 0.01}
    return {"format_version": 1, "kit": kit, **numbers, "least_contribution": 0, "markers": dict.fromkeys(markers, own)}


def document(traces, hypothesis, **model):
    model = {"preset": "casework", "theta": 0, "unseen_alleles": "separate", **model}
    return copy.deepcopy({"frequencies": TABLE, "traces": traces, "model": model, "hypotheses": {"H": hypothesis}})


@pytest.mark.parametrize("calibrated", [(), ("a",), ("a", "b")])
def test_the_likelihood_sums_over_one_genotype_what_each_kit_gives_in_a_case_of_its_own(calibrated):
    labs = {"a": calibration("GlobalFiler", "TH01"), "b": calibration("Fusion 6C", "TH01", "Penta E")}
    traces = {"a": FIRST, "b": SECOND}

    def alone(name, genotype):
        trace = {key: value for key, value in traces[name].items() if key != "kit"}
        given = document({name: trace}, {"known": ["P"], "fixed": {name: FIXED}})
        given["model"] |= {"calibration": labs[name]} if name in calibrated else {}
        given |= {"kit": traces[name]["kit"], "profiles": {"P": {"TH01": list(genotype), "Penta E": ["7", "12"]}}}
        return api.fit(api.parse_case(given), "H").markers["TH01"]

    q = TABLE["TH01"]
    expected = sum(
        q[g[0]] * q[g[1]] * (1 + (g[0] != g[1])) * math.exp(alone("a", g) + alone("b", g))
        for g in itertools.combinations_with_replacement(q, 2)
    )
    both = {name: trace | ({"calibration": labs[name]} if name in calibrated else {}) for name, trace in traces.items()}
    case = api.parse_case(document(both, {"unknowns": 1, "fixed": dict.fromkeys(both, FIXED)}))
    assert api.fit(case, "H").markers["TH01"] == pytest.approx(math.log(expected), abs=1e-9)
    assert api.parse_case(case_document(case)) == case


def test_each_trace_has_its_own_kits_dyes_and_misses_no_marker_of_the_other():
    case = api.parse_case(document({"a": FIRST, "b": SECOND}, {"unknowns": 1}))
    assert [trace.threshold["TH01"] for trace in case.traces.values()] == [30, 100]
    assert not case.warnings


@pytest.mark.parametrize(
    ("second", "model", "message"),
    [
        ({}, {"calibration": calibration("GlobalFiler", "TH01")}, "model.calibration: .* GlobalFiler, not Fusion"),
        ({"calibration": calibration("Fusion 6C", "TH01")}, {}, "traces.b.calibration: .* no Penta E"),
        ({"calibration": calibration("Fusion 6C", "TH01", "Penta E")}, {"shared": ["xi"]}, "do not have the same one"),
        ({"kit": "NGM"}, {}, "traces.b.kit: NGM has no Penta E"),
        ({"kit": "Fusion 7"}, {}, "traces.b.kit: there is no kit"),
        ({}, {"drop_in": {"probability": {"default": 0.05, "blue": 0.1}}}, "different kits"),
    ],
)
def test_what_does_not_suit_a_traces_kit_is_refused(second, model, message):
    with pytest.raises(api.InputError, match=message):
        api.parse_case(document({"a": FIRST, "b": SECOND | second}, {"unknowns": 1}, **model))


@pytest.mark.parametrize("preset", ["casework", "adaptive"])
def test_the_commands_take_two_kits(preset, dnamix, tmp_path):
    first = FIRST | {"calibration": calibration("GlobalFiler", "TH01")}
    given = document({"a": first, "b": SECOND}, {"known": ["P"]}, preset=preset)
    given["profiles"] = {"P": {"TH01": ["6", "9.3"], "Penta E": ["7", "12"]}}
    given["hypotheses"]["Hd"] = {"unknowns": 1}
    (path := tmp_path / "case.yaml").write_text(yaml.safe_dump(given))
    stored = dnamix("lr", path, "--format", "json")
    assert 0 < stored.json["log10_lr"] <= -math.log10(2 * 0.3 * 0.4 * 2 * 0.6 * 0.4) + 0.01
    (tmp_path / "result.json").write_text(stored.out)
    assert dnamix("replay", tmp_path / "result.json").code == 0
    assert dnamix("diagnose", path, "--out", tmp_path / "plots").code == 0
    assert dnamix("simulate", path, "-H", "Hd", "-n", 1, "--out", tmp_path / "cases").code == 0
    assert api.read_case(next((tmp_path / "cases").glob("*.yaml"))).traces["b"].kit.name == "Fusion 6C"
