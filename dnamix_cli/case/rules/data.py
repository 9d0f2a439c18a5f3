"""Frequencies, the kit, profiles and traces: each on its own, and then whether they fit together."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...errors import BadCell, listed, shown, suggestion
from ..alleles import POOL, length
from ..hypotheses import UNKNOWN_NAME
from ..kit import Kit, KitMarker
from ..markers import marker_order
from ..problems import Key, Problems
from ..spelling import (
    RENAMED_POOL,
    as_genotype,
    folded,
    is_off_ladder,
    is_sex_linked,
    read_allele,
    read_alleles,
    read_marker,
)
from ..traces import Exclusion, Replicate, Trace
from .markers import Markers
from .values import FREQUENCY, HEIGHT, LEVEL, SIZE, Bounds, instance, named, numbers, several

if TYPE_CHECKING:
    from ..case import Case


def _table(key: Key, given: Any, bounds: Bounds, problems: Problems) -> dict[str, dict[str, float]]:
    """Numbers by marker and allele."""
    return {
        marker: numbers((*key, marker), named((*key, marker), row, problems, read_allele), bounds, problems)
        for marker, row in named(key, given, problems, read_marker).items()
    }


def standard_frequencies(given: Any, problems: Problems, key: Key = ("frequencies",)) -> dict[str, dict[str, float]]:
    """Published tables list Y markers beside the others, but the model gives everybody two genes at a marker."""
    table = _table(key, given, FREQUENCY, problems)
    rows = {marker: {a: q for a, q in row.items() if q > 0} for marker, row in table.items()}
    return {marker: row for marker, row in rows.items() if row and not is_sex_linked(marker)}


def standard_kit(given: Any, problems: Problems, key: Key = ("kit",)) -> Kit | None:
    if given is None:
        return None
    with problems.at(*key):
        markers = {}
        for marker, facts in named(key, instance(given, Kit).markers, problems, read_marker).items():
            sizes = named((*key, marker), instance(facts, KitMarker).sizes, problems, read_allele)
            markers[marker] = replace(facts, dye=folded(facts.dye), largest=SIZE(facts.largest), sizes=sizes)
        return replace(given, markers=markers)
    return None


def _alleles(given: Any, marker: str) -> tuple[str, ...]:
    cells = list(map(str, several(given)))
    alleles = read_alleles(cells[0], marker) if len(cells) == 1 else tuple(map(read_allele, cells))
    if any(alleles) and not all(alleles):
        raise BadCell("one allele is missing. Give both, or leave the marker out.")
    if len(alleles) > 3:
        raise BadCell("there are more than three alleles, so it is not one person's genotype. Correct it.")
    return alleles


def standard_profiles(given: Any, problems: Problems) -> dict[str, dict[str, tuple[str, ...]]]:
    profiles: dict[str, dict[str, tuple[str, ...]]] = {}
    for name, profile in named(("profiles",), given, problems).items():
        if UNKNOWN_NAME.fullmatch(name):
            problems.fail(("profiles", name), f"{name} is the name of an unknown. Call the profile something else.")
        profiles[name] = {}
        for marker, genotype in named(("profiles", name), profile, problems, read_marker).items():
            with problems.at("profiles", name, marker):
                alleles = _alleles(genotype, marker)
                if any(map(is_off_ladder, alleles)):
                    problems.warn(f"Profile {name} has an off-ladder call, and is taken as not typed: {marker}.")
                elif any(alleles):
                    profiles[name][marker] = as_genotype(alleles)
    return profiles


def _replicates(name: str, given: Any, problems: Problems) -> tuple[Replicate, ...]:
    found: dict[str, Replicate] = {}
    for replicate in several(given):
        if (label := str(instance(replicate, Replicate).name)) in found:
            raise BadCell(f"two replicates are called {shown(label)}. Rename one, or remove it.")
        table = _table(("traces", name, "replicates", label), replicate.peaks, HEIGHT, problems)
        if uncalled := [f"{m} {a} ({z:g})" for m, row in table.items() for a, z in row.items() if is_off_ladder(a)]:
            problems.warn(f"Trace {name}: off-ladder peaks left out: {listed(uncalled)}.")
            table = {m: {a: z for a, z in row.items() if not is_off_ladder(a)} for m, row in table.items()}
        found[label] = Replicate(label, table)
    if not found:
        raise BadCell("the trace has no replicate. Name at least one sample.")
    return tuple(found.values())


def _exclusions(key: Key, exclusions: Any, markers: Markers) -> tuple[Exclusion, ...]:
    found: dict[tuple[str, str | None], Exclusion] = {}
    for index, given in enumerate(several(exclusions)):
        with markers.problems.at(*key, "exclude", index):
            marker = read_marker(str(instance(given, Exclusion).marker))
            allele = None if given.allele is None else read_allele(str(given.allele))
            if marker not in markers.known and markers.settled and not is_sex_linked(marker):
                cure = suggestion(marker[:100], sorted(markers.known))
                raise BadCell(f"the case has no marker {shown(given.marker)}. {cure}")
            if allele == "":
                raise BadCell(f"{shown(given.allele)} is not an allele. To exclude the whole marker, remove the key.")
            if (marker, allele) in found:
                raise BadCell(f"{marker} {allele or 'as a whole'} is excluded twice. Remove one.")
            found[marker, allele] = Exclusion(marker, allele, given.reason)
    return tuple(found.values())


def _with_threshold(trace: Trace, kit: Kit | None, markers: Markers) -> Trace:
    problems, key = markers.problems, ("traces", trace.name)
    typed = {marker: None for replicate in trace.replicates for marker in replicate.peaks}
    every = typed | dict.fromkeys(markers.analysed)
    threshold = markers.within(kit, typed).standard((*key, "threshold"), trace.threshold, LEVEL, every)
    needed = [marker for marker in markers.analysed if marker in typed and not trace.excludes(marker)]
    if (missing := [m for m in needed if m not in threshold]) and markers.settled and key not in problems.broken:
        problems.fail((*key, "threshold"), f"there is none for {listed(missing)}. Add them, or a 'default'.")
    highest = max((threshold[marker] for marker in needed if marker in threshold), default=0)
    with problems.at(*key, "saturation"):
        if trace.saturation is not None and LEVEL(trace.saturation) <= highest:
            raise BadCell(f"it is not above the threshold of {highest:g}. Raise it, or remove it.")
    replicates = (replace(r, peaks={m: row for m, row in r.peaks.items() if m in threshold}) for r in trace.replicates)
    return replace(trace, replicates=tuple(replicates), threshold=threshold)


def standard_traces(case: "Case", problems: Problems) -> dict[str, Trace]:
    """Each under the name that the case gives it. The case's frequencies and kit are in standard form already."""
    given, traces = named(("traces",), case.traces, problems), {}
    for name, trace in given.items():
        with problems.at("traces", name):
            replicates = _replicates(name, instance(trace, Trace).replicates, problems)
            kit = standard_kit(trace.kit, problems, ("traces", name, "kit"))
            traces[name] = replace(trace, name=name, replicates=replicates, exclusions=(), kit=kit)
    markers = Markers.of(case, traces, problems)
    for name, trace in traces.items():
        traces[name] = replace(trace, exclusions=_exclusions(("traces", name), given[name].exclusions, markers))
    if problems.sound("frequencies", "kit", "traces"):
        _warn_of_left_out(case, traces, problems)
    markers = Markers.of(case, traces, problems)
    return {name: _with_threshold(trace, case.kit_of(trace), markers) for name, trace in traces.items()}


def _typed(traces: Iterable[Trace]) -> set[str]:
    return {marker for trace in traces for replicate in trace.replicates for marker in replicate.peaks}


def _warn_of_left_out(case: "Case", traces: Mapping[str, Trace], problems: Problems) -> None:
    left_out = sorted(_typed(traces.values()) - case.frequencies.keys(), key=marker_order)
    if plain := [marker for marker in left_out if not is_sex_linked(marker)]:
        problems.warn(f"Left out, for having no frequencies: {listed(plain, 30)}.")
    if linked := [marker for marker in left_out if is_sex_linked(marker)]:
        problems.warn(f"Left out, for lying on the X or Y chromosome alone: {listed(linked, 30)}.")
    for name, trace in traces.items():
        for marker in (e.marker for e in trace.exclusions if e.allele is None and e.marker not in _typed([trace])):
            problems.warn(f"Trace {name}: {marker} is excluded, but was not typed.")


def _check_alleles(case: "Case", key: Key, marker: str, alleles: Iterable[str], problems: Problems) -> None:
    """A stray word would pass for a rare allele, and give a large and wrong LR."""
    table = case.frequencies[marker]
    numbered = sum(length(allele) is not None for allele in table)
    for allele in alleles:
        if allele in table:
            continue
        is_number = length(allele) is not None and allele != "0"
        if allele == RENAMED_POOL or (numbered > len(table) / 2 and not is_number) or (is_number and not numbered):
            name = shown(POOL if allele == RENAMED_POOL else allele)
            cure = "Correct it, leave the marker out, or add the allele to the frequencies."
            problems.error(
                key, f"{name} at {marker} is not named like that marker's alleles ({listed(table, 3)}). {cure}"
            )


def check_traces(case: "Case", problems: Problems) -> None:
    markers = case.markers
    if renamed := [marker for marker in markers if RENAMED_POOL in case.frequencies[marker]]:
        problems.warn(f"The allele D of {listed(renamed)} is written {RENAMED_POOL}: D stands for the unseen alleles.")
    seen: dict[object, str] = {}
    for name, trace in case.traces.items():
        observed = {marker: found for marker in markers if (found := trace.observed(marker))}
        if not observed:
            problems.error(
                ("traces", name),
                "it has no marker that can be analysed: each is excluded, or lacks frequencies. "
                f"The frequencies are for {listed(case.frequencies, 5)}. Check that the files belong together.",
            )
            continue
        for marker, replicates in observed.items():
            alleles = {a: None for peaks in replicates.values() for a in peaks if not trace.excludes(marker, a)}
            _check_alleles(case, ("traces", name), marker, alleles, problems)
        if not any(peaks for replicates in observed.values() for peaks in replicates.values()):
            problems.warn(f"Trace {name} has no peak at or above the threshold.")
        for replicate in trace.replicates:
            label = name if len(trace.replicates) == 1 else f"{name} ({replicate.name})"
            own = [m for m in markers if not trace.kit or m in trace.kit.markers]
            if missing := [m for m in own if m not in replicate.peaks and not trace.excludes(m)]:
                problems.warn(f"Trace {label} was not typed at {listed(missing)}.")
            if any(replicate.peaks.values()) and seen.setdefault(replicate.peaks, label) != label:
                problems.warn(f"Traces {seen[replicate.peaks]} and {label} have the same peaks, which count twice.")
        for marker, allele in ((e.marker, e.allele) for e in trace.exclusions if e.allele is not None):
            rows = [replicate.peaks[marker] for replicate in trace.replicates if marker in replicate.peaks]
            if not any(row.get(allele, 0) >= trace.threshold[marker] for row in rows):
                problems.warn(
                    f"Trace {name}: the exclusion of {marker} {allele} matches no peak at or above the threshold."
                )


def check_profiles(case: "Case", people: Iterable[str], problems: Problems) -> None:
    markers, profiles = case.markers, {name: case.profiles[name] for name in people if name in case.profiles}
    expected = {marker for profile in profiles.values() for marker in profile if marker in case.frequencies}
    excluded = {e.marker for trace in case.traces.values() for e in trace.exclusions if e.allele is None}
    if untyped := sorted(expected - _typed(case.traces.values()) - excluded, key=marker_order):
        problems.warn(f"Left out, for being typed in no trace: {listed(untyped, 30)}.")
    seen: dict[object, str] = {}
    for name, profile in profiles.items():
        typed = {marker: profile[marker] for marker in markers if marker in profile}
        for marker, genotype in typed.items():
            _check_alleles(case, ("profiles", name), marker, dict.fromkeys(genotype), problems)
        if (missing := [marker for marker in markers if marker not in typed]) and problems.sound("profiles"):
            problems.warn(
                f"Profile {name} is not typed at {listed(missing, 30)}, and counts as an unknown person there."
            )
        if triple := [marker for marker, genotype in typed.items() if len(genotype) == 3]:
            problems.warn(f"Profile {name} has three alleles at {listed(triple)}.")
        if len(typed) >= 5 and (twin := seen.setdefault(tuple(typed.items()), name)) != name:
            problems.warn(f"Profiles {twin} and {name} are the same at every marker, and count as two people.")
