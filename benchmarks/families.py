"""What a family costs, as a ratio to the same number of unrelated unknowns.

For each family it counts the transitions of one exact pass, and takes the CPU time of a whole fit, in a fresh process
and without start-up. Exits with 1 if a trio or two siblings cost over five times as much as strangers.

Example: python benchmarks/families.py sample_cases/three-person.yaml --relative suspect
"""

import argparse
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from measuring import describe, machine, print_heading, print_row

from dnamix_cli import Hypothesis, Runner, fit, read_case
from dnamix_cli.analysis.plan import plan

LIMIT = 5
HELD_TO_IT = ("two siblings", "two siblings of a typed person", "trio", "two siblings and a stranger")


def families(relative: str) -> dict[str, Hypothesis]:
    def family(unknowns: int, **pedigree: tuple[str, str]) -> Hypothesis:
        untyped = sorted({name for parents in pedigree.values() for name in parents if name.islower()} - {relative})
        return Hypothesis("H", unknowns=unknowns, pedigree=pedigree, untyped=tuple(untyped))

    couple = ("p", "q")
    return {
        "two siblings": family(2, U1=couple, U2=couple),
        "two siblings of a typed person": family(2, U1=couple, U2=couple, **{relative: couple}),
        "two cousins": family(2, a=couple, b=couple, U1=("a", "c"), U2=("b", "d")),
        "trio": family(3, U3=("U1", "U2")),
        "two siblings and a stranger": family(3, U1=couple, U2=couple),
        "three siblings": family(3, U1=couple, U2=couple, U3=couple),
        "parents and two children": family(4, U3=("U1", "U2"), U4=("U1", "U2")),
        "four siblings": family(4, U1=couple, U2=couple, U3=couple, U4=couple),
    }


def _measure(path: Path, hypothesis: Hypothesis) -> tuple[float, float]:
    case, runner = read_case(path), Runner(jobs=1)
    start = time.process_time()
    fit(case, hypothesis, runner=runner)
    seconds = time.process_time() - start
    return plan(case, hypothesis, runner=runner).transitions, seconds


def measure(path: Path, hypothesis: Hypothesis, repeats: int) -> tuple[float, float]:
    """The transitions, and the least of several times."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        return min(pool.map(_measure, [path] * repeats, [hypothesis] * repeats))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--relative", default="suspect", help="the profile that is a typed sibling")
    parser.add_argument("--most", type=int, default=4, help="the most unknowns")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print(describe(machine()))
    print_heading("family", "transitions", "ratio", "CPU s", "ratio")
    strangers: dict[int, tuple[float, float]] = {}
    missed = False
    for name, hypothesis in families(options.relative).items():
        if (count := hypothesis.unknowns) > options.most:
            continue
        if count not in strangers:
            strangers[count] = measure(options.case, Hypothesis("H", unknowns=count), options.repeats)
            print_row(f"{count} strangers", f"{strangers[count][0]:,.0f}", 1, f"{strangers[count][1]:.2f}", 1)
        transitions, seconds = measure(options.case, hypothesis, options.repeats)
        ratios = transitions / strangers[count][0], seconds / strangers[count][1]
        print_row(name, f"{transitions:,.0f}", f"{ratios[0]:.2g}", f"{seconds:.2f}", f"{ratios[1]:.2g}")
        missed |= name in HELD_TO_IT and max(ratios) > LIMIT
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
