"""Each caution on a simulated case with that fault: it names the right figure, and its cure works."""

import json
import math
import re

import pytest

import dnamix_cli as api
from dnamix_cli import likelihood_ratio, parse_case
from tests.helpers.stains import FREQUENCIES, MARKERS, document, peaks

PAIR = {"Hp": {"known": ["P1"], "unknowns": 1}, "Hd": {"unknowns": 2}}


def result_of(given):
    result = likelihood_ratio(parse_case(given))
    return result.log10_lr, {caution.code: caution.message for caution in result.cautions}


def renamed(row, name):
    return {name(allele): value for allele, value in row.items()} if isinstance(row, dict) else list(map(name, row))


def with_names(given, name, *parts):
    tables = {"table": given["frequencies"], "trace": given["traces"]["stain"]["peaks"], **given["profiles"]}
    for part in parts:
        tables[part].update({marker: renamed(row, name) for marker, row in tables[part].items()})
    return given


def two_runs(mu):
    given = document(2, [0.75, 0.25], PAIR)
    runs = {"a": given["traces"]["stain"].pop("peaks"), "b": peaks(7, given["profiles"], {"P1": 0.75, "P2": 0.25}, mu)}
    given["traces"]["stain"]["replicates"] = runs
    return given, runs


@pytest.mark.parametrize("suspect", ["P2", "P3"])
def test_a_sound_case_has_none_whether_or_not_the_suspect_is_a_donor(suspect):
    assert result_of(document(1, [0.7, 0.3], PAIR | {"Hp": {"known": [suspect], "unknowns": 1}}))[1] == {}


def test_too_few_people_give_a_non_donor_a_large_lr():
    hypotheses = {"Hp": {"known": ["P3"], "unknowns": 2}, "Hd": {"unknowns": 1}}
    given = document(1, [0.7, 0.3], hypotheses, {"drop_in": {"probability": 0.05}})
    log10_lr, found = result_of(given)
    assert log10_lr > 10 and found["too-few-contributors"].startswith("Hd has 1 person")
    hypotheses["Hd"]["unknowns"] = 3
    log10_lr, found = result_of(given)
    assert log10_lr < 0.5 and not found


def test_a_refit_shows_too_few_people_where_counting_alleles_does_not():
    """No marker has more than two alleles, so only the heights show the second person."""
    model = {"back_stutter": False}
    given = document(1, [0.7, 0.3], {"Hp": {"known": ["P3"], "unknowns": 1}, "Hd": {"unknowns": 1}}, model)
    given["traces"]["stain"]["peaks"] = {m: {"11": 2300 + 20 * i, "12": 400 - 9 * i} for i, m in enumerate(MARKERS)}
    given["profiles"]["P3"] = dict.fromkeys(MARKERS, ["11", "12"])
    message = result_of(given)[1]["too-few-contributors"]
    given["hypotheses"]["Hd"]["unknowns"] = 2
    assert f"log10 LR of Hp against it is {result_of(given)[0]:.1f}." in message


def test_unequal_replicates_lose_evidence_that_separate_amounts_keep():
    given, runs = two_runs(300)
    shared, found = result_of(given)
    totals = [sum(sum(row.values()) for row in run.values()) for run in runs.values()]
    assert f"peaks of a are {totals[0] / totals[1]:.1f} times as high" in found["unequal-replicates"]
    given["traces"] = {name: {"threshold": 50, "peaks": run} for name, run in runs.items()}
    given["model"]["shared"] = ["phi"]
    separate, found = result_of(given)
    # The major donor's genotype is all but certain, so the LR is nearly 1 over its probability.
    genotypes = given["profiles"]["P1"].values()
    most = -sum(math.log10(FREQUENCIES[a] * FREQUENCIES[b] * (1 + (a != b))) for a, b in genotypes)
    assert not found and separate == pytest.approx(most, abs=0.3) and shared < separate - 1
    given["model"]["shared"] = ["phi", "mu"]
    assert "Take mu, or eta, out" in result_of(given)[1]["unequal-replicates"]


def test_equal_replicates_have_none():
    assert api.cautions_of(parse_case(two_runs(1500)[0])) == ()


@pytest.mark.parametrize("part, words", [("P1", "alleles of P1"), ("table", "frequency table")])
@pytest.mark.parametrize("name", ["{0}_{0}".format, "{}.1".format])
def test_names_of_another_nomenclature(part, words, name):
    found = api.cautions_of(parse_case(with_names(document(1, [0.7, 0.3], PAIR), name, part)))
    assert any(c.code == "unmatched-alleles" and words in c.message and "10 of 10" in c.message for c in found)


@pytest.mark.parametrize("name", ["[AGAT]{}".format, "CE{0}_AGAT[{0}]".format, lambda allele: "AGAT" * int(allele)])
def test_stutter_is_estimated_though_no_name_says_where_it_goes(name):
    given = with_names(document(1, [0.7, 0.3], PAIR, xi=1e-9), name, "table", "trace", "P1")
    (found,) = api.cautions_of(parse_case(given))
    assert found.code == "no-stutter-possible" and "10 of 10" in found.message and "preset: adaptive" in found.message
    assert api.cautions_of(parse_case(given | {"model": {"preset": "adaptive"}})) == ()
    given["model"] = {"back_stutter": False}
    assert api.cautions_of(parse_case(given)) == ()


@pytest.mark.parametrize("model", [{"back_stutter": True}, {"drop_in": {"probability": 0.05}}])
def test_one_mistyped_marker_is_named_with_the_lr_without_it(model):
    given = document(1, [0.8, 0.2], PAIR, model)
    absent = [allele for allele in FREQUENCIES if allele not in given["traces"]["stain"]["peaks"]["D18S51"]]
    given["profiles"]["P1"]["D18S51"] = absent[:2]
    before, found = result_of(given)
    given["traces"]["stain"]["exclude"] = [{"marker": "D18S51", "reason": "mistyped"}]
    after, none = result_of(given)
    assert before < 1 and after > 8 and not none
    assert re.match(rf"D18S51 alone decides against P1.* and {after:.1f} when", found["discordant-marker"])


@pytest.fixture
def spoilt(tmp_path):
    fixed = {"fixed": {"stain": {"sigma": 0.5}}}
    given = document(1, [1.0], {"Hp": {"known": ["P1"]} | fixed, "Hd": {"unknowns": 1} | fixed}, xi=1e-9)
    given["model"] = {"back_stutter": False}
    stain = given["traces"]["stain"].pop("peaks")
    weak = {marker: {allele: round(z / 4) for allele, z in row.items()} for marker, row in stain.items()}
    given["traces"]["stain"]["replicates"] = {"a": stain, "b": weak}
    (tmp_path / "case.yaml").write_text(json.dumps(given))
    rows = [f"P1,{marker},{a},{b}" for marker, (a, b) in given["profiles"]["P1"].items()]
    (tmp_path / "people.csv").write_text("\n".join(["Sample,Marker,Allele 1,Allele 2", *rows]))
    return tmp_path / "case.yaml"


@pytest.mark.parametrize(
    "command",
    [
        *("check", "plan", "fit", "lr", "deconvolve", "diagnose", "lr --relative sibling", "contributors --max 1"),
        *("intervals -H Hp -p mu", "noncontributors -n 2"),
        *("search people.csv -H Hd", "simulate -H Hp -n 1 --out made", "batch --out made -j 1"),
    ],
)
def test_every_command_has_them(dnamix, spoilt, monkeypatch, command):
    monkeypatch.chdir(spoilt.parent)
    name, *options = command.split()
    (found,) = dnamix(name, spoilt, *options, "--format", "json").json["cautions"]
    assert found["code"] == "unequal-replicates" and "4.0 times" in found["message"]


def test_they_stand_beside_the_lr_and_survive_a_replay(dnamix, spoilt):
    table = dnamix("lr", spoilt).out
    assert table.index("log10 LR") < table.index("Caution (unequal-replicates)") < table.index("D3S1358")
    assert "Caution (unequal-replicates)" in dnamix("lr", spoilt, "--format", "csv").err
    spoilt.with_name("lr.json").write_text(dnamix("lr", spoilt, "--format", "json").out)
    assert len(dnamix("replay", spoilt.with_name("lr.json"), "--format", "json").json["cautions"]) == 1


def test_every_result_of_the_python_api_has_them(spoilt):
    case = api.read_case(spoilt)
    results = [
        *(ask(case, "Hd") for ask in (api.fit, api.deconvolve, api.diagnose)),
        *(likelihood_ratio(case), api.simulate(case, "Hp", 1), api.profile_intervals(case, "Hp", parameters=["mu"])),
        api.alternatives(case, relatives=["sibling"]),
        api.integrated_lr(case, settings=api.Integration(samples=200)),
    ]
    assert {tuple(caution.code for caution in result.cautions) for result in results} == {("unequal-replicates",)}
