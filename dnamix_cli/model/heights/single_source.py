"""The likelihood of single-source samples, as a function of a calibration and of each sample's own parameters.

This is what the two peak models have in common; `single_source_models` has the rest. Every parameter is a log or a
logit, with a normal prior. A *point* is the common parameters, and then each sample's own.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.special import expit

from ...case import Kit
from ...case.alleles import any_length, shifted, size_order
from ...case.calibration import SingleSource
from .disturbed import NOTHING, Moments, slopes
from .hiding import FILTER
from .interface import REFERENCE_SIZE, SIZE_UNIT
from .readings import Kind

Term = tuple[str, Any, Any]
"""A group's name, the member of it (or of a point, for `Samples.own`), and its coefficient."""


class Group(NamedTuple):
    """Parameters with one normal prior."""

    mean: float | np.ndarray
    spread: float
    size: int = 1
    learned: bool = False
    """Whether the spread is estimated too."""
    own: bool = False
    """Whether each sample has its own. Their mean is 0."""


class Way(IntEnum):
    OWN = 0
    BACK = 1
    FORWARD = 2
    DOUBLE = 3
    HALF = 4


class Blur(NamedTuple):
    """By row, the posterior standard deviations that come from the sample's own parameters."""

    log_mean: np.ndarray
    log_sigma: np.ndarray


class Slopes(NamedTuple):
    gradient: np.ndarray
    root: csr_array
    """Its cross product is the information."""
    means: csr_array
    """[row, parameter]: the derivatives of the log of the mean."""


class Heights(NamedTuple):
    """[node, row]: the means from alleles and from stutter, and the terms of the variance."""

    alleles: np.ndarray
    stutter: np.ndarray
    variances: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
    """Those of allele_variance, stutter_variance, and of sigma on the alleles and on the stutter."""


def _repeats(allele: str) -> int:
    return (any_length(allele) or (0,))[0]


class Design:
    """The markers and alleles of all the samples, and where each parameter is in a point."""

    def __init__(
        self, samples: Sequence[SingleSource], kit: Kit, threshold: Mapping[str, float], saturation: float | None
    ) -> None:
        self.kit, self.threshold, self.saturation, self.markers = kit, threshold, saturation, list(threshold)
        genes = {m: Counter(a for s in samples if m in s.peaks for a in s.profile.get(m, ())) for m in self.markers}
        carried = [(marker, allele) for marker in self.markers for allele in sorted(genes[marker], key=size_order)]
        self.alleles = {allele: index for index, allele in enumerate(carried)}
        self.middle = {m: np.mean([*map(_repeats, sorted(genes[m].elements()))]) for m in self.markers}
        self.positions = {m: {shifted(a, step) or a for a in genes[m] for step in (-1, 0, 1)} for m in self.markers}
        """They stand in for a frequency table's alleles, at each of which a case allows a stray signal."""
        self.groups: dict[str, Group] = {}
        self.slices: dict[str, slice] = {}
        self.sizes = {False: 0, True: 0}
        """Of the common parameters, and of one sample's own."""

    def add(self, groups: Mapping[str, Group]) -> None:
        for name, group in groups.items():
            self.groups[name], first = group, self.sizes[group.own]
            self.slices[name], self.sizes[group.own] = slice(first, first + group.size), first + group.size

    def each(self, values: Mapping[str, Any], *, own: bool) -> np.ndarray:
        """A value for each group, as one for each parameter."""
        return np.concatenate([np.full(g.size, values[n], float) for n, g in self.groups.items() if g.own == own])

    def back_terms(self, parents: Sequence[tuple[str, str]]) -> list[Term]:
        """How the back stutter of these markers' alleles departs from the typical."""
        marker = np.array([self.markers.index(marker) for marker, _ in parents], np.intp)
        allele = np.array([self.alleles.get(parent, -1) for parent in parents], np.intp)
        repeats = np.array([_repeats(allele) - self.middle[marker] for marker, allele in parents])
        return [
            ("back", 0, 1.0),
            ("back_marker", marker, 1.0),
            ("back_slope", marker, repeats),
            ("back_allele", np.maximum(allele, 0), allele >= 0),
        ]

    def value(self, terms: Sequence[Term], point: np.ndarray) -> Any:
        return sum(point[self.slices[name].start + index] * factor for name, index, factor in terms)


class Samples(ABC):
    """Some of the samples. A *row* is a position of one, or all its empty ones at a marker. A *link* feeds a row."""

    nodes: ClassVar[np.ndarray]
    """[node, 2]: where the mean over a `Blur` is taken, in its standard deviations."""
    tail: ClassVar[float]
    """A stray signal's factor on the variance."""

    def __init__(self, design: Design, samples: Sequence[SingleSource]) -> None:
        self.design, self.count, saturation = design, len(samples), design.saturation or np.inf
        rows: list[tuple[int, int, float, int, bool]] = []
        links: list[tuple[int, int, int, float]] = []
        parents: dict[tuple[str, str], int] = {}
        for index, sample in enumerate(samples):
            for column, (marker, threshold) in enumerate(design.threshold.items()):
                if marker not in sample.peaks or not (genes := sample.profile.get(marker)):
                    continue
                peaks = {a: z for a, z in sorted(sample.peaks[marker].items()) if z >= threshold}
                places = {name: len(rows) + place for place, name in enumerate(peaks)}
                for name, parent, way, amount in self.links(marker, Counter(sorted(genes)), peaks):
                    row = places.setdefault(name, len(rows) + len(places))
                    links.append((row, parents.setdefault((marker, parent), len(parents)), way, amount))
                unknown = self.unknown(marker, genes, peaks)
                rows += [(index, column, peaks.get(name, 0.0), name not in unknown, False) for name in places]
                rows.append((index, column, 0.0, len(design.positions[marker] - places.keys()), True))
        table, linked, self.parents = np.array(rows, float), np.array(links).reshape(-1, 4), list(parents)
        self.sample, self.marker = table[:, :2].T.astype(np.intp)
        self.height, self.weight, self.empty = table[:, 2], table[:, 3], table[:, 4] > 0
        (self.row, self.parent, self.way), self.amount = linked[:, :3].T.astype(np.intp), linked[:, 3]
        self.threshold = np.array(list(design.threshold.values()), float)[self.marker]
        self.level = np.where(self.height > 0, np.minimum(self.height, saturation), self.threshold)
        saturated = self.height >= saturation
        kinds = {Kind.BELOW: self.height == 0, Kind.HEIGHT: (self.height > 0) & ~saturated, Kind.ABOVE: saturated}
        self._kinds = {kind: np.flatnonzero(rows_of) for kind, rows_of in kinds.items() if rows_of.any()}
        sizes = np.array([self.size(*parent) for parent in parents])
        self.sizes = ((sizes - REFERENCE_SIZE) / SIZE_UNIT)[self.parent]
        self._back = design.back_terms(self.parents)

    @abstractmethod
    def links(
        self, marker: str, genes: Counter[str], peaks: Mapping[str, float]
    ) -> Iterator[tuple[str, str, Way, float]]:
        """The position, the parent, the way, and the factor that depends on no parameter."""

    @abstractmethod
    def size(self, marker: str, allele: str) -> float: ...

    @abstractmethod
    def log_means(self, point: np.ndarray) -> tuple[np.ndarray, list[Term]]:
        """By link, with the derivatives."""

    @abstractmethod
    def sigmas(self) -> tuple[list[Term], list[Term]]:
        """By row, the log of sigma: for the alleles, and for the stutter. Equal ones act on the sum of the two."""

    def unknown(self, marker: str, genes: Sequence[str], peaks: Mapping[str, float]) -> set[str]:
        """The positions that the model cannot predict, which are left out."""
        return set()

    def own(self, sample: np.ndarray, member: Any = 0) -> np.ndarray:
        """The index of a term in a sample's own group."""
        return self.design.sizes[False] + sample * self.design.sizes[True] + member

    def gene_terms(self) -> list[Term]:
        """By link, the log of what one copy of the parent gives."""
        own, marker = self.own(self.sample[self.row]), self.marker[self.row]
        return [("mu", own, 1.0), ("beta", 0, self.sizes), ("beta_sample", own, self.sizes), ("balance", marker, 1.0)]

    def back_terms(self) -> list[Term]:
        return [(name, *(x[self.parent] if np.ndim(x) else x for x in rest)) for name, *rest in self._back]  # type: ignore[misc]

    def forward_terms(self) -> list[Term]:
        return [("forward", 0, 1.0), ("forward_marker", self.marker[self.row], 1.0)]

    def start(self) -> tuple[np.ndarray, Blur]:
        """Each sample's mu and beta, from a line through the logs of its alleles' heights."""
        own, slices = np.zeros((self.count, self.design.sizes[True])), self.design.slices
        logs = np.log(np.maximum(self.height, self.threshold / 3)[self.row] / self.amount)
        for index in range(self.count):
            chosen = (self.way == Way.OWN) & (self.sample[self.row] == index)
            size, log = self.sizes[chosen], logs[chosen]
            slope = (size - size.mean()) @ log / (size.var() * len(size) + 1)
            own[index, [slices["mu"].start, slices["beta_sample"].start]] = np.mean(log - slope * size), slope
        return own, Blur(np.full(len(self.sample), 0.1), np.zeros(len(self.sample)))

    def blur(self, variances: np.ndarray, own_variances: np.ndarray) -> Blur:
        """From the variances of each row's log mean, and of [sample, own parameter].

        It is never 0, since the slopes at its two ends also give the curvature.
        """
        sigma = self.design.slices.get("sigma_sample", slice(0))
        return Blur(np.sqrt(variances.clip(1e-6, 1)), np.sqrt(own_variances[:, sigma].sum(axis=1))[self.sample])

    def _common(self, name: str, point: np.ndarray) -> float:
        return point[self.design.slices[name].start]

    def heights(self, point: np.ndarray, means: np.ndarray, shifts: Blur) -> Heights:
        """From the links' `means`."""
        own, scale, (first, second) = self.way == Way.OWN, np.exp(shifts.log_mean), self.sigmas()
        alleles, stutter = (scale * np.bincount(self.row, means * kind, len(self.sample)) for kind in (own, ~own))
        by_allele = alleles * np.exp(self.design.value(first, point) + shifts.log_sigma)
        by_stutter = stutter * np.exp(self.design.value(second, point) + shifts.log_sigma)
        both = by_allele * by_stutter * (first is second)
        linear = (np.exp(self._common(name, point)) for name in ("allele_variance", "stutter_variance"))
        variances = next(linear) * alleles, next(linear) * stutter, by_allele**2 + both, by_stutter**2 + both
        return Heights(alleles, stutter, variances)

    def _matrix(self, terms: Sequence[Term], rows: int, columns: int) -> csr_array:
        indices, data = np.empty((rows, len(terms)), np.int32), np.empty((rows, len(terms)))
        for place, (name, index, factor) in enumerate(terms):
            indices[:, place], data[:, place] = self.design.slices[name].start + index, factor
        starts = np.arange(rows + 1, dtype=np.int32) * len(terms)
        matrix = csr_array((data.ravel(), indices.ravel(), starts), shape=(rows, columns))
        matrix.eliminate_zeros()
        return matrix

    def _factors(self, kind: Kind, rows: np.ndarray, level: np.ndarray, stray: np.ndarray, at: Moments) -> np.ndarray:
        """[field of `disturbed.Slopes`, node, row]"""
        level, stray, noise = (np.tile(each[rows], len(self.nodes)) for each in (level, stray, np.asarray(at.noise)))
        moments = Moments(at.mean[:, rows].ravel(), at.variance[:, rows].ravel(), noise, self.tail)
        return np.reshape(slopes(kind, level, stray, moments), (5, len(self.nodes), len(rows)))

    def slopes(self, point: np.ndarray, blur: Blur) -> Slopes:
        """Of the mean log-likelihood under the blur. A stray signal's height and a filter's limit tell nothing of
        the means that they are made from, so that neither can pull on them."""
        (logs, link_terms), rows, value = self.log_means(point), len(self.sample), self.design.value
        means, signs = np.exp(logs), self.nodes[:, :1]
        alleles, stutter, parts = self.heights(point, means, Blur(signs * blur[0], self.nodes[:, 1:] * blur[1]))
        strays: list[Term] = [("drop_in", 0, 1.0), ("drop_in_marker", self.marker, 1.0)]
        stray, floor = expit(value(strays, point)), np.exp(self._common("drop_in_height", point))
        growing = np.exp(value([("drop_in_growth", 0, 1.0), ("mu", self.own(self.sample), 1.0)], point))
        moments = Moments(alleles + stutter + NOTHING, sum(parts, np.array(NOTHING)), floor + growing)
        found, terms = np.empty((5, len(self.nodes), rows)), list[Term]()
        for kind, chosen in self._kinds.items():
            found[..., chosen] = self._factors(kind, chosen, self.level, stray, moments)
        if "filter_odds" in self.design.groups:
            limit, log_odds = FILTER * stutter.mean(axis=0), self._common("filter_odds", point)
            by_odds = -expit(log_odds) * (self.level < limit)
            if len(chosen := np.flatnonzero((self.level < limit) & (self.height == 0))):
                # Under the threshold and not filtered, or under the limit and filtered.
                under = self._factors(Kind.BELOW, chosen, limit, stray, moments)
                removed = expit(log_odds + under[0] - found[0][:, chosen])
                found[..., chosen] += removed * (under - found[..., chosen])
                by_odds[chosen] += removed.mean(axis=0)
            terms.append(("filter_odds", 0, by_odds))
        _, by_mean, by_variance, by_noise, noisy = found
        by_parts = [by_variance * part for part in parts]
        by_alleles = by_mean * alleles + by_parts[0] + 2 * by_parts[2]
        by_stutter = by_mean * stutter + by_parts[1] + 2 * by_parts[3]
        by_linear, by_stuttered, *by_sigmas = (part.mean(axis=0) for part in by_parts)
        terms += [("allele_variance", 0, by_linear), ("stutter_variance", 0, by_stuttered)]
        for sigma, by_sigma in zip(self.sigmas(), by_sigmas, strict=True):
            terms += scaled(sigma, 2 * by_sigma)
        terms += scaled(strays, noisy.mean(axis=0) - stray)
        terms += scaled([("drop_in_height", 0, floor), ("drop_in_growth", 0, growing)], by_noise.mean(axis=0))

        own, root_weight = self.way == Way.OWN, np.sqrt(self.weight)
        sums = np.array([np.bincount(self.row, means * kind, rows) for kind in (own, ~own)]) + NOTHING
        by_sums = np.array([by_alleles.mean(axis=0), by_stutter.mean(axis=0)]) * self.weight / sums
        by_links = self._matrix(link_terms, len(means), len(point))
        shares = means / sums.sum(axis=0)[self.row], (self.row, np.arange(len(means)))
        by_means = csr_array(shares, shape=(rows, len(means))) @ by_links
        # The information of the means is their curvature, by Stein's lemma; that of the rest, their squared slopes.
        curvature = np.maximum(-(signs * (by_alleles + by_stutter)).mean(axis=0) / blur.log_mean, 0)
        by_rest = self._matrix(scaled(terms, root_weight), rows, len(point))
        gradient = by_links.T @ (by_sums[(~own).astype(np.intp), self.row] * means) + by_rest.T @ root_weight
        root = vstack([by_means * (root_weight * np.sqrt(curvature))[:, None], by_rest], format="csr")
        return Slopes(gradient, csr_array(root), by_means)


def scaled(terms: Sequence[Term], by: Any) -> list[Term]:
    return [(name, index, factor * by) for name, index, factor in terms]
