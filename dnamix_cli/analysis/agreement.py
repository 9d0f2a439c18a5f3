"""Whether two JSON results agree, within what another machine's rounding can change in a fit."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

Place = tuple[str | int, ...]

ABSENT = "(absent)"
ESSENTIAL = frozenset({"log10_lr", "log_likelihood", "markers", "hypotheses"})
"""Fields that every format has had. A result that lacks one of them, or one of its markers, has been cut."""
STANDARD_ERROR_FACTOR = 20
"""A standard error comes from differences of gradients, and so has fewer good digits."""
FLOOR = 1e-3
"""A number nearer to 0 than this is allowed the same difference as one of this size."""
ERRORS = 4
"""How many of their combined Monte Carlo errors two versions' figures may differ by."""
OF_THE_SAMPLER = ("effective_samples", "modes", "reported_method", "error")
"""Like every field that ends in `_error` beside its figure, they are not compared between versions."""


@dataclass(frozen=True)
class Difference:
    field: str
    stored: Any
    computed: Any


def _is_number(value: Any) -> bool:
    return type(value) is float or (type(value) is int and abs(value) < 1e300)


def _name(place: Place) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)[1:]


def _brief(value: Any) -> Any:
    return f"({len(value)} items)" if isinstance(value, dict | list) else value


def _genotype_of(entry: Any) -> str | None:
    ranked = isinstance(entry, dict) and _is_number(entry.get("probability"))
    return repr(entry.get("genotype") or entry.get("genotypes") or "") if ranked else None


@dataclass
class Agreement:
    """A logarithm may differ by `tolerance`, and any other fraction by that part of itself. All else must be equal."""

    tolerance: float
    ignored: Collection[str] = ()
    """Fields that describe the machine."""
    other_version: bool = False
    """Another version may sample in another way."""
    differences: list[Difference] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    """Fields that only the computed result has."""
    numbers: int = 0
    largest: float = 0.0
    """The largest difference between two numbers, as a part of what was allowed."""

    def _allowed(self, place: Place, size: float) -> float:
        names = [step for step in place if isinstance(step, str)]
        if any(name == "markers" or name.startswith(("log_", "log10_")) or "_log10_" in name for name in names):
            return self.tolerance
        return self.tolerance * max(size, FLOOR) * (STANDARD_ERROR_FACTOR if "standard_errors" in names else 1)

    def _untied(self, stored: list[Any], computed: list[Any], place: Place) -> list[Any]:
        """The computed ranking in the stored order, as far as that only exchanges genotypes that tie."""
        keys = [_genotype_of(entry) for entry in computed]
        if not all(keys) or len(set(keys)) < len(keys) or not all(map(_genotype_of, stored)):
            return computed
        by_key, matched = dict(zip(keys, computed, strict=True)), []
        for old, new in zip(stored, computed, strict=True):
            twin = by_key.pop(_genotype_of(old), new)
            tied = abs(twin["probability"] - new["probability"]) <= self._allowed(place, new["probability"])
            matched.append(twin if tied else new)
        return matched

    def _sampled(self, stored: dict[str, Any], computed: dict[str, Any]) -> dict[str, float | None]:
        """What each figure with a Monte Carlo error may differ by, and None for what describes the sampler."""
        errors = {key: f"{key}_error" for key in stored} | ({"log_likelihood": "error"} if "error" in stored else {})
        found: dict[str, float | None] = {}
        for key, name in errors.items() if self.other_version else ():
            if _is_number(stored.get(name)) and _is_number(computed.get(name)):
                found |= dict.fromkeys((name, *OF_THE_SAMPLER))
                found[key] = ERRORS * math.hypot(stored[name], computed[name])
        return found

    def compare(self, stored: Any, computed: Any, place: Place = (), slack: float = 0.0) -> None:
        if isinstance(stored, dict) and isinstance(computed, dict):
            for key in (key for key in computed if key not in stored):
                if key in ESSENTIAL or place[-1:] in (("markers",), ("hypotheses",)):
                    self.differences.append(Difference(_name((*place, key)), ABSENT, _brief(computed[key])))
                else:
                    self.added.append(_name((*place, key)))
            sampled = self._sampled(stored, computed)
            for key in (key for key in stored if key not in self.ignored and sampled.get(key, 0) is not None):
                if key in computed:
                    self.compare(stored[key], computed[key], (*place, key), sampled.get(key) or slack)
                else:
                    self.differences.append(Difference(_name((*place, key)), _brief(stored[key]), ABSENT))
            return
        if isinstance(stored, list) and isinstance(computed, list) and len(stored) == len(computed):
            for index, (old, new) in enumerate(zip(stored, self._untied(stored, computed, place), strict=True)):
                self.compare(old, new, (*place, index), slack)
            return
        self.numbers += _is_number(stored) or stored in ("inf", "-inf")
        if _is_number(stored) and type(computed) is float:
            gap, allowed = abs(stored - computed), max(self._allowed(place, abs(computed)), slack)
            self.largest = max(self.largest, gap / allowed if allowed else 0)
            same = gap <= allowed
        else:
            same = stored == computed and isinstance(stored, bool) == isinstance(computed, bool)
        if not same:
            self.differences.append(Difference(_name(place), _brief(stored), _brief(computed)))
