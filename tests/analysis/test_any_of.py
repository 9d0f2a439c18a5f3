"""Hypotheses that are any of several, populations, and rows under weights, held to enumeration."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from scipy.special import logsumexp

from dnamix_cli import (
    Hypothesis,
    InputError,
    Integration,
    alternatives,
    deconvolve,
    fit,
    integrated_lr,
    likelihood_ratio,
    parse_case,
    read_case,
    simulate,
)
from dnamix_cli.output.writers.casefile import case_document
from tests.helpers import enumeration
from tests.helpers.small_cases import FREQUENCIES, document

LN10 = math.log(10)
SOUTH = {"TH01": {"7": 0.4, "8": 0.05, "9": 0.1, "10": 0.4, "11": 0.05}, "vWA": {"7": 0.3, "9": 0.68, "11": 0.02}}
"""It lacks TPOX, and an allele of vWA that has a peak."""
MODEL = {"theta": 0.02, "drop_in": {"probability": 0.05}}


def pinned(phi, **rest):
    known = [person for person in phi if not person.startswith("U")]
    fixed = {"stain": {"mu": 1000, "sigma": 0.2, "xi": 0.07, "phi": phi}}
    return {"known": known, "unknowns": len(phi) - len(known), "fixed": fixed} | rest


SINGLES = {
    "suspect": pinned({"victim": 0.8, "suspect": 0.2}),
    "stranger": pinned({"victim": 0.8, "U1": 0.2}),
    "brother": pinned({"victim": 0.8, "U1": 0.2}, related={"U1": {"to": "suspect", "as": "sibling"}}),
    "two": pinned({"victim": 0.7, "U1": 0.2, "U2": 0.1}),
}


def enumerated(name, table=FREQUENCIES, markers=FREQUENCIES):
    """From a case that knows nothing of `any_of` or of populations."""
    case = parse_case(document(frequencies=table, hypotheses=SINGLES, model=MODEL))
    return sum(enumeration.log_likelihood(case, name, marker) for marker in markers)


def mean(*parts):
    weights, logs = zip(*parts, strict=True)
    return logsumexp(logs, b=np.array(weights) / sum(weights))


def across(**more):
    south = {f"{name} south": SINGLES[name] | {"population": "south"} for name in ("suspect", "stranger")}
    wholes = {
        "Hp": {"any_of": {"suspect": 3, "suspect south": 1}},
        "Hd": {"any_of": {"stranger": 3, "stranger south": 1}},
    }
    sections = {"hypotheses": wholes | SINGLES | south, "populations": {"South": {"frequencies": SOUTH}}}
    return document(model=MODEL, **sections) | more


def written(folder, content):
    (folder / "case.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return folder / "case.yaml"


def test_nested_parts_are_weighed_within_their_own_hypothesis():
    wholes = {"Hd": {"any_of": {"unrelated": 9, "brother": 1}}, "unrelated": {"any_of": {"stranger": 40, "two": 10}}}
    case = parse_case(document(hypotheses=SINGLES | wholes, model=MODEL))
    logs = {name: enumerated(name) for name in SINGLES}
    below = mean((0.72, logs["stranger"]), (0.18, logs["two"]), (0.1, logs["brother"]))
    result = likelihood_ratio(case, "suspect", "Hd")
    assert result.log10_lr == pytest.approx((logs["suspect"] - below) / LN10, abs=1e-9)
    assert result.hd.posterior["brother"] == pytest.approx(0.1 * math.exp(logs["brother"] - below))
    assert result.markers == {}
    in_code = Hypothesis("flat", any_of={"stranger": 72, "two": 18, "brother": 10})
    assert fit(case, in_code).log_likelihood == pytest.approx(below, abs=1e-9)
    integrated = integrated_lr(case, "suspect", "Hd")
    assert (integrated.log10_lr, integrated.conservative_log10_lr) == pytest.approx((result.log10_lr,) * 2, abs=1e-9)


def test_an_impossible_part_keeps_its_weight():
    alone = pinned({"victim": 1.0})
    hypotheses = SINGLES | {"alone": alone, "Hd": {"any_of": {"alone": 3, "stranger": 1}}}
    case = parse_case(document(hypotheses=hypotheses))
    found = fit(case, "Hd")
    assert found.log_likelihood == pytest.approx(
        sum(enumeration.log_likelihoods(case, "stranger").values()) - math.log(4)
    )
    assert (found.posterior, found.impossible_markers) == ({"alone": 0, "stranger": 1}, {})


def test_each_part_is_maximised_and_integrated_on_its_own():
    free = {
        name: {"known": ["victim"], "unknowns": count, "fixed": {"stain": {"mu": 1000, "sigma": 0.2, "xi": 0.07}}}
        for name, count in (("one", 1), ("two", 2))
    }
    case = parse_case(document(hypotheses={"Hp": SINGLES["suspect"], "Hd": {"any_of": {"one": 1, "two": 3}}} | free))
    settings = Integration(samples=200)
    whole, one, two = (integrated_lr(case, "Hp", name, settings=settings) for name in ("Hd", "one", "two"))
    for of in (lambda result: result.log10_lr, lambda result: result.maximised.log10_lr):
        expected = -mean((1, -LN10 * of(one)), (3, -LN10 * of(two))) / LN10
        assert of(whole) == pytest.approx(expected, abs=1e-6 + 4 * whole.error * (of(whole) == whole.log10_lr))


def test_every_part_of_both_hypotheses_uses_the_same_markers():
    case = parse_case(across())
    above, below = (
        mean((3, enumerated(name, markers=SOUTH)), (1, enumerated(name, SOUTH, SOUTH)))
        for name in ("suspect", "stranger")
    )
    result = likelihood_ratio(case)
    assert result.log10_lr == pytest.approx((above - below) / LN10, abs=1e-9)
    assert any("South has no frequencies for TPOX" in warning for warning in result.warnings)
    assert any(warning.startswith("Population South: Not in the frequency table") for warning in result.warnings)
    mixed = enumerated("suspect", markers=SOUTH) - enumerated("stranger", SOUTH, SOUTH)
    assert likelihood_ratio(case, "suspect", "stranger south").log10_lr == pytest.approx(mixed / LN10, abs=1e-9)
    assert list(likelihood_ratio(case, "suspect", "stranger").markers) == ["TH01", "TPOX", "vWA"]


def test_a_population_reaches_the_deconvolution_and_the_simulated_cases():
    case, plain = parse_case(across()), parse_case(document(frequencies=SOUTH, hypotheses=SINGLES, model=MODEL))
    found = deconvolve(case, "stranger south").contributors["U1"]
    assert found == deconvolve(plain, "stranger").contributors["U1"]
    drawn = simulate(case, "stranger south", 1).cases[0].case
    assert drawn.traces["stain"].replicates == simulate(plain, "stranger", 1).cases[0].case.traces["stain"].replicates
    again = parse_case(case_document(drawn))
    assert again.frequencies == case.frequencies
    assert fit(again, "stranger south").log_likelihood == fit(drawn, "stranger south").log_likelihood


@pytest.mark.parametrize(
    "command",
    [
        ("lr",),
        ("lr", "--presence-only"),
        ("lr", "--method", "integrated"),
        ("fit",),
        ("plan",),
        ("deconvolve",),
        ("diagnose",),
        ("noncontributors", "--hp", "suspect south", "--hd", "stranger south", "-n", 5),
    ],
)
def test_commands_answer_in_every_format_and_replay(dnamix, tmp_path, command):
    path = written(tmp_path, across())
    for format in ("table", "csv"):
        assert dnamix(command[0], path, *command[1:], "-j", 1, "--format", format).code == 0
    (tmp_path / "r.json").write_text(
        json.dumps(dnamix(command[0], path, *command[1:], "-j", 1, "--format", "json").json)
    )
    assert dnamix("replay", tmp_path / "r.json", "-j", 1).code == 0


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (("noncontributors",), "'Hp' is any of several hypotheses"),
        (("noncontributors", "--hp", "suspect", "--hd", "stranger south"), "different populations"),
        (("simulate", "-H", "Hd", "--bootstrap"), "in its place: stranger, stranger south"),
        (("lr", "--relative", "sibling"), "'Hp' is any of several"),
    ],
)
def test_what_needs_one_set_of_people_refuses_by_name(dnamix, tmp_path, command, said):
    outcome = dnamix(command[0], written(tmp_path, across()), *command[1:])
    assert (outcome.code, said in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    ("hypotheses", "said"),
    [
        ({"Hd": {"any_of": {"strangr": 1}}}, "Hd.any_of.strangr: there is no hypothesis 'strangr'. Did you mean"),
        ({"Hd": {"any_of": {"stranger": 0}}}, "Hd.any_of.stranger: 0 is out of range. Give a weight above 0"),
        ({"Hd": {"any_of": {}}}, "Hd.any_of: it is empty"),
        ({"Hd": {"any_of": {"two": 1}, "unknowns": 1}}, "Move unknowns to its parts"),
        ({"A": {"any_of": {"B": 1}}, "B": {"any_of": {"A": 1}}}, "it is a part of itself: A > B > A"),
        ({"Hd": {"unknowns": 1, "population": "South"}}, "Hd.population: the case has no population 'South'"),
    ],
)
def test_bad_hypotheses_are_refused_with_their_place(hypotheses, said):
    with pytest.raises(InputError, match=said):
        parse_case(document(hypotheses=SINGLES | hypotheses))


def test_hypotheses_built_in_code_meet_the_same_rules():
    case = parse_case(across())
    for parts, said in (({"stranger": -1}, "above 0"), ({"Hd": 1}, "a part of itself"), ({"x": 1}, "no hypothesis")):
        with pytest.raises(InputError, match=said):
            fit(case, Hypothesis("stranger" if "Hd" in parts else "new", any_of=parts))
    with pytest.raises(InputError, match="not named like the case's"):
        replace(case, populations={"South": {"TH01": {"7_6": 0.5, "8_7": 0.5}}})


def counts_file(folder):
    tables = {"North": FREQUENCIES, "South": SOUTH}
    rows = [f"{p},{m},{a},{round(q * 200)}" for p, t in tables.items() for m in t for a, q in t[m].items()]
    (folder / "tables.csv").write_text("\n".join(["Population,Marker,Allele,Count", *rows]))
    return {"file": "tables.csv", "population": "North"}


def test_a_population_comes_from_the_frequency_file_with_its_sample_size(tmp_path):
    content = across(frequencies=counts_file(tmp_path))
    del content["populations"]
    case = read_case(written(tmp_path, content))
    assert (case.population, case.sample_size["TH01"]) == ("North", 100)
    assert case.populations["South"].sample_size == {"TH01": 100, "vWA": 100}
    assert parse_case(case_document(case)) == case
    assert likelihood_ratio(case).log10_lr == pytest.approx(likelihood_ratio(parse_case(across())).log10_lr)


def test_weights_combine_the_rows_at_the_markers_that_all_have(dnamix, tmp_path):
    hypotheses = {name: SINGLES[name] for name in ("suspect", "stranger")}
    path = written(tmp_path, document(frequencies=counts_file(tmp_path), hypotheses=hypotheses, model=MODEL))
    rows = "lr", path, "--frequencies", tmp_path / "tables.csv", "--relative", "sibling", "-j", 1
    relatives = "--weight", "sibling=1", "--weight", "unrelated=99"
    found = dnamix(*rows, *relatives, "--weight", "North=3", "--weight", "south=1", "--format", "json").json
    tables = ((3, FREQUENCIES), (1, SOUTH))
    above = mean(*((w, enumerated("suspect", table, SOUTH)) for w, table in tables))
    kinds = ((99, "stranger"), (1, "brother"))
    below = mean(*((w * v, enumerated(name, table, SOUTH)) for w, table in tables for v, name in kinds))
    assert [row["log10_lr"] for row in found["combined"]] == pytest.approx([(above - below) / LN10], abs=1e-9)
    assert found["weights"] == {"populations": {"North": 3, "South": 1}, "relatives": {"unrelated": 99, "sibling": 1}}
    assert len(found["alternatives"][0]["markers"]) == 3
    (tmp_path / "r.json").write_text(json.dumps(found))
    assert dnamix("replay", tmp_path / "r.json", "-j", 1).code == 0
    by_population = dnamix(*rows, *relatives, "--method", "integrated", "--format", "json").json["combined"]
    expected = [
        (enumerated("suspect", table, table) - mean(*((v, enumerated(name, table, table)) for v, name in kinds))) / LN10
        for _, table in tables
    ]
    assert [row["log10_lr"] for row in by_population] == pytest.approx(expected, abs=1e-9)
    assert "Prior weights of the relatives: unrelated 99, sibling 1." in dnamix(*rows, *relatives).out


@pytest.mark.parametrize(
    ("weights", "said"),
    [
        ({"sibling": 1}, "none for unrelated, and no default"),
        ({"sibling": 0, "unrelated": 1}, "above 0"),
        ({"sibling": math.nan, "unrelated": 1}, "above 0"),
        ({"cousin": 1}, "no row 'cousin'"),
        ({"Hd": 1, "unrelated": 1}, "given twice"),
    ],
)
def test_there_is_no_default_weight(weights, said):
    case = parse_case(document())
    with pytest.raises(InputError, match=said):
        alternatives(case, relatives=["sibling"], weights=weights)
