"""A verbal scale, as plain data that a result can record."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...case import InputError
from ...case.spelling import plain_number
from ...resources import bundled
from ..limits import CASE_FILE_BYTES
from ..source import decode, read_bytes
from .problems import Problems
from .yaml_text import load_yaml


def checked_scale(document: Any, problems: Problems) -> dict[str, Any]:
    """{name, bands: [{from, words}]}, with the bands rising."""
    if not isinstance(document, Mapping) or set(document) != {"name", "bands"}:
        raise InputError(f"{problems.label}: a verbal scale has the keys 'name' and 'bands'. Give both, and no other.")
    if not isinstance(document["name"], str) or not document["name"]:
        problems.error(("name",), "it is not a name. Give the scale one.")
    given, bands = document["bands"], list[dict[str, Any]]()
    if not isinstance(given, list) or not given:
        problems.error(("bands",), "it is not a list of bands. Write each as `- {from: 10, words: moderate support}`.")
    for index, band in enumerate(given if isinstance(given, list) else ()):
        key = ("bands", index)
        if not isinstance(band, Mapping) or set(band) != {"from", "words"} or not isinstance(band["words"], str):
            problems.error(key, "a band has 'from' and 'words'. Write it as {from: 10, words: moderate support}.")
        elif not band["words"]:
            problems.error(key, "it has no words. Give some, such as 'moderate support'.")
        elif (start := plain_number(str(band["from"]))) is None or start < 1:
            problems.error(key, "'from' is not an LR of 1 or more. Write it with no separators, as 10000 or 1e4.")
        elif bands and start <= bands[-1]["from"]:
            problems.error(key, "'from' is not above that of the band before. List the bands from weak to strong.")
        else:
            bands.append({"from": start, "words": band["words"]})
    if problems.errors:
        raise problems.refusal()
    return {"name": document["name"], "bands": bands}


def read_scale(path: str | os.PathLike[str] | None = None) -> tuple[dict[str, Any], dict[str, str], list[str]]:
    """The scale, its file's SHA-256 by path, and any warnings. By default it is the one in configs/."""
    file = bundled("configs") / "verbal-scale.yaml" if path is None else Path(path)
    content, problems = read_bytes(file, CASE_FILE_BYTES), Problems(str(file))
    text, warnings = decode(content, file)
    sources = {} if path is None else {os.path.realpath(file): hashlib.sha256(content).hexdigest()}
    return checked_scale(load_yaml(text, problems), problems), sources, warnings
