from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from ..case import Case
from ..output.view import View
from .integration import checking_method, integral_options, integration_of, method_option
from .options import Number, case_command, presence_option

if TYPE_CHECKING:
    from ..execution.runner import Runner


@click.option(
    "-p", "--person", "people", metavar="NAME", multiple=True, required=True, help="A person of interest; repeat it."
)
@click.option("-H", "--hypothesis", metavar="NAME", help="Whose unknowns they replace.  [default: the second]")
@presence_option
@method_option
@integral_options
@click.option(
    "--max-hours",
    type=Number(0, min_open=True),
    default=1.0,
    show_default=True,
    help="Refuse at once where all the fits are expected to take longer.",
)
def compute(
    case: Case,
    runner: "Runner",
    people: Sequence[str],
    hypothesis: str | None,
    presence_only: bool,
    max_hours: float,
    **method: Any,
) -> View:
    """Several persons of interest: each one's LR, allowing for the others.

    Every subset of the persons is fitted in the places of the hypothesis's unrelated unknowns. A person's exhaustive LR
    is the mean likelihood of the subsets with that person, over the mean of those without.

    \b
    Examples:
      dnamix persons case.yaml -p anna -p boris -p carl
      dnamix persons case.yaml -p anna -p boris -H Hd --method integrated
    """
    from ..analysis.evidence.persons import persons
    from ..output.views.persons import persons_view

    settings = integration_of(**method)
    result = persons(
        case, people, hypothesis, presence_only=presence_only, integration=settings, max_hours=max_hours, runner=runner
    )
    return persons_view(case, result)


command = checking_method(case_command(compute))
