"""The prior of the unknown genotypes at a marker, with theta and relatives, as a product over the alleles."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...case import Case, Relation
from ...engine.chain import Person, Step
from ...engine.cliques import kronecker_sum
from ...engine.genes import State
from .positions import Positions


class Urn:
    """The next gene is a with probability ((1 - theta) q_a + theta m_a) / (1 - theta + theta m).

    Whatever the order of the draws, the numerators make a rising product for each allele, and the denominators depend
    only on how many genes are drawn in all. A heterozygote can be drawn in two orders, and a homozygote in one.
    """

    def __init__(
        self, case: Case, positions: Positions, relations: Sequence[Relation | None], shareless: Sequence[bool]
    ) -> None:
        marker = positions.marker
        self._theta = case.settings.theta_at(marker)
        typed = [positions.index(a) for name in case.typed_people for a in case.profiles[name].get(marker, ())[:2]]
        copies = np.bincount(typed, minlength=len(positions.alleles)) if typed else 0
        self._first_draw = (1 - self._theta) * np.array(positions.frequencies) + self._theta * copies
        self._first_total = 1 - self._theta + self._theta * len(typed)
        self.people: list[Person] = []
        self._start_weights = []
        for relation, is_shareless in zip(relations, shareless, strict=True):
            starts, due = {State(left=2): 2.0}, dict[int, int]()
            if relation and (genes := case.profiles[relation.to].get(marker)):
                none, one, both = relation.ibd
                starts = {State(2): 2 * none, State(1, 0b01): one / 2, State(1, 0b10): one / 2, State(0, 0b11): both}
                for bit, index in enumerate(map(positions.index, genes[:2])):
                    due[index] = due.get(index, 0) | 1 << bit
            starts = {state: weight for state, weight in starts.items() if weight > 0}
            self.people.append(Person(tuple(starts), due, is_shareless))
            self._start_weights.append(np.log(list(starts.values())))

    def _log_rising(self, first: np.ndarray) -> np.ndarray:
        """[..., n]: the log of the product of the first n terms first + theta * j."""
        with np.errstate(divide="ignore"):
            logs = np.log(first[..., None] + self._theta * np.arange(2 * len(self.people)))
        return np.concatenate([np.zeros((*first.shape, 1)), logs.cumsum(axis=-1)], axis=-1)

    def log_start(self) -> np.ndarray:
        """For each joint first state: which genes are copied, the orders of drawing, and the denominators."""
        draws = kronecker_sum([np.array([state.left for state in person.starts]) for person in self.people], int)
        return kronecker_sum(self._start_weights) - self._log_rising(np.array(self._first_total))[draws]

    @cached_property
    def _log_picks(self) -> np.ndarray:
        """[allele, code], for the codes of `JointWindows.draws`."""
        homozygotes = np.arange(len(self.people) + 1)[:, None] * np.log(0.5)
        return (homozygotes + self._log_rising(self._first_draw)[:, None, :]).reshape(len(self._first_draw), -1)

    def log_prior(self, step: Step, windows: np.ndarray | None = None) -> np.ndarray:
        """The part of the genotypes' prior that belongs to a step: for each of its windows, or for those given."""
        if not step.picks:
            return np.zeros(step.windows.size if windows is None else len(windows))
        draws = step.windows.draws
        return self._log_picks[step.alleles[-1]].take(draws if windows is None else draws.take(windows))
