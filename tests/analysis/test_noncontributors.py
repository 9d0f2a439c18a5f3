import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from dnamix_cli import Fixed, Hypothesis, InputError, Runner, likelihood_ratio, noncontributors
from dnamix_cli.analysis.evidence.tail import Scores, tail_bounds
from dnamix_cli.analysis.propositions import as_known, with_profile
from tests.helpers import enumeration, pedigrees
from tests.helpers.generated import random_case
from tests.helpers.mixtures import mixture, saved, with_hypotheses


def fixed_pair(seed, **design):
    """A generated case with a suspect for U1, and the same fixed parameters in both hypotheses."""
    case = random_case(seed, **{"unknowns": 1, "relatives": 0, "stray_peaks": False, "silent_frequency": 0} | design)
    hd = case.hypotheses["H"]
    suspect = {marker: (max(row, key=row.get),) * 2 for marker, row in case.frequencies.items()}
    return with_hypotheses(with_profile(case, "S", suspect), replace(as_known(hd, "U1", "S"), name="Hp"), hd)


@pytest.mark.parametrize("seed", range(15))
def test_the_mean_lr_is_one_with_theta_zero_and_the_same_fixed_parameters(seed):
    result = noncontributors(fixed_pair(seed, theta=0.0, unknowns=1 + seed % 2), count=1)
    assert result.log10_mean_lr == pytest.approx(0, abs=1e-9)


def test_the_people_drawn_have_a_mean_lr_of_one():
    case = mixture(1, [0.5, 0.5], markers=2, sigma=0.4, mu=300)
    fixed = {"stain": Fixed(mu=300, sigma=0.4, xi=0.06, phi={"U1": 0.5, "U2": 0.5})}
    hd = Hypothesis("Hd", (), 2, fixed=fixed)
    lrs = 10 ** noncontributors(case, as_known(hd, "U1", "D1"), hd, count=200_000).log10_lrs
    error = lrs.std() / math.sqrt(len(lrs))
    assert error < 0.03 and lrs.mean() == pytest.approx(1, abs=4 * error)


@pytest.mark.parametrize(("seed", "relative"), [(1, None), (2, "sibling"), (3, "parent"), (4, None), (5, "cousin")])
def test_the_tail_and_the_draws_agree_with_enumerating_every_person(seed, relative):
    theta = 0.1 * (seed > 2)
    design = {"markers": 2, "theta": theta, "drop_in": 0.1, "unseen_alleles": "separate", "rare_alleles": False}
    case = fixed_pair(seed, **design, partial_profiles=False, exclusions=False)
    ibd = {None: (1, 0, 0), "sibling": (0.25, 0.5, 0.25), "parent": (0, 1, 0), "cousin": (0.75, 0.25, 0)}[relative]
    markers = []
    for marker in case.markers:
        q, own = enumeration.frequencies(case, marker, set(), False), case.profiles["S"][marker]
        urn = tuple(a for p in case.typed_people if relative or p != "S" for a in case.profiles[p][marker][:2])
        chances = {}
        for copied, weight in (((), ibd[0]), (own[:1], ibd[1] / 2), (own[1:], ibd[1] / 2), (own, ibd[2])):
            for genes, chance in pedigrees.draws(2 - len(copied), urn, q, case.settings.theta_at(marker)):
                genotype = tuple(sorted((*copied, *genes), key=enumeration.numeric_order))
                chances[genotype] = chances.get(genotype, 0) + weight * chance
        cases = [with_profile(case, "S", {marker: genotype}) for genotype in chances]
        logs = [enumeration.log_likelihood(c, "Hp", marker) - enumeration.log_likelihood(c, "H", marker) for c in cases]
        markers.append(list(zip(np.array(logs) / math.log(10), chances.values(), strict=True)))
    result = noncontributors(case, count=20_000, relative=relative)
    observed = result.observed.log10_lr
    exact = sum(p * r for (x, p), (y, r) in itertools.product(*markers) if x + y >= observed - 1e-9)
    assert result.tail == pytest.approx((exact, exact), rel=1e-3)
    assert result.at_least(observed) / 20_000 == pytest.approx(exact, abs=4 * math.sqrt(exact / 20_000))


def test_the_bounds_hold_far_into_the_tail():
    markers = [Scores(np.array([-1.7, 2.3]), np.array([0.99, 0.01]))] * 60
    lower, upper = tail_bounds(markers, [(40 * 2.3 - 20 * 1.7 - 1) / 60] * 60)
    exact = binom.sf(39, 60, 0.01)
    assert exact < 1e-60 and (lower, upper) == pytest.approx((exact, exact), rel=1e-9, abs=0)
    lower, upper = tail_bounds(markers, [2.3] * 40 + [-1.7] * 20)
    assert lower <= exact * (1 + 1e-9) and exact * (1 - 1e-9) <= upper
    assert tail_bounds(markers, [2.3] * 60) == pytest.approx((1e-120, 1e-120), rel=1e-9, abs=0)


def test_a_refit_is_the_lr_of_the_case_with_that_profile():
    """One marker with two alleles leaves three people to draw."""
    case = mixture(2, [0.6, 0.4], markers=1, theta=0.03, back_stutter=False, xi=0.0)
    trace = case.traces["stain"]
    replicate = replace(trace.replicates[0], peaks={"M1": {"8": 900.0, "9": 400.0}})
    case = replace(
        with_profile(case, "D1", {"M1": ("8", "9")}),
        frequencies={"M1": {"8": 0.5, "9": 0.5}},
        traces={"stain": replace(trace, replicates=(replicate,))},
        hypotheses={name: replace(h, fixed={"stain": Fixed(sigma=0.2)}) for name, h in case.hypotheses.items()},
    )
    genotypes = itertools.combinations_with_replacement("89", 2)
    expected = sorted(likelihood_ratio(with_profile(case, "D1", {"M1": pair})).log10_lr for pair in genotypes)
    with Runner(jobs=2) as runner:
        result = noncontributors(case, count=12, refit=True, runner=runner)
    assert np.unique(result.log10_lrs) == pytest.approx(expected, abs=1e-9)


def test_a_silent_allele_is_drawn_but_never_typed():
    case = fixed_pair(7, silent_frequency=0.2, theta=0.0, markers=1, unseen_alleles="separate", rare_alleles=False)
    (scores,) = noncontributors(case, count=1).markers.values()
    alleles = len(case.frequencies["M1"])
    assert len(scores.values) == 1 + alleles * (alleles + 1) // 2
    assert (scores.values[0], scores.probabilities[0]) == pytest.approx((0, 0.2**2), abs=1e-12)


def test_an_excluded_suspect_still_has_a_test():
    case = mixture(5, [1.0], markers=3)
    result = noncontributors(with_profile(case, "D1", mixture(6, [1.0], markers=3).profiles["D1"]), count=50)
    assert result.observed.log10_lr == -math.inf and result.tail == (1, 1)
    assert result.log10_mean_lr == pytest.approx(0, abs=1e-4)


def test_the_person_of_interest_must_be_plain():
    case = mixture(1, [0.5, 0.5], markers=2)
    with pytest.raises(InputError, match="D1, D2. Choose one with --person"):
        noncontributors(case, Hypothesis("both", ("D1", "D2")), "Hd")
    with pytest.raises(InputError, match="no person of interest"):
        noncontributors(case, "Hd", "Hp")


def test_the_command_repeats_by_its_seed_and_draws_the_plot(dnamix, tmp_path):
    path, plot = saved(mixture(1, [0.7, 0.3], markers=4), tmp_path), tmp_path / "tippett.pdf"

    def lrs(*options):
        return dnamix("noncontributors", path, "--format", "json", *options).json["log10_lrs"]

    first = lrs("-n", 30, "-j", 1, "--plot", plot)
    assert len(first) == 30 and first == lrs("-n", 60, "-j", 2)[:30] != lrs("-n", 30, "-j", 1, "--seed", 2)
    assert plot.read_bytes().startswith(b"%PDF")
