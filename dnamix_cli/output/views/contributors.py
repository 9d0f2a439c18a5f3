"""The comparison of models as JSON and as tables."""

from dataclasses import replace
from typing import Any

from ...analysis.evidence.contributors import OPTIONS, PLAUSIBLE, Contributors, Model, options_text
from ...case import Case
from ..view import Cell, Table, View
from .chances import chance_text
from .fits import contributors_text, decimals, estimates_table, fit_payload, lr_text

COLUMNS = ("contributors", *OPTIONS, "log_likelihood", "degrees_of_freedom", "aic", "bic", "log10_lr", "converged")


def _row(model: Model) -> dict[str, Any]:
    fit = model.fit
    numbers = fit.log_likelihood, fit.degrees_of_freedom, model.aic, model.bic, model.log10_lr, fit.converged
    return dict(zip(COLUMNS, (model.contributors, *model.options.values(), *numbers), strict=True))


def _remark(model: Model) -> str:
    if model.fit.impossible_markers:
        return "impossible"
    if not model.fit.converged:
        return "not converged"
    return "a share is 0" if model.has_idle_person else ""


def _with_posterior(case: Case, result: Contributors, view: View) -> View:
    name, chances, across = view.payload["hypothesis"], result.posterior, result.log10_lr
    more = [
        {
            "posterior": chances[model.contributors],
            "posterior_error": result.posterior_error,
            "integrated_log_likelihood": model.integrals[name].log_likelihood,
            "integrated_log_likelihood_error": model.integrals[name].error,
            "log10_lr_error": model.log10_lr_error,
        }
        for model in result.models
    ]
    rows: list[tuple[Cell, ...]] = [
        (
            model.contributors,
            chance_text(chances[model.contributors]),
            decimals(model.integrals[name].log_likelihood, 2),
            decimals(model.bic - result.best_by("bic").bic, 2),
            *[decimals(model.log10_lr, 2), decimals(model.log10_lr_error)] * bool(result.pair),
            ", ".join(filter(None, ("best" * (model is result.best_model), _remark(model)))),
        )
        for model in result.models
    ]
    columns = "people", "probability", "integrated ln L", "BIC - least", *["log10 LR", "error"] * bool(result.pair), ""
    summary = f"The most probable number of contributors is {result.best}: "
    summary += f"{contributors_text(result.best_model.fit.hypothesis)}."
    if across is not None:
        summary += f"\nAcross the numbers, the LR of {' against '.join(result.pair)} is {lr_text(across)}: "
        summary += f"log10 LR {across:.2f}, with a numerical error of {result.log10_lr_error:.3f}."
    note = "Under each hypothesis, the numbers that it can have among these are equally probable beforehand. "
    note += f"A probability has a numerical error of at most {result.posterior_error:.2g}."
    payload = {
        **view.payload,
        "method": "integrated",
        "best_with_own_options": result.best,
        "posterior": {str(number): chance for number, chance in chances.items()},
        "posterior_error": result.posterior_error,
        "log10_lr": across,
        "log10_lr_error": result.log10_lr_error,
        "models": [model | own for model, own in zip(view.payload["models"], more, strict=True)],
    }
    csv = [(*row, *own.values()) for row, own in zip(view.csv.rows, more, strict=True)]
    return replace(
        view,
        payload=payload,
        blocks=[summary, Table(f"Numbers under {name}: {case.name}", columns, rows, note), view.blocks[-1]],
        csv=Table("", (*view.csv.columns, *more[0]), csv),
    )


def contributors_view(case: Case, result: Contributors) -> View:
    view = _models_view(case, result)
    return _with_posterior(case, result, view) if result.integration else view


def _models_view(case: Case, result: Contributors) -> View:
    best, name = result.best_model, result.models[0].fit.hypothesis.name
    by_aic, by_bic = result.best_by("aic"), result.best_by("bic")
    rows: list[tuple[Cell, ...]] = [
        (
            options_text(model.options),
            model.contributors,
            decimals(model.fit.log_likelihood, 2),
            model.fit.degrees_of_freedom,
            decimals(model.aic - by_aic.aic, 2),
            decimals(model.bic - by_bic.bic, 2),
            *[decimals(model.log10_lr, 2)] * bool(result.pair),
            ", ".join(filter(None, ("best" * (model is best), _remark(model)))),
        )
        for model in result.models
    ]
    columns = ("options", "people", "ln L", "parameters", "AIC - least", "BIC - least")
    note = f"The case's own options come first. BIC counts {result.peaks} peaks."
    if result.pair:
        note += f" The LR is of {' against '.join(result.pair)}, each with that number of people."
    summary = f"By {result.criterion.upper()}, the number of contributors is {result.best}"
    summary += f": {contributors_text(best.fit.hypothesis)}."
    if len(lrs := result.plausible_log10_lrs) > 1:
        summary += f"\nAmong the models within {PLAUSIBLE} of the least AIC or BIC, "
        summary += f"log10 LR runs from {min(lrs):.2f} to {max(lrs):.2f}."
    return View(
        payload={
            "case": case.name,
            "hypothesis": name,
            **dict(zip(("hp", "hd"), result.pair or (None, None), strict=True)),
            "criterion": result.criterion,
            "best": result.best,
            "best_options": best.options,
            "best_by": {"aic": by_aic.contributors, "bic": by_bic.contributors},
            "best_with_own_options": None
            if (own := result.best_by(result.criterion, own_options=True)).fit.impossible_markers
            else own.contributors,
            "peaks": result.peaks,
            "models": [{**_row(model), "fit": fit_payload(model.fit)} for model in result.models],
        },
        blocks=[
            summary,
            Table(f"Models under {name}: {case.name}", (*columns, *["log10 LR"] * bool(result.pair), ""), rows, note),
            estimates_table(best.fit),
        ],
        csv=Table("", (*COLUMNS, "best"), [(*_row(model).values(), model is best) for model in result.models]),
        warnings=result.warnings,
        cautions=result.cautions,
    )
