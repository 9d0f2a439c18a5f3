"""A database made from profiles that are at hand."""

from collections.abc import Mapping

import numpy as np

from .alleles import allele_order
from .case import Profile
from .database import UNTYPED, Database
from .markers import marker_order


def database_of(profiles: Mapping[str, Profile]) -> Database:
    """In the order of their names. The profiles are in standard form."""
    people = [profiles[name] for name in sorted(profiles)]
    genotypes, codes = {}, {}
    for marker in sorted({marker for profile in people for marker in profile}, key=marker_order):
        distinct = {profile[marker] for profile in people if marker in profile}
        genotypes[marker] = tuple(sorted(distinct, key=lambda genotype: list(map(allele_order, genotype))))
        code = {genotype: index for index, genotype in enumerate(genotypes[marker])}
        codes[marker] = np.array([code.get(profile.get(marker, ()), UNTYPED) for profile in people], np.int32)
    return Database(tuple(sorted(profiles)), genotypes, codes)
