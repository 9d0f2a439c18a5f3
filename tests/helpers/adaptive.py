"""The adaptive model by brute force, written from the manual. Like `enumeration`, it shares no code with the model.

It is for markers that have no typical stutter of their own, as the generated ones have not.
"""

import math
import random
from dataclasses import replace
from statistics import median

import numpy as np
from scipy import special, stats

from tests.helpers import enumeration
from tests.helpers.enumeration import SILENT, Place, is_number, neighbour
from tests.helpers.generated import random_case

XI, XI_FORWARD, STRAY, GROWTH, TAIL, UNRESOLVED = 0.07, 0.0049, 0.02, 0.0025, 4.7, 0.7


def adaptive_case(seed, **design):
    """`random_case` under the adaptive model, with that model's parameters fixed too."""
    case, rng = random_case(seed, **{"drop_in": 0.0, **design}), random.Random(seed)
    fixed = {
        trace: replace(
            given,
            allele_variance=rng.uniform(10, 80),
            stutter_variance=rng.uniform(1, 8),
            stutter_sigma=rng.uniform(0.05, 0.3),
            drop_in_height=rng.uniform(10, 60),
            effect_spread=rng.uniform(0.1, 0.4),
            filter_odds=rng.choice([0.01, 0.5, 20]),
            drop_in_factor=rng.uniform(0.3, 3),
            effect={marker: rng.uniform(0.6, 1.5) for marker in case.markers},
        )
        for trace, given in case.hypotheses["H"].fixed.items()
    }
    settings = replace(case.settings, peak_model="adaptive", drop_in_probability={}, drop_in_rate={})
    return replace(case, settings=settings, hypotheses={"H": replace(case.hypotheses["H"], fixed=fixed)})


def bases(allele):
    repeats, _, extra = allele.partition(".")
    return 4 * int(repeats) + int(extra or 0) if is_number(allele) else math.nan


def ratios(parent, allele):
    """Stutter down, stutter up, and shade."""
    back = min(0.057 * (float(parent.split("_")[1]) / 11) ** 2, 0.25) if "_" in parent else 0.065
    down = back * (allele == neighbour(parent, -1)) + 0.06 * back**2 * (allele == neighbour(parent, -2))
    return np.array(
        [down, 0.06 * back * (allele == neighbour(parent, 1)), 0.3 * (abs(bases(parent) - bases(allele)) == 1)]
    )


class Table(enumeration.Table):
    def __init__(self, case, name, marker, pooled):
        self.case, self.hypothesis, self.marker, self.pooled = case, case.hypotheses[name], marker, pooled
        self.peaks = enumeration.peaks_at(case, marker)
        seen = {allele for peaks in self.peaks.values() for allele in peaks}
        self.seen = seen | {a for a in case.frequencies[marker] if any(ratios(parent, a).any() for parent in seen)}
        self.q = enumeration.frequencies(case, marker, self.seen, pooled)
        self.list_genotypes()
        self.parameters = {trace: enumeration.parameters(case, self.hypothesis, trace) for trace, _ in self.peaks}
        alleles = sorted(set(self.q) - {SILENT}, key=enumeration.numeric_order, reverse=True)
        self.places = [Place(*run, allele) for allele in alleles for run in sorted(self.peaks)]

    def as_parents(self, run, peaks):
        """{allele: (height, whether it is a stand-in)}"""
        trace = self.case.traces[run[0]]
        limit = trace.saturation or math.inf
        known = {a: (min(z, limit), z >= limit) for a, z in peaks.items() if not trace.excludes(self.marker, a)}
        return {a: known.get(a, (max((z for z, _ in known.values()), default=0) / 2, True)) for a in peaks}

    def distribution(self, place, peaks):
        """The weighted gamma distributions; the limit under which a peak may be hidden; and P(it is shown)."""
        settings, own = self.case.settings, self.hypothesis.fixed[place.trace]
        rho, eta, xi, xi_forward, beta, phi = self.parameters[place.trace]
        size = self.case.kit.markers[self.marker].size(place.allele) if settings.degradation else 125
        copies = sum(share * (self.genes[person] == place.allele).sum(axis=1) for person, share in phi.items())
        alleles = own.effect[self.marker] * rho * eta * beta ** ((size - 125) / 100) * copies
        sums, unsure = np.zeros(3), 0.0
        for parent, (height, stands_in) in self.as_parents(place[:2], peaks).items():
            given = height * ratios(parent, place.allele) * [1, settings.forward_stutter, 1]
            sums, unsure = sums + given, unsure + stands_in * given[:2].sum()
        (down, up, shade), doubt = sums, unsure**2
        back = down * xi / XI
        if not settings.back_stutter:
            level = min(peaks.get(place.allele, math.inf), self.case.traces[place.trace].saturation or math.inf)
            back = min(down, level / 2) if place.allele in peaks else down
            doubt += min(down - back, back) ** 2
        stutter = back + up * xi_forward / XI_FORWARD
        mean = alleles + stutter
        variance = own.allele_variance * alleles + alleles**2 / rho + doubt
        variance += own.stutter_variance * stutter + (own.stutter_sigma * stutter) ** 2
        noise = own.drop_in_height + GROWTH * rho * eta
        stray = STRAY * own.drop_in_factor / (STRAY * own.drop_in_factor + 1 - STRAY)
        parts = (1 - stray, mean + 1e-30, variance + 1e-30), (stray, mean + noise, TAIL * variance + noise**2)
        shown = (1 - UNRESOLVED * (shade > 2 * (down + up))) / (1 + own.filter_odds)
        return [(w, m * m / v, v / m) for w, m, v in parts], max(2 * (down + up), shade), shown

    def factor(self, place, peaks=None):
        """`peaks` may stand in for the replicate's own."""
        peaks = self.peaks[place[:2]] if peaks is None else peaks
        (parts, limit, shown), threshold = self.distribution(place, peaks), self.threshold(place)
        if (height := peaks.get(place.allele)) is None:
            levels = (shown, threshold), (1 - shown, max(threshold, limit))
            return sum(w * p * special.gammainc(a, level / s) for w, a, s in parts for p, level in levels)
        if self.excluded(place):
            return np.ones_like(self.log_prior)
        if height >= (saturation := self.case.traces[place.trace].saturation or math.inf):
            return sum(w * special.gammaincc(a, saturation / s) for w, a, s in parts) * (
                shown if saturation < limit else 1
            )
        return sum(w * stats.gamma.pdf(height, a, scale=s) for w, a, s in parts) * (shown if height < limit else 1)

    def at_least(self, place, height):
        parts, limit, shown = self.distribution(place, self.peaks[place[:2]])
        levels = (shown, height), (1 - shown, max(height, limit))
        return sum(w * p * special.gammaincc(a, level / s) for w, a, s in parts for p, level in levels)

    def log_joint(self):
        with np.errstate(divide="ignore"):
            return self.log_prior + sum(np.log(self.factor(place)) for place in self.places)

    def log_penalty(self):
        total, settings = 0.0, self.case.settings
        for name, (rho, _, xi, xi_forward, beta, _) in self.parameters.items():
            trace, own = self.case.traces[name], self.hypothesis.fixed[name]
            scale = median(trace.threshold.values())
            priors = [
                (rho**-0.5, 0.07, 0.6),
                (xi, XI, 0.3),
                (xi_forward, XI_FORWARD, 0.6),
                (beta * settings.degradation, 0.75, 0.7),
                (own.allele_variance, scale, 1.0),
                (own.stutter_variance, 0.04 * scale, 0.7),
                (own.stutter_sigma, 0.12, 0.5),
                (own.drop_in_height, 0.3 * scale, 0.6),
                (own.drop_in_factor, 1.0, 0.8),
                (own.effect_spread, 0.3, 0.4),
                (own.filter_odds, *((0.01, 2.5) if settings.back_stutter else (50, 1.5))),
            ]
            markers = sum(bool(trace.observed(marker)) for marker in self.case.markers)
            total -= sum((math.log(x / middle) / spread) ** 2 for x, middle, spread in priors if x) / 2 / markers
            runs = [self.as_parents(run, peaks) for run, peaks in self.peaks.items() if run[0] == name]
            heights = [np.array([z for z, _ in run.values()]) for run in runs]
            information = sum(z.sum() ** 2 / (own.allele_variance * z.sum() + z @ z / rho) for z in heights if z.sum())
            tau = own.effect_spread
            total -= ((math.log(own.effect[self.marker]) / tau) ** 2 + math.log(1 + tau**2 * information)) / 2
        return total

    def conditional(self, place):
        """P(a peak), and P(a lower peak | a peak), given everything else: by the trapezium rule on a fine grid."""
        run, height = place[:2], self.height(place) or 2 * self.threshold(place)
        rest = {a: z for a, z in self.peaks[run].items() if a != place.allele}
        moving = [p for p in self.places if p[:2] == run and (p == place or ratios(place.allele, p.allele).any())]
        still = np.exp(self.log_prior) * math.prod(self.factor(p) for p in self.places if p not in moving)

        def weight(peaks):
            return (still * math.prod(self.factor(p, peaks) for p in moving)).sum()

        def area(low, high):
            grid = np.geomspace(low, high, 150)
            return np.trapezoid([z * weight(rest | {place.allele: z}) for z in grid], np.log(grid))

        lower, higher = area(self.threshold(place), height), area(height, 4 * max([height, 2000, *rest.values()]))
        return (lower + higher) / (lower + higher + weight(rest)), lower / (lower + higher)


def table(case, marker, *, separate=False):
    return Table(case, "H", marker, pooled=case.settings.unseen_alleles == "pooled" and not separate)


def log_likelihoods(case):
    tables = {marker: table(case, marker) for marker in case.markers}
    return {marker: enumeration.log_sum(t.log_joint()) + t.log_penalty() for marker, t in tables.items()}
