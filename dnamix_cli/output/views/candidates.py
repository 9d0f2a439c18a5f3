"""A ranked database as JSON and as tables."""

from typing import Any

from ...analysis.evidence.database_search import Candidate, Search
from ...case import Case
from ..view import Table, View
from .fits import contributors_text, decimals, estimates_table, fit_payload, lr_text

COLUMNS = ("rank", "name", "log10_lr", "refitted", "ranking_log10_lr", "unknown", "markers_typed")


def _row(rank: int, one: Candidate) -> dict[str, Any]:
    cells = rank, one.name, one.log10_lr, one.refit is not None, one.ranking_log10_lr, one.unknown, one.markers
    return dict(zip(COLUMNS, cells, strict=True))


def _refit_payload(candidate: Candidate) -> dict[str, Any]:
    if (refit := candidate.refit) is None:
        return {}
    return {"refit": {"markers": refit.markers, "hp": fit_payload(refit.hp), "hd": fit_payload(refit.hd)}}


def search_view(case: Case, result: Search) -> View:
    hypothesis, ranked = result.fit.hypothesis, list(enumerate(result.candidates, 1))
    rows = [
        (
            rank,
            one.name,
            lr_text(one.log10_lr),
            decimals(one.log10_lr, 2),
            one.refit is not None,
            decimals(one.ranking_log10_lr, 2),
            one.unknown,
            one.markers,
        )
        for rank, one in ranked
    ]
    note = (
        f"Profiles searched: {result.searched:,}. With a ranking LR above 1: {result.above_one:,}.\n"
        f"Each LR is of {hypothesis.name} ({contributors_text(hypothesis)}) with the candidate for an unknown, against "
        f"{hypothesis.name} as it is.\nThe ranking LR has both at the estimates below. A refit maximises each."
    )
    columns = ("rank", "name", "LR", "log10 LR", "refitted", "ranking log10 LR", "as", "markers")
    return View(
        payload={
            "case": case.name,
            "hypothesis": hypothesis.name,
            "searched": result.searched,
            "above_one": result.above_one,
            "candidates": [_row(rank, one) | _refit_payload(one) for rank, one in ranked],
            "ranked_at": fit_payload(result.fit),
        },
        blocks=[Table(f"Candidates: {case.name}", columns, rows, note), estimates_table(result.fit)],
        csv=Table("", COLUMNS, [tuple(_row(rank, one).values()) for rank, one in ranked]),
        warnings=result.warnings,
        cautions=result.cautions,
    )
