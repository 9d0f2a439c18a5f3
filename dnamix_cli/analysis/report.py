"""All that a report says of a case, from one fit of each hypothesis."""

from dataclasses import dataclass

from ..case import Case, Hypothesis, TooLargeError
from ..execution.runner import Runner
from .cautions import Caution
from .deconvolution.deconvolve import Deconvolution, deconvolve
from .diagnostics.diagnose import Diagnosis, diagnose
from .evidence.lr import LikelihoodRatio, chosen_pair, likelihood_ratio


@dataclass(frozen=True)
class Examination:
    ratio: LikelihoodRatio
    deconvolutions: dict[str, Deconvolution]
    """By hypothesis: those that are possible and have unknowns."""
    diagnoses: dict[str, Diagnosis]
    warnings: tuple[str, ...]

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return self.ratio.cautions


def examine(
    case: Case, hp: Hypothesis | str | None = None, hd: Hypothesis | str | None = None, *, runner: Runner | None = None
) -> Examination:
    """A deconvolution or a check that does not fit in memory is left out, with a warning: the LR stands without it."""
    case, (hp, hd) = case.admit(*chosen_pair(case, hp, hd))
    ratio = likelihood_ratio(case, hp, hd, runner=runner)
    deconvolutions, diagnoses, warnings = {}, {}, list(ratio.warnings)
    for fit in (fit for fit in (ratio.hp, ratio.hd) if not fit.impossible_markers):
        name = fit.hypothesis.name
        try:
            if fit.hypothesis.unknowns:
                deconvolutions[name] = deconvolve(case, fit, top=1, runner=runner)
                warnings += deconvolutions[name].warnings
        except TooLargeError as error:
            warnings.append(f"There is no deconvolution under {name}: {error}")
        try:
            diagnoses[name] = diagnose(case, fit, runner=runner)
        except TooLargeError as error:
            warnings.append(f"The model was not checked under {name}: {error}")
    return Examination(ratio, deconvolutions, diagnoses, tuple(dict.fromkeys(warnings)))
