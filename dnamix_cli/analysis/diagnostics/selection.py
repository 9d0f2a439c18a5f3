"""A choice among a case's observations, written as all, TRACE, MARKER, MARKER:ALLELE or TRACE/MARKER[:ALLELE]."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ...case import Case, InputError
from ...case.alleles import SILENT
from ...case.markers import full_names, marker_name
from ...errors import suggestion
from ...model.genetics.positions import positions


class Pattern(NamedTuple):
    """None matches anything. `run` names a trace or a replicate."""

    run: str | None = None
    marker: str | None = None
    allele: str | None = None

    def matches(self, trace: str, replicate: str, marker: str, allele: str) -> bool:
        return self.run in (None, trace, replicate) and self.marker in (None, marker) and self.allele in (None, allele)


def _pattern(case: Case, text: str) -> Pattern:
    runs = {*case.traces, *(replicate.name for trace in case.traces.values() for replicate in trace.replicates)}
    if text in runs:
        return Pattern(run=text)
    if text.lower() == "all":
        return Pattern()

    def refuse(cause: str, word: str, choices: Iterable[str]) -> InputError:
        return InputError(f"{case.label}: '{text}' selects no observation: {cause}. {suggestion(word, choices)}")

    run, _, place = text.rpartition("/")
    written, colon, allele = place.partition(":")
    if run and run not in runs:
        raise refuse(f"there is no trace or replicate '{run}'", run, sorted(runs))
    typed = [
        marker
        for marker in case.markers
        if any(run in ("", name, r) for name, trace in case.traces.items() for r in trace.observed(marker))
    ]
    marker = marker_name(written)
    if (marker := full_names([marker], case.markers).get(marker, marker)) not in typed:
        raise refuse(f"'{written}' is not a marker that is analysed there", written, [*typed, *sorted(runs), "all"])
    alleles = [name for name in positions(case, marker, pooled=False).alleles if name != SILENT]
    name = next((a for a in alleles if a.upper() == allele.strip().upper().removesuffix(".0")), None)
    if colon and name is None:
        raise refuse(f"{marker} has no allele '{allele}'", "", alleles)
    return Pattern(run or None, marker, name)


@dataclass(frozen=True)
class Selection:
    """An observation is a peak's height, or that there is no peak."""

    included: tuple[Pattern, ...] = ()
    omitted: tuple[Pattern, ...] = ()

    @classmethod
    def of(cls, case: Case, given: Iterable[str], omitted: Iterable[str] = ()) -> "Selection":
        """With something omitted and nothing given, all the rest is selected."""
        included, left = (tuple(_pattern(case, text) for text in texts) for texts in (given, omitted))
        return cls(included or ((Pattern(),) if left else ()), left)

    def has(self, trace: str, replicate: str, marker: str, allele: str) -> bool:
        place = trace, replicate, marker, allele
        return any(p.matches(*place) for p in self.included) and not any(p.matches(*place) for p in self.omitted)
