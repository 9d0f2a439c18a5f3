"""Reading a case and importing scipy each take a good part of a short command, so they are done side by side."""

import os
import pickle
import sys
from importlib import import_module
from pathlib import Path

from ..case import Case, DnamixError


def _read(path: Path) -> Case:
    from ..readers.casefile.reading import read_case

    return read_case(path)


def _send_case(path: Path, descriptor: int) -> None:
    try:
        outcome: Case | DnamixError = _read(path)
    except DnamixError as error:
        outcome = error
    with open(descriptor, "wb") as pipe:
        pickle.dump(outcome, pipe)


def case_with_engine(path: Path, jobs: int | None) -> Case:
    """The case, read by a forked process while this one imports the engine. If that process fails, it is read here."""
    if jobs == 1 or sys.platform != "linux" or "numpy" in sys.modules:
        return _read(path)
    incoming, outgoing = os.pipe()
    if not (child := os.fork()):
        try:
            os.close(incoming)
            _send_case(path, outgoing)
            os._exit(0)
        finally:
            os._exit(1)
    os.close(outgoing)
    with open(incoming, "rb") as pipe:
        import_module("..inference.fit", __package__)
        sent = pipe.read()
    if os.waitpid(child, 0)[1]:
        return _read(path)
    outcome: Case | DnamixError = pickle.loads(sent)
    if isinstance(outcome, DnamixError):
        raise outcome
    return outcome
