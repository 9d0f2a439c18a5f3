"""What the commands have in common. Nothing here imports numpy, so that `--help` comes up at once."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..case import Case, NoResultError, TooLargeError
from ..output.view import View

if TYPE_CHECKING:
    from ..execution.runner import Runner


class Size(click.ParamType):
    """Bytes, from 8GB, 500M or 1.5GiB."""

    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]*)?) *(?:([KMGT])(I)?B?|B?)", str(value).strip().upper())
        if not match or float(match[1]) == 0:
            self.fail(f"{value!r} is not a size. Write it as 8GB or 500MB.", param, ctx)
        return int(float(match[1]) * (1024 if match[3] else 1000) ** " KMGT".index(match[2] or " "))


class Number(click.FloatRange):
    """A number in a range. Click's own range lets `nan` through."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a finite number.", param, ctx)
        return number


format_option = click.option(
    "--format", type=click.Choice(["table", "json", "csv"]), default="table", show_default=True, help="How to print."
)
seed_option = click.option(
    "--seed", type=click.IntRange(0), default=1, show_default=True, help="Seeds the sampling; recorded in the result."
)
hypotheses_option = click.option(
    "-H", "--hypothesis", "hypotheses", multiple=True, metavar="NAME", help="A hypothesis of the case; may be repeated."
)
hp_option = click.option("--hp", metavar="NAME", help="The numerator's hypothesis.  [default: the first]")
hd_option = click.option("--hd", metavar="NAME", help="The denominator's hypothesis.  [default: the second]")
presence_option = click.option(
    "--presence-only", is_flag=True, help="Use only which peaks are there, at the parameters fitted to the heights."
)
jobs_option = click.option("-j", "--jobs", type=click.IntRange(1), help="Processes to use.  [default: every core]")
memory_option = click.option(
    "--max-memory", type=Size(), help="Such as 8GB.  [default: what the machine or its container has]"
)


@contextmanager
def running(jobs: int | None, max_memory: int | None) -> Iterator["Runner"]:
    """Workers, and a progress bar where there is a terminal."""
    from ..execution.runner import Runner
    from ..output.progress import progress_bar

    with progress_bar() as progress, Runner(jobs=jobs, max_memory=max_memory, progress=progress) as runner:
        yield runner


def one_by_one(case: Case, names: Sequence[str]) -> tuple[Case, list[str]]:
    """For a command that answers for each hypothesis on its own: one with `any_of` stands for its parts."""
    case, wholes = case.admit(*names, composite=True)
    said = [
        f"{whole.name} is any of several hypotheses, so the result is for each of its parts on its own, unweighted: "
        f"{', '.join(case.singles([whole.name]))}. `dnamix fit` gives their probabilities."
        for whole in wholes
        if whole.any_of
    ]
    return case.derived(warnings=(*case.warnings, *said)), case.singles(names)


def show(view: View, format: str, command: str, options: dict[str, Any], case: Case | None = None) -> None:
    """Writes the view's files, and prints it with its provenance."""
    from ..output.emit import emit
    from ..output.provenance import provenance
    from ..output.views.cautions import print_cautions
    from ..output.writers.files import write_files

    inputs = {**(case.sources if case else {}), **view.inputs}
    write_files(view.files(), inputs)
    emit(view, format, provenance(command, options, inputs, case if format == "json" else None))
    if format != "table":
        print_cautions(view.cautions or ())
    if view.failure:
        raise NoResultError(view.failure)


def answer(compute: Callable[..., View], case: Case, runner: "Runner", options: dict[str, Any]) -> View:
    """A command's view, with its cautions, and with the warnings about the case itself in front of its own."""
    from ..analysis.cautions import cautions_of
    from ..inference.fit import case_warnings
    from ..output.views.cautions import with_cautions
    from ..output.views.exclusions import with_exclusions

    view = with_exclusions(compute(case, runner, **options), case)
    view = with_cautions(view, cautions_of(case) if view.cautions is None else view.cautions)
    return replace(view, warnings=tuple(dict.fromkeys((*case_warnings(case), *view.warnings))))


def case_command(compute: Callable[..., View]) -> click.Command:
    """Makes the command `dnamix NAME CASE` from `compute(case, runner, **options)` in the module NAME.

    `compute` carries the click options and the help text. It must be pure, and its options plain JSON values (a path
    is a string), because `replay` calls it again with the recorded ones.
    """
    name = compute.__module__.rsplit(".", 1)[-1]

    def callback(path: Path, format: str, jobs: int | None, max_memory: int | None, **options: Any) -> None:
        from ..output.emit import warn
        from .startup import case_with_engine

        case = case_with_engine(path, jobs)
        try:
            with running(jobs, max_memory) as runner:
                runner.import_meanwhile(*["rich.console", "rich.table"] * (format == "table"))
                view = answer(compute, case, runner, options)
        except NoResultError as error:
            from ..analysis.cautions import cautions_of
            from ..output.views.cautions import print_cautions

            warn(case.warnings)
            print_cautions(() if isinstance(error, TooLargeError) else cautions_of(case))
            raise
        show(view, format, name, options, case)

    own = click.command(name)(compute).params
    path = click.Argument(["path"], metavar="CASE", type=click.Path(path_type=Path))
    command = click.Command(name, callback=callback, params=[path, *own], help=compute.__doc__)
    return memory_option(jobs_option(format_option(command)))
