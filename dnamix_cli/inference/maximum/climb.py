"""Climbing a thinned likelihood with scipy's BFGS, in coordinates scaled so that the curvature is about 1."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from ...model.network import Network
from ...model.parameters import BETA, ETA, RHO, Values
from ..coordinates import Coordinates

Likelihood = Callable[[Values], tuple[float, Values]]
"""A log-likelihood with its gradient: a `ThinnedLikelihood`, as a rule."""

_LOGGED = [RHO, ETA, BETA]


def _features(values: Values) -> tuple[Values, Values]:
    """The values with the scales in logs, and the derivative of each."""
    features, slopes = values.copy(), np.ones_like(values)
    features[:, _LOGGED], slopes[:, _LOGGED] = np.log(values[:, _LOGGED]), 1 / values[:, _LOGGED]
    return features, slopes


class Objective:
    """A likelihood as a function of the coordinates."""

    def __init__(self, likelihood: Likelihood, coordinates: Coordinates) -> None:
        self._likelihood, self.coordinates = likelihood, coordinates
        self._tilt: Values | None = None
        self._offset = 0.0

    def match(self, values: Values, log_likelihood: float, gradient: Values) -> None:
        """Adds the plane that gives it the exact value and gradient at `values`. Only its curvature then errs."""
        value, own = self._likelihood(values)
        features, slopes = _features(values)
        self._tilt = (gradient - own) / slopes
        self._offset = log_likelihood - value - float((self._tilt * features).sum())

    def __call__(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        values, jacobian = self.coordinates.with_jacobian(point)
        value, gradient = self._likelihood(values)
        if self._tilt is not None:
            features, slopes = _features(values)
            value, gradient = (
                value + self._offset + float((self._tilt * features).sum()),
                gradient + self._tilt * slopes,
            )
        penalty, pull = self.coordinates.gauge(point)
        return value - penalty, jacobian.reshape(len(point), -1) @ gradient.ravel() - pull

    def information(self, point: np.ndarray, units: np.ndarray) -> np.ndarray:
        """Minus the Hessian, along the columns of `units`, by differences of the analytic gradient."""
        step, (_, gradient) = 5e-4, self(point)
        changes = np.array([gradient - self(point + step * unit)[1] for unit in units.T]) @ units / step
        return (changes + changes.T) / 2


def share_errors(network: Network, values: Values) -> np.ndarray:
    """By trace, the rough standard error of the square root of a share, from the peaks' number and variability."""
    variations = [model.variation(row) for model, row in zip(network.models, values, strict=True)]
    return 1.5 * np.clip(variations, 0.01, 1) / np.sqrt(network.peaks + 2)


def natural_units(network: Network, coordinates: Coordinates, values: Values) -> np.ndarray:
    """Directions of about one standard error each, and roughly independent: the axes, unless a model knows better."""
    of_share, of_sigma = share_errors(network, values), 2 / np.sqrt(network.peaks + 2)
    errors = [(of_sigma if c.name == "sigma" else of_share)[list(c.traces)] for c in coordinates.list]
    diagonal = np.array([(by_trace**-2).sum() for by_trace in errors])
    known = [model.rough_information(row) for model, row in zip(network.models, values, strict=True)]
    if any(matrix is None for matrix in known):
        return np.diag(diagonal**-0.5)
    values, jacobian = coordinates.with_jacobian(coordinates.point(values))
    slopes = jacobian / np.maximum(values, 1e-4)
    information = np.diag(np.where([c.name == "phi" for c in coordinates.list], diagonal, 1.0))
    information += sum(slopes[:, trace] @ matrix @ slopes[:, trace].T for trace, matrix in enumerate(known))
    return np.linalg.inv(np.linalg.cholesky(information)).T


@dataclass(frozen=True)
class Summit:
    point: np.ndarray
    value: float
    gain: float
    units: np.ndarray
    """A square root of the inverse curvature that the climb learnt, with which the next can begin."""


def climb(
    objective: Objective,
    start: np.ndarray,
    units: np.ndarray,
    tolerance: float,
    steps: int = 200,
    until: Callable[[np.ndarray, float], bool] | None = None,
) -> Summit:
    """Stops where no slope, in `units`, is above `tolerance`, or where `until` holds of the point and its value."""
    visited: list[tuple[float, np.ndarray]] = []

    def cost(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        point = start + units @ scaled
        with np.errstate(all="ignore"):
            value, gradient = objective(point)
        if not (np.isfinite(value) and np.isfinite(gradient).all()):
            value, gradient = -1e100, np.zeros_like(gradient)
        visited.append((value, point))
        return visited[0][0] - value, -gradient @ units

    def watch(_: np.ndarray) -> None:
        if until and until(visited[-1][1], visited[-1][0]):
            raise StopIteration

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a line search that gives up has still visited its points
        options = {"gtol": tolerance, "maxiter": steps}
        result = minimize(cost, np.zeros(len(start)), jac=True, method="BFGS", callback=watch, options=options)
    value, point = max(visited, key=lambda visit: visit[0])
    spreads, axes = np.linalg.eigh(np.nan_to_num(result.hess_inv))
    return Summit(point, value, value - visited[0][0], units @ axes * np.sqrt(np.clip(spreads, 1e-3, 1e2)))
