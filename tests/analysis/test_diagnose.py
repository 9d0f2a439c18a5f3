"""Diagnostics, held to enumeration, to the paper and to simulation."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from dnamix_cli import diagnose, fit, read_case, simulate
from dnamix_cli.analysis.diagnostics.band import limits, simultaneous_band
from dnamix_cli.analysis.diagnostics.diagnose import TRANSFORMS
from dnamix_cli.analysis.diagnostics.predictions import BOX
from dnamix_cli.case import Kit, KitMarker
from dnamix_cli.case.calibration import Calibration, MarkerCalibration
from dnamix_cli.output.writers.casefile import case_yaml
from tests.helpers import enumeration
from tests.helpers.exact import close, possible
from tests.helpers.generated import with_height
from tests.helpers.paths import SAMPLES

TWO = SAMPLES / "two-person.yaml"


def key(place):
    return place.trace, place.replicate, place.allele


@pytest.mark.parametrize("seed", range(300, 335))
def test_predictions_equal_enumeration(seed):
    case = possible(seed)
    result, scores, variance = diagnose(case, "H"), [], 0.0
    for marker in case.markers:
        places = {key(place): place for place in result.places if place.marker == marker and not place.excluded}
        presence, transforms = enumeration.presence(case, "H", marker), enumeration.transforms(case, "H", marker)
        assert list(places) == list(presence)
        assert [place.prequential.probability for place in places.values()] == close(list(presence.values()))
        assert [where for where, place in places.items() if place.transforms] == list(transforms)
        for where, expected in transforms.items():
            assert [getattr(places[where].transforms, name).probability for name in TRANSFORMS] == close(expected)
        for where, p in presence.items():
            if 1e-12 < p < 1 - 1e-12:
                scores.append(stats.entropy([p, 1 - p]) + math.log(p if where in transforms else 1 - p))
                variance += p * (1 - p) * math.log(p / (1 - p)) ** 2
            elif (p > 0.5) != (where in transforms):
                scores.append(math.nan)
        for table, where, _, others in enumeration.predictions(case, "H", marker):
            present = table.log_at_least(where, table.threshold(where))
            assert places[where].conditional.probability == close(enumeration.ratio(others, present, 0.0))
            assert (places[where].box is None) == (enumeration.log_sum(others + present) == -math.inf)
            for level, probability in zip(places[where].box or (), BOX, strict=False):
                above = enumeration.ratio(others, table.log_at_least(where, level), present)
                assert 1 - above == pytest.approx(probability, abs=1e-6)
            joint = others + table.log_factor(where, predicting=True)
            shape = np.exp(joint - enumeration.log_sum(joint)) @ table.shapes[where.trace][where.allele]
            assert sum(places[where].expected.values()) == pytest.approx(shape * table.parameters[where.trace][1])
    if variance > 1e-3 and math.isfinite(sum(scores)):
        assert result.normalised_score == pytest.approx(-sum(scores) / math.sqrt(variance), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("count", [1, 2, 30, 200])
def test_the_band_holds_a_uniform_sample_at_its_level(count):
    lower, upper = simultaneous_band(count)
    samples = np.sort(np.random.default_rng(count).random((20_000, count)))
    assert ((lower <= samples) & (samples <= upper)).all(axis=1).mean() == pytest.approx(0.95, abs=0.006)


def calibrated(case):
    markers = dict.fromkeys(case.markers, MarkerCalibration(1.0, 0.03, 0.01, {"10": 0.05, "20": 0.1}))
    kit = Kit("made-up", dict.fromkeys(markers, KitMarker("blue", 150)))
    lab = Calibration(kit.name, 4.0, 6.0, 40.0, 0.02, markers)
    return replace(case, kit=kit, settings=replace(case.settings, calibration=lab))


@pytest.mark.parametrize("model", [lambda case: case, calibrated], ids=["paper", "calibrated"])
def test_simulated_traces_give_uniform_transforms_and_a_standard_score(model):
    case = model(read_case(TWO))
    truth = fit(case, "Hd")
    results = [diagnose(drawn.case, truth, boxes=False) for drawn in simulate(case, truth, 10).cases]
    values = [value for result in results for _, value in result.ranked("prequential")]
    assert len(values) > 500 and stats.kstest(values, "uniform").pvalue > 0.005
    assert stats.chi2(10).cdf(sum(result.normalised_score**2 for result in results)) == pytest.approx(0.5, abs=0.495)


def test_the_papers_monitors(dnamix, shared):
    result = dnamix("diagnose", shared / "cases/mc15.yaml", "--format", "json").json["hypotheses"]
    assert result["Hd"]["monitor"]["limit_99"]["crossed"]
    assert not result["Hp"]["monitor"]["limit_99"]["ends_above"]
    assert not any(finding["beyond_chance"] for checked in result.values() for finding in checked["findings"])


@pytest.mark.parametrize(("factor", "kind"), [(10, "high"), (0.1, "low"), (0.01, "missing")])
def test_a_mistyped_height_is_named_in_the_verdict(dnamix, tmp_path, factor, kind):
    case = read_case(TWO)
    (peaks,) = case.traces["stain"].observed("FGA").values()
    allele = max(peaks, key=peaks.get)
    (tmp_path / "case.yaml").write_text(case_yaml(with_height(case, "FGA", allele, peaks[allele] * factor)))
    for checked in dnamix("diagnose", tmp_path / "case.yaml", "--format", "json").json["hypotheses"].values():
        assert f"FGA {allele}" in checked["verdict"].split("Look again at")[1]
        assert kind in [f["kind"] for f in checked["findings"] if (f["marker"], f["allele"]) == ("FGA", allele)]


def test_an_impossible_hypothesis_does_not_stop_the_other(dnamix, shared):
    result = dnamix("diagnose", shared / "cases/edge/impossible-prosecution.yaml", "--format", "json").json
    first, second = result["hypotheses"].values()
    assert "cannot explain" in first["verdict"] and not first["peaks"] and second["peaks"]
    assert dnamix("diagnose", shared / "cases/edge/impossible-both.yaml").code == 1


def test_the_numbers_beside_the_plots_are_the_printed_ones(dnamix, tmp_path):
    printed = dnamix("diagnose", TWO, "-H", "Hp", "--out", tmp_path, "--format", "json").json
    assert json.loads((tmp_path / "diagnostics.json").read_text()) == printed
    assert (tmp_path / "diagnostics.csv").read_text() == dnamix("diagnose", TWO, "-H", "Hp", "--format", "csv").out
    assert {path.name for path in tmp_path.glob("*.pdf")} == {
        f"Hp-{plot}.pdf" for plot in ("qq", "peaks", "monitor", "electropherogram")
    }
    assert dnamix("diagnose", TWO, "--plot-format", "png").code == 2


def test_a_peak_at_the_threshold_is_no_outlier():
    result = diagnose(read_case(TWO), "Hp", boxes=False)
    lowest, transform = result.ranked("prequential")[0]
    assert (lowest.height, transform) == (50, 0)
    assert lowest not in result.outside_band("prequential")
    assert all(finding.place != lowest for finding in result.findings)


def test_peaks_rounded_to_the_threshold_do_not_push_the_others_out_of_the_band():
    samples = np.random.default_rng(1).random((2000, 60))
    samples[:, :6] = 0
    lower, upper = limits(60, 6, 0.95)
    samples.sort(axis=1)
    assert (samples >= lower).all(axis=1).mean() > 0.95
    assert upper == simultaneous_band(60, 0.95)[1] and lower[6] == simultaneous_band(60, 0.95)[0][0]
