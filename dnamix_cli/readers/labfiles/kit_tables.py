"""Kits from a table of fragment sizes, and from GeneMapper's panels and bins."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from ...case.alleles import length
from ...case.kit import Kit, KitMarker
from ...case.spelling import clean, folded, is_missing, plain_number, read_allele, read_marker
from ...errors import BadCell, InputError, shown
from .contents import LabFile
from .tables import Row, Table, lines_of, split_lines

PANELS = "GeneMapper panels"
BINS = "GeneMapper bins"

_DYES = {"b": "blue", "g": "green", "y": "yellow", "r": "red", "p": "purple", "o": "orange"}


def sized_marker(dye: str, repeat: int | None, sizes: Mapping[str, float]) -> KitMarker:
    """An allele that `sizes` lacks is counted from the first whole one."""
    lengths = ((length(allele), size) for allele, size in sizes.items())
    whole = min(((repeats[0], size) for repeats, size in lengths if repeats and not repeats[1]), default=None)
    offset = whole[1] - repeat * whole[0] if whole and repeat else None
    return KitMarker(dye, max(sizes.values()), repeat, offset, sizes)


def _dye(text: str) -> str:
    return _DYES.get(folded(text), folded(text))


def _size(text: str) -> float:
    size = plain_number(clean(text).replace(",", "."))
    if size is None or not 0 < size <= 5000:
        raise BadCell(f"{shown(text)} is not a fragment size. Give it in base pairs.")
    return size


def _repeat(text: str) -> int | None:
    if is_missing(text):
        return None
    if not re.fullmatch(r"[0-9]{1,2}([.,]0+)?", clean(text)):
        raise BadCell(f"{shown(text)} is not the length of a repeat. Give a whole number of bases.")
    return int(_size(text)) if float(clean(text).replace(",", ".")) else None


def _add_size(sizes: dict[str, float], allele: str, size: str) -> None:
    if not (name := read_allele(allele)):
        raise BadCell("the row has no allele. Name it, or remove the row.")
    sizes.setdefault(name, _size(size))


class _KitTable(Mapping[str, Kit]):
    """Builds a kit when it is asked for: such a table has thousands of rows, and a case needs one kit's."""

    def __init__(self, table: Table) -> None:
        self._table = table
        keys = [folded(cell) for cell in table.header.cells]
        name = next((keys.index(key) for key in ("shortname", "kit", "panel") if key in keys), None)
        dye = next(keys.index(key) for key in ("color", "colour", "dye") if key in keys)
        marker, allele = table.header.columns("marker")[0], table.header.columns("allele")[0]
        self._columns = marker, allele, keys.index("size"), dye, keys.index("repeat")
        self._rows: dict[str, list[Row]] = {}
        for cells in table.rows():
            kit = table.path.stem if name is None else cells[name].strip()
            self._rows.setdefault(kit, []).append((table.line, cells))

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, name: str) -> Kit:
        markers: dict[str, tuple[str, int | None, dict[str, float]]] = {}
        for line, cells in self._rows[name]:
            marker, allele, size, dye, repeat = (cells[index] for index in self._columns)
            try:
                if (marker := read_marker(marker)) not in markers:
                    markers[marker] = _dye(dye), _repeat(repeat), {}
                _add_size(markers[marker][2], allele, size)
            except BadCell as error:
                raise self._table.error(line, error) from None
        return Kit(name, {marker: sized_marker(*facts) for marker, facts in markers.items()})


def read_kit_table(table: Table) -> Mapping[str, Kit]:
    return _KitTable(table)


def _separator(text: str) -> str | None:
    found = re.search(r'(?im)^[ "]*(?:Chemistry Kit|BinSet Name)[ "]*([\t;,|])', text[:20_000])
    return found[1] if found else None


def is_genemapper_kit(text: str) -> bool:
    return _separator(text) is not None


def read_genemapper_kit(text: str, file: LabFile) -> None:
    """Half of each kit: panels have the dyes and repeats, and bins the sizes. `join_kit` makes it whole."""
    has_bins = re.search(r'(?im)^[ "]*Marker Name', text) is not None
    file.layouts.append(BINS if has_bins else PANELS)
    panels: dict[str, dict[str, KitMarker]] = {}
    bins: dict[str, dict[str, dict[str, float]]] = {}
    panel, sizes = None, None
    for line, cells in split_lines(lines_of(text), _separator(text) or "\t", file.path):
        cells += [""] * 6
        key = folded(cells[0])
        try:
            if cells[0].startswith("#") or key in ("version", "kittype", "chemistrykit", "binsetname"):
                continue
            if key in ("panel", "panelname"):
                panel, sizes = clean(cells[1]), None
            elif panel is None:
                continue
            elif not has_bins:
                facts = KitMarker(_dye(cells[1]), _size(cells[3]), _repeat(cells[5]))
                panels.setdefault(panel, {})[read_marker(cells[0])] = facts
            elif key == "markername":
                sizes = bins.setdefault(panel, {}).setdefault(read_marker(cells[1]), {})
            elif sizes is not None:
                _add_size(sizes, cells[0], cells[1])
        except BadCell as error:
            raise InputError(f"{file.path}, line {line}: {error}") from None
    for name, markers in bins.items():
        panels[name] = {marker: sized_marker("", None, found) for marker, found in markers.items() if found}
    file.kits = {name: Kit(name, markers) for name, markers in panels.items()}


def join_kit(panel: Kit, bins: Kit, path: Path) -> Kit:
    if missing := [marker for marker in panel.markers if marker not in bins.markers]:
        raise InputError(f"{path}: there are no bins for {missing[0]}. Use the bins that came with the panels.")
    markers = {m: sized_marker(facts.dye, facts.repeat, bins.markers[m].sizes) for m, facts in panel.markers.items()}
    return Kit(panel.name, markers)
