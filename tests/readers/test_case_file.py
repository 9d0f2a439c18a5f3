"""What a case file means, what is wrong with a bad one, and that a case can be written and read again."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from dnamix_cli.case import Fixed, InputError, Relation, Settings
from dnamix_cli.output.writers.casefile import case_document, case_yaml
from dnamix_cli.readers.casefile.kits import kit_names, named_kit
from dnamix_cli.readers.casefile.reading import check_case, parse_case, read_case
from dnamix_cli.readers.casefile.schema import json_schema
from tests.helpers.lab_files import BINS, CASE, PANELS

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"
MODEL = "model: {theta: 0.01, drop_in: {probability: 0.05, rate: 0.02}}"
FIXED = "{xi: 0.08, phi: {victim: 0.7}}"
SECOND_TRACE = ("traces:\n", "traces:\n  swab: {threshold: 50, peaks: {TH01: {6: 99}, FGA: {}}}\n")


@pytest.fixture
def write(tmp_path):
    def write(*changes, **files):
        text = CASE
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        for name, content in files.items():
            (tmp_path / f"{name}.txt").write_text(content)
        (tmp_path / "case.yaml").write_text(text, encoding="utf-8")
        return tmp_path / "case.yaml"

    return write


def test_every_value_arrives(write):
    case = read_case(path := write())
    assert (case.name, case.markers, case.warnings, list(case.sources)) == ("case", ("FGA", "TH01"), (), [str(path)])
    assert case.profiles["victim"] == {"TH01": ("6", "9.3"), "FGA": ("21", "21")}
    assert case.traces["stain"].threshold == {"TH01": 50, "FGA": 60}
    assert case.traces["stain"].excludes("TH01", "9")
    assert (case.settings.drop_in_at("FGA"), case.settings.theta_at("TH01")) == ((0.05, 0.02), 0.01)
    assert case.hypotheses["Hd"].related == {"U1": Relation("suspect", (0.25, 0.5, 0.25), "sibling")}
    assert case.hypotheses["Hd"].fixed == {"stain": Fixed(xi=0.08, phi={"victim": 0.7})}


@pytest.mark.parametrize("name", ["007", "NO", "8_8", "1e3", "2024-01-02", "null", "'a: #b'", '"tab\\t\\u0085x"', "12"])
def test_names_stay_as_typed(write, name):
    case = read_case(write(("suspect", name), ("stain", name)))
    expected = yaml.load(name, yaml.BaseLoader)
    assert case.hypotheses["Hp"].known == ("victim", expected)
    assert list(case.traces) == [expected]
    assert read_case(write((CASE, case_yaml(case, "two\nlines\x07")))) == case


def test_marker_beats_dye_beats_default(write):
    # In GlobalFiler, TH01 and FGA are both yellow.
    case = read_case(write(("{default: 50, FGA: 60}", "{default: 10, Yellow: 20, f.g.a: 3e1}")))
    assert case.traces["stain"].threshold == {"TH01": 20, "FGA": 30}


def test_keys_override_the_preset(write):
    settings = read_case(write((MODEL, "model: {preset: casework, degradation: no, theta: {FGA: 0.03}}"))).settings
    assert (settings.unseen_alleles, settings.forward_stutter, settings.degradation) == ("pooled", True, False)
    assert settings.theta == {"FGA": 0.03, "TH01": 0.01}
    assert read_case(write((MODEL, "model: {preset: paper}"))).settings == Settings()


def test_anchors_and_merges(write):
    case = read_case(write(("Hp: {", "Hp: &p {"), ("  Hd:\n", "  Hx: {<<: *p, unknowns: 40}\n  Hd:\n")))
    assert (case.hypotheses["Hx"].known, case.hypotheses["Hx"].unknowns) == (("victim", "suspect"), 40)


def test_a_real_allele_called_d_is_not_the_pool(write):
    case = read_case(
        write(("frequencies:\n", "frequencies:\n  M: {I: .4, D: .6}\n"), ("peaks:\n", "peaks:\n      M: {D: 90}\n"))
    )
    assert case.frequencies["M"] == {"I": 0.4, "d": 0.6}
    assert case.traces["stain"].observed("M") == {"stain": {"d": 90}}


def test_y_markers_are_never_analysed(write):
    changes = ("frequencies:\n", "frequencies:\n  DYS391: {10: 1}\n"), ("peaks:\n", "peaks:\n      DYS391: {10: 90}\n")
    case = read_case(write(*changes))
    assert case.markers == ("FGA", "TH01")
    assert "DYS391" in case.warnings[0]


def test_genemapper_panels_find_their_bins(write):
    case = read_case(write(("kit: GlobalFiler", "kit: {file: my_panels.txt}"), my_panels=PANELS, my_bins=BINS))
    marker = case.kit.markers["TH01"]
    assert (marker.dye, marker.size("7"), marker.size("9.3"), marker.size("D")) == ("yellow", 84, 80.5 + 15, 84)
    assert len(case.sources) == 3


def test_warnings_name_only_the_peaks_that_matter(write):
    export = "Sample,Marker,Allele,Height\na,TH01,OL,51\na,TH01,<4,49\na,TH01,9,60\na,FGA,20,70\nb,TH01,OL,999\n"
    peaks = CASE[CASE.index("    peaks:") : CASE.index("model:")]
    case = read_case(write((peaks, "    file: export.txt\n    sample: a\n"), export=export))
    assert case.warnings == ("Trace stain: off-ladder peaks left out: 2. At or above the threshold: TH01 OL (51).",)


def test_a_profile_is_read_from_peaks_only_where_they_are_plain(write):
    change = "{TH01: [7, 9], FGA: [20, 22]}", "{file: ref.txt}"
    case = read_case(write(change, ref="Marker,Allele,Height\nTH01,7,900\nFGA,20,500\nFGA,22,450\n"))
    assert case.profiles["suspect"] == {"TH01": ("7", "7"), "FGA": ("20", "22")}
    with pytest.raises(InputError, match="unbalanced peaks at TH01"):
        read_case(write(change, ref="Marker,Allele,Height\nTH01,7,900\nTH01,6,70\n"))


def test_rounded_shares_are_rescaled(write):
    case = read_case(write((FIXED, "{phi: {victim: 0.666, U1: 0.333}, xi_forward: 0, beta: 1}")))
    fixed = case.hypotheses["Hd"].fixed["stain"]
    assert (fixed.phi, fixed.beta) == (pytest.approx({"victim": 2 / 3, "U1": 1 / 3}), None)
    assert "0.999" in case.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("allele: 9,", "allele: 8,", "TH01 8 matches no peak"),
        ("[7, 9]", "[6, 7, 9]", "three alleles at TH01"),
        (", FGA: [21]", "", "victim is not typed at FGA"),
        ("[7, 9]", "[7, OL]", "taken as not typed: TH01"),
        ("probability: 0.05", "probability: 0", "rate has no effect"),
        ("theta: 0.01", "shared: [eta]", "one trace"),
        ("theta: 0.01", "theta: {FGA: 0.01}", "no value for TH01"),
        ("victim: 0.7", "victim: 1", "leaves 0 for U1"),
    ],
)
def test_warnings(write, old, new, warning):
    assert warning in " ".join(read_case(write((old, new))).warnings)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("threshold", "treshold", "line 10.*Did you mean 'threshold'"),
        ("kit:", "theta: 0.1\nkit:", "belongs under 'model'"),
        ("hypotheses", "hypothesis", "Did you mean 'hypotheses'"),
        ("7: 250", "6: 250", "line 13.*twice"),
        ("7: 250", "6.0: 250", "line 13.*twice"),
        ("  FGA: {20: 0.5", "  th 01: {20: 0.5", "TH01 is given twice"),
        *(("7: 250", f"7: {bad}", "line 13.*TH01.7") for bad in ("-1", ".nan", "inf", "1e999", "1_0", "[1]", "")),
        ("7: 0.3", "7: 0,3", "no value"),
        ("allele: 9,", "allele: ,", "no value"),
        ("marker: TH01", "marker: TH02", "Did you mean 'TH01'"),
        ("{default: 50, FGA: 60}", "{FGA: 60}", "none for TH01"),
        ("{default: 50, FGA: 60}", "0", "above 0"),
        ("FGA: 60", "yelow: 60", "Did you mean 'yellow'"),
        ("    peaks:", "    saturation: 60\n    peaks:", "not above the threshold"),
        ("    peaks:", "    file: x.csv\n    peaks:", "exactly one"),
        ("GlobalFiler", "GlobalFilter", "Did you mean 'GlobalFiler'"),
        ("[7, 9]", "[6, 7, 8, 9]", "more than three"),
        ("[7, 9]", "[7, D]", "'D' at TH01"),
        ("[7, 9]", "[7, silent]", "silent_frequency"),
        ("7: 250", "stutter: 250", "'STUTTER' at TH01"),
        ("{TH01: [7, 9], FGA: [20, 22]}", "{file: nowhere.csv}", "nowhere.csv: there is no such file"),
        ("profiles:\n", "profiles:\n  U2: {TH01: [6]}\n", "name of an unknown"),
        ("[victim, suspect]", "[victim, suspcet]", "Did you mean 'suspect'"),
        ("[victim, suspect]", "[victim, victim]", "listed twice"),
        ("[victim, suspect]", "[]", "no contributor"),
        *(("unknowns: 1", f"unknowns: {bad}", "whole number") for bad in ("1000000000", "-1", "1.5", "9" * 5000)),
        ("{U1: {to", "{U2: {to", "not one of its unknowns"),
        ("as: sibling", "as: siblings", "Did you mean 'sibling'"),
        ("as: sibling", "ibd: [0.5, 0.6, 0]", "sum to 1"),
        ("fixed: {stain", "fixed: {stian", "Did you mean 'stain'"),
        ("victim: 0.7", "victim: 0.7, U1: 0.2", "sum to 0.9"),
        ("victim: 0.7", "suspect: 0.7", "not one of its contributors"),
        ("xi: 0.08", "rho: 10, eta: 10, mu: 101", "at most two"),
        ("xi: 0.08", "rho: 10, sigma: 0.2", "one parameter"),
        ("xi: 0.08", "beta: 0.7", "degradation is off"),
        ("theta: 0.01", "theta: 1", "below 1"),
        (CASE[: CASE.index("kit")], "frequencies: {vWA: {14: 1}}\n", "no marker that can be analysed"),
        ("kit: GlobalFiler", "kit: " + "[" * 100_000, "nest"),
        ("kit: GlobalFiler", "kit: &a [*a]", "no finished"),
        ("kit: GlobalFiler", "kit: !!python/name:os.getcwd ''", "tag"),
        ("kit: GlobalFiler", "a: &0 x\n" + "\n".join(f"a{n}: &{n + 1} [*{n}, *{n}]" for n in range(40)), "aliases"),
        ("    unknowns", "\tunknowns", "line 20.*tabs"),
        ("    unknowns", "  \xa0\xa0unknowns", "line 20.*non-breaking"),
        ("kit: GlobalFiler", "kit:\xa0GlobalFiler", "line 4.*non-breaking"),
    ],
    ids=lambda text: text[:20],
)
def test_one_fault_gives_one_error(write, old, new, message):
    with pytest.raises(InputError, match=f"case.yaml.*{message}") as refusal:
        read_case(write((old, new)))
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([("kit: GlobalFiler\n", ""), ("FGA: 60", "blue: 60")], "by dye needs the kit"),
        ([("kit: GlobalFiler\n", ""), (MODEL, "model: {preset: casework}")], "needs a kit"),
        ([("GlobalFiler", "MiniFiler"), (MODEL, "model: {degradation: true}")], "MiniFiler has no TH01"),
        ([(MODEL, "model: {forward_stutter: true}"), ("xi: 0.08", "xi: 0.6, xi_forward: 0.4")], "sum to 1 or more"),
        ([SECOND_TRACE, (MODEL, "model: {shared: [xi]}"), (FIXED, FIXED + ", swab: {xi: 0.1}")], "xi is shared"),
        ([SECOND_TRACE, (MODEL, "model: {shared: [eta]}"), (FIXED, "{mu: 100, rho: 5}, swab: {eta: 21}")], "20 and 21"),
        ([SECOND_TRACE, (MODEL, "model: {shared: phi}"), (FIXED, FIXED + ", swab: {phi: {U1: 0.2}}")], "sum to 0.9"),
    ],
)
def test_settings_that_do_not_fit_together(write, changes, message):
    with pytest.raises(InputError, match=message):
        read_case(write(*changes))


def test_check_finds_every_problem_at_once(write):
    changes = (
        ("7: 250", "7: -1"),
        ("theta", "teta"),
        ("to: suspect", "to: nobody"),
        ("GlobalFiler", "Q"),
        ("[21]", "[21], FGA: [2]"),
    )
    errors = check_case(write(*changes)).errors
    assert sorted(int(error.split("line ")[1].split(",")[0]) for error in errors) == [4, 6, 13, 15, 21]


def test_a_flood_of_errors_is_cut_short(write):
    errors = check_case(write(("[victim, suspect]", str(list(range(5000)))))).errors
    assert len(errors) < 500 and "may be more" in errors[-1]


def test_a_dict_may_hold_numbers(write):
    assert parse_case(yaml.safe_load(CASE)) == read_case(write())


CASES = [*ROOT.glob("sample_cases/*.yaml"), *SHARED.glob("cases/*.yaml"), *SHARED.glob("cases/edge/t*.yaml")]


@pytest.mark.parametrize("path", sorted(CASES), ids=lambda path: path.stem)
def test_a_written_case_is_the_same_case(path):
    case = read_case(path)
    again = parse_case(json.loads(json.dumps(case_document(case), allow_nan=False)))
    assert again == case
    assert (list(again.traces), list(again.hypotheses)) == (list(case.traces), list(case.hypotheses))


def test_the_published_schema_is_current_and_judges_as_the_reader_does(write):
    schema = json.loads((ROOT / "docs" / "case.schema.json").read_text())
    assert schema == json_schema(), "run: dnamix schema > docs/case.schema.json"
    validator = jsonschema.Draft202012Validator(schema)
    for document in [case_document(read_case(write())), *(yaml.safe_load(path.read_text()) for path in CASES)]:
        validator.validate(json.loads(json.dumps(document)))
    for old, new in [("theta", "teta"), ("7: 250", "7: -1"), ("sibling", "uncle"), ("unknowns: 1", "unknowns: [1]")]:
        assert not validator.is_valid(json.loads(json.dumps(yaml.safe_load(CASE.replace(old, new)))))


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs ../shared")
def test_the_built_in_kits_agree_with_the_published_table():
    from dnamix_cli.readers.labfiles.labfile import read_lab_file

    table = read_lab_file(SHARED / "data/kits/kit.txt").kits
    for kit in map(named_kit, kit_names()):
        published = table[kit.name].markers
        assert {m: facts.dye for m, facts in kit.markers.items()} == {m: facts.dye for m, facts in published.items()}
        assert kit.markers["FGA"].size("22") == pytest.approx(published["FGA"].size("22"), abs=2.5)
