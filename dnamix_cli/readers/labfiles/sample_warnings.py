"""What reading left out of some samples, in one short warning for each kind."""

from collections.abc import Mapping, Sequence

from ...case.spelling import is_str
from ...errors import listed, shown
from .contents import Sample
from .samples import PARTIAL

_STRONG = 10
"""Times the threshold."""


def peak_warnings(
    subject: str, samples: Sequence[Sample], threshold: Mapping[str, float], *, most: int = 20
) -> list[str]:
    """Tells of the markers that have a threshold, and names the `most` highest of the peaks that reach it."""
    warnings = []
    kinds = {
        "off_ladder": "off-ladder peaks left out",
        "repeated": "peaks left out for a higher one of the same allele",
        "summed": "alleles whose reads were added up, from sequences of one length",
    }
    for kind, what in kinds.items():
        peaks = [
            (height or 0, f"{sample.name} " * (len(samples) > 1), marker, allele)
            for sample in samples
            if sample.peaks is not None
            for marker, allele, height in getattr(sample, kind)
            if marker in threshold
        ]
        high = sorted((peak for peak in peaks if peak[0] >= threshold[peak[2]]), key=lambda peak: (-peak[0], peak))
        names = listed((f"{name}{marker} {allele} ({height:g})" for height, name, marker, allele in high), most)
        if peaks:
            detail = f"At or above the threshold: {names}." if high else "None reaches the threshold."
            warnings.append(f"{subject}: {what}: {len(peaks)}. {detail}")
    empty = [f"{s.name} " * (len(samples) > 1) + marker for s in samples for marker in _blank_markers(s, threshold)]
    if empty:
        warnings.append(
            f"{subject}: there is no peak at {listed(empty)}, though every other marker is strong. That counts as "
            "drop-out. If the marker failed or is not in the kit, exclude it."
        )
    return warnings


def _blank_markers(sample: Sample, threshold: Mapping[str, float]) -> list[str]:
    rows = {marker: row for marker, row in (sample.peaks or {}).items() if marker in threshold and is_str(marker)}
    strong = [max(row.values()) >= _STRONG * threshold[marker] for marker, row in rows.items() if row]
    return [marker for marker, row in rows.items() if not row] if len(strong) >= 3 and all(strong) else []


def uncalled_warning(subject: str, calls: Sequence[str]) -> list[str]:
    kinds = {
        "an off-ladder call": [call for call in calls if PARTIAL not in call],
        "one allele, whose fellow may have dropped out,": [call for call in calls if PARTIAL in call],
    }
    return [f"{subject}: a marker with {what} is taken as not typed: {listed(c)}." for what, c in kinds.items() if c]


def uncalled_warnings(subject: str, samples: Sequence[Sample]) -> list[str]:
    profiles = (sample for sample in samples if sample.peaks is None)
    return uncalled_warning(
        subject, [f"{s.name} {marker} ({call})" for s in profiles for marker, call, _ in s.off_ladder]
    )


def lone_warning(subject: str, places: Sequence[str]) -> list[str]:
    doubt = "The file writes other homozygotes twice: if the second allele is not known, write it as ?."
    return [f"{subject}: one allele is taken as a homozygote at {listed(places)}. {doubt}"] if places else []


def namesake_warnings(subject: str, samples: Sequence[Sample]) -> list[str]:
    groups = {sample.namesakes[0]: sample.namesakes for sample in samples if sample.namesakes}
    names = listed((shown(name) for group in groups.values() for name in group), 6)
    told = listed((f"{shown(s.name)} is {s.told_by[:120]}" for s in samples if s.namesakes and s.told_by), 6)
    detail = f" {told}." if told else ""
    return [f"{subject}: different samples have the same name, and were kept apart as {names}.{detail}"] * bool(groups)


def copy_warnings(subject: str, samples: Sequence[Sample]) -> list[str]:
    names = [shown(sample.name) for sample in samples if sample.copies > 1]
    return [f"{subject}: identical samples of one name were taken once: {listed(names, 4)}."] if names else []
