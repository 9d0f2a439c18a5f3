"""What `report` prints and records, beside the PDF."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...analysis.report import Examination
from ...case import Case
from ..view import View
from .diagnostics import verdict
from .fits import lr_view
from .statement import non_contributors, non_contributors_text, proposition, statement, verbal


def report_view(case: Case, found: Examination, scale: Mapping[str, Any], out: str) -> View:
    view, ratio = lr_view(case, found.ratio), found.ratio
    pair = ratio.hp.hypothesis, ratio.hd.hypothesis
    propositions = {hypothesis.name: proposition(case, hypothesis) for hypothesis in pair}
    genotypes = {
        name: {
            unknown: {marker: vars(ranking[0]) for marker, ranking in markers.items()}
            for unknown, markers in result.contributors.items()
        }
        for name, result in found.deconvolutions.items()
    }
    words = statement(ratio, scale)
    return replace(
        view,
        payload={
            **view.payload,
            "propositions": propositions,
            "typed_non_contributors": non_contributors(case, pair),
            "statement": words,
            "verbal": verbal(ratio.log10_lr, scale),
            "most_probable_genotypes": genotypes,
            "diagnostics": {
                name: {"verdict": verdict(case, diagnosis), "normalised_score": diagnosis.normalised_score}
                for name, diagnosis in found.diagnoses.items()
            },
            "report": out,
        },
        blocks=[
            view.blocks[0],
            "\n".join(f"{name}: {text}" for name, text in propositions.items()),
            *non_contributors_text(case, pair),
            words,
            f"Wrote {out}.",
        ],
        warnings=found.warnings,
    )
