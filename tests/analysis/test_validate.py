import csv
import json
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

import dnamix_cli
from dnamix_cli.analysis.study import metrics, trial
from dnamix_cli.analysis.study.figures import figures
from dnamix_cli.analysis.study.model_check import judged
from dnamix_cli.analysis.study.people import simulated_relatives
from dnamix_cli.analysis.study.resampling import Resampling
from dnamix_cli.analysis.study.validate import Comparison, Validation
from dnamix_cli.case.mixtures import Mixture, Truth
from dnamix_cli.execution.runner import Runner
from dnamix_cli.readers.study.truth import read_truth
from tests.helpers.small_cases import FREQUENCIES, PEOPLE, document, peaks, write_case, write_export, write_profiles

DROP_IN = {"drop_in": {"probability": 0.05}}
TRUTH = "sample,donors,amount,ratio\ns1,anna+boris,0.5,4:1\ns2,boris+anna,0.5,1:4\n"


def test_cllr_is_the_sum_done_by_hand():
    assert metrics.cllr([0, 0], [0]) == pytest.approx(1)
    by_hand = ((math.log2(1.1) + math.log2(11)) / 2 + math.log2(1.01)) / 2
    assert metrics.cllr([1, -1], [-2]) == pytest.approx(by_hand)
    assert metrics.cllr([math.inf, 400], [-math.inf]) == 0
    assert metrics.cllr([-math.inf], [-1]) == math.inf
    assert metrics.cllr([-400], [-400]) == pytest.approx(200 * math.log2(10))
    assert math.isnan(metrics.cllr([1], []))
    with pytest.raises(ValueError, match="missing"):
        metrics.cllr([None], [1])


def test_the_least_cllr_pools_the_overlap():
    assert metrics.minimum_cllr([-5, -4], [-7, -6]) == 0
    # The middle two change places, so both get an LR of 1, which costs each half of its group one bit.
    assert metrics.minimum_cllr([1, 3], [0, 2]) == pytest.approx(0.5)
    assert metrics.minimum_cllr([2, 2, 2], [2]) == pytest.approx(1)


def test_counts_by_hand():
    donors, others = [-math.inf, -2.5, -1e-9, 1, 1], [-3, 1e-9, 0.5, math.inf]
    assert [metrics.misleading(donors, others, limit) for limit in (0, 3)] == [(2, 2), (1, 1)]
    assert list(metrics.tippett(donors)[1]) == pytest.approx([1, 0.8, 0.6, 0.4])
    low, high = metrics.calibration(donors, others, (-math.inf, 0, math.inf))
    assert (low.donors, low.non_donors, high.donors, high.non_donors) == (3, 1, 2, 3)
    assert low.observed_log10_lr == pytest.approx(math.log10(0.6 / 0.25))
    assert metrics.pooled_deviation([[1, 3], [10, 13, 16], [5, math.inf]]) == pytest.approx(math.sqrt(20 / 3))


def test_simulated_people_follow_the_frequencies_and_their_seed():
    people = trial.simulated_people(FREQUENCIES, "s", 5000, 1)
    counts = Counter(person["TH01"] for person in people.values())
    assert counts["9", "9"] / 5000 == pytest.approx(0.09, abs=0.015)
    assert counts["9", "11"] / 5000 == pytest.approx(0.15, abs=0.02)
    assert sum(person["TH01"] == person["vWA"] for person in people.values()) < 1000
    few = trial.simulated_people(dict(reversed(FREQUENCIES.items())), "s", 9, 1)
    assert few == {name: people[name] for name in few}
    assert few != trial.simulated_people(FREQUENCIES, "s", 9, 2) and few != trial.simulated_people(
        FREQUENCIES, "t", 9, 1
    )


def test_relatives_share_genes_as_mendel_says():
    donors = {"a": {"TH01": ("x", "y")}, "b": {"TH01": ("z", "z")}}  # alleles that only descent can give
    people = simulated_relatives(FREQUENCIES, donors, "s", 1200, 1)
    assert all(person.profile.keys() == {"TH01"} and not person.donor for person in people)
    for kind, ibd in (("sibling", [0.25, 0.5, 0.25]), ("child", [0, 1, 0])):
        for name, donor in donors.items():
            own = [person.profile["TH01"] for person in people if (person.relation, person.related_to) == (kind, name)]
            counts = Counter(sum(gene in donor["TH01"] for gene in genes) for genes in own)
            assert [counts[k] / 600 for k in range(3)] == pytest.approx(ibd, abs=0.06)
            assert not {("x", "x"), ("y", "y")} & set(own)
    assert all(person in people for person in simulated_relatives(FREQUENCIES, donors, "s", 3, 1))


def test_intervals_cover_the_mean_where_the_donors_make_samples_alike():
    random, covered = np.random.default_rng(1), 0
    truths = [Truth(f"s{number}", (f"d{number // 6}",)) for number in range(90)]
    resampling = Resampling(truths, 1)
    for _ in range(200):
        values = np.repeat(random.normal(size=15), 6) + random.normal(size=90) / 2
        found = resampling.mean(zip((truth.sample for truth in truths), values, strict=True))
        covered += found.low < 0 < found.high
    assert 0.88 < covered / 200 < 0.99  # a bootstrap of the samples alone covers about 0.6
    none = resampling.share((truth.sample, False) for truth in truths)
    assert (none.value, none.low, none.high) == pytest.approx((0, 0, 1 - 0.025 ** (1 / 90)))


def test_too_many_high_lrs_exceed_the_bound_and_a_donor_excluded_makes_cllr_infinite():
    truths = {f"s{n}": Truth(f"s{n}", (f"d{n}",)) for n in range(100)}
    rows = [Comparison(s, 1, 1, "p", False, *[None] * 4, 2.5 if n < 9 else -3) for n, s in enumerate(truths)]
    rows += [Comparison(s, 1, 1, "d", True, *[None] * 4, 5 if n else -math.inf) for n, s in enumerate(truths)]
    found = figures(Validation(rows, [], [], {}, truths=truths))
    assert [(t.log10_limit, t.above, t.exceeds) for t in found.tails[1:4]] == [
        (1, 9, False),
        (2, 9, True),
        (3, 0, False),
    ]
    (group,) = found.groups
    assert group.cllr.value == group.cllr.high == math.inf and group.cllr.low < 1
    assert group.donors_mean_log10_lr.value == 5


def test_a_model_that_is_right_is_rejected_by_each_check_once_in_a_hundred():
    random = np.random.default_rng(1)
    checks = [judged("s", [(u, False) for u in sorted(random.random(30))], random.normal()) for _ in range(4000)]
    assert np.mean([(check.heights, check.monitor) for check in checks], axis=0) == pytest.approx(0.01, abs=0.005)
    assert judged("s", impossible=True).rejected and judged("s", error="no fit").rejected is None


@pytest.mark.parametrize(
    ("model", "fits_of_hd"),
    [({"unseen_alleles": "pooled"}, 1), ({}, 2), ({"unseen_alleles": "pooled", "theta": 0.03}, 3)],
)
def test_each_lr_is_that_of_lr_and_hd_is_shared_only_where_it_is_the_same(monkeypatch, model, fits_of_hd):
    people = {"anna": PEOPLE["anna"], "boris": PEOPLE["boris"], "rare": PEOPLE["carl"] | {"TH01": ["9", "12"]}}
    hypotheses = {"Hp": {"known": ["p"], "unknowns": 1}, "Hd": {"unknowns": 2}}
    cases = {
        name: dnamix_cli.parse_case(document(model=model | DROP_IN, profiles={"p": profile}, hypotheses=hypotheses))
        for name, profile in people.items()
    }
    fitted, fit = [], trial.fit
    monkeypatch.setattr(trial, "fit", lambda case, name, runner: fitted.append(name) or fit(case, name, runner=runner))
    mixture = Mixture(
        replace(cases["anna"], profiles={}, hypotheses={"Hd": cases["anna"].hypotheses["Hd"]}),
        {name: c.profiles["p"] for name, c in cases.items()},
        {},
    )
    found = trial.run_trial(trial.Trial(mixture, 2), Runner())["comparisons"]
    expected = {name: dnamix_cli.likelihood_ratio(case).log10_lr for name, case in cases.items()}
    assert {row["person"]: row["log10_lr"] for row in found} == expected
    assert fitted.count("Hd") == fits_of_hd


@pytest.fixture
def study(dnamix, tmp_path):
    def run(*options, truth=TRUTH, model=DROP_IN, people=PEOPLE):
        (tmp_path / "truth.csv").write_text(truth)
        template = write_case(
            tmp_path / "lab.yaml", traces={"t": {"threshold": 50}}, model=model, profiles={}, hypotheses={}
        )
        export = write_export(tmp_path / "plate.csv", {"s1": peaks(), "s2": peaks(20)})
        files = "--profiles", write_profiles(tmp_path / "people.csv", people), "--truth", tmp_path / "truth.csv"
        return dnamix(
            "validate", export, *files, "--template", template, "--out", tmp_path / "out", "--format", "json", *options
        )

    return run


def test_a_whole_study(study, tmp_path):
    options = "-n", 1, "--wrong-number", "--deconvolve", "--relatives", 1, "--known", "--diagnose"
    result = study(*options).json
    rows = list(csv.DictReader((tmp_path / "out" / "lrs.csv").read_text().splitlines()))
    rows = [row for row in rows if not row["relation"] and not row["known"]]
    assert Counter((row["assumed"], row["donor"]) for row in rows) == {
        (n, donor): count for n in "123" for donor, count in (("true", 4), ("false", 2))
    }
    assert {(row["person"], row["amount"]) for row in rows} == {("anna", "0.4"), ("boris", "0.1"), ("simulated-1", "")}
    groups = [[float(r["log10_lr"]) for r in rows if (r["assumed"], r["donor"]) == ("2", d)] for d in ("true", "false")]
    assert min(groups[0]) > 1 and result["summary"][0]["cllr"] == metrics.cllr(*groups)
    assert result["precision"]["sets"] == 2
    majors = [(r["unknown"], r["markers"], r["top_correct"]) for r in result["deconvolution"] if r["person"] == "anna"]
    assert majors == [("U1", 3, 3)] * 2
    text = "\n".join(page.extract_text() for page in PdfReader(tmp_path / "out" / "validation.pdf").pages)
    headings = "Sensitivity", "Specificity", "Calibration of", "Precision", "A wrong number", "Accuracy of the deconv"
    assert all(heading in text for heading in headings) and "Not studied" not in text
    again = study(*options).json
    assert again["resumed"] == 6 and again["comparisons"] == result["comparisons"]


def test_a_known_contributor_a_split_and_a_false_truth(study):
    truth = "sample,donors,ratio,Treatment\ns1,boris+anna,1:4,UV\ns2,carl+dora,1:1,\n"
    result = study("-n", 0, "--known", "--diagnose", "--by", "treatment", truth=truth).json
    (row,) = (row for row in result["comparisons"] if row["known"] and row["sample"] == "s1")
    hypotheses = {"Hp": {"known": ["anna", "boris"]}, "Hd": {"known": ["anna"], "unknowns": 1}}
    case = dnamix_cli.parse_case(document(model=DROP_IN, profiles=PEOPLE, hypotheses=hypotheses))
    expected = dnamix_cli.likelihood_ratio(case)
    assert (row["person"], row["known"], row["log10_lr"]) == ("boris", "anna", pytest.approx(expected.log10_lr))
    groups = {g["group"]: (g["donors"], g["rejected"]["value"]) for g in result["groups"] if g["by"] == "Treatment"}
    assert groups == {"UV": (2, 0), "not given": (2, 1)}
    assert result["summary"][0]["donors"] == 4
    assert "has no column 'treatmnet'" in study("--by", "treatmnet", truth=truth).err


def test_real_non_donors_are_never_donors_and_a_missing_sample_stops_no_other(study):
    people, options = PEOPLE | {"twin": PEOPLE["anna"]}, ("--non-donors-from", "profiles")
    outcome = study("-n", 2, *options, truth="Sample;Donors\ns1;anna boris\ns9;anna\n", people=people, model={})
    assert outcome.code == 2 and "'s9'" in outcome.err
    others = {row["person"]: row["log10_lr"] for row in json.loads(outcome.out)["comparisons"] if not row["donor"]}
    assert others.keys() == {"carl", "dora"}
    assert "has 2 people besides the donors" in study("-n", 3, *options, people=people).err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("s,anna+bruno,1,1:1", "no profile for 'bruno'"),
        ("s,anna+anna,1,1:1", "twice"),
        ("s,anna+boris,1,01:04:30", "not for 2 donors"),
        ("s,anna+boris,0,1:1", "above 0"),
        ("s,anna,boris,1,1:1", "under no heading"),
        ("s1,anna,1,", "listed twice"),
    ],
)
def test_a_bad_line_of_the_truth_is_named(tmp_path, line, words):
    (path := tmp_path / "truth.csv").write_text(f"{TRUTH}{line}\n")
    with pytest.raises(dnamix_cli.InputError, match=f"line 4: .*{words}"):
        read_truth(path, PEOPLE)


def test_the_truth_as_a_spreadsheet_saves_it(tmp_path):
    (path := tmp_path / "truth.csv").write_text("Sample;Donors;Amount (ng);Ratio\r\ns;3+12;0,25;01:04\r\n", "utf-16")
    (truth,) = read_truth(path, ["03", "12"]).rows
    assert (truth.donors, truth.amount_of("12")) == (("03", "12"), 0.2)
