"""Mendel's law: every way in which genes can have come down through a family, with those that are alike merged.

It needs no frequencies. A gene is either *bound*, a copy of an allele that somebody was typed with, or *free*: a gene
of a founder, whose allele is still to be drawn from the population.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..errors import TooLargeError, listed

MOST_PATTERNS = 20_000
"""Finding this many takes about a second, and a chain over them would need many gigabytes."""


class Descent(NamedTuple):
    """Where a person's two genes come from. A founder's come from nobody."""

    sources: tuple[str, ...] = ()
    """Two parents, who each give one gene, or one relative."""
    ibd: tuple[float, ...] = (1.0, 0.0, 0.0)
    """Without two parents: the probabilities of copying 0, 1 and 2 of the relative's genes. The rest are founders'."""


Gene = tuple[int, str]
"""Which of a typed source's two genes it is, and the allele."""

FREE: Gene = (-1, "")

Copies = tuple[int, ...]
"""How many copies of one gene each member has."""


class Pattern(NamedTuple):
    free: tuple[Copies, ...]
    bound: tuple[tuple[Gene, Copies], ...]
    founders: tuple[str, ...]
    """The alleles of the distinct founder genes that the typed descendants show."""


_Genes = tuple[tuple[Gene, int], ...]
"""Each gene with its holders: a number that has two bits for each untyped person's copies."""
_Partial = tuple[_Genes, tuple[str, ...]]


def lineage(descents: Mapping[str, Descent], people: Sequence[str], stop: Mapping[str, object]) -> list[str]:
    """`people` and their ancestors, each after the sources of their genes. The search goes past nobody in `stop`."""
    order: dict[str, None] = {}
    stack = [(person, False) for person in reversed(people)]
    while stack:
        person, ready = stack.pop()
        if ready:
            order[person] = None
        elif person not in order:
            stack.append((person, True))
            stack += [(source, False) for source in descents.get(person, Descent()).sources if source not in stop]
    return list(order)


def _ways(descent: Descent, held: Sequence[Sequence[int]], new: int) -> Iterator[tuple[float, int, int]]:
    """The probability of each pair of genes. `held` has the sources' genes, and `new` is the first of two unused."""
    if len(held) == 2:
        yield from ((0.25, first, second) for first, second in itertools.product(*held))
        return
    none, one, both = descent.ibd
    if none:
        yield none, new, new + 1
    if one:
        yield from ((one / 2, gene, new) for gene in held[0])
    if both:
        yield both, held[0][0], held[0][1]


def _tidy(genes: Sequence[Gene], holders: Sequence[int], needed: int) -> _Genes:
    """One form for all that are alike. It forgets the people who are not `needed`, and the genes that only they had."""
    free, bound = [], dict[Gene, int]()
    for gene, copies in zip(genes, holders, strict=True):
        if not (copies := copies & needed):
            continue
        if gene == FREE:
            free.append((gene, copies))
        else:
            bound[gene] = bound.get(gene, 0) + copies
    return tuple(sorted([*free, *bound.items()]))


def _matches(
    genes: list[Gene], pair: tuple[int, int], genotype: Sequence[str]
) -> Iterator[tuple[list[Gene], list[str]]]:
    """Each way in which a pair of genes is a typed genotype: all the genes, and the alleles that free ones took."""
    for alleles in sorted(set(itertools.permutations(genotype))):
        after, taken = genes.copy(), []
        for index, allele in zip(pair, alleles, strict=True):
            if after[index] == FREE:
                after[index] = 0, allele
                taken.append(allele)
        if all(after[index][1] == allele for index, allele in zip(pair, alleles, strict=True)):
            yield after, taken


@lru_cache(maxsize=512)
def patterns(
    descents: Mapping[str, Descent], typed: Mapping[str, tuple[str, ...]], members: tuple[str, ...]
) -> dict[Pattern, float]:
    """The genes of `members`, jointly with the genotypes of the `typed` people who have a descent.

    A pattern's probability is its weight here times that of drawing its `founders` from the population. There is none
    where the family forbids the genotypes. People are added one at a time, and forgotten after their last child.
    """
    order = lineage(descents, [*(person for person in typed if person in descents), *members], typed)
    shift = {person: 2 * index for index, person in enumerate(p for p in order if p not in typed)}
    last_use = {source: time for time, p in enumerate(order) for source in descents.get(p, Descent()).sources}
    partials: dict[_Partial, float] = {((), ()): 1.0}
    for time, person in enumerate(order):
        descent, following = descents.get(person, Descent()), defaultdict[_Partial, float](float)
        needed = sum(3 << bits for p, bits in shift.items() if p in members or last_use.get(p, 0) > time)
        for (before, founders), so_far in partials.items():
            genes, holders, held = [gene for gene, _ in before], [copies for _, copies in before], []
            for source in descent.sources:
                if source in typed:
                    held.append([len(genes), len(genes) + 1])
                    genes += enumerate(typed[source])
                else:
                    held.append([i for i, copies in enumerate(holders) for _ in range(copies >> shift[source] & 3)])
            genes += FREE, FREE
            holders += [0] * (len(genes) - len(holders))
            for chance, first, second in _ways(descent, held, len(genes) - 2):
                if person in typed:
                    for after, taken in _matches(genes, (first, second), typed[person]):
                        following[_tidy(after, holders, needed), tuple(sorted((*founders, *taken)))] += so_far * chance
                else:
                    more = holders.copy()
                    more[first] += 1 << shift[person]
                    more[second] += 1 << shift[person]
                    following[_tidy(genes, more, needed), founders] += so_far * chance
            if len(following) > MOST_PATTERNS:
                raise TooLargeError(
                    f"the family of {listed(members or list(typed))} has over {MOST_PATTERNS:,} patterns of "
                    "inheritance. Relate fewer unknowns, or leave distant relatives out."
                )
        partials = following
    found = {}
    for (held_genes, founders), weight in partials.items():
        copies_of = [(gene, tuple(code >> shift[member] & 3 for member in members)) for gene, code in held_genes]
        free = tuple(sorted(copies for gene, copies in copies_of if gene == FREE))
        found[Pattern(free, tuple(entry for entry in copies_of if entry[0] != FREE), founders)] = weight
    return found
