"""A calibration as JSON and as tables."""

from ...analysis.study.calibrate import CalibrationResult
from ..view import Cell, Table, View
from ..writers.calibration import MEANINGS, calibration_document


def calibration_view(result: CalibrationResult, written: list[str]) -> View:
    lab = result.calibration
    rows: list[tuple[Cell, ...]] = [(name, None, None, getattr(lab, name)) for name in MEANINGS]
    markers = []
    for name, marker in lab.markers.items():
        rows += [(key, name, None, getattr(marker, key)) for key in ("balance", "drop_in", "forward_stutter")]
        rows += [("back_stutter", name, allele, rate) for allele, rate in marker.back_stutter.items()]
        rates = list(marker.back_stutter.values())
        back = f"{min(rates):.1%} to {max(rates):.1%}" if rates else ""
        markers.append((name, f"{marker.balance:.2f}", back, f"{marker.forward_stutter:.2%}", f"{marker.drop_in:.3f}"))
    return View(
        payload={"calibration": calibration_document(lab), "samples": result.samples, "files": written},
        blocks=[
            Table(
                f"Calibration of {lab.kit}, from {len(result.samples)} samples",
                ("name", "value", "meaning"),
                [(name, getattr(lab, name), meaning) for name, meaning in MEANINGS.items()],
            ),
            Table("By marker", ("marker", "balance", "back stutter", "forward stutter", "drop-in"), markers),
            f"Written: {', '.join(written)}",
        ],
        csv=Table("", ("quantity", "marker", "allele", "value"), rows),
        warnings=result.warnings,
    )
