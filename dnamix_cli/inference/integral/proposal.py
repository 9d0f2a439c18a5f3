"""A mixture of Student's t distributions, averaged over the permutations of exchangeable unknowns.

The posterior is the same at every permutation of a point, so a draw need not be permuted: dividing by the averaged
density counts all the mirror images of each mode. The t's tails are heavier than the priors', which bounds the weights.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

FREEDOM = 6
EVEN = 0.15
"""This part of the draws is shared evenly between the components, in case a small one is underrated."""
NEWCOMER = 0.15
"""The weight of an added component, against that of all the others."""


@dataclass(frozen=True)
class Component:
    log_weight: float
    centre: np.ndarray
    spread: np.ndarray

    def distances(self, points: np.ndarray, symmetries: np.ndarray) -> np.ndarray:
        """[symmetry, point]: squared, in units of the spread."""
        whitening = np.linalg.inv(np.linalg.cholesky(self.spread)).T
        return np.array([(((points @ turn - self.centre) @ whitening) ** 2).sum(axis=1) for turn in symmetries])

    def log_density(self, points: np.ndarray, symmetries: np.ndarray) -> np.ndarray:
        """[symmetry, point]"""
        size = len(self.centre)
        constant = math.lgamma((FREEDOM + size) / 2) - math.lgamma(FREEDOM / 2) - size / 2 * math.log(FREEDOM * math.pi)
        kernel = (FREEDOM + size) / 2 * np.log1p(self.distances(points, symmetries) / FREEDOM)
        return constant - np.linalg.slogdet(self.spread)[1] / 2 - kernel


class Proposal:
    def __init__(self, components: Sequence[Component], symmetries: np.ndarray) -> None:
        self._components, self._symmetries = components, symmetries
        self._weights = (1 - EVEN) * softmax([c.log_weight for c in components]) + EVEN / len(components)

    def draw(self, count: int, generator: np.random.Generator) -> np.ndarray:
        which = generator.choice(len(self._weights), count, p=self._weights)
        points = generator.standard_normal((count, len(self._components[0].centre)))
        points *= np.sqrt(FREEDOM / generator.chisquare(FREEDOM, (count, 1)))
        for index, component in enumerate(self._components):
            points[which == index] = component.centre + points[which == index] @ np.linalg.cholesky(component.spread).T
        return points

    def log_density(self, points: np.ndarray) -> np.ndarray:
        parts = np.array([logsumexp(c.log_density(points, self._symmetries), axis=0) for c in self._components])
        return logsumexp(parts + np.log(self._weights)[:, None], axis=0) - math.log(len(self._symmetries))

    def adapted(self, points: np.ndarray, log_weights: np.ndarray) -> "Proposal":
        """Each component moves to the moments of its part of a weighted sample, as far as that part is large enough."""
        # Capping the weights keeps one lucky point from drawing a component onto itself.
        weights = softmax(log_weights)
        weights = np.minimum(weights, len(weights) ** -0.5)
        density, components, size = self.log_density(points), [], points.shape[1]
        for share, old in zip(self._weights, self._components, strict=True):
            logs = old.log_density(points, self._symmetries)
            # Each point goes to its image nearest the component, which folds the mirror images onto one.
            images = np.einsum("pa,pab->pb", points, self._symmetries[logs.argmax(axis=0)])
            own = weights * share * np.exp(logsumexp(logs, axis=0) - math.log(len(logs)) - density) + 1e-300
            mass, own = own.sum(), own / own.sum()
            effective = 1 / (own @ own)
            trust = effective / (effective + 2 * size)
            centre = old.centre + trust * (own @ images - old.centre)
            scatter = ((images - centre).T * own) @ (images - centre)
            components.append(Component(math.log(mass), centre, trust * 0.9 * scatter + (1 - trust) * old.spread))
        return Proposal(components, self._symmetries)

    def grown(self, points: np.ndarray, log_targets: np.ndarray) -> "Proposal":
        """With a narrower copy of the nearest component at the point where the proposal falls shortest."""
        worst = points[[(log_targets - self.log_density(points)).argmax()]]
        logs = np.array([component.log_density(worst, self._symmetries)[:, 0] for component in self._components])
        nearest, turn = divmod(int(logs.argmax()), len(self._symmetries))
        old = self._components[nearest]
        centre = old.centre + 0.8 * (worst[0] @ self._symmetries[turn] - old.centre)
        weight = logsumexp([component.log_weight for component in self._components]) + math.log(NEWCOMER)
        return Proposal([*self._components, Component(weight, centre, 0.7 * old.spread)], self._symmetries)
