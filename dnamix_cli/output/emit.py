"""Results go to standard output, and warnings to standard error."""

import errno
import io
import os
import re
import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .text import printable
from .view import Table, View, cell_text, csv_text, json_text

_NUMBER = re.compile(r"([-+<>]? ?([0-9.]+(e[-+]?[0-9]+)?%?|inf))?")


def terminal_text(blocks: Sequence[Table | str]) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    # In a pipe no row is folded, so that each stays one line for grep.
    on_terminal = sys.stdout.isatty()
    width = shutil.get_terminal_size().columns if on_terminal else 10_000
    text = io.StringIO()
    console = Console(file=text, width=width, force_terminal=on_terminal, highlight=False, emoji=False)
    lines = box.SIMPLE_HEAD if (sys.stdout.encoding or "").lower().startswith("utf") else box.MARKDOWN
    for block in blocks:
        if isinstance(block, str):
            console.print(Text(printable(block, lines=True)), end="\n\n")
            continue
        rows = [[printable(cell_text(cell)) for cell in row] for row in block.rows]
        table = RichTable(box=lines, show_edge=False, pad_edge=False)
        for index, column in enumerate(block.columns):
            numeric = index > 0 and all(_NUMBER.fullmatch(row[index]) for row in rows)
            table.add_column(Text(printable(column)), justify="right" if numeric else "left", overflow="fold")
        for row in rows:
            table.add_row(*map(Text, row))
        console.print(Text(printable(block.title), style="bold"))
        console.print(table)
        if block.note:
            console.print(Text(printable(block.note, lines=True), style="dim"))
        console.print()
    return text.getvalue().rstrip("\n") + "\n"


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)


def document(view: View, provenance: Mapping[str, Any]) -> dict[str, Any]:
    """The whole JSON result."""
    return {**view.payload, "warnings": list(view.warnings), "provenance": provenance}


def write_result(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        if error.errno != errno.EPIPE and (sys.platform, error.errno) != ("win32", errno.EINVAL):
            raise
        # The reader has what it wanted. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def emit(view: View, format: str, provenance: Mapping[str, Any]) -> None:
    warn(view.warnings)
    if format != "table" and isinstance(sys.stdout, io.TextIOWrapper):
        # What a program reads has the bytes of the files that dnamix writes, whatever the system and its locale.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    if format == "json":
        write_result(json_text(document(view, provenance)))
    else:
        write_result(csv_text(view.csv) if format == "csv" else terminal_text(view.blocks))
