"""What is refused of a pedigree, and what is said of it: the same from a file as from code."""

from dataclasses import replace

import pytest
import yaml

from dnamix_cli import Hypothesis, InputError, Relation, fit, parse_case
from dnamix_cli.output.writers.casefile import case_document, case_yaml
from tests.helpers.generated_families import family, relatives, small

SIBLING = {"U1": {"to": "S", "as": "sibling"}}
FAULTS = [
    ({"U1": ["p", "q"], "p": ["U1", "q"]}, ["p", "q"], "own ancestor"),
    ({"U1": ["U1", "p"]}, ["p"], r"pedigree\.U1: 'U1' is their own ancestor"),
    ({"U1": ["s", "p"]}, ["p"], r"pedigree\.U1: 's' has no profile.*Did you mean 'S'"),
    ({"nobody": ["U1", "U2"]}, [], r"pedigree\.nobody: 'nobody' has no profile"),
    ({"U3": ["U1", "U2"]}, [], "'U3' is not one of its unknowns"),
    ({"U1": ["p"]}, ["p"], "needs two different parents"),
    ({"U1": ["p", "p"]}, ["p"], "needs two different parents"),
    ({"U1": ["p", "q", "S"]}, ["p", "q"], "needs two different parents"),
    ({"U1": ["S", "p"]}, ["S", "p"], "untyped: 'S' has a profile"),
    ({"U1": ["S", "p"]}, ["p", "q"], "untyped: 'q' is not in the 'pedigree'"),
    ({"U1": ["S", "p"]}, ["p", "p"], "untyped: 'p' is listed twice"),
    ({"U1": ["S", "U2"]}, ["U2"], "untyped: U2 is the name of an unknown"),
    ({}, ["p"], "untyped: 'p' is not in the 'pedigree'"),
    ({"S": ["D", "U1"]}, [], r"pedigree: the typed people cannot .* M \(D 11/11, S 8/9\)"),
    # Any two of these can be siblings, but 8/9 and 11/11 leave the parents no gene for a 13.
    ({child: ["p", "q"] for child in "SAD"}, ["p", "q"], r"M \(A 9/13, D 11/11, S 8/9\)"),
]


def document(**hypothesis):
    base = yaml.safe_load(case_yaml(small(Hypothesis("H", unknowns=2))))
    return base | {"hypotheses": {"H": {"unknowns": 2, **hypothesis}}}


@pytest.mark.parametrize(("pedigree", "untyped", "message"), FAULTS)
def test_a_bad_pedigree_is_refused_with_its_place(pedigree, untyped, message):
    with pytest.raises(InputError, match=message):
        parse_case(document(pedigree=pedigree, untyped=untyped))
    with pytest.raises(InputError, match=message):
        fit(small(Hypothesis("H", unknowns=2)), Hypothesis("G", unknowns=2, pedigree=pedigree, untyped=untyped))


def test_related_and_pedigree_do_not_go_together():
    with pytest.raises(InputError, match="both 'related' and 'pedigree'"):
        parse_case(document(pedigree={"U2": ["A", "C"]}, related=SIBLING))


def test_nobody_has_three_parents():
    with pytest.raises(InputError, match="'S' has 3 parents"):
        small(relatives("parent", "parent", "parent"))


def test_a_pedigree_is_stored_and_types_its_people():
    case = small(family(2, U1="A p", S="A p"))
    assert case.typed_people == ("A", "S")
    assert parse_case(case_document(case)).hypotheses == case.hypotheses


@pytest.mark.parametrize(
    ("kinds", "said"),
    [
        (("child", "child"), "taken to be half-siblings"),
        (("cousin", "cousin"), "U1, U2 each copy S's genes independently"),
        (("parent", "half-sibling"), "U1, U2 each copy"),
        (("sibling", "sibling"), None),
        (("parent", "sibling", "child"), None),
        (("cousin", "sibling"), None),
        (("cousin", "child"), None),
    ],
)
def test_an_assumption_about_relatives_is_named(kinds, said):
    warnings = [text for text in fit(small(relatives(*kinds)), "H").warnings if "'pedigree'" in text]
    assert [said in text for text in warnings] == [True] * bool(said)


def test_ibd_leaves_the_family_open():
    related = {"U1": Relation("S", (0.25, 0.5, 0.25)), "U2": Relation("S", kind="sibling")}
    assert any("independently" in text for text in fit(small(Hypothesis("H", (), 2, related)), "H").warnings)


@pytest.mark.parametrize(
    ("other", "differs"),
    [
        (Hypothesis("G", ("A", "S")), True),
        (family(1, S="A p"), True),
        (family(1, S="U1 father", A="father U1"), False),
    ],
)
def test_hypotheses_that_relate_the_typed_people_differently_are_told(other, differs):
    case = small(family(2, S="p q", A="p q", U1="p q"))
    case = replace(case, hypotheses={**case.hypotheses, "G": other})
    assert any("relate the typed people differently (A and S)" in text for text in fit(case, "H").warnings) == differs
