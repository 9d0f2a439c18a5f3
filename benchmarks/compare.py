"""Times `dnamix compare` on a simulated case, its report included. Exits with 1 if a target is missed.

Twenty traces of one to three people, at the sample cases' 21 markers, are made from twelve donors. Eight of those are
among the 200 references.

Example: python benchmarks/compare.py --preset casework
"""

import argparse
import json
import sys
import tempfile
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
from measuring import CommandFailed, describe, dnamix, gigabytes, machine, measure_once, print_heading, print_row, save

from dnamix_cli import Fixed, Hypothesis, read_case, simulate
from dnamix_cli.case.alleles import allele_order

SAMPLES = Path(__file__).resolve().parent.parent / "sample_cases"
SECONDS = 120
NUMBERS = [1] * 4 + [2] * 6 + [3] * 10
DONORS, UNTYPED, REFERENCES = 12, 4, 200
SHARES = {1: (1.0,), 2: (0.7, 0.3), 3: (0.55, 0.3, 0.15)}
ADAPTIVE = {"sigma": 0.07, "allele_variance": 40, "stutter_variance": 2, "stutter_sigma": 0.1, "drop_in_height": 15}
ADAPTIVE |= {"drop_in_factor": 1, "effect_spread": 0.2, "filter_odds": 0.01}
STRONG = 4
"""In log10 LR."""


def write_inputs(folder: Path, preset: str) -> dict[str, set[str]]:
    """The export, the references and the template. Gives the donors of each trace."""
    sample, generator = read_case(SAMPLES / "three-person.yaml"), np.random.default_rng(1)
    if preset == "adaptive":
        own = replace(sample.settings, peak_model=preset, drop_in_probability={}, drop_in_rate={})
        sample = replace(sample, settings=own)
    people: dict[str, dict[str, tuple[str, ...]]] = {f"P{n:03}": {} for n in range(REFERENCES + UNTYPED)}
    for marker in sample.markers:
        alleles = sorted(sample.frequencies[marker], key=allele_order)
        chances = np.array([sample.frequencies[marker][allele] for allele in alleles])
        for profile in people.values():
            profile[marker] = tuple(
                alleles[i] for i in sorted(generator.choice(len(alleles), 2, p=chances / chances.sum()))
            )
    truth, peaks = {}, ["Sample Name,Marker,Allele,Height"]
    for index, number in enumerate(NUMBERS):
        name, donors = f"stain-{index + 1:02}", generator.choice(list(people)[:DONORS], number, replace=False).tolist()
        mu, phi = generator.uniform(800, 3000), dict(zip(donors, SHARES[number], strict=True))
        fixed = Fixed(mu=mu, sigma=0.18, xi=0.08, xi_forward=0.01, beta=0.8, phi=phi)
        if preset == "adaptive":
            fixed = replace(fixed, **ADAPTIVE, effect={m: generator.lognormal(0, 0.2) for m in sample.markers})
        true = Hypothesis("true", tuple(donors), fixed={"stain": fixed})
        case = replace(sample, profiles={donor: people[donor] for donor in donors}, hypotheses={"true": true})
        (run,) = simulate(case, true, seed=index).cases[0].case.traces["stain"].replicates
        peaks += [f"{name},{m},{a},{z:.0f}" for m, row in run.peaks.items() for a, z in row.items()]
        truth[name] = set(donors)
    genotypes = [f"{name},{m},{a},{b}" for name in list(people)[UNTYPED:] for m, (a, b) in people[name].items()]
    (folder / "export.csv").write_text("\n".join(peaks) + "\n")
    (folder / "references.csv").write_text("\n".join(["Sample Name,Marker,Allele 1,Allele 2", *genotypes]) + "\n")
    template = {"frequencies": str(SAMPLES / "invented-frequencies.csv"), "kit": "GlobalFiler"}
    template |= {"traces": {"stain": {"threshold": 50}}, "model": {"preset": preset}}  # type: ignore[dict-item]
    (folder / "template.yaml").write_text(json.dumps(template))
    return truth


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--preset", default="casework", help="the model that makes the traces, and analyses them")
    parser.add_argument("--jobs", default="2", help="processes")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the measurements here")
    arguments, facts = parser.parse_args(), machine()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        truth = write_inputs(folder, arguments.preset)
        files = folder / "export.csv", "--profiles", folder / "references.csv", "--template", folder / "template.yaml"
        try:
            measured = measure_once(dnamix("compare", *files, "--out", folder / "out", "--jobs", arguments.jobs))
        except CommandFailed as error:
            sys.exit(f"FAILED: {error}")
    found = json.loads(measured.output)
    strong = {(m["trace"], m["person"]) for m in found["matches"] if float(m["log10_lr"]) >= STRONG}
    donors = {(m["trace"], m["person"]) for m in found["matches"] if m["person"] in truth[m["trace"]]}
    linked = {tuple(link["traces"]) for link in found["links"] if float(link["log10_lr"]) >= STRONG}
    sharing = {(one, other) for one, other in combinations(truth, 2) if truth[one] & truth[other]}
    right = sum(found["traces"][name]["contributors"] == len(people) for name, people in truth.items())
    checks = {"time": measured.seconds <= SECONDS, "no false pair": strong <= donors and linked <= sharing}
    missed = [name for name, met in checks.items() if not met]
    result = f"MISSED: {', '.join(missed)}" if missed else "met"
    print(describe(facts))
    print_heading(
        "model", "time", "processor time", "peak memory", "numbers right", "donors found", "links found", "result"
    )
    print_row(
        arguments.preset,
        f"{measured.seconds:.0f} s",
        f"{measured.cpu_seconds:.0f} s",
        gigabytes(measured.peak_bytes),
        f"{right} of {len(truth)}",
        f"{len(strong & donors)} of {len(donors)}",
        f"{len(linked & sharing)} of {len(sharing)}",
        result,
    )
    save(arguments.json, facts, {"preset": arguments.preset, **measured.record(), "result": result})
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
