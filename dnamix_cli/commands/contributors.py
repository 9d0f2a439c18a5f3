from typing import TYPE_CHECKING, Any

import click

from ..case import Case
from ..output.view import View
from .options import case_command, hd_option, hp_option

if TYPE_CHECKING:
    from ..execution.runner import Runner


@click.option("-H", "--hypothesis", metavar="NAME", help="Under which the models are compared.  [default: as --hd]")
@hp_option
@hd_option
@click.option("--min", "least", type=click.IntRange(1, 30), help="The fewest people.  [default: as few as can be]")
@click.option("--max", "most", type=click.IntRange(1, 30), help="The most people.  [default: until it gets worse]")
@click.option(
    "--vary",
    type=click.Choice(["each", "all", "none"]),
    default="each",
    show_default=True,
    help="Switch back stutter, forward stutter and degradation one at a time, in all combinations, or not at all.",
)
@click.option(
    "--criterion", type=click.Choice(["bic", "aic"]), default="bic", show_default=True, help="Which one decides."
)
def compute(case: Case, runner: "Runner", **options: Any) -> View:
    """The number of contributors and the model's options, compared by AIC and BIC, with the LR under each.

    \b
    Examples:
      dnamix contributors case.yaml
      dnamix contributors case.yaml --min 2 --max 4 --vary none
    """
    from ..analysis.evidence.contributors import contributors
    from ..output.views.contributors import contributors_view

    return contributors_view(case, contributors(case, runner=runner, **options))


command = case_command(compute)
