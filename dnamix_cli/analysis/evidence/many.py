"""The likelihood ratios of many cases."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from ...case import Case
from ...execution.batch import workers_for
from ...execution.runner import Runner
from ...execution.workers import Failure
from .lr import LikelihoodRatio, likelihood_ratio


def _ratio(case: Case, runner: Runner, **options: Any) -> LikelihoodRatio:
    return likelihood_ratio(case, runner=runner, **options)


def likelihood_ratios(
    cases: Iterable[Case],
    hp: str | None = None,
    hd: str | None = None,
    *,
    presence_only: bool = False,
    jobs: int | None = None,
    max_memory: int | None = None,
    scheduler: str | None = None,
) -> list[LikelihoodRatio | Failure]:
    """`likelihood_ratio` of each case, one case a worker. A case with no result has a Failure in its place."""
    work = partial(_ratio, hp=hp, hd=hd, presence_only=presence_only)
    results = dict(workers_for(jobs, max_memory, scheduler).completed(work, enumerate(cases)))
    return [results[index] for index in range(len(results))]
