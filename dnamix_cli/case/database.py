"""Many profiles, held by marker so that a search scores each distinct genotype once."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .case import Genotype
from .markers import matching_names, renamed, renaming_warnings

UNTYPED = -1


@dataclass(frozen=True, eq=False)
class Database:
    names: Sequence[str]
    """All different, in the order of the file."""
    genotypes: Mapping[str, tuple[Genotype, ...]]
    """By marker: the distinct genotypes, in numeric order."""
    codes: Mapping[str, NDArray[np.int32]]
    """By marker, with the axis (person): an index into `genotypes[marker]`, or UNTYPED."""
    warnings: tuple[str, ...] = ()
    sha256: str = ""

    def __len__(self) -> int:
        return len(self.names)

    def named_like(self, markers: Collection[str]) -> "Database":
        """The database under the names of these markers, where one side has cut them short."""
        names = matching_names(self.genotypes, markers)
        warnings = (*self.warnings, *renaming_warnings("The database", names))
        return replace(
            self, genotypes=renamed(self.genotypes, names), codes=renamed(self.codes, names), warnings=warnings
        )

    def profile(self, person: int) -> dict[str, Genotype]:
        """The profile of `names[person]`."""
        codes = ((marker, self.codes[marker][person]) for marker in self.genotypes)
        return {marker: self.genotypes[marker][code] for marker, code in codes if code != UNTYPED}
