"""The calibrated model, held to enumeration, and its estimation, held to simulation."""

import csv
import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from dnamix_cli import deconvolve, diagnose, fit, likelihood_ratio, parse_case, read_case
from dnamix_cli.analysis.study.calibrate import calibrate
from dnamix_cli.case import Kit
from dnamix_cli.case.calibration import Calibration, MarkerCalibration, SingleSource
from dnamix_cli.engine.propagation import Keep
from dnamix_cli.model.heights.single_source import PRIORS, SingleSourceLikelihood
from dnamix_cli.output.views.calibration import calibration_document
from dnamix_cli.output.writers.casefile import case_document
from dnamix_cli.readers.casefile.kits import named_kit
from tests.helpers import enumeration
from tests.helpers.calibrated import CalibratedTable
from tests.helpers.exact import check_gradient
from tests.helpers.generated import random_case
from tests.helpers.stains import MARKERS, document, people


def calibrated(seed):
    case, draw = random_case(seed), random.Random(seed).uniform
    markers = {
        marker: MarkerCalibration(
            draw(0.5, 2), draw(0.001, 0.3), draw(0.005, 0.02), {a: draw(0.03, 0.1) for a in ("9", "10", "12")}
        )
        for marker in case.markers
    }
    kit = case.kit or Kit("made-up", {})
    lab = Calibration(kit.name, draw(10, 50), draw(2, 10), draw(5, 50), draw(0, 0.02), markers)
    return replace(case, kit=kit, settings=replace(case.settings, calibration=lab))


@pytest.mark.parametrize("seed", range(40))
def test_the_calibrated_likelihood_equals_enumeration(seed, monkeypatch):
    case = calibrated(seed)
    monkeypatch.setattr(enumeration, "Table", CalibratedTable)
    for presence_only in (False, True):
        expected = enumeration.log_likelihoods(case, "H", presence_only=presence_only)
        assert fit(case, "H", presence_only=presence_only).markers == pytest.approx(expected, abs=1e-9)
    check_gradient(case, Keep.EVERYTHING)


@pytest.mark.parametrize("seed", range(12))
def test_calibrated_predictions_and_genotypes_equal_enumeration(seed, monkeypatch):
    case = calibrated(seed)
    monkeypatch.setattr(enumeration, "Table", CalibratedTable)
    predicted, unknowns = diagnose(case, "H", boxes=False).places, deconvolve(case, "H").contributors
    for marker in case.markers:
        places = [place for place in predicted if place.marker == marker and not place.excluded]
        presence, transforms = enumeration.presence(case, "H", marker), enumeration.transforms(case, "H", marker)
        assert [place.prequential.probability for place in places] == pytest.approx(list(presence.values()), abs=1e-9)
        found = [[split.probability for split in place.transforms] for place in places if place.transforms]
        assert np.array(found) == pytest.approx(np.array(list(transforms.values())), abs=1e-9)
        posterior = enumeration.genotype_posterior(case, "H", marker)
        for index, ranking in enumerate(unknown[marker] for unknown in unknowns.values()):
            top = sum(chance for genotypes, chance in posterior.items() if genotypes[index] == ranking[0].genotype)
            assert ranking[0].probability == pytest.approx(top, abs=1e-9)


def test_an_allele_that_is_not_listed_has_its_nearest_neighbours_stutter():
    marker = MarkerCalibration(1, 0.01, 0.01, {"8": 0.02, "9.3": 0.01, "12": 0.05})
    assert [marker.back_stutter_of(a) for a in ("5", "9", "10.3", "11", "30")] == [0.02, 0.01, 0.01, 0.05, 0.05]


BALANCE = dict(zip(MARKERS, np.exp(np.linspace(-0.3, 0.3, len(MARKERS)))[[0, 9, 1, 8, 2, 7, 3, 6, 4, 5]], strict=True))


def true_stutter(allele):
    return 0.03 + 0.01 * (int(allele) - 9)


def single_sources(count, seed=1):
    """Allele variance 30, stutter variance 4, sigma 0.1, and a stray signal of mean 40 at 2% of the positions."""
    generator, samples = np.random.default_rng(seed), []
    for name, profile in people(seed, count).items():
        mu, peaks = 10 ** generator.uniform(2.3, 3.7), {}
        for marker, genes in profile.items():
            peaks[marker] = {}
            for place in range(8, 18):
                parts = [(genes.count(str(place + step)), str(place + step)) for step in (0, 1, -1)]
                rates = 0.99 - true_stutter(parts[0][1]), true_stutter(parts[1][1]), 0.01
                own, back, forward = (mu * BALANCE[marker] * n * r for (n, _), r in zip(parts, rates, strict=True))
                mean, noise = own + back + forward, 40.0 * (generator.random() < 0.02)
                mean, variance = mean + noise, 30 * own + 4 * (back + forward) + 0.01 * mean**2 + noise**2
                if mean and (height := round(generator.gamma(mean**2 / variance, variance / mean))) >= 30:
                    peaks[marker][str(place)] = height
        samples.append(
            SingleSource(f"run_0{name[1:]}_a", peaks, {m: tuple(sorted(g, key=int)) for m, g in profile.items()})
        )
    return samples


def test_the_gradient_of_the_calibration_equals_finite_differences():
    likelihood = SingleSourceLikelihood(single_sources(4), named_kit("GlobalFiler"), dict.fromkeys(MARKERS, 30), 3000)
    generator = np.random.default_rng(0)
    point = likelihood.start() + generator.normal(0, 0.1, len(likelihood.start()))
    for name in likelihood.sizes:
        step = np.zeros_like(point)
        likelihood.named(step)[name][:] = generator.normal(0, 1e-6, likelihood.sizes[name])
        expected = (likelihood(point + step)[0] - likelihood(point - step)[0]) / 2
        assert likelihood(point)[1] @ step == pytest.approx(expected, rel=1e-4, abs=1e-10), name


def write_laboratory_files(folder, samples):
    with open(folder / "singles.csv", "w", newline="") as peaks, open(folder / "donors.csv", "w", newline="") as donors:
        csv.writer(peaks).writerow(["Sample", "Marker", "Allele", "Height"])
        csv.writer(donors).writerow(["Sample", "Marker", "Allele 1", "Allele 2"])
        for sample in samples:
            for marker, genes in sample.profile.items():
                csv.writer(peaks).writerows((sample.name, marker, a, z) for a, z in sample.peaks[marker].items())
                csv.writer(donors).writerow([int(sample.name.split("_")[1]), marker, *genes])
    return "calibrate", folder / "singles.csv", "--profiles", folder / "donors.csv", "--kit", "GlobalFiler"


def mixture(folder, **changes):
    hypotheses = {
        "Hp": {"known": ["P2"], "unknowns": 1},
        "Hd": {"unknowns": 2},
        "stranger": {"known": ["P1", "P2", "P3"]},
    }
    given = document(0, [0.8, 0.2], hypotheses, {"calibration": "lab.yaml", "forward_stutter": True})
    given = {key: value for key, value in (given | {"kit": "GlobalFiler"} | changes).items() if value}
    (folder / "case.yaml").write_text(json.dumps(given))
    return folder / "case.yaml"


def test_calibrate_recovers_the_truth_and_a_case_uses_its_file(dnamix, tmp_path):
    samples = single_sources(80)
    samples[0] = replace(samples[0], peaks=samples[1].peaks)
    arguments = write_laboratory_files(tmp_path, samples)
    outcome = dnamix(
        *arguments, "--donor", "_([0-9]+)_", "--threshold", 30, "--out", tmp_path / "lab.yaml", "--format", "json"
    )
    assert len(outcome.json["samples"]) == 79 and "run_01_a" in outcome.err
    assert (tmp_path / "lab.pdf").read_bytes().startswith(b"%PDF")
    case = read_case(mixture(tmp_path))
    lab = case.settings.calibration
    assert calibration_document(lab) == outcome.json["calibration"]
    # The bias of "Limits" in docs/tasks/calibration.md, within three standard deviations, both from the seeds 2 to 20.
    assert math.log(lab.allele_variance / 30) == pytest.approx(-0.356, abs=3 * 0.133)
    assert math.log(lab.stutter_variance / 4) == pytest.approx(-0.198, abs=3 * 0.072)
    assert np.mean([marker.drop_in for marker in lab.markers.values()]) == pytest.approx(0.02, rel=0.5)
    for name, marker in lab.markers.items():
        assert marker.balance == pytest.approx(BALANCE[name], rel=0.08)
        assert [marker.back_stutter[a] for a in ("11", "13")] == pytest.approx([0.05, 0.07], rel=0.15)
        assert marker.forward_stutter == pytest.approx(0.01, rel=0.35)
    assert parse_case(case_document(case)) == case
    result = likelihood_ratio(case)
    assert result.log10_lr > 0 and result.hp.status["stain"]["xi"] == "calibrated"
    estimates, least = fit(case, "stranger").parameters["stain"], lab.least_contribution
    assert estimates.phi["P3"] >= least / (estimates.mu + 3 * least) * (1 - 1e-9)
    strict = replace(case.settings, calibration=replace(lab, least_contribution=60))
    stranger = fit(replace(case, settings=strict), "stranger")
    estimates = stranger.parameters["stain"]
    assert estimates.phi["P3"] == pytest.approx(60 / (estimates.mu + 3 * 60), rel=1e-6)
    assert any("least contribution" in warning for warning in stranger.warnings)


def test_calibrate_recovers_the_variances_where_the_samples_have_one_sigma(monkeypatch):
    """As in the simulation. Over the seeds 2 to 20, they are then 5% and 7% low, with a standard deviation of 5%."""
    monkeypatch.setitem(PRIORS, "sigma_sample", (0.0, 1e-3))
    lab = calibrate(single_sources(80), named_kit("GlobalFiler"), dict.fromkeys(MARKERS, 30)).calibration
    assert (lab.allele_variance, lab.stutter_variance) == pytest.approx((30, 4), rel=0.25)


LAB = Calibration(
    "GlobalFiler", 30, 4, 20, 0.01, dict.fromkeys(MARKERS, MarkerCalibration(1, 0.01, 0.01, {"10": 0.06}))
)


@pytest.mark.parametrize(
    ("lab", "case", "words"),
    [
        ({"kit": "ESX17"}, {}, "for the kit ESX17"),
        ({}, {"kit": None}, "names no kit"),
        ({"format_version": 2}, {}, "later dnamix"),
        ({"alele_variance": 3}, {}, "allele_variance"),
        ({"stutter_variance": -1}, {}, "out of range"),
        ({"markers": {"TH01": {"balance": 1, "drop_in": 0.1, "forward_stutter": 0}}}, {}, "has no CSF1PO"),
    ],
)
def test_a_calibration_that_does_not_belong_is_refused(dnamix, tmp_path, lab, case, words):
    (tmp_path / "lab.yaml").write_text(json.dumps(calibration_document(LAB) | lab))
    outcome = dnamix("lr", mixture(tmp_path, **case))
    assert outcome.code == 2 and words in outcome.err


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ([], "--donor"),
        (["--donor", "("], "regular expression"),
        (["--donor", "_([0-9]+)_", "--threshold", "blue=50"], "--threshold"),
    ],
)
def test_calibrate_refuses_what_it_cannot_match(dnamix, tmp_path, more, words):
    outcome = dnamix(*write_laboratory_files(tmp_path, single_sources(3)), *more, "--out", tmp_path / "lab.yaml")
    assert outcome.code == 2 and words in outcome.err and not (tmp_path / "lab.yaml").exists()
