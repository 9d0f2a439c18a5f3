"""A laboratory's stutter, marker balance, variance and drop-in, from single-source samples of known donors."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...case import InputError, Kit
from ...case.alleles import shifted
from ...case.calibration import Calibration, SingleSource, allele_height
from ...case.markers import marker_order
from ...case.naming import merged, naming
from ...case.rules.values import HEIGHT, LEVEL
from ...errors import BadCell
from ...execution.runner import Runner
from ...inference.many_samples import Estimate, estimate
from ...model.heights.single_source import Blur, Design, Group, Samples, Way
from ...model.heights.single_source_models import MOST_STUTTER, AdaptiveSamples, GammaSamples, rounded, stutter_links

FEWEST_PEAKS = 4
"""Fewer of the donor's alleles than this do not determine a sample's own height and degradation."""
MOST_FOREIGN = 0.25
"""A sample with more of its height away from the donor's alleles and their stutters is not of that donor alone."""
FEW_SAMPLES = 30
PART = 64
"""So many samples go to a worker at a time, however many workers there are."""
CLEAR = 2.0
"""A stutter of so many thresholds is nearly always seen."""
FEWEST_CLEAR, LEAST_SEEN = 10, 0.3
"""With so many clear stutters, and under this share of them seen, the stutter was filtered out."""
FEW_FILTERED = 0.03
"""Under these odds that a stutter peak was removed, no filter was at work."""


@dataclass(frozen=True)
class Observations:
    """What the plots show of one model. Each array has an element for each position of each sample."""

    height: np.ndarray
    threshold: np.ndarray
    is_allele: np.ndarray
    mean: np.ndarray
    variance: np.ndarray
    blur: np.ndarray
    """The standard deviation of the log of the fitted mean."""
    stutters: list[tuple[str, str, float]]
    """The marker, allele and back stutter over its parent, where that is clear of other peaks and of the threshold."""

    def spread(self, *, stutters: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """For bins of like peaks: the mean height, and the relative spread about it as observed and as modelled.

        Only for peaks whose mean is well above the threshold. None for too few. A fitted mean is nearer to its own
        peak than the true one is, so its uncertainty is added to what is observed.
        """
        mean = self.mean
        chosen = np.flatnonzero((self.is_allele != stutters) & (mean > 2.5 * self.threshold) & (self.height > 0))
        if len(chosen) < 20:
            return None
        bins = np.array_split(chosen[np.argsort(mean[chosen])], min(12, len(chosen) // 20))
        rows = [
            (mean[b], (self.height[b] / mean[b] - 1) ** 2 + self.blur[b] ** 2, self.variance[b] / mean[b] ** 2)
            for b in bins
        ]
        centres, observed, model = np.array([np.mean(row, axis=1) for row in rows]).T
        return centres, observed**0.5, model**0.5


@dataclass(frozen=True)
class CalibrationResult:
    """What `calibrate` gives. A case built in code takes `calibration` as it is."""

    calibration: Calibration
    samples: tuple[str, ...]
    """Those that were used."""
    threshold: Mapping[str, float]
    observations: Observations
    """Under the gamma model, and likewise under the adaptive one."""
    adaptive_observations: Observations
    warnings: tuple[str, ...]


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _standard(samples: Sequence[SingleSource], threshold: Mapping[str, float]) -> list[SingleSource]:
    """In one order, with the peaks that count, and with one spelling for each sequence in all of them."""
    name_of = {
        m: naming(sorted({a for s in samples for a in (*s.peaks.get(m, ()), *s.profile.get(m, ()))})) for m in threshold
    }
    found = []
    for sample in samples:
        markers = [marker for marker in threshold if marker in sample.peaks and sample.profile.get(marker)]
        if odd := [marker for marker in markers if len(sample.profile[marker]) != 2]:
            raise BadCell(f"the donor of {sample.name} has not two alleles at {odd[0]}. Give a homozygote's twice.")
        heights = {m: merged({a: HEIGHT(z) for a, z in sample.peaks[m].items()}, name_of[m]) for m in markers}
        peaks = {m: {a: z for a, z in sorted(heights[m].items()) if z >= threshold[m]} for m in markers}
        profile = {m: tuple(sorted(map(name_of[m], sample.profile[m]))) for m in markers}
        found.append(replace(sample, peaks=peaks, profile=profile))
    return sorted(found, key=lambda sample: (sample.name, repr(sample)))


def _usable(samples: Sequence[SingleSource]) -> tuple[list[SingleSource], list[str]]:
    used, faint, foreign = [], [], []
    for sample in samples:
        found, total, stray = 0, 0.0, 0.0
        for marker, peaks in sample.peaks.items():
            own = {allele: height for allele, height in peaks.items() if allele in sample.profile[marker]}
            near = {(name, a) for name, a, way, _ in stutter_links(marker, [*peaks], own) if way <= Way.FORWARD}
            near |= {(shifted(a, step) or a, a) for a in own for step in (-1, 1)}
            found, total = found + len(own), total + sum(peaks.values())
            for allele in sorted(peaks.keys() - own.keys()):
                stray += max(peaks[allele] - MOST_STUTTER * sum(z for a, z in own.items() if (allele, a) in near), 0)
        if found < FEWEST_PEAKS:
            faint.append(sample.name)
        elif stray > MOST_FOREIGN * total:
            foreign.append(sample.name)
        else:
            used.append(sample)
    warnings = []
    if faint:
        warnings.append(
            f"Left out, with under {FEWEST_PEAKS} of the donor's alleles above the threshold: {_some(faint)}."
        )
    if foreign:
        warnings.append(
            f"Left out, with over {MOST_FOREIGN:.0%} of the height foreign to the donor (a mixture, or the wrong "
            f"donor?): {_some(foreign)}."
        )
    return used, warnings


def _clear_stutters(samples: Sequence[SingleSource], threshold: Mapping[str, float]) -> tuple[int, int]:
    """How many back stutters should stand well above the threshold, and how many of them were seen."""
    seen: Counter[bool] = Counter()
    for sample in samples:
        for marker, peaks in sample.peaks.items():
            for name, _, way, height in stutter_links(marker, [*peaks], peaks):
                if way is Way.BACK and height > CLEAR * threshold[marker] and name not in sample.profile[marker]:
                    seen[name in peaks] += 1
    return seen.total(), seen[True]


def _observations(parts: Sequence[Samples], found: Estimate) -> Observations:
    columns, stutters = [], []
    for part, own, blur in zip(parts, found.own, found.blurs, strict=True):
        point, heights = np.concatenate([found.common, own.ravel()]), part.height
        means = np.exp(part.log_means(point)[0])
        alleles, stutter, variances = part.heights(point, means, Blur(np.zeros(1), np.zeros(1)))
        mean, real = alleles + stutter, ~part.empty & (part.weight > 0) & (part.level >= heights)
        every = heights, part.threshold, alleles > 0, mean, sum(variances, np.zeros(1)), blur.log_mean
        columns.append([column[real] for column in every])
        links = list(zip(part.sample[part.row], part.parent, part.row, part.way, means, strict=True))
        home = {(sample, parent): row for sample, parent, row, way, _ in links if way == Way.OWN}
        for sample, parent, row, way, height in links:
            clear = way == Way.BACK and real[row] and height > max(0.95 * mean[row], 1.5 * part.threshold[row])
            if clear and (sample, parent) in home and heights[home[sample, parent]]:
                stutters.append((*part.parents[parent], heights[row] / heights[home[sample, parent]]))
    return Observations(*map(np.concatenate, zip(*columns, strict=True)), stutters)  # type: ignore[call-arg, arg-type]


def calibrate(
    samples: Sequence[SingleSource],
    kit: Kit,
    threshold: Mapping[str, float],
    *,
    saturation: float | None = None,
    runner: Runner | None = None,
) -> CalibrationResult:
    """A laboratory's calibration for every preset, over the markers of `threshold`. A missing peak is one under it.

    `SingleSources` reads the first three arguments from the laboratory's files.
    """
    runner = runner or Runner()
    try:
        threshold = {m: LEVEL(threshold[m]) for m in sorted(threshold.keys() & kit.markers.keys(), key=marker_order)}
        if saturation is not None and LEVEL(saturation) <= max(threshold.values(), default=0):
            raise BadCell("the saturation is not above the threshold. Raise it.")
        used, warnings = _usable(_standard(samples, threshold))
    except BadCell as error:
        raise InputError(f"cannot calibrate: {error}") from None
    if not used:
        raise InputError(f"no sample can be used. {' '.join(warnings)} Check --donor, --profiles and --threshold.")
    threshold = {m: level for m, level in threshold.items() if any(m in sample.peaks for sample in used)}
    if len(used) < FEW_SAMPLES:
        warnings.append(f"With only {len(used)} samples, the estimates lean on the priors. Use {FEW_SAMPLES} or more.")
    clear, seen = _clear_stutters(used, threshold)
    filtered = clear >= FEWEST_CLEAR and seen < LEAST_SEEN * clear
    if filtered:
        warnings.append(
            f"The stutter was filtered out of these samples: {seen} of {clear} clear stutter peaks are there. So it "
            "could not be measured, and the adaptive section has typical ratios. Use this calibration for traces that "
            "were filtered alike, with `back_stutter: false` and `forward_stutter: false`, or export the stutter too."
        )

    def fitted(
        model: type[GammaSamples | AdaptiveSamples], what: str, priors: Mapping[str, Group] | None = None
    ) -> tuple[Design, Estimate, Observations]:
        design = Design(used, kit, threshold, saturation)
        design.add(priors or model.priors(design, filtered))
        chunks = [used[start : start + PART] for start in range(0, len(used), PART)]
        parts = runner.map(partial(model, design), chunks, what=f"preparing {what}")
        found = estimate(parts, runner, f"calibrating {what}")
        return design, found, _observations(parts, found)

    design, found, observations = fitted(GammaSamples, "the gamma model")
    if not filtered and (odds := np.exp(found.common[design.slices["filter_odds"]][0])) > FEW_FILTERED:
        warnings.append(
            f"About {odds / (1 + odds):.0%} of the stutter peaks are missing, as if they were filtered out. The ratios "
            "allow for that, and so does `preset: adaptive`. The other presets take it for variance in the stutter."
        )
        held = GammaSamples.without_filter(design, found.common)
        design, found, observations = fitted(GammaSamples, "the gamma model's variances", held)
    lab = GammaSamples.calibration(design, found.common)
    design, found, adaptive_observations = fitted(AdaptiveSamples, "the adaptive model")
    heights = [allele_height(peaks.values() for peaks in sample.peaks.values()) for sample in used]
    lab = replace(
        lab,
        adaptive=AdaptiveSamples.calibration(design, found.common, found.spreads["effect"]),
        height_range=(rounded(min(heights)), rounded(max(heights))),
        donors=tuple(sorted({sample.donor for sample in used})) if all(sample.donor for sample in used) else (),
    )
    names = tuple(sample.name for sample in used)
    return CalibrationResult(lab, names, threshold, observations, adaptive_observations, tuple(warnings))
