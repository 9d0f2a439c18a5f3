"""The likelihood on a thinned tree, for all markers at once: quick to evaluate, and used only to steer a climb."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array

from ...model.heights.readings import Kind, Reading, gathered
from ...model.network import Network
from ...model.parameters import Values
from .thinning import Level
from .tree import ThinnedTree


@dataclass
class _Gathered:
    """The readings of one kind in one trace, each with its cell and the range of its step's windows."""

    readings: list[Reading] = field(default_factory=list)
    cells: list[int] = field(default_factory=list)
    ranges: list[tuple[int, int]] = field(default_factory=list)


class _Terms:
    """A row for each reading of one kind in each of its windows."""

    def __init__(
        self, network: Network, trace: int, found: _Gathered, counts: np.ndarray, values: Values, constant: np.ndarray
    ) -> None:
        starts, lengths = np.array(found.ranges).T
        reading = np.arange(len(starts)).repeat(lengths)
        windows = (starts - lengths.cumsum() + lengths)[reading] + np.arange(len(reading))
        cells = np.array(found.cells)[reading]
        per_cell, all_cells = counts.shape[1] - 1, len(network.shapes.traces)
        # The last column of `counts` is all ones. It picks up the cell's shape from the known people.
        compact = csr_array(counts.take(windows, axis=0))
        columns = compact.indices + (cells * (per_cell + 1)).repeat(np.diff(compact.indptr))
        matrix = csr_array(
            (compact.data.astype(float), columns, compact.indptr), (len(cells), all_cells * (per_cell + 1))
        )
        # Where the model vanishes, the factor is a constant, and needs no row.
        self.trace, self.model = trace, network.models[trace]
        live = (matrix @ _joined(*network.shapes.loads(values))[0] > 0) | (not self.model.vanishes)
        every = gathered(found.readings, reading)
        constant += np.bincount(windows, np.where(live, every.log_jacobian, every.log_at_zero), len(constant))
        rows = np.flatnonzero(live)
        self.matrix = matrix[rows]
        self.transpose = self.matrix.T
        self.windows, self.reading = windows[rows], gathered(found.readings, reading[rows])


def _joined(loads: np.ndarray, typed: np.ndarray) -> np.ndarray:
    """[form, cell and column of `counts`]"""
    return np.concatenate([loads.reshape(*typed.shape, -1), typed[:, :, None]], axis=2).reshape(len(typed), -1)


class ThinnedLikelihood:
    """`levels` has each block's thinned chain, and `values` is any parameter with the network's pattern of zeros."""

    def __init__(self, network: Network, levels: Sequence[Sequence[Level]], values: Values) -> None:
        self._network, self._shapes, self._tree = network, network.shapes, ThinnedTree(levels)
        slots = network.shapes.slots
        self._constant = np.zeros(self._tree.windows)
        counts = np.zeros((self._tree.windows, len(network.people) * slots + 1), np.int8)
        counts[:, -1] = 1
        groups: dict[tuple[int, Kind], _Gathered] = {}
        start = 0
        for block, chain in zip(network.blocks, levels, strict=True):
            columns = np.array(block.people, np.intp)[:, None] * slots + np.arange(slots)
            for step, cells, level in zip(block.steps, block.cells, chain, strict=True):
                kept, windows = level.kept_windows, step.windows
                part = slice(start, start + len(kept))
                counts[part, columns[:, : windows.slots]] = windows.counts(kept)
                self._constant[part] = block.urn.log_prior(step, kept)
                for cell in cells:
                    for reading in cell.readings:
                        kind = groups.setdefault((cell.trace, reading.kind), _Gathered())
                        kind.readings.append(reading)
                        kind.cells.append(cell.index)
                        kind.ranges.append((start, len(kept)))
                start = part.stop
        terms = (_Terms(network, trace, found, counts, values, self._constant) for (trace, _), found in groups.items())
        self._terms = [rows for rows in terms if len(rows.windows)]

    def __call__(self, values: Values) -> tuple[float, Values]:
        """The log-likelihood and its gradient."""
        loads, typed = self._shapes.loads(values)
        joined, log_factors, derivatives = _joined(loads, typed), self._constant.copy(), []
        for terms in self._terms:
            forms = [terms.matrix @ form for form in joined[: terms.model.forms]]
            derivatives.append(terms.model.derivatives(terms.reading, forms, values[terms.trace]))
            log_factors += np.bincount(terms.windows, derivatives[-1].value, len(log_factors))
        total, posterior = self._tree.evaluate(log_factors)
        by_joined, (penalty, direct) = np.zeros_like(joined), self._network.log_penalty(values)
        for terms, found in zip(self._terms, derivatives, strict=True):
            weights = posterior.take(terms.windows)
            for into, by_form in zip(by_joined, found.by_forms, strict=False):
                into += terms.transpose @ (weights * by_form)
            for column, by_column in found.by_columns.items():
                direct[terms.trace, column] += weights @ by_column
        by_cell = by_joined.reshape(*typed.shape, -1)
        through_shapes = self._shapes.gradient(values, by_cell[:, :, :-1].reshape(loads.shape), by_cell[:, :, -1])
        return total + penalty, direct + through_shapes
