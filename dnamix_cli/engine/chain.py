"""The slice tree of one marker. It is a chain: each step picks an allele's counts, applies a factor, or both.

One kind of factor is not local: a weight that applies only where something never happened along the whole marker. For
that a message has a row for each set of *flags* that can have been raised so far. A node is row * states + state.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from .cliques import Clique
from .genes import SOURCE, TARGET, WINDOW, Ahead, Moves, Plan, advance, first_states
from .windows import JointWindows, joint_windows


@dataclass(frozen=True)
class Family:
    """People whose genes are placed together. The default is one unrelated person."""

    starts: tuple[Ahead, ...] = (Ahead(left=((1,), (1,))),)
    """One for each pattern of inheritance."""
    owed: tuple[int, ...] = ()
    """The allele of each debt in `Ahead.owed`."""
    shareless: tuple[bool, ...] = (False,)
    """[member]"""

    def due(self, allele: int) -> tuple[int, ...]:
        """Which of the debts that are left, once the earlier alleles' are paid, are of this one."""
        return tuple(i for i, owed in enumerate(a for a in self.owed if a >= allele) if owed == allele)


@dataclass(frozen=True)
class Step:
    moves: tuple[Moves, ...]
    """By family."""
    alleles: tuple[int, ...]
    """The allele in each slot of the window."""
    picks: bool
    """Whether the last of `alleles` is picked here."""
    site: int | None
    """The factor that is applied here, if any."""

    @cached_property
    def clique(self) -> Clique:
        return Clique.of(self.moves)

    @cached_property
    def windows(self) -> JointWindows:
        return joint_windows(tuple(family.windows for family in self.moves), len(self.alleles))

    @property
    def transitions(self) -> float:
        return math.prod(float(family.ends.shape[1]) for family in self.moves)


def schedule(families: Sequence[Family], alleles: int, sites: Sequence[Sequence[int]]) -> list[Step]:
    """Picks the alleles in order, and applies each site's factor as soon as all the alleles that it reads are known."""
    by_last: dict[int, list[int | None]] = {}
    for index in sorted(range(len(sites)), key=lambda site: min(sites[site])):
        by_last.setdefault(max(sites[index]), []).append(index)
    events = [
        (allele, place == 0, site, (allele,) if site is None else tuple(sorted(sites[site])))
        for allele in range(alleles)
        for place, site in enumerate(by_last.get(allele, [None]))
    ]
    last_read = {allele: time for time, event in enumerate(events) for allele in event[3]}
    steps = []
    states = [first_states(family.starts) for family in families]
    held: tuple[int, ...] = ()
    for time, (allele, picks, site, read) in enumerate(events):
        known = (*held, allele) if picks else held
        held = tuple(candidate for candidate in known if last_read[candidate] > time)
        plan = Plan(picks, allele == alleles - 1, tuple(map(known.index, read)), tuple(map(known.index, held)))
        made = [
            advance(before, plan, family.due(allele) if picks and family.owed else (), family.shareless)
            for family, before in zip(families, states, strict=True)
        ]
        states = [after for _, after in made]
        steps.append(Step(tuple(moves for moves, _ in made), read, picks, site))
    return steps


class Trigger(NamedTuple):
    """Raises `flags` in the windows where all of `people` have no copy in any of `slots`."""

    flags: int
    people: tuple[int, ...]
    slots: tuple[int, ...]


@dataclass(frozen=True)
class Raised:
    """The few windows and transitions of a step that raise flags."""

    kind: np.ndarray
    """[window]: a bit for each trigger that is met."""
    windows: np.ndarray
    ends: np.ndarray
    """[SOURCE | TARGET | WINDOW, transition]"""
    kinds: np.ndarray
    """[transition]"""


@lru_cache(maxsize=256)
def _raised(moves: tuple[Moves, ...], slots: int, triggers: tuple[Trigger, ...]) -> Raised:
    windows = joint_windows(tuple(family.windows for family in moves), slots)
    kind: np.ndarray = np.zeros(windows.size, np.min_scalar_type(1 << len(triggers)))
    for bit, trigger in enumerate(triggers):
        watched = np.zeros((windows.people, slots))
        watched[np.ix_(trigger.people, trigger.slots)] = 1
        kind[windows.linear(watched) == 0] += 1 << bit
    raising = np.flatnonzero(kind)
    _, ends = Clique.of(moves).matching(WINDOW, raising)
    return Raised(kind, raising, ends, kind[ends[WINDOW]])


class Chain:
    """`start` has a log weight for each first state, and `unraised` the log weight of never raising each flag."""

    def __init__(
        self,
        steps: Sequence[Step],
        start: np.ndarray,
        triggers: Sequence[tuple[Trigger, ...]] | None = None,
        unraised: Sequence[float] = (),
    ) -> None:
        self.steps, self.start, self.unraised = steps, start, unraised
        self.triggers = triggers or [()] * len(steps)
        rows = {0: 0}
        self.rows = [1]
        """How many rows each message has. A row keeps its index along the chain."""
        self.routes: list[np.ndarray | None] = []
        """For each step with triggers, [row before, kind of window] -> row after."""
        for step_triggers in self.triggers:
            flags_of_kind = [0]
            for trigger in step_triggers:
                flags_of_kind += [flags | trigger.flags for flags in flags_of_kind]
            route = [[rows.setdefault(row | flags, len(rows)) for flags in flags_of_kind] for row in list(rows)]
            self.routes.append(np.array(route) if step_triggers else None)
            self.rows.append(len(rows))
        self.end = np.array([sum(w for bit, w in enumerate(unraised) if not row >> bit & 1) for row in rows], float)
        """[row]: the log weight of ending there."""

    def raised(self, time: int) -> Raised:
        step = self.steps[time]
        return _raised(step.moves, len(step.alleles), self.triggers[time])

    def with_steps(self, steps: Sequence[Step]) -> "Chain":
        return Chain(steps, self.start, self.triggers, self.unraised)

    def arriving(self, time: int, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Every transition into one of `nodes`, in their order: that node's index, the source and the window."""
        clique = self.steps[time].clique
        rows, states = np.divmod(nodes, clique.sizes[TARGET])
        which, (sources, _, windows) = clique.matching(TARGET, states)
        rows = rows.take(which)
        if (route := self.routes[time]) is not None:
            kinds = self.raised(time).kind.take(windows)
            found, rows = np.divmod((route.take(kinds, axis=1) == rows).T.ravel().nonzero()[0], len(route))
            which, sources, windows = which.take(found), sources.take(found), windows.take(found)
        return which, rows * clique.sizes[SOURCE] + sources, windows

    def leaving(self, time: int, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Every transition of a step out of one of `nodes`: the index of that node, its target and its window."""
        clique = self.steps[time].clique
        rows, states = np.divmod(nodes, clique.sizes[SOURCE])
        which, (_, targets, windows) = clique.matching(SOURCE, states)
        rows = rows.take(which)
        if (route := self.routes[time]) is not None:
            rows = route[rows, self.raised(time).kind.take(windows)]
        return which, rows * clique.sizes[TARGET] + targets, windows
