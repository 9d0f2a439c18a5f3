"""The factors of many steps at once, as one array. Where steps are small, that saves most of numpy's calls."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from .heights.interface import Derivatives
from .heights.readings import Kind, Reading, gathered
from .heights.tabulated import CHUNK
from .network import Network
from .parameters import Values


@dataclass
class _Group:
    """Readings of one kind in one trace, each with its cell and the range of its step's windows."""

    trace: int
    readings: list[Reading] = field(default_factory=list)
    places: list[tuple[int, int, int]] = field(default_factory=list)
    """The cell, the first window, and how many."""
    rows: int = 0


class _Terms:
    """A row for each of a group's readings in each of its windows."""

    def __init__(self, network: Network, group: _Group, counts: np.ndarray, joined: np.ndarray) -> None:
        self.trace, self.model = group.trace, network.models[group.trace]
        cells, starts, lengths = np.array(group.places).T
        reading = np.arange(len(starts)).repeat(lengths)
        windows = (starts - lengths.cumsum() + lengths).take(reading) + np.arange(len(reading))
        width, table = counts.shape[1], counts.take(windows, axis=0).ravel()
        (filled,) = (table != 0).nonzero()
        rows = filled // width
        columns = filled + ((cells.take(reading) - np.arange(len(reading))) * width).take(rows)
        # The last column of `counts` is all ones, so it ends each row. It picks up the known people's part.
        ends = np.append(0, (filled - rows * width == width - 1).nonzero()[0] + 1)
        indices = columns.astype(np.int32), ends.astype(np.int32)
        self.matrix = csr_array((table.take(filled).astype(float), *indices), (len(reading), joined.shape[1]))
        every = gathered(group.readings, reading)
        live = self.matrix @ joined[0] > 0 if self.model.vanishes else np.ones(len(reading), bool)
        self.steady = windows, np.where(live, 0.0, every.log_at_zero)
        """Where the model vanishes, the factor is a constant, and needs no row."""
        self.windows, self.reading = windows, every
        if not live.all():
            (kept,) = live.nonzero()
            self.matrix, self.windows = self.matrix[kept], windows.take(kept)
            self.reading = gathered(group.readings, reading.take(kept))

    @cached_property
    def transpose(self) -> csr_array:
        return self.matrix.T

    def forms(self, joined: np.ndarray) -> list[np.ndarray]:
        return [self.matrix @ form for form in joined[: self.model.forms]]


def _joined(loads: np.ndarray, typed: np.ndarray) -> np.ndarray:
    """[form, cell and column of `counts`]"""
    return np.concatenate([loads.reshape(*typed.shape, -1), typed[:, :, None]], axis=2).reshape(len(typed), -1)


class GatheredFactors:
    """`Factors.log_factor` without the penalty, for the `chosen` windows of each step of each block, end to end.

    `values` is any parameter with the network's pattern of zeros.
    """

    def __init__(self, network: Network, chosen: Sequence[Sequence[np.ndarray]], values: Values) -> None:
        self._shapes, slots = network.shapes, network.shapes.slots
        self.size = sum(len(kept) for steps in chosen for kept in steps)
        self._steady = np.zeros(self.size)
        counts = np.zeros((self.size, len(network.people) * slots + 1), np.int8)
        counts[:, -1] = 1
        groups: dict[tuple[int, Kind], list[_Group]] = {}
        start = 0
        for block, steps in zip(network.blocks, chosen, strict=True):
            own = np.zeros((sum(map(len, steps)), len(block.people), slots), np.int8)
            first = start
            for step, cells, kept in zip(block.steps, block.cells, steps, strict=True):
                windows, stop = step.windows, start + len(kept)
                own[start - first : stop - first, :, : windows.slots] = windows.counts(kept)
                self._steady[start:stop] = block.urn.log_prior(step, kept)
                for cell in cells:
                    for reading in cell.readings:
                        alike = groups.setdefault((cell.trace, reading.kind), [])
                        if not alike or alike[-1].rows > 2 * CHUNK:
                            alike.append(_Group(cell.trace))
                        alike[-1].readings.append(reading)
                        alike[-1].places.append((cell.index, start, len(kept)))
                        alike[-1].rows += len(kept)
                start = stop
            columns = np.array(block.people, np.intp)[:, None] * slots + np.arange(slots)
            counts[first:start, columns.ravel()] = own.reshape(len(own), columns.size)
        joined = _joined(*self._shapes.loads(values))
        self._terms = [_Terms(network, group, counts, joined) for alike in groups.values() for group in alike]
        self._jacobians = np.zeros(self.size)
        for terms in self._terms:
            np.add.at(self._steady, *terms.steady)
            np.add.at(self._jacobians, terms.windows, terms.reading.log_jacobian)
        self._terms = [terms for terms in self._terms if len(terms.windows)]

    def log_factors(self, values: Values) -> np.ndarray:
        joined, logs = _joined(*self._shapes.loads(values)), self._steady.copy()
        for terms in self._terms:
            found = terms.model.log_factor(terms.reading, terms.forms(joined), values[terms.trace])
            np.add.at(logs, terms.windows, found)
        return logs

    def with_gradient(self, values: Values) -> tuple[np.ndarray, Callable[[np.ndarray], Values]]:
        """`log_factors`, and what gives the log-likelihood's gradient from the windows' posterior probabilities."""
        loads, typed = self._shapes.loads(values)
        joined, logs = _joined(loads, typed), self._steady + self._jacobians
        found = [t.model.derivatives(t.reading, t.forms(joined), values[t.trace]) for t in self._terms]

        def each() -> Iterator[tuple[_Terms, Derivatives]]:
            return zip(self._terms, found, strict=True)

        def gradient(posterior: np.ndarray) -> Values:
            by_joined, direct = np.zeros_like(joined), np.zeros_like(values)
            for terms, slopes in each():
                weights = posterior.take(terms.windows)
                for into, by_form in zip(by_joined, slopes.by_forms, strict=False):
                    into += terms.transpose @ (weights * by_form)
                for column, by_column in slopes.by_columns.items():
                    direct[terms.trace, column] += weights @ by_column
            by_cell = by_joined.reshape(*typed.shape, -1)
            return direct + self._shapes.gradient(values, by_cell[:, :, :-1].reshape(loads.shape), by_cell[:, :, -1])

        for terms, slopes in each():
            np.add.at(logs, terms.windows, slopes.value)
        return logs, gradient


class AllWindows:
    """`GatheredFactors` for every window of a network, handed out by block and step."""

    def __init__(self, network: Network, values: Values) -> None:
        self._network, self._zeros = network, values == 0
        sizes = [[step.windows.size for step in block.steps] for block in network.blocks]
        self.factors = GatheredFactors(network, [list(map(np.arange, steps)) for steps in sizes], values)
        ends = iter(np.cumsum([size for steps in sizes for size in steps]).tolist())
        self._parts = [[slice((end := next(ends)) - size, end) for size in steps] for steps in sizes]

    def suits(self, values: Values) -> bool:
        return np.array_equal(values == 0, self._zeros)

    def by_step(self, array: np.ndarray) -> list[list[np.ndarray]]:
        """[block][step]: views."""
        return [[array[part] for part in steps] for steps in self._parts]

    def penalised(self, logs: np.ndarray, values: Values) -> list[list[np.ndarray]]:
        """`by_step` of the log factors, with each block's penalty in its first step."""
        blocks = self.by_step(logs)
        for block, steps in zip(self._network.blocks, blocks, strict=True):
            steps[0] += self._network.log_penalty(values, block)[0]
        return blocks
