"""`dnamix inspect`"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..case import InputError, Kit
from ..case.alleles import allele_order
from ..output.view import Cell, Table, View
from .options import Number, format_option, show

if TYPE_CHECKING:
    from ..readers.labfiles.contents import LabFile, Population, Sample

_MOST_IN_FULL = 3
_MOST_LISTED = 1000


def _ordered(table: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
    return {marker: {a: row[a] for a in sorted(row, key=allele_order)} for marker, row in table.items()}


def _payload(
    samples: Sequence["Sample"], populations: Mapping[str, "Population"], kits: Sequence[Kit]
) -> dict[str, Any]:
    held = {
        "peaks": {sample.name: _ordered(sample.peaks) for sample in samples if sample.peaks is not None},
        "profiles": {sample.name: sample.profile for sample in samples if sample.profile is not None},
        "frequencies": {name: _ordered(population.frequencies) for name, population in populations.items()},
        "genes_counted": {name: population.genes for name, population in populations.items() if population.genes},
        "kits": {kit.name: {name: vars(marker) for name, marker in kit.markers.items()} for kit in kits},
    }
    kinds = {f"{kind}s": [sample.name for sample in samples if sample.kind == kind] for kind in ("ladder", "control")}
    return {key: value for key, value in held.items() if value} | (kinds if samples else {})


def _tidy_rows(payload: Mapping[str, Any]) -> Iterator[tuple[Cell, ...]]:
    for key, kind in (("peaks", "height"), ("frequencies", "frequency")):
        for name, table in payload.get(key, {}).items():
            for marker, row in table.items():
                yield from ((kind, name, marker, allele, value) for allele, value in row.items() or [(None, None)])
    for name, profile in payload.get("profiles", {}).items():
        yield from (("gene", name, marker, allele, None) for marker, genotype in profile.items() for allele in genotype)
    for name, kit in payload.get("kits", {}).items():
        for marker, facts in kit.items():
            sizes = facts["sizes"].items() or [(None, facts["largest"])]
            yield from (("size", name, marker, allele, size) for allele, size in sizes)


def _sample_row(sample: "Sample") -> tuple[Cell, ...]:
    rows: Mapping[str, Any] = sample.profile or sample.peaks or {}
    holds = "profile" if sample.peaks is None else "peaks"
    return sample.name, sample.kind, holds, len(rows), max(map(len, rows.values()), default=0), len(sample.off_ladder)


def _blocks(payload: Mapping[str, Any], samples: Sequence["Sample"], in_full: bool) -> Iterator[Table]:
    def few(key: str) -> Mapping[str, Any]:
        found: Mapping[str, Any] = payload.get(key, {})
        return found if in_full or len(found) <= _MOST_IN_FULL else {}

    if samples:
        note = "--sample NAME shows one in full." * (len(samples) > _MOST_IN_FULL and not in_full)
        if len(samples) > _MOST_LISTED:
            note = f"These are the first {_MOST_LISTED} of {len(samples)}: --format json or csv gives all. {note}"
        columns = ("sample", "kind", "holds", "markers", "most alleles", "off-ladder")
        yield Table("Samples", columns, list(map(_sample_row, samples[:_MOST_LISTED])), note)
    if populations := payload.get("frequencies"):
        genes = payload.get("genes_counted", {})
        rows = [
            (name, len(table), max(genes.get(name, {}).values(), default=None)) for name, table in populations.items()
        ]
        note = "" if few("frequencies") else "--population NAME shows one in full."
        yield Table("Populations", ("population", "markers", "2N"), rows, note)
    if kits := payload.get("kits"):
        yield Table("Kits", ("kit", "markers"), [(name, ", ".join(kit)) for name, kit in kits.items()])
    for key, form in (("peaks", ".10g"), ("frequencies", ".4g")):
        for name, table in few(key).items():
            lines = [(m, "  ".join(f"{a} ({value:{form}})" for a, value in row.items())) for m, row in table.items()]
            yield Table(f"{key.capitalize()} of {name}", ("marker", "alleles"), lines)
    for name, profile in few("profiles").items():
        yield Table(f"Profile of {name}", ("marker", "genotype"), [(m, ", ".join(g)) for m, g in profile.items()])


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
    from ..readers.cells import BadCell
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
    payload = _payload(samples, populations, list(file.kits.values())) | {"layouts": file.layouts}
    view = View(
        payload,
        [f"{path}: {'; '.join(file.layouts)}.", *_blocks(payload, samples, bool(names))] if format == "table" else [],
        Table("", ("kind", "name", "marker", "allele", "value"), list(_tidy_rows(payload)) if format == "csv" else []),
        _warnings(file, samples, threshold),
        inputs={str(path.resolve()): file.sha256},
    )
    show(view, format, "inspect", {"names": list(names), "population": population, "threshold": threshold})
