"""What `init` guesses, and that it shows each doubt."""

from pathlib import Path

import pytest

from dnamix_cli import read_case
from dnamix_cli.analysis.first_guesses import possible_kits
from dnamix_cli.readers.casefile.kits import disagreement, kit_names, named_kit
from dnamix_cli.readers.labfiles.labfile import read_lab_file
from dnamix_cli.readers.study.single_sources import SingleSources

GLOBALFILER = named_kit("GlobalFiler")
STRS = [marker for marker in GLOBALFILER.markers if marker not in ("AMEL", "Yindel", "DYS391")]
SETTLED = "--suspect", "S", "--threshold", "50"


def guesses(markers, dyes=None, sizes=None):
    needed = [marker for marker in markers if marker in STRS]
    found = possible_kits(map(named_kit, kit_names()), markers, needed, dyes or {}, sizes or {})
    return [guess.kit.name for guess in found]


def write_export(samples=("stain-10",), markers=STRS, heights="60,900,850", clues=True, extra=None):
    rows = ["Sample Name,Marker,Allele 1,Allele 2,Allele 3,Height 1,Height 2,Height 3" + ",Dye,Size 1" * clues]
    for index, name in enumerate(samples):
        for marker in markers:
            own = (extra or {}).get(marker, heights).split(",")
            rows.append(f"{name},{marker},9,10,12,{','.join(str(int(h) * (1 + index)) for h in own)}")
            if clues:
                rows[-1] += f",{GLOBALFILER.markers[marker].dye},{GLOBALFILER.markers[marker].size('9')}"
    Path("export.csv").write_text("\n".join(rows))


def write_people(*names):
    rows = [f"{name},{marker},10,12" for name in names for marker in STRS]
    Path("people.csv").write_text("\n".join(["Sample Name,Marker,Allele 1,Allele 2", *rows]))


def write_table(*values):
    rows = [",".join([allele, *[value] * len(STRS)]) for allele, value in zip(("9", "10", "12"), values, strict=True)]
    Path("table.csv").write_text("\n".join([",".join(["Allele", *STRS]), *rows]))


@pytest.fixture
def init(dnamix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_export(), write_people("S"), write_table("50", "100", "50")
    return lambda *options: dnamix(
        "init", "export.csv", "people.csv", "table.csv", "--force", "--format=json", *options
    )


@pytest.mark.parametrize("name", kit_names())
def test_a_kit_is_recognised_from_its_markers_dyes_and_sizes(name):
    kit = named_kit(name)
    dyes = {marker: facts.dye[0] for marker, facts in kit.markers.items()}
    sizes = {(marker, "12"): facts.size("12") for marker, facts in kit.markers.items()}
    # These two give every STR allele the same dye and size.
    expected = ["ESX17", "ESX17Fast"] if name.startswith("ESX17") else [kit.name]
    assert guesses(list(dyes), dyes, sizes)[: len(expected)] == expected


@pytest.mark.parametrize("name", kit_names())
def test_no_lost_row_and_no_order_hides_the_true_kit(name):
    kit = named_kit(name)
    for lost in kit.markers:
        assert kit.name in guesses(sorted(kit.markers.keys() - {lost}))


def test_the_order_of_markers_outweighs_lost_rows():
    for lost in GLOBALFILER.markers:
        found = guesses([marker for marker in GLOBALFILER.markers if marker not in (lost, "Yindel")])
        assert found[0] == "GlobalFiler" and "24plex" in found
    assert guesses([marker for marker in STRS if marker in named_kit("NGM").markers])[0] == "GlobalFiler"


def test_a_settled_case_has_no_doubt(init):
    result = init(*SETTLED).json
    assert (result["warnings"], result["possible_kits"]) == ([], ["GlobalFiler"])
    assert "Check:" not in Path("case.yaml").read_text()


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda: write_export(clues=False), SETTLED, "GlobalFiler, by the order of the export's markers. 24plex"),
        (lambda: write_export(clues=False, markers=sorted(STRS)), SETTLED, "does not tell it from"),
        (lambda: write_export(heights="150,900,850"), SETTLED, "lowest peak is 150"),
        (lambda: write_export(extra={"FGA": "60,31000,850"}), SETTLED, "saturation"),
        (lambda: write_export(extra={"FGA": "800,900,850"}), SETTLED, "rests on FGA alone"),
        (lambda: write_export(["blank knife", "swab"]), SETTLED, "'blank knife' to be ladders or controls"),
        (lambda: write_people("S", "V"), SETTLED, "In neither hypothesis: 'V'"),
        (lambda: write_table("0.25", "0.5", "0.25"), SETTLED, "no usable N"),
        (write_export, (*SETTLED, "--sample", "stain-1"), "has another number"),
        (write_export, SETTLED[2:], "'S' is taken to be the suspect"),
        (write_export, SETTLED[:2], "threshold is set to 50"),
    ],
)
def test_a_doubt_is_a_warning_and_stays_in_the_case_file(init, change, options, words):
    change()
    (warning,) = init(*options).json["warnings"]
    assert words in warning and f"# Check: {warning}" in Path("case.yaml").read_text()


def test_a_marker_without_frequencies_still_rules_a_kit_out(init):
    write_export(markers=[*STRS, "D4S2408"], clues=False)
    assert init(*SETTLED).json["settings"]["kit"] == "not recognised"
    assert not read_case("case.yaml").settings.degradation


def test_a_kit_that_disagrees_with_the_export_is_told(init, dnamix):
    (warning,) = init(*SETTLED, "--kit", "24plex").json["warnings"]
    assert all(words in warning for words in ("24plex", "export.csv", "TPOX (+253 bp)", "other dyes"))
    assert dnamix("check", "case.yaml", "--format", "json").json["warnings"] == [warning]


def test_a_calibration_is_told_of_it_too(init):
    options = {"kit_name": None, "donor": None, "threshold": 50}
    for kit, told in (("24plex", True), ("GlobalFiler", False)):
        read = SingleSources([Path("export.csv")], Path("people.csv"), kit=kit, **options)
        assert any("disagrees" in warning for warning in read.warnings) == told


def test_dyes_by_their_names_are_compared_as_groups():
    letters = {"blue": "f", "green": "v", "yellow": "n", "red": "t", "purple": "s"}
    dyes = {marker: letters[facts.dye] for marker, facts in GLOBALFILER.markers.items()}
    assert GLOBALFILER.other_dyes(dyes | {"FGA": "f"}) == ["FGA"]
    assert len(named_kit("24plex").other_dyes(dyes)) > 5


def test_each_run_has_its_own_amount_and_all_the_same_shares(init, dnamix):
    write_export(["a", "b"], markers=STRS[:6], heights="400,900,850")
    assert "twice" in init(*SETTLED, "--sample", "a", "--sample", "A").err
    assert init(*SETTLED, "--sample", "a", "--sample", "b").code == 0
    runs = dnamix("fit", "case.yaml", "-H", "Hp", "-j", 1, "--format", "json").json["hypotheses"]["Hp"]["parameters"]
    assert runs["run-2"]["mu"] / runs["run-1"]["mu"] == pytest.approx(2, rel=0.05)
    assert runs["run-1"]["phi"] == runs["run-2"]["phi"]


@pytest.mark.parametrize(
    ("file", "kit", "other"),
    [
        ("exports/CSP_GF_Example.csv", "GlobalFiler", "24plex"),
        ("exports/set3.txt", "ESX17", "ESI17Fast"),
        ("provedit/globalfiler/RD14-0003(021016ADG_15sec)_GM_U_2P.csv", "GlobalFiler", "NGMSElect"),
    ],
)
def test_real_exports_agree_with_their_own_kit_alone(shared, file, kit, other):
    export = read_lab_file(shared / "data" / file)
    assert not disagreement(named_kit(kit), export) and disagreement(named_kit(other), export)
