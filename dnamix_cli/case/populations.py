"""A table of allele frequencies, with what is known of its origin."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .frozen import Frozen

Frequencies = Mapping[str, Mapping[str, float]]
"""By marker and allele, above 0, and not yet scaled to sum to 1."""


@dataclass(frozen=True)
class Population(Frozen):
    """A further table of a case, which a hypothesis can name as its `population`."""

    name: str
    frequencies: Frequencies
    sample_size: Mapping[str, float] = field(default_factory=dict)
    """By marker, where it is known: N, the people from whom the frequencies were counted."""
