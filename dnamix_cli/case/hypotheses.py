"""Who is supposed to be in the traces, and which parameters are taken as known."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from .frozen import Frozen

RELATIONSHIPS = {
    "parent": (0.0, 1.0, 0.0),
    "child": (0.0, 1.0, 0.0),
    "sibling": (0.25, 0.5, 0.25),
    "half-sibling": (0.5, 0.5, 0.0),
    "cousin": (0.75, 0.25, 0.0),
}

UNKNOWN_NAME = re.compile(r"U[1-9][0-9]*")

EXTRAS = (
    *("drop_in_factor", "allele_variance", "stutter_variance", "stutter_sigma"),
    *("drop_in_height", "effect_spread", "filter_odds"),
)
"""The parameters that only the adaptive model has, besides each marker's effect."""

SHARE_TOLERANCE = 1e-6
"""How far from 1 the fixed shares of a trace may sum, so that rounded ones can be pasted in."""


@dataclass(frozen=True)
class Relation(Frozen):
    to: str
    ibd: tuple[float, ...] = ()
    """The probabilities of copying 0, 1 and 2 of the relative's genes. They follow from `kind`, if it is given."""
    kind: str | None = None
    """A key of RELATIONSHIPS, where it was given by name."""


@dataclass(frozen=True)
class Fixed(Frozen):
    """The fixed parameters of one trace, as they were given. None is estimated."""

    rho: float | None = None
    eta: float | None = None
    mu: float | None = None
    sigma: float | None = None
    xi: float | None = None
    xi_forward: float | None = None
    beta: float | None = None
    phi: Mapping[str, float] = field(default_factory=dict)
    allele_variance: float | None = None
    stutter_variance: float | None = None
    stutter_sigma: float | None = None
    drop_in_height: float | None = None
    effect_spread: float | None = None
    filter_odds: float | None = None
    drop_in_factor: float | None = None
    effect: Mapping[str, float] = field(default_factory=dict)
    """By marker. This and the seven before it are the adaptive model's."""


@dataclass(frozen=True)
class Hypothesis(Frozen):
    name: str
    known: tuple[str, ...] = ()
    unknowns: int = 0
    related: Mapping[str, Relation] = field(default_factory=dict)
    """By unknown."""
    fixed: Mapping[str, Fixed] = field(default_factory=dict)
    """By trace."""
    population: str | None = None
    """That of all its people: the name of one of the case's tables. None is the case's own."""
    any_of: Mapping[str, float] = field(default_factory=dict)
    """Other hypotheses of the case by name, with their prior weights. It then has nothing else."""
    pedigree: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By child, the two parents. Each is a profile, an unknown or one of `untyped`. It cannot go with `related`."""
    untyped: tuple[str, ...] = ()
    """The people of the pedigree who have no profile and are no contributors."""

    @property
    def unknown_names(self) -> tuple[str, ...]:
        return tuple(f"U{number}" for number in range(1, self.unknowns + 1))

    @property
    def in_pedigree(self) -> frozenset[str]:
        return frozenset(self.pedigree).union(*self.pedigree.values())

    @property
    def unrelated(self) -> tuple[str, ...]:
        """The unknowns who are in no family."""
        related = self.in_pedigree.union(self.related)
        return tuple(name for name in self.unknown_names if name not in related)

    @property
    def typed_people(self) -> tuple[str, ...]:
        """All whom it names that have a profile."""
        family = self.in_pedigree.difference(self.known, self.unknown_names, self.untyped) if self.pedigree else ()
        return (*self.known, *(relation.to for relation in self.related.values()), *sorted(family))

    @property
    def people(self) -> tuple[str, ...]:
        """The contributors in the order of every array: the known ones by name, then U1, U2, ..."""
        return (*sorted(self.known), *self.unknown_names)
