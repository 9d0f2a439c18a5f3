"""Where the peaks of a marker come from, and which alleles are there without a peak."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...case.alleles import SILENT, allele_order
from ...engine.chain import Step
from ...engine.propagation import Keep, Propagation
from ...model.factors import Factors
from ...model.genetics.positions import Route
from ...model.heights.prediction import stray_chance
from ...model.network import Block, Cell


@dataclass(frozen=True)
class PeakOrigin:
    """The three probabilities sum to 1, except for an excluded peak, which needs no explanation."""

    trace: str
    replicate: str
    marker: str
    allele: str
    height: float
    allelic: float
    """Somebody with a share in the trace carries the allele."""
    only_stutter: float
    drop_in: float
    excluded: bool


@dataclass(frozen=True)
class Absence:
    trace: str
    replicate: str
    marker: str
    allele: str
    dropped_out: float
    """Somebody with a share in the trace carries the allele, or for D any unseen one."""


@dataclass(frozen=True)
class Carried:
    marker: str
    allele: str
    carried: float
    """At least one contributor has it."""


def _held(step: Step, people: Sequence[bool], slot: int) -> np.ndarray:
    """[window]: whether any of the block's `people` has the allele in a slot."""
    watched = np.zeros((len(people), len(step.alleles)))
    watched[:, slot] = people
    return step.windows.linear(watched) > 0


class Origins:
    """The posteriors of one block that concern alleles and peaks rather than people. `labels` names each allele."""

    def __init__(self, factors: Factors, block: Block, logs: Sequence[np.ndarray], labels: Sequence[str]) -> None:
        self._factors, self._block, self._logs, self._labels = factors, block, logs, labels
        network = factors.network
        self._typed = network.typed_counts(block.positions) > 0
        groups = {self._summed(present) for present in (np.ones(len(network.people), bool), *network.present)}
        self._chances: dict[tuple[tuple[bool, ...], str], float] = {}
        self.peaks: list[PeakOrigin] = []
        propagation = Propagation(block.chain, logs.__getitem__)
        self.log_likelihood = propagation.log_likelihood
        for time, posterior in propagation.posteriors():
            step = block.steps[time]
            if step.picks and labels.count(label := labels[step.alleles[-1]]) == 1:
                for group in groups:
                    self._chances[group, label] = min(float(posterior @ _held(step, group, -1)), 1.0)
            for cell in block.cells[time]:
                self.peaks += self._peaks(time, cell, posterior)

    def _summed(self, people: np.ndarray) -> tuple[bool, ...]:
        return tuple(bool(people[person]) for person in self._block.people)

    def _peaks(self, time: int, cell: Cell, posterior: np.ndarray) -> list[PeakOrigin]:
        block, network, allele = self._block, self._factors.network, cell.place.name
        trace, present, step = network.traces[cell.trace], network.present[cell.trace], block.steps[time]
        heights = {name: peaks[allele] for name, peaks in trace.observed(block.marker).items() if allele in peaks}
        if not heights:
            return []
        own = next(index for index, route in cell.place.sources.items() if route is Route.OWN)
        held = _held(step, self._summed(present), step.alleles.index(own)) | self._typed[present, own].any()
        readings, found = {reading.replicate: reading for reading in cell.readings}, []
        for name, height in heights.items():
            stray, excluded = stray_chance(self._factors, block, time, cell, readings.get(name)), name not in readings
            kinds = held, ~held * (1 - stray), ~held * stray * (not excluded)
            allelic, stutter, drop_in = (min(float(posterior @ kind), 1.0) for kind in kinds)
            found.append(
                PeakOrigin(trace.name, name, block.marker, allele, height, allelic, stutter, drop_in, excluded)
            )
        return found

    def carried(self, label: str, people: np.ndarray) -> float:
        """That one of `people`, [person], has an allele with the label: those who are typed, or in this block."""
        if self._typed[people][:, [name == label for name in self._labels]].any():
            return 1.0
        group = self._summed(people)
        if (group, label) not in self._chances:
            # No one window sees all the alleles of a label, so this takes a pass in which they are forbidden.
            def without(time: int) -> np.ndarray:
                step = self._block.steps[time]
                if step.picks and self._labels[step.alleles[-1]] == label:
                    return np.where(_held(step, group, -1), -np.inf, self._logs[time])
                return self._logs[time]

            rest = Propagation(self._block.chain, without, Keep.NOTHING).log_likelihood
            self._chances[group, label] = max(0.0, -math.expm1(rest - self.log_likelihood))
        return self._chances[group, label]

    def absences(self) -> list[Absence]:
        network, marker = self._factors.network, self._block.marker
        return [
            Absence(network.traces[trace].name, replicate, marker, label, self.carried(label, network.present[trace]))
            for trace in self._block.traces
            for replicate, peaks in network.traces[trace].observed(marker).items()
            for label in sorted(set(self._labels) - {SILENT, *peaks}, key=allele_order)
        ]


def carried_by_anyone(marker: str, labels: Sequence[str], blocks: Sequence[Origins], people: int) -> list[Carried]:
    found = []
    for label in sorted(set(labels), key=allele_order):
        chance = 0.0
        for block in blocks:
            chance += (1 - chance) * block.carried(label, np.ones(people, bool))
        found.append(Carried(marker, label, chance))
    return found
