from typing import TYPE_CHECKING

from ..case import Case
from ..output.view import View
from .options import case_command, hd_option, hp_option, presence_option

if TYPE_CHECKING:
    from ..analysis.runner import Runner


@hp_option
@hd_option
@presence_option
def compute(case: Case, runner: "Runner", hp: str | None, hd: str | None, presence_only: bool) -> View:
    """The weight of evidence: the likelihood ratio of two hypotheses.

    \b
    Examples:
      dnamix lr case.yaml
      dnamix lr case.yaml --hp Hp --hd sibling --format json
    """
    from ..analysis.lr import likelihood_ratio
    from ..output.fits import lr_view

    return lr_view(case, likelihood_ratio(case, hp, hd, presence_only=presence_only, runner=runner))


command = case_command(compute)
