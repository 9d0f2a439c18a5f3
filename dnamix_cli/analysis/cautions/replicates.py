"""Whether the runs that the model gives one amount of DNA have it."""

import math
from collections.abc import Iterator
from itertools import combinations
from statistics import NormalDist

from .subject import Run, Subject

LEVEL = 0.01
"""Of the test, for all pairs of runs together."""
LEAST_RATIO = 1.4
"""Strong runs differ significantly by much less, which adds little to the variation of their peaks."""


def _groups(subject: Subject) -> list[list[Run]]:
    shared = set(subject.case.settings.shared)
    if "mu" in shared or ("eta" in shared and shared & {"rho", "sigma"}):
        return [subject.runs]
    return [[run for run in subject.runs if run.trace is trace] for trace in subject.case.traces.values()]


def _paired(first: Run, second: Run) -> Iterator[tuple[float, float]]:
    """Heights that have one distribution if the amounts are equal: by allele, or for two traces by marker."""
    for marker in (marker for marker in first.peaks if marker in second.peaks):
        floor = max(run.trace.threshold[marker] for run in (first, second))
        one, other = ({a: z for a, z in run.counted(marker).items() if z >= floor} for run in (first, second))
        if first.trace is second.trace:
            yield from ((one.get(a, 0.0), other.get(a, 0.0)) for a in sorted({*one, *other}))
        else:
            yield math.fsum(one.values()), math.fsum(other.values())


def _difference(first: Run, second: Run, level: float) -> tuple[float, Run, Run] | None:
    """The ratio of the total heights, the stronger run and the weaker, where they clearly differ.

    Equal runs can be exchanged, so each difference is as likely to have either sign, and their sum over the root of
    their squares is at most about normal. Square roots even out the variances of high and low peaks.
    """
    pairs = list(_paired(first, second))
    gaps = [math.sqrt(one) - math.sqrt(other) for one, other in pairs]
    if abs(math.fsum(gaps)) <= NormalDist().inv_cdf(1 - level / 2) * math.hypot(*gaps):
        return None
    totals = [math.fsum(heights) for heights in zip(*pairs, strict=True)]
    ratio = max(totals) / min(totals) if min(totals) else math.inf
    if ratio < LEAST_RATIO:
        return None
    return (ratio, first, second) if totals[0] > totals[1] else (ratio, second, first)


def unequal_replicates(subject: Subject) -> Iterator[str]:
    for runs in _groups(subject):
        pairs = list(combinations(runs, 2))
        found = [difference for pair in pairs if (difference := _difference(*pair, LEVEL / len(pairs)))]
        if not found:
            continue
        ratio, strong, weak = max(found, key=lambda difference: difference[0])
        if strong.trace is weak.trace:
            which, names = f"The runs of trace {strong.trace.name}", (strong.name, weak.name)
            cure = "Make each run a trace of its own, and set model.shared to [phi] to keep their shares in common."
        else:
            which, names = "The traces", (strong.trace.name, weak.trace.name)
            cure = "Take mu, or eta, out of model.shared."
        figure = f"the peaks of {names[0]} are {ratio:.1f} times as high as those of {names[1]}"
        yield (
            f"{which} share one amount of DNA, but {figure if ratio < math.inf else f'{names[1]} has no peak'}. The "
            f"model takes that for random variation, which can change the LR by many orders. {cure}"
        )
