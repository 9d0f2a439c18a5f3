"""Checks of whether a hypothesis and the model describe the peaks: the paper's section 4.1."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

from ...case import Case, Hypothesis
from ...engine.propagation import Keep
from ...execution.runner import Runner
from ...inference.fit import Fit
from ...inference.markerwise import Fitted, by_marker, case_of, usable_fit
from ..cautions import Caution
from .band import limits, outside, simultaneous_band
from .monitor import LEVELS, MonitorStep, monitor
from .predictions import BOX, Prediction, predict_marker

TRANSFORMS = ("joint", "conditional", "prequential")
BAND_LEVEL = 0.95
UNUSUAL = BOX[0]
"""An observation is a finding where the other observations give it, or a more extreme one, less than this chance."""
FAMILY_LEVEL = 0.05
"""Where the model is right, at most this share of cases has a finding that is marked as beyond chance."""


@dataclass(frozen=True)
class Finding:
    place: Prediction
    kind: str
    """high, low, unexpected or missing"""
    log_probability: float
    beyond_chance: bool
    """Whether it is still unusual when all the observations that were checked are allowed for, by Bonferroni's rule."""

    @property
    def probability(self) -> float:
        return math.exp(self.log_probability)


def _surprises(place: Prediction) -> Iterator[tuple[str, float]]:
    """Each way in which an observation could be unusual, with the log of its chance."""
    if place.transforms is None:
        yield "missing", place.conditional.log_no
        return
    yield "unexpected", place.conditional.log_yes
    if place.log_saturating is not None:
        # Its true height is not known, only that it reached the level of saturation.
        yield "high", place.log_saturating
    else:
        yield "high", place.transforms.conditional.log_no
        if not place.at_threshold:
            yield "low", place.transforms.conditional.log_yes


@dataclass(frozen=True)
class Diagnosis:
    fit: Fit
    places: list[Prediction]
    """Every allele that can be carried, in every replicate: by marker, by allele, then by trace."""

    @property
    def peaks(self) -> list[Prediction]:
        """The places that have transforms: those with a peak that is not excluded."""
        return [place for place in self.places if place.transforms]

    @cached_property
    def monitor(self) -> list[MonitorStep]:
        return monitor(self.places)

    @property
    def normalised_score(self) -> float | None:
        """None where the presence or absence of every peak was certain."""
        if not self.monitor:
            return None
        last = self.monitor[-1]
        return last.score / last.deviation if last.deviation else math.inf if last.score > 0 else None

    def crosses(self, level: float) -> bool:
        """Whether the monitor is above a limit anywhere. The limits are pointwise, so that is common by chance."""
        return any(step.score > step.limit(level) for step in self.monitor)

    def ends_above(self, level: float) -> bool:
        return any(step.score > step.limit(level) for step in self.monitor[-1:])

    def ranked(self, transform: str) -> list[tuple[Prediction, float]]:
        """The peaks with one of their TRANSFORMS, lowest first."""
        splits = [(peak, getattr(peak.transforms, transform)) for peak in self.peaks]
        return [(peak, s.probability) for peak, s in sorted(splits, key=lambda pair: pair[1].log_yes - pair[1].log_no)]

    @property
    def band(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        return simultaneous_band(len(self.peaks), BAND_LEVEL)

    @property
    def limits(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The band, allowing for the peaks at the threshold."""
        return limits(len(self.peaks), sum(peak.at_threshold for peak in self.peaks), BAND_LEVEL)

    def outside_band(self, transform: str) -> list[Prediction]:
        ranked = self.ranked(transform)
        flags = outside([(value, peak.at_threshold) for peak, value in ranked], BAND_LEVEL)
        return [peak for (peak, _), flag in zip(ranked, flags, strict=True) if flag]

    @cached_property
    def findings(self) -> list[Finding]:
        """The most unusual first, and each place once."""
        checked = [(place, list(_surprises(place))) for place in self.places if not place.excluded]
        tests, found = sum(len(surprises) for _, surprises in checked), []
        for place, surprises in checked:
            kind, log = min(surprises, key=lambda surprise: surprise[1])
            if log < math.log(UNUSUAL):
                found.append(Finding(place, kind, log, log < math.log(FAMILY_LEVEL / tests)))
        return sorted(found, key=lambda finding: finding.log_probability)

    @property
    def in_doubt(self) -> bool:
        """Whether any check fails: the monitor at its lower limit, the prequential QQ plot, or a single observation."""
        unusual = any(finding.beyond_chance for finding in self.findings)
        return unusual or self.ends_above(LEVELS[0]) or bool(self.outside_band("prequential"))

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.fit.warnings

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return self.fit.cautions


def diagnose(
    case: Case, hypothesis: Fit | Hypothesis | str, *, boxes: bool = True, runner: Runner | None = None
) -> Diagnosis:
    """At the fitted parameters, and always with the unseen alleles separate: a prediction cannot know which are seen.

    Without `boxes` it leaves out the quantiles and the expected heights, which only the plots need.
    """
    runner = runner or Runner()
    fit = usable_fit(case, hypothesis, runner)
    case = case_of(case, fit)
    fitted = Fitted.of(case, fit, predictive=True)
    # Three sets of messages in both directions, and at one step an array for each replicate's evidence.
    runs = sum(len(trace.replicates) for trace in case.traces.values())
    memory = max(
        4 * block.cost.memory[Keep.EVERYTHING] + runs * block.cost.memory[Keep.NOTHING] / 6
        for block in fitted.factors.network.blocks
    )
    markers = by_marker(partial(predict_marker, boxes), fitted, runner, what="diagnosis", passes=40, memory=memory)
    return Diagnosis(fit, [place for places in markers.values() for place in places])
