"""One mixture of known origin, under one number of contributors: the LR of each donor and non-donor."""

import hashlib
from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...case import Case, Frequencies, Hypothesis, NoResultError, Profile, TooLargeError
from ...case.alleles import POOL, allele_order
from ...case.mixtures import Mixture
from ...execution.runner import Runner
from ...inference.fit import Fit, fit
from ...model.genetics.positions import allele_frequencies, model_warnings, seen_alleles
from ..cautions import cautions_of
from ..evidence.lr import ratio, require_converged, require_usable

PERSON = "person"
CONFIDENT = 0.99
"""The probability at which a genotype counts as called."""


@dataclass(frozen=True)
class Trial:
    mixture: Mixture
    contributors: int
    """As both hypotheses assume."""
    simulated: int = 0
    """Non-donors, besides the mixture's `others`."""
    seed: int = 1
    deconvolve: bool = False


def simulated_people(frequencies: Frequencies, sample: str, count: int, seed: int) -> dict[str, Profile]:
    """Unrelated people in Hardy-Weinberg equilibrium. No setting changes them, and a larger count only adds more."""
    people: list[dict[str, tuple[str, ...]]] = [{} for _ in range(count)]
    for marker, table in frequencies.items():
        alleles = sorted(table, key=allele_order)
        bounds = np.cumsum([table[allele] for allele in alleles])
        stream = int.from_bytes(hashlib.sha256(repr((seed, sample, marker)).encode()).digest())
        draws = np.searchsorted(bounds[:-1], bounds[-1] * np.random.default_rng(stream).random((count, 2)), "right")
        for person, genes in zip(people, np.sort(draws).tolist(), strict=True):
            person[marker] = tuple(alleles[gene] for gene in genes)
    return {f"simulated-{number}": person for number, person in enumerate(people, 1)}


def comparison_case(case: Case, profile: Profile, contributors: int) -> Case:
    """The person and unknowns, against unknowns alone. Nobody else is typed."""
    hypotheses = Hypothesis("Hp", (PERSON,), contributors - 1), Hypothesis("Hd", unknowns=contributors)
    return case.derived(profiles={PERSON: profile}, typed=(), hypotheses={h.name: h for h in hypotheses})


def _hd_problem(case: Case) -> Hashable:
    """A typed person changes Hd in two ways: through theta, and by an allele that has to be added to the table."""
    settings, profile = case.settings, case.profiles.get(PERSON, {})
    pooled = settings.unseen_alleles == "pooled"
    return tuple(
        (profile.get(marker) if settings.theta_at(marker) else None, *allele_frequencies(case, marker, pooled=pooled))
        for marker in case.markers
    )


class _Denominators:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._fits: dict[Hashable, Fit] = {}

    def of(self, case: Case) -> Fit:
        if (problem := _hd_problem(case)) not in self._fits:
            self._fits[problem] = fit(case, "Hd", runner=self._runner)
        return self._fits[problem]


def _compare(case: Case, denominators: _Denominators, runner: Runner) -> dict[str, Any]:
    try:
        require_converged(hd := denominators.of(case))
        require_converged(hp := fit(case, "Hp", runner=runner))
        log10_lr = ratio(hp, hd).log10_lr
    except TooLargeError:
        raise
    except NoResultError as error:
        return {"error": str(error).partition("\n")[0]}
    (estimates,) = hp.parameters.values()
    return {
        "log10_lr": log10_lr,
        "log_likelihood_hp": hp.log_likelihood,
        "log_likelihood_hd": hd.log_likelihood,
        "estimated_share": estimates.phi[PERSON],
        "mu": estimates.mu,
        "sigma": estimates.sigma,
    }


def _accuracy(case: Case, hd: Fit, donors: Mapping[str, Profile], runner: Runner) -> list[dict[str, Any]]:
    """Donors and unknowns are paired so that the true genotypes have the highest total probability."""
    from scipy.optimize import linear_sum_assignment

    from ..deconvolution.deconvolve import deconvolve

    unknowns = deconvolve(case, require_usable(hd), top=1, runner=runner).contributors
    seen = {marker: seen_alleles(case, marker) for marker in case.markers}

    def score(donor: str, unknown: str) -> dict[str, Any]:
        counts = dict.fromkeys(("markers", "top_correct", "true_probability", "top_probability"), 0.0)
        counts |= {"called": 0, "called_correct": 0}
        for marker, ranking in unknowns[unknown].items():
            if len(genotype := donors[donor].get(marker, ())) != 2:
                continue
            truth = tuple(sorted((a if a in seen[marker] else POOL for a in genotype), key=allele_order))
            top = ranking[0]
            called = top.probability >= CONFIDENT and POOL not in top.genotype
            counts["markers"] += 1
            counts["top_correct"] += top.genotype == truth
            counts["true_probability"] += sum(entry.probability for entry in ranking if entry.genotype == truth)
            counts["top_probability"] += top.probability
            counts["called"] += called
            counts["called_correct"] += called and top.genotype == truth
        whole = {name: count if name.endswith("probability") else int(count) for name, count in counts.items()}
        return {"person": donor, "unknown": unknown, **whole}

    scores = [[score(donor, unknown) for unknown in unknowns] for donor in donors]
    pairs = linear_sum_assignment([[entry["true_probability"] for entry in row] for row in scores], maximize=True)
    return [scores[donor][unknown] for donor, unknown in zip(*pairs, strict=True)]


def run_trial(trial: Trial, runner: Runner) -> dict[str, Any]:
    """Plain data, so that it can be stored. The two probabilities of `deconvolution` are sums over the markers."""
    mixture, denominators = trial.mixture, _Denominators(runner)
    nobody = mixture.case.derived(hypotheses={"Hd": Hypothesis("Hd", unknowns=trial.contributors)})
    simulated = simulated_people(nobody.frequencies, nobody.name, trial.simulated, trial.seed)
    comparisons, warnings = [], model_warnings(nobody)
    for people in (mixture.donors, mixture.others, simulated):
        for name, profile in people.items():
            case = comparison_case(nobody, profile, trial.contributors)
            found = _compare(case, denominators, runner)
            comparisons.append({"person": name, "donor": people is mixture.donors, **found})
            warnings += [*model_warnings(case), *denominators.of(case).own_warnings]
    accuracy = []
    if trial.deconvolve:
        try:
            accuracy = _accuracy(nobody, denominators.of(nobody), mixture.donors, runner)
        except NoResultError as error:
            warnings.append(f"There is no deconvolution: {error}")
    # Of the sample and its donors' profiles. The comparisons are too many to check one by one.
    cautions = cautions_of(nobody.derived(profiles=mixture.donors, typed=tuple(mixture.donors)))
    return {
        "comparisons": comparisons,
        "deconvolution": accuracy,
        "warnings": list(dict.fromkeys(warnings)),
        "cautions": list(map(asdict, cautions)),
    }
