"""Where the climbs begin.

Equal shares and a share of 0 are stationary points, so every start has its shares apart and above 0.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from ...case import Case
from ...model.heights.interface import REFERENCE_SIZE, SIZE_UNIT
from ...model.parameters import BETA, ETA, FIRST_SHARE, RHO, XI, XI_FORWARD, Values, extra_names, share_columns
from ..coordinates import Simplex
from ..problem import Problem


def _height_and_slope(case: Case, name: str) -> tuple[float, float]:
    """mu and beta, from a regression of each marker's total height on its fragment size."""
    trace, sizes, totals = case.traces[name], [], []
    kit = case.kit_of(trace)
    for marker in case.markers:
        for peaks in trace.observed(marker).values():
            totals.append(max(sum(sorted(peaks.values())), trace.threshold[marker] / 2))
            if kit and case.settings.degradation:
                sizes.append(np.mean([kit.markers[marker].size(allele) for allele in sorted(peaks) or [""]]))
    if not totals:
        return 100.0, 1.0
    if len(sizes) < 4 or np.std(sizes) < 10:
        return float(np.mean(totals)) / 2, 1.0
    scaled = (np.array(sizes) - REFERENCE_SIZE) / SIZE_UNIT
    beta = float(np.clip(np.exp(np.polyfit(scaled, np.log(totals), 1)[0]), 0.05, 2))
    return float(np.sum(totals) / np.sum(beta**scaled)) / 2, beta


def rough_values(problem: Problem, sigma: float = 0.35) -> Values:
    """From the heights alone, with equal shares."""
    network = problem.compiled.network
    values = np.ones((len(problem.traces), network.shares.stop + len(extra_names(problem.case))))
    for row, name, model in zip(values, problem.traces, network.models, strict=True):
        mu, beta = _height_and_slope(problem.case, name)
        row[[RHO, ETA, XI, XI_FORWARD, BETA]] = sigma**-2, mu * sigma**2, 0.08, 0.01, beta
        model.guess(row)
    return values


def _inside(problem: Problem, values: Values) -> Values:
    """Away from the bounds, and not so sharp that only one set of genotypes counts."""
    values = values.copy()
    values[:, XI], values[:, XI_FORWARD] = (
        np.clip(values[:, XI], 0.03, 0.2),
        np.clip(values[:, XI_FORWARD], 0.005, 0.05),
    )
    softer = np.clip(values[:, RHO], 0.25, 40)
    values[:, RHO], values[:, ETA] = softer, values[:, ETA] * values[:, RHO] / softer
    shares = values[:, share_columns(problem.hypothesis)]
    shares[:] = np.maximum(shares, 0.012) * (1 + 0.03 * np.arange(shares.shape[1]))[::-1]
    return values


def _simplices(problem: Problem) -> list[Simplex]:
    return problem.compiled.coordinates.simplices


def cold_starts(problem: Problem) -> Iterator[Values]:
    """Falling shares, with the known and related people first and last, and nearly equal shares."""
    base = rough_values(problem)
    free = np.array(sorted({person for simplex in _simplices(problem) for person in simplex.people}), np.intp)
    for ratio in (0.5, 2.0, 0.85):
        values = base.copy()
        values[:, FIRST_SHARE + free] = ratio ** np.arange(len(free))
        yield values


def grown_starts(problem: Problem, smaller: Values, newcomer: int) -> Iterator[Values]:
    """From the maximum without `newcomer`: with a small share, and with a part of each other person's."""
    shares = smaller[:, share_columns(problem.hypothesis)]
    values = smaller.copy()
    values[:, FIRST_SHARE + newcomer] = 0.35 * np.where(shares > 0.01, shares, 1).min(axis=1).clip(max=0.3)
    yield _inside(problem, values)
    split: list[np.ndarray] = []
    for members in problem.classes:
        for person in members:
            alike = newcomer in members and any(np.allclose(shares[:, person], other, rtol=0.1) for other in split)
            if person == newcomer or shares[:, person].max() < 0.03 or alike:
                continue
            if newcomer in members:
                split.append(shares[:, person])
            values = smaller.copy()
            values[:, FIRST_SHARE + newcomer] = 0.42 * shares[:, person]
            values[:, FIRST_SHARE + person] *= 0.58
            yield _inside(problem, values)


def swapped_starts(problem: Problem, best: Values) -> Iterator[Values]:
    """With the shares of two people exchanged, wherever that makes a different hypothesis of it."""
    class_of = {person: index for index, members in enumerate(problem.classes) for person in members}
    simplices = _simplices(problem)
    choices = [[simplex] for simplex in simplices] + [simplices] * (len(simplices) > 1)
    for chosen in choices:
        traces = [trace for simplex in chosen for trace in simplex.traces]
        people = sorted(set.intersection(*(set(simplex.people) for simplex in chosen)))
        for pair in itertools.combinations(people, 2):
            if class_of[pair[0]] != class_of[pair[1]] or len(chosen) < len(simplices):
                values, columns = best.copy(), FIRST_SHARE + np.array(pair)
                values[np.ix_(traces, columns)] = best[np.ix_(traces, columns[::-1])]
                if np.abs(values - best).max() > 0.02:
                    yield _inside(problem, values)


def rival_starts(problem: Problem, best: Values) -> Iterator[Values]:
    """With one trace's peak model set in another way, wherever the hypothesis leaves that free."""
    coordinates = problem.compiled.coordinates
    for trace, model in enumerate(problem.compiled.network.models if coordinates.size else ()):
        for row in model.rivals(best[trace]):
            values = best.copy()
            values[trace] = row
            if not np.allclose(coordinates.values(coordinates.point(values)), best, rtol=0.01):
                yield values


def exchange_order(problem: Problem, values: Values) -> np.ndarray:
    """The people, with exchangeable unknowns in order of falling share in the first trace, then in the next."""
    order = np.arange(len(problem.hypothesis.people))
    for members in problem.classes:
        order[members] = order[members][
            np.lexsort(-values[::-1, share_columns(problem.hypothesis)][:, members].round(9))
        ]
    return order


def canonical(problem: Problem, values: Values) -> Values:
    ordered = values.copy()
    ordered[:, share_columns(problem.hypothesis)] = values[:, FIRST_SHARE + exchange_order(problem, values)]
    return ordered
