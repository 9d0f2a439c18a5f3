"""Whether two traces have a contributor in common, from the likelihood of each genotype of each unknown.

For an unknown of each, with P(g) the prior of a genotype, one marker gives

    sum_g P(g | first) P(g | second) / P(g)

That is the LR where theta is 0. Otherwise two traces with no common donor are not independent, so it is divided by
P(second | first) / P(second). That has three factors: the coancestry of the two unknowns, and that of each with the
other trace's other contributors. It is exact where either trace has one contributor.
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


def _square(by_genotype: np.ndarray, alleles: int) -> np.ndarray:
    """[row, allele, allele] from [row, genotype]."""
    square, (a, b) = np.empty((len(by_genotype), alleles, alleles)), np.triu_indices(alleles)
    square[:, a, b] = square[:, b, a] = by_genotype
    return square


@dataclass(frozen=True)
class Table:
    """Of one marker of one trace."""

    alleles: dict[str, int]
    logs: np.ndarray
    """[place, allele, allele]: the log-likelihood, given the genes of an outsider (place 0), or of U1, U2, ..."""

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Table":
        logs = _square(np.array(stored["log_likelihoods"], float), len(stored["alleles"]))
        return cls({allele: index for index, allele in enumerate(stored["alleles"])}, logs)

    def ratios(self, alleles: tuple[str, ...], log_prior: np.ndarray) -> np.ndarray:
        """[place, genotype]: log P(g | the trace) / P(g). An allele that it does not name is as likely as its pool."""
        index = np.array([self.alleles.get(allele, self.alleles[POOL]) for allele in alleles])
        first, second = np.triu_indices(len(alleles))
        logs = self.logs[:, index[first], index[second]]
        return logs - _log_sum(logs + log_prior)[:, None]


def _coancestry(q: np.ndarray, theta: float, log_posterior: np.ndarray, log_ratios: np.ndarray) -> np.ndarray:
    """[unknown of the first, unknown of the second]: log sum_gh P(g | first) P(h | g) P(h | second) / P(h).

    After the genes a and b the urn holds x = (1 - theta) q + theta (e_a + e_b), and gives c and then d with the chance
    x_c (x_d + theta [c = d]) / ((1 + theta) (1 + 2 theta)). So the sum over h is a quadratic form in x.
    """
    (a, b), rest = np.triu_indices(len(q)), (1 - theta) * q
    ratios = _square(np.exp(log_ratios), len(q))
    once, twice = ratios @ rest, ratios.diagonal(axis1=1, axis2=2)
    by_gene = 2 * theta * once + 2 * theta**2 * twice
    given = ((once + theta * twice) @ rest)[:, None] + by_gene[:, a] + by_gene[:, b] + 2 * theta**2 * ratios[:, a, b]
    return np.log(np.exp(log_posterior) @ given.T / ((1 + theta) * (1 + 2 * theta)))


def _log_lrs(case: Case, marker: str, first: Table, second: Table) -> np.ndarray:
    """[unknown of the first, unknown of the second], with the table's alleles and those seen in either trace."""
    where, theta = positions(case, marker, pooled=False), case.settings.theta_at(marker)
    q, (a, b) = np.array(where.frequencies), np.triu_indices(len(where.alleles))
    log_prior = np.log((2 - (a == b)) * q[a] * ((1 - theta) * q[b] + theta * (a == b)))
    left, right = (table.ratios(where.alleles, log_prior) for table in (first, second))
    joint = _log_sum(left[:, None] + right[None] + log_prior)
    if not theta:
        return joint[1:, 1:]
    apart = _coancestry(q, theta, left[1:] + log_prior, right[1:])
    # With an outsider in one place, `joint` has the coancestry of the other unknown with a whole trace.
    others = [whole - apart for whole, rest in ((joint[1:, :1], right[2:]), (joint[:1, 1:], left[2:])) if len(rest)]
    return joint[1:, 1:] - apart - sum(others)


def common_donor(case: Case, tables: Mapping[str, Mapping[str, Table]]) -> Link:
    """`tables` are by marker, for each of two of the case's traces. The LR is the mean over the pairs of unknowns."""
    (one, first), (other, second) = tables.items()
    if not (markers := [marker for marker in first if marker in second]):
        return Link((one, other), 0.0, 0)
    plain = replace(case.settings, back_stutter=False, forward_stutter=False)
    both = case.derived(traces={name: case.traces[name] for name in tables}, settings=plain, hypotheses={}, typed=())
    logs = np.sum([_log_lrs(both, marker, first[marker], second[marker]) for marker in markers], axis=0)
    log10_lr = (float(_log_sum(logs.ravel())) - math.log(logs.size)) / math.log(10)
    row, column = np.unravel_index(logs.round(6).argmax(), logs.shape)
    return Link((one, other), log10_lr, len(markers), (f"U{row + 1}", f"U{column + 1}") if log10_lr > 0 else None)
