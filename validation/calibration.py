"""Whether `calibrate` recovers the variances of samples that were simulated from the manual's formulas.

python -m validation.calibration [--simulations 12] [--samples 80]
"""

import argparse

import numpy as np

from dnamix_cli.analysis.study.calibrate import calibrate
from dnamix_cli.readers.casefile.kits import named_kit
from tests.helpers.single_sources import THRESHOLD, adaptive_samples, gamma_samples

VARIANCES = {"allele_variance": 30, "stutter_variance": 4}
MODELS = {
    "gamma": (gamma_samples, VARIANCES),
    "adaptive": (adaptive_samples, VARIANCES | {"sigma": 0.1, "stutter_sigma": 0.1, "effect_spread": 0.2}),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--simulations", type=int, default=12)
    parser.add_argument("--samples", type=int, default=80)
    options, kit = parser.parse_args(), named_kit("GlobalFiler")
    print("| model | parameter | mean error | its standard error |\n|---|---|---|---|")
    for model, (draw, truths) in MODELS.items():
        labs = [
            calibrate(draw(options.samples, seed), kit, THRESHOLD).calibration for seed in range(options.simulations)
        ]
        for name, truth in truths.items():
            errors = np.array([getattr(lab.adaptive if model == "adaptive" else lab, name) for lab in labs]) / truth - 1
            print(f"| {model} | `{name}` | {errors.mean():+.1%} | {errors.std(ddof=1) / len(errors) ** 0.5:.1%} |")


if __name__ == "__main__":
    main()
