"""What a laboratory file holds, as JSON and as tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

from ...case import Genotype, Kit
from ...case.alleles import size_order
from ..view import Cell, Table, View

_MOST_IN_FULL = 3
_MOST_LISTED = 1000


class Sample(Protocol):
    """What is shown of a sample that a reader found."""

    name: str
    peaks: dict[str, dict[str, float]] | None
    profile: dict[str, Genotype] | None
    off_ladder: list[tuple[str, str, float | None]]

    @property
    def kind(self) -> str: ...


class Population(Protocol):
    @property
    def frequencies(self) -> Mapping[str, Mapping[str, float]]: ...

    @property
    def genes(self) -> Mapping[str, float]: ...


def _ordered(table: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
    return {marker: {a: row[a] for a in sorted(row, key=size_order)} for marker, row in table.items()}


def _payload(samples: Sequence[Sample], populations: Mapping[str, Population], kits: Sequence[Kit]) -> dict[str, Any]:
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


def _sample_row(sample: Sample) -> tuple[Cell, ...]:
    rows: Mapping[str, Any] = sample.profile or sample.peaks or {}
    holds = "profile" if sample.peaks is None else "peaks"
    return sample.name, sample.kind, holds, len(rows), max(map(len, rows.values()), default=0), len(sample.off_ladder)


def _blocks(payload: Mapping[str, Any], samples: Sequence[Sample], in_full: bool) -> Iterator[Table]:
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


def inspection_view(
    path: str,
    layouts: Sequence[str],
    samples: Sequence[Sample],
    populations: Mapping[str, Population],
    kits: Sequence[Kit],
    in_full: bool,
    format: str,
) -> View:
    """Only what `format` prints is made: a file may hold a whole database."""
    payload = _payload(samples, populations, kits) | {"layouts": layouts}
    return View(
        payload,
        [f"{path}: {'; '.join(layouts)}.", *_blocks(payload, samples, in_full)] if format == "table" else [],
        Table("", ("kind", "name", "marker", "allele", "value"), list(_tidy_rows(payload)) if format == "csv" else []),
    )
