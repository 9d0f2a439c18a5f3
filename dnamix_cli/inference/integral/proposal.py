"""A mixture of Student's t distributions, over the points that remain when the unknowns' order is disregarded.

The posterior is the same in every order of exchangeable unknowns. So each component has one order, that nearest to its
centre. It rejects the draws that fall in another, and takes any point in its own. No sum over the orders is needed.

A component's axes are independent t's. The posterior's long tails run along single parameters, and in many dimensions a
multivariate t would reach along none of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .space import Space

LEAST_FREEDOM = 6
"""In more dimensions the freedom is higher, or most draws would be far out along some axis."""
EVEN = 0.1
"""This part of the draws is shared evenly between the components, in case a small one is underrated."""
WIDE, WIDER = 0.1, 3.0
"""This part of a component's draws is so many times wider along the shares, where a posterior often has a shoulder."""
NEWCOMER = 0.2
"""The weight of an added component, against that of all the others."""


def normalised(log_weights: np.ndarray) -> np.ndarray:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


@dataclass(frozen=True)
class Component:
    log_weight: float
    centre: np.ndarray
    spread: np.ndarray

    @cached_property
    def root(self) -> np.ndarray:
        """Lower triangular, so that its corner is that of the first axes alone."""
        return np.linalg.cholesky(self.spread)

    @cached_property
    def _whitening(self) -> np.ndarray:
        return np.linalg.inv(self.root).T

    @property
    def freedom(self) -> int:
        return max(LEAST_FREEDOM, len(self.centre) // 3)

    def whitened(self, points: np.ndarray) -> np.ndarray:
        """Of the first axes, as many as the points have."""
        size = points.shape[1]
        return (points - self.centre[:size]) @ self._whitening[:size, :size]

    def draw(self, count: int, shares: int, generator: np.random.Generator) -> np.ndarray:
        """The first `shares` axes are the shares'."""
        whitened = generator.standard_t(self.freedom, (count, len(self.centre)))
        whitened[generator.random(count) < WIDE, :shares] *= WIDER
        return self.centre + whitened @ self.root.T

    def log_density(self, points: np.ndarray, shares: int) -> np.ndarray:
        """The marginal one of the first axes, as many as the points have."""
        size, freedom = points.shape[1], self.freedom
        constant = math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2) - math.log(freedom * math.pi) / 2

        def kernel(whitened: np.ndarray) -> np.ndarray:
            return -(freedom + 1) / 2 * np.log1p(whitened**2 / freedom).sum(axis=1)

        first, rest = np.hsplit(self.whitened(points), [shares])
        wide = math.log(WIDE) - shares * math.log(WIDER) + kernel(first / WIDER)
        kernels = np.logaddexp(math.log1p(-WIDE) + kernel(first), wide) + kernel(rest)
        return size * constant - np.log(self.root.diagonal()[:size]).sum() + kernels

    def fitted(self, points: np.ndarray, weights: np.ndarray) -> "Component":
        """Moved to a weighted sample's moments, in each as far as the difference stands out from the sample's noise."""
        mass, size = weights.sum(), len(self.centre)
        weights, whitened = weights / mass, self.whitened(points)
        noise = weights @ weights * math.log(size + 2)
        # The spread that suits a t lies between its covariance and its scale.
        variance = (self.freedom - 0.5) / (self.freedom - 2)

        def clear(difference: np.ndarray, doubt: np.ndarray | float) -> np.ndarray:
            return difference * np.maximum(1 - doubt / (difference**2 + 1e-300), 0)

        whitened -= (mean := clear(weights @ whitened, noise))
        scatter = (whitened.T * weights) @ whitened / variance * 1.2
        sizes = np.maximum(scatter.diagonal(), 1)
        doubts = 1.5 * noise * np.outer(sizes, sizes) * (1 + np.eye(size) / 2)
        spreads, axes = np.linalg.eigh(np.eye(size) + clear(scatter - np.eye(size), doubts))
        root = self.root @ axes * np.sqrt(np.clip(spreads, 0.2, 5))
        return Component(math.log(mass), self.centre + self.root @ mean, root @ root.T)


class Proposal:
    def __init__(self, components: Sequence[Component], space: Space) -> None:
        self.components, self._space = components, space
        self._weights = (1 - EVEN) * normalised(np.array([c.log_weight for c in components])) + EVEN / len(components)

    def draw(self, count: int, generator: np.random.Generator) -> tuple[np.ndarray, int]:
        """So many points with a prior above 0, and how many draws it took to get them."""
        found, tries = np.zeros((0, self._space.size)), 0
        while True:
            which = generator.choice(len(self._weights), 2 * count, p=self._weights)
            points, kept = np.empty((len(which), self._space.size)), np.empty(len(which), bool)
            for index, component in enumerate(self.components):
                own = component.draw(int((which == index).sum()), self._space.shares.size, generator)
                points[which == index] = own
                moves = np.abs(self._space.shares.aligned(own, component.centre) - own).max(axis=1)
                kept[which == index] = self._space.holds(own) & (moves < 1e-12)
            places = np.flatnonzero(kept)
            if len(places) > (wanted := count - len(found)):
                # Counting up to the next point that would be kept makes count / tries an unbiased rate.
                return np.vstack([found, points[places[:wanted]]]), tries + int(places[wanted])
            found, tries = np.vstack([found, points[places]]), tries + len(which)

    def _parts(self, points: np.ndarray, size: int | None = None) -> tuple[list[np.ndarray], np.ndarray]:
        """For each component, the points in its order, and its part of the log density."""
        images = [self._space.shares.aligned(points, component.centre)[:, :size] for component in self.components]
        logs = [c.log_density(own, self._space.shares.size) for c, own in zip(self.components, images, strict=True)]
        return images, np.array(logs) + np.log(self._weights)[:, None]

    def log_density(self, points: np.ndarray, size: int | None = None) -> np.ndarray:
        """With `size`, the marginal one of so many axes, which must include the shares."""
        return np.logaddexp.reduce(self._parts(points, size)[1])

    def adapted(self, points: np.ndarray, log_weights: np.ndarray) -> "Proposal":
        """Each component moves towards the moments of its part of a weighted sample."""
        # Capping the weights keeps one lucky point from drawing a component onto itself.
        weights = np.minimum(normalised(log_weights), len(points) ** -0.5 / 2)
        images, logs = self._parts(points)
        parts = weights * np.exp(logs - np.logaddexp.reduce(logs)) + 1e-300
        return Proposal([c.fitted(*own) for c, *own in zip(self.components, images, parts, strict=True)], self._space)

    def grown(self, points: np.ndarray, log_targets: np.ndarray) -> "Proposal":
        """With a copy of the nearest component, moved towards the point where the proposal falls shortest."""
        images, logs = self._parts(points)
        worst = (log_targets - np.logaddexp.reduce(logs)).argmax()
        old = self.components[nearest := int(logs[:, worst].argmax())]
        # Along most axes, that point is where it is by chance.
        step = old.whitened(images[nearest][[worst]])[0]
        step *= np.where(np.arange(len(step)) < self._space.shares.size, 0.8, np.maximum(1 - 4 / step**2, 0))
        weight = np.logaddexp.reduce([component.log_weight for component in self.components]) + math.log(NEWCOMER)
        return Proposal([*self.components, Component(weight, old.centre + old.root @ step, old.spread)], self._space)
