"""Families by brute force: every way in which each gene can have come down, and every allele of each founder gene.

Like `enumeration`, it shares no code with what it checks.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations, count, product


class Forbidden(Exception):
    """The typed people cannot have their genotypes in this family."""


def draws(number, urn, q, theta):
    """Each sequence of `number` genes from the urn, with its probability."""
    if number == 0:
        yield (), 1.0
        return
    for allele in q:
        if (first := chance(allele, urn, q, theta)) > 0:
            for rest, probability in draws(number - 1, (*urn, allele), q, theta):
                yield (allele, *rest), first * probability


def chance(allele, urn, q, theta):
    return ((1 - theta) * q[allele] + theta * urn.count(allele)) / (1 - theta + theta * len(urn))


def family_of(hypothesis):
    """{child: parents} and {unknown: relation} of those who copy on their own."""
    parents, copying = dict(hypothesis.pedigree), dict(hypothesis.related)
    for person in {relation.to for relation in copying.values()}:
        kinds = {unknown: relation.kind for unknown, relation in copying.items() if relation.to == person}
        named = [unknown for unknown in kinds if kinds[unknown] == "parent"]
        siblings = [unknown for unknown in kinds if kinds[unknown] == "sibling"]
        far = [unknown for unknown in kinds if kinds[unknown] in ("half-sibling", "cousin")]
        far = far if siblings and not named and len(far) == 1 else []
        if not (named or siblings):
            continue
        couple = [*named, (person, "mother"), (person, "father")][:2]
        parents |= dict.fromkeys([person, *siblings], couple)
        for unknown in far:
            parents[unknown] = [couple[0] if kinds[unknown] == "half-sibling" else (person, "aunt"), (person, "other")]
            if kinds[unknown] == "cousin":
                parents |= dict.fromkeys(
                    [couple[0], (person, "aunt")], ((person, "grandmother"), (person, "grandfather"))
                )
        copying = {unknown: relation for unknown, relation in copying.items() if unknown not in named + siblings + far}
    return parents, copying


def descents(hypothesis, people):
    """{the founder genes of each of `people`, by number: probability}"""
    parents, copying = family_of(hypothesis)
    ways, new, done = [({}, 1.0)], count(), set()

    def add(person):
        nonlocal ways
        if person in done:
            return
        done.add(person)
        for source in [copying[person].to] if person in copying else parents.get(person, ()):
            add(source)
        own = next(new), next(new)

        def options(genes):
            if person in parents:
                return [(pair, 1 / 4) for pair in product(*(genes[parent] for parent in parents[person]))]
            if person not in copying:
                return [(own, 1.0)]
            to, ibd = genes[copying[person].to], copying[person].ibd
            return [((*c, *own)[:2], ibd[n] / math.comb(2, n)) for n in range(3) if ibd[n] for c in combinations(to, n)]

        ways = [(genes | {person: pair}, so_far * p) for genes, so_far in ways for pair, p in options(genes)]

    for person in people:
        add(person)
    found = defaultdict(float)
    for genes, probability in ways:
        numbers = {}
        found[tuple(tuple(numbers.setdefault(g, len(numbers)) for g in genes[p]) for p in people)] += probability
    return found


def prior(hypothesis, untyped, typed, own_frequencies, q, counts_as, theta):
    """{the genotypes of `untyped`: probability}, given `typed`, which has everybody's own two alleles.

    Founder genes that are typed have `own_frequencies`. The others come from `q`, where allele a is `counts_as(a)`.
    """
    family = [person for person in typed if person in hypothesis.typed_people]
    outside = tuple(allele for person in typed if person not in family for allele in typed[person])
    cases, total = defaultdict(float), 0.0
    for genes, probability in descents(hypothesis, [*family, *untyped]).items():
        for orders in product(*({typed[person], typed[person][::-1]} for person in family)):
            pairs = {
                pair for numbers, order in zip(genes, orders, strict=False) for pair in zip(numbers, order, strict=True)
            }
            if len(shown := dict(pairs)) < len(pairs):
                continue
            urn, weight = outside, probability
            for allele in shown.values():
                urn, weight = (*urn, allele), weight * chance(allele, urn, own_frequencies, theta)
            wanted = tuple(
                tuple(counts_as(shown[g]) if g in shown else g for g in pair) for pair in genes[len(family) :]
            )
            cases[wanted, tuple(sorted(map(counts_as, urn)))] += weight
            total += weight
    if not total:
        raise Forbidden
    drawn_from = cache(lambda number, urn: list(draws(number, urn, q, theta)))
    # One person's founder genes at a time: (the genotypes so far, the others' genes, the urn, which only theta reads).
    states = {((), wanted, urn): weight / total for (wanted, urn), weight in cases.items()}
    for _ in untyped:
        following = defaultdict(float)
        for (done, (own, *rest), urn), so_far in states.items():
            free = sorted({gene for gene in own if isinstance(gene, int)})
            for alleles, probability in drawn_from(len(free), urn):
                drawn = dict(zip(free, alleles, strict=True))
                genotype, *others = (tuple([drawn.get(gene, gene) for gene in pair]) for pair in (own, *rest))
                after = tuple(sorted(urn + alleles)) if theta and rest else ()
                following[(*done, tuple(sorted(genotype))), tuple(others), after] += so_far * probability
        states = following
    found = defaultdict(float)
    for (genotypes, _, _), probability in states.items():
        found[genotypes] += probability
    return found
