"""What `report` prints and records, beside the PDF."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..analysis.report import Examination
from ..case import Case
from .diagnostics import verdict
from .fits import lr_view
from .statement import proposition, statement, verbal
from .view import View


def report_view(case: Case, found: Examination, scale: Mapping[str, Any], out: str) -> View:
    view, ratio = lr_view(case, found.ratio), found.ratio
    propositions = {fit.hypothesis.name: proposition(case, fit.hypothesis) for fit in (ratio.hp, ratio.hd)}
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
            words,
            f"Wrote {out}.",
        ],
        warnings=found.warnings,
    )
