"""The prior of related people's genotypes, held to enumeration and to sums done by hand."""

import math
from dataclasses import replace

import pytest

from dnamix_cli import deconvolve, fit
from dnamix_cli.case import Fixed, Hypothesis
from dnamix_cli.engine.propagation import Keep
from dnamix_cli.inference.problem import Problem
from dnamix_cli.model.network import Network
from tests.helpers import enumeration
from tests.helpers.exact import check_gradient, close, exactly
from tests.helpers.generated_families import Q, family, family_case, relatives, small


@pytest.mark.parametrize("seed", range(50))
def test_generated_pedigrees_agree_with_enumeration(seed):
    case = family_case(seed)
    assert fit(case, "H").markers == exactly(enumeration.log_likelihoods(case, "H"))


@pytest.mark.parametrize("seed", range(100, 106))
def test_gradients_and_thinned_trees_of_families(seed):
    check_gradient(family_case(seed, stray_peaks=False), Keep.CHECKPOINTS)


@pytest.mark.parametrize("seed", range(200, 208))
def test_deconvolution_of_families(seed):
    case = family_case(seed, unknowns=2, partial_profiles=False, markers=1)
    found, expected = deconvolve(case, "H", top=5), enumeration.genotype_posterior(case, "H", "M1")
    for index, unknown in enumerate(("U1", "U2")):
        for entry in found.contributors[unknown]["M1"]:
            assert entry.probability == close(sum(p for both, p in expected.items() if both[index] == entry.genotype))
    assert [entry.probability for entry in found.joint["M1"]] == close(sorted(expected.values(), reverse=True)[:5])
    assert {row.allele: row.carried for row in found.alleles} == close(enumeration.carried(case, "H", "M1"))


@pytest.mark.parametrize("unseen", ["separate", "pooled"])
@pytest.mark.parametrize(
    "hypothesis",
    [
        family(2, A="p q", B="p q"),
        family(2, A="p q", B="p q", U2="p q", C="U1 r", D="U1 s"),
        family(3, U1="p q", U3="p q", A="p q", B="p q"),
    ],
    ids=["only the typed are related", "two families", "a stranger between siblings"],
)
def test_theta_counts_each_founder_gene_once(hypothesis, unseen):
    case = small(hypothesis, theta={"M": 0.2}, unseen_alleles=unseen, silent_frequency=0.05 * (unseen == "pooled"))
    assert fit(case, "H").markers == exactly(enumeration.log_likelihoods(case, "H"))


@pytest.mark.parametrize("theta", [0.0, 0.1])
@pytest.mark.parametrize(
    ("words", "pedigree"),
    [
        (relatives("parent", "parent"), family(2, S="U1 U2")),
        (relatives("sibling", "sibling"), family(2, S="p q", U1="p q", U2="p q")),
        (relatives("sibling", "parent"), family(2, S="U2 q", U1="U2 q")),
        (relatives("child", "child"), family(2, U1="S p", U2="S q")),
        (relatives("parent", "child"), family(2, S="U1 p", U2="S q")),
        (relatives("half-sibling", "sibling"), family(2, S="p q", U1="q r", U2="p q")),
        (relatives("cousin", "sibling"), family(2, S="p q", U2="p q", q="g h", aunt="g h", U1="aunt r")),
    ],
)
def test_relatives_of_one_person_are_one_family(words, pedigree, theta):
    said, drawn = (small(hypothesis, theta={"M": theta}) for hypothesis in (words, pedigree))
    assert fit(said, "H").markers == exactly(enumeration.log_likelihoods(drawn, "H"))


def test_two_people_cannot_both_be_parents_unless_they_have_both_alleles():
    # S is 8/9. Each of the two could have given the 8, and nobody has a 9.
    case = small(relatives("parent", "parent"), peaks={})
    case = replace(
        case,
        hypotheses={
            "H": replace(case.hypotheses["H"], fixed={"T": Fixed(rho=1e-12, eta=1.0, xi=0.1, phi={"U1": 0.6})})
        },
    )
    joint = deconvolve(case, "H", all_alleles=True, top=1000).joint["M"]
    found = {(entry.genotypes["U1"], entry.genotypes["U2"]): entry.probability for entry in joint}
    assert (("8", "10"), ("8", "11")) not in found
    assert found[("8", "10"), ("9", "11")] == pytest.approx(Q["10"] * Q["11"] / 2)


def test_siblings_stay_siblings_where_their_relative_is_not_typed():
    case = small(relatives("sibling", "sibling"))
    case = replace(case, profiles={"S": {}})
    assert fit(case, "H").markers == exactly(enumeration.log_likelihoods(small(family(2, U1="p q", U2="p q")), "H"))


def test_relatives_in_separate_traces_are_not_independent():
    case = small(family(2, U1="p q", U2="p q"), peaks={"8": 400.0, "9": 500.0}, traces=("T", "V"))
    assert fit(case, "H").markers == exactly(enumeration.log_likelihoods(case, "H"))
    apart = small(Hypothesis("H", unknowns=2), peaks={"8": 400.0, "9": 500.0}, traces=("T", "V"))
    assert fit(case, "H").log_likelihood > fit(apart, "H").log_likelihood + math.log(3)


@pytest.mark.parametrize(
    ("hypothesis", "classes"),
    [
        (family(3, U1="p q", U3="q p"), [[0, 2], [1]]),
        (family(3, U3="U1 U2"), [[0, 1], [2]]),
        (family(2, U1="m p", U2="m q"), [[0, 1]]),
        (family(2, U1="m p", U2="m q", S="p r"), [[0], [1]]),
        (family(2, U1="S p", U2="A q"), [[0], [1]]),
        (family(3, U1="p q", U2="p q", U3="U1 r"), [[0], [1], [2]]),
        (family(2, a="g h", b="g h", U1="a p", U2="b q"), [[0, 1]]),
        (family(3, U1="m p", U2="m p", U3="m q"), [[0, 1], [2]]),
        (relatives("sibling", "parent", "sibling"), [[0, 2], [1]]),
    ],
)
def test_unknowns_are_exchangeable_where_the_family_is_the_same_with_them_exchanged(hypothesis, classes):
    assert Problem.of(small(hypothesis), hypothesis).classes == classes


@pytest.mark.parametrize("forward", [False, True])
@pytest.mark.parametrize(
    "hypothesis",
    [family(2, U1="p q", U2="p q"), family(3, U3="U1 U2"), family(2, U1="p q", U2="p q", S="p q")],
    ids=["siblings", "trio", "siblings of a typed person"],
)
def test_a_small_family_has_at_most_five_times_the_transitions_of_strangers(hypothesis, forward):
    def transitions(given):
        case = small(given)
        case = case.derived(settings=replace(case.settings, forward_stutter=forward))
        return sum(block.cost.transitions for block in Network(case, given).blocks)

    assert transitions(hypothesis) <= 5 * transitions(Hypothesis("H", unknowns=hypothesis.unknowns))
