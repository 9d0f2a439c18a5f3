"""What one replicate shows at one place, and the factor that it gives the likelihood: the paper's equation (6)."""

from collections.abc import Callable, Sequence
from enum import Enum
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from . import gamma


class Kind(Enum):
    HEIGHT = "a peak of this height"
    BELOW = "no peak: the height is under this level"
    ABOVE = "a peak of at least this level"


def _of_any_shape(function: Callable[..., np.ndarray], shape: np.ndarray, x: gamma.Number) -> np.ndarray:
    if shape.ndim == 1:
        return function(shape, x)
    return function(shape.ravel(), np.broadcast_to(x, shape.shape).ravel()).reshape(shape.shape)


LOG_FACTOR = {
    Kind.HEIGHT: partial(_of_any_shape, gamma.log_density),
    Kind.BELOW: partial(_of_any_shape, gamma.log_below),
    Kind.ABOVE: partial(_of_any_shape, gamma.log_above),
}
SLOPES = {Kind.HEIGHT: gamma.density_slopes, Kind.BELOW: gamma.below_slopes, Kind.ABOVE: gamma.above_slopes}


class Reading(NamedTuple):
    """Each number may also be an array, for many readings of one kind at once."""

    replicate: str
    kind: Kind
    level: Any
    threshold: Any
    """The analytical threshold C."""
    log_at_zero: Any = 0.0
    """In a model that vanishes, the log factor where lambda is 0: that of a drop-in for a peak."""
    stray: Any = 0.0
    """In the other models, the probability of a stray signal here."""
    back: Any = 0.0
    forward: Any = 0.0
    steady: Any = 0.0
    """The stutter from observed peaks is xi * back + xi_forward * forward + steady, in RFU."""
    doubt: Any = 0.0
    """What that stutter's variance gains from a parent whose height is not known."""
    limit: Any = 0.0
    shaded: Any = 0.0
    """A peak under `limit` may be hidden: by a stutter filter and, where `shaded` is 1, by a neighbour."""

    @property
    def log_jacobian(self) -> Any:
        """From the density of log(height) to that of the height."""
        return -np.log(self.level) if self.kind is Kind.HEIGHT else 0.0


def gathered(readings: Sequence[Reading], chosen: np.ndarray) -> Reading:
    """Readings of one kind as one, whose arrays have an element for each of the indices `chosen`."""
    columns = np.array([reading[2:] for reading in readings]).T
    return Reading("", readings[0].kind, *(c[0] if (c == c[0]).all() else c.take(chosen) for c in columns))
