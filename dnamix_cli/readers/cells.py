"""Cells that hold numbers. What a cell says of a marker or an allele is `case.spelling`'s."""

import re

from ..case.spelling import folded, is_missing, plain_number, unquoted
from ..errors import BadCell, shown


def is_total(text: str) -> bool:
    return folded(text) in ("total", "totals", "sum")


class StoredNumber(str):
    """A workbook's cell that holds a number and not text, so that its point is surely a decimal point."""


class Numbers:
    """Reads the numbers of one table. 1,234 and 1.234 are decimals only where another cell shows that they are."""

    def __init__(self, decimal_marks: str = "") -> None:
        self._doubtful: dict[str, tuple[int, str]] = {}
        self._decimal_marks = set(decimal_marks)

    def read(self, text: str, line: int, what: str) -> float | None:
        if text.isascii() and text.isdigit() and len(text) < 13:
            return float(text)
        bare = unquoted(text)
        if is_missing(bare):
            return None
        if isinstance(text, StoredNumber):
            self._decimal_marks.add(".")
        digits = bare
        if grouped := re.fullmatch(r"[1-9][0-9]{0,2}([.,'’\s])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]+)?", bare):
            if grouped[1] in ".," and not (grouped[2] or grouped[3]):
                self._doubtful.setdefault(grouped[1], (line, bare))
            else:
                digits = bare.replace(grouped[1], "")
        else:
            self._decimal_marks.update(mark for mark in ".," if mark in bare)
        value = plain_number(digits.replace(",", "."))
        if value is None or value < 0:
            raise BadCell(f"{shown(bare)} is not a {what}. Write a number that is not negative.")
        return value

    def doubt(self) -> tuple[int, str] | None:
        """The line of a number that could be read in two ways, and what to say of it."""
        for mark, (line, text) in self._doubtful.items():
            if mark not in self._decimal_marks:
                return line, (
                    f"{shown(text)} may be {text.replace(mark, '')} or a decimal fraction. "
                    "Save the file without thousands separators, or write the fraction with a fourth decimal."
                )
        return None
