"""A database of profiles, in any layout that `read_lab_file` knows, and quickly where it is a large table."""

import hashlib
import io
import os
from pathlib import Path
from typing import BinaryIO

from ...case.database import Database
from ...errors import BadCell, InputError, listed, shown
from ..labfiles.contents import Sample
from ..labfiles.labfile import read_lab_file
from ..labfiles.sample_warnings import (
    copy_warnings,
    lone_warning,
    namesake_warnings,
    uncalled_warning,
    uncalled_warnings,
)
from ..labfiles.samples import profile_of
from ..labfiles.tables import text_table
from ..limits import DATABASE_BYTES, MEGABYTE
from ..source import CODE_PAGE, CODE_PAGE_WARNING, WORKBOOKS, marked_encoding, open_file
from .coded import CodedProfiles

LARGE_BYTES = 2 * MEGABYTE
"""Below this, importing pandas costs more than it saves."""


def read_database(path: str | os.PathLike[str]) -> Database:
    """Everybody in the file who is one person. A mixture or a ladder is left out, with a warning."""
    path = Path(path)
    try:
        with open_file(path, DATABASE_BYTES) as file:
            found = _read_large(file, path) if os.fstat(file.fileno()).st_size >= LARGE_BYTES else None
        profiles, warnings, sha256 = found or _read_any(path)
    except BadCell as error:
        raise InputError(f"{path}: {error}") from None
    if mixtures := profiles.drop_mixtures():
        warnings.append(f"{path.name}: left out, for having over three alleles at a marker: {_names(mixtures)}.")
    if not profiles.names:
        raise InputError(f"{path}: it holds no profile of one person. `dnamix inspect` shows what it holds.")
    return profiles.database(warnings, sha256)


def _names(names: list[str]) -> str:
    return listed(map(shown, names), 5)


def _read_any(path: Path) -> tuple[CodedProfiles, list[str], str]:
    file = read_lab_file(path)
    samples = list(file.samples.values())
    people, unread = [], []
    for sample in samples:
        try:
            people.append(sample if sample.profile is not None else Sample(sample.name, profile=profile_of(sample)))
        except BadCell:
            unread.append(sample.name)
    profiles = CodedProfiles()
    profiles.replace({0: people})
    warnings = [*file.warnings, *uncalled_warnings(path.name, samples), *_name_warnings(path, samples)]
    warnings += lone_warning(path.name, sorted({marker for sample in samples for marker in sample.lone}))
    if file.peaks:
        warnings.append(f"{path.name}: profiles were read from peaks, where one peak is taken as a homozygote.")
    if unread:
        warnings.append(f"{path.name}: left out, for having no peaks, or extra or unbalanced ones: {_names(unread)}.")
    return profiles, warnings, file.sha256


def _name_warnings(path: Path, samples: list[Sample]) -> list[str]:
    return namesake_warnings(path.name, samples) + copy_warnings(path.name, samples)


def _read_large(file: BinaryIO, path: Path) -> tuple[CodedProfiles, list[str], str] | None:
    """None for a file that is not a delimited table of profiles."""
    start = file.read(400)
    if start.startswith(WORKBOOKS):
        return None
    marked = marked_encoding(start)
    try:
        found = _read_as(file, path, marked or "utf-8")
    except UnicodeError:
        if marked:
            raise InputError(f"{path}: the file is cut short or is not valid {marked}. Save it again.") from None
        if found := _read_as(file, path, CODE_PAGE):
            found[1].insert(0, f"{path.name}: {CODE_PAGE_WARNING}")
    if found is None:
        return None
    file.seek(0)
    return *found, hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]


def _read_as(file: BinaryIO, path: Path, encoding: str) -> tuple[CodedProfiles, list[str]] | None:
    from .large_tables import LargeTable, is_quick

    file.seek(0)
    text = io.TextIOWrapper(file, encoding, "replace" if encoding == CODE_PAGE else "strict")
    try:
        start = text.read(MEGABYTE) + text.readline(MEGABYTE)
        is_table = "\x00" not in start and not start.lstrip().startswith("<")
        table = text_table(start.lstrip("\ufeff"), path) if is_table else None
        if table is None or not is_quick(table):
            return None
        text.seek(0)
        large = LargeTable(table)
        profiles = large.read(text)
    finally:
        text.detach()
    lone = lone_warning(path.name, sorted(large.lone))
    namesakes = profiles.settle_names()
    uncalled = uncalled_warning(path.name, profiles.uncalled)
    return profiles, [*large.reader.warnings, *uncalled, *_name_warnings(path, namesakes), *lone]
