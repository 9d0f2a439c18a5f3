"""The model's options."""

from typing import TYPE_CHECKING, Any

from ...errors import listed, shown
from ..settings import DROP_IN_RATE, OPTION_OF, PEAK_MODELS, SHAREABLE, UNSEEN_ALLELES, Settings
from . import values
from .markers import Markers
from .values import names, numbers, one_of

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


def standard_settings(given: Any, markers: Markers, calibrated: bool) -> Settings:
    """`calibrated` says that every trace has its own calibration."""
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
    adaptive = found.get("peak_model") == "adaptive"
    owner = "the calibration" if given.calibration or calibrated else "the adaptive model" * adaptive
    if owner and [name for name in ("drop_in_probability", "drop_in_rate") if found.pop(name, None)]:
        problems.warn(f"model.drop_in has no effect: {owner} has its own.")
    return Settings(**found, calibration=given.calibration)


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
