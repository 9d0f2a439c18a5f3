from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from .options import Number, format_option, jobs_option, running, show

FILE = click.Path(path_type=Path)
DEFAULT_THRESHOLD = "50"


@click.command("calibrate")
@click.argument("exports", metavar="FILE...", nargs=-1, required=True, type=FILE)
@click.option("--profiles", metavar="FILE", required=True, type=FILE, help="The donors' profiles.")
@click.option("--kit", metavar="KIT", required=True, help="A kit's name, or its file.")
@click.option("--kit-name", metavar="NAME", help="Which kit, where that file has several.")
@click.option("--donor", metavar="REGEX", help="Its group picks the donor out of a sample's name.")
@click.option("--threshold", "thresholds", metavar="RFU", multiple=True, help="50, or blue=35,green=65.  [default: 50]")
@click.option("--saturation", metavar="RFU", type=Number(0, min_open=True), help="A higher peak counts as this high.")
@click.option(
    "--out", metavar="FILE", required=True, type=FILE, help="The YAML file. Its plots go beside it, as a PDF."
)
@format_option
@jobs_option
def command(
    exports: Sequence[Path],
    profiles: Path,
    kit: str,
    kit_name: str | None,
    donor: str | None,
    thresholds: Sequence[str],
    saturation: float | None,
    out: Path,
    format: str,
    jobs: int | None,
) -> None:
    """A laboratory's stutter, marker balance, variance and drop-in.

    Each FILE is an export of single-source samples, with the stutter peaks left in. A case uses the result through
    `model.calibration` or a trace's `calibration`, under any preset.

    \b
    Example:
      dnamix calibrate singles.csv --profiles donors.csv --kit GlobalFiler \\
        --donor '^D([0-9]+)_' --out lab.yaml
    """
    from ..analysis.study.calibrate import calibrate
    from ..output.plots.calibration import calibration_pdf
    from ..output.views.calibration import calibration_view
    from ..output.writers.calibration import calibration_yaml
    from ..output.writers.files import refuse_inputs
    from ..readers.casefile.settings import read_thresholds
    from ..readers.study.single_sources import SingleSources

    if out.suffix.lower() == ".pdf" or not out.name:
        raise click.UsageError("--out names the calibration itself, such as lab.yaml.")
    levels, plots = read_thresholds(thresholds or [DEFAULT_THRESHOLD]), out.with_suffix(".pdf")
    read = SingleSources(exports, profiles, kit=kit, kit_name=kit_name, donor=donor, threshold=levels)
    if saturation is not None and saturation <= max(read.threshold.values(), default=0):
        raise click.UsageError("--saturation is not above the threshold. Raise it.")
    refuse_inputs([out, plots], read.sources)
    with running(jobs, None) as runner:
        result = calibrate(read.samples, read.kit, read.threshold, saturation=saturation, runner=runner)
    view = replace(
        calibration_view(result, [str(out), str(plots)]),
        warnings=[*read.warnings, *result.warnings],
        files=lambda: {out: calibration_yaml(result), plots: calibration_pdf(result)},
        inputs=read.sources,
    )
    options = {"kit": kit, "kit_name": kit_name, "donor": donor, "threshold": levels, "saturation": saturation}
    show(view, format, "calibrate", options)
