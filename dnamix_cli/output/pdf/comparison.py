"""The report on a whole case: who may be in which trace, and which traces share a donor."""

import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...analysis.comparison.results import CaseComparison, Match
from ...case import Case
from ...errors import listed
from ..provenance import provenance
from ..view import Table
from ..views.comparison import links_table, matches_table, traces_table
from ..views.described import kits_text
from ..views.report import METHODS, method_text
from ..views.statement import MEANING, SOURCE, capped, counted, strength_text, verbal
from .appendix import peak_tables
from .blocks import Block, Facts, Finding, Heading, Particulars
from .document import letterhead, pdf_bytes
from .pen import Pen, Sketch
from .report import method_section, warning_section
from .style import INK, MUTED, PAPER, RULE, SANS_BOLD, TEXT, TINT, WIDTH, plain, width
from .summary import caution_box, fullest, populations_text, theta_text

_PEOPLE, _TRACES, _ROW, _NAME = 24, 24, 11, 110
"""The most of one matrix, a row's height, and the most room for a name."""
_STRONG = 6
"""From this log10 LR on, a cell is dark."""

PROPOSITIONS = (
    ("First proposition", "The DNA in the trace comes from the person, and from unknown people for the rest."),
    ("Second proposition", "It comes from unknown people alone, none of them closely related to the person."),
)


def _reported(result: CaseComparison) -> list[Match]:
    """The refitted pairs that reach the level by the maximum likelihood. No screen is ever a conclusion."""
    return [match for match in result.supported if match.refitted]


def _cell(result: CaseComparison, match: Match) -> str:
    value = capped(match.reported_log10_lr, result.laboratory.cap)
    return "∞" if value == math.inf else f"{math.floor(value + 1e-12)}{'+' * (value != match.reported_log10_lr)}"


def _draw_matrix(
    result: CaseComparison, people: Sequence[str], traces: Sequence[str], left: float, base: float, pen: Pen
) -> None:
    cells, across = {(m.person, m.trace): m for m in _reported(result)}, min((WIDTH - left) / len(traces), 34)
    for column, trace in enumerate(traces):
        x = left + across * column
        pen.text(x + across / 2 + 2, base + 4, trace, 6.5, upright=True, room=_NAME)
        for row, person in enumerate(people, 1):
            y, match = base - _ROW * row, cells.get((person, trace))
            dark = match is not None and match.reported_log10_lr >= _STRONG
            pen.box(x, y, across, _ROW, INK if dark else TINT if match else PAPER, RULE)
            if match or result.traces[trace].error:
                text, colour = _cell(result, match) if match else "?", PAPER if dark else TEXT if match else MUTED
                pen.text(x + across / 2, y + 3.2, text, 6.5, font=SANS_BOLD, colour=colour, align="centre")
    for row, person in enumerate(people, 1):
        pen.text(left - 4, base - _ROW * row + 3.2, person, 6.5, align="right", room=_NAME)


def _matrices(result: CaseComparison) -> Iterator[Sketch]:
    everyone, every_trace = sorted({match.person for match in _reported(result)}), list(result.traces)
    caption = "Each figure is the LR's number of zeros: 6 is from a million to under ten million."
    caption += " + is the laboratory's cap." * bool(result.laboratory.cap)
    caption += f" An empty cell is under {result.refit_above:,.10g}."
    caption += " ? is a trace with no result." * any(trace.error for trace in result.traces.values())
    for first in range(0, len(everyone), _PEOPLE):
        for start in range(0, len(every_trace), _TRACES):
            people, traces = everyone[first : first + _PEOPLE], every_trace[start : start + _TRACES]
            left, above = (6 + min(max(width(plain(n), 6.5) for n in names), _NAME) for names in (people, traces))
            base = _ROW * len(people)
            yield Sketch(base + above, partial(_draw_matrix, result, people, traces, left, base), caption)


def _conclusion(result: CaseComparison) -> str:
    found, level = _reported(result), f"{result.refit_above:,.10g}"
    compared = f"Of {counted(len(result.persons), 'person', 'people')} and {counted(len(result.traces), 'trace')}"
    text = f"{compared}, no pair reaches an LR of {level}."
    if found:
        people = sorted({match.person for match in found})
        text = f"{compared}, {counted(len(found), 'pair reaches', 'pairs reach')} a maximum-likelihood LR of {level}"
        text += f", for {listed(people, 12)}. The section “Findings” gives each LR in words."
    if unsure := len(result.supported) - len(found):
        text += f" For {counted(unsure, 'more pair')} the screen reached that level, and the refit failed."
    if failed := [name for name, trace in result.traces.items() if trace.error]:
        text += f" There is no result for {listed(failed, 12)}."
    if result.links:
        text += f" By a screen, {counted(len(result.linked), 'pair')} of traces may have a donor in common."
    return text


def _versions(
    case: Case, result: CaseComparison, identifiers: Mapping[str, str], warnings: Sequence[str]
) -> Iterator[tuple[list[Block], bool]]:
    own = [("Traces", str(len(result.traces))), ("References", f"{len(result.persons):,}")]
    own += [("Kit", kits_text(case))] * any(map(case.kit_of, case.traces.values()))
    opening: list[Block] = [
        Particulars([*identifiers.items(), *own, ("Markers", str(len(case.markers)))]),
        Facts([*PROPOSITIONS, ("", "Each person is weighed on their own against each trace.")], 11),
        Finding(_conclusion(result)),
    ]
    checks = "There is no caution. " * (not result.cautions) + "The fit of the model to each trace was not checked."
    checks += f" See also the {counted(len(warnings), 'warning')} under “Warnings”." * bool(warnings)
    method = result.laboratory.reports
    basis = [
        ("What it concerns", SOURCE),
        ("What it means", MEANING),
        ("Which LR", method_text(result.laboratory, method, "the second proposition")),
        ("Population", populations_text([case])),
        ("Coancestry", theta_text(case)),
        (
            "Alternatives",
            "None was weighed. A close relative of a donor can get a high LR, above all among many people.",
        ),
        ("Checks", checks),
    ]
    if len(matrices := list(_matrices(result))) == 1:
        yield [*opening, *caution_box(result.cautions, 2), *matrices, Facts(basis, 9.8)], True
    for detail in (2, 1, 0):
        yield [*opening, *caution_box(result.cautions, detail), Facts(basis, 9.8)], detail == 2


def _findings(result: CaseComparison) -> Table:
    lab, rows = result.laboratory, []
    for match in _reported(result):
        value = match.reported_log10_lr
        words = verbal(capped(value, lab.cap), lab.scale)
        support = f"{words} for the {'first' if value > 0 else 'second'}" if words else "support for neither"
        support = "only the first explains the peaks" if value == math.inf else support
        people = result.traces[match.trace].contributors
        rows.append((match.trace, people, match.person, strength_text(value, lab.cap), support))
    note = f"Each is the {METHODS[lab.reports]} LR, rounded towards 1. Both propositions have that number of people."
    return Table("", ("trace", "people", "person", "LR", "in words"), rows, note)


def comparison_pdf(
    case: Case,
    result: CaseComparison,
    *,
    date: datetime.date | None = None,
    identifiers: Mapping[str, str] | None = None,
    analyst: str = "",
    reviewer: str = "",
    warnings: Sequence[str] = (),
    record: Mapping[str, Any] | None = None,
) -> bytes:
    """The report of `compare`'s result. The other arguments are those of `report_pdf`."""
    head, title = letterhead(result.laboratory, date, analyst, reviewer), f"DNA evidence in case {case.name}"
    failures = [f"{name} has no result: {trace.error}" for name, trace in result.traces.items() if trace.error]
    warnings = list(dict.fromkeys((*failures, *result.warnings, *warnings)))
    opening, complete = fullest(list(_versions(case, result, identifiers or {}, warnings)), title, head)
    drawn = any(isinstance(block, Sketch) for block in opening)
    blocks: list[Block] = [] if complete else [Heading("Cautions"), *caution_box(result.cautions, 2)]
    if _reported(result):
        blocks += [Heading("Findings"), *(() if drawn else _matrices(result)), _findings(result)]
    blocks += [Heading("The traces"), replace(traces_table(case, result), title="")]
    if result.links:
        blocks += [Heading("Common donors"), replace(links_table(result), title="")]
    blocks += [*warning_section(warnings), Heading("Screens and refits"), matches_table(result), Heading("The peaks")]
    blocks += [table for trace in case.traces.values() for table in peak_tables(case, trace)]
    blocks += method_section(case, result.laboratory, record or provenance("compare", {}, case.sources))
    return pdf_bytes(title, blocks, opening, head)
