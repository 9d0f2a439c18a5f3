"""The adaptive peak model, held to enumeration and to simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from scipy import stats

import dnamix_cli as api
from dnamix_cli.engine.propagation import Keep
from dnamix_cli.inference.problem import Problem, full_pass
from dnamix_cli.model.factors import Factors
from dnamix_cli.model.network import Network
from dnamix_cli.model.stutter import products
from tests.helpers import adaptive
from tests.helpers.adaptive import adaptive_case
from tests.helpers.mixtures import mixture
from tests.helpers.paths import SAMPLES

FIXED = {"mu": 1500, "sigma": 0.07, "xi": 0.07, "xi_forward": 0.005, "beta": 0.8, "allele_variance": 40}
FIXED |= {"stutter_variance": 2, "stutter_sigma": 0.1, "drop_in_height": 20, "effect_spread": 0.2, "filter_odds": 0.1}
FIXED |= {"drop_in_factor": 1}


def document(markers=21, **model):
    """The three-person sample case."""
    found = yaml.safe_load((SAMPLES / "three-person.yaml").read_text())
    table = api.read_case(SAMPLES / "three-person.yaml").frequencies
    return found | {"frequencies": dict(list(table.items())[:markers]), "model": {"preset": "adaptive", **model}}


def all_fixed(markers, hypothesis, phi, **changes):
    given = document(markers, theta=0)
    fixed = FIXED | {"phi": phi, "effect": dict.fromkeys(given["frequencies"], 1)} | changes
    given["hypotheses"] = {"H": hypothesis | {"fixed": {"stain": fixed}}}
    return api.parse_case(given, folder=SAMPLES)


@pytest.mark.parametrize("seed", range(40))
def test_likelihoods_equal_enumeration(seed):
    case = adaptive_case(seed)
    assert api.fit(case, "H").markers == pytest.approx(adaptive.log_likelihoods(case), abs=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_the_exact_and_the_thinned_gradients_equal_differences(seed):
    case = adaptive_case(seed, unknowns=seed % 3, zero_shares=False, zero_stutter=False)
    problem, values = Problem.of(case, case.hypotheses["H"]), api.fit(case, "H").values
    exact, (total, thinned) = full_pass(problem, values, api.Runner(), gradient=True), problem.compiled.whole(values)
    direction = values * np.random.default_rng(seed).normal(size=values.shape)
    ends = [full_pass(problem, values + step * direction, api.Runner()).log_likelihood for step in (1e-6, -1e-6)]
    assert total == pytest.approx(exact.log_likelihood, abs=1e-9)
    for gradient in (exact.gradient, thinned):
        assert (gradient * direction).sum() == pytest.approx((ends[0] - ends[1]) / 2e-6, rel=1e-5, abs=1e-5)


def test_a_step_has_six_moves_for_each_unknown():
    case = adaptive_case(0, unknowns=3, relatives=0, partial_profiles=False, zero_shares=False, traces=1)
    blocks = Network(case, case.hypotheses["H"]).blocks
    assert max(step.transitions for block in blocks for step in block.steps) == 6**3


@pytest.mark.parametrize("seed", range(6))
def test_predictions_run_from_the_longest_allele_down(seed):
    case = adaptive_case(seed, markers=1, saturation=False, exclusions=False)
    table, places = adaptive.table(case, "M1", separate=True), api.diagnose(case, "H", boxes=False).places
    assert [(p.trace, p.replicate, p.allele) for p in places] == table.places
    prior = earlier = np.exp(table.log_prior)
    for place, found in zip(table.places, places, strict=True):
        present = table.at_least(place, table.threshold(place))
        assert found.prequential.probability == pytest.approx(earlier @ present / earlier.sum(), abs=1e-9)
        if height := table.height(place):
            for weights, split in ((prior, found.transforms.joint), (earlier, found.transforms.prequential)):
                higher = weights @ table.at_least(place, height) / (weights @ present)
                assert split.probability == pytest.approx(1 - higher, abs=1e-9)
        earlier = earlier * table.factor(place)


@pytest.mark.parametrize("seed", [1])
def test_the_conditional_transform_knows_the_peaks_own_stutter(seed):
    design = {"markers": 1, "traces": 1, "replicates": 1, "unknowns": 1, "saturation": False, "exclusions": False}
    case = adaptive_case(seed, **design, alleles="plain", back_stutter=True, zero_stutter=False)
    table = adaptive.table(case, "M1", separate=True)
    pairs = zip(table.places, api.diagnose(case, "H", boxes=False).places, strict=True)
    *rest, second, highest = sorted(pairs, key=lambda pair: pair[1].height or 0)
    for place, found in (rest[0], second, highest):
        present, lower = table.conditional(place)
        assert found.conditional.probability == pytest.approx(present, abs=0.01)
        assert not found.transforms or found.transforms.conditional.probability == pytest.approx(lower, abs=0.01)


def test_simulated_traces_give_uniform_transforms_in_spite_of_the_forward_loop(monkeypatch):
    monkeypatch.setattr("dnamix_cli.analysis.diagnostics.products.FAINT", math.inf)
    case = all_fixed(10, {"known": ["victim"], "unknowns": 1}, {"victim": 0.7}, mu=6000)
    found = [api.diagnose(drawn.case, "H", boxes=False) for drawn in api.simulate(case, "H", 12, seed=3).cases]
    transforms = [value for diagnosis in found for _, value in diagnosis.ranked("prequential")]
    assert len(transforms) > 500 and stats.kstest(transforms, "uniform").pvalue > 0.01
    assert abs(np.mean([diagnosis.normalised_score for diagnosis in found])) < 3 / math.sqrt(len(found))


def test_a_non_donors_lr_averages_one_over_simulated_traces():
    """That holds only if the likelihood is the density of what is simulated."""
    without = all_fixed(1, {"known": ["victim"], "unknowns": 1}, {"victim": 0.98}, mu=4000)
    with_suspect = all_fixed(1, {"known": ["victim", "suspect"]}, {"victim": 0.98, "suspect": 0.02}, mu=4000)

    def log_likelihoods(source):
        values, hypothesis = api.fit(source, "H").values, source.hypotheses["H"]
        for case in cases:
            factors = Factors(Network(case.derived(typed=("suspect",)), hypothesis), values)
            yield factors.propagate(factors.network.blocks[0], Keep.NOTHING).log_likelihood

    cases = [drawn.case for drawn in api.simulate(without, "H", 300, seed=5).cases]
    ratios = np.exp(np.subtract(*(list(log_likelihoods(source)) for source in (with_suspect, without))))
    assert ratios.std() > 0.3 and abs(ratios.mean() - 1) < 3 * ratios.std() / math.sqrt(len(ratios)) < 0.5


def test_a_fit_finds_the_parameters_of_a_simulated_trace_and_pins_them():
    truth = all_fixed(21, {"known": ["victim", "suspect"]}, {"victim": 0.75, "suspect": 0.25}, mu=4000, xi=0.09)
    case = api.simulate(truth, "H", seed=1).cases[0].case
    fit = api.fit(case, api.Hypothesis("free", ("victim", "suspect")))
    estimates, errors = fit.parameters["stain"].flat(), fit.standard_errors["stain"].flat()
    for name, value in {"mu": 4000, "xi": 0.09, "beta": 0.8, "phi.victim": 0.75, "allele_variance": 40}.items():
        assert abs(estimates[name] - value) < 3 * errors[name] < 1.5 * value
    assert api.fit(case, fit.pinned(case)).log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-9)


@pytest.mark.parametrize("back_stutter", [True, False])
def test_an_export_without_its_stutter_still_fits(back_stutter):
    truth = all_fixed(12, {"known": ["victim", "suspect"]}, {"victim": 0.75, "suspect": 0.25}, mu=5000, filter_odds=1e9)
    case = api.simulate(truth, "H", seed=2).cases[0].case
    case = replace(case, hypotheses={}, settings=replace(case.settings, back_stutter=back_stutter))
    fit = api.fit(case, api.Hypothesis("free", ("victim", "suspect")))
    assert fit.parameters["stain"].extras["filter_odds"] > 3
    assert fit.parameters["stain"].phi["victim"] == pytest.approx(0.75, abs=0.03)
    assert api.diagnose(case, fit, boxes=False).normalised_score < 2


def test_stutter_follows_each_run_of_a_bracketed_name():
    names = "[TCTA]5 [TCTG]11", "[TCTA]4 [TCTG]11", "[TCTA]5 [TCTG]10", "[TCTA]6 [TCTG]9", "[TCTA]5 [TCTG]12"
    found = {product.name: product for product in products("D21S11", names[0], frozenset(names))}
    assert set(found) == {names[1], names[2], names[4]}
    assert found[names[2]].back == pytest.approx(0.057) and found[names[4]].forward > 0
    assert found[names[1]].back == pytest.approx(0.057 * (5 / 11) ** 2)


def test_half_repeat_stutter_is_only_where_the_marker_has_it():
    names = frozenset({"19", "19.2", "20"})
    assert [p.name for p in products("SE33", "20", names) if p.half] == ["19.2"]
    assert [p.name for p in products("FGA", "20", names)] == ["19"]


def test_a_stored_result_replays_and_its_estimates_can_be_fixed(dnamix, tmp_path):
    given = document(4) | {
        "hypotheses": {"Hp": {"known": ["victim", "suspect"]}, "Hd": {"known": "victim", "unknowns": 1}}
    }
    for entry in (*given["profiles"].values(), given["traces"]["stain"]):
        entry["file"] = str(SAMPLES / entry["file"])
    given["frequencies"] = {marker: dict(row) for marker, row in given["frequencies"].items()}
    (path := tmp_path / "case.yaml").write_text(yaml.safe_dump(given, sort_keys=False))
    (stored := tmp_path / "lr.json").write_text((outcome := dnamix("lr", path, "--format", "json")).out)
    assert dnamix("replay", stored).code == 0
    for name, fit in outcome.json["hypotheses"].items():
        given["hypotheses"][name]["fixed"] = fit["parameters"]
    path.write_text(yaml.safe_dump(given, sort_keys=False))
    assert dnamix("lr", path, "--format", "json").json["log10_lr"] == pytest.approx(outcome.json["log10_lr"], abs=1e-8)
    refused = dnamix("lr", path, "--presence-only")
    assert refused.code == 2 and "--presence-only cannot be used with the adaptive model" in refused.err


def test_the_adaptive_parameters_are_refused_under_another_model():
    given = document(2, preset="casework")
    given["hypotheses"]["Hp"]["fixed"] = {"stain": {"allele_variance": 30}}
    with pytest.raises(api.InputError, match="only the adaptive model has allele_variance"):
        api.parse_case(given, folder=SAMPLES)


def test_drop_in_is_said_to_have_no_effect():
    case = api.parse_case(document(2, drop_in={"probability": 0.05}), folder=SAMPLES)
    assert "model.drop_in has no effect: the adaptive model has its own." in case.warnings


def test_a_faint_traces_variance_is_not_lost_to_the_markers_effects():
    """With few peaks a marker, its effect and the unknowns' genotypes could match every height."""
    truth = all_fixed(21, {"unknowns": 3}, {"U1": 0.4, "U2": 0.3, "U3": 0.3}, mu=170)
    cases = [drawn.case for drawn in api.simulate(truth, "H", 3, seed=1).cases]
    found = [api.fit(case, api.Hypothesis("free", unknowns=3)).parameters["stain"] for case in cases]
    assert min(one.extras["allele_variance"] for one in found) > FIXED["allele_variance"] / 4


def test_erratic_stutter_is_tried_as_variance_and_as_stray_signals():
    """The gamma model's stutter is far noisier than this model expects. Each explanation is held in turn."""
    case = mixture(10, [0.75, 0.25], markers=12, sigma=0.25, xi=0.09, mu=1000.0)
    case = replace(case, settings=replace(case.settings, peak_model="adaptive"))
    free = api.fit(case, "Hp")
    for held in ({"stutter_variance": 20, "drop_in_factor": 1}, {"stutter_variance": 2, "drop_in_factor": 5}):
        start = api.fit(case, replace(case.hypotheses["Hp"], name="held", fixed={"stain": api.Fixed(**held)}))
        assert free.log_likelihood >= api.fit(case, "Hp", start=start.values).log_likelihood - 1e-4
