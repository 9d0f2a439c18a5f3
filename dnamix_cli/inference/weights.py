"""The likelihood of a hypothesis that is any of several: the mean of theirs under prior weights."""

import math
from collections.abc import Mapping
from typing import TypeVar

K = TypeVar("K")


def weighed(weights: Mapping[K, float], log_likelihoods: Mapping[K, float]) -> tuple[float, dict[K, float]]:
    """log(sum w L / sum w), and each part's posterior probability, which is NaN where every L is 0."""
    logs = {name: math.log(weight) + log_likelihoods[name] for name, weight in weights.items()}
    top = max(logs.values(), default=-math.inf)
    if top == -math.inf:
        return top, dict.fromkeys(logs, math.nan)
    scaled = {name: math.exp(value - top) for name, value in logs.items()}
    total = math.fsum(scaled.values())
    return top + math.log(total / math.fsum(weights.values())), {name: part / total for name, part in scaled.items()}
