"""What reading left out of some samples, in one short warning for each kind."""

from collections.abc import Mapping, Sequence

from .cells import listed, shown
from .contents import Sample


def peak_warnings(
    subject: str, samples: Sequence[Sample], threshold: Mapping[str, float], *, most: int = 20
) -> list[str]:
    """Tells of the markers that have a threshold, and names the `most` highest of the peaks that reach it."""
    warnings = []
    kinds = {
        "off_ladder": "off-ladder peaks left out",
        "repeated": "peaks left out for a higher one of the same allele",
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
    return warnings


def uncalled_warning(subject: str, calls: Sequence[str]) -> list[str]:
    return [f"{subject}: a marker with an off-ladder call is taken as not typed: {listed(calls)}."] if calls else []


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
    return [f"{subject}: different samples have the same name, and were kept apart as {names}."] if groups else []


def copy_warnings(subject: str, samples: Sequence[Sample]) -> list[str]:
    names = [shown(sample.name) for sample in samples if sample.copies > 1]
    return [f"{subject}: identical samples of one name were taken once: {listed(names, 4)}."] if names else []
