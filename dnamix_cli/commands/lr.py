import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ..case import RELATIONSHIPS, Case, InputError, Population
from ..case.spelling import plain_number
from ..errors import shown, suggestion
from ..output.view import View
from .options import Number, case_command, hd_option, hp_option, presence_option, seed_option

if TYPE_CHECKING:
    from ..execution.runner import Runner
    from ..inference.integral.priors import Priors

person_option = click.option("--person", metavar="NAME", help="The person of interest.  [default: who is in Hp alone]")


def _priors(texts: Sequence[str]) -> "Priors":
    from ..inference.integral.priors import Priors

    ranges: dict[str, tuple[float, float]] = {}
    for text in texts:
        name, _, ends = text.replace(" ", "").partition("=")
        if name not in Priors().ranges:
            raise InputError(f"--prior: there is no prior for '{name}'. {suggestion(name, Priors().ranges)}")
        try:
            low, high = map(float, ends.split(":"))
        except ValueError:
            low = high = math.nan
        if math.isnan(low + high) or name in ranges:
            raise InputError(f"--prior '{text}': give each parameter once, with its range, as in sigma=0.05:0.8.")
        ranges[name] = low, high
    return Priors(**ranges)


def _weights(texts: Sequence[str]) -> dict[str, float]:
    weights: dict[str, float] = {}
    for text in texts:
        name, _, number = (part.strip() for part in text.rpartition("="))
        if not name or name in weights or (weight := plain_number(number)) is None:
            raise InputError(f"--weight {shown(text)}: give each name once, with a number above 0, as in sibling=0.01.")
        weights[name] = weight
    return weights


@hp_option
@hd_option
@presence_option
@click.option(
    "--method",
    type=click.Choice(["maximum", "integrated"]),
    default="maximum",
    show_default=True,
    help="Maximise over the parameters, or integrate them out and give a conservative quantile too.",
)
@click.option(
    "--samples",
    type=click.IntRange(200, 1_000_000),
    default=1000,
    show_default=True,
    help="For each integral. Four times as many halve its error.",
)
@click.option(
    "--quantile",
    type=Number(0.001, 0.5),
    default=0.05,
    show_default=True,
    help="The quantile that is the conservative LR.",
)
@click.option("--prior", "priors", multiple=True, metavar="NAME=LOW:HIGH", help="The range of a parameter's prior.")
@seed_option
@click.option(
    "--relative",
    "relatives",
    multiple=True,
    type=click.Choice(list(RELATIONSHIPS)),
    help="Add the LR where an unknown of Hd is this relative of the person of interest; may be repeated.",
)
@person_option
@click.option(
    "--frequencies",
    "tables",
    multiple=True,
    metavar="FILE",
    help="Add the LR for each population in this file; may be repeated.",
)
@click.option(
    "--population",
    "populations",
    multiple=True,
    metavar="NAME",
    help="Only this population of --frequencies, or of the case's own file; may be repeated.",
)
@click.option(
    "--weight",
    "weights",
    multiple=True,
    metavar="NAME=W",
    help="The prior weight of a population, of a relative or of 'unrelated'. Adds the LR that combines the rows.",
)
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
    priors: Sequence[str] = (),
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
    from ..analysis.evidence.integrated import Integration
    from ..output.views.alternatives import alternatives_view

    result = alternatives(
        case,
        hp,
        hd,
        populations={t["name"]: Population(t["name"], t["frequencies"], t.get("sample_size", {})) for t in tables},
        relatives=relatives,
        weights=_weights(weights),
        person=person,
        presence_only=presence_only,
        integration=Integration(priors=_priors(priors), **sampling) if method == "integrated" else None,
        runner=runner,
    )
    view = alternatives_view(case, result, table=bool(relatives or tables))
    warnings = [warning for table in tables for warning in table["warnings"]]
    return replace(view, warnings=(*warnings, *view.warnings), inputs={t["path"]: t["sha256"] for t in tables})


command = case_command(compute)
_run = command.callback


def _with_tables(path: Path, **options: Any) -> None:
    """Puts the tables in place of their files' names, so that the recorded options are enough to replay the result."""
    context = click.get_current_context()
    for name in ("samples", "quantile", "priors"):
        if options["method"] != "integrated" and context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            raise click.UsageError("--samples, --quantile and --prior go with --method integrated. Add it.")
    if options["person"] is not None and not options["relatives"]:
        raise click.UsageError("--person says whose relative --relative is. Add that, or leave --person out.")
    if options["tables"] or options["populations"]:
        from ..readers.casefile.reading import read_case
        from ..readers.labfiles.populations import read_populations

        options["tables"] = read_populations(read_case(path), options["tables"], options["populations"])
    assert _run is not None
    _run(path, **options)


command.callback = _with_tables
