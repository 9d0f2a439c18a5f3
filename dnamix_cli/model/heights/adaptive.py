"""The adaptive peak model: stutter is made from the parents' observed heights, and the trace tells its own variances.

    A = eta * lambda, the mean from the alleles at the place itself, times the marker's balance and effect
    S = the sum over the parents of ratio * observed height
    mean = A + S        variance = allele_variance A + sigma^2 A^2 + stutter_variance S + stutter_sigma^2 S^2

S is the same for every genotype, so a factor reads the counts of one allele alone. A stray signal is as in `disturbed`,
and `hiding` has the peaks that an export lacks although they reach the threshold.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...case import Case, Trace
from ...case.hypotheses import EXTRAS
from ..genetics.positions import Positions, Route
from ..parameters import (
    ALLELE_VARIANCE,
    BETA,
    COLUMNS,
    DROP_IN_FACTOR,
    DROP_IN_HEIGHT,
    EFFECT_SPREAD,
    ETA,
    RHO,
    STUTTER_SIGMA,
    STUTTER_VARIANCE,
    XI,
    XI_FORWARD,
    effect_columns,
)
from ..stutter import products
from . import hiding
from .disturbed import NOTHING, Disturbed, Moments, slopes
from .expectations import TAIL, Expectations
from .interface import REFERENCE_SIZE, SIZE_UNIT, Derivatives, Source
from .penalty import Penalty
from .readings import Kind, Reading

ERRATIC, STRAINED = ("stutter_variance", "stutter_sigma", "drop_in_factor", "filter_odds"), 1.5
"""One of these that is so many standard deviations above its prior's median may be standing in for another."""


class Rates(NamedTuple):
    """What a peak is expected to give another place, as parts of its height."""

    down: float = 0.0
    up: float = 0.0
    shade: float = 0.0


class Stutter(NamedTuple):
    """What a place gets from its parents at the expected ratios, in RFU."""

    down: Any = 0.0
    up: Any = 0.0
    unsure: Any = 0.0
    """The part of both that comes from a parent whose height is not known."""
    shade: Any = 0.0
    """The height under which a peak here may not be resolved from its neighbour."""

    def plus(self, rates: Rates, height: Any, unsure: Any) -> "Stutter":
        down, up, shade = (rate * height for rate in rates)
        return Stutter(self.down + down, self.up + up, self.unsure + (down + up) * unsure, self.shade + shade)


class Adaptive(Disturbed):
    def __init__(self, case: Case, trace: Trace) -> None:
        super().__init__(case, trace)
        self.expected = Expectations(trace, case.calibration_of(trace), filtered=not case.settings.back_stutter)
        self.least_contribution = self.expected.least_contribution
        self._effects = effect_columns(case)

    def size(self, marker: str, allele: str) -> float:
        if not (self.case.settings.degradation and self.kit):
            return 0.0
        return (self.kit.markers[marker].fragment(allele) - REFERENCE_SIZE) / SIZE_UNIT

    def source(self, where: Positions, allele: int, route: Route) -> Source:
        return Source(self.expected.balance(where.marker), size=self.size(where.marker, where.alleles[allele]))

    def effect_column(self, marker: str) -> int:
        return self._effects[marker]

    def products(self, where: Positions, parent: str) -> dict[str, Rates]:
        """The places that a peak's height bears on."""
        found: dict[str, Rates] = {}
        for product in products(where.marker, parent, where.names):
            (down, up), old = self.expected.rates(where.marker, parent, product), found.get(product.name, Rates())
            found[product.name] = Rates(
                old.down + down, old.up + up * self.case.settings.forward_stutter, product.shade
            )
        return found

    def parents(self, marker: str, heights: Mapping[str, float]) -> dict[str, tuple[float, bool]]:
        """Each peak's height as a parent, and whether that only stands in for one that is not known.

        A saturated peak has the level of saturation, and an excluded one half the highest peak that counts.
        """
        counted = {a: self.observation(marker, z) for a, z in heights.items() if not self.trace.excludes(marker, a)}
        known = {allele: (level, kind is Kind.ABOVE) for allele, (kind, level) in counted.items()}
        highest = max((level for level, _ in known.values()), default=0.0)
        return {allele: known.get(allele, (highest / 2, True)) for allele in sorted(heights)}

    def stutters(self, where: Positions, parents: Mapping[str, tuple[Any, Any]]) -> dict[str, Stutter]:
        found: dict[str, Stutter] = {}
        for parent, (height, unsure) in parents.items():
            for name, rates in self.products(where, parent).items():
                found[name] = found.get(name, Stutter()).plus(rates, height, unsure)
        return found

    def reading(self, marker: str, replicate: str, height: float | None, stutter: Stutter) -> Reading:
        """Without `back_stutter`, it was filtered out of the export. It is still in the peaks that are left."""
        priors, threshold = self.expected.priors, float(self.trace.threshold[marker])
        kind, level = self.observation(marker, height)
        back, steady, doubt = stutter.down / priors["xi"].median, 0.0, stutter.unsure**2
        if not self.case.settings.back_stutter:
            # A peak within the filter's reach shows that there was less stutter, or that it was subtracted.
            back, steady = 0.0, stutter.down if kind is Kind.BELOW else np.minimum(stutter.down, level / hiding.FILTER)
            doubt += np.minimum(stutter.down - steady, steady) ** 2
        filtered = hiding.FILTER * (stutter.down + stutter.up)
        shaded = (stutter.shade > filtered) * 1.0
        return Reading(
            replicate,
            kind,
            level,
            threshold,
            stray=self.expected.stray(marker),
            back=back,
            forward=stutter.up / priors["xi_forward"].median,
            steady=steady,
            doubt=doubt,
            limit=filtered + shaded * (stutter.shade - filtered),
            shaded=shaded,
        )

    def readings(self, where: Positions, replicate: str, heights: Mapping[str, float]) -> dict[str, Reading]:
        marker = where.marker
        stutters = self.stutters(where, self.parents(marker, heights))
        found = dict.fromkeys((place.name for place in where.places), self.reading(marker, replicate, None, Stutter()))
        for name in {*heights, *stutters}:
            found[name] = self.reading(marker, replicate, heights.get(name), stutters.get(name, Stutter()))
        return found

    @staticmethod
    def stutter(reading: Reading, row: np.ndarray) -> Any:
        """S"""
        return row[XI] * reading.back + row[XI_FORWARD] * reading.forward + reading.steady

    def stray(self, reading: Reading, row: np.ndarray) -> Any:
        """The trace's `drop_in_factor` multiplies the odds that are expected."""
        odds = reading.stray / (1 - reading.stray) * row[DROP_IN_FACTOR]
        return odds / (1 + odds)

    def moments(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> Moments:
        rho, eta, stutter = row[RHO], row[ETA], self.stutter(reading, row)
        alleles = eta * forms[0]
        rest = stutter * (row[STUTTER_VARIANCE] + row[STUTTER_SIGMA] ** 2 * stutter) + reading.doubt + NOTHING
        noise = row[DROP_IN_HEIGHT] + self.expected.growth * rho * eta
        return Moments(
            alleles + (stutter + NOTHING), alleles * (row[ALLELE_VARIANCE] + alleles / rho) + rest, noise, TAIL
        )

    def log_factor(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> np.ndarray:
        return hiding.log_factor(super().log_factor, reading, forms, row)

    def derivatives(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> Derivatives:
        return hiding.derivatives(self._unhidden, reading, forms, row)

    def thresholds(self, reading: Reading, row: np.ndarray) -> list[tuple[Any, Any]]:
        chance = hiding.shown(reading, row)
        return [(chance, reading.threshold), (1 - chance, np.maximum(reading.limit, reading.threshold))]

    def _unhidden(self, reading: Reading, forms: Sequence[np.ndarray], row: np.ndarray) -> Derivatives:
        rho, eta, stutter = row[RHO], row[ETA], self.stutter(reading, row)
        stray = self.stray(reading, row)
        found = slopes(reading.kind, reading.level, stray, self.moments(reading, forms, row))
        alleles = eta * forms[0]
        by_own, by_stuttered = found.by_variance * alleles, found.by_variance * stutter
        by_alleles = found.by_mean + found.by_variance * row[ALLELE_VARIANCE] + by_own * (2 / rho)
        by_stutter = (
            found.by_mean + found.by_variance * row[STUTTER_VARIANCE] + by_stuttered * (2 * row[STUTTER_SIGMA] ** 2)
        )
        by_mu = found.by_noise * self.expected.growth
        by_columns = {
            RHO: by_mu * eta - by_own * alleles / rho**2,
            ETA: by_mu * rho + by_alleles * forms[0],
            XI: by_stutter * reading.back,
            XI_FORWARD: by_stutter * reading.forward,
            ALLELE_VARIANCE: by_own,
            STUTTER_VARIANCE: by_stuttered,
            STUTTER_SIGMA: by_stuttered * stutter * (2 * row[STUTTER_SIGMA]),
            DROP_IN_HEIGHT: found.by_noise,
            DROP_IN_FACTOR: (found.disturbed - stray) / row[DROP_IN_FACTOR],
        }
        return Derivatives(found.value, [by_alleles * eta], by_columns)

    @cached_property
    def penalty(self) -> Penalty:
        return Penalty(self)

    def log_penalty(self, row: np.ndarray, markers: Sequence[str]) -> tuple[float, np.ndarray]:
        return self.penalty(row, markers)

    def variation(self, row: np.ndarray) -> float:
        return float(np.sqrt(1 / row[RHO] + row[ALLELE_VARIANCE] / (row[RHO] * row[ETA])))

    def guess(self, row: np.ndarray) -> None:
        """The priors' medians, and the effects that bring each marker's mean near its total height."""
        penalty = self.penalty
        for name in (*EXTRAS, "xi", "xi_forward"):
            row[COLUMNS[name]] = self.expected.priors[name].median
        gaps = np.log(np.maximum(penalty.totals, 1e-9) / (2 * row[RHO] * row[ETA] * row[BETA] ** penalty.sizes))
        information = penalty.information(row[ALLELE_VARIANCE], self.expected.priors["sigma"].median ** -2)
        trust = 1 - 1 / (1 + information * row[EFFECT_SPREAD] ** 2)
        common = trust @ gaps / (trust.sum() + 1)
        row[penalty.effects] = np.exp(trust * (gaps - common))
        row[[RHO, ETA]] = 25.0, row[RHO] * row[ETA] * np.exp(common) / 25.0

    def rivals(self, row: np.ndarray) -> list[np.ndarray]:
        """Erratic stutter can pass for either variance, for stray signals or for a filter, and each makes a maximum."""
        medians, spreads = np.transpose([self.expected.priors[name] for name in ERRATIC])
        strains = np.log(row[columns := [COLUMNS[name] for name in ERRATIC]] / medians) / spreads
        if strains.max() < STRAINED:
            return []
        rows = np.tile(row, (len(ERRATIC), 1))
        rows[:, columns] = medians * np.exp(np.diag(np.minimum(3 * spreads, 4.5)))
        return list(np.delete(rows, strains.argmax(), axis=0))

    def rough_information(self, row: np.ndarray) -> np.ndarray:
        return self.penalty.rough_information(row)
