"""The files of `compare`: every sample of the exports as a trace of one case, and the references."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...case import Case, InputError, Profile
from ...case.database import Database
from ...case.references import database_of
from ...errors import listed, shown
from ..database.reading import read_database
from ..labfiles.contents import LabFile
from .template import Template, chosen_samples, lab_files, reference

_UNUSED = ("profiles", "typed", "hypotheses", "populations")


def _named(chosen: Sequence[tuple[LabFile, str]]) -> tuple[dict[str, tuple[LabFile, str]], list[str]]:
    """Different samples of one name are told apart by their files. One that is in two files counts once."""
    distinct: dict[str, list[LabFile]] = {}
    warnings = []
    for file, name in sorted(chosen, key=lambda pair: (pair[1], str(pair[0].path))):
        files = distinct.setdefault(name, [])
        if any(other.samples[name].peaks == file.samples[name].peaks for other in files):
            warnings.append(f"The sample {shown(name)} is in several exports with the same peaks, and counts once.")
        else:
            files.append(file)
    pairs = [(file, name) for name, files in distinct.items() for file in files]
    labels = [name if len(distinct[name]) == 1 else f"{name} ({file.path.name})" for file, name in pairs]
    # Names that differ only in case would be one file of results on some disks.
    counts = Counter(label.casefold() for label in labels)
    labels = [f"{label} ({n})" if counts[label.casefold()] > 1 else label for n, label in enumerate(labels, 1)]
    if changed := [label for label, (_, name) in zip(labels, pairs, strict=True) if label != name]:
        warnings.append(f"Different samples have one name, and are separate traces: {listed(changed)}.")
    return dict(zip(labels, pairs, strict=True)), warnings


def read_traces(exports: Sequence[Path], template: Path, patterns: Sequence[str] = ()) -> tuple[Case, dict[str, str]]:
    """The template's case with a trace for each sample, and by name why a sample could not be one."""
    form, files = Template(template), lab_files(exports)
    own = form.trace()
    chosen, warnings = chosen_samples(files, patterns, measured=True)
    samples, said = _named(chosen)
    traces = {name: form.with_sample(own, reference(*sample))[own] for name, sample in samples.items()}
    if unused := [key for key in _UNUSED if form.document.get(key)]:
        warnings.append(f"{template.name}: not used, since compare makes its own: {listed(unused)}.")

    title = form.entry.name or min(file.path.stem for file in files)

    def case_of(names: Collection[str]) -> Case:
        blank: dict[str, Any] = {"profiles": {}, "typed": [], "populations": {}, "hypotheses": {"Hd": {"unknowns": 1}}}
        return form.case(name=title, traces={name: traces[name] for name in names}, **blank)

    refused = {}
    try:
        case = case_of(traces)
    except InputError:
        for name in traces:
            try:
                case_of([name])
            except InputError as error:
                refused[name] = str(error)
        if len(refused) == len(traces):
            # The fault is then most likely the template's, and is told once.
            raise InputError(next(iter(refused.values()))) from None
        case = case_of([name for name in traces if name not in refused])
        warnings.append(f"Left out, as they could not be read: {listed(refused)}.")
    sources = {**case.sources, **{str(file.path): file.sha256 for file in files}}
    return case.derived(warnings=(*warnings, *said, *case.warnings), sources=sources), refused


def read_references(paths: Sequence[str]) -> tuple[Database, dict[str, str]]:
    """Everybody in these files, and the SHA-256 of each."""
    profiles: dict[str, Profile] = {}
    databases, origins = {path: read_database(path) for path in sorted(set(paths))}, dict[str, str]()
    for path, database in databases.items():
        for index, name in enumerate(database.names):
            if profiles.setdefault(name, profile := database.profile(index)) != profile:
                raise InputError(f"{origins[name]} and {path} have different profiles of {shown(name)}. Rename one.")
            origins.setdefault(name, path)
    warnings = tuple(warning for database in databases.values() for warning in database.warnings)
    return replace(database_of(profiles), warnings=warnings), {p: found.sha256 for p, found in databases.items()}
