"""A validation study: many mixtures of known origin, run as a batch, and their results beside the truth."""

import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...case.mixtures import Mixture, Truth
from ...execution.batch import Job, Outcome, Progress, Store, run_batch
from ...execution.workers import Workers
from ..cautions import Caution
from . import metrics
from .metrics import Performance, performance
from .model_check import ModelCheck, judged
from .trial import Trial, run_trial

UNKNOWN_DONORS = (
    "The calibration does not record its donors, so it cannot be checked that none of them is tested here. Run "
    "`dnamix calibrate` again, on people who are in no mixture of the study."
)


@dataclass(frozen=True)
class Comparison:
    sample: str
    contributors: int
    assumed: int
    person: str
    donor: bool
    sample_amount: float | None
    share: float | None
    amount: float | None
    """The donor's own, in ng."""
    group: str | None
    log10_lr: float | None = None
    log_likelihood_hp: float | None = None
    log_likelihood_hd: float | None = None
    estimated_share: float | None = None
    mu: float | None = None
    sigma: float | None = None
    """This and the last two are the estimates under Hp."""
    error: str | None = None
    relation: str | None = None
    """What a non-donor is to the donor `related_to`. None is unrelated."""
    related_to: str | None = None
    known: str | None = None
    """A donor who is known under both hypotheses."""


@dataclass(frozen=True)
class Recovery:
    """How much of a donor's profile the deconvolution found."""

    sample: str
    contributors: int
    share: float | None
    amount: float | None
    person: str
    unknown: str
    markers: int
    top_correct: int
    true_probability: float
    top_probability: float
    """This and the last are sums over the markers."""
    called: int
    called_correct: int


@dataclass(frozen=True)
class Recovered:
    """Recoveries added up."""

    markers: int
    top_correct: int
    top_probability: float
    called: int
    called_correct: int


@dataclass(frozen=True)
class AmountBand:
    """The donors who gave from `low` to under `high` ng."""

    low: float
    high: float
    donors: int
    median_log10_lr: float
    above: tuple[int, ...]
    """How many exceed each of the log10 LRs asked for."""


def split(comparisons: Iterable[Comparison]) -> tuple[list[float], list[float]]:
    """The donors' log10 LRs and the non-donors', as `metrics` takes them."""
    known = [(row.donor, row.log10_lr) for row in comparisons if row.log10_lr is not None]
    return [value for donor, value in known if donor], [value for donor, value in known if not donor]


@dataclass(frozen=True)
class Validation:
    comparisons: list[Comparison]
    recoveries: list[Recovery]
    outcomes: list[Outcome]
    warnings: dict[str, list[str]]
    """By sample."""
    cautions: dict[str, list[Caution]] = field(default_factory=dict)
    """By sample, under its true number of contributors."""
    truths: dict[str, Truth] = field(default_factory=dict)
    checks: list[ModelCheck] = field(default_factory=list)
    calibrated_on: dict[str, list[str]] = field(default_factory=dict)
    """By sample, any donors whose own samples went into the calibration."""
    seed: int = 1

    def rows(
        self, contributors: int | None = None, offset: int = 0, *, relation: str | None = None, known: bool = False
    ) -> list[Comparison]:
        """Those with an LR, where `offset` more people were assumed than there are."""
        return [
            row
            for row in self.comparisons
            if row.log10_lr is not None
            and row.assumed == row.contributors + offset
            and contributors in (None, row.contributors)
            and (row.relation, bool(row.known)) == (relation, known)
        ]

    @property
    def numbers(self) -> list[int]:
        return sorted({row.contributors for row in self.comparisons})

    def performances(self, offset: int = 0) -> dict[int | None, Performance]:
        """By number of contributors, and under None for all together."""
        groups = {number: self.rows(number, offset) for number in (*self.numbers, None)}
        return {number: performance(*split(rows)) for number, rows in groups.items() if rows}

    def replicates(self) -> dict[tuple[str, str], list[float]]:
        """The log10 LRs by group and donor, where there are several."""
        groups: dict[tuple[str, str], list[float]] = {}
        for row in self.rows():
            if row.donor and row.group and row.log10_lr is not None:
                groups.setdefault((row.group, row.person), []).append(row.log10_lr)
        return {key: values for key, values in sorted(groups.items()) if len(values) > 1}

    @property
    def replicate_deviation(self) -> float:
        """Of a donor's log10 LR between replicates. NaN where there are none."""
        return metrics.pooled_deviation(list(self.replicates().values()))

    def misleading(self, log10_limit: float) -> tuple[int, int]:
        return metrics.misleading(*split(self.rows()), log10_limit)

    def most_misleading(self, *, donor: bool) -> list[Comparison]:
        """The donors with an LR below 1, or the non-donors with one above it, the furthest first."""
        sign = -1 if donor else 1
        wrong = [row for row in self.rows() if row.donor == donor and sign * (row.log10_lr or 0) > metrics.NEUTRAL]
        return sorted(wrong, key=lambda row: -sign * (row.log10_lr or 0))

    def calibration(self) -> list[metrics.CalibrationBin]:
        return metrics.calibration(*split(self.rows()))

    def recalibrated(self) -> tuple[np.ndarray, np.ndarray]:
        """Every log10 LR, and what the best increasing recalibration makes of it."""
        groups = split(self.rows())
        return np.concatenate(groups), np.concatenate(metrics.recalibrated(*groups))

    def tippett(self, contributors: int | None = None) -> list[tuple[np.ndarray, np.ndarray]]:
        """The donors' curve and the non-donors'."""
        return [metrics.tippett(values) for values in split(self.rows(contributors))]

    def by_amount(self, edges: Sequence[float], log10_limits: Sequence[float]) -> list[AmountBand]:
        weighed, bands = [row for row in self.rows() if row.donor and row.amount], []
        for low, high in pairwise((*edges, math.inf)):
            if values := split(row for row in weighed if low <= round(row.amount or 0, 9) < high)[0]:
                above = tuple(sum(value > max(k, metrics.NEUTRAL) for value in values) for k in log10_limits)
                bands.append(AmountBand(low, high, len(values), statistics.median(values), above))
        return bands

    def recovered(self, contributors: int | None = None) -> Recovered:
        chosen = [row for row in self.recoveries if contributors in (None, row.contributors)]
        return Recovered(*(sum(getattr(row, name) for row in chosen) for name in Recovered.__annotations__))

    def paired(self, offset: int) -> list[tuple[Comparison, float]]:
        """Each comparison under the true number, with its log10 LR under the wrong one."""
        wrong = {(row.sample, row.donor, row.person): row.log10_lr for row in self.rows(offset=offset)}
        pairs = ((row, wrong.get((row.sample, row.donor, row.person))) for row in self.rows())
        return [(row, value) for row, value in pairs if value is not None]


def _comparison(truth: Truth, assumed: int, found: dict[str, Any]) -> Comparison:
    person, is_donor = found["person"], found["donor"]
    # A stored infinity is text.
    numbers: dict[str, Any] = {key: float(value) for key, value in found.items() if key.startswith("log")}
    return Comparison(
        sample=truth.sample,
        contributors=len(truth.donors),
        assumed=assumed,
        sample_amount=truth.amount,
        share=truth.share_of(person) if is_donor else None,
        amount=truth.amount_of(person) if is_donor else None,
        group=truth.group,
        **found | numbers,
    )


def _calibrated_on(mixture: Mixture) -> tuple[list[str], list[str]]:
    """The donors who are in the calibration, and any warning. Names are compared, and 03 is 3."""
    if not (labs := list(filter(None, map(mixture.case.calibration_of, mixture.case.traces.values())))):
        return [], []
    if not (names := {name.lstrip("0") for lab in labs for name in lab.donors}):
        return [], [UNKNOWN_DONORS]
    return [donor for donor in mixture.donors if donor.lstrip("0") in names], []


def _overlap(donors: Sequence[str]) -> Caution:
    return Caution(
        "donor-in-calibration",
        f"The calibration was made from samples of {', '.join(donors)}, who gave DNA to this mixture too. The study "
        "may then flatter the model. Calibrate on some people, and validate on others.",
    )


def validate(
    truths: Sequence[Truth],
    mixture_of: Callable[[Truth], Mixture],
    workers: Workers,
    *,
    simulated: int = 10,
    seed: int = 1,
    wrong_number: bool = False,
    deconvolve: bool = False,
    relatives: int = 0,
    known: bool = False,
    diagnose: bool = False,
    store: Store | None = None,
    progress: Progress | None = None,
) -> Validation:
    """One job for each sample and assumed number. The largest go first, so that the workers finish together."""
    warnings: dict[str, dict[str, None]] = {truth.sample: {} for truth in truths}
    seen: dict[str, list[str]] = {}

    def load(truth: Truth, assumed: int) -> Trial:
        mixture = mixture_of(truth)
        seen[truth.sample], doubts = _calibrated_on(mixture)
        warnings[truth.sample] |= dict.fromkeys((*mixture.case.warnings, *doubts))
        if assumed != len(truth.donors):
            return Trial(mixture, assumed, simulated, seed)
        major = truth.major if known and assumed > 1 else None
        return Trial(mixture, assumed, simulated, seed, deconvolve, relatives, major, diagnose)

    offsets = (0, -1, 1) if wrong_number else (0,)
    plan = {
        f"{truth.sample} as {assumed}": (truth, assumed)
        for truth in truths
        for offset in offsets
        if (assumed := len(truth.donors) + offset)
    }
    jobs = [Job(name, partial(load, *plan[name])) for name in sorted(plan, key=lambda name: -plan[name][1])]
    outcomes = {
        outcome.name: outcome for outcome in run_batch(run_trial, jobs, workers, store=store, progress=progress)
    }
    comparisons, recoveries, checks, cautions = [], [], [], {}
    for name, (truth, assumed) in plan.items():
        if (result := outcomes[name].result) is None:
            continue
        comparisons += [_comparison(truth, assumed, found) for found in result["comparisons"]]
        for found in result["deconvolution"]:
            donor = found["person"]
            recoveries.append(Recovery(truth.sample, assumed, truth.share_of(donor), truth.amount_of(donor), **found))
        if result["diagnosis"]:
            checks.append(judged(truth.sample, **result["diagnosis"]))
        if assumed == len(truth.donors):
            cautions[truth.sample] = [Caution(**found) for found in result["cautions"]]
            cautions[truth.sample] += [_overlap(seen[truth.sample])] if seen[truth.sample] else []
        prefix = "" if assumed == len(truth.donors) else f"With {assumed} assumed: "
        said = warnings[truth.sample]
        said |= {prefix + warning: None for warning in result["warnings"] if warning not in said}
    return Validation(
        comparisons,
        recoveries,
        [outcomes[name] for name in plan],
        {name: list(said) for name, said in warnings.items()},
        cautions,
        {truth.sample: truth for truth in truths},
        checks,
        {sample: donors for sample, donors in seen.items() if donors},
        seed,
    )
