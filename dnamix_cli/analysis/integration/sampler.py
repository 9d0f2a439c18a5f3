"""The integral of one problem's likelihood. Pilot samples shape the proposal, and a fresh one gives the estimate."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import logsumexp, softmax

from ...engine.propagation import Keep
from ...model.parameters import Values
from ..maximum.problem import Problem, compile_problem, full_pass
from ..runner import Runner
from .modes import find_modes
from .priors import Priors
from .proposal import Proposal
from .space import Space

PILOTS, PILOT_SIZE, CHUNK = 6, 200, 25
EFFICIENT = 0.35
"""A pilot whose effective size is this part of its size is the last."""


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
    def variance(self) -> float:
        """Of `log_integral`."""
        count = len(self.log_weights)
        return max(count / self.effective_size - 1, 0.0) / (count - 1)


def _log_likelihoods(problem: Problem, max_memory: int, values: np.ndarray) -> list[float]:
    compiled, runner = compile_problem(problem), Runner(max_memory=max_memory)
    if compiled.is_small and (whole := compiled.whole):
        return [whole(one)[0] for one in values]
    return [full_pass(problem, one, runner).log_likelihood for one in values]


def posterior_sample(
    problem: Problem, estimate: Values, priors: Priors, count: int, generator: np.random.Generator, runner: Runner
) -> Sample:
    """The problem must be possible, and have a parameter to estimate."""
    needs, space = problem.prepared(runner).needs, Space(problem, priors)
    modes = find_modes(space, estimate, runner, needs.memory[Keep.EVERYTHING])

    def weighed(points: np.ndarray, what: str) -> tuple[np.ndarray, np.ndarray]:
        """The log-likelihoods, and those with the log prior."""
        chunks = np.array_split(space.values(points), math.ceil(len(points) / CHUNK))
        work, what = partial(_log_likelihoods, problem, runner.max_memory), f"{problem.hypothesis.name}: {what}"
        logs = np.concatenate(runner.map(work, chunks, what=what, memory=needs.memory[Keep.NOTHING]))
        return logs, logs + space.log_prior(points)

    proposals = [Proposal(modes, space.symmetries())]
    pilots, targets = np.zeros((0, space.size)), np.zeros(0)
    for _ in range(PILOTS):
        points = proposals[-1].draw(max(PILOT_SIZE, count // 5), generator)
        logs, target = weighed(points, "pilot")
        latest = Sample(logs, target - proposals[-1].log_density(points), len(modes))
        pilots, targets = np.vstack([pilots, points]), np.concatenate([targets, target])
        drawn_from = logsumexp([proposal.log_density(pilots) for proposal in proposals], axis=0)
        proposals.append(proposals[-1].adapted(pilots, targets - drawn_from))
        if latest.effective_size > EFFICIENT * len(points):
            break
    points = proposals[-1].draw(count, generator)
    logs, target = weighed(points, "sampling")
    return Sample(logs, target - proposals[-1].log_density(points), len(modes))
