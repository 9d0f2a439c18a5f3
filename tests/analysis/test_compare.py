"""A whole case: held to `lr`, to `search`, and to the enumeration of both traces together."""

import csv
import json
import math
from collections import Counter
from dataclasses import asdict, replace
from itertools import product

import pytest
import yaml
from scipy.special import logsumexp

from dnamix_cli import (
    Hypothesis,
    InputError,
    Laboratory,
    compare,
    comparison_pdf,
    fit,
    integrated_lr,
    likelihood_ratio,
    parse_case,
    search,
)
from dnamix_cli.case.references import database_of
from tests.helpers import enumeration
from tests.helpers.mixtures import mixture
from tests.helpers.pdfs import missing, pages_of
from tests.helpers.small_cases import FREQUENCIES, PEOPLE, document, peaks, write_export, write_profiles

NEVER = 1e300
ANNA = {"TH01": {"8": 420, "9": 300}, "vWA": {"7": 510, "11": 380}, "TPOX": {"9": 700}}
FAINT = {"TH01": {"9": 85}, "vWA": {"7": 60, "11": 110}, "TPOX": {"9": 140}}
OTHERS = {
    "TH01": {"7": 700, "9": 820, "10": 150, "11": 240},
    "vWA": {"8": 1400, "11": 190},
    "TPOX": {"10": 610, "11": 990},
}


def two_traces(first, second, model, markers=("TH01", "vWA")):
    traces = {
        name: {"peaks": {m: z[m] for m in markers}, "threshold": 50}
        for name, z in zip("ab", (first, second), strict=True)
    }
    return document(traces=traces, model=model, profiles={}, hypotheses={"Hd": {"unknowns": 1}})


def enumerated_link(content, numbers):
    """Both traces in one case, at the estimates of each alone. A share of 0 keeps a person out of a trace."""
    estimates = {}
    for name, number in numbers.items():
        alone = parse_case(content | {"traces": {name: content["traces"][name]}})
        estimates[name] = asdict(fit(alone, Hypothesis("H", unknowns=number)).parameters[name])

    def log_likelihood(places):
        count = 1 + max(place for own in places.values() for place in own)
        fixed = {}
        for name, own in places.items():
            shares = dict(zip(own, estimates[name]["phi"].values(), strict=True))
            fixed[name] = {key: estimates[name][key] for key in ("mu", "sigma", "xi")}
            fixed[name]["phi"] = {f"U{place + 1}": shares.get(place, 0.0) for place in range(count)}
        traces = {name: content["traces"][name] for name in places}
        case = parse_case(content | {"traces": traces, "hypotheses": {"H": {"unknowns": count, "fixed": fixed}}})
        return sum(enumeration.log_likelihoods(case, "H").values())

    a, b = numbers.values()
    above = [
        log_likelihood({"a": range(a), "b": [i if k == j else a + k - (k > j) for k in range(b)]})
        for i, j in product(range(a), range(b))
    ]
    if a + b <= 3:
        below = log_likelihood({"a": range(a), "b": range(a, a + b)})
    else:
        assert not content["model"].get("theta")
        below = log_likelihood({"a": range(a)}) + log_likelihood({"b": range(b)})
    return (logsumexp(above) - math.log(len(above)) - below) / math.log(10)


RARE = ANNA | {"TH01": {"9": 420, "13": 300}}
PLAIN = {"back_stutter": False, "rare_frequency": 0.05}


@pytest.mark.parametrize(
    ("first", "second", "numbers", "model"),
    [
        (peaks(), OTHERS, (2, 2), {}),
        (ANNA, peaks(), (1, 2), {"theta": 0.05}),
        (OTHERS, FAINT, (2, 1), PLAIN | {"theta": 0.1}),
        (ANNA, FAINT, (1, 1), PLAIN | {"theta": 0.05, "silent_frequency": 0.02}),
        (RARE, FAINT, (1, 1), PLAIN | {"theta": 0.05}),
        (FAINT, RARE, (1, 1), PLAIN | {"unseen_alleles": "pooled"}),
    ],
)
def test_a_link_is_the_lr_of_both_traces_together(first, second, numbers, model):
    content, numbers = two_traces(first, second, model), dict(zip("ab", numbers, strict=True))
    (link,) = compare(parse_case(content), PEOPLE, contributors=numbers, refit_above=NEVER).links
    assert link.log10_lr == pytest.approx(enumerated_link(content, numbers), abs=1e-6)


def test_each_trace_s_pool_is_spread_over_its_alleles():
    content = two_traces(FAINT, OTHERS, {"unseen_alleles": "pooled", "drop_in": {"probability": 0.05}}, ["TH01"])
    q, sides = FREQUENCIES["TH01"], []
    for name, number in ("a", 1), ("b", 2):
        alone = parse_case(content | {"traces": {name: content["traces"][name]}})
        alone = alone.stating(fit(alone, Hypothesis("H", unknowns=number)).pinned(alone))
        seen = alone.traces[name].observed("TH01")[name]
        pool = sum(value for allele, value in q.items() if allele not in seen)
        label = {a: (a, 1.0) if a in seen else ("D", q[a] / pool) for a in q}
        ordered = [Counter() for _ in range(number)]
        for genotypes, probability in enumeration.genotype_posterior(alone, "H", "TH01").items():
            for (unknown, genotype), genes in product(enumerate(genotypes), product(q, q)):
                (x, part), (y, other) = map(label.get, genes)
                if sorted(genotype) == sorted((x, y)):
                    ordered[unknown][genes] += probability * part * other / (2 - (x == y))
        sides.append(ordered)
    ratios = [sum(one[a, b] * other[a, b] / (q[a] * q[b]) for a, b in one) for one, other in product(*sides)]
    (link,) = compare(parse_case(content), PEOPLE, contributors={"a": 1, "b": 2}, refit_above=NEVER).links
    assert link.log10_lr == pytest.approx(math.log10(sum(ratios) / 2), abs=1e-6)


def test_the_screen_is_that_of_search_and_the_refit_that_of_lr():
    case = mixture(3, [0.7, 0.3], markers=5, theta=0.02, drop_in_probability=0.05)
    stranger = mixture(4, [1.0], markers=5).profiles["D1"]
    people = {**case.profiles, "stranger": stranger, "partial": {"M1": case.profiles["D2"]["M1"]}}
    result = compare(case, people, max_contributors=2, refit_above=1000)
    assert result.traces["stain"].contributors == 2
    nobody = replace(case, profiles={}, hypotheses={"Hd": case.hypotheses["Hd"]})
    ranked = {c.name: c.ranking_log10_lr for c in search(nobody, database_of(people), refit=0).candidates}
    found = {match.person: match for match in result.matches}
    assert {name: match.screen_log10_lr for name, match in found.items()} == pytest.approx(ranked, abs=1e-6)
    assert {name for name, match in found.items() if match.refitted} == {n for n, lr in ranked.items() if lr >= 3}
    assert found["D1"].log10_lr == pytest.approx(likelihood_ratio(case).log10_lr, abs=1e-6)
    assert (found["partial"].markers, found["stranger"].log10_lr) == (1, found["stranger"].screen_log10_lr)


def test_a_typing_error_in_a_reference_does_not_hide_the_donor():
    case = mixture(5, [1.0], markers=10)
    absent = [allele for allele in case.frequencies["M3"] if allele not in case.traces["stain"].observed("M3")["stain"]]
    result = compare(case, {"donor": {**case.profiles["D1"], "M3": absent[:2]}}, contributors=1)
    assert result.matches[0].refitted
    assert [caution.code for caution in result.cautions] == ["discordant-marker"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"contributors": {"stian": 2}}, "no trace 'stian'. Did you mean 'stain'"),
        ({"contributors": 0}, "not a number of contributors"),
        ({"refit_above": math.nan}, "not an LR above which"),
        ({"references": {}}, "no reference"),
    ],
)
def test_bad_options_are_refused(options, said):
    with pytest.raises(InputError, match=said):
        compare(parse_case(document()), **options)


def test_the_command_resumes_replays_and_goes_on_past_a_bad_sample(dnamix, tmp_path):
    template = tmp_path / "lab.yaml"
    template.write_text(yaml.safe_dump({"frequencies": FREQUENCIES, "traces": {"any": {"threshold": 50}}}))
    samples = {"=knife": ANNA, "cup": FAINT, "swab": {"TH01": {"9": 20}}, "Ladder": ANNA}
    export = write_export(tmp_path / "export.csv", samples)
    family = write_profiles(tmp_path / "family.csv", {name: PEOPLE[name] for name in ("boris", "anna")})
    staff = write_profiles(tmp_path / "staff.csv", {"U1": PEOPLE["carl"]})
    out = tmp_path / "out"
    rest = "--profiles", family, "--profiles", staff, "--template", template, "--out", out, "--contributors", 1, "-j", 1
    first = dnamix("compare", export, *rest, "--format", "json")
    found = first.json
    assert {name: trace["contributors"] for name, trace in found["traces"].items()} == {
        "=knife": 1,
        "cup": 1,
        "swab": 0,
    }
    assert [(m["trace"], m["person"]) for m in found["matches"]] == list(
        product(found["traces"], ("U1", "anna", "boris"))
    )
    assert found["matches"][1]["log10_lr"] == pytest.approx(
        -math.log10(2 * 0.2 * 0.3 * 2 * 0.1 * 0.25 * 0.3**2), abs=0.01
    )
    assert [(link["traces"], link["persons"]) for link in found["links"]][0] == (["=knife", "cup"], ["anna"])
    assert (out / "compare.json").read_text() == first.out
    assert list(csv.DictReader((out / "matches.csv").read_text().splitlines()))[1]["trace"] == "'=knife"
    assert (out / "matrix.pdf").read_bytes().startswith(b"%PDF")
    assert not missing(pages_of(out / "report.pdf")[0], "=knife", "anna", "Reviewer")

    staff = staff.rename(tmp_path / "moved.csv")
    assert "name it as --database" in dnamix("replay", out / "compare.json", "-j", 1).err
    assert dnamix("replay", out / "compare.json", "--database", staff, "-j", 1).code == 0
    staff.rename(tmp_path / "staff.csv")

    bad = {"odd": {"TH01": {"nine": 900}}, "crowd": {"TH01": dict.fromkeys(("7", "9", "11"), 900)}}
    again = dnamix("compare", write_export(tmp_path / "more.csv", bad), export, *rest)
    assert (again.code, "no result for 2 of 5 traces" in again.err) == (2, True), again.err
    assert "3 of 4 traces were resumed" in again.out
    stored = json.loads((out / "compare.json").read_text())
    assert [match for match in stored["matches"] if match["trace"] != "crowd"] == found["matches"]
    assert stored["traces"]["crowd"]["contributors"] is None


def test_the_report_gives_the_laboratorys_lr_of_each_refitted_pair_and_no_screen():
    case = mixture(3, [0.7, 0.3], markers=5)
    people = {**case.profiles, "stranger": mixture(4, [1.0], markers=5).profiles["D1"]}
    laboratory = Laboratory(name="Ours", reports="conservative", cap=1000)
    result = compare(case, people, contributors=2, laboratory=laboratory)
    found, expected = {match.person: match for match in result.matches}, integrated_lr(case)
    assert found["D1"].reported_log10_lr == pytest.approx(expected.reported_log10_lr, abs=4 * expected.reported_error)
    assert 3 < found["D1"].reported_log10_lr < found["D1"].log10_lr - 0.3 and not found["stranger"].refitted
    first, second, *_ = pages_of(comparison_pdf(case, result, identifiers={"Exhibit": "AB/1"}, analyst="A. Name"))
    wanted = "Ours", "AB/1", "A. Name", "The conservative LR", "nothing of how or when", "Theta is 0", "D1", "3+"
    assert not missing(first, *wanted) and "stranger" not in first
    assert not missing(second, "at least 1,000", "strong support for the first")
