"""Unconstrained coordinates for the parameters that are estimated.

A share is a square, and a stutter rate a squared sine. So a bound is a smooth stationary point, which a climb reaches
as quickly as any other maximum, and fixed, shared and bounded parameters need nothing from the optimiser.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..case import InputError
from .network import Network
from .parameters import BETA, ETA, FIRST_SHARE, RHO, XI, XI_FORWARD, Values, fixed_values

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
    """sigma, mu, beta, xi, xi_forward or phi"""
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
    """For each person, the least contribution in RFU that a calibration asks of them."""

    def floors(self, mu: np.ndarray) -> np.ndarray:
        """[point, person] from mu [point, trace]. They shrink in a trace too faint for all of them to be met."""
        least = np.array(self.least)
        return least / (mu[:, self.traces].mean(axis=1, keepdims=True) + len(least) * least.max() / self.remainder)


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
    pivots: dict[int, int] = {}
    for column in range(3 * count):
        unused = [row for row in range(len(table)) if row not in pivots.values() and abs(table[row, column]) > 1e-9]
        if unused:
            pivot = table[unused[0]] / table[unused[0], column]
            table -= np.outer(table[:, column], pivot)
            table[unused[0]], pivots[column] = pivot, unused[0]
    if np.abs(np.delete(table[:, -1], list(pivots.values()))).max(initial=0) > 1e-5:
        raise InputError(
            f"{case.label}: hypotheses.{network.hypothesis.name}.fixed: rho, eta, mu and sigma contradict "
            "each other or model.shared, given that mu = rho * eta and sigma = 1 / sqrt(rho). Fix fewer of them."
        )
    free = [column for column in range(3 * count) if column not in pivots]
    offset, basis = np.zeros(3 * count), np.eye(3 * count)[:, free]
    for column, row in pivots.items():
        offset[column], basis[column] = table[row, -1], -table[row, free]
    return offset, basis, free


class Coordinates:
    def __init__(self, network: Network) -> None:
        count, shared = len(network.traces), network.case.settings.shared
        fixed = [fixed_values(network.case, network.hypothesis, trace.name) for trace in network.traces]
        self._offset, self._basis, self._free = _solve_scales(network)
        self.list = [Coordinate(_SCALE_NAMES[column // count], (column % count,)) for column in self._free]
        limits = _SCALE_LIMITS[[column // count for column in self._free]]
        self._middle, self._half = limits.mean(axis=1), (limits[:, 1] - limits[:, 0]) / 2
        self._constant = np.zeros((count, FIRST_SHARE + len(network.people)))
        for row, given in zip(self._constant, fixed, strict=True):
            row[XI], row[XI_FORWARD] = given.xi or 0.0, given.xi_forward or 0.0
            row[FIRST_SHARE:] = [given.phi.get(name, 0.0) for name in network.people]

        def groups(name: str) -> list[tuple[int, ...]]:
            return [tuple(range(count))] if name in shared else [(trace,) for trace in range(count)]

        self._stutters = []
        for name, column, other in (("xi_forward", XI_FORWARD, XI), ("xi", XI, XI_FORWARD)):
            for traces in groups(name):
                if getattr(fixed[traces[0]], name) is None:
                    self._stutters.append((len(self.list), list(traces), column, other))
                    self.list.append(Coordinate(name, traces))
        lab, least = network.case.settings.calibration, np.zeros(len(network.people))
        least[: len(network.hypothesis.known)] = lab.least_contribution if lab else 0.0
        self.simplices: list[Simplex] = []
        for traces in groups("phi"):
            given_shares = fixed[traces[0]].phi
            people = tuple(index for index, name in enumerate(network.people) if name not in given_shares)
            remainder = 1 - math.fsum(given_shares.values())
            if len(people) == 1:
                self._constant[list(traces), FIRST_SHARE + people[0]] = remainder
            elif people:
                part = slice(len(self.list), len(self.list) + len(people))
                self.simplices.append(Simplex(traces, people, remainder, part, tuple(least[list(people)])))
                self.list += [Coordinate("phi", traces, person) for person in people]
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
        for index, *_ in self._stutters:
            bounds[index] = np.round(point[index] / (np.pi / 2)) * np.pi / 2
        return bounds
