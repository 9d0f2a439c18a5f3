"""Settles each choice of a new case: from an option, from the files, or by a question."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from ..analysis.first_guesses import least_contributors, likely_kits
from ..case import Case, InputError
from ..output.new_case import Draft
from ..readers import kits
from ..readers.case_data import UNKNOWN_NAME
from ..readers.case_settings import read_thresholds
from ..readers.casefile import parse_case
from ..readers.cells import BadCell, is_sex_linked, listed, shown
from ..readers.choices import population_in
from ..readers.contents import LabFile, Population
from ..readers.frequency_tables import counted_populations
from ..readers.labfile import read_lab_file
from .prompts import ask, ask_file, ask_profiles, choose, match, on_terminal

DEFAULT_THRESHOLD = "50"


@dataclass
class Interview:
    out: Path
    files: Sequence[Path]
    evidence: Path | None
    profiles: Sequence[Path]
    frequencies: Path | None
    samples: Sequence[str]
    suspect: str | None
    known: Sequence[str]
    population: str | None
    kit: str | None
    thresholds: Sequence[str]
    contributors: int | None
    preset: str
    decisions: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)
    kit_files: list[LabFile] = field(default_factory=list)

    @property
    def folder(self) -> Path:
        return Path(os.path.realpath(self.out.parent))

    def draft(self) -> Draft:
        try:
            return self._draft()
        except BadCell as error:
            raise InputError(str(error)) from None

    def _draft(self) -> Draft:
        kits.preset(self.preset)
        self._sort_files()
        if self.evidence:
            evidence = read_lab_file(self.evidence)
        else:
            evidence = ask_file("The export with the trace's peaks", "--evidence", "peak heights", lambda f: f.peaks)
        samples = self._samples(evidence)
        profiles, suspect = self._people(evidence, samples)
        frequencies, population = self._frequencies()
        typed = {marker for name in samples for marker in evidence.samples[name].peaks or ()}
        markers = [marker for marker in population.frequencies if marker in typed and not is_sex_linked(marker)]
        kit = self._kit(evidence, markers)
        trace: dict[str, Any] = {"file": self._path(evidence), "sample": samples if samples[1:] else samples[0]}
        trace["threshold"] = self._threshold()
        model = self._model(population, markers, sized=bool(kit))
        known = [name for name in profiles if name != suspect]
        document = {"frequencies": frequencies, "kit": kit, "profiles": profiles, "traces": {"stain": trace}}
        trial = parse_case(document | {"model": model, "hypotheses": {"H": {"unknowns": 1}}}, folder=self.folder)
        hypotheses = self._hypotheses(trial, known, suspect)
        return Draft(self.out.stem, frequencies, kit, profiles, trace, model, hypotheses, self.notes)

    def _path(self, file: LabFile) -> str:
        """Relative where the two have a folder in common, so that they can be moved together."""
        path = Path(os.path.realpath(file.path.parent), file.path.name)
        related = path.parts[:2] == self.folder.parts[:2]
        text = Path(os.path.relpath(path, self.folder) if related else path).as_posix()
        return f"./{text}" if text.startswith("~") else text

    def _sort_files(self) -> None:
        for path in self.files:
            file = read_lab_file(path)
            if file.kits:
                self.kit_files.append(file)
            elif file.populations:
                if self.frequencies:
                    raise InputError(f"{self.frequencies} and {path} are both frequency tables. Name one.")
                self.frequencies = path
            elif file.peaks and not self.evidence:
                self.evidence = path
            elif file.peaks and not file.profiles:
                raise InputError(f"{self.evidence} and {path} both hold peaks. Name the references' as --profiles.")
            else:
                self.profiles = [*self.profiles, path]

    def _samples(self, evidence: LabFile) -> list[str]:
        measured = list(evidence.peaks)
        if not measured:
            raise InputError(f"{evidence.path}: it holds no peak heights. Export the table with its Height columns.")
        offered = [name for name in measured if evidence.samples[name].kind == "sample"]
        if not offered and not self.samples:
            raise InputError(f"{evidence.path}: it has only ladders and controls. To use one, name it with --sample.")
        chosen = [name if name in measured else match(name, offered, "sample", part=True) for name in self.samples]
        question = f"Which sample of {evidence.path.name} is the trace?"
        chosen = chosen or choose(question, offered, "--sample", several=True)
        self.decisions.append(("replicates" if chosen[1:] else "sample", ", ".join(chosen)))
        return chosen

    def _people(self, evidence: LabFile, samples: list[str]) -> tuple[dict[str, Any], str | None]:
        """The entries of `profiles`, and which of them is the suspect."""
        files = list(map(read_lab_file, self.profiles)) or [evidence] * bool(evidence.profiles) or ask_profiles()
        if not files and (self.suspect or self.known):
            raise InputError("--suspect and --known choose from a file of profiles. Name one with --profiles.")
        homes: dict[str, list[LabFile]] = {}
        for file in files:
            if not file.samples:
                raise InputError(f"{file.path}: it holds no profiles. `dnamix inspect` shows what it holds.")
            for name, sample in file.samples.items():
                asked_for = name == self.suspect or name in self.known
                is_trace = file.sha256 == evidence.sha256 and name in samples
                if (sample.kind == "sample" or asked_for) and not is_trace:
                    homes.setdefault(name, []).append(file)
        known = [match(name, list(homes), "profile") for name in self.known]
        suspect = match(self.suspect, list(homes), "profile") if self.suspect else None
        if suspect is None and (others := [name for name in homes if name not in known]):
            suspect = choose("Whose presence is in question?", others, "--suspect")[0]
            others.remove(suspect)
            known = known or choose("Who is in the trace either way?", others, "--known", several=True, optional=True)
        if suspect in known:
            raise InputError(f"{shown(suspect)} is both --suspect and --known. Give the name once.")
        entries = {}
        for name in [suspect, *known] if suspect else known:
            if len({file.sha256 for file in homes[name]}) > 1:
                paths = listed(str(file.path) for file in homes[name])
                raise InputError(f"the profile {shown(name)} is in several files: {paths}. Name only one of them.")
            entries[_person(name)] = {"file": self._path(homes[name][0]), "sample": name}
        return entries, suspect and _person(suspect)

    def _frequencies(self) -> tuple[Any, Population]:
        if self.frequencies:
            file = read_lab_file(self.frequencies)
        elif self.profiles[1:] and not on_terminal():
            raise InputError(
                f"The table of allele frequencies is missing: {listed(map(str, self.profiles))} hold genotypes. "
                "Name a table among the files, or name the genotypes to be counted as --frequencies."
            )
        else:
            file = ask_file("The table of allele frequencies", "--frequencies", "frequencies", _populations)
        names = _populations(file)
        name = self.population
        if name is None and names:
            name = choose(f"Which population of {file.path.name}?", names, "--population")[0]
        name, population = population_in(file, name)
        self.decisions.append(("frequencies", file.path.name + f", {name}" * (len(names) > 1)))
        return {"file": self._path(file), "population": name} if names[1:] else self._path(file), population

    def _kit(self, evidence: LabFile, needed: list[str]) -> Any:
        if self.kit and os.path.isfile(self.kit):
            self.kit_files, self.kit = [read_lab_file(self.kit), *self.kit_files], None
        entry: dict[str, str] = dict(zip(("file", "bins"), map(self._path, self.kit_files), strict=False))
        source = self.kit_files[0] if self.kit_files else None
        if self.kit or (source and len(source.kits) == 1):
            name = (kits.kit_in_file(source, self.kit) if source else kits.named_kit(self.kit or "")).name
            self.decisions.append(("kit", name))
            return entry | {"name": name} if entry else name
        markers = list({marker: None for peaks in evidence.peaks.values() for marker in peaks})
        candidates = source.kits.values() if source else map(kits.named_kit, kits.kit_names())
        names = [kit.name for kit in likely_kits(candidates, markers, needed, evidence.dyes, evidence.sizes)]
        if names[1:] and on_terminal():
            names = choose("Which kit was used?", names, "--kit")
        if not names:
            self.decisions.append(("kit", "not recognised"))
            return None
        self.notes["kit"] = "Recognised from the export's markers."
        if names[1:]:
            doubt = f"The kit is taken to be {names[0]}, but the export fits {listed(names[1:])} too."
            self.notes["kit"] = f"{doubt} Check it."
            self.warnings.append(f"{doubt} Name the kit with --kit.")
        self.decisions.append(("kit", f"{names[0]} (recognised)"))
        return entry | {"name": names[0]} if entry else names[0]

    def _threshold(self) -> float | dict[str, float]:
        self.notes["threshold"] = "The analytical threshold, in RFU. By dye or marker: {default: 50, green: 65}."
        levels = read_thresholds(self.thresholds or [DEFAULT_THRESHOLD])
        if not self.thresholds and on_terminal():
            question = "The analytical threshold in RFU, such as 50 or 50,green=65"
            levels = ask(question, lambda answer: read_thresholds([answer]), DEFAULT_THRESHOLD)
        elif not self.thresholds:
            self.warnings.append(f"The threshold is set to {DEFAULT_THRESHOLD}. Give your own with --threshold.")
        self.decisions.append(("threshold", ", ".join(f"{name} {level:g}" for name, level in levels.items())))
        return levels["default"] if list(levels) == ["default"] else levels

    def _model(self, population: Population, markers: list[str], *, sized: bool) -> dict[str, Any]:
        preset = kits.preset(self.preset)
        model: dict[str, Any] = {"preset": self.preset}
        options = [name for name in ("back_stutter", "forward_stutter", "degradation") if getattr(preset, name)]
        self.notes["preset"] = (
            f"It has unseen_alleles {preset.unseen_alleles}, {', '.join(options)}. Other keys override it."
        )
        if preset.degradation and not sized:
            model["degradation"] = False
            self.notes["degradation"] = "It needs the kit, which was not recognised."
            self.warnings.append("The kit was not recognised, so degradation is off. Name the kit with --kit.")
        if preset.drop_in and preset.drop_in.probability:
            model["drop_in"] = dict(preset.drop_in)
            self.notes["drop_in"] = "Replace these with your laboratory's own values."
        if preset.theta:
            model["theta"] = preset.theta
        genes = min((population.genes[marker] for marker in markers if marker in population.genes), default=0)
        if preset.minimum_frequency and genes > 10:
            model["minimum_frequency"] = float(f"{5 / genes:.6g}")
            self.notes["minimum_frequency"] = f"5/2N, where the table has 2N = {genes} at its least typed marker."
        elif preset.minimum_frequency:
            model["minimum_frequency"] = preset.minimum_frequency
            self.notes["minimum_frequency"] = "The table gives no usable N. If you know it, write 5/2N as a decimal."
        floor = f", minimum frequency {model['minimum_frequency']:.4g}" if "minimum_frequency" in model else ""
        self.decisions.append(("model", self.preset + floor))
        return model

    def _hypotheses(self, trial: Case, known: list[str], suspect: str | None) -> dict[str, Any]:
        trace = trial.traces["stain"]
        replicates = ({marker: peaks} for marker in trial.markers for peaks in trace.observed(marker).values())
        least, marker = least_contributors(replicates, [trial.profiles[name] for name in known], trial.settings)
        reason = f"By its alleles at {marker} that are not stutter, the trace needs at least {least}." if marker else ""
        number, named = self.contributors, len(known) + bool(suspect)
        if number is None:
            number = max(least, named)
            if on_terminal():
                number = click.prompt(
                    f"{reason} How many contributors?", number, type=click.IntRange(max(named, 1), 100), err=True
                )
        if number < named:
            raise InputError(f"--contributors {number} is fewer than the {named} people named. Raise it.")
        if number < least:
            self.warnings.append(f"There are {number} contributors. {reason}")
        self.notes["hypotheses"] = f"Contributors: {number}. {reason}\n`dnamix contributors` weighs other numbers."
        self.decisions.append(("contributors", f"{number} (the peaks need at least {least})"))
        sides = {"Hp": [suspect, *known], "Hd": known} if suspect else {"Hd": known}
        hypotheses = {name: {"known": people, "unknowns": number - len(people)} for name, people in sides.items()}
        for name, people in sides.items():
            self.decisions.append((name, ", ".join([*people, *(f"U{n + 1}" for n in range(number - len(people)))])))
        return hypotheses


def _populations(file: LabFile) -> list[str]:
    return list(file.populations or counted_populations(file.samples.values()))


def _person(sample: str) -> str:
    return f"person {sample}" if UNKNOWN_NAME.fullmatch(sample) else sample
