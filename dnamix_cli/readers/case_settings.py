"""Settings by marker or dye, thresholds and exclusions, and the model's options."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..case.errors import InputError, suggestion
from ..case.kit import Kit
from ..case.markers import marker_order
from ..case.settings import Settings
from ..case.traces import Exclusion, Replicate, Trace
from .cells import BadCell, folded, listed, plain_number, read_allele, read_marker, shown
from .contents import Sample
from .kits import preset
from .problems import Key, Problems
from .schema import DropInEntry, ModelEntry, TraceEntry

OPTION_OF = {"xi": "back_stutter", "xi_forward": "forward_stutter", "beta": "degradation"}

_DYES = ("blue", "green", "yellow", "red", "purple", "orange", "black")
_PLAIN_OPTIONS = (
    *("unseen_alleles", "back_stutter", "forward_stutter", "degradation"),
    *("rare_frequency", "minimum_frequency", "silent_frequency"),
)


@dataclass
class Markers:
    """The markers that a setting can speak of."""

    analysed: list[str]
    known: set[str]
    kit: Kit | None
    problems: Problems
    written: Callable[[str], str] = read_marker
    """The marker that a user's text names."""

    @property
    def settled(self) -> bool:
        """False where an earlier error leaves it unknown which markers there are."""
        return self.problems.sound("frequencies", "kit")

    def resolve(self, key: Key, given: float | Mapping[str, float], markers: Collection[str]) -> dict[str, float]:
        """By marker, where marker beats dye beats default. A marker that none of them reaches is absent."""
        if not isinstance(given, Mapping):
            return dict.fromkeys(markers, given)
        facts = self.kit.markers if self.kit else {}
        dyes = {marker.dye for marker in facts.values()}
        values: dict[str, float] = {}
        by_marker: dict[str, float] = {}
        for text, value in given.items():
            name = folded(text)
            if name == "default" or name in dyes:
                table = values
            elif name and self.written(text) in self.known:
                table, name = by_marker, self.written(text)
            else:
                if self.settled:
                    self.problems.fail((*key, text), self._unknown(text, dyes))
                continue
            if name in table:
                self.problems.fail((*key, text), f"{name} is given twice. Remove one.")
            table[name] = value
        reached = {m: values.get(facts[m].dye if m in facts else "default", values.get("default")) for m in markers}
        dyeless = [m for m in markers if m in self.analysed and m not in facts and m not in by_marker]
        if dyeless and "default" in values and len(values) > 1:
            self.problems.warn(f"The kit gives no dye for {listed(dyeless)}, where {key[-1]} has its default.")
        return {marker: value for marker, value in reached.items() if value is not None} | by_marker

    def _unknown(self, text: str, dyes: set[str]) -> str:
        if self.kit is None and folded(text) in _DYES:
            return "a setting by dye needs the kit. Add one, such as `kit: GlobalFiler`."
        cure = suggestion(text[:100], ["default", *sorted(dyes), *sorted(self.known, key=marker_order)])
        return f"{shown(text)} is not a marker or a dye of this case. {cure}"


def read_thresholds(given: Iterable[str]) -> dict[str, float]:
    """From the values of --threshold, such as 50 or blue=35,green=65."""
    levels: dict[str, float] = {}
    for item in ",".join(given).split(","):
        name, _, text = item.replace(":", "=").rpartition("=")
        level, name = plain_number(text.strip()), name.strip() or "default"
        if level is None or level <= 0 or name in levels:
            raise InputError(f"--threshold {shown(item)}: give each height once, above 0, as 50 or blue=35.")
        levels[name] = level
    return levels


def build_trace(name: str, entry: TraceEntry, samples: Mapping[str, Sample], markers: Markers) -> Trace:
    problems, key = markers.problems, ("traces", name)
    typed = {marker: None for sample in samples.values() for marker in sample.peaks or {}}
    threshold = markers.resolve((*key, "threshold"), entry.threshold, {**typed, **dict.fromkeys(markers.analysed)})
    exclusions = _exclusions(key, entry, markers)
    excluded = {exclusion.marker for exclusion in exclusions if exclusion.allele is None}
    needed = [marker for marker in markers.analysed if marker in typed and marker not in excluded]
    if (missing := [m for m in needed if m not in threshold]) and markers.settled and key not in problems.broken:
        problems.fail((*key, "threshold"), f"there is none for {listed(missing)}. Add them, or a 'default'.")
    highest = max((threshold[marker] for marker in needed if marker in threshold), default=0)
    if entry.saturation is not None and entry.saturation <= highest:
        problems.fail((*key, "saturation"), f"it is not above the threshold of {highest:g}. Raise it, or remove it.")
    replicates = tuple(
        Replicate(label, {marker: peaks for marker, peaks in (sample.peaks or {}).items() if marker in threshold})
        for label, sample in samples.items()
    )
    return Trace(name, replicates, threshold, entry.saturation, exclusions)


def _exclusions(key: Key, entry: TraceEntry, markers: Markers) -> tuple[Exclusion, ...]:
    found: dict[tuple[str, str | None], Exclusion] = {}
    for index, given in enumerate(entry.exclude):
        with markers.problems.at(*key, "exclude", index):
            marker, allele = markers.written(given.marker), None if given.allele is None else read_allele(given.allele)
            if marker not in markers.known and markers.settled:
                cure = suggestion(marker[:100], sorted(markers.known))
                raise BadCell(f"the case has no marker {shown(given.marker)}. {cure}")
            if allele == "":
                raise BadCell(f"{shown(given.allele)} is not an allele. To exclude the whole marker, remove the key.")
            if (marker, allele) in found:
                raise BadCell(f"{marker} {allele or 'as a whole'} is excluded twice. Remove one.")
            found[marker, allele] = Exclusion(marker, allele, given.reason)
    return tuple(found.values())


def build_settings(entry: ModelEntry | None, markers: Markers) -> Settings:
    problems = markers.problems
    if entry is None:
        return Settings()
    base = entry.model_construct()
    if entry.preset is not None:
        with problems.at("model", "preset"):
            base = preset(entry.preset)
    options: dict[str, Any] = {}
    for source in (base, entry):
        options |= {name: value for name in _PLAIN_OPTIONS if (value := getattr(source, name)) is not None}

    def by_marker(key: Key, given: Any, inherited: Any, default: float) -> dict[str, float]:
        inherited = default if inherited is None else inherited
        if not isinstance(given, dict):
            value = inherited if given is None else given
            return {} if value == default else dict.fromkeys(markers.analysed, value)
        values = markers.resolve(("model", *key), given, markers.analysed)
        if missing := [marker for marker in markers.analysed if marker not in values]:
            name = ".".join(map(str, key))
            problems.warn(f"model.{name} gives no value for {listed(missing)}, where it is {inherited:g}.")
        return values if inherited == default else dict.fromkeys(missing, inherited) | values

    drop_in, inherited = (source.drop_in or DropInEntry.model_construct() for source in (entry, base))
    settings = Settings(
        **options,
        drop_in_probability=by_marker(("drop_in", "probability"), drop_in.probability, inherited.probability, 0.0),
        drop_in_rate=by_marker(("drop_in", "rate"), drop_in.rate, inherited.rate, 0.01),
        theta=by_marker(("theta",), entry.theta, base.theta, 0.0),
        shared=tuple(entry.shared),
    )
    if len(set(entry.shared)) < len(entry.shared):
        problems.error(("model", "shared"), "a parameter is listed twice. Remove one.")
    if settings.degradation and problems.sound("kit"):
        _check_sizes(markers, "degradation" if entry.degradation else "preset")
    return settings


def _check_sizes(markers: Markers, cause: str) -> None:
    kit, key = markers.kit, ("model", cause)
    if kit is None:
        cure = "Add one, such as `kit: GlobalFiler`, or set `degradation: false`."
        markers.problems.error(key, f"degradation needs a kit, for the fragment sizes. {cure}")
    elif missing := [marker for marker in markers.analysed if marker not in kit.markers]:
        markers.problems.error(
            ("kit",),
            f"{kit.name} has no {listed(missing)}, and degradation needs the fragment sizes. "
            "Name the kit that was used, or exclude those markers.",
        )
