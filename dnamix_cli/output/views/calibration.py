"""A calibration as JSON and as tables."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...analysis.study.calibrate import CalibrationResult
from ...case.calibration import MarkerCalibration
from ..view import Cell, Table, View
from ..writers.calibration import ADAPTIVE_MEANINGS, calibration_document

_COLUMNS = "marker", "balance", "back stutter", "forward stutter", "drop-in"


def _rows(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[Cell, ...]]:
    yield from ((prefix + name, None, None, value) for name, value in section.items() if name in ADAPTIVE_MEANINGS)
    for marker, entries in section["markers"].items():
        for name, value in entries.items():
            by_allele = value if name == "back_stutter" else {None: value}
            yield from ((prefix + name, marker, allele, number) for allele, number in by_allele.items())


def _marker(name: str, marker: MarkerCalibration) -> tuple[str, ...]:
    rates = list(marker.back_stutter.values())
    back = f"{min(rates):.1%} to {max(rates):.1%}" if rates else ""
    return name, f"{marker.balance:.2f}", back, f"{marker.forward_stutter:.2%}", f"{marker.drop_in:.3f}"


def calibration_view(result: CalibrationResult, written: list[str]) -> View:
    lab, document = result.calibration, calibration_document(result.calibration)
    assert lab.adaptive
    low, high = lab.height_range
    rows = [*_rows(document), *_rows(document["adaptive"], "adaptive.")]
    rows += [("height_range.lowest", None, None, low), ("height_range.highest", None, None, high)]
    return View(
        payload={"calibration": document, "samples": result.samples, "files": written},
        blocks=[
            Table(
                f"Calibration of {lab.kit}, from {len(result.samples)} samples",
                ("name", "gamma", "adaptive", "meaning"),
                [(n, document.get(n, ""), getattr(lab.adaptive, n), text) for n, text in ADAPTIVE_MEANINGS.items()],
            ),
            Table(
                "By marker, for the presets paper and casework: stutter is the part of an allele that is lost",
                _COLUMNS,
                [_marker(*item) for item in lab.markers.items()],
            ),
            Table(
                "By marker, for the preset adaptive: stutter is a ratio to the parent peak",
                (*_COLUMNS[:3], "forward over back", "drop-in", "half stutter"),
                [(*_marker(name, m), f"{m.half_stutter:.2%}") for name, m in lab.adaptive.markers.items()],
            ),
            f"The samples' alleles have mean heights from {low:g} to {high:g} RFU. A case outside that gets a caution.",
            f"Written: {', '.join(written)}",
        ],
        csv=Table("", ("quantity", "marker", "allele", "value"), rows),
        warnings=result.warnings,
    )
