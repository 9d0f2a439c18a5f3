"""One name for each marker, however a file spells it."""

import re
from functools import lru_cache

_STANDARD = {
    "AM": "AMEL",
    "AMELO": "AMEL",
    "AMELOGENIN": "AMEL",
    "VWA": "vWA",
    "VWA31": "vWA",
    "HUMVWA": "vWA",
    "THO1": "TH01",
    "HUMTH01": "TH01",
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

LINKED_MARKERS = (("vWA", "D12S391"),)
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
