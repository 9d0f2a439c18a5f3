from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ..case import Case, InputError
from ..output.view import View
from .integration import checking_method, integral_options, integration_of, method_option
from .options import Number, case_command, hypotheses_option, one_by_one

if TYPE_CHECKING:
    from ..execution.runner import Runner


@hypotheses_option
@click.option("--all-alleles", is_flag=True, help="Spell out the alleles that have no peak, rather than write D.")
@click.option(
    "--top", type=click.IntRange(1, 10_000), default=10, show_default=True, help="The length of each ranking."
)
@click.option(
    "--probability",
    type=Number(0.5, 1, min_open=True),
    default=0.99,
    show_default=True,
    help="An allele at least this probable is called.",
)
@click.option("--out", type=click.Path(dir_okay=False), help="Write the called profiles to this CSV file.")
@method_option
@integral_options
def compute(
    case: Case,
    runner: "Runner",
    hypotheses: Sequence[str],
    all_alleles: bool,
    top: int,
    probability: float,
    out: str | None,
    **method: Any,
) -> View:
    """The unknown contributors' genotypes, and which peaks are stutter or drop-in.

    Without -H, it is under the last of the first two hypotheses.

    \b
    Examples:
      dnamix deconvolve case.yaml
      dnamix deconvolve case.yaml -H Hd --probability 0.95 --out unknowns.csv
      dnamix deconvolve case.yaml --method integrated
    """
    from ..analysis.cautions import cautions_of
    from ..analysis.deconvolution.averaged import averaged_deconvolution
    from ..analysis.deconvolution.deconvolve import deconvolve
    from ..inference.fit import fit_all
    from ..output.views.deconvolution import deconvolution_view

    case, names = one_by_one(case, hypotheses or list(case.hypotheses)[:2][-1:])
    if out and not any(case.hypothesis(name).unknowns for name in names):
        raise InputError(f"--out: {', '.join(names)} has no unknown whose profile could be written. Choose with -H.")
    settings, fits = integration_of(**method), fit_all(case, names, runner=runner)
    work: Any = partial(averaged_deconvolution, settings=settings) if settings else deconvolve
    results = [work(case, fit, all_alleles=all_alleles, top=top, runner=runner) for fit in fits]
    view = deconvolution_view(case, results, top=top, probability=probability, profile_file=out)
    return replace(view, cautions=cautions_of(case, fits, runner))


command = checking_method(case_command(compute))
