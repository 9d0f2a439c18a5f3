"""What a laboratory has measured of its own process, on single-source samples."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from .alleles import any_length
from .frozen import Frozen
from .sequences import identity

FORMAT_VERSION = 2


def allele_height(markers: Iterable[Iterable[float]]) -> float:
    """Half the sum of a marker's peaks, on average: about mu, but it needs no fit and is the same in every model."""
    sums = [math.fsum(heights) for heights in markers]
    return math.fsum(sums) / (2 * len(sums) or 1)


@dataclass(frozen=True)
class SingleSource(Frozen):
    """A sample of one known donor."""

    name: str
    peaks: Mapping[str, Mapping[str, float]]
    profile: Mapping[str, tuple[str, ...]]
    donor: str = ""


@dataclass(frozen=True)
class MarkerCalibration(Frozen):
    balance: float
    """The marker's height, relative to the others at the same fragment size."""
    drop_in: float
    """The probability that a stray signal is added at any one position."""
    forward_stutter: float
    """The part of an allele that goes one repeat up. In the adaptive section, that ratio over the back ratio."""
    back_stutter: Mapping[str, float]
    """By allele, the part of it that goes one repeat down. In the adaptive section, the ratio to its height."""
    half_stutter: float = 0.0
    """In the adaptive section, the ratio two bases down."""

    def nearest(self, allele: str) -> str | None:
        """An allele that is not listed goes by the listed one nearest in length, or the shorter of two."""
        if allele in self.back_stutter:
            return allele
        if (sequence := identity(allele)) and (same := [a for a in self.back_stutter if identity(a) == sequence]):
            return min(same)

        def repeats(name: str) -> float:
            whole, extra = any_length(name) or (0, 0)
            return whole + extra / 4

        return min(self.back_stutter, key=lambda a: (abs(repeats(a) - repeats(allele)), repeats(a), a), default=None)

    def back_stutter_of(self, allele: str) -> float:
        return self.back_stutter[nearest] if (nearest := self.nearest(allele)) is not None else 0.0


@dataclass(frozen=True)
class AdaptiveCalibration(Frozen):
    """The same process in the terms of the adaptive model. Each number is the median of the laboratory's traces."""

    sigma: float
    allele_variance: float
    stutter_sigma: float
    stutter_variance: float
    drop_in_height: float
    drop_in_growth: float
    effect_spread: float
    least_contribution: float
    markers: Mapping[str, MarkerCalibration]
    filter_odds: float = 0.05
    """That a stutter filter had removed a peak which it could remove."""


@dataclass(frozen=True)
class Calibration(Frozen):
    kit: str
    allele_variance: float
    """The variance of a height for each RFU of its mean that comes from alleles."""
    stutter_variance: float
    """The same for each RFU that comes from stutter."""
    drop_in_height: float
    drop_in_growth: float
    """A stray signal's mean height is drop_in_height + drop_in_growth * mu."""
    markers: Mapping[str, MarkerCalibration]
    least_contribution: float = 0.0
    """A known contributor's estimated share stays above about this height divided by mu."""
    adaptive: AdaptiveCalibration | None = None
    """None in format 1, which also lacks the next two."""
    height_range: tuple[float, ...] = ()
    """The lowest and the highest `allele_height` among the samples."""
    donors: tuple[str, ...] = ()
    """Whose samples they were, by their profiles' names."""

    @property
    def format_version(self) -> int:
        """The oldest that can hold it."""
        return FORMAT_VERSION if self.adaptive or self.height_range or self.donors else 1

    @cached_property
    def xi(self) -> float:
        """The mean back stutter. Each allele's rate is in proportion to a trace's xi, which is this by default."""
        rates = [rate for marker in self.markers.values() for rate in marker.back_stutter.values()]
        return math.fsum(rates) / max(len(rates), 1)

    @cached_property
    def xi_forward(self) -> float:
        return math.fsum(marker.forward_stutter for marker in self.markers.values()) / len(self.markers)

    def most_stutter(self, xi: float, xi_forward: float) -> float:
        """The largest part that any allele loses, where a trace has these mean rates."""
        back, forward = xi / (self.xi or 1), xi_forward / (self.xi_forward or 1)
        return max(
            back * max(m.back_stutter.values(), default=0) + forward * m.forward_stutter for m in self.markers.values()
        )
