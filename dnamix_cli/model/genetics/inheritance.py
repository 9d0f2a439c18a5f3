"""The patterns of inheritance at a marker, weighed by the typed genotypes, as families for the engine's chain."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...case import Case, Hypothesis
from ...case.alleles import POOL
from ...case.descent import Pattern
from ...case.families import Branch, branches, descents
from ...engine.algebra import log_sum
from ...engine.chain import Family
from ...engine.genes import Ahead, Debt
from .positions import Positions, allele_frequencies, rare_frequency

STEP_KINDS = 6
"""A family's different steps together have about this many times the moves of the largest that there could be."""


@dataclass(frozen=True)
class Start:
    """One family, and for each of its first states what the urn needs to weigh it."""

    members: tuple[str, ...]
    family: Family
    log_weights: np.ndarray
    """The probability of the pattern given the typed genotypes, times the orders in which its genes can be drawn."""

    @classmethod
    def unrelated(cls, person: str, shareless: bool) -> "Start":
        return cls((person,), Family(shareless=(shareless,)), np.log([2.0]))


def coupled_branches(case: Case, hypothesis: Hypothesis, marker: str) -> list[Branch]:
    """With theta, the branches that have typed descendants are one: how many founder genes one shows weighs another."""
    found = branches(hypothesis, case.profiles, marker)
    shown = [branch for branch in found if branch.typed_descendants]
    if len(shown) < 2 or not case.settings.theta_at(marker):
        return found
    return [Branch.joined(shown), *(branch for branch in found if not branch.typed_descendants)]


def kindred(case: Case, hypothesis: Hypothesis, marker: str) -> list[list[int]]:
    """The groups of contributors, as indices into `Hypothesis.people`, whose genotypes descent ties together."""
    people = hypothesis.people
    groups = (
        [i for i, name in enumerate(people) if name in b.untyped] for b in coupled_branches(case, hypothesis, marker)
    )
    return [group for group in groups if len(group) > 1]


def family_moves(case: Case, hypothesis: Hypothesis, held: int) -> float:
    """About how many moves the families' tables have in all, where a state holds the counts of `held` alleles.

    A move puts each founder gene before the alleles that are held, on one of them, on the picked one, or after it.
    """
    found: dict[Branch, int] = {}
    for marker in case.markers if descents(hypothesis) else ():
        for branch in coupled_branches(case, hypothesis, marker):
            if members := [person for person in hypothesis.people if person in branch.untyped]:
                kinds = (Counter(pattern.free).values() for pattern in branch.patterns(members))
                found[branch] = found.get(branch) or sum(
                    math.prod(math.comb(n + held + 2, n) for n in k) for k in kinds
                )
    return STEP_KINDS * float(sum(found.values()))


class Inheritance:
    """Of `people`, given the genotypes of all the typed people. `shareless` has those whom no factor reads.

    Typed relatives may show one founder gene or two where they share an allele, and only founder genes go into theta's
    urn. It starts with those that every pattern has, and a pattern that has more draws them as a debt.
    """

    def __init__(
        self, case: Case, hypothesis: Hypothesis, where: Positions, people: Sequence[str], shareless: Sequence[bool]
    ) -> None:
        self._case, self._where, self._shareless = case, where, dict(zip(people, shareless, strict=True))
        self._theta = case.settings.theta_at(where.marker)
        found = coupled_branches(case, hypothesis, where.marker)
        descendants = {person for branch in found for person in branch.typed_descendants}
        founders = (case.profiles[p].get(where.marker, ())[:2] for p in case.typed_people if p not in descendants)
        self.founder_genes = Counter(allele for genes in founders for allele in genes)
        """The typed genes that start the urn, by their own alleles."""
        self.forbidden = False
        """Whether the family cannot have the typed genotypes."""
        starts = {}
        for branch in found:
            members = tuple(person for person in people if person in branch.untyped)
            if members or branch.typed_descendants:
                if not (patterns := branch.patterns(members)):
                    self.forbidden = True
                elif members or (people and self._theta):
                    starts[members] = self._start(members, patterns)
        related = {person for members in starts for person in members}
        starts |= {(p,): Start.unrelated(p, self._shareless[p]) for p in people if p not in related}
        order = sorted(starts, key=lambda members: (len(members), [people.index(member) for member in members]))
        self.starts = [starts[members] for members in order]
        """The largest family is last, where the engine's blocks are vectorised."""

    def _log_drawn(self, draws: Sequence[tuple[str, ...]]) -> list[float]:
        """That founder genes have each list of alleles: the typed people's own, also where the pool takes them."""
        if not any(draws):
            return [0.0] * len(draws)
        case, marker, theta = self._case, self._where.marker, self._theta
        table = allele_frequencies(case, marker, pooled=POOL in self._where.alleles)
        allele, given = next(iter(case.frequencies[marker].items()))
        rare = rare_frequency(case) * table[allele] / max(given, case.settings.minimum_frequency)
        logs = []
        for alleles in draws:
            urn, log = self.founder_genes.copy(), 0.0
            for allele in alleles:
                frequency = table.get(allele, rare) * (1 - case.settings.silent_frequency)
                log += math.log(((1 - theta) * frequency + theta * urn[allele]) / (1 - theta + theta * urn.total()))
                urn[allele] += 1
            logs.append(log)
        return logs

    def _start(self, members: tuple[str, ...], patterns: Mapping[Pattern, float]) -> Start:
        draws = sorted({pattern.founders for pattern in patterns})
        log_drawn = dict(zip(draws, self._log_drawn(draws), strict=True))
        certain = Counter({a: min(alleles.count(a) for alleles in draws) for a in draws[0]})
        self.founder_genes += certain
        # One person alone has a debt for each gene of the relative, even of a homozygote. Merging them would be as
        # right, but would change what a seed draws.
        apart, nothing = len(members) == 1, (0,) * len(members)
        debts: list[dict[tuple[int, int], Debt]] = []
        for pattern in patterns:
            owed = [((gene * apart, self._where.index(a)), Debt(copies)) for (gene, a), copies in pattern.bound]
            more = Counter(pattern.founders) - certain if self._theta else Counter()
            owed += [((0, self._where.index(a)), Debt(nothing, count)) for a, count in more.items()]
            debts.append({})
            for key, (copies, drawn) in owed:
                before = debts[-1].get(key, Debt(nothing))
                debts[-1][key] = Debt(tuple(map(sum, zip(before.copies, copies, strict=True))), before.drawn + drawn)
        keys = sorted({key for by_key in debts for key in by_key}, reverse=True)
        logs = np.array([math.log(weight) + log_drawn[pattern.founders] for pattern, weight in patterns.items()])
        weights: dict[Ahead, list[float]] = defaultdict(list)
        for pattern, by_key, log in zip(patterns, debts, (logs - log_sum(logs)).tolist(), strict=True):
            twins = len(pattern.free) - len(set(pattern.free))
            weights[Ahead(pattern.free, tuple(by_key.get(key, Debt(nothing)) for key in keys))].append(
                log + twins * math.log(2)
            )
        aheads = sorted(weights, key=lambda ahead: (-len(ahead.left), ahead))
        family = Family(tuple(aheads), tuple(allele for _, allele in keys), tuple(self._shareless[m] for m in members))
        return Start(members, family, np.array([np.logaddexp.reduce(weights[ahead]) for ahead in aheads]))
