"""A database ranked against the traces: everybody at the estimates of one hypothesis, then the best few refitted."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...case import Case, Genotype, Hypothesis, InputError
from ...case.database import UNTYPED, Database
from ...case.families import as_pedigree, forbidding
from ...execution.runner import Runner
from ...inference.fit import Fit, case_warnings, fit, require_usable
from ...model.genetics.positions import positions
from ...model.parameters import share_columns
from ..cautions import Caution, cautions_of
from ..propositions import as_known, distinct_unknowns, with_profile
from .lr import LikelihoodRatio
from .refit import Refit, refit_all
from .substitution import TABLE_BYTES, is_bystander, log10_ratios, log_likelihoods, new_alleles

IDENTIFYING = 10
"""A profile that equals a typed person's at this many markers, or under the same name, is taken to be that person's."""


@dataclass(frozen=True)
class Candidate:
    name: str
    ranking_log10_lr: float
    """At the estimates of the hypothesis that was searched, in both the numerator and the denominator."""
    unknown: str
    """In whose place the candidate scored that."""
    markers: int
    """How many of the analysed markers the candidate is typed at."""
    refit: LikelihoodRatio | None = None

    @property
    def log10_lr(self) -> float:
        return self.refit.log10_lr if self.refit else self.ranking_log10_lr


@dataclass(frozen=True)
class Search:
    fit: Fit
    """The hypothesis, and the parameters at which the ranking was made."""
    candidates: tuple[Candidate, ...]
    """Best first."""
    searched: int
    above_one: int
    """How many of all the profiles have a ranking LR above 1."""
    warnings: tuple[str, ...]
    cautions: tuple[Caution, ...] = ()


def unused_name(case: Case, hypothesis: Hypothesis, name: str) -> str:
    while name in case.profiles or name in (
        *hypothesis.untyped,
        *hypothesis.unknown_names,
        f"U{hypothesis.unknowns + 1}",
    ):
        name += " (database)"
    return name


def _marker_scores(
    case: Case, pinned: Hypothesis, person: str, unknowns: Sequence[str], task: tuple[str, Sequence[Genotype]]
) -> np.ndarray:
    """[unknown, genotype]"""
    below = log_likelihoods(case, pinned, person, *task)
    above = [log_likelihoods(case, as_known(pinned, unknown, person), person, *task) for unknown in unknowns]
    return log10_ratios(np.array(above), below)


def contributing_unknowns(fitted: Fit) -> list[str]:
    """In the place of an unknown who has no share, everybody would score alike."""
    hypothesis, present = fitted.hypothesis, fitted.values[:, share_columns(fitted.hypothesis)].max(axis=0) > 1e-9
    return [name for name in hypothesis.unknown_names if present[hypothesis.people.index(name)]]


def score_database(
    case: Case, fitted: Fit, database: Database, unknowns: Sequence[str], *, runner: Runner | None = None
) -> np.ndarray:
    """[unknown, profile]: the log10 LR at the estimates of `fitted`, for each profile as one more typed person."""
    person = unused_name(case, fitted.hypothesis, "candidate")
    # The code UNTYPED is -1, so it picks the empty genotype at the end.
    tasks = [(marker, (*database.genotypes.get(marker, ()), ())) for marker in case.markers]
    work = partial(_marker_scores, case, fitted.pinned(case), person, unknowns)
    tables = (runner or Runner()).map(work, tasks, what="scoring markers", memory=TABLE_BYTES)
    scores = np.zeros((len(unknowns), len(database)))
    for marker, table in zip(case.markers, tables, strict=True):
        scores += table[:, database.codes[marker]] if marker in database.codes else table[:, [UNTYPED]]
    return scores


def _typed_already(case: Case, database: Database) -> dict[int, str]:
    """The profiles that are of the case's typed people, whose genes must not go into the urn twice."""
    found: dict[int, str] = {}
    for person in case.typed_people:
        profile, same = case.profiles[person], np.ones(len(database), bool)
        for marker in case.markers:
            if marker in database.codes:
                genotypes = (*database.genotypes[marker], ())
                same &= np.array([genotype == profile.get(marker, ()) for genotype in genotypes])[
                    database.codes[marker]
                ]
            elif marker in profile:
                same[:] = False
        identifying = sum(marker in profile for marker in case.markers) >= IDENTIFYING
        for index in np.flatnonzero(same).tolist():
            if database.names[index] == person or (identifying and index not in found):
                found[index] = person
    return found


def _score_typed(case: Case, fitted: Fit, person: str, unknowns: Sequence[str]) -> np.ndarray:
    work = partial(_marker_scores, case, fitted.pinned(case), person, unknowns)
    return np.sum([work((marker, [case.profiles[person].get(marker, ())]))[:, 0] for marker in case.markers], axis=0)


def _best(scores: np.ndarray, names: Sequence[str], among: np.ndarray, count: int | None) -> list[int]:
    """Ties go by name, so that the order of the file's rows does not matter."""
    if count is not None and count < len(among):
        among = among[scores[among] >= np.partition(scores[among], -count)[-count]]
    return sorted(among.tolist(), key=lambda index: (-scores[index], names[index]))[:count]


def database_warnings(case: Case, database: Database) -> list[str]:
    warnings, shared = list(database.warnings), [marker for marker in case.markers if database.genotypes.get(marker)]
    if not shared:
        raise InputError(
            f"the database is typed at none of the markers of {case.label} ({', '.join(case.markers[:5])}). "
            "Check that the files belong together."
        )
    if missing := [marker for marker in case.markers if marker not in shared]:
        warnings.append(f"The database is not typed at {', '.join(missing)}: a candidate counts as an unknown there.")
    if unused := sorted(set(database.genotypes) - set(case.markers)):
        warnings.append(f"Markers of the database that the case does not analyse: {', '.join(unused)}.")
    rare = np.zeros(len(database), bool)
    for marker in shared:
        where = positions(case, marker, pooled=case.settings.unseen_alleles == "pooled")
        odd = [bool(new_alleles(where, genotype)) for genotype in database.genotypes[marker]]
        rare |= np.array([*odd, False])[database.codes[marker]]
    if rare.any():
        warnings.append(
            f"Profiles with an allele that the frequency table lacks: {rare.sum()}. In such a candidate's own LR it "
            "gets the rare frequency."
        )
    return warnings


def database_cautions(case: Case, fitted: Fit, database: Database, runner: Runner) -> tuple[Caution, ...]:
    """The database's commonest genotypes stand in for it, as one more typed person whose names are checked."""
    typical = {
        marker: database.genotypes[marker][np.bincount(typed).argmax()]
        for marker, codes in database.codes.items()
        if marker in case.markers and len(typed := codes[codes != UNTYPED])
    }
    name = unused_name(case, fitted.hypothesis, "the database")
    return cautions_of(with_profile(case, name, typical), [fitted], runner)


def candidate_refit(case: Case, fitted: Fit, database: Database, index: int, typed: str | None) -> Refit:
    hypothesis, profile = fitted.hypothesis, database.profile(index)
    person = typed or unused_name(case, hypothesis, database.names[index])
    numerators = [as_known(hypothesis, unknown, person) for unknown in distinct_unknowns(case, hypothesis)]
    profiles = case.profiles if typed else {**case.profiles, person: profile}
    numerators = [h for h in numerators if not any(forbidding(h, profiles, marker) for marker in case.markers)]
    if typed:
        return Refit(case, numerators, fitted)
    unchanged = is_bystander(case, hypothesis, person, [profile])
    return Refit(with_profile(case, person, profile), numerators, fitted if unchanged else hypothesis)


def search(
    case: Case,
    database: Database,
    hypothesis: Hypothesis | str | None = None,
    *,
    top: int | None = 100,
    refit: int = 5,
    runner: Runner | None = None,
) -> Search:
    """The `top` candidates (None: all) for any of the unknowns of `hypothesis`, by default the case's second.

    The best `refit` of them get the LR of `likelihood_ratio`, with both hypotheses maximised for that candidate.
    """
    runner = runner or Runner()
    case, (hypothesis,) = case.admit(hypothesis or list(case.hypotheses)[:2][-1])
    if not hypothesis.unknowns:
        raise InputError(f"{case.label}: '{hypothesis.name}' has no unknown to search for. Choose another with -H.")
    database = database.named_like(case)
    warnings = database_warnings(case, database)
    fitted = require_usable(fit(case, hypothesis, runner=runner))
    unknowns = contributing_unknowns(fitted) or list(hypothesis.unknown_names)
    if absent := [name for name in hypothesis.unknown_names if name not in contributing_unknowns(fitted)]:
        warnings.append(f"No candidate can be told from another as {', '.join(absent)}, whose share is 0.")
    if family := [name for name in unknowns if name in as_pedigree(hypothesis, name).in_pedigree]:
        warnings.append(
            f"As {', '.join(family)}, a candidate takes that place in the family, and gets an LR of 0 if its typed "
            "people forbid the candidate's genotypes. Otherwise the LR leaves out what the profiles say about kinship."
        )
    scores = score_database(case, fitted, database, unknowns, runner=runner)
    typed, eligible = _typed_already(case, database), np.ones(len(database), bool)
    for person in sorted(set(typed.values())):
        rows = [index for index, name in typed.items() if name == person]
        listed = ", ".join(sorted(database.names[index] for index in rows))
        if person in hypothesis.known:
            eligible[rows] = False
            warnings.append(f"Left out, for having the profile of the known contributor {person}: {listed}.")
        else:
            scores[:, rows] = _score_typed(case, fitted, person, unknowns)[:, None]
            warnings.append(f"Taken to be the case's typed person {person}, for having that profile: {listed}.")
    best = scores.max(axis=0)
    order = _best(best, database.names, np.flatnonzero(eligible), None if top is None else max(top, refit))
    typed_at = sum((database.codes[m][order] != UNTYPED for m in case.markers if m in database.codes), np.zeros(1, int))
    places = scores[:, order].round(9).argmax(axis=0)
    candidates = [
        Candidate(database.names[index], float(best[index]), unknowns[place], int(count))
        for index, place, count in zip(order, places, typed_at, strict=False)
    ]
    tasks = [candidate_refit(case, fitted, database, index, typed.get(index)) for index in order[:refit]]
    ranks = [rank for rank, task in enumerate(tasks) if task.numerators]
    for rank, result in zip(ranks, refit_all([tasks[rank] for rank in ranks], hypothesis, runner, copy), strict=True):
        if isinstance(result, str):
            warnings.append(f"{candidates[rank].name} keeps the ranking LR, because the refit failed: {result}")
        else:
            candidates[rank] = replace(candidates[rank], refit=result)
    candidates.sort(key=lambda candidate: -candidate.log10_lr)
    above_one = int((best[eligible] > 1e-9).sum())
    said, cautions = (
        (*case_warnings(case), *warnings, *fitted.own_warnings),
        database_cautions(case, fitted, database, runner),
    )
    return Search(fitted, tuple(candidates[:top]), int(eligible.sum()), above_one, said, cautions)
