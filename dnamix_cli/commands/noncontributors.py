from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..case import RELATIONSHIPS, Case, InputError
from ..output.view import View
from .alternatives import person_option
from .options import case_command, hd_option, hp_option, seed_option

if TYPE_CHECKING:
    from ..execution.runner import Runner


@click.option(
    "-n", "count", type=click.IntRange(1, 10_000_000), help="How many people.  [default: 1000, or 100 with --refit]"
)
@hp_option
@hd_option
@person_option
@click.option("--relative", type=click.Choice(list(RELATIONSHIPS)), help="Draw these relatives, not unrelated people.")
@click.option("--to", metavar="NAME", help="The typed person whose relatives.  [default: the person of interest]")
@click.option("--refit", is_flag=True, help="Estimate the parameters again for each person, as `lr` would.")
@click.option("--plot", metavar="FILE.pdf", type=click.Path(dir_okay=False), help="Write a Tippett plot.")
@seed_option
def compute(case: Case, runner: "Runner", count: int | None, plot: str | None, **options: Any) -> View:
    """The LRs of random or related people in the place of the person of interest.

    It also gives the probability that such a person's LR is at least the observed one, however small that is.

    \b
    Examples:
      dnamix noncontributors case.yaml -n 10000 --plot tippett.pdf
      dnamix noncontributors case.yaml -n 100 --relative sibling --refit
    """
    from ..analysis.evidence.noncontributors import noncontributors
    from ..output.views.noncontributors import noncontributors_view

    if plot is not None and not plot.lower().endswith(".pdf"):
        raise InputError(f"--plot {plot}: the plot is a PDF. Give a name that ends in .pdf.")
    result = noncontributors(case, count=count or (100 if options["refit"] else 1000), runner=runner, **options)
    view = noncontributors_view(case, result)
    if plot is None:
        return view
    from ..output.plots.tippett import tippett_pdf

    return replace(view, files=lambda: {Path(plot): tippett_pdf(case, result)})


command = case_command(compute)
