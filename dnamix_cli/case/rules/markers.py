"""Settings that may be given by marker, by dye or for all."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ...errors import listed, shown, suggestion
from ..kit import Kit
from ..markers import marker_order
from ..problems import Key, Problems
from ..spelling import folded, is_marker, read_marker
from ..traces import Trace
from .values import Bounds, named, numbers

if TYPE_CHECKING:
    from ..case import Case

_DYES = ("blue", "green", "yellow", "red", "purple", "orange", "black")


@dataclass
class Markers:
    """The markers that a setting can speak of."""

    analysed: list[str]
    known: set[str]
    kit: Kit | None
    problems: Problems
    written: Callable[[str], str] = read_marker
    """The marker that a user's text names."""
    several_kits: bool = False
    """A dye then says nothing of the whole case."""

    @classmethod
    def of(cls, case: "Case", traces: Mapping[str, Trace], problems: Problems) -> "Markers":
        kits = [case.kit_of(trace) for trace in traces.values()] or [case.kit]
        analysed = set()
        known = set(case.frequencies).union(*(kit.markers for kit in (case.kit, *kits) if kit), *case.profiles.values())
        for trace in traces.values():
            typed = {marker for replicate in trace.replicates for marker in replicate.peaks}
            known |= typed
            analysed |= {marker for marker in typed & case.frequencies.keys() if not trace.excludes(marker)}
        several = any(kit != kits[0] for kit in kits)
        return cls(sorted(analysed, key=marker_order), known, kits[0], problems, several_kits=several)

    def within(self, kit: Kit | None, typed: Collection[str]) -> "Markers":
        """Those of some traces that have one kit."""
        return replace(self, kit=kit, analysed=[m for m in self.analysed if m in typed], several_kits=False)

    @property
    def settled(self) -> bool:
        """False where an earlier error leaves it unknown which markers there are."""
        return self.problems.sound("frequencies", "kit")

    def resolve(self, key: Key, given: float | Mapping[str, float], markers: Collection[str]) -> dict[str, float]:
        """By marker, where marker beats dye beats default. A marker that none of them reaches is absent."""
        if not isinstance(given, Mapping):
            return dict.fromkeys(markers, given)
        facts = self.kit.markers if self.kit and not self.several_kits else {}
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

    def standard(self, key: Key, given: Any, bounds: Bounds, markers: Collection[str]) -> dict[str, float]:
        """`resolve`, for values of any origin. A case that has been cut down may keep those of markers that it lost."""
        with self.problems.at(*key):
            if not isinstance(given, Mapping):
                return self.resolve(key, bounds(given), markers)
            values = numbers(key, named(key, given, self.problems), bounds, self.problems)
            return replace(self, known=self.known | set(filter(is_marker, values))).resolve(key, values, markers)
        return {}

    def _unknown(self, text: str, dyes: set[str]) -> str:
        if self.several_kits and folded(text) in _DYES:
            return "the traces have different kits, in which a dye has different markers. Give the setting by marker."
        if self.kit is None and folded(text) in _DYES:
            return "a setting by dye needs the kit. Add one, such as `kit: GlobalFiler`."
        cure = suggestion(text[:100], ["default", *sorted(dyes), *sorted(self.known, key=marker_order)])
        return f"{shown(text)} is not a marker or a dye of this case. {cure}"
