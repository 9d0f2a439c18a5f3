"""`inspect`, `init` and `check`, as their users run them."""

import csv
import io
import os
import pty
import subprocess
import sys

import pytest

from dnamix_cli.analysis.first_guesses import least_contributors
from dnamix_cli.case import Settings
from dnamix_cli.readers.casefile.kits import named_kit
from dnamix_cli.readers.casefile.reading import read_case
from tests.helpers.lab_files import CASE

MARKERS = list(named_kit("SGMPlus").markers)
STRS = [marker for marker in MARKERS if marker != "AMEL"]
STAIN = "stain: 1;4 #2"


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """An export with a ladder and two stains, references, and allele counts of 200 genes."""
    export = [f"{name},{m},10,12,14,900,850,300" for name in ("Ladder", STAIN, "=swab") for m in MARKERS]
    references = [f"{name},{m},{alleles}" for name, alleles in (("007", "10,12"), ("U1", "14,14")) for m in STRS]
    counts = [",".join([allele, *[count] * len(STRS)]) for allele, count in (("10", "50"), ("12", "100"), ("14", "50"))]
    files = {
        "export.csv": ["Sample Name,Marker,Allele 1,Allele 2,Allele 3,Height 1,Height 2,Height 3", *export],
        "references.csv": ["Sample Name,Marker,Allele 1,Allele 2", *references],
        "counts.csv": [",".join(["Allele", *STRS]), *counts],
    }
    for name, lines in files.items():
        (tmp_path / name).write_text("\n".join(lines))
    monkeypatch.chdir(tmp_path)
    return list(files)


def test_inspect_in_each_format(dnamix, lab):
    result = dnamix("inspect", "export.csv", "--format", "json").json
    assert (result["peaks"][STAIN]["FGA"], result["ladders"]) == ({"10": 900, "12": 850, "14": 300}, ["Ladder"])
    assert "profiles" not in result
    rows = list(csv.reader(io.StringIO(dnamix("inspect", "export.csv", "--sample", "=swab", "--format", "csv").out)))
    assert rows[1] == ["height", "'=swab", MARKERS[0], "10", "900.0"]
    assert "10 (0.25)  12 (0.5)  14 (0.25)" in dnamix("inspect", "counts.csv").out
    counted = dnamix("inspect", "references.csv", "--population", "default", "--format", "json").json
    assert counted["frequencies"]["default"]["FGA"] == {"10": 0.25, "12": 0.25, "14": 0.5}


def test_init_writes_a_case_that_gives_an_lr(dnamix, lab):
    options = "--sample", "1;4", "--suspect", "U1", "--known", "7", "--threshold", "60", "--threshold", "blue=35"
    assert dnamix("init", *reversed(lab), *options, "--out", "new/folder/a.yaml").code == 0
    case = read_case("new/folder/a.yaml")
    assert (case.kit.name, case.settings.minimum_frequency, case.settings.degradation) == ("SGMPlus", 5 / 200, True)
    assert case.traces["stain"].replicates[0].name == STAIN
    assert (case.traces["stain"].threshold["vWA"], case.traces["stain"].threshold["FGA"]) == (35, 60)
    assert [(h.known, h.unknowns) for h in case.hypotheses.values()] == [(("person U1", "007"), 0), (("007",), 1)]
    assert dnamix("lr", "new/folder/a.yaml", "--format", "json").json["log10_lr"] > 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--suspect", "007"], f"--sample: '{STAIN}', '=swab'."),
        (["--sample", "swab"], "--suspect: '007', 'U1'"),
        (["--sample", "s", "--suspect", "007"], "could be"),
        (["--sample", "swab", "--suspect", "007", "--threshold", "nan"], "--threshold"),
        (["--sample", "swab", "--suspect", "007", "--known", "U1", "--contributors", "1"], "fewer"),
        (["--sample", "swab", "--suspect", "007", "--out", "export.csv"], "there already"),
        (["--sample", "swab", "--suspect", "007", "--out", "export.csv", "--force"], "one of the inputs"),
    ],
)
def test_init_refuses_what_it_cannot_settle(dnamix, lab, options, message):
    outcome = dnamix("init", *lab, *options)
    assert (outcome.code, sorted(os.listdir())) == (2, sorted(lab))
    assert message in outcome.err


def test_init_counts_genotypes_only_when_told_to(dnamix, lab, tmp_path):
    (tmp_path / "people.csv").write_text(
        "\n".join(["Sample,Marker,Allele 1,Allele 2", *(f"p,{m},10,14" for m in STRS)])
    )
    command = "init", *lab[:2], "--sample", "swab", "--suspect", "007"
    assert "to be counted as --frequencies" in dnamix(*command, "people.csv").err
    assert dnamix(*command, "--frequencies", "people.csv").code == 0
    assert read_case("case.yaml").frequencies["FGA"] == {"10": 0.5, "14": 0.5}


def test_init_asks_on_a_terminal_and_again_after_a_slip(lab):
    keyboard, terminal = pty.openpty()
    os.rename("export.csv", "plate (1).csv")
    answers = [
        *("missing.csv", "counts.csv", r"plate\ \(1\).csv", "nothing", ",", "1,2"),
        *("counts.csv", "'references.csv'", "007", "", "plate (1).csv", "counts.csv", "SGMPlus", "fifty", "75", "3"),
    ]
    os.write(keyboard, "\n".join([*answers, ""]).encode())
    command = [sys.executable, "-m", "dnamix_cli", "init"]
    subprocess.run(command, stdin=terminal, stderr=terminal, stdout=subprocess.DEVNULL, timeout=60, check=True)
    os.close(keyboard)
    os.close(terminal)
    case = read_case("case.yaml")
    assert [trace.replicates[0].name for trace in case.traces.values()] == [STAIN, "=swab"]
    assert (case.traces["run-2"].threshold["FGA"], case.hypotheses["Hd"].unknowns, case.kit.name) == (75, 3, "SGMPlus")


@pytest.mark.parametrize("name", ["two-person", "three-person"])
def test_init_writes_an_example_with_its_files(dnamix, tmp_path, name):
    assert dnamix("init", "--example", name, "--out", tmp_path / "demo").code == 0
    assert all(source.startswith(str(tmp_path)) for source in read_case(tmp_path / "demo" / f"{name}.yaml").sources)


@pytest.mark.parametrize(("other", "warned"), [("21,21", True), ("21,", False), ("20,21", False)])
def test_a_lone_allele_is_doubted_where_homozygotes_are_written_twice(dnamix, tmp_path, other, warned):
    rows = f"Sample,Marker,Allele 1,Allele 2\nsuspect,TH01,7,NA\nsuspect,FGA,20,22\nother,FGA,{other}\nother,AMEL,X,X"
    (tmp_path / "people.csv").write_text(rows)
    (tmp_path / "case.yaml").write_text(CASE.replace("{TH01: [7, 9], FGA: [20, 22]}", "people.csv"))
    for command, name in (("inspect", "people.csv"), ("check", "case.yaml")):
        warnings = dnamix(command, tmp_path / name, "--format", "json").json["warnings"]
        assert any("homozygote" in text and "TH01" in text for text in warnings) == warned


def test_check_tells_errors_from_warnings(dnamix, tmp_path):
    (path := tmp_path / "case.yaml").write_text(CASE.replace("7: 250", "8: 250"))
    result = dnamix("check", path, "--format", "json").json
    assert result["ok"] and "TH01 8" in result["warnings"][0]
    path.write_text(CASE.replace("7: 250", "7: -1").replace("theta", "teta"))
    outcome = dnamix("check", path)
    assert outcome.code == 2
    assert all(words in outcome.err for words in ("2 errors", "line 13", "line 15"))


def test_the_least_number_of_contributors_discounts_stutter():
    peaks = [{"FGA": {"19": 90, "20": 1000, "22": 950, "24": 300}}]
    assert least_contributors(peaks, [], Settings()) == (2, "FGA")
    assert least_contributors(peaks, [{"FGA": ("19", "19")}], Settings()) == (3, "FGA")
    assert least_contributors([{"FGA": {"19": 90, "20": 1000, "22": 950}}], [], Settings())[0] == 1


def test_a_provedit_export_goes_to_an_lr_with_no_editing(dnamix, shared, tmp_path):
    folder = shared / "data/provedit/globalfiler"
    files = *folder.glob("*021016*2P.csv"), *folder.glob("*Known*"), shared / "data/frequencies/NIST1036_Cauc.csv"
    assert dnamix("init", *files, "--sample", "A02_RD14-0003-40_41", "--suspect", "41", "--out", tmp_path).code == 0
    assert read_case(tmp_path / "case.yaml").kit.name == "GlobalFiler"
    assert dnamix("lr", tmp_path / "case.yaml", "--format", "json").json["log10_lr"] > 6
