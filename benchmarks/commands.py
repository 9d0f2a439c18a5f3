"""Times whole dnamix commands, start-up included, against their targets. Exits with 1 if one fails or is missed.

Example: python benchmarks/commands.py ../shared/cases --only mc15-lr four-person-lr
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measuring import (
    CommandFailed,
    Measurement,
    describe,
    dnamix,
    gigabytes,
    machine,
    measure,
    print_heading,
    print_row,
    save,
)


@dataclass(frozen=True)
class Benchmark:
    command: str
    """The case file comes second. DIR stands for a scratch folder."""
    seconds: float | None = None
    gigabytes: float | None = None
    twice: str | None = None
    """The benchmark whose time, doubled, is this one's target."""
    slow: bool = False


BENCHMARKS = {
    "mc15-lr": Benchmark("lr mc15.yaml", 1.5),
    "mc15-diagnose": Benchmark("diagnose mc15.yaml --out DIR", 5),
    "mc15-four-unknowns": Benchmark("fit many-unknowns.yaml -H four", 3),
    "three-person-lr": Benchmark("lr three-person.yaml", 2),
    # The target proper is 1/500 of EuroForMix's time on the same machine, which peers.py measures.
    "four-person-lr": Benchmark("lr four-person.yaml", 3, 0.5),
    "four-person-fit": Benchmark("fit four-person.yaml -H Hd"),
    "four-person-deconvolve": Benchmark("deconvolve four-person.yaml -H Hd", twice="four-person-fit"),
    "four-person-diagnose": Benchmark("diagnose four-person.yaml --out DIR", 30),
    "five-person-lr": Benchmark("lr five-person.yaml", 30, 2, slow=True),
    "mc15-six-unknowns": Benchmark("fit many-unknowns.yaml -H six", 60, 2, slow=True),
    "mc15-eight-unknowns": Benchmark("fit many-unknowns.yaml -H eight-fixed", 300, 8, slow=True),
    "six-person-lr": Benchmark("lr four-person.yaml --hp Hp6 --hd Hd6", 600, 8, slow=True),
}


def run(benchmark: Benchmark, cases: Path, repeats: int) -> Measurement:
    verb, case, *options = benchmark.command.split()
    with tempfile.TemporaryDirectory() as scratch:
        return measure(dnamix(verb, cases / case, *(scratch if word == "DIR" else word for word in options)), repeats)


def verdict(measured: Measurement, seconds: float | None, memory: float | None) -> str:
    missed = ["time"] if seconds is not None and measured.seconds > seconds else []
    missed += ["memory"] if memory is not None and measured.peak_bytes > memory * 1e9 else []
    if missed:
        return f"MISSED: {' and '.join(missed)}"
    return "no target" if seconds is None and memory is None else "met"


def main() -> int:
    listing = "\n".join(f"  {name:24}{b.command}{' (slow)' if b.slow else ''}" for name, b in BENCHMARKS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"benchmarks:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", type=Path, help="the folder of reference cases")
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, metavar="NAME", help="run these (default: all)")
    parser.add_argument("--quick", action="store_true", help="leave out the slow ones")
    parser.add_argument("--repeats", type=int, default=5, help="runs of a short command, of which the median counts")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the measurements here")
    arguments = parser.parse_args()
    if not arguments.cases.is_dir():
        parser.error(f"{arguments.cases} is not a folder. Give the one that holds mc15.yaml and the other cases.")
    wanted = {name for name in arguments.only or BENCHMARKS if not (arguments.quick and BENCHMARKS[name].slow)}
    wanted |= {base for name in wanted if (base := BENCHMARKS[name].twice)}

    facts = machine()
    print(describe(facts))
    print_heading("command", "time", "processor time", "peak memory", "runs", "target", "result")
    results: dict[str, dict[str, Any]] = {}
    for name, benchmark in ((name, benchmark) for name, benchmark in BENCHMARKS.items() if name in wanted):
        result = results[name] = {"command": benchmark.command}
        try:
            measured = run(benchmark, arguments.cases, arguments.repeats)
        except CommandFailed as error:
            result["result"] = f"FAILED: {error}"
            print_row(f"`{benchmark.command}`", "", "", "", "", "", result["result"])
        else:
            base_seconds = results[benchmark.twice].get("seconds") if benchmark.twice else None
            seconds = 2 * base_seconds if base_seconds else benchmark.seconds
            result |= measured.record() | {"target_seconds": seconds, "target_gigabytes": benchmark.gigabytes}
            result["result"] = verdict(measured, seconds, benchmark.gigabytes)
            limits = ((seconds, "s"), (benchmark.gigabytes, "GB"))
            print_row(
                f"`{benchmark.command}`",
                f"{measured.seconds:.2f} s",
                f"{measured.cpu_seconds:.2f} s",
                gigabytes(measured.peak_bytes),
                measured.runs,
                ", ".join(f"{limit:.3g} {unit}" for limit, unit in limits if limit is not None),
                result["result"],
            )
        save(arguments.json, facts, results)
    return int(any(result["result"].startswith(("FAILED", "MISSED")) for result in results.values()))


if __name__ == "__main__":
    sys.exit(main())
