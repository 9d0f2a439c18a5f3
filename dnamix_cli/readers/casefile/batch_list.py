"""The cases of a batch: case files, or one case file over many samples and suspects."""

import hashlib
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from ...case import Case, InputError
from ...case.records import BatchList, Entry
from ..labfiles.contents import LabFile
from .reading import read_case
from .template import Template, chosen_samples, lab_files, reference


def _distinct(entries: Sequence[Entry]) -> list[Entry]:
    """Names that differ only in case are the same file on some disks. The suffix does not depend on the order."""
    counts = Counter(entry.name.casefold() for entry in entries)
    return [
        replace(entry, name=f"{entry.name}-{hashlib.sha256(os.fsencode(entry.origin)).hexdigest()[:8]}")
        if counts[entry.name.casefold()] > 1
        else entry
        for entry in entries
    ]


def case_files(paths: Sequence[Path]) -> BatchList:
    """A folder stands for its YAML files."""
    files: dict[str, Path] = {}
    warnings = []
    for path in paths:
        found = [path]
        if os.path.isdir(path):
            found = sorted(f for f in path.iterdir() if f.suffix.lower() in (".yaml", ".yml") and f.name[0] != ".")
            if not found:
                raise InputError(f"{path}: there is no .yaml file in this folder. Name the case files.")
        for file in found:
            if (real := os.path.realpath(file)) in files:
                warnings.append(f"{file} is given twice, and is run once.")
            files.setdefault(real, file)
    entries = [Entry(file.stem, partial(read_case, file), str(file), origin=real) for real, file in files.items()]
    return BatchList(_distinct(entries), warnings=warnings)


def crossed(
    template: Template,
    *,
    exports: Sequence[Path] = (),
    samples: Sequence[str] = (),
    trace: str | None = None,
    references: Sequence[Path] = (),
    suspects: Sequence[str] = (),
    person: str = "",
) -> BatchList:
    """Every chosen sample of `exports` as `trace`, with every chosen profile of `references` as `person`."""
    trace = template.trace(trace) if exports else ""
    inputs, warnings = dict(template.sources), []
    axes: list[Sequence[tuple[LabFile, str] | None]] = []
    for paths, patterns, measured in ((exports, samples, True), (references, suspects, False)):
        files = lab_files(paths)
        chosen, left_out = chosen_samples(files, patterns, measured=measured) if files else ([], [])
        inputs |= {str(file.path): file.sha256 for file in files}
        warnings += left_out
        axes.append(chosen or [None])

    def load(name: str, sample: tuple[LabFile, str] | None, suspect: tuple[LabFile, str] | None) -> Case:
        sections = {"traces": template.with_sample(trace, reference(*sample))} if sample else {}
        sections |= {"profiles": template.with_profile(person, reference(*suspect))} if suspect else {}
        return template.case(name=f"{template.name}: {name}", **sections)

    entries = []
    for sample, suspect in product(*axes):
        parts = [part for part in (sample, suspect) if part]
        name, origin = "--".join(n for _, n in parts), repr([(str(file.path), n) for file, n in parts])
        names = (sample[1] if sample else None), (suspect[1] if suspect else None)
        sources = (str(sample[0].path) if sample else None), (str(suspect[0].path) if suspect else None)
        entries.append(Entry(name, partial(load, name, sample, suspect), str(template.path), *names, origin, *sources))
    return BatchList(_distinct(entries), inputs, warnings)
