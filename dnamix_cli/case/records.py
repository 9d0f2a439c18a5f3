"""Cases with a record of where they came from: the entries of a batch, and a stored result."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .case import Case


@dataclass(frozen=True)
class Entry:
    name: str
    load: Callable[[], Case]
    file: str
    sample: str | None = None
    suspect: str | None = None
    origin: str = ""
    """What tells it from another entry of the same name."""
    sample_file: str | None = None
    suspect_file: str | None = None


@dataclass(frozen=True)
class BatchList:
    entries: list[Entry]
    inputs: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class StoredResult:
    values: dict[str, Any]
    """All but the warnings, the cautions and the provenance."""
    command: str
    options: dict[str, Any]
    case: Case | None
    versions: dict[str, Any]
    inputs: dict[str, str]
    source: dict[str, str]
    """The SHA-256 of the result's own file."""
    warnings: list[Any]
