"""Objects that stay in a worker from one task to the next, with whatever they have worked out about themselves."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any

MOST_RESIDENTS = 12


def _build(parcel: bytes) -> Any:
    kind, parts = pickle.loads(parcel)
    return kind(*parts)


_unpack: Callable[[bytes], Any] = _build


def _arrive(parcel: bytes) -> Any:
    return _unpack(parcel)


def host_residents() -> None:
    """Called in a worker of a pool, and nowhere else: what it keeps goes when the pool does."""
    global _unpack
    _unpack = lru_cache(MOST_RESIDENTS)(_build)


@dataclass(frozen=True)
class Resident:
    """Its fields are pickled once, and its cached properties never. A worker that is sent it again has it already."""

    @cached_property
    def _parcel(self) -> bytes:
        return pickle.dumps((type(self), [getattr(self, field.name) for field in fields(self)]))

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrive, (self._parcel,)
