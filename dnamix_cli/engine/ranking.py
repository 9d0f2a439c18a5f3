"""The most probable joint genotypes, found by a beam search that proves its own answer.

Some alleles are *named*; the others are summed over. A backward pass that maximises over the counts of named alleles
and sums over the rest bounds, from above, the best that can follow each node. The search keeps the beginnings with the
highest bounds. Its answer is exact once nothing that it dropped had a bound above the last of the answer.
"""

from collections.abc import Sequence

import numpy as np

from .algebra import LOGARITHMS, MAXIMA, log_sum_by
from .chain import Chain
from .messages import backward
from .propagation import LogFactors

MOST_TRANSITIONS = 4_000_000
"""The beam stops widening when one step looks at more than this, and only what is proved is returned."""


def _search(
    chain: Chain, factors: Sequence[np.ndarray], bounds: Sequence[np.ndarray], named: Sequence[bool], width: int
) -> tuple[np.ndarray, np.ndarray, float, int]:
    """The counts and log weights that survive, the highest bound dropped, and the most transitions in a step."""
    people = chain.steps[0].windows.people
    counts = np.zeros((1, people, len(named)), np.int8)  # [beginning, person, allele]
    nodes = np.arange(len(chain.start))
    beginning, weight = np.zeros_like(nodes), chain.start
    dropped, effort = -np.inf, 0
    for time, step in enumerate(chain.steps):
        which, nodes, windows = chain.leaving(time, nodes)
        effort = max(effort, len(which))
        weight, bound = weight[which] + factors[time][windows], bounds[time + 1].ravel()
        alive = np.flatnonzero(weight + bound[nodes] > -np.inf)
        beginning, weight, nodes, windows = beginning[which[alive]], weight[alive], nodes[alive], windows[alive]
        if step.picks and named[step.alleles[-1]]:
            last_slot = np.zeros((people, len(step.alleles)))
            last_slot[:, -1] = 3 ** np.arange(people)
            picked = step.windows.linear(last_slot)[windows].astype(np.intp)
            longer, beginning = np.unique(beginning * 3**people + picked, return_inverse=True)
            best = log_sum_by(beginning, weight + bound[nodes], len(longer))
            order = np.argsort(-best, kind="stable")
            dropped = max(dropped, best[order[width:]].max(initial=-np.inf))
            earlier, picked = np.divmod(longer[order[:width]], 3**people)
            counts = counts[earlier]
            counts[:, :, step.alleles[-1]] = picked[:, None] // 3 ** np.arange(people) % 3
            beginning = np.argsort(order)[beginning]
            kept = beginning < width
            beginning, weight, nodes = beginning[kept], weight[kept], nodes[kept]
        merged, group = np.unique(beginning * len(bound) + nodes, return_inverse=True)
        weight = log_sum_by(group, weight, len(merged))
        beginning, nodes = np.divmod(merged, len(bound))
    return counts, log_sum_by(beginning, weight + chain.end[nodes], len(counts)), dropped, effort


def most_probable(
    chain: Chain, log_factors: LogFactors, named: Sequence[bool], top: int
) -> tuple[np.ndarray, np.ndarray]:
    """Up to `top` joint genotypes, best first: the counts [genotype, person, allele] of the named alleles, and the log
    of each one's part of the likelihood."""
    factors = [log_factors(time) for time in range(len(chain.steps))]
    bounds = [chain.end[:, None]]
    for time, step in reversed(list(enumerate(chain.steps))):
        summed = step.picks and not named[step.alleles[-1]]
        bounds.insert(0, backward(chain, time, bounds[0], factors[time], LOGARITHMS if summed else MAXIMA))
    width = 2 * top
    while True:
        counts, weights, dropped, effort = _search(chain, factors, bounds, named, width)
        best = np.argsort(-weights, kind="stable")[:top]
        proved = best[weights[best] >= dropped - 1e-12]
        if len(proved) == top or dropped == -np.inf or effort > MOST_TRANSITIONS:
            return counts[proved], weights[proved]
        width *= 4
