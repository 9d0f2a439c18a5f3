"""Everything that is wrong with a case, each with its place, so that all can be told at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..errors import BadCell, InputError

Key = tuple[str | int, ...]
"""The way to a value: ("traces", "stain", "threshold")."""

_MOST_IN_A_MESSAGE = 20
_MOST_FOUND = 300


class Refusal(InputError):
    """Tells of the errors that are in a `Problems` already."""


@dataclass
class Problems:
    label: str
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    broken: set[Key] = field(default_factory=set)
    """The sections and entries with an error. Nothing that rests on one is checked, so one fault is told once."""

    def line(self, key: Key) -> int | None:
        """Only a file has lines."""
        return None

    def error(self, key: Key, message: object, line: int | None = None) -> None:
        line = line or self.line(key)
        name = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part[:120]}" for part in key)[1:]
        place = ", ".join(filter(None, (self.label, f"line {line}" if line else "", name)))
        self.errors.append(f"{place}: {message}")
        if len(self.errors) == _MOST_FOUND:
            self.errors.append(f"{self.label}: there may be more. Correct these first.")
            raise self.refusal()

    def fail(self, key: Key, message: object) -> None:
        """An error after which the entry cannot be used."""
        self.error(key, message)
        self.broken.update((key[:1], key[:2]))

    def warn(self, *messages: str) -> None:
        self.warnings += messages

    def sound(self, *sections: str) -> bool:
        return not any((section,) in self.broken for section in sections)

    @contextmanager
    def at(self, *key: str | int) -> Iterator[None]:
        """Records a refusal inside the block, and goes on after it."""
        try:
            yield
        except Refusal:
            raise
        except (BadCell, InputError) as error:
            self.fail(key, error)

    def refusal(self) -> Refusal:
        shown, hidden = self.errors[:_MOST_IN_A_MESSAGE], len(self.errors) - _MOST_IN_A_MESSAGE
        return Refusal("\n".join(shown + [f"and {hidden} more: `dnamix check` lists them all."] * (hidden > 0)))
