"""The problems of a case file: those of any case, with their lines."""

from dataclasses import dataclass, field

from ...case import problems
from ...case.problems import Key, Refusal

__all__ = ["Key", "Problems", "Refusal"]


@dataclass
class Problems(problems.Problems):
    lines: dict[Key, int] = field(default_factory=dict)

    def line(self, key: Key) -> int | None:
        return next((self.lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.lines), None)
