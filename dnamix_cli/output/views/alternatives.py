"""The integrated LR, and the table of LRs by population and relative, as additions to the view of `lr`."""

from dataclasses import replace
from typing import Any

from ...analysis.evidence.alternatives import UNRELATED, Alternative, Alternatives
from ...analysis.evidence.integrated import LN10, Integral, IntegratedRatio
from ...case import Case
from ...model.heights import peak_model
from ..view import Cell, Table, View
from .fits import contributors_text, decimals, fit_payload, lr_text, lr_view

_INTEGRATED = ("error", "conservative", "error", "which is", "maximum likelihood")


def _priors(result: IntegratedRatio) -> dict[str, dict[str, Any]]:
    """Those of the parameters that either hypothesis estimates. One that differs between traces is given for each."""
    own = {key: prior for whole in (result.hp, result.hd) for one in whole.singles for key, prior in one.priors.items()}
    order, priors = [*result.settings.priors.ranges, *(name for name, _ in own)], dict[str, dict[str, Any]]()
    for (name, trace), prior in sorted(own.items(), key=lambda item: order.index(item[0][0])):
        alike = all(other == prior for key, other in own.items() if key[0] == name)
        shown = prior._fields if prior.distribution == "log-normal" else prior._fields[:3]
        priors[name if alike else f"{name}, trace {trace}"] = dict(zip(shown, prior, strict=False))
    if "phi" in result.estimated:
        priors["phi"] = {"distribution": "uniform on the simplex", "low": 0.0, "high": 1.0}
    return priors


def priors_table(case: Case, result: IntegratedRatio) -> Table:
    def distribution(prior: dict[str, Any]) -> str:
        normal = "median" in prior and f", median {prior['median']:.3g}, log's deviation {prior['spread']:.2g}"
        return prior["distribution"] + (normal or "")

    notes = []
    if "effect" in result.estimated:
        notes.append("Each marker's log effect is normal, with the standard deviation effect_spread.")
    if "phi" in result.estimated and any(peak_model(case, trace).least_contribution for trace in case.traces.values()):
        notes.append("A known person's share is kept above the least contribution.")
    rows = [(name, distribution(prior), prior["low"], prior["high"]) for name, prior in _priors(result).items()]
    return Table("Priors", ("parameter", "distribution", "from", "to"), rows, " ".join(notes))


def table_error_text(result: IntegratedRatio) -> str:
    if result.includes_table:
        return "The quantile allows for the sampling error of the allele frequencies, at the markers whose N is known."
    return "The quantile takes the allele frequencies as exact: the case gives no sample size."


def _integrals(result: IntegratedRatio) -> dict[str, Integral]:
    return {result.maximised.hp.hypothesis.name: result.hp, result.maximised.hd.hypothesis.name: result.hd}


def _numbers(row: Alternative) -> dict[str, float]:
    if (result := row.integrated) is None:
        return {"log10_lr": row.log10_lr}
    return {
        "log10_lr": result.log10_lr,
        "log10_lr_error": result.error,
        "conservative_log10_lr": result.conservative_log10_lr,
        "conservative_log10_lr_error": result.conservative_error,
        "maximum_log10_lr": result.maximised.log10_lr,
    }


def _reported(row: Alternative) -> dict[str, Any]:
    if (result := row.integrated) is None:
        return {}
    return {
        "reported_log10_lr": result.reported_log10_lr,
        "reported_log10_lr_error": result.reported_error,
        "reported_method": result.reported_method,
    }


def integrated_payload(result: IntegratedRatio) -> dict[str, Any]:
    row = Alternative("", None, result.maximised, result)
    return {**_numbers(row), **_reported(row), "integration": _integration_payload(result)}


def _integration_payload(result: IntegratedRatio) -> dict[str, Any]:
    integrals = {
        name: {
            "log_likelihood": integral.log_likelihood,
            "error": integral.error,
            "effective_samples": integral.effective_samples,
            "modes": integral.modes,
        }
        for name, integral in _integrals(result).items()
    }
    settings = result.settings
    return {
        "samples": settings.samples,
        "quantile": settings.quantile,
        "priors": _priors(result),
        "table_error": result.includes_table,
        "hypotheses": integrals,
    }


def _integration_tables(case: Case, result: IntegratedRatio) -> list[Table | str]:
    settings, integrals = result.settings, _integrals(result)
    quantile = f"{100 * settings.quantile:g}% quantile"
    lower = quantile if result.reported_method == "quantile" else "integrated"
    methods = [
        ("integrated", result.log10_lr, result.error),
        (quantile, result.conservative_log10_lr, result.conservative_error),
        (f"conservative (the lower: {lower})", result.reported_log10_lr, result.reported_error),
        ("maximum likelihood", result.maximised.log10_lr, None),
    ]
    rows = [
        (
            name,
            decimals(one.log_likelihood / LN10),
            decimals(one.error / LN10),
            decimals(one.effective_samples, 0),
            one.modes,
        )
        for name, one in integrals.items()
    ]
    priors = priors_table(case, result)
    return [
        Table(
            f"Likelihood ratio of {' against '.join(integrals)}: {case.name}",
            ("method", "LR", "log10 LR", "numerical error"),
            [(method, lr_text(value), decimals(value, 2), decimals(error)) for method, value, error in methods],
            f"The error is one standard error of log10 LR, with seed {settings.seed}. {table_error_text(result)}",
        ),
        Table("Integrals", ("hypothesis", "log10 L", "error", "effective samples", "modes"), rows),
        priors if priors.rows else "Every parameter is fixed, so there is nothing to integrate.",
        "What follows is at the maximum likelihood: an integrated LR is not a product over the markers.",
    ]


def _integrated_cells(result: IntegratedRatio) -> tuple[Cell, ...]:
    conservative = decimals(result.reported_log10_lr, 2), decimals(result.reported_error, 3), result.reported_method
    return decimals(result.error, 3), *conservative, decimals(result.maximised.log10_lr, 2)


def _alternatives_table(case: Case, result: Alternatives) -> Table:
    extra = _INTEGRATED if result.rows[0].integrated else ()
    rows: list[tuple[Cell, ...]] = [
        (
            row.population,
            contributors_text(row.maximised.hd.hypothesis),
            len(row.markers),
            lr_text(row.log10_lr),
            decimals(row.log10_lr, 2),
            *(_integrated_cells(row.integrated) if row.integrated else ()),
            "lowest" * (row is result.lowest),
        )
        for row in result.rows
    ]
    hp = result.rows[0].maximised.hp.hypothesis
    title = f"{hp.name} ({contributors_text(hp)}) against each alternative: {case.name}"
    columns = ("population", "alternative", "markers", "LR", "log10 LR", *extra, "")
    return Table(title, columns, rows, "The tables below are of the first row: the case as it stands.")


def weights_text(result: Alternatives) -> str:
    """Prior weights of the populations: North 6, South 3."""
    return " ".join(
        f"Prior weights of the {kind}: {', '.join(f'{name} {weight:g}' for name, weight in weights.items())}."
        for kind, weights in result.weights.items()
    )


def combined_table(case: Case, result: Alternatives) -> Table:
    rows: list[tuple[Cell, ...]] = [
        (
            row.population,
            row.relative or UNRELATED,
            len(row.markers),
            lr_text(row.log10_lr),
            decimals(row.log10_lr, 2),
            *(_integrated_cells(row.integrated) if row.integrated else ()),
            "lowest" * (row is result.standing and len(result.combined) > 1),
        )
        for row in result.combined
    ]
    extra = _INTEGRATED if result.rows[0].integrated else ()
    columns = ("population", "alternative", "markers", "LR", "log10 LR", *extra, "")
    return Table(f"The LR under prior weights: {case.name}", columns, rows, weights_text(result))


def _row_payload(row: Alternative) -> dict[str, Any]:
    return {
        "population": row.population,
        "relative": row.relative,
        **_numbers(row),
        **_reported(row),
        **({"markers": row.maximised.markers} if row.maximised.markers else {"markers_used": row.markers}),
        "hp": fit_payload(row.maximised.hp),
        "hd": fit_payload(row.maximised.hd),
        **({"integration": _integration_payload(row.integrated)} if row.integrated else {}),
    }


def alternatives_view(case: Case, result: Alternatives, *, table: bool) -> View:
    """The top-level fields are always of the case as it stands."""
    first = result.rows[0]
    view = lr_view(case, first.maximised)
    payload, blocks = {**view.payload, **_numbers(first), **_reported(first)}, list(view.blocks)
    if first.integrated:
        payload |= {"method": "integrated", "integration": _integration_payload(first.integrated)}
        blocks[:1] = _integration_tables(case, first.integrated)
    if table:
        payload["person"] = result.person
        payload["alternatives"] = list(map(_row_payload, result.rows))
        blocks.insert(0, _alternatives_table(case, result))
    every, weighted = (*result.rows, *result.combined), bool(result.combined)
    if weighted:
        payload |= {"weights": result.weights, "combined": list(map(_row_payload, result.combined))}
        blocks.insert(0, combined_table(case, result))
    rows = [(row.population, row.relative, *_numbers(row).values(), *_reported(row).values()) for row in every]
    if weighted:
        rows = [(*row, weights_text(result) * (index >= len(result.rows))) for index, row in enumerate(rows)]
    csv = Table("", ("population", "relative", *_numbers(first), *_reported(first), *["weights"] * weighted), rows)
    return replace(view, payload=payload, blocks=blocks, csv=csv, warnings=result.warnings, cautions=result.cautions)
