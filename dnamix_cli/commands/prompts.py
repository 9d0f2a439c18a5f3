"""Questions on a terminal. Anywhere else, a question is a refusal that names the option to give."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from ..case import InputError
from ..case.errors import suggestion
from ..output.text import printable
from ..readers.cells import listed, shown

_MOST_OFFERED = 200


def on_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()


def ask(question: str, default: str | None = None) -> str:
    answer: str = click.prompt(printable(question), default=default, show_default=bool(default), err=True)
    return answer.strip()


def ask_path(question: str, option: str, *, optional: bool = False) -> Path | None:
    if not on_terminal():
        if optional:
            return None
        raise InputError(f"{question} is missing. Name it among the files, or as {option}. See `dnamix init --help`.")
    while answer := ask(question + " (Enter for none)" * optional, "" if optional else None):
        # A file that is dragged on to a terminal comes in quotes.
        if (path := Path(answer.strip("'\"")).expanduser()).is_file():
            return path
        click.echo("There is no such file.", err=True)
    return None if optional else ask_path(question, option)


def match(answer: str, names: Sequence[str], what: str, *, part: bool = False) -> str:
    """The one name that the answer is: exactly, or but for case and leading zeros, or as a `part` of it."""
    if answer in names:
        return answer
    found = [name for name in names if name.casefold().lstrip("0") == answer.casefold().lstrip("0")]
    if part and not found:
        found = [name for name in names if answer.casefold() in name.casefold()]
    if len(found) > 1:
        raise InputError(f"{shown(answer)} could be the {what} {listed(map(shown, found), 4)}. Give more of the name.")
    if not found:
        raise InputError(f"there is no {what} {shown(answer)}. {suggestion(answer[:200], names[:2000])}")
    return found[0]


def choose(
    question: str, names: Sequence[str], option: str, *, several: bool = False, optional: bool = False
) -> list[str]:
    """The names chosen. Where there is one, and it has to be chosen, nobody is asked."""
    if len(names) == 1 and not optional:
        return list(names)
    if not on_terminal() or not names:
        if optional:
            return []
        raise InputError(
            f"{question} Name it with {option}: {listed(map(shown, names), 6)}. `dnamix inspect` lists all."
        )
    # Numbers in the list would be mistaken for names that are numbers.
    numbered = not any(name.isdecimal() for name in names)
    for number, name in enumerate(names[:_MOST_OFFERED], start=1):
        click.echo(f"{number if numbered else '':>4}  {printable(name)}", err=True)
    if len(names) > _MOST_OFFERED:
        click.echo(f"      and {len(names) - _MOST_OFFERED} more", err=True)
    places = {str(number): name for number, name in enumerate(names, start=1)} if numbered else {}
    hint = (
        ("Number or name" if numbered else "Name") + "; several with commas" * several + "; Enter for none" * optional
    )
    while True:
        answer = ask(f"{question} ({hint})", "" if optional else None)
        parts = answer.split(",") if several and answer not in names else [answer]
        try:
            chosen = [places.get(p) or match(p, names, "choice", part=numbered) for p in map(str.strip, parts) if p]
        except InputError as error:
            click.echo(printable(str(error)), err=True)
            continue
        if chosen or optional:
            return list(dict.fromkeys(chosen))
