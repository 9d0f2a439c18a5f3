"""One person's genotype as a Markov chain over the alleles: the paper's section 3.2, compressed from the outset.

Only the states that can be reached are made. With back stutter they are the 6 pairs (S, n), joined by 10 moves; with
forward stutter too, 10 states joined by 15.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

SOURCE, TARGET, WINDOW = range(3)
"""The three ends of a move: the state before, the state after, and the allele counts that its factor reads."""


class State(NamedTuple):
    left: int
    """Genes still to be drawn from the population: the paper's 2 - S."""
    owed: int = 0
    """A bit for each gene copied from a relative whose allele is still ahead."""
    held: tuple[int, ...] = ()
    """The counts of earlier alleles that a later factor reads."""


class Plan(NamedTuple):
    """What a step does. `read` and `keep` index the held counts, followed by the new one where it picks."""

    picks: bool
    last: bool
    read: tuple[int, ...]
    keep: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Windows:
    counts: np.ndarray
    """[window, slot]. Where the step picks an allele, that is the last slot."""
    drawn: np.ndarray
    """[window]: how many copies of the picked allele are drawn from the population, rather than from a relative."""


@dataclass(frozen=True, eq=False)
class Moves:
    ends: np.ndarray
    """[SOURCE | TARGET | WINDOW, move]"""
    sizes: tuple[int, int, int]
    windows: Windows


@cache
def _windows(rows: tuple[tuple[int, ...], ...]) -> Windows:
    table = np.array(rows)
    return Windows(counts=table[:, :-1], drawn=table[:, -1])


@cache
def advance(states: tuple[State, ...], plan: Plan, due: int, shareless: bool) -> tuple[Moves, tuple[State, ...]]:
    """The moves out of `states`, and the states that they reach.

    `due` has the bits of the relative's genes that are of the picked allele. No factor reads a `shareless` person's
    counts, so none is held.
    """
    found = []
    for source, (left, owed, held) in enumerate(states):
        for drawn in (0,) if not plan.picks else (left,) if plan.last else range(left + 1):
            counts = (*held, drawn + (owed & due).bit_count())
            after = State(left - drawn, owed & ~due, tuple(0 if shareless else counts[slot] for slot in plan.keep))
            found.append((source, after, (*(counts[slot] for slot in plan.read), drawn)))
    targets = tuple(sorted({after for _, after, _ in found}))
    windows = tuple(sorted({window for _, _, window in found}))
    ends = np.array([(source, targets.index(after), windows.index(window)) for source, after, window in found])
    return Moves(ends.T.copy(), (len(states), len(targets), len(windows)), _windows(windows)), targets


def remembering(path: Sequence[Moves], labels: Sequence[Hashable | None]) -> tuple[list[Moves], list[tuple]]:
    """The same chain, with states that also remember the labels of the genes placed so far.

    `labels` has the label of each step's picked allele, or None. The last states are the genotypes, which are returned.
    """
    states: list[tuple[int, tuple]] = [(state, ()) for state in range(path[0].sizes[SOURCE])]
    result = []
    for moves, label in zip(path, labels, strict=True):
        out_of: dict[int, list[tuple[int, int, tuple]]] = {}
        for source, target, window in moves.ends.T.tolist():
            genes = () if label is None else (label,) * int(moves.windows.counts[window, -1])
            out_of.setdefault(source, []).append((target, window, genes))
        reached: dict[tuple[int, tuple], int] = {}
        ends = [
            (source, reached.setdefault((target, tuple(sorted(memory + genes))), len(reached)), window)
            for source, (state, memory) in enumerate(states)
            for target, window, genes in out_of[state]
        ]
        result.append(Moves(np.array(ends).T.copy(), (len(states), len(reached), moves.sizes[WINDOW]), moves.windows))
        states = list(reached)
    return result, [memory for _, memory in states]
