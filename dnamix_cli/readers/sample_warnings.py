"""What reading left out of some samples, in one short warning for each kind."""

from collections.abc import Mapping, Sequence

from .cells import listed, shown
from .contents import Sample


def _peak_warning(
    subject: str, what: str, peaks: Sequence[tuple[str, str, float | None]], threshold: Mapping[str, float] | None
) -> list[str]:
    if threshold is not None:
        peaks = [peak for peak in peaks if peak[0] in threshold]
    if not peaks:
        return []
    high = [(m, a, z) for m, a, z in peaks if z is None or threshold is None or z >= threshold[m]]
    high.sort(key=lambda peak: (-(peak[2] or 0), peak[:2]))
    names = listed((f"{m} {a}" + (f" ({z:g})" if z else "") for m, a, z in high), 5 if threshold is None else 20)
    detail = f"At or above the threshold: {names}." if high else "None reaches the threshold."
    return [f"{subject}: {what}: {len(peaks)}. {f'The highest: {names}.' if threshold is None else detail}"]


def peak_warnings(subject: str, samples: Sequence[Sample], threshold: Mapping[str, float] | None) -> list[str]:
    """Only the markers that have a threshold are told of. With no thresholds, all are."""
    measured = [sample for sample in samples if sample.peaks is not None]
    off_ladder = [peak for sample in measured for peak in sample.off_ladder]
    repeated = [peak for sample in measured for peak in sample.repeated]
    return _peak_warning(subject, "off-ladder peaks left out", off_ladder, threshold) + _peak_warning(
        subject, "peaks left out for a higher one of the same allele", repeated, threshold
    )


def uncalled_warnings(subject: str, samples: Sequence[Sample]) -> list[str]:
    calls = [
        f"{sample.name} " * (len(samples) > 1) + f"{marker} ({allele})"
        for sample in samples
        for marker, allele, _ in sample.off_ladder
    ]
    return uncalled_warning(subject, calls)


def uncalled_warning(subject: str, calls: Sequence[str]) -> list[str]:
    return [f"{subject}: a marker with an off-ladder call is taken as not typed: {listed(calls)}."] if calls else []


def namesake_warnings(subject: str, samples: Sequence[Sample]) -> list[str]:
    groups = {sample.namesakes[0]: sample.namesakes for sample in samples if sample.namesakes}
    names = listed((shown(name) for group in groups.values() for name in group), 6)
    return [f"{subject}: different samples have the same name, and were kept apart as {names}."] if groups else []
