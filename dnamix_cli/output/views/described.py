"""A case's settings, and a result's provenance, as tables for a reader."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...case import Case
from ...model.genetics.positions import rare_frequency
from ..view import Table, cell_text

_ADAPTIVE = "adaptive: gamma distributed, with stutter from the observed parent peaks and an effect of each marker"
_ESTIMATED = "with the parameters estimated under each proposition unless fixed"


def by_marker_text(values: Mapping[str, float], markers: Iterable[str], default: float = 0.0) -> str:
    """50; or 35 at TH01, vWA; 65 at FGA"""
    groups: dict[float, list[str]] = {}
    for marker in markers:
        groups.setdefault(values.get(marker, default), []).append(marker)
    if len(groups) == 1:
        return f"{next(iter(groups)):g}"
    return "; ".join(f"{value:g} at {', '.join(names)}" for value, names in sorted(groups.items()))


def by_trace_text(values: Mapping[str, str]) -> str:
    """GlobalFiler; or GlobalFiler for knife, glove; NGM for cap"""
    groups: dict[str, list[str]] = {}
    for trace, value in values.items():
        groups.setdefault(value, []).append(trace)
    return "; ".join(value + f" for {', '.join(traces)}" * (len(groups) > 1) for value, traces in groups.items())


def kits_text(case: Case) -> str:
    return by_trace_text({n: kit.name if (kit := case.kit_of(t)) else "not given" for n, t in case.traces.items()})


def settings_table(case: Case) -> Table:
    settings, markers = case.settings, case.markers
    calibrated = {name: case.calibration_of(trace) is not None for name, trace in case.traces.items()}
    adaptive = settings.peak_model == "adaptive"
    rows: list[tuple[str, str | bool]] = [
        ("Kit", kits_text(case)),
        ("Markers analysed", f"{len(markers)}: {', '.join(markers)}"),
        ("Peak heights", f"{_ADAPTIVE if adaptive else 'gamma distributed'}, {_ESTIMATED}"),
        ("Alleles with no peak", "pooled" if settings.unseen_alleles == "pooled" else "kept separate"),
        ("Back stutter", settings.back_stutter),
        ("Forward stutter", settings.forward_stutter),
        ("Degradation", settings.degradation),
    ]
    drop_in = "the model's own" if adaptive else by_marker_text(settings.drop_in_probability, markers)
    sources = {name: "from the calibration" if has_one else drop_in for name, has_one in calibrated.items()}
    rows.append(("Drop-in probability", by_trace_text(sources)))
    if any(settings.drop_in_probability.values()) and not (adaptive or all(calibrated.values())):
        rows.append(("Drop-in rate, per RFU", by_marker_text(settings.drop_in_rate, markers, 0.01)))
    rows += [
        ("Coancestry (theta)", by_marker_text(settings.theta, markers)),
        ("Rare allele frequency", f"{rare_frequency(case):.4g}"),
        ("Minimum frequency", f"{settings.minimum_frequency:g}"),
        ("Silent allele frequency", f"{settings.silent_frequency:g}"),
        (
            "Laboratory calibration",
            by_trace_text({name: "used" if used else "none" for name, used in calibrated.items()}),
        ),
    ]
    if len(case.traces) > 1:
        rows.append(("Shared between traces", ", ".join(settings.shared) or "nothing"))
    return Table("Model", ("", ""), rows)


def _option_text(value: Any) -> str:
    return (
        cell_text(value)
        if isinstance(value, bool)
        else ", ".join(value)
        if isinstance(value, list | tuple)
        else str(value)
    )


def provenance_tables(record: Mapping[str, Any]) -> list[Table]:
    options = [
        f"{name.replace('_', '-')}: {_option_text(value)}"
        for name, value in record["options"].items()
        if isinstance(value, str | int | float)
        or (isinstance(value, list | tuple) and value and all(isinstance(item, str) for item in value))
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
