import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest

import dnamix_cli
from dnamix_cli.execution.workers import KILLED, Failure, LocalWorkers
from tests.helpers.small_cases import PEOPLE, peaks, write_case, write_export, write_profiles


def write_cases(folder, count):
    return [write_case(folder / f"case-{index}.yaml", index) for index in range(count)]


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found


def test_lr_batch_and_the_api_agree_with_one_worker_or_two(dnamix, tmp_path):
    paths = write_cases(tmp_path / "cases", 3)
    printed = [dnamix("lr", path, "--format", "json", "--jobs", 1).out for path in paths]
    expected = [json.loads(text)["log10_lr"] for text in printed]
    cases = list(map(dnamix_cli.read_case, paths))
    assert len(set(expected)) == 3
    assert [dnamix_cli.likelihood_ratio(case).log10_lr for case in cases] == expected
    assert dnamix("lr", paths[0], "--format", "json", "--jobs", 2).out == printed[0]
    for jobs in (1, 2):
        out = tmp_path / str(jobs)
        summary = dnamix("batch", tmp_path / "cases", "--out", out, "--jobs", jobs, "--format", "json").json
        assert [case["log10_lr"] for case in summary["cases"]] == expected
        assert [(out / case["result"]).read_text() for case in summary["cases"]] == printed
        assert [result.log10_lr for result in dnamix_cli.likelihood_ratios(cases, jobs=jobs)] == expected
    assert dnamix("replay", out / summary["cases"][0]["result"]).code == 0


def test_a_bad_case_stops_no_other_and_sets_the_exit_code(dnamix, tmp_path):
    good = write_case(tmp_path / "=good.yaml")
    hopeless = write_case(tmp_path / "hopeless.yaml", hypotheses={"A": {"known": ["victim"]}, "B": {"unknowns": 1}})
    broken = write_case(tmp_path / "broken.yaml", modle={})
    assert dnamix("batch", hopeless, good).code == 1
    outcome = dnamix("batch", broken, hopeless, good, "--out", tmp_path / "out", "--format", "csv")
    assert outcome.code == 2
    assert "modle" in outcome.err and "both hypotheses are impossible" in outcome.err
    assert (tmp_path / "out" / "summary.csv").read_text() == outcome.out
    rows = [(row["case"], row["status"]) for row in csv.DictReader(outcome.out.splitlines())]
    assert rows == [("broken", "bad input"), ("hopeless", "no result"), ("'=good", "ok")]


def test_only_a_whole_result_of_the_same_question_is_resumed(dnamix, tmp_path):
    export = write_export(tmp_path / "export.csv", {"s": peaks()})
    paths = write_cases(tmp_path / "cases", 4)
    write_case(paths[0], traces={"stain": {"file": str(export), "threshold": 50}})
    out = tmp_path / "out"

    def run(*more):
        return json.loads(dnamix("batch", *paths, "--out", out, "--format", "json", *more).out)["cases"]

    first = run()
    assert [case["resumed"] for case in run()] == [True] * 4
    write_export(export, {"s": peaks(9)})
    damaged = out / first[1]["result"]
    damaged.write_text(damaged.read_text().replace('"log10_lr": ', '"log10_lr": 1'))
    paths[2].write_text("traces: [")
    again = run()
    assert [case["resumed"] for case in again] == [False, False, False, True]
    assert again[0]["log10_lr"] != first[0]["log10_lr"] and again[1]["log10_lr"] == first[1]["log10_lr"]
    assert not (out / first[2]["result"]).exists()
    assert run("--hp", "Hd", "--hd", "Hp")[3]["log10_lr"] == -first[3]["log10_lr"]


def test_it_resumes_after_a_kill(dnamix, tmp_path):
    paths, out = write_cases(tmp_path / "cases", 12), tmp_path / "out"
    command = [sys.executable, "-m", "dnamix_cli", "batch", *paths, "--out", out, "--jobs", "1"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            until(lambda: list(out.glob("results/*.json")))
        finally:
            process.kill()
    kept = [json.loads(path.read_text())["log10_lr"] for path in out.glob("results/*.json")]
    assert 0 < len(kept) < 12 and not (out / "summary.csv").exists()
    counts = dnamix("batch", *paths, "--out", out, "--format", "json").json["counts"]
    assert counts == {"computed": 12 - len(kept), "resumed": len(kept), "failed": 0}
    assert len(list((out / "results").iterdir())) == 12


def test_cases_of_one_name_keep_their_own_results(dnamix, tmp_path):
    paths = write_case(tmp_path / "a" / "case.yaml"), write_case(tmp_path / "b" / "Case.yaml", 5)
    outcome = dnamix("batch", *paths, paths[0], "--out", tmp_path / "out", "--format", "json")
    stored = [json.loads((tmp_path / "out" / case["result"]).read_text()) for case in outcome.json["cases"]]
    assert [result["log10_lr"] for result in stored] == [case["log10_lr"] for case in outcome.json["cases"]]
    assert len({case["result"].lower() for case in outcome.json["cases"]}) == 2 and "given twice" in outcome.err


def test_an_input_in_the_place_of_the_summary_is_kept(dnamix, tmp_path):
    export = write_export(tmp_path / "summary.csv", {"s": peaks()})
    case, before = (
        write_case(tmp_path / "c.yaml", traces={"t": {"file": export.name, "threshold": 50}}),
        export.read_text(),
    )
    assert dnamix("batch", case, "--out", tmp_path).code == 2
    assert export.read_text() == before


def test_samples_by_suspects_are_the_cases_written_by_hand(dnamix, tmp_path):
    model = {"drop_in": {"probability": 0.05}, "theta": 0.02}
    export = write_export(tmp_path / "plate.csv", {"s1": peaks(1), "s2": peaks(2), "Ladder": peaks(3)})
    options = "--samples", export, "--suspects", write_profiles(tmp_path / "people.csv"), "--suspect", "[bc]*"
    outcome = dnamix("batch", write_case(tmp_path / "case.yaml", model=model), *options, "--format", "json")
    expected = {}
    for variant in (1, 2):
        for name in ("boris", "carl"):
            profiles = {"victim": PEOPLE["anna"], "suspect": PEOPLE[name]}
            case = dnamix_cli.read_case(write_case(tmp_path / "one.yaml", variant, model=model, profiles=profiles))
            expected[f"s{variant}", name] = dnamix_cli.likelihood_ratio(case).log10_lr
    assert {(case["sample"], case["suspect"]): case["log10_lr"] for case in outcome.json["cases"]} == expected
    assert "Ladder" in outcome.err


def test_one_samples_excluded_peak_is_not_excluded_from_all(dnamix, tmp_path):
    traces = {"stain": {"threshold": 50, "exclude": [{"marker": "TH01", "allele": 7}]}}
    export = write_export(tmp_path / "plate.csv", {"s1": peaks()})
    outcome = dnamix("batch", write_case(tmp_path / "case.yaml", traces=traces), "--samples", export)
    assert outcome.code == 2 and "belongs to one sample" in outcome.err


def _misbehave(task, runner):
    if task == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if task == "large":
        runner.require(1.5e9, "it")
    return 1 / 0 if task == "fault" else task


def test_a_dying_or_large_task_harms_no_other():
    tasks = ["die", "a", "fault", "large", "b"]
    results = dict(LocalWorkers(2, 2 * 10**9).completed(_misbehave, zip(tasks, tasks, strict=True)))
    fault = results.pop("fault")
    assert isinstance(fault, Failure) and "ZeroDivisionError" in fault.message
    assert results == {"die": KILLED, "a": "a", "large": "large", "b": "b"}


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes on loopback. The workers' folder is empty."""
    distributed = pytest.importorskip("distributed")
    (home := tmp_path / "elsewhere").mkdir()
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=0, **options) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command += ["--local-directory", home, "--name"]
        workers = {name: subprocess.Popen([*command, name], cwd=home, stderr=subprocess.DEVNULL) for name in "ab"}
        try:
            until(lambda: len(local.scheduler.workers) == 2)
            yield local, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_a_cluster_needs_no_files_and_survives_a_killed_worker(dnamix, tmp_path, cluster):
    local, workers = cluster
    paths, out = write_cases(tmp_path / "cases", 10), tmp_path / "out"
    expected = [dnamix("lr", path, "--format", "json", "--jobs", 1).out for path in paths]
    (doomed,) = (state for state in local.scheduler.workers.values() if state.name == "a")
    # Stopped, it is certain to hold a task when it is killed, and the other cannot start before the files are gone.
    for worker in workers.values():
        worker.send_signal(signal.SIGSTOP)
    command = [
        sys.executable,
        "-m",
        "dnamix_cli",
        "batch",
        *paths,
        "--out",
        out,
        "--scheduler",
        local.scheduler_address,
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as client:
        try:
            until(lambda: len(local.scheduler.tasks) == len(paths))
            for path in paths:
                path.unlink()
            workers["b"].send_signal(signal.SIGCONT)
            until(lambda: list(out.glob("results/*.json")))
            assert doomed.processing
            workers["a"].kill()
            errors = client.communicate(timeout=90)[1]
        finally:
            client.kill()
    assert client.returncode == 0, errors
    assert [(out / "results" / f"{path.stem}.json").read_text() for path in paths] == expected


@pytest.mark.parametrize("options", [("--scheduler", ""), ("--scheduler", "", "--jobs", 2), ("--suspect", "x")])
def test_options_that_cannot_work_are_refused(dnamix, tmp_path, options):
    outcome = dnamix("batch", write_case(tmp_path / "case.yaml"), *options)
    assert outcome.code == 2 and options[0] in outcome.err


def test_samples_of_one_name_are_told_apart_by_their_files(dnamix, tmp_path):
    exports = [write_export(tmp_path / f"plate-{variant}.csv", {"s": peaks(variant)}) for variant in (1, 2)]
    expected = [dnamix_cli.likelihood_ratio(dnamix_cli.read_case(write_case(tmp_path / "c.yaml", v))) for v in (1, 2)]
    options = "--samples", exports[0], "--samples", exports[1], "--out", tmp_path / "out"
    printed = dnamix("batch", tmp_path / "c.yaml", *options).out
    rows = csv.DictReader((tmp_path / "out" / "summary.csv").read_text().splitlines())
    assert {row["sample_file"]: float(row["log10_lr"]) for row in rows} == {
        str(export.resolve()): result.log10_lr for export, result in zip(exports, expected, strict=True)
    }
    assert "plate-1.csv" in printed and "plate-2.csv" in printed
