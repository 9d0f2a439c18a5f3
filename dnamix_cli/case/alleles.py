"""Alleles are names. Some of them are also numbers of repeats, which gives them an order and stutter neighbours."""

import re
from functools import lru_cache

from . import sequences

POOL = "D"
"""All the alleles at which no trace has a peak."""

SILENT = "silent"
"""The allele that amplifies nothing."""

_NUMBER = re.compile(r"([0-9]{1,6})(?:\.([0-9]{1,6}))?")


@lru_cache(maxsize=4096)
def length(allele: str) -> tuple[int, int] | None:
    """Whole repeats and extra bases: (9, 3) for 9.3 and for the sequence name 9.3_6. None for X or a SNP's base."""
    match = _NUMBER.fullmatch(allele.split("_", 1)[0])
    return (int(match[1]), int(match[2] or 0)) if match else None


def allele_order(allele: str) -> tuple[int, int, int, str]:
    """Numeric order (9, 9.3, 10), then other names, then the pool and the silent allele."""
    if size := length(allele):
        return 0, *size, allele
    return {POOL: 2, SILENT: 3}.get(allele, 1), 0, 0, allele


def any_length(allele: str) -> tuple[int, int] | None:
    """`length`, for bracketed names and sequences too. The paper's model takes no length from those."""
    return length(allele) or sequences.length(allele)


def size_order(allele: str) -> tuple[int, int, int, str]:
    """`allele_order`, with bracketed names and sequences in their places among the numbers."""
    return (0, *size, allele) if (size := any_length(allele)) else allele_order(allele)


@lru_cache(maxsize=4096)
def shifted(allele: str, repeats: int) -> str | None:
    """The allele so many repeats longer, or None for a name that has no stutter.

    A sequence name shifts its first two fields: one repeat down from 14_13_1_0 is 13_12_1_0. A place below zero
    repeats gets a negative name, which nobody carries.
    """
    if length(allele) is None:
        return None
    fields = allele.split("_")
    for index, field in enumerate(fields[:2]):
        if match := _NUMBER.fullmatch(field):
            fields[index] = f"{int(match[1]) + repeats}{field[match.end(1) :]}"
    return "_".join(fields)


def stutter_order(allele: str) -> tuple[int, str, int, str]:
    """An order in which stutter neighbours are adjacent: 9, 10, 11, 9.3, 10.3, then the names with no stutter."""
    size = length(allele)
    if size is None:
        return allele_order(allele)[0], "", 0, allele
    return 0, shifted(allele, -size[0]) or "", size[0], allele
