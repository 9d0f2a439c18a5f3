"""The likelihood at fixed parameters for every genotype that one typed person might have at a marker.

The urn's draws are exchangeable, so typing a person is the same as learning an unknown's genotype:

    P(E | the person is typed as g) = P(E) * P(U = g | E) / P(U = g)

where the unknown U has the person's shares, which are 0 for somebody who is no contributor, and the person's place in a
pedigree. One pass then gives every genotype. The few that no unknown can stand for get a pass of their own, as in
`fit`.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...case import Case, Genotype, Hypothesis, Profile
from ...case.alleles import POOL
from ...case.families import forbidding, typed_ties
from ...engine.chain import Chain, schedule
from ...engine.genotypes import Genotypes
from ...engine.propagation import Keep
from ...inference.coordinates import above_floors
from ...inference.fit import Fit
from ...model import parameters
from ...model.factors import Factors
from ...model.genetics.positions import Positions, positions, rare_frequency
from ...model.genetics.urn import Urn
from ...model.network import Network
from ...model.parameters import pinned_values, without
from ..propositions import as_known, as_unknown, with_profile

FEW = 5
"""Fewer genotypes than this are quicker one by one than from a table."""

TABLE_BYTES = 300_000_000
"""A table that needs more is not made. The rule is the same on every machine, so that the results are too."""

Pair = tuple[str, ...]
"""Two alleles, sorted as text."""


def _positions(case: Case, marker: str) -> Positions:
    return positions(case, marker, pooled=case.settings.unseen_alleles == "pooled")


def _by_pair(where: Positions, genotypes: Genotypes, logs: np.ndarray) -> dict[Pair, float]:
    pairs = (tuple(sorted(where.alleles[index] for index in genotype)) for genotype in genotypes.genotypes)
    return dict(zip(pairs, logs.tolist(), strict=True))


def log_genotype_prior(case: Case, marker: str, hypothesis: Hypothesis) -> dict[Pair, float]:
    """The genotypes that the hypothesis's last unknown can have, given the typed people."""
    where = _positions(case, marker)
    urn = Urn(case, hypothesis, where, hypothesis.unknown_names[-1:], [True])
    steps = schedule(urn.families, len(where.alleles), [])
    genotypes = Genotypes(Chain(steps, urn.log_start()), 0, range(len(where.alleles)))
    logs = genotypes.log_posterior(lambda time: urn.log_prior(steps[time]), tails=True)
    return {pair: value for pair, value in _by_pair(where, genotypes, logs).items() if value > -math.inf}


def untyped(case: Case, person: str) -> Case:
    """The case as though nobody had typed `person`. It has no hypotheses, since they would type the person again."""
    return case.derived(hypotheses={}, typed=tuple(name for name in case.typed_people if name != person))


def in_place_of(case: Case, fitted: Fit, unknown: str, person: str) -> Hypothesis:
    """The fit pinned, with `person` as `unknown`. As in a refit, that share is then at least the least contribution."""
    hypothesis = as_known(fitted.hypothesis, unknown, person)
    values = pinned_values(case, as_known(fitted.pinned(case), unknown, person))
    return parameters.pinned(case, hypothesis, above_floors(case, hypothesis, values))


def is_relative(hypothesis: Hypothesis, person: str) -> bool:
    return person in hypothesis.in_pedigree or any(relation.to == person for relation in hypothesis.related.values())


def new_alleles(where: Positions, genotype: Genotype) -> frozenset[str]:
    """Those that typing somebody adds to the marker's frequencies."""
    return frozenset() if POOL in where.alleles else frozenset(genotype).difference(where.alleles)


def is_bystander(case: Case, hypothesis: Hypothesis, person: str, profiles: Sequence[Profile]) -> bool:
    """Whether the likelihood is the same whichever of `profiles` the person has, and if the person is not typed."""
    if person in hypothesis.known or is_relative(hypothesis, person) or any(map(case.settings.theta_at, case.markers)):
        return False
    others = untyped(case, person)
    return not any(new_alleles(_positions(others, m), profile.get(m, ())) for m in case.markers for profile in profiles)


def _log_likelihood(factors: Factors) -> float:
    return math.fsum(factors.propagate(block, Keep.NOTHING).log_likelihood for block in factors.network.blocks)


def _alone(case: Case, pinned: Hypothesis, person: str, marker: str, genotype: Genotype) -> float:
    case = with_profile(case, person, {marker: genotype} if genotype else {})
    if forbidding(pinned, case.profiles, marker):
        return -math.inf
    return _log_likelihood(Factors(Network(case, pinned, markers=[marker]), pinned_values(case, pinned)))


def _table(
    case: Case, pinned: Hypothesis, person: str, marker: str, new: frozenset[str], third: Genotype
) -> dict[Pair, float]:
    """By the person's lowest two alleles, for the genotypes with these new alleles and this third one."""
    added = dict.fromkeys(new, rare_frequency(case))
    case = case.derived(frequencies={**case.frequencies, marker: {**case.frequencies[marker], **added}})
    hypothesis = as_unknown(pinned, person)
    stand_in = hypothesis.unknown_names[-1]
    if person not in pinned.known:
        hypothesis = without(hypothesis, [(trace, stand_in) for trace in case.traces])
    elif third:
        # A third allele adds to the peaks and stays out of the urn, like a contributor of one gene whom nobody typed.
        case = case.derived(profiles={**case.profiles, person: {marker: third}})
        fixed = {t: replace(f, phi={**f.phi, person: f.phi[stand_in]}) for t, f in hypothesis.fixed.items()}
        hypothesis = replace(hypothesis, known=pinned.known, fixed=fixed)
    factors = Factors(Network(case, hypothesis, everyone=True, markers=[marker]), pinned_values(case, hypothesis))
    total, prior = _log_likelihood(factors), log_genotype_prior(case, marker, hypothesis)
    if total == -math.inf:
        return dict.fromkeys(prior, total)
    index = hypothesis.people.index(stand_in)
    block = next(block for block in factors.network.blocks if index in block.people)
    genotypes = Genotypes(block.chain, block.people.index(index), range(len(block.positions.alleles)))
    if genotypes.memory > TABLE_BYTES:
        return {}
    logs = genotypes.log_posterior(partial(factors.log_factor, block), tails=True)
    posterior = _by_pair(block.positions, genotypes, logs)
    return {pair: total + posterior[pair] - value for pair, value in prior.items()}


def log_likelihoods(
    case: Case, pinned: Hypothesis, person: str, marker: str, genotypes: Sequence[Genotype]
) -> np.ndarray:
    """Of one marker, with `person` typed as each of `genotypes` in turn. An empty genotype is one that was not typed.

    `pinned` is from `Fit.pinned`. The person may be one of its contributors, a contributor's relative, or neither.
    """
    settings = replace(case.settings, rare_frequency=rare_frequency(case))
    case = untyped(case, person).derived(settings=settings)
    where, contributes, related = _positions(case, marker), person in pinned.known, is_relative(pinned, person)
    matters = contributes or related or settings.theta_at(marker) > 0
    # Descent among typed people is weighed with their own alleles, which no unknown's pooled genotype can stand for.
    weighed = POOL in where.alleles and bool(typed_ties(pinned)) and (related or settings.theta_at(marker) > 0)
    carried = {allele for name in case.typed_people if weighed for allele in case.profiles[name].get(marker, ())}
    by_table = not weighed and (person in pinned.in_pedigree or not related)
    groups: dict[tuple[frozenset[str], Genotype], dict[Pair, list[int]]] = {}
    for index, genotype in enumerate(genotypes):
        new = new_alleles(where, genotype)
        own = new | carried | {a for a in genotype if weighed and genotype.count(a) > 1}
        genes = tuple(allele if allele in own else where.alleles[where.index(allele)] for allele in genotype)
        group = groups.setdefault((new, genes[2:] if contributes else ()), {})
        group.setdefault(tuple(sorted(genes[:2])) if matters else (), []).append(index)
    result = np.empty(len(genotypes))
    for (new, third), group in groups.items():
        table = _table(case, pinned, person, marker, new, third) if by_table and len(group) >= FEW else {}
        for pair, same in group.items():
            result[same] = table[pair] if pair in table else _alone(case, pinned, person, marker, genotypes[same[0]])
    return result


def log10_ratios(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    """From natural logs. Where the numerator is impossible the ratio is 0, whatever the denominator."""
    possible = numerator > -math.inf
    return (numerator - np.where(possible, denominator, 0.0)) / math.log(10)
