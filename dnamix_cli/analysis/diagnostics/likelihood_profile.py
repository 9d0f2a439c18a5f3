"""One limit of a profile-likelihood interval."""

import math
from dataclasses import replace
from typing import NamedTuple

from scipy.optimize import brentq

from ...case import Case, Fixed, Hypothesis
from ...case.hypotheses import EXTRAS
from ...inference.coordinates import LIMITS, least_shares
from ...inference.fit import Fit
from ...inference.nearby import refit
from ...model.parameters import Holding, fixed_values

MARGIN = 1e-6
"""How near a proportion is taken to its bounds. With drop-in, the likelihood jumps at 0 itself."""

RANGES = LIMITS | {"rho": (LIMITS["sigma"][1] ** -2, LIMITS["sigma"][0] ** -2), "eta": (1e-6, 1e12)}
RANGES |= dict.fromkeys((*EXTRAS, "effect"), (1e-9, 1e9))
"""Of the parameters that are searched on a log scale."""


class Side(NamedTuple):
    trace: str
    parameter: str
    direction: int


class Limit(NamedTuple):
    value: float
    converged: bool
    """Whether the fits on both sides of it did."""
    gain: float
    """By how much the best fit on the way beat the maximum that it started from."""


def _holding(hypothesis: Hypothesis, side: Side, value: float) -> Hypothesis:
    before = hypothesis.fixed.get(side.trace, Fixed())
    name, _, member = side.parameter.partition(".")
    if name != "phi":
        change: dict = {name: {**before.effect, member: value} if member else value}
        held = replace(before, **change)
    else:
        held = replace(Holding(**vars(before)), phi={**before.phi, member: value}, person=member)
    return replace(hypothesis, fixed={**hypothesis.fixed, side.trace: held})


def _room(case: Case, best: Fit, side: Side) -> tuple[float, float]:
    """The least and the most that a stutter rate or a share can be, beside the fixed ones and the floors at `best`."""
    hypothesis = best.hypothesis
    if side.parameter.startswith("phi."):
        floors = least_shares(case, hypothesis, best.values)[list(case.traces).index(side.trace)].tolist()
        own = floors.pop(hypothesis.people.index(side.parameter.removeprefix("phi.")))
        return own, 1 - math.fsum([*fixed_values(case, hypothesis, side.trace).phi.values(), *floors])
    other = "xi_forward" if side.parameter == "xi" else "xi"
    traces = case.traces if side.parameter in case.settings.shared else [side.trace]
    return 0.0, 1 - max(getattr(fixed_values(case, hypothesis, trace), other) or 0.0 for trace in traces)


def profile_limit(case: Case, best: Fit, root: float, max_memory: int, side: Side) -> Limit:
    """Where the likelihood, maximised over the rest, has fallen by root^2 / 2; or the bound, if it has not by then.

    It follows the maximum outwards from `best`. The square root of the fall is nearly linear in the parameter, so
    few fits are needed. A scale that the data do not bound has the limit 0 or infinity.
    """
    estimate = best.parameters[side.trace].flat()[side.parameter] or 0.0
    error = best.standard_errors[side.trace].flat()[side.parameter]
    scale, upwards = RANGES.get(side.parameter.partition(".")[0]), side.direction > 0
    if scale:
        bound, centre = math.inf if upwards else 0.0, math.log(estimate)
        end, step = math.log(scale[upwards]), min(root * error / estimate, 1.0) if error else 0.3
    else:
        bound, centre = _room(case, best, side)[upwards], estimate
        end, step = bound - side.direction * MARGIN, min(root * error, 0.1) if error else 0.02
    reach, fits = side.direction * (end - centre), {0.0: best}

    def value_at(distance: float) -> float:
        place = centre + side.direction * distance
        return math.exp(place) if scale else place

    def excess(distance: float) -> float:
        if distance not in fits:
            inner = fits[max(d for d, fit in fits.items() if d < distance and not fit.impossible_markers)]
            fits[distance] = refit(case, _holding(best.hypothesis, side, value_at(distance)), inner.values, max_memory)
        return math.sqrt(2 * min(max(best.log_likelihood - fits[distance].log_likelihood, 0.0), 1e4)) - root

    inside, outside = 0.0, min(1.1 * step, reach)
    while inside < reach and excess(outside) < 0:
        inside, outside = outside, min(1.7 * outside, reach)
    distance = brentq(excess, inside, outside, xtol=1e-6 * outside, rtol=2e-3) if inside < reach else reach
    nearest = sorted(fits, key=lambda d: abs(d - distance))[:2]
    gain = max(fit.log_likelihood for fit in fits.values()) - best.log_likelihood
    return Limit(value_at(distance) if inside < reach else bound, all(fits[d].converged for d in nearest), gain)
