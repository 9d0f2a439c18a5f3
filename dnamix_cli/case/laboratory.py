"""A laboratory's rules for its reports: its name, its verbal scale, its cap, and which likelihood ratio it reports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import BadCell, shown, suggestion
from .frozen import Frozen, freeze
from .hypotheses import RELATIONSHIPS
from .problems import Key, Problems
from .rules.values import Bounds, one_of, several
from .spelling import plain_number

METHODS = ("maximum", "integrated", "conservative")
PAPERS = ("A4", "letter")

Scale = Mapping[str, Any]
"""{name, bands: [{from, words}]}, with the bands rising. It is plain data, so that a result can record it."""


def _scale(name: str, bands: Mapping[float, str]) -> Scale:
    return freeze({"name": name, "bands": [{"from": float(lr), "words": f"{w} support"} for lr, w in bands.items()]})


SCALES = {
    "default": _scale(
        "dnamix default",
        {
            2: "weak",
            10: "moderate",
            100: "moderately strong",
            1e3: "strong",
            1e4: "very strong",
            1e6: "extremely strong",
        },
    ),
    "swgdam": _scale("SWGDAM's bands", {2: "limited", 100: "moderate", 1e4: "strong", 1e6: "very strong"}),
}

_CAP = Bounds("an LR of 10 or more, such as 1e9", 10, 1e300)
_QUANTILE = Bounds("a probability from 0.001 to 0.5", 0.001, 0.5)
_END = Bounds("a number of 0 or more", 0, 1e300)


@dataclass(frozen=True)
class Laboratory(Frozen):
    """Building one holds it to the rules of a settings file."""

    name: str = ""
    scale: Scale = SCALES["default"]
    """Or the name of a built-in one: default or swgdam."""
    cap: float | None = None
    """A likelihood ratio beyond this, in either direction, is reported as at least this."""
    reports: str = "maximum"
    """Which likelihood ratio: maximum, integrated or conservative."""
    quantile: float = 0.05
    """That of the conservative likelihood ratio."""
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The range of a parameter's prior, where it is not the default."""
    relatives: tuple[str, ...] = ()
    """Each report also weighs these relatives of the person of interest as the alternative contributor."""
    paper: str = "A4"

    def __post_init__(self) -> None:
        vars(self).update(freeze(checked_settings(vars(self), Problems("the laboratory's settings"))))


def _number(value: Any, bounds: Bounds) -> float:
    if isinstance(value, str) and (number := plain_number(value)) is not None:
        return bounds(number, value)
    if isinstance(value, str):
        raise BadCell(f"{shown(value)} is not a number. Give {bounds.what}, with no separators between its digits.")
    return bounds(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise BadCell("it is not a name. Put a name with a colon or brackets in quotes.")
    return value


def _priors(given: Any) -> dict[str, tuple[float, ...]]:
    if not isinstance(given, Mapping) or any(not isinstance(v, list | tuple) or len(v) != 2 for v in given.values()):
        raise BadCell("it is not a range for each parameter. Write it as {sigma: [0.05, 0.8]}.")
    return {str(name): tuple(_number(end, _END) for end in ends) for name, ends in given.items()}


def checked_scale(document: Any, problems: Problems, key: Key = ()) -> Scale:
    """A scale, or a built-in one by its name. Its faults go into `problems`."""
    if isinstance(document, str) and document.lower() in SCALES:
        return SCALES[document.lower()]
    if not isinstance(document, Mapping) or set(document) != {"name", "bands"}:
        cure = f"Give both, and no other; or name a built-in scale: {' or '.join(SCALES)}."
        problems.error(key, f"a verbal scale has the keys 'name' and 'bands'. {cure}")
        return {}
    if not isinstance(document["name"], str) or not document["name"]:
        problems.error((*key, "name"), "it is not a name. Give the scale one.")
    given, bands = document["bands"], list[dict[str, Any]]()
    if not isinstance(given, list | tuple) or not given:
        message = "it is not a list of bands. Write each as `- {from: 10, words: moderate support}`."
        problems.error((*key, "bands"), message)
    for index, band in enumerate(given if isinstance(given, list | tuple) else ()):
        place = (*key, "bands", index)
        if not isinstance(band, Mapping) or set(band) != {"from", "words"} or not isinstance(band["words"], str):
            problems.error(place, "a band has 'from' and 'words'. Write it as {from: 10, words: moderate support}.")
        elif not band["words"]:
            problems.error(place, "it has no words. Give some, such as 'moderate support'.")
        elif (start := plain_number(str(band["from"]))) is None or start < 1:
            problems.error(place, "'from' is not an LR of 1 or more. Write it with no separators, as 10000 or 1e4.")
        elif bands and start <= bands[-1]["from"]:
            problems.error(place, "'from' is not above that of the band before. List the bands from weak to strong.")
        else:
            bands.append({"from": start, "words": band["words"]})
    return {"name": document["name"], "bands": bands}


def checked_settings(document: Mapping[str, Any], problems: Problems) -> dict[str, Any]:
    """The fields of a `Laboratory`, from text or from values. Raises an InputError that lists every fault."""
    rules: dict[str, Callable[[Any], Any]] = {
        "name": _text,
        "scale": lambda given: checked_scale(given, problems, ("scale",)),
        "cap": lambda given: None if given is None else _number(given, _CAP),
        "reports": lambda given: one_of(given, METHODS),
        "quantile": lambda given: _number(given, _QUANTILE),
        "priors": _priors,
        "relatives": lambda given: tuple(dict.fromkeys(one_of(kind, RELATIONSHIPS) for kind in several(given))),
        "paper": lambda given: {p.lower(): p for p in PAPERS}[one_of(given, [p.lower() for p in PAPERS])],
    }
    settings = {}
    for name, given in document.items():
        with problems.at(name):
            if name not in rules:
                raise BadCell(f"{shown(name)} is not a key here. {suggestion(name[:100], rules)}")
            settings[name] = rules[name](given)
    if problems.errors:
        raise problems.refusal()
    return settings
