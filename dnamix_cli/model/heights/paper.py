"""The paper's peak model, with EuroForMix's extensions: Gamma(lambda, eta), and a drop-in where lambda is 0."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..genetics.positions import Positions, Route
from ..parameters import ETA
from .interface import Component, Derivatives, PeakModel, Source
from .readings import LOG_FACTOR, SLOPES, Kind, Reading


def stuttering(where: Positions, allele: int, route: Route, back: float, forward: float) -> tuple[float, float, float]:
    """A `Source`'s own, back and forward, where an allele gives up `back` * xi and `forward` * xi_forward of itself."""
    if route is Route.OWN:
        return 1.0, -back * (Route.BACK in where.gives[allele]), -forward * (Route.FORWARD in where.gives[allele])
    return 0.0, back * (route is Route.BACK), forward * (route is Route.FORWARD)


class Paper(PeakModel):
    vanishes = True

    def source(self, where: Positions, allele: int, route: Route) -> Source:
        return Source(*stuttering(where, allele, route, 1.0, 1.0), self.size(where.marker, where.alleles[allele]))

    def drop_in(self, marker: str) -> tuple[float, float]:
        return self.case.settings.drop_in_at(marker)

    def readings(self, where: Positions, replicate: str, heights: Mapping[str, float]) -> dict[str, Reading]:
        threshold, (probability, rate) = float(self.trace.threshold[where.marker]), self.drop_in(where.marker)
        found = dict.fromkeys((place.name for place in where.places), Reading(replicate, Kind.BELOW, *[threshold] * 2))
        for allele, height in heights.items():
            kind, level = self.observation(where.marker, height)
            chance = probability * where.frequencies[where.index(allele)]
            found[allele] = Reading(
                replicate, kind, level, threshold, log_drop_in(kind, level - threshold, chance, rate)
            )
        return found

    def components(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> list[Component]:
        return [Component(1.0, forms[0], row[ETA])]

    def log_factor(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> np.ndarray:
        shape = forms[0]
        empty = (shape == 0).nonzero()[0]
        if len(empty):
            shape = shape.copy()
            shape[empty] = 1.0
        result = LOG_FACTOR[reading.kind](shape, reading.level / row[ETA])
        result += reading.log_jacobian
        if len(empty):
            result[empty] = np.broadcast_to(reading.log_at_zero, result.shape)[empty]
        return result

    def derivatives(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> Derivatives:
        value, by_shape, by_log_x = SLOPES[reading.kind](forms[0], reading.level / row[ETA])
        return Derivatives(value, [by_shape], {ETA: by_log_x * (-1 / row[ETA])})


def log_drop_in(kind: Kind, excess: float, chance: float, rate: float) -> float:
    """A peak `excess` above the threshold, where a drop-in has the probability `chance` = p * q_a."""
    if chance == 0:
        return -math.inf
    return math.log(chance) - rate * excess + (math.log(rate) if kind is Kind.HEIGHT else 0.0)
