"""What `compare` finds. A figure that does not exist is NaN."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ...case.laboratory import Laboratory
from ...execution.batch import Outcome
from ..cautions import Caution

REFIT_ABOVE = 100.0
MOST_CONTRIBUTORS = 4


@dataclass(frozen=True)
class TraceSummary:
    """One trace, fitted with unknown contributors alone."""

    name: str
    contributors: int | None = None
    """0 where it has no peak, and None where it has no result."""
    stated: bool = False
    """Whether the user gave the number. Otherwise it is the one with the least BIC."""
    bic: Mapping[int, float] = field(default_factory=dict)
    """By each number that was tried."""
    peaks: int = 0
    markers: int = 0
    shares: Mapping[str, float] = field(default_factory=dict)
    """By unknown, the largest first."""
    mu: float | None = None
    warnings: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()
    error: str | None = None


@dataclass(frozen=True)
class Match:
    """The person and unknowns against unknowns alone, with the trace's number of contributors in both."""

    trace: str
    person: str
    log10_lr: float
    """That of `likelihood_ratio` where `refitted`. Otherwise it is the screen, which is not for reporting."""
    refitted: bool
    screen_log10_lr: float
    """At the estimates of the trace's one fit, in the place of the unknown that suits the person best."""
    markers: int
    """How many of the trace's markers the person is typed at."""
    share: float | None = None
    """The person's, in the refit."""
    reported_log10_lr: float = math.nan
    """Of a refit: the LR that the laboratory reports, before any cap."""
    reported_log10_lr_error: float | None = None


@dataclass(frozen=True)
class Link:
    """That two traces have one contributor in common, against that they have none. It is a screen."""

    traces: tuple[str, str]
    log10_lr: float
    markers: int
    """How many both were analysed at."""
    unknowns: tuple[str, str] | None = None
    """The unknown of each that most likely is that contributor."""
    persons: tuple[str, ...] = ()
    """The references that reach the LR for refitting in both traces, and so may be the common donor."""


@dataclass(frozen=True)
class CaseComparison:
    traces: dict[str, TraceSummary]
    """By name, in the order of their names."""
    persons: tuple[str, ...]
    matches: tuple[Match, ...]
    """Every pair, by trace and then by person."""
    links: tuple[Link, ...]
    """Every two traces."""
    refit_above: float
    """An LR, not its logarithm."""
    theta: bool
    """Whether the model has a theta above 0, under which a link is an approximation."""
    warnings: tuple[str, ...]
    cautions: tuple[Caution, ...]
    """Each begins with the name of its trace."""
    outcomes: tuple[Outcome, ...] = field(default=(), repr=False, compare=False)
    """By trace: whether it failed, or was resumed."""
    laboratory: Laboratory = field(default_factory=Laboratory)

    def stands_out(self, pair: Match | Link) -> bool:
        return pair.log10_lr >= math.log10(self.refit_above)

    @cached_property
    def supported(self) -> list[Match]:
        """Those that reach `refit_above`: by trace, the highest first."""
        return sorted(filter(self.stands_out, self.matches), key=lambda match: (match.trace, -match.log10_lr))

    @cached_property
    def linked(self) -> list[Link]:
        """Those that reach `refit_above`, the highest first."""
        return sorted(filter(self.stands_out, self.links), key=lambda link: -link.log10_lr)
