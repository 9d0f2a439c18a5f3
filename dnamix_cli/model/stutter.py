"""Where a peak stutters to, and by how much it typically does: the graph of parents of the adaptive model."""

from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from ..case import sequences
from ..case.alleles import length, shifted

DOUBLE = 0.06
"""Double back stutter is this times the square of the back ratio, beyond the stutter of the stutter peak itself."""
SHADE = 0.3
"""A peak under this part of another that is one base away is in its shade."""
RUN_RATIO, RUN_REPEATS = 0.057, 11
"""A run of so many four-base repeats has this back ratio, which grows with the square of the run."""
BY_UNIT = {1: 0.3, 2: 1.0, 3: 1.15, 4: 1.0, 5: 0.4, 6: 0.2}
"""How much more a repeat of so many bases stutters than one of four."""


class Typical(NamedTuple):
    """An allele of n repeats has the back ratio `ratio` * (n / `repeats`) ^ `power`."""

    repeats: int
    ratio: float
    power: float
    forward: float = 0.06
    """As a part of the back ratio."""
    half: float = 0.0
    """The ratio two bases down."""
    by_extra_bases: tuple[float, float, float, float] = (1.0, 1.0, 1.0, 1.0)
    """Extra bases mostly break the longest run."""


TYPICAL = {
    "CSF1PO": Typical(11, 0.057, 2.0, 0.06),
    "D1S1656": Typical(15, 0.094, 1.74, 0.095, 0.0015, (1.0, 1.0, 1.0, 0.66)),
    "D2S441": Typical(12, 0.047, 0.0, 0.125),
    "D2S1338": Typical(21, 0.083, 1.18, 0.02),
    "D3S1358": Typical(16, 0.084, 1.4, 0.07),
    "D5S818": Typical(12, 0.067, 2.14, 0.11),
    "D7S820": Typical(10, 0.045, 2.0, 0.065),
    "D8S1179": Typical(13, 0.067, 0.39, 0.045),
    "D10S1248": Typical(14, 0.077, 1.56, 0.03),
    "D12S391": Typical(20, 0.091, 2.29, 0.01, 0.0, (1.0, 0.88, 1.0, 0.92)),
    "D13S317": Typical(11, 0.047, 2.36, 0.085),
    "D16S539": Typical(11, 0.057, 2.21, 0.09),
    "D18S51": Typical(15, 0.072, 1.53, 0.065),
    "D19S433": Typical(14, 0.068, 1.94, 0.01, 0.0, (1.0, 1.0, 1.07, 1.0)),
    "D21S11": Typical(30, 0.069, 0.75, 0.08, 0.0, (1.0, 1.0, 1.09, 1.0)),
    "D22S1045": Typical(15, 0.076, 3.19, 0.45),
    "FGA": Typical(22, 0.068, 1.61, 0.06, 0.0, (1.0, 1.0, 1.11, 1.0)),
    "Penta D": Typical(11, 0.017, 1.78),
    "Penta E": Typical(12, 0.032, 1.61),
    "SE33": Typical(23, 0.104, 0.67, 0.025, 0.028, (1.0, 1.0, 0.83, 1.0)),
    "TH01": Typical(8, 0.027, 1.93, 0.01, 0.0, (1.0, 1.0, 1.0, 0.42)),
    "TPOX": Typical(9, 0.024, 1.75, 0.02),
    "vWA": Typical(17, 0.073, 2.8, 0.03),
}
"""Stutter belongs to the locus far more than to the kit. These are from PROVEDIt's GlobalFiler and Fusion 6C samples
(Alfonse et al. 2018), without the donors on whom the model is tested."""
OTHER = Typical(1, 0.065, 0.0)
MOST = 0.25
"""No typical ratio is higher, however long the allele."""


class Product(NamedTuple):
    """Typical heights, as parts of the parent's."""

    name: str
    back: float = 0.0
    """One repeat down."""
    forward: float = 0.0
    double: float = 0.0
    half: float = 0.0
    shade: float = 0.0
    """No stutter, but the height under which a peak is in the parent's shade."""


def run_ratio(run: float, unit: int = 4) -> float:
    return min(RUN_RATIO * (run / RUN_REPEATS) ** 2 * BY_UNIT.get(unit, 0.0), MOST)


def back_ratio(marker: str, allele: str) -> float:
    """Over all of an allele's runs. In a name such as 14_13_1_0, the second field is the longest run."""
    if sequences.is_sequence(allele):
        return sum(run_ratio(p.run, p.unit) for p in sequences.possible_products(allele) if p.change == -1)
    if not (size := length(allele)):
        return 0.0
    typical, (whole, extra) = TYPICAL.get(marker, OTHER), size
    if "_" in allele and (run := length(allele.split("_")[1])):
        return run_ratio(run[0], 5 if marker.startswith("Penta") else 4)
    return min(typical.ratio * (whole / typical.repeats) ** typical.power * typical.by_extra_bases[extra % 4], MOST)


def _bases_away(marker: str, allele: str, bases: int) -> str:
    if "_" in allele or not (size := length(allele)):
        return ""
    unit = 5 if marker.startswith("Penta") else 3 if marker == "D22S1045" else 4
    whole, extra = divmod(unit * size[0] + size[1] + bases, unit)
    return f"{whole}.{extra}".removesuffix(".0")


@lru_cache(maxsize=16_384)
def products(marker: str, parent: str, names: Collection[str]) -> tuple[Product, ...]:
    """Those among `names`, which must be hashable."""
    typical, back = TYPICAL.get(marker, OTHER), back_ratio(marker, parent)
    if sequences.is_sequence(parent):
        ratios = [(p, run_ratio(p.run, p.unit)) for p in sequences.stutter_products(parent, sorted(names))]
        return tuple(
            Product(
                p.name, r * (p.change == -1), typical.forward * r * (p.change == 1), DOUBLE * r * r * (p.change == -2)
            )
            for p, r in ratios
        )
    found = (
        Product(shifted(parent, -1) or "", back=back),
        Product(shifted(parent, 1) or "", forward=typical.forward * back),
        Product(shifted(parent, -2) or "", double=DOUBLE * back**2),
        Product(_bases_away(marker, parent, -2), half=typical.half),
        *(Product(_bases_away(marker, parent, bases), shade=SHADE) for bases in (-1, 1)),
    )
    return tuple(product for product in found if product.name in names and any(product[1:]))
