"""The integral of one problem's likelihood.

Pilot samples shape the proposal, and a fresh one gives the integral of the thinned trees. A few of its points, drawn by
their weights, then get a full pass. The mean of exact over thinned likelihood there estimates the ratio of the two
integrals, so the product is an unbiased estimate of the exact one however rough the trees are.
"""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...case import NoResultError
from ...engine.propagation import Keep
from ...execution.runner import Runner
from ...model.parameters import Values
from ..problem import Problem, full_pass
from .modes import find_modes
from .priors import Priors
from .proposal import Proposal, normalised
from .space import Space
from .trees import Trees

PILOTS, PILOT_SIZE = 5, 300
EFFICIENT, LOSS = 0.4, 0.975
"""A pilot whose effective size is this part of its size is the last. With each axis, less can be expected."""
WASTEFUL = 0.06
"""A sample less efficient than this has found a region that the pilots missed, and serves as one more of them."""
PASSES, MOST_PASSES = 8, 128
MOST_TREES, ROUGH = 12, 0.2
"""Trees are added while the logs of exact over thinned likelihood have a larger standard deviation than this."""
ATTEMPTS = 5
MOST_SAMPLES, MOST_IN_VAIN = 32, 4
"""As multiples of the least: of an efficient sample, and of a wasteful one."""
SHARED_SECONDS = 0.05
"""With a longer pass, the workers share each one. Otherwise one worker takes the whole integral."""


def _log_mean(logs: np.ndarray) -> float:
    return float(np.logaddexp.reduce(logs)) - math.log(len(logs))


def _relative_variance(logs: np.ndarray) -> float:
    """Of the mean of their exponentials."""
    weights = normalised(logs)
    return max(len(logs) * float(weights @ weights) - 1, 0.0) / max(len(logs) - 1, 1)


@dataclass(frozen=True)
class Sample:
    """Draws of the parameters, weighted to stand for their posterior."""

    log_likelihoods: np.ndarray
    """With the parameters that only the adaptive model has integrated out, as the genotypes are."""
    log_weights: np.ndarray
    """Thinned likelihood times prior, over the proposal's density."""
    modes: int
    values: np.ndarray = field(default_factory=lambda: np.zeros((0, 0, 0)))
    """[point, trace, column]"""
    traces: tuple[str, ...] = ()
    log_ratios: np.ndarray = field(default_factory=lambda: np.zeros(1))
    """Of the exact likelihood to the thinned one, at points drawn by their weights."""
    accepted: float = 1.0
    """The part of the proposal's draws that have a prior above 0. Only those are here."""

    @property
    def weights(self) -> np.ndarray:
        return normalised(self.log_weights)

    @property
    def correction(self) -> float:
        return _log_mean(self.log_ratios)

    @property
    def log_integral(self) -> float:
        return _log_mean(self.log_weights) + math.log(self.accepted) + self.correction

    @property
    def effective_size(self) -> float:
        return 1 / float((self.weights**2).sum())

    @property
    def efficiency(self) -> float:
        return self.effective_size / len(self.log_weights)

    @property
    def sampling_variance(self) -> float:
        return _relative_variance(self.log_weights) + (1 - self.accepted) / len(self.log_weights)

    @property
    def correction_variance(self) -> float:
        return _relative_variance(self.log_ratios)

    @property
    def variance(self) -> float:
        """Of `log_integral`."""
        return self.sampling_variance + self.correction_variance


def resampled(weights: np.ndarray, count: int, generator: np.random.Generator) -> np.ndarray:
    """Indices, each as often as its weight leads one to expect, and evenly spread."""
    return weights.cumsum()[:-1].searchsorted((np.arange(count) + generator.random()) / count)


def _exact(problem: Problem, max_memory: int, values: Values) -> float:
    penalty, _ = problem.compiled.network.log_penalty(values)
    return full_pass(problem, values, Runner(max_memory=max_memory)).log_likelihood - penalty


@dataclass(frozen=True)
class _Draws:
    points: np.ndarray
    thinned: np.ndarray
    log_targets: np.ndarray
    """Thinned likelihood times prior."""
    tries: int

    def __add__(self, more: "_Draws") -> "_Draws":
        arrays = (np.concatenate([getattr(d, n) for d in (self, more)]) for n in ("points", "thinned", "log_targets"))
        return _Draws(next(arrays), next(arrays), next(arrays), self.tries + more.tries)


class _Sampler:
    def __init__(
        self, problem: Problem, estimate: Values, priors: Priors, generator: np.random.Generator, runner: Runner
    ) -> None:
        self.space, self.generator, self.runner = Space(problem, priors), generator, runner
        self.modes = find_modes(self.space, priors, estimate, runner)
        if not self.modes:
            raise NoResultError(f"'{problem.hypothesis.name}' is impossible within the priors' ranges. Widen --prior.")
        self.proposal, self.trees = Proposal(self.modes, self.space), Trees(self.space, runner)
        for mode in self.modes[: MOST_TREES // 2]:
            self.trees.add(mode.centre)
        self._earlier: list[tuple[Proposal, _Draws]] = []

    def draw(self, count: int) -> _Draws:
        points, tries = self.proposal.draw(count, self.generator)
        thinned = self.trees(points)
        return _Draws(points, thinned, thinned + self.space.decode(points)[1], tries)

    def log_weights(self, draws: _Draws) -> np.ndarray:
        return draws.log_targets - self.proposal.log_density(draws.points) + self.space.shares.log_orders

    def log_ratios(self, draws: _Draws, count: int) -> np.ndarray:
        chosen = resampled(normalised(self.log_weights(draws)), count, self.generator)
        problem, values = self.space.problem, self.space.values(draws.points[chosen])
        work, memory = partial(_exact, problem, self.runner.max_memory), problem.compiled.needs.memory[Keep.NOTHING]
        exact = self.runner.map(work, values, what=f"{problem.hypothesis.name}: full passes", memory=memory)
        return np.array(exact) - draws.thinned[chosen]

    def sample(self, draws: _Draws, log_ratios: np.ndarray) -> Sample:
        space, points, logs = self.space, draws.points, draws.thinned
        if space.common < space.size:
            # The mean of this over the last axes' draws is the likelihood of the first.
            given = self.proposal.log_density(points) - self.proposal.log_density(points, space.common)
            logs = draws.log_targets - space.log_prior(points[:, : space.common]) - given
        found = logs + _log_mean(log_ratios), self.log_weights(draws), len(self.modes), space.values(points)
        return Sample(*found, space.problem.traces, log_ratios, len(points) / draws.tries)

    def efficiency(self, draws: _Draws) -> float:
        return Sample(draws.thinned, self.log_weights(draws), 0).efficiency

    def learn(self, draws: _Draws, *, grow: bool) -> None:
        """From all the draws so far. One t cannot follow a curved ridge, so where it does badly more are added."""
        self._earlier.append((self.proposal, draws))
        every = sum((own for _, own in self._earlier[1:]), self._earlier[0][1])
        densities = [old.log_density(every.points) + math.log(own.tries) for old, own in self._earlier]
        weights = every.log_targets - np.logaddexp.reduce(densities)
        for _ in range(2 * grow):
            self.proposal = self.proposal.grown(every.points, every.log_targets)
        self.proposal = self.proposal.adapted(every.points, weights).adapted(every.points, weights)

    def prepare(self) -> None:
        for pilot in range(PILOTS):
            draws = self.draw(max(PILOT_SIZE, 15 * self.space.size))
            efficient = self.efficiency(draws) > EFFICIENT * LOSS**self.space.size and (
                pilot > 0 or self.space.size < 15
            )
            if efficient or pilot == 1:
                efficient &= not self.sharpen(draws, self.log_ratios(draws, PASSES // 2))
            self.learn(draws, grow=pilot > 0 and not efficient)
            if efficient:
                break

    def sharpen(self, draws: _Draws, log_ratios: np.ndarray) -> bool:
        """Whether the trees were too rough, and more were added."""
        count = min(len(self.trees.origins) + 1, MOST_TREES - len(self.trees.origins))
        if rough := count > 0 and not np.sqrt((log_ratios**2).mean()) < ROUGH:
            self.trees.cover(draws.points, normalised(self.log_weights(draws)), count)
        return rough

    def run(self, least: int, error: float) -> Sample:
        self.prepare()
        for remaining in reversed(range(ATTEMPTS)):
            draws = self.draw(least)
            while self.efficiency(draws) > WASTEFUL or not remaining:
                variance = self.sample(draws, np.zeros(1)).sampling_variance
                most = least * (MOST_SAMPLES if self.efficiency(draws) > WASTEFUL / 3 else MOST_IN_VAIN)
                if variance < 0.6 * error**2 or len(draws.points) >= most:
                    break
                draws += self.draw(max(int(len(draws.points) * min(variance / (0.5 * error**2) - 1, 1)), least // 4))
            else:
                self.learn(draws, grow=True)
                continue
            ratios = self.log_ratios(draws, PASSES)
            if not (remaining and ratios.std() > 2 * ROUGH and self.sharpen(draws, ratios)):
                break
        while _relative_variance(ratios) > max(error**2 - variance, 0.2 * variance) and len(ratios) < MOST_PASSES:
            ratios = np.append(ratios, self.log_ratios(draws, max(len(ratios) // 2, PASSES)))
        return self.sample(draws, ratios)


def _sample(
    problem: Problem, estimate: Values, priors: Priors, least: int, error: float, runner: Runner, seed: list[int]
) -> Sample:
    return _Sampler(problem, estimate, priors, np.random.default_rng(seed), runner).run(least, error)


def _alone(arguments: tuple, max_memory: int, seed: list[int]) -> Sample:
    return _sample(*arguments, Runner(max_memory=max_memory), seed)  # type: ignore[call-arg]


def posterior_sample(
    problem: Problem, estimate: Values, priors: Priors, least: int, error: float, seed: list[int], runner: Runner
) -> Sample:
    """At least `least` draws, and more until the log integral's standard error is under `error`.

    The problem must be possible, and have a parameter to estimate.
    """
    needs, arguments = problem.prepared(runner).needs, (problem, estimate, priors, least, error)
    if needs.seconds > SHARED_SECONDS:
        return _sample(*arguments, runner, seed)
    work, what = partial(_alone, arguments, runner.max_memory), f"{problem.hypothesis.name}: integral"
    return runner.map(work, [seed], what=what, memory=needs.memory[needs.keep(runner)])[0]
