"""One name for each sequence, where traces, profiles and tables write it in different ways."""

import math
from collections.abc import Callable, Iterable, Mapping

from .sequences import Identity, identity, stated_length


def is_number(allele: str) -> bool:
    return allele.replace(".", "", 1).isdecimal()


def by_length(allele: str) -> str:
    """9.3 for CE9.3_..., and any name that states no length as it is."""
    stated = stated_length(allele)
    return f"{stated[0]}.{stated[1]}".removesuffix(".0") if stated and stated[0] >= 0 else allele


def naming(known: Iterable[str]) -> Callable[[str], str]:
    """Gives an allele the first of these names that has its sequence, or its length where they are all numbers."""
    known = list(known)
    if known and all(map(is_number, known)):
        return by_length
    spellings: dict[Identity | None, list[str]] = {}
    for name in known:
        spellings.setdefault(identity(name), []).append(name)
    spellings.pop(None, None)

    def name_of(allele: str) -> str:
        # One sequence can have two lengths, by an insertion outside the range that is spelt out.
        own = stated_length(allele)
        alike = spellings.get(identity(allele), ())
        return next((name for name in alike if not own or stated_length(name) in (None, own)), allele)

    return name_of


def merged(row: Mapping[str, float], name_of: Callable[[str], str]) -> dict[str, float]:
    """Reads or frequencies under other names. Those that get one name are added up."""
    parts: dict[str, list[float]] = {}
    for allele, value in row.items():
        parts.setdefault(name_of(allele), []).append(value)
    return {allele: math.fsum(values) for allele, values in parts.items()}
