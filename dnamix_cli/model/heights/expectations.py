"""What the adaptive model expects of a trace before it has seen its peaks: from a calibration, or of any kit."""

from statistics import median
from typing import NamedTuple

from ...case import Trace
from ...case.calibration import Calibration, MarkerCalibration
from ..stutter import OTHER, TYPICAL, Product, back_ratio

XI, FORWARD_PART = 0.07, 0.07
"""The typical back ratio, and the forward ratio as a part of it. A trace's xi and xi_forward scale every allele's."""
STRAY, GROWTH, TAIL = 0.02, 0.0025, 4.7
"""A stray signal's probability at a position, the part of mu in its mean, and its factor on the variance."""
LEAST_THRESHOLDS = 0.75
"""Without a calibration, a known contributor gives an allele at least this many times the threshold: about one cell."""


class Prior(NamedTuple):
    """A log-normal distribution."""

    median: float
    spread: float
    """The standard deviation of the log."""


def _of_any_kit(threshold: float) -> dict[str, Prior]:
    """A laboratory sets its threshold by its noise, which is also about what one template copy gives."""
    return {
        "sigma": Prior(0.07, 0.6),
        "xi": Prior(XI, 0.3),
        "xi_forward": Prior(XI * FORWARD_PART, 0.6),
        "beta": Prior(0.75, 0.7),
        "allele_variance": Prior(threshold, 1.0),
        "stutter_variance": Prior(0.04 * threshold, 0.7),
        "stutter_sigma": Prior(0.12, 0.5),
        "drop_in_height": Prior(0.3 * threshold, 0.6),
        "drop_in_factor": Prior(1.0, 0.8),
        "effect_spread": Prior(0.3, 0.4),
    }


CALIBRATED_SPREADS = {
    "sigma": 0.4,
    "allele_variance": 0.25,
    "stutter_variance": 0.25,
    "stutter_sigma": 0.4,
    "drop_in_height": 0.4,
    "effect_spread": 0.4,
}
"""How much one laboratory's traces differ in what it has calibrated."""


class Expectations:
    def __init__(self, trace: Trace, lab: Calibration | None, filtered: bool = False) -> None:
        threshold = median(trace.threshold.values() or [50.0])
        self.priors, self.growth, self.least_contribution = _of_any_kit(threshold), GROWTH, LEAST_THRESHOLDS * threshold
        self.priors["filter_odds"] = Prior(50.0, 1.5) if filtered else Prior(0.01, 2.5)
        self._lab, self._own = lab, lab and lab.adaptive
        if lab:
            self.least_contribution = (self._own or lab).least_contribution
            self.priors["xi"] = Prior(XI, 0.06 if self._own else 0.15)
            self.priors["xi_forward"] = Prior(XI * FORWARD_PART, 0.25 if self._own else 0.4)
            # Format 1's variance comes out low, and includes what is here a marker's effect.
            self.priors["allele_variance"] = Prior(lab.allele_variance, 0.6)
            self.priors["effect_spread"] = Prior(0.2, 0.4)
        if self._own:
            self.growth = self._own.drop_in_growth
            self.priors |= {name: Prior(getattr(self._own, name), sd) for name, sd in CALIBRATED_SPREADS.items()}

    def _marker(self, marker: str) -> MarkerCalibration | None:
        return (self._own or self._lab).markers.get(marker) if self._lab else None

    def balance(self, marker: str) -> float:
        return own.balance if (own := self._marker(marker)) else 1.0

    def stray(self, marker: str) -> float:
        return own.drop_in if self._own and (own := self._marker(marker)) else STRAY

    def rates(self, marker: str, parent: str, product: Product) -> tuple[float, float]:
        """The parts of the parent's height that reach a product: by stutter downwards, and upwards."""
        if not (own := self._marker(marker)) or not (nearest := own.nearest(parent)):
            return product.back + product.double + product.half, product.forward
        back, forward, half = own.back_stutter[nearest], own.forward_stutter, own.half_stutter
        if not self._own:
            # Format 1 has the parts that an allele loses, and one forward rate for all the alleles.
            kept, mean = 1 - back - forward, sum(own.back_stutter.values()) / len(own.back_stutter)
            back, forward, half = back / kept, forward / (mean or 1), product.half
        scale = back / (back_ratio(marker, nearest) or XI)
        down = scale * product.back + scale**2 * product.double + (half if product.half else 0.0)
        return down, scale * product.forward * forward / TYPICAL.get(marker, OTHER).forward
