from collections.abc import Sequence
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..case import InputError
from ..version import __version__
from .options import Number, answer, format_option, jobs_option, memory_option, running, show

if TYPE_CHECKING:
    from ..case.records import StoredResult

REPLAYABLE = (
    *("lr", "fit", "deconvolve", "diagnose", "simulate", "intervals", "plan"),
    *("contributors", "noncontributors", "persons", "search", "compare", "report"),
)
"""The commands with a pure `compute(case, runner, **options)`."""

_NOT_RECORDED = (
    *("path", "format", "jobs", "max_memory", "scheduler", "alleles", "unknowns"),
    *("exports", "template", "folder", "patterns", "matrix_formats"),
)
_HOLD_DATA = {("lr", "tables"), *product(("report", "compare"), ("scale", "laboratory", "tables"))}
"""Options that record a file's contents in place of its name."""
_OF_THE_MACHINE = {"plan": ("jobs", "max_memory", "seconds", "bytes", "fits")}


def _value(parameter: click.Parameter, value: Any) -> Any:
    """Held to the rules of the command line. A path is only a name here, since nothing is written."""
    kind = parameter.type
    if isinstance(kind, click.types.IntParamType | click.types.FloatParamType):
        expected: tuple[type, ...] = (int, float) if isinstance(kind, click.types.FloatParamType) else (int,)
    else:
        expected = (bool,) if isinstance(kind, click.types.BoolParamType) else (str,)
    if type(value) not in expected:
        raise click.BadParameter(f"it is not of the type {expected[-1].__name__}.")
    return value if isinstance(kind, click.Path) else kind.convert(value, None, None)


def _options(stored: "StoredResult", command: click.Command, path: Path) -> dict[str, Any]:
    """An option that was added since the result was made has its default."""
    parameters = {str(p.name): p for p in command.params if p.name not in _NOT_RECORDED}
    for name in stored.options.keys() - parameters.keys():
        raise InputError(f"{path}: `{stored.command}` has no option '{name}'. Use the dnamix that made the result.")
    defaults, options = command.make_context(stored.command, [], resilient_parsing=True).params, {}
    for name, parameter in parameters.items():
        value = stored.options.get(name, defaults[name])
        try:
            if (stored.command, name) in _HOLD_DATA or (value is defaults[name] is None and not parameter.required):
                options[name] = value
            elif parameter.multiple and not isinstance(value, list | tuple):
                raise click.BadParameter("it is not a list.")
            else:
                options[name] = (
                    [_value(parameter, v) for v in value] if parameter.multiple else _value(parameter, value)
                )
        except (click.BadParameter, OverflowError) as error:
            raise InputError(f"{path}: provenance.options.{name} is damaged: {error} Use the original.") from None
    return options


def _same_database(stored: "StoredResult", recorded: str, moved: Sequence[str]) -> str:
    """A database is too large, and too private, to be copied into every result."""
    from ..readers.casefile.stored_result import file_sha256

    cure, faults = "The result is replayed against the very file that it read: name it as --database.", []
    for path in (*moved, recorded) if not moved or stored.command == "compare" else moved:
        try:
            if file_sha256(Path(path)) == stored.inputs.get(recorded):
                return path
            faults.append(f"{path}: its SHA-256 is not the recorded one.")
        except InputError as error:
            faults.append(str(error))
    raise InputError(f"{faults[-1]} {cure}")


@click.command("replay")
@click.argument("path", metavar="RESULT.json", type=click.Path(path_type=Path))
@click.option(
    "--tolerance",
    type=Number(0, 1),
    default=1e-3,
    show_default=True,
    help="How far a logarithm may differ, and by what part of itself any other number.",
)
@click.option(
    "--database",
    "moved",
    metavar="FILE",
    multiple=True,
    help="For a result of `search` or `compare`: a file of its profiles that has moved.",
)
@format_option
@jobs_option
@memory_option
def command(
    path: Path, tolerance: float, moved: Sequence[str], format: str, jobs: int | None, max_memory: int | None
) -> None:
    """A stored JSON result, computed again from its own provenance.

    The exit code is 0 if the two agree, 1 if they differ, and 2 if the result cannot be read. No file is written.

    \b
    Example:
      dnamix lr case.yaml --format json > result.json
      dnamix replay result.json
    """
    from ..analysis.agreement import ABSENT, Agreement
    from ..errors import shown
    from ..output.provenance import FORMAT_VERSION
    from ..output.view import strict
    from ..output.views.cautions import with_cautions
    from ..output.views.replay import replay_view
    from ..readers.casefile.stored_result import read_result

    stored = read_result(path, FORMAT_VERSION)
    if stored.command not in REPLAYABLE or stored.case is None:
        cure = f"Give the result for one case of {', '.join(REPLAYABLE)}, or a file in the results folder of a batch."
        raise InputError(f"{path}: this result of {shown(stored.command)} cannot be replayed. {cure}")
    if moved and stored.command not in ("search", "compare"):
        raise click.UsageError("--database is for a result of `search` or `compare`. Leave it out.")
    module = import_module(f".{stored.command}", __package__)
    options = _options(stored, module.command, path)
    if stored.command == "search":
        options["database"] = _same_database(stored, options["database"], moved)
    if stored.command == "compare":
        options["profiles"] = [_same_database(stored, recorded, moved) for recorded in options["profiles"]]
    try:
        with running(jobs, max_memory) as runner:
            view = answer(module.compute, stored.case, runner, options)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        held = [
            name
            for name, value in options.items()
            if (stored.command, name) in _HOLD_DATA and value not in ([], (), None)
        ]
        if not held:
            raise
        raise InputError(
            f"{path}: provenance.options.{' or '.join(held)} is damaged ({error!r}). Use the original."
        ) from None
    found = Agreement(tolerance, _OF_THE_MACHINE.get(stored.command, ()), stored.versions.get("dnamix") != __version__)
    # Cautions are words about a result, as warnings are, and a later version may know more of them.
    found.compare(stored.values, strict({key: value for key, value in view.payload.items() if key != "cautions"}))
    if not found.numbers and all(item.stored == ABSENT for item in found.differences):
        raise InputError(f"{path}: it has a provenance, but no number to compare. Give the whole result.")
    # What the reader says of a case depends on the files that it came from.
    warnings = [warning for warning in view.warnings if warning not in stored.case.warnings]
    view = with_cautions(replay_view(stored, stored.case.name, found, warnings), view.cautions or ())
    show(view, format, "replay", {"tolerance": tolerance, "database": next(iter(moved), None)})
