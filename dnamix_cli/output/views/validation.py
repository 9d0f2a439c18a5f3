"""A validation study as JSON, tables and CSV."""

import math
from collections.abc import Sequence
from dataclasses import asdict, astuple, fields
from typing import Any

from ...analysis.study.figures import LIMITS, Figures
from ...analysis.study.metrics import NEUTRAL, Performance
from ...analysis.study.model_check import ModelCheck
from ...analysis.study.trial import CONFIDENT
from ...analysis.study.validate import UNKNOWN_DONORS, Comparison, Recovery, Validation, split
from ..view import Cell, Table, View, csv_text
from .cautions import gathered, with_cautions
from .fits import decimals
from .validation_figures import group_tables, groups_csv, rejection_text, relatives_table, tail_table

OFFSETS = {0: "the true number", -1: "one too few", 1: "one too many"}

CSV_FILES = ("lrs.csv", "summary.csv", "groups.csv", "diagnoses.csv", "deconvolution.csv", "warnings.csv")


def number(value: float | None, places: int = 2) -> str:
    return "" if value is None or math.isnan(value) else decimals(value, places)


def part(count: float, total: float) -> str:
    return f"{count} ({count / total:.1%})" if total else ""


def _records(kind: Any, rows: Sequence[Any]) -> Table:
    return Table("", [field.name for field in fields(kind)], [astuple(row) for row in rows])


def _summary(result: Validation) -> list[dict[str, Any]]:
    return [
        {"contributors": contributors or "all", "offset": offset, **asdict(found)}
        for offset in OFFSETS
        for contributors, found in result.performances(offset).items()
    ]


def performance_table(result: Validation, offset: int = 0) -> Table:
    performances = result.performances(offset)
    rows = [
        (
            str(contributors or "all"),
            found.donors,
            number(found.donors_mean_log10_lr),
            part(found.donors_misleading, found.donors),
            found.non_donors,
            number(found.non_donors_mean_log10_lr),
            part(found.non_donors_misleading, found.non_donors),
            number(found.cllr, 3),
            number(found.minimum_cllr, 3),
        )
        for contributors, found in performances.items()
    ]
    columns = (
        "people",
        "donors",
        "mean log10 LR",
        "LR < 1",
        "non-donors",
        "mean log10 LR",
        "LR > 1",
        "Cllr",
        "least Cllr",
    )
    total, notes = performances.get(None), []
    if total and (total.donors_excluded or total.non_donors_excluded):
        notes.append(
            f"The means leave out infinite values. The LR is 0 for {total.donors_excluded} of the donors and "
            f"{total.non_donors_excluded} of the non-donors."
        )
    if missing := sum(bool(r.error) and r.assumed == r.contributors + offset for r in result.comparisons):
        notes.append(f"Comparisons with no LR, which are not counted: {missing}.")
    return Table(f"Assuming {OFFSETS[offset]}", columns, rows, " ".join(notes))


def misleading_table(result: Validation) -> Table:
    donors, others = split(result.rows())
    counts = {limit: result.misleading(limit) for limit in LIMITS}
    rows = [(f"{10**k:,}", part(low, len(donors)), part(high, len(others))) for k, (low, high) in counts.items()]
    note = (
        "For calibrated LRs, neither proportion is expected to exceed 1/k. "
        f"A log10 LR within {NEUTRAL:g} of 0 counts as neutral."
    )
    return Table("Misleading evidence", ("k", "donors with LR < 1/k", "non-donors with LR > k"), rows, note)


def recovery_table(result: Validation) -> Table:
    rows = []
    for contributors in (*result.numbers, None):
        markers, correct, expected, called, right = astuple(result.recovered(contributors))
        if markers:
            label = str(contributors or "all")
            cells = part(correct, markers), f"{expected / markers:.1%}", part(called, markers), part(right, called)
            rows.append((label, markers, *cells))
    note = f"A genotype is called where its probability is at least {CONFIDENT:g} and its alleles have peaks."
    columns = "people", "genotypes", "most probable is true", "as the model expects", "called", "called and true"
    return Table("Deconvolution", columns, rows, note)


def csv_files(result: Validation, figures: Figures) -> dict[str, bytes | str]:
    columns = ["contributors", "offset", *(field.name for field in fields(Performance))]
    notes: list[tuple[Cell, ...]] = [
        (o.name, "error", " ".join(o.failure.message.split())) for o in result.outcomes if o.failure
    ]
    notes += [(sample, "warning", warning) for sample, said in result.warnings.items() for warning in said]
    notes += [(sample, "caution", one.message) for sample, found in result.cautions.items() for one in found]
    tables = {
        "lrs.csv": _records(Comparison, result.comparisons),
        "summary.csv": Table("", columns, [list(row.values()) for row in _summary(result)]),
        "groups.csv": groups_csv(figures),
        "warnings.csv": Table("", ("sample", "kind", "message"), notes),
    }
    if result.checks:
        tables["diagnoses.csv"] = _records(ModelCheck, result.checks)
    if result.recoveries:
        tables["deconvolution.csv"] = _records(Recovery, result.recoveries)
    return {name: csv_text(table) for name, table in tables.items()}


def validation_view(result: Validation, figures: Figures, warnings: Sequence[str]) -> View:
    deviation = result.replicate_deviation
    offsets = {row.assumed - row.contributors for row in result.comparisons}
    blocks: list[Table | str] = [performance_table(result, offset) for offset in OFFSETS if offset in offsets | {0}]
    blocks += [*group_tables(figures), misleading_table(result), *tail_table(figures), *relatives_table(figures)]
    blocks += [*rejection_text(result), *[recovery_table(result)] * bool(result.recoveries)]
    if not math.isnan(deviation):
        blocks.append(f"Between replicates, a donor's log10 LR has a standard deviation of {deviation:.2f}.")
    warnings = [*warnings, *[UNKNOWN_DONORS] * any(UNKNOWN_DONORS in said for said in result.warnings.values())]
    if unchecked := sum(check.rejected is None for check in result.checks):
        warnings.append(f"Samples that could not be diagnosed, and are not counted: {unchecked}. See diagnoses.csv.")
    if warned := sum(map(bool, result.warnings.values())):
        warnings.append(f"Samples with warnings of their own, which warnings.csv lists: {warned}.")
    missing = [row for row in result.comparisons if row.error]
    if wrong := sum(row.assumed != row.contributors for row in missing):
        warnings.append(f"Comparisons with no LR under a wrong number of contributors: {wrong}. lrs.csv says why.")
    failed = len(missing) - wrong
    view = View(
        payload={
            "summary": _summary(result),
            "misleading": [
                dict(zip(("log10_limit", "donors", "non_donors"), (k, *result.misleading(k)), strict=True))
                for k in LIMITS
            ],
            "calibration": [asdict(found) for found in result.calibration()],
            "precision": {"sets": len(result.replicates()), "standard_deviation": deviation},
            **asdict(figures),
            "diagnoses": [asdict(check) for check in result.checks],
            "comparisons": [asdict(row) for row in result.comparisons],
            "deconvolution": [asdict(row) for row in result.recoveries],
            "failures": [{"name": o.name, "error": o.failure.message} for o in result.outcomes if o.failure],
            "sample_warnings": result.warnings,
            "resumed": sum(outcome.resumed for outcome in result.outcomes),
        },
        blocks=blocks,
        csv=_records(Comparison, result.comparisons),
        warnings=warnings,
        failure=f"comparisons with no LR, which the figures leave out: {failed}. lrs.csv says why." if failed else "",
    )
    return with_cautions(view, gathered(result.cautions))
