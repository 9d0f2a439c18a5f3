"""Single-source samples, each with its donor's profile."""

import re
from collections.abc import Sequence
from pathlib import Path

from ...case import InputError, Kit
from ...case.calibration import SingleSource
from ...case.naming import by_length, is_number, merged, naming
from ...case.spelling import is_sex_linked
from ...errors import BadCell, listed
from ..casefile.data import CaseData
from ..casefile.kits import disagreement
from ..casefile.problems import Problems
from ..casefile.schema import KitEntry
from ..casefile.settings import Markers
from ..casefile.short_names import ShortNames
from ..casefile.template import chosen_samples, lab_files
from ..labfiles.contents import LabFile
from ..labfiles.labfile import read_lab_file
from ..labfiles.sample_warnings import namesake_warnings, peak_warnings
from ..labfiles.samples import profile_of


def _plain(name: str) -> str:
    """03 is 3."""
    return name.lstrip("0") or "0" if name.isdigit() else name


def _donor_pattern(text: str) -> re.Pattern[str]:
    try:
        pattern = re.compile(text)
    except re.error as error:
        raise InputError(
            f"--donor {text!r} is not a regular expression ({error}). Try one like '-([0-9]+)d'."
        ) from None
    if pattern.groups > 1:
        raise InputError(f"--donor {text!r} has {pattern.groups} groups. Put brackets round the donor's name alone.")
    return pattern


def _donor(sample: str, pattern: re.Pattern[str] | None, people: dict[str, list[str]]) -> str | None:
    """Without a pattern: the profile of the sample's own name, or else the only one that there is."""
    if pattern is None and len(people) == 1:
        return next(iter(people.values()))[0]
    match = pattern.search(sample) if pattern else None
    name = sample if pattern is None else (match and match[pattern.groups]) or ""
    found = people.get(_plain(name), [])
    return name if name in found else found[0] if len(found) == 1 else None


def _with_one_name_each(sample: SingleSource) -> SingleSource:
    """Sequences are named as the peaks name them, or by their length where either side has no more."""
    peaks, profile = dict(sample.peaks), dict(sample.profile)
    for marker in peaks.keys() & profile.keys():
        name_of = by_length if all(map(is_number, profile[marker])) else naming(sorted(peaks[marker]))
        peaks[marker], profile[marker] = merged(peaks[marker], name_of), tuple(map(name_of, profile[marker]))
    return SingleSource(sample.name, peaks, profile, sample.donor)


class SingleSources:
    """`kit` is a name or a file, and `kit_name` picks one of a file's kits."""

    def __init__(
        self,
        exports: Sequence[Path],
        profiles: Path,
        *,
        kit: str,
        kit_name: str | None,
        donor: str | None,
        threshold: float | dict[str, float],
    ) -> None:
        problems = Problems("")
        data, files, references = CaseData(Path(), problems), lab_files(exports), read_lab_file(profiles)
        entry = KitEntry.model_construct(file=kit, name=kit_name) if kit_name else kit
        found = data.kit(entry)
        if found is None:
            raise InputError(f"--{problems.refusal()}")
        self.kit: Kit = found
        self.warnings = [warning for file in (*files, references) for warning in file.warnings]
        self.warnings += [warning for file in files for warning in disagreement(found, file)]
        self.sources = {str(file.path.resolve()): file.sha256 for file in (*files, references)} | data.sources
        self._names = ShortNames((), [found], references.samples.values())
        self.samples = self._samples(files, references, _donor_pattern(donor) if donor else None)
        self.warnings += dict.fromkeys(self._names.warnings)
        typed = {marker for sample in self.samples for marker in sample.peaks.keys() & sample.profile.keys()}
        markers = [marker for marker in self.kit.markers if marker in typed and not is_sex_linked(marker)]
        if foreign := sorted(marker for marker in typed - set(markers) if not is_sex_linked(marker)):
            raise InputError(
                f"--kit: {self.kit.name} has no {listed(foreign)}. Name the kit that the samples were typed with."
            )
        self.threshold = Markers(markers, set(self.kit.markers), self.kit, problems, self._names.written).resolve(
            ("threshold",), threshold, markers
        )
        if problems.errors:
            raise InputError(f"--{problems.refusal()}")
        if missing := [marker for marker in markers if marker not in self.threshold]:
            raise InputError(f"--threshold gives none for {listed(missing)}. Add them, or a default such as 50.")
        self.threshold = {marker: self.threshold[marker] for marker in markers}
        read = [
            self._names.trace("", sample, self.kit)
            for file in files
            for sample in file.samples.values()
            if sample.kind == "sample"
        ]
        self.warnings += [
            *peak_warnings("The samples", read, self.threshold, most=3),
            *namesake_warnings("The samples", read),
        ]

    def _samples(
        self, files: list[LabFile], references: LabFile, pattern: re.Pattern[str] | None
    ) -> list[SingleSource]:
        chosen, warnings = chosen_samples(files, (), measured=True)
        people: dict[str, list[str]] = {}
        for name in references.samples:
            people.setdefault(_plain(name), []).append(name)
        samples, strangers = [], []
        for file, name in chosen:
            if (donor := _donor(name, pattern, people)) is None:
                strangers.append(name)
                continue
            try:
                given = references.samples[donor]
                _, profile = self._names.person("The profiles", given, profile_of(given), quiet=False)
            except BadCell as error:
                raise InputError(f"{references.path}: {error}") from None
            peaks = self._names.trace("The samples", file.samples[name], self.kit).peaks or {}
            samples.append(_with_one_name_each(SingleSource(name, peaks, profile, donor)))
        if not samples:
            raise InputError(
                f"no sample's donor is in {references.path}. The samples are {listed(strangers, 2)}; the profiles are "
                f"{listed(references.samples, 5)}. Give --donor a pattern whose group is the donor's name."
            )
        distinct = list(dict.fromkeys(samples))
        warnings += [f"Left out, since no profile is their donor's: {listed(strangers, 4)}."] * bool(strangers)
        warnings += [f"Taken once, though in several files: {len(samples) - len(distinct)} samples."] * (
            distinct != samples
        )
        self.warnings += warnings
        return distinct
