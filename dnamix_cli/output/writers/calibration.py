"""A calibration as the file that a case reads."""

from typing import TYPE_CHECKING, Any

from ...case.calibration import FORMAT_VERSION, Calibration
from .yaml_text import yaml_comment, yaml_value

if TYPE_CHECKING:
    from ...analysis.study.calibrate import CalibrationResult

MEANINGS = {
    "allele_variance": "variance of a height for each RFU of its mean that comes from alleles",
    "stutter_variance": "the same for each RFU that comes from stutter",
    "drop_in_height": "mean height of a stray signal in a faint trace, in RFU",
    "drop_in_growth": "what each RFU of mu adds to that mean",
    "least_contribution": "least mean height of a known contributor's allele, in RFU; 0 for none",
}


def calibration_document(calibration: Calibration) -> dict[str, Any]:
    markers = {
        name: {key: getattr(m, key) for key in ("balance", "drop_in", "forward_stutter")}
        | {"back_stutter": dict(m.back_stutter)}
        for name, m in calibration.markers.items()
    }
    numbers = {name: getattr(calibration, name) for name in MEANINGS}
    return {"format_version": FORMAT_VERSION, "kit": calibration.kit, **numbers, "markers": markers}


def calibration_yaml(result: "CalibrationResult") -> str:
    document = calibration_document(result.calibration)
    levels = ", ".join(f"{level:g}" for level in sorted(set(result.threshold.values())))
    head = (
        f"A calibration by dnamix, from {len(result.samples)} single-source samples at thresholds of {levels} RFU.\n"
        "It holds for this kit, and for the cycles, instrument and injection of those samples.\n"
        "A case uses it with `model: {calibration: FILE}`."
    )
    lines = [
        f"{name}: {yaml_value(value)}" + (f"  # {MEANINGS[name]}" if name in MEANINGS else "")
        for name, value in document.items()
        if name != "markers"
    ]
    lines.append(
        "markers:  # drop_in is a probability for each position; stutter is the part of an allele that is lost"
    )
    for marker, entries in document["markers"].items():
        lines += [f"  {yaml_value(marker)}:", *(f"    {name}: {yaml_value(value)}" for name, value in entries.items())]
    return yaml_comment(head) + "\n".join(lines) + "\n"
