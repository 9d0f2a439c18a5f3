"""A case file in which other samples and people are put. Each variant is read and checked like any case file."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from ...case import Case, InputError
from ...errors import listed, shown, suggestion
from ..labfiles.contents import LabFile
from ..labfiles.labfile import read_lab_file
from ..limits import CASE_FILE_BYTES
from ..source import decode, read_bytes
from .problems import Problems
from .reading import parse_case
from .schema import CaseFile
from .validation import validate
from .yaml_text import load_yaml

_EVIDENCE_KEYS = ("file", "sample", "peaks", "replicates")


def lab_files(paths: Iterable[str | Path]) -> list[LabFile]:
    """Each file once, under the absolute path by which the variants will ask for it."""
    return [read_lab_file(path) for path in dict.fromkeys(map(os.path.realpath, paths))]


def reference(file: LabFile, sample: str) -> dict[str, str]:
    """As a case file names a sample."""
    return {"file": str(file.path), "sample": sample}


def chosen_samples(
    files: Iterable[LabFile], patterns: Iterable[str], *, measured: bool
) -> tuple[list[tuple[LabFile, str]], list[str]]:
    """The samples that match a pattern, or else all but ladders and controls; and a warning about those left out."""
    patterns, chosen, warnings = list(patterns), [], []
    used: set[str] = set()
    names = []
    for file in files:
        found = list(file.peaks if measured else file.profiles or file.samples)
        if not found:
            what = "peak heights" if measured else "profiles"
            raise InputError(f"{file.path}: it holds no {what}. `dnamix inspect` shows what it holds.")
        names += found
        matches = {name: {p for p in patterns if p == name or fnmatchcase(name, p)} for name in found}
        used.update(*matches.values())
        kept = {name: None for name in found if (matches[name] if patterns else file.samples[name].kind == "sample")}
        chosen += [(file, name) for name in kept]
        if not patterns and (others := [name for name in file.samples if name not in kept]):
            what = "no heights" if measured else "no called genotypes"
            warnings.append(f"{file.path.name}: left out, as ladders, controls or with {what}: {listed(others)}.")
    for pattern in (pattern for pattern in patterns if pattern not in used):
        raise InputError(f"no sample matches {shown(pattern)}. {suggestion(pattern[:200], names[:2000])}")
    if not chosen:
        raise InputError(f"there are only ladders and controls: {listed(names)}. Name those that you want.")
    return chosen, warnings


class Template:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        problems, content = Problems(str(path)), read_bytes(self.path, CASE_FILE_BYTES)
        text, self.warnings = decode(content, self.path)
        self.document = load_yaml(text, problems)
        if not isinstance(self.document, dict):
            raise InputError(f"{path}: this is not a case file, with keys such as 'traces:'. `dnamix init` writes one.")
        entry = validate(CaseFile, self.document, problems)
        if entry is None or problems.errors:
            raise problems.refusal()
        self.entry, self.name = entry, entry.name or self.path.stem
        self.sources = {os.path.realpath(path): hashlib.sha256(content).hexdigest()}

    def trace(self, name: str | None = None) -> str:
        """The trace whose sample is to be replaced."""
        traces = self.entry.traces
        if not traces:
            raise InputError(f"{self.path}: it has no traces. Add one, such as `traces: {{stain: {{threshold: 50}}}}`.")
        if name is None and len(traces) > 1:
            raise InputError(f"{self.path}: it has several traces. Keep one, or name one as --trace: {listed(traces)}.")
        name = name or next(iter(traces))
        if name not in traces:
            raise InputError(f"{self.path}: there is no trace {shown(name)}. {suggestion(name, traces)}")
        if any(exclusion.allele is not None for exclusion in traces[name].exclude):
            raise InputError(
                f"{self.path}, traces.{name}.exclude: an excluded peak belongs to one sample, and would be excluded "
                "from all. Remove it, or give that sample a case file of its own."
            )
        return name

    def person(self, name: str | None, hp: str | None, hd: str | None) -> str:
        """The person whose profile is to be replaced: by default the one whom only the numerator has."""
        if name is not None:
            if name not in self._named():
                raise InputError(f"{self.path}: no hypothesis names {shown(name)}. {suggestion(name, self._named())}")
            return name
        hypotheses = self.entry.hypotheses
        for given in (given for given in (hp, hd) if given is not None and given not in hypotheses):
            raise InputError(f"{self.path}: there is no hypothesis {shown(given)}. {suggestion(given, hypotheses)}")
        defaults = list(hypotheses)[:2]
        hp = hp or next((other for other in defaults if other != hd), None)
        hd = hd or next((other for other in reversed(defaults) if other != hp), None)
        people = set(hypotheses[hp].known) - set(hypotheses[hd].known) if hp and hd else set()
        if len(people) != 1:
            raise InputError(f"{self.path}: it is not clear whose place the suspects take. Name that person as --as.")
        return people.pop()

    def _named(self) -> list[str]:
        people = list(self.entry.typed)
        for hypothesis in self.entry.hypotheses.values():
            people += hypothesis.named_people()
        return list(dict.fromkeys(people))

    def with_sample(self, trace: str, sample: Mapping[str, str]) -> dict[str, Any]:
        """The section `traces`."""
        traces = self.document["traces"]
        return traces | {trace: {k: v for k, v in traces[trace].items() if k not in _EVIDENCE_KEYS} | dict(sample)}

    def with_profile(self, person: str, sample: Mapping[str, str]) -> dict[str, Any]:
        """The section `profiles`."""
        profiles = self.document.get("profiles") or {}
        if isinstance(profiles, str):
            profiles = {name: {"file": profiles, "sample": name} for name in self._named()}
        return profiles | {person: dict(sample)}

    def case(self, **sections: Any) -> Case:
        """The case with these sections in place of its own."""
        try:
            case = parse_case(self.document | sections, folder=self.path.parent)
        except InputError as error:
            lines = (line.removeprefix("the case") for line in str(error).split("\n"))
            raise InputError("\n".join(f"{self.path}{line}" if line[:1] in ",:" else line for line in lines)) from None
        return replace(case, sources={**self.sources, **case.sources}, warnings=(*self.warnings, *case.warnings))
