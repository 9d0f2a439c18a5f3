"""The range of every number in a case, and the checks of single values."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeVar

from ...errors import BadCell, shown, suggestion
from ..problems import Key, Problems
from ..spelling import by_standard_name

T = TypeVar("T")

HIGHEST = 1e12
MOST_UNKNOWNS = 100


@dataclass(frozen=True)
class Bounds:
    what: str
    low: float
    high: float
    open_low: bool = False
    open_high: bool = False

    def __call__(self, value: Any, text: str = "") -> float:
        """The value as a float. `text` is how a file spelt it."""
        if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
            raise BadCell(f"{shown(value)} is not a number. Give {self.what}.")
        on_open_end = (self.open_low and value == self.low) or (self.open_high and value == self.high)
        if on_open_end or not self.low <= float(value) <= self.high:
            raise BadCell(f"{(text or str(value))[:40]} is out of range. Give {self.what}.")
        return float(value) + 0.0


HEIGHT = Bounds(f"a height from 0 to {HIGHEST:g}", 0, HIGHEST)
LEVEL = Bounds("a height above 0", 0, HIGHEST, open_low=True)
POSITIVE = Bounds("a number from 1e-12 to 1e12", 1e-12, 1e12)
SHARE = Bounds("a number from 0 to 1", 0, 1)
FRACTION = Bounds("a number from 0 to below 1", 0, 1, open_high=True)
STUTTER = Bounds("a proportion from 0 to below 0.5", 0, 0.5, open_high=True)
SIGMA = Bounds("a number from 1e-6 to 1e6", 1e-6, 1e6)
BETA = Bounds("a number from 1e-6 to 1000", 1e-6, 1000)
FREQUENCY = Bounds("a frequency from 0 to 1: `parse_case` converts counts and percentages", 0, 1)
RARE_FREQUENCY = Bounds("a frequency above 0 and below 1", 1e-100, 1, open_high=True)
BALANCE = Bounds("a relative height from 0.001 to 1000", 1e-3, 1e3)
STRAY = Bounds("a probability above 0 and below 1", 1e-100, 1, open_high=True)
WEIGHT = Bounds("a weight above 0, from 1e-100 to 1e100", 1e-100, 1e100)
SAMPLE_SIZE = Bounds("a number of people above 0", 0, 1e12, open_low=True)
SIZE = Bounds("a fragment size in base pairs", 0, 5000, open_low=True)


def one_of(value: Any, choices: Iterable[str]) -> str:
    if (choice := str(value).lower()) not in choices:
        raise BadCell(f"{shown(value)} is not one of the choices. {suggestion(str(value)[:100], choices)}")
    return choice


def instance(value: Any, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise BadCell(f"it is of the type {type(value).__name__}. Give a {kind.__name__}.")
    return value


def several(value: Any) -> tuple[Any, ...]:
    """As in a case file, one value may stand for a list of one."""
    if isinstance(value, set | frozenset):
        return tuple(sorted(value, key=str))
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def names(given: Any) -> tuple[str, ...]:
    return () if given is None else tuple(map(str, several(given)))


def named(key: Key, given: Any, problems: Problems, read: Callable[[str], str] = str) -> dict[str, Any]:
    """A mapping under its keys' standard names. One that cannot be read is recorded, and is empty."""
    with problems.at(*key):
        return by_standard_name(instance(given, Mapping), read)  # type: ignore[type-abstract]
    return {}


def numbers(key: Key, given: Mapping[str, Any], bounds: Bounds | Mapping[str, Bounds], problems: Problems) -> dict:
    """Those that are within their bounds. The others are recorded."""
    found = {}
    for name, value in given.items():
        try:
            found[name] = (bounds if isinstance(bounds, Bounds) else bounds[name])(value)
        except BadCell as error:
            problems.fail((*key, name), error)
    return found
