import math
from dataclasses import replace

import pytest

from dnamix_cli import Fixed, Hypothesis, InputError, NoResultError, Relation, contributors, likelihood_ratio
from dnamix_cli.analysis.propositions import with_number
from tests.helpers.mixtures import mixture, saved, with_hypotheses


@pytest.mark.parametrize("shares", [[1.0], [0.75, 0.25], [0.55, 0.3, 0.15]])
def test_it_finds_the_number_whatever_the_case_supposes(shares):
    case = mixture(11, shares, markers=10, unseen_alleles="separate")
    result = contributors(with_hypotheses(case, Hypothesis("H", (), 2)), vary="none")
    assert result.best == len(shares)
    assert result.models[-1].contributors > len(shares)


def test_a_hopeless_number_in_the_case_is_not_climbed_to():
    case = mixture(11, [1.0], markers=2, back_stutter=False, xi=0.0, unseen_alleles="pooled")
    result = contributors(with_hypotheses(case, Hypothesis("H", (), 40)), vary="none")
    assert [model.contributors for model in result.models] == [1, 2, 3, 4, 5]


def test_each_row_has_the_criteria_and_the_lr_of_its_own_model(dnamix, tmp_path):
    case = mixture(12, [0.7, 0.3], markers=6)
    found = dnamix("contributors", saved(case, tmp_path), "--max", 2, "-j", 1, "--format", "json").json
    rows = {(m["contributors"], m["back_stutter"], m["forward_stutter"]): m for m in found["models"]}
    assert found["best"] == 2 and len(rows) == 6 and rows[1, True, False]["bic"] == "inf"
    forward = likelihood_ratio(replace(case, settings=replace(case.settings, forward_stutter=True)))
    row, peaks = rows[2, True, True], sum(map(len, case.traces["stain"].replicates[0].peaks.values()))
    assert row["log10_lr"] == pytest.approx(forward.log10_lr, abs=1e-9)
    assert row["aic"] == pytest.approx(2 * 5 - 2 * forward.hd.log_likelihood)
    assert row["bic"] == pytest.approx(math.log(peaks) * 5 - 2 * forward.hd.log_likelihood)
    assert any("highest that was tried" in warning for warning in found["warnings"])


def test_another_number_keeps_relatives_and_absences_but_no_other_share():
    brother = Relation("S", (0.25, 0.5, 0.25))
    stated = Hypothesis("H", ("V",), 3, {"U3": brother}, {"T": Fixed(xi=0.1, phi={"V": 0.0, "U1": 0.4})})
    assert with_number(stated, 2) == Hypothesis("H", ("V",), 1, {"U1": brother}, {"T": Fixed(xi=0.1, phi={"V": 0.0})})
    assert with_number(stated, 1) is None


def test_a_range_that_holds_no_answer_is_refused():
    case = mixture(13, [0.4, 0.3, 0.3], markers=6)
    with pytest.raises(NoResultError, match="up to 1 can explain"):
        contributors(case, most=1)
    with pytest.raises(InputError, match="--max"):
        contributors(case, least=3, most=2)
