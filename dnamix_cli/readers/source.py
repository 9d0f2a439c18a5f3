"""Bytes and text from a file, whatever its encoding."""

import codecs
import os
import re
import stat
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError, suggestion
from .limits import MEGABYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

XLS = b"\xd0\xcf\x11\xe0"
WORKBOOKS = (b"PK\x03\x04", XLS)
"""How an xlsx and an xls workbook begin."""

CODE_PAGE = "cp1252"
CODE_PAGE_WARNING = "it is not Unicode, and was read as Windows-1252. If a name looks wrong, save it as UTF-8."


def _too_large(path: Path, limit: int) -> InputError:
    return InputError(f"{path}: the file is over the limit of {limit // MEGABYTE} MB. Export only what you need.")


def open_file(path: Path, limit: int) -> BinaryIO:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: this is a pipe or a device. Save its contents, and name that file.")
        if status.st_size > limit:
            raise _too_large(path, limit)
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. {_nearest(path)}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: the file cannot be read ({cause}). Check its path and permissions.") from None


def _nearest(path: Path) -> str:
    try:
        cure = suggestion(path.name, os.listdir(path.parent)[:2000])
    except OSError:
        return f"There is no folder {path.parent} either. Check the path."
    return cure if cure.startswith("Did") else "Check the path."


def read_bytes(path: Path, limit: int) -> bytes:
    with open_file(path, limit) as file:
        try:
            data = file.read()
        except OSError as error:
            raise InputError(f"{path}: the file cannot be read ({error.strerror}). Copy it again.") from None
    if len(data) > limit:
        raise _too_large(path, limit)
    return data


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark or the zero bytes of UTF-16 give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _as_declared(data: bytes) -> str | None:
    """The text of an XML file that names its code page."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?:iso|windows|cp|latin|shift|euc|gb)[\w-]*)", data[:200], re.I)
    try:
        return data.decode(declared[1].decode()) if declared else None
    except (LookupError, UnicodeError):
        return None


def decode(data: bytes, path: Path) -> tuple[str, list[str]]:
    """The text with \\n for each line end, and a warning if its encoding had to be assumed."""
    warnings = []
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path}: the file is cut short or is not valid {encoding}. Save it again.") from None
        if (declared := _as_declared(data)) is None:
            warnings.append(f"{path.name}: {CODE_PAGE_WARNING}")
        text = declared or data.decode(CODE_PAGE, errors="replace")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{path}: this is not a text file. Export the table as text, CSV or xlsx.")
    return text, warnings
