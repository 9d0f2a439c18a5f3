from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..case import Case
from ..output.view import View
from .options import answer, format_option, hypotheses_option, jobs_option, memory_option, running, show

if TYPE_CHECKING:
    from ..execution.runner import Runner


def _sizes(alleles: int, auxiliary: int, unknowns: Sequence[int] = ()) -> dict[int, dict[str, int]]:
    from ..analysis.tree_sizes import tree_sizes

    return {k: tree_sizes(alleles, k, auxiliary) for k in sorted(unknowns or range(1, 11))}


def _with_plot(view: View, plot: str | None, alleles: int, auxiliary: int) -> View:
    def files() -> dict[Path, bytes]:
        from ..output.plots.tree_sizes import tree_sizes_file

        return tree_sizes_file(Path(plot or ""), alleles, auxiliary, _sizes(alleles, auxiliary))

    return replace(view, files=files) if plot else view


def compute(case: Case, runner: "Runner", hypotheses: Sequence[str], auxiliary: int, plot: str | None) -> View:
    from ..analysis.cautions import cautions_of
    from ..analysis.plan import plan
    from ..output.views.plans import plan_view

    plans = [plan(case, h, auxiliary=auxiliary, runner=runner) for h in dict.fromkeys(hypotheses or case.hypotheses)]
    view = replace(plan_view(plans, auxiliary, runner), cautions=cautions_of(case, [p.hypothesis for p in plans]))
    return _with_plot(view, plot, plans[0].most_alleles, auxiliary)


@click.command("plan")
@click.argument("path", metavar="[CASE]", required=False, type=click.Path(path_type=Path))
@hypotheses_option
@click.option("-A", "--alleles", type=click.IntRange(1, 1000), help="Without a case: the alleles of a marker.")
@click.option("-k", "--unknowns", type=click.IntRange(0, 50), multiple=True, help="Without a case.  [default: 1 to 10]")
@click.option(
    "-N",
    "--auxiliary",
    type=click.IntRange(1, 100),
    default=3,
    show_default=True,
    help="Auxiliary variables an allele.",
)
@click.option("--plot", metavar="FILE", help="Plot size against unknowns, to a .pdf, .png or .svg file.")
@format_option
@jobs_option
@memory_option
def command(
    path: Path | None,
    hypotheses: tuple[str, ...],
    alleles: int | None,
    unknowns: tuple[int, ...],
    auxiliary: int,
    plot: str | None,
    format: str,
    jobs: int | None,
    max_memory: int | None,
) -> None:
    """The time and memory that a fit will need, and the paper's tree sizes.

    \b
    Examples:
      dnamix plan case.yaml
      dnamix plan --alleles 25 --plot sizes.pdf
    """
    if plot and Path(plot).suffix.lower() not in (".pdf", ".png", ".svg"):
        raise click.UsageError(f"--plot {plot!r} must end in .pdf, .png or .svg.")
    if path and (alleles is not None or unknowns):
        raise click.UsageError("a case has its own alleles and unknowns. Give CASE, or --alleles and --unknowns.")
    if path:
        from ..readers.casefile.reading import read_case

        case, options = read_case(path), {"hypotheses": hypotheses, "auxiliary": auxiliary, "plot": plot}
        with running(jobs, max_memory) as runner:
            view = answer(compute, case, runner, options)
        show(view, format, "plan", options, case)
    elif alleles is None or hypotheses:
        raise click.UsageError("give a CASE, or --alleles for the paper's sizes alone. -H needs a CASE.")
    else:
        from ..output.views.plans import sizes_view

        view = _with_plot(
            sizes_view(alleles, auxiliary, _sizes(alleles, auxiliary, unknowns)), plot, alleles, auxiliary
        )
        show(view, format, "plan", {"alleles": alleles, "unknowns": unknowns, "auxiliary": auxiliary, "plot": plot})
