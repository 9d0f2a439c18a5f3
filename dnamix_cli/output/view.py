"""What a command has to show, in a form that does not depend on `--format`."""

import csv
import io
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .text import spreadsheet_text

if TYPE_CHECKING:
    from ..analysis.cautions import Caution

Cell = str | float | int | bool | None


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""


@dataclass(frozen=True)
class View:
    payload: Mapping[str, Any]
    """The JSON result, less `warnings` and `provenance`."""
    blocks: Sequence[Table | str]
    """The terminal's tables and paragraphs. Numbers that matter should be formatted already."""
    csv: Table
    """One tidy table, with numbers as numbers."""
    warnings: Sequence[str] = ()
    files: Callable[[], Mapping[Path, bytes | str]] = dict
    """Makes the files to write. `replay` never calls it."""
    inputs: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each file read, besides the case's own."""
    failure: str = ""
    """Why the exit code is 1, although there is something to show."""
    cautions: Sequence["Caution"] | None = None
    """None leaves them to be those of the case itself. `cautions.with_cautions` puts them in the payload and blocks."""


def strict(value: Any) -> Any:
    """Plain JSON data: an infinity becomes "inf" or "-inf", and a NaN null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None if math.isnan(value) else str(float(value))
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, Path):
        return str(value)
    return strict(value.tolist()) if hasattr(value, "tolist") else value


def json_text(document: Mapping[str, Any]) -> str:
    return json.dumps(strict(document), indent=2, allow_nan=False) + "\n"


def csv_text(table: Table) -> str:
    def cell(value: Cell) -> Any:
        if isinstance(value, bool):
            return str(value).lower()
        return spreadsheet_text(value) if isinstance(value, str) else strict(value)

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in (table.columns, *table.rows))
    return text.getvalue()


def cell_text(value: Cell) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"
    return "" if value is None else str(value)
