"""`lr` and `fit` as a user or a script meets them, and what all the commands have in common."""

import copy
import csv
import io
import json
import os
import signal
import subprocess
import sys

import pytest

from dnamix_cli import likelihood_ratio, read_case
from dnamix_cli.commands.main import COMMANDS
from dnamix_cli.commands.options import Size
from dnamix_cli.output.text import file_stem
from dnamix_cli.output.views.fits import lr_text
from dnamix_cli.output.writers.files import write_files
from tests.helpers.paths import ROOT, SAMPLES
from tests.helpers.stains import PLAIN, document

DNAMIX = [sys.executable, "-m", "dnamix_cli"]


@pytest.fixture
def written(tmp_path):
    def write(given):
        (tmp_path / "case.yaml").write_text(json.dumps(given))
        return tmp_path / "case.yaml"

    return write


def test_every_format_and_the_api_give_one_lr(dnamix):
    path = SAMPLES / "two-person.yaml"
    expected = likelihood_ratio(read_case(path)).log10_lr
    result = dnamix("lr", path, "--format", "json").json
    assert result["log10_lr"] == expected == pytest.approx(sum(result["markers"].values()))
    assert (
        float(list(csv.DictReader(io.StringIO(dnamix("lr", path, "--format", "csv").out)))[-1]["log10_lr"]) == expected
    )
    assert f"{expected:.2f}" in dnamix("lr", path).out
    assert dnamix("lr", path, "--hp", "Hd", "--format", "json").json["log10_lr"] == -expected


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(dnamix, command):
    shown = dnamix(command, "--help")
    assert shown.code == 0 and f"dnamix {command}" in shown.out.split("Example")[1]


def test_help_imports_nothing_heavy():
    script = "import sys; from dnamix_cli.commands.main import run; run(['--help']); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT).stdout.split()
    assert "dnamix_cli.commands.lr" in modules
    assert not {"numpy", "scipy", "pandas", "matplotlib", "pydantic"} & set(modules)


def test_an_lr_of_0_is_a_result_and_two_impossible_hypotheses_are_not(dnamix, written):
    given = copy.deepcopy(PLAIN)
    given["traces"]["stain"]["peaks"]["vWA"] = {"16": 1700, "19": 200}
    outcome = dnamix("lr", written(given), "--format", "json")
    assert (outcome.json["log10_lr"], outcome.json["hypotheses"]["Hp"]["impossible_markers"]) == ("-inf", ["vWA"])
    assert "vWA" in outcome.err and "allele 19" in outcome.err
    given["traces"]["stain"]["peaks"]["vWA"] |= {"11": 300, "13": 300, "21": 300}
    outcome = dnamix("lr", written(given))
    assert (outcome.code, outcome.out) == (1, "") and "both hypotheses" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["--hp", "Hpp"], 2, "Did you mean 'Hp'"),
        (["--hp", "Hd", "--hd", "Hd"], 2, "different"),
        (["--max-memory", "lots"], 2, "8GB"),
        (["--max-memory", "10MB"], 1, "would need"),
    ],
)
def test_a_refusal_has_its_exit_code_and_cure(dnamix, written, arguments, code, words):
    outcome = dnamix("lr", written(PLAIN), *arguments)
    assert (outcome.code, outcome.out) == (code, "") and words in outcome.err


def test_changes_to_the_table_and_exclusions_are_reported(dnamix, written):
    given = copy.deepcopy(PLAIN)
    del given["frequencies"]["vWA"]["14"]
    given["frequencies"] |= {"D12S391": {"18": 1}}
    given["traces"]["stain"]["peaks"] |= {"D12S391": {"18": 900}}
    given["traces"]["stain"]["exclude"] = [{"marker": "TH01", "allele": "9", "reason": "pull-up"}]
    given["hypotheses"]["Hd"]["related"] = {"U1": {"to": "suspect", "as": "sibling"}}
    result = dnamix("fit", written(given), "--format", "json").json
    for words in ("vWA 14", "vWA (0.9000)", "linked"):
        assert any(words in warning for warning in result["warnings"])
    assert result["excluded"] == [{"trace": "stain", "marker": "TH01", "allele": "9", "reason": "pull-up"}]


def test_names_stay_text(dnamix, written):
    given = copy.deepcopy(PLAIN)
    given["hypotheses"] = {"=1+1": given["hypotheses"]["Hp"], "[bold]Hd[/x] :smile:": given["hypotheses"]["Hd"]}
    assert "[bold]Hd[/x] :smile:" in dnamix("lr", written(given)).out
    assert "\n'=1+1," in dnamix("fit", written(given), "--format", "csv").out
    assert len({file_stem(name) for name in ("a/b", "a_b", "a b", "../a_b", "")}) == 5
    assert "/" not in file_stem("../../a")


def test_files_are_written_whole_or_not_at_all_and_never_over_an_input(tmp_path):
    source = tmp_path / "case.yaml"
    source.write_text("kept")
    (tmp_path / "link").symlink_to(source)
    for bad in (tmp_path / "link", source / "below"):
        with pytest.raises(Exception, match="Choose another"):
            write_files({tmp_path / "first": "new", bad: "new"}, [source])
    assert (source.read_text(), sorted(path.name for path in tmp_path.iterdir())) == ("kept", ["case.yaml", "link"])


@pytest.mark.parametrize(("log10", "text"), [(0, "1"), (-1.5, "0.0316"), (11.99999, "1.00e+12"), (-400.5, "3.16e-401")])
def test_an_lr_prints_with_three_digits_at_any_size(log10, text):
    assert lr_text(log10) == text


def test_sizes():
    assert [Size().convert(text, None, None) for text in ("8GB", "1.5 m", "2GiB", "99")] == [8e9, 1.5e6, 2**31, 99]


@pytest.mark.parametrize("name", ["two-person.yaml", "invented-frequencies.csv"])
def test_a_fresh_process_answers_as_this_one_does(dnamix, name):
    """There the case is read while the engine is being imported."""
    arguments = "lr", SAMPLES / name, "--format", "csv"
    done, expected = subprocess.run([*DNAMIX, *arguments], capture_output=True, cwd=ROOT), dnamix(*arguments)
    assert (done.returncode, done.stdout.decode(), done.stderr.decode()) == (expected.code, expected.out, expected.err)


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*DNAMIX, "lr", SAMPLES / "two-person.yaml"], stdout=writer, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a pseudo-terminal and process groups")
def test_a_terminal_shows_progress_and_ctrl_c_ends_quietly(written):
    path = written(document(0, [0.6, 0.4], {"Hp": {"known": ["P1"], "unknowns": 7}, "Hd": {"unknowns": 8}}))
    screen, terminal = os.openpty()
    options = {"stderr": terminal, "cwd": ROOT, "start_new_session": True, "env": {**os.environ, "TERM": "xterm"}}
    process = subprocess.Popen([*DNAMIX, "lr", path, "--jobs", "2"], **options)
    os.close(terminal)
    shown = b""
    while b"people" not in shown and b"markers" not in shown:
        shown += os.read(screen, 4096)
    os.killpg(process.pid, signal.SIGINT)
    with pytest.raises(OSError):  # the terminal closes once the last worker has gone too
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert process.wait() == 130 and b"Traceback" not in shown
