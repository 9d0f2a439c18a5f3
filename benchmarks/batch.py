"""`dnamix batch` on simulated three-person cases, with one process and with two.

python benchmarks/batch.py [--cases 100] [--json FILE]
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from measuring import describe, dnamix, gigabytes, machine, measure_once, print_heading, print_row, save

CASE = Path(__file__).resolve().parent.parent / "sample_cases" / "three-person.yaml"
TARGET = 1.7


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", type=int, default=100, help="how many cases to simulate")
    parser.add_argument("--json", type=Path, help="also save the figures here")
    options, facts = parser.parse_args(), machine()
    print(describe(facts))
    runs = {}
    with tempfile.TemporaryDirectory() as scratch:
        cases = Path(scratch, "cases")
        measure_once(dnamix("simulate", CASE, "-H", "Hp", "-n", str(options.cases), "--seed", "1", "--out", cases))
        print_heading(f"{options.cases} cases", "wall time", "processor time", "peak memory")
        for name, jobs in (("one process", "1"), ("two processes", "2"), ("resumed, all done", "2")):
            run = runs[name] = measure_once(dnamix("batch", cases, "--jobs", jobs, "--out", Path(scratch, jobs)))
            print_row(name, f"{run.seconds:.1f} s", f"{run.cpu_seconds:.1f} s", gigabytes(run.peak_bytes))
    one, *others = ([case["log10_lr"] for case in json.loads(run.output)["cases"]] for run in runs.values())
    same, gain = all(other == one for other in others), runs["one process"].seconds / runs["two processes"].seconds
    print(f"\nTwo processes are {gain:.2f} times as fast as one (target {TARGET}).")
    print("The LRs are identical." if same else "The LRs DIFFER.")
    save(options.json, facts, {"cases": options.cases, "gain": gain} | {n: run.record() for n, run in runs.items()})
    return 0 if same and gain >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
