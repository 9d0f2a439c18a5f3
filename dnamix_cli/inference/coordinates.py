"""Unconstrained coordinates for the parameters that are estimated.

A share is a square, and a stutter rate a squared sine. So a bound is a smooth stationary point, which a climb reaches
as quickly as any other maximum, and fixed, shared and bounded parameters need nothing from the optimiser.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..case import Case, Hypothesis, InputError
from ..model.heights import peak_model
from ..model.network import Network
from ..model.parameters import (
    BETA,
    ETA,
    FIRST_SHARE,
    RHO,
    XI,
    XI_FORWARD,
    Holding,
    Values,
    extra_names,
    fixed_extras,
    fixed_values,
    share_columns,
)

FLOOR = 1e-12
"""How near an estimated stutter rate or share may come to 0. With drop-in, the likelihood jumps at 0 itself."""

LIMITS = {"sigma": (0.01, 100.0), "mu": (1e-6, 1e12), "beta": (1e-4, 100.0)}

# A trace's scale is held as (log rho, log mu, log beta). These give the log of each named parameter from them.
_SCALE = {"rho": (1, 0, 0), "sigma": (-0.5, 0, 0), "mu": (0, 1, 0), "eta": (-1, 1, 0), "beta": (0, 0, 1)}
_SCALE_NAMES = ("sigma", "mu", "beta")
_SCALE_LIMITS = np.log([[limit**-2 for limit in LIMITS["sigma"][::-1]], LIMITS["mu"], LIMITS["beta"]])


@dataclass(frozen=True)
class Coordinate:
    name: str
    """sigma, mu, beta, xi, xi_forward, phi, or one of `extra_names`"""
    traces: tuple[int, ...]
    person: int = -1


@dataclass(frozen=True)
class Simplex:
    """The estimated shares of one trace, or of the traces that share them."""

    traces: tuple[int, ...]
    people: tuple[int, ...]
    remainder: float
    part: slice
    least: tuple[float, ...]
    """For each person, the least contribution in RFU that the peak model asks of them."""
    crowding: float
    """How many shares are estimated, over what they sum to."""

    def floors(self, mu: np.ndarray) -> np.ndarray:
        """[point, person] from mu [point, trace]. They shrink in a trace too faint for all of them to be met."""
        least = np.array(self.least)
        floors = least / (mu[:, self.traces].mean(axis=1, keepdims=True) + self.crowding * least.max())
        if self.crowding * self.remainder < len(least) * (1 - 1e-9):
            # A held share may leave less than the floors need.
            needed = floors.sum(axis=1, keepdims=True) / self.remainder
            floors = floors / np.where(needed.real > 1, needed, 1)
        return floors


def simplices(case: Case, hypothesis: Hypothesis, traces: Sequence[str], start: int = 0) -> list[Simplex]:
    """Wherever two shares or more are estimated. Their coordinates follow each other from `start`."""
    found, indices = [], tuple(range(len(traces)))
    by_trace = [peak_model(case, case.traces[name]).least_contribution for name in traces]
    for group in [indices] if "phi" in case.settings.shared else [(index,) for index in indices]:
        fixed = fixed_values(case, hypothesis, traces[group[0]])
        free = {index: name for index, name in enumerate(hypothesis.people) if name not in fixed.phi}
        if len(free) > 1:
            remainder, part = 1 - math.fsum(fixed.phi.values()), slice(start, start := start + len(free))
            held = [fixed.phi[fixed.person]] if isinstance(fixed, Holding) else []
            crowding = (len(free) + len(held)) / (remainder + sum(held))
            least = math.fsum(by_trace[index] for index in group) / len(group)
            heights = tuple(least * (name in hypothesis.known) for name in free.values())
            found.append(Simplex(group, tuple(free), remainder, part, heights, crowding))
    return found


def least_shares(case: Case, hypothesis: Hypothesis, values: Values) -> np.ndarray:
    """[trace, person]: the floor of each estimated share, at the mu of `values`, and 0 for the others."""
    floors, mu = np.zeros_like(values[:, share_columns(hypothesis)]), values[None, :, RHO] * values[None, :, ETA]
    for simplex in simplices(case, hypothesis, list(case.traces)):
        floors[np.ix_(simplex.traces, simplex.people)] = simplex.floors(mu)
    return floors


def above_floors(case: Case, hypothesis: Hypothesis, values: Values) -> Values:
    """With each estimated share that is under its floor raised to it, at the expense of the other estimated ones."""
    values, floors = values.copy(), least_shares(case, hypothesis, values)
    shares = values[:, share_columns(hypothesis)]
    for simplex in simplices(case, hypothesis, list(case.traces)):
        cells = np.ix_(simplex.traces, simplex.people)
        if (spare := shares[cells] - floors[cells]).min() < 0:
            kept = np.maximum(spare, 0)
            shares[cells] = floors[cells] + kept * (spare.sum(axis=1) / kept.sum(axis=1))[:, None]
    return values


def _solve_scales(network: Network) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """Fixing and sharing are linear in the logs. Gives offset + basis @ free, and which scales are free."""
    case, count = network.case, len(network.traces)
    equations = []
    for index, trace in enumerate(network.traces):
        fixed, own = fixed_values(case, network.hypothesis, trace.name), np.eye(count)[index]
        for name, weights in _SCALE.items():
            if (value := getattr(fixed, name)) is not None:
                equations.append([*np.kron(weights, own), math.log(value)])
            if index and name in case.settings.shared:
                equations.append([*np.kron(weights, own - np.eye(count)[0]), 0.0])
    table = np.array(equations).reshape(-1, 3 * count + 1)
    left, right = table[:, :-1], table[:, -1]
    # The equations determine the first scales that they can, and the others stay free.
    ranks = [np.linalg.matrix_rank(left[:, : column + 1]) if equations else 0 for column in range(3 * count)]
    bound = np.diff(ranks, prepend=0) > 0
    solved = np.linalg.lstsq(left[:, bound], np.column_stack([right, -left[:, ~bound]]))[0]
    if np.abs(left[:, bound] @ solved[:, 0] - right).max(initial=0) > 5e-6:
        raise InputError(
            f"{case.label}: hypotheses.{network.hypothesis.name}.fixed: rho, eta, mu and sigma contradict "
            "each other or model.shared, given that mu = rho * eta and sigma = 1 / sqrt(rho). Fix fewer of them."
        )
    offset, basis = np.zeros(3 * count), np.eye(3 * count)[:, ~bound]
    offset[bound], basis[bound] = solved[:, 0], solved[:, 1:].round(12)
    return offset, basis, np.flatnonzero(~bound).tolist()


class Coordinates:
    def __init__(self, network: Network) -> None:
        count, shared = len(network.traces), network.case.settings.shared
        fixed = [fixed_values(network.case, network.hypothesis, trace.name) for trace in network.traces]
        self._offset, self._basis, self._free = _solve_scales(network)
        self.list = [Coordinate(_SCALE_NAMES[column // count], (column % count,)) for column in self._free]
        limits = _SCALE_LIMITS[[column // count for column in self._free]]
        self._middle, self._half = limits.mean(axis=1), (limits[:, 1] - limits[:, 0]) / 2
        extras = extra_names(network.case)
        self._constant = np.zeros((count, network.shares.stop + len(extras)))
        for row, given, trace in zip(self._constant, fixed, network.traces, strict=True):
            row[XI], row[XI_FORWARD] = given.xi or 0.0, given.xi_forward or 0.0
            row[network.shares] = [given.phi.get(name, 0.0) for name in network.people]
            row[network.shares.stop :] = fixed_extras(network.case, given, trace.name)
        # Those that a prior holds need no bounds, so each is a plain logarithm.
        self._logged = np.isnan(self._constant).nonzero()
        self._logs = slice(len(self.list), len(self.list) + len(self._logged[0]))
        self.list += [Coordinate(extras[c - network.shares.stop], (t,)) for t, c in np.transpose(self._logged).tolist()]

        def groups(name: str) -> list[tuple[int, ...]]:
            return [tuple(range(count))] if name in shared else [(trace,) for trace in range(count)]

        self._stutters = []
        for name, column, other in (("xi_forward", XI_FORWARD, XI), ("xi", XI, XI_FORWARD)):
            for traces in groups(name):
                if getattr(fixed[traces[0]], name) is None:
                    self._stutters.append((len(self.list), list(traces), column, other))
                    self.list.append(Coordinate(name, traces))
        for row, given in zip(self._constant, fixed, strict=True):
            if len(free := [index for index, name in enumerate(network.people) if name not in given.phi]) == 1:
                row[FIRST_SHARE + free[0]] = 1 - math.fsum(given.phi.values())
        names = [trace.name for trace in network.traces]
        self.simplices = simplices(network.case, network.hypothesis, names, len(self.list))
        self.list += [Coordinate("phi", s.traces, person) for s in self.simplices for person in s.people]
        self.size = len(self.list)

    @property
    def degrees_of_freedom(self) -> int:
        return self.size - len(self.simplices)

    def _decode(self, points: np.ndarray) -> np.ndarray:
        """[point, coordinate] -> [point, trace, column]. It is analytic, so that it can take complex points."""
        values = np.empty((len(points), *self._constant.shape), points.dtype)
        values[:] = self._constant
        free = self._middle + self._half * np.sin((points[:, : len(self._free)] - self._middle) / self._half)
        rho, mu, beta = np.exp(self._offset + free @ self._basis.T).reshape(len(points), 3, -1).swapaxes(0, 1)
        values[:, :, RHO], values[:, :, ETA], values[:, :, BETA] = rho, mu / rho, beta
        values[:, self._logged[0], self._logged[1]] = np.exp(points[:, self._logs])
        for index, traces, column, other in self._stutters:
            taken = values[:, traces[int(values[0, traces, other].real.argmax())], other]
            values[:, traces, column] = (FLOOR + (1 - taken) * (1 - 1e-5) * np.sin(points[:, index]) ** 2)[:, None]
        for simplex in self.simplices:
            squares = points[:, simplex.part] ** 2 + FLOOR
            floors = simplex.floors(mu)
            spare = simplex.remainder - floors.sum(axis=1, keepdims=True)
            shares = floors + squares * (spare / squares.sum(axis=1, keepdims=True))
            for trace in simplex.traces:
                values[:, trace, [FIRST_SHARE + person for person in simplex.people]] = shares
        return values

    def values(self, point: np.ndarray) -> Values:
        return self._decode(point[None, :])[0]

    def with_jacobian(self, point: np.ndarray) -> tuple[Values, np.ndarray]:
        """The values, and their derivatives [coordinate, trace, column] by a complex step, which is exact."""
        if not self.size:
            return self.values(point), np.zeros((0, *self._constant.shape))
        values = self._decode(point + 1e-30j * np.eye(self.size))
        return values[0].real.copy(), values.imag * 1e30

    def point(self, values: Values) -> np.ndarray:
        """The coordinates of `values`, where they are allowed; otherwise of something near."""
        scales = np.log([values[:, RHO], values[:, RHO] * values[:, ETA], values[:, BETA]]).ravel()[self._free]
        point = np.zeros(self.size)
        point[: len(scales)] = self._middle + self._half * np.arcsin(
            np.clip((scales - self._middle) / self._half, -1, 1)
        )
        point[self._logs] = np.log(values[self._logged])
        for index, traces, column, other in self._stutters:
            room = (1 - self.values(point)[traces, other].max()) * (1 - 1e-5)
            point[index] = math.asin(math.sqrt(np.clip((values[traces, column].mean() - FLOOR) / room, 0, 1)))
        for simplex in self.simplices:
            shares = values[np.ix_(simplex.traces, [FIRST_SHARE + person for person in simplex.people])].mean(axis=0)
            floors = simplex.floors((values[:, RHO] * values[:, ETA])[None, :])[0]
            spare = np.abs(simplex.remainder * shares / (shares.sum() or 1) - floors) + 1e-300
            point[simplex.part] = np.sqrt(np.maximum(spare / spare.sum() - FLOOR, 0))
        return point

    def gauge(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        """A penalty that holds each simplex's coordinates to length 1, on which no share depends, and its gradient."""
        penalty, gradient = 0.0, np.zeros(self.size)
        for simplex in self.simplices:
            excess = point[simplex.part] @ point[simplex.part] - 1
            penalty, gradient[simplex.part] = penalty + 20 * excess**2, 80 * excess * point[simplex.part]
        return penalty, gradient

    def nearest_bounds(self, point: np.ndarray) -> np.ndarray:
        """For each coordinate, the nearest place at which its parameter is on a bound."""
        bounds, scales = np.zeros(self.size), len(self._free)
        turns = np.floor((point[:scales] - self._middle) / self._half / np.pi) + 0.5
        bounds[:scales] = self._middle + self._half * np.pi * turns
        bounds[self._logs] = np.inf
        for index, *_ in self._stutters:
            bounds[index] = np.round(point[index] / (np.pi / 2)) * np.pi / 2
        return bounds
