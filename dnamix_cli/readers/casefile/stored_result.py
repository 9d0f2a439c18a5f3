"""A JSON result that is to be computed again."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any, NoReturn

from ...case import Case, InputError
from ...case.records import StoredResult
from ...errors import shown
from ..limits import MEGABYTE
from ..source import decode, open_file, read_bytes
from .reading import parse_case

RESULT_BYTES = 1000 * MEGABYTE
_DEEPEST = 40
_CURE = "Give the whole output of a command that was run with --format json."


def file_sha256(path: Path) -> str:
    with open_file(path, 1 << 62) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]


def _json(text: str, path: Path) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError("a key is given twice")
        return found

    def refuse(word: str) -> NoReturn:
        raise ValueError(f"{word} is not strict JSON")

    try:
        level = [document := json.loads(text, object_pairs_hook=unique, parse_constant=refuse)]
        for _ in range(_DEEPEST):
            inner = (
                item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list)
            )
            level = [item for items in inner for item in items]
        if level:
            raise RecursionError
    except ValueError as error:
        raise InputError(f"{path}: this is not a JSON result ({error}). {_CURE}") from None
    except RecursionError:
        raise InputError(f"{path}: it is nested more deeply than any result. {_CURE}") from None
    return document


def _case(document: Any, path: Path) -> Case:
    try:
        case = parse_case(document)
    except InputError as error:
        raise InputError(f"{path}: provenance.case is damaged. {_CURE}\n{error}") from None
    if case.sources:
        raise InputError(f"{path}: provenance.case names other files, and a result holds all of its data. {_CURE}")
    return case


def read_result(path: Path, newest_format: int) -> StoredResult:
    content = read_bytes(path, RESULT_BYTES)
    document = _json(decode(content, path)[0], path)
    if not isinstance(document, dict) or not isinstance(record := document.get("provenance"), dict):
        raise InputError(f"{path}: it has no provenance. {_CURE}")
    version = record.get("format_version")
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: provenance.format_version is {shown(version)}, which is no version. {_CURE}")
    if version > newest_format:
        raise InputError(
            f"{path}: its format is version {version}, and this dnamix reads up to {newest_format}. Upgrade dnamix."
        )
    kinds = {"command": str, "options": dict, "versions": dict, "inputs": list, "case": (dict, type(None))}
    for key, kind in kinds.items():
        if key not in record or not isinstance(record[key], kind):  # type: ignore[arg-type]
            raise InputError(f"{path}: provenance.{key} is missing or damaged. {_CURE}")
    inputs = record["inputs"]
    if not all(isinstance(i, dict) and all(isinstance(i.get(k), str) for k in ("path", "sha256")) for i in inputs):
        raise InputError(f"{path}: provenance.inputs is damaged. {_CURE}")
    return StoredResult(
        {key: value for key, value in document.items() if key not in ("warnings", "cautions", "provenance")},
        record["command"],
        record["options"],
        None if record["case"] is None else _case(record["case"], path),
        record["versions"],
        {item["path"]: item["sha256"] for item in inputs},
        {os.path.realpath(path): hashlib.sha256(content).hexdigest()},
        warnings if isinstance(warnings := document.get("warnings"), list) else [],
    )
