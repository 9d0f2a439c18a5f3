"""Many tasks with their results stored as they come, so that a run that was stopped goes on where it was."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from .workers import Failure, LocalWorkers, Work, Workers

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Job:
    name: str
    """Different for each job of a batch."""
    load: Callable[[], Any]
    """Reads the task. A job holds none of it, so that a batch of any size fits in memory."""


@dataclass(frozen=True)
class Outcome:
    name: str
    result: Any = None
    failure: Failure | None = None
    resumed: bool = False


class Store(Protocol):
    def key(self, task: Any) -> str:
        """A digest of everything that the task's result depends on."""

    def has(self, name: str) -> bool: ...

    def load(self, name: str, key: str) -> Any:
        """The result, or None unless it is whole and has this key."""

    def save(self, name: str, key: str, result: Any) -> None: ...

    def discard(self, name: str) -> None: ...


def _loaded(job: Job) -> Any:
    try:
        return job.load()
    except Exception as error:
        return Failure.of(error)


def _stored(job: Job, store: Store) -> Any:
    if not store.has(job.name):
        return None
    task = _loaded(job)
    result = None if isinstance(task, Failure) else store.load(job.name, store.key(task))
    if result is None:
        store.discard(job.name)
    return result


def run_batch(
    work: Work,
    jobs: Sequence[Job],
    workers: Workers,
    *,
    store: Store | None = None,
    digest: Callable[[Any], Any] = lambda result: result,
    progress: Progress | None = None,
) -> list[Outcome]:
    """`digest` of each job's result, in order. Every stale result is removed before any work starts."""
    outcomes: dict[str, Outcome] = {}

    def finish(outcome: Outcome) -> None:
        outcomes[outcome.name] = outcome
        if progress:
            progress("batch", len(outcomes), len(jobs))

    def tasks() -> Iterator[tuple[tuple[str, str], Any]]:
        for job in [job for job in jobs if job.name not in outcomes]:
            if isinstance(task := _loaded(job), Failure):
                finish(Outcome(job.name, failure=task))
            else:
                yield (job.name, store.key(task) if store else ""), task

    for job in jobs:
        if store and (result := _stored(job, store)) is not None:
            finish(Outcome(job.name, digest(result), resumed=True))
    for (name, key), result in workers.completed(work, tasks()):
        if isinstance(result, Failure):
            finish(Outcome(name, failure=result))
            continue
        if store:
            store.save(name, key, result)
        finish(Outcome(name, digest(result)))
    return [outcomes[job.name] for job in jobs]


def workers_for(
    jobs: int | None = None,
    max_memory: int | None = None,
    scheduler: str | None = None,
    notify: Callable[[str], None] | None = None,
) -> Workers:
    """Local processes, or the Dask cluster with that scheduler."""
    if scheduler is None:
        return LocalWorkers(jobs, max_memory)
    from .cluster import ClusterWorkers

    return ClusterWorkers(scheduler, max_memory, notify)
