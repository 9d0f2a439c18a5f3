"""The weight of evidence: the ratio of two maximised likelihoods."""

import math
from dataclasses import dataclass
from typing import Self

from ...case import Case, Hypothesis, InputError, NoResultError
from ...execution.runner import Runner
from ...inference.fit import Fit, fit_all, require_converged
from ..cautions import Caution, cautions_of


@dataclass(frozen=True)
class LikelihoodRatio:
    hp: Fit
    hd: Fit
    log10_lr: float
    markers: dict[str, float | None]
    """log10 LR. None where a likelihood is undefined. Empty where a hypothesis has `any_of`: no product of markers."""

    @property
    def converged(self) -> bool:
        return self.hp.converged and self.hd.converged

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.hp.warnings, *self.hd.warnings)))

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return vars(self.checked())["_cautions"]

    def checked(self, runner: Runner | None = None) -> Self:
        """Seeks the cautions now, once, so that a refit that they need has the workers and the memory of `runner`."""
        if "_cautions" not in vars(self):
            vars(self)["_cautions"] = cautions_of(self.hp.case, [self.hp, self.hd], runner)
        return self


def chosen_pair(case: Case, hp: Hypothesis | str | None, hd: Hypothesis | str | None) -> tuple[Hypothesis, Hypothesis]:
    """By default the first against the second. Where only one is named, the other is another of those two."""
    named = [case.hypothesis(given) if isinstance(given, str) else given for given in (hp, hd)]
    for index in (0, 1):
        if named[index] is None:
            other = named[1 - index]
            defaults = list(case.hypotheses.values())[:2][:: -1 if index else 1]
            named[index] = next((h for h in defaults if other is None or h.name != other.name), None)
    first, second = named
    if first is None or second is None:
        raise InputError(f"{case.label}: hypotheses: a likelihood ratio needs two, and there is one. Add another.")
    if first.name == second.name:
        raise InputError(f"--hp and --hd are both '{first.name}'. Name two different hypotheses.")
    return first, second


def ratio(hp: Fit, hd: Fit) -> LikelihoodRatio:
    if hp.impossible_markers and hd.impossible_markers:
        raise NoResultError(
            "both hypotheses are impossible, so there is no likelihood ratio.\n"
            + "".join(f"  {warning}\n" for warning in (*hp.own_warnings, *hd.own_warnings))
            + "Add an unknown contributor, allow drop-in or stutter, or exclude a peak that is an artefact."
        )

    def difference(first: float | None, second: float | None) -> float | None:
        return None if first is None or second is None else (first - second) / math.log(10)

    markers = {marker: difference(value, hd.markers[marker]) for marker, value in hp.markers.items() if hd.markers}
    return LikelihoodRatio(hp, hd, (hp.log_likelihood - hd.log_likelihood) / math.log(10), markers)


def likelihood_ratio(
    case: Case,
    hp: Hypothesis | str | None = None,
    hd: Hypothesis | str | None = None,
    *,
    presence_only: bool = False,
    runner: Runner | None = None,
) -> LikelihoodRatio:
    """Each hypothesis is maximised on its own. Raises NoResultError where both are impossible or a fit fails."""
    case, (hp, hd) = case.admit(*chosen_pair(case, hp, hd), composite=True)
    result = ratio(*fit_all(case, (hp, hd), presence_only=presence_only, runner=runner))
    for fit in (result.hp, result.hd):
        require_converged(fit)
    return result.checked(runner)
