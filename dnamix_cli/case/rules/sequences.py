"""Alleles named by their sequence: each gets one name in the whole case, or its length where a part has no more."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ...errors import listed
from ..naming import by_length, is_number, merged, naming
from ..populations import Frequencies
from ..problems import Problems
from ..sequences import is_sequence
from ..spelling import as_genotype
from ..traces import Trace

if TYPE_CHECKING:
    from ..case import Case


def _parts(case: "Case", marker: str, people: Iterable[str]) -> dict[str, Collection[str]]:
    """The alleles that each part of the case names, the table first."""
    parts: dict[str, Collection[str]] = {"the frequency table": case.frequencies[marker]}
    for name, trace in sorted(case.traces.items()):
        for run in sorted(trace.replicates, key=lambda run: run.name):
            parts[f"trace {name}" + f" ({run.name})" * (len(trace.replicates) > 1)] = run.peaks.get(marker, {})
    return parts | {f"profile {name}": case.profiles.get(name, {}).get(marker, ()) for name in sorted(people)}


def case_naming(case: "Case", marker: str) -> Callable[[str], str]:
    """Gives an allele from elsewhere, such as a database or another table, the name that the case has for it."""
    if all(map(is_number, case.frequencies[marker])):
        return by_length
    return naming(allele for part in _parts(case, marker, case.profiles).values() for allele in sorted(part))


def named_like(case: "Case", table: Frequencies) -> dict[str, dict[str, float]]:
    """Another table of frequencies under the case's names."""
    wanted = {m for m, row in table.items() if m in case.frequencies and any(map(is_sequence, row))}
    return {m: merged(row, case_naming(case, m)) if m in wanted else dict(row) for m, row in table.items()}


def _lengths_only(parts: Mapping[str, Collection[str]]) -> str | None:
    """The part for whose sake the marker is analysed by length, if every sequence states one."""
    table, *_ = parts.values()
    if any(map(is_number, table)) and any(map(is_sequence, table)):
        return None
    if any(is_sequence(allele) and by_length(allele) == allele for part in parts.values() for allele in part):
        return None
    return next((name for name, part in parts.items() if part and all(map(is_number, part))), None)


def _renamed(case: "Case", names: Mapping[str, Callable[[str], str]]) -> "Case":
    def table(rows: Frequencies) -> Frequencies:
        return {marker: merged(row, names[marker]) if marker in names else row for marker, row in rows.items()}

    def trace(given: Trace) -> Trace:
        exclusions = (
            replace(e, allele=names[e.marker](e.allele)) if e.allele and e.marker in names else e
            for e in given.exclusions
        )
        return replace(
            given,
            replicates=tuple(replace(run, peaks=table(run.peaks)) for run in given.replicates),
            exclusions=tuple({(e.marker, e.allele): e for e in exclusions}.values()),
        )

    return case.derived(
        frequencies=table(case.frequencies),
        populations={name: replace(p, frequencies=table(p.frequencies)) for name, p in case.populations.items()},
        traces={name: trace(given) for name, given in case.traces.items()},
        profiles={
            person: {m: as_genotype(map(names[m], genes)) if m in names else genes for m, genes in profile.items()}
            for person, profile in case.profiles.items()
        },
    )


def with_one_name_each(case: "Case", problems: Problems) -> "Case":
    names: dict[str, Callable[[str], str]] = {}
    reduced: dict[str, list[str]] = {}
    respelt: dict[str, str] = {}
    people, analysed = case.typed_people, set(case.markers)
    for marker in sorted(case.frequencies):
        parts = _parts(case, marker, people)
        others = (allele for profile in case.profiles.values() for allele in profile.get(marker, ()))
        used = sorted({allele for part in parts.values() for allele in part if is_sequence(allele)})
        if not used and not any(map(is_sequence, others)):
            continue
        cause = _lengths_only(parts)
        name_of = names[marker] = by_length if cause else case_naming(case, marker)
        changed = [allele for allele in used if name_of(allele).replace(" ", "") != allele.replace(" ", "")]
        if changed and marker in analysed and cause:
            reduced.setdefault(cause, []).append(marker)
        elif changed and marker in analysed:
            respelt[marker] = f"{changed[0]} is read as {name_of(changed[0])}"
    for cause, markers in reduced.items():
        problems.warn(
            f"The alleles of {listed(markers, 30)} are analysed by their length, as {cause} gives no sequences there. "
            "The reads and the frequencies of sequences of one length were added up."
        )
    for example in list(respelt.values())[:1]:
        problems.warn(f"Sequences that are written in several ways were matched at {listed(respelt, 30)}: {example}.")
    return _renamed(case, names) if names else case
