"""Simulated reads in the layouts of FDSTools, STRait Razor and ForenSeq UAS, from the file to the LR."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from dnamix_cli import InputError, cautions_of, likelihood_ratio, parse_case, read_case
from dnamix_cli.case.sequences import bases
from dnamix_cli.readers.labfiles.labfile import read_lab_file

MARKERS = ("D12S391", "D2S1338", "D21S11")
# An allele is its two runs of repeats. (11, 6) and (12, 5) have one length.
TABLE = {(10, 6): 0.1, (11, 5): 0.15, (11, 6): 0.05, (12, 5): 0.3, (12, 6): 0.2, (13, 6): 0.2}
STAIN = {(11, 6): 900, (12, 5): 310, (13, 6): 1010, (12, 6): 380, (10, 6): 4}
SUSPECT = {(11, 6): 700, (13, 6): 600, (10, 6): 90, (12, 6): 120, (11, 5): 8}
GENOTYPE = ((11, 6), (13, 6))
STYLES = {
    "brackets": "[AGAT]{} [AGAC]{}".format,
    "tight": "[agat]{}[agac]{}".format,
    "suffix": "AGAT[{}]AGAC[{}]".format,
    "tssv": "AGAT({})AGAC({})".format,
    "strnaming": lambda a, b: f"CE{a + b}_AGAT[{a}]AGAC[{b}]",
    "raw": lambda a, b: "AGAT" * a + "AGAC" * b,
    "other strand": lambda a, b: f"[GTCT]{b} [ATCT]{a}",
}
raw = STYLES["raw"]


def write(path, rows, separator="\t"):
    Path(path).write_text("".join(separator.join(map(str, row)) + "\n" for row in rows))
    return str(path)


def fdstools(name, reads, style="strnaming"):
    rows = [("marker", "sequence", "total", "forward", "reverse"), ("AmelogeninY", "REF", 400, 0, 400)]
    for marker in MARKERS:
        rows += [(marker, STYLES[style](*allele), count, count - 1, 1) for allele, count in reads.items()]
        rows.append((marker, "Other sequences", 500, 250, 250))
    return write(f"{name}.txt", [*rows, ("TH01", "No data", 0, 0, 0)])


def strait_razor(name, reads):
    rows = [("Amelogenin:1", "8 bases", "TAAAGTGG", 400, 0), ("TH01:0.0", "0 bases", "SumBelowThreshold", 2, 1)]
    for marker in MARKERS:
        rows += [(f"{marker}:{sum(a)}", f"{4 * sum(a)} bases", raw(*a), count - 3, 3) for a, count in reads.items()]
    return write(f"{name}.txt", rows)


def uas(name, reads, version=1, genotype="17,19"):
    book = openpyxl.Workbook()
    book.active.title, figure = "Autosomal STRs", book.create_sheet("Figure")
    typed = {True: "Yes", False: "No"}
    strs = [(m, sum(a), typed[count > 300], count, raw(*a)) for m in MARKERS for a, count in reads.items()]
    strs += [("Amelogenin", "Y", "Yes", 400, "AAAGTG"), ("TH01", 6, "No", 0, "")]
    snps = [("rs123", "A", "Yes", 50), ("rs123", "G", "No", 0)]
    for sheet, rows in ((book.active, strs), (book.create_sheet("iSNPs"), snps)):
        summary = [("Locus", "Genotype", "QC Indicators", None), *((m, genotype, None, None) for m in MARKERS)]
        rows = [("Locus", "Allele Name", "Typed Allele?", "Reads", "Repeat Sequence")[: len(rows[0])], *rows]
        if version == 2:
            rows = [
                (*left, *row) for left, row in zip([(None,) * 4, *summary, *[(None,) * 4] * 20], rows, strict=False)
            ]
        else:
            rows = [*summary, (), ("Coverage Information",), *rows]
        for row in [("Report",), ("Sample", name), ("Created", "24 Nov 2020"), (), *rows]:
            sheet.append(row)
    figure.append(["Locus", "Analytical Threshold (%)"]), figure.append(["TH01", 1.5])
    book.save(f"{name}.xlsx")
    return f"{name}.xlsx"


def lengths_and_sequences(name, reads):
    rows = [(marker, f"{sum(a)}.0", raw(*a), count) for marker in MARKERS for a, count in reads.items()]
    return write(f"{name}.csv", [("Locus", "CE Allele", "Allele Seq", "Reads"), *rows], ",")


WRITERS = [fdstools, strait_razor, uas, lambda *given: uas(*given, version=2)]


def named(values, name):
    found = {}
    for allele, value in values.items():
        found[name(*allele)] = found.get(name(*allele), 0) + value
    return dict.fromkeys(MARKERS, found)


def by_length(*runs):
    return str(sum(runs))


def document(name, **changes):
    return {
        "frequencies": named(TABLE, name),
        "profiles": {"suspect": dict.fromkeys(MARKERS, [name(*allele) for allele in GENOTYPE])},
        "traces": {"stain": {"threshold": 30, "peaks": named(STAIN, name)}},
        "model": {"back_stutter": False},
        "hypotheses": {
            "Hp": {
                "known": ["suspect"],
                "unknowns": 1,
                "fixed": {"stain": {"mu": 1300, "sigma": 0.15, "phi": {"suspect": 0.7}}},
            },
            "Hd": {"unknowns": 2, "fixed": {"stain": {"mu": 1300, "sigma": 0.15, "phi": {"U1": 0.7}}}},
        },
    } | changes


def lr(given):
    return likelihood_ratio(parse_case(given)).log10_lr


@pytest.fixture(scope="module")
def expected():
    """From names that are matched by their text alone."""
    return {"sequence": lr(document("{}_{}".format)), "length": lr(document(by_length))}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("writer", WRITERS)
def test_each_sequence_keeps_its_reads_and_a_reference_is_called(dnamix, writer):
    found = dnamix("inspect", writer("S", SUSPECT), "--format", "json").json
    peaks, profile = found["peaks"]["S"], found["profiles"]["S"]
    assert {bases(name): count for name, count in peaks["D21S11"].items()} == named(SUSPECT, raw)["D21S11"]
    assert peaks["AMEL"] == {"Y": 400} and peaks["TH01"] == {}
    assert ["no peak at TH01" in warning for warning in found["warnings"]] == [True]
    assert list(map(bases, profile["D21S11"])) == [raw(*allele) for allele in GENOTYPE] and "TH01" not in profile
    assert "profiles" not in dnamix("inspect", writer("mixed", STAIN), "--format", "json").json


@pytest.mark.parametrize("writer", WRITERS)
def test_a_case_goes_by_sequence_or_by_length_as_its_table_does(writer, expected):
    files = {
        "traces": {"stain": {"threshold": 30, "file": writer("stain", STAIN)}},
        "profiles": {"suspect": {"file": writer("suspect", SUSPECT)}},
    }
    assert expected["sequence"] > expected["length"] + 1
    assert lr(document(STYLES["brackets"], **files)) == pytest.approx(expected["sequence"])
    case = parse_case(document(by_length, **files))
    assert likelihood_ratio(case).log10_lr == pytest.approx(expected["length"])
    assert any("by their length, as the frequency table" in warning for warning in case.warnings)
    assert replace(case) == case


def test_a_reference_by_length_brings_a_table_of_sequences_down_to_lengths(expected):
    case = parse_case(document(STYLES["strnaming"], profiles=document(by_length)["profiles"]))
    assert likelihood_ratio(case).log10_lr == pytest.approx(expected["length"])
    assert any("as profile suspect gives no sequences" in warning for warning in case.warnings)
    with pytest.raises(InputError, match="not named like"):
        parse_case(document(STYLES["brackets"], profiles=document(by_length)["profiles"]))


@pytest.mark.parametrize("style", STYLES)
def test_spellings_match_between_trace_reference_table_and_exclusion(style, expected):
    given = document(STYLES["suffix"], profiles=document(STYLES[style])["profiles"])
    given["traces"]["stain"] = {"threshold": 30, "file": fdstools("stain", STAIN, style)}
    assert lr(given) == pytest.approx(expected["sequence"])
    given["traces"]["stain"]["exclude"] = [{"marker": "D21S11", "allele": STYLES[style](12, 5), "reason": "noise"}]
    assert parse_case(given).traces["stain"].excludes("D21S11", "AGAT[12]AGAC[5]")


def table_file(layout, name):
    rows = {
        "columns": [("Allele", *MARKERS), *((name(*a), q, q, q) for a, q in TABLE.items())],
        "rows": [("Marker", *(name(*a) for a in TABLE)), *((marker, *TABLE.values()) for marker in MARKERS)],
        "list": [("Marker", "Sequence", "Frequency"), *((m, name(*a), q) for m in MARKERS for a, q in TABLE.items())],
        "blocks": [row for m in MARKERS for row in [(m,), *((name(*a), q) for a, q in TABLE.items()), ()]],
        "both": [
            ("Locus", "Allele", "Sequence", "Frequency"),
            *((m, sum(a), name(*a), q) for m in MARKERS for a, q in TABLE.items()),
        ],
    }
    return write("table.txt", rows[layout])


@pytest.mark.parametrize("style", ["strnaming", "raw"])
@pytest.mark.parametrize("layout", ["columns", "rows", "list", "blocks", "both"])
def test_every_layout_of_frequencies_takes_sequences(layout, style, expected):
    traces = {"stain": {"threshold": 30, "file": lengths_and_sequences("stain", STAIN)}}
    given = document(raw, frequencies=table_file(layout, STYLES[style]), traces=traces)
    assert lr(given) == pytest.approx(expected["sequence"])


@pytest.mark.parametrize("style", ["brackets", "strnaming", "raw"])
def test_every_layout_of_profiles_takes_sequences(style):
    a, b = (STYLES[style](*allele) for allele in GENOTYPE)
    layouts = [
        [("Sample", "Marker", "Allele 1", "Allele 2"), *(("S", marker, a, b) for marker in MARKERS)],
        [("Sample", *MARKERS), ("S", *[f"{a}/{b}"] * 3)],
        [("Marker", "S"), *((marker, f"{a},{b}") for marker in MARKERS)],
        [("sample", "marker", "total", "allele"), *(("S", m, 900, allele) for m in MARKERS for allele in (a, b))],
    ]
    for rows in layouts:
        profiles = read_lab_file(write("people.txt", rows)).profiles
        assert {m: set(genotype) for m, genotype in profiles["S"].items()} == dict.fromkeys(MARKERS, {a, b})


@pytest.mark.parametrize("name, kind", [(STYLES["tssv"], "sequence"), (by_length, "length")])
def test_a_database_and_another_population_take_the_cases_names(dnamix, expected, name, kind):
    Path("case.yaml").write_text(json.dumps(document(name)))
    other = table_file("list", STYLES["strnaming"])
    rows = dnamix("lr", "case.yaml", "--frequencies", other, "--format", "json").json["alternatives"]
    assert all(row["log10_lr"] == pytest.approx(expected[kind]) for row in rows)
    people = {"S": GENOTYPE, "T": ((12, 5), (13, 6))}
    rows = [(p, m, *(STYLES["strnaming"](*a) for a in genes)) for p, genes in people.items() for m in MARKERS]
    write("people.txt", [("Sample", "Marker", "Allele 1", "Allele 2"), *rows])
    best = dnamix("search", "case.yaml", "people.txt", "-H", "Hd", "--format", "json").json["candidates"][0]
    assert (best["name"], best["log10_lr"]) == ("S", pytest.approx(expected[kind], abs=1e-3))


@pytest.mark.parametrize("writer", WRITERS[:3])
def test_init_makes_a_case_of_them(dnamix, writer):
    files = writer("stain", STAIN), writer("suspect", SUSPECT), table_file("columns", STYLES["brackets"])
    assert dnamix("init", *files, "--suspect", "suspect", "--threshold", 30).code == 0
    case = read_case("case.yaml")
    assert case.settings.peak_model == "adaptive" and cautions_of(case) == ()
    assert case.hypotheses["Hd"].unknowns == 2 and case.kit is None
    assert case.profiles["suspect"]["D21S11"] == ("[AGAT]11 [AGAC]6", "[AGAT]13 [AGAC]6")


def test_the_stutter_of_a_sequence_is_not_counted_as_a_person(dnamix):
    files = fdstools("stain", SUSPECT), fdstools("suspect", SUSPECT), table_file("list", STYLES["strnaming"])
    assert dnamix("init", *files, "--suspect", "suspect", "--threshold", 30).code == 0
    case = read_case("case.yaml")
    assert case.hypotheses["Hd"].unknowns == 1 and cautions_of(case) == ()


@pytest.mark.parametrize(
    "reads",
    [{(11, 6): 20}, {(11, 6): 700, (13, 6): 100}, {(11, 6): 700, (10, 6): 220}],
    ids=["few reads", "a weak fellow", "high for stutter"],
)
def test_reads_that_leave_a_doubt_call_no_genotype(reads):
    sample = read_lab_file(strait_razor("S", reads)).samples["S"]
    assert sample.uncertain == list(MARKERS) and list(sample.profile) == ["AMEL"]


@pytest.mark.parametrize("version", [1, 2])
def test_an_open_genotype_of_uas_is_no_homozygote(version):
    sample = read_lab_file(uas("S", {(11, 6): 700}, version, "17,*")).samples["S"]
    assert sample.uncertain == list(MARKERS) and sample.profile == {"AMEL": ("Y", "Y"), "rs123": ("A", "A")}


def test_another_range_of_one_marker_gets_a_caution():
    given = document(raw)
    given["frequencies"]["D21S11"] = named(TABLE, lambda *runs: raw(*runs) + "AGAT")["D21S11"]
    (caution,) = likelihood_ratio(parse_case(given)).cautions
    assert caution.code == "unmatched-alleles" and "1 of 3 markers (D21S11)" in caution.message


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda text: text + text, "line 18: AMEL has this sequence twice"),
        (lambda text: text[:-12], "line 17: .* does not begin a row"),
        (lambda text: text.replace("68 bases", "64 bases"), "line 3: the sequence does not have"),
        (lambda text: text.replace("897", "many"), "line 3: 'many' is not a number of reads"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(spoil, words):
    path = Path(strait_razor("S", STAIN))
    path.write_text(spoil(path.read_text()))
    with pytest.raises(InputError, match=words):
        read_lab_file(path)
