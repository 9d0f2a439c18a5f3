"""The likelihood of many single-source samples, as a function of a calibration and of each sample's own parameters.

It is the model of `calibrated`, with one known person, both stutters and degradation.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import expit, logit

from ...case import Kit
from ...case.alleles import allele_order, length, shifted
from ...case.calibration import Calibration, MarkerCalibration, SingleSource
from ..genetics.positions import Route
from .disturbed import NOTHING, Moments, slopes
from .interface import REFERENCE_SIZE, SIZE_UNIT
from .readings import Kind

MOST_STUTTER = 0.45
"""Of either kind, so that an allele always keeps a part of itself."""

LEAST_COPIES = 0.5
"""The least that a known contributor is taken to give, in template copies of each allele. Copies are sampled as a
Poisson count, so `allele_variance` is about the height that one of them gives."""

PRIORS = {
    "mu": (0.0, 1e4),
    "beta": (0.0, 2.0),
    "sigma": (np.log(0.2), 2.0),
    "sigma_sample": (0.0, 0.5),
    "balance": (0.0, 0.5),
    "back": (logit(0.07 / MOST_STUTTER), 2.0),
    "back_marker": (0.0, 0.5),
    "back_slope": (0.1, 0.1),
    "back_allele": (0.0, 0.15),
    "forward": (logit(0.005 / MOST_STUTTER), 2.0),
    "forward_marker": (0.0, 1.0),
    "drop_in": (logit(0.002), 2.0),
    "drop_in_marker": (0.0, 1.0),
    "allele_variance": (np.log(30), 2.0),
    "stutter_variance": (np.log(10), 2.0),
    "drop_in_height": (np.log(30), 1.0),
    "drop_in_growth": (np.log(0.005), 2.0),
}
"""The mean and standard deviation of a normal penalty on each log or logit. They are wide where all the samples speak,
and draw a marker towards the others, and a rare allele towards its marker's line, where few do."""


class SingleSourceLikelihood:
    """A *row* is one position of one sample, or all its empty ones at a marker. A *link* takes a gene to a row."""

    def __init__(
        self, samples: Sequence[SingleSource], kit: Kit, threshold: Mapping[str, float], saturation: float | None
    ) -> None:
        self.kit, self.markers = kit, list(threshold)
        carried: dict[str, set[str]] = {marker: set() for marker in self.markers}
        positions = {marker: set[str | None]() for marker in self.markers}
        for sample in samples:
            for marker in carried.keys() & sample.peaks.keys() & sample.profile.keys():
                carried[marker].update(sample.profile[marker])
                positions[marker].update(shifted(a, r.value) or a for a in sample.profile[marker] for r in Route)
        self.alleles = [(m, a) for m in self.markers for a in sorted(carried[m], key=allele_order)]
        number = {allele: index for index, allele in enumerate(self.alleles)}
        rows: list[tuple[int, int, float, float]] = []
        links = []
        for index, sample in enumerate(samples):
            for column, marker in enumerate(self.markers):
                if marker not in sample.peaks or marker not in sample.profile:
                    continue
                peaks = {a: z for a, z in sample.peaks[marker].items() if z >= threshold[marker]}
                places = {name: len(rows) + place for place, name in enumerate(sorted(peaks))}
                for allele in sample.profile[marker]:
                    for route in Route if length(allele) else [Route.OWN]:
                        row = places.setdefault(shifted(allele, route.value) or allele, len(rows) + len(places))
                        links.append((row, number[marker, allele], route.value))
                rows += [(index, column, peaks.get(name, 0.0), 1) for name in places]
                rows.append((index, column, 0.0, max(len(positions[marker]) - len(places), 0)))
        table = np.array(rows)
        self.sample, self.marker = table[:, :2].T.astype(np.intp)
        self.height, self.weight = table[:, 2:].T
        self.row, self.allele, self.route = np.array(links).T
        self.threshold = np.array([threshold[marker] for marker in self.markers])[self.marker]
        self.levels = np.where(self.height > 0, np.minimum(self.height, saturation or np.inf), self.threshold)
        saturated = self.height >= (saturation or np.inf)
        kinds = {Kind.BELOW: self.height == 0, Kind.HEIGHT: (self.height > 0) & ~saturated, Kind.ABOVE: saturated}
        self._kinds = {kind: np.flatnonzero(rows_of) for kind, rows_of in kinds.items() if rows_of.any()}
        self._marker_of = np.array([self.markers.index(marker) for marker, _ in self.alleles])
        self._size = (np.array([kit.markers[m].size(a) for m, a in self.alleles]) - REFERENCE_SIZE) / SIZE_UNIT
        self._stutters = np.array([length(allele) is not None for _, allele in self.alleles])
        repeats = np.array([(length(allele) or (0,))[0] for _, allele in self.alleles])
        genes = np.bincount(self.allele, minlength=len(self.alleles))
        totals = np.bincount(self._marker_of, repeats * genes, len(self.markers))
        middle = totals / np.maximum(np.bincount(self._marker_of, genes, len(self.markers)), 1)
        self._repeats = repeats - middle[self._marker_of]
        by_marker = ("balance", "back_marker", "back_slope", "forward_marker", "drop_in_marker")
        self.sizes = dict.fromkeys(PRIORS, 1) | dict.fromkeys(by_marker, len(self.markers))
        self.sizes |= dict.fromkeys(("mu", "beta", "sigma_sample"), len(samples)) | {"back_allele": len(self.alleles)}
        self.prior_mean, self.prior_spread = np.repeat(list(PRIORS.values()), list(self.sizes.values()), axis=0).T

    def named(self, point: np.ndarray) -> dict[str, np.ndarray]:
        """Views of the parts of a point."""
        return dict(zip(self.sizes, np.split(point, np.cumsum(list(self.sizes.values()))[:-1]), strict=True))

    def start(self) -> np.ndarray:
        point = self.prior_mean.copy()
        genes = np.bincount(self.sample[self.row[self.route == 0]])
        self.named(point)["mu"][:] = np.log(np.bincount(self.sample, self.height) / genes + 10)
        return point

    def _rates(self, at: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Back and forward stutter by allele, and drop-in by marker."""
        marker, most = self._marker_of, MOST_STUTTER * self._stutters
        back = at["back"] + at["back_marker"][marker] + at["back_slope"][marker] * self._repeats + at["back_allele"]
        forward = at["forward"] + at["forward_marker"][marker]
        return most * expit(back), most * expit(forward), expit(at["drop_in"] + at["drop_in_marker"])

    def amounts(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By link: the gene's mean height before stutter, and the part of it that takes this route."""
        at, sample, allele = self.named(point), self.sample[self.row], self.allele
        back, forward, _ = self._rates(at)
        logs = at["mu"][sample] + at["beta"][sample] * self._size[allele] + at["balance"][self._marker_of[allele]]
        return np.exp(logs), np.array([1 - back - forward, forward, back])[self.route, allele]

    def row_gradients(self, point: np.ndarray) -> tuple[float, list[tuple[str, np.ndarray, np.ndarray]]]:
        """The log-likelihood, and terms (name, index, derivative) whose sums by index are its gradient."""
        at, rows, own = self.named(point), len(self.sample), self.route == 0
        back, forward, stray = self._rates(at)
        amount, part = self.amounts(point)
        arriving, per_rfu = amount * part, np.exp(np.where(own, at["allele_variance"], at["stutter_variance"]))
        mean = np.bincount(self.row, arriving, rows) + NOTHING
        relative = np.exp(2 * (at["sigma"] + at["sigma_sample"]))[self.sample] * mean
        variance = np.bincount(self.row, arriving * per_rfu, rows) + relative * mean + NOTHING
        floor, growing = np.exp(at["drop_in_height"]), np.exp(at["drop_in_growth"] + at["mu"][self.sample])
        stray, found = stray[self.marker], np.empty((5, rows))
        for kind, r in self._kinds.items():
            found[:, r] = slopes(kind, self.levels[r], stray[r], Moments(mean[r], variance[r], floor + growing[r]))
        value, by_mean, by_variance, by_noise, noisy = found * self.weight
        by_per_rfu = by_variance[self.row] * per_rfu
        by_arriving = (by_mean + 2 * by_variance * relative)[self.row] + by_per_rfu
        by_amount, by_part, allele = by_arriving * arriving, by_arriving * amount, self.allele
        by_back = by_part * ((self.route == -1) * 1.0 - own) * (back * (1 - back / MOST_STUTTER))[allele]
        by_forward = by_part * ((self.route == 1) * 1.0 - own) * (forward * (1 - forward / MOST_STUTTER))[allele]
        by_stray, marker, sample = noisy - stray * self.weight, self._marker_of[allele], self.sample[self.row]
        each_link, each_row = np.zeros_like(allele), np.zeros_like(self.sample)
        return float(value.sum()), [
            ("mu", sample, by_amount),
            ("mu", self.sample, by_noise * growing),
            ("beta", sample, by_amount * self._size[allele]),
            ("sigma", each_row, 2 * by_variance * relative * mean),
            ("sigma_sample", self.sample, 2 * by_variance * relative * mean),
            ("balance", marker, by_amount),
            ("back", each_link, by_back),
            ("back_marker", marker, by_back),
            ("back_slope", marker, by_back * self._repeats[allele]),
            ("back_allele", allele, by_back),
            ("forward", each_link, by_forward),
            ("forward_marker", marker, by_forward),
            ("drop_in", each_row, by_stray),
            ("drop_in_marker", self.marker, by_stray),
            ("allele_variance", each_link, by_per_rfu * arriving * own),
            ("stutter_variance", each_link, by_per_rfu * arriving * ~own),
            ("drop_in_height", each_row, by_noise * floor),
            ("drop_in_growth", each_row, by_noise * growing),
        ]

    def __call__(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        """The penalised log-likelihood and its gradient."""
        value, terms = self.row_gradients(point)
        distance = (point - self.prior_mean) / self.prior_spread
        gradient = -distance / self.prior_spread
        parts = self.named(gradient)
        for name, index, slope in terms:
            parts[name] += np.bincount(index, slope, self.sizes[name])
        return value - distance @ distance / 2, gradient

    def units(self, point: np.ndarray) -> np.ndarray:
        """Rough standard errors, from the squares of the terms of the gradient."""
        information = self.prior_spread**-2
        parts = self.named(information)
        for name, index, slope in self.row_gradients(point)[1]:
            parts[name] += np.bincount(index, np.minimum(slope**2, 1e3), self.sizes[name])
        return information**-0.5

    def calibration(self, point: np.ndarray) -> Calibration:
        """Rounded to four digits, so that the file that is written is the calibration itself."""
        at = self.named(point)
        back, forward, stray = self._rates(at)

        def rounded(number: float) -> float:
            return float(f"{number:.4g}")

        markers = {}
        for column, marker in enumerate(self.markers):
            (own,) = ((self._marker_of == column) & self._stutters).nonzero()
            rates = {self.alleles[index][1]: rounded(back[index]) for index in own}
            balance, ahead = np.exp(at["balance"][column]), forward[own].max(initial=0)
            markers[marker] = MarkerCalibration(rounded(balance), rounded(stray[column]), rounded(ahead), rates)
        names = ("allele_variance", "stutter_variance", "drop_in_height", "drop_in_growth")
        numbers: dict[str, Any] = {name: rounded(np.exp(at[name][0])) for name in names}
        least = rounded(LEAST_COPIES * numbers["allele_variance"])
        return Calibration(kit=self.kit.name, markers=markers, least_contribution=least, **numbers)
