"""Questions on a terminal. Anywhere else, a question is a refusal that names the option to give."""

import os
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import click

from ..case import InputError
from ..errors import BadCell, listed, shown, suggestion
from ..output.text import printable
from ..readers.labfiles.contents import LabFile
from ..readers.labfiles.labfile import read_lab_file

T = TypeVar("T")

_MOST_OFFERED = 200


def on_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()


def ask(question: str, read: Callable[[str], T], default: str | None = None) -> T:
    """Asks again until `read` accepts the answer, so that one slip does not lose the earlier answers."""
    while True:
        answer: str = click.prompt(printable(question), default=default, show_default=bool(default), err=True)
        try:
            return read(answer.strip())
        except (BadCell, InputError) as error:
            click.echo(printable(str(error)), err=True)


def _typed_path(answer: str) -> Path:
    """A file that is dragged on to a terminal comes in quotes, or with a backslash before each space and bracket."""
    paths = [os.path.expanduser(text) for text in (answer, answer.strip("'\""), re.sub(r"\\(.)", r"\1", answer))]
    return Path(next(filter(os.path.isfile, paths), paths[1]))


def _file_with(answer: str, what: str, holds: Callable[[LabFile], object]) -> LabFile:
    if not holds(file := read_lab_file(_typed_path(answer))):
        raise InputError(f"{file.path}: it holds no {what}. Name another file.")
    return file


def ask_file(question: str, option: str, what: str, holds: Callable[[LabFile], object]) -> LabFile:
    if not on_terminal():
        raise InputError(f"{question} is missing. Name it among the files, or as {option}. See `dnamix init --help`.")
    return ask(question, lambda answer: _file_with(answer, what, holds))


def ask_profiles() -> list[LabFile]:
    def read(answer: str) -> list[LabFile]:
        return [_file_with(answer, "profiles", lambda file: file.samples)] if answer else []

    return ask("The file of reference profiles (Enter for none)", read, "") if on_terminal() else []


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
    offered = list(map(printable, names[:_MOST_OFFERED]))
    if numbered:
        lines = [f"{number:>4}  {name}" for number, name in enumerate(offered, start=1)]
    else:
        lines = textwrap.wrap(", ".join(offered), shutil.get_terminal_size().columns, break_on_hyphens=False)
    click.echo("\n".join(lines), err=True)
    if len(names) > _MOST_OFFERED:
        click.echo(f"      and {len(names) - _MOST_OFFERED} more", err=True)
    places = {str(number): name for number, name in enumerate(names, start=1)} if numbered else {}
    hint = (
        ("Number or name" if numbered else "Name") + "; several with commas" * several + "; Enter for none" * optional
    )

    def read(answer: str) -> list[str]:
        parts = answer.split(",") if several and answer not in names else [answer]
        chosen = [places.get(p) or match(p, names, "choice", part=numbered) for p in map(str.strip, parts) if p]
        if not chosen and not optional:
            raise InputError("Choose one.")
        return list(dict.fromkeys(chosen))

    return ask(f"{question} ({hint})", read, "" if optional else None)
