"""A calibration as the file that a case reads."""

from typing import TYPE_CHECKING, Any

from ...case.calibration import AdaptiveCalibration, Calibration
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
ADAPTIVE_MEANINGS = {
    "sigma": "relative spread of a high allele's peak",
    "stutter_sigma": "the same for a high stutter",
    "effect_spread": "standard deviation of the log of a marker's effect in one trace",
    "filter_odds": "odds that a stutter peak had been filtered out of the samples",
} | MEANINGS
_COMMENTS = {
    "height_range": "the lowest and the highest mean height of an allele among the samples, in RFU",
    "donors": "whose samples they were",
    "adaptive": "for `preset: adaptive`",
}


def _section(part: Calibration | AdaptiveCalibration) -> tuple[dict[str, float], dict[str, Any]]:
    adaptive = isinstance(part, AdaptiveCalibration)
    keys = ["balance", "drop_in", "forward_stutter"] + ["half_stutter"] * adaptive
    markers = {
        name: {key: getattr(m, key) for key in keys} | {"back_stutter": dict(m.back_stutter)}
        for name, m in part.markers.items()
    }
    return {name: getattr(part, name) for name in (ADAPTIVE_MEANINGS if adaptive else MEANINGS)}, {"markers": markers}


def calibration_document(lab: Calibration) -> dict[str, Any]:
    """What a file must have comes last, so that one that was cut short is refused."""
    numbers, markers = _section(lab)
    added: dict[str, Any] = {"height_range": list(lab.height_range), "donors": list(lab.donors)}
    if lab.adaptive:
        own_numbers, own_markers = _section(lab.adaptive)
        added["adaptive"] = own_numbers | own_markers
    added = {name: value for name, value in added.items() if value}
    return {"format_version": lab.format_version, "kit": lab.kit, **numbers, **added, **markers}


def _lines(section: dict[str, Any], stutter: str) -> list[str]:
    comments = ADAPTIVE_MEANINGS | _COMMENTS | {"markers": f"drop_in is a probability for each position; {stutter}"}
    lines = []
    for name, value in section.items():
        comment = f"  # {comments[name]}" if name in comments else ""
        lines.append(f"{name}:{comment}" if isinstance(value, dict) else f"{name}: {yaml_value(value)}{comment}")
        if name == "adaptive":
            ratios = "forward_stutter is a part of back_stutter, and the others are ratios to the parent peak"
            lines += [f"  {line}" for line in _lines(value, ratios)]
        for marker, entries in value.items() if name == "markers" else ():
            lines += [f"  {yaml_value(marker)}:", *(f"    {key}: {yaml_value(v)}" for key, v in entries.items())]
    return lines


def calibration_yaml(result: "CalibrationResult") -> str:
    levels = ", ".join(f"{level:g}" for level in sorted(set(result.threshold.values())))
    head = (
        f"A calibration by dnamix, from {len(result.samples)} single-source samples at thresholds of {levels} RFU.\n"
        "It holds for this kit, and for the cycles, instrument and injection of those samples.\n"
        "A case uses it with `model: {calibration: FILE}`, or with `calibration: FILE` in a trace."
    )
    lines = _lines(calibration_document(result.calibration), "stutter is the part of an allele that is lost")
    return yaml_comment(head) + "\n".join(lines) + "\n"
