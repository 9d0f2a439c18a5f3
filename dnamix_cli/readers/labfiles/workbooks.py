"""The sheets of an xlsx or xls workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from ...case.spelling import clean
from ...errors import InputError, shown
from ..cells import StoredNumber
from ..limits import MEGABYTE, UNPACKED_WORKBOOK_BYTES, WORKBOOK_CELLS, WORKBOOK_ROWS
from ..source import XLS
from .tables import Row, Table, find_table

Sheet = tuple[str, Iterable[Sequence[object]]]
"""A title, and the values of each row."""

_UNCALCULATED = re.compile(
    rb'<c r="(\w{1,12})"(?![^<>]{0,200}t="str")[^<>]{0,200}><f[^<>]{0,200}>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)


@contextmanager
def _damage(path: Path) -> Iterator[None]:
    """A damaged workbook can make zipfile, the XML parser, openpyxl and xlrd raise almost any kind of error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception:
        raise InputError(
            f"{path}: this is not a sound xlsx or xls workbook, or has a password. Save it as xlsx or CSV."
        ) from None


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


def _xlsx_sheets(data: bytes, path: Path) -> list[Sheet]:
    import openpyxl

    _check_archive(data, path)
    sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets
    for sheet in sheets:
        # The dimensions that a sheet declares are often wrong, and would cut it short.
        sheet.reset_dimensions()
    return [(sheet.title, sheet.iter_rows(values_only=True)) for sheet in sheets]


def _xls_sheets(data: bytes, path: Path) -> list[Sheet]:
    import xlrd

    # Without a file of its own, xlrd writes its remarks among the results.
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> object:
        """Dates, truth values and errors are stored as numbers, and must not pass for alleles or heights."""
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    return [(sheet.name, (list(map(value, row)) for row in sheet.get_rows())) for sheet in book.sheets()]


def _rows(sheet: Sheet, path: Path, budget: list[int]) -> Generator[Row, None, None]:
    with _damage(path):
        for number, values in enumerate(sheet[1], start=1):
            budget[0] -= len(values) + 1
            if budget[0] < 0 or number > WORKBOOK_ROWS:
                raise InputError(
                    f"{path}, sheet {shown(sheet[0])}: the workbook has over {WORKBOOK_CELLS} cells, "
                    f"or the sheet over {WORKBOOK_ROWS} rows. Save the table as CSV."
                )
            cells = list(map(_text, values))
            if any(map(str.strip, cells)):
                yield number, cells


def sheet_tables(data: bytes, path: Path) -> Iterator[tuple[str, Table | None]]:
    """Each sheet that is not empty, and its table if it has one."""
    with _damage(path):
        sheets = (_xls_sheets if data.startswith(XLS) else _xlsx_sheets)(data, path)
    budget = [WORKBOOK_CELLS]
    for sheet in sheets:
        rows = _rows(sheet, path, budget)
        try:
            if (first := next(rows, None)) is not None:
                yield clean(sheet[0]), find_table(chain([first], rows), path, sheet[0])
        finally:
            rows.close()
