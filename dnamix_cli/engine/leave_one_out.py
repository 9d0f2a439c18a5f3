"""Posteriors under evidence that changes a step at a time, as in leave-one-out and prequential prediction."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from .algebra import LOGARITHMS
from .chain import Chain
from .genes import Moves, Windows
from .messages import backward, forward, leave_one_out


@cache
def _standing(states: int) -> Moves:
    """A family of nobody, which stays in one of so many states. A message then has a copy for each."""
    nobody = Windows(np.zeros((states, 0, 0)), np.zeros(states), np.zeros(states))
    return Moves(np.tile(np.arange(states), (3, 1)), (states,) * 3, nobody)


class LeaveOneOut:
    """Keeps the messages on both sides of each step, in logarithms, and renews only those that a change has reached."""

    def __init__(self, chain: Chain, log_factors: Sequence[np.ndarray]) -> None:
        self._chain, self._factors = chain, list(log_factors)
        self._before = [chain.start[None, :]]
        self._after = [chain.end[:, None]]  # from the last step back

    def set_factor(self, time: int, log_factor: np.ndarray) -> None:
        self._factors[time] = log_factor
        del self._before[time + 1 :], self._after[len(self._factors) - time :]

    def _messages(self, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
        """Those that reach a stretch of steps from both sides."""
        chain, factors, end = self._chain, self._factors, len(self._factors) - 1
        for ahead in range(len(self._before) - 1, first):
            self._before.append(forward(chain, ahead, self._before[-1], factors[ahead], LOGARITHMS))
        for behind in range(end + 1 - len(self._after), last, -1):
            self._after.append(backward(chain, behind, self._after[-1], factors[behind], LOGARITHMS))
        return self._before[first], self._after[end - last]

    def log_weights(self, time: int) -> np.ndarray:
        """The log weight of each window of a step from all the other steps' factors. It is not normalised."""
        return leave_one_out(self._chain, time, *self._messages(time, time), LOGARITHMS)

    def log_weights_under(self, time: int, changes: Mapping[int, np.ndarray]) -> np.ndarray:
        """[window, alternative], where the log factors of some other steps change by [window, alternative].

        It is for a chain without triggers.
        """
        count, first, last = next(iter(changes.values())).shape[1], min(time, *changes), max(time, *changes)
        steps = list(self._chain.steps)
        steps[first : last + 1] = [replace(s, moves=(*s.moves, _standing(count))) for s in steps[first : last + 1]]
        chain, (before, after) = (
            self._chain.with_steps(steps),
            (m.repeat(count, 1) for m in self._messages(first, last)),
        )

        def factor(step: int) -> np.ndarray:
            return (self._factors[step][:, None] + changes.get(step, np.zeros(count))).ravel()

        for ahead in range(first, time):
            before = forward(chain, ahead, before, factor(ahead), LOGARITHMS)
        for behind in range(last, time, -1):
            after = backward(chain, behind, after, factor(behind), LOGARITHMS)
        return leave_one_out(chain, time, before, after, LOGARITHMS).reshape(-1, count)
