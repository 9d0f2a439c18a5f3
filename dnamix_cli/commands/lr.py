from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..case import Case
from ..output.view import View
from .alternatives import alternative_arguments, alternative_options, reading_tables, with_tables
from .integration import checking_method, integral_options, integration_of, method_option, quantile_option
from .options import case_command, hd_option, hp_option, presence_option

if TYPE_CHECKING:
    from ..execution.runner import Runner


@hp_option
@hd_option
@presence_option
@method_option
@quantile_option
@integral_options
@alternative_options
def compute(
    case: Case,
    runner: "Runner",
    hp: str | None,
    hd: str | None,
    presence_only: bool,
    method: str = "maximum",
    relatives: Sequence[str] = (),
    person: str | None = None,
    tables: Sequence[Mapping[str, Any]] = (),
    populations: Sequence[str] = (),
    weights: Sequence[str] = (),
    **sampling: Any,
) -> View:
    """The weight of evidence: the likelihood ratio of two hypotheses.

    \b
    Examples:
      dnamix lr case.yaml
      dnamix lr case.yaml --hp Hp --hd sibling --format json
      dnamix lr case.yaml --method integrated --prior sigma=0.05:0.8
      dnamix lr case.yaml --frequencies populations.csv --relative sibling --relative cousin
      dnamix lr case.yaml --relative sibling --weight sibling=1 --weight unrelated=9999
    """
    from ..analysis.evidence.lr import likelihood_ratio
    from ..output.views.fits import lr_view

    if method == "maximum" and not (relatives or tables or weights):
        return lr_view(case, likelihood_ratio(case, hp, hd, presence_only=presence_only, runner=runner))

    from ..analysis.evidence.alternatives import alternatives
    from ..output.views.alternatives import alternatives_view

    result = alternatives(
        case,
        hp,
        hd,
        **alternative_arguments(relatives, person, tables, weights),
        presence_only=presence_only,
        integration=integration_of(method, **sampling),
        runner=runner,
    )
    return with_tables(alternatives_view(case, result, table=bool(relatives or tables)), tables)


command = reading_tables(checking_method(case_command(compute)))
