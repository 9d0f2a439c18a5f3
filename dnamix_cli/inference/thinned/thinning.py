"""A small part of a chain that stands in for the whole of it while the optimiser climbs. No result comes from it.

Going back from the end, each step keeps at most `width` transitions. The probable ones are all kept. Of the others
every so-many-th is kept, by their cumulative probability, and weighted to stand for those that are not (Fearnhead and
Clifford's resampling, with a fixed offset in place of a random one). So even a diffuse posterior is represented by a
few transitions, and without the bias towards the present parameters that a plain cut would have.
"""

import math
from typing import NamedTuple

import numpy as np

from ...engine.chain import Chain
from ...engine.propagation import Propagation

GOLDEN = 0.6180339887498949
NARROWINGS = 2
"""Each lowers the cut towards the one that fills the width. After these, what is left out is too slight to matter."""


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
    if width == math.inf or len(mass) == 1:
        (chosen,) = (mass > 1e-250).nonzero()
        return chosen, np.ones(len(chosen))
    # The power 3/4 favours the transitions that may come to matter when the parameters move.
    priority = np.sqrt(mass)
    priority *= np.sqrt(priority)
    for _ in range(NARROWINGS):
        cut = np.add.reduce(priority) / width
        np.minimum(priority, cut, out=priority)
    priority /= cut
    reached = priority.cumsum()
    chosen = reached[:-1].searchsorted(np.arange(offset, min(reached[-1], width)))
    weights = 1 / priority.take(chosen)
    weights *= np.add.reduce(mass) / (mass.take(chosen) @ weights)
    return chosen, weights


def _renumber(values: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """As np.unique with its inverse, but in no particular order, which saves sorting."""
    places, number = np.arange(len(values)), np.empty(size, np.intp)
    number[values[::-1]] = places[::-1]
    distinct = values[number.take(values) == places]
    number[distinct] = places[: len(distinct)]
    return distinct, number.take(values)


def thin(propagation: Propagation, width: float, flagged: Chain | None = None) -> list[Level]:
    """A level for each step. The first nodes are merged into one, and so are the last, with their weights.

    `flagged` is the chain with its flags, where the propagation left them out. A node then also holds the flags that
    are raised after it.
    """
    chain, last = propagation.chain, len(propagation.chain.steps) - 1
    back = flagged and Chain(flagged.steps[::-1], flagged.start, flagged.triggers[::-1], flagged.unraised)
    mass = np.exp(propagation.log_ending()[:, 0])
    nodes = ending = np.flatnonzero(mass)
    mass, rows = mass[nodes], np.zeros_like(nodes)
    levels = []
    for stage in propagation.rewind():
        time, size = stage.time, stage.before.size
        which, sources, windows, chance = propagation.arriving(stage, nodes)
        chance *= mass.take(which)
        chosen, weights = _select(chance, width, 0.05 + 0.9 * ((time + last + 1) * GOLDEN % 1))
        mass = chance.take(chosen) * weights
        targets, sources, windows, count = which.take(chosen), sources.take(chosen), windows.take(chosen), len(nodes)
        if back and (kinds := back.rows[last - time + 1]) > 1:
            rows = rows.take(targets)
            if (route := back.routes[last - time]) is not None:
                rows = route[rows, back.raised(last - time).kind.take(windows)]
            nodes, sources = _renumber(sources + size * rows, size * kinds)
            rows, nodes = np.divmod(nodes, size)
        else:
            nodes, sources = _renumber(sources, size)
            rows = np.zeros(len(nodes), np.intp)
        if time == last:
            weights = weights * np.exp(chain.end[ending[targets]])
            targets, count = np.zeros_like(targets), 1
        kept_windows, windows = _renumber(windows, len(stage.factor))
        mass = np.bincount(sources, mass)
        if time == 0:
            weights = weights * np.exp(chain.start[nodes] + (back.end[rows] if back else 0.0))[sources]
            sources = np.zeros_like(sources)
        levels.append(Level(sources, targets, windows, weights, count, kept_windows))
    return levels[::-1]
