"""The likelihood on a thinned tree, for all markers at once: quick to evaluate, and used only to steer a climb."""

from collections.abc import Sequence

from ...model.gathered import GatheredFactors
from ...model.network import Network
from ...model.parameters import Values
from .thinning import Level
from .tree import ThinnedTree


class ThinnedLikelihood:
    """`levels` has each block's thinned chain, and `values` is any parameter with the network's pattern of zeros."""

    def __init__(self, network: Network, levels: Sequence[Sequence[Level]], values: Values) -> None:
        self._network, self._tree = network, ThinnedTree(levels)
        self._factors = GatheredFactors(network, [[level.kept_windows for level in chain] for chain in levels], values)

    def __call__(self, values: Values) -> tuple[float, Values]:
        """The log-likelihood and its gradient."""
        log_factors, gradient = self._factors.with_gradient(values)
        total, posterior = self._tree.evaluate(log_factors)
        penalty, pull = self._network.log_penalty(values)
        return total + penalty, gradient(posterior) + pull
