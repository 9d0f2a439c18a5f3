"""A case file, or the same as a dict, made into a Case."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...case.case import Case
from ...case.markers import marker_order
from ...case.rules import checked
from ...case.spelling import folded, is_sex_linked
from ...errors import InputError, listed
from ..labfiles.contents import Sample
from ..limits import CASE_FILE_BYTES
from ..source import decode, read_bytes
from .checks import check_profiles, check_traces
from .data import CaseData
from .hypotheses import build_hypothesis
from .populations import own_population, with_populations
from .problems import Problems, Refusal
from .schema import REQUIRED, CaseFile
from .settings import Markers, build_settings, build_trace
from .short_names import ShortNames
from .validation import validate
from .yaml_text import as_text, load_yaml


@dataclass(frozen=True)
class Findings:
    """Every problem in a case file. `case` is None exactly where there are errors."""

    case: Case | None
    errors: tuple[str, ...]
    warnings: tuple[str, ...]


def read_case(path: str | os.PathLike[str]) -> Case:
    """The case in a YAML or JSON file. InputError lists what is wrong with it."""
    problems = Problems(str(path))
    if (case := _read(Path(path), problems)) is None:
        raise problems.refusal()
    return case


def parse_case(document: Mapping[str, Any], *, folder: Path | None = None) -> Case:
    """The case in a dict with the keys of a case file. Paths start from `folder`, or the working directory."""
    problems = Problems("the case")
    if (case := _build(as_text(document, problems), "case", CaseData(Path(folder or ""), problems))) is None:
        raise problems.refusal()
    return case


def parse_case_text(text: str, path: Path) -> Case:
    """The case that this text would be, if it were written to `path`."""
    problems = Problems(str(path))
    if (case := _build(load_yaml(text, problems), path.stem, CaseData(path.parent, problems))) is None:
        raise problems.refusal()
    return case


def check_case(path: str | os.PathLike[str]) -> Findings:
    problems = Problems(str(path))
    try:
        case = _read(Path(path), problems)
    except Refusal:
        case = None
    except InputError as error:
        case = None
        problems.errors.append(str(error))
    return Findings(case, tuple(problems.errors), tuple(dict.fromkeys(problems.warnings)))


def _read(path: Path, problems: Problems) -> Case | None:
    content = read_bytes(path, CASE_FILE_BYTES)
    if content.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: this is a workbook, not a case file. `dnamix init` writes a case file from it.")
    text, warnings = decode(content, path)
    problems.warn(*warnings)
    data = CaseData(path.parent, problems)
    data.sources[os.path.realpath(path)] = hashlib.sha256(content).hexdigest()
    return _build(load_yaml(text, problems), path.stem, data)


def _build(document: Any, name: str, data: CaseData) -> Case | None:
    problems = data.problems
    if not isinstance(document, dict):
        cure = "`dnamix init` writes one from laboratory files."
        raise InputError(f"{problems.label}: this is not a case file, with keys such as 'traces:'. {cure}")
    if (entry := validate(CaseFile, document, problems)) is None:
        return None
    if any(key not in CaseFile.model_fields for key in document):
        # The stray key may be any section that is missing, misspelt.
        problems.broken.update((key,) for key in CaseFile.model_fields if key not in document)
    for key in REQUIRED:
        if not getattr(entry, key) and problems.sound(key):
            problems.fail((key,), f"the case has no {key}. Add them; `dnamix init --example` writes an example.")
    case = _assemble(entry, entry.name or name, data)
    if problems.errors:
        return None
    return case.derived(warnings=tuple(dict.fromkeys(problems.warnings)), sources=data.sources)


def _analysed(
    entry: CaseFile, samples: Mapping[str, Mapping[str, Sample]], tabled: Mapping[str, Any], names: ShortNames
) -> list[str]:
    markers = set()
    for name, replicates in samples.items():
        excluded = {
            names.written(e.marker) for e in entry.traces[name].exclude if e.allele is None and folded(e.marker)
        }
        markers |= {marker for sample in replicates.values() for marker in sample.peaks or {}} - excluded
    return sorted(markers & tabled.keys(), key=marker_order)


def _assemble(entry: CaseFile, name: str, data: CaseData) -> Case:
    problems = data.problems
    own = own_population(entry, data)
    table = own.frequencies
    kit = data.kit(entry.kit)
    named = set(entry.typed)
    for hypothesis in entry.hypotheses.values():
        named.update(hypothesis.named_people())
    people = data.profiles(entry, named)
    samples, kits = {}, {}
    for trace, given in entry.traces.items():
        kits[trace] = data.kit(given.kit, ("traces", trace, "kit"))
        if kits[trace] or not given.kit:
            with problems.at("traces", trace):
                samples[trace] = data.replicates(trace, given, kits[trace] or kit)
    runs = [sample for found in samples.values() for sample in found.values()]
    names = ShortNames(table, [kit, *kits.values()], [*runs, *(people[p][0] for p in named & people.keys())])
    table, kit = names.table("The frequencies", table), names.kit(kit)
    kits = {trace: names.kit(kits[trace]) for trace in samples}
    samples = {
        t: {run: names.trace(f"Trace {t}", s, kits[t] or kit) for run, s in found.items()}
        for t, found in samples.items()
    }
    people = {p: names.person(f"Profile {p}", *found, quiet=p not in named) for p, found in people.items()}
    problems.warn(*names.warnings)
    frequencies = {marker: row for marker, row in table.items() if not is_sex_linked(marker)}
    known = {marker for trace in samples.values() for sample in trace.values() for marker in sample.peaks or {}}
    known.update(table, *(one.markers for one in (kit, *kits.values()) if one))
    used = [one or kit for one in kits.values()] or [kit]
    analysed, several = _analysed(entry, samples, frequencies, names), any(one != used[0] for one in used)
    markers, traces = Markers(analysed, known, used[0], problems, names.written, several), {}
    for trace, found in samples.items():
        given, own_kit = entry.traces[trace], kits[trace]
        lab = data.calibration(("traces", trace, "calibration"), given.calibration, own_kit or kit)
        traces[trace] = replace(build_trace(trace, given, found, own_kit or kit, markers), kit=own_kit, calibration=lab)
    lab = data.calibration(("model", "calibration"), entry.model.calibration if entry.model else None, kit or used[0])
    settings = replace(build_settings(entry.model, markers), calibration=lab)
    if lab or (traces and all(trace.calibration for trace in traces.values())):
        if entry.model and entry.model.drop_in:
            problems.warn("model.drop_in has no effect: the calibration has its own.")
        settings = replace(settings, drop_in_probability={}, drop_in_rate={})
    hypotheses = {label: build_hypothesis(label, given, problems) for label, given in entry.hypotheses.items()}
    profiles = {person: profile for person, (_, profile) in people.items()}
    draft = Case.draft(name, table, profiles, traces, hypotheses, settings, kit, entry.typed)
    case = checked(with_populations(draft, own, entry, data), problems)
    if problems.sound("frequencies", "kit", "traces"):
        check_traces(case, samples, problems)
        check_profiles(case, {person: sample for person, (sample, _) in people.items()}, problems)
    if isinstance(entry.profiles, dict) and problems.sound("hypotheses", "typed"):
        unused = [person for person in people if person not in named]
        if unused and any(settings.theta.values()):
            problems.warn(f"No hypothesis names {listed(unused)}. To count them for theta, list them under 'typed'.")
    return case
