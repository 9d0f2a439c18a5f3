"""The options of the probability model. The defaults are the paper's."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from .calibration import Calibration
from .frozen import Frozen

SHAREABLE = ("rho", "eta", "mu", "sigma", "xi", "xi_forward", "beta", "phi")
UNSEEN_ALLELES = ("separate", "pooled")
PEAK_MODELS = ("gamma", "adaptive")
OPTION_OF = {"xi": "back_stutter", "xi_forward": "forward_stutter", "beta": "degradation"}
DROP_IN_RATE = 0.01


@dataclass(frozen=True)
class Settings(Frozen):
    """A setting that may vary by marker or dye is held by marker. A marker that it lacks has the default."""

    unseen_alleles: Literal["separate", "pooled"] = "separate"
    back_stutter: bool = True
    forward_stutter: bool = False
    degradation: bool = False
    drop_in_probability: Mapping[str, float] = field(default_factory=dict)
    drop_in_rate: Mapping[str, float] = field(default_factory=dict)
    theta: Mapping[str, float] = field(default_factory=dict)
    rare_frequency: float | None = None
    """None is the smallest frequency in the whole table, or `minimum_frequency` if that is higher."""
    minimum_frequency: float = 0.0
    silent_frequency: float = 0.0
    shared: tuple[str, ...] = ()
    calibration: Calibration | None = None
    """It has its own drop-in, in place of the two settings above."""
    peak_model: Literal["gamma", "adaptive"] = "gamma"
    """gamma is the paper's, and the calibrated model where there is a calibration."""

    def drop_in_at(self, marker: str) -> tuple[float, float]:
        """The probability and the rate of the plain model's drop-in."""
        return self.drop_in_probability.get(marker, 0.0), self.drop_in_rate.get(marker, DROP_IN_RATE)

    def theta_at(self, marker: str) -> float:
        return self.theta.get(marker, 0.0)
