"""Many independent tasks, one a worker, of which any may fail or die without stopping the others."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from typing import Any, Protocol

from ..errors import DnamixError, TooLargeError
from .runner import Pool, Runner

Work = Callable[[Any, Runner], Any]
"""A function of a task and a runner. It, the task and the result must pickle."""


@dataclass(frozen=True)
class Failure:
    message: str
    exit_code: int = 1
    wants_memory: bool = False

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        if isinstance(error, DnamixError):
            return cls(str(error), error.exit_code, isinstance(error, TooLargeError))
        if isinstance(error, MemoryError):
            return cls(f"the machine ran out of memory. {TooLargeError.cure}.", 1, True)
        return cls(f"a fault in dnamix ({type(error).__name__}: {error}). Please report it, with this input.")


KILLED = Failure("its worker was killed more than once, perhaps for lack of memory. Set a lower --max-memory.", 1, True)


class Workers(Protocol):
    def completed(self, work: Work, tasks: Iterable[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
        """For each (label, task), the label and the result or a Failure, in the order in which they finish.

        Tasks are drawn only a little ahead of the work. A label stays in this process.
        """


def attempt(work: Work, task: Any, memory: int | None) -> Any:
    try:
        return work(task, Runner(max_memory=memory))
    except Exception as error:
        return Failure.of(error)


class LocalWorkers:
    """Up to `jobs` processes (None: one a core), which share `max_memory` bytes (None: all) equally."""

    def __init__(self, jobs: int | None = None, max_memory: int | None = None) -> None:
        machine = Runner(jobs=jobs, max_memory=max_memory)
        self.jobs, self.memory = machine.jobs, machine.max_memory

    def completed(self, work: Work, tasks: Iterable[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
        """A task that was killed, or was too large for its share of the memory, is tried again at the end.

        Each round has half as many workers as the one before, until the task has had the machine to itself.
        """
        jobs, first = self.jobs, True
        while True:
            again = []
            for (label, task), result in self._round(work, iter(tasks), jobs):
                if (result is KILLED and first) or (isinstance(result, Failure) and result.wants_memory and jobs > 1):
                    again.append((label, task))
                else:
                    yield label, result
            if not again:
                return
            tasks, jobs, first = again, max(1, jobs // 2), False

    def _round(self, work: Work, tasks: Iterator[tuple[Any, Any]], jobs: int) -> Iterator[tuple[tuple[Any, Any], Any]]:
        """One death ends a pool and all that it holds, so it is given no more tasks than it has workers."""
        upcoming = next(tasks, None)
        while upcoming:
            pool, broken = Pool(jobs), False
            running: dict[Future[Any], tuple[Any, Any]] = {}
            try:
                while running or (upcoming and not broken):
                    try:
                        while upcoming and not broken and len(running) < jobs:
                            running[pool.submit(attempt, work, upcoming[1], self.memory // jobs)] = upcoming
                            upcoming = next(tasks, None)
                    except BrokenProcessPool:
                        broken = True
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        killed = isinstance(future.exception(), BrokenProcessPool)
                        broken |= killed
                        yield running.pop(future), KILLED if killed else future.result()
            finally:
                pool.stop()
