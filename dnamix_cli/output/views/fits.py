"""Fits and likelihood ratios as JSON and as tables."""

import math
from collections.abc import Sequence
from typing import Any

from ...analysis.evidence.lr import LikelihoodRatio
from ...case import Case, Hypothesis
from ...inference.fit import Fit, with_parts
from ..view import Cell, Table, View, cell_text
from .kinship import pedigree_clauses


def contributors_text(hypothesis: Hypothesis) -> str:
    """victim + U1 + U2 (sibling of suspect)"""
    if hypothesis.any_of:
        return "any of " + ", ".join(f"{name} (weight {weight:g})" for name, weight in hypothesis.any_of.items())
    names = list(hypothesis.known)
    for name in hypothesis.unknown_names:
        if relation := hypothesis.related.get(name):
            name += f" ({relation.kind or 'relative'} of {relation.to})"
        names.append(name)
    family = "; ".join(pedigree_clauses(hypothesis))
    return (
        " + ".join(names)
        + f" ({family})" * bool(family)
        + f", all of the population {hypothesis.population}" * bool(hypothesis.population)
    )


def lr_text(log10_lr: float) -> str:
    """Three digits, whatever the size: an LR can be beyond the range of a float."""
    if not math.isfinite(log10_lr):
        return "0" if log10_lr < 0 else "inf"
    if abs(log10_lr) < 3:
        return f"{float(f'{10**log10_lr:.3g}'):g}"
    mantissa, carry = f"{10 ** (log10_lr % 1):.2e}".split("e")
    return f"{mantissa}e{math.floor(log10_lr) + int(carry):+d}"


def decimals(value: float | None, places: int = 3) -> str:
    return "" if value is None else f"{round(value, places) + 0.0:.{places}f}"


def fit_payload(fit: Fit) -> dict[str, Any]:
    head = {
        "contributors": contributors_text(fit.hypothesis),
        "log_likelihood": fit.log_likelihood,
        "log10_likelihood": fit.log10_likelihood,
    }
    if fit.parts:
        return head | {
            "converged": fit.converged,
            "impossible_markers": list(fit.impossible_markers),
            "weights": fit.hypothesis.any_of,
            "parts": fit.posterior,
        }
    return head | {
        **({"population": fit.hypothesis.population} if fit.hypothesis.population else {}),
        "markers": fit.markers,
        "converged": fit.converged,
        "impossible_markers": list(fit.impossible_markers),
        "unexplained_peaks": fit.impossible_markers,
        "parameters": {trace: values.nested() for trace, values in fit.parameters.items()},
        "standard_errors": {trace: values.nested() for trace, values in fit.standard_errors.items()},
        "status": fit.status,
        "degrees_of_freedom": fit.degrees_of_freedom,
    }


def _estimate_rows(fit: Fit) -> list[tuple[str, str, float | None, float | None, str]]:
    return [
        (trace, name, value, fit.standard_errors[trace].flat()[name], fit.status[trace][name])
        for trace, parameters in fit.parameters.items()
        for name, value in parameters.flat().items()
        if fit.status[trace][name] != "off"
    ]


def estimates_table(fit: Fit) -> Table:
    rows = [
        (
            trace,
            name,
            "< 1e-9" if value and value < 1e-9 else cell_text(value),
            error,
            "" if word == "estimated" else word,
        )
        for trace, name, value, error, word in _estimate_rows(fit)
        if not name.startswith("effect.")
    ]
    return Table(f"Estimates under {fit.hypothesis.name}", ("trace", "parameter", "estimate", "std. error", ""), rows)


def likelihoods_table(fits: Sequence[Fit]) -> Table:
    rows = [
        (
            fit.hypothesis.name,
            contributors_text(fit.hypothesis),
            decimals(fit.log_likelihood),
            decimals(fit.log10_likelihood),
            fit.converged,
        )
        for fit in fits
    ]
    impossible = [
        f"{fit.hypothesis.name} cannot explain {marker} {', '.join(alleles)}."
        for fit in fits
        if not fit.parts
        for marker, alleles in fit.impossible_markers.items()
    ]
    title = "Hypotheses (presence of peaks only)" if fits[0].presence_only else "Hypotheses"
    return Table(title, ("name", "contributors", "ln L", "log10 L", "converged"), rows, "\n".join(impossible))


def parts_tables(fits: Sequence[Fit]) -> list[Table]:
    """One for each hypothesis with `any_of`."""
    return [
        Table(
            f"The parts of {fit.hypothesis.name}",
            ("part", "prior weight", "log10 L", "posterior probability"),
            [
                (name, f"{weight:g}", decimals(fit.parts[name].log10_likelihood), probability_text(fit.posterior[name]))
                for name, weight in fit.hypothesis.any_of.items()
            ],
            "Its likelihood is the weighted mean of theirs. That is no product, so it has no figures by marker.",
        )
        for fit in fits
        if fit.parts
    ]


def probability_text(probability: float) -> str:
    return "" if math.isnan(probability) else "> 0.999" if probability >= 0.9995 else f"{probability:.3g}"


def marker_table(result: LikelihoodRatio) -> Table:
    rows = [(m, "" if value is None else lr_text(value), decimals(value)) for m, value in result.markers.items()]
    return Table("LR by marker", ("marker", "LR", "log10 LR"), rows)


def fit_view(case: Case, fits: Sequence[Fit]) -> View:
    fits = with_parts(fits)
    singles = [fit for fit in fits if not fit.parts]
    by_marker = [(marker, *(decimals(fit.markers[marker]) for fit in singles)) for marker in singles[0].markers]
    rows: list[tuple[Cell, ...]] = []
    for fit in fits:
        name = fit.hypothesis.name
        rows.append(
            (
                name,
                None,
                None,
                "log_likelihood",
                fit.log_likelihood,
                None,
                "converged" if fit.converged else "not converged",
            )
        )
        rows += [(name, None, marker, "log_likelihood", value, None, None) for marker, value in fit.markers.items()]
        rows += [(name, None, None, f"parts.{part}", value, None, None) for part, value in fit.posterior.items()]
        rows += [(name, trace, None, *rest) for trace, *rest in _estimate_rows(fit)]
    failed = [fit.hypothesis.name for fit in singles if not fit.converged]
    return View(
        payload={
            "case": case.name,
            "presence_only": fits[0].presence_only,
            "hypotheses": {fit.hypothesis.name: fit_payload(fit) for fit in fits},
        },
        blocks=[
            likelihoods_table(fits),
            *parts_tables(fits),
            *map(estimates_table, singles),
            Table("ln L by marker", ("marker", *(fit.hypothesis.name for fit in singles)), by_marker),
        ],
        csv=Table("", ("hypothesis", "trace", "marker", "quantity", "value", "standard_error", "status"), rows),
        warnings=[warning for fit in fits for warning in fit.warnings],
        failure=f"the fit of {', '.join(failed)} did not converge. Fix the parameters that the data do not determine."
        if failed
        else "",
    )


def lr_view(case: Case, result: LikelihoodRatio) -> View:
    hp, hd, fits = result.hp, result.hd, with_parts([result.hp, result.hd])
    headline = Table(
        f"Likelihood ratio: {case.name}",
        ("hypotheses", "LR", "log10 LR"),
        [
            (
                f"{hp.hypothesis.name} against {hd.hypothesis.name}",
                lr_text(result.log10_lr),
                decimals(result.log10_lr, 2),
            )
        ],
    )
    rows = [(marker, value, hp.markers[marker], hd.markers[marker]) for marker, value in result.markers.items()]
    return View(
        payload={
            "case": case.name,
            "hp": hp.hypothesis.name,
            "hd": hd.hypothesis.name,
            "presence_only": hp.presence_only,
            "log10_lr": result.log10_lr,
            **({"markers": result.markers} if result.markers else {}),
            "hypotheses": {fit.hypothesis.name: fit_payload(fit) for fit in fits},
        },
        blocks=[
            headline,
            likelihoods_table(fits),
            *(parts_tables(fits) or [marker_table(result)]),
            *(estimates_table(fit) for fit in fits if not fit.parts),
        ],
        csv=Table(
            "",
            ("marker", "log10_lr", "log_likelihood_hp", "log_likelihood_hd"),
            [*rows, ("total", result.log10_lr, hp.log_likelihood, hd.log_likelihood)],
        ),
        warnings=result.warnings,
        cautions=result.cautions,
    )
