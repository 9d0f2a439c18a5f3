"""Trees thinned at several points of a posterior. Together they stand in for the likelihood all over it."""

import numpy as np

from ...execution.runner import Runner
from ..problem import full_pass
from ..thinned.batched import BatchedLikelihood
from .space import Space

SLICES = 4
"""The rounds of Lloyd's algorithm."""
WIDEST = 2000
"""A small problem can afford a tree that loses next to nothing, even where few of the full passes fall."""


class Trees:
    """A point is evaluated on the tree whose shares are nearest, with its unknowns in that tree's order."""

    def __init__(self, space: Space, runner: Runner) -> None:
        self._space, self._runner = space, runner
        compiled = space.problem.compiled
        largest = max(step.windows.size for block in compiled.network.blocks for step in block.steps)
        affordable = min(14 * largest**0.5, 1800 * compiled.needs.seconds**0.5)
        self.width = WIDEST if compiled.is_small else int(np.clip(affordable, 120, WIDEST))
        self.origins: list[np.ndarray] = []
        self._trees: list[BatchedLikelihood] = []

    def add(self, origin: np.ndarray) -> None:
        problem, values = self._space.problem, self._space.values(origin[None])[0]
        exact = full_pass(problem, values, self._runner, gradient=True, width=self.width)
        self.origins.append(origin)
        self._trees.append(BatchedLikelihood(problem.compiled.network, exact.levels, values, exact.gradient))

    def _placed(self, points: np.ndarray, origins: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each point in the order of its nearest origin, which that is, and the squared distance to it."""
        shares = self._space.shares
        images = np.array([shares.aligned(points, origin) for origin in origins])
        roots = np.sqrt(shares.parts(np.array(origins)))
        gaps = np.array([np.sqrt(np.abs(shares.parts(own))) for own in images]) - roots[:, None]
        distances = (gaps**2).sum(axis=(2, 3))
        nearest = distances.argmin(axis=0)
        return images[nearest, np.arange(len(points))], nearest, distances.min(axis=0)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """[point]: the log-likelihood."""
        images, nearest, _ = self._placed(points, self.origins)
        values, logs = self._space.values(images), np.empty(len(points))
        for index, tree in enumerate(self._trees):
            logs[nearest == index] = tree(values[nearest == index])
        return logs

    def cover(self, points: np.ndarray, weights: np.ndarray, count: int) -> None:
        """Adds so many trees where they bring a weighted sample nearest to one: k-means, with the old ones held."""
        origins, old = list(self.origins), len(self.origins)
        for _ in range(count):
            images, _, distances = self._placed(points, origins)
            origins.append(images[(weights * distances).argmax()])
            for _ in range(SLICES):
                images, nearest, _ = self._placed(points, origins)
                for index in range(old, len(origins)):
                    if (own := weights * (nearest == index)).sum():
                        origins[index] = own @ images / own.sum()
        for origin in origins[old:]:
            self.add(origin)
