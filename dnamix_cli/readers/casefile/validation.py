"""Holds a document to the schema, and says what is wrong in the user's terms."""

from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from ...errors import shown, suggestion
from .problems import Key, Problems
from .schema import FORMS, Section

S = TypeVar("S", bound=Section)

_ENTRY_SECTIONS = ("profiles", "traces", "hypotheses")
_MAY_BE_EMPTY = {
    *("name", "kit", "profiles", "model", "typed", "known", "related", "fixed", "exclude", "shared"),
    *("saturation", "rare_frequency", "pedigree", "untyped"),
}
_EXPECTED = {"dict_type": "a mapping, such as {key: value}", "list_type": "a list, such as [a, b]"}


def _sections_in(annotation: Any) -> list[type[Section]]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return [annotation]
    return [found for part in get_args(annotation) for found in _sections_in(part)]


def _fields(section: type[Section]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in section.model_fields.items()}


def _section_at(section: type[Section], key: Key) -> type[Section]:
    for part in key:
        if inner := _sections_in(_fields(section).get(str(part))):
            section = inner[0]
    return section


def _unknown_key(root: type[Section], key: Key) -> str:
    word, keys = str(key[-1]), _fields(_section_at(root, key[:-1]))
    cure = suggestion(word[:100], keys)
    for name, annotation in keys.items():
        if any(word in _fields(inner) for inner in _sections_in(annotation)):
            cure = f"It belongs under '{name}'."
    if key[:-1] and word in _fields(root):
        cure = "It belongs at the top level: check its indentation."
    return f"{shown(word)} is not a key here. {cure}"


def _without(document: Any, keys: list[Key]) -> Any:
    """A copy, because a YAML alias puts one object in several places."""
    inner: dict[str | int, list[Key]] = {}
    for key in keys:
        inner.setdefault(key[0], []).append(key[1:])
    items = document.items() if isinstance(document, dict) else enumerate(document)
    kept = {k: _without(v, inner[k]) if k in inner else v for k, v in items if () not in inner.get(k, ())}
    return kept if isinstance(document, dict) else list(kept.values())


def _empty_keys(section: type[Section], document: Any, key: Key = ()) -> list[Key]:
    """Keys that were left without a value. `model:` means nothing; `allele:` or `sample:` has lost something."""
    if not isinstance(document, dict):
        return []
    found = []
    for name, annotation in _fields(section).items():
        value, here = document.get(name, ""), (*key, name)
        if value is None:
            found.append(here)
        for inner in _sections_in(annotation)[:1]:
            entries: Any = enumerate(value) if isinstance(value, list) else ()
            if name in (*_ENTRY_SECTIONS, "related", "fixed", "markers", "replicates") and isinstance(value, dict):
                entries = value.items()
            else:
                found += _empty_keys(inner, value, here)
            found += [empty for step, entry in entries for empty in _empty_keys(inner, entry, (*here, step))]
    return found


def _entry(key: Key) -> Key:
    return key[:2] if key[0] in _ENTRY_SECTIONS else key[:1]


def validate(section: type[S], document: dict[str, Any], problems: Problems) -> S | None:
    """The parts of the document that are sound. The others are recorded in `problems`."""
    removed = _empty_keys(section, document)
    for index, key in enumerate(removed):
        if key[-1] not in _MAY_BE_EMPTY:
            problems.fail(key, "it has no value. Give one, or remove the key.")
            removed[index] = _entry(key)
    document = _without(document, removed)
    try:
        return section.model_validate(document)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    removed = []
    located = [(tuple(part for part in error["loc"] if part not in FORMS), error) for error in errors]
    misspelt = {key[:-1] for key, error in located if error["type"] == "extra_forbidden"}
    for key, error in located:
        kind, given = error["type"], error.get("input")
        if kind == "extra_forbidden":
            problems.error(key, _unknown_key(section, key))
        elif kind == "missing":
            if key[:-1] not in misspelt:
                problems.error(key[:-1], f"'{key[-1]}' is missing. Add it.")
        elif kind == "value_error":
            problems.error(key, error["ctx"]["error"])
        else:
            found = "it has no value" if given is None else f"{shown(given)} does not fit here"
            expected = _EXPECTED.get(kind, _EXPECTED["dict_type"])
            problems.error(key, f"{found}. Give {expected}{', or {} for none' * (given is None)}.")
        # What a misspelt key was meant to say is not known, so the entry that holds it cannot be checked further.
        removed.append(_entry(key))
        problems.broken.update((key[:1], _entry(key)))
    try:
        return section.model_validate(_without(document, removed))
    except ValidationError:
        return None
