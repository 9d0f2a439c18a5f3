"""`calibrate`, held to simulation, and the file that it writes."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest

from dnamix_cli import Runner, cautions_of, fit, likelihood_ratio, parse_case, read_case
from dnamix_cli.analysis.study import calibrate as calibrating
from dnamix_cli.analysis.study.calibrate import calibrate
from dnamix_cli.case.calibration import Calibration, MarkerCalibration
from dnamix_cli.output.writers.calibration import ADAPTIVE_MEANINGS, calibration_document
from dnamix_cli.output.writers.casefile import case_document
from dnamix_cli.readers.casefile.kits import named_kit
from tests.helpers.single_sources import BALANCE, THRESHOLD, adaptive_samples, gamma_samples, write_laboratory_files
from tests.helpers.stains import MARKERS, document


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
    samples = gamma_samples(80)
    samples[0] = replace(samples[0], peaks=samples[1].peaks)
    arguments = write_laboratory_files(tmp_path, samples)
    outcome = dnamix(
        *arguments,
        "--donor",
        "_([0-9]+)_",
        "--threshold",
        30,
        "--out",
        tmp_path / "lab.yaml",
        "--format",
        "json",
        "-j",
        1,
    )
    assert len(outcome.json["samples"]) == 79 and "run_01_a" in outcome.err
    assert (tmp_path / "lab.pdf").read_bytes().startswith(b"%PDF")
    case = read_case(mixture(tmp_path))
    lab = case.settings.calibration
    assert calibration_document(lab) == outcome.json["calibration"]
    assert (lab.allele_variance, lab.stutter_variance) == pytest.approx((30, 4), rel=0.25)
    assert lab.donors == tuple(sorted(map(str, range(2, 81))))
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


def test_the_adaptive_figures_are_recovered_from_an_export_that_lacks_some_stutter():
    result = calibrate(adaptive_samples(60, filtered=0.3), named_kit("GlobalFiler"), THRESHOLD)
    lab, own = result.calibration, result.calibration.adaptive
    found = own.allele_variance, own.sigma, own.stutter_variance, own.effect_spread, own.filter_odds
    assert found == pytest.approx((30, 0.1, 4, 0.2, 0.3 / 0.7), rel=0.3)
    assert np.mean([m.back_stutter["13"] for m in own.markers.values()]) == pytest.approx(0.07, rel=0.05)
    assert np.mean([m.back_stutter["13"] for m in lab.markers.values()]) == pytest.approx(0.07 / 1.07, rel=0.1)
    assert ["are missing" in warning for warning in result.warnings] == [True]


def test_the_calibration_depends_neither_on_the_workers_nor_on_the_order(monkeypatch):
    def shuffled(mapping):
        return dict(random.Random(1).sample(list(mapping.items()), len(mapping)))

    monkeypatch.setattr(calibrating, "PART", 4)
    samples, kit = adaptive_samples(8), named_kit("GlobalFiler")
    others = [replace(s, peaks=shuffled({m: shuffled(row) for m, row in s.peaks.items()})) for s in samples[::-1]]
    with Runner(jobs=2) as runner:
        again = calibrate(others, kit, shuffled(THRESHOLD), runner=runner)
    assert again.calibration == calibrate(samples, kit, THRESHOLD).calibration


LAB = Calibration(
    "GlobalFiler", 30, 4, 20, 0.01, dict.fromkeys(MARKERS, MarkerCalibration(1, 0.01, 0.01, {"10": 0.06}))
)
ADAPTIVE = dict.fromkeys(ADAPTIVE_MEANINGS, 0.1) | {"markers": {}}


@pytest.mark.parametrize(
    ("lab", "case", "words"),
    [
        ({"kit": "ESX17"}, {}, "for the kit ESX17"),
        ({}, {"kit": None}, "names no kit"),
        ({"format_version": 3, "new": 1}, {}, "later dnamix"),
        ({"height_range": [900, 100]}, {}, "the lower first"),
        ({"adaptive": ADAPTIVE | {"sigma": 0}}, {}, "adaptive.sigma"),
        ({"adaptive": ADAPTIVE}, {}, "adaptive section has no CSF1PO"),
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
    outcome = dnamix(*write_laboratory_files(tmp_path, gamma_samples(3)), *more, "--out", tmp_path / "lab.yaml")
    assert outcome.code == 2 and words in outcome.err and not (tmp_path / "lab.yaml").exists()


@pytest.mark.parametrize(
    ("factors", "word"), [((0.5, 1), None), ((1, 2), None), ((1.1, 2), "fainter"), ((0, 0.9), "stronger")]
)
def test_a_trace_outside_the_calibrated_heights_gets_a_caution(tmp_path, factors, word):
    (tmp_path / "lab.yaml").write_text(json.dumps(calibration_document(LAB)))
    case = read_case(mixture(tmp_path))
    height = sum(z for row in case.traces["stain"].replicates[0].peaks.values() for z in row.values()) / 20
    lab = replace(LAB, height_range=tuple(height * factor for factor in factors))
    cautions = cautions_of(replace(case, settings=replace(case.settings, calibration=lab)))
    found = [caution.message for caution in cautions if caution.code == "outside-calibration"]
    assert [word in message for message in found] == [True] * bool(word)
