"""Pools of processes, and which workers are trusted."""

import multiprocessing
import os
import pickle
import signal
import time

import pytest

from dnamix_cli import Failure, NoResultError, Runner
from dnamix_cli.execution import cluster, program
from dnamix_cli.execution.workers import KILLED, LocalWorkers


def _act(task, runner=None):
    if task == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep({"forever": 3600, "slow": 0.2}.get(task, 0))
    return task


def test_leaving_a_batch_ends_its_running_tasks():
    before = set(multiprocessing.active_children())
    results = LocalWorkers(2, 10**10).completed(_act, enumerate(["forever", "quick"]))
    assert next(results) == (1, "quick")
    results.close()
    assert set(multiprocessing.active_children()) <= before


def test_tasks_that_ran_beside_a_death_are_run_again():
    tasks = ["slow", "die", "slow", "die", "a", "slow", "b"]
    results = sorted(LocalWorkers(4, 10**10).completed(_act, enumerate(tasks)))
    assert results == [(index, KILLED if task == "die" else task) for index, task in enumerate(tasks)]


def test_a_runner_tells_of_a_killed_worker():
    with Runner(jobs=2, max_memory=10**10) as runner, pytest.raises(NoResultError, match="killed"):
        runner.map(_act, ["forever", "die"])


def test_any_source_file_changes_the_fingerprint_but_no_line_end(tmp_path, monkeypatch):
    monkeypatch.setattr(program, "PACKAGE", tmp_path)
    (source := tmp_path / "a" / "b" / "c.py").parent.mkdir(parents=True)
    found = []
    for content in (b"x = 1\n", b"x = 1\r\n", b"x = 2\n"):
        source.write_bytes(content)
        found.append(program.fingerprint())
    assert found[0] == found[1] != found[2]


@pytest.mark.parametrize(("imported", "on_disk"), [("other", "other"), ("other", "same"), ("same", "other")])
def test_a_worker_with_other_source_computes_nothing(monkeypatch, imported, on_disk):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_IMPORTED", imported)
    monkeypatch.setattr(cluster, "fingerprint", lambda: on_disk)
    result = cluster._on_worker(_act, pickle.dumps("a"), None, "same")
    assert isinstance(result, Failure) and "another dnamix (other)" in result.message
