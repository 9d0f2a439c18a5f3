"""The sampling error of a table of allele frequencies, and what it does to a likelihood.

The frequencies q were counted in N people, so the population's are taken to be Dirichlet(2 N q). Each drawn table gets
an exact pass at the fitted parameters. The markers are independent, so a few draws of each give many whole tables.
"""

import math
import zlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import gammaincinv

from ...case import Case
from ...engine.propagation import Keep
from ...execution.runner import Runner
from ...inference.fit import Fit
from ...inference.markerwise import Fitted
from ...inference.needs import needs
from ...model.genetics.positions import allele_frequencies

DRAWS = 16

Shifts = Mapping[tuple[str, str], np.ndarray]
"""By population and marker: the change in the log-likelihood under each drawn table."""


def drawn_frequencies(case: Case, marker: str, seed: int) -> list[dict[str, float]]:
    """A Latin hypercube. An allele's draws depend on no hypothesis, so both sides of an LR have the same tables."""
    table = allele_frequencies(case, marker, pooled=case.settings.unseen_alleles == "pooled")
    if not (people := case.sample_size.get(marker)):
        return [table] * DRAWS
    rows = []
    for allele, frequency in table.items():
        generator = np.random.default_rng([seed, zlib.crc32(repr((case.population, marker, allele)).encode())])
        rows.append(
            gammaincinv(2 * people * frequency, (generator.permutation(DRAWS) + generator.random(DRAWS)) / DRAWS)
        )
    counts = np.maximum(rows, 1e-12)
    return [dict(zip(table, column.tolist(), strict=True)) for column in (counts / counts.sum(axis=0)).T]


def _by_marker(markers: list[str], fitted: Fitted) -> list[float]:
    factors, blocks = fitted.factors, fitted.blocks
    return [math.fsum(factors.propagate(replace(b), Keep.NOTHING).log_likelihood for b in blocks[m]) for m in markers]


def table_shifts(fit: Fit, seed: int, runner: Runner) -> Shifts:
    """For the markers whose N is known."""
    case = fit.case
    if not (markers := [marker for marker in case.markers if case.sample_size.get(marker)]):
        return {}
    drawn = {marker: drawn_frequencies(case, marker, seed) for marker in case.markers}
    plain, fitted = case.derived(settings=replace(case.settings, minimum_frequency=0.0)), Fitted.of(case, fit)
    tables = [{marker: own[index] for marker, own in drawn.items()} for index in range(DRAWS)]
    logs = runner.map(
        partial(_by_marker, markers),
        [replace(fitted, case=plain.derived(frequencies=table)) for table in tables],
        what=f"{fit.hypothesis.name}: tables",
        memory=needs(fitted.factors.network).memory[Keep.NOTHING],
    )
    return {(case.population, m): own - fit.markers[m] for m, own in zip(markers, np.transpose(logs), strict=True)}
