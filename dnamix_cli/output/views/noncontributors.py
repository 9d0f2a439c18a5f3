"""A non-contributor test as JSON and as tables."""

import math
from dataclasses import asdict

from ...analysis.evidence.noncontributors import NonContributors
from ...case import Case
from ..view import Table, View
from .fits import decimals, fit_payload, lr_text

QUANTILES = {"lowest": 0.0, "5%": 0.05, "median": 0.5, "95%": 0.95, "99%": 0.99, "highest": 1.0}


def people_text(result: NonContributors) -> str:
    if relation := result.relation:
        return f"{'children' if relation.kind == 'child' else f'{relation.kind}s'} of {relation.to}"
    return "unrelated people"


def bounds_text(lower: float, upper: float) -> str:
    """Three digits, rounded outwards so that they are still bounds."""

    def rounded(value: float, up: bool) -> str:
        if value == 0:
            return "0"
        unit = 10.0 ** (math.floor(math.log10(value)) - 2)
        digits = round(value / unit, 9)
        return f"{(math.ceil(digits) if up else math.floor(digits)) * unit:.3g}"

    low, high = rounded(lower, False), rounded(upper, True)
    return low if low == high else f"between {low} and {high}"


def noncontributors_view(case: Case, result: NonContributors) -> View:
    observed, lrs = result.observed, result.log10_lrs
    hp, hd = observed.hp.hypothesis.name, observed.hd.hypothesis.name
    quantiles, counts = result.quantiles(QUANTILES), result.counts
    how = "refitted for each" if result.refitted else "fixed at the estimates of the observed LR"
    summary = [
        (f"log10 LR of {result.person} ({hp} against {hd})", decimals(observed.log10_lr, 2)),
        ("people drawn", str(len(lrs))),
        ("with an LR of 0", str(counts["zero"])),
        ("with an LR above 1", str(counts["above_one"])),
        ("with an LR at least the observed", str(counts["at_least_observed"])),
    ]
    exact = [("P(LR >= observed)", bounds_text(*result.tail)), ("mean LR", lr_text(result.log10_mean_lr))]

    return View(
        payload={
            "case": case.name,
            "hp": hp,
            "hd": hd,
            "person": result.person,
            "relation": result.relation and asdict(result.relation),
            "refitted": result.refitted,
            "observed_log10_lr": observed.log10_lr,
            "counts": counts,
            "quantiles": quantiles,
            "tail": dict(zip(("lower", "upper"), result.tail, strict=True)),
            "log10_mean_lr": result.log10_mean_lr,
            "fixed_at": {h.name: {trace: vars(fixed) for trace, fixed in h.fixed.items()} for h in result.pinned},
            "hypotheses": {hp: fit_payload(observed.hp), hd: fit_payload(observed.hd)},
            "log10_lrs": lrs,
        },
        blocks=[
            Table(
                f"In the place of {result.person}, {people_text(result)}: {case.name}",
                ("quantity", "value"),
                summary,
                f"The parameters are {how}.",
            ),
            Table(
                "Their LRs",
                ("quantile", "LR", "log10 LR"),
                [(name, lr_text(value), decimals(value, 2)) for name, value in quantiles.items()],
            ),
            Table(
                f"Among all {people_text(result)}, at the fixed parameters",
                ("quantity", "value"),
                exact,
                "These are computed over every genotype, and do not depend on the people drawn.",
            ),
        ],
        csv=Table("", ("person", "log10_lr"), list(enumerate(lrs.tolist(), 1))),
        warnings=result.warnings,
        cautions=result.cautions,
    )
