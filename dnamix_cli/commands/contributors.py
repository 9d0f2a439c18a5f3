from typing import TYPE_CHECKING, Any

import click

from ..case import Case
from ..output.view import View
from .integration import checking_method, integral_options, integration_of, method_option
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
    help="Switch back stutter, forward stutter and degradation one at a time, in all combinations, or not at all.  "
    "[default: each]",
)
@click.option(
    "--criterion", type=click.Choice(["bic", "aic"]), default="bic", show_default=True, help="Which one decides."
)
@method_option
@integral_options
def compute(case: Case, runner: "Runner", **options: Any) -> View:
    """The number of contributors and the model's options, compared by AIC and BIC, with the LR under each.

    With --method integrated: the posterior probability of each number, and the LR across the numbers.

    \b
    Examples:
      dnamix contributors case.yaml
      dnamix contributors case.yaml --min 2 --max 4 --vary none
      dnamix contributors case.yaml --method integrated
    """
    from ..analysis.evidence.contributors import contributors
    from ..output.views.contributors import contributors_view

    sampling = {name: options.pop(name) for name in ("method", "samples", "error", "priors", "seed") if name in options}
    return contributors_view(case, contributors(case, integration=integration_of(**sampling), runner=runner, **options))


command = checking_method(case_command(compute))
