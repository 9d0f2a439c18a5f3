"""What one replicate shows at one place, and the factor that it gives the likelihood: the paper's equation (7)."""

import math
from dataclasses import dataclass
from enum import Enum

from . import gamma


class Kind(Enum):
    HEIGHT = "a peak of this height"
    BELOW = "no peak: the height is under this level"
    ABOVE = "a peak of at least this level"


LOG_FACTOR = {Kind.HEIGHT: gamma.log_density, Kind.BELOW: gamma.log_below, Kind.ABOVE: gamma.log_above}
SLOPES = {Kind.HEIGHT: gamma.density_slopes, Kind.BELOW: gamma.below_slopes, Kind.ABOVE: gamma.above_slopes}


@dataclass(frozen=True)
class Reading:
    replicate: str
    kind: Kind
    level: float
    log_at_zero: float
    """The log factor where lambda is 0: that of a drop-in for a peak."""
    stray: float = 0.0
    """Under a calibration, the probability of a stray signal here."""

    @property
    def log_jacobian(self) -> float:
        """From the density of log(height) to that of the height."""
        return -math.log(self.level) if self.kind is Kind.HEIGHT else 0.0


def log_drop_in(kind: Kind, excess: float, chance: float, rate: float) -> float:
    """A peak `excess` above the threshold, where a drop-in has the probability `chance` = p * q_a."""
    if chance == 0:
        return -math.inf
    return math.log(chance) - rate * excess + (math.log(rate) if kind is Kind.HEIGHT else 0.0)
