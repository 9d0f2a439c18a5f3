"""The workers of an existing Dask cluster. A task carries all its data, so they need none of the client's files."""

import logging
import pickle
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from ..errors import InputError, NoResultError
from .program import fingerprint
from .workers import KILLED, Failure, Work, attempt

CONNECT_SECONDS = 10
TASKS_AHEAD = 1000
"""Enough to fill a large cluster and to make an adaptive one grow, and few enough for the client's memory."""

_IMPORTED = fingerprint()
"""A worker that outlives an upgrade still runs the source that it imported."""


def _on_worker(work: Work, task: bytes, memory: int | None, client: str) -> Any:
    """The task comes pickled, or Dask would search it for its own keys and rebuild its containers."""
    from distributed import get_worker
    from threadpoolctl import threadpool_limits

    for own in (_IMPORTED, fingerprint()):
        if own != client:
            return Failure(
                f"a worker has another dnamix ({own}) than the client ({client}). "
                "Install the same on both, and restart the workers."
            )
    worker = get_worker()
    if not memory and (limit := worker.memory_manager.memory_limit):
        memory = limit // worker.state.nthreads
    threadpool_limits(1)
    return attempt(work, pickle.loads(task), memory)


class ClusterWorkers:
    """`max_memory` is for one task (None: its thread's part of the worker's limit). `notify` is told of a wait."""

    def __init__(
        self, address: str, max_memory: int | None = None, notify: Callable[[str], None] | None = None
    ) -> None:
        self.address, self.memory, self.notify = address, max_memory, notify

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            cure = 'In the folder of dnamix\'s source, run: pip install ".[cluster]"'
            raise InputError(f"--scheduler needs Dask. {cure}") from None
        if not self.address.strip():
            # Without an address, Dask would start a cluster of its own.
            raise InputError("--scheduler is empty. Give an address such as tcp://HOST:8786.")
        try:
            return Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(
                f"--scheduler {self.address}: no Dask scheduler answers there ({error}). "
                "Check that it is running, and give its address as tcp://HOST:8786."
            ) from None

    def completed(self, work: Work, tasks: Iterable[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
        """The scheduler gives the task of a worker that dies to another."""
        # Dask logs a traceback for every lost connection, which is told here in one message.
        logger = logging.getLogger("distributed")
        with self._connect() as client:
            level = logger.level
            logger.setLevel(logging.CRITICAL)
            try:
                if self.notify and not client.nthreads():
                    self.notify(f"The cluster at {self.address} has no workers yet. Waiting for them.")
                yield from self._gather(client, work, iter(tasks))
            finally:
                logger.setLevel(level)

    def _gather(self, client: Any, work: Work, tasks: Iterator[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
        from distributed import KilledWorker, as_completed

        labels: dict[str, Any] = {}
        finished = as_completed(loop=client.loop)
        while True:
            for label, task in islice(tasks, TASKS_AHEAD - len(labels)):
                self._require(client)
                future = client.submit(_on_worker, work, pickle.dumps(task), self.memory, _IMPORTED, pure=False)
                labels[future.key] = label
                finished.add(future)
                if finished.has_ready():
                    break
            if not labels:
                return
            future = next(finished)
            try:
                result = future.result()
            except KilledWorker:
                result = KILLED
            except Exception as error:
                self._require(client, future)
                result = Failure(
                    f"a worker could not run it ({type(error).__name__}: {error}). "
                    "Install the client's dnamix on every worker."
                )
            yield labels.pop(future.key), result

    def _require(self, client: Any, future: Any = None) -> None:
        if client.status != "running" or (future is not None and future.cancelled()):
            raise NoResultError(
                f"the scheduler at {self.address} was lost, or cancelled the work. "
                "Run the command again: the results that were stored under --out are kept."
            )
