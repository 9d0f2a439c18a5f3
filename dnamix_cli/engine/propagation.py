"""A full, exact pass over a chain: the sum over all genotypes, and the posterior of every window."""

import math
from collections.abc import Callable, Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from .algebra import LOGARITHMS, PLAIN, SAFE, Algebra, Plain, log_sum
from .chain import Chain
from .messages import backward, forward, leave_one_out

LogFactors = Callable[[int], np.ndarray]
"""The log factor of each window of a step. It may be asked for more than once."""


class Keep(Enum):
    """How much of the forward pass is stored for going back."""

    NOTHING = 0
    CHECKPOINTS = 1
    EVERYTHING = 2


def checkpoint_interval(steps: int) -> int:
    return max(1, round(math.sqrt(steps / 2)))


class Stage(NamedTuple):
    time: int
    before: np.ndarray
    factor: np.ndarray
    after: np.ndarray


class Propagation:
    """Runs the forward pass at once: in plain numbers, and again in logarithms if those may have underflowed."""

    def __init__(
        self, chain: Chain, log_factors: LogFactors, keep: Keep = Keep.EVERYTHING, algebra: Algebra = PLAIN
    ) -> None:
        self.chain, self._log_factors, self._keep = chain, log_factors, keep
        self._run(algebra)
        if isinstance(algebra, Plain) and self._log_total < math.log(SAFE):
            self._run(LOGARITHMS)

    def _factor(self, time: int) -> tuple[np.ndarray, float]:
        logs = self._log_factors(time)
        scale = max(float(logs.max()), -1e300)
        return self.algebra.from_log(logs - scale), scale

    def _run(self, algebra: Algebra) -> None:
        self.algebra = algebra
        chain, interval = self.chain, checkpoint_interval(len(self.chain.steps))
        self._stages: list[Stage] = []
        self._checkpoints: dict[int, np.ndarray] = {}
        scales = [float(chain.start.max())]
        message = algebra.from_log(chain.start[None, :] - scales[0])
        for time in range(len(chain.steps)):
            factor, scale = self._factor(time)
            scales.append(scale)
            before, message = message, forward(chain, time, message, factor, algebra)
            if self._keep is Keep.EVERYTHING:
                self._stages.append(Stage(time, before, factor, message))
            elif self._keep is Keep.CHECKPOINTS and time % interval == 0:
                self._checkpoints[time] = before
        self._last = algebra.to_log(message) + chain.end[:, None]
        self._log_total = log_sum(self._last)
        self.log_likelihood = self._log_total + math.fsum(scales) if self._log_total > -np.inf else -math.inf

    def log_ending(self) -> np.ndarray:
        """[row, state]: the log posterior of each last node. Like all that follows, it needs a likelihood above 0."""
        return self._last - self._log_total

    def rewind(self) -> Iterator[Stage]:
        """The steps from last to first. What was not stored is computed again from the checkpoint before it."""
        assert self._keep is not Keep.NOTHING
        yield from reversed(self._stages)
        stop = len(self.chain.steps)
        for start, message in reversed(self._checkpoints.items()):
            stages = []
            for time in range(start, stop):
                factor, _ = self._factor(time)
                stages.append(Stage(time, message, factor, forward(self.chain, time, message, factor, self.algebra)))
                message = stages[-1].after
            while stages:
                yield stages.pop()
            stop = start

    def posteriors(self, negligible: float = 0.0) -> Iterator[tuple[int, np.ndarray]]:
        """Each step, from last to first, with the posterior probability of each of its windows.

        The paths through a node whose posterior probability is under `negligible` may be left out.
        """
        chain, algebra = self.chain, self.algebra
        message = algebra.from_log(chain.end[:, None] - np.full(self._last.shape, self._log_total))
        for time, before, factor, _ in self.rewind():
            after = message
            if time:
                message = backward(chain, time, after, factor, algebra)
            if time and negligible and not chain.steps[time].clique.whole:
                dead = algebra.to_plain(algebra.times(before, message)) < negligible
                before, message[dead] = np.where(dead, algebra.zero, before), algebra.zero
            yield time, algebra.to_plain(algebra.times(leave_one_out(chain, time, before, after, algebra), factor))

    def arriving(self, stage: Stage, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """As `Chain.arriving`, with each transition's posterior probability given the node that it ends in."""
        algebra = self.algebra
        which, sources, windows = self.chain.arriving(stage.time, nodes)
        terms = algebra.times(stage.before.take(sources), stage.factor.take(windows))
        return which, sources, windows, algebra.to_plain(algebra.over(terms, stage.after.take(nodes).take(which)))
