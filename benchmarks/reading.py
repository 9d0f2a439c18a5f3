"""How the time and memory of reading grow with an export, and what a large database of profiles takes.

The files are simulated. The export has 24 markers and 100 Allele/Size/Height columns, like an unfiltered GeneMapper
table; `dnamix check` reads all of it for a case with one of its samples. Exits with 1 if ten times the samples take
more than fifteen times as long.

Example: python benchmarks/reading.py --people 1000000
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path

from measuring import describe, dnamix, gigabytes, machine, measure, print_heading, print_row, save

from dnamix_cli.readers.casefile.kits import named_kit

MARKERS = list(named_kit("GlobalFiler").markers)
AUTOSOMAL = [marker for marker in MARKERS if marker not in ("AMEL", "Yindel", "DYS391")]
ALLELES = [str(repeats) for repeats in range(8, 22)]
COLUMNS, PEAKS = 100, 8
LINEAR_LIMIT = 15
READ_DATABASE = (
    "import sys; from dnamix_cli.readers.database.reading import read_database; print(len(read_database(sys.argv[1])))"
)


def write_export(folder: Path, samples: int, rng: random.Random) -> Path:
    with (folder / "export.csv").open("w") as file:
        headings = (f"{kind} {n}" for n in range(1, COLUMNS + 1) for kind in ("Allele", "Size", "Height"))
        print("Sample Name,Marker,Dye", *headings, sep=",", file=file)
        for sample in range(samples):
            for marker in MARKERS:
                peaks = (f"{a},{rng.uniform(80, 400):.2f},{rng.randint(5, 5000)}" for a in rng.sample(ALLELES, PEAKS))
                print(f"sample-{sample}", marker, "B", *peaks, "," * (3 * (COLUMNS - PEAKS) - 1), sep=",", file=file)
    table = ", ".join(f"{allele}: {1 / len(ALLELES)}" for allele in ALLELES)
    (folder / "case.yaml").write_text(
        f"frequencies: {{TH01: {{{table}}}}}\n"
        "traces: {stain: {file: export.csv, sample: sample-0, threshold: 50}}\n"
        "hypotheses: {H: {unknowns: 4}}\n"
    )
    return folder / "export.csv"


def write_database(path: Path, people: int, rng: random.Random, *, wide: bool) -> None:
    genotypes = [f"{first},{second}" for first in ALLELES for second in ALLELES]
    with path.open("w") as file:
        header = ",".join(f"{m}_1,{m}_2" for m in AUTOSOMAL) if wide else "Marker,Allele 1,Allele 2"
        file.write(f"Sample Name,{header}\n")
        for person in range(people):
            name, profile = f"person-{person:07}", rng.choices(genotypes, k=len(AUTOSOMAL))
            if wide:
                file.write(f"{name},{','.join(profile)}\n")
            else:
                file.write(
                    "".join([f"{name},{m},{genotype}\n" for m, genotype in zip(AUTOSOMAL, profile, strict=True)])
                )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--people", type=int, default=1_000_000, help="in the database; 0 leaves it out")
    parser.add_argument("--repeats", type=int, default=1, help="runs of each short command")
    parser.add_argument("--json", type=Path, help="where to save the measurements")
    options = parser.parse_args()
    facts, rng, results = machine(), random.Random(1), {}
    print(describe(facts))
    print_heading("file", "size", "time", "processor time", "peak memory")

    def record(label: str, path: Path, command: list[str]) -> float:
        run = measure(command, options.repeats)
        results[label] = run.record()
        times = (f"{seconds:.1f} s" for seconds in (run.seconds, run.cpu_seconds))
        print_row(label, f"{path.stat().st_size / 1e6:.0f} MB", *times, gigabytes(run.peak_bytes))
        return run.cpu_seconds

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        few, many = (
            record(f"export of {n:,} samples", write_export(folder, n, rng), dnamix("check", folder / "case.yaml"))
            for n in (1_000, 10_000)
        )
        for layout, wide in (("a row each", True), ("a row for each marker", False)) if options.people else ():
            write_database(path := folder / "database.csv", options.people, rng, wide=wide)
            record(f"{options.people:,} profiles, {layout}", path, [sys.executable, "-c", READ_DATABASE, str(path)])
    save(options.json, facts, results)
    return int(many > LINEAR_LIMIT * few)


if __name__ == "__main__":
    sys.exit(main())
