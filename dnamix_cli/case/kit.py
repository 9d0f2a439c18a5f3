"""A kit: the dye of each marker, and the fragment size of each allele."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .alleles import POOL, length
from .frozen import Frozen


@dataclass(frozen=True)
class KitMarker(Frozen):
    dye: str
    largest: float
    """The largest fragment, in base pairs."""
    repeat: int | None = None
    offset: float | None = None
    """An allele that `sizes` lacks has the size offset + repeat * whole repeats + extra bases."""
    sizes: Mapping[str, float] = field(default_factory=dict)

    def size(self, allele: str) -> float:
        by_length = allele.split("_", 1)[0]
        for name in (allele, by_length):
            if name in self.sizes and allele != POOL:
                return self.sizes[name]
        repeats = length(allele)
        if repeats is None or self.repeat is None or self.offset is None:
            return self.largest
        return self.offset + self.repeat * repeats[0] + repeats[1]


@dataclass(frozen=True)
class Kit(Frozen):
    name: str
    markers: Mapping[str, KitMarker]
