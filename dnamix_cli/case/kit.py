"""A kit: the dye of each marker, and the fragment size of each allele."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import median

from .alleles import POOL, any_length, length
from .frozen import Frozen

SIZE_TOLERANCE = 6
"""In base pairs. Real exports lie within 2 of their kit's sizes; the rest is left for other instruments."""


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

    def fragment(self, allele: str) -> float:
        """`size`, which gives a bracketed name or a sequence the largest size, with those sized by their length."""
        repeats = None if allele in self.sizes or length(allele) else any_length(allele)
        return self.size(f"{repeats[0]}.{repeats[1]}".removesuffix(".0") if repeats else allele)


@dataclass(frozen=True)
class Kit(Frozen):
    name: str
    markers: Mapping[str, KitMarker]

    def other_dyes(self, dyes: Mapping[str, str]) -> list[str]:
        """The markers that an export has in another dye. `dyes` are first letters, by marker.

        Where they stand for names (FAM, VIC) and not for colours, only which markers share a dye is compared.
        """
        own = {marker: facts.dye[:1] for marker, facts in self.markers.items() if marker in dyes}
        if not set("bgyrp") >= {*own.values(), *(dyes[marker] for marker in own)}:
            pairs = Counter((dye, dyes[marker]) for marker, dye in own.items())
            usual = {dye: letter for (dye, letter), _ in reversed(pairs.most_common())}
            own = {marker: usual[dye] for marker, dye in own.items()}
        return [marker for marker, dye in own.items() if dye != dyes[marker]]

    def size_gaps(self, sizes: Mapping[tuple[str, str], float]) -> dict[str, float]:
        """How much longer an export's fragments are, by marker. `sizes` are by marker and allele."""
        gaps: dict[str, list[float]] = {}
        for (marker, allele), size in sizes.items():
            facts = self.markers.get(marker)
            if facts and length(allele) and (allele in facts.sizes or facts.offset is not None):
                gaps.setdefault(marker, []).append(size - facts.size(allele))
        return {marker: median(found) for marker, found in gaps.items()}

    def other_sizes(self, sizes: Mapping[tuple[str, str], float]) -> dict[str, float]:
        return {marker: gap for marker, gap in self.size_gaps(sizes).items() if abs(gap) > SIZE_TOLERANCE}
