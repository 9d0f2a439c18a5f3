from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..case import Case, InputError, NoResultError
from .batch import FILE, chosen_workers, refuse_failures, scheduler_option
from .options import format_option, jobs_option, memory_option, seed_option, show

if TYPE_CHECKING:
    from ..analysis.study.trial import Trial
    from ..readers.study.mixtures import Study

PDF = "validation.pdf"


def _question(trial: "Trial") -> dict[str, Any]:
    """No path enters it, so that a study can be moved, and other samples added, with no result lost."""
    from ..output.writers.casefile import case_document

    mixture = trial.mixture
    people = {"donors": mixture.donors, "others": mixture.others}
    return vars(trial) | {"mixture": case_document(mixture.case), "settings": repr(mixture.case.settings), **people}


def _first_case(study: "Study", others: int, seed: int) -> Case:
    """Where no sample can be read, the fault is most likely common to all, and is told once."""
    errors = []
    for truth in study.truths:
        try:
            return study.mixture(truth, others=others, seed=seed).case
        except InputError as error:
            errors.append(error)
    raise errors[0]


@click.command("validate")
@click.argument("exports", metavar="EXPORT...", nargs=-1, required=True, type=FILE)
@click.option("--profiles", metavar="FILE", required=True, type=FILE, help="The donors' profiles.")
@click.option("--truth", metavar="FILE", required=True, type=FILE, help="CSV: sample,donors[,amount,ratio,group].")
@click.option("--template", metavar="CASE", required=True, type=FILE, help="For frequencies, kit, thresholds, model.")
@click.option("--out", metavar="DIR", required=True, type=FILE, help="For the CSV files and the PDF; it resumes here.")
@click.option(
    "-n",
    "--non-donors",
    "count",
    type=click.IntRange(0, 100_000),
    default=10,
    show_default=True,
    help="For each sample.",
)
@click.option(
    "--non-donors-from",
    type=click.Choice(["frequencies", "profiles"]),
    default="frequencies",
    show_default=True,
    help="Simulate them, or draw them from the other profiles.",
)
@click.option("--wrong-number", is_flag=True, help="Also assume one contributor too few, and one too many.")
@click.option(
    "--relatives",
    metavar="N",
    type=click.IntRange(0, 100_000),
    default=0,
    help="Also try N simulated siblings and N children of each sample's donors.",
)
@click.option("--known", is_flag=True, help="Also try everyone with the largest donor known under both hypotheses.")
@click.option("--diagnose", is_flag=True, help="Also measure how often diagnose rejects the true hypothesis.")
@click.option("--by", metavar="COLUMN", multiple=True, help="Split the figures by this column of the truth table.")
@click.option("--deconvolve", is_flag=True, help="Also measure the accuracy of the deconvolution.")
@seed_option
@scheduler_option
@jobs_option
@memory_option
@format_option
def command(
    exports: Sequence[Path],
    profiles: Path,
    truth: Path,
    template: Path,
    out: Path,
    scheduler: str | None,
    jobs: int | None,
    max_memory: int | None,
    format: str,
    **options: Any,
) -> None:
    """LRs for the donors and non-donors of mixtures whose truth is known, and how well they tell the two apart.

    It runs as a batch: a sample that fails does not stop the others, and the same command goes on where it was stopped.

    \b
    Example:
      dnamix validate plate*.txt --profiles donors.csv --truth truth.csv --template lab.yaml --out study
      dnamix validate ... --relatives 2 --known --wrong-number --diagnose --by treatment
    """
    from ..analysis.study.figures import figures
    from ..analysis.study.validate import validate
    from ..output.progress import progress_bar
    from ..output.provenance import provenance
    from ..output.views.validation import CSV_FILES, csv_files, validation_view
    from ..output.writers.store import ResultFolder
    from ..readers.study.mixtures import Study

    workers = chosen_workers(jobs, max_memory, scheduler)
    study, seed = Study(exports, profiles, truth, template, options["by"]), options["seed"]
    others = options["count"] if options["non_donors_from"] == "profiles" else 0
    case = _first_case(study, others, seed)
    inputs = study.inputs | dict(case.sources)
    store = ResultFolder(out, _question, inputs)
    store.clear_summaries([*CSV_FILES, PDF])
    with progress_bar() as progress:
        result = validate(
            study.truths,
            partial(study.mixture, others=others, seed=seed),
            workers,
            simulated=options["count"] - others,
            seed=seed,
            wrong_number=options["wrong_number"],
            deconvolve=options["deconvolve"],
            relatives=options["relatives"],
            known=options["known"],
            diagnose=options["diagnose"],
            store=store,
            progress=progress,
        )
    found, unused = figures(result), store.warnings(outcome.name for outcome in result.outcomes)
    view = validation_view(result, found, [*study.warnings, *unused])
    store.save_summaries(csv_files(result, found))
    if result.rows():
        from ..output.pdf.validation import validation_pdf

        made = provenance("validate", options, inputs)
        store.save_summaries({PDF: validation_pdf(result, found, view, case, made)})
    blocks = [*view.blocks, f"The CSV files{f' and {PDF}' * bool(result.rows())} are in {out}."]
    show(replace(view, blocks=blocks, inputs=inputs, failure=""), format, "validate", options)
    refuse_failures(result.outcomes, "analyses")
    if view.failure:
        raise NoResultError(view.failure)
