"""Cautions in a view: in its JSON, and straight under its first table."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from ..text import printable
from ..view import View

if TYPE_CHECKING:
    from ...analysis.cautions import Caution


def caution_text(caution: "Caution") -> str:
    return f"Caution ({caution.code}): {caution.message}"


def print_cautions(cautions: Iterable["Caution"]) -> None:
    for caution in cautions:
        print(printable(caution_text(caution)), file=sys.stderr)


def gathered(by_name: Mapping[str, Sequence["Caution"]]) -> list["Caution"]:
    """For many cases: one caution of each code, with the first case's message."""
    names: dict[str, dict[str, Caution]] = {}
    for name, cautions in by_name.items():
        for caution in cautions:
            names.setdefault(caution.code, {}).setdefault(name, caution)
    found = []
    for (name, first), *others in (cases.items() for cases in names.values()):
        more = f" Further cases with a caution of this kind: {len(others)}." * bool(others)
        found.append(replace(first, message=f"{name}: {first.message}{more}"))
    return found


def with_cautions(view: View, cautions: Iterable["Caution"]) -> View:
    found = tuple(dict.fromkeys(cautions))
    return replace(
        view,
        payload={**view.payload, "cautions": list(map(asdict, found))},
        blocks=[*view.blocks[:1], *map(caution_text, found), *view.blocks[1:]],
        cautions=found,
    )
