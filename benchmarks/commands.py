"""Times whole dnamix commands, start-up included, against their targets. Exits with 1 if one fails or is missed.

Example: python benchmarks/commands.py ../shared/cases --only mc15-lr four-person-lr
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml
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

from dnamix_cli import Case, Hypothesis, fit, parse_case
from dnamix_cli.output.writers.casefile import case_yaml


@dataclass(frozen=True)
class Benchmark:
    command: str
    """The case file comes second. DIR stands for a scratch folder."""
    seconds: float | None = None
    gigabytes: float | None = None
    base: tuple[str, float] | None = None
    """Another benchmark, and the multiple of its time that is this one's target."""
    slow: bool = False
    adaptive: bool = False
    """The case gets that preset, and `more_people`."""


def _with_integral(name: str, plain: Benchmark) -> dict[str, Benchmark]:
    integrated = replace(plain, command=f"{plain.command} --method integrated", seconds=None, base=(name, 3))
    return {name: plain, f"{name}-integrated": integrated}


SIX = "lr four-person.yaml --hp Hp6 --hd Hd6"
BENCHMARKS = {
    **_with_integral("mc15-lr", Benchmark("lr mc15.yaml", 1.5)),
    "mc15-diagnose": Benchmark("diagnose mc15.yaml --out DIR", 5),
    "mc15-four-unknowns": Benchmark("fit many-unknowns.yaml -H four", 3),
    **_with_integral("three-person-lr", Benchmark("lr three-person.yaml", 2)),
    # The target proper is a part of EuroForMix's time on the same machine, which peers.py measures.
    **_with_integral("four-person-lr", Benchmark("lr four-person.yaml", 3, 0.5)),
    "four-person-fit": Benchmark("fit four-person.yaml -H Hd"),
    "four-person-deconvolve": Benchmark("deconvolve four-person.yaml -H Hd", base=("four-person-fit", 2)),
    "four-person-diagnose": Benchmark("diagnose four-person.yaml --out DIR", 30),
    **_with_integral("five-person-lr", Benchmark("lr five-person.yaml", 30, 2, slow=True)),
    "mc15-six-unknowns": Benchmark("fit many-unknowns.yaml -H six", 60, 2, slow=True),
    "mc15-eight-unknowns": Benchmark("fit many-unknowns.yaml -H eight-fixed", 300, 8, slow=True),
    **_with_integral("six-person-lr", Benchmark(SIX, 600, 8, slow=True)),
    **_with_integral("adaptive-three", Benchmark("lr three-person.yaml", adaptive=True)),
    **_with_integral("adaptive-four", Benchmark("lr four-person.yaml", 2, adaptive=True)),
    **_with_integral("adaptive-six", Benchmark(SIX, 10, slow=True, adaptive=True)),
    "adaptive-eight": Benchmark("lr four-person.yaml --hp Hp8 --hd Hd8", 300, 4, slow=True, adaptive=True),
    "adaptive-ten": Benchmark("fit four-person.yaml -H ten-fixed", 180, slow=True, adaptive=True),
}


def more_people(case: Case) -> dict[str, Hypothesis]:
    """The first two hypotheses with eight people, and ten unknowns with unequal shares and all else fixed."""
    pair = [replace(h, name=f"{h.name}8", unknowns=8 - len(h.known)) for h in list(case.hypotheses.values())[:2]]
    shares = {f"U{n}": (11 - n) / 55 for n in range(1, 11)}
    (trace, given), *_ = fit(case, Hypothesis("three", unknowns=3)).pinned(case).fixed.items()
    ten = Hypothesis("ten-fixed", unknowns=10, fixed={trace: replace(given, phi=shares)})
    return {h.name: h for h in (*pair, ten)}


def as_adaptive(path: Path, scratch: Path) -> Path:
    case = parse_case(yaml.safe_load(path.read_text()) | {"model": {"preset": "adaptive"}}, folder=path.parent)
    written = scratch / path.name
    written.write_text(case_yaml(replace(case, hypotheses={**case.hypotheses, **more_people(case)})))
    return written


def run(benchmark: Benchmark, cases: Path, repeats: int) -> Measurement:
    verb, case, *options = benchmark.command.split()
    with tempfile.TemporaryDirectory() as scratch:
        path = as_adaptive(cases / case, Path(scratch)) if benchmark.adaptive else cases / case
        return measure(dnamix(verb, path, *(scratch if word == "DIR" else word for word in options)), repeats)


def verdict(measured: Measurement, seconds: float | None, memory: float | None) -> str:
    missed = ["time"] if seconds is not None and measured.seconds > seconds else []
    missed += ["memory"] if memory is not None and measured.peak_bytes > memory * 1e9 else []
    if missed:
        return f"MISSED: {' and '.join(missed)}"
    return "no target" if seconds is None and memory is None else "met"


def main() -> int:
    listing = "\n".join(f"  {name:28}{b.command}{' (slow)' if b.slow else ''}" for name, b in BENCHMARKS.items())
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
    wanted |= {base[0] for name in wanted if (base := BENCHMARKS[name].base)}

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
            base, multiple = benchmark.base or ("", 0)
            seconds = multiple * results.get(base, {}).get("seconds", 0) or benchmark.seconds
            result |= measured.record() | {"target_seconds": seconds, "target_gigabytes": benchmark.gigabytes}
            result["result"] = verdict(measured, seconds, benchmark.gigabytes)
            limits = ((seconds, "s"), (benchmark.gigabytes, "GB"))
            print_row(
                f"`{benchmark.command}`" + ", adaptive" * benchmark.adaptive,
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
