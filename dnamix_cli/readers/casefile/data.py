"""The data that a case file names or holds: frequencies, the kit, profiles and peaks."""

import hashlib
import os
import re
from collections.abc import Mapping
from pathlib import Path

from ...case.calibration import Calibration
from ...case.case import Genotype
from ...case.hypotheses import UNKNOWN_NAME as UNKNOWN_NAME
from ...case.kit import Kit
from ...case.populations import Population
from ...case.sequences import is_sequence
from ...case.spelling import as_genotype, by_standard_name, is_off_ladder, read_allele, read_alleles, read_marker
from ...errors import BadCell, shown
from ..labfiles.choices import measured_in, population_in, sample_in
from ..labfiles.contents import DEFAULT_POPULATION, LabFile, Sample
from ..labfiles.frequency_tables import as_population
from ..labfiles.labfile import read_lab_file
from ..labfiles.samples import Calls, build_sample, profile_of
from ..limits import CASE_FILE_BYTES
from ..source import read_bytes
from . import kits
from .calibrations import build_calibration
from .problems import Key, Problems
from .schema import CalibrationEntry, CaseFile, FrequencyFile, FrequencyTable, KitEntry, Peaks, SampleFile, TraceEntry
from .validation import S


class CaseData:
    """Reads each file once, and keeps its SHA-256."""

    def __init__(self, folder: Path, problems: Problems) -> None:
        self.folder = folder
        self.problems = problems
        self.sources: dict[str, str] = {}
        self._files: dict[Path, LabFile] = {}
        self._by_sequence = True
        """Until a table of frequencies shows that the case has only lengths."""

    def _path(self, name: str) -> Path:
        path = self.folder / os.path.expanduser(name.replace("\0", "?"))
        if not os.path.isdir(self.folder):
            # The folder of a case file that is still to be written.
            path = Path(os.path.normpath(path))
        # A case file written on Windows.
        return Path(str(path).replace("\\", "/")) if "\\" in name and not os.path.exists(path) else path

    def file(self, name: str | Path) -> LabFile:
        path = name if isinstance(name, Path) else self._path(name)
        if path not in self._files:
            file = read_lab_file(path)
            if file.has_sequences and self._by_sequence:
                file = read_lab_file(path, by_sequence=True)
            self._files[path] = file
            self.sources[os.path.realpath(path)] = file.sha256
            self.problems.warn(*file.warnings)
        return self._files[path]

    def _export(self, name: str, kit: Kit | None) -> LabFile:
        """A trace's file, held against its kit."""
        file = self.file(name)
        self.problems.warn(*kits.disagreement(kit, file))
        return file

    def population(self, key: Key, given: FrequencyTable | None) -> Population:
        """Its name is the one that its file gives it, if any."""
        found = self._population(key, given)
        self._by_sequence &= any(is_sequence(allele) for row in found.frequencies.values() for allele in row)
        return found

    def _population(self, key: Key, given: FrequencyTable | None) -> Population:
        with self.problems.at(*key):
            if isinstance(given, str | FrequencyFile):
                file = self.file(given if isinstance(given, str) else given.file)
                name, found = population_in(file, None if isinstance(given, str) else given.population)
                if people := found.counted_from:
                    self.problems.warn(f"The frequencies were counted from {people} profiles in {file.path.name}.")
                return Population(file.sheet if name == DEFAULT_POPULATION else name, found.frequencies, found.people)
            if given is not None:
                values = self._by_allele(key, given)
                if key[:2] not in self.problems.broken:
                    found = as_population(values)
                    return Population("", found.frequencies, found.people)
        return Population("", {})

    def _by_allele(self, key: Key, table: Peaks) -> dict[str, dict[str, float]]:
        values = {}
        spelling = by_standard_name({text: text for text in table}, read_marker)
        for marker, text in spelling.items():
            with self.problems.at(*key, text):
                values[marker] = by_standard_name(table[text], read_allele)
        return values

    def _yaml(self, section: type[S], name: str) -> S:
        data = read_bytes(path := self._path(name), CASE_FILE_BYTES)
        self.sources[os.path.realpath(path)] = hashlib.sha256(data).hexdigest()
        return kits.parse_yaml_file(section, data, path)

    def calibration(self, key: Key, given: str | CalibrationEntry | None, kit: Kit | None) -> Calibration | None:
        if given and self.problems.sound("kit") and key[:2] not in self.problems.broken:
            with self.problems.at(*key):
                read = self._yaml(CalibrationEntry, given) if isinstance(given, str) else given
                return build_calibration(read, kit)
        return None

    def kit(self, given: str | KitEntry | None, key: Key = ("kit",)) -> Kit | None:
        with self.problems.at(*key):
            if isinstance(given, str):
                is_path = re.search(r"[/\\]|\.[A-Za-z]{3,4}$", given)
                given = KitEntry.model_construct(**{"file" if is_path else "name": given})  # type: ignore[arg-type]
            if given is not None:
                return self._kit(given)
        return None

    def _kit(self, entry: KitEntry) -> Kit:
        if entry.markers is not None and entry.file is not None:
            raise BadCell("it has both 'file' and 'markers'. Remove one.")
        if entry.file is None:
            if entry.bins is not None or (entry.markers is None and entry.name is None):
                raise BadCell("it names no kit. Give its 'name', or a 'file' with the panels or the table of kits.")
            return kits.named_kit(entry.name) if entry.markers is None and entry.name else kits.inline_kit(entry)
        if entry.file.lower().endswith((".yaml", ".yml")) and entry.bins is None:
            kit = kits.inline_kit(self._yaml(KitEntry, entry.file))
            return kits.kit_in_file(LabFile(self._path(entry.file), "", kits={kit.name: kit}), entry.name)
        file = self.file(entry.file)
        if entry.bins is not None or kits.is_half_a_kit(file):
            return kits.genemapper_kit(file, self.file(entry.bins or kits.other_half(file)), entry.name)
        return kits.kit_in_file(file, entry.name)

    def profiles(self, entry: CaseFile, used: set[str]) -> dict[str, tuple[Sample, dict[str, Genotype]]]:
        """By person: the sample, and its profile."""
        found = {}
        if isinstance(entry.profiles, str):
            with self.problems.at("profiles"):
                return self._every_profile(self.file(entry.profiles), used)
            return {}
        for name, given in entry.profiles.items():
            with self.problems.at("profiles", name):
                _check_person(name)
                if isinstance(given, dict):
                    sample = self._inline_profile(name, given)
                else:
                    file = self.file(given if isinstance(given, str) else given.file)
                    sample = self._sample(file, None if isinstance(given, str) else given.sample, name)
                found[name] = sample, profile_of(sample)
        return found

    def _every_profile(self, file: LabFile, used: set[str]) -> dict[str, tuple[Sample, dict[str, Genotype]]]:
        if not file.samples:
            raise BadCell(f"{file.path} holds no profiles. `dnamix inspect` shows what it holds.")
        found = {}
        for name, sample in file.samples.items():
            try:
                _check_person(name)
                found[name] = sample, profile_of(sample)
            except BadCell:
                # A trace or a ladder in the same file is no fault until a hypothesis names it.
                if name in used:
                    raise
        return found

    @staticmethod
    def _sample(file: LabFile, sample: str | None, default: str) -> Sample:
        names_none = list(file.samples) == [file.path.stem]
        return sample_in(file, sample or (file.path.stem if names_none else default))

    def _inline_profile(self, name: str, given: Mapping[str, list[str]]) -> Sample:
        rows = []
        for marker, text in by_standard_name({text: text for text in given}, read_marker).items():
            with self.problems.at("profiles", name, text):
                cells = given[text]
                alleles = read_alleles(cells[0], marker) if len(cells) == 1 else tuple(map(read_allele, cells))
                if any(alleles) and not all(alleles):
                    raise BadCell("one allele is missing. Give both, or leave the marker out.")
                rows.append(Calls(0, marker, alleles))
        sample = build_sample(name, [row for row in rows if any(map(is_off_ladder, row.alleles))], has_heights=False)
        sample.profile = {
            row.marker: as_genotype(row.alleles)
            for row in rows
            if any(row.alleles) and not any(map(is_off_ladder, row.alleles))
        }
        return sample

    def replicates(self, name: str, entry: TraceEntry, kit: Kit | None) -> dict[str, Sample]:
        key = ("traces", name)
        if sum(form is not None for form in (entry.file, entry.peaks, entry.replicates)) != 1:
            raise BadCell("a trace needs exactly one of 'file', 'peaks' and 'replicates'. Give one.")
        if entry.file is None and entry.sample is not None:
            raise BadCell("'sample' chooses from a 'file', and there is none. Remove it.")
        found = {}
        if entry.peaks is not None:
            found[name] = self._inline_peaks((*key, "peaks"), name, entry.peaks)
        for label, given in (entry.replicates or {}).items():
            if isinstance(given, SampleFile):
                file = self._export(given.file, kit)
                found[label] = measured_in(file, given.sample or (label if len(file.peaks) > 1 else None))
            else:
                found[label] = self._inline_peaks((*key, "replicates", label), label, given)
        if entry.file is not None:
            file = self._export(entry.file, kit)
            samples = [measured_in(file, sample) for sample in ([None] if entry.sample is None else entry.sample)]
            _check_distinct(samples)
            found = {sample.name: sample for sample in samples}
        if not found:
            raise BadCell("the trace has no replicate. Name at least one sample.")
        _check_distinct(list(found.values()))
        return found

    def _inline_peaks(self, key: Key, name: str, given: Peaks) -> Sample:
        table = self._by_allele(key, given)
        return Sample(
            name,
            peaks={m: {a: height for a, height in row.items() if not is_off_ladder(a)} for m, row in table.items()},
            off_ladder=[(m, a, height) for m, row in table.items() for a, height in row.items() if is_off_ladder(a)],
        )


def _check_person(name: str) -> None:
    if UNKNOWN_NAME.fullmatch(name):
        raise BadCell(
            f"{name} is the name of an unknown. Call the profile something else: NAME: {{file: ..., sample: {name}}}."
        )


def _check_distinct(samples: list[Sample]) -> None:
    seen = set()
    for sample in samples:
        if id(sample) in seen:
            raise BadCell(f"the sample {shown(sample.name)} is given twice, and would count twice. Remove one.")
        seen.add(id(sample))
