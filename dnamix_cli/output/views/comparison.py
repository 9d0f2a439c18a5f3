"""A whole case: its traces, the references that they support, and the traces that share a donor."""

import math
from dataclasses import asdict
from typing import Any

from ...analysis.comparison.results import CaseComparison, Match, TraceSummary
from ...case import Case
from ..view import Cell, Table, View, csv_text
from .fits import decimals, lr_text

CSV_FILES = ("traces.csv", "matches.csv", "links.csv")
MOST_LINKS = 60
"""In a terminal."""


def _level(result: CaseComparison) -> str:
    return f"{result.refit_above:,.10g}"


def screen_text(result: CaseComparison) -> str:
    return (
        "A screen is the LR at the estimates of the trace's one fit, and is not for reporting. A pair whose screen "
        f"reaches {_level(result)} is refitted, and then has the LR of `dnamix lr`."
    )


def link_text(result: CaseComparison) -> str:
    theta = (
        "Theta relates the supposed common donor to the contributors of both traces, but not the other contributors of "
        "one trace to those of the other. That is exact where either trace has one contributor."
        if result.theta
        else "Theta is 0, so two donors of one subpopulation, or relatives, may pass for one."
    )
    return f"Each is a screen: the LR of one contributor in common against none, at each trace's own estimates. {theta}"


def _number_text(trace: TraceSummary) -> str:
    if trace.contributors is None:
        return "no result"
    return f"{trace.contributors} (stated)" if trace.stated else str(trace.contributors)


def traces_table(case: Case, result: CaseComparison) -> Table:
    rows: list[tuple[Cell, ...]] = [
        (
            name,
            _number_text(trace),
            " : ".join(f"{share:.2f}" for share in trace.shares.values()),
            None if trace.error else trace.peaks,
            ", ".join(match.person for match in result.supported if match.trace == name),
            " ".join(dict.fromkeys(caution.code for caution in trace.cautions)),
        )
        for name, trace in result.traces.items()
    ]
    columns = "trace", "contributors", "shares", "peaks", f"LR of {_level(result)} or more", "cautions"
    note = "Unless it is stated, the number of contributors is the one with the least BIC."
    return Table(f"Traces: {case.name}", columns, rows, note)


def matches_table(result: CaseComparison) -> Table:
    """The pairs that reach the level, and any other that was refitted."""
    shown = [match for match in result.matches if match.refitted or result.stands_out(match)]
    rows: list[tuple[Cell, ...]] = [
        (
            match.trace,
            match.person,
            lr_text(match.log10_lr),
            decimals(match.log10_lr, 2),
            "refitted" if match.refitted else "screen",
            decimals(match.screen_log10_lr, 2),
            decimals(match.share, 2),
            match.markers,
        )
        for match in sorted(shown, key=lambda match: (match.trace, -match.log10_lr))
    ]
    columns = "trace", "person", "LR", "log10 LR", "figure", "log10 screen", "share", "markers"
    rest = sum(not math.isnan(match.log10_lr) for match in result.matches) - len(rows)
    note = f"{screen_text(result)} The other {rest:,} pairs have a lower screen."
    return Table(f"References against traces ({len(result.persons):,} people)", columns, rows, note)


def links_table(result: CaseComparison, most: int | None = None) -> Table:
    rows: list[tuple[Cell, ...]] = [
        (
            *link.traces,
            lr_text(link.log10_lr),
            decimals(link.log10_lr, 2),
            " = ".join(link.unknowns or ()),
            link.markers,
            ", ".join(link.persons) or "nobody known",
        )
        for link in result.linked[:most]
    ]
    note = f"{len(result.linked):,} of {len(result.links):,} pairs of traces reach {_level(result)}"
    note += f"{f', and the highest {most} are shown' * (len(rows) < len(result.linked))}. {link_text(result)}"
    columns = "trace", "other trace", "LR", "log10 LR", "unknowns", "markers", "reference in both"
    return Table("Traces with a donor in common", columns, rows, note)


def _match_payload(match: Match) -> dict[str, Any]:
    return vars(match) | {"reported_log10_lr": match.reported_log10_lr if match.refitted else None}


def _matches_csv(result: CaseComparison) -> Table:
    columns = "trace", "person", "log10_lr", "refitted", "screen_log10_lr", "markers", "share", "reported_log10_lr"
    return Table("", columns, [[_match_payload(match)[column] for column in columns] for match in result.matches])


def csv_files(result: CaseComparison) -> dict[str, str]:
    traces = [
        (
            *(name, t.contributors, t.stated, t.peaks, t.markers, t.mu, " ".join(map(repr, t.shares.values()))),
            " ".join(dict.fromkeys(caution.code for caution in t.cautions)),
            " | ".join(t.warnings),
            " ".join((t.error or "").split()),
        )
        for name, t in result.traces.items()
    ]
    links = [
        (*link.traces, link.log10_lr, link.markers, *(link.unknowns or ("", "")), " | ".join(link.persons))
        for link in result.links
    ]
    facts = "trace", "contributors", "stated", "peaks", "markers", "mu", "shares", "cautions", "warnings", "error"
    tables = (
        Table("", facts, traces),
        _matches_csv(result),
        Table("", ("trace", "other_trace", "log10_lr", "markers", "unknown", "other_unknown", "persons"), links),
    )
    return dict(zip(CSV_FILES, map(csv_text, tables), strict=True))


def _trace_payload(trace: TraceSummary) -> dict[str, Any]:
    """The cautions and warnings of all traces stand together, as in every result."""
    return {key: value for key, value in asdict(trace).items() if key not in ("name", "warnings", "cautions")}


def comparison_view(case: Case, result: CaseComparison) -> View:
    return View(
        payload={
            "case": case.name,
            "refit_above": result.refit_above,
            "reported_method": result.laboratory.reports,
            "traces": {name: _trace_payload(trace) for name, trace in result.traces.items()},
            "matches": list(map(_match_payload, result.matches)),
            "links": list(map(vars, result.links)),
            "notes": {"matches": screen_text(result), "links": link_text(result)},
        },
        blocks=[
            traces_table(case, result),
            matches_table(result),
            *([links_table(result, MOST_LINKS)] if result.links else []),
        ],
        csv=_matches_csv(result),
        warnings=result.warnings,
        cautions=result.cautions,
    )
