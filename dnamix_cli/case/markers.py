"""One name for each marker, however a file spells it."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import TypeVar

V = TypeVar("V")

_STANDARD = {
    "AM": "AMEL",
    "AMELO": "AMEL",
    "AMELOGENIN": "AMEL",
    "VWA": "vWA",
    "VWA31": "vWA",
    "HUMVWA": "vWA",
    "THO1": "TH01",
    "HUMTH01": "TH01",
    "TP0X": "TPOX",
    "F13A1": "F13A01",
    "FES": "FESFPS",
    "PENTAB": "Penta B",
    "PENTAC": "Penta C",
    "HUMFIBRA": "FGA",
    "FIBRA": "FGA",
    "ACTBP2": "SE33",
    "CSF1P0": "CSF1PO",
    "PENTAD": "Penta D",
    "PENTAE": "Penta E",
    "YINDEL": "Yindel",
}
_SHORT = re.compile(r"D([1-9]|1[0-9]|2[0-2])(S[0-9]?)?|CSF1?")

LINKED_MARKERS = (("vWA", "D12S391"), ("vWA", "D12"))
"""Pairs so close on one chromosome that relatives do not inherit them independently."""


@lru_cache(maxsize=4096)
def marker_name(text: str) -> str:
    """The standard name: case, spaces and punctuation do not matter, and the usual aliases are known."""
    key = re.sub(r"[\W_]", "", text).upper()
    if re.fullmatch(r"RS[0-9]+", key):
        return key.lower()
    return _STANDARD.get(key, key)


def marker_order(marker: str) -> str:
    """Markers are taken alphabetically, so that no result depends on the order of a file's rows."""
    return marker.upper()


def is_short(marker: str) -> bool:
    """Whether a standard name is one cut short, such as D3, D2S4 or CSF."""
    return _SHORT.fullmatch(marker) is not None


def meanings(short: str, markers: Iterable[str]) -> list[str]:
    """Those of the markers for which a short name could stand. D1 is not D18S51."""
    longer = {marker for marker in markers if marker.startswith(short) and not is_short(marker)}
    return sorted(marker for marker in longer if not (short[1:].isdigit() and marker[len(short)].isdigit()))


def full_names(own: Collection[str], others: Iterable[str]) -> dict[str, str]:
    """For the markers of one sample or table: each short name that can mean only one of `others`, and that marker.

    A marker that is in `own` by its full name is not meant, and no two short names mean one marker.
    """
    if not (shorts := sorted(filter(is_short, own))):
        return {}
    free = set(others).difference(own)
    found = {short: meant[0] for short in shorts if len(meant := meanings(short, free)) == 1}
    return {short: full for short, full in found.items() if list(found.values()).count(full) == 1}


def matching_names(own: Collection[str], others: Collection[str]) -> dict[str, str]:
    """The names in `others` of those markers in `own` that either side has cut short."""
    return {full: short for short, full in full_names(others, own).items()} | full_names(own, others)


def renamed(by_marker: Mapping[str, V], names: Mapping[str, str]) -> dict[str, V]:
    return {names.get(marker, marker): value for marker, value in by_marker.items()}


def renaming_warnings(subject: str, names: Mapping[str, str]) -> list[str]:
    pairs = ", ".join(f"{short} as {full}" for short, full in names.items())
    return [f"{subject}: markers were matched by their short names, and read so: {pairs}."] if names else []
