"""Posteriors under evidence that changes a step at a time, as in leave-one-out and prequential prediction."""

from collections.abc import Sequence

import numpy as np

from .algebra import LOGARITHMS
from .chain import Chain
from .messages import backward, forward, leave_one_out


class LeaveOneOut:
    """Keeps the messages on both sides of each step, in logarithms, and renews only those that a change has reached."""

    def __init__(self, chain: Chain, log_factors: Sequence[np.ndarray]) -> None:
        self._chain, self._factors = chain, list(log_factors)
        self._before = [chain.start[None, :]]
        self._after = [chain.end[:, None]]  # from the last step back

    def set_factor(self, time: int, log_factor: np.ndarray) -> None:
        self._factors[time] = log_factor
        del self._before[time + 1 :], self._after[len(self._factors) - time :]

    def log_weights(self, time: int) -> np.ndarray:
        """The log weight of each window of a step from all the other steps' factors. It is not normalised."""
        chain, factors, last = self._chain, self._factors, len(self._factors) - 1
        for ahead in range(len(self._before) - 1, time):
            self._before.append(forward(chain, ahead, self._before[-1], factors[ahead], LOGARITHMS))
        for behind in range(last + 1 - len(self._after), time, -1):
            self._after.append(backward(chain, behind, self._after[-1], factors[behind], LOGARITHMS))
        return leave_one_out(chain, time, self._before[time], self._after[last - time], LOGARITHMS)
