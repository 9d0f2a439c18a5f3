"""Simulated genotypes and peaks, held to the enumerated distributions that they should come from."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from dnamix_cli import fit, read_case, simulate
from tests.helpers import enumeration
from tests.helpers.exact import possible
from tests.helpers.paths import SAMPLES

TWO = SAMPLES / "two-person.yaml"
DRAWS = 600


def assert_plausible(count, probability):
    assert abs(count - DRAWS * probability) <= 4 * (probability > 0) + 4.5 * math.sqrt(
        DRAWS * max(probability * (1 - probability), 0)
    )


def heights_at(simulation, marker, place):
    runs = (simulated.case.traces[place.trace].observed(marker) for simulated in simulation.cases)
    return np.array([run[place.replicate].get(place.allele, 0.0) for run in runs])


@pytest.mark.parametrize("seed", range(100, 118))
def test_draws_follow_the_enumerated_distribution(seed):
    case = possible(seed, markers=1)
    (marker,) = case.markers
    table = enumeration.table(case, "H", marker, True)
    places = [place for place in table.places if not table.excluded(place)]
    alleles = [[], list(table.q), sorted(table.seen)[:1]][seed % 3]
    given = ["all"] if seed % 3 == 1 else [f"{marker}:{allele}" for allele in alleles]
    logs = table.log_prior + sum(table.log_factor(p, predicting=True) for p in places if p.allele in alleles)
    weights = np.exp(logs - enumeration.log_sum(logs))
    simulation = simulate(case, "H", DRAWS, seed=seed, given=given)
    for person, genes in table.genes.items():
        expected = Counter()
        for pair, weight in zip(genes.tolist(), weights.tolist(), strict=True):
            expected[tuple(sorted(pair, key=enumeration.numeric_order))] += weight
        drawn = Counter(simulated.genotypes[person][marker] for simulated in simulation.cases)
        for genotype in {*expected, *drawn}:
            assert_plausible(drawn[genotype], expected[genotype])
    for place in table.places:
        heights = heights_at(simulation, marker, place)
        for level in table.threshold(place) * np.array([1, 2, 6]):
            assert_plausible((heights >= level).sum(), weights @ np.exp(table.log_at_least(place, level)))


def test_keep_copies_what_is_given_and_draws_the_rest():
    case = read_case(TWO)
    for simulated in simulate(case, "Hd", 3, except_for=["th01"], keep=True).cases:
        for marker in case.markers:
            same = simulated.case.traces["stain"].observed(marker) == case.traces["stain"].observed(marker)
            assert same == (marker != "TH01")


@pytest.mark.parametrize("name", ["replicates-relatives", "amelogenin", "sequence-alleles", "edge/names-stay-text"])
def test_the_files_read_back_as_the_simulated_cases(dnamix, shared, tmp_path, name):
    path = shared / "cases" / f"{name}.yaml"
    case = read_case(path)
    hypothesis = list(case.hypotheses)[0]
    result = dnamix("simulate", path, "-H", hypothesis, "-n", 2, "--out", tmp_path, "--format", "json").json
    expected = simulate(case, hypothesis, 2).cases[1].case
    found = read_case(result["cases"][1])
    assert found.traces == expected.traces
    assert replace(found, settings=expected.settings) == expected
    assert fit(found, hypothesis).log_likelihood > -math.inf


def test_the_command_is_seeded_and_writes_the_truth(dnamix, tmp_path):
    def run(folder, *options):
        result = dnamix("simulate", TWO, "-H", "Hd", "-n", 2, "--out", tmp_path / folder, "--format", "json", *options)
        return result.json, {path.name: path.read_text() for path in (tmp_path / folder).iterdir()}

    (result, first), (_, again), (_, other) = run("a"), run("b", "-j", 2), run("c", "--seed", 2)
    assert first == again != other
    for marker, genotype in result["genotypes"][0]["U1"].items():
        assert f"true-U1,{marker},{','.join(genotype)}\n" in first["simulated-001-genotypes.csv"]
    assert math.isfinite(
        dnamix("lr", result["cases"][0], "--hp", "Hd", "--hd", "Hp", "--format", "json").json["hypotheses"]["Hd"][
            "log_likelihood"
        ]
    )
    refused = dnamix("simulate", result["cases"][0], "-H", "Hd", "--out", tmp_path / "a")
    assert refused.code == 2 and "inputs" in refused.err
    assert (tmp_path / "a/simulated-001.yaml").read_text() == first["simulated-001.yaml"]


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ((), "-H"),
        (("-H", "Hd", "--given", "TH02"), "TH01"),
        (("-H", "Hd", "--given", "TH01:99"), "no allele"),
        (("-H", "Hd", "--given", "swab/TH01"), "swab"),
        (("-H", "Hd", "--keep"), "--given"),
        (("-H", "Hd", "-n", 10**9), "memory"),
    ],
)
def test_refusals(dnamix, tmp_path, options, word):
    outcome = dnamix("simulate", TWO, "--out", tmp_path / "out", *options)
    assert outcome.code == 2 and word in outcome.err
    assert not list(tmp_path.iterdir())
