"""A laboratory's stutter, marker balance, variance and drop-in, from single-source samples of known donors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from ...case import InputError, Kit, NoResultError
from ...case.alleles import shifted
from ...case.calibration import Calibration, SingleSource
from ...case.markers import marker_order
from ...execution.runner import Runner
from ...model.heights.single_source import MOST_STUTTER, SingleSourceLikelihood

FEWEST_PEAKS = 4
"""Fewer of the donor's alleles than this do not determine a sample's own height and degradation."""
MOST_FOREIGN = 0.25
"""A sample with more of its height away from the donor's alleles and their stutters is not of that donor alone."""
FEW_SAMPLES = 30
STEPS = 150


@dataclass(frozen=True)
class Observations:
    """What the plots show. Each array has an element for each position of each sample."""

    marker: np.ndarray
    height: np.ndarray
    from_alleles: np.ndarray
    """The fitted mean height that comes from the donor's alleles, and likewise from stutter."""
    from_stutter: np.ndarray
    mu: np.ndarray
    sigma: np.ndarray
    stutters: list[tuple[str, str, float]]
    """The marker, allele and part lost to back stutter, where that is clear of other peaks and of the threshold."""


@dataclass(frozen=True)
class CalibrationResult:
    calibration: Calibration
    samples: tuple[str, ...]
    """Those that were used."""
    threshold: Mapping[str, float]
    observations: Observations
    warnings: tuple[str, ...]

    def spread(self, *, stutters: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """For bins of like peaks: the mean height, and the relative spread about it as observed and as modelled.

        Only where the mean is well above the threshold, under which the heights are not known. None for too few.
        """
        lab, seen = self.calibration, self.observations
        mean = seen.from_alleles + seen.from_stutter
        variance = lab.allele_variance * seen.from_alleles + lab.stutter_variance * seen.from_stutter
        variance += (seen.sigma * mean) ** 2
        chosen = np.flatnonzero(((seen.from_alleles == 0) == stutters) & (mean > 2.5 * max(self.threshold.values())))
        if len(chosen) < 20:
            return None
        bins = np.array_split(chosen[np.argsort(mean[chosen])], min(12, len(chosen) // 20))
        rows = [(mean[b], (seen.height[b] / mean[b] - 1) ** 2, variance[b] / mean[b] ** 2) for b in bins]
        centres, observed, model = np.array([np.mean(row, axis=1) for row in rows]).T
        return centres, observed**0.5, model**0.5


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _usable(samples: Sequence[SingleSource], threshold: Mapping[str, float]) -> tuple[list[SingleSource], list[str]]:
    used, faint, foreign = [], [], []
    for sample in sorted(samples, key=lambda sample: sample.name):
        found, total, stray = 0, 0.0, 0.0
        for marker in sorted(threshold.keys() & sample.peaks.keys() & sample.profile.keys()):
            genes, peaks = sample.profile[marker], sample.peaks[marker]
            for allele, height in sorted(peaks.items()):
                if height >= threshold[marker]:
                    parents = sum(peaks.get(a, 0) for a in set(genes) if allele in (shifted(a, -1), shifted(a, 1)))
                    found, total = found + (allele in genes), total + height
                    stray += 0 if allele in genes else max(height - MOST_STUTTER * parents, 0)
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


def _maximum(likelihood: SingleSourceLikelihood, runner: Runner) -> np.ndarray:
    """L-BFGS-B, scaled afresh every so many steps, until a whole run of them gains nothing."""
    point, reached = likelihood.start(), -np.inf
    for run in range(30):
        runner.report("calibrating", run, 4)
        units = likelihood.units(point)

        def cost(scaled: np.ndarray, origin: np.ndarray = point, units: np.ndarray = units) -> tuple[float, np.ndarray]:
            with np.errstate(all="ignore"):
                value, gradient = likelihood(origin + units * scaled)
            if not (np.isfinite(value) and np.isfinite(gradient).all()):
                return 1e100, np.zeros_like(gradient)
            return -value, -gradient * units

        options = {"maxiter": STEPS if run else STEPS // 5, "maxcor": 20, "ftol": 1e-11, "gtol": 1e-3}
        result = minimize(cost, np.zeros(len(point)), jac=True, method="L-BFGS-B", options=options)
        point = point + units * result.x
        if -result.fun < reached + 0.05:
            return point
        reached = -result.fun
    raise NoResultError("the calibration did not converge. Check that the samples are of one kit and one protocol.")


def _observations(likelihood: SingleSourceLikelihood, point: np.ndarray) -> Observations:
    at, (amount, part) = likelihood.named(point), likelihood.amounts(point)
    rows, route, real = len(likelihood.sample), likelihood.route, likelihood.weight == 1
    own, back, forward = (np.bincount(likelihood.row, amount * part * (route == r), rows) for r in (0, -1, 1))
    # Links come in threes for an allele that stutters: itself, then back, then forward.
    (links,) = (route == -1).nonzero()
    place, parent = likelihood.row[links], likelihood.row[links - 1]
    alone = (own[place] + forward[place] + back[parent] == 0) & (back[place] > 1.5 * likelihood.threshold[place])
    _, first = np.unique(place[alone], return_index=True)
    heights = likelihood.height
    stutters = [
        (*likelihood.alleles[likelihood.allele[link]], heights[to] / (heights[to] + heights[source]))
        for link, to, source in zip(links[alone][first], place[alone][first], parent[alone][first], strict=True)
        if heights[source] > 0
    ]
    sample = likelihood.sample[real]
    marker = np.array(likelihood.markers)[likelihood.marker[real]]
    mu, sigma = np.exp(at["mu"])[sample], np.exp(at["sigma"] + at["sigma_sample"])[sample]
    return Observations(marker, heights[real], own[real], (back + forward)[real], mu, sigma, stutters)


def calibrate(
    samples: Sequence[SingleSource],
    kit: Kit,
    threshold: Mapping[str, float],
    *,
    saturation: float | None = None,
    runner: Runner | None = None,
) -> CalibrationResult:
    """Penalised maximum likelihood, over the markers of `threshold`. A missing peak is one under it."""
    used, warnings = _usable(samples, {marker: level for marker, level in threshold.items() if marker in kit.markers})
    if not used:
        raise InputError(f"no sample can be used. {' '.join(warnings)} Check --donor, --profiles and --threshold.")
    typed = {marker for sample in used for marker in sample.peaks.keys() & sample.profile.keys()}
    threshold = {m: threshold[m] for m in sorted(threshold.keys() & typed & kit.markers.keys(), key=marker_order)}
    if len(used) < FEW_SAMPLES:
        warnings.append(f"With only {len(used)} samples, the estimates lean on the priors. Use {FEW_SAMPLES} or more.")
    likelihood = SingleSourceLikelihood(used, kit, threshold, saturation)
    point = _maximum(likelihood, runner or Runner())
    names = tuple(sample.name for sample in used)
    return CalibrationResult(
        likelihood.calibration(point), names, threshold, _observations(likelihood, point), tuple(warnings)
    )
