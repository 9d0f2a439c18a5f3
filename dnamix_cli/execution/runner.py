"""The machine's cores and memory. No result depends on how work is shared out."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, Self, TypeVar

from ..errors import NoResultError, TooLargeError
from .resident import host_residents

T = TypeVar("T")
R = TypeVar("R")

PROCESS_BYTES = 100_000_000
"""Python with numpy and scipy, before any work."""

FORKS = sys.platform == "linux"
"""A forked worker has all that its parent had imported. Elsewhere a worker begins with a second or two of imports."""

MOST_WINDOWS_WORKERS = 61
"""Windows waits on at most 63 handles at once, and the executor needs two of them."""


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, -(-int(quota) // int(period)))
    return cores


def _physical_memory() -> int:
    if sys.platform == "win32":
        import psutil

        return psutil.virtual_memory().total
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


@cache
def available_memory() -> int:
    """The least of the machine's memory and the limits of this process's control groups."""
    limits = [_physical_memory()]
    groups = [Path("/")]
    with suppress(OSError):
        groups += [Path(line.split(":", 2)[-1]) for line in Path("/proc/self/cgroup").read_text().splitlines()]
    for group in {folder for own in groups for folder in (own, *own.parents)}:
        for limit in (f"/sys/fs/cgroup{group}/memory.max", f"/sys/fs/cgroup/memory{group}/memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                limits.append(int(Path(limit).read_text()))
    return min(limits)


def size_text(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size * 1000:.2g} TB"


def _start_worker(stopped: Any) -> None:
    """Ctrl-C is the parent's to handle. A worker ends when its pool is stopped, or its parent is killed."""

    def end_after(event: Callable[[], object]) -> None:
        event()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    host_residents()
    parent = multiprocessing.parent_process()
    assert parent
    for event in (parent.join, stopped.acquire):
        threading.Thread(target=end_after, args=(event,), daemon=True).start()
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)


class Pool(ProcessPoolExecutor):
    """An executor that can be stopped in the middle of its tasks, as the standard one can only from Python 3.14."""

    def __init__(self, jobs: int) -> None:
        # All are forked at the first task, before any thread starts.
        context = multiprocessing.get_context("fork" if FORKS else "spawn")
        self.jobs, self.stopped = jobs, context.Semaphore(0)
        super().__init__(jobs, mp_context=context, initializer=_start_worker, initargs=(self.stopped,))

    def stop(self) -> None:
        for _ in range(self.jobs):
            self.stopped.release()
        self.shutdown(cancel_futures=True)


class Runner:
    """Runs independent work in up to `jobs` processes (None: one a core) within `max_memory` bytes (None: all).

    Use it in a `with` block where `jobs` is not 1. `progress` is called with (what, done, total).
    """

    def __init__(
        self,
        *,
        jobs: int | None = 1,
        max_memory: int | None = None,
        progress: Callable[[str, int, int], None] | None = None,
    ) -> None:
        self.max_memory = max_memory or available_memory()
        wanted = min(jobs or available_cores(), 4 * available_cores())
        if sys.platform == "win32":
            wanted = min(wanted, MOST_WINDOWS_WORKERS)
        # Under a tight limit the memory is better spent on the work than on more copies of Python.
        self.jobs = max(1, min(wanted, self.max_memory // (4 * PROCESS_BYTES)))
        self._progress = progress
        self._pool: Pool | None = None
        self._reserved = 0.0
        self._turn = threading.Condition()
        self._wanted: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._pool:
            self._pool.stop()

    @property
    def room(self) -> int:
        """The memory that is left for the work itself."""
        return self.max_memory - PROCESS_BYTES * (1 if self.jobs == 1 else self.jobs + 1)

    def require(self, memory: float, what: str) -> None:
        """Refuses work that cannot fit, before it starts."""
        if memory > self.room:
            needed = size_text(memory + self.max_memory - self.room)
            raise TooLargeError(
                f"{what} would need {needed} of memory, and the limit is {size_text(self.max_memory)}. "
                f"{TooLargeError.cure} or --max-memory."
            )

    def import_meanwhile(self, *modules: str) -> None:
        """Modules that will be needed later, to be imported when this process would otherwise wait for its workers."""
        self._wanted += modules

    def _use_the_wait(self) -> None:
        while self._wanted and threading.current_thread() is threading.main_thread():
            import_module(self._wanted.pop(0))

    def map_afresh(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """`map` in new workers, which have what this process has imported by now. The runner must be closed."""
        with Runner(jobs=self.jobs if FORKS else 1, max_memory=self.max_memory) as fresh:
            return fresh.map(function, items)

    def report(self, what: str, done: int, total: int) -> None:
        if self._progress:
            self._progress(what, done, total)

    def map(self, function: Callable[[T], R], items: Iterable[T], *, what: str = "", memory: float = 0) -> list[R]:
        """`function` of each item, in order. Both must pickle. One call needs `memory`, which may hold others back."""
        tasks = list(items)
        if self.jobs == 1:
            results: list[R] = []
            for task in tasks:
                self.report(what, len(results), len(tasks))
                results.append(function(task))
            return results
        try:
            futures = [self._submit(function, task, memory) for task in tasks]
            self._use_the_wait()
            # `wait` alone never counts a future that `close` has cancelled, and Ctrl-C would hang on it.
            while self._progress and (pending := [future for future in futures if not future.done()]):
                self.report(what, len(futures) - len(pending), len(futures))
                wait(pending, timeout=0.1)
            return [future.result() for future in futures]
        except BrokenProcessPool:
            raise NoResultError("a worker was killed, perhaps for lack of memory. Set a lower --max-memory.") from None

    def together(self, calls: Sequence[Callable[[], R]]) -> list[R]:
        """Makes calls that hand their heavy work to `map`, side by side, so that their tasks fill the workers."""
        if self.jobs == 1 or len(calls) < 2:
            return [call() for call in calls]
        self._workers()
        threads = ThreadPoolExecutor(2 * self.jobs)
        try:
            futures = [threads.submit(call) for call in calls]
            self._use_the_wait()
            return [future.result() for future in futures]
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _workers(self) -> Pool:
        if self._pool is None:
            self._pool = Pool(self.jobs)
            self._pool.submit(int)
        return self._pool

    def _submit(self, function: Callable[[T], R], task: T, memory: float) -> Future[R]:
        if memory * self.jobs <= self.room and not self._reserved:
            return self._workers().submit(function, task)

        def release(_: Future[R]) -> None:
            with self._turn:
                self._reserved -= memory
                self._turn.notify_all()

        memory = int(memory)
        with self._turn:
            self._turn.wait_for(lambda: not self._reserved or self._reserved + memory <= self.room)
            future = self._workers().submit(function, task)
            self._reserved += memory
        future.add_done_callback(release)
        return future
