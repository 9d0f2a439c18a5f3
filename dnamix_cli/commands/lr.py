from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..case import RELATIONSHIPS, Case, InputError, Population
from ..case.spelling import plain_number
from ..errors import shown
from ..output.view import View
from .integration import checking_method, integration_of, method_option, prior_option, quantile_option, samples_option
from .options import case_command, hd_option, hp_option, presence_option, seed_option

if TYPE_CHECKING:
    from ..execution.runner import Runner

person_option = click.option("--person", metavar="NAME", help="The person of interest.  [default: who is in Hp alone]")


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
@method_option
@samples_option
@quantile_option
@prior_option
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
        populations={t["name"]: Population(t["name"], t["frequencies"], t.get("sample_size", {})) for t in tables},
        relatives=relatives,
        weights=_weights(weights),
        person=person,
        presence_only=presence_only,
        integration=integration_of(method, **sampling),
        runner=runner,
    )
    view = alternatives_view(case, result, table=bool(relatives or tables))
    warnings = [warning for table in tables for warning in table["warnings"]]
    return replace(view, warnings=(*warnings, *view.warnings), inputs={t["path"]: t["sha256"] for t in tables})


command = checking_method(case_command(compute))
_run = command.callback


def _with_tables(path: Path, **options: Any) -> None:
    """Puts the tables in place of their files' names, so that the recorded options are enough to replay the result."""
    if options["person"] is not None and not options["relatives"]:
        raise click.UsageError("--person says whose relative --relative is. Add that, or leave --person out.")
    if options["tables"] or options["populations"]:
        from ..readers.casefile.reading import read_case
        from ..readers.labfiles.populations import read_populations

        options["tables"] = read_populations(read_case(path), options["tables"], options["populations"])
    assert _run is not None
    _run(path, **options)


command.callback = _with_tables
