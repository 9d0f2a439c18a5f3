"""A calibration, from its file or from inside a case file."""

from collections.abc import Mapping
from typing import Any

from ...case.calibration import AdaptiveCalibration, Calibration, MarkerCalibration
from ...case.kit import Kit
from ...case.markers import full_names, renamed
from ...case.spelling import by_standard_name, read_allele, read_marker
from .schema import CalibrationEntry, Section


def _fields(entry: Section, **built: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(entry).items() if name != "format_version"} | built


def _markers(entries: Mapping[str, Section], kit: Kit | None) -> dict[str, MarkerCalibration]:
    markers = {
        name: MarkerCalibration(**_fields(m, back_stutter=by_standard_name(vars(m)["back_stutter"], read_allele)))
        for name, m in by_standard_name(entries, read_marker).items()
    }
    return renamed(markers, full_names(markers, kit.markers if kit else ()))


def build_calibration(entry: CalibrationEntry, kit: Kit | None) -> Calibration:
    own = entry.adaptive
    adaptive = AdaptiveCalibration(**_fields(own, markers=_markers(own.markers, kit))) if own else None
    lists = {"height_range": tuple(entry.height_range), "donors": tuple(entry.donors)}
    return Calibration(**_fields(entry, markers=_markers(entry.markers, kit), adaptive=adaptive, **lists))
