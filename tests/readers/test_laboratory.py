import pytest

from dnamix_cli import InputError, Laboratory, read_laboratory
from dnamix_cli.case.laboratory import SCALES
from dnamix_cli.readers.casefile.laboratory import SettingsFiles
from tests.helpers.paths import ROOT
from tests.helpers.small_cases import write_case


def test_the_examples_read_as_they_say():
    first, second = (
        read_laboratory(ROOT / "configs" / "laboratories" / f"{name}.yaml") for name in ("swgdam", "capped")
    )
    assert first == Laboratory("Example Laboratory", "swgdam", None, "conservative", 0.01, {}, ["sibling"], "letter")
    assert (second.cap, [band["from"] for band in second.scale["bands"]]) == (1e9, [10, 1e3, 1e6])
    assert (
        Laboratory(scale=SettingsFiles().scale(str(ROOT / "configs" / "verbal-scale.yaml"))).scale == SCALES["default"]
    )


def test_a_scales_file_is_found_beside_the_settings_and_is_among_the_inputs(tmp_path):
    (tmp_path / "words.yaml").write_text("name: ours\nbands: [{from: 5, words: help}]")
    (tmp_path / "lab.yaml").write_bytes("name: Rättsmedicin\r\nscale: words.yaml\r\npaper: a4".encode("utf-16"))
    files = SettingsFiles()
    lab = files.laboratory(tmp_path / "lab.yaml")
    assert (lab.name, lab.scale["name"], lab.paper, len(files.inputs)) == ("Rättsmedicin", "ours", "A4", 2)


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("cap: 1,000,000,000", "line 2, cap: '1,000,000,000' is not a number"),
        ("cap: 9", "line 2, cap: 9 is out of range"),
        ("cap:", "line 2, cap: it has no value"),
        ("report: integrated", "Did you mean 'reports'?"),
        ("reports: bayesian", "line 2, reports: 'bayesian' is not one of the choices"),
        ("name: Other", "given twice"),
        ("scale: swgdm", "or one of: default, swgdam"),
        ("scale: {name: x, bands: [{from: 0.5, words: a}]}", "line 2, scale.bands[1]"),
        ("relatives: [brother]", "line 2, relatives"),
        ("quantile: 5", "line 2, quantile"),
        ("priors: {sigma: 0.5}", "line 2, priors"),
        ("priors: {sigam: [0.1, 0.5]}", "lab.yaml, priors: there is no prior for 'sigam'. Did you mean 'sigma'?"),
        ("priors: {sigma: [0.5, 0.1]}", "lab.yaml, priors: sigma cannot range"),
        ("allele_variance: 20", "it is a calibration"),
    ],
)
def test_bad_settings_are_refused_with_their_place(dnamix, tmp_path, line, told):
    (lab := tmp_path / "lab.yaml").write_text(f"name: Ours\n{line}\n")
    outcome = dnamix("report", write_case(tmp_path / "c.yaml"), "--out", tmp_path / "r.pdf", "--laboratory", lab)
    assert outcome.code == 2 and told in outcome.err and not (tmp_path / "r.pdf").exists()


def test_settings_built_in_code_meet_the_same_rules():
    with pytest.raises(InputError, match=r"(?s)cap: -1 is out of range.*reports: 'best'"):
        Laboratory(cap=-1, reports="best")


@pytest.mark.parametrize(
    "bands",
    ["[]", "[{from: 0.5, words: a}]", "[{from: 9, words: a}, {from: 9, words: b}]", "[{from: 1,000, words: a}]"],
)
def test_a_bad_scale_is_refused_before_anything_is_written(dnamix, tmp_path, bands):
    (scale := tmp_path / "scale.yaml").write_text(f"name: ours\nbands: {bands}")
    outcome = dnamix("report", write_case(tmp_path / "c.yaml"), "--out", tmp_path / "r.pdf", "--scale", scale)
    assert outcome.code == 2 and "scale.yaml, line 2" in outcome.err and not (tmp_path / "r.pdf").exists()
