"""The likelihood ratio of `lr` for each of many people, one to a worker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from ...case import Case, Hypothesis, NoResultError, TooLargeError
from ...engine.propagation import Keep
from ...execution.runner import Runner
from ...inference.fit import Fit, fit, require_converged
from ...inference.problem import Problem
from .lr import LikelihoodRatio, ratio

R = TypeVar("R")


@dataclass(frozen=True)
class Refit:
    case: Case
    numerators: Sequence[Hypothesis]
    """The one with the highest maximum counts."""
    denominator: Hypothesis | Fit
    """Its fit, where the person changes nothing in it."""


def _refitted(max_memory: int, digest: Callable[[LikelihoodRatio], R], task: Refit) -> R | str:
    runner = Runner(max_memory=max_memory)
    try:
        numerators = [fit(task.case.stating(h), h, runner=runner) for h in task.numerators]
        hd = task.denominator if isinstance(task.denominator, Fit) else fit(task.case, task.denominator, runner=runner)
        for found in (*numerators, hd):
            require_converged(found)
        return digest(ratio(max(numerators, key=lambda found: found.log_likelihood), hd))
    except TooLargeError:
        raise
    except NoResultError as error:
        return str(error).splitlines()[0]


def refit_all(
    tasks: Sequence[Refit], like: Hypothesis, runner: Runner, digest: Callable[[LikelihoodRatio], R]
) -> list[R | str]:
    """`digest` of each LR, or why there is none. `like` is a hypothesis as large as the largest of them."""
    if not tasks:
        return []
    memory = Problem.of(tasks[0].case, like).prepared(runner).needs.memory[Keep.EVERYTHING]
    return runner.map(partial(_refitted, runner.max_memory, digest), tasks, what="refitting", memory=memory)
