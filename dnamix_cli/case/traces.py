"""The evidence: traces, their replicates and their peaks."""

from collections.abc import Mapping
from dataclasses import dataclass

from .calibration import Calibration
from .frozen import Frozen
from .kit import Kit


@dataclass(frozen=True)
class Replicate(Frozen):
    name: str
    peaks: Mapping[str, Mapping[str, float]]
    """Height by marker and allele, those under the threshold included. An empty marker was typed and dropped out."""


@dataclass(frozen=True)
class Exclusion:
    marker: str
    allele: str | None
    """None excludes the whole marker, as though the trace had not been typed there."""
    reason: str


@dataclass(frozen=True)
class Trace(Frozen):
    name: str
    replicates: tuple[Replicate, ...]
    threshold: Mapping[str, float]
    """By marker."""
    saturation: float | None = None
    exclusions: tuple[Exclusion, ...] = ()
    kit: Kit | None = None
    calibration: Calibration | None = None
    """Its own, in place of the case's. `Case.kit_of` and `Case.calibration_of` give those that hold."""

    @property
    def typed(self) -> set[str]:
        """The markers that it was typed at, but for those that it excludes."""
        return {marker for replicate in self.replicates for marker in replicate.peaks if not self.excludes(marker)}

    def excludes(self, marker: str, allele: str | None = None) -> bool:
        return any((exclusion.marker, exclusion.allele) == (marker, allele) for exclusion in self.exclusions)

    def observed(self, marker: str) -> dict[str, dict[str, float]]:
        """The peaks at or above the threshold, for each replicate that was typed at the marker, in order of name."""
        if self.excludes(marker):
            return {}
        return {
            replicate.name: {a: z for a, z in replicate.peaks[marker].items() if z >= self.threshold[marker]}
            for replicate in sorted(self.replicates, key=lambda replicate: replicate.name)
            if marker in replicate.peaks
        }
