"""A progress bar on a terminal, for work that takes more than a moment."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .text import printable

QUIET_SECONDS = 0.4


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None] | None]:
    """Gives a callback for (what, done, total), or None in a pipe.

    It is drawn only when called: a thread to refresh it would make it unsafe to fork the workers.
    """
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)
    task = bar.add_task("")
    due = time.monotonic() + QUIET_SECONDS

    def report(what: str, done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            bar.start()
            bar.update(task, description=printable(what), completed=done, total=max(total, done + 1), refresh=True)
            due = time.monotonic() + 0.1

    try:
        yield report
    finally:
        due = float("inf")
        if bar.live.is_started:
            bar.stop()
