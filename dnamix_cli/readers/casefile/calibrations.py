"""A calibration, from its file or from inside a case file."""

from ...case.calibration import FORMAT_VERSION, Calibration, MarkerCalibration
from ...case.kit import Kit
from ...case.markers import full_names, renamed
from ...case.spelling import by_standard_name, read_allele, read_marker
from ...errors import BadCell
from .schema import CalibrationEntry


def build_calibration(entry: CalibrationEntry, kit: Kit | None) -> Calibration:
    if entry.format_version > FORMAT_VERSION:
        raise BadCell(f"the calibration has format {entry.format_version}, from a later dnamix. Upgrade dnamix.")
    markers = {
        name: MarkerCalibration(m.balance, m.drop_in, m.forward_stutter, by_standard_name(m.back_stutter, read_allele))
        for name, m in by_standard_name(entry.markers, read_marker).items()
    }
    markers = renamed(markers, full_names(markers, kit.markers if kit else ()))
    numbers = {name: value for name, value in vars(entry).items() if name not in ("format_version", "markers")}
    return Calibration(**numbers, markers=markers)
