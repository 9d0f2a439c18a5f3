"""All the work on one trace of a case: its number of contributors, its screen, and its refits.

The result is plain data that depends on no other trace, so that it can be stored and used again.
"""

import math
from dataclasses import asdict, dataclass
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ...case import Case, Hypothesis, NoResultError
from ...case.alleles import POOL
from ...case.database import UNTYPED, Database
from ...execution.runner import Runner
from ...inference.fit import Fit, case_warnings, fit, require_usable
from ...model.genetics.positions import positions
from ..cautions import Caution
from ..evidence.contributors import contributors
from ..evidence.database_search import (
    candidate_refit,
    contributing_unknowns,
    database_cautions,
    database_warnings,
    unused_name,
)
from ..evidence.integrated import Integration, integrated_from
from ..evidence.lr import LikelihoodRatio
from ..evidence.refit import refit_all
from ..evidence.substitution import log10_ratios, log_likelihoods
from ..propositions import as_known

UNKNOWNS = "Hd"
BUT_FOR_ONE = 4.0
"""A person whose log10 screen reaches this without its worst marker is refitted too: a typing error can look so."""


@dataclass(frozen=True)
class Task:
    case: Case
    """With one trace, and nobody typed."""
    references: Database
    contributors: int | None
    """Where the user states it."""
    most: int
    refit_above: float
    method: str = "maximum"
    integration: Integration | None = None
    """For a method that needs it."""


def _fitted(task: Task, runner: Runner) -> tuple[Fit, dict[str, float], list[str]]:
    """With the BIC of each number that was tried, and the warnings about the choice."""
    if task.contributors:
        return require_usable(fit(task.case, Hypothesis(UNKNOWNS, unknowns=task.contributors), runner=runner)), {}, []
    one = Hypothesis(UNKNOWNS, unknowns=1)
    found = contributors(task.case.stating(one), vary="none", at_most=task.most, thorough=False, runner=runner)
    general = case_warnings(task.case)
    said = [
        warning.replace("with --max.", "with --max-contributors.")
        for warning in found.warnings
        if warning not in general
    ]
    return found.best_by("bic").fit, {str(model.contributors): model.bic for model in found.models}, said


def _likelihoods(fitted: Fit, references: Database, marker: str) -> tuple[dict[str, Any], np.ndarray]:
    """Of one marker, given that a person of some genotype is no contributor, or is U1, U2, ...

    First for every genotype, with POOL for any allele that the model does not name. Then [place, reference].
    """
    case = fitted.case
    person, pinned = unused_name(case, fitted.hypothesis, "candidate"), fitted.pinned(case)
    named = positions(case, marker, pooled=case.settings.unseen_alleles == "pooled").alleles
    alleles = list(dict.fromkeys((*named, POOL)))
    every = list(combinations_with_replacement(alleles, 2))
    codes = references.codes.get(marker, np.full(len(references), UNTYPED))
    # The code UNTYPED is -1, so it picks the empty genotype at the end, which costs a pass of its own.
    genotypes = [*every, *references.genotypes.get(marker, ()), *[()] * (UNTYPED in codes)]
    places = [pinned, *(as_known(pinned, unknown, person) for unknown in pinned.unknown_names)]
    logs = np.array([log_likelihoods(case, place, person, marker, genotypes) for place in places])
    return {"alleles": alleles, "log_likelihoods": logs[:, : len(every)].tolist()}, logs[:, len(every) :][:, codes]


def _digest(method: str, settings: Integration | None, ratio: LikelihoodRatio) -> tuple[dict[str, Any], list[Caution]]:
    """The trace's own cautions are known already. One that concerns the person needs an LR that excludes."""
    (person,), (estimates,) = ratio.hp.hypothesis.known, ratio.hp.parameters.values()
    cautions = [caution for caution in ratio.cautions if caution.code == "discordant-marker"]
    value, error = ratio.log10_lr, None
    try:
        if settings and (found := integrated_from(ratio, settings, Runner())):
            lower = found.reported_log10_lr, found.reported_error
            value, error = (found.log10_lr, found.error) if method == "integrated" else lower
    except NoResultError as failure:
        message = f"The maximum-likelihood LR of {person} stands in for the {method} one, and may be higher: {failure}"
        cautions.append(Caution("other-method", message))
    figures = {"log10_lr": ratio.log10_lr, "reported_log10_lr": value, "reported_log10_lr_error": error}
    return figures | {"refitted": True, "share": estimates.phi[person]}, cautions


def _chosen(by_marker: np.ndarray, refit_above: float) -> list[int]:
    """Those to refit. `by_marker` is [marker, unknown, reference]."""
    level, ordered = math.log10(refit_above), np.sort(by_marker, axis=0)
    reaches = by_marker.sum(axis=0) >= level
    but_for_one = ordered[1:].sum(axis=0) >= max(level, BUT_FOR_ONE)
    return np.flatnonzero((reaches | but_for_one).any(axis=0)).tolist()


def examine_trace(task: Task, runner: Runner) -> dict[str, Any]:
    case, (trace,) = task.case, task.case.traces.values()
    references = task.references.named_like(case)
    warnings = database_warnings(case, references)
    typed = sum(references.codes[marker] != UNTYPED for marker in case.markers if marker in references.codes)
    matches = {
        name: {"log10_lr": 0.0, "refitted": False, "screen_log10_lr": 0.0, "markers": count}
        for name, count in zip(references.names, np.asarray(typed).tolist(), strict=True)
    }
    seen = [(m, a) for m in case.markers for run in trace.observed(m).values() for a in run if not trace.excludes(m, a)]
    summary: dict[str, Any] = {"stated": bool(task.contributors), "peaks": len(seen), "markers": len(case.markers)}
    result = {"summary": summary, "matches": matches, "genotypes": {}, "warnings": warnings, "cautions": []}
    if not seen:
        summary |= {"contributors": 0, "stated": False}
        warnings.append("There is no peak, so it was not fitted, and every LR is 1.")
        return result

    fitted, bic, said = _fitted(task, runner)
    (estimates,), unknowns = fitted.parameters.values(), fitted.hypothesis.unknown_names
    summary |= {"contributors": len(unknowns), "bic": bic, "shares": estimates.phi, "mu": estimates.mu}
    warnings += [*fitted.own_warnings, *said]
    tables = {marker: _likelihoods(fitted, references, marker) for marker in case.markers}
    places = [1 + unknowns.index(name) for name in contributing_unknowns(fitted) or unknowns]
    by_marker = np.array([log10_ratios(logs[places], logs[0]) for _, logs in tables.values()])
    for name, score in zip(references.names, by_marker.sum(axis=0).max(axis=0).tolist(), strict=True):
        matches[name] |= {"log10_lr": score, "screen_log10_lr": score}

    cautions = list(database_cautions(fitted.case, fitted, references, runner))
    chosen = sorted(_chosen(by_marker, task.refit_above), key=references.names.__getitem__)
    refits = [candidate_refit(fitted.case, fitted, references, index, None) for index in chosen]
    digest = partial(_digest, task.method, task.integration)
    for index, found in zip(chosen, refit_all(refits, fitted.hypothesis, runner, digest), strict=True):
        if isinstance(found, str):
            warnings.append(f"{references.names[index]} keeps the screen's LR, because the refit failed: {found}")
        else:
            matches[references.names[index]] |= found[0]
            cautions += found[1]
    return result | {
        "genotypes": {marker: table for marker, (table, _) in tables.items()},
        "warnings": list(dict.fromkeys(warnings)),
        "cautions": list(map(asdict, dict.fromkeys(cautions))),
    }
