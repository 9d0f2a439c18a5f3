"""What the model predicts at each place, given none, the earlier or all of the other observations.

These are the paper's auxiliary variables D and Q of section 4.1. Each is a mean over the windows of one step, weighted
by the messages that reach the step from both sides.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...case.alleles import allele_order
from ...engine.algebra import log_sum
from ...engine.leave_one_out import LeaveOneOut
from ...model.factors import Factors
from ...model.heights.prediction import Heights, log_reading
from ...model.heights.readings import Kind, Reading
from ...model.network import Block, Cell
from ...model.parameters import PHI

BOX = (0.005, 0.25, 0.5, 0.75, 0.995)
"""The quantiles of a predictive box."""


class Split(NamedTuple):
    """The logs of a probability and of its complement. Each is accurate however small it is."""

    log_yes: float
    log_no: float

    @classmethod
    def of(cls, log_weights: np.ndarray, yes: np.ndarray, no: np.ndarray) -> "Split":
        first, second = log_sum(log_weights + yes), log_sum(log_weights + no)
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
            values[:, PHI] *= np.arange(len(factors.network.people)) == index
            self._alone[person] = Factors(factors.network, values)

    def predict(self) -> list[Prediction]:
        """The steps are taken in the alleles' numeric order, which is not the order of the chain."""
        cells = self._block.cells
        times = sorted((t for t in range(len(cells)) if cells[t]), key=lambda t: allele_order(cells[t][0].place.name))
        return [prediction for time in times for prediction in self._step(time)]

    def _step(self, time: int) -> list[Prediction]:
        factors, block, prior = self._factors, self._block, self._priors[time]
        evidence = {
            (cell.trace, reading.replicate): (reading, log_reading(factors, block, time, cell, reading))
            for cell in block.cells[time]
            for reading in cell.readings
        }
        outside, before = self._everything.log_weights(time) + prior, self._earlier.log_weights(time)
        everything = outside + sum(factor for _, factor in evidence.values())
        posterior, so_far, found = np.exp(everything - log_sum(everything)), prior, []
        for cell in block.cells[time]:
            heights = Heights(factors, block, time, cell)
            expected = {p: float(posterior @ Heights(f, block, time, cell).mean) for p, f in self._alone.items()}
            for replicate in factors.network.traces[cell.trace].observed(block.marker):
                reading, factor = evidence.get(run := (cell.trace, replicate), (None, 0.0))
                others = outside + sum(other for key, (_, other) in evidence.items() if key != run)
                found.append(self._place(time, cell, replicate, reading, heights, others, before + so_far, expected))
                so_far = so_far + factor
        self._earlier.set_factor(time, so_far)
        return found

    def _place(
        self,
        time: int,
        cell: Cell,
        replicate: str,
        reading: Reading | None,
        heights: Heights,
        others: np.ndarray,
        earlier: np.ndarray,
        expected: dict[str, float],
    ) -> Prediction:
        trace, marker = self._factors.network.traces[cell.trace], self._block.marker
        height = trace.observed(marker)[replicate].get(cell.place.name)
        transforms = saturating = None
        if reading and height is not None:
            split, nothing = heights.log_split(height), self._nothing.log_weights(time) + self._priors[time]
            transforms = Transforms(*(Split.of(weights, *split) for weights in (nothing, others, earlier)))
            if reading.kind is Kind.ABOVE:
                saturating = Split.of(others, *heights.log_split(reading.level)).log_no
        return Prediction(
            trace=trace.name,
            replicate=replicate,
            marker=marker,
            allele=cell.place.name,
            threshold=heights.threshold,
            height=height,
            saturated=saturating is not None,
            excluded=reading is None,
            prequential=Split.of(earlier, heights.log_present, heights.log_absent),
            conditional=Split.of(others, heights.log_present, heights.log_absent),
            transforms=transforms,
            log_saturating=saturating,
            box=heights.quantiles(others, BOX) if self._boxes else None,
            expected=expected,
        )


def predict_marker(boxes: bool, factors: Factors, blocks: list[Block]) -> list[Prediction]:
    """By allele, then by trace, then by the replicate's name. Without `boxes`, nor is there an expected height."""
    traces = list(factors.network.case.traces)
    found = [item for block in blocks for item in _Predictor(factors, block, boxes).predict()]
    return sorted(found, key=lambda item: (allele_order(item.allele), traces.index(item.trace), item.replicate))
