"""The PROVEDIt study of docs/method/validation.md. Each run resumes, and all runs have the same samples and people.

    python -m validation.provedit DATA OUT --run adaptive
    python -m validation.provedit DATA OUT --run casework --python OTHER/bin/python
    python -m validation.provedit DATA OUT

`--run` calibrates, and fits a preset with and without the calibration. It uses this checkout, or the release that
another Python has installed. Without `--run`, the tables (figures.md) and the plot are made from all the runs in OUT.
DATA is as in `provedit_data.Study`.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from validation.provedit_data import CALIBRATION_DONOR, HALVES, KITS, THRESHOLDS, Study
from validation.provedit_design import PARTS, samples

HERE = Path(__file__).resolve().parent


def python(other: Path | None, *arguments: object) -> None:
    environment = os.environ | {"PYTHONPATH": "" if other else str(HERE.parent), "OPENBLAS_NUM_THREADS": "1"}
    command = [other or sys.executable, "-P", *arguments]
    if code := subprocess.call(list(map(str, command)), env=environment, stdout=subprocess.DEVNULL):
        sys.exit(code)


def calibration(study: Study, folder: Path, other: Path | None) -> Path:
    file = folder / f"{study.kit}-calibration.yaml"
    if not file.exists():
        python(
            other,
            *("-m", "dnamix_cli", "calibrate", *study.single_source_files, "--profiles", study.genotypes),
            *("--kit", KITS[study.kit], "--donor", CALIBRATION_DONOR, "--out", file),
            *("--threshold", ",".join(f"{dye}={level}" for dye, level in THRESHOLDS.items())),
        )
    return file


def run(options: argparse.Namespace) -> None:
    folder = options.out.resolve() / (options.name or options.run)
    folder.mkdir(parents=True, exist_ok=True)
    for name in options.only:
        part = PARTS[name]
        chosen = list(samples(options.data, part, options.half, options.scale))
        for kind in options.models:
            print(f"{name}, {kind}", file=sys.stderr)
            model = {"preset": options.run, "theta": 0}
            if kind == "calibrated":
                model["calibration"] = str(calibration(Study(options.data, part.kit), folder, options.python))
            tasks = folder / f"{options.run}-{kind}-tasks.json"
            tasks.write_text(json.dumps([sample.document(model) for sample in chosen]))
            python(options.python, HERE / "provedit_fits.py", tasks, folder / f"{options.run}-{kind}.jsonl")


def main() -> None:
    models = "uncalibrated", "calibrated"
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--run", metavar="PRESET")
    parser.add_argument("--python", type=Path, help="one with another release installed (default: this checkout)")
    parser.add_argument("--name", help="of the run's folder in OUT (default: the preset)")
    parser.add_argument("--half", choices=HALVES, default="test", help="tune only on the development half")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="these parts (default: all)")
    parser.add_argument("--models", nargs="+", choices=models, default=models)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of samples; 100 takes them all")
    options = parser.parse_args()
    if options.run:
        run(options)
    else:
        from validation.provedit_figures import write_figures

        write_figures(options.data, options.out, options.half, options.scale)


if __name__ == "__main__":
    main()
