"""The traces of a case as a batch, and their results put together."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations
from numbers import Integral, Real
from typing import Any

from ...case import Case, InputError, Profile
from ...case.database import Database
from ...case.laboratory import Laboratory
from ...case.problems import Problems
from ...case.references import database_of
from ...case.rules.data import standard_profiles
from ...errors import listed, shown, suggestion
from ...execution.batch import Job, Outcome, Progress, Store, run_batch, workers_for
from ...execution.workers import Workers
from ...inference.fit import case_warnings
from ..cautions import Caution
from ..report import integration_for
from .common_donor import Table, common_donor
from .one_trace import Task, examine_trace
from .results import MOST_CONTRIBUTORS, REFIT_ABOVE, CaseComparison, Link, Match, TraceSummary

MOST_STATED = 30


def _references(case: Case, given: Database | Mapping[str, Profile] | None) -> Database:
    if isinstance(given, Database):
        return given
    problems = Problems(case.label)
    profiles = case.profiles if given is None else standard_profiles(given, problems)
    if problems.errors:
        raise problems.refusal()
    if not profiles:
        raise InputError(f"{case.label}: there is no reference to compare. Give some profiles.")
    return replace(database_of(profiles), warnings=tuple(problems.warnings))


def _number(number: Any) -> int:
    if isinstance(number, bool) or not isinstance(number, Integral) or not 1 <= int(number) <= MOST_STATED:
        raise InputError(f"{shown(number)} is not a number of contributors. Give one from 1 to {MOST_STATED}.")
    return int(number)


def stated_numbers(case: Case, given: int | Mapping[str, int] | None) -> dict[str, int]:
    numbers = dict(given) if isinstance(given, Mapping) else {} if given is None else dict.fromkeys(case.traces, given)
    for name in (name for name in numbers if name not in case.traces):
        raise InputError(f"--contributors: there is no trace {shown(name)}. {suggestion(str(name)[:200], case.traces)}")
    return {name: _number(number) for name, number in numbers.items()}


def _alone(case: Case, trace: str) -> Case:
    settings, traces = replace(case.settings, shared=()), {trace: case.traces[trace]}
    nobody: dict[str, Any] = {"profiles": {}, "typed": (), "hypotheses": {}, "populations": {}}
    return case.derived(name=trace, traces=traces, settings=settings, warnings=(), sources={}, **nobody)


def _summary(outcome: Outcome) -> TraceSummary:
    if outcome.failure:
        return TraceSummary(outcome.name, error=outcome.failure.message)
    found = outcome.result
    # A stored key or infinity is text.
    bic = {int(number): float(value) for number, value in found["summary"].get("bic", {}).items()}
    said = {"warnings": tuple(found["warnings"]), "cautions": tuple(Caution(**item) for item in found["cautions"])}
    return TraceSummary(outcome.name, **found["summary"] | said | {"bic": bic})


def _matches(outcome: Outcome, persons: list[str]) -> Iterator[Match]:
    for person in persons:
        if outcome.failure:
            yield Match(outcome.name, person, math.nan, False, math.nan, 0)
            continue
        found = outcome.result["matches"][person]
        yield Match(outcome.name, person, **found | {key: float(found[key]) for key in found if key.endswith("_lr")})


def _links(case: Case, result: CaseComparison, progress: Progress | None) -> Iterator[Link]:
    tables = {
        outcome.name: {marker: Table.of(table) for marker, table in outcome.result["genotypes"].items()}
        for outcome in result.outcomes
        if not outcome.failure
    }
    people = {name: {match.person for match in result.supported if match.trace == name} for name in result.traces}
    pairs = list(combinations(result.traces, 2))
    for done, (one, other) in enumerate(pairs):
        if progress:
            progress("common donors", done, len(pairs))
        if one not in tables or other not in tables:
            yield Link((one, other), math.nan, 0)
            continue
        link = common_donor(case, {one: tables[one], other: tables[other]})
        yield replace(link, persons=tuple(sorted(people[one] & people[other])))


def _warnings(traces: Mapping[str, TraceSummary]) -> Iterator[str]:
    """One that several traces have in common is given once."""
    having: dict[str, list[str]] = {}
    for name, trace in traces.items():
        for warning in trace.warnings:
            having.setdefault(warning, []).append(name)
    for warning, names in having.items():
        yield warning if len(names) == len(traces) > 1 else f"{listed(names, 3)}: {warning}"


def compare(
    case: Case,
    references: Database | Mapping[str, Profile] | None = None,
    *,
    contributors: int | Mapping[str, int] | None = None,
    max_contributors: int = MOST_CONTRIBUTORS,
    refit_above: float = REFIT_ABOVE,
    laboratory: Laboratory | None = None,
    seed: int = 1,
    workers: Workers | None = None,
    store: Store | None = None,
    progress: Progress | None = None,
) -> CaseComparison:
    """Every reference (by default the case's profiles) against each of the case's traces, and those against each other.

    Each trace is fitted on its own with unknowns alone: as many as `contributors` says, for all or by trace, or else as
    BIC prefers. The case's hypotheses and typed people are not used. A reference whose LR at that fit reaches
    `refit_above` gets the LR of `likelihood_ratio`, and the one that `laboratory` reports. A trace with no result has
    an `error`, and stops no other. `workers` is from `workers_for`, and by default one process.
    """
    if isinstance(refit_above, bool) or not isinstance(refit_above, Real) or not 0 < refit_above < math.inf:
        raise InputError(f"{shown(refit_above)} is not an LR above which to refit. Give a number above 0.")
    database, stated = _references(case, references), stated_numbers(case, contributors)
    most, laboratory = _number(max_contributors), laboratory or Laboratory()
    method = laboratory.reports, None if laboratory.reports == "maximum" else integration_for(laboratory, seed)
    unweighed = f"The laboratory's relatives ({', '.join(laboratory.relatives)}) are weighed only by `dnamix report`."
    names, persons = sorted(case.traces), sorted(database.names)

    def task(name: str) -> Task:
        return Task(_alone(case, name), database, stated.get(name), most, float(refit_above), *method)

    def size(name: str) -> int:
        return sum(len(run) for marker in case.markers for run in case.traces[name].observed(marker).values())

    # The largest go first, so that the workers finish together.
    jobs = [Job(name, partial(task, name)) for name in sorted(names, key=size, reverse=True)]
    done = run_batch(examine_trace, jobs, workers or workers_for(1), store=store, progress=progress)
    outcomes = tuple(sorted(done, key=lambda outcome: outcome.name))
    traces = {outcome.name: _summary(outcome) for outcome in outcomes}
    result = CaseComparison(
        traces=traces,
        persons=tuple(persons),
        matches=tuple(match for outcome in outcomes for match in _matches(outcome, persons)),
        links=(),
        refit_above=float(refit_above),
        theta=any(map(case.settings.theta_at, case.markers)),
        warnings=tuple(
            dict.fromkeys((*case_warnings(case), *_warnings(traces), *[unweighed] * bool(laboratory.relatives)))
        ),
        cautions=tuple(replace(c, message=f"{name}: {c.message}") for name in names for c in traces[name].cautions),
        outcomes=outcomes,
        laboratory=laboratory,
    )
    return replace(result, links=tuple(_links(case, result, progress)))
