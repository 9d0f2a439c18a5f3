"""The prior of the unknown genotypes at a marker, with theta and families, as a product over the alleles."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...case import Case, Hypothesis
from ...engine.chain import Family, Step
from ...engine.cliques import kronecker_sum
from .inheritance import Inheritance
from .positions import Positions


def _genes(family: Family) -> np.ndarray:
    """[first state]: how many genes it draws."""
    return np.array([len(ahead.left) + sum(debt.drawn for debt in ahead.owed) for ahead in family.starts])


class Urn:
    """The next founder gene is a with probability ((1 - theta) q_a + theta m_a) / (1 - theta + theta m).

    Whatever the order of the draws, the numerators make a rising product for each allele, and the denominators depend
    only on how many genes are drawn in all. A heterozygote can be drawn in two orders, and a homozygote in one.

    It is the prior of `people`, who are contributors of the hypothesis. No factor reads those who are `shareless`.
    """

    def __init__(
        self, case: Case, hypothesis: Hypothesis, positions: Positions, people: Sequence[str], shareless: Sequence[bool]
    ) -> None:
        inheritance = Inheritance(case, hypothesis, positions, people, shareless)
        self._starts, self._forbidden = inheritance.starts, inheritance.forbidden
        self.families = [start.family for start in self._starts]
        self.members = tuple(member for start in self._starts for member in start.members)
        """The people in the order of the chain, in which each family's are together."""
        self._theta = case.settings.theta_at(positions.marker)
        typed = [positions.index(allele) for allele in inheritance.founder_genes.elements()]
        copies = np.bincount(typed, minlength=len(positions.alleles)) if typed else 0
        self._first_draw = (1 - self._theta) * np.array(positions.frequencies) + self._theta * copies
        self._first_total = 1 - self._theta + self._theta * len(typed)

    def _log_rising(self, first: np.ndarray) -> np.ndarray:
        """[..., n]: the log of the product of the first n terms first + theta * j."""
        most = sum(_genes(family).max() for family in self.families)
        with np.errstate(divide="ignore"):
            logs = np.log(first[..., None] + self._theta * np.arange(most))
        return np.concatenate([np.zeros((*first.shape, 1)), logs.cumsum(axis=-1)], axis=-1)

    def log_start(self) -> np.ndarray:
        """For each joint first state: the patterns of inheritance, the orders of drawing, and the denominators."""
        denominators, weights = self._log_rising(np.array(self._first_total)), []
        for start in self._starts:
            weights.append(start.log_weights.copy())
            # A pattern's weight has the probability of the genes that it draws as debts, and the chain adds it again.
            for index, ahead in enumerate(start.family.starts):
                if drawn := [
                    a for a, debt in zip(start.family.owed, ahead.owed, strict=True) for _ in range(debt.drawn)
                ]:
                    numerators = self._log_numerators[np.unique(drawn, return_counts=True)]
                    weights[-1][index] -= numerators.sum() - denominators[len(drawn)]
        return kronecker_sum(weights) - denominators[kronecker_sum(list(map(_genes, self.families)), int)]

    @cached_property
    def _log_numerators(self) -> np.ndarray:
        """[allele, genes drawn]"""
        return self._log_rising(self._first_draw)

    @cached_property
    def _log_picks(self) -> np.ndarray:
        """[allele, code], for the codes of `JointWindows.draws`."""
        twins = np.arange(len(self.members) + 1) * np.log(0.5) - (np.inf if self._forbidden else 0.0)
        return (self._log_numerators[:, :, None] + twins).reshape(len(self._first_draw), -1)

    def log_prior(self, step: Step, windows: np.ndarray | None = None) -> np.ndarray:
        """The part of the genotypes' prior that belongs to a step: for each of its windows, or for those given."""
        if not step.picks:
            return np.zeros(step.windows.size if windows is None else len(windows))
        draws = step.windows.draws
        return self._log_picks[step.alleles[-1]].take(draws if windows is None else draws.take(windows))
