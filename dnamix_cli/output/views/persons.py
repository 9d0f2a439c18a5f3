"""The exhaustive LRs of several persons of interest, and the subsets behind them."""

import math
from typing import Any

from ...analysis.evidence.integrated import LN10
from ...analysis.evidence.persons import Person, Persons, Subset
from ...case import Case
from ..view import Cell, Table, View
from .fits import contributors_text, decimals, fit_payload, lr_text

MOST_ROWS = 32
"""Of subsets, in a terminal."""


def _figures(log10_lr: float) -> tuple[str, str]:
    return ("", "") if math.isnan(log10_lr) else (lr_text(log10_lr), decimals(log10_lr, 2))


def _person_payload(person: Person) -> dict[str, Any]:
    errors = {"log10_lr_error": person.error, "log10_lr_alone_error": person.error_alone}
    return {"log10_lr": person.log10_lr, "log10_lr_alone": person.log10_lr_alone} | (
        {} if person.error is None else errors
    )


def _subset_payload(result: Persons, subset: Subset) -> dict[str, Any]:
    return {
        "persons": subset.persons,
        "log10_likelihood": subset.log10_likelihood,
        **({"log10_likelihood_error": subset.integral.error / LN10} if subset.integral else {}),
        "log10_lr": result.log10_lr_of(subset),
        "fit": fit_payload(subset.fit),
    }


def _persons_table(case: Case, result: Persons) -> Table:
    errors = bool(result.integration)
    rows: list[tuple[Cell, ...]] = [
        (name, *_figures(p.log10_lr), *[decimals(p.error)] * errors, *_figures(p.log10_lr_alone))
        for name, p in result.persons.items()
    ]
    hypothesis, presence = result.hypothesis, result.best.fit.presence_only
    method = "integrated over the parameters" if errors else "of the presence of peaks" if presence else "maximised"
    return Table(
        f"Persons of interest in {hypothesis.name} ({contributors_text(hypothesis)}): {case.name}",
        ("person", "exhaustive LR", "log10", *["numerical error"] * errors, "LR alone", "log10"),
        rows,
        "Exhaustive: the mean likelihood of the subsets with the person, over the mean of those without.\n"
        "Alone: the person only, against none of them.\n"
        f"The likelihoods are {method}. All the persons count as typed under every subset.",
    )


def _subsets_table(result: Persons) -> Table:
    ranked = sorted(result.subsets, key=lambda subset: -subset.log_likelihood)
    rows = [
        (
            " + ".join(subset.persons) or "(none)",
            decimals(subset.log10_likelihood),
            *_figures(result.log10_lr_of(subset)),
        )
        for subset in ranked[:MOST_ROWS]
    ]
    note = "A subset's LR is no evidence about one of its members: a strong donor can carry a non-donor."
    note += f"\nJSON has all {len(ranked)} subsets." * (len(ranked) > MOST_ROWS)
    return Table("Subsets, the best first", ("persons", "log10 L", "LR against none", "log10"), rows, note)


def persons_view(case: Case, result: Persons) -> View:
    people = {name: _person_payload(person) for name, person in result.persons.items()}
    settings = result.integration
    return View(
        payload={
            "case": case.name,
            "hypothesis": result.hypothesis.name,
            "method": "integrated" if settings else "maximum",
            "presence_only": result.best.fit.presence_only,
            "persons": people,
            "subsets": [_subset_payload(result, subset) for subset in result.subsets],
        },
        blocks=[_persons_table(case, result), _subsets_table(result)],
        csv=Table("", ("person", *next(iter(people.values()))), [(n, *row.values()) for n, row in people.items()]),
        warnings=result.warnings,
        cautions=result.cautions,
    )
