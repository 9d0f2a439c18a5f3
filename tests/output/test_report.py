import json
import math

import pytest
from pypdf import PdfReader

import dnamix_cli
from dnamix_cli.output.pdf.document import font_warnings, pdf_bytes
from dnamix_cli.output.view import Table
from dnamix_cli.output.views.statement import factor_text, proposition, verbal
from dnamix_cli.readers.casefile.verbal_scale import read_scale
from tests.helpers.small_cases import PEOPLE, document, peaks, write_case


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


@pytest.fixture
def report(dnamix, tmp_path):
    def run(*options, **changes):
        case, out = write_case(tmp_path / "case.yaml", **changes), tmp_path / "report.pdf"
        return dnamix("report", case, "--out", out, "--format", "json", *options).json, text_of(out)

    return run


def test_it_holds_the_result_the_names_and_every_warning(report, dnamix, tmp_path):
    names = "Łukasz Nguyễn", "Ξένια <b>&$Жук$"
    result, text = report(
        name="Дело Ώ-17",
        profiles=dict(zip(names, (PEOPLE["anna"], PEOPLE["boris"]), strict=True)),
        traces={
            "stain": {
                "peaks": peaks() | {"DYS391": {"10": 500}},
                "threshold": 50,
                "exclude": [{"marker": "TH01", "allele": 7, "reason": "pull-up"}],
            }
        },
        hypotheses={"Hp": {"known": list(names)}, "Hd": {"known": [names[0]], "unknowns": 1}},
    )
    assert result["log10_lr"] == dnamix("lr", tmp_path / "case.yaml", "--format", "json").json["log10_lr"]
    wanted = [*names, "Дело Ώ-17", "pull-up", "8 (900)", f"{result['log10_lr']:.2f}", result["statement"]]
    wanted += [*result["warnings"], result["provenance"]["inputs"][0]["sha256"], "Most probable genotypes under Hd"]
    wanted += [result["diagnostics"]["Hd"]["verdict"], "Estimates under Hp", "by marker"]
    assert result["warnings"] and [words for words in wanted if words not in text] == []
    assert "times as probable if Hp is true as it is if Hd is true" in result["statement"]
    (tmp_path / "report.pdf").unlink()
    (tmp_path / "result.json").write_text(json.dumps(result))
    assert dnamix("replay", tmp_path / "result.json").code == 0 and not (tmp_path / "report.pdf").exists()


def test_an_lr_under_1_on_another_scale_supports_the_second_proposition(report, tmp_path):
    (scale := tmp_path / "scale.yaml").write_text("name: ours\nbands: [{from: 1, words: some help}]")
    result, text = report("--scale", scale, hypotheses={"A": {"unknowns": 2}, "B": {"known": ["victim", "suspect"]}})
    assert result["log10_lr"] < 0
    assert "if B is true as it is if A is true" in text and "gives some help for B rather than A" in text


@pytest.mark.parametrize(("options", "log10_lr", "word"), [((), "-inf", "0"), (("--hp", "Hd"), "inf", "infinite")])
def test_an_impossible_proposition_gets_no_verbal_strength(report, options, log10_lr, word):
    result, text = report(*options, profiles={"victim": PEOPLE["anna"], "suspect": PEOPLE["dora"]})
    assert (result["log10_lr"], result["verbal"]) == (log10_lr, None)
    assert "could arise if Hd is true, and could not if Hp is true" in text and f"ratio is {word}," in text


@pytest.mark.parametrize(
    ("lr", "text", "words"),
    [
        (1.99, "1.9", None),
        (2, "2", "weak support"),
        (999.9, "990", "moderately strong support"),
        (1000, "1,000", "strong support"),
        (999_999, "990,000", "very strong support"),
        (1.39e12, "1.3 × 10¹²", "extremely strong support"),
    ],
)
def test_words_never_round_up(lr, text, words):
    scale = read_scale()[0]
    assert (factor_text(math.log10(lr)), verbal(math.log10(lr), scale), verbal(-math.log10(lr), scale)) == (
        text,
        words,
        words,
    )


def test_a_proposition_names_relatives_and_absences():
    given = {"known": ["victim"], "unknowns": 2, "related": {"U2": {"to": "suspect", "as": "sibling"}}}
    traces = {"knife": {"peaks": peaks(), "threshold": 50}, "glove": {"peaks": peaks(1), "threshold": 50}}
    case = dnamix_cli.parse_case(
        document(traces=traces, hypotheses={"H": given | {"fixed": {"glove": {"phi": {"U1": 0}}}}})
    )
    assert proposition(case, case.hypothesis("H")) == (
        "The DNA in knife and glove comes from victim and two unknown people (U1, U2). U2 is a sibling of suspect. "
        "U1 is not closely related to anybody else in the case. None of the DNA in glove is from U1."
    )


@pytest.mark.parametrize(
    "bands",
    ["[]", "[{from: 0.5, words: a}]", "[{from: 9, words: a}, {from: 9, words: b}]", "[{from: 1,000, words: a}]"],
)
def test_a_bad_scale_is_refused_before_anything_is_written(dnamix, tmp_path, bands):
    (scale := tmp_path / "scale.yaml").write_text(f"name: ours\nbands: {bands}")
    outcome = dnamix("report", write_case(tmp_path / "c.yaml"), "--out", tmp_path / "r.pdf", "--scale", scale)
    assert outcome.code == 2 and "scale.yaml, line 2" in outcome.err and not (tmp_path / "r.pdf").exists()


def test_nothing_is_lost_from_a_cell_longer_than_a_page_or_a_script_the_font_lacks(tmp_path):
    blocks = [Table("t", ("x" * 300, "b"), [("word " * 5000 + "end", "王")])]
    (path := tmp_path / "long.pdf").write_bytes(pdf_bytes("T" * 400, blocks))
    text = text_of(path)
    assert text.count("word") == 5000 and "end" in text and "[U+738B]" in text
    assert font_warnings("王") and not font_warnings("Ĳșßğ ΐς Їђӱ")
    assert pdf_bytes("T" * 400, blocks) == path.read_bytes()


@pytest.mark.parametrize(
    ("columns", "row"),
    [
        (("marker", *("unknown", "probability") * 4), ("D22S1045", *("31.2/32.2", "0.1327") * 4)),
        (
            ("sample", "note", "more"),
            ("A02_RD14-0003-31_32-1;1-M2c-0.03GF-Q2.0_01.15sec.hid", "a b " * 60, "c d " * 60),
        ),
    ],
)
def test_a_crowded_table_breaks_no_word(tmp_path, columns, row):
    (path := tmp_path / "table.pdf").write_bytes(pdf_bytes("", [Table("", columns, [row])]))
    assert set(" ".join((*columns, *row)).split()) <= set(text_of(path).split())
