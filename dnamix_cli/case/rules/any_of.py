"""A hypothesis that is any of several others."""

from dataclasses import fields, replace
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from ...errors import BadCell, listed, shown, suggestion
from ..hypotheses import Hypothesis
from ..problems import Key, Problems
from .values import WEIGHT, named, numbers

if TYPE_CHECKING:
    from ..case import Case

DEEPEST = 20


def checked_any_of(key: Key, given: Hypothesis, hypothesis: Hypothesis, problems: Problems) -> Hypothesis:
    if others := [f.name for f in fields(given) if f.name not in ("name", "any_of") and getattr(given, f.name)]:
        raise BadCell(f"it has 'any_of', so it can have no other key. Move {listed(others)} to its parts.")
    key = (*key, "any_of")
    return replace(hypothesis, any_of=numbers(key, named(key, given.any_of, problems), WEIGHT, problems))


def check_parts(case: "Case", problems: Problems) -> None:
    """Each part is a hypothesis of the case, and none is a part of itself."""
    graph = {name: hypothesis.any_of for name, hypothesis in case.hypotheses.items()}
    for name, parts in graph.items():
        for part in (part for part in parts if part not in graph and ("hypotheses", part) not in problems.broken):
            cure = suggestion(part[:200], [other for other in graph if other != name])
            problems.fail(("hypotheses", name, "any_of", part), f"there is no hypothesis {shown(part)}. {cure}")
    depths: dict[str, int] = {}
    try:
        for name in TopologicalSorter(graph).static_order():
            depths[name] = max((depths[part] + 1 for part in graph.get(name, ())), default=0)
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"it is a part of itself: {' > '.join(circle)}. Take one of these out of its 'any_of'."
        problems.fail(("hypotheses", circle[0], "any_of"), message)
    for name in (name for name, depth in depths.items() if depth == DEEPEST + 1):
        problems.fail(("hypotheses", name, "any_of"), f"it is nested more than {DEEPEST} deep. List its parts in it.")
