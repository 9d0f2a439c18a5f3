"""The most probable combinations of independent choices, exactly."""

import heapq
import math
from collections.abc import Sequence


def best_combinations(choices: Sequence[Sequence[float]], top: int) -> list[tuple[tuple[int, ...], float]]:
    """Up to `top` ways to take one of each list of falling probabilities: the indices, and the log of their product.

    A combination is reached only from the one that has its last raised index one lower, and is no more probable than
    that one. So each enters the heap once, and they leave it in order.
    """
    if not all(choices):
        return []
    logs = [[math.log(probability) for probability in choice[:top]] for choice in choices]
    heap = [(-math.fsum(choice[0] for choice in logs), (0,) * len(logs), 0)]
    found: list[tuple[tuple[int, ...], float]] = []
    while heap and len(found) < top:
        cost, indices, last = heapq.heappop(heap)
        found.append((indices, -cost))
        for place in range(last, len(logs)):
            if (index := indices[place] + 1) < len(logs[place]):
                raised = (*indices[:place], index, *indices[place + 1 :])
                heapq.heappush(heap, (cost + (logs[place][index - 1] - logs[place][index]), raised, place))
    return found
