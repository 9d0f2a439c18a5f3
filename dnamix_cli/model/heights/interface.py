"""What a peak model is: the distribution of a height in one trace, given what the contributors put at its place.

What they put there is one or two *forms*, each linear in the allele counts. The first is always the paper's lambda. A
model says what a copy of an allele adds to the forms (`source`), what a replicate shows (`readings`), and what factor
the two give together, with its derivatives. A `row` is the trace's row of `parameters.Values`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...case import Case, Trace
from ..genetics.positions import Positions, Route
from ..parameters import RHO
from .gamma import Number
from .readings import Kind, Reading

REFERENCE_SIZE, SIZE_UNIT = 125.0, 100.0


class Source(NamedTuple):
    """A copy adds rho * beta^size * (own + back * xi + forward * xi_forward) * phi to lambda."""

    own: float = 0.0
    back: float = 0.0
    forward: float = 0.0
    size: float = 0.0
    """(base pairs - 125) / 100"""
    variance: float = 0.0
    """Its weight in the second form, where the model has one."""


class Derivatives(NamedTuple):
    value: np.ndarray
    """The log factor, without the reading's Jacobian."""
    by_forms: list[np.ndarray]
    by_columns: dict[int, np.ndarray]
    """By the row's parameters, at fixed forms."""


class Component(NamedTuple):
    """One gamma distribution of a mixture."""

    weight: Number
    shape: np.ndarray
    scale: Number


class PeakModel(ABC):
    forms = 1
    vanishes = False
    """Whether there is no signal where lambda is 0, so that the factor there is the reading's own constant."""
    least_contribution = 0.0
    """In RFU: what a known contributor is taken to give an allele at least."""

    def __init__(self, case: Case, trace: Trace) -> None:
        self.case, self.trace, self.kit = case, trace, case.kit_of(trace)

    def size(self, marker: str, allele: str) -> float:
        if not (self.case.settings.degradation and self.kit):
            return 0.0
        return (self.kit.markers[marker].size(allele) - REFERENCE_SIZE) / SIZE_UNIT

    def observation(self, marker: str, height: float | None) -> tuple[Kind, float]:
        if height is None:
            return Kind.BELOW, float(self.trace.threshold[marker])
        if self.trace.saturation is not None and height >= self.trace.saturation:
            return Kind.ABOVE, float(self.trace.saturation)
        return Kind.HEIGHT, float(height)

    @abstractmethod
    def source(self, where: Positions, allele: int, route: Route) -> Source:
        """What one copy of an allele sends along a route."""

    @abstractmethod
    def readings(self, where: Positions, replicate: str, heights: Mapping[str, float]) -> dict[str, Reading]:
        """For each of the marker's places, from the peaks at or above the threshold."""

    @abstractmethod
    def components(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> list[Component]:
        """The height's distribution. Where the model vanishes, it is for a lambda above 0."""

    @abstractmethod
    def log_factor(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def derivatives(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> Derivatives:
        """Where the model vanishes, they are for a lambda above 0."""

    def thresholds(self, reading: Reading, row: np.ndarray) -> list[tuple[Any, Any]]:
        """Each least height at which a peak may be reported here, after its probability."""
        return [(1.0, reading.threshold)]

    def drop_in(self, marker: str) -> tuple[float, float]:
        """The probability and the rate of a drop-in that can explain only a peak with a lambda of 0."""
        return 0.0, 1.0

    def effect_column(self, marker: str) -> int | None:
        """The parameter by which all of a marker's forms are multiplied, if there is one."""
        return None

    def log_penalty(self, row: np.ndarray, markers: Sequence[str]) -> tuple[float, np.ndarray]:
        """What the parameters' priors add to the log-likelihood of these markers, and its gradient."""
        return 0.0, np.zeros_like(row)

    def variation(self, row: np.ndarray) -> float:
        """Roughly, a whole allele's coefficient of variation."""
        return float(row[RHO] ** -0.5)

    def guess(self, row: np.ndarray) -> None:  # noqa: B027
        """Improves a first guess in place, and fills in the model's own parameters."""

    def rivals(self, row: np.ndarray) -> list[np.ndarray]:
        """Other values of the model's own parameters that may explain the same peaks, for a climb to start from."""
        return []

    def rough_information(self, row: np.ndarray) -> np.ndarray | None:
        """[column, column], for the logs of all the parameters but the shares. It only scales a climb."""
        return None
