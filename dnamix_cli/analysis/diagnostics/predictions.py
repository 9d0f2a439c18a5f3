"""What the model predicts at each place, given none, the earlier or all of the other observations.

These are the paper's auxiliary variables D and Q of section 4.1. Each is a mean over the windows of one step, weighted
by the messages that reach the step from both sides.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...case.alleles import allele_order, size_order
from ...engine.algebra import log_sum
from ...engine.leave_one_out import LeaveOneOut
from ...model.factors import Factors
from ...model.heights.adaptive import Adaptive
from ...model.heights.prediction import Heights
from ...model.heights.readings import Kind, Reading
from ...model.network import Block, Cell
from ...model.parameters import ETA
from .products import Products

BOX = (0.005, 0.25, 0.5, 0.75, 0.995)
"""The quantiles of a predictive box."""


class Split(NamedTuple):
    """The logs of a probability and of its complement. Each is accurate however small it is."""

    log_yes: float
    log_no: float

    @classmethod
    def of(cls, log_weights: np.ndarray, yes: np.ndarray, no: np.ndarray) -> "Split":
        return cls.between(log_sum(log_weights + yes), log_sum(log_weights + no))

    @classmethod
    def between(cls, first: float, second: float) -> "Split":
        total = float(np.logaddexp(first, second))
        return cls(first - total, second - total)

    @property
    def probability(self) -> float:
        return math.exp(self.log_yes)


class Transforms(NamedTuple):
    """P(Z <= z | Z >= C), given no other observation, all the others, and the earlier ones."""

    joint: Split
    conditional: Split
    prequential: Split


@dataclass(frozen=True)
class Prediction:
    """One allele in one replicate. For an excluded peak, nothing is compared with the height."""

    trace: str
    replicate: str
    marker: str
    allele: str
    threshold: float
    height: float | None
    """None where there is no peak."""
    saturated: bool
    excluded: bool
    prequential: Split
    """That there is a peak, given the earlier observations."""
    conditional: Split
    """That there is a peak, given all the others."""
    transforms: Transforms | None
    log_saturating: float | None
    """For a saturated peak: of a height at the level of saturation or more, given a peak and all the others."""
    box: tuple[float, ...] | None
    """The quantiles BOX of the height, given a peak and all the others. None where no peak is possible."""
    expected: dict[str, float]
    """Each contributor's mean part of the height, stutter included, with the genotypes given every observation."""

    @property
    def at_threshold(self) -> bool:
        """A height that was rounded to the threshold has the transform 0 whatever the model, which says nothing."""
        return self.height == self.threshold


class _Conditional(NamedTuple):
    """A place given all the others."""

    present: Split
    below: Split | None
    """That its peak, if it has one, is under some level."""
    box: tuple[float, ...] | None


def _in_order(factors: Factors, alleles: Iterable[str]) -> dict[str, int]:
    """The order of prediction. Where stutter is made from observed peaks, the parents come first."""
    adaptive = isinstance(factors.network.models[0], Adaptive)
    ordered = sorted(set(alleles), key=size_order if adaptive else allele_order, reverse=adaptive)
    return {allele: rank for rank, allele in enumerate(ordered)}


class _Predictor:
    def __init__(self, factors: Factors, block: Block, boxes: bool) -> None:
        self._factors, self._block, self._boxes = factors, block, boxes
        priors = [factors.log_prior(block, time) for time in range(len(block.steps))]
        self._priors, self._nothing, self._earlier = (
            priors,
            LeaveOneOut(block.chain, priors),
            LeaveOneOut(block.chain, priors),
        )
        self._everything = LeaveOneOut(block.chain, [factors.log_factor(block, time) for time in range(len(priors))])
        self._alone = {}
        for index, person in enumerate(factors.network.people if boxes else ()):
            values = factors.values.copy()
            values[:, factors.network.shares] *= np.arange(len(factors.network.people)) == index
            self._alone[person] = Factors(factors.network, values)

    def predict(self) -> list[Prediction]:
        """The steps are taken in the order of prediction, which is not the order of the chain."""
        names = {time: cells[0].place.name for time, cells in enumerate(self._block.cells) if cells}
        ranks = _in_order(self._factors, names.values())
        found = [prediction for time in sorted(names, key=lambda t: ranks[names[t]]) for prediction in self._step(time)]
        return self._with_observed_stutter(found) if self._alone else found

    def _with_observed_stutter(self, places: list[Prediction]) -> list[Prediction]:
        """Stutter that is made from an observed peak is its carriers', in the proportions of their expected heights."""
        network, where = self._factors.network, self._block.positions
        expected = {(place.trace, place.replicate, place.allele): dict(place.expected) for place in places}
        for model, row in zip(network.models, self._factors.values, strict=True):
            for replicate, heights in model.trace.observed(where.marker).items():
                if not isinstance(model, Adaptive) or not any(place.trace == model.trace.name for place in places):
                    continue
                parents, run = model.parents(where.marker, heights), (model.trace.name, replicate)
                for parent in _in_order(self._factors, parents):
                    parts = expected[*run, parent]
                    for name, stutter in model.stutters(where, {parent: parents[parent]}).items():
                        mean = model.stutter(model.reading(where.marker, replicate, None, stutter), row)
                        for person, part in parts.items():
                            expected[*run, name][person] += mean * part / (sum(parts.values()) or 1)
        return [replace(place, expected=expected[place.trace, place.replicate, place.allele]) for place in places]

    def _step(self, time: int) -> list[Prediction]:
        factors, block, prior = self._factors, self._block, self._priors[time]
        evidence = {
            (cell.trace, reading.replicate): factors.log_reading(cell, reading, factors.forms(block, time, cell))
            for cell in block.cells[time]
            for reading in cell.readings
        }
        outside, before = self._everything.log_weights(time), self._earlier.log_weights(time)
        everything = outside + prior + sum(evidence.values())
        posterior, so_far, found = np.exp(everything - log_sum(everything)), prior, []
        for cell in block.cells[time]:
            eta = float(factors.values[cell.trace, ETA])
            expected = {p: eta * float(posterior @ f.forms(block, time, cell)[0]) for p, f in self._alone.items()}
            for reading in cell.runs:
                run = cell.trace, reading.replicate
                here = prior + sum(other for key, other in evidence.items() if key != run)
                found.append(self._place(time, cell, reading, outside, here, before + so_far, expected))
                so_far = so_far + evidence.get(run, 0.0)
        self._earlier.set_factor(time, so_far)
        return found

    def _given_the_others(
        self, heights: Heights, products: Products, outside: np.ndarray, here: np.ndarray, level: float | None
    ) -> _Conditional:
        if not products:
            others = outside + here
            below = None if level is None else Split.of(others, *heights.log_split(level))
            box = heights.quantiles(others, BOX) if self._boxes else None
            return _Conditional(Split.of(others, heights.log_present, heights.log_absent), below, box)
        absent, grid, logs, under = products.distribution(self._everything, here, level or 2 * heights.threshold)
        chances = np.exp(logs - log_sum(logs))
        return _Conditional(
            Split.between(log_sum(logs), absent),
            Split.between(log_sum(logs[:under]), log_sum(logs[under:])),
            tuple(np.interp(BOX, chances.cumsum() - chances / 2, grid).tolist()) if self._boxes else None,
        )

    def _place(
        self,
        time: int,
        cell: Cell,
        reading: Reading,
        outside: np.ndarray,
        here: np.ndarray,
        earlier: np.ndarray,
        expected: dict[str, float],
    ) -> Prediction:
        """The log weights [window] are from the other steps; from this step's other readings; and from all before."""
        factors, block, replicate = self._factors, self._block, reading.replicate
        trace, marker, counts = factors.network.traces[cell.trace], block.marker, reading in cell.readings
        height, heights = (
            trace.observed(marker)[replicate].get(cell.place.name),
            Heights(factors, block, time, cell, reading),
        )
        given = partial(
            self._given_the_others, heights, Products(factors, block, time, cell, reading, heights), outside, here
        )
        conditional, transforms, saturating = given(height), None, None
        if counts and height is not None and conditional.below:
            split, nothing = heights.log_split(height), self._nothing.log_weights(time) + self._priors[time]
            transforms = Transforms(Split.of(nothing, *split), conditional.below, Split.of(earlier, *split))
            if reading.kind is Kind.ABOVE and (below := given(reading.level).below):
                saturating = below.log_no
        return Prediction(
            trace=trace.name,
            replicate=replicate,
            marker=marker,
            allele=cell.place.name,
            threshold=heights.threshold,
            height=height,
            saturated=saturating is not None,
            excluded=not counts,
            prequential=Split.of(earlier, heights.log_present, heights.log_absent),
            conditional=conditional.present,
            transforms=transforms,
            log_saturating=saturating,
            box=conditional.box,
            expected=expected,
        )


def predict_marker(boxes: bool, factors: Factors, blocks: list[Block]) -> list[Prediction]:
    """By allele, then by trace, then by the replicate's name. Without `boxes`, nor is there an expected height."""
    traces = list(factors.network.case.traces)
    found = [item for block in blocks for item in _Predictor(factors, block, boxes).predict()]
    ranks = _in_order(factors, (item.allele for item in found))
    return sorted(found, key=lambda item: (ranks[item.allele], traces.index(item.trace), item.replicate))
