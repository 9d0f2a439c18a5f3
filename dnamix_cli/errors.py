"""The two ways in which dnamix declines to answer, and the wording that their messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class DnamixError(Exception):
    """A refusal whose message is complete: it names the place, the cause and the cure."""

    exit_code = 1


class InputError(DnamixError):
    """Bad usage or bad input."""

    exit_code = 2


class NoResultError(DnamixError):
    """The input is sound, but there is no result that can be trusted."""


class TooLargeError(NoResultError):
    """The problem needs more memory than it may use."""

    cure = "Use fewer unknowns, or a larger machine"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The cure for a name that is not one of `choices`."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[close[0]]}'?"
    names = list(by_folded.values())
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:12])}{', ...' if len(names) > 12 else ''}."


class BadCell(ValueError):
    """The cause and the cure. Whoever catches it adds the place."""


def shown(text: object) -> str:
    """A user's text, quoted for a message."""
    text = str(text)
    return f"'{text if len(text) <= 120 else text[:117] + '...'}'"


def listed(items: Iterable[str], most: int = 8) -> str:
    items = list(items)
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")
