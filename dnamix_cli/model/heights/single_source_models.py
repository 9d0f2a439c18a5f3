"""The two sections of a calibration: the models of `calibrated` and of `adaptive`, with one known person."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from statistics import median
from typing import Any

import numpy as np
from scipy.special import expit, logit

from ...case import sequences
from ...case.alleles import length, shifted
from ...case.calibration import AdaptiveCalibration, Calibration, MarkerCalibration, SingleSource
from ..stutter import OTHER, TYPICAL, Product, back_ratio, products
from .expectations import GROWTH, STRAY, TAIL
from .single_source import Design, Group, Samples, Term, Way, scaled

MOST_STUTTER = 0.45
"""Of either kind, so that an allele always keeps a part of itself."""

GAMMA_COPIES, ADAPTIVE_COPIES = 0.5, 1.0
"""The least that a known contributor is taken to give, in template copies of each allele. Copies are sampled as a
Poisson count, so `allele_variance` is about the height that one of them gives."""

HELD = 1e-4
"""The spread of a prior that the samples cannot move."""

UNFILTERED = Group(-4.0, 2.0)
"""The log odds that a filter removed a stutter peak, unless it plainly removed them all."""


def _priors(design: Design) -> dict[str, Group]:
    """Wide where all the samples speak. Markers are drawn together, and alleles towards their marker's line."""
    markers, log_threshold = len(design.markers), np.log(median(design.threshold.values()))
    return {
        "mu": Group(0.0, 1e3, own=True),
        "beta": Group(0.0, 2.0),
        "beta_sample": Group(0.0, 2.0, own=True),
        "balance": Group(0.0, 0.4, markers, learned=True),
        "back": Group(0.0, 2.0),
        "back_marker": Group(0.0, 0.2, markers, learned=True),
        "back_slope": Group(0.0, 0.04, markers, learned=True),
        "back_allele": Group(0.0, 0.1, len(design.alleles), learned=True),
        "forward": Group(0.0, 1.0),
        "forward_marker": Group(0.0, 0.5, markers, learned=True),
        "drop_in": Group(logit(STRAY), 1.5),
        "drop_in_marker": Group(0.0, 0.4, markers, learned=True),
        "sigma": Group(np.log(0.1), 1.0),
        "allele_variance": Group(log_threshold, 2.0),
        "stutter_variance": Group(log_threshold + np.log(0.04), 1.5),
        "drop_in_height": Group(log_threshold + np.log(0.3), 1.0),
        "drop_in_growth": Group(np.log(GROWTH), 1.5),
    }


def rounded(number: float) -> float:
    """To four digits, so that the file that is written is the calibration itself."""
    return float(f"{number:.4g}")


def _numbers(at: Mapping[str, np.ndarray], copies: float, *more: str) -> dict[str, Any]:
    names = "allele_variance", "stutter_variance", "drop_in_height", "drop_in_growth", *more
    numbers = {name: rounded(np.exp(at[name][0])) for name in names}
    numbers["drop_in_growth"] = min(numbers["drop_in_growth"], 1.0)
    return numbers | {"least_contribution": rounded(copies * numbers["allele_variance"])}


def _markers(
    design: Design, at: Mapping[str, np.ndarray], back: np.ndarray, forward: np.ndarray, half: np.ndarray
) -> dict[str, MarkerCalibration]:
    """`back` is by allele, and the others are by marker."""
    found, strays = {}, expit(at["drop_in"] + at["drop_in_marker"])
    for column, marker in enumerate(design.markers):
        rates = {a: rounded(back[index]) for (m, a), index in design.alleles.items() if m == marker and back[index]}
        balance, ahead = np.exp(at["balance"][column]).clip(1e-3, 1e3), forward[column] * bool(rates)
        stray = min(strays[column], 0.99)
        found[marker] = MarkerCalibration(*map(rounded, (balance, stray, ahead)), rates, rounded(half[column]))  # type: ignore[call-arg, arg-type]
    return found


def _typical_logits(parents: Sequence[tuple[str, str]]) -> np.ndarray:
    """Of the part that an allele loses. -inf for a name that the gamma model does not let stutter."""
    ratios = np.array([max(back_ratio(*parent), 1e-3) if length(parent[1]) else 0.0 for parent in parents])
    return logit(ratios / (1 + ratios) / MOST_STUTTER)


class GammaSamples(Samples):
    """Each sample has its own mu, beta and sigma."""

    nodes, tail = np.array([[1.0, 1], [1, -1], [-1, 1], [-1, -1]]), 1.0

    def __init__(self, design: Design, samples: Sequence[SingleSource]) -> None:
        super().__init__(design, samples)
        self._typical = _typical_logits(self.parents)[self.parent]

    @staticmethod
    def priors(design: Design, filtered: bool) -> dict[str, Group]:
        """Samples whose stutter was all `filtered` out have next to none in this model."""
        priors = _priors(design) | {
            "sigma_sample": Group(0.0, 0.3, learned=True, own=True),
            "forward": Group(logit(0.005 / MOST_STUTTER), 2.0),
            "forward_marker": Group(0.0, 0.7, len(design.markers), learned=True),
        }
        return priors if filtered else priors | {"filter_odds": UNFILTERED}

    @staticmethod
    def without_filter(design: Design, common: np.ndarray) -> dict[str, Group]:
        """Priors that hold the ratios. A case's gamma model has no filter, so its variance must cover the loss."""
        held = {
            name: Group(common[design.slices[name]], HELD, group.size)
            for name, group in design.groups.items()
            if name.startswith(("back", "forward"))
        }
        return {name: group for name, group in design.groups.items() if name != "filter_odds"} | held

    def links(
        self, marker: str, genes: Counter[str], peaks: Mapping[str, float]
    ) -> Iterator[tuple[str, str, Way, float]]:
        for allele, copies in genes.items():
            yield allele, allele, Way.OWN, copies
            for way, step in (Way.BACK, -1), (Way.FORWARD, 1):
                if name := shifted(allele, step):
                    yield name, allele, way, copies

    def size(self, marker: str, allele: str) -> float:
        return self.design.kit.markers[marker].size(allele)

    def log_means(self, point: np.ndarray) -> tuple[np.ndarray, list[Term]]:
        genes, backs, forwards, value = self.gene_terms(), self.back_terms(), self.forward_terms(), self.design.value
        back = MOST_STUTTER * expit(self._typical + value(backs, point))
        forward = MOST_STUTTER * expit(value(forwards, point)) * np.isfinite(self._typical)
        kept, own = 1 - back - forward, self.way == Way.OWN
        for terms, way, part in (backs, Way.BACK, back), (forwards, Way.FORWARD, forward):
            terms[:] = scaled(terms, (1 - part / MOST_STUTTER) * ((self.way == way) - own * part / kept))
        logs = np.log(self.amount * np.choose(self.way, [kept, back, forward])) + value(genes, point)
        return logs, genes + backs + forwards

    def sigmas(self) -> tuple[list[Term], list[Term]]:
        terms: list[Term] = [("sigma", 0, 1.0), ("sigma_sample", self.own(self.sample), 1.0)]
        return terms, terms

    @staticmethod
    def calibration(design: Design, common: np.ndarray) -> Calibration:
        at, alleles = {name: common[where] for name, where in design.slices.items()}, list(design.alleles)
        back = MOST_STUTTER * expit(_typical_logits(alleles) + design.value(design.back_terms(alleles), common))
        forward = MOST_STUTTER * expit(at["forward"] + at["forward_marker"])
        markers = _markers(design, at, back, forward, np.zeros_like(forward))
        return Calibration(kit=design.kit.name, markers=markers, **_numbers(at, GAMMA_COPIES))


@lru_cache(maxsize=16_384)
def every_product(marker: str, parent: str) -> tuple[Product, ...]:
    """Seen or not. A sequence's products are named in its own style."""
    whole = (length(parent) or (0,))[0]
    names = {f"{whole + step}.{extra}".removesuffix(".0") for step in (-1, 0) for extra in range(4)}
    names |= {name for step in (-2, -1, 1) if (name := shifted(parent, step))}
    spelt = {sequences.identity(product.name): product.name for product in sequences.possible_products(parent)}
    return products(marker, parent, frozenset(spelt.values() or names))


def stutter_links(
    marker: str, named: Sequence[str], peaks: Mapping[str, float]
) -> Iterator[tuple[str, str, Way, float]]:
    """What the peaks typically give. A product that is the same sequence as one of `named` has that name."""
    spelling = {key: name for name in named if (key := sequences.identity(name))}
    for parent, height in peaks.items():
        for product in every_product(marker, parent):
            name = spelling.setdefault(key, product.name) if (key := sequences.identity(product.name)) else product.name
            for way, ratio in zip(
                _STUTTERS, (product.back, product.forward, product.double, product.half), strict=True
            ):
                if ratio:
                    yield name, parent, way, ratio * height


_STUTTERS = Way.BACK, Way.FORWARD, Way.DOUBLE, Way.HALF


class AdaptiveSamples(Samples):
    """Each sample has its own mu, beta and an effect of each marker."""

    nodes, tail = np.array([[1.0, 0], [-1, 0]]), TAIL

    @staticmethod
    def priors(design: Design, filtered: bool) -> dict[str, Group]:
        """Samples whose stutter was `filtered` out cannot tell how much there was, so it stays the typical."""
        priors = _priors(design) | {
            "effect": Group(0.0, 0.2, len(design.markers), learned=True, own=True),
            "back": Group(0.0, 0.7),
            "half": Group(0.0, 0.7, len(design.markers)),
            "stutter_sigma": Group(np.log(0.1), 0.7),
            "filter_odds": Group(3.0, 2.0) if filtered else UNFILTERED,
        }
        held = [name for name in priors if filtered and name.startswith(("back", "forward", "half", "stutter"))]
        return priors | {name: priors[name]._replace(spread=HELD, learned=False) for name in held}

    def links(
        self, marker: str, genes: Counter[str], peaks: Mapping[str, float]
    ) -> Iterator[tuple[str, str, Way, float]]:
        yield from ((allele, allele, Way.OWN, copies) for allele, copies in genes.items())
        yield from stutter_links(marker, [*genes, *peaks], peaks)

    def unknown(self, marker: str, genes: Sequence[str], peaks: Mapping[str, float]) -> set[str]:
        """The stutter of a saturated peak, whose true height is not known, and an allele one base from another."""
        shaded = {p.name for a in genes for p in products(marker, a, frozenset(genes)) if p.shade}
        saturated = {a: z for a, z in peaks.items() if z >= (self.design.saturation or np.inf)}
        return {name for name, *_ in stutter_links(marker, [*genes, *peaks], saturated)} - {*genes} | shaded

    def size(self, marker: str, allele: str) -> float:
        return self.design.kit.markers[marker].fragment(allele)

    def log_means(self, point: np.ndarray) -> tuple[np.ndarray, list[Term]]:
        marker, way = self.marker[self.row], self.way
        effect = ("effect", self.own(self.sample[self.row], marker), 1.0)
        terms = scaled([*self.gene_terms(), effect], way == Way.OWN)
        terms += scaled(self.back_terms(), np.isin(way, (Way.BACK, Way.FORWARD)) + 2.0 * (way == Way.DOUBLE))
        terms += [*scaled(self.forward_terms(), way == Way.FORWARD), ("half", marker, way == Way.HALF)]
        return np.log(self.amount) + self.design.value(terms, point), terms

    def sigmas(self) -> tuple[list[Term], list[Term]]:
        return [("sigma", 0, 1.0)], [("stutter_sigma", 0, 1.0)]

    @staticmethod
    def calibration(design: Design, common: np.ndarray, effect_spread: float) -> AdaptiveCalibration:
        at, alleles = {name: common[where] for name, where in design.slices.items()}, list(design.alleles)
        typical = [TYPICAL.get(marker, OTHER) for marker in design.markers]
        back = np.exp(design.value(design.back_terms(alleles), common)) * [back_ratio(*allele) for allele in alleles]
        forward = np.exp(at["forward"] + at["forward_marker"]) * [each.forward for each in typical]
        half = np.exp(at["half"]) * [each.half for each in typical]
        return AdaptiveCalibration(
            **_numbers(at, ADAPTIVE_COPIES, "sigma", "stutter_sigma", "filter_odds"),
            effect_spread=rounded(effect_spread),
            markers=_markers(design, at, *(np.minimum(ratios, 1.0) for ratios in (back, forward, half))),
        )
