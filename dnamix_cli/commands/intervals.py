from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from ..case import Case, InputError
from ..output.view import View
from .integration import checking_method, integral_options, integration_of
from .options import Number, case_command, hypotheses_option, one_by_one

if TYPE_CHECKING:
    from ..execution.runner import Runner


@hypotheses_option
@click.option(
    "--method",
    type=click.Choice(["profile", "bootstrap", "both", "integrated"]),
    default="profile",
    show_default=True,
    help="The profile likelihood, a parametric bootstrap, both, or credible intervals from the posterior.",
)
@click.option(
    "--level", type=Number(0, 1, min_open=True, max_open=True), default=0.95, show_default=True, help="The confidence."
)
@click.option("-n", "--number", type=click.IntRange(2), help="The bootstrap's simulated cases.  [default: 200]")
@click.option(
    "-p", "--parameter", "parameters", multiple=True, metavar="NAME", help="Such as mu, phi or phi.U1; may be repeated."
)
@integral_options
def compute(
    case: Case,
    runner: "Runner",
    hypotheses: Sequence[str],
    method: str,
    level: float,
    number: int | None,
    parameters: Sequence[str],
    seed: int,
    **sampling: Any,
) -> View:
    """Intervals for the parameters: profile likelihood, bootstrap or credible.

    Without -H, they are given under the first two hypotheses.

    \b
    Examples:
      dnamix intervals case.yaml -H Hd -p phi
      dnamix intervals case.yaml --method bootstrap -n 1000 --seed 7
      dnamix intervals case.yaml --method integrated -p phi
    """
    from ..analysis.diagnostics.intervals import bootstrap, credible_intervals, profile_intervals
    from ..inference.fit import fit_all
    from ..output.views.intervals import intervals_view

    if number and method in ("profile", "integrated"):
        raise InputError(f"-n is the size of a bootstrap, and the method is {method}. Add --method bootstrap.")
    settings = integration_of(method, seed=seed, **sampling)
    case, names = one_by_one(case, hypotheses or list(case.hypotheses)[:2])
    fits = fit_all(case, names, runner=runner)
    # Where no hypothesis was named, one that has no intervals does not stand in the way of the other.
    usable = [fit for fit in fits if hypotheses or (fit.degrees_of_freedom and not fit.impossible_markers)] or fits
    skipped = [
        f"{fit.hypothesis.name} has no intervals: {'it is impossible' if fit.impossible_markers else 'all is fixed'}."
        for fit in fits
        if fit not in usable
    ]
    results = []
    for fit in usable:
        if settings:
            results.append(
                credible_intervals(case, fit, level=level, parameters=parameters, settings=settings, runner=runner)
            )
        if method in ("profile", "both"):
            results.append(profile_intervals(case, fit, level=level, parameters=parameters, runner=runner))
        if method in ("bootstrap", "both"):
            results.append(
                bootstrap(case, fit, number or 200, level=level, seed=seed, parameters=parameters, runner=runner)
            )
    return intervals_view(case, results, skipped)


command = checking_method(case_command(compute))
