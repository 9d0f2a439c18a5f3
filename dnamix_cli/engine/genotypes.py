"""One person's genotype probabilities, summed over everybody else's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .algebra import LOGARITHMS, PLAIN
from .chain import Chain
from .cost import cost
from .genes import remembering
from .propagation import Keep, LogFactors, Propagation


class Genotypes:
    """A chain that ends in a state for each genotype of one person. Alleles with the same label count as one."""

    def __init__(self, chain: Chain, person: int, labels: Sequence[int]) -> None:
        picked = [labels[step.alleles[-1]] if step.picks else None for step in chain.steps]
        members = [moves.windows.counts.shape[1] for moves in chain.steps[0].moves]
        family, member = [(family, member) for family, count in enumerate(members) for member in range(count)][person]
        path, self.genotypes = remembering([step.moves[family] for step in chain.steps], member, picked)
        steps = [
            replace(step, moves=(*step.moves[:family], moves, *step.moves[family + 1 :]))
            for step, moves in zip(chain.steps, path, strict=True)
        ]
        self._chain = chain.with_steps(steps)
        self.memory = cost(steps, chain.rows).memory[Keep.NOTHING]

    def log_posterior(self, log_factors: LogFactors, *, tails: bool = False) -> np.ndarray:
        """For each of `genotypes`. Only with `tails`, which is slower, are those under about 1e-100 right too."""
        propagation = Propagation(self._chain, log_factors, Keep.NOTHING, LOGARITHMS if tails else PLAIN)
        return np.logaddexp.reduce(propagation.log_ending(), axis=0)
