"""A hypothesis as chains for the engine: one for each marker and each group of traces that is independent there."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..case import Case, Hypothesis, InputError, Trace
from ..engine.chain import Chain, Step, Trigger, schedule
from ..engine.cost import Cost, cost
from .genetics.positions import Place, Positions, Route, positions
from .genetics.urn import Urn
from .heights.emission import emission
from .heights.readings import Kind, Reading, log_drop_in
from .heights.shapes import SLOTS, Shapes, Source, source
from .parameters import fixed_values


@dataclass(frozen=True)
class Cell:
    """One place in one trace."""

    index: int
    """In `Network.shapes`."""
    trace: int
    place: Place
    readings: tuple[Reading, ...]
    """One for each replicate, but none for an excluded peak."""


@dataclass(frozen=True)
class Block:
    positions: Positions
    traces: tuple[int, ...]
    people: tuple[int, ...]
    """Those whose genotypes are summed over, as indices into `Hypothesis.people`."""
    urn: Urn
    steps: Sequence[Step]
    cells: Sequence[Sequence[Cell]]
    """By step."""
    triggers: Sequence[tuple[Trigger, ...]]
    unraised: Sequence[float]

    @property
    def marker(self) -> str:
        return self.positions.marker

    @cached_property
    def chain(self) -> Chain:
        return Chain(self.steps, self.urn.log_start(), self.triggers, self.unraised)

    @cached_property
    def cost(self) -> Cost:
        flags, triggers, rows = 0, 0, [1]
        for step_triggers in self.triggers:
            for trigger in step_triggers:
                flags, triggers = flags | trigger.flags, triggers + 1
            rows.append(2 ** min(flags.bit_count(), triggers))
        return cost(self.steps, rows)


def connected(groups: Iterable[set]) -> list[set]:
    """Merges the sets that overlap."""
    merged: list[set] = []
    for group in groups:
        touching = [other for other in merged if other & group]
        merged = [other for other in merged if not other & group] + [group.union(*touching)]
    return merged


class Network:
    """The structure depends on the parameters only through which of them are fixed at 0.

    `traces` restricts it to some traces, though every trace decides which alleles are seen. `separate` overrides
    `unseen_alleles: pooled`. `predictive` is the model of prediction: separate, and with a drop-in at each empty place
    on its own. `everyone` keeps the unknowns who have no share, although they change no likelihood.
    """

    def __init__(
        self,
        case: Case,
        hypothesis: Hypothesis,
        *,
        traces: Sequence[str] | None = None,
        separate: bool = False,
        predictive: bool = False,
        presence_only: bool = False,
        everyone: bool = False,
    ) -> None:
        self.case, self.hypothesis, self.people = case, hypothesis, hypothesis.people
        self.traces: tuple[Trace, ...] = tuple(case.traces[name] for name in traces or case.traces)
        self._predictive, self._presence_only, self._everyone = predictive, presence_only, everyone
        self._fixed = [fixed_values(case, hypothesis, trace.name) for trace in self.traces]
        lab = case.settings.calibration
        if lab and any(lab.most_stutter(fixed.xi or 0, fixed.xi_forward or 0) >= 1 for fixed in self._fixed):
            raise InputError(
                f"{case.label}: hypotheses.{hypothesis.name}.fixed: under the calibration, stutter this high would "
                f"leave nothing of some alleles. Lower xi or xi_forward: the calibrated xi is {lab.xi:.3g}."
            )
        self.present = np.array([[fixed.phi.get(name) != 0 for name in self.people] for fixed in self._fixed])
        """[trace, person]: who may have a share."""
        self.emission = emission(case.settings.calibration)
        self._cell_traces: list[int] = []
        self._sources: list[list[Source]] = []
        self._typed: list[np.ndarray] = []
        pooled = case.settings.unseen_alleles == "pooled" and not (separate or predictive)
        self.blocks = [
            block for marker in case.markers for block in self._marker_blocks(positions(case, marker, pooled=pooled))
        ]
        typed = np.array(self._typed).reshape(-1, len(self.people), SLOTS)
        self.shapes = Shapes(self._cell_traces, self._sources, typed, self.emission.forms)

    @cached_property
    def peaks(self) -> np.ndarray:
        """[trace]: how many peaks count."""
        cells = (cell for block in self.blocks for cells in block.cells for cell in cells)
        found = [cell.trace for cell in cells for reading in cell.readings if reading.kind is not Kind.BELOW]
        return np.bincount(np.array(found, np.intp), minlength=len(self.traces))

    def typed_counts(self, where: Positions) -> np.ndarray:
        """[person, allele]: the known people's copies, and 0 for those whose genotypes are summed over."""
        counts = np.zeros((len(self.people), len(where.alleles)))
        for person, name in enumerate(self.people[: len(self.hypothesis.known)]):
            for allele in self.case.profiles[name].get(where.marker, ()):
                counts[person, where.index(allele)] += 1
        return counts

    def _marker_blocks(self, where: Positions) -> list[Block]:
        counts = self.typed_counts(where)
        untyped = np.flatnonzero(~counts.any(axis=1)).tolist()
        observed = {index: peaks for index, trace in enumerate(self.traces) if (peaks := trace.observed(where.marker))}
        links = [{("trace", t), *(("person", p) for p in untyped if self.present[t, p])} for t in observed]
        if self._everyone:
            links += [{("person", person)} for person in untyped]
        if self.case.settings.theta_at(where.marker) > 0:
            # With theta, each unknown's genes change the urn for the others.
            links.append({node for link in links for node in link if node[0] == "person"})
        blocks = []
        for group in sorted(sorted(group) for group in connected(links) if group):
            people = tuple(index for kind, index in group if kind == "person")
            blocks.append(self._block(where, {i: observed[i] for kind, i in group if kind == "trace"}, people, counts))
        return blocks

    def _block(
        self,
        where: Positions,
        observed: dict[int, dict[str, dict[str, float]]],
        people: tuple[int, ...],
        counts: np.ndarray,
    ) -> Block:
        relations = [self.hypothesis.related.get(self.people[person]) for person in people]
        urn = Urn(self.case, where, relations, [not any(self.present[t, p] for t in observed) for p in people])
        steps = schedule(urn.people, len(where.alleles), [tuple(place.sources) for place in where.places])
        probability, _ = self.case.settings.drop_in_at(where.marker)
        replicates = [(trace, name) for trace, peaks in observed.items() for name in peaks]
        cells: list[list[Cell]] = []
        triggers = []
        for step in steps:
            cells.append([])
            flags: dict[tuple[tuple[int, ...], tuple[int, ...]], int] = {}
            for trace, peaks in observed.items() if step.site is not None else ():
                cell = self._cell(where, where.places[step.site or 0], step.alleles, trace, peaks, counts)
                cells[-1].append(cell)
                stray = [r for r in cell.readings if r.kind is not Kind.BELOW]
                if probability and stray and not self._predictive and (empty := self._emptied_by(cell, step, people)):
                    flags[empty] = flags.get(empty, 0) | sum(1 << replicates.index((trace, r.replicate)) for r in stray)
            triggers.append(tuple(Trigger(bits, *empty) for empty, bits in flags.items()))
        unraised = [] if self._predictive else [math.log1p(-probability)] * len(replicates)
        return Block(where, tuple(observed), people, urn, steps, cells, triggers, unraised)

    def _emptied_by(
        self, cell: Cell, step: Step, people: tuple[int, ...]
    ) -> tuple[tuple[int, ...], tuple[int, ...]] | None:
        """The people and slots whose counts must all be 0 for lambda to be 0, or None if a known person prevents it."""
        fixed, present = self._fixed[cell.trace], self.present[cell.trace]
        rates = {Route.OWN: 1.0, Route.BACK: fixed.xi, Route.FORWARD: fixed.xi_forward}
        slots = tuple(slot for slot, allele in enumerate(step.alleles) if rates[cell.place.sources[allele]] != 0)
        if (present @ self._typed[cell.index]).take(slots).any():
            return None
        return tuple(index for index, person in enumerate(people) if present[person]), slots

    def _cell(
        self,
        where: Positions,
        place: Place,
        alleles: tuple[int, ...],
        trace: int,
        peaks: dict[str, dict[str, float]],
        counts: np.ndarray,
    ) -> Cell:
        typed = np.zeros((len(self.people), SLOTS))
        typed[:, : len(alleles)] = counts.take(alleles, axis=1)
        self._typed.append(typed)
        self._sources.append([source(self.case, where, allele, place.sources[allele]) for allele in alleles])
        self._cell_traces.append(trace)
        readings = (self._reading(where, place, self.traces[trace], name, heights) for name, heights in peaks.items())
        return Cell(len(self._typed) - 1, trace, place, tuple(reading for reading in readings if reading))

    def _reading(
        self, where: Positions, place: Place, trace: Trace, replicate: str, heights: dict[str, float]
    ) -> Reading | None:
        threshold = float(trace.threshold[where.marker])
        probability, rate = self.case.settings.drop_in_at(where.marker)
        chance = probability * sum(where.frequencies[a] for a, route in place.sources.items() if route is Route.OWN)
        stray = lab.markers[where.marker].drop_in if (lab := self.case.settings.calibration) else 0.0
        if place.name not in heights:
            return Reading(replicate, Kind.BELOW, threshold, math.log1p(-chance) if self._predictive else 0.0, stray)
        if trace.excludes(where.marker, place.name):
            return None
        kind, level = Kind.HEIGHT, float(heights[place.name])
        if self._presence_only:
            kind, level = Kind.ABOVE, threshold
        elif trace.saturation is not None and level >= trace.saturation:
            kind, level = Kind.ABOVE, float(trace.saturation)
        return Reading(replicate, kind, level, log_drop_in(kind, level - threshold, chance, rate), stray)
