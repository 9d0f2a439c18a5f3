"""Work on a fitted hypothesis, one marker at a time, shared between the workers where it is slow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeVar

from ..case import Case, Hypothesis, InputError
from ..execution.runner import Runner
from ..model.factors import Factors
from ..model.network import Block, Network
from ..model.parameters import Values
from .fit import Fit, fit, require_usable
from .needs import TABLE_BYTES, needs

R = TypeVar("R")

SHARED_SECONDS = 0.3
"""Quicker work stays in this process."""
SINGLY_SECONDS = 20.0
"""Slower work is handed out a marker at a time, although each task builds the network again."""


def usable_fit(case: Case, hypothesis: Fit | Hypothesis | str, runner: Runner) -> Fit:
    """The fit that is given, or a new one. Raises NoResultError where it is impossible or did not converge."""
    return require_usable(hypothesis if isinstance(hypothesis, Fit) else fit(case, hypothesis, runner=runner))


def case_of(case: Case, fit: Fit) -> Case:
    """The case as the fit had it: with its hypothesis, and with the people whom the other side of a ratio named."""
    if list(fit.parameters) != list(case.traces) or not set(fit.typed_people) <= case.profiles.keys():
        raise InputError(
            f"{case.label}: the fit of '{fit.hypothesis.name}' is of a case with other traces or other people. "
            "Give the hypothesis in its place."
        )
    case, _ = case.admit(fit.hypothesis)
    more = [person for person in fit.typed_people if person not in case.typed_people]
    return case.derived(typed=(*case.typed, *more)) if more else case


@dataclass(frozen=True)
class Fitted:
    """A hypothesis with every parameter fixed, so that a share of 0 is part of the network's structure."""

    case: Case
    hypothesis: Hypothesis
    values: Values
    separate: bool = False
    predictive: bool = False
    everyone: bool = False

    @classmethod
    def of(cls, case: Case, fit: Fit, **options: bool) -> "Fitted":
        return cls(case, fit.pinned(case), fit.values, **options)

    @cached_property
    def factors(self) -> Factors:
        network = Network(
            self.case, self.hypothesis, separate=self.separate, predictive=self.predictive, everyone=self.everyone
        )
        return Factors(network, self.values)

    @cached_property
    def blocks(self) -> dict[str, list[Block]]:
        """By marker. The blocks of one marker are independent."""
        found: dict[str, list[Block]] = {}
        for block in self.factors.network.blocks:
            found.setdefault(block.marker, []).append(block)
        return found


def _work_on(work: Callable[[Factors, list[Block]], R], fitted: Fitted, markers: Sequence[str]) -> list[R]:
    # A copy of a block has no chain yet, and its chain goes with it when the marker is done.
    return [work(fitted.factors, [replace(block) for block in fitted.blocks[marker]]) for marker in markers]


def by_marker(
    work: Callable[[Factors, list[Block]], R],
    fitted: Fitted,
    runner: Runner,
    *,
    what: str,
    passes: float,
    memory: float,
) -> dict[str, R]:
    """`work` on each marker's blocks. It takes about as long as so many forward `passes`, and `memory` at most."""
    size, markers = needs(fitted.factors.network), list(fitted.blocks)
    memory += min(TABLE_BYTES, 100 * size.transitions)
    runner.require(memory, f"{what} of {size.what}")
    seconds = passes * size.seconds
    if seconds < SHARED_SECONDS:
        return dict(zip(markers, _work_on(work, fitted, markers), strict=True))
    count = len(markers) if runner.jobs == 1 or seconds > SINGLY_SECONDS else min(len(markers), 2 * runner.jobs)
    parts = [markers[start::count] for start in range(count)]
    sent = fitted if runner.jobs == 1 else replace(fitted)
    done = runner.map(partial(_work_on, work, sent), parts, what=f"{fitted.hypothesis.name}: {what}", memory=memory)
    found = {
        m: result for part, results in zip(parts, done, strict=True) for m, result in zip(part, results, strict=True)
    }
    return {marker: found[marker] for marker in markers}
