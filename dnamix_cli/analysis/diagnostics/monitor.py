"""The prequential monitor of which peaks are there: the paper's section 4.1.2."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist

from .predictions import Prediction

LEVELS = (0.95, 0.99)


@dataclass(frozen=True)
class MonitorStep:
    place: Prediction
    jump: float
    """The logarithmic score, less its expectation."""
    score: float
    """The sum of the jumps so far."""
    deviation: float
    """The standard deviation of that sum."""

    def limit(self, level: float) -> float:
        """Upper and pointwise, from the normal approximation."""
        return NormalDist().inv_cdf(level) * self.deviation


def monitor(places: Iterable[Prediction]) -> list[MonitorStep]:
    steps, score, variance = [], 0.0, 0.0
    for place in (place for place in places if not place.excluded):
        log_peak, log_none = place.prequential
        jump, odds = 0.0, log_peak - log_none
        if math.isfinite(odds):
            jump = odds * (math.exp(log_peak) if place.height is None else -math.exp(log_none))
            variance += math.exp(log_peak + log_none) * odds**2
        score += jump
        steps.append(MonitorStep(place, jump, score, math.sqrt(variance)))
    return steps
