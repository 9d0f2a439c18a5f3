from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..case import Case
from ..output.view import View
from .options import case_command, hypotheses_option, presence_option

if TYPE_CHECKING:
    from ..execution.runner import Runner


@hypotheses_option
@presence_option
def compute(case: Case, runner: "Runner", hypotheses: Sequence[str], presence_only: bool) -> View:
    """The maximum likelihood and the estimates under each hypothesis.

    Without -H, every hypothesis of the case is fitted.

    \b
    Examples:
      dnamix fit case.yaml
      dnamix fit case.yaml -H Hd --format csv
    """
    from ..analysis.cautions import cautions_of
    from ..inference.fit import fit_all
    from ..output.views.fits import fit_view

    names = list(dict.fromkeys(hypotheses or case.hypotheses))
    fits = fit_all(case, names, presence_only=presence_only, runner=runner)
    return replace(fit_view(case, fits), cautions=cautions_of(case, fits, runner))


command = case_command(compute)
