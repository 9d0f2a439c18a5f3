"""What can be told from an export before any model is fitted: its kit, and the least number of people in it."""

import math
import statistics
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from ..case.alleles import length, shifted
from ..case.case import Profile
from ..case.kit import Kit
from ..case.settings import Settings

BACK_STUTTER = 0.2
FORWARD_STUTTER = 0.05
"""A peak is taken for stutter up to these fractions of its neighbours."""

NOISE = 0.05
"""Under drop-in, a peak does not count up to this fraction of its marker's highest: pull-up reaches as far."""

_MOST_MARKERS_ABSENT = 3


def likely_kits(
    kits: Iterable[Kit],
    markers: Sequence[str],
    needed: Collection[str],
    dyes: Mapping[str, str],
    sizes: Mapping[tuple[str, str], float],
) -> list[Kit]:
    """The kits that the export's markers, dyes and sizes do not tell apart; first, one with its order of markers.

    `markers` are the export's, in its order; a kit must have all that are `needed`. `dyes` are first letters.
    """
    ranked = []
    for kit in kits:
        absent = [name for name, marker in kit.markers.items() if name not in markers and name[:2] not in ("QS", "AM")]
        if not set(needed) <= kit.markers.keys() or len(absent) > min(_MOST_MARKERS_ABSENT, len(needed) / 3):
            continue
        places = {name: place for place, name in enumerate(kit.markers)}
        shared = [name for name in markers if name in places]
        wrong_dyes = sum(kit.markers[name].dye[:1] != dyes[name] for name in shared if name in dyes)
        errors = [abs(kit.markers[m].size(a) - size) for (m, a), size in sizes.items() if m in places and length(a)]
        error = statistics.fmean(errors) if errors else 0.0
        if wrong_dyes <= len(dyes) / 4 and error < 10:
            disorder = sum(places[second] != places[first] + 1 for first, second in pairwise(shared))
            ranked.append(((wrong_dyes, len(absent) + len(markers) - len(shared)), error, disorder, kit))
    ranked.sort(key=lambda entry: entry[:3])
    return [kit for misses, error, _, kit in ranked if misses == ranked[0][0] and error < ranked[0][1] + 2]


def least_contributors(
    replicates: Iterable[Mapping[str, Mapping[str, float]]], known: Sequence[Profile], settings: Settings
) -> tuple[int, str | None]:
    """The people needed for the alleles that are not stutter, and the marker that needs most.

    Each replicate has the peaks at or above the threshold, by marker and allele.
    """
    alleles: dict[str, set[str]] = {}
    for replicate in replicates:
        for marker, peaks in replicate.items():
            noise = NOISE * max(peaks.values(), default=0) * (settings.drop_in_at(marker)[0] > 0)
            for allele, height in peaks.items():
                above, below = (peaks.get(shifted(allele, step) or "", 0) for step in (1, -1))
                back, forward = BACK_STUTTER * settings.back_stutter, FORWARD_STUTTER * settings.forward_stutter
                if height > max(noise, back * above + forward * below):
                    alleles.setdefault(marker, set()).add(allele)
    needs = {}
    for marker in sorted(alleles):
        typed = [profile[marker] for profile in known if marker in profile]
        needs[marker] = len(typed) + math.ceil(len(alleles[marker].difference(*typed)) / 2)
    most = max(needs, key=needs.__getitem__, default=None)
    return (1, None) if most is None else (needs[most], most)
