from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..case import Case, InputError, NoResultError
from . import lr
from .options import answer, format_option, hd_option, hp_option, jobs_option, memory_option, presence_option, show

if TYPE_CHECKING:
    from ..execution.batch import Outcome
    from ..execution.runner import Runner
    from ..execution.workers import Workers

FILE = click.Path(path_type=Path)

scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")


def chosen_workers(jobs: int | None, max_memory: int | None, scheduler: str | None) -> "Workers":
    from ..execution.batch import workers_for
    from ..output.emit import warn

    if scheduler is not None and jobs is not None:
        raise click.UsageError("--jobs counts local processes, and --scheduler uses none. Give one of them.")
    return workers_for(jobs, max_memory, scheduler, lambda message: warn([message]))


def refuse_failures(outcomes: Sequence["Outcome"], what: str) -> None:
    """Lists the failures, with the highest exit code that any of them would have had alone."""
    if failures := [(outcome.name, outcome.failure) for outcome in outcomes if outcome.failure]:
        lines = [f"{name}: {failure.message}".replace("\n", "\n    ") for name, failure in failures]
        error = (
            InputError if any(failure.exit_code == InputError.exit_code for _, failure in failures) else NoResultError
        )
        raise error("\n  ".join([f"no result for {len(failures)} of {len(outcomes)} {what}.", *lines]))


def _options(**given: Any) -> dict[str, Any]:
    """Those of `lr`, with its defaults for any that a batch does not have."""
    defaults = lr.command.make_context("lr", ["CASE"]).params
    common = ("path", "format", "jobs", "max_memory")
    return {name: value for name, value in defaults.items() if name not in common} | given


def _question(options: dict[str, Any], case: Case) -> dict[str, Any]:
    from ..output.provenance import provenance

    return {"provenance": provenance("lr", options, case.sources, case), "warnings": case.warnings}


def _result(options: dict[str, Any], case: Case, runner: "Runner") -> Any:
    """What `dnamix lr --format json` prints."""
    from ..output.emit import document
    from ..output.provenance import provenance
    from ..output.view import strict

    view = answer(lr.compute, case, runner, options)
    if view.failure:
        raise NoResultError(view.failure)
    return strict(document(view, provenance("lr", options, case.sources, case)))


@click.command("batch")
@click.argument("paths", metavar="CASE...", nargs=-1, required=True, type=FILE)
@click.option("--out", metavar="DIR", type=FILE, help="Keep each result and summary.csv here, and resume from them.")
@click.option("--samples", "exports", metavar="FILE", multiple=True, type=FILE, help="Try each sample of this export.")
@click.option("--sample", "samples", metavar="NAME", multiple=True, help="Only these samples; * is a wildcard.")
@click.option("--trace", metavar="NAME", help="The trace whose place the samples take.  [default: the only one]")
@click.option("--suspects", "references", metavar="FILE", multiple=True, type=FILE, help="Try each of these profiles.")
@click.option("--suspect", "suspects", metavar="NAME", multiple=True, help="Only these suspects; * is a wildcard.")
@click.option("--as", "person", metavar="NAME", help="Whose place the suspects take.  [default: who is in Hp alone]")
@hp_option
@hd_option
@presence_option
@scheduler_option
@jobs_option
@memory_option
@format_option
def command(
    paths: Sequence[Path],
    out: Path | None,
    hp: str | None,
    hd: str | None,
    presence_only: bool,
    scheduler: str | None,
    jobs: int | None,
    max_memory: int | None,
    format: str,
    **crossing: Any,
) -> None:
    """The likelihood ratios of many cases, or of one case over many samples and suspects.

    A CASE is a case file, or a folder of them. A case that fails does not stop the others: the exit code is then 2 if
    any had bad input, and otherwise 1. With --out, the same command goes on where it was stopped.

    \b
    Examples:
      dnamix batch cases/*.yaml --out results
      dnamix batch case.yaml --samples plate.txt --suspects references.csv --format csv
      dnamix batch cases --out results --scheduler tcp://HOST:8786
    """
    from ..execution.batch import Job, run_batch
    from ..output.progress import progress_bar
    from ..output.view import csv_text
    from ..output.views.batch import batch_view, headline
    from ..output.writers.store import ResultFolder
    from ..readers.casefile.batch_list import case_files, crossed
    from ..readers.casefile.template import Template

    exports, references = crossing["exports"], crossing["references"]
    if (crossing["samples"] or crossing["trace"]) and not exports:
        raise click.UsageError("--sample and --trace go with --samples FILE. Add it.")
    if (crossing["suspects"] or crossing["person"]) and not references:
        raise click.UsageError("--suspect and --as go with --suspects FILE. Add it.")
    if (exports or references) and len(paths) > 1:
        raise click.UsageError("--samples and --suspects take one case file. Repeat the option for each further file.")
    workers = chosen_workers(jobs, max_memory, scheduler)
    if exports or references:
        template = Template(paths[0])
        crossing["person"] = template.person(crossing["person"], hp, hd) if references else None
        listed = crossed(template, **crossing)
    else:
        listed = case_files(paths)
    options = _options(hp=hp, hd=hd, presence_only=presence_only)
    store = None
    if out:
        store = ResultFolder(out, partial(_question, options), [*listed.inputs, *(e.file for e in listed.entries)])
        store.clear_summaries(["summary.csv"])
    with progress_bar() as progress:
        batch = [Job(entry.name, entry.load) for entry in listed.entries]
        outcomes = run_batch(partial(_result, options), batch, workers, store=store, digest=headline, progress=progress)
    view = batch_view(listed, outcomes, store)
    if store:
        store.save_summaries({"summary.csv": csv_text(view.csv)})
    show(view, format, "batch", {"cases": paths, **options, **crossing})
    refuse_failures(outcomes, "cases")
