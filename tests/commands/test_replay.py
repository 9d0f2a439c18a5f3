import json
from importlib import import_module
from importlib.util import find_spec

import pytest

from dnamix_cli.analysis.agreement import Agreement
from dnamix_cli.commands.main import COMMANDS
from dnamix_cli.commands.replay import REPLAYABLE
from tests.helpers.paths import ROOT
from tests.helpers.small_cases import write_case, write_profiles

STORED = ROOT / "tests" / "stored" / "two-person-lr-format-1.json"
RUNS = [
    ("lr", "--presence-only", "--relative", "sibling"),
    ("lr", "--method", "integrated", "--samples", 200, "--seed", 4, "--frequencies", "other.csv"),
    ("fit", "-H", "Hd"),
    ("deconvolve", "--out", "called.csv"),
    ("diagnose", "-H", "Hd"),
    ("simulate", "-H", "Hp", "--out", "drawn", "--seed", 5),
    ("intervals", "-H", "Hp", "-p", "mu"),
    ("plan", "--jobs", 1, "--max-memory", "1GB"),
    ("contributors", "--max", 2, "--vary", "none"),
    ("noncontributors", "-n", 20, "--seed", 3),
]


@pytest.fixture
def replay(dnamix, tmp_path):
    def run(edit, *options):
        result = json.loads(STORED.read_text())
        edit(result)
        (path := tmp_path / "edited.json").write_text(json.dumps(result))
        return dnamix("replay", path, *options)

    return run


def test_a_result_of_format_1_still_replays(dnamix):
    found = dnamix("replay", STORED, "--format", "json").json
    assert found["same"] and found["numbers_compared"] > 50


def test_every_command_on_a_case_can_be_replayed():
    modules = {name: f"dnamix_cli.commands.{name}" for name in COMMANDS}
    assert {n for n, m in modules.items() if find_spec(m) and hasattr(import_module(m), "compute")} == set(REPLAYABLE)


@pytest.mark.parametrize("arguments", RUNS, ids=lambda arguments: arguments[0])
def test_a_result_alone_is_enough_and_nothing_is_written(dnamix, tmp_path, monkeypatch, arguments):
    case = write_case(tmp_path / "before" / "case.yaml")
    other = case.with_name("other.csv")
    other.write_text("Allele,TH01,vWA,TPOX\n" + "".join(f"{allele},0.2,0.2,0.2\n" for allele in range(7, 12)))
    monkeypatch.chdir(case.parent)
    result = dnamix(arguments[0], case, *arguments[1:], "--format", "json").json
    case.unlink()
    other.unlink()
    (later := tmp_path / "later").mkdir()
    monkeypatch.chdir(later)
    (later / "result.json").write_text(json.dumps(result))
    outcome = dnamix("replay", "result.json")
    assert outcome.code == 0, outcome.out + outcome.err
    assert [path.name for path in later.iterdir()] == ["result.json"]


def test_a_search_needs_the_same_database(dnamix, tmp_path):
    database, path = write_profiles(tmp_path / "people.csv"), tmp_path / "result.json"
    path.write_text(dnamix("search", write_case(tmp_path / "c.yaml"), database, "--refit", 1, "--format", "json").out)
    assert dnamix("replay", path).code == 0
    moved = database.rename(tmp_path / "moved.csv")
    assert [dnamix("replay", path).code, dnamix("replay", path, "--database", moved).code] == [2, 0]
    moved.write_text(moved.read_text().replace("dora", "dina"))
    assert "SHA-256" in dnamix("replay", path, "--database", moved).err


def test_a_changed_number_is_named(replay):
    def raise_by(step):
        return lambda result: result.update(log10_lr=result["log10_lr"] + step)

    outcome = replay(raise_by(0.002), "--format", "json")
    assert outcome.code == 1 and [item["field"] for item in json.loads(outcome.out)["differences"]] == ["log10_lr"]
    assert replay(raise_by(0.0002)).code == 0
    assert replay(lambda result: result["provenance"]["case"]["model"].update(theta=0.03)).code == 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"format_version": 2}, "Upgrade"),
        ({"format_version": True}, "no version"),
        ({"command": "init"}, "cannot be replayed"),
        ({"command": "os"}, "cannot be replayed"),
        ({"case": None}, "cannot be replayed"),
        ({"case": {"traces": 1}}, "provenance.case is damaged"),
        ({"inputs": [1]}, "inputs"),
        ({"options": {"colour": 1}}, "no option 'colour'"),
        ({"options": {"hp": 1}}, "options.hp"),
        ({"options": {"seed": -1}}, "options.seed"),
        ({"options": {"presence_only": "no"}}, "options.presence_only"),
        ({"options": {"tables": [{}]}}, "options.tables"),
    ],
)
def test_a_damaged_provenance_is_refused(replay, changes, words):
    outcome = replay(lambda result: result["provenance"].update(changes))
    assert outcome.code == 2 and words in outcome.err


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"a": NaN}', '{"a": 1, "a": 2}', "[" * 5000], ids=range(6))
def test_what_is_not_a_result_is_refused(dnamix, tmp_path, text):
    (path := tmp_path / "result.json").write_text(text)
    assert dnamix("replay", path).code == 2


def test_a_result_with_no_numbers_does_not_pass(replay):
    assert replay(lambda result: [result.pop(key) for key in ("log10_lr", "markers", "hypotheses")]).code == 2


def test_only_genotypes_that_tie_may_change_places():
    def differs(*rankings):
        found = Agreement(1e-3)
        found.compare(*([{"genotype": [g], "probability": p} for g, p in ranking] for ranking in rankings))
        return bool(found.differences)

    assert not differs([("a", 0.4), ("b", 0.4)], [("b", 0.4000001), ("a", 0.4)])
    assert differs([("a", 0.6), ("b", 0.4)], [("b", 0.6), ("a", 0.4)])
    assert differs([("a", 0.4), ("b", 0.4)], [("a", 0.4), ("c", 0.4)])


def test_a_result_with_its_lr_or_a_marker_cut_out_differs(replay):
    for cut, field in ((lambda r: r.pop("log10_lr"), "log10_lr"), (lambda r: r["markers"].pop("vWA"), "markers.vWA")):
        outcome = replay(cut, "--format", "json")
        assert outcome.code == 1 and [item["field"] for item in json.loads(outcome.out)["differences"]] == [field]
    older = replay(lambda result: result.pop("presence_only"))
    assert older.code == 0 and "not compared: presence_only" in older.err


def test_a_warning_that_was_cut_out_is_given_again(dnamix, tmp_path):
    case = write_case(tmp_path / "c.yaml", hypotheses={"A": {"known": ["victim"]}, "B": {"unknowns": 2}})
    result, path = dnamix("lr", case, "--format", "json").json, tmp_path / "result.json"
    path.write_text(json.dumps(result))
    assert dnamix("replay", path).err == ""
    path.write_text(json.dumps(result | {"warnings": []}))
    assert "Not among the stored warnings: A has likelihood 0" in dnamix("replay", path).err
