"""What differs on Windows, tried here with the system's answers mocked."""

import errno
import io
import sys
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

from dnamix_cli import InputError, Runner
from dnamix_cli.execution import runner
from dnamix_cli.execution.workers import LocalWorkers
from dnamix_cli.output import emit, text
from dnamix_cli.output.view import Table, View
from dnamix_cli.output.writers import files


@pytest.fixture
def windows(monkeypatch):
    for module in (runner, files, text):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32"))


def test_csv_is_utf8_whatever_the_locale(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", newline="\r\n")
    monkeypatch.setattr(sys, "stdout", stream)
    emit.emit(View({}, [], Table("", ["name"], [["Åse Łukasz 試料"]])), "csv", {})
    assert stream.buffer.getvalue() == "name\nÅse Łukasz 試料\n".encode()


@pytest.mark.parametrize(("platform", "quiet"), [("win32", True), ("linux", False)])
def test_a_closed_pipe_is_no_error(monkeypatch, tmp_path, platform, quiet):
    def write(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    with (tmp_path / "out").open("w") as file:
        stdout = SimpleNamespace(write=write, fileno=file.fileno)
        monkeypatch.setattr(emit, "sys", SimpleNamespace(platform=platform, stdout=stdout))
        if quiet:
            emit.write_result("lost")
        else:
            pytest.raises(OSError, emit.write_result, "lost")


def test_the_memory_is_the_machines(windows, monkeypatch):
    monkeypatch.setitem(sys.modules, "psutil", SimpleNamespace(virtual_memory=lambda: SimpleNamespace(total=123456)))
    assert runner.available_memory.__wrapped__() == 123456


@pytest.mark.parametrize("jobs", [None, 100])
def test_there_are_at_most_61_workers(windows, monkeypatch, jobs):
    monkeypatch.setattr(runner, "available_cores", lambda: 128)
    assert Runner(jobs=jobs, max_memory=10**12).jobs == LocalWorkers(jobs, 10**12).jobs == 61


def test_workers_that_are_not_forked_work(windows):
    with Runner(jobs=2, max_memory=10**10) as spawned:
        assert spawned.map(abs, [-1, -2, 3]) == [1, 2, 3]


@pytest.mark.parametrize("name", ["CON", "nul", "Aux.1", "com1", "LPT9.a.b", "COM²", " PRN ", "NUL.", "_CON.x"])
def test_no_name_becomes_a_device(name):
    device = text.file_stem(name).split(".")[0].upper()
    assert device not in ("CON", "NUL", "AUX", "PRN", "COM1", "LPT9", "COM²")
    assert text.file_stem(name) != text.file_stem(f"_{name}")
    assert [text.file_stem(name) for name in ("CONTROL", "COM10", "a.NUL")] == ["CONTROL", "COM10", "a.NUL"]


@pytest.mark.parametrize("name", ["NUL", "con.yaml", "aux/case.yaml", "case.yaml:1", "case.yaml."])
def test_a_reserved_name_is_refused_as_output(windows, dnamix, tmp_path, name):
    with pytest.raises(InputError, match="Windows does not allow"):
        files.write_files({tmp_path / name: "text"})
    assert not list(tmp_path.iterdir())
    files.refuse_reserved(map(PureWindowsPath, [r"C:\cases\..\control.yaml", r"\\server\share\a.pdf"]))


def test_a_suggested_command_has_the_shells_quotes(dnamix, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    command = "init", "--example", "--out", "my case.yaml", "--format", "json"
    assert dnamix(*command).json["next"] == "dnamix lr 'my case.yaml'"
    request.getfixturevalue("windows")
    assert dnamix(*command).json["next"] == 'dnamix lr "my case.yaml"'
    paths = r"C:\cases\a.yaml", "R&D.yaml", "-a.yaml"
    assert list(map(text.path_argument, paths)) == [r"C:\cases\a.yaml", '"R&D.yaml"', "./-a.yaml"]
