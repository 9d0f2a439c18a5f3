"""The enumeration is what the engine is held to, so it is itself held to the peers' values and to sums done by hand."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from scipy import stats

from dnamix_cli.case import Case, Exclusion, Fixed, Hypothesis, Relation, Replicate, Settings, Trace
from dnamix_cli.case.markers import marker_name
from dnamix_cli.readers.casefile.reading import read_case
from tests.helpers import enumeration
from tests.helpers.enumeration import Place
from tests.helpers.generated import random_case

CASES = Path(__file__).parents[3] / "shared" / "cases"
MOST_COMBINATIONS = 25_000


def references(field):
    """The reference results that give this field for a hypothesis whose parameters are all fixed."""
    found = []
    for path in sorted(CASES.rglob("*.expected.json")):
        case = path.with_name(path.name.replace(".expected.json", ".yaml"))
        for check in json.loads(path.read_text(encoding="utf-8")):
            for name, expected in check.get("expect", {}).get("hypotheses", {}).items():
                fixed = name.endswith("-fixed") or path.parent.name == "edge"
                if fixed and field in expected and case.stem != "many-unknowns":
                    found.append(pytest.param(case, name, expected, check, id=f"{case.stem}-{name}"))
    return found


def is_quick(case, name, marker):
    if case.settings.unseen_alleles == "pooled":
        alleles = len({allele for peaks in enumeration.peaks_at(case, marker).values() for allele in peaks}) + 1
    else:
        alleles = len(case.frequencies[marker])
    return math.comb(alleles + 1, 2) ** case.hypotheses[name].unknowns <= MOST_COMBINATIONS


@pytest.mark.parametrize(("path", "name", "expected", "check"), references("markers"))
def test_likelihoods_are_the_reference_ones(path, name, expected, check):
    case = read_case(path)
    values = {marker_name(marker): value for marker, value in expected["markers"].items()}
    quick = {marker: value for marker, value in values.items() if is_quick(case, name, marker)}
    assert quick
    computed = {marker: enumeration.log_likelihood(case, name, marker) for marker in quick}
    assert computed == pytest.approx(quick, abs=check["tolerance"])


@pytest.mark.parametrize(("path", "name", "expected", "check"), references("log_likelihood"))
def test_whole_likelihoods_are_the_reference_ones(path, name, expected, check):
    markers = enumeration.log_likelihoods(read_case(path), name, presence_only="--presence-only" in check["run"])
    assert sum(markers.values()) == pytest.approx(expected["log_likelihood"], abs=check["tolerance"])


@pytest.mark.parametrize(("path", "name", "expected", "check"), references("peaks"))
def test_transforms_and_presence_are_those_of_dnamixtures(path, name, expected, check):
    case = read_case(path)
    transforms, presence = {}, {}
    for marker in case.markers:
        transforms |= {(p.trace, marker, p.allele): v for p, v in enumeration.transforms(case, name, marker).items()}
        presence |= {(p.trace, marker, p.allele): v for p, v in enumeration.presence(case, name, marker).items()}
    for row in expected["peaks"]:
        wanted = row["joint"], row["conditional"], row["prequential"]
        computed = transforms[row["trace"], marker_name(row["marker"]), row["allele"]]
        assert computed == pytest.approx(wanted, abs=check["tolerance"]), row
    for row in expected["presence"]:
        computed = presence[row["trace"], marker_name(row["marker"]), row["allele"]]
        assert computed == pytest.approx(row["probability"], abs=check["tolerance"]), row


@pytest.mark.skipif(not CASES.exists(), reason="needs the reference cases")
def test_genotype_posterior_is_the_papers_table_3():
    posterior = enumeration.genotype_posterior(read_case(CASES / "mc15.yaml"), "Hd-fixed", "D2S1338")
    table = {("16", "17"): 0.5276, ("17", "D"): 0.1861, ("17", "17"): 0.1697, ("17", "24"): 0.064}
    assert {genotype: posterior[genotype,] for genotype in table} == pytest.approx(table, abs=1e-3)


def one_marker(peaks, hypothesis, *, rho=10.0, saturation=None, exclusions=(), **settings):
    """One contributor, with eta 40 and xi 0.1. K is 10, 10, and R is 9, 10, 12."""
    trace = Trace("T", (Replicate("r", {"M": peaks}),), {"M": 50.0}, saturation, exclusions)
    hypothesis = replace(hypothesis, fixed={"T": Fixed(rho=rho, eta=40.0, xi=0.1)})
    profiles = {"K": {"M": ("10", "10")}, "R": {"M": ("9", "10", "12")}}
    frequencies = {"M": {"9": 0.2, "10": 0.5, "12": 0.3}}
    return Case("by hand", frequencies, profiles, {"T": trace}, {"H": hypothesis}, Settings(**settings))


KNOWN = Hypothesis("H", known=("K",))
DROP_IN = {"drop_in_probability": {"M": 0.05}}
PEAKS = {"9": 70.0, "10": 900.0, "12": 650.0}


def test_saturated_peaks_and_drop_ins_have_their_tails():
    case = one_marker(PEAKS, KNOWN, saturation=600.0, **DROP_IN)
    by_hand = stats.gamma(2, scale=40).pdf(70) * stats.gamma(18, scale=40).sf(600) * 0.05 * 0.3 * math.exp(-5.5)
    assert enumeration.log_likelihood(case, "H", "M") == pytest.approx(math.log(by_hand), abs=1e-12)
    assert list(enumeration.only_stutter(case, "H", "M").values()) == [1, 0, 0]
    assert list(enumeration.drop_in(case, "H", "M").values()) == [0, 0, 1]


def test_an_excluded_peak_is_no_drop_in():
    case = one_marker(PEAKS, KNOWN, exclusions=(Exclusion("M", "12", "pull-up"),), **DROP_IN)
    by_hand = stats.gamma(2, scale=40).pdf(70) * stats.gamma(18, scale=40).pdf(900) * 0.95
    assert enumeration.log_likelihood(case, "H", "M") == pytest.approx(math.log(by_hand), abs=1e-12)


def test_in_prediction_each_empty_position_has_its_own_drop_in():
    case = one_marker(PEAKS, KNOWN, **DROP_IN)
    assert enumeration.presence(case, "H", "M")[Place("T", "r", "12")] == pytest.approx(0.05 * 0.3)
    assert enumeration.transforms(case, "H", "M")[Place("T", "r", "12")] == pytest.approx([1 - math.exp(-6)] * 3)


def test_a_relative_with_three_alleles_passes_on_one_of_the_lowest_two():
    # So faint a trace has no peak whatever the genotype, and the posterior is the prior.
    case = one_marker({}, Hypothesis("H", unknowns=1, related={"U1": Relation("R", (0, 1, 0))}), rho=1e-12)
    carried = {"9": 1 - 0.5 * 0.8, "10": 1 - 0.5 * 0.5, "12": 0.3}
    assert enumeration.carried(case, "H", "M", all_alleles=True) == pytest.approx(carried)
    dropped_out = enumeration.dropped_out(case, "H", "M", all_alleles=True)
    assert {place.allele: probability for place, probability in dropped_out.items()} == pytest.approx(carried)


def test_gamma_tails_do_not_underflow():
    # With a whole shape n, P(height >= x) is the probability that a Poisson count with mean x is below n.
    above = enumeration.log_sum(stats.poisson(3000).logpmf(range(20)))
    below = enumeration.log_sum(stats.poisson(2).logpmf(range(900, 1000)))
    assert enumeration.log_above(20, 3000) == pytest.approx(above, abs=1e-10)
    assert enumeration.log_below(900, 2) == pytest.approx(below, abs=1e-10)


def test_generated_cases_repeat_and_are_mostly_possible():
    cases = [random_case(seed) for seed in range(60)]
    assert cases == [random_case(seed) for seed in range(60)]
    assert sum(min(enumeration.log_likelihoods(case, "H").values()) > -math.inf for case in cases) >= 54
    for case in cases:
        assert enumeration.log_sum(enumeration.table(case, "H", "M1").log_prior) == pytest.approx(0, abs=1e-12)
