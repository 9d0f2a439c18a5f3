"""The options of the commands that weigh relatives and other populations beside the case as it stands."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import click

from ..case import RELATIONSHIPS, Population
from ..case.spelling import plain_number
from ..errors import InputError, shown
from ..output.view import View

F = TypeVar("F", bound=Callable[..., Any])
Tables = Sequence[Mapping[str, Any]]

person_option = click.option("--person", metavar="NAME", help="The person of interest.  [default: who is in Hp alone]")


_OPTIONS = (
    click.option(
        "--relative",
        "relatives",
        multiple=True,
        type=click.Choice(list(RELATIONSHIPS)),
        help="Add the LR where an unknown of Hd is this relative of the person of interest; may be repeated.",
    ),
    person_option,
    click.option(
        "--frequencies",
        "tables",
        multiple=True,
        metavar="FILE",
        help="Add the LR for each population in this file; may be repeated.",
    ),
    click.option(
        "--population",
        "populations",
        multiple=True,
        metavar="NAME",
        help="Only this population of --frequencies, or of the case's own file; may be repeated.",
    ),
    click.option(
        "--weight",
        "weights",
        multiple=True,
        metavar="NAME=W",
        help="The prior weight of a population, of a relative or of 'unrelated'. Adds the LR that combines the rows.",
    ),
)


def alternative_options(compute: F) -> F:
    for option in reversed(_OPTIONS):
        compute = option(compute)
    return compute


def _weights(texts: Sequence[str]) -> dict[str, float]:
    weights: dict[str, float] = {}
    for text in texts:
        name, _, number = (part.strip() for part in text.rpartition("="))
        if not name or name in weights or (weight := plain_number(number)) is None:
            raise InputError(f"--weight {shown(text)}: give each name once, with a number above 0, as in sibling=0.01.")
        weights[name] = weight
    return weights


def alternative_arguments(
    relatives: Sequence[str], person: str | None, tables: Tables, weights: Sequence[str]
) -> dict[str, Any]:
    """As `analysis.evidence.alternatives` takes them."""
    populations = {t["name"]: Population(t["name"], t["frequencies"], t.get("sample_size", {})) for t in tables}
    return {"populations": populations, "relatives": relatives, "weights": _weights(weights), "person": person}


def with_tables(view: View, tables: Tables) -> View:
    """With their warnings, and with their files among the inputs."""
    warnings = [warning for table in tables for warning in table["warnings"]]
    inputs = {**view.inputs, **{table["path"]: table["sha256"] for table in tables}}
    return replace(view, warnings=(*warnings, *view.warnings), inputs=inputs)


def reading_tables(command: click.Command) -> click.Command:
    """Puts the tables in place of their files' names, so that the recorded options are enough to replay the result."""
    run = command.callback

    def callback(path: Path, **options: Any) -> None:
        usual = options.get("laboratory") and options["laboratory"]["settings"]["relatives"]
        if options["person"] is not None and not (options["relatives"] or usual):
            raise click.UsageError("--person says whose relative --relative is. Add that, or leave --person out.")
        if options["tables"] or options["populations"]:
            from ..readers.casefile.reading import read_case
            from ..readers.labfiles.populations import read_populations

            options["tables"] = read_populations(read_case(path), options["tables"], options["populations"])
        assert run is not None
        run(path, **options)

    command.callback = callback
    return command
