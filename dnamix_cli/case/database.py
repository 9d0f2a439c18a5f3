"""Many profiles, held by marker so that a search scores each distinct genotype once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .case import Genotype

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

    def profile(self, person: int) -> dict[str, Genotype]:
        """The profile of `names[person]`."""
        codes = ((marker, self.codes[marker][person]) for marker in self.genotypes)
        return {marker: self.genotypes[marker][code] for marker, code in codes if code != UNTYPED}
