import datetime
import json
from dataclasses import replace

import pytest
import yaml

import dnamix_cli
from dnamix_cli.analysis import report as analysis
from tests.helpers.pdfs import missing, pages_of
from tests.helpers.small_cases import FREQUENCIES, PEOPLE, document, peaks, write_case

HP, HD = {"known": ["victim", "suspect"]}, {"known": ["victim"], "unknowns": 1}
BROTHER = HD | {"related": {"U1": {"to": "suspect", "as": "sibling"}}}


@pytest.fixture
def report(dnamix, tmp_path):
    """Gives the JSON result and the text of each page."""

    def run(*options, laboratory=None, **changes):
        case, out = write_case(tmp_path / "case.yaml", **changes), tmp_path / "report.pdf"
        if laboratory:
            (tmp_path / "lab.yaml").write_text(yaml.safe_dump(laboratory))
            options += ("--laboratory", tmp_path / "lab.yaml")
        return dnamix("report", case, "--out", out, "--format", "json", "-j", 1, *options).json, pages_of(out)

    return run


@pytest.fixture
def lr(dnamix, tmp_path):
    return lambda *options: dnamix("lr", tmp_path / "case.yaml", "--format", "json", "-j", 1, *options).json


@pytest.fixture
def replays(dnamix, tmp_path):
    def run(result):
        (tmp_path / "report.pdf").unlink()
        (tmp_path / "result.json").write_text(json.dumps(result))
        return dnamix("replay", tmp_path / "result.json", "-j", 1).code == 0 and not (tmp_path / "report.pdf").exists()

    return run


@pytest.fixture(scope="module")
def examination():
    return dnamix_cli.examine(dnamix_cli.parse_case(document()))


def test_it_holds_the_result_the_names_and_every_warning(report, lr, replays):
    names = "Łukasz Nguyễn", "Ξένια <b>&$Жук$"
    result, pages = report(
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
    assert result["log10_lr"] == result["reported"]["log10_lr"] == lr()["log10_lr"]
    wanted = ["pull-up", "8 (900)", f"{result['log10_lr']:.2f}", f"{result['integrated']['log10_lr']:.2f}"]
    wanted += [*result["warnings"], result["provenance"]["inputs"][0]["sha256"], "Most probable genotypes under Hd"]
    wanted += [result["diagnostics"]["Hd"]["verdict"], "Estimates under Hp", "by marker"]
    assert result["warnings"] and missing(" ".join(pages), *wanted) == []
    assert missing(pages[0], *names, "Дело Ώ-17", result["statement"]) == []
    assert "times as probable if Hp is true as it is if Hd is true" in result["statement"]
    assert replays(result)


def test_the_first_page_stands_alone_and_follows_the_laboratorys_settings(report, lr, replays):
    laboratory = {"name": "North & <i>South</i>", "scale": "swgdam", "reports": "conservative", "quantile": 0.01}
    result, pages = report(
        *("--date", "2031-04-28", "--id", "Exhibit=AB/1 = knife", "--analyst", "A. One", "--reviewer", "B. Two"),
        laboratory=laboratory | {"priors": {"sigma": [0.05, 0.8]}},
        profiles={"victim": PEOPLE["anna"], "suspect": PEOPLE["boris"], "witness": PEOPLE["carl"]},
        typed=["witness"],
        population={"name": "Coast"},
        model={"theta": 0.03},
    )
    expected = lr("--method", "integrated", "--quantile", 0.01, "--prior", "sigma=0.05:0.8")
    assert result["reported"]["log10_lr"] == expected["reported_log10_lr"] < result["log10_lr"]
    assert result["integrated"]["log10_lr"] == expected["log10_lr"]
    wanted = [*result["propositions"].values(), result["statement"], "North & <i>South</i>", "28 April 2031"]
    wanted += ["AB/1 = knife", "Analyst: A. One", "Reviewer: B. Two", "the population Coast", "Theta is 0.03"]
    wanted += ["concern the source of the DNA", "nothing of how or when", "The conservative LR", "1% quantile"]
    wanted += ["not to have contributed under either proposition: witness", "limited support", "settings choose it"]
    assert missing(pages[0], *wanted) == [] and replays(result)


def test_a_cap_takes_the_place_of_a_larger_lr_on_the_first_page(report):
    result, pages = report(laboratory={"cap": 10})
    assert result["log10_lr"] > 2 and result["reported"] | {"log10_lr": 1, "capped": True} == result["reported"]
    assert result["verbal"] == "moderate support" and "is at least 10 times as probable" in pages[0]
    assert f"{result['log10_lr']:.2f}" in pages[1] and "integrated LR is" not in pages[0]


def test_the_alternatives_are_those_of_lr(report, lr, replays, tmp_path):
    rows = [f"{allele},{q},{q},{q}" for allele, q in zip(FREQUENCIES["vWA"], (0.3, 0.1, 0.1, 0.3, 0.2), strict=True)]
    (north := tmp_path / "North.csv").write_text("\n".join(["Allele,TH01,vWA,TPOX", *rows]))
    options = "--frequencies", north, "--weight", "unrelated=99", "--weight", "cousin=1"
    hypotheses = {"Hp": HP, "Hd": HD, "brother": BROTHER, "three": {"unknowns": 3}}
    result, pages = report(*options, laboratory={"relatives": ["cousin"]}, hypotheses=hypotheses)
    table = lr(*options, "--relative", "cousin")
    expected = [lr("--hd", "brother"), *table["alternatives"][1:], *table["combined"]]
    found = [row["log10_lr"] for row in (*result["alternatives"], *result["combined"])]
    assert found == pytest.approx([row["log10_lr"] for row in expected], abs=1e-6)
    assert missing(pages[0], "Against brother", "the lowest of four alternatives", "unrelated 99, cousin 1") == []
    wanted = "U1 is a sibling of suspect", "cousin of suspect, in the population North", "three (more contributors)"
    assert missing(pages[1], *wanted, *(f"{value:.2f}" for value in found)) == [] and replays(result)


def test_a_proposition_that_is_any_of_several_is_spelt_out(report, lr):
    hypotheses = {"Hp": HP, "either": {"any_of": {"Hd": 3, "brother": 1}}, "Hd": HD, "brother": BROTHER}
    result, pages = report(laboratory={"relatives": ["cousin"]}, hypotheses=hypotheses)
    assert result["log10_lr"] == lr()["log10_lr"] and [row["hd"] for row in result["alternatives"]] == ["Hd", "brother"]
    assert missing(pages[0], "(Hd, weight 0.75) The DNA", "(brother, weight 0.25)", "U1 is a sibling of suspect") == []
    assert any("relatives (cousin) were not weighed" in warning for warning in result["warnings"])


def test_an_lr_under_1_on_another_scale_supports_the_second_proposition(report, tmp_path):
    (scale := tmp_path / "scale.yaml").write_text("name: ours\nbands: [{from: 1, words: some help}]")
    result, pages = report("--scale", scale, hypotheses={"A": {"unknowns": 2}, "B": HP})
    assert result["log10_lr"] < 0
    assert "if B is true as it is if A is true" in pages[0] and "gives some help for B rather than A" in pages[0]


@pytest.mark.parametrize(("options", "log10_lr", "word"), [((), "-inf", "0"), (("--hp", "Hd"), "inf", "infinite")])
def test_an_impossible_proposition_gets_no_verbal_strength(report, options, log10_lr, word):
    profiles = {"victim": PEOPLE["anna"], "suspect": PEOPLE["dora"]}
    result, pages = report(*options, laboratory={"cap": 1e9, "reports": "conservative"}, profiles=profiles)
    assert (result["log10_lr"], result["reported"]["log10_lr"], result["verbal"]) == (log10_lr, log10_lr, None)
    assert "could arise if Hd is true, and could not if Hp is true" in pages[0] and f"ratio is {word}," in pages[0]
    assert "support" not in pages[0]


def test_it_says_why_the_laboratorys_lr_is_not_the_one_reported(report, monkeypatch):
    def refuse(*_):
        raise dnamix_cli.TooLargeError("it needs 9 TB.")

    monkeypatch.setattr(analysis, "integrated_from", refuse)
    result, pages = report(laboratory={"reports": "integrated"})
    assert (result["reported"]["method"], result["integrated"]) == ("maximum", None)
    assert missing(pages[0], result["cautions"][0]["message"], "could not be computed") == []
    assert "it needs 9 TB." in pages[1]


@pytest.mark.parametrize("count", [1, 8, 60])
def test_every_kind_of_caution_is_on_the_first_page_and_every_message_in_the_report(examination, count):
    cautions = [
        dnamix_cli.Caution(f"kind-{n % 5}", f"Message {n}: {'look at this again. ' * 12}") for n in range(count)
    ]
    pages = pages_of(dnamix_cli.report_pdf(replace(examination, cautions=cautions)))
    assert missing(pages[0], "may mislead", "Reviewer", "Theta", *(caution.code for caution in cautions)) == []
    assert missing(pages[0], *(caution.message for caution in cautions[: count if count < 60 else 5])) == []
    assert missing(" ".join(pages), *(f"Message {n}:" for n in range(count))) == []


def test_the_same_input_and_date_give_the_same_bytes(report, tmp_path, examination):
    contents = []
    for date in ("2031-04-28", "2031-04-28", "2031-04-29"):
        report("--date", date)
        contents.append((tmp_path / "report.pdf").read_bytes())
    assert contents[0] == contents[1] != contents[2]
    made = dnamix_cli.report_pdf(
        replace(examination, case=replace(examination.case, name="case")), date=datetime.date(2031, 4, 28)
    )
    assert pages_of(made)[0] == pages_of(contents[0])[0]


@pytest.mark.parametrize(
    ("options", "told"),
    [
        (("--date", "28/04/2031"), "year first"),
        (("--id", "AB/1"), "with its text"),
        (("--alternative", "Hd"), "one of the two propositions"),
        (("--alternative", "Hx"), "no hypothesis 'Hx'"),
        (("--weight", "sibling=1"), "there is one row"),
    ],
)
def test_a_bad_option_is_refused_and_nothing_is_written(dnamix, tmp_path, options, told):
    outcome = dnamix("report", write_case(tmp_path / "c.yaml"), "--out", tmp_path / "r.pdf", "-j", 1, *options)
    assert outcome.code == 2 and told in outcome.err and not (tmp_path / "r.pdf").exists()
