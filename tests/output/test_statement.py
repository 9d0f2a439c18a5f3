import math

import pytest

import dnamix_cli
from dnamix_cli.case.laboratory import SCALES
from dnamix_cli.output.views.statement import factor_text, proposition, ratio_text, strength_text, verbal
from tests.helpers.small_cases import document, peaks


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
    scale = SCALES["default"]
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
    ("lr", "words"),
    [
        (1.9, None),
        (2, "limited"),
        (99, "limited"),
        (100, "moderate"),
        (9999, "moderate"),
        (1e4, "strong"),
        (1e6, "very strong"),
    ],
)
def test_swgdams_bands(lr, words):
    assert verbal(math.log10(lr), SCALES["swgdam"]) == (words and f"{words} support")


@pytest.mark.parametrize(
    ("lr", "cap", "in_a_table", "reported"),
    [
        (0.999, None, "1", "1"),
        (0.1, None, "0.1", "1 / 10"),
        (0.01231, None, "0.013", "1 / 81"),
        (9.99e-7, None, "1.0 × 10⁻⁶", "1 / 1,000,000"),
        (2.5e-12, None, "2.5 × 10⁻¹²", "1 / (4.0 × 10¹¹)"),
        (2.5e-12, 1e9, "2.5 × 10⁻¹²", "at most 1 / 1,000,000,000"),
        (9.99e8, 1e9, "9.9 × 10⁸", "990,000,000"),
        (1.1e9, 1e9, "1.1 × 10⁹", "at least 1,000,000,000"),
        (math.inf, 1e9, "infinite", "infinite"),
    ],
)
def test_a_figure_is_rounded_towards_1_and_held_to_the_cap(lr, cap, in_a_table, reported):
    assert (ratio_text(math.log10(lr)), strength_text(math.log10(lr), cap)) == (in_a_table, reported)
