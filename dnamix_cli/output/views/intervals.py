"""Intervals as JSON and as tables."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

from ...analysis.diagnostics.intervals import Intervals
from ...case import Case
from ..view import Table, View, cell_text
from .fits import fit_payload


def intervals_payload(result: Intervals) -> dict[str, Any]:
    traces: dict[str, dict[str, Any]] = {}
    for interval in result.intervals:
        numbers = {key: value for key, value in vars(interval).items() if key not in ("trace", "parameter")}
        traces.setdefault(interval.trace, {})[interval.parameter] = numbers
    payload = {"level": result.level, "intervals": traces}
    if result.method == "bootstrap":
        payload |= {"n": len(result.samples), "failed": list(result.samples).count(None), "samples": result.samples}
    return payload


def intervals_table(result: Intervals) -> Table:
    def text(value: float | None) -> str:
        return "< 1e-9" if value and 0 < value < 1e-9 else cell_text(value)

    columns = ["trace", "parameter", "estimate", "lower", "upper", "std. error"]
    method, note = "profile-likelihood", ""
    if result.method == "bootstrap":
        columns.append("bias")
        method, note = "bootstrap", f"Percentiles of {sum(map(bool, result.samples))} fits to simulated cases."
    elif result.method == "credible":
        columns[2], columns[5] = "median", "std. deviation"
        method, note = "credible", "Of the posterior, under the priors of `lr --method integrated`."
    rows = [[i.trace, i.parameter, *map(text, astuple(i)[2 : len(columns)])] for i in result.intervals]
    return Table(f"{100 * result.level:g}% {method} intervals under {result.fit.hypothesis.name}", columns, rows, note)


def intervals_csv(results: Sequence[Intervals]) -> Table:
    columns = ("hypothesis", "method", "level", "trace", "parameter", "estimate", "lower", "upper", "standard_error")
    rows = [(r.fit.hypothesis.name, r.method, r.level) + astuple(i) for r in results for i in r.intervals]
    return Table("", (*columns, "bias"), rows)


def intervals_view(case: Case, results: Sequence[Intervals], warnings: Sequence[str] = ()) -> View:
    hypotheses: dict[str, dict[str, Any]] = {}
    for result in results:
        entry = hypotheses.setdefault(result.fit.hypothesis.name, fit_payload(result.fit))
        entry[result.method] = intervals_payload(result)
    return View(
        payload={"case": case.name, "hypotheses": hypotheses},
        blocks=list(map(intervals_table, results)),
        csv=intervals_csv(results),
        warnings=[*warnings, *(warning for result in results for warning in result.warnings)],
        cautions=[caution for result in results for caution in result.cautions],
    )
