"""The figures of a validation study that have intervals, as tables."""

import math
from dataclasses import asdict
from itertools import groupby

from ...analysis.study import model_check
from ...analysis.study.figures import Figures, Group
from ...analysis.study.resampling import DRAWS, LEVEL, Estimate
from ...analysis.study.validate import Validation
from ..view import Cell, Table

FEW_COMBINATIONS = 10


def interval(estimate: Estimate, form: str) -> str:
    if math.isnan(estimate.value):
        return ""
    limits = "" if math.isnan(estimate.low) else f" ({estimate.low:{form}} to {estimate.high:{form}})"
    return f"{estimate.value:{form}}{limits}"


def _cells(group: Group) -> dict[str, str]:
    return {
        group.by: group.group,
        "samples (sets of donors)": f"{group.samples} ({group.combinations})",
        "donors' mean log10 LR": interval(group.donors_mean_log10_lr, ".1f"),
        "non-donors with LR > 1": interval(group.non_donors_misleading, ".0%"),
        "Cllr": interval(group.cllr, ".3f"),
        "rejected by diagnose": interval(group.rejected, ".0%"),
    }


def group_tables(figures: Figures) -> list[Table]:
    note = (
        f"Intervals are at {LEVEL:.0%}, from {DRAWS:,} bootstrap draws of the sets of donors, and then of their "
        f"samples. With fewer than about {FEW_COMBINATIONS} sets they are too narrow for other people."
    )
    tables: list[Table] = []
    for by, groups in groupby(figures.groups, lambda group: group.by):
        rows = [_cells(group) for group in groups]
        columns = [column for column in rows[0] if any(row[column] for row in rows)]
        cells = [[row[column] for column in columns] for row in rows]
        tables.append(
            Table(f"By {by}" if rows[0][by] != "without" else f"With {by}", columns, cells, note * (not tables))
        )
    return tables


def groups_csv(figures: Figures) -> Table:
    rows: list[dict[str, Cell]] = [{} for _ in figures.groups]
    for row, group in zip(rows, figures.groups, strict=True):
        for name, value in asdict(group).items():
            parts = value.items() if isinstance(value, dict) else [("value", value)]
            row |= {name if part == "value" else f"{name}_{part}": cell for part, cell in parts}
    return Table("", list(rows[0]) if rows else ["by", "group"], [list(row.values()) for row in rows])


def tail_table(figures: Figures) -> list[Table]:
    rows = [
        (
            f"{10**tail.log10_limit:,}",
            f"{tail.above} of {tail.non_donors}",
            interval(tail.share, ".2%"),
            f"{10.0 ** (2 - tail.log10_limit):g}%",
            "exceeded" if tail.exceeds else "kept" if tail.share.high <= 10.0**-tail.log10_limit else "too few to say",
        )
        for tail in figures.tails
        if tail.exceeds is not None and tail.log10_limit
    ]
    note = "The bound is kept or exceeded where the whole interval is on that side of it."
    columns = "k", "LR > k", "share", "1/k", "the bound"
    return [Table("Unrelated non-donors against 1/k", columns, rows, note)] * bool(rows)


def relatives_table(figures: Figures) -> list[Table]:
    rows = [
        (tail.relation, f"{10**tail.log10_limit:,}", f"{tail.above} of {tail.non_donors}", interval(tail.share, ".0%"))
        for tail in figures.tails
        if tail.exceeds is None and tail.log10_limit in (0, 3, 6)
    ]
    note = "These LRs are against an unrelated person, so 1/k is no bound. Weigh a relative with lr --relative."
    return [Table("Non-donors who are a donor's relatives", ("relative", "k", "LR > k", "share"), rows, note)] * bool(
        rows
    )


def rejection_text(result: Validation) -> list[str]:
    checks, level = [check for check in result.checks if check.rejected is not None], 1 - model_check.LEVEL
    rejected, heights, monitor, impossible = (
        sum(getattr(check, name) for check in checks) for name in ("rejected", "heights", "monitor", "impossible")
    )
    text = (
        f"With every donor known, diagnose rejects the model in {rejected} of {len(checks)} samples: {heights} by "
        f"the heights, {monitor} by the monitor, and {impossible} as impossible. Both checks are at {level:.0%}, so a "
        f"model that is right is rejected in about {2 * level:.0%}."
    )
    return [text] * bool(checks)
