"""Does the default fit find the highest maximum?

    python -m validation.global_maximum DATA [--cases 200] [--starts 50] [--first 0] [--preset adaptive]

Half of the cases are PROVEDIt mixtures and half are simulated, of two to four people, with known people and relatives.
Each default fit is compared with the best of many climbs from random starts, and with the fit for one unknown fewer.
DATA is as in `provedit_data.Study`.
"""

import argparse
import json
import os
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from dnamix_cli import Case, Hypothesis, Relation, Runner, fit, parse_case
from dnamix_cli.case import RELATIONSHIPS
from dnamix_cli.inference.maximum.explore import best_of, explore
from dnamix_cli.inference.maximum.starts import rough_values
from dnamix_cli.inference.problem import Problem
from dnamix_cli.model.parameters import BETA, ETA, XI, XI_FORWARD
from dnamix_cli.readers.labfiles.labfile import read_lab_file
from validation.provedit_data import PLAIN_MODEL, Study, halves, mixtures

TOLERANCE = 0.01
STRANGER = "stranger"


def _hypothesis(people: int, donors: list[str], random: np.random.Generator) -> Hypothesis:
    """All unknown; with a donor; with a stranger; with a relative of a donor; or with a donor and a relative."""
    first, second = (str(name) for name in random.permutation(donors)[:2])
    kind = str(random.choice(["sibling", "parent", "half-sibling"]))
    relative = {"U1": Relation(first, RELATIONSHIPS[kind], kind)}
    known, related = [((), {}), ((first,), {}), ((STRANGER,), {}), ((), relative), ((second,), relative)][
        random.integers(5)
    ]
    return Hypothesis("H", known, people - len(known), related)


def _genotypes(frequencies: dict, random: np.random.Generator) -> dict[str, tuple[str, ...]]:
    def draw(table: dict) -> tuple[str, ...]:
        chances = np.array(list(table.values()))
        return tuple(sorted(map(str, random.choice(list(table), 2, p=chances / chances.sum())), key=float))

    return {marker: draw(table) for marker, table in frequencies.items()}


def _simulated(study: Study, people: int, random: np.random.Generator) -> Case:
    """Two of the donors are siblings in a third of the cases, and the shares are nearly equal in another third."""
    table = read_lab_file(study.frequencies).frequencies["default"]
    table = {marker: table[marker] for marker in table if marker not in ("Penta D", "Penta E", "D6S1043")}
    donors = [_genotypes(table, random) for _ in range(people)]
    if random.random() < 1 / 3:
        donors[1] = {m: [donors[random.integers(2)][m][gene] for gene in (0, 1)] for m in table}
    shares = random.dirichlet([30.0 if random.random() < 1 / 3 else 1.5] * people)
    mu, sigma, beta = 10 ** random.uniform(2.2, 3.7), random.uniform(0.12, 0.4), random.uniform(0.5, 1)
    document = {
        "frequencies": table,
        "kit": "GlobalFiler",
        "profiles": {f"P{number}": donor for number, donor in enumerate(donors)},
        "traces": {"stain": {"threshold": 50, "peaks": {marker: {} for marker in table}}},
        "model": {**PLAIN_MODEL, "theta": 0.01},
        "hypotheses": {"H": {"unknowns": 1}},
    }
    kit = parse_case(document).kit
    for marker, peaks in document["traces"]["stain"]["peaks"].items():
        shapes: dict[str, float] = {}
        for donor, share in zip(donors, shares, strict=True):
            for allele in donor[marker]:
                amount = share * beta ** ((kit.markers[marker].size(allele) - 125) / 100) / sigma**2
                for shift, part in ((0, 0.91), (-1, 0.08), (1, 0.01)):
                    place = f"{float(allele) + shift:g}"
                    shapes[place] = shapes.get(place, 0) + amount * part
        peaks.update({a: z for a, shape in shapes.items() if (z := round(random.gamma(shape, mu * sigma**2))) >= 50})
    return parse_case(document)


def make_case(data: Path, number: int, preset: str = "casework") -> tuple[Case, str]:
    random, study = np.random.default_rng(number), Study(data)
    people = (2, 3, 3, 4, 2)[number % 5]
    if number % 2:
        case = _simulated(study, people, random)
        donors, label = list(case.profiles), "simulated"
    else:
        half = halves(data)
        pool = [m for m in mixtures(study) if len(m.donors) == people and half[m.donors] == "development"]
        mixture = pool[random.integers(len(pool))]
        case = study.case(mixture, {"H": {"unknowns": 1}}, {**PLAIN_MODEL, "theta": 0.01})
        donors, label = [study.person(donor) for donor in mixture.donors], mixture.sample
    # One case in five has a person more than the trace needs.
    hypothesis = _hypothesis(people + (number % 5 == 4), donors, random)
    profiles = {**{name: case.profiles[name] for name in donors}, STRANGER: _genotypes(case.frequencies, random)}
    settings = case.settings
    if preset == "adaptive":
        settings = replace(settings, peak_model="adaptive", drop_in_probability={}, drop_in_rate={})
    return replace(case, profiles=profiles, hypotheses={"H": hypothesis}, settings=settings), label


def best_of_random_starts(case: Case, starts: int, random: np.random.Generator) -> float:
    """Every start climbs alone, to its end."""
    problem, runner, found = Problem.of(case, case.hypotheses["H"]), Runner(), []
    for _ in range(starts):
        values = rough_values(problem, sigma=random.uniform(0.1, 0.6))
        values[:, [ETA, BETA]] *= np.exp(random.normal(0, 0.2, 2))
        values[:, [XI, XI_FORWARD]] = random.uniform(0.01, 0.2), random.uniform(0.001, 0.05)
        values[:, problem.compiled.network.shares] = random.dirichlet(np.ones(len(problem.hypothesis.people)))
        found += explore(problem, [values], runner)
    return best_of(sorted(found, key=lambda climber: -climber.assured), runner).log_likelihood


def compare(starts: int, known: dict, item: tuple[int, Case, str]) -> dict:
    number, case, label = item
    hypothesis = case.hypotheses["H"]
    default = fit(case, hypothesis)
    fewer = replace(hypothesis, unknowns=hypothesis.unknowns - 1)
    reference = known.get(number) or best_of_random_starts(case, starts, np.random.default_rng([number, 1]))
    row = {
        "number": number,
        "sample": label,
        "people": len(hypothesis.people),
        "related": bool(hypothesis.related),
        "converged": default.converged,
        "default": default.log_likelihood,
        "random": reference,
        "fewer": fit(case, fewer).log_likelihood if fewer.unknowns >= len(fewer.related) else None,
    }
    print(json.dumps(row), file=sys.stderr, flush=True)
    return row


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first case's number, which is its seed")
    parser.add_argument("--starts", type=int, default=50)
    parser.add_argument("--preset", choices=("casework", "adaptive"), default="casework")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--reuse", type=Path, help="an earlier run's standard error, for its random starts' maxima")
    options = parser.parse_args()
    earlier = map(json.loads, options.reuse.read_text().splitlines()) if options.reuse else ()
    work = partial(compare, options.starts, {row["number"]: row["random"] for row in earlier})
    numbers = range(options.first, options.first + options.cases)
    with Runner(jobs=options.jobs) as runner:
        rows = runner.map(work, [(number, *make_case(options.data, number, options.preset)) for number in numbers])
    missed = [row for row in rows if row["default"] < row["random"] - TOLERANCE]
    worse = [row for row in rows if row["fewer"] is not None and row["default"] < row["fewer"] - 1e-4]
    print(f"{len(rows)} cases, {sum(row['related'] for row in rows)} with a relative")
    print(f"within {TOLERANCE} of the best of {options.starts} random starts: {len(rows) - len(missed)}")
    print(f"above it by more than that: {sum(row['default'] > row['random'] + TOLERANCE for row in rows)}")
    print(f"largest shortfall: {max(row['random'] - row['default'] for row in rows):.2g}")
    print(f"worse than with one unknown fewer: {len(worse)} of {sum(row['fewer'] is not None for row in rows)}")
    print(f"not converged: {sum(not row['converged'] for row in rows)}")
    return int(len(missed) > 0.01 * len(rows) or bool(worse))


if __name__ == "__main__":
    sys.exit(main())
