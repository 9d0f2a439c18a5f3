"""The model's options and the calibration."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...errors import BadCell, listed, shown
from ..calibration import AdaptiveCalibration, Calibration, MarkerCalibration
from ..problems import Key
from ..settings import DROP_IN_RATE, OPTION_OF, PEAK_MODELS, SHAREABLE, UNSEEN_ALLELES, Settings
from ..spelling import read_allele, read_marker, same_kit
from . import values
from .markers import Markers
from .values import instance, named, names, numbers, one_of

if TYPE_CHECKING:
    from ..case import Case
    from ..problems import Problems

_FREQUENCIES = {"rare_frequency": values.RARE_FREQUENCY}
_FREQUENCIES |= dict.fromkeys(("minimum_frequency", "silent_frequency"), values.FRACTION)
_BY_MARKER = {
    "drop_in_probability": (("model", "drop_in", "probability"), values.FRACTION, 0.0),
    "drop_in_rate": (("model", "drop_in", "rate"), values.POSITIVE, DROP_IN_RATE),
    "theta": (("model", "theta"), values.FRACTION, 0.0),
}
_CALIBRATION = dict.fromkeys(("allele_variance", "stutter_variance", "drop_in_height"), values.POSITIVE)
_CALIBRATION |= {"drop_in_growth": values.SHARE, "least_contribution": values.HEIGHT}
_CALIBRATED_MARKER = {"balance": values.BALANCE, "drop_in": values.STRAY, "forward_stutter": values.STUTTER}
_ADAPTIVE = _CALIBRATION | dict.fromkeys(("stutter_sigma", "effect_spread", "filter_odds"), values.POSITIVE)
_ADAPTIVE |= {"sigma": values.SIGMA}
_ADAPTIVE_MARKER = _CALIBRATED_MARKER | dict.fromkeys(("forward_stutter", "half_stutter"), values.SHARE)


def standard_settings(given: Any, markers: Markers) -> Settings:
    problems = markers.problems
    if not isinstance(given, Settings):
        problems.fail(("model",), f"the settings are of the type {type(given).__name__}. Give a Settings.")
        return Settings()
    stated = {name: value for name in _FREQUENCIES if (value := getattr(given, name)) is not None}
    found: dict[str, Any] = numbers(("model",), stated, _FREQUENCIES, problems)
    with problems.at("model", "unseen_alleles"):
        found["unseen_alleles"] = one_of(given.unseen_alleles, UNSEEN_ALLELES)
    with problems.at("model", "peak_model"):
        found["peak_model"] = one_of(given.peak_model, PEAK_MODELS)
    for option in OPTION_OF.values():
        if (value := getattr(given, option)) not in (True, False):
            problems.fail(("model", option), f"{shown(value)} is neither True nor False. Give one of them.")
        found[option] = bool(value)
    with problems.at("model", "shared"):
        found["shared"] = shared = tuple(one_of(name, SHAREABLE) for name in names(given.shared))
        if len(set(shared)) < len(shared):
            problems.error(("model", "shared"), "a parameter is listed twice. Remove one.")
    for name, (key, bounds, default) in _BY_MARKER.items():
        if (value := getattr(given, name)) in ({}, default):
            continue
        found[name] = markers.standard(key, value, bounds, markers.analysed)
        if missing := [marker for marker in markers.analysed if marker not in found[name]]:
            problems.warn(f"{'.'.join(key)} gives no value for {listed(missing)}, where it is {default:g}.")
    owner = "the calibration" if given.calibration else "the adaptive model" * (found.get("peak_model") == "adaptive")
    if owner and [name for name in ("drop_in_probability", "drop_in_rate") if found.pop(name, None)]:
        problems.warn(f"model.drop_in has no effect: {owner} has its own.")
    if given.calibration is not None:
        with problems.at("model", "calibration"):
            found["calibration"] = _calibration(instance(given.calibration, Calibration), markers)
    if found["degradation"] and problems.sound("kit"):
        _check_sizes(markers)
    return Settings(**found)


def _calibration(lab: Calibration, markers: Markers) -> Calibration:
    kit, problems, key = markers.kit, markers.problems, ("model", "calibration")
    if kit is None:
        raise BadCell(
            f"the calibration is for the kit {lab.kit}, and the case names no kit. Add the one that was used."
        )
    if not same_kit(lab.kit, kit.name):
        raise BadCell(
            f"the calibration is for the kit {lab.kit}, not {kit.name}. Use one that was made for {kit.name}."
        )

    def bounded(key: Key, part: Any, bounds: dict[str, values.Bounds]) -> dict[str, Any]:
        return numbers(key, {name: getattr(part, name) for name in bounds}, bounds, problems)

    def section(key: Key, part: Any, bounds: dict[str, values.Bounds], by_marker: dict[str, values.Bounds]) -> Any:
        found = {}
        for marker, own in named((*key, "markers"), part.markers, problems, read_marker).items():
            here = (*key, "markers", marker)
            rates = named((*here, "back_stutter"), instance(own, MarkerCalibration).back_stutter, problems, read_allele)
            rates = numbers((*here, "back_stutter"), rates, by_marker["forward_stutter"], problems)
            found[marker] = replace(own, **bounded(here, own, by_marker), back_stutter=rates)
        if missing := [marker for marker in markers.analysed if marker not in found]:
            owner = "the calibration" if part is lab else "the calibration's adaptive section"
            raise BadCell(f"{owner} has no {listed(missing)}. Calibrate with those markers, or exclude them.")
        return replace(part, **bounded(key, part, bounds), markers=found)

    heights = tuple(map(values.HEIGHT, values.several(lab.height_range)))
    if heights and (len(heights) != 2 or heights[0] > heights[1]):
        problems.fail((*key, "height_range"), "it is no range. Give two heights, the lower first.")
    checked = section(key, lab, _CALIBRATION, _CALIBRATED_MARKER)
    own = lab.adaptive and instance(lab.adaptive, AdaptiveCalibration)
    own = own and section((*key, "adaptive"), own, _ADAPTIVE, _ADAPTIVE_MARKER)
    return replace(checked, adaptive=own, height_range=heights, donors=names(lab.donors))


def _check_sizes(markers: Markers) -> None:
    if (kit := markers.kit) is None:
        cure = "Add one, such as `kit: GlobalFiler`, or set `degradation: false`."
        markers.problems.error(("model", "degradation"), f"degradation needs a kit, for the fragment sizes. {cure}")
    elif missing := [marker for marker in markers.analysed if marker not in kit.markers]:
        markers.problems.error(
            ("kit",),
            f"{kit.name} has no {listed(missing)}, and degradation needs the fragment sizes. "
            "Name the kit that was used, or exclude those markers.",
        )


def check_settings(case: "Case", problems: "Problems") -> None:
    settings = case.settings
    if settings.shared and len(case.traces) == 1:
        problems.warn("model.shared has no effect: there is one trace, and replicates share every parameter.")
    for name, option in OPTION_OF.items():
        if name in settings.shared and not getattr(settings, option):
            problems.warn(f"Sharing {name} has no effect: model.{option} is off.")
    if settings.drop_in_rate and not any(settings.drop_in_probability.values()):
        problems.warn("model.drop_in.rate has no effect: the probability of drop-in is 0.")
    if case.typed and not any(settings.theta.values()) and settings.unseen_alleles == "pooled":
        problems.warn("'typed' has no effect: theta is 0.")
    if settings.rare_frequency is not None and settings.rare_frequency < settings.minimum_frequency:
        problems.warn("model.rare_frequency has no effect: it is raised to model.minimum_frequency.")
