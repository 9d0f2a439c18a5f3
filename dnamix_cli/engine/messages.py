"""Passing a message over one clique. A message is [row of flags, joint state], and a factor is [joint window]."""

import itertools

import numpy as np

from .algebra import Algebra
from .chain import Chain
from .cliques import Clique
from .genes import SOURCE, TARGET, WINDOW


def _contract(
    clique: Clique, algebra: Algebra, result: int, by: int, weights: np.ndarray, over: int, vectors: np.ndarray
) -> np.ndarray:
    """For each of `vectors`, sums weights[by] * vector[over] over the transitions, by their end `result`."""
    outer, inner = clique.outer, clique.inner
    if clique.whole:
        found = algebra.products(inner, result, over, by, weights, list(vectors))
        return found[0][None, :] if len(found) == 1 else np.array(found)
    total = np.full((len(vectors), outer.sizes[result], inner.sizes[result]), algebra.zero)
    blocks, weights = vectors.reshape(len(vectors), outer.sizes[over], -1), weights.reshape(outer.sizes[by], -1)
    ends = outer.ends.take(outer.sorted_by(by)[0], axis=1)
    bounds = algebra.times(weights.max(axis=1).take(ends[by]), blocks.max(axis=2).take(ends[over], axis=1))
    needed, rows = algebra.needed(bounds).T.nonzero()
    parts = np.vstack([ends[[by, over, result]].take(needed, axis=1), rows]).T.tolist()
    for block, group in itertools.groupby(parts, key=lambda part: part[0]):
        alike = list(group)
        found = algebra.products(inner, result, over, by, weights[block], [blocks[row, at] for _, at, _, row in alike])
        for (_, _, at, row), vector in zip(alike, found, strict=True):
            algebra.plus(total[row, at], vector, out=total[row, at])
    return total.reshape(len(vectors), -1)


def _unraised(chain: Chain, time: int, factor: np.ndarray, algebra: Algebra) -> np.ndarray:
    if chain.routes[time] is None:
        return factor
    factor = factor.copy()
    factor[chain.raised(time).windows] = algebra.zero
    return factor


def forward(chain: Chain, time: int, before: np.ndarray, factor: np.ndarray, algebra: Algebra) -> np.ndarray:
    clique = chain.steps[time].clique
    after = _contract(clique, algebra, TARGET, WINDOW, _unraised(chain, time, factor, algebra), SOURCE, before)
    if (route := chain.routes[time]) is not None:
        raised = chain.raised(time)
        if new_rows := chain.rows[time + 1] - len(after):
            after = np.vstack([after, np.full((new_rows, after.shape[1]), algebra.zero)])
        sources, targets, windows = raised.ends
        nodes = route.take(raised.kinds, axis=1) * after.shape[1] + targets
        terms = algebra.times(before.take(sources, axis=1), factor.take(windows))
        algebra.plus.at(after.reshape(-1), nodes.ravel(), terms.ravel())
    return after


def backward(chain: Chain, time: int, after: np.ndarray, factor: np.ndarray, algebra: Algebra) -> np.ndarray:
    clique, unraised = chain.steps[time].clique, _unraised(chain, time, factor, algebra)
    before = _contract(clique, algebra, SOURCE, WINDOW, unraised, TARGET, after[: chain.rows[time]])
    if (route := chain.routes[time]) is not None:
        raised = chain.raised(time)
        sources, targets, windows = raised.ends
        nodes = np.arange(len(before))[:, None] * before.shape[1] + sources
        terms = algebra.times(after[route.take(raised.kinds, axis=1), targets], factor.take(windows))
        algebra.plus.at(before.reshape(-1), nodes.ravel(), terms.ravel())
    return before


def leave_one_out(chain: Chain, time: int, before: np.ndarray, after: np.ndarray, algebra: Algebra) -> np.ndarray:
    """For each window of a step, the weight of all the paths through it, without the step's own factor."""
    clique = chain.steps[time].clique
    total = _contract(clique, algebra, WINDOW, TARGET, after[0], SOURCE, before[:1])[0]
    for row in range(1, len(before)):
        algebra.plus(total, _contract(clique, algebra, WINDOW, TARGET, after[row], SOURCE, before[[row]])[0], out=total)
    if (route := chain.routes[time]) is not None:
        raised = chain.raised(time)
        sources, targets, windows = raised.ends
        terms = algebra.times(before.take(sources, axis=1), after[route.take(raised.kinds, axis=1), targets])
        total[raised.windows] = algebra.zero
        algebra.plus.at(total, np.tile(windows, len(before)), terms.ravel())
    return total
