"""What the bootstrap and the profile likelihood share: many quick fits near one that is known."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from ..case import Case, Hypothesis
from ..engine.propagation import Keep
from ..execution.runner import PROCESS_BYTES, Runner
from ..model.parameters import XI, XI_FORWARD, Values, share_columns
from .fit import Fit, fit
from .problem import Problem

T = TypeVar("T")
R = TypeVar("R")


def refit(case: Case, hypothesis: Hypothesis, near: Values, max_memory: int) -> Fit:
    """Climbs from `near`, moved off its bounds and ties: those are stationary points, which a climb would not leave."""
    start = near.copy()
    start[:, [XI, XI_FORWARD]] = np.maximum(start[:, [XI, XI_FORWARD]], 0.003)
    shares = start[:, share_columns(hypothesis)]
    shares[:] = np.maximum(shares, 0.01) * 0.98 ** np.arange(shares.shape[1])
    shares /= shares.sum(axis=1, keepdims=True)
    return fit(case.stating(hypothesis), hypothesis, start=start, runner=Runner(max_memory=max_memory))


def map_refits(
    work: Callable[[int, T], R], items: Sequence[T], case: Case, hypothesis: Hypothesis, runner: Runner, what: str
) -> list[R]:
    """`work(max_memory, item)` for each item, with the memory divided between the workers."""
    least = Problem.of(case, hypothesis).prepared(runner).needs.memory[Keep.CHECKPOINTS]
    # A simulated trace may show more alleles than the real one, and so need more.
    room = int(min(runner.room, max(runner.room // runner.jobs, 2 * least)))
    return runner.map(partial(work, room + PROCESS_BYTES), items, what=f"{hypothesis.name}: {what}", memory=room)
