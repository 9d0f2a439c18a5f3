"""Pedigrees under the analyses and the commands."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import pytest
from scipy import stats

from dnamix_cli import (
    Hypothesis,
    InputError,
    TooLargeError,
    alternatives,
    diagnose,
    fit,
    likelihood_ratio,
    noncontributors,
    search,
    simulate,
)
from dnamix_cli.analysis.evidence import substitution
from dnamix_cli.analysis.propositions import as_known, with_number, with_profile, with_relative
from dnamix_cli.case.families import forbidding
from tests.helpers import enumeration, pedigrees
from tests.helpers.exact import close
from tests.helpers.generated_families import Q, family, family_case, relatives, small
from tests.helpers.mixtures import database_of, mixture, saved, with_hypotheses


@pytest.mark.parametrize("seed", range(300, 312))
def test_every_genotype_of_a_typed_person_agrees_with_enumeration(seed, monkeypatch):
    monkeypatch.setattr(substitution, "FEW", 1)
    case = family_case(seed, unknowns=1, known=1, markers=1, partial_profiles=False, theta=0.2 * (seed % 3 > 0))
    case = with_profile(case, "outsider", {})
    pinned = fit(case, "H").pinned(case)
    alleles = sorted({*case.frequencies["M1"]}, key=enumeration.numeric_order)[:4]
    genotypes = [(), *itertools.combinations_with_replacement(alleles, 2)]
    for person in ("K1", "outsider", *pinned.typed_people[1:2]):
        found = substitution.log_likelihoods(case, pinned, person, "M1", genotypes)
        for genotype, value in zip(genotypes, found, strict=True):
            other = with_profile(case, person, {"M1": genotype} if genotype else {})
            try:
                assert value == close(enumeration.log_likelihood(other, "H", "M1"))
            except pedigrees.Forbidden:
                assert value == -math.inf
                assert forbidding(pinned, other.profiles, "M1")


def test_simulation_draws_from_the_family():
    case = small(family(3, U1="p q", U3="p q", S="p q"), theta={"M": 0.1})
    drawn = Counter((c.genotypes["U1"]["M"], c.genotypes["U3"]["M"]) for c in simulate(case, "H", 3000).cases)
    table, expected = enumeration.table(case, "H", "M", True), Counter()
    for first, third, log in zip(table.genes["U1"].tolist(), table.genes["U3"].tolist(), table.log_prior, strict=True):
        expected[tuple(sorted(first, key=int)), tuple(sorted(third, key=int))] += 3000 * math.exp(log)
    assert drawn.keys() <= {pair for pair, count in expected.items() if count > 0}
    common = [pair for pair, count in expected.items() if count >= 10]
    rows = [[counts[pair] for pair in common] for counts in (drawn, expected)]
    assert stats.chisquare(*([*row, 3000 - sum(row)] for row in rows)).pvalue > 0.001


def test_the_transforms_of_a_family_are_the_enumerated_ones():
    case = small(family(2, U1="A p", U2="A p", S="A p"), theta={"M": 0.1})
    expected = {place.allele: found for place, found in enumeration.transforms(case, "H", "M").items()}
    found = {
        peak.allele: tuple(math.exp(split.log_yes) for split in peak.transforms) for peak in diagnose(case, "H").peaks
    }
    assert found == {allele: close(tuple(values)) for allele, values in expected.items()}


@pytest.mark.parametrize("kind", ["parent", "child", "sibling", "half-sibling", "cousin"])
def test_a_relative_is_written_into_the_pedigree(kind):
    # The pedigree is about other people, so the relative is as with `related`.
    case = small(family(2, U1="C p"), theta={"M": 0.1})
    (way,) = with_relative(case, case.hypotheses["H"], "S", kind)
    words = replace(case.hypotheses["H"], pedigree={}, untyped=())
    related = {"U1": replace(relatives("child").related["U1"], to="C"), "U2": relatives(kind).related["U1"]}
    case = with_hypotheses(case, replace(words, related=related))
    assert fit(case, way).log_likelihood == close(enumeration.log_likelihood(case, "H", "M"))


def test_a_relative_joins_the_family_that_the_person_has():
    case = small(family(2, S="A p", U1="A p"))
    hd = case.hypotheses["H"]
    hp = replace(as_known(hd, "U2", "S"), name="Hp")
    rows = alternatives(case, hp, hd, relatives=["sibling", "parent"]).rows
    for row, stated in zip(
        rows[1:], (family(2, S="A p", U1="A p", U2="A p"), family(2, S="A U2", U1="A U2")), strict=True
    ):
        assert row.maximised.hd.log_likelihood == close(enumeration.log_likelihood(small(stated), "H", "M"))
    full = small(family(2, S="A U1"))
    with pytest.raises(InputError, match="both parents of S"):
        with_relative(full, full.hypotheses["H"], "S", "parent")


def test_another_number_of_contributors_keeps_the_family():
    fewer = with_number(family(4, U4="U2 p"), 2)
    assert (fewer.unknowns, fewer.pedigree) == (2, {"U2": ("U1", "p")})
    assert with_number(family(4, U4="U2 p"), 1) is None


@pytest.mark.parametrize("hypothesis", [family(2, S="U1 U2"), relatives("parent", "parent")])
def test_a_candidate_takes_a_place_in_the_family(hypothesis):
    case = small(hypothesis, theta={"M": 0.05})
    result = search(case, database_of({"kin": {"M": ("9", "10")}, "stranger": {"M": ("10", "11")}}), "H")
    kin, stranger = result.candidates
    typed = with_profile(case, "kin", {"M": ("9", "10")})
    ways = []
    for own, other in (("U1", "U2"), ("U2", "U1")):
        fixed = case.hypotheses["H"].fixed["T"]
        shares = {"T": replace(fixed, phi={"kin": fixed.phi[own], "U1": fixed.phi[other]})}
        placed = Hypothesis("H", ("kin",), 1, fixed=shares, pedigree={"S": ("kin", "U1")})
        ways.append(enumeration.log_likelihood(with_hypotheses(typed, placed), "H", "M"))
    expected = (max(ways) - enumeration.log_likelihood(typed, "H", "M")) / math.log(10)
    assert (kin.ranking_log10_lr, kin.refit.log10_lr, stranger.log10_lr) == (
        close(expected),
        close(expected),
        -math.inf,
    )
    assert any("place in the family" in text for text in result.warnings)


def test_non_contributors_take_the_persons_place_unless_typed_relatives_hold_it():
    case = small(family(2, S="p q", U1="p q", U2="p q"), theta={"M": 0.05})
    hp = replace(as_known(small(Hypothesis("H", unknowns=2)).hypotheses["H"], "U1", "S"), name="Hp")
    found = noncontributors(case, hp, "H", count=5).markers["M"].values
    genotypes = itertools.combinations_with_replacement(Q, 2)
    expected = [likelihood_ratio(with_profile(case, "S", {"M": genes}), hp, "H").log10_lr for genes in genotypes]
    assert sorted(found) == close(sorted(expected))
    with pytest.raises(InputError, match="makes S a blood relative of A"):
        noncontributors(small(family(2, S="A p", U1="A p")), hp, "H")


def test_a_family_that_is_too_large_is_refused():
    with pytest.raises(TooLargeError, match="hypothesis 'H'.*patterns of inheritance"):
        fit(small(family(12, **{f"U{number}": "p q" for number in range(1, 13)})), "H")


def test_siblings_are_numbered_by_share_and_the_result_replays(dnamix, tmp_path):
    case = mixture(1, [0.75, 0.25], markers=4, unseen_alleles="pooled")
    siblings = replace(family(2, U1="mother father", U2="father mother"), name="Hd")
    path = saved(with_hypotheses(case, case.hypotheses["Hp"], siblings), tmp_path)
    outcome = dnamix("lr", path, "--format", "json", "--jobs", 1)
    shares = outcome.json["hypotheses"]["Hd"]["parameters"]["stain"]["phi"]
    assert shares["U1"] > shares["U2"]
    (tmp_path / "result.json").write_text(outcome.out, encoding="utf-8")
    assert dnamix("replay", tmp_path / "result.json", "--jobs", 1).code == 0
    for command in ("fit", "check"):
        assert "U1 and U2 are children of mother and father" in " ".join(dnamix(command, path).out.split())
