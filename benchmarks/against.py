"""Times whole commands as a ratio to an earlier version, run in turns with it. Exits with 1 if a target is missed.

Example: python benchmarks/against.py ../shared/cases 82dd3d1 --only mc15-lr four-person-lr
"""

import argparse
import compileall
import io
import json
import statistics
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

from measuring import (
    SHORT_SECONDS,
    CommandFailed,
    Measurement,
    describe,
    gigabytes,
    machine,
    measure_once,
    print_heading,
    print_row,
    save,
    summary,
)

ROOT = Path(__file__).resolve().parents[1]
LAUNCH = "import sys; sys.path.insert(0, sys.argv.pop(1)); from dnamix_cli.commands.main import main; main()"


@dataclass(frozen=True)
class Benchmark:
    command: str
    """The case file comes second. DIR stands for a scratch folder."""
    target: float
    """As a ratio to release 0.1.0, commit 82dd3d1."""


BENCHMARKS = {
    "mc15-lr": Benchmark("lr mc15.yaml", 0.7 / 1.3),
    "three-person-lr": Benchmark("lr three-person.yaml", 1 / 2.2),
    "four-person-lr": Benchmark("lr four-person.yaml", 2 / 4.9),
    "six-person-lr": Benchmark("lr four-person.yaml --hp Hp6 --hd Hd6", 30 / 84),
    "mc15-diagnose": Benchmark("diagnose mc15.yaml", 2 / 5),
    "mc15-diagnose-plots": Benchmark("diagnose mc15.yaml --out DIR", 2 / 5),
    "four-person-report": Benchmark("report four-person.yaml --out DIR/report.pdf", 8 / 17),
}


def source_of(version: str, scratch: Path) -> Path:
    """A folder as it is, or a commit of this repository unpacked into `scratch`."""
    if (Path(version) / "dnamix_cli").is_dir():
        return Path(version).resolve()
    archive = subprocess.run(["git", "-C", ROOT, "archive", version, "--"], capture_output=True)
    if archive.returncode:
        sys.exit(f"{version} is neither a folder with dnamix_cli in it nor a commit of {ROOT}.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch, filter="data")
    return scratch


def run(benchmark: Benchmark, source: Path, cases: Path) -> Measurement:
    verb, case, *options = benchmark.command.split()
    with tempfile.TemporaryDirectory() as scratch:
        arguments = [verb, str(cases / case), *(word.replace("DIR", scratch) for word in options), "--format", "json"]
        return measure_once([sys.executable, "-c", LAUNCH, str(source), *arguments])


def in_turns(benchmark: Benchmark, sources: list[Path], cases: Path, repeats: int) -> list[list[Measurement]]:
    """[turn, source]. The machine's speed drifts, so the two take turns, and in going first too."""
    turns: list[list[Measurement]] = []
    while len(turns) < repeats and not (turns and turns[0][0].seconds > 2 * SHORT_SECONDS):
        order = -1 if len(turns) % 2 else 1
        turns.append([run(benchmark, source, cases) for source in sources[::order]][::order])
    return turns


def main() -> int:
    listing = "\n".join(f"  {name:24}{benchmark.command}" for name, benchmark in BENCHMARKS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"benchmarks:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", type=Path, help="the folder of reference cases")
    parser.add_argument("earlier", help="a commit of this repository, or a folder with its source")
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, metavar="NAME", help="run these (default: all)")
    parser.add_argument("--repeats", type=int, default=5, help="turns of a short command; the median ratio counts")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the measurements here")
    arguments = parser.parse_args()
    if not arguments.cases.is_dir():
        parser.error(f"{arguments.cases} is not a folder. Give the one that holds mc15.yaml and the other cases.")
    facts, results, missed = machine(), {}, False
    with tempfile.TemporaryDirectory() as scratch:
        sources = [source_of(arguments.earlier, Path(scratch)), ROOT]
        for source in sources:  # as an installation does
            compileall.compile_dir(source / "dnamix_cli", quiet=2)
        print(describe(facts))
        print_heading("command", "before", "now", "ratio", "its range", "target", "processor time's ratio", "memory")
        for name in arguments.only or BENCHMARKS:
            benchmark = BENCHMARKS[name]
            try:
                turns = in_turns(benchmark, sources, arguments.cases, max(arguments.repeats, 1))
            except CommandFailed as error:
                sys.exit(f"{benchmark.command}: {error}")
            before, now = map(summary, zip(*turns, strict=True))
            ratios = [second.seconds / first.seconds for first, second in turns]
            ratio, lrs = statistics.median(ratios), [json.loads(one.output).get("log10_lr", 0) for one in (before, now)]
            same = abs(lrs[0] - lrs[1]) < 0.005
            missed |= ratio > benchmark.target or not same
            print_row(
                f"`{benchmark.command}`" + ("" if same else f": log10 LR {lrs[0]:.3f} BECAME {lrs[1]:.3f}"),
                *(f"{one.seconds:.2f} s" for one in (before, now)),
                f"{ratio:.2f}",
                f"{min(ratios):.2f} to {max(ratios):.2f}" if len(turns) > 1 else "one turn",
                f"{benchmark.target:.2f}" + ", missed" * (ratio > benchmark.target),
                f"{now.cpu_seconds / before.cpu_seconds:.2f}",
                gigabytes(now.peak_bytes),
            )
            results[name] = {"before": before.record(), "now": now.record(), "ratios": ratios}
            save(arguments.json, facts, results)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
