"""What `check` found in a case."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...case import Case
from ..view import Table, View
from .cautions import with_cautions

if TYPE_CHECKING:
    from ...analysis.cautions import Caution


def _summary(case: Case) -> list[Table | str]:
    from .fits import contributors_text

    traces = []
    for name, trace in case.traces.items():
        observed = [found for marker in case.markers if (found := trace.observed(marker))]
        peaks = sum(len(heights) for replicates in observed for heights in replicates.values())
        traces.append((name, len(trace.replicates), len(observed), peaks, len(trace.exclusions)))
    hypotheses = [
        (name, ", ".join(h.known), h.unknowns, ", ".join(f"{u} to {r.to}" for u, r in h.related.items()))
        for name, h in case.hypotheses.items()
        if not h.any_of
    ]
    described = [
        (name, contributors_text(h)) for name, h in case.hypotheses.items() if h.any_of or h.population or h.pedigree
    ]
    return [
        Table("Traces", ("trace", "replicates", "markers", "peaks", "exclusions"), traces),
        Table("Hypotheses", ("hypothesis", "known", "unknowns", "related"), hypotheses),
        *(f"{name} is {text}." for name, text in described),
    ]


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'s' * (number != 1)}"


def verdict(path: str, errors: Sequence[str], warnings: Sequence[str]) -> str:
    return f"{path} has {_count(len(errors), 'error')} and {_count(len(warnings), 'warning')}"


def check_view(
    path: str, case: Case | None, errors: Sequence[str], warnings: Sequence[str], cautions: Sequence["Caution"]
) -> View:
    rows = [("error", text) for text in errors] + [("warning", text) for text in warnings]
    rows += [("caution", caution.message) for caution in cautions]
    also = f" It has {_count(len(cautions), 'caution')}." * bool(cautions)
    view = View(
        {"ok": not errors, "errors": errors, "markers": case.markers if case else []},
        [*(_summary(case) if case else []), f"{verdict(path, errors, warnings)}.{also}"],
        Table("Problems", ("kind", "message"), rows),
        warnings,
    )
    return with_cautions(view, cautions)
