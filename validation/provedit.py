"""The PROVEDIt study of docs/validation.md: the plain model and the calibrated one, on the same mixtures and people.

    python -m validation.provedit DATA OUT

It runs `dnamix calibrate` and `dnamix validate`, and writes the tables (figures.md) and a plot to OUT. It resumes.
DATA is as in `provedit_data.Study`.
"""

import argparse
import csv
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import yaml

from validation.provedit_data import DONOR, KITS, PLAIN_MODEL, THRESHOLDS, Mixture, Study, halves, mixtures
from validation.provedit_figures import MODELS, plot, read_results, tables


@dataclass(frozen=True)
class Part:
    kit: str
    half: str
    people: tuple[int, ...]
    non_donors: int
    count: int | None = None
    """So many mixtures, evenly spaced in order of name. None is all."""
    least_contribution: bool = True


PARTS = {
    "test": Part("globalfiler", "test", (2, 3), 5),
    "development": Part("globalfiler", "development", (2, 3), 1),
    "fusion6c-test": Part("fusion6c", "test", (2, 3), 5),
    "fusion6c-development": Part("fusion6c", "development", (2, 3), 3),
    "four": Part("globalfiler", "test", (4,), 1, 40),
    "five": Part("globalfiler", "test", (5,), 1, 10),
    "development-no-least": Part("globalfiler", "development", (2, 3), 1, least_contribution=False),
}


def dnamix(*arguments: object) -> int:
    """Its tables are left out, since its files hold the same."""
    return subprocess.call([sys.executable, "-m", "dnamix_cli", *map(str, arguments)], stdout=subprocess.DEVNULL)


def calibration(study: Study, out: Path) -> Path:
    """Its samples are all single-source, so no mixture of either half is among them."""
    file = out / f"{study.kit}-calibration.yaml"
    thresholds = ",".join(f"{dye}={level}" for dye, level in THRESHOLDS.items())
    options = "--profiles", study.genotypes, "--kit", KITS[study.kit], "--donor", DONOR, "--threshold", thresholds
    if not file.exists() and dnamix("calibrate", *study.single_source_files, *options, "--out", file):
        sys.exit(f"The calibration of {study.kit} failed.")
    return file


def chosen(data: Path, part: Part) -> list[Mixture]:
    half = halves(data)
    found = [m for m in mixtures(Study(data, part.kit)) if len(m.donors) in part.people and half[m.donors] == part.half]
    found.sort(key=lambda mixture: mixture.sample)
    count = min(part.count or len(found), len(found))
    return [found[index * len(found) // count] for index in range(count)]


def run(data: Path, out: Path, name: str, model: str, jobs: int | None) -> int:
    part, truth, template = PARTS[name], out / f"{name}-truth.csv", out / f"{name}-{model}.yaml"
    study, samples = Study(data, part.kit), chosen(data, part)
    with truth.open("w", newline="") as file:
        rows = [
            (m.sample, "+".join(map(study.person, m.donors)), m.nanograms, ":".join(map(str, m.ratio))) for m in samples
        ]
        # The empty group says that these are no replicates: those of one recipe were treated differently.
        csv.writer(file).writerows([("sample", "donors", "amount", "ratio", "group"), *((*row, "") for row in rows)])
    settings = dict(PLAIN_MODEL)
    if model == "calibrated":
        del settings["drop_in"]
        lab = yaml.safe_load(calibration(study, out).read_text())
        settings["calibration"] = lab if part.least_contribution else lab | {"least_contribution": 0}
    case = {"frequencies": str(study.frequencies), "kit": KITS[part.kit], "model": settings}
    template.write_text(yaml.safe_dump(case | {"traces": {"stain": {"threshold": THRESHOLDS}}}))
    return dnamix(
        "validate",
        *sorted({mixture.file for mixture in samples}),
        *("--profiles", study.genotypes, "--truth", truth, "--template", template, "--out", out / f"{name}-{model}"),
        *("--non-donors", part.non_donors),
        *["--deconvolve"] * (name == "test"),
        *["--jobs", jobs] * bool(jobs),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--only", nargs="*", choices=PARTS, default=PARTS, help="run these parts (default: all)")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    codes = []
    for name in options.only:
        for model in MODELS if PARTS[name].least_contribution else ["calibrated"]:
            print(f"{name}, {model} model", file=sys.stderr)
            codes.append(run(options.data, options.out, name, model, options.jobs))
    results = read_results(options.out, PARTS)
    (options.out / "figures.md").write_text(tables(results))
    if (test := results[results.part == "test"]).model.nunique() == len(MODELS):
        (options.out / "provedit.png").write_bytes(plot(test))
    return max(codes, default=0)


if __name__ == "__main__":
    sys.exit(main())
