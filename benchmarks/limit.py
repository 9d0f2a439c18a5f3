"""How close one exact forward pass is to what numpy can do, on one core.

A transition costs at least one multiplication and one addition. The pass, gamma functions and all, is timed against
`total += left * right` over as many numbers: on arrays that fit the processor's cache, and on arrays that do not.

Example: python benchmarks/limit.py ../shared/cases/many-unknowns.yaml six-fixed
"""

import argparse
import os
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from measuring import describe, machine, print_heading, print_row

from dnamix_cli import Runner, read_case
from dnamix_cli.inference.maximum.explore import at_start
from dnamix_cli.inference.problem import Problem

LENGTHS = {"in the cache": 20_000, "from memory": 20_000_000}


def multiply_and_add(count: float, length: int) -> float:
    """Numbers a second."""
    left, right, product, total = np.random.default_rng(1).random((4, length))
    rounds, start = max(round(count / length), 1), time.perf_counter()
    for _ in range(rounds):
        total += np.multiply(left, right, out=product)
    return rounds * length / (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("hypothesis")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each, of which the quickest counts")
    arguments = parser.parse_args()
    case = read_case(arguments.case)
    problem = Problem.of(case, case.hypothesis(arguments.hypothesis))
    count = problem.compiled.needs.transitions

    def one_pass() -> float:
        start = time.perf_counter()
        at_start(problem, Runner())
        return count / (time.perf_counter() - start)

    print(describe(machine()))
    print_heading(f"{count:.3g} transitions", "millions a second", "the pass's part of that")
    ours = max(one_pass() for _ in range(arguments.repeats))
    print_row("a full pass", f"{ours / 1e6:.0f}", "")
    for name, length in LENGTHS.items():
        plain = max(multiply_and_add(count, length) for _ in range(arguments.repeats))
        print_row(f"multiply and add, {name}", f"{plain / 1e6:.0f}", f"{ours / plain:.0%}")


if __name__ == "__main__":
    main()
