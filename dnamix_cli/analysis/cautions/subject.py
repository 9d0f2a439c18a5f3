"""What a check looks at, and what it finds."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from ...case import Case, Hypothesis, Trace
from ...execution.runner import Runner
from ...inference.fit import Fit

Peaks = dict[str, float]
"""Heights by allele."""


@dataclass(frozen=True)
class Caution:
    code: str
    message: str
    """It names the figure and the cure."""


@dataclass(frozen=True)
class Run:
    trace: Trace
    name: str
    peaks: dict[str, Peaks]
    """By analysed marker at which it was typed: those at or above the threshold, the excluded ones too."""

    def counted(self, marker: str) -> Peaks:
        """Those that are not excluded."""
        return {a: z for a, z in self.peaks.get(marker, {}).items() if not self.trace.excludes(marker, a)}


@dataclass(frozen=True)
class Subject:
    case: Case
    hypotheses: tuple[Hypothesis, ...]
    """Those that the result is about."""
    fits: tuple[Fit, ...]
    """Of some of them, or of none."""
    runner: Runner

    @cached_property
    def markers(self) -> tuple[str, ...]:
        return self.case.markers

    @cached_property
    def runs(self) -> list[Run]:
        """Every replicate of every trace."""
        runs: dict[tuple[str, str], Run] = {}
        for name, trace in self.case.traces.items():
            for marker in self.markers:
                for run, peaks in trace.observed(marker).items():
                    runs.setdefault((name, run), Run(trace, run, {})).peaks[marker] = peaks
        return [runs[key] for key in sorted(runs)]

    @cached_property
    def seen(self) -> dict[str, set[str]]:
        """By marker, the alleles at which any run has a peak."""
        return {marker: {a for run in self.runs for a in run.peaks.get(marker, ())} for marker in self.markers}

    def contests(self) -> Iterator[tuple[Fit, Fit]]:
        """The two fits of the LR, in both orders, as a user may put either hypothesis first."""
        pair = self.fits[:2]
        if len(pair) == 2 and all(fit.converged for fit in pair):
            yield from ((a, b) for a, b in (pair, pair[::-1]) if not b.impossible_markers)


def listed(names: Iterable[str], most: int = 4) -> str:
    names = list(names)
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def counted(number: int, one: str, several: str) -> str:
    return f"{number} {one if number == 1 else several}"
