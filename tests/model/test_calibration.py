"""The calibrated model, held to enumeration."""

import random
from dataclasses import replace

import numpy as np
import pytest

from dnamix_cli import deconvolve, diagnose, fit
from dnamix_cli.case import Kit
from dnamix_cli.case.calibration import Calibration, MarkerCalibration
from dnamix_cli.engine.propagation import Keep
from tests.helpers import enumeration
from tests.helpers.calibrated import CalibratedTable
from tests.helpers.exact import check_gradient
from tests.helpers.generated import random_case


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
