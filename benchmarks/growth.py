"""How the time of one exact pass grows with the markers, the alleles and the unknowns.

Each case is simulated from the paper's model, and `dnamix fit` evaluates it at its true parameters. The time of a
trivial case is taken off, as start-up. Exits with 1 if a command fails, or if ten times the markers or the alleles
take more than fifteen times as long.

Example: python benchmarks/growth.py --only markers alleles
"""

import argparse
import json
import random
import sys
import tempfile
from pathlib import Path
from typing import Any

from measuring import CommandFailed, describe, dnamix, gigabytes, machine, measure, print_heading, print_row, save

RHO, ETA, XI, THRESHOLD = 30.0, 50.0, 0.08, 50
MARKERS, ALLELES = 10, 10
LINEAR_LIMIT = 15
NOISE_SECONDS = 0.1
"""A time this close to the start-up's gives no ratio worth reporting."""


def write_case(folder: Path, markers: int, alleles: int, unknowns: int, seed: int) -> Path:
    rng = random.Random(seed)
    # No two shares are equal, so that nothing can be gained from symmetry.
    phi = {f"U{n}": 2 * (unknowns + 1 - n) / (unknowns * (unknowns + 1)) for n in range(1, unknowns + 1)}
    ladder = range(5, 5 + alleles)
    frequencies, peaks = {}, {}
    for marker in (f"M{number}" for number in range(1, markers + 1)):
        weights = [rng.uniform(0.2, 1) for _ in ladder]
        frequencies[marker] = {allele: weight / sum(weights) for allele, weight in zip(ladder, weights, strict=True)}
        shapes = dict.fromkeys(ladder, 0.0)
        for share in phi.values():
            for allele in rng.choices(ladder, weights, k=2):
                shapes[allele] += RHO * share * (1 - XI)
                shapes[max(allele - 1, ladder[0])] += RHO * share * XI
        heights = {allele: round(rng.gammavariate(shape, ETA)) for allele, shape in shapes.items() if shape > 0}
        peaks[marker] = {allele: height for allele, height in heights.items() if height >= THRESHOLD}
    fixed = {"stain": {"rho": RHO, "eta": ETA, "xi": XI, "phi": phi}}
    case = {
        "name": "simulated",
        "frequencies": frequencies,
        "traces": {"stain": {"peaks": peaks, "threshold": THRESHOLD}},
        "hypotheses": {"H": {"unknowns": unknowns, "fixed": fixed}},
    }
    path = folder / f"{markers}-{alleles}-{unknowns}.yaml"
    path.write_text(json.dumps(case), encoding="utf-8")
    return path


def time_case(size: tuple[int, int, int], seed: int, repeats: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        measured = measure(dnamix("fit", write_case(Path(scratch), *size, seed)), repeats)
    if json.loads(measured.output)["hypotheses"]["H"]["impossible_markers"]:
        raise CommandFailed("a simulated case came out impossible, so its pass may have ended early")
    return dict(zip(("markers", "alleles", "unknowns"), size, strict=True)) | measured.record()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=("markers", "alleles", "unknowns"), help="the series to run")
    parser.add_argument("--unknowns", type=int, default=7, help="in the series of markers and of alleles (default 7)")
    parser.add_argument("--most-unknowns", type=int, default=8, help="where the series of unknowns ends (default 8)")
    parser.add_argument("--repeats", type=int, default=3, help="runs of a short command, of which the median counts")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the measurements here")
    arguments = parser.parse_args()
    base = (MARKERS, ALLELES, arguments.unknowns)
    series = {
        "markers": [base, (10 * MARKERS, ALLELES, arguments.unknowns)],
        "alleles": [base, (MARKERS, 10 * ALLELES, arguments.unknowns)],
        "unknowns": [(MARKERS, ALLELES, unknowns) for unknowns in range(1, arguments.most_unknowns + 1)],
    }

    facts = machine()
    print(describe(facts))
    start_up = time_case((1, 2, 1), arguments.seed, arguments.repeats)
    print(f"Start-up: {start_up['seconds']:.2f} s. Seed: {arguments.seed}.\n")
    print_heading("series", "markers", "alleles", "unknowns", "time", "less start-up", "peak memory", "growth")
    results = {"start_up": [start_up]}
    timed = {}
    linear = True
    for name in arguments.only or series:
        results[name], before = [], 0.0
        for size in series[name]:
            if size not in timed:
                timed[size] = time_case(size, arguments.seed, arguments.repeats)
            row = timed[size]
            net = max(row["seconds"] - start_up["seconds"], 0.0)
            ratio = net / before if before > NOISE_SECONDS else None
            growth = f"x{ratio:.1f}" if ratio is not None else "too short to tell" if results[name] else ""
            if ratio is not None and name != "unknowns":
                linear &= ratio <= LINEAR_LIMIT
                growth += ", linear or better" if ratio <= LINEAR_LIMIT else ", WORSE THAN LINEAR"
            print_row(name, *size, f"{row['seconds']:.2f} s", f"{net:.2f} s", gigabytes(row["peak_bytes"]), growth)
            results[name].append(row | {"net_seconds": net, "growth": ratio})
            save(arguments.json, facts, results)
            before = net
    return int(not linear)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except CommandFailed as error:
        sys.exit(f"dnamix failed: {error}")
