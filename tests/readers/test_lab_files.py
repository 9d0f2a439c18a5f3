"""Laboratory files give the values that were put into them, or a refusal that names the cause."""

import datetime
import io
import random
import zipfile

import pytest

from dnamix_cli.case import InputError
from dnamix_cli.readers.labfiles import labfile, workbooks
from dnamix_cli.readers.labfiles.frequency_tables import counted_populations
from dnamix_cli.readers.labfiles.labfile import read_lab_file
from tests.helpers import lab_files as made
from tests.helpers.paths import DATA

PEAKS = "Sample Name,Marker,Allele 1,Allele 2,Height 1,Height 2\n"
PROFILES = "Sample Name,Marker,Allele 1,Allele 2\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "lab.dat").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_lab_file(tmp_path / "lab.dat")

    return read


@pytest.mark.parametrize("layout", made.PEAK_LAYOUTS)
def test_peaks_survive_any_saving(read, layout):
    for seed in range(40):
        peaks = made.made_up_peaks(rng := random.Random(seed))
        assert read(made.saved(layout(peaks, rng), rng)).peaks == peaks, seed


@pytest.mark.parametrize("layout", made.PROFILE_LAYOUTS)
def test_profiles_survive_any_saving(read, layout):
    for seed in range(40):
        profiles = made.made_up_profiles(rng := random.Random(seed))
        assert read(made.saved(layout(profiles, rng), rng)).profiles == profiles, seed


@pytest.mark.parametrize("layout", made.FREQUENCY_LAYOUTS)
@pytest.mark.parametrize("total", [None, 1, 100], ids=["counts", "frequencies", "percentages"])
def test_frequencies_survive_any_saving(read, layout, total):
    for seed in range(15):
        counts = made.made_up_counts(rng := random.Random(seed))
        truth = {m: {a: n / sum(row.values()) for a, n in row.items()} for m, row in counts.items()}
        values = {m: {a: q * total for a, q in row.items()} for m, row in truth.items()} if total else counts
        found = read(made.saved(layout(values, rng), rng)).frequencies
        assert found == {"default": {marker: pytest.approx(row) for marker, row in truth.items()}}, seed


def test_frequencies_are_not_rescaled_and_zeros_are_dropped(read):
    assert read("TH01,Allele\n0.2,6\n0,7\n0.7,8\n0.9,Total\n").frequencies == {
        "default": {"TH01": {"6": 0.2, "8": 0.7}}
    }


@pytest.mark.parametrize(("n", "genes"), [(200, 200), (100, 200)], ids=["genes", "people"])
def test_the_n_row_gives_the_number_of_genes(read, n, genes):
    assert read(f"Allele,TH01\n6,0.005\n7,0.995\nN,{n}\n").populations["default"].genes == {"TH01": genes}


@pytest.mark.parametrize(
    "content",
    [
        made.STRIDER,
        "VWA\nAllele,NORTH,SOUTH\nn,50,10\n14,0.25,1\n15,0.75,\n",
        "Marker,Allele,NORTH,SOUTH\nvWA,14,0.25,1\nvWA,15,0.75,0\n",
        "Population,Marker,Allele,Count\nNORTH,vWA,14,5\nNORTH,vWA,15,15\nSOUTH,vWA,14,8\n",
        made.workbook({"NORTH": [["Allele", "vWA"], [14, 0.25], [15, 0.75]], "SOUTH": [["Allele", "vWA"], [14, 1]]}),
    ],
    ids=["xml", "blocks", "columns", "rows", "sheets"],
)
def test_several_populations(read, content):
    assert read(content).frequencies == {"NORTH": {"vWA": {"14": 0.25, "15": 0.75}}, "SOUTH": {"vWA": {"14": 1}}}


def test_frequencies_are_counted_from_genotypes(read):
    file = read("Sample,Pop,TH01,,DYS391,\na,N,6,7,10,\nb,N,6,6,11,\nc,S,9,9,10,\n")
    north = counted_populations(file.samples.values())["N"]
    assert (north.frequencies, north.genes) == ({"TH01": {"6": 0.75, "7": 0.25}}, {"TH01": 4})


def test_heights_and_copies_in_one_table(read):
    file = read("marker\tallele\theight\tK1\nTH01\t6\t500\t1\nTH01\t7\t0\t1\nvWA\t14\tNA\t2\nFGA\t20\t0\t2\n")
    assert file.peaks == {"lab": {"TH01": {"6": 500}, "FGA": {}}}
    assert file.profiles == {"K1": {"TH01": ("6", "7"), "vWA": ("14", "14"), "FGA": ("20", "20")}}


def test_codis_xml(read):
    assert read(made.CODIS).profiles == {"A#1": {"TH01": ("6", "9.3"), "AMEL": ("X", "X")}}


def test_markers_with_unfamiliar_names(read):
    assert read('Sample,M1,M2\na,"6,7","8,8"\n').profiles == {"a": {"M1": ("6", "7"), "M2": ("8", "8")}}
    assert read("Sample,M1,M1,TH01,TH01\na,6,7,8,8\n").profiles == {"a": {"M1": ("6", "7"), "TH01": ("8", "8")}}


def test_a1_is_an_allele_column_only_in_a_series(read):
    assert read("Marker,A1,A2,H1,H2\nTH01,6,7,90,80\n").peaks == {"lab": {"TH01": {"6": 90, "7": 80}}}
    people = {"A1": {"TH01": ("6", "7")}, "A2": {"TH01": ("8", "9")}}
    assert read("Marker,A1,A1,A2,A2\nTH01,6,7,8,9\n").profiles == people


def test_tables_from_r_with_row_names(read):
    peaks = read('"Sample" "Marker" "Allele1" "Allele2" "Height1" "Height2"\n"1" "s" "TH01" 6 NA 90 NA\n').peaks
    assert peaks == {"s": {"TH01": {"6": 90}}}
    frequencies = read("TH01\tvWA\n6\t0.4\tNA\n14\t0.6\t1\n").frequencies
    assert frequencies == {"default": {"TH01": {"6": 0.4, "14": 0.6}, "vWA": {"14": 1}}}


def test_statistics_under_the_frequencies_are_not_alleles(read):
    file = read("Allele,TH01\n6,0.4\n>9,0.6\nHom,0.52\nObs. het.,0.48\n5/2N,0.01\n")
    assert file.frequencies == {"default": {"TH01": {"6": 0.4, ">9": 0.6}}}
    assert "Hom, Obs. het., 5/2N" in file.warnings[0]


def test_off_ladder_and_repeated_peaks_are_set_aside(read):
    sample = read(PEAKS + "s,TH01,OL,6,90,100\ns,vWA,14,14.0,300,400\ns,FGA,,,,\n").samples["s"]
    assert sample.peaks == {"TH01": {"6": 100}, "vWA": {"14": 400}, "FGA": {}}
    assert (sample.off_ladder, sample.repeated) == ([("TH01", "OL", 90)], [("vWA", "14", 300)])


@pytest.mark.parametrize("calls", ["OL,7", "7,>11", "7,F", "0,7", ",7"])
def test_an_uncalled_allele_does_not_make_a_homozygote(read, calls):
    assert read(f"{PROFILES}p,TH01,{calls}\np,vWA,14,\n").profiles == {"p": {"vWA": ("14", "14")}}


@pytest.mark.parametrize(
    "content",
    [
        PEAKS + "s,TH01,6,7,1,2\ns,vWA,14,,3,\ns,TH01,8,,4,\ns,vWA,14,,5,\n",
        PEAKS + "s,TH01,6,7,1,2\ns,TH01,8,,4,\ns,vWA,14,,3,\ns,vWA,14,,5,\n",
        PEAKS + "s,TH01,6,7,1,2\ns,vWA,14,,3,\n" + PEAKS + "s,TH01,8,,4,\ns,vWA,14,,5,\n",
        "Sample,Marker,Allele,Height\ns,TH01,6,1\ns,TH01,7,2\ns,vWA,14,3\ns,TH01,8,4\ns,vWA,14,5\n",
        "File,Sample,Marker,Allele,Height\na,s,TH01,6,1\na,s,TH01,7,2\nb,s,TH01,8,4\na,s,vWA,14,3\nb,s,vWA,14,5\n",
    ],
)
def test_two_samples_of_one_name_are_kept_apart(read, content):
    first, second = {"TH01": {"6": 1, "7": 2}, "vWA": {"14": 3}}, {"TH01": {"8": 4}, "vWA": {"14": 5}}
    assert read(content).peaks == {"s": first, "s (2)": second}


def test_identical_samples_collapse_and_a_suffix_takes_no_name(read):
    file = read("Sample,TH01\na,6/7\na,7/6\na,8/8\na (2),9/9\n")
    assert {name: profile["TH01"] for name, profile in file.profiles.items()} == {
        "a": ("6", "7"),
        "a (3)": ("8", "8"),
        "a (2)": ("9", "9"),
    }


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("A01_Ladder_2", "ladder"),
        ("01-Pos.ktr.", "control"),
        ("NTC", "control"),
        ("bladder", "sample"),
        ("007", "sample"),
    ],
)
def test_ladders_and_controls_are_known_by_name(read, name, kind):
    assert read(f"{PEAKS}{name},TH01,6,,100,\n").samples[name].kind == kind


def test_other_spellings_of_numbers(read):
    file = read(PEAKS.replace(",", ";") + 's;ｖＷＡ;１６;="9.3";1 234;1.234,5\nTotal;;25,3;;2468;\n')
    assert file.peaks == {"s": {"vWA": {"16": 1234, "9.3": 1234.5}}}
    assert "skipped: 3" in file.warnings[0]


def _zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


REFUSALS = [
    *(
        (f"{PEAKS}s,TH01,{date},,100,\n", "line 2.*date")
        for date in ("09.Mar", "9-Mrz", "09.03.2024", "3/9/24", "45360")
    ),
    (made.workbook({"S": [["Allele", "TH01"], [6, 0.5], [datetime.date(2024, 3, 9), 0.5]]}), "row 3.*date"),
    (made.workbook({"S": [["Allele", "TH01"], [6, 0.5], [7, "=1/2"]]}), "B3 has no stored value"),
    (PEAKS + "s,TH01,6,7,100,-5\n", "line 2.*'-5' is not a height at TH01"),
    (PEAKS + "s,TH01,6,7,100,inf\n", "not a height"),
    (PEAKS + "s,TH01,6,7,100,\n", "allele 7 at TH01 of 's' has no height"),
    (PEAKS + 's,TH01,6,7,100,"1,234"\n', "1234 or a decimal"),
    (PEAKS + "s,TH01,6,7,100,1.234\n", "1234 or a decimal"),
    (PEAKS + "s,TH01,6,9,3,100,200\n", "more cells"),
    (PEAKS + 's,TH01,6,"7,100,200\ns,vWA,14,,100,\n', "quotation mark"),
    (PEAKS + "s,TH01,about 6,,100,\n", "not an allele"),
    (PEAKS + "s,TH01,6,,1,\n,vWA,14,,1,\n", "line 3.*no sample name"),
    (PEAKS + "s,FGA,20,,1,\ns,TH01,6,,1,\ns,TH01,7,,1,\ns,vWA,14,,1,\n", "line 4.*on line 3 too"),
    ("Sample,Marker,Allele 1,Allele 2,Height 1\ns,TH01,6,7,100\n", "do not pair off"),
    ("Sample;TH01;vWA\np;9,3;14,18\n", "decimal comma, or two alleles"),
    ("Sample;TH01;vWA\np;6,7;14.18\n", "may be two alleles"),
    ("Allele,TH01\n6,0.5\n6.0,0.4\n", "line 3.*given twice"),
    ("Allele,TH01,THO1\n6,0.5,0.5\n", "two columns for TH01"),
    ("Allele,TH01\n6,0.5\n7,1.5\n", "over 1"),
    ("Allele,TH01\n6,0.5\nsilent,0.5\n", "silent_frequency"),
    ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
    ("<a>" * 100, "nested"),
    (made.CODIS[:-30], "not valid XML"),
    (_zipped({"xl/workbook.xml": '<!DOCTYPE a [<!ENTITY b "c">]>'}), "entities"),
    (_zipped({"word/document.xml": "<a/>"}), "not a sound xlsx"),
    (b"ABIF\0\0", "raw electropherogram"),
    (b"\x89PNG\r\n\x1a\n\0\0\0x", "not a text file"),
    ("", "empty"),
    (PEAKS, "no samples"),
    ("a,b\n1,2\n", "no table"),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_a_refusal_names_the_file_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"lab.dat.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("module", "limit"),
    [(labfile, "LAB_FILE_BYTES"), (workbooks, "UNPACKED_WORKBOOK_BYTES"), (workbooks, "WORKBOOK_CELLS")],
)
def test_a_file_over_a_limit_is_refused(read, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(InputError, match="over"):
        read(made.workbook({"S": [["Allele", "TH01"], [6, 1]]}))


def test_a_file_is_parsed_once_until_it_changes(read):
    first = read(PROFILES + "p,TH01,6,7\n")
    assert read(PROFILES + "p,TH01,6,7\n") is first
    assert read(PROFILES + "p,TH01,6,8\n").profiles == {"p": {"TH01": ("6", "8")}}


@pytest.mark.skipif(not DATA.is_dir(), reason="needs ../shared")
def test_published_counts_agree_with_published_frequencies():
    people = read_lab_file(next(DATA.glob("frequencies/1036*.xlsx"))).samples.values()
    counted = counted_populations(people)["Cauc"].frequencies
    for marker, row in read_lab_file(DATA / "frequencies/NIST1036_Cauc.csv").frequencies["default"].items():
        # The table is older than the revision of the genotypes, which changed a few of the 722 genes.
        assert {a: counted[marker].get(a, 0) for a in row} == pytest.approx(row, abs=3.1 / 722)
