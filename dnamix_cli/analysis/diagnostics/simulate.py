"""Genotypes and peak heights drawn from the fitted model: the paper's section 4.2."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...case import Case, Genotype, Hypothesis, InputError, Replicate
from ...case.alleles import SILENT, allele_order
from ...engine.chain import schedule
from ...engine.propagation import Keep
from ...engine.sampling import sample_counts
from ...execution.runner import Runner
from ...inference.fit import Fit
from ...inference.markerwise import Fitted, by_marker, case_of, usable_fit
from ...model.factors import Factors
from ...model.genetics.positions import rare_frequency
from ...model.heights.drawing import draw_heights
from ...model.network import Block
from ..cautions import Caution
from .selection import Selection

DRAWN_BYTES = 6_000
"""What one marker of one simulated replicate takes, with its true genotypes, until it has been written."""


@dataclass(frozen=True)
class SimulatedCase:
    case: Case
    """The original with other peaks."""
    genotypes: dict[str, dict[str, Genotype]]
    """The truth, by contributor and marker."""


@dataclass(frozen=True)
class Simulation:
    fit: Fit
    """Its parameters are those that were simulated from."""
    seed: int
    cases: list[SimulatedCase]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.fit.warnings

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return self.fit.cautions


class _Marker(NamedTuple):
    genotypes: dict[str, list[Genotype]]
    """By person and sample."""
    peaks: dict[tuple[str, str], list[dict[str, float]]]
    """By trace and replicate, and by sample."""


def _given(factors: Factors, block: Block, given: Selection) -> Block:
    """The block with the selected evidence only. With none, its chain need not hold any allele's neighbours."""
    traces = factors.network.traces
    cells = [
        [
            replace(
                cell,
                readings=tuple(
                    reading
                    for reading in cell.readings
                    if given.has(traces[cell.trace].name, reading.replicate, block.marker, cell.place.name)
                ),
            )
            for cell in step
        ]
        for step in block.cells
    ]
    if any(cell.readings for step in cells for cell in step):
        return replace(block, cells=cells)
    steps = schedule(block.urn.families, len(block.positions.alleles), [])
    return replace(block, steps=steps, cells=[[] for _ in steps], triggers=[() for _ in steps])


def _simulate_marker(
    samples: int, seed: int, given: Selection, keep: bool, factors: Factors, blocks: list[Block]
) -> _Marker:
    network, marker, alleles = factors.network, blocks[0].marker, blocks[0].positions.alleles
    # A stream for each marker, so that no draw depends on the workers or on the other markers.
    generator = np.random.default_rng([seed, zlib.crc32(marker.encode())])
    ordered = sorted(range(len(alleles)), key=lambda index: allele_order(alleles[index]))
    names, found = np.array(alleles, object)[ordered], _Marker({}, {})
    for block in blocks:
        propagation = factors.propagate(_given(factors, block, given), Keep.CHECKPOINTS)
        counts = sample_counts(propagation, samples, generator)
        for index, person in enumerate(block.people):
            found.genotypes[network.people[person]] = [tuple(names.repeat(row)) for row in counts[:, index, ordered]]
        windows = [step.windows.find(counts.take(step.alleles, axis=2)) for step in block.steps]
        kept = {
            (cell.trace, reading.replicate, cell.place.name): trace.observed(marker)[reading.replicate].get(
                cell.place.name, 0.0
            )
            for cells in block.cells
            for cell in cells
            for trace in [network.traces[cell.trace]]
            for reading in cell.readings
            if keep and given.has(trace.name, reading.replicate, marker, cell.place.name)
        }
        for (index, replicate, allele), drawn in draw_heights(factors, block, windows, kept, generator).items():
            trace = network.traces[index]
            if (peaks := found.peaks.get((trace.name, replicate))) is None:
                peaks = found.peaks[trace.name, replicate] = [{} for _ in range(samples)]
            for sample in np.flatnonzero(drawn).tolist():
                # Six digits keep the files legible, and must not take a peak under the threshold.
                rounded = max(float(f"{drawn[sample]:.6g}"), float(trace.threshold[marker]))
                peaks[sample][allele] = kept.get((index, replicate, allele), rounded)
    return found


def _frequencies(fitted: Fitted) -> dict[str, dict[str, float]]:
    """The table with its rare alleles written in, so that a simulated case has them whether or not it shows them."""
    case, rare = fitted.case, rare_frequency(fitted.case)
    tables = {marker: dict(table) for marker, table in case.frequencies.items()}
    for marker, blocks in fitted.blocks.items():
        alleles = sorted(set(blocks[0].positions.alleles) - {SILENT}, key=allele_order)
        tables[marker] = {allele: tables[marker].get(allele, rare) for allele in alleles}
    return tables


def _assemble(template: Case, people: Sequence[str], markers: dict[str, _Marker], sample: int) -> SimulatedCase:
    traces = {}
    for name, trace in template.traces.items():
        replicates = []
        for replicate in trace.replicates:
            run = name, replicate.name
            peaks = {marker: found.peaks[run][sample] for marker, found in markers.items() if run in found.peaks}
            ordered = {marker: {a: row[a] for a in sorted(row, key=allele_order)} for marker, row in peaks.items()}
            replicates.append(Replicate(replicate.name, ordered))
        threshold = {marker: trace.threshold[marker] for marker in markers if marker in trace.threshold}
        traces[name] = replace(trace, replicates=tuple(replicates), threshold=threshold, exclusions=())
    genotypes = {
        person: {
            marker: found.genotypes[person][sample] if person in found.genotypes else template.profiles[person][marker]
            for marker, found in markers.items()
        }
        for person in people
    }
    return SimulatedCase(template.derived(traces=traces), genotypes)


def simulate(
    case: Case,
    hypothesis: Fit | Hypothesis | str,
    n: int = 1,
    *,
    seed: int = 1,
    given: Sequence[str] | str = (),
    except_for: Sequence[str] | str = (),
    keep: bool = False,
    runner: Runner | None = None,
) -> Simulation:
    """`n` cases like this one, with peaks drawn at the fitted parameters.

    The unknown genotypes are drawn given the observations that `given` selects, less those of `except_for` (see
    `selection`), and from the prior where nothing is. Every height is then drawn anew, unless `keep` copies the
    selected ones.
    """
    if n < 1 or seed < 0:
        raise InputError(f"n is {n} and the seed {seed}. Give an n of 1 or more, and a seed of 0 or more.")
    selection = Selection.of(case, *([texts] if isinstance(texts, str) else texts for texts in (given, except_for)))
    if keep and not selection.included:
        raise InputError("--keep copies the given observations, and none is given. Choose some with --given.")
    runner = runner or Runner()
    runs = sum(len(trace.replicates) for trace in case.traces.values())
    if (kept := n * runs * len(case.markers) * DRAWN_BYTES) > runner.room:
        raise InputError(f"{n} simulated cases do not fit in memory at once. Ask for fewer, in runs with other seeds.")
    fit = usable_fit(case, hypothesis, runner)
    case = case_of(case, fit)
    fitted = Fitted.of(case, fit, predictive=True, everyone=True)
    memory = max(
        _given(fitted.factors, block, selection).cost.memory[Keep.CHECKPOINTS]
        + 16 * max(np.prod([float(len(person.windows.counts)) for person in step.moves]) for step in block.steps)
        for block in fitted.factors.network.blocks
    )
    work, passes = partial(_simulate_marker, n, seed, selection, keep), 4 if selection.included else 0.5
    markers = by_marker(
        work, fitted, runner, what="simulation", passes=passes, memory=memory + kept / len(case.markers)
    )
    template, digits = case.derived(frequencies=_frequencies(fitted), warnings=(), sources={}), max(3, len(str(n)))
    cases = [
        _assemble(template.derived(name=f"simulated-{sample + 1:0{digits}d}"), fit.hypothesis.people, markers, sample)
        for sample in range(n)
    ]
    return Simulation(fit, seed, cases)
