"""The paper's model under a calibration: a gamma distribution with the mean m = eta * lambda, and the variance

    allele_variance * (the alleles' part of m) + stutter_variance * (the stutters' part of m) + sigma^2 * m^2

whose first two terms are eta times the second form. A stray signal is exponential: see `disturbed`.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ...case import Case, Trace
from ...case.calibration import Calibration
from ..genetics.positions import Positions, Route
from ..parameters import ETA, RHO
from .disturbed import NOTHING, Disturbed, Moments, slopes
from .interface import Derivatives, Source
from .paper import stuttering
from .readings import Reading


class Calibrated(Disturbed):
    forms = 2

    def __init__(self, case: Case, trace: Trace, lab: Calibration) -> None:
        super().__init__(case, trace)
        self.lab, self.least_contribution = lab, lab.least_contribution

    def source(self, where: Positions, allele: int, route: Route) -> Source:
        lab, name, marker = self.lab, where.alleles[allele], self.lab.markers[where.marker]
        rates = marker.back_stutter_of(name) / (lab.xi or 1), marker.forward_stutter / (lab.xi_forward or 1)
        own, back, forward = (marker.balance * part for part in stuttering(where, allele, route, *rates))
        variance = lab.allele_variance if route is Route.OWN else lab.stutter_variance
        return Source(own, back, forward, self.size(where.marker, name), variance)

    def readings(self, where: Positions, replicate: str, heights: Mapping[str, float]) -> dict[str, Reading]:
        marker = where.marker
        threshold, stray = float(self.trace.threshold[marker]), self.lab.markers[marker].drop_in
        return {
            place.name: Reading(replicate, *self.observation(marker, heights.get(place.name)), threshold, stray=stray)
            for place in where.places
        }

    def moments(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> Moments:
        rho, eta = row[RHO], row[ETA]
        mean = eta * forms[0] + NOTHING
        noise = self.lab.drop_in_height + self.lab.drop_in_growth * rho * eta
        return Moments(mean, eta * forms[1] + mean * mean / rho + NOTHING, noise)

    def derivatives(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> Derivatives:
        rho, eta, moments = row[RHO], row[ETA], self.moments(reading, forms, row)
        found = slopes(reading.kind, reading.level, reading.stray, moments)
        by_squared, by_mu = found.by_variance * moments.mean / rho, found.by_noise * self.lab.drop_in_growth
        by_mean = found.by_mean + 2 * by_squared
        by_columns = {
            RHO: by_mu * eta - by_squared * moments.mean / rho,
            ETA: by_mean * forms[0] + found.by_variance * forms[1] + by_mu * rho,
        }
        return Derivatives(found.value, [by_mean * eta, found.by_variance * eta], by_columns)
