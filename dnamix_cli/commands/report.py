from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..case import Case
from ..output.view import View
from .alternatives import alternative_arguments, alternative_options, reading_tables, with_tables
from .options import answer, case_command, hd_option, hp_option, seed_option
from .reporting import Reporting, reporting_options

if TYPE_CHECKING:
    from ..execution.runner import Runner


def _pdf_name(context: click.Context, _: click.Parameter, name: str | None) -> str | None:
    if name is not None and not name.lower().endswith(".pdf"):
        raise click.BadParameter("the report is a PDF. Give a name that ends in .pdf.")
    return name


@click.option(
    "--out", metavar="FILE.pdf", required=True, type=click.Path(dir_okay=False), callback=_pdf_name, help="The report."
)
@hp_option
@hd_option
@reporting_options
@click.option(
    "--alternative",
    "rivals",
    metavar="NAME",
    multiple=True,
    help="A further hypothesis to weigh Hp against; may be repeated.  [default: those with no more contributors]",
)
@alternative_options
@seed_option
def compute(case: Case, runner: "Runner", **options: Any) -> View:
    """A report for a court, as one PDF: the conclusion in words, its alternatives, the checks and the data.

    \b
    Examples:
      dnamix report case.yaml --out report.pdf
      dnamix report case.yaml --out report.pdf --laboratory ours.yaml --id "Exhibit=AB/1" --analyst "A. Name"
      dnamix report case.yaml --out report.pdf --relative sibling --format json > record.json
    """
    from ..analysis.report import examine
    from ..output.pdf.style import font_warnings
    from ..output.provenance import provenance
    from ..output.views.report import report_view

    reporting, out = Reporting.of(options), options["out"]
    asked = alternative_arguments(*(options[name] for name in ("relatives", "person", "tables", "weights")))
    asked |= {"laboratory": reporting.laboratory, "rivals": options["rivals"] or None, "seed": options["seed"]}
    runner.import_meanwhile("dnamix_cli.output.pdf.report")
    found = examine(case, options["hp"], options["hd"], runner=runner, **asked)
    view = with_tables(replace(report_view(found, out), inputs=reporting.inputs), options["tables"])
    record = provenance("report", options, {**case.sources, **view.inputs}, case)
    view = replace(view, warnings=[*reporting.warnings, *view.warnings, *font_warnings(str(record))])

    def files() -> dict[Path, bytes]:
        from ..output.pdf.report import report_pdf

        everything = answer(lambda *_: view, case, runner, {}).warnings
        return {Path(out): report_pdf(found, warnings=everything, record=record, **reporting.front)}

    return replace(view, files=files)


command = reading_tables(case_command(compute))
