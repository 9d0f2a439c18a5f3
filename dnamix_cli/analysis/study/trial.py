"""One mixture of known origin, under one number of contributors: the LR of each donor and non-donor."""

from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ...case import Case, Hypothesis, NoResultError, Profile, TooLargeError
from ...case.alleles import POOL, allele_order
from ...case.mixtures import Mixture
from ...execution.runner import Runner
from ...inference.fit import Fit, fit, require_converged, require_usable
from ...model.genetics.positions import allele_frequencies, model_warnings, seen_alleles
from ..cautions import cautions_of
from ..evidence.lr import ratio
from .model_check import diagnosed
from .people import Person, simulated_people, simulated_relatives

PERSON, KNOWN = "person", "known"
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
    relatives: int = 0
    """Of each kind."""
    known: str | None = None
    """A donor. The other donors and the unrelated non-donors are tried again, with this one known on both sides."""
    diagnose: bool = False


def comparison_case(case: Case, profile: Profile, contributors: int, known: Profile | None = None) -> Case:
    """The person and unknowns, against unknowns alone, with any `known` one on both sides. Nobody else is typed."""
    both = {} if known is None else {KNOWN: known}
    hp = Hypothesis("Hp", (*both, PERSON), contributors - len(both) - 1)
    hd = Hypothesis("Hd", tuple(both), contributors - len(both))
    return case.derived(profiles={**both, PERSON: profile}, typed=(), hypotheses={"Hp": hp, "Hd": hd})


def _hd_problem(case: Case) -> Hashable:
    """A typed person changes Hd in two ways: through theta, and by an allele that has to be added to the table."""
    settings, profile = case.settings, case.profiles.get(PERSON, {})
    pooled = settings.unseen_alleles == "pooled"
    return KNOWN in case.profiles, tuple(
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
    people = [Person(name, profile, donor=True) for name, profile in mixture.donors.items()]
    people += [Person(name, profile) for name, profile in (*mixture.others.items(), *simulated.items())]
    relatives = simulated_relatives(nobody.frequencies, mixture.donors, nobody.name, trial.relatives, trial.seed)
    questions: list[tuple[Person, str | None]] = [(person, None) for person in (*people, *relatives)]
    questions += [(p, trial.known) for p in people if trial.known and not (p.donor and p.name == trial.known)]
    comparisons, warnings = [], model_warnings(nobody)
    # First, since a fit that is shared must not have been made with somebody typed, if it is to be deconvolved.
    hd = denominators.of(nobody) if trial.deconvolve else None
    for person, known in questions:
        case = comparison_case(nobody, person.profile, trial.contributors, mixture.donors[known] if known else None)
        asked = {"donor": person.donor, "relation": person.relation, "related_to": person.related_to, "known": known}
        comparisons.append({"person": person.name, **asked, **_compare(case, denominators, runner)})
        warnings += [*model_warnings(case), *denominators.of(case).own_warnings]
    accuracy = []
    if hd:
        try:
            accuracy = _accuracy(nobody, hd, mixture.donors, runner)
        except NoResultError as error:
            warnings.append(f"There is no deconvolution: {error}")
    # Of the sample and its donors' profiles. The comparisons are too many to check one by one.
    cautions = cautions_of(nobody.derived(profiles=mixture.donors, typed=tuple(mixture.donors)))
    return {
        "comparisons": comparisons,
        "deconvolution": accuracy,
        "diagnosis": diagnosed(mixture, runner) if trial.diagnose else None,
        "warnings": list(dict.fromkeys(warnings)),
        "cautions": list(map(asdict, cautions)),
    }
