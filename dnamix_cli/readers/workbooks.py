"""The sheets of an xlsx workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from ..case.errors import InputError
from .cells import StoredNumber, clean, shown
from .limits import MEGABYTE, UNPACKED_WORKBOOK_BYTES, WORKBOOK_CELLS, WORKBOOK_ROWS
from .tables import Row, Table, find_table

_UNCALCULATED = re.compile(
    rb'<c r="(\w{1,12})"(?![^<>]{0,200}t="str")[^<>]{0,200}><f[^<>]{0,200}>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)


@contextmanager
def _damage(path: Path) -> Iterator[None]:
    """A damaged workbook can make zipfile, the XML parser and openpyxl raise almost any kind of error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception:
        raise InputError(f"{path}: this is not a sound xlsx workbook. Open it, and save it as xlsx or CSV.") from None


def _check_archive(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > UNPACKED_WORKBOOK_BYTES:
            limit = UNPACKED_WORKBOOK_BYTES // MEGABYTE
            raise InputError(f"{path}: unpacked, the workbook is over the limit of {limit} MB. Save the sheet as CSV.")
        for member in archive.infolist():
            if not member.filename.endswith((".xml", ".rels")):
                continue
            with archive.open(member) as file:
                content = file.read(member.file_size)
            if b"<!ENTITY" in content:
                raise InputError(f"{path}: the workbook declares XML entities, which are not read. Save it as CSV.")
            if "worksheets/" in member.filename and (cell := _UNCALCULATED.search(content)):
                raise InputError(
                    f"{path}: the formula in cell {cell[1].decode()} has no stored value. "
                    "Open the workbook in a spreadsheet program, and save it again."
                )


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else StoredNumber(value)
    return "" if value is None else str(value)


def _rows(sheet: Any, path: Path, budget: list[int]) -> Generator[Row, None, None]:
    # The dimensions that a sheet declares are often wrong, and would cut it short.
    sheet.reset_dimensions()
    with _damage(path):
        for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            budget[0] -= len(values) + 1
            if budget[0] < 0 or number > WORKBOOK_ROWS:
                raise InputError(
                    f"{path}, sheet {shown(sheet.title)}: the workbook has over {WORKBOOK_CELLS} cells, "
                    f"or the sheet over {WORKBOOK_ROWS} rows. Save the table as CSV."
                )
            cells = list(map(_text, values))
            if any(map(str.strip, cells)):
                yield number, cells


def sheet_tables(data: bytes, path: Path) -> Iterator[tuple[str, Table | None]]:
    """Each sheet that is not empty, and its table if it has one."""
    import openpyxl

    with _damage(path):
        _check_archive(data, path)
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = list(workbook.worksheets)
    budget = [WORKBOOK_CELLS]
    for sheet in sheets:
        rows = _rows(sheet, path, budget)
        try:
            if (first := next(rows, None)) is not None:
                yield clean(sheet.title), find_table(chain([first], rows), path, sheet.title)
        finally:
            rows.close()
