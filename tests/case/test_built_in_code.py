"""What is built in code is checked, and computed, as it is from a case file."""

import copy
import math
from dataclasses import replace

import numpy as np
import pytest

import dnamix_cli as dnamix
from dnamix_cli import Case, Fixed, Hypothesis, InputError, Relation, fit, likelihood_ratio, parse_case
from dnamix_cli.case import Exclusion, Replicate, Settings, Trace
from dnamix_cli.case.calibration import Calibration, MarkerCalibration
from tests.helpers import enumeration
from tests.helpers.mixtures import database_of
from tests.helpers.stains import PLAIN

CASE = parse_case(PLAIN)
STAIN = CASE.traces["stain"]


def fixing(**values):
    return Hypothesis("H", ("victim",), 1, fixed={"stain": Fixed(**values)})


def related(unknown, relation):
    return Hypothesis("H", ("victim",), 1, {unknown: relation})


@pytest.mark.parametrize(
    ("hypothesis", "message"),
    [
        (fixing(phi={"victim": 0.8, "U1": 0.8}), "fixed.stain.phi: the shares sum to 1.6"),
        (fixing(phi={"victim": -0.1}), "phi.victim: -0.1 is out of range"),
        (fixing(phi={"u1": 0.3}), "Did you mean 'U1'"),
        (fixing(mu=math.nan), "mu: nan is out of range"),
        (fixing(mu="900"), "not a number"),
        (fixing(xi=8), "xi: 8 is out of range"),
        (fixing(beta=0.7), "degradation is off"),
        (fixing(rho=10, sigma=0.2), "one parameter"),
        (related("U1", Relation("suspect", (25, 50, 25))), "out of range"),
        (related("U1", Relation("suspect", (0.5, 0.5, 0.5))), "sum to 1"),
        (related("U1", Relation("suspect", (0, 1, 0), "sibling")), "not that of a sibling"),
        (related("U1", Relation("suspect", kind="brother")), "not one of the choices"),
        (related("U1", Relation("suspcet", kind="child")), "Did you mean 'suspect'"),
        (related("U1", {"to": "suspect"}), "Give a Relation"),
        (related("u1", Relation("suspect", kind="child")), "not one of its unknowns"),
        (Hypothesis("H", ("victim", "victim")), "listed twice"),
        (Hypothesis("H", ("victim",), -1), "whole number"),
        (Hypothesis("H", ("victim",), 1.5), "whole number"),
        (Hypothesis("H"), "no contributor"),
        (Hypothesis("H", unknowns=2, fixed={"stian": Fixed()}), "Did you mean 'stain'"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_bad_hypothesis_is_refused_in_a_case_and_beside_one(hypothesis, message):
    for build in (lambda: replace(CASE, hypotheses={"H": hypothesis}), lambda: fit(CASE, hypothesis)):
        with pytest.raises(InputError, match=f"hypotheses.H.*{message}") as refusal:
            build()
        assert "\n" not in str(refusal.value)


ONE = ("deconvolve", "diagnose", "simulate", "profile_intervals", "bootstrap")
TWO = ("likelihood_ratio", "integrated_lr", "alternatives", "contributors", "noncontributors")


@pytest.mark.parametrize("name", [*ONE, *TWO, "search"])
def test_every_analysis_checks_its_hypotheses(name):
    before = ["Hp"] if name in TWO else [database_of(CASE.profiles)] if name == "search" else []
    with pytest.raises(InputError, match=r"sum to 1\.6"):
        getattr(dnamix, name)(CASE, *before, fixing(phi={"victim": 0.8, "U1": 0.8}))


LAB = Calibration("kit", 30, 4, 20, 0.01, {"TH01": MarkerCalibration(1, 0.01, 0.01, {})})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"settings": Settings(theta={"TH01": 3})}, "model.theta.TH01: 3 is out of range"),
        ({"settings": Settings(theta={"TH02": 0.01})}, "Did you mean 'TH01'"),
        ({"settings": Settings(unseen_alleles="pool")}, "Did you mean 'pooled'"),
        ({"settings": Settings(back_stutter="false")}, "neither True nor False"),
        ({"settings": Settings(shared=("stutter",))}, "not one of the choices"),
        ({"settings": Settings(degradation=True)}, "needs a kit"),
        ({"settings": Settings(silent_frequency=1)}, "out of range"),
        ({"settings": Settings(calibration=LAB)}, "names no kit"),
        ({"typed": ("witness",)}, "no profile for 'witness'"),
        ({"profiles": {**CASE.profiles, "U1": {}}}, "name of an unknown"),
        ({"profiles": {**CASE.profiles, "victim": {"TH01": (6, 7, 8, 9)}}}, "more than three"),
        ({"profiles": {**CASE.profiles, "victim": {"TH01": (6, "D")}}}, "'D' at TH01"),
        ({"frequencies": {"TH01": {"6": 25, "7": 0.75}}}, "out of range"),
        ({"frequencies": {"TH01": {"6": 0.5, 6.0: 0.5}}}, "6 is given twice"),
        ({"frequencies": {"FGA": {"20": 1}}}, "no marker that can be analysed"),
        ({"traces": {}, "hypotheses": {}}, "has no traces"),
        ({"traces": {"stain": replace(STAIN, threshold={"TH01": 50})}}, "none for vWA"),
        ({"traces": {"stain": replace(STAIN, saturation=40)}}, "not above the threshold"),
        ({"traces": {"stain": replace(STAIN, replicates=STAIN.replicates * 2)}}, "two replicates are called"),
        ({"traces": {"stain": replace(STAIN, exclusions=[Exclusion("vWB", None, "")])}}, "Did you mean 'vWA'"),
        ({"traces": {"stain": Trace("stain", [Replicate("a", {"TH01": {"6": math.nan}})], 50)}}, "out of range"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_bad_case_cannot_be_built(changes, message):
    with pytest.raises(InputError, match=message):
        replace(CASE, **changes)


def test_any_spelling_gives_the_case_of_the_file():
    document = copy.deepcopy(PLAIN) | {"model": {"theta": 0.02, "unseen_alleles": "pooled"}}
    document["traces"]["stain"]["exclude"] = [{"marker": "vWA", "allele": 15, "reason": "pull-up"}]
    document["hypotheses"]["Hd"]["related"] = {"U1": {"to": "suspect", "as": "sibling"}}

    def respelt(table):
        return {m.lower(): {float(a): np.float64(value) for a, value in row.items()} for m, row in table.items()}

    run = Replicate("stain", respelt(PLAIN["traces"]["stain"]["peaks"]))
    built = Case(
        "case",
        respelt(PLAIN["frequencies"]) | {"DYS391": {10: 1.0}, "FGA": {20: 0}},
        {"victim": {"THO1": (9.3, 7), "vwa": [16]}, "suspect": {"th01": "6/9", "VWA": ("18.0", 14), "FGA": ()}},
        {"stain": Trace("other", [run], 50, exclusions=[Exclusion("vwa", 15.0, "pull-up")])},
        {
            "Hp": Hypothesis("Hd", ["victim", "suspect"]),
            "Hd": Hypothesis("Hd", "victim", 1, {"U1": Relation("suspect", kind="Sibling")}),
        },
        Settings(unseen_alleles="Pooled", theta=0.02),
    )
    assert built == parse_case(document) == replace(built) and built.warnings == ()


def test_a_case_in_code_has_the_warnings_of_the_file():
    document = copy.deepcopy(PLAIN) | {"model": {"theta": {"TH01": 0.02}}}
    del document["profiles"]["suspect"]["vWA"], document["hypotheses"]["Hp"]
    document["traces"]["stain"]["peaks"]["FGA"] = {"20": 300}
    stain = Trace("stain", [Replicate("stain", document["traces"]["stain"]["peaks"])], {"default": 50})
    hypotheses, settings = {"Hd": CASE.hypotheses["Hd"]}, Settings(theta={"TH01": 0.02})
    built = Case("case", CASE.frequencies, document["profiles"], {"stain": stain}, hypotheses, settings)
    built, (rounded,) = built.admit(
        Hypothesis("H", ("suspect",), 1, {}, {"stain": Fixed(phi={"suspect": 0.3, "U1": 0.699})})
    )
    document["hypotheses"]["H"] = {"known": "suspect", "unknowns": 1}
    document["hypotheses"]["H"]["fixed"] = {"stain": {"phi": {"suspect": 0.3, "U1": 0.699}}}
    read = parse_case(document)
    assert built == read and sum(rounded.fixed["stain"].phi.values()) == pytest.approx(1)
    assert sorted(built.warnings) == sorted(read.warnings) and len(read.warnings) == 4


def test_the_people_of_a_hypothesis_in_code_are_in_the_urn_of_both_sides():
    given = {"mu": 1200, "sigma": 0.2, "xi": 0.08, "phi": {"victim": 0.75}}
    stated = {name: entry | {"fixed": {"stain": given}} for name, entry in PLAIN["hypotheses"].items()}
    read = parse_case(PLAIN | {"model": {"theta": 0.05}, "hypotheses": stated})
    bare = replace(read, hypotheses={"other": Hypothesis("other", unknowns=2)})
    hp, hd = read.hypotheses.values()
    pinned = replace(read, hypotheses={name: fit(read, name).pinned(read) for name in stated})
    above, below = (sum(enumeration.log_likelihoods(pinned, name).values()) for name in stated)
    result = likelihood_ratio(bare, hp, hd)
    for found in (result, dnamix.integrated_lr(bare, hp, hd), dnamix.alternatives(bare, hp, hd).lowest):
        assert found.log10_lr == pytest.approx((above - below) / math.log(10), abs=1e-9)
    assert abs(fit(bare, hd).log_likelihood - below) > 0.5
    assert dnamix.deconvolve(bare, result.hd).contributors == dnamix.deconvolve(read, "Hd").contributors
    drawn, expected = (dnamix.noncontributors(case, hp, hd, count=5).log10_lrs for case in (bare, read))
    assert drawn.tolist() == expected.tolist()


def test_a_population_in_code_is_read_as_a_table_is():
    table = {m.lower(): {float(a): q for a, q in row.items()} for m, row in PLAIN["frequencies"].items()}
    assert [row.population for row in dnamix.alternatives(CASE, populations={"same": table}).rows] == ["same"]
    with pytest.raises(InputError, match=r"other\.TH01\.6: -1 is out of range"):
        dnamix.alternatives(CASE, populations={"other": {"TH01": {6: -1}}})


def test_a_fit_of_other_traces_is_refused():
    with pytest.raises(InputError, match="other traces"):
        dnamix.deconvolve(replace(CASE, traces={"swab": STAIN}), fit(CASE, "Hd"))
