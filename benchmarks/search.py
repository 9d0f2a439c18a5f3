"""Times `dnamix search` on a simulated database, reading included. Exits with 1 if a target is missed.

The mixture is the three-person sample case with all three contributors unknown. The database has the two donors whose
profiles are known among random people, some of them partial, with three alleles, or with an allele new to the table.

Example: python benchmarks/search.py --profiles 1000000 --unseen-alleles separate
"""

import argparse
import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from measuring import CommandFailed, describe, dnamix, gigabytes, machine, measure_once, print_heading, print_row, save

from dnamix_cli import Case, Hypothesis, read_case
from dnamix_cli.case.alleles import allele_order, shifted
from dnamix_cli.output.writers.casefile import case_yaml

SAMPLE = Path(__file__).resolve().parent.parent / "sample_cases" / "three-person.yaml"
DONORS = ("victim", "suspect")
SECONDS, BYTES = 60, 2e9
UNTYPED, THIRD_ALLELE, OFF_TABLE = 0.02, 2e-5, 1e-4
"""The chance of each, at a marker of a profile."""
ROWS = 50_000


def random_cells(case: Case, marker: str, count: int, generator: np.random.Generator) -> list[str]:
    """The three allele columns of a marker, for `count` people."""
    table = sorted(case.frequencies[marker], key=allele_order)
    beyond = [name for name in (shifted(table[0], -1), shifted(table[-1], 1), shifted(table[-1], 2)) if name]
    chances = np.array([*map(case.frequencies[marker].get, table), *[OFF_TABLE / 6] * len(beyond)])
    names = np.array(table + beyond, object)
    genes = generator.choice(len(names), (3, count), p=chances / chances.sum())
    three = (generator.random(count) < THIRD_ALLELE) & (np.diff(np.sort(genes, axis=0), axis=0) > 0).all(axis=0)
    cells = names[genes[0]] + "," + names[genes[1]] + "," + np.where(three, names[genes[2]], "")
    return np.where(generator.random(count) < UNTYPED, ",,", cells).tolist()


def write_database(case: Case, path: Path, count: int) -> None:
    generator = np.random.default_rng(1)
    with path.open("w", encoding="utf-8") as file:
        print("Sample Name", *(f"{marker} {gene}" for marker in case.markers for gene in (1, 2, 3)), sep=",", file=file)
        for start in range(len(DONORS), count, ROWS):
            names = [f"P{number:07}" for number in range(start, min(start + ROWS, count))]
            columns = [random_cells(case, marker, len(names), generator) for marker in case.markers]
            file.writelines(",".join(row) + "\n" for row in zip(names, *columns, strict=True))
        for donor in DONORS:
            print(donor, *(",".join(case.profiles[donor][marker]) + "," for marker in case.markers), sep=",", file=file)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--profiles", type=int, default=1_000_000, help="the size of the database")
    parser.add_argument("--unseen-alleles", choices=["pooled", "separate"], default="pooled", help="the model's option")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the measurements here")
    arguments, facts, sample = parser.parse_args(), machine(), read_case(SAMPLE)
    settings = replace(sample.settings, unseen_alleles=arguments.unseen_alleles)
    case = replace(sample, profiles={}, hypotheses={"Hd": Hypothesis("Hd", unknowns=3)}, settings=settings)
    with tempfile.TemporaryDirectory() as scratch:
        case_file, database = Path(scratch, "case.yaml"), Path(scratch, "database.csv")
        case_file.write_text(case_yaml(case), encoding="utf-8")
        write_database(sample, database, arguments.profiles)
        try:
            measured = measure_once(dnamix("search", case_file, database))
        except CommandFailed as error:
            sys.exit(f"FAILED: {error}")
    found = json.loads(measured.output)
    checks = {
        "time": measured.seconds <= SECONDS,
        "memory": measured.peak_bytes <= BYTES,
        "the donors first": {candidate["name"] for candidate in found["candidates"][:2]} == set(DONORS),
    }
    missed = [name for name, met in checks.items() if not met]
    result = f"MISSED: {', '.join(missed)}" if missed else "met"
    print(describe(facts))
    print_heading("profiles", "markers", "unseen alleles", "time", "processor time", "peak memory", "target", "result")
    print_row(
        f"{found['searched']:,}",
        len(case.markers),
        arguments.unseen_alleles,
        f"{measured.seconds:.1f} s",
        f"{measured.cpu_seconds:.1f} s",
        gigabytes(measured.peak_bytes),
        f"{SECONDS} s, {gigabytes(BYTES)}",
        result,
    )
    save(arguments.json, facts, {"profiles": found["searched"], **measured.record(), "result": result})
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
