from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from ..case import Case, InputError
from ..output.view import View
from .options import case_command, hypotheses_option, seed_option

if TYPE_CHECKING:
    from ..execution.runner import Runner


@hypotheses_option
@click.option("-n", "--number", type=click.IntRange(1), help="How many cases.  [default: 1; 200 with --bootstrap]")
@click.option("--out", type=click.Path(file_okay=False), help="The folder for the case files.")
@click.option(
    "--given",
    multiple=True,
    metavar="WHAT",
    help="Draw the genotypes given these observations: all, TRACE or [TRACE/]MARKER[:ALLELE]; may be repeated.",
)
@click.option("--except", "except_for", multiple=True, metavar="WHAT", help="Leave these out of what is given.")
@click.option("--keep", is_flag=True, help="Copy the given observations into each case, rather than draw them anew.")
@click.option("--bootstrap", is_flag=True, help="Fit each case, and give 95% intervals. See `dnamix intervals`.")
@seed_option
def compute(
    case: Case,
    runner: "Runner",
    hypotheses: Sequence[str],
    number: int | None,
    out: str | None,
    given: Sequence[str],
    except_for: Sequence[str],
    keep: bool,
    bootstrap: bool,
    seed: int,
) -> View:
    """Case files with simulated traces, and their true genotypes.

    The parameters are those fitted under the hypothesis, or those that it fixes.

    \b
    Examples:
      dnamix simulate case.yaml -H Hd -n 100 --out simulated
      dnamix simulate case.yaml -H Hd --given all --except TH01 --keep --out simulated
    """
    from ..analysis.diagnostics.intervals import bootstrap_from
    from ..analysis.diagnostics.simulate import simulate
    from ..output.views.simulation import given_text, simulation_view

    names = list(dict.fromkeys(hypotheses or case.hypotheses))
    if len(names) > 1:
        raise InputError(f"a simulation has one true hypothesis. Choose one of {', '.join(names)} with -H.")
    case, _ = case.admit(names[0])
    if not out and not bootstrap:
        raise InputError("--out is missing. Name a folder for the simulated cases.")
    if keep and bootstrap:
        raise InputError("--bootstrap needs every height drawn anew, and --keep copies some. Give only one of them.")
    number = number or (200 if bootstrap else 1)
    result = simulate(case, names[0], number, seed=seed, given=given, except_for=except_for, keep=keep, runner=runner)
    spread = bootstrap_from(case, result, level=0.95, parameters=(), runner=runner) if bootstrap else None
    return simulation_view(case, result, given_text(given, except_for, keep), out, spread)


command = case_command(compute)
