"""What `report` prints and records beside the PDF, and the sentences that the two share."""

import math
from dataclasses import replace
from typing import Any

from ...analysis.evidence.alternatives import UNRELATED, WEIGHTED, Alternative
from ...analysis.report import Examination
from ...case.laboratory import Laboratory
from ..view import Table, View
from .alternatives import integrated_payload, weights_text
from .diagnostics import verdict
from .fits import decimals, lr_text, lr_view
from .statement import capped, non_contributors, non_contributors_text, proposition, statement, strength_text, verbal

METHODS = {"maximum": "maximum-likelihood", "integrated": "integrated", "conservative": "conservative"}


def conclusion(found: Examination) -> str:
    return statement(found.ratio, found.log10_lr(), found.laboratory.scale, found.laboratory.cap)


def by_method(found: Examination) -> dict[str, tuple[float, float | None]]:
    """Each log10 LR that there is, with its numerical error."""
    figures: dict[str, tuple[float, float | None]] = {"maximum": (found.ratio.log10_lr, None)}
    if result := found.integrated:
        figures["integrated"] = result.log10_lr, result.error
        figures["conservative"] = result.reported_log10_lr, result.reported_error
    return figures


def method_text(lab: Laboratory, method: str, second: str) -> str:
    """Which LR is reported, what it is, and why it is that one."""
    what = {
        "maximum": "each proposition is taken at the amounts of DNA and other quantities that suit it best",
        "integrated": "each proposition is averaged over all plausible amounts of DNA and other unknown quantities",
        "conservative": f"the lower of the integrated LR and the LR's {100 * lab.quantile:g}% quantile over the "
        f"uncertain quantities, so that doubt counts for {second}",
    }[method]
    if method != lab.reports:
        why = f"It is reported because the {lab.reports} LR, which the laboratory reports, could not be computed."
    elif method == "maximum":
        why = "It is reported because it needs no sampling, and the laboratory has chosen no other."
    else:
        why = "It is reported because the laboratory's settings choose it for every case."
    return f"The {METHODS[method]} LR: {what}. {why}"


def why_reported(found: Examination) -> str:
    lab, figures = found.laboratory, by_method(found)
    sentences = [method_text(lab, found.method, found.ratio.hd.hypothesis.name)]
    if capped(found.log10_lr(), lab.cap) != found.log10_lr():
        sentences.append("The computed figure is beyond the laboratory's cap, which is given in its place.")
    elif math.isfinite(found.log10_lr()):
        others = [
            f"{METHODS[m]} LR is {strength_text(v, lab.cap)}" for m, (v, _) in figures.items() if m != found.method
        ]
        sentences += [f"The {', and the '.join(others)}."] if others else []
    if not found.integrated and found.method == lab.reports:
        sentences.append("There is no integrated or conservative LR: the next page says why.")
    values = [value for value, _ in figures.values()]
    if min(values) < -0.3 and max(values) > 0.3:
        sentences.append("The methods differ on which proposition the evidence supports.")
    return " ".join(sentences)


def alternative_name(found: Examination, row: Alternative) -> str:
    """Hd with a sibling of suspect, population North"""
    if any(row is rival for rival in found.rivals) or not (table := found.alternatives):
        return row.maximised.hd.hypothesis.name
    name = found.ratio.hd.hypothesis.name
    if row.relative:
        name += (
            ", weighted over the relatives" if row.relative == WEIGHTED else f" with a {row.relative} of {table.person}"
        )
    if any(other.population != table.rows[0].population for other in table.rows):
        own = row.population == table.rows[0].population and not found.case.population
        population = "in the case's own population" if own else f"in the population {row.population}"
        name += ", weighted over the populations" if row.population == WEIGHTED else f", {population}"
    return name


def alternatives_table(found: Examination) -> Table:
    lab, table = found.laboratory, found.alternatives
    first = found.first
    rows = [
        (
            alternative_name(found, row) + " (reported)" * (row is first),
            len(row.markers),
            strength_text(value := found.log10_lr(row), lab.cap),
            decimals(value, 2),
            _support(found, value),
        )
        for row in (first, *found.others, *(table.combined if table else ()))
    ]
    hp = found.ratio.hp.hypothesis.name
    note = f"Each is the {METHODS[found.method]} LR." + " The logarithms are before the cap." * bool(lab.cap)
    note += f" {weights_text(table)}" if table and table.weights else ""
    return Table(f"{hp} against each alternative", ("alternative", "markers", "LR", "log10 LR", "in words"), rows, note)


def _support(found: Examination, log10_lr: float) -> str:
    side = found.ratio.hp.hypothesis.name if log10_lr > 0 else "the alternative"
    if math.isinf(log10_lr):
        return f"only {side} explains the peaks"
    words = verbal(capped(log10_lr, found.laboratory.cap), found.laboratory.scale)
    return f"{words} for {side}" if words else "support for neither"


def _row_payload(found: Examination, row: Alternative) -> dict[str, Any]:
    payload = {
        "hd": row.maximised.hd.hypothesis.name,
        "population": row.population,
        "relative": row.relative or UNRELATED,
    }
    if row.integrated:
        return payload | integrated_payload(row.integrated)
    return payload | {"log10_lr": row.maximised.log10_lr}


def _reported_payload(found: Examination) -> dict[str, Any]:
    value, error = by_method(found)[found.method]
    limited = capped(value, found.laboratory.cap)
    return {"method": found.method, "log10_lr": limited, "log10_lr_error": error, "capped": limited != value}


def report_view(found: Examination, out: str) -> View:
    case, ratio, table = found.case, found.ratio, found.alternatives
    view, pair = lr_view(case, ratio), (ratio.hp.hypothesis, ratio.hd.hypothesis)
    propositions = {hypothesis.name: proposition(case, hypothesis) for hypothesis in pair}
    genotypes = {
        name: {
            unknown: {marker: vars(ranking[0]) for marker, ranking in markers.items()}
            for unknown, markers in result.contributors.items()
        }
        for name, result in found.deconvolutions.items()
    }
    methods = [
        (METHODS[method], lr_text(value), decimals(value, 2), decimals(error), "reported" * (method == found.method))
        for method, (value, error) in by_method(found).items()
    ]
    title = f"Likelihood ratio of {pair[0].name} against {pair[1].name}: {case.name}"
    reported = _reported_payload(found)
    return replace(
        view,
        payload={
            **view.payload,
            "propositions": propositions,
            "typed_non_contributors": non_contributors(case, pair),
            "reported": reported,
            "statement": conclusion(found),
            "verbal": verbal(reported["log10_lr"], found.laboratory.scale),
            "integrated": found.integrated and integrated_payload(found.integrated),
            "alternatives": [_row_payload(found, row) for row in found.others],
            "combined": [_row_payload(found, row) for row in (table.combined if table else ())],
            "most_probable_genotypes": genotypes,
            "diagnostics": {
                name: {"verdict": verdict(case, diagnosis), "normalised_score": diagnosis.normalised_score}
                for name, diagnosis in found.diagnoses.items()
            },
            "report": out,
        },
        blocks=[
            Table(title, ("method", "LR", "log10 LR", "numerical error", ""), methods),
            "\n".join(f"{name}: {text}" for name, text in propositions.items()),
            *non_contributors_text(case, pair),
            conclusion(found),
            *([alternatives_table(found)] if found.others else []),
            f"Wrote {out}.",
        ],
        warnings=found.warnings,
        cautions=found.cautions,
    )
