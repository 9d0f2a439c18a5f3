"""Settles each choice of a new case: from an option, from the files, or by a question."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from ..analysis.first_guesses import KitGuess, least_contributors, possible_kits
from ..case import Case, InputError
from ..case.sequences import is_sequence
from ..case.settings import OPTION_OF
from ..case.spelling import is_sex_linked, is_str
from ..errors import BadCell, listed, shown
from ..output.writers.new_case import Draft
from ..readers.casefile import kits
from ..readers.casefile.data import UNKNOWN_NAME
from ..readers.casefile.reading import parse_case
from ..readers.casefile.settings import read_thresholds
from ..readers.labfiles.choices import population_in
from ..readers.labfiles.contents import LabFile, Population
from ..readers.labfiles.frequency_tables import counted_populations
from ..readers.labfiles.labfile import read_lab_file
from .prompts import ask, ask_file, ask_profiles, choose, match, on_terminal

DEFAULT_THRESHOLD = "50"
DEFAULT_PRESET = "casework"

_FILTERED = 1.4
"""An export whose lowest peak is this many times the threshold was probably made with a higher one."""
_SATURATED = 30_000
"""In RFU: near the top of the widest scale among the usual instruments."""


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
    possible_kits: list[str] = field(default_factory=list)
    sequenced: bool = False

    @property
    def folder(self) -> Path:
        return Path(os.path.realpath(self.out.parent))

    def draft(self) -> Draft:
        try:
            return self._draft()
        except BadCell as error:
            raise InputError(str(error)) from None

    def _draft(self) -> Draft:
        kits.preset(self.preset or DEFAULT_PRESET)
        self._sort_files()
        if self.evidence:
            evidence = read_lab_file(self.evidence)
        else:
            evidence = ask_file("The export with the trace's peaks", "--evidence", "peak heights", lambda f: f.peaks)
        self.decisions.append(("export", evidence.path.name))
        samples = self._samples(evidence)
        profiles, suspect = self._people(evidence, samples)
        frequencies, population = self._frequencies()
        typed = {marker for name in samples for marker in evidence.samples[name].peaks or ()}
        markers = [marker for marker in population.frequencies if marker in typed and not is_sex_linked(marker)]
        self.sequenced = evidence.has_sequences or _has_sequences(evidence.samples[samples[0]].peaks or {})
        # No other preset knows where the stutter of a sequence goes.
        by_sequence = self.sequenced and _has_sequences(population.frequencies)
        self.preset = self.preset or ("adaptive" if by_sequence else DEFAULT_PRESET)
        kit = self._kit(evidence, [*markers, *filter(is_str, typed)])
        threshold = self._threshold()
        traces = {
            f"run-{number}" if samples[1:] else "stain": {
                "file": self._path(evidence),
                "sample": name,
                "threshold": threshold,
            }
            for number, name in enumerate(samples, start=1)
        }
        model = self._model(population, markers, sized=bool(kit))
        if samples[1:]:
            model["shared"] = self._shared(model)
        known = [name for name in profiles if name != suspect]
        document = {"frequencies": frequencies, "kit": kit, "profiles": profiles, "traces": traces}
        trial = parse_case(document | {"model": model, "hypotheses": {"H": {"unknowns": 1}}}, folder=self.folder)
        self._doubt_heights(trial, evidence)
        hypotheses = self._hypotheses(trial, known, suspect)
        return Draft(self.out.stem, frequencies, kit, profiles, traces, model, hypotheses, self.notes)

    def _doubt(self, key: str, text: str) -> None:
        """A guess that could change the LR is told now, and stays beside its key in the case file."""
        self.warnings.append(text)
        self.notes[key] = f"{self.notes.get(key, '')}\nCheck: {text}".lstrip()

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
                if file.peaks and self.evidence in self.files:
                    doubt = f"{self.evidence} and {path} both hold peaks. The first is taken for the trace's."
                    self._doubt("traces", f"{doubt} Name them as --evidence and --profiles.")
                self.profiles = [*self.profiles, path]

    def _samples(self, evidence: LabFile) -> list[str]:
        measured = list(evidence.peaks)
        if not measured:
            raise InputError(f"{evidence.path}: it holds no peak heights. Export the table with its Height columns.")
        offered = [name for name in measured if evidence.samples[name].kind == "sample"]
        if not offered and not self.samples:
            raise InputError(f"{evidence.path}: it has only ladders and controls. To use one, name it with --sample.")
        chosen = [name if name in measured else match(name, offered, "sample", part=True) for name in self.samples]
        for given, name in zip(self.samples, chosen, strict=True):
            if chosen.count(name) > 1:
                raise InputError(f"--sample names {shown(name)} twice, and it would count twice. Give it once.")
            if _cuts_a_number(given, name):
                self._doubt(
                    "traces", f"--sample {shown(given)} is taken to mean {shown(name)}, which has another number."
                )
        if not chosen and len(offered) == 1 and (others := [shown(name) for name in measured if name not in offered]):
            doubt = f"The trace is taken to be {shown(offered[0])}, and {listed(others, 4)} to be ladders or controls."
            self._doubt("traces", f"{doubt} Name it with --sample.")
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
            if not others:
                doubt = f"{shown(suspect)} is taken to be the suspect, for want of another profile."
                self._doubt("profiles", f"{doubt} Say so with --suspect, or use --known for a victim.")
            known = known or choose("Who is in the trace either way?", others, "--known", several=True, optional=True)
        if suspect in known:
            raise InputError(f"{shown(suspect)} is both --suspect and --known. Give the name once.")
        if not known and not on_terminal() and (unused := [shown(name) for name in homes if name != suspect]):
            doubt = f"In neither hypothesis: {listed(unused, 4)}."
            self._doubt("profiles", f"{doubt} Name with --known anyone whom both sides accept, such as a victim.")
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
        file = read_lab_file(file.path, by_sequence=True) if file.has_sequences else file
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
        if self.kit_files[2:]:
            paths = listed(str(file.path) for file in self.kit_files)
            raise InputError(f"{paths} all hold kits. Name one table of kits, or one pair of panels and bins.")
        entry: dict[str, str] = dict(zip(("file", "bins"), map(self._path, self.kit_files), strict=False))
        source = self.kit_files[0] if self.kit_files else None
        if self.kit or (source and len(source.kits) == 1):
            name = (kits.kit_in_file(source, self.kit) if source else kits.named_kit(self.kit or "")).name
            self.decisions.append(("kit", name))
            return entry | {"name": name} if entry else name
        if self.sequenced and not source:
            # The built-in kits are for electrophoresis: one with the same markers has other fragment sizes.
            return self._guess_kit([])
        markers = list({marker: None for peaks in evidence.peaks.values() for marker in peaks})
        candidates = list(source.kits.values() if source else map(kits.named_kit, kits.kit_names()))
        if source and self.kit_files[1:]:
            candidates = [kits.genemapper_kit(source, self.kit_files[1], kit.name) for kit in candidates]
        guessed = self._guess_kit(possible_kits(candidates, markers, needed, evidence.dyes, evidence.sizes))
        return entry | {"name": guessed} if entry and guessed else guessed

    def _guess_kit(self, guesses: list[KitGuess]) -> str | None:
        names = self.possible_kits = [guess.kit.name for guess in guesses]
        if names and on_terminal() and (names[1:] or not guesses[0].plausible):
            name = choose("Which kit was used?", [*names, "another"], "--kit")[0]
            self.decisions.append(("kit", name if name in names else "not recognised"))
            return name if name in names else None
        if not names or not guesses[0].plausible:
            self.decisions.append(("kit", "not recognised"))
            self.decisions += [("kit could be", ", ".join(names))] * bool(names)
            return None
        self.decisions.append(("kit", f"{names[0]} (recognised)"))
        self.notes["kit"] = "Recognised from the export."
        if names[1:]:
            self.decisions.append(("kit could also be", ", ".join(names[1:])))
            self._doubt(
                "kit",
                f"The kit is taken to be {names[0]}, {_reason(*guesses[:2])}. {', '.join(names[1:])} could have made "
                "the export too, and the LR depends on the kit. Name it with --kit.",
            )
        return names[0]

    def _threshold(self) -> float | dict[str, float]:
        self.notes["threshold"] = "The analytical threshold, in RFU. By dye or marker: {default: 50, green: 65}."
        levels = read_thresholds(self.thresholds or [DEFAULT_THRESHOLD])
        if not self.thresholds and on_terminal():
            question = "The analytical threshold in RFU, such as 50 or 50,green=65"
            levels = ask(question, lambda answer: read_thresholds([answer]), DEFAULT_THRESHOLD)
        elif not self.thresholds:
            self._doubt("threshold", f"The threshold is set to {DEFAULT_THRESHOLD}. Give your own with --threshold.")
        self.decisions.append(("threshold", ", ".join(f"{name} {level:g}" for name, level in levels.items())))
        return levels["default"] if list(levels) == ["default"] else levels

    def _doubt_heights(self, trial: Case, evidence: LabFile) -> None:
        threshold = {marker: level for trace in trial.traces.values() for marker, level in trace.threshold.items()}
        exported = [
            (height, threshold[marker])
            for peaks in evidence.peaks.values()
            for marker in trial.markers
            for height in peaks.get(marker, {}).values()
        ]
        if exported and all(height >= _FILTERED * level for height, level in exported):
            self._doubt(
                "threshold",
                f"The export's lowest peak is {min(exported)[0]:g}. If it was made with a higher threshold than the "
                "case's, give that one with --threshold: the peaks between the two would be taken to be absent.",
            )
        highest = max(
            (height for row in _runs(trial) for peaks in row.values() for height in peaks.values()), default=0
        )
        if highest >= _SATURATED and not self.sequenced:
            self._doubt("traces", f"A peak of {highest:g} may be off the instrument's scale. If so, set 'saturation'.")

    def _shared(self, model: dict[str, Any]) -> list[str]:
        options = dict(kits.preset(self.preset)) | model
        self.notes["shared"] = "The runs are of one extract: they have the same shares, and each its own amount."
        self.decisions.append(("runs", "one extract: the same shares, and each its own amount"))
        return ["phi", *(name for name, option in OPTION_OF.items() if options[option])]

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
            could = f" It could be {', '.join(self.possible_kits)}." * bool(self.possible_kits)
            self.warnings.append(f"The kit was not recognised, so degradation is off.{could} Name the kit with --kit.")
        if preset.drop_in and preset.drop_in.probability:
            model["drop_in"] = dict(preset.drop_in)
            self.notes["drop_in"] = "Replace these with your laboratory's own values."
            self.decisions.append(("drop-in", ", ".join(f"{k} {v}" for k, v in preset.drop_in) + " (the preset's)"))
        self.decisions.append(("theta", f"{preset.theta or 0:g} (the preset's)"))
        if preset.theta:
            model["theta"] = preset.theta
        genes = min((population.genes[marker] for marker in markers if marker in population.genes), default=0)
        if preset.minimum_frequency and genes > 10:
            model["minimum_frequency"] = float(f"{5 / genes:.6g}")
            self.notes["minimum_frequency"] = f"5/2N, where the table has 2N = {genes} at its least typed marker."
        elif preset.minimum_frequency:
            model["minimum_frequency"] = preset.minimum_frequency
            doubt = f"The table gives no usable N, so a rare allele has the frequency {preset.minimum_frequency:g}."
            self._doubt("minimum_frequency", f"{doubt} If you know N, write 5/2N as the case's minimum_frequency.")
        floor = f", minimum frequency {model['minimum_frequency']:.4g}" if "minimum_frequency" in model else ""
        self.decisions.append(("model", self.preset + floor))
        return model

    def _hypotheses(self, trial: Case, known: list[str], suspect: str | None) -> dict[str, Any]:
        runs, profiles = _runs(trial), [trial.profiles[name] for name in known]
        least, marker = least_contributors(runs, profiles, trial.settings)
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
        elsewhere = least_contributors((row for row in runs if marker not in row), profiles, trial.settings)[0]
        if self.contributors is None and number == least > max(elsewhere, named):
            doubt = f"That there are {number} contributors rests on {marker} alone: one stray peak could cause it."
            self._doubt("hypotheses", f"{doubt} Give the number with --contributors.")
        self.decisions.append(("contributors", f"{number} (the peaks need at least {least})"))
        sides = {"Hp": [suspect, *known], "Hd": known} if suspect else {"Hd": known}
        hypotheses = {name: {"known": people, "unknowns": number - len(people)} for name, people in sides.items()}
        for name, people in sides.items():
            self.decisions.append((name, ", ".join([*people, *(f"U{n + 1}" for n in range(number - len(people)))])))
        return hypotheses


def _runs(case: Case) -> list[dict[str, dict[str, float]]]:
    """The peaks of each run at each marker."""
    traces = case.traces.values()
    return [{m: peaks} for trace in traces for m in case.markers for peaks in trace.observed(m).values()]


def _has_sequences(table: Mapping[str, Mapping[str, float]]) -> bool:
    return any(is_sequence(allele) for row in table.values() for allele in row)


def _cuts_a_number(part: str, name: str) -> bool:
    """As stain-1 does in stain-10."""
    before, after = r"(?<![0-9])0*" * part[:1].isdecimal(), r"(?![0-9])" * part[-1:].isdecimal()
    return part.casefold() in name.casefold() and not re.search(before + re.escape(part) + after, name, re.IGNORECASE)


def _reason(first: KitGuess, second: KitGuess) -> str:
    if first.in_order and not second.in_order:
        return "by the order of the export's markers"
    if (first.conflicts, first.absent) < (second.conflicts, second.absent):
        return "by which markers the export has"
    return f"though the export does not tell it from {second.kit.name}"


def _populations(file: LabFile) -> list[str]:
    return list(file.populations or counted_populations(file.samples.values()))


def _person(sample: str) -> str:
    return f"person {sample}" if UNKNOWN_NAME.fullmatch(sample) else sample
