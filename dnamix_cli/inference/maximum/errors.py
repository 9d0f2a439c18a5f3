"""Standard errors from the observed information, by the delta method."""

import numpy as np

from ...model.parameters import BETA, ETA, FIRST_SHARE, RHO, XI, XI_FORWARD, Values
from .polish import Maximum

NAMES = ("rho", "eta", "mu", "sigma", "xi", "xi_forward", "beta")
"""The reported parameters. The shares follow them."""

ESTIMATED = ("estimated", "tied", "on bound")
"""The statuses of a parameter that the case's peaks determine. The others are fixed, calibrated and off."""


def reported(values: Values) -> np.ndarray:
    """[..., trace, NAMES and then the shares]"""
    rho, eta = values[..., RHO], values[..., ETA]
    named = np.stack([rho, eta, rho * eta, rho**-0.5, values[..., XI], values[..., XI_FORWARD], values[..., BETA]], -1)
    return np.concatenate([named, values[..., FIRST_SHARE:]], axis=-1)


def standard_errors(maximum: Maximum) -> np.ndarray:
    """As `reported`, with NaN for a parameter that is fixed, on a bound, or not determined by the data.

    Tied shares move together, and those on a bound do not move.
    """
    coordinates, size = maximum.problem.compiled.coordinates, len(maximum.point)
    values, jacobian = coordinates.with_jacobian(maximum.point)
    if not size:
        return np.full_like(reported(values), np.nan)
    moves = np.eye(size)
    for kept, follower in maximum.snapped.ties:
        moves[:, kept] += moves[:, follower]
        moves[:, follower] = 0
    moves[list(maximum.snapped.on_bound)] = 0
    moves = moves[:, moves.any(axis=0)]
    curvatures, axes = np.linalg.eigh(moves.T @ maximum.information @ moves)
    slopes = np.einsum("ca,ctn->atn", moves @ axes, reported(values + 1e-30j * jacobian).imag * 1e30)
    # All coordinates are logs or angles, so a curvature under 0.01 is a direction of which the data say nothing.
    known = curvatures > 0.01
    errors = np.sqrt(np.einsum("atn,a->tn", slopes[known] ** 2, 1 / curvatures[known]))
    scale = np.abs(reported(values)) + 1e-3
    undetermined = np.sqrt((slopes[~known] ** 2).sum(axis=0)) > 1e-3 * scale
    return np.where(undetermined | (errors < 1e-7 * scale), np.nan, errors)
