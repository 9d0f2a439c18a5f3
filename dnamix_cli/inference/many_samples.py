"""Parameters that many samples have in common, with each sample's own integrated out.

Maximising over each sample's own parameters too would make every variance too small. So those get a normal posterior,
and the common ones maximise the mean log-likelihood under it (a Gaussian variational approximation, which is REML where
all is linear and normal). A round is one Gauss-Newton step for both kinds, joined by the Schur complement, and MacKay's
update of the spreads of the groups.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import bsr_array, csr_array

from ..errors import NoResultError
from ..execution.runner import Runner
from ..model.heights.single_source import Blur, Samples

USUAL_ROUNDS, MOST_ROUNDS = 30, 300
TOLERANCE, LEAST_STEP = 0.02, 1e-3
"""It has converged when no step is over so many standard errors and this much, on the scale of logs. Both grow
after the usual rounds, since a peak at the edge of a filter's reach can keep the steps from ever vanishing."""
MOMENTUM = 0.7
PRIOR_MEMBERS = 2.0
"""A spread that is learned has as much weight in its first value as in so many well-measured members."""


class Estimate(NamedTuple):
    common: np.ndarray
    spreads: dict[str, float]
    own: list[np.ndarray]
    """By part: [sample, own parameter]."""
    blurs: list[Blur]


class _Reduced(NamedTuple):
    """What some samples say of the common parameters, once their own are allowed to follow."""

    gradient: np.ndarray
    information: np.ndarray
    own_gradient: np.ndarray
    covariance: np.ndarray
    """[sample, own parameter, own parameter]"""
    coupling: csr_array
    """[sample and own parameter, common parameter]"""
    blur: Blur


def _reduce(task: tuple[Samples, np.ndarray, np.ndarray, np.ndarray, Blur]) -> _Reduced:
    part, common, own, precisions, blur = task
    (count, width), shared = own.shape, len(common)
    gradient, root, means = part.slopes(np.concatenate([common, own.ravel()]), blur)
    information = (root.T @ root).tocsr()
    own_gradient = gradient[shared:].reshape(own.shape) - precisions * own
    within, blocks = information[shared:, shared:].tocoo(), np.zeros((count, width, width))
    blocks[within.row // width, within.row % width, within.col % width] = within.data
    # The gradient on the diagonal keeps a step under about 1, and is gone at the maximum.
    blocks[:, range(width), range(width)] += precisions + np.abs(own_gradient)
    covariance, coupling = np.linalg.inv(blocks), information[shared:, :shared]
    following = (covariance @ coupling.toarray().reshape(count, width, shared)).reshape(-1, shared)
    by_own = means[:, shared:]
    variances = (by_own @ bsr_array((covariance, np.arange(count), np.arange(count + 1))).tocsr() * by_own).sum(axis=1)
    return _Reduced(
        gradient[:shared] - following.T @ own_gradient.ravel(),
        information[:shared, :shared].toarray() - coupling.T @ following,
        own_gradient,
        covariance,
        coupling,
        part.blur(np.ravel(variances), covariance.diagonal(axis1=1, axis2=2)),
    )


def _swings(step: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Whether a step undoes most of the one before, along the last axis."""
    return (step * before).sum(axis=-1) < -0.7 * (before * before).sum(axis=-1) - LEAST_STEP**2


def estimate(parts: Sequence[Samples], runner: Runner, what: str) -> Estimate:
    """The parts share one design. They are summed in their order, so the workers cannot change the result."""
    design = parts[0].design
    spreads = {name: group.spread for name, group in design.groups.items()}
    centre = design.each({name: group.mean for name, group in design.groups.items()}, own=False)
    common, (own, blurs) = centre.copy(), map(list, zip(*(part.start() for part in parts), strict=True))
    step, taken, brakes = np.zeros((3, len(common)))
    own_steps, gains = [np.zeros_like(each) for each in own], [np.ones(len(each)) for each in own]
    for turn in range(MOST_ROUNDS):
        precisions, own_precisions = (design.each(spreads, own=kind) ** -2 for kind in (False, True))
        tasks = [(part, common, at, own_precisions, blur) for part, at, blur in zip(parts, own, blurs, strict=True)]
        found = runner.map(_reduce, tasks, what=f"{what}, round {turn + 1} of about {USUAL_ROUNDS}")
        gradient = sum((each.gradient for each in found), -precisions * (common - centre))
        information = sum((each.information for each in found), np.diag(precisions))
        if not (np.isfinite(gradient).all() and np.isfinite(information).all()):
            break
        variances = np.linalg.inv(information).diagonal()
        before, step = step, np.linalg.solve(information + np.diag(np.abs(gradient) + brakes), gradient)
        brakes = np.where(_swings(step[:, None], before[:, None]), brakes + 1 / variances, 0.9 * brakes)
        # Squared slopes overstate what rare outliers tell, and steps that keep their direction are then too short.
        momentum = np.where((step * before > 0.5 * before**2) & (turn > 3), MOMENTUM * taken, 0.0)
        common = common + (taken := step + momentum)
        for index, each in enumerate(found):
            pull = each.own_gradient - (each.coupling @ taken).reshape(own[index].shape)
            move = (each.covariance @ pull[..., None])[..., 0]
            gains[index] *= np.where(_swings(move, own_steps[index]) & (turn > 5), 0.7, 1.0)
            own[index], own_steps[index] = own[index] + gains[index][:, None] * move, move
            trust = gains[index][parts[index].sample] * (0.6 if turn > 5 else 1.0)
            blurs[index] = Blur(*(old + trust * (new - old) for old, new in zip(blurs[index], each.blur, strict=True)))
        own_variances = np.concatenate([each.covariance.diagonal(axis1=1, axis2=2) for each in found])
        distance = float(np.max(np.abs(step) / (TOLERANCE * np.sqrt(variances) + LEAST_STEP)))
        for name, group in design.groups.items():
            if group.learned and turn > 1:
                values, doubts = (np.concatenate(own), own_variances) if group.own else (common, variances)
                values, doubts = values[..., design.slices[name]], doubts[..., design.slices[name]]
                members = np.sum(1 - doubts / spreads[name] ** 2) + PRIOR_MEMBERS
                spread = math.sqrt((np.sum(values**2) + PRIOR_MEMBERS * group.spread**2) / members)
                change = abs(math.log(spread / spreads[name]))
                distance, spreads[name] = max(distance, change / (TOLERANCE / members**0.5 + 3 * LEAST_STEP)), spread
        if distance < max(1, turn / USUAL_ROUNDS) and turn > 2:
            return Estimate(common, spreads, own, blurs)
    raise NoResultError("the calibration did not converge. Check that the samples are of one kit and one protocol.")
