"""Wall time, processor time and peak memory of a whole command, and the machine that it ran on."""

import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

SAMPLING_SECONDS = 0.1
SHORT_SECONDS = 15.0
"""A command that takes less than this is repeated."""


class CommandFailed(Exception):
    """The command did not exit with 0, so its time means nothing."""


@dataclass(frozen=True)
class Measurement:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    runs: int
    output: str

    def record(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "output"}


def dnamix(*arguments: str | Path) -> list[str]:
    """The command line of the dnamix that is installed beside this interpreter, or else of the one on the PATH."""
    program = shutil.which("dnamix", path=Path(sys.executable).parent) or shutil.which("dnamix")
    if program is None:
        sys.exit("dnamix is not installed. Run `pip install .` in the repository first.")
    return [program, *map(str, arguments), "--format", "json"]


def tree_bytes(root: int) -> int:
    """The resident memory of a process and its descendants, from /proc. A page that they share counts for each."""
    children: dict[int, list[int]] = {}
    pages = {}
    for path in Path("/proc").glob("[0-9]*"):
        try:
            # The fields after the program's name, which may itself hold spaces and brackets.
            fields = (path / "stat").read_bytes().rpartition(b")")[2].split()
            parent, pages[int(path.name)] = int(fields[1]), int(fields[21])
        except (OSError, IndexError):
            continue
        children.setdefault(parent, []).append(int(path.name))
    tree = [root]
    for process in tree:
        tree.extend(children.get(process, []))
    return sum(pages.get(process, 0) for process in tree) * os.sysconf("SC_PAGE_SIZE")


def measure_once(command: Sequence[str]) -> Measurement:
    """The peak memory is the higher of the tree's sampled total and the kernel's exact peak for its largest process."""
    sampled = 0
    ended = threading.Event()

    def sample(root: int) -> None:
        nonlocal sampled
        while not ended.wait(SAMPLING_SECONDS):
            sampled = max(sampled, tree_bytes(root))

    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        sampler = threading.Thread(target=sample, args=(process.pid,), daemon=True)
        sampler.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        ended.set()
        sampler.join()
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            last_words = " ".join(errors.read().decode(errors="replace").split())[-400:]
            raise CommandFailed(f"exit {process.returncode}: {last_words}")
        largest = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Measurement(seconds, usage.ru_utime + usage.ru_stime, max(sampled, largest), 1, output.read().decode())


def summary(runs: Sequence[Measurement]) -> Measurement:
    """The median times and the highest peak."""
    return Measurement(
        statistics.median(run.seconds for run in runs),
        statistics.median(run.cpu_seconds for run in runs),
        max(run.peak_bytes for run in runs),
        len(runs),
        runs[-1].output,
    )


def measure(command: Sequence[str], repeats: int) -> Measurement:
    runs = [measure_once(command)]
    if runs[0].seconds < SHORT_SECONDS:
        runs += [measure_once(command) for _ in range(repeats - 1)]
    return summary(runs)


def machine() -> dict[str, Any]:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return {
        "processor": models[0] if models else platform.processor() or platform.machine(),
        "cores": len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count(),
        "memory_bytes": os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
        "system": f"{platform.system()} {platform.machine()}",
        "load_before": os.getloadavg()[0],
        "versions": {"Python": platform.python_version()} | {n: version(n) for n in ("dnamix", "numpy", "scipy")},
    }


def describe(facts: dict[str, Any]) -> str:
    versions = ", ".join(f"{name} {number}" for name, number in facts["versions"].items())
    return (
        f"{facts['processor']}, {facts['cores']} cores, {gigabytes(facts['memory_bytes'])}, {facts['system']}; "
        f"{versions}; load {facts['load_before']:.1f} at the start\n"
    )


def gigabytes(count: float) -> str:
    return f"{count / 1e9:.2f} GB"


def print_row(*cells: object) -> None:
    """Tables are Markdown, and come a row at a time because a row can take minutes."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*cells: str) -> None:
    print_row(*cells)
    print_row(*["---"] * len(cells))


def save(path: Path | None, facts: dict[str, Any], results: object) -> None:
    if path is not None:
        path.write_text(json.dumps({"machine": facts, "results": results}, indent=2) + "\n", encoding="utf-8")
