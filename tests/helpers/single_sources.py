"""Single-source samples of a made-up laboratory, simulated from the manual's formulas and not by the product."""

import csv

import numpy as np

from dnamix_cli.case.calibration import SingleSource
from dnamix_cli.model.heights.expectations import TAIL
from tests.helpers.stains import MARKERS, people

BALANCE = dict(zip(MARKERS, np.exp(np.linspace(-0.3, 0.3, len(MARKERS)))[[0, 9, 1, 8, 2, 7, 3, 6, 4, 5]], strict=True))
THRESHOLD = dict.fromkeys(MARKERS, 30)


def true_stutter(allele):
    return 0.03 + 0.01 * (int(allele) - 9)


def height(generator, mean, variance, tail=1.0):
    """With a stray signal of mean 40 at 2% of the positions."""
    if generator.random() < 0.02:
        mean, variance = mean + 40, tail * variance + 40**2
    drawn = round(generator.gamma(mean**2 / variance, variance / mean)) if mean else 0
    return drawn * (drawn >= 30)


def _samples(count, seed, marker_peaks):
    generator, samples = np.random.default_rng(seed), []
    for name, profile in people(seed, count).items():
        mu, draw = 10 ** generator.uniform(2.3, 3.7), generator.normal()
        peaks = {m: marker_peaks(generator, mu * BALANCE[m], genes, draw) for m, genes in profile.items()}
        peaks = {m: {str(place): z for place, z in found.items() if z} for m, found in peaks.items()}
        genes = {m: tuple(sorted(g, key=int)) for m, g in profile.items()}
        samples.append(SingleSource(f"run_0{name[1:]}_a", peaks, genes, name[1:]))
    return samples


def gamma_samples(count, seed=1, sigma_spread=0.0):
    """Allele variance 30, stutter variance 4, and a median sigma of 0.1."""

    def marker_peaks(generator, mu, genes, draw):
        peaks, sigma = {}, 0.1 * np.exp(sigma_spread * draw)
        for place in range(8, 18):
            rates = {0: 0.99 - true_stutter(place), 1: true_stutter(place + 1), -1: 0.01}
            own, back, forward = (mu * genes.count(str(place + step)) * rate for step, rate in rates.items())
            mean = own + back + forward
            peaks[place] = height(generator, mean, 30 * own + 4 * (back + forward) + (sigma * mean) ** 2)
        return peaks

    return _samples(count, seed, marker_peaks)


def adaptive_samples(count, seed=1, filtered=0.0):
    """Allele variance 30, sigma 0.1, stutter variance 4, stutter sigma 0.1, and effects with a spread of 0.2.

    A peak under twice its stutter is removed with the probability `filtered`. There is only back stutter.
    """

    def marker_peaks(generator, mu, genes, _):
        peaks, effect = {18: 0}, np.exp(generator.normal(0, 0.2))
        for place in range(17, 7, -1):
            own, stutter = mu * effect * genes.count(str(place)), true_stutter(place + 1) * peaks[place + 1]
            variance = 30 * own + 4 * stutter + 0.01 * (own**2 + stutter**2)
            drawn = height(generator, own + stutter, variance, TAIL)
            peaks[place] = 0 if generator.random() < filtered and drawn < 2 * stutter else drawn
        return peaks

    return _samples(count, seed, marker_peaks)


def write_laboratory_files(folder, samples):
    with open(folder / "singles.csv", "w", newline="") as peaks, open(folder / "donors.csv", "w", newline="") as donors:
        csv.writer(peaks).writerow(["Sample", "Marker", "Allele", "Height"])
        csv.writer(donors).writerow(["Sample", "Marker", "Allele 1", "Allele 2"])
        for sample in samples:
            for marker, genes in sample.profile.items():
                csv.writer(peaks).writerows((sample.name, marker, a, z) for a, z in sample.peaks[marker].items())
                csv.writer(donors).writerow([sample.donor, marker, *genes])
    return "calibrate", folder / "singles.csv", "--profiles", folder / "donors.csv", "--kit", "GlobalFiler"
