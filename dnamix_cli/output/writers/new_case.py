"""A new case file, with a comment on each thing that its user should look at."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .yaml_text import yaml_comment, yaml_value


@dataclass(frozen=True)
class Draft:
    """The values of a case file's keys, and notes on where they came from."""

    name: str
    frequencies: Any
    kit: Any
    profiles: Mapping[str, Any]
    traces: Mapping[str, Mapping[str, Any]]
    model: Mapping[str, Any]
    hypotheses: Mapping[str, Any]
    notes: Mapping[str, str]
    """By key, at any depth."""


_EXCLUSION = (
    "saturation: 30000",
    "exclude:",
    "  - {marker: TH01, allele: 8, reason: pull-up}",
)


def _lines(entries: Mapping[str, Any], notes: Mapping[str, str], depth: int) -> list[str]:
    lines = []
    for key, value in entries.items():
        lines += [*yaml_comment(notes.get(key, "")).splitlines(), f"{yaml_value(key)}: {yaml_value(value)}"]
    return ["  " * depth + line for line in lines]


def _section(key: str, lines: Sequence[str], notes: Mapping[str, str]) -> list[str]:
    return ["", *yaml_comment(notes.get(key, "")).splitlines(), f"{key}:", *lines] if lines else []


def draft_yaml(draft: Draft) -> str:
    notes = draft.notes
    head = {"name": draft.name, "frequencies": draft.frequencies} | ({"kit": draft.kit} if draft.kit else {})
    traces: list[str] = []
    for name, trace in draft.traces.items():
        hints = [] if traces else [f"    # {line}" for line in _EXCLUSION]
        traces += [f"  {yaml_value(name)}:", *_lines(trace, {} if traces else notes, 2), *hints]
    lines = [
        "# A dnamix case. Paths are relative to this file. After any change, `dnamix check` lists its problems.",
        *_lines(head, notes, 0),
        *_section("profiles", _lines(draft.profiles, {}, 1), notes),
        *_section("traces", traces, notes),
        *_section("model", _lines(draft.model, notes, 1), notes),
        *_section("hypotheses", _lines(draft.hypotheses, {}, 1), notes),
    ]
    return "\n".join(lines) + "\n"
