"""Other populations' frequency tables, as plain data that a result can record."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...case import Case, Frequencies, InputError
from ...case.markers import matching_names, renamed, renaming_warnings
from ...case.rules.populations import check_comparable
from ...case.rules.sequences import named_like
from ...case.spelling import folded, is_sex_linked
from ...errors import BadCell, shown, suggestion
from .contents import DEFAULT_POPULATION, LabFile
from .frequency_tables import counted_populations
from .labfile import read_lab_file


def _tables(file: LabFile) -> list[dict[str, Any]]:
    tables = []
    for name, population in (file.populations or counted_populations(file.samples.values())).items():
        warnings = list(file.warnings)
        if people := population.counted_from:
            warnings.append(f"The frequencies were counted from {people} profiles in {file.path.name}.")
        tables.append(
            {
                "name": file.sheet or file.path.stem if name == DEFAULT_POPULATION else name,
                "path": os.path.realpath(file.path),
                "sha256": file.sha256,
                "frequencies": {marker: dict(row) for marker, row in population.frequencies.items()},
                "sample_size": population.people,
                "warnings": warnings,
            }
        )
    return tables


def _is_own(frequencies: Frequencies, case: Case) -> bool:
    """The case has left out the table's X and Y markers, and may have written its short names in full."""
    rows = [row for marker, row in named_like(case, frequencies).items() if not is_sex_linked(marker)]
    return len(rows) == len(case.frequencies) and all(row in rows for row in case.frequencies.values())


def _beside_own(case: Case) -> list[dict[str, Any]]:
    """The tables of the file that the case's own came from."""
    for path in list(case.sources)[1:]:
        # The case's other files, such as a kit in YAML, need not be tables at all.
        with suppress(InputError):
            tables = _tables(read_lab_file(Path(path), by_sequence=True))
            if any(_is_own(table["frequencies"], case) for table in tables):
                return tables
    raise InputError(f"--population: the frequencies of {case.label} are in no file. Name one with --frequencies.")


def read_populations(case: Case, paths: Sequence[str], names: Sequence[str]) -> list[dict[str, Any]]:
    """The populations called `names`, or all, in these files. With no file, it looks where the case's own table is."""
    tables = [] if paths else _beside_own(case)
    for path in dict.fromkeys(map(os.path.realpath, paths)):
        if not (found := _tables(read_lab_file(Path(path), by_sequence=True))):
            raise InputError(f"{path}: it holds no frequencies. `dnamix inspect` shows what it holds.")
        tables += found
    known = [table["name"] for table in tables]
    for name in names:
        if folded(name) not in map(folded, known):
            raise InputError(f"--population: there is no population {shown(name)}. {suggestion(name[:200], known)}")
    chosen = [table for table in tables if not names or folded(table["name"]) in map(folded, names)]
    for table in chosen:
        spelt = matching_names(table["frequencies"], {*case.frequencies, *case.kit_markers})
        table |= {key: renamed(table[key], spelt) for key in ("frequencies", "sample_size")}
        table["warnings"] += renaming_warnings(f"Population {table['name']}", spelt)
        try:
            check_comparable(case, named_like(case, table["frequencies"]))
        except BadCell as error:
            raise InputError(f"{table['path']}, population {shown(table['name'])}: {error}") from None
        if known.count(table["name"]) > 1:
            table["name"] += f" ({table['path']})"
    return chosen
