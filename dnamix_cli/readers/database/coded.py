"""Profiles as arrays of genotype codes, while a database is being read."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...case.alleles import allele_order
from ...case.case import Genotype
from ...case.database import UNTYPED, Database
from ...case.markers import marker_order
from ...errors import BadCell
from ..labfiles.contents import Sample
from ..labfiles.samples import name_samples
from ..limits import DATABASE_CELLS


def check_size(cells: int) -> None:
    if cells > DATABASE_CELLS:
        raise BadCell(f"its people times its markers are over {DATABASE_CELLS}. Check the marker column, or split it.")


@dataclass
class CodedProfiles:
    names: list[str] = field(default_factory=list)
    codes: dict[str, NDArray[np.int32]] = field(default_factory=dict)
    """By marker: (person)."""
    genotypes: dict[str, dict[Genotype, int]] = field(default_factory=dict)
    uncalled: list[str] = field(default_factory=list)
    """The markers that an off-ladder call left untyped, as a warning names them."""

    def code(self, marker: str, genotype: Genotype) -> int:
        known = self.genotypes.setdefault(marker, {})
        return known.setdefault(genotype, len(known))

    def replace(self, changes: Mapping[int, Sequence[Sample]]) -> None:
        """Puts any number of samples in the place of each of these people. The place after the last one appends."""
        counts = np.array([1] * len(self.names) + [0])
        counts[list(changes)] = [len(samples) for samples in changes.values()]
        markers = dict.fromkeys(m for samples in changes.values() for sample in samples for m in sample.profile or ())
        check_size(len(markers | self.codes) * int(counts.sum()))
        starts = (np.cumsum(counts) - counts).tolist()
        placed = {starts[person] + n: s for person, samples in changes.items() for n, s in enumerate(samples)}
        blank = np.full(len(self.names), UNTYPED, np.int32)
        for marker in markers | self.codes:
            codes = np.repeat(np.append(self.codes.get(marker, blank), np.int32(UNTYPED)), counts)
            found = ((sample.profile or {}).get(marker) for sample in placed.values())
            codes[list(placed)] = [UNTYPED if genotype is None else self.code(marker, genotype) for genotype in found]
            self.codes[marker] = codes
        self.names = np.repeat(np.array([*self.names, ""], object), counts).tolist()
        for place, sample in placed.items():
            self.names[place] = sample.name

    def settle_names(self) -> list[Sample]:
        """Collapses or renames the samples that share a name, and returns them."""
        counts = Counter(self.names)
        if len(counts) == len(self.names):
            return []
        by_code = {marker: list(known) for marker, known in self.genotypes.items()}
        first: dict[str, int] = {}
        origins: list[tuple[int, Sample]] = []
        changes: dict[int, list[Sample]] = {}
        for person, name in enumerate(self.names):
            if counts[name] > 1:
                profile = {m: by_code[m][codes[person]] for m, codes in self.codes.items() if codes[person] != UNTYPED}
                origins.append((first.setdefault(name, person), Sample(name, profile=profile)))
                changes[person] = []
        named = name_samples((sample for _, sample in origins), counts)
        for person, sample in origins:
            if named.get(sample.name) is sample:
                changes[person].append(sample)
        self.replace(changes)
        return list(named.values())

    def drop_mixtures(self) -> list[str]:
        """Takes out those with more than three alleles at a marker, and returns their names."""
        mixed = np.zeros(len(self.names), bool)
        for marker, known in self.genotypes.items():
            mixed |= np.array([len(genotype) > 3 for genotype in known] + [False])[self.codes[marker]]
        people = np.flatnonzero(mixed).tolist()
        names = [self.names[person] for person in people]
        if people:
            self.replace(dict.fromkeys(people, ()))
        return names

    def database(self, warnings: Sequence[str], sha256: str) -> Database:
        """The genotypes that somebody has, in numeric order, so that the codes do not depend on the file's order."""
        genotypes, codes = {}, {}
        for marker in sorted(self.genotypes, key=marker_order):
            known, old = self.genotypes[marker], self.codes.pop(marker)
            used = np.bincount(old + 1, minlength=len(known) + 1)[1:] > 0
            if kept := sorted((g for g in known if used[known[g]]), key=lambda g: list(map(allele_order, g))):
                renumbered = np.full(len(known) + 1, UNTYPED, np.int32)
                renumbered[[known[genotype] for genotype in kept]] = np.arange(len(kept))
                genotypes[marker], codes[marker] = tuple(kept), renumbered[old]
                codes[marker].flags.writeable = False
        return Database(tuple(self.names), genotypes, codes, tuple(warnings), sha256)
