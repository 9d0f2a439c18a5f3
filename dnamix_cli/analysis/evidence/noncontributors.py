"""The LRs that other people would have had in the place of the person of interest."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter

import numpy as np

from ...case import RELATIONSHIPS, Case, Genotype, Hypothesis, InputError, Relation
from ...case.alleles import SILENT, allele_order
from ...case.families import typed_ties
from ...case.markers import LINKED_MARKERS
from ...errors import listed, suggestion
from ...execution.runner import Runner
from ...inference.fit import fit, require_usable
from ..cautions import Caution
from ..propositions import person_of_interest, with_profile
from .lr import LikelihoodRatio, chosen_pair, likelihood_ratio
from .refit import Refit, refit_all
from .substitution import TABLE_BYTES, is_bystander, log10_ratios, log_genotype_prior, log_likelihoods, untyped
from .tail import TIE, Scores, log10_mean, tail_bounds, tail_curve


@dataclass(frozen=True)
class NonContributors:
    observed: LikelihoodRatio
    person: str
    relation: Relation | None
    """How the people who were drawn are related to a typed person. None is unrelated."""
    refitted: bool
    log10_lrs: np.ndarray = field(compare=False)
    """In the order drawn. NaN where a refit gave no LR."""
    tail: tuple[float, float]
    """Bounds on P(LR >= the observed LR) among all such people, at the fixed parameters."""
    log10_mean_lr: float
    """Exact, among all such people, at the fixed parameters."""
    pinned: tuple[Hypothesis, Hypothesis]
    """The fixed parameters of the numerator and of the denominator."""
    markers: dict[str, Scores] = field(repr=False, compare=False)
    """The exact distribution of each marker's log10 LR at the fixed parameters."""
    warnings: tuple[str, ...]

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return self.observed.cautions

    def at_least(self, log10_lr: float) -> int:
        return int((self.log10_lrs >= log10_lr - TIE).sum())

    @property
    def counts(self) -> dict[str, int]:
        """Of the people drawn."""
        return {
            "drawn": len(self.log10_lrs),
            "zero": int((self.log10_lrs == -math.inf).sum()),
            "above_one": int((self.log10_lrs > 1e-6).sum()),
            "at_least_observed": self.at_least(self.observed.log10_lr),
        }

    @property
    def ranked(self) -> np.ndarray:
        """The log10 LRs that exist, rising."""
        return np.sort(self.log10_lrs[~np.isnan(self.log10_lrs)])

    def quantiles(self, levels: Mapping[str, float]) -> dict[str, float]:
        """Each is one of the log10 LRs, so that an LR of 0 stays one. Empty where there is no LR."""
        ranked = self.ranked
        places = {name: max(math.ceil(level * len(ranked)) - 1, 0) for name, level in levels.items()}
        return {name: float(ranked[place]) for name, place in places.items() if len(ranked)}

    def tail_curve(self, lowest: float) -> tuple[np.ndarray, np.ndarray]:
        """Values x from `lowest` up, and P(log10 LR >= x) among all such people, at the fixed parameters."""
        return tail_curve(list(self.markers.values()), lowest)


def _population(case: Case, person: str, relation: Relation | None, marker: str) -> dict[Genotype, float]:
    """The genotypes as a laboratory would type them: it sees no silent allele, and only the person's markers."""
    if marker not in case.profiles[person]:
        return {(): 1.0}
    typed = case if relation and relation.to == person else untyped(case, person)
    found: dict[Genotype, float] = {}
    drawn = Hypothesis("drawn", unknowns=1, related={"U1": relation} if relation else {})
    for pair, log_prior in log_genotype_prior(typed, marker, drawn).items():
        genes = sorted((allele for allele in pair if allele != SILENT), key=allele_order)
        genotype = (genes[0], genes[-1]) if genes else ()
        found[genotype] = found.get(genotype, 0.0) + math.exp(log_prior)
    return dict(sorted(found.items()))


def _marker_scores(
    case: Case, pinned: tuple[Hypothesis, Hypothesis], person: str, relation: Relation | None, marker: str
) -> tuple[list[Genotype], Scores, float]:
    """The genotypes, their scores, and the person's own."""
    population = _population(case, person, relation, marker)
    genotypes = [*population, case.profiles[person].get(marker, ())]
    scores = log10_ratios(*(log_likelihoods(case, hypothesis, person, marker, genotypes) for hypothesis in pinned))
    return genotypes[:-1], Scores(scores[:-1], np.array(list(population.values()))), float(scores[-1])


def _relation(case: Case, person: str, kind: str | None, to: str | None) -> Relation | None:
    if kind is None:
        if to is not None:
            raise InputError("--to names whose relatives to draw, so it needs --relative. Add that, or leave --to out.")
        return None
    if kind not in RELATIONSHIPS:
        raise InputError(f"there is no relationship '{kind}'. {suggestion(kind, RELATIONSHIPS)}")
    if to is not None and to not in case.typed_people:
        raise InputError(f"--to: '{to}' is not a typed person of {case.label}. {suggestion(to, case.typed_people)}")
    return Relation(to or person, RELATIONSHIPS[kind], kind)


def _refuse_kin(case: Case, hypothesis: Hypothesis, person: str) -> None:
    if kin := sorted({other for group in typed_ties(hypothesis) if person in group for other in group} - {person}):
        raise InputError(
            f"{case.label}: hypotheses.{hypothesis.name}.pedigree makes {person} a blood relative of {listed(kin)}, so "
            f"other people cannot take {person}'s place: their genotypes would not fit the family. For this check, "
            f"take {person}, or the typed relatives, out of the pedigree."
        )


def noncontributors(
    case: Case,
    hp: Hypothesis | str | None = None,
    hd: Hypothesis | str | None = None,
    *,
    count: int = 1000,
    person: str | None = None,
    relative: str | None = None,
    to: str | None = None,
    refit: bool = False,
    seed: int = 1,
    runner: Runner | None = None,
) -> NonContributors:
    """Draws `count` people, and gives each the LR that the case would have with that profile as `person`'s.

    They are unrelated, or each a `relative` of `to` (by default of the person). Each hypothesis keeps the estimates
    that it has in the observed LR, unless `refit`.
    """
    case, (hp, hd) = case.admit(*chosen_pair(case, hp, hd))
    runner = runner or Runner()
    person = person_of_interest(case, hp, hd, person)
    relation = _relation(case, person, relative, to)
    for hypothesis in (hp, hd):
        _refuse_kin(case, hypothesis, person)
    observed = likelihood_ratio(case, hp, hd, runner=runner)
    require_usable(observed.hd)
    numerator, warnings = observed.hp, list(observed.warnings)
    if numerator.impossible_markers and numerator.degrees_of_freedom:
        numerator = require_usable(fit(with_profile(case, person, {}), hp, runner=runner))
        warnings.append(f"{hp.name} has no estimates, so its fixed parameters were fitted with {person} as an unknown.")
    if relation and any(set(pair) <= set(case.markers) for pair in LINKED_MARKERS):
        warnings.append("The relatives were drawn with linked markers inherited independently, which is not exact.")
    pinned = numerator.pinned(case), observed.hd.pinned(case)
    work = partial(_marker_scores, case, pinned, person, relation)
    genotypes, scores, own = zip(*runner.map(work, case.markers, what="markers", memory=TABLE_BYTES), strict=True)
    # A stream for each marker makes a short run the beginning of a longer one.
    streams = np.random.default_rng(seed).spawn(len(scores))
    drawn = [s.choice(len(m.values), count, p=m.probabilities) for s, m in zip(streams, scores, strict=True)]
    if refit:
        tasks = []
        for row in zip(*drawn, strict=True):
            profile = {m: found[i] for m, found, i in zip(case.markers, genotypes, row, strict=True) if found[i]}
            unchanged = is_bystander(case, hd, person, [profile, case.profiles[person]])
            tasks.append(Refit(with_profile(case, person, profile), [hp], observed.hd if unchanged else hd))
        largest = max(hp, hd, key=lambda hypothesis: hypothesis.unknowns)
        results: list[float | str] = refit_all(tasks, largest, runner, attrgetter("log10_lr"))
        log10_lrs = np.array([math.nan if isinstance(result, str) else result for result in results])
        if failures := [result for result in results if isinstance(result, str)]:
            warnings.append(f"{len(failures)} of the {count} refits gave no LR. The first: {failures[0]}")
    else:
        log10_lrs, excluded = np.zeros(count), np.zeros(count, bool)
        for marker, indices in zip(scores, drawn, strict=True):
            values = marker.values[indices]
            excluded |= values == -math.inf
            log10_lrs += np.where(excluded, 0.0, values)
        log10_lrs[excluded] = -math.inf
    tail = tail_bounds(scores, own)
    by_marker = dict(zip(case.markers, scores, strict=True))
    return NonContributors(
        observed, person, relation, refit, log10_lrs, tail, log10_mean(scores), pinned, by_marker, tuple(warnings)
    )
