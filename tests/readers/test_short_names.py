"""A marker's short name gives what its full name gives, and is never guessed among several."""

import pytest

from dnamix_cli import InputError, likelihood_ratio, parse_case, read_database, search
from dnamix_cli.case.markers import full_names
from dnamix_cli.readers.labfiles.labfile import read_lab_file
from dnamix_cli.readers.labfiles.populations import read_populations
from dnamix_cli.readers.study.single_sources import SingleSources

FULL, SHORT = ("D3S1358", "D2S441"), ("D3", "D2")
ROW = {14: 0.2, 15: 0.3, 16: 0.5}
FIXED = {"mu": 500, "sigma": 0.3, "xi": 0.05}


def case(table=FULL, person=FULL, trace=FULL, setting=FULL, **more):
    return parse_case(
        {
            "frequencies": dict.fromkeys(table, ROW),
            "profiles": {"S": dict(zip(person, ([14, 15], [16, 16]), strict=True))},
            "traces": {
                "t": {
                    "peaks": dict(zip(trace, ({14: 500, 15: 450, 16: 60}, {14: 90, 16: 900}), strict=True)),
                    "threshold": {"default": 50, setting[0]: 70},
                    "exclude": [{"marker": setting[1], "allele": 14, "reason": "pull-up"}],
                }
            },
            "hypotheses": {"Hp": {"known": ["S"], "fixed": {"t": FIXED}}, "Hd": {"unknowns": 1, "fixed": {"t": FIXED}}},
            **more,
        }
    )


@pytest.mark.parametrize("part", ["table", "person", "trace", "setting"])
def test_any_part_of_a_case_may_cut_the_names_short(part):
    short = case(**{part: SHORT})
    assert likelihood_ratio(short).log10_lr == likelihood_ratio(case()).log10_lr
    assert short == case()
    assert part == "setting" or any("D3 as D3S1358" in warning for warning in short.warnings)


def test_a_name_that_fits_two_markers_is_not_guessed():
    table = (*FULL, "D2S1338")
    doubtful = case(table, person=SHORT)
    assert "D2S441" not in doubtful.profiles["S"]
    assert any("which marker D2 is" in w and "D2S1338, D2S441" in w for w in doubtful.warnings)
    with pytest.raises(InputError, match="no marker 'D2'"):
        case(table, setting=SHORT)


def test_the_kit_tells_which_marker_a_trace_means():
    table = (*FULL, "D3S1744")
    assert case(table, trace=("D3", "D2S441"), kit="NGM").markers == ("D2S441", "D3S1358")
    assert case(table, trace=("D3", "D2S441")).markers == ("D2S441",)


@pytest.mark.parametrize(
    ("own", "meant"),
    [
        (["D1"], {}),
        (["D2"], {}),
        (["D2", "D2S441"], {"D2": "D2S1338"}),
        (["D2S4"], {"D2S4": "D2S441"}),
        (["D18", "D18S"], {}),
    ],
)
def test_what_a_short_name_can_mean(own, meant):
    assert full_names(own, ["D18S51", "D2S441", "D2S1338"]) == meant


@pytest.mark.parametrize(("own", "header"), [(FULL, SHORT), (SHORT, FULL)])
def test_a_database_and_another_population_meet_the_case(tmp_path, own, header):
    (tmp_path / "db.csv").write_text("Sample,{0}_1,{0}_2,{1}_1,{1}_2\nS,14,15,16,16\n".format(*header))
    (tmp_path / "f.csv").write_text("Allele,{},{}\n14,0.5,0.5\n15,0.5,0.5\n".format(*header))
    named = case(own, own, own, own)
    (found,) = search(named, read_database(tmp_path / "db.csv")).candidates
    assert found.log10_lr == pytest.approx(likelihood_ratio(named).log10_lr)
    assert set(read_populations(named, [str(tmp_path / "f.csv")], [])[0]["frequencies"]) == set(own)


def test_a_calibration_reads_short_names_by_its_kit(tmp_path):
    (tmp_path / "e.csv").write_text("Sample,Marker,Allele,Height\nS,D3,14,500\n")
    (tmp_path / "p.csv").write_text("Sample,Marker,Allele 1,Allele 2\nS,D3,14,14\n")
    read = SingleSources(
        [tmp_path / "e.csv"], tmp_path / "p.csv", kit="NGM", kit_name=None, donor=None, threshold={"D3": 40}
    )
    assert read.threshold == {"D3S1358": 40}
    assert list(read.samples[0].peaks) == list(read.samples[0].profile) == ["D3S1358"]


def test_people_may_be_called_d1_and_d2(tmp_path):
    (tmp_path / "p.csv").write_text("Marker,D1,D1,D2,D2\nD3,14,15,16,17\n")
    assert read_lab_file(tmp_path / "p.csv").profiles == {"D1": {"D3": ("14", "15")}, "D2": {"D3": ("16", "17")}}
