from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..case import Case, InputError
from ..errors import shown
from ..output.view import View
from .batch import FILE, chosen_workers, refuse_failures, scheduler_option
from .options import Number, answer, format_option, jobs_option, memory_option, seed_option, show
from .reporting import Reporting, reporting_options

if TYPE_CHECKING:
    from ..analysis.comparison.one_trace import Task
    from ..execution.runner import Runner

JSON, REPORT = "compare.json", "report.pdf"


def _stated(case: Case, texts: Sequence[str]) -> dict[str, int]:
    """A number without a name is for every trace that is not named."""
    numbers: dict[str, int] = {}
    for text in texts:
        name, _, number = (part.strip() for part in text.rpartition("="))
        if name in numbers or not (number.isascii() and number.isdigit() and len(number) < 10):
            raise InputError(f"--contributors {shown(text)}: give each once, as 2 for all traces or as TRACE=2.")
        numbers[name] = int(number)
    return (dict.fromkeys(case.traces, numbers.pop("")) if "" in numbers else {}) | numbers


def _question(task: "Task") -> dict[str, Any]:
    """No path enters it, so that the files can be moved, and other samples added, with no result lost."""
    from ..output.writers.casefile import case_document

    plain = {"case": case_document(task.case), "references": vars(task.references)}
    return vars(task) | plain | {"integration": task.integration and asdict(task.integration)}


def _asked(options: Mapping[str, Any]) -> dict[str, Any]:
    """What the options say to `compare`, besides the numbers of contributors."""
    own = {name: options[name] for name in ("max_contributors", "refit_above", "seed")}
    return own | {"laboratory": Reporting.of(options).laboratory}


def compute(case: Case, runner: "Runner", profiles: Sequence[str], contributors: Sequence[str], **options: Any) -> View:
    """For `replay`, which has the traces in the recorded case."""
    from ..analysis.comparison.compare import compare
    from ..execution.batch import workers_for
    from ..output.views.comparison import comparison_view
    from ..readers.casefile.whole_case import read_references

    references, _ = read_references(profiles)
    stated, workers = _stated(case, contributors), workers_for(runner.jobs, runner.max_memory)
    result = compare(case, references, contributors=stated, workers=workers, progress=runner.report, **_asked(options))
    return comparison_view(case, result)


@click.command("compare")
@click.argument("exports", metavar="EXPORT...", nargs=-1, required=True, type=FILE)
@click.option(
    "--profiles",
    metavar="FILE",
    multiple=True,
    required=True,
    type=click.Path(resolve_path=True),
    help="References, staff too; may be repeated.",
)
@click.option("--template", metavar="CASE", required=True, type=FILE, help="For frequencies, kit, thresholds, model.")
@click.option("--out", "folder", metavar="DIR", required=True, type=FILE, help="For the results; it resumes here.")
@click.option("--sample", "patterns", metavar="NAME", multiple=True, help="Only these samples; * is a wildcard.")
@click.option(
    "--contributors",
    metavar="[TRACE=]N",
    multiple=True,
    help="The number of contributors to all traces, or to one; may be repeated.  [default: by BIC]",
)
@click.option(
    "--max-contributors", type=click.IntRange(1, 30), default=4, show_default=True, help="The most that BIC may choose."
)
@click.option(
    "--refit-above",
    metavar="LR",
    type=Number(0, min_open=True),
    default=100.0,
    show_default=True,
    help="Refit the pairs whose screen reaches this LR.",
)
@click.option(
    "--plot-format",
    "matrix_formats",
    type=click.Choice(["pdf", "png", "svg"], case_sensitive=False),
    multiple=True,
    help="Of the matrix; may be repeated.  [default: pdf]",
)
@reporting_options
@seed_option
@scheduler_option
@jobs_option
@memory_option
@format_option
def command(
    exports: Sequence[Path],
    template: Path,
    folder: Path,
    patterns: Sequence[str],
    matrix_formats: Sequence[str],
    scheduler: str | None,
    jobs: int | None,
    max_memory: int | None,
    format: str,
    **options: Any,
) -> None:
    """A whole case: every reference against every trace, and the traces that share a donor.

    Each sample is fitted once, with unknown contributors alone. That fit screens all the references, and the pairs
    that stand out are refitted. It writes a report for a court. It runs as a batch: a trace that fails does not stop
    the others, and the same command goes on where it was stopped.

    \b
    Examples:
      dnamix compare export.txt --profiles references.csv --template lab.yaml --out case-17
      dnamix compare plate*.txt --profiles refs.csv --profiles staff.csv --template lab.yaml --out all
    """
    from ..analysis.comparison.compare import compare, stated_numbers
    from ..execution.batch import Outcome
    from ..execution.runner import Runner
    from ..execution.workers import Failure
    from ..output.emit import document
    from ..output.pdf.comparison import comparison_pdf
    from ..output.pdf.style import font_warnings
    from ..output.plots.matrix import matrix_files
    from ..output.progress import progress_bar
    from ..output.provenance import provenance
    from ..output.view import json_text
    from ..output.views.comparison import CSV_FILES, comparison_view, csv_files
    from ..output.writers.store import ResultFolder
    from ..readers.casefile.whole_case import read_references, read_traces

    workers, reporting = chosen_workers(jobs, max_memory, scheduler), Reporting.of(options)
    case, unread = read_traces(exports, template, patterns)
    references, inputs = read_references(options["profiles"])
    inputs = {**inputs, **reporting.inputs}
    stated = stated_numbers(case, _stated(case, options["contributors"]))
    store = ResultFolder(folder, _question, {**case.sources, **inputs})
    store.clear_summaries(
        [*CSV_FILES, JSON, REPORT, "matrix.pdf", *(name for name in store.summaries() if name.startswith("matrix-"))]
    )
    with progress_bar() as progress:
        how: dict[str, Any] = {"workers": workers, "store": store, "progress": progress}
        result = compare(case, references, contributors=stated, **how, **_asked(options))
    view = answer(lambda *_: comparison_view(case, result), case, Runner(), {})
    record = provenance("compare", options, {**case.sources, **inputs}, case)
    view = replace(view, warnings=[*reporting.warnings, *view.warnings, *font_warnings(str((record, result.persons)))])
    files: dict[str, bytes | str] = {JSON: json_text(document(view, record)), **csv_files(result)}
    files |= matrix_files(case, result, matrix_formats or ["pdf"])
    said = [*view.warnings, *(f"{name} was left out: {message}" for name, message in unread.items())]
    files[REPORT] = comparison_pdf(case, result, warnings=said, record=record, **reporting.front)
    store.clear_summaries(files)
    store.save_summaries(files)
    resumed = sum(outcome.resumed for outcome in result.outcomes)
    closing = f"{resumed} of {len(result.traces)} traces were resumed. " * bool(resumed)
    closing += f"Written to {folder}: {', '.join(files)}."
    warnings = [*view.warnings, *store.warnings(result.traces)]
    show(
        replace(view, blocks=[*view.blocks, closing], warnings=warnings, inputs=inputs),
        format,
        "compare",
        options,
        case,
    )
    failures = [Outcome(name, failure=Failure(message, InputError.exit_code)) for name, message in unread.items()]
    refuse_failures([*result.outcomes, *failures], "traces")
