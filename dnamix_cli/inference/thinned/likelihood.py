"""The likelihood on a thinned tree, for all markers at once: quick to evaluate, and used only to steer a climb."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array

from ...model.heights.readings import Kind, Reading
from ...model.heights.shapes import SLOTS
from ...model.network import Network
from ...model.parameters import ETA, RHO, Values
from .thinning import Level
from .tree import ThinnedTree


@dataclass
class _Gathered:
    """The readings of one kind, each with its cell and the range of its step's windows."""

    readings: list[Reading] = field(default_factory=list)
    cells: list[int] = field(default_factory=list)
    ranges: list[tuple[int, int]] = field(default_factory=list)


class _Terms:
    """A row for each reading of one kind in each of its windows."""

    def __init__(
        self, network: Network, gathered: _Gathered, counts: np.ndarray, values: Values, constant: np.ndarray
    ) -> None:
        starts, lengths = np.array(gathered.ranges).T
        reading = np.arange(len(starts)).repeat(lengths)
        windows = (starts - lengths.cumsum() + lengths)[reading] + np.arange(len(reading))
        cells = np.array(gathered.cells)[reading]
        per_cell, all_cells = counts.shape[1] - 1, len(network.shapes.traces)
        # The last column of `counts` is all ones. It picks up the cell's shape from the known people.
        compact = csr_array(counts.take(windows, axis=0))
        columns = compact.indices + (cells * (per_cell + 1)).repeat(np.diff(compact.indptr))
        matrix = csr_array(
            (compact.data.astype(float), columns, compact.indptr), (len(cells), all_cells * (per_cell + 1))
        )
        # Where the emission model vanishes, the factor is a constant, and needs no row.
        live = (matrix @ _joined(*network.shapes.loads(values))[0] > 0) | (not network.emission.vanishes)
        facts = np.array([(r.log_jacobian, r.log_at_zero, r.level, r.stray) for r in gathered.readings])
        if_live, if_empty, levels, strays = facts.T
        constant += np.bincount(windows, np.where(live, if_live[reading], if_empty[reading]), len(constant))
        rows = np.flatnonzero(live)
        self.matrix = matrix[rows]
        self.transpose = self.matrix.T
        self.windows, self.levels, self.strays = windows[rows], levels[reading[rows]], strays[reading[rows]]
        self.traces = network.shapes.traces[cells[rows]]


def _joined(loads: np.ndarray, typed: np.ndarray) -> np.ndarray:
    """[form, cell and column of `counts`]"""
    return np.concatenate([loads.reshape(*typed.shape, -1), typed[:, :, None]], axis=2).reshape(len(typed), -1)


class ThinnedLikelihood:
    """`levels` has each block's thinned chain, and `values` is any parameter with the network's pattern of zeros."""

    def __init__(self, network: Network, levels: Sequence[Sequence[Level]], values: Values) -> None:
        self._shapes, self._emission, self._tree = network.shapes, network.emission, ThinnedTree(levels)
        self._constant = np.zeros(self._tree.windows)
        counts = np.zeros((self._tree.windows, len(network.people) * SLOTS + 1), np.int8)
        counts[:, -1] = 1
        gathered: dict[Kind, _Gathered] = {}
        start = 0
        for block, chain in zip(network.blocks, levels, strict=True):
            columns = np.array(block.people, np.intp)[:, None] * SLOTS + np.arange(SLOTS)
            for step, cells, level in zip(block.steps, block.cells, chain, strict=True):
                kept, windows = level.kept_windows, step.windows
                part = slice(start, start + len(kept))
                counts[part, columns[:, : windows.slots]] = windows.counts(kept)
                self._constant[part] = block.urn.log_prior(step, kept)
                for cell in cells:
                    for reading in cell.readings:
                        kind = gathered.setdefault(reading.kind, _Gathered())
                        kind.readings.append(reading)
                        kind.cells.append(cell.index)
                        kind.ranges.append((start, len(kept)))
                start = part.stop
        terms = {kind: _Terms(network, found, counts, values, self._constant) for kind, found in gathered.items()}
        self._terms = {kind: rows for kind, rows in terms.items() if len(rows.windows)}

    def __call__(self, values: Values) -> tuple[float, Values]:
        """The log-likelihood and its gradient."""
        loads, typed = self._shapes.loads(values)
        joined, log_factors, derivatives = _joined(loads, typed), self._constant.copy(), []
        for kind, terms in self._terms.items():
            scales = (values[:, c].take(terms.traces) if len(values) > 1 else values[0, c] for c in (RHO, ETA))
            forms = [terms.matrix @ form for form in joined]
            derivatives.append(self._emission.derivatives(kind, terms.levels, terms.strays, forms, *scales))
            log_factors += np.bincount(terms.windows, derivatives[-1].value, len(log_factors))
        total, posterior = self._tree.evaluate(log_factors)
        by_joined, by_logs = np.zeros_like(joined), np.zeros((len(values), 2))
        for terms, found in zip(self._terms.values(), derivatives, strict=True):
            weights = posterior.take(terms.windows)
            by_joined += [terms.transpose @ (weights * by_form) for by_form in found.by_forms]
            for into, by_log in zip(by_logs.T, (found.by_log_rho, found.by_log_eta), strict=True):
                into += (
                    np.bincount(terms.traces, weights * by_log, len(into))
                    if len(into) > 1
                    else (weights * by_log).sum()
                )
        by_cell = by_joined.reshape(*typed.shape, -1)
        gradient = self._shapes.gradient(values, by_cell[:, :, :-1].reshape(loads.shape), by_cell[:, :, -1])
        gradient[:, [RHO, ETA]] += by_logs / values[:, [RHO, ETA]]
        return total, gradient
