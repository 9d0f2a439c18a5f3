"""The figures of a study with their intervals: by number of people, by trial, by amount and by any label."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...case.mixtures import Truth
from .metrics import NEUTRAL, cost
from .model_check import ModelCheck
from .people import RELATIVES
from .resampling import Estimate, Resampling
from .validate import Comparison, Validation

LIMITS = (0, 1, 2, 3, 6)
"""The log10 LRs beyond which misleading evidence is counted."""
SAMPLE_AMOUNTS = (0, 0.0625, 0.125, 0.25, 0.5, math.inf)
"""In ng."""


@dataclass(frozen=True)
class Group:
    by: str
    group: str
    samples: int
    combinations: int
    """Of donors."""
    donors: int
    non_donors: int
    donors_mean_log10_lr: Estimate
    donors_misleading: Estimate
    non_donors_misleading: Estimate
    """This and the last are shares."""
    cllr: Estimate
    rejected: Estimate
    """The share of true hypotheses that `diagnose` rejects."""


@dataclass(frozen=True)
class Tail:
    """The share of some non-donors whose LR is above a limit."""

    relation: str
    log10_limit: float
    non_donors: int
    above: int
    share: Estimate
    exceeds: bool | None
    """Whether the whole interval is above 1/limit. None for relatives, to whom that bound does not apply."""


@dataclass(frozen=True)
class Figures:
    groups: list[Group]
    tails: list[Tail]


def log10_lrs(rows: Iterable[Comparison], *, donor: bool) -> list[tuple[str, float]]:
    return [(row.sample, row.log10_lr) for row in rows if row.donor == donor and row.log10_lr is not None]


def cllr_draws(rows: Sequence[Comparison], resampling: Resampling) -> np.ndarray:
    costs = ([(s, float(cost(v, donor=d))) for s, v in log10_lrs(rows, donor=d)] for d in (True, False))
    return np.mean([resampling.means(values) for values in costs], axis=0)


def _resampling(result: Validation, rows: Iterable[Comparison | ModelCheck]) -> Resampling:
    return Resampling((result.truths[row.sample] for row in rows), result.seed)


def _group(
    result: Validation, by: str, name: str, rows: Sequence[Comparison], checks: Sequence[ModelCheck] = ()
) -> Group:
    drawn, donors, others = _resampling(result, rows), log10_lrs(rows, donor=True), log10_lrs(rows, donor=False)
    checks = [check for check in checks if check.rejected is not None]
    return Group(
        *(by, name, drawn.samples, drawn.combinations, len(donors), len(others)),
        drawn.mean(donors),
        drawn.share((sample, value < -NEUTRAL) for sample, value in donors),
        drawn.share((sample, value > NEUTRAL) for sample, value in others),
        drawn.estimate(cllr_draws(rows, drawn)),
        _resampling(result, checks).share((check.sample, bool(check.rejected)) for check in checks),
    )


def _split(result: Validation, by: str, label: Callable[[Truth], tuple[float, str] | None]) -> list[Group]:
    """`label` gives the place and the name of a sample's group."""
    labels, rows = {name: label(truth) for name, truth in result.truths.items()}, result.rows()
    samples = {row.sample for row in rows} | {check.sample for check in result.checks}
    return [
        _group(
            *(result, by, own[1]),
            [row for row in rows if labels[row.sample] == own],
            [check for check in result.checks if labels[check.sample] == own],
        )
        for own in sorted(filter(None, {labels[sample] for sample in samples}))
    ]


def _amount(truth: Truth) -> tuple[float, str] | None:
    for low, high in pairwise(SAMPLE_AMOUNTS):
        if truth.amount and low < truth.amount <= high:
            return low, f"over {low:g} ng" if high == math.inf else f"{f'over {low:g}, ' * bool(low)}up to {high:g} ng"
    return None


def _label(column: str) -> Callable[[Truth], tuple[float, str]]:
    def label(truth: Truth) -> tuple[float, str]:
        text = truth.labels.get(column, "")
        return float(text) if text.replace(".", "", 1).isdecimal() else math.inf, text or "not given"

    return label


def _trials(result: Validation) -> list[Group]:
    """Each further trial, and before it the same comparisons without it."""
    trials = {
        "one person too few": result.rows(offset=-1),
        "one person too many": result.rows(offset=1),
        "a known contributor": result.rows(known=True),
    }
    groups = []
    for name, rows in trials.items():
        if asked := {(row.sample, row.donor, row.person) for row in rows}:
            plain = [row for row in result.rows() if (row.sample, row.donor, row.person) in asked]
            groups += [_group(result, name, "without", plain), _group(result, name, "with", rows)]
    return groups


def _tails(result: Validation) -> list[Tail]:
    tails = []
    for relation in (None, *RELATIVES):
        rows = [row for row in result.rows(relation=relation) if not row.donor]
        drawn = _resampling(result, rows)
        for limit in LIMITS if rows else ():
            events = [(sample, value > max(limit, NEUTRAL)) for sample, value in log10_lrs(rows, donor=False)]
            share, above = drawn.share(events), sum(event for _, event in events)
            exceeds = None if relation else share.low > 10.0**-limit
            tails.append(Tail(relation or "unrelated", limit, len(rows), above, share, exceeds))
    return tails


def figures(result: Validation) -> Figures:
    groups = _split(result, "people", lambda truth: (len(truth.donors), str(len(truth.donors))))
    groups += _split(result, "people", lambda _: (0, "all")) if len(groups) > 1 else []
    groups += _split(result, "DNA in the sample", _amount)
    for column in dict.fromkeys(column for truth in result.truths.values() for column in truth.labels):
        groups += _split(result, column, _label(column))
    if seen := result.calibrated_on:
        groups += _split(result, "a donor in the calibration", lambda t: (0, "yes" if t.sample in seen else "no"))
    return Figures([*groups, *_trials(result)], _tails(result))
