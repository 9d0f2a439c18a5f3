"""A small part of a chain that stands in for the whole of it while the optimiser climbs. No result comes from it.

Going back from the end, each step keeps at most `width` transitions. The probable ones are all kept. Of the others
every so-many-th is kept, by their cumulative probability, and weighted to stand for those that are not (Fearnhead and
Clifford's resampling, with a fixed offset in place of a random one). So even a diffuse posterior is represented by a
few transitions, and without the bias towards the present parameters that a plain cut would have.
"""

from typing import NamedTuple

import numpy as np

from ...engine.propagation import Propagation

GOLDEN = 0.6180339887498949
TEMPER = 0.7
"""A transition is kept in proportion to this power of its probability. Under 1, it favours those that may come to
matter when the parameters move."""


class Level(NamedTuple):
    """The transitions kept at one step. Nodes and windows are numbered among those that are kept."""

    sources: np.ndarray
    targets: np.ndarray
    windows: np.ndarray
    weights: np.ndarray
    nodes: int
    """How many targets there are."""
    kept_windows: np.ndarray
    """The step's own numbers for the windows."""


def _select(mass: np.ndarray, width: float, offset: float) -> tuple[np.ndarray, np.ndarray]:
    """At most `width` indices, and weights with which their mass stands for the whole."""
    (chosen,) = (mass > 1e-250).nonzero()
    if len(chosen) <= width:
        return chosen, np.ones(len(chosen))
    priority, slots = mass**TEMPER, int(width)
    rising = np.sort(priority)
    # Where all above rising[i] are kept for certain, the others share the slots that are left.
    cuts = rising.cumsum()[-slots:] / np.arange(1, slots + 1)
    chance = np.minimum(priority / cuts[(rising[-slots:] <= cuts).nonzero()[0][-1]], 1)
    chosen = chance.cumsum()[:-1].searchsorted(np.arange(offset, slots))
    weights = 1 / chance.take(chosen)
    return chosen, weights * (mass.sum() / (mass.take(chosen) @ weights))


def _renumber(values: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """As np.unique with its inverse, but in no particular order, which saves sorting."""
    places, number = np.arange(len(values)), np.empty(size, np.intp)
    number[values[::-1]] = places[::-1]
    distinct = values[number.take(values) == places]
    number[distinct] = places[: len(distinct)]
    return distinct, number.take(values)


def thin(propagation: Propagation, width: float) -> list[Level]:
    """A level for each step. The first nodes are merged into one, and so are the last, with their weights."""
    chain = propagation.chain
    mass = np.exp(propagation.log_ending()[:, 0])
    nodes = np.flatnonzero(mass)
    mass = mass[nodes]
    levels = []
    for stage in propagation.rewind():
        which, sources, windows, chance = propagation.arriving(stage, nodes)
        mass = mass.take(which) * chance
        chosen, weights = _select(mass, width, 0.05 + 0.9 * ((stage.time + len(chain.steps)) * GOLDEN % 1))
        mass = mass.take(chosen) * weights
        targets, count = which.take(chosen), len(nodes)
        if stage.time == len(chain.steps) - 1:
            weights = weights * np.exp(chain.end[nodes[targets]])
            targets, count = np.zeros_like(targets), 1
        nodes, sources = _renumber(sources.take(chosen), stage.before.size)
        kept_windows, windows = _renumber(windows.take(chosen), len(stage.factor))
        mass = np.bincount(sources, mass)
        if stage.time == 0:
            weights = weights * np.exp(chain.start[nodes[sources]])
            sources = np.zeros_like(sources)
        levels.append(Level(sources, targets, windows, weights, count, kept_windows))
    return levels[::-1]
