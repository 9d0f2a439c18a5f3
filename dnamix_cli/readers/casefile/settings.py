"""Settings by marker or dye, thresholds and exclusions, and the model's options."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...case.kit import Kit
from ...case.rules.markers import Markers
from ...case.settings import DROP_IN_RATE, Settings
from ...case.spelling import folded, plain_number
from ...case.traces import Exclusion, Replicate, Trace
from ...errors import InputError, listed, shown
from ..labfiles.contents import Sample
from .kits import preset
from .problems import Key
from .schema import DropInEntry, ModelEntry, TraceEntry

__all__ = ["Markers", "build_settings", "build_trace", "read_thresholds"]

_PLAIN_OPTIONS = (
    *("peak_model", "unseen_alleles", "back_stutter", "forward_stutter", "degradation"),
    *("rare_frequency", "minimum_frequency", "silent_frequency"),
)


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


def build_trace(
    name: str, entry: TraceEntry, samples: Mapping[str, Sample], kit: Kit | None, markers: Markers
) -> Trace:
    typed = {marker: None for sample in samples.values() for marker in sample.peaks or {}}
    every = typed | dict.fromkeys(markers.analysed)
    threshold = markers.within(kit, typed).resolve(("traces", name, "threshold"), entry.threshold, every)
    exclusions = (
        Exclusion(markers.written(e.marker) if folded(e.marker) else e.marker, e.allele, e.reason)
        for e in entry.exclude
    )
    replicates = (Replicate(label, sample.peaks or {}) for label, sample in samples.items())
    return Trace(name, tuple(replicates), threshold, entry.saturation, tuple(exclusions))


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
    return Settings(
        **options,
        drop_in_probability=by_marker(("drop_in", "probability"), drop_in.probability, inherited.probability, 0.0),
        drop_in_rate=by_marker(("drop_in", "rate"), drop_in.rate, inherited.rate, DROP_IN_RATE),
        theta=by_marker(("theta",), entry.theta, base.theta, 0.0),
        shared=tuple(entry.shared),
    )
