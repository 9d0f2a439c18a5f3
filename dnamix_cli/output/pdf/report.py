"""The report on a case: the conclusion first, then what it rests on, and the long tables last."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...analysis.evidence.integrated import IntegratedRatio
from ...analysis.report import Examination
from ...case import Case
from ...case.laboratory import Laboratory
from ...inference.fit import Fit, with_parts
from ..provenance import provenance
from ..view import Cell, Table, cell_text
from ..views.alternatives import priors_table, table_error_text
from ..views.described import provenance_tables, settings_table
from ..views.diagnostics import findings_table, verdict
from ..views.fits import decimals, estimates_table, likelihoods_table, parts_tables
from ..views.report import METHODS, alternatives_table, by_method
from ..views.statement import joined, proposition, ratio_text, scale_table
from .appendix import data_section, genotype_section
from .blocks import Block, Facts, Heading
from .charts import check_figure, marker_figures
from .document import letterhead, pdf_bytes
from .peaks import peak_figures, person_colours
from .summary import caution_box, first_page

_MEANINGS = {
    "rho": "shape of the peak heights",
    "eta": "scale of the peak heights",
    "mu": "mean height of a whole allele, in RFU",
    "sigma": "relative variation of that height",
    "xi": "back stutter proportion",
    "xi_forward": "forward stutter proportion",
    "beta": "signal left after 100 more base pairs",
    "phi": "share of the DNA",
    "drop_in_factor": "rate of stray signals, against the usual",
    "allele_variance": "variance for each RFU from alleles",
    "stutter_variance": "variance for each RFU from stutter",
    "stutter_sigma": "relative variation of a high stutter",
    "drop_in_height": "mean height of a stray signal, in RFU",
    "effect_spread": "how much the markers differ in height",
    "filter_odds": "odds that a stutter peak was filtered out",
    "effect": "the marker's height, against the others",
}
_STATUSES = {
    "fixed": "set in the case file, and not estimated",
    "calibrated": "taken from the laboratory's calibration",
    "tied": "the evidence is most probable where these shares are equal",
    "on bound": "the estimate is at the end of its range",
}


def _alternatives(found: Examination) -> Iterator[Block]:
    yield Heading("Alternatives")
    if found.others:
        yield alternatives_table(found)
        rivals = [row.maximised.hd.hypothesis for row in found.rivals]
        yield Facts([(f"Proposition {rival.name}", proposition(found.case, rival)) for rival in rivals])
    if found.unweighed:
        reasons = [f"{name} ({reason})" for name, reason in found.unweighed.items()]
        yield f"The case file also states these propositions, which were not weighed: {joined(reasons)}."
    rows = [
        (METHODS[method] + " (reported)" * (method == found.method), ratio_text(v), decimals(v, 2), decimals(error, 2))
        for method, (v, error) in by_method(found).items()
    ]
    note = "Every LR in this report is rounded towards 1, to two digits." + " These are before the cap." * bool(
        found.laboratory.cap
    )
    if result := found.integrated:
        quantile = f"{100 * result.settings.quantile:g}% quantile"
        lower = (
            f"the {quantile}" if result.reported_method == "quantile" else f"the integrated LR, below the {quantile}"
        )
        note += f" The conservative LR is here {lower}. The error is one standard error of log10 LR, from sampling."
        note += f" {table_error_text(result)}"
    else:
        note += f" There is no integrated or conservative LR: {found.no_integral}"
    title = f"{found.ratio.hp.hypothesis.name} against {found.ratio.hd.hypothesis.name}, by each method"
    yield Table(title, ("method", "LR", "log10 LR", "numerical error"), rows, note)


def _peaks(found: Examination, colours: Mapping[str, Any]) -> Iterator[Block]:
    yield Heading("The peaks, and who is expected to have given them")
    caption = "A black peak is an observed height in RFU; a dotted one was excluded. The dashed line is the threshold."
    if found.diagnoses:
        caption += (
            " A bar stacks what a proposition expects of each person, stutter included, and the key gives each one's "
            "estimated share. A ring marks an observation that is more unusual than chance allows. The alleles are in "
            "order, but not spaced by size."
        )
    first, *others = peak_figures(found.case, list(found.diagnoses.values()), colours)
    yield replace(first, caption=caption)
    yield from others


def _estimates(fits: Sequence[Fit]) -> Table:
    """The propositions side by side."""
    cells: dict[tuple[str, str], dict[int, tuple[Cell, Cell]]] = {}
    for column, fit in enumerate(fits):
        for trace, name, estimate, error, word in estimates_table(fit).rows:
            spread = word or ("" if error is None else f"± {cell_text(float(f'{error:.2g}'))}")
            cells.setdefault((str(trace), str(name)), {})[column] = estimate, spread
    traces = list(dict.fromkeys(trace for trace, _ in cells))
    several, rows = len(traces) > 1, list[Sequence[Cell]]()
    for trace, name in sorted(cells, key=lambda key: (traces.index(key[0]), key[1].startswith("phi."))):
        figures = [cell for column in range(len(fits)) for cell in cells[trace, name].get(column, ("", ""))]
        rows.append((*[trace] * several, name, _MEANINGS.get(name.partition(".")[0], ""), *figures))
    words = {word for found in cells.values() for _, word in found.values()}
    note = "± is one standard error. " + " ".join(f"“{w}”: {text}." for w, text in _STATUSES.items() if w in words)
    names = [fit.hypothesis.name for fit in fits]
    columns = *["trace"] * several, "parameter", "meaning", *(column for name in names for column in (name, ""))
    return Table(f"Estimates under {joined(names)}", columns, rows, note)


def _weight(found: Examination) -> Iterator[Block]:
    fits = with_parts([found.ratio.hp, found.ratio.hd])
    if markers := found.ratio.markers:
        yield Heading("The likelihood ratio by marker")
        note = (
            "They multiply to give the maximum-likelihood LR. Each is taken at the estimates from all markers together."
        )
        if None in markers.values():
            note = (
                "A marker has no LR where a proposition that cannot explain the peaks leaves its estimates undefined."
            )
        known = {marker: value for marker, value in markers.items() if value is not None}
        yield from marker_figures(markers, note) if known else [note]
    yield Heading("Estimates")
    yield (
        "Under each proposition, the parameters that are not fixed take the values that make the evidence most "
        "probable. The likelihood L measures how probable the evidence then is. It is summed exactly over every "
        "genotype that the unknown people could have."
    )
    yield replace(likelihoods_table(fits), title="")
    yield from parts_tables(fits)
    possible = [fit for fit in fits if not (fit.parts or fit.impossible_markers)]
    yield from (_estimates(possible[start : start + 2]) for start in range(0, len(possible), 2))


def _checks(found: Examination) -> Iterator[Block]:
    yield Heading("Checks of the model")
    yield (
        "The checks ask whether the peaks are as the model predicts, with each proposition taken as true. Where they "
        "are, the points of the QQ plot stay within its band, and the monitor ends below its limits."
    )
    for whole in (found.ratio.hp, found.ratio.hd):
        name = whole.likeliest.hypothesis.name
        label = f"Under {name}" + f", the most probable part of {whole.hypothesis.name}" * bool(whole.parts)
        if (diagnosis := found.diagnoses.get(name)) is None:
            cause = "it cannot explain the peaks" if whole.impossible_markers else "see the warnings"
            yield f"{whole.hypothesis.name} was not checked: {cause}."
            continue
        yield replace(check_figure(diagnosis), title=label, caption=verdict(found.case, diagnosis))
        if diagnosis.findings:
            table = findings_table(found.case, diagnosis)
            yield replace(table, note=table.note.replace("The JSON result", "The JSON result of dnamix diagnose"))


def method_section(
    case: Case, laboratory: Laboratory, record: Mapping[str, Any], integrated: IntegratedRatio | None = None
) -> Iterator[Block]:
    yield Heading("Settings and provenance")
    # Set apart from the few long ones, the short rows fit side by side.
    model = settings_table(case)
    long = [row for row in model.rows if len(str(row[1])) > 28]
    yield replace(model, rows=[row for row in model.rows if row not in long])
    yield replace(model, title="", rows=long)
    if integrated and (priors := priors_table(case, integrated)).rows:
        yield replace(priors, title="Priors of the integrated LR")
    yield scale_table(laboratory.scale)
    made, *files = provenance_tables(record)
    note = "With --format json, the command also prints a record from which dnamix replay computes the result again."
    yield from (replace(made, title="How this report was made", note=note), *files)


def warning_section(warnings: Sequence[str]) -> list[Block]:
    rows = [(f"{number}.", warning) for number, warning in enumerate(warnings, 1)]
    return [Heading("Warnings"), Facts(rows, 9.5, side=18)] if rows else []


def report_pdf(
    found: Examination,
    *,
    date: datetime.date | None = None,
    identifiers: Mapping[str, str] | None = None,
    analyst: str = "",
    reviewer: str = "",
    warnings: Sequence[str] = (),
    record: Mapping[str, Any] | None = None,
) -> bytes:
    """The report of `examine`'s result. The same arguments give the same bytes; `date` is today's unless it is given.

    `identifiers` are the case's references by name. `warnings` are added to the examination's own, and `record` takes
    the place of the provenance that the case alone gives.
    """
    case, head = found.case, letterhead(found.laboratory, date, analyst, reviewer)
    title, warnings = f"DNA evidence in case {case.name}", list(dict.fromkeys((*found.warnings, *warnings)))
    seed = found.integrated and found.integrated.settings.seed
    record = record or provenance("report", {"seed": seed}, case.sources)
    colours = person_colours([fit.likeliest.hypothesis.people for fit in (found.ratio.hp, found.ratio.hd)])
    opening, complete = first_page(found, title, head, identifiers or {}, warnings, colours)
    blocks = [
        *([] if complete or not found.cautions else [Heading("Cautions"), *caution_box(found.cautions, 2)]),
        *_alternatives(found),
        *_peaks(found, colours),
        *warning_section(warnings),
        *_weight(found),
        *_checks(found),
        *genotype_section(found),
        *data_section(found),
        *method_section(case, found.laboratory, record, found.integrated),
    ]
    return pdf_bytes(title, blocks, opening, head)
