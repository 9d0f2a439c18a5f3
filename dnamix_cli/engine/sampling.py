"""Exact samples of the genotypes, drawn from the last step back to the first."""

import numpy as np

from .propagation import Propagation


def sample_counts(propagation: Propagation, samples: int, generator: np.random.Generator) -> np.ndarray:
    """[sample, person, allele]: the copies of each allele."""
    steps = propagation.chain.steps
    ending = np.exp(propagation.log_ending().ravel())
    nodes = generator.choice(len(ending), size=samples, p=ending / ending.sum())
    counts = np.zeros((samples, steps[0].windows.people, sum(step.picks for step in steps)), np.int8)
    for stage in propagation.rewind():
        distinct, group = np.unique(nodes, return_inverse=True)
        which, sources, windows, chance = propagation.arriving(stage, distinct)
        possible = np.flatnonzero(chance > 0)
        # The chances of each node sum to 1, so one running sum serves them all. The clip only absorbs rounding.
        found = np.searchsorted(chance[possible].cumsum(), group + generator.random(samples), side="right")
        first, stop = (np.searchsorted(which[possible], group, side=side) for side in ("left", "right"))
        chosen = possible[np.clip(found, first, stop - 1)]
        nodes = sources[chosen]
        if (step := steps[stage.time]).picks:
            counts[:, :, step.alleles[-1]] = step.windows.counts(windows[chosen])[:, :, -1]
    return counts
