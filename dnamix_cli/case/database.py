"""Many profiles, held by marker so that a search scores each distinct genotype once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .case import Case, Genotype
from .markers import matching_names, renamed, renaming_warnings
from .rules.sequences import case_naming
from .sequences import is_sequence
from .spelling import as_genotype

UNTYPED = -1


@dataclass(frozen=True, eq=False)
class Database:
    names: Sequence[str]
    """All different, in the order of the file."""
    genotypes: Mapping[str, tuple[Genotype, ...]]
    """By marker: the distinct genotypes."""
    codes: Mapping[str, NDArray[np.int32]]
    """By marker, with the axis (person): an index into `genotypes[marker]`, or UNTYPED."""
    warnings: tuple[str, ...] = ()
    sha256: str = ""

    def __len__(self) -> int:
        return len(self.names)

    def named_like(self, case: Case) -> "Database":
        """Under the case's names: of markers that one side has cut short, and of sequences, which may be lengths."""
        names = matching_names(self.genotypes, {*case.frequencies, *case.kit_markers})
        warnings = (*self.warnings, *renaming_warnings("The database", names))
        genotypes, codes = renamed(self.genotypes, names), renamed(self.codes, names)
        for marker in (marker for marker in case.markers if marker in genotypes):
            if any(is_sequence(allele) for genotype in genotypes[marker] for allele in genotype):
                name_of = case_naming(case, marker)
                named = [as_genotype(map(name_of, genotype)) for genotype in genotypes[marker]]
                places = {genotype: index for index, genotype in enumerate(dict.fromkeys(named))}
                genotypes[marker] = tuple(places)
                codes[marker] = np.array([*map(places.__getitem__, named), UNTYPED], np.int32)[codes[marker]]
        return replace(self, genotypes=genotypes, codes=codes, warnings=warnings)

    def profile(self, person: int) -> dict[str, Genotype]:
        """The profile of `names[person]`."""
        codes = ((marker, self.codes[marker][person]) for marker in self.genotypes)
        return {marker: self.genotypes[marker][code] for marker, code in codes if code != UNTYPED}
