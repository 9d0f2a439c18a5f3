"""The genotypes of the unknown contributors, given the peaks: the paper's section 4.3, ranked without sampling."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ...case import Case, Genotype, Hypothesis, InputError
from ...case.alleles import POOL, SILENT, allele_order
from ...case.families import kinds_of_unknown
from ...engine.combinations import best_combinations
from ...engine.genotypes import Genotypes
from ...engine.propagation import Keep
from ...engine.ranking import most_probable
from ...execution.runner import Runner
from ...inference.fit import Fit
from ...inference.markerwise import Fitted, by_marker, case_of, usable_fit
from ...model.factors import Factors
from ...model.genetics.positions import Positions
from ...model.network import Block
from ...model.parameters import share_columns
from ..cautions import Caution
from .origins import Absence, Carried, Origins, PeakOrigin, carried_by_anyone

T = TypeVar("T")

SMALLEST = 1e-90
"""A genotype less probable than this is not listed: its probability may have lost digits to underflow."""


@dataclass(frozen=True)
class GenotypeProbability:
    genotype: Genotype
    probability: float


@dataclass(frozen=True)
class Ranked(Generic[T]):
    """One entry in a list of the most probable combinations of genotypes."""

    genotypes: dict[str, T]
    log_probability: float

    @property
    def probability(self) -> float:
        return min(math.exp(self.log_probability), 1.0)


def covered(ranking: Sequence[Ranked] | Sequence[GenotypeProbability]) -> float:
    """The probability that the truth is in the list."""
    return min(math.fsum(entry.probability for entry in ranking), 1.0)


@dataclass(frozen=True)
class Averaging:
    """Over the posterior of the parameters."""

    draws: int
    seed: int
    error: float
    """The largest Monte Carlo standard error of one person's genotype probability."""


@dataclass(frozen=True)
class Deconvolution:
    fit: Fit
    all_alleles: bool
    contributors: dict[str, dict[str, list[GenotypeProbability]]]
    """By unknown and marker, most probable first."""
    untyped: dict[str, dict[str, list[GenotypeProbability]]]
    """The same for known people, at the markers that their profiles lack."""
    joint: dict[str, list[Ranked[Genotype]]]
    """By marker, the most probable genotypes of everybody who is not typed there."""
    profiles: dict[str, list[Ranked[Genotype]]]
    """By unknown, the most probable whole profiles."""
    joint_profiles: list[Ranked[dict[str, Genotype]]]
    """The most probable whole profiles of everybody together, by marker and person."""
    alleles: list[Carried]
    peaks: list[PeakOrigin]
    absences: list[Absence]
    warnings: tuple[str, ...]
    averaging: Averaging | None = None
    """None where it is at the fitted parameters."""

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return self.fit.cautions

    def allele_probabilities(self, unknown: str, marker: str) -> dict[str, float]:
        """That the unknown has at least one copy of each allele, most probable first."""
        chances: dict[str, float] = {}
        for entry in self.contributors[unknown][marker]:
            for allele in dict.fromkeys(entry.genotype):
                chances[allele] = min(chances.get(allele, 0.0) + entry.probability, 1.0)
        return dict(sorted(chances.items(), key=lambda item: -item[1]))

    def called(self, unknown: str, probability: float = 0.99) -> dict[str, tuple[str, ...]]:
        """By marker, the alleles with at least this probability. A homozygote has to reach it as a genotype, and then
        has its allele twice: one allele alone means that the other is not known."""
        if not 0.5 < probability <= 1:
            raise InputError(f"the probability for calling an allele is {probability:g}. Give one above 0.5, up to 1.")
        profile = {}
        for marker, ranking in self.contributors[unknown].items():
            chances = self.allele_probabilities(unknown, marker)
            alleles = [a for a, chance in chances.items() if chance >= probability and a not in (POOL, SILENT)]
            if ranking[0].probability >= probability and ranking[0].genotype == tuple(alleles) * 2:
                alleles *= 2
            # Below 2/3, three alleles can each pass. They are no genotype, so only the most probable is called.
            profile[marker] = tuple(sorted(alleles[:1] if len(alleles) > 2 else alleles, key=allele_order))
        return profile


class _Marker(NamedTuple):
    genotypes: dict[str, list[GenotypeProbability]]
    joint: list[Ranked[Genotype]]
    alleles: list[Carried]
    peaks: list[PeakOrigin]
    absences: list[Absence]


def _labels(where: Positions, all_alleles: bool) -> list[str]:
    return [allele if all_alleles or allele in where.seen else POOL for allele in where.alleles]


def _genotype_chain(block: Block, person: int, labels: Sequence[str]) -> tuple[Genotypes, list[str]]:
    names = sorted(set(labels), key=allele_order)
    return Genotypes(block.chain, person, [names.index(label) for label in labels]), names


def _one_person(block: Block, person: int, logs: list[np.ndarray], labels: Sequence[str]) -> list[GenotypeProbability]:
    chain, names = _genotype_chain(block, person, labels)
    chances = np.minimum(np.exp(chain.log_posterior(logs.__getitem__)), 1.0).tolist()
    ranked = sorted(zip(chances, chain.genotypes, strict=True), key=lambda pair: (-pair[0], pair[1]))
    return [GenotypeProbability(tuple(names[gene] for gene in genes), p) for p, genes in ranked if p >= SMALLEST]


def _together(
    block: Block, people: Sequence[str], logs: list[np.ndarray], labels: Sequence[str], total: float, top: int
) -> list[Ranked[Genotype]]:
    def genotype(counts: np.ndarray) -> Genotype:
        named = sorted(
            (labels[allele] for allele in np.repeat(np.arange(len(counts)), counts).tolist()), key=allele_order
        )
        return (*named, *[POOL] * (2 - len(named)))

    counts, weights = most_probable(block.chain, logs.__getitem__, [label != POOL for label in labels], top)
    return [
        Ranked(dict(zip(people, map(genotype, rows), strict=True)), weight - total)
        for rows, weight in zip(counts, weights.tolist(), strict=True)
        if weight - total >= math.log(SMALLEST)
    ]


def _combined(rankings: Sequence[Sequence[Ranked[T]]], top: int) -> list[tuple[list[Ranked[T]], float]]:
    """The best combinations of independent rankings. The best n need only the first n of each."""
    top = min([top, *(len(ranking) for ranking in rankings if covered(ranking) < 1 - 1e-9)])
    best = best_combinations([[entry.probability for entry in ranking] for ranking in rankings], top)
    return [([ranking[i] for ranking, i in zip(rankings, indices, strict=True)], log) for indices, log in best]


def _deconvolve_marker(all_alleles: bool, top: int, factors: Factors, blocks: list[Block]) -> _Marker:
    network, labels = factors.network, _labels(blocks[0].positions, all_alleles)
    genotypes: dict[str, list[GenotypeProbability]] = {}
    rankings, origins = [], []
    for block in blocks:
        logs = [factors.log_factor(block, time) for time in range(len(block.steps))]
        origins.append(Origins(factors, block, logs, labels))
        if people := [network.people[person] for person in block.people]:
            genotypes |= {name: _one_person(block, index, logs, labels) for index, name in enumerate(people)}
            rankings.append(_together(block, people, logs, labels, origins[-1].log_likelihood, top))
    joint = []
    for parts, log in _combined(rankings, top) if rankings else ():
        merged = {name: genotype for part in parts for name, genotype in part.genotypes.items()}
        joint.append(Ranked({name: merged[name] for name in network.people if name in merged}, log))
    traces = list(network.case.traces)

    def place(item: PeakOrigin | Absence) -> tuple:
        return allele_order(item.allele), traces.index(item.trace), item.replicate

    return _Marker(
        genotypes,
        joint,
        carried_by_anyone(blocks[0].marker, labels, origins, len(network.people)),
        sorted((peak for origin in origins for peak in origin.peaks), key=place),
        sorted((absence for origin in origins for absence in origin.absences()), key=place),
    )


def whole_profiles(markers: Mapping[str, Sequence[GenotypeProbability]], top: int) -> list[Ranked[Genotype]]:
    best = best_combinations([[entry.probability for entry in ranking] for ranking in markers.values()], top)
    return [
        Ranked({m: ranking[i].genotype for (m, ranking), i in zip(markers.items(), indices, strict=True)}, log)
        for indices, log in best
    ]


def _memory(fitted: Fitted) -> float:
    """The factors and the messages of one marker, and the chain that remembers one person's genes."""

    def remembered(block: Block) -> float:
        return block.cost.memory[Keep.NOTHING] * len(set(_labels(block.positions, fitted.separate))) ** 2

    blocks = fitted.factors.network.blocks
    largest = max(blocks, key=remembered)
    labels = _labels(largest.positions, fitted.separate)
    chains = [_genotype_chain(largest, person, labels)[0].memory for person in range(len(largest.people))]
    return max(block.cost.memory[Keep.EVERYTHING] + 8 * block.cost.windows for block in blocks) + max(chains, default=0)


def _warnings(fit: Fit, joint: Mapping[str, Sequence[Ranked]], top: int) -> list[str]:
    hypothesis, kinds, found = fit.hypothesis, kinds_of_unknown(fit.hypothesis), []
    alike: dict[tuple, list[str]] = {}
    for name, shares in zip(hypothesis.people, fit.values[:, share_columns(hypothesis)].T, strict=True):
        if name not in hypothesis.known and not shares.any():
            found.append(f"{hypothesis.name}: {name} has no share in any trace, so no peak tells of their genotypes.")
        elif name not in hypothesis.known:
            alike.setdefault((kinds[name], *shares.round(3)), []).append(name)
    found += [
        f"{hypothesis.name}: {', '.join(names)} have equal shares, so the peaks do not say which of them has which "
        "genotype. Read their joint genotypes, marker by marker, rather than one person's profile."
        for names in alike.values()
        if len(names) > 1
    ]
    if short := [marker for marker, ranking in joint.items() if len(ranking) < top and covered(ranking) < 1 - 1e-9]:
        found.append(
            f"{hypothesis.name}: fewer than {top} joint genotypes are listed at {', '.join(short)}, where too many are "
            "nearly equally probable to prove the order of more."
        )
    return found


def deconvolve(
    case: Case,
    hypothesis: Fit | Hypothesis | str | None = None,
    *,
    all_alleles: bool = False,
    top: int = 10,
    runner: Runner | None = None,
) -> Deconvolution:
    """At the fitted parameters, by default under the last of the first two hypotheses.

    Alleles with no peak are reported together as D, unless `all_alleles`. `top` is the length of the rankings of joint
    genotypes and of whole profiles.
    """
    if top < 1:
        raise InputError(f"top is {top}, which lists nothing. Give 1 or more.")
    runner = runner or Runner()
    fit = usable_fit(case, hypothesis or list(case.hypotheses)[:2][-1], runner)
    case = case_of(case, fit)
    fitted, unknowns = Fitted.of(case, fit, separate=all_alleles, everyone=True), fit.hypothesis.unknown_names
    work = partial(_deconvolve_marker, all_alleles, top)
    markers = by_marker(work, fitted, runner, what="deconvolution", passes=20, memory=_memory(fitted))
    people = {
        name: {marker: found.genotypes[name] for marker, found in markers.items() if name in found.genotypes}
        for name in fit.hypothesis.people
    }
    joint = {marker: found.joint for marker, found in markers.items() if found.genotypes}
    return Deconvolution(
        fit=fit,
        all_alleles=all_alleles,
        contributors={name: people[name] for name in unknowns},
        untyped={name: found for name, found in people.items() if found and name not in unknowns},
        joint=joint,
        profiles={name: whole_profiles(people[name], top) for name in unknowns},
        joint_profiles=[
            Ranked({marker: part.genotypes for marker, part in zip(joint, parts, strict=True)}, log)
            for parts, log in (_combined(list(joint.values()), top) if joint else ())
        ],
        alleles=[allele for found in markers.values() for allele in found.alleles],
        peaks=[peak for found in markers.values() for peak in found.peaks],
        absences=[absence for found in markers.values() for absence in found.absences],
        warnings=(*fit.warnings, *_warnings(fit, joint, top)),
    )
