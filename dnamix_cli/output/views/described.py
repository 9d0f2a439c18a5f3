"""A case's settings, and a result's provenance, as tables for a reader."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...case import Case
from ...model.genetics.positions import rare_frequency
from ..view import Table, cell_text


def by_marker_text(values: Mapping[str, float], markers: Iterable[str], default: float = 0.0) -> str:
    """50; or 35 at TH01, vWA; 65 at FGA"""
    groups: dict[float, list[str]] = {}
    for marker in markers:
        groups.setdefault(values.get(marker, default), []).append(marker)
    if len(groups) == 1:
        return f"{next(iter(groups)):g}"
    return "; ".join(f"{value:g} at {', '.join(names)}" for value, names in sorted(groups.items()))


def settings_table(case: Case) -> Table:
    settings, markers = case.settings, case.markers
    rows: list[tuple[str, str | bool]] = [
        ("Kit", case.kit.name if case.kit else "not given"),
        ("Markers analysed", f"{len(markers)}: {', '.join(markers)}"),
        ("Peak heights", "gamma distributed, with the parameters estimated under each proposition unless fixed"),
        ("Alleles with no peak", "pooled" if settings.unseen_alleles == "pooled" else "kept separate"),
        ("Back stutter", settings.back_stutter),
        ("Forward stutter", settings.forward_stutter),
        ("Degradation", settings.degradation),
    ]
    drop_in = by_marker_text(settings.drop_in_probability, markers)
    rows.append(("Drop-in probability", "from the calibration" if settings.calibration else drop_in))
    if any(settings.drop_in_probability.values()) and not settings.calibration:
        rows.append(("Drop-in rate, per RFU", by_marker_text(settings.drop_in_rate, markers, 0.01)))
    rows += [
        ("Coancestry (theta)", by_marker_text(settings.theta, markers)),
        ("Rare allele frequency", f"{rare_frequency(case):.4g}"),
        ("Minimum frequency", f"{settings.minimum_frequency:g}"),
        ("Silent allele frequency", f"{settings.silent_frequency:g}"),
        ("Laboratory calibration", "used; its file is among the inputs" if settings.calibration else "none"),
    ]
    if len(case.traces) > 1:
        rows.append(("Shared between traces", ", ".join(settings.shared) or "nothing"))
    return Table("Model", ("", ""), rows)


def provenance_tables(record: Mapping[str, Any]) -> list[Table]:
    options = [
        f"{name.replace('_', '-')}: {cell_text(value) if isinstance(value, bool) else value}"
        for name, value in record["options"].items()
        if isinstance(value, str | int | float)
    ]
    rows = [
        ("Software", ", ".join(f"{name} {number}" for name, number in record["versions"].items())),
        ("Command", f"dnamix {record['command']}"),
        ("Options", "; ".join(options) or "the defaults"),
        ("Seed", "none: nothing is sampled" if record["seed"] is None else str(record["seed"])),
        ("Format of the result", str(record["format_version"])),
    ]
    inputs = [(f"{item['path']}\n{item['sha256']}",) for item in record["inputs"]]
    return [Table("", ("", ""), rows), *([Table("Files read, with the SHA-256 of each", ("",), inputs)] * bool(inputs))]
