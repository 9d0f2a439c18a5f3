"""The alleles that a person can carry at a marker, their frequencies, and the places where they put peaks."""

import math
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from ...case import Case
from ...case.alleles import POOL, SILENT, allele_order, shifted, stutter_order
from ...case.families import assumptions, differing_ties
from ...case.markers import LINKED_MARKERS
from ..stutter import products

SUM_TOLERANCE = 1e-4
"""A table that misses 1 by less than this has only been rounded."""


class Route(Enum):
    """How an allele reaches a place. The value is the change in repeats."""

    OWN = 0
    BACK = -1
    FORWARD = 1


class Place(NamedTuple):
    name: str
    sources: dict[int, Route]
    """By the index of the allele."""


@dataclass(frozen=True)
class Positions:
    marker: str
    alleles: tuple[str, ...]
    """With stutter neighbours adjacent, and the pool and the silent allele last."""
    frequencies: tuple[float, ...]
    seen: frozenset[str]
    places: tuple[Place, ...]
    gives: tuple[frozenset[Route], ...]
    """For each allele, the stutter that it gives up."""

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(self.alleles)

    def index(self, allele: str) -> int:
        """Where a typed person's allele counts."""
        return self.alleles.index(allele if allele in self.alleles else POOL)


def seen_alleles(case: Case, marker: str) -> set[str]:
    return {a for trace in case.traces.values() for peaks in trace.observed(marker).values() for a in peaks}


def rare_frequency(case: Case) -> float:
    settings = case.settings
    if settings.rare_frequency is not None:
        return max(settings.rare_frequency, settings.minimum_frequency)
    return max(min(min(table.values()) for table in case.frequencies.values()), settings.minimum_frequency)


def _rare_alleles(case: Case, marker: str, pooled: bool) -> list[str]:
    wanted = seen_alleles(case, marker)
    if not pooled:
        wanted.update(a for person in case.typed_people for a in case.profiles[person].get(marker, ()))
    return sorted(wanted - set(case.frequencies[marker]), key=allele_order)


def allele_frequencies(case: Case, marker: str, *, pooled: bool) -> dict[str, float]:
    """The table's alleles and the rare ones, raised to the minimum and scaled to sum to 1, before any pooling."""
    table = {a: max(q, case.settings.minimum_frequency) for a, q in case.frequencies[marker].items()}
    if rare := _rare_alleles(case, marker, pooled):
        table.update(dict.fromkeys(rare, rare_frequency(case)))
    total = math.fsum(table.values())
    return {allele: table[allele] / total for allele in sorted(table, key=allele_order)}


def positions(case: Case, marker: str, *, pooled: bool) -> Positions:
    settings, seen = case.settings, seen_alleles(case, marker)
    table = allele_frequencies(case, marker, pooled=pooled)
    adaptive = settings.peak_model == "adaptive"
    if pooled:
        # Stutter from an observed peak needs a place of its own to fall on.
        named = seen.union(p.name for a in seen if adaptive for p in products(marker, a, frozenset(table)))
        table = {**{a: table[a] for a in named}, POOL: math.fsum(q for a, q in table.items() if a not in named)}
    if settings.silent_frequency:
        table = {a: q * (1 - settings.silent_frequency) for a, q in table.items()} | {SILENT: settings.silent_frequency}
    alleles = tuple(sorted(table, key=stutter_order))
    stutters = [] if adaptive else [Route.BACK] * settings.back_stutter + [Route.FORWARD] * settings.forward_stutter
    places = {allele: {index: Route.OWN} for index, allele in enumerate(alleles) if allele != SILENT}
    gives = []
    for index, allele in enumerate(alleles):
        targets = {route: shifted(allele, route.value) for route in stutters}
        reached = {route: target for route, target in targets.items() if target and (pooled or target in table)}
        for route, target in reached.items():
            places.setdefault(target, {})[index] = route
        gives.append(frozenset(reached))
    return Positions(
        marker,
        alleles,
        tuple(table[allele] for allele in alleles),
        frozenset(seen),
        tuple(Place(name, sources) for name, sources in places.items()),
        tuple(gives),
    )


def model_warnings(case: Case) -> list[str]:
    """What the model adds to the frequency table or changes in it, and what it assumes that is not so."""
    settings, markers = case.settings, case.markers
    rare = {marker: _rare_alleles(case, marker, settings.unseen_alleles == "pooled") for marker in markers}
    warnings = []
    if listed := [f"{marker} {', '.join(alleles)}" for marker, alleles in rare.items() if alleles]:
        warnings.append(
            f"Not in the frequency table, so given the rare frequency {rare_frequency(case):.4g} before the marker was "
            f"rescaled to sum to 1: {'; '.join(listed)}."
        )
    sums = {marker: math.fsum(case.frequencies[marker].values()) for marker in markers}
    if listed := [f"{marker} ({total:.4f})" for marker, total in sums.items() if abs(total - 1) > SUM_TOLERANCE]:
        warnings.append(f"The frequencies do not sum to 1, and were rescaled, at {', '.join(listed)}.")
    if raised := sum(q < settings.minimum_frequency for marker in markers for q in case.frequencies[marker].values()):
        warnings.append(
            f"Frequencies raised to the minimum, {settings.minimum_frequency:.4g}, before their markers were rescaled "
            f"to sum to 1: {raised}."
        )
    related = [name for name, hypothesis in case.hypotheses.items() if hypothesis.related or hypothesis.pedigree]
    for first, second in LINKED_MARKERS:
        if related and first in markers and second in markers:
            warnings.append(
                f"{first} and {second} are linked, but are treated as independent. That is not exact for the "
                f"relatives in {', '.join(related)}: consider excluding one of the two markers."
            )
    if related:
        singles = [hypothesis for hypothesis in case.hypotheses.values() if not hypothesis.any_of]
        warnings += [*(text for hypothesis in singles for text in assumptions(hypothesis)), *differing_ties(singles)]
    return warnings
