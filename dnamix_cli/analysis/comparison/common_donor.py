"""Whether two traces have a contributor in common, from the likelihood of each genotype of each unknown.

For an unknown of each, with P(g) the prior of a genotype, one marker gives

    sum_g P(g | first) P(second | its unknown is g)  /  sum_g P(g | first) P(second | an outsider is g)

Where theta is 0 an outsider says nothing, and that is sum_g P(g | first) P(g | second) / P(g). Otherwise the
denominator has the coancestry of the first trace's unknown with all of the second's. That is exact where the first
trace has one contributor. Both orders are computed, and the lower LR is taken.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...case import Case
from ...case.alleles import POOL
from ...model.genetics.positions import positions
from .results import Link


def _log_sum(logs: np.ndarray) -> np.ndarray:
    """Over the last axis."""
    top = logs.max(axis=-1, keepdims=True)
    top[top == -math.inf] = 0.0
    with np.errstate(divide="ignore"):
        return np.log(np.exp(logs - top).sum(axis=-1)) + top[..., 0]


@dataclass(frozen=True)
class Table:
    """Of one marker of one trace."""

    alleles: dict[str, int]
    logs: np.ndarray
    """[place, allele, allele]: the log-likelihood, given the genes of an outsider (place 0), or of U1, U2, ..."""

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Table":
        count, rows = len(stored["alleles"]), np.array(stored["log_likelihoods"], float)
        logs, (first, second) = np.empty((len(rows), count, count)), np.triu_indices(count)
        logs[:, first, second] = logs[:, second, first] = rows
        return cls({allele: index for index, allele in enumerate(stored["alleles"])}, logs)

    def ratios(self, alleles: tuple[str, ...], log_prior: np.ndarray) -> np.ndarray:
        """[place, genotype]: log P(g | the trace) / P(g). An allele that it does not name is as likely as its pool."""
        index = np.array([self.alleles.get(allele, self.alleles[POOL]) for allele in alleles])
        first, second = np.triu_indices(len(alleles))
        logs = self.logs[:, index[first], index[second]]
        return logs - _log_sum(logs + log_prior)[:, None]


def _prior(case: Case, marker: str) -> tuple[tuple[str, ...], np.ndarray]:
    """The table's alleles and those seen in the case's traces, and the log prior of each genotype."""
    where, theta = positions(case, marker, pooled=False), case.settings.theta_at(marker)
    q, (first, second) = np.array(where.frequencies), np.triu_indices(len(where.alleles))
    same = first == second
    return where.alleles, np.log((2 - same) * q[first] * ((1 - theta) * q[second] + theta * same))


def common_donor(case: Case, tables: Mapping[str, Mapping[str, Table]]) -> Link:
    """`tables` are by marker, for each of two of the case's traces. The LR is the mean over the pairs of unknowns."""
    (one, first), (other, second) = tables.items()
    if not (markers := [marker for marker in first if marker in second]):
        return Link((one, other), 0.0, 0)
    plain = replace(case.settings, back_stutter=False, forward_stutter=False)
    both = case.derived(traces={name: case.traces[name] for name in tables}, settings=plain, hypotheses={}, typed=())
    joint = np.zeros((len(first[markers[0]].logs), len(second[markers[0]].logs)))
    for marker in markers:
        alleles, log_prior = _prior(both, marker)
        left, right = (side[marker].ratios(alleles, log_prior) for side in (first, second))
        joint += _log_sum(left[:, None] + right[None] + log_prior)
    above = joint[1:, 1:]
    with np.errstate(invalid="ignore"):
        orders = [np.where(above > -math.inf, above - below, above) for below in (joint[1:, :1], joint[:1, 1:])]
    lower = min(orders, key=lambda logs: float(_log_sum(logs.ravel())))
    log10_lr = (float(_log_sum(lower.ravel())) - math.log(lower.size)) / math.log(10)
    row, column = np.unravel_index(lower.round(9).argmax(), lower.shape)
    return Link((one, other), log10_lr, len(markers), (f"U{row + 1}", f"U{column + 1}") if log10_lr > 0 else None)
