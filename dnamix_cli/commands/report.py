from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..case import Case
from ..output.view import View
from .options import answer, case_command, hd_option, hp_option

if TYPE_CHECKING:
    from ..execution.runner import Runner


def _pdf_name(context: click.Context, _: click.Parameter, name: str | None) -> str | None:
    if name is not None and not name.lower().endswith(".pdf"):
        raise click.BadParameter("the report is a PDF. Give a name that ends in .pdf.")
    return name


def _scale(context: click.Context, _: click.Parameter, path: str | None) -> dict[str, Any]:
    """The scale itself is the option's value, so that the recorded options are enough to replay the result."""
    from ..readers.casefile.verbal_scale import read_scale

    return dict(zip(("table", "inputs", "warnings"), read_scale(path), strict=True))


@click.option(
    "--out", metavar="FILE.pdf", required=True, type=click.Path(dir_okay=False), callback=_pdf_name, help="The report."
)
@hp_option
@hd_option
@click.option("--scale", metavar="FILE", callback=_scale, help="A verbal scale.  [default: configs/verbal-scale.yaml]")
def compute(case: Case, runner: "Runner", out: str, hp: str | None, hd: str | None, scale: Mapping[str, Any]) -> View:
    """One PDF with the propositions, the LR in words, the deconvolution, the checks, the data and the provenance.

    \b
    Examples:
      dnamix report case.yaml --out report.pdf
      dnamix report case.yaml --out report.pdf --scale our-scale.yaml --format json > record.json
    """
    from ..analysis.report import examine
    from ..output.pdf.document import font_warnings
    from ..output.provenance import provenance
    from ..output.views.report import report_view
    from ..readers.casefile.problems import Problems
    from ..readers.casefile.verbal_scale import checked_scale

    table = checked_scale(scale["table"], Problems("the verbal scale"))
    found = examine(case, hp, hd, runner=runner)
    view = report_view(case, found, table, out)
    options, inputs = {"out": out, "hp": hp, "hd": hd, "scale": scale}, {**case.sources, **scale["inputs"]}
    record = provenance("report", options, inputs, case)
    warnings = [*scale["warnings"], *view.warnings, *font_warnings(str(record))]
    view = replace(view, warnings=warnings, inputs=scale["inputs"])

    def files() -> dict[Path, bytes]:
        from ..output.pdf.report import report_pdf

        everything = answer(lambda *_: view, case, runner, {}).warnings
        return {Path(out): report_pdf(case, found, table, everything, record)}

    return replace(view, files=files)


command = case_command(compute)
