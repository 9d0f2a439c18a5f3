"""Several persons of interest, held to enumeration and to separate fits."""

import json
import math
from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.special import logsumexp

from dnamix_cli import Hypothesis, InputError, Integration, TooLargeError, fit, integrated_lr, parse_case, persons
from tests.helpers import enumeration
from tests.helpers.mixtures import mixture
from tests.helpers.small_cases import PEOPLE, document, write_case

MODEL = {"theta": 0.03, "drop_in": {"probability": 0.05}}
THREE = ["anna", "boris", "dora"]


def pinned(known, shares):
    people = [*known, *(f"U{number + 1}" for number in range(len(shares) - len(known)))]
    fixed = {"stain": {"mu": 1000, "sigma": 0.25, "xi": 0.07, "phi": dict(zip(people, shares, strict=True))}}
    return {"known": list(known), "unknowns": len(shares) - len(known), "fixed": fixed}


def enumerated(subset, shares):
    """In the places that fit best, with all three typed."""
    ways = {f"way {i}": pinned(subset, order) for i, order in enumerate(permutations(shares))}
    case = parse_case(document(profiles=PEOPLE, typed=THREE, hypotheses=ways, model=MODEL))
    return max(sum(enumeration.log_likelihoods(case, name).values()) for name in ways)


def exhaustive(logs, person):
    sides = ([log for subset, log in logs.items() if (person in subset) == has] for has in (True, False))
    above, below = (logsumexp(side) - math.log(len(side)) for side in sides)
    return (above - below) / math.log(10)


def test_the_exhaustive_lr_is_a_ratio_of_means_with_everybody_typed():
    case = parse_case(document(profiles=PEOPLE, hypotheses={"Hd": pinned((), (0.8, 0.2))}, model=MODEL))
    logs = {subset: enumerated(subset, (0.8, 0.2)) for size in range(3) for subset in combinations(THREE, size)}
    result = persons(case, THREE[::-1])
    assert {subset.persons: subset.log_likelihood for subset in result.subsets} == pytest.approx(logs)
    for name, person in result.persons.items():
        assert person.log10_lr == pytest.approx(exhaustive(logs, name))
        assert person.log10_lr_alone == pytest.approx((logs[name,] - logs[()]) / math.log(10))
    assert result.best.persons == ("anna", "boris")
    assert any("room for only 2 of the 3" in warning for warning in result.warnings)


def test_a_subset_is_any_of_the_parts_that_have_room_for_it():
    parts = {"one": pinned((), (1.0,)), "two": pinned((), (0.8, 0.2)), "Hd": {"any_of": {"one": 3, "two": 1}}}
    case = parse_case(document(profiles=PEOPLE, typed=THREE, hypotheses=parts, model=MODEL))
    found = {subset.persons: subset.log_likelihood for subset in persons(case, THREE[:2], "Hd").subsets}
    for subset in (), ("boris",):
        both = enumerated(subset, (1.0,)), enumerated(subset, (0.8, 0.2))
        assert found[subset] == pytest.approx(logsumexp(both, b=[0.75, 0.25]))
    assert found["anna", "boris"] == pytest.approx(enumerated(("anna", "boris"), (0.8, 0.2)))


def test_one_person_has_the_lr_of_lr_and_within_its_error_the_integrated_one():
    fixed = {"known": ["victim"], "fixed": {"stain": {"mu": 1000, "sigma": 0.25, "xi": 0.07}}}
    hypotheses = {"Hp": fixed | {"known": ["victim", "suspect"]}, "Hd": fixed | {"unknowns": 1}}
    case, settings = parse_case(document(hypotheses=hypotheses)), Integration(samples=200)
    (maximised,), (integrated,) = (persons(case, ["suspect"], integration=s).persons.values() for s in (None, settings))
    expected = integrated_lr(case, settings=settings)
    assert (maximised.log10_lr, maximised.log10_lr_alone) == pytest.approx([expected.maximised.log10_lr] * 2, abs=1e-6)
    assert 0 < integrated.error < 0.1
    assert integrated.log10_lr == pytest.approx(expected.log10_lr, abs=4 * math.hypot(integrated.error, expected.error))


def test_of_two_who_each_fit_alone_but_not_together_neither_is_supported():
    case = mixture(5, [1.0], markers=6)
    case = case.derived(profiles={"D1": case.profiles["D1"], "twin": case.profiles["D1"]})
    result = persons(case, ["D1", "twin"])
    assert all(person.log10_lr_alone > 4 for person in result.persons.values())
    # With: the person's own likelihood. Without: the mean of the twin's, which is the same, and nobody's.
    assert result.persons["D1"].log10_lr == pytest.approx(math.log10(2), abs=1e-3)
    assert [caution.code for caution in result.cautions] == ["explained-by-others"] * 2


def test_a_strong_donor_does_not_carry_a_non_donor():
    case, stranger = (
        mixture(6, [0.95, 0.05], markers=8, mu=1200, drop_in_probability=0.05),
        mixture(7, [1.0], markers=8).profiles["D1"],
    )
    case = case.derived(profiles={**case.profiles, "other": {m: stranger[m] for m in list(stranger)[:3]}})
    result = persons(case, ["D1", "other"])
    together = fit(case, Hypothesis("both", ("D1", "other")))
    assert result.subsets[-1].log_likelihood == pytest.approx(together.log_likelihood, abs=1e-6)
    assert result.log10_lr_of(result.subsets[-1]) > 3
    assert result.persons["other"].log10_lr < 0


def test_too_many_persons_are_refused_before_any_fit():
    alleles = np.random.default_rng(1).choice(["7", "8", "9"], (60, 3, 2)).tolist()
    profiles = {f"p{i}": dict(zip(PEOPLE["anna"], genes, strict=True)) for i, genes in enumerate(alleles)}
    case = parse_case(document(profiles=profiles, hypotheses={"Hd": {"unknowns": 4}}))
    with pytest.raises(TooLargeError, match=f"60 persons need {sum(math.comb(60, k) for k in range(5)):,} fits"):
        persons(case, list(profiles))
    with pytest.raises(TooLargeError, match="memory"):
        persons(case, ["p1"], Hypothesis("many", unknowns=16))


@pytest.mark.parametrize(
    ("people", "hypothesis", "said"),
    [
        (["suspekt"], "Hd", "no profile for 'suspekt'. Did you mean 'suspect'"),
        (["suspect", "suspect"], "Hd", "listed twice"),
        (["victim"], "Hd", "victim is a known contributor in 'Hd'"),
        ([], "Hd", "no person of interest"),
        (["suspect"], Hypothesis("alone", ("victim",)), "no unrelated unknown"),
    ],
)
def test_bad_persons_are_refused(people, hypothesis, said):
    with pytest.raises(InputError, match=said):
        persons(parse_case(document()), people, hypothesis)


def test_the_command_prints_every_format_and_replays(dnamix, tmp_path):
    path = write_case(tmp_path / "case.yaml", profiles=PEOPLE, hypotheses={"Hd": pinned((), (0.8, 0.2))}, model=MODEL)
    command = "persons", path, "-p", "anna", "-p", "boris", "-p", "dora", "-j", 1
    found = dnamix(*command, "--format", "json").json
    assert found["subsets"][1]["persons"] == ["anna"]
    assert found["subsets"][1]["log10_likelihood"] == pytest.approx(enumerated(("anna",), (0.8, 0.2)) / math.log(10))
    header, first, *_ = dnamix(*command, "--format", "csv").out.splitlines()
    assert (header, first.split(",")[1]) == (
        "person,log10_lr,log10_lr_alone",
        repr(found["persons"]["anna"]["log10_lr"]),
    )
    assert "anna + boris" in dnamix(*command).out
    (tmp_path / "r.json").write_text(json.dumps(found))
    assert dnamix("replay", tmp_path / "r.json", "-j", 1).code == 0
    assert dnamix(*command, "--samples", 300).code == 2
