import math
from dataclasses import replace

import pytest

from dnamix_cli import Hypothesis, Relation, Runner, alternatives, likelihood_ratio, parse_case
from dnamix_cli.commands import lr
from tests.helpers.mixtures import mixture, saved


def test_a_clean_single_source_gives_the_textbook_match_probabilities():
    case = mixture(1, [1.0], markers=4, xi=0.0, back_stutter=False, sigma=0.05)
    relatives = {None: (1, 0, 0), "sibling": (0.25, 0.5, 0.25), "parent": (0, 1, 0), "cousin": (0.75, 0.25, 0)}
    populations = {"case": case.frequencies, "other": mixture(2, [1.0], markers=4).frequencies}
    result = alternatives(case, populations={"other": populations["other"]}, relatives=list(relatives)[1:])
    assert [(row.population, row.relative) for row in result.rows] == [(p, r) for p in populations for r in relatives]
    for row in result.rows:
        (k0, k1, k2), expected = relatives[row.relative], 0.0
        for marker, (a, b) in case.profiles["D1"].items():
            p, q = (populations[row.population][marker][allele] for allele in (a, b))
            expected -= math.log10(k0 * p * q * (2 - (a == b)) + k1 * (p + q) / 2 + k2)
        assert row.log10_lr == pytest.approx(expected, abs=1e-4)
    assert result.lowest.relative == "sibling"


def test_the_table_is_lr_on_each_case_and_replays_without_the_file(dnamix, tmp_path):
    case = mixture(3, [0.7, 0.3], markers=4, theta=0.02)
    other = mixture(4, [1.0], markers=3).frequencies
    lines = [",".join([allele, *(repr(row[allele]) for row in other.values())]) for allele in other["M1"]]
    (table := tmp_path / "island.csv").write_text("\n".join([",".join(["Allele", *other]), *lines]))
    options = "--frequencies", table, "--relative", "sibling", "-j", 1, "--format", "json"
    found = dnamix("lr", saved(case, tmp_path), *options).json
    sibling = Hypothesis("sibling", (), 2, {"U2": Relation("D1", (0.25, 0.5, 0.25))})
    expected = [
        likelihood_ratio(c, "Hp", hd).log10_lr
        for c in (case, replace(case, frequencies=other))
        for hd in ("Hd", sibling)
    ]
    assert [row["log10_lr"] for row in found["alternatives"]] == pytest.approx(expected, abs=1e-4)
    assert found["log10_lr"] == pytest.approx(expected[0], abs=1e-9)
    assert "Population island: Left out, for having no frequencies: M4." in found["warnings"]
    table.unlink()
    recorded = found["provenance"]
    again = lr.compute(parse_case(recorded["case"]), Runner(), **recorded["options"])
    assert again.payload["alternatives"][3]["log10_lr"] == found["alternatives"][3]["log10_lr"]
