"""The files of a validation study, made into mixtures of known origin."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...case import Hypothesis, InputError, Profile
from ...case.mixtures import Mixture, Truth
from ...errors import listed, shown, suggestion
from ..casefile.template import Template, lab_files, reference
from ..labfiles.contents import LabFile
from .truth import read_truth

_LEAST_IN_COMMON = 5
"""Markers at which two profiles must both be typed, before their agreement shows them to be one person."""


def _same_person(first: Profile, second: Profile) -> bool:
    common = first.keys() & second.keys()
    return first == second or (len(common) >= _LEAST_IN_COMMON and all(first[m] == second[m] for m in common))


class Study:
    """The template gives the frequencies, the kit, the model, and the thresholds of its one trace."""

    def __init__(
        self, exports: Sequence[Path], profiles: Path, truth: Path, template: Path, by: Sequence[str] = ()
    ) -> None:
        self._template = Template(template)
        self._trace = self._template.trace()
        (self._profiles,), files = lab_files([profiles]), lab_files(exports)
        if not self._profiles.profiles:
            raise InputError(f"{profiles}: it holds no called genotypes. `dnamix inspect` shows what it holds.")
        table = read_truth(truth, self._profiles.profiles, by)
        self.truths, self.warnings = table.rows, list(table.warnings)
        self.inputs = {**self._template.sources, os.path.realpath(truth): table.sha256}
        self.inputs |= {str(file.path): file.sha256 for file in (self._profiles, *files)}
        self._files: dict[str, list[LabFile]] = {}
        for file in files:
            for name in file.peaks:
                self._files.setdefault(name, []).append(file)
        named = {row.sample for row in self.truths}
        if unused := [
            name
            for name, (file, *_) in self._files.items()
            if name not in named and file.samples[name].kind == "sample"
        ]:
            self.warnings.append(f"Samples left out, for not being in {truth.name}: {listed(unused, 3)}.")
        if unused := [key for key in ("profiles", "typed", "hypotheses") if self._template.document.get(key)]:
            self.warnings.append(f"{template.name}: not used, since validate makes its own: {listed(unused)}.")

    def _export(self, sample: str) -> LabFile:
        if sample not in self._files:
            cure = suggestion(sample[:200], list(self._files)[:2000])
            raise InputError(f"no export has peak heights for the sample {shown(sample)}. {cure}")
        first, *others = self._files[sample]
        for other in (file for file in others if file.samples[sample].peaks != first.samples[sample].peaks):
            raise InputError(f"{first.path} and {other.path} have different samples {shown(sample)}. Rename one.")
        return first

    def _others(self, truth: Truth, count: int, seed: int) -> list[str]:
        """A shuffle that depends on the seed and on names alone, so that a larger count only adds people."""
        people = {
            name: p for name, p in self._profiles.profiles.items() if self._profiles.samples[name].kind == "sample"
        }
        donors = [self._profiles.profiles[donor] for donor in truth.donors]
        names = [name for name, p in people.items() if p and not any(_same_person(p, donor) for donor in donors)]
        if len(names) < count:
            raise InputError(
                f"{self._profiles.path}: it has {len(names)} people besides the donors, and {count} are asked for. "
                "Lower -n, or simulate the non-donors."
            )
        return sorted(names, key=lambda name: hashlib.sha256(repr((seed, truth.sample, name)).encode()).digest())[
            :count
        ]

    def mixture(self, truth: Truth, *, others: int = 0, seed: int = 1) -> Mixture:
        """With so many of the other profiles, drawn without replacement."""
        drawn = self._others(truth, others, seed) if others else []
        # The quotes keep a person called U1 from being taken for an unknown.
        people = {name: f"'{name}'" for name in (*truth.donors, *drawn)}
        case = self._template.case(
            name=truth.sample,
            traces=self._template.with_sample(self._trace, reference(self._export(truth.sample), truth.sample)),
            profiles={label: reference(self._profiles, name) for name, label in people.items()},
            typed=[],
            hypotheses={"checked": {"known": list(people.values())}},
        )
        profiles = {name: case.profiles[label] for name, label in people.items()}
        return Mixture(
            replace(case, profiles={}, hypotheses={"Hd": Hypothesis("Hd", unknowns=len(truth.donors))}),
            {name: profiles[name] for name in sorted(truth.donors)},
            {name: profiles[name] for name in drawn},
        )
