"""A calibration, from its file or from inside a case file."""

from ..case.calibration import FORMAT_VERSION, Calibration, MarkerCalibration
from ..case.kit import Kit
from ..case.markers import full_names, renamed
from .cells import BadCell, listed, read_allele, read_marker
from .kits import by_standard_name, same_kit
from .schema import CalibrationEntry


def build_calibration(entry: CalibrationEntry, kit: Kit | None, analysed: list[str]) -> Calibration:
    if entry.format_version > FORMAT_VERSION:
        raise BadCell(f"the calibration has format {entry.format_version}, from a later dnamix. Upgrade dnamix.")
    if kit is None:
        raise BadCell(
            f"the calibration is for the kit {entry.kit}, and the case names no kit. Add the one that was used."
        )
    if not same_kit(entry.kit, kit.name):
        raise BadCell(
            f"the calibration is for the kit {entry.kit}, not {kit.name}. Use one that was made for {kit.name}."
        )
    markers = {
        name: MarkerCalibration(m.balance, m.drop_in, m.forward_stutter, by_standard_name(m.back_stutter, read_allele))
        for name, m in by_standard_name(entry.markers, read_marker).items()
    }
    markers = renamed(markers, full_names(markers, kit.markers))
    if missing := [marker for marker in analysed if marker not in markers]:
        raise BadCell(f"the calibration has no {listed(missing)}. Calibrate with those markers, or exclude them.")
    numbers = {name: value for name, value in vars(entry).items() if name not in ("format_version", "markers")}
    return Calibration(**numbers, markers=markers)
