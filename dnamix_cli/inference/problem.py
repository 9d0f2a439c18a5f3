"""One likelihood to maximise, in a form that can be sent to a worker, and full passes over it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..case import Case, Hypothesis
from ..case.families import kinds_of_unknown
from ..engine.chain import Chain
from ..engine.propagation import Keep, LogFactors, Propagation
from ..execution.resident import Resident
from ..execution.runner import Runner
from ..model.factors import NEGLIGIBLE, Factors
from ..model.gathered import AllWindows
from ..model.network import Network
from ..model.parameters import Values, fixed_values, without
from .coordinates import Coordinates
from .needs import Needs, needs, refuse_hopeless
from .thinned.likelihood import ThinnedLikelihood
from .thinned.rough import RoughFactors, rough_pass
from .thinned.thinning import Level, thin

WHOLE_TRANSITIONS = 80_000
"""A network this small is climbed whole, with no thinning."""

GATHERED_WINDOWS = 300_000
"""With no more than these, the factors of all the steps are worked out together. That takes 100 bytes a window."""

SHARED_SECONDS = 0.05
"""A pass longer than this is shared between the workers, marker by marker."""

THERE_AND_BACK = 4
"""A pass with its gradient or thinning takes about this many times as long as a forward one."""


@dataclass(frozen=True)
class Problem(Resident):
    case: Case
    hypothesis: Hypothesis
    traces: tuple[str, ...]
    presence_only: bool = False

    @classmethod
    def of(cls, case: Case, hypothesis: Hypothesis, traces: Sequence[str] | None = None) -> "Problem":
        """Its case keeps only what the likelihood depends on."""
        case.require_single(hypothesis)
        typed = sorted({*case.typed_people, *hypothesis.typed_people})
        profiles = {name: case.profiles[name] for name in typed}
        case = case.under(hypothesis).derived(
            profiles=profiles, typed=typed, hypotheses={}, populations={}, warnings=()
        )
        return cls(case, hypothesis, tuple(traces or case.traces))

    @cached_property
    def compiled(self) -> "Compiled":
        return Compiled(self)

    @cached_property
    def _nested(self) -> dict[Hypothesis, "Problem"]:
        return {}

    def without(self, absences: Sequence[tuple[str, str]]) -> "Problem":
        """With the share of each (trace, person) fixed at 0. Asked again, it gives the same one, compiled already."""
        hypothesis = without(self.hypothesis, absences)
        return self._nested.setdefault(hypothesis, replace(self, hypothesis=hypothesis))

    def prepared(self, runner: Runner) -> "Compiled":
        """Refuses what cannot fit in memory, before any table is made."""
        refuse_hopeless(self.case, self.hypothesis, runner)
        compiled = self.compiled
        least = Keep.CHECKPOINTS if compiled.coordinates.size else Keep.NOTHING
        runner.require(compiled.needs.memory[least], compiled.needs.what)
        return compiled

    @cached_property
    def classes(self) -> list[list[int]]:
        """The people, with unknowns together where nothing in the hypothesis tells them apart."""
        fixed = [fixed_values(self.case, self.hypothesis, trace).phi for trace in self.traces]
        kinds = kinds_of_unknown(self.hypothesis)
        classes: dict[object, list[int]] = {}
        for person, name in enumerate(self.hypothesis.people):
            alike = kinds.get(name), tuple(shares.get(name) for shares in fixed)
            classes.setdefault(name if name in self.hypothesis.known else alike, []).append(person)
        return list(classes.values())


class Compiled:
    def __init__(self, problem: Problem) -> None:
        self.network = Network(
            problem.case, problem.hypothesis, traces=problem.traces, presence_only=problem.presence_only
        )
        self.coordinates = Coordinates(self.network)
        self.needs: Needs = needs(self.network)
        self.is_small = self.needs.transitions <= WHOLE_TRANSITIONS
        self.is_gathered = self.coordinates.size > 0 and self.needs.windows <= GATHERED_WINDOWS

    @cached_property
    def _inside(self) -> Values:
        """Parameters of which none is 0 that need not be."""
        return self.coordinates.values(np.full(self.coordinates.size, 0.5))

    @cached_property
    def _all_windows(self) -> AllWindows:
        return AllWindows(self.network, self._inside)

    def all_windows(self, values: Values) -> AllWindows | None:
        return self._all_windows if self.is_gathered and self._all_windows.suits(values) else None

    def log_factors(self, values: Values, kind: type[Factors] = Factors) -> list[LogFactors]:
        """By block."""
        if windows := self.all_windows(values):
            return [steps.__getitem__ for steps in windows.penalised(windows.factors.log_factors(values), values)]
        factors = kind(self.network, values)
        return [partial(factors.log_factor, block) for block in self.network.blocks]

    @cached_property
    def whole(self) -> ThinnedLikelihood | None:
        """Every transition that is possible, as a thinned tree. None where the hypothesis is impossible."""

        def possible(log_factors: LogFactors, time: int) -> np.ndarray:
            return np.where(log_factors(time) > -np.inf, 0.0, -np.inf)

        levels = []
        for block, log_factors in zip(self.network.blocks, self.log_factors(self._inside), strict=True):
            propagation = Propagation(Chain(block.steps, block.chain.start), partial(possible, log_factors))
            if propagation.log_likelihood == -math.inf:
                return None
            levels.append(thin(propagation, math.inf, block.chain))
        return ThinnedLikelihood(self.network, levels, self._inside)


@dataclass(frozen=True)
class Pass:
    """What a full pass found, block by block. An impossible block has no levels, and leaves the gradient unknown."""

    blocks: list[float]
    gradients: list[Values]
    levels: list[list[Level]]

    @property
    def log_likelihood(self) -> float:
        return math.fsum(self.blocks)

    @property
    def gradient(self) -> Values:
        return np.sum(self.gradients, axis=0)


def pass_over(problem: Problem, values: Values, keep: Keep, gradient: bool, width: int, blocks: range) -> Pass:
    network = problem.compiled.network
    factors, result = Factors(network, values), Pass([], [], [])
    for block in (network.blocks[index] for index in blocks):
        propagation = factors.propagate(block, keep)
        result.blocks.append(propagation.log_likelihood)
        if gradient and propagation.log_likelihood > -math.inf:
            result.gradients.append(factors.gradient(block, propagation.posteriors(NEGLIGIBLE)))
        if width and propagation.log_likelihood > -math.inf:
            result.levels.append(thin(propagation, width))
        del propagation  # or it would still be held while the next is made
    return result


def _gathered_pass(
    network: Network, windows: AllWindows, values: Values, keep: Keep, gradient: bool, width: int
) -> Pass:
    """`pass_over` all the blocks, with their factors worked out together."""
    logs, slopes = windows.factors.with_gradient(values) if gradient else (windows.factors.log_factors(values), None)
    result, posterior = Pass([], [], []), np.zeros_like(logs)
    for block, own, into in zip(
        network.blocks, windows.penalised(logs, values), windows.by_step(posterior), strict=True
    ):
        propagation = Propagation(block.chain, own.__getitem__, keep)
        result.blocks.append(propagation.log_likelihood)
        for time, found in propagation.posteriors() if gradient and propagation.log_likelihood > -math.inf else ():
            into[time][:] = found
        if width and propagation.log_likelihood > -math.inf:
            result.levels.append(thin(propagation, width))
    if slopes:
        result.gradients.append(slopes(posterior) + network.log_penalty(values)[1])
    return result


def thinned_roughly(problem: Problem, values: Values, keep: Keep, width: int) -> ThinnedLikelihood | None:
    """The tree that a rough pass leaves, in this process. None where the likelihood is 0."""
    network, levels = problem.compiled.network, []
    for block, log_factors in zip(network.blocks, problem.compiled.log_factors(values, RoughFactors), strict=True):
        propagation = rough_pass(block, log_factors, keep)
        if propagation.log_likelihood == -math.inf:
            return None
        levels.append(thin(propagation, width, block.chain))
        del propagation
    return ThinnedLikelihood(network, levels, values)


def full_pass(problem: Problem, values: Values, runner: Runner, *, gradient: bool = False, width: int = 0) -> Pass:
    """The exact likelihood; on request its gradient, and the chains thinned to `width` transitions a step."""
    compiled = problem.compiled
    keep = compiled.needs.keep(runner) if gradient or width else Keep.NOTHING
    if windows := compiled.all_windows(values):
        return _gathered_pass(compiled.network, windows, values, keep, gradient, width)
    work, count = partial(pass_over, problem, values, keep, gradient, width), len(compiled.network.blocks)
    if compiled.needs.seconds * (1 if keep is Keep.NOTHING else THERE_AND_BACK) < SHARED_SECONDS:
        return work(range(count))
    size = 1 if compiled.needs.seconds > 1 else math.ceil(count / (2 * runner.jobs))
    parts = runner.map(
        work,
        [range(start, min(start + size, count)) for start in range(0, count, size)],
        what=f"{problem.hypothesis.name}: markers",
        memory=compiled.needs.memory[keep],
    )
    return Pass(
        [block for part in parts for block in part.blocks],
        [block for part in parts for block in part.gradients],
        [block for part in parts for block in part.levels],
    )
