"""Samples whose donors are known."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .case import Case, Profile
from .frozen import Frozen


@dataclass(frozen=True)
class Truth:
    """How a sample was made."""

    sample: str
    donors: tuple[str, ...]
    amount: float | None = None
    """Of DNA in all, in ng."""
    shares: tuple[float, ...] | None = None
    """In the order of `donors`. They sum to 1."""
    group: str | None = None
    """The same for replicate amplifications of one mixture."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """By column of the truth table: what the results are split by, such as the treatment."""

    @property
    def major(self) -> str:
        """The donor with the largest share. Of equals, or where the shares are not known, the first by name."""
        return max(sorted(self.donors), key=lambda donor: self.share_of(donor) or 0)

    def share_of(self, donor: str) -> float | None:
        return 1.0 if len(self.donors) == 1 else self.shares[self.donors.index(donor)] if self.shares else None

    def amount_of(self, donor: str) -> float | None:
        share = self.share_of(donor)
        return None if share is None or self.amount is None else share * self.amount


@dataclass(frozen=True)
class Mixture(Frozen):
    case: Case
    """Named after the sample, with one trace and no profile."""
    donors: Mapping[str, Profile]
    others: Mapping[str, Profile]
    """Real people who are not in it, and are to be tried against it."""
