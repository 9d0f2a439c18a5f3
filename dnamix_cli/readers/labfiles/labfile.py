"""Any laboratory file, recognised by its contents."""

import hashlib
import os
from collections import OrderedDict
from pathlib import Path

from ...errors import InputError, listed, shown
from ..limits import LAB_FILE_BYTES, MEGABYTE
from ..source import WORKBOOKS, decode, read_bytes
from .columns import kit_clues
from .contents import DEFAULT_POPULATION, LabFile, Sample
from .frequency_reader import FrequencyReader
from .headings import Layout
from .kit_tables import is_genemapper_kit, read_genemapper_kit, read_kit_table
from .sample_tables import SampleReader
from .samples import name_samples, settle_lone_alleles
from .sequencing import SequencingReader, name_by_sequence, whole_samples
from .tables import Table, text_table

_FREQUENCY_LAYOUTS = (Layout.FREQUENCY_LIST, Layout.FREQUENCY_COLUMNS, Layout.FREQUENCY_ROWS, Layout.FREQUENCY_BLOCKS)
_SEQUENCING_LAYOUTS = (Layout.FDSTOOLS, Layout.STRAIT_RAZOR, Layout.UAS)
_OTHER_FORMATS = {
    b"ABIF": "a raw electropherogram. Call its alleles in GeneMapper, GeneMarker or OSIRIS, and export the table",
    b"%PDF": "a PDF. Export the table as text, CSV or xlsx",
    b"\x1f\x8b": "compressed. Unpack it first",
}
_CACHED_FILES = 32
_CACHED_BYTES = 64 * MEGABYTE
_cache: OrderedDict[tuple[Path, str, bool], tuple[LabFile, int]] = OrderedDict()


def read_lab_file(path: str | os.PathLike[str], *, by_sequence: bool = False) -> LabFile:
    """The peaks, profiles, frequencies and kits in a file.

    `by_sequence` names alleles by their sequences, where a table has those beside their lengths.
    The latest files are remembered by their contents, so that an export is parsed once for a whole batch of cases.
    """
    path = Path(path)
    data = read_bytes(path, LAB_FILE_BYTES)
    key = path, hashlib.sha256(data).hexdigest(), by_sequence
    if (entry := _cache.pop(key, None)) is None:
        entry = _parse(data, LabFile(*key[:2], by_sequence=by_sequence)), len(data)
    _cache[key] = entry
    while len(_cache) > _CACHED_FILES or (len(_cache) > 4 and sum(size for _, size in _cache.values()) > _CACHED_BYTES):
        _cache.popitem(last=False)
    return entry[0]


def _parse(data: bytes, file: LabFile) -> LabFile:
    path = file.path
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{path}: this file is {what}.")
    if data.startswith(WORKBOOKS):
        samples = _read_workbook(data, file)
    else:
        text, warnings = decode(data, path)
        file.warnings += warnings
        samples = _read_text(text, file)
    settle_lone_alleles(samples)
    file.samples = name_samples(samples)
    if not (file.samples or file.populations or file.kits):
        raise InputError(f"{path}: there are no samples or frequencies under its header. Export it again.")
    return file


def no_table(path: Path) -> InputError:
    return InputError(
        f"{path}: no table of peaks, profiles or frequencies was found. It needs a header such as "
        "'Sample Name, Marker, Allele 1, Height 1, ...', 'Sample, TH01, vWA, ...' or 'Allele, TH01, vWA, ...'."
    )


def _read_text(text: str, file: LabFile) -> list[Sample]:
    if not text or text.isspace():
        raise InputError(f"{file.path}: the file is empty. Export it again.")
    if text[:1000].lstrip().startswith("<") and ">" in text[:1000]:
        from .xml_files import read_xml

        return read_xml(text, file)
    if is_genemapper_kit(text):
        read_genemapper_kit(text, file)
        return []
    if (table := text_table(text, file.path)) is None:
        raise no_table(file.path)
    return _read_table(table, DEFAULT_POPULATION, file)


def _read_workbook(data: bytes, file: LabFile) -> list[Sample]:
    from .workbooks import sheet_tables

    samples: list[Sample] = []
    by_sheet: dict[str, list[Sample]] = {}
    skipped, report, failure = [], [], None
    for title, table in sheet_tables(data, file.path):
        if table is None:
            skipped.append(shown(title))
        elif table.layout is Layout.UAS:
            report += _read_table(table, title, file)
        elif not failure:
            try:
                by_sheet[title] = _read_table(table, title, file)
                samples += by_sheet[title]
            except InputError as error:
                failure = error
    if report:
        # The other sheets of such a report are figures and settings, which can look like tables.
        file.layouts, file.populations, file.warnings = [Layout.UAS.value], {}, []
        return whole_samples(report)
    if failure:
        raise failure
    if not by_sheet:
        raise no_table(file.path)
    if skipped:
        file.warnings.append(f"{file.path.name}: no table was found on the sheets {listed(skipped)}.")
    if len(by_sheet) == 1:
        file.populations = {DEFAULT_POPULATION if n in by_sheet else n: p for n, p in file.populations.items()}
        file.sheet = next(iter(by_sheet))
    else:
        for title, found in by_sheet.items():
            for sample in found:
                sample.populations.append(title)
    return samples


def _read_table(table: Table, population: str, file: LabFile) -> list[Sample]:
    if table.layout.value not in file.layouts:
        file.layouts.append(table.layout.value)
    if table.layout is Layout.KIT_TABLE:
        file.kits = read_kit_table(table)
        return []
    if table.layout in _SEQUENCING_LAYOUTS:
        sequencing = SequencingReader(table)
        samples = sequencing.read()
        file.warnings += sequencing.warnings
        return samples
    if len(table.header.columns("allele")) == 1 and table.header.sequence_column() is not None:
        file.has_sequences = True
        table = name_by_sequence(table) if file.by_sequence else table
    if table.layout in _FREQUENCY_LAYOUTS:
        frequencies = FrequencyReader(table, population)
        for name, found in frequencies.read().items():
            if file.populations.setdefault(name, found) != found:
                raise table.error(table.header_line, f"another sheet has the population {shown(name)}. Rename one.")
        file.warnings += frequencies.warnings
        return []
    file.dyes, file.sizes = kit_clues(table)
    reader = SampleReader(table)
    samples = reader.read()
    file.warnings += reader.warnings
    return samples
