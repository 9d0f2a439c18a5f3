from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..case import Case, InputError
from ..output.view import View, csv_text, json_text
from .options import answer, case_command, hypotheses_option, one_by_one

if TYPE_CHECKING:
    from ..execution.runner import Runner


@hypotheses_option
@click.option("--out", type=click.Path(file_okay=False), help="A folder for the plots, and their numbers.")
@click.option(
    "--plot-format",
    "plot_formats",
    type=click.Choice(["pdf", "png", "svg"], case_sensitive=False),
    multiple=True,
    help="May be repeated.  [default: pdf]",
)
def compute(
    case: Case, runner: "Runner", hypotheses: Sequence[str], out: str | None, plot_formats: Sequence[str]
) -> View:
    """Checks of how well the model fits, and the peaks to look at again.

    Without -H, the first two hypotheses are checked.

    \b
    Examples:
      dnamix diagnose case.yaml --out checks
      dnamix diagnose case.yaml -H Hd --out checks --plot-format png
    """
    from ..analysis.cautions import cautions_of
    from ..analysis.diagnostics.diagnose import Diagnosis, diagnose
    from ..inference.fit import fit_all, require_usable
    from ..output.emit import document
    from ..output.provenance import provenance
    from ..output.views.diagnostics import diagnose_view

    if plot_formats and not out:
        raise InputError("--plot-format has no effect without --out. Name a folder for the plots.")
    if out:
        runner.import_meanwhile("dnamix_cli.output.plots", "matplotlib.backends.backend_pdf")
    stated = case
    case, names = one_by_one(case, hypotheses or list(case.hypotheses)[:2])
    fits = fit_all(case, names, runner=runner)
    if all(fit.impossible_markers for fit in fits):
        require_usable(fits[0])
    results = [fit if fit.impossible_markers else diagnose(case, fit, runner=runner) for fit in fits]
    view = replace(diagnose_view(case, results), cautions=cautions_of(case, fits, runner))
    diagnoses = [result for result in results if isinstance(result, Diagnosis)]
    if not out:
        return view
    options = {"hypotheses": hypotheses, "out": out, "plot_formats": plot_formats}
    view = replace(view, blocks=[*view.blocks, f"The plots and their numbers are in {out}."])

    def files() -> dict[Path, bytes | str]:
        from ..output.plots import plot_files

        record = provenance("diagnose", options, case.sources, stated)
        whole = document(answer(lambda *_: view, stated, runner, {}), record)
        numbers = {"diagnostics.json": json_text(whole), "diagnostics.csv": csv_text(view.csv)}
        plots = plot_files(case, diagnoses, plot_formats or ["pdf"], runner.map_afresh)
        contents: dict[str, bytes | str] = {**numbers, **plots}
        return {Path(out, name): content for name, content in contents.items()}

    return replace(view, files=files)


command = case_command(compute)
