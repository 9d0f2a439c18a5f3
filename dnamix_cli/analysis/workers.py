"""Many independent tasks, one a worker, of which any may fail or die without stopping the others."""

import multiprocessing
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol

from ..case import DnamixError, TooLargeError
from .runner import Runner, _start_worker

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
            return cls("the machine ran out of memory. Use fewer unknowns, or a larger machine.", 1, True)
        return cls(f"a fault in dnamix ({type(error).__name__}: {error}). Please report it, with this case.")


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


def _serve(pipe: Connection, work: Work, memory: int) -> None:
    _start_worker()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(attempt(work, pipe.recv(), memory))


class _Process:
    """It has a pipe of its own, so that its death is known to be that of its task and harms no other."""

    def __init__(self, work: Work, memory: int) -> None:
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, work, memory), daemon=True)
        self._process.start()
        far_end.close()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


class LocalWorkers:
    """Up to `jobs` processes (None: one a core), which share `max_memory` bytes (None: all) equally."""

    def __init__(self, jobs: int | None = None, max_memory: int | None = None) -> None:
        machine = Runner(jobs=jobs, max_memory=max_memory)
        self.jobs, self.memory = machine.jobs, machine.max_memory

    def completed(self, work: Work, tasks: Iterable[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
        """A task that was killed, or was too large for its share of the memory, is tried again at the end, alone."""
        again = []
        for (label, task), result in self._pass(work, iter(tasks), self.jobs):
            if result is KILLED or (isinstance(result, Failure) and result.wants_memory and self.jobs > 1):
                again.append((label, task))
            else:
                yield label, result
        for (label, _), result in self._pass(work, iter(again), 1):
            yield label, result

    def _pass(self, work: Work, tasks: Iterator[tuple[Any, Any]], jobs: int) -> Iterator[tuple[tuple[Any, Any], Any]]:
        processes: list[_Process] = []
        busy: dict[_Process, tuple[Any, Any]] = {}
        try:
            upcoming = next(tasks, None)
            while upcoming or busy:
                while upcoming and len(busy) < jobs:
                    if len(processes) == len(busy):
                        processes.append(_Process(work, self.memory // jobs))
                    process = next(process for process in processes if process not in busy)
                    busy[process] = upcoming
                    with suppress(OSError):  # A dead process is noticed when its answer is read.
                        process.pipe.send(upcoming[1])
                    upcoming = next(tasks, None)
                ready = wait([process.pipe for process in busy])
                for process in [process for process in busy if process.pipe in ready]:
                    try:
                        result = process.pipe.recv()
                    except (EOFError, OSError):
                        result = KILLED
                        processes.remove(process)
                        process.stop()
                    yield busy.pop(process), result
        finally:
            for process in processes:
                process.stop()
