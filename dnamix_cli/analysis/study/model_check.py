"""Whether `diagnose` rejects the hypothesis that is true: every donor known, and nobody else."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from ...case import Hypothesis, NoResultError, TooLargeError
from ...case.mixtures import Mixture
from ...execution.runner import Runner
from ...inference.fit import fit
from ..diagnostics.band import outside
from ..diagnostics.diagnose import diagnose

LEVEL = 0.99
"""Of each of the two checks, so a model that is right is rejected in about 2% of samples."""


@dataclass(frozen=True)
class ModelCheck:
    sample: str
    rejected: bool | None = None
    """None where there is an `error`."""
    impossible: bool = False
    heights: bool = False
    """Whether a prequential transform is outside the simultaneous band."""
    monitor: bool = False
    """Whether the monitor ends above its limit."""
    normalised_score: float | None = None
    error: str | None = None


def diagnosed(mixture: Mixture, runner: Runner) -> dict[str, Any]:
    """Plain data, for `judged`."""
    profiles = {f"donor {number}": profile for number, profile in enumerate(mixture.donors.values())}
    case = mixture.case.derived(profiles=profiles, hypotheses={"truth": Hypothesis("truth", tuple(profiles))})
    try:
        if (fitted := fit(case, "truth", runner=runner)).impossible_markers:
            return {"impossible": True}
        diagnosis = diagnose(case, fitted, boxes=False, runner=runner)
    except TooLargeError:
        raise
    except NoResultError as error:
        return {"error": str(error).partition("\n")[0]}
    transforms = [(value, peak.at_threshold) for peak, value in diagnosis.ranked("prequential")]
    return {"transforms": transforms, "normalised_score": diagnosis.normalised_score}


def judged(
    sample: str,
    transforms: Sequence[tuple[float, bool]] = (),
    normalised_score: float | str | None = None,
    impossible: bool = False,
    error: str | None = None,
) -> ModelCheck:
    """The transforms are in rising order, each with whether its peak is at the threshold, where it is 0 by rounding."""
    if error:
        return ModelCheck(sample, error=error)
    heights = any(outside(transforms, LEVEL))
    score = None if normalised_score is None else float(normalised_score)  # a stored infinity is text
    monitor = score is not None and score > NormalDist().inv_cdf(LEVEL)
    return ModelCheck(sample, impossible or heights or monitor, impossible, heights, monitor, score)
