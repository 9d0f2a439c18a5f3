"""What can be told from an export before any model is fitted: its kit, and the least number of people in it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..case.alleles import shifted
from ..case.case import Profile
from ..case.kit import Kit
from ..case.sequences import stutter_products
from ..case.settings import Settings

BACK_STUTTER = 0.2
FORWARD_STUTTER = 0.05
"""A peak is taken for stutter up to these fractions of its neighbours."""

NOISE = 0.05
"""Under drop-in, a peak does not count up to this fraction of its marker's highest: pull-up reaches as far."""

_MOST_MARKERS_ABSENT = 3
_LEAST_MARKERS_FOR_ORDER = 8


@dataclass(frozen=True)
class KitGuess:
    kit: Kit
    conflicts: int
    """Markers with another dye or size, and markers that need not be the kit's and are not."""
    in_order: bool
    """The export lists its markers as the kit does, dye by dye."""
    absent: int
    """The kit's autosomal markers that the export lacks."""
    plausible: bool
    """Something speaks for the kit, beyond that nothing rules it out."""


def possible_kits(
    kits: Iterable[Kit],
    markers: Sequence[str],
    needed: Collection[str],
    dyes: Mapping[str, str],
    sizes: Mapping[tuple[str, str], float],
) -> list[KitGuess]:
    """Every kit that could have made the export, the likeliest first.

    `markers` are the export's, in its order; a kit must have all that are `needed`. `dyes` are first letters.
    Rows can be lost, removed or sorted, so a marker that the export lacks, and its order, rule no kit out.
    """
    ranked = []
    for kit in kits:
        wrong = {*kit.other_dyes(dyes), *kit.other_sizes(sizes)}
        if not set(needed) <= kit.markers.keys() or len(wrong) > 1:
            continue
        shared = [name for name in markers if name in kit.markers]
        places = {name: place for place, name in enumerate(name for name in kit.markers if name in shared)}
        breaks = sum(places[second] != places[first] + 1 for first, second in pairwise(shared))
        in_order = len(shared) >= _LEAST_MARKERS_FOR_ORDER and breaks <= len(shared) / 3
        absent = sum(name not in markers and not name.startswith(("AMEL", "DY", "Y", "QS")) for name in kit.markers)
        gaps = [abs(gap) for gap in kit.size_gaps(sizes).values()]
        plausible = in_order or len(gaps) > 3 or absent <= min(_MOST_MARKERS_ABSENT, len(needed) / 3)
        guess = KitGuess(kit, len(wrong) + len(markers) - len(shared), in_order, absent, plausible)
        ranked.append(((not plausible, len(wrong), not in_order, guess.conflicts, absent, breaks, sum(gaps)), guess))
    ranked.sort(key=lambda entry: entry[0])
    # One row, such as a Y marker's, is too little to rule a kit out.
    return [guess for _, guess in ranked if guess.conflicts <= ranked[0][1].conflicts + 1]


def least_contributors(
    replicates: Iterable[Mapping[str, Mapping[str, float]]], known: Sequence[Profile], settings: Settings
) -> tuple[int, str | None]:
    """The people needed for the alleles that are not stutter, and the marker that needs most.

    Each replicate has the peaks at or above the threshold, by marker and allele.
    """
    alleles: dict[str, set[str]] = {}
    for replicate in replicates:
        for marker, peaks in replicate.items():
            strays = settings.drop_in_at(marker)[0] > 0 or settings.peak_model == "adaptive"
            noise = NOISE * max(peaks.values(), default=0) * strays
            parents: dict[tuple[str, int], float] = defaultdict(float)
            for parent, height in peaks.items() if settings.peak_model == "adaptive" else ():
                for product in stutter_products(parent, peaks):
                    parents[product.name, product.change] += height
            for allele, height in peaks.items():
                above, below = (peaks.get(shifted(allele, step) or "", parents[allele, -step]) for step in (1, -1))
                back, forward = BACK_STUTTER * settings.back_stutter, FORWARD_STUTTER * settings.forward_stutter
                if height > max(noise, back * above + forward * below):
                    alleles.setdefault(marker, set()).add(allele)
    needs = {}
    for marker in sorted(alleles):
        typed = [profile[marker] for profile in known if marker in profile]
        needs[marker] = len(typed) + math.ceil(len(alleles[marker].difference(*typed)) / 2)
    most = max(needs, key=needs.__getitem__, default=None)
    return (1, None) if most is None else (needs[most], most)
