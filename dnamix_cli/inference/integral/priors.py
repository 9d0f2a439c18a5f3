"""The priors of the estimated parameters. They are independent, and the same under every hypothesis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

from scipy.special import ndtr

from ...case import InputError
from ...model.heights.adaptive import Adaptive
from ...model.heights.interface import PeakModel
from ..coordinates import LIMITS

LOG_UNIFORM = ("mu", "sigma")
"""The others are uniform, and so are the shares, on their simplex. A peak model may have log-normal priors instead."""


class Prior(NamedTuple):
    """Of one parameter, cut off at `low` and `high`. `median` and `spread` are a log-normal's, before that cut."""

    distribution: str
    low: float
    high: float
    median: float = 1.0
    spread: float = math.inf

    @property
    def logged(self) -> bool:
        return self.distribution != "uniform"

    @property
    def ends(self) -> tuple[float, float]:
        """On the scale on which it is uniform or normal."""
        if not self.logged:
            return self.low, self.high
        return math.log(self.low) if self.low else -math.inf, math.log(self.high)

    @property
    def log_area(self) -> float:
        """Of exp(-z^2 / 2) between the ends."""
        if self.spread == math.inf:
            return math.log(self.ends[1] - self.ends[0])
        low, high = ((end - math.log(self.median)) / self.spread for end in self.ends)
        part = ndtr(-low) - ndtr(-high) if low > 0 else ndtr(high) - ndtr(low)
        if not part > 0:
            raise InputError(
                f"--prior: the range {self.low:g} to {self.high:g} leaves nothing of the model's prior, whose median "
                f"is {self.median:.3g}. Widen it, or fix the parameter."
            )
        return math.log(part * self.spread * math.sqrt(2 * math.pi))


@dataclass(frozen=True)
class Priors:
    """The range of each parameter."""

    mu: tuple[float, float] = (1.0, 1e6)
    sigma: tuple[float, float] = (0.01, 2.0)
    beta: tuple[float, float] = (0.01, 1.5)
    xi: tuple[float, float] = (0.0, 0.5)
    xi_forward: tuple[float, float] = (0.0, 0.25)

    def __post_init__(self) -> None:
        for name, (low, high) in self.ranges.items():
            least, most = LIMITS.get(name, (0.0, 1.0))
            if not least <= low < high <= most:
                raise InputError(
                    f"--prior: {name} cannot range from {low:g} to {high:g}. Give a lower and then a higher value, "
                    f"both from {least:g} to {most:g}."
                )
        if self.xi[1] + self.xi_forward[1] > 1:
            raise InputError("--prior: xi and xi_forward could sum to more than 1. Lower the upper end of one.")

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def of(self, name: str, models: Sequence[PeakModel]) -> Prior:
        """Of a parameter that the traces with these models have in common. As in the fit, each has an equal say."""
        low, high = self.ranges.get(name, (0.0, math.inf))
        own = [m.expected.priors[name] for m in models if isinstance(m, Adaptive) and name in m.expected.priors]
        if not own:
            return Prior("log-uniform" if name in LOG_UNIFORM else "uniform", low, high)
        if len(set(own)) == 1:
            return Prior("log-normal", low, high, *own[0])
        precision = math.fsum(prior.spread**-2 for prior in own)
        centre = math.fsum(math.log(prior.median) * prior.spread**-2 for prior in own) / precision
        return Prior("log-normal", low, high, math.exp(centre), math.sqrt(len(own) / precision))
