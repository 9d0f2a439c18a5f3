import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from dnamix_cli import Hypothesis, InputError, Runner, fit, likelihood_ratio, search
from dnamix_cli.analysis.evidence import substitution
from dnamix_cli.analysis.evidence.database_search import score_database
from dnamix_cli.analysis.propositions import as_known, with_profile
from tests.helpers import enumeration
from tests.helpers.generated import random_case
from tests.helpers.mixtures import database_of, mixture, random_profile, saved, with_hypotheses


def odd_profiles(case, rng, count):
    """With alleles that the table lacks, three alleles, and markers that are not typed."""
    profiles = {}
    for number in range(count):
        profiles[f"P{number}"] = profile = {}
        for marker in case.markers:
            table = sorted(case.frequencies[marker], key=enumeration.numeric_order)
            alleles = sorted({*table, enumeration.neighbour(table[0], -1) or "Z", "21"})
            genes = rng.choice([[], rng.sample(alleles, 3), *[rng.choices(alleles, k=2)] * 4])
            if genes:
                profile[marker] = tuple(sorted(genes, key=enumeration.numeric_order))
    return profiles


@pytest.mark.parametrize("seed", range(40))
def test_the_tables_give_the_lr_of_each_candidate_at_fixed_parameters(seed, monkeypatch):
    monkeypatch.setattr(substitution, "FEW", 1)
    case = random_case(seed, unknowns=1 + seed % 2, stray_peaks=seed % 3 == 0, drop_in=0.1 * (seed % 3 == 0))
    hd, profiles = case.hypotheses["H"], odd_profiles(case, random.Random(seed), 5)
    unknown = hd.unknown_names[seed // 2 % hd.unknowns]
    (scores,) = score_database(case, fit(case, hd), database_of(profiles), [unknown])
    for (name, profile), score in zip(profiles.items(), scores, strict=True):
        hp = as_known(hd, unknown, name)
        expected = likelihood_ratio(with_profile(case, name, profile), hp, hd).log10_lr
        assert score == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(100, 112))
def test_every_genotype_of_a_typed_person_agrees_with_enumeration(seed):
    case = random_case(seed, unknowns=1, known=1, markers=1, partial_profiles=False, relatives=seed % 2)
    pinned = fit(case, "H").pinned(case)
    alleles = sorted({*case.frequencies["M1"], "21"}, key=enumeration.numeric_order)
    genotypes = [(), *itertools.combinations_with_replacement(alleles, 2)]
    for person in case.typed_people:
        found = substitution.log_likelihoods(case, pinned, person, "M1", genotypes)
        cases = [with_profile(case, person, {"M1": genotype} if genotype else {}) for genotype in genotypes]
        assert found == pytest.approx([enumeration.log_likelihood(other, "H", "M1") for other in cases], abs=1e-9)


@pytest.fixture(scope="module")
def crowd():
    case = mixture(3, [0.7, 0.3], markers=10, theta=0.02, unseen_alleles="pooled")
    generator = np.random.default_rng(4)
    profiles = {f"P{number}": random_profile(generator, case.frequencies) for number in range(300)}
    partial = dict(list(case.profiles["D2"].items())[:7])
    return case, profiles | {"major": case.profiles["D1"], "minor": partial}


def test_the_true_donors_rank_first_and_their_refit_is_lr(crowd):
    case, profiles = crowd
    alone = with_hypotheses(case, case.hypotheses["Hd"])
    result = search(alone, database_of(profiles), refit=2, top=None)
    assert [(one.name, one.unknown, one.markers) for one in result.candidates[:2]] == [
        ("major", "U1", 10),
        ("minor", "U2", 7),
    ]
    assert len(result.candidates) == result.searched == 302
    assert [one.refit is not None for one in result.candidates[:3]] == [True, True, False]
    for one in result.candidates[:2]:
        asked = replace(case, profiles={"D1": profiles[one.name]})
        assert one.log10_lr == pytest.approx(likelihood_ratio(asked).log10_lr, abs=1e-6)
        assert one.log10_lr == pytest.approx(one.ranking_log10_lr, abs=0.3)


def test_a_suspect_who_is_in_the_database_is_typed_once(crowd):
    case, profiles = crowd
    result = search(case, database_of(profiles), refit=1, top=1)
    assert result.candidates[0].log10_lr == pytest.approx(likelihood_ratio(case).log10_lr, abs=1e-6)
    pinned = result.fit.pinned(case)
    expected = likelihood_ratio(case, as_known(pinned, "U1", "D1"), pinned).log10_lr
    assert result.candidates[0].ranking_log10_lr == pytest.approx(expected, abs=1e-9)


def test_a_known_contributor_is_left_out_with_a_warning(crowd):
    case, profiles = crowd
    result = search(case, database_of(profiles), "Hp", refit=0, top=None)
    assert result.candidates[0].name == "minor" and "major" not in [one.name for one in result.candidates]
    assert any("known contributor D1: major" in warning for warning in result.warnings)


def test_neither_the_order_of_the_rows_nor_the_workers_change_the_result(crowd):
    case, profiles = crowd
    profiles = {"U1": profiles["minor"], "D1": profiles["minor"], **profiles}
    one = search(case, database_of(profiles), refit=3, top=8)
    with Runner(jobs=2) as runner:
        two = search(case, database_of(dict(reversed(profiles.items()))), refit=3, top=8, runner=runner)
    assert [(c.name, c.log10_lr) for c in one.candidates] == [(c.name, c.log10_lr) for c in two.candidates]
    assert {candidate.name for candidate in one.candidates[1:4]} == {"U1", "D1", "minor"}


def test_a_search_that_cannot_mean_anything_is_refused(crowd):
    case, profiles = crowd
    with pytest.raises(InputError, match="none of the markers"):
        search(case, database_of({"P": {"OTHER": ("8", "9")}}))
    with pytest.raises(InputError, match="no unknown"):
        search(case, database_of(profiles), Hypothesis("both", ("D1", "D2")))


def test_the_command_reads_a_database_and_records_it(crowd, dnamix, tmp_path):
    case, profiles = crowd
    rows = [f"{name},{marker},{a},{b}" for name, profile in profiles.items() for marker, (a, b) in profile.items()]
    (database := tmp_path / "people.csv").write_text("\n".join(["Sample Name,Marker,Allele 1,Allele 2", *rows]))
    found = dnamix("search", saved(case, tmp_path), database, "--refit", 1, "-j", 1, "--format", "json").json
    lrs = [float(candidate["log10_lr"]) for candidate in found["candidates"]]
    assert found["candidates"][0]["name"] == "major" and len(lrs) == 100 and lrs == sorted(lrs, reverse=True)
    assert math.isclose(found["ranked_at"]["parameters"]["stain"]["phi"]["U1"], 0.7, abs_tol=0.05)
    assert str(database.resolve()) in [entry["path"] for entry in found["provenance"]["inputs"]]
