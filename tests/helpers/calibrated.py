"""The calibrated model by brute force."""

import math
from collections import defaultdict

import numpy as np

from tests.helpers import enumeration
from tests.helpers.enumeration import neighbour


class CalibratedTable(enumeration.Table):
    """docs/tasks/calibration.md, a position at a time."""

    def shapes_in(self, trace):
        """The mean and the variance at each position."""
        lab = self.case.settings.calibration
        own, (rho, eta, xi, xi_forward, beta, phi) = lab.markers[self.marker], self.parameters[trace]
        alleles, stutters = (defaultdict(lambda: np.zeros_like(self.log_prior)) for _ in range(2))
        for allele in (a for a in self.q if a != enumeration.SILENT):
            size = self.case.kit.markers[self.marker].size(allele) if self.case.settings.degradation else 125
            copies = sum(share * (self.genes[person] == allele).sum(axis=1) for person, share in phi.items())
            height = rho * eta * own.balance * beta ** ((size - 125) / 100) * copies
            alleles[allele] += height
            rates = own.back_stutter_of(allele) * xi / lab.xi, own.forward_stutter * xi_forward / lab.xi_forward
            switches = self.case.settings.back_stutter, self.case.settings.forward_stutter
            for step, rate, on in zip((-1, 1), rates, switches, strict=True):
                if on and (target := neighbour(allele, step)) is not None and (self.pooled or target in self.q):
                    stutters[target] += rate * height
                    alleles[allele] -= rate * height
        pairs = {name: (alleles[name], stutters[name]) for name in {*alleles, *stutters}}
        return {
            name: (a + s, lab.allele_variance * a + lab.stutter_variance * s + (a + s) ** 2 / rho)
            for name, (a, s) in pairs.items()
        }

    def mixed(self, function, place, height, where_empty):
        lab, (rho, eta, *_) = self.case.settings.calibration, self.parameters[place.trace]
        noise, chance = lab.drop_in_height + lab.drop_in_growth * rho * eta, lab.markers[self.marker].drop_in
        moments, index = np.unique(self.shapes[place.trace][place.allele], axis=1, return_inverse=True)

        def one(mean, variance):
            return function(mean**2 / variance, height * mean / variance) if mean else where_empty

        clean = np.array([one(mean, variance) for mean, variance in moments.T])
        stray = np.array([one(mean + noise, variance + noise**2) for mean, variance in moments.T])
        return np.logaddexp(clean + math.log(1 - chance), stray + math.log(chance))[index.ravel()]

    def log_at_least(self, place, height):
        return self.mixed(enumeration.log_above, place, height, -math.inf)

    def log_factor(self, place, presence_only=False, predicting=False):
        height, limit = self.height(place), self.case.traces[place.trace].saturation or math.inf
        if height is None:
            return self.mixed(enumeration.log_below, place, self.threshold(place), 0.0)
        if presence_only or height >= limit:
            return self.log_at_least(place, self.threshold(place) if presence_only else limit)
        density = self.mixed(lambda a, x: enumeration.log_density(a, x) + math.log(x), place, height, -math.inf)
        return density - math.log(height)

    def log_joint(self, presence_only=False):
        return self.log_prior + sum(self.log_factor(p, presence_only) for p in self.places if not self.excluded(p))
