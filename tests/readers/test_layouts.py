"""Stacked tables, blocks by marker, sequences, namesakes and CODIS's flags give what the file says."""

import random

import pytest

from dnamix_cli import InputError, read_database
from dnamix_cli.readers.database import reading as database
from dnamix_cli.readers.labfiles.labfile import read_lab_file
from dnamix_cli.readers.labfiles.sample_warnings import peak_warnings, uncalled_warnings
from tests.helpers import lab_files as made
from tests.helpers.paths import DATA

NORTH = {"TH01": {"6": 0.25, "9.3": 0.75}, "vWA": {"15": 0.4, "16": 0.6}}
SOUTH = {"TH01": {"7": 0.1, "8": 0.9}, "vWA": {"15": 1.0}, "Penta D": {"9": 0.5, "10": 0.5}}
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="needs ../shared")


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "lab.dat").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_lab_file(tmp_path / "lab.dat")

    return read


def in_columns(values, rng):
    markers, alleles = rng.sample(list(values), len(values)), sorted({a for row in values.values() for a in row})
    return [["Allele", *markers], *([allele, *(values[m].get(allele) for m in markers)] for allele in alleles)]


def in_rows(values, rng):
    header, *rows = map(list, zip(*in_columns(values, rng), strict=True))
    return [["Marker", *header[1:]], *rows]


def in_blocks(values, rng):
    header = [["Allele", "Frequency"]] * (rng.random() < 0.5)
    return [row for marker, table in values.items() for row in ([marker], *header, *map(list, table.items()))]


def text(rows, separator=","):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize("layout", [in_columns, in_rows, made.frequencies_listed, in_blocks])
@pytest.mark.parametrize(
    ("titles", "names"),
    [(("North", "South"),) * 2, (("A", "C"),) * 2, (("Population: N1 (N=200)", "Population: N2 (N=90)"), ("N1", "N2"))],
)
def test_stacked_populations_are_kept_apart(read, layout, titles, names):
    for seed in range(6):
        rng = random.Random(seed)
        rows = [[titles[0]], *layout(NORTH, rng), [], [titles[1]], *layout(SOUTH, rng)]
        content = made.workbook({"S": rows}) if seed == 0 else text(rows, "\t,;"[seed % 3])
        assert read(content).frequencies == dict(zip(names, (NORTH, SOUTH), strict=True)), seed


TWO = {"W": {"TH01": {"6": 0.5, "7": 0.5}}, "S": {"TH01": {"8": 0.2, "9": 0.8}}}
ONE = {"default": NORTH}
LETTERS = {"default": {"MH01": {"AC": 0.3, "CC": 0.7}}}
TABLES = [
    (
        "North,TH01,vWA\n6,1,0\n15,,1\n16,,\nSouth,vWA,TH01\n7,0,1\n8,,\n9,,\n",
        {"North": {"TH01": {"6": 1}, "vWA": {"15": 1}}, "South": {"TH01": {"7": 1}}},
    ),
    ("Allele,TH01\nW\n6,0.5\n7,0.5\nS\n8,0.2\n9,0.8\n", TWO),
    ("Population,Allele,TH01\nW,6,0.5\n,7,0.5\nS,8,0.2\n,9,0.8\n", TWO),
    ("Population,Marker,Allele,Frequency\nW,TH01,6,0.5\n,,7,0.5\nS,TH01,8,0.2\n,,9,0.8\n", TWO),
    ("TH01,W,S\n6,0.5,\n7,0.5,\n8,,0.2\n9,,0.8\n", TWO),
    ("Table 1\nAllele,TH01,vWA\n6,0.25,\n15,,0.4\nNext page\nAllele,TH01,vWA\n9.3,0.75,\n16,,0.6\nSource: us\n", ONE),
    ("Table 1\nAllele,TH01\n6,0.25\n9.3,0.75\nTable 1 (continued)\nAllele,vWA\n15,0.4\n16,0.6\n", ONE),
    ("Our table\nMarker: TH01\n6;0,25\n9,3;0,75\nMarker: vWA\n15;0,4\n16;0,6\n", ONE),
    ("TH01\nAllele,Count\n6,5\n9.3,15\nvWA\nAllele,Count\n15,8\n16,12\n", ONE),
    ("Penta D\n9 0.5\n10 0.5\n\nOURS\n11 1\n", {"default": {"Penta D": {"9": 0.5, "10": 0.5}, "OURS": {"11": 1}}}),
    ("OURS\nAllele,N1\n,50\n6,1\nFGA\nAllele\nTH01\nAllele,N1\n7,1\n", {"N1": {"OURS": {"6": 1}, "TH01": {"7": 1}}}),
    ("mh01\nAC\t0.3\nCC\t0.7\n", LETTERS),
    ("Haplotype,mh01\nAC,0.3\nCC,0.7\n", LETTERS),
    ("Marker,AC,CC\nmh01,0.3,0.7\n", LETTERS),
    ("Locus,Haplotype,Count\nmh01,AC,3\nmh01,CC,7\n", LETTERS),
    ("Allele,MN\nM,0.6\nN,0.4\n", {"default": {"MN": {"M": 0.6, "N": 0.4}}}),
    ("Allele,id1\nIns,0.6\nDel,0.4\n", {"default": {"ID1": {"INS": 0.6, "DEL": 0.4}}}),
    (
        "Marker,Allele,Sequence,Frequency\nFGA,20,AC,0.25\nFGA,20,AT,0.25\nFGA,21,ACC,0.5\n",
        {"default": {"FGA": {"20": 0.5, "21": 0.5}}},
    ),
]


@pytest.mark.parametrize(("content", "frequencies"), TABLES)
def test_tables_of_frequencies(read, content, frequencies):
    assert read(content).frequencies == frequencies


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Allele,TH01\n6,0.5\n7,0.5\nAllele,TH01\n6,0.4\n7,0.6\n", "line 5.*population's name"),
        ("TH01\nAllele,P1\n6,1\nAllele,P1\n7,1\n", "line 4.*without a marker"),
        ("TH01\n6,1\nvWA,2\n14,0.5\n", "line 3.*among the alleles"),
        ("TH01\n6,0.5\n7,0.5x\n", "line 3.*not a frequency"),
        ("Sample;TH01;vWA\np;6.7;14,18\n", "decimal of two alleles"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a sound xlsx or xls"),
    ],
)
def test_what_could_be_misread_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "genes"),
    [
        ("TH01\nAllele,P1\n,50\n6,0.5\n7,0.5\n", 100),
        ("Allele,TH01\n6,0.5\n7,0.5\nNo. of individuals,50\n", 100),
        ("Allele,TH01\n6,0.01\n7,0.99\n2N,50\n", 50),
        ("Allele,TH01\n5,0.02\n6,0.03\n7,0.15\n8,0.25\n9,0.35\n10,0.13\n11,0.07\nN,50\n", 100),
        ("Marker,Allele,Frequency,Count\nTH01,6,0.25,200\nTH01,7,0.75,200\n", 200),
        ("Marker,Allele,Frequency,Count\nTH01,6,0.25,50\nTH01,7,0.75,150\n", 200),
    ],
)
def test_a_sample_size_is_people_or_genes_as_the_table_shows(read, content, genes):
    assert [population.genes for population in read(content).populations.values()] == [{"TH01": genes}]


@needs_data
def test_striders_csv_agrees_with_its_xml(read):
    now = read(next(DATA.glob("frequencies/STRidER*.csv")).read_bytes()).populations
    earlier = read((DATA / "frequencies/frequencies_STRBASE.xml").read_bytes()).populations["AUSTRIA"]
    for marker, row in earlier.frequencies.items():
        assert now["AUSTRIA"].frequencies[marker] == pytest.approx(row, abs=1e-5)
    assert now["AUSTRIA"].genes == earlier.genes
    assert "D22GATA198B05" in now["Asia"].frequencies
    assert all(abs(sum(row.values()) - 1) < 0.01 for table in now.values() for row in table.frequencies.values())


@needs_data
def test_an_xls_workbook(read):
    file = read((DATA.parent / "cases/layouts/references.xls").read_bytes())
    assert file.profiles["R1"] == {"TH01": ("6", "9.3"), "vWA": ("17", "17")}


@pytest.mark.parametrize(
    "content",
    [
        "Locus,CE Allele,Allele Seq,Reads\nFGA,20,AC,95\nFGA,21,ACC,700\nFGA,20,AT,89\n",
        "Locus,Allele,Sequence,Height\nFGA,20,AC,95\nFGA,20,AT,89\nFGA,20,AT,89\nFGA,21,ACC,700\n",
        "Locus,Allele,Reads\nFGA,20,92\nFGA,20,92\nFGA,21,700\n",
        "Marker,Allele 1,Allele 2,Allele 3,Reads 1,Reads 2,Reads 3\nFGA,20,20,21,95,89,700\n",
    ],
)
def test_two_sequences_of_one_length_keep_their_reads(read, content):
    (sample,) = read(content).samples.values()
    assert sample.peaks == {"FGA": {"20": 184, "21": 700}}
    assert "FGA 20 (184)" in peak_warnings("", [sample], {"FGA": 50})[-1]


@pytest.mark.parametrize("heading", ["UD1", "Well", "Sample ID", "Run Name", "Comment", "Lauf"])
@pytest.mark.parametrize("calls", ["Allele 1,Height 1", "Allele,Height"])
def test_another_column_tells_samples_of_one_name_apart(read, heading, calls):
    first = {"TH01": {"6": 50}, "FGA": {"21": 60}, "SE33": {"9": 9}}
    second = {"vWA": {"15": 70}, "FGA": {"21": 80}, "SE33": {"9": 8}}
    rows = [f"s,{n},{m},{a},{h}\n" for n, s in enumerate((first, second)) for m in s for a, h in s[m].items()]
    for seed in range(8):
        random.Random(seed).shuffle(rows)
        samples = read(f"Sample Name,{heading},Marker,{calls}\n" + "".join(rows)).samples.values()
        assert {sample.told_by: sample.peaks for sample in samples} == {f"{heading} 0": first, f"{heading} 1": second}


def test_runs_with_no_marker_in_common_are_two_samples_of_peaks_and_one_profile(read):
    rows = "s,A,TH01,6,{0}\ns,A,FGA,21,{0}\ns,B,vWA,15,{0}\ns,B,SE33,9,{0}\n"
    assert len(read("Sample,Run,Marker,Allele 1,Height 1\n" + rows.format(100)).samples) == 2
    assert len(read("Sample,Run,Marker,Allele 1,Allele 2\n" + rows.format(22)).samples) == 1


@pytest.mark.parametrize("heading", ["ID", "Peak", "Status"])
def test_a_column_about_the_peaks_parts_no_sample(read, heading):
    cells = {"ID": "123456", "Peak": "121212", "Status": "abaaba"}[heading]
    calls = ["TH01,6,90", "TH01,6,20", "vWA,14,70", "vWA,15,60", "FGA,20,50", "FGA,21,40"]
    rows = "".join(f"s,{call},{cell}\n" for call, cell in zip(calls, cells, strict=True))
    assert list(read(f"Sample,Marker,Allele,Height,{heading}\n{rows}").samples) == ["s"]


@pytest.mark.parametrize("large", [0, 2**30])
def test_a_database_parts_namesakes_and_tells_of_lone_alleles(tmp_path, monkeypatch, large):
    monkeypatch.setattr(database, "LARGE_BYTES", large)
    rows = "p,1,TH01,6,6\np,1,FGA,21,22\np,2,vWA,15,\np,2,FGA,23,24\n"
    (tmp_path / "db.csv").write_text("Sample,Case,Marker,Allele 1,Allele 2\n" + rows)
    found = read_database(tmp_path / "db.csv")
    assert [set(found.profile(person)) for person in range(len(found))] == [{"TH01", "FGA"}, {"vWA", "FGA"}]
    assert any("homozygote at vWA" in warning for warning in found.warnings)


def test_doubts_about_an_export_are_told(read):
    header = "Sample,Marker,Allele 1,Height 1"
    assert "order of the rows" in read(f"{header}\ns,TH01,6,1\ns,FGA,20,1\ns,vWA,14,1\ns,FGA,21,1\n").warnings[0]
    assert "missing: s FGA." in read(f"{header},ADO\ns,TH01,6,1,false\ns,FGA,20,1,true\n").warnings[0]
    sample = read(f"{header}\ns,TH01,6,900\ns,FGA,20,900\ns,vWA,14,900\ns,SE33,,\n").samples["s"]
    assert "no peak at SE33" in peak_warnings("", [sample], dict.fromkeys(sample.peaks, 50))[0]
    assert not peak_warnings("", [sample], dict.fromkeys(sample.peaks, 200))


@pytest.mark.parametrize("mark", ["99", "15+"])
def test_a_wild_card_is_no_rare_allele(read, mark):
    assert read(f"Sample,TH01,TH01,FGA,FGA\np,6,7,20,{mark}\n").profiles == {"p": {"TH01": ("6", "7")}}


@pytest.mark.parametrize(
    ("specimen", "category", "allele", "whole"),
    [
        ('PARTIAL="false"', "Suspect, Known", "", True),
        ('PARTIAL="true"', "Suspect, Known", "", False),
        ('PARTIAL="1"', "Suspect, Known", "", False),
        ("", "Forensic Partial", "", False),
        ("", "Forensic Mixture", "", False),
        ("", "Forensic, Unknown", 'ALLELEREQUIRED="true"', False),
    ],
)
def test_one_allele_in_codis_is_a_homozygote_only_in_a_whole_profile(read, specimen, category, allele, whole):
    file = read(
        f"<CODISImportFile><SPECIMEN {specimen}><SPECIMENID>p</SPECIMENID>"
        f"<SPECIMENCATEGORY>{category}</SPECIMENCATEGORY>"
        f"<LOCUS><LOCUSNAME>vWA</LOCUSNAME><ALLELE {allele}><ALLELEVALUE>17</ALLELEVALUE></ALLELE></LOCUS>"
        f"<LOCUS><LOCUSNAME>TP0X</LOCUSNAME>{'<ALLELE><ALLELEVALUE>8</ALLELEVALUE></ALLELE>' * 2}</LOCUS>"
        "</SPECIMEN></CODISImportFile>"
    )
    assert file.profiles["p"] == {"TPOX": ("8", "8")} | ({"vWA": ("17", "17")} if whole else {})
    assert any("vWA (17 alone in a partial" in w for w in uncalled_warnings("", list(file.samples.values()))) != whole


def test_a_blocks_population_may_change_its_case_and_notes_never_replace_its_marker(tmp_path):
    rest = "Allele,North\n,200\n6,0.25\n7,0.75\nvWA,\nAllele,NORTH\n,200\n16,0.4\n17,0.6\n"
    (path := tmp_path / "blocks.csv").write_text(f"TH01,\n{rest}")
    assert read_lab_file(path).frequencies == {"North": {"TH01": {"6": 0.25, "7": 0.75}, "vWA": {"16": 0.4, "17": 0.6}}}
    path.write_text(f"TH01,\n# Exported today\n# Source: ours\n{rest}")
    with pytest.raises(InputError, match="may be those of TH01"):
        read_lab_file(path)
