"""A height given everything else, where that includes its own stutter products, whose means are made from it.

Bayes' rule then has the products' factors beside the height's own density, so the distribution is no mixture of gammas.
It is integrated over a grid of heights, all of which go through the steps between the place and its products at once.
"""

import numpy as np
from scipy.special import logsumexp

from ...engine.leave_one_out import LeaveOneOut
from ...model.factors import Factors
from ...model.heights.adaptive import Adaptive, Rates, Stutter
from ...model.heights.prediction import Heights
from ...model.heights.readings import Kind, Reading
from ...model.network import Block, Cell

PANELS = 14
ROOT = 4
"""The panels are even in this root of the height, which gives them about one width in standard deviations."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
FAINT = 0.05
"""A product that could never get this part of the threshold says nothing of its parent."""


def _panels(low: float, high: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss and Legendre's heights, and the logs of their weights, up to a constant."""
    roots = (
        low ** (1 / ROOT)
        + (high ** (1 / ROOT) - low ** (1 / ROOT)) * (np.arange(count)[:, None] + (1 + _NODES) / 2) / count
    )
    return (roots**ROOT).ravel(), np.log(_WEIGHTS * roots ** (ROOT - 1)).ravel()


class Products:
    """The stutter products of one place in one replicate. It is false where they say nothing of the place's height."""

    def __init__(
        self, factors: Factors, block: Block, time: int, cell: Cell, reading: Reading, heights: Heights
    ) -> None:
        self._factors, self._block, self._time, self._cell = factors, block, time, cell
        self._reading, self._heights = reading, heights
        self._rates: dict[str, Rates] = {}
        model = factors.network.models[cell.trace]
        if isinstance(model, Adaptive) and reading in cell.readings:
            self._model, self._top = model, max(heights.top, 1.5 * reading.level)
            self._rates = {
                name: rates
                for name, rates in model.products(block.positions, cell.place.name).items()
                if sum(rates) * self._top > FAINT * reading.threshold
            }

    def __bool__(self) -> bool:
        return bool(self._rates)

    def _log_factor(self, time: int, cell: Cell, reading: Reading, count: int) -> np.ndarray:
        """[window, height], of a reading whose numbers are [height]."""
        forms = self._factors.forms(self._block, time, cell)
        tiled = (np.tile(number, len(forms[0])) if np.ndim(number) else number for number in reading[2:])
        spread = Reading(reading.replicate, reading.kind, *tiled)
        return self._factors.log_reading(cell, spread, [form.repeat(count) for form in forms]).reshape(-1, count)

    def _changes(self, grid: np.ndarray) -> dict[int, np.ndarray]:
        """By step, [window, height]: what each height in the place of the observed one adds to the log factor."""
        model, block, replicate = self._model, self._block, self._reading.replicate
        observed, limit = model.trace.observed(block.marker)[replicate], model.trace.saturation or np.inf
        parents = {a: given for a, given in model.parents(block.marker, observed).items() if a != self._cell.place.name}
        rest, changes = model.stutters(block.positions, parents), {self._time: np.zeros((1, len(grid)))}
        for time, cell in ((time, cell) for time, cells in enumerate(block.cells) for cell in cells):
            if cell.trace == self._cell.trace and (rates := self._rates.get(name := cell.place.name)):
                stutter = rest.get(name, Stutter()).plus(rates, np.minimum(grid, limit), grid >= limit)
                changed = model.reading(block.marker, replicate, observed.get(name), stutter)
                for reading in (reading for reading in cell.readings if reading.replicate == replicate):
                    before = self._log_factor(time, cell, reading, 1)
                    changes[time] = self._log_factor(time, cell, changed, len(grid)) - before
        return changes

    def distribution(
        self, messages: LeaveOneOut, here: np.ndarray, level: float
    ) -> tuple[float, np.ndarray, np.ndarray, int]:
        """The log weight of no peak; a grid of heights with their log weights; and how many of them are under `level`.

        `here` is [window]: the step's log factor without this reading.
        """
        edges = np.array([self._reading.threshold, level, max(self._top, 1.5 * level)])
        lengths = np.diff(edges ** (1 / ROOT))
        under = int(np.clip(round(PANELS * lengths[0] / lengths.sum()), 2, PANELS - 3))
        (low, low_weights), (high, high_weights) = (
            _panels(edges[0], level, under),
            _panels(level, edges[2], PANELS - under),
        )
        grid = np.concatenate([low, high])
        own = self._log_factor(self._time, self._cell, self._reading._replace(kind=Kind.HEIGHT, level=grid), len(grid))
        own += np.concatenate([low_weights, high_weights])
        # Each window's probability on either side of the level is known exactly, however far out the level is.
        for side, exact in zip(np.split(own, [len(low)], axis=1), self._heights.log_split(level), strict=True):
            side += (exact - logsumexp(side, axis=1))[:, None]
        outside = messages.log_weights_under(self._time, self._changes(np.concatenate([[0.0], grid])))
        logs = logsumexp(outside + here[:, None] + np.column_stack([self._heights.log_absent, own]), axis=0)
        return float(logs[0]), grid, logs[1:], len(low)
