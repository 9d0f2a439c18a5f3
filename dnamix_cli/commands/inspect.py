"""`dnamix inspect`"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..case import InputError
from .options import Number, format_option, show

if TYPE_CHECKING:
    from ..readers.labfiles.contents import LabFile, Sample


def _warnings(file: "LabFile", samples: Sequence["Sample"], threshold: float) -> list[str]:
    from ..readers.labfiles.sample_warnings import (
        copy_warnings,
        lone_warning,
        namesake_warnings,
        peak_warnings,
        uncalled_warnings,
    )

    name = file.path.name
    thresholds = {marker: threshold for sample in samples for marker in sample.peaks or ()}
    return [
        *file.warnings,
        *peak_warnings(name, samples, thresholds, most=20 if len(samples) == 1 else 4),
        *uncalled_warnings(name, samples),
        *lone_warning(name, [f"{sample.name} {marker}" for sample in samples for marker in sample.lone]),
        *namesake_warnings(name, samples),
        *copy_warnings(name, samples),
    ]


@click.command("inspect")
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
@click.option("--sample", "names", multiple=True, metavar="NAME", help="Show this sample in full; may be repeated.")
@click.option(
    "--population", metavar="NAME", help="Show this population in full. `default` counts a table of genotypes."
)
@click.option(
    "--threshold",
    type=Number(0),
    default=50,
    show_default=True,
    help="The warnings name the peaks left out that are at least this high.",
)
@format_option
def command(path: Path, names: tuple[str, ...], population: str | None, threshold: float, format: str) -> None:
    """Show what is read in a laboratory file.

    FILE holds peaks, profiles, allele frequencies or a kit, as text, Excel or XML. Its layout is recognised from its
    contents. Ladders and controls are marked as such.

    \b
    Examples:
      dnamix inspect export.txt
      dnamix inspect export.txt --sample stain-1 --format json
    """
    from ..errors import BadCell
    from ..output.views.inspection import inspection_view
    from ..readers.labfiles.choices import population_in, sample_in
    from ..readers.labfiles.frequency_tables import counted_populations
    from ..readers.labfiles.labfile import read_lab_file

    file = read_lab_file(path)
    samples, populations = list(file.samples.values()), file.populations
    if not populations and any(sample.populations for sample in samples):
        populations = counted_populations(samples)
    if names or population:
        try:
            samples = [sample_in(file, name) for name in dict.fromkeys(names)]
            populations = dict([population_in(file, population)] if population else [])
        except BadCell as error:
            raise InputError(str(error)) from None
    view = inspection_view(str(path), file.layouts, samples, populations, list(file.kits.values()), bool(names), format)
    view = replace(view, warnings=_warnings(file, samples, threshold), inputs={str(path.resolve()): file.sha256})
    show(view, format, "inspect", {"names": list(names), "population": population, "threshold": threshold})
