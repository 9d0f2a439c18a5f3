"""The people who are tried against a mixture. No setting changes them, and a larger count only adds more."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...case.alleles import allele_order
from ...case.case import Frequencies, Profile
from ...case.hypotheses import RELATIONSHIPS

RELATIVES = ("sibling", "child")


@dataclass(frozen=True)
class Person:
    name: str
    profile: Profile
    donor: bool = False
    relation: str | None = None
    """One of RELATIVES, for a non-donor who is that to the donor `related_to`."""
    related_to: str | None = None


def _stream(*names: object) -> np.random.Generator:
    return np.random.default_rng(int.from_bytes(hashlib.sha256(repr(names).encode()).digest()))


def _drawn(table: Mapping[str, float], uniform: np.ndarray) -> list[str]:
    alleles = sorted(table, key=allele_order)
    bounds = np.cumsum([table[allele] for allele in alleles])
    return [alleles[gene] for gene in np.searchsorted(bounds[:-1], bounds[-1] * uniform, "right")]


def simulated_people(frequencies: Frequencies, sample: str, count: int, seed: int) -> dict[str, Profile]:
    """Unrelated people in Hardy-Weinberg equilibrium."""
    people: list[dict[str, tuple[str, ...]]] = [{} for _ in range(count)]
    for marker, table in frequencies.items():
        genes = _drawn(table, _stream(seed, sample, marker).random(2 * count))
        for number, person in enumerate(people):
            person[marker] = tuple(sorted(genes[2 * number : 2 * number + 2], key=allele_order))
    return {f"simulated-{number}": person for number, person in enumerate(people, 1)}


def _relative(frequencies: Frequencies, donor: Profile, kind: str, *names: object) -> Profile:
    """Markers are inherited independently, with no mutation. Where the donor is not typed, neither is the relative."""
    profile = {}
    for marker in (marker for marker in frequencies if donor.get(marker)):
        stream, own = _stream(*names, marker), donor[marker]
        copied = stream.choice(3, p=RELATIONSHIPS[kind])
        genes = [own[gene % len(own)] for gene in stream.permutation(max(2, len(own)))[:copied]]
        genes += _drawn(frequencies[marker], stream.random(2 - copied))
        profile[marker] = tuple(sorted(genes, key=allele_order))
    return profile


def simulated_relatives(
    frequencies: Frequencies, donors: Mapping[str, Profile], sample: str, count: int, seed: int
) -> list[Person]:
    """So many siblings and so many children, of the donors in turn from a random one."""
    people = []
    for kind in RELATIVES:
        order = _stream(seed, sample, kind).permutation(sorted(donors)).tolist()
        for number in range(count):
            name, donor = f"{kind}-{number + 1}", order[number % len(order)]
            profile = _relative(frequencies, donors[donor], kind, seed, sample, name)
            people.append(Person(name, profile, relation=kind, related_to=donor))
    return people
