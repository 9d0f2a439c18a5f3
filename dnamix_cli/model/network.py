"""A hypothesis as chains for the engine: one for each marker and each group of traces that is independent there."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..case import Case, Hypothesis, InputError, Trace
from ..engine.chain import Chain, Step, Trigger, schedule
from ..engine.cost import Cost, cost
from .genetics.inheritance import kindred
from .genetics.positions import Place, Positions, Route, positions
from .genetics.urn import Urn
from .heights import peak_model
from .heights.paper import log_drop_in
from .heights.readings import Kind, Reading
from .heights.shapes import Feed, Shapes
from .parameters import Values, fixed_values, share_columns


@dataclass(frozen=True)
class Cell:
    """One place in one trace."""

    index: int
    """In `Network.shapes`."""
    trace: int
    place: Place
    readings: tuple[Reading, ...]
    """One for each replicate, but none for an excluded peak."""
    runs: tuple[Reading, ...]
    """One for each replicate."""


@dataclass(frozen=True)
class Block:
    positions: Positions
    traces: tuple[int, ...]
    people: tuple[int, ...]
    """Those whose genotypes are summed over, as indices into `Hypothesis.people`, in the order of the chain."""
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
    """Merges the sets that overlap. scipy's DisjointSet would do, but its package takes over 0.1 s to import."""
    merged: list[set] = []
    for group in groups:
        touching = [other for other in merged if other & group]
        merged = [other for other in merged if not other & group] + [group.union(*touching)]
    return merged


class Network:
    """The structure depends on the parameters only through which of them are fixed at 0.

    `traces` restricts it to some traces, though every trace decides which alleles are seen. `separate` overrides
    `unseen_alleles: pooled`. `predictive` is the model of prediction: separate, and with a drop-in at each empty place
    on its own. `everyone` keeps the unknowns who have no share, although they change no likelihood. `markers` restricts
    it to some markers, with the parameters of all.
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
        markers: Sequence[str] | None = None,
    ) -> None:
        self.case, self.hypothesis, self.people = case, hypothesis, hypothesis.people
        self.traces: tuple[Trace, ...] = tuple(case.traces[name] for name in traces or case.traces)
        self._predictive, self._presence_only, self._everyone = predictive, presence_only, everyone
        self._fixed = [fixed_values(case, hypothesis, trace.name) for trace in self.traces]
        self.markers, self.shares = tuple(markers or case.markers), share_columns(hypothesis)
        self.models = tuple(peak_model(case, trace) for trace in self.traces)
        adaptive = case.settings.peak_model == "adaptive"
        if adaptive and presence_only:
            raise InputError(
                f"{case.label}: --presence-only cannot be used with the adaptive model, which takes stutter from the "
                "peaks' heights. Leave it out, or choose `preset: casework`."
            )
        for trace, fixed in zip(self.traces, self._fixed, strict=True):
            lab = None if adaptive else case.calibration_of(trace)
            if lab and lab.most_stutter(fixed.xi or 0, fixed.xi_forward or 0) >= 1:
                raise InputError(
                    f"{case.label}: hypotheses.{hypothesis.name}.fixed: under the calibration, stutter this high would "
                    f"leave nothing of some alleles. Lower xi or xi_forward: the calibrated xi is {lab.xi:.3g}."
                )
        self.present = np.array([[fixed.phi.get(name) != 0 for name in self.people] for fixed in self._fixed])
        """[trace, person]: who may have a share."""
        self.forms = max(model.forms for model in self.models)
        self._feeds: list[Feed] = []
        pooled = case.settings.unseen_alleles == "pooled" and not (separate or predictive)
        self.blocks = [
            block for marker in self.markers for block in self._marker_blocks(positions(case, marker, pooled=pooled))
        ]
        self.shapes = Shapes(self._feeds, len(self.people), self.forms)

    def log_penalty(self, values: Values, block: Block | None = None) -> tuple[float, Values]:
        """What the peak models' priors add to the log-likelihood of a block, or of all, and its gradient."""
        total, gradient = 0.0, np.zeros_like(values)
        for trace in block.traces if block else range(len(self.traces)):
            value, gradient[trace] = self.models[trace].log_penalty(
                values[trace], [block.marker] if block else self.markers
            )
            total += value
        return total, gradient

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
        summed = {node for link in links for node in link if node[0] == "person"}
        links += [summed & {("person", p) for p in kin} for kin in kindred(self.case, self.hypothesis, where.marker)]
        if self.case.settings.theta_at(where.marker) > 0:
            # With theta, each unknown's genes change the urn for the others.
            links.append(summed)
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
        shareless = [not any(self.present[t, p] for t in observed) for p in people]
        urn = Urn(self.case, self.hypothesis, where, [self.people[p] for p in people], shareless)
        people = tuple(map(self.people.index, urn.members))
        steps = schedule(urn.families, len(where.alleles), [tuple(place.sources) for place in where.places])
        runs = {
            trace: [self._readings(where, trace, *run) for run in peaks.items()] for trace, peaks in observed.items()
        }
        replicates = [(trace, name) for trace, peaks in observed.items() for name in peaks]
        chance = {trace: self.models[trace].drop_in(where.marker)[0] * (not self._predictive) for trace in observed}
        cells: list[list[Cell]] = []
        triggers = []
        for step in steps:
            cells.append([])
            flags: dict[tuple[tuple[int, ...], tuple[int, ...]], int] = {}
            for trace in observed if step.site is not None else ():
                cell = self._cell(where, where.places[step.site or 0], step.alleles, trace, runs[trace], counts)
                cells[-1].append(cell)
                stray = [r for r in cell.readings if r.kind is not Kind.BELOW]
                if chance[trace] and stray and (empty := self._emptied_by(cell, step, people)):
                    flags[empty] = flags.get(empty, 0) | sum(1 << replicates.index((trace, r.replicate)) for r in stray)
            triggers.append(tuple(Trigger(bits, *empty) for empty, bits in flags.items()))
        unraised = [] if self._predictive else [math.log1p(-chance[trace]) for trace, _ in replicates]
        return Block(where, tuple(observed), people, urn, steps, cells, triggers, unraised)

    def _emptied_by(
        self, cell: Cell, step: Step, people: tuple[int, ...]
    ) -> tuple[tuple[int, ...], tuple[int, ...]] | None:
        """The people and slots whose counts must all be 0 for lambda to be 0, or None if a known person prevents it."""
        fixed, present = self._fixed[cell.trace], self.present[cell.trace]
        rates = {Route.OWN: 1.0, Route.BACK: fixed.xi, Route.FORWARD: fixed.xi_forward}
        slots = tuple(slot for slot, allele in enumerate(step.alleles) if rates[cell.place.sources[allele]] != 0)
        if (present @ self._feeds[cell.index].typed).take(slots).any():
            return None
        return tuple(index for index, person in enumerate(people) if present[person]), slots

    def _cell(
        self,
        where: Positions,
        place: Place,
        alleles: tuple[int, ...],
        trace: int,
        runs: Sequence[dict[str, Reading]],
        counts: np.ndarray,
    ) -> Cell:
        model, found = self.models[trace], tuple(run[place.name] for run in runs)
        sources = [model.source(where, allele, place.sources[allele]) for allele in alleles]
        self._feeds.append(Feed(trace, sources, counts.take(alleles, axis=1), model.effect_column(where.marker)))
        excluded = self.traces[trace].excludes(where.marker, place.name)
        counted = tuple(reading for reading in found if reading.kind is Kind.BELOW) if excluded else found
        return Cell(len(self._feeds) - 1, trace, place, counted, found)

    def _readings(self, where: Positions, trace: int, replicate: str, heights: dict[str, float]) -> dict[str, Reading]:
        model = self.models[trace]
        readings, (probability, rate) = model.readings(where, replicate, heights), model.drop_in(where.marker)
        for allele, frequency in zip(where.alleles, where.frequencies, strict=True):
            if allele in heights and self._presence_only:
                level, log = readings[allele].threshold, log_drop_in(Kind.ABOVE, 0.0, probability * frequency, rate)
                readings[allele] = readings[allele]._replace(kind=Kind.ABOVE, level=level, log_at_zero=log)
            elif self._predictive and probability and allele in readings and allele not in heights:
                readings[allele] = readings[allele]._replace(log_at_zero=math.log1p(-probability * frequency))
        return readings
