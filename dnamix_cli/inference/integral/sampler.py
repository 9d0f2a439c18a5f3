"""The integral of one problem's likelihood. Pilot samples shape the proposal, and a fresh one gives the estimate."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import logsumexp, softmax

from ...engine.propagation import Keep
from ...execution.runner import Runner
from ...model.parameters import Values
from ..problem import Problem, full_pass
from .modes import find_modes
from .priors import Priors
from .proposal import Proposal
from .space import Space

PILOTS, PILOT_SIZE, CHUNK = 6, 200, 25
EFFICIENT = 0.45
"""A pilot whose effective size is this part of its size is the last."""
WASTEFUL = 0.1
"""A sample less efficient than this has found a region that the pilots missed, and serves as one more of them."""


@dataclass(frozen=True)
class Sample:
    """Draws of the parameters, weighted to stand for their posterior."""

    log_likelihoods: np.ndarray
    log_weights: np.ndarray
    """Likelihood times prior, over the proposal's density."""
    modes: int

    @property
    def log_integral(self) -> float:
        return float(logsumexp(self.log_weights)) - math.log(len(self.log_weights))

    @property
    def effective_size(self) -> float:
        return 1 / float((softmax(self.log_weights) ** 2).sum())

    @property
    def efficiency(self) -> float:
        return self.effective_size / len(self.log_weights)

    @property
    def variance(self) -> float:
        """Of `log_integral`."""
        return max(1 / self.efficiency - 1, 0.0) / (len(self.log_weights) - 1)


def _log_likelihoods(problem: Problem, max_memory: int, values: np.ndarray) -> list[float]:
    compiled, runner = problem.compiled, Runner(max_memory=max_memory)
    if compiled.is_small and (whole := compiled.whole):
        return [whole(one)[0] for one in values]
    return [full_pass(problem, one, runner).log_likelihood for one in values]


def posterior_sample(
    problem: Problem, estimate: Values, priors: Priors, count: int, generator: np.random.Generator, runner: Runner
) -> Sample:
    """The problem must be possible, and have a parameter to estimate."""
    needs, space = problem.prepared(runner).needs, Space(problem, priors)
    modes = find_modes(space, estimate, runner, needs.memory[Keep.EVERYTHING])

    proposals = [Proposal(modes, space.symmetries())]
    drawn: list[np.ndarray] = []
    targets: list[np.ndarray] = []  # of each draw, the log of likelihood times prior

    def sample(size: int, what: str) -> Sample:
        points = proposals[-1].draw(size, generator)
        chunks = np.array_split(space.values(points), math.ceil(size / CHUNK))
        work, what = partial(_log_likelihoods, problem, runner.max_memory), f"{problem.hypothesis.name}: {what}"
        logs = np.concatenate(runner.map(work, chunks, what=what, memory=needs.memory[Keep.NOTHING]))
        drawn.append(points)
        targets.append(logs + space.log_prior(points))
        return Sample(logs, targets[-1] - proposals[-1].log_density(points), len(modes))

    def improve(*, grow: bool) -> None:
        """From all the draws so far. One t cannot follow a curved ridge, so where it does badly more are added."""
        points, logs, proposal = np.vstack(drawn), np.concatenate(targets), proposals[-1]
        densities = [old.log_density(points) + math.log(len(own)) for old, own in zip(proposals, drawn, strict=True)]
        weights = logs - logsumexp(densities, axis=0)
        if grow:
            proposal = proposal.grown(points, logs).grown(points, logs)
        proposals.append(proposal.adapted(points, weights).adapted(points, weights))

    for pilot in range(PILOTS):
        efficient = sample(max(PILOT_SIZE, count // 5), "pilot").efficiency > EFFICIENT
        improve(grow=pilot > 0 and not efficient)
        if efficient:
            break
    result = sample(count, "sampling")
    if result.efficiency < WASTEFUL:
        improve(grow=True)
        result = sample(count, "sampling again")
    return result
