"""Heights drawn for given genotypes."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import gammaincinv

from ...case.alleles import size_order
from ..factors import Factors
from ..network import Block, Cell
from .adaptive import Adaptive, Stutter
from .prediction import Heights

Spot = tuple[int, str, str]
"""A trace, a replicate and an allele."""

SWEEPS = 4
"""Each shrinks the error by about xi * xi_forward."""


def draw_heights(
    factors: Factors,
    block: Block,
    windows: Sequence[np.ndarray],
    kept: Mapping[Spot, float],
    generator: np.random.Generator,
) -> dict[Spot, np.ndarray]:
    """[sample], with 0 for no peak, where `windows` has each step's [sample]. `kept` ones are not drawn."""
    drawn: dict[Spot, np.ndarray] = {}
    cells = [(time, cell) for time, cells in enumerate(block.cells) for cell in cells]
    for time, cell in cells:
        if not isinstance(factors.network.models[cell.trace], Adaptive):
            for reading in cell.runs:
                heights = Heights(factors, block, time, cell, reading).draw(windows[time], generator)
                drawn[cell.trace, reading.replicate, cell.place.name] = heights * (heights >= reading.threshold)
    for trace in block.traces:
        if isinstance(model := factors.network.models[trace], Adaptive):
            forms = {
                c: [f.take(windows[t]) for f in factors.forms(block, t, cell)] for c, (t, cell) in enumerate(cells)
            }
            own = [(cell, forms[c]) for c, (_, cell) in enumerate(cells) if cell.trace == trace]
            for replicate in model.trace.observed(block.marker):
                given = {spot[2]: height for spot, height in kept.items() if spot[:2] == (trace, replicate)}
                found = _from_parents(model, factors.values[trace], block, own, given, generator)
                drawn |= {(trace, replicate, allele): heights for allele, heights in found.items()}
    return drawn | {spot: np.full(len(windows[0]), height) for spot, height in kept.items()}


def _from_parents(
    model: Adaptive,
    row: np.ndarray,
    block: Block,
    cells: Sequence[tuple[Cell, list[np.ndarray]]],
    given: Mapping[str, float],
    generator: np.random.Generator,
) -> dict[str, np.ndarray]:
    """From the longest allele down, so that the parents of back stutter come first.

    The parent of forward stutter comes later. So each place draws its luck once, as a component and a quantile, and
    the sweep is repeated with the heights of the sweep before. Each height then has the model's distribution given
    all its parents.
    """
    forms = {cell.place.name: own for cell, own in cells}
    samples, limit = len(cells[0][1][0]), model.trace.saturation or np.inf
    luck = {allele: generator.random((3, samples)) for allele in sorted(forms, key=size_order, reverse=True)}
    heights = {allele: np.full(samples, given.get(allele, 0.0)) for allele in luck}
    rates = {parent: model.products(block.positions, parent) for parent in luck}
    for allele in [allele for allele in luck if allele not in given] * SWEEPS:
        stutter = Stutter()
        for parent in (parent for parent in luck if allele in rates[parent]):
            stutter = stutter.plus(rates[parent][allele], np.minimum(heights[parent], limit), heights[parent] >= limit)
        reading = model.reading(block.marker, "", None, stutter)
        clean, disturbed = model.components(reading, forms[allele], row)
        stray = luck[allele][0] < disturbed.weight
        shape, scale = np.where(stray, disturbed.shape, clean.shape), np.where(stray, disturbed.scale, clean.scale)
        height = scale * gammaincinv(shape, luck[allele][1])
        (shown, low), (_, high) = model.thresholds(reading, row)
        heights[allele] = np.where(height >= np.where(luck[allele][2] < shown, low, high), height, 0.0)
    return heights
