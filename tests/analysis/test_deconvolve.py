"""Deconvolution, held to enumeration and to the paper."""

import itertools
import math
from collections import Counter

import pytest

from dnamix_cli import deconvolve, read_case
from dnamix_cli.engine.combinations import best_combinations
from tests.helpers import enumeration
from tests.helpers.exact import close, possible
from tests.helpers.paths import SAMPLES

TWO = SAMPLES / "two-person.yaml"


def untyped_posterior(case, marker, people, all_alleles):
    table, result = enumeration.table(case, "H", marker, all_alleles), Counter()
    genes = [table.genes[person].tolist() for person in people]
    for row, probability in enumerate(table.posterior().tolist()):
        labelled = ([table.label(gene, all_alleles) for gene in person[row]] for person in genes)
        result[tuple(tuple(sorted(pair, key=enumeration.numeric_order)) for pair in labelled)] += probability
    return result


def check_ranking(found, expected, top):
    """`found` is [(key, probability)]. Ties may come in either order."""
    best = sorted(expected.values(), reverse=True)[:top]
    assert [p for _, p in found] + [0] * (len(best) - len(found)) == close(best)
    assert [p for _, p in found] == close([expected[key] for key, _ in found])
    assert len(dict(found)) == len(found)


def by_place(items, marker, field):
    return {(i.trace, i.replicate, i.allele): getattr(i, field) for i in items if i.marker == marker}


@pytest.mark.parametrize("seed", range(45))
def test_posteriors_equal_enumeration(seed):
    case, all_alleles = possible(seed), seed % 3 == 0
    result = deconvolve(case, "H", all_alleles=all_alleles, top=7)
    for marker in case.markers:
        people = {name: m[marker] for name, m in {**result.untyped, **result.contributors}.items() if marker in m}
        assert list(people) == [p for p in case.hypotheses["H"].people if marker not in case.profiles.get(p, ())]
        for name, ranking in people.items():
            expected = untyped_posterior(case, marker, [name], all_alleles)
            check_ranking([((entry.genotype,), entry.probability) for entry in ranking], expected, len(expected))
        if people:
            found = [(tuple(entry.genotypes.values()), entry.probability) for entry in result.joint[marker]]
            check_ranking(found, untyped_posterior(case, marker, people, all_alleles), 7)
        carried = {item.allele: item.carried for item in result.alleles if item.marker == marker}
        assert carried == close(enumeration.carried(case, "H", marker, all_alleles=all_alleles))
        absent = enumeration.dropped_out(case, "H", marker, all_alleles=all_alleles)
        assert by_place(result.absences, marker, "dropped_out") == close(absent)
        if not all_alleles:
            assert by_place(result.peaks, marker, "only_stutter") == close(enumeration.only_stutter(case, "H", marker))
            assert by_place(result.peaks, marker, "drop_in") == close(enumeration.drop_in(case, "H", marker))
    assert all(p.allelic + p.only_stutter + p.drop_in == close(1) for p in result.peaks if not p.excluded)


@pytest.mark.parametrize("seed", range(6))
def test_whole_profiles_equal_enumeration(seed):
    case = possible(seed, unknowns=2, markers=2, partial_profiles=False, missing_markers=False, exclusions=False)
    result = deconvolve(case, "H", top=25)

    def products(people):
        first, second = (untyped_posterior(case, marker, people, False) for marker in case.markers)
        return {(a, b): p * q for a, p in first.items() for b, q in second.items()}

    found = [(tuple((g,) for g in entry.genotypes.values()), entry.probability) for entry in result.profiles["U2"]]
    check_ranking(found, products(["U2"]), 25)
    found = [(tuple(tuple(g.values()) for g in e.genotypes.values()), e.probability) for e in result.joint_profiles]
    check_ranking(found, products(["U1", "U2"]), 25)


def test_every_combination_comes_once_and_in_order():
    choices = [[0.5, 0.3, 0.2], [1.0], [0.5, 0.5], [0.7, 0.2, 0.06, 0.04]]
    found = best_combinations(choices, 100)
    assert len(dict(found)) == 24
    assert [math.exp(log) for _, log in found] == close(sorted(map(math.prod, itertools.product(*choices)))[::-1])


def test_the_papers_table_3(dnamix, shared):
    result = dnamix("deconvolve", shared / "cases/mc15.yaml", "--format", "json").json
    found = {"/".join(entry["genotype"]): entry["probability"] for entry in result["contributors"]["U1"]["D2S1338"]}
    paper = {"16/17": 0.5276, "17/D": 0.1861, "17/17": 0.1697, "17/24": 0.064, "17/23": 0.0509, "16/D": 0.0017}
    assert {name: found[name] for name in paper} == pytest.approx(paper, abs=5e-4)
    assert result["called"]["U1"]["D2S1338"] == ["17"]


def test_the_called_profile_reads_back_without_false_homozygotes(dnamix, tmp_path):
    result = dnamix("deconvolve", TWO, "--out", tmp_path / "called.csv", "--probability", 0.9, "--format", "json").json
    called = result["called"]["U1"]
    assert {1, 2} <= set(map(len, called.values()))
    (tmp_path / "case.yaml").write_text(
        f"frequencies: {SAMPLES}/invented-frequencies.csv\nprofiles: called.csv\n"
        f"traces: {{stain: {{file: {SAMPLES}/two-person-evidence.csv, threshold: 50}}}}\n"
        "hypotheses: {H: {known: [Hd-U1], unknowns: 1}}\n"
    )
    profile = read_case(tmp_path / "case.yaml").profiles["Hd-U1"]
    assert profile == {marker: tuple(alleles) for marker, alleles in called.items() if len(alleles) == 2}


def test_formats_and_refusals(dnamix, tmp_path):
    assert "Most probable profiles of U1" in dnamix("deconvolve", TWO).out
    rows = dnamix("deconvolve", TWO, "-H", "Hp", "-H", "Hd", "--format", "csv").out.splitlines()
    assert {row.split(",")[0] for row in rows[1:]} == {"Hp", "Hd"}
    assert len({row.count(",") for row in rows}) == 1
    assert dnamix("deconvolve", TWO, "-H", "Hp", "--out", tmp_path / "none.csv").code == 2
    assert dnamix("deconvolve", TWO, "--probability", "0.5").code == 2
    assert not list(tmp_path.iterdir())
