"""YAML as dicts, lists and text. No scalar is guessed at: 007 stays 007, and NO stays NO."""

import numbers
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import yaml

from ...case.spelling import clean
from ...errors import InputError, shown
from ..limits import YAML_DEPTH, YAML_VALUES
from .problems import Key, Problems

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("~", "null", "Null", "NULL")
_NAMING_KEYS = ("sample", "to", "population", "reason", "name")
_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq"))}
_WIDE_SPACE = re.compile(r"(?m)^ *(?:-|[\w-]+:)?[\xa0\u2002-\u200a\u202f\u3000]")
"""Text pasted from a word processor or a web page has these where YAML needs a plain space."""


@dataclass
class _Open:
    """A mapping or a list whose end has not been reached."""

    value: Any
    key: Key
    anchor: str | None
    values_before: int
    pending: str | None = None
    merged: list[Any] = field(default_factory=list)


class _Builder:
    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.stack = [_Open([], (), None, 0)]
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0
        self.line = 1

    def refuse(self, message: str) -> InputError:
        return InputError(f"{self.problems.label}, line {self.line}: {message}")

    def take(self, event: Any) -> None:
        self.line = event.start_mark.line + 1
        if isinstance(event, yaml.CollectionEndEvent):
            self.close(self.stack.pop())
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(f"*{event.anchor} refers to no finished &anchor. Put a name with * in quotes.")
            value, size = self.anchors[event.anchor]
            self.count(size)
            self.add(value)
        elif isinstance(event, yaml.NodeEvent):
            self.node(event)

    def count(self, values: int) -> None:
        self.values += values
        if self.values > YAML_VALUES:
            raise self.refuse(f"with its aliases written out it has over {YAML_VALUES} values. Keep data in tables.")

    def node(self, event: Any) -> None:
        if event.tag not in _TAGS:
            raise self.refuse(f"the tag {shown(event.tag)} has no meaning here. Put a name with ! in quotes.")
        self.count(1)
        top = self.stack[-1]
        if isinstance(event, yaml.ScalarEvent):
            value: str | None = clean(event.value)
            null = not value or (value in _NULLS and top.pending not in _NAMING_KEYS)
            if null and not event.style and (top.pending is not None or len(self.stack) == 1):
                value = None
            if event.anchor:
                self.anchors[event.anchor] = value, 1
            self.add(value)
            return
        if len(self.stack) > YAML_DEPTH:
            raise self.refuse(f"it is nested more than {YAML_DEPTH} deep. Check the brackets and the indentation.")
        step = top.pending or "" if isinstance(top.value, dict) else len(top.value)
        key = (*top.key, step) if len(self.stack) > 1 else ()
        self.problems.lines.setdefault(key, self.line)
        self.stack.append(
            _Open({} if isinstance(event, yaml.MappingStartEvent) else [], key, event.anchor, self.values)
        )

    def close(self, done: _Open) -> None:
        for source in done.merged:
            if not isinstance(source, dict):
                raise self.refuse("<< merges only mappings. Give it an alias of one.")
            for key, value in source.items():
                done.value.setdefault(key, value)
        if done.anchor:
            self.anchors[done.anchor] = done.value, self.values - done.values_before + 1
        self.add(done.value)

    def add(self, value: Any) -> None:
        top = self.stack[-1]
        if isinstance(top.value, list):
            top.value.append(value)
        elif top.pending is None:
            if not isinstance(value, str):
                raise self.refuse("a key must be a name. Put a name with brackets or braces in quotes.")
            top.pending, key = value, (*top.key, value)
            if value in top.value:
                first = self.problems.lines.get(key)
                self.problems.error(
                    key, f"{shown(value)} is given twice (first on line {first}). Remove one.", self.line
                )
            self.problems.lines.setdefault(key, self.line)
        else:
            if top.pending == "<<":
                top.merged += value if isinstance(value, list) else [value]
            else:
                top.value.setdefault(top.pending, value)
            top.pending = None


def load_yaml(text: str, problems: Problems) -> Any:
    """The document. Each key's line goes into `problems`, and so does a repeated key."""
    builder = _Builder(problems)
    if not text.isascii() and (space := _WIDE_SPACE.search(text)):
        builder.line = text.count("\n", 0, space.start()) + 1
        raise builder.refuse("it has a non-breaking or wide space, which YAML takes for a letter. Type a plain space.")
    try:
        for event in yaml.parse(text, Loader=_LOADER):
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        builder.line = error.problem_mark.line + 1 if error.problem_mark else builder.line
        content = text.split("\n")[builder.line - 1 : builder.line]
        cure = "Check the indentation, brackets and quotes there and on the line before."
        if content and "\t" in content[0]:
            cure = "Indent with spaces, not tabs."
        elif "escape" in str(error.problem) or "hex" in str(error.problem):
            cure = "Put a path with backslashes in single quotes."
        raise builder.refuse(f"this is not valid YAML ({error.problem}). {cure}") from None
    except (yaml.YAMLError, UnicodeError):
        raise InputError(f"{problems.label}: it has a control character, which YAML forbids. Remove it.") from None
    documents = [document for document in builder.stack[0].value if document is not None]
    if len(documents) > 1:
        raise InputError(f"{problems.label}: it holds several documents, divided by ---. Give each its own file.")
    return documents[0] if documents else None


def as_text(value: Any, problems: Problems) -> Any:
    """A Python or JSON document as `load_yaml` would give it. Floats keep every digit."""
    count = 0

    def convert(item: Any, key: Key) -> Any:
        nonlocal count
        count += 1
        if len(key) > YAML_DEPTH or count > YAML_VALUES:
            raise InputError(f"{problems.label}: it is nested too deeply, or has too many values. Keep data in tables.")
        if isinstance(item, Mapping):
            converted: dict[str, Any] = {}
            for name, entry in item.items():
                if (name := str(convert(name, key))) in converted:
                    problems.error((*key, name), f"{shown(name)} is given twice. Remove one.")
                converted[name] = convert(entry, (*key, name))
            return converted
        if isinstance(item, list | tuple):
            return [convert(entry, (*key, index)) for index, entry in enumerate(item)]
        if isinstance(item, bool):
            return str(item).lower()
        if isinstance(item, numbers.Integral):
            return str(int(item)) if abs(int(item)) < 10**100 else "inf"
        if isinstance(item, numbers.Real):
            return repr(float(item))
        return clean(str(item)) if isinstance(item, str | os.PathLike) else item

    return convert(value, ())
