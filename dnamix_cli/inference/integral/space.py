"""The estimated parameters as a point: the shares, then each on the scale of its prior, then the markers' effects.

Nothing is stretched to do away with the bounds. A likelihood is nearly normal in the shares themselves, and its ridges
are straight in them. A draw beyond a bound has the prior 0, and costs nothing.
"""

import math

import numpy as np

from ...case import InputError
from ...case.hypotheses import EXTRAS
from ...model.parameters import BETA, COLUMNS, ETA, FIRST_SHARE, RHO, XI, XI_FORWARD, Values, extra_names
from ..coordinates import FLOOR, LIMITS, Coordinate
from ..maximum.errors import NAMES, reported
from ..problem import Problem
from .effects import PREFIX, Effects
from .priors import Prior, Priors
from .shares import Shares

SCALES = [RHO, ETA, BETA]
FURTHEST = 30.0
"""In standard deviations of a normal prior. Beyond it the density is under 1e-195, and is taken as 0."""


def scalar_priors(problem: Problem, priors: Priors) -> dict[Coordinate, Prior]:
    """Of all that is estimated, but for the shares and the effects. The adaptive model's own come last."""
    models, found = problem.compiled.network.models, {}
    shared = {"sigma" if name == "rho" else name for name in problem.case.settings.shared}
    for one in sorted(problem.compiled.coordinates.list, key=lambda one: one.name in EXTRAS):
        if one.name != "phi" and not one.name.startswith(PREFIX):
            found[one] = priors.of(one.name, models if one.name in shared else [models[t] for t in one.traces])
    return found


class Space:
    def __init__(self, problem: Problem, priors: Priors) -> None:
        self.problem, self.shares, self.effects = problem, Shares(problem), Effects(problem)
        coordinates, self.priors = problem.compiled.coordinates, scalar_priors(problem, priors)
        self._scalars, own = list(self.priors), self.priors.values()
        self._part = slice(self.shares.size, self.shares.size + len(own))
        self.size = self._part.stop + self.effects.size
        self.common = self.shares.size + sum(scalar.name not in EXTRAS for scalar in self._scalars)
        """How many axes come before those that only the adaptive model has."""
        self._logged = np.array([prior.logged for prior in own], bool)
        self._centres, self._spreads = np.log([prior.median for prior in own]), np.array([p.spread for p in own])
        self._low, self._high = np.reshape([prior.ends for prior in own], (-1, 2)).T
        self._low = np.maximum(self._low, self._centres - FURTHEST * self._spreads)
        self._high = np.minimum(self._high, self._centres + FURTHEST * self._spreads)
        self._log_areas = np.array([prior.log_area for prior in own])
        widths = np.minimum(self._spreads, (self._high - self._low) / 3)
        self.widths = np.concatenate([np.full(self.shares.size, 0.2), widths, np.full(self.effects.size, 8.0)])
        """Along each axis, about the most that a posterior's standard deviation can be."""

        def settled(name: str = "", trace: int = 0) -> Values:
            """What fixing and sharing make of sigma, mu and beta, where the free ones are 1 but for one that is e."""
            sigma, mu, beta = (math.e if name == other else 1.0 for other in ("sigma", "mu", "beta"))
            columns = FIRST_SHARE + len(problem.hypothesis.people) + len(extra_names(problem.case))
            guess = np.full((len(problem.traces), columns), 0.1)
            guess[:, SCALES] = 1.0
            guess[trace, SCALES] = sigma**-2, mu * sigma**2, beta
            return coordinates.values(coordinates.point(guess))

        self._base = settled()
        self._scales = [index for index, scalar in enumerate(self._scalars) if scalar.name in LIMITS]
        moved = [settled(self._scalars[index].name, self._scalars[index].traces[0]) for index in self._scales]
        logs = [np.log(values[:, SCALES] / self._base[:, SCALES]) for values in moved]
        self._slopes = np.reshape(logs, (len(moved), len(self._base) * len(SCALES)))
        highest = self._base[:, [XI, XI_FORWARD]]
        for scalar, prior in self.priors.items():
            if scalar.name in ("xi", "xi_forward"):
                highest[list(scalar.traces), int(scalar.name == "xi_forward")] = prior.high
        if (highest.sum(axis=1) > 1).any():
            raise InputError("the fixed stutter rate and the other's prior could sum to more than 1. Narrow --prior.")

    def holds(self, points: np.ndarray) -> np.ndarray:
        """[point]: whether its prior is above 0. The other methods take only such points."""
        scalars, shares = points[:, self._part], self.shares.parts(points)[:, self.shares.free]
        return ((self._low < scalars) & (scalars < self._high)).all(axis=1) & (shares > 0).all(axis=1)

    def decode(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[point, trace, column] the values, and [point] the log of the priors' density."""
        natural = points[:, self._part].copy()
        natural[:, self._logged] = np.exp(natural[:, self._logged])
        values = np.repeat(self._base[None], len(points), axis=0)
        values[:, :, SCALES] *= np.exp(np.log(natural[:, self._scales]) @ self._slopes).reshape(*values.shape[:2], 3)
        for scalar, column in zip(self._scalars, np.maximum(natural.T, FLOOR), strict=True):
            for trace in scalar.traces if scalar.name not in LIMITS else ():
                values[:, trace, COLUMNS[scalar.name]] = column
        self.shares.fill(values, points)
        return values, self.log_prior(points[:, : self._part.stop]) + self.effects.fill(values, points)

    def values(self, points: np.ndarray) -> np.ndarray:
        return self.decode(points)[0]

    def log_prior(self, points: np.ndarray) -> np.ndarray:
        """Of the first axes, as many as the points have: all the shares, and no effect."""
        own = slice(points.shape[1] - self.shares.size)
        distances = (points[:, self.shares.size :] - self._centres[own]) / self._spreads[own]
        return self.shares.log_density - self._log_areas[own].sum() - (distances**2).sum(axis=1) / 2

    def log_gaps(self, points: np.ndarray) -> np.ndarray:
        """A barrier at the bounds and ties. It moves a mode that is on one to about where the posterior's mean is."""
        scalars = points[:, self._part]
        return np.log((scalars - self._low) * (self._high - scalars)).sum(axis=1) + self.shares.log_gaps(points)

    def point(self, values: Values) -> np.ndarray:
        """Where `values` are, or somewhere near if they are on or beyond a bound."""
        named, found = reported(values), []
        for scalar in self._scalars:
            name, trace = scalar.name, scalar.traces[0]
            found.append(named[trace, NAMES.index(name)] if name in NAMES else values[trace, COLUMNS[name]])
        scalars, margin = np.array(found, float), 0.01 * self.widths[self._part]
        scalars[self._logged] = np.log(scalars[self._logged])
        scalars = np.clip(scalars, self._low + margin, self._high - margin)
        point = np.concatenate([np.zeros(self.shares.size), scalars, self.effects.axes(values)])
        return self.shares.with_parts(point[None], self.shares.parts_of(values)[None])[0]
