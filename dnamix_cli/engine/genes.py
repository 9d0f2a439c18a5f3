"""A family's genotypes as a Markov chain over the alleles: the paper's section 3.2, compressed from the outset.

The chain places *founder genes*. Each is known by its copies: how many of them each member has. An unrelated person is
a family of one, with two genes of one copy each; two siblings have two, three or four genes, of which they share two,
one or none. Patterns of inheritance that have the same genes left to place are one state.

Only the states that can be reached are made. For an unrelated person with back stutter they are the 6 pairs (S, n),
joined by 10 moves; with forward stutter too, 10 states joined by 15.
"""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

SOURCE, TARGET, WINDOW = range(3)
"""The three ends of a move: the state before, the state after, and the allele counts that its factor reads."""

Copies = tuple[int, ...]
"""[member]"""


class Debt(NamedTuple):
    """What a family gets of one allele for certain, because typed relatives have it."""

    copies: Copies
    drawn: int = 0
    """Founder genes of that allele which count as drawn from the population."""


class Ahead(NamedTuple):
    """The genes that are still to be placed."""

    left: tuple[Copies, ...]
    """Those to be drawn from the population, sorted. Their number is the paper's 2 - S."""
    owed: tuple[Debt, ...] = ()


class Plan(NamedTuple):
    """What a step does. `read` and `keep` index the held counts, followed by the new one where it picks."""

    picks: bool
    last: bool
    read: tuple[int, ...]
    keep: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class States:
    aheads: tuple[Ahead, ...]
    table: np.ndarray
    """[state, column]: an index into `aheads`, then the counts of earlier alleles that a later factor reads. The
    members' counts of one allele are the digits of one number, in base 3."""


@dataclass(frozen=True, eq=False)
class Windows:
    counts: np.ndarray
    """[window, member, slot]. Where the step picks an allele, that is the last slot."""
    drawn: np.ndarray
    """[window]: how many founder genes of the picked allele are drawn from the population."""
    twins: np.ndarray
    """[window]: how many pairs of them have the same copies, as an unrelated homozygote's have."""


@dataclass(frozen=True, eq=False)
class Moves:
    ends: np.ndarray
    """[SOURCE | TARGET | WINDOW, move], in order of the source."""
    sizes: tuple[int, int, int]
    windows: Windows


# Equal tables are one object, so that steps of one kind share all that is made from them.


@lru_cache(maxsize=4096)
def _states(aheads: tuple[Ahead, ...], rows: bytes, columns: int) -> States:
    return States(aheads, np.frombuffer(rows, np.intp).reshape(-1, columns))


@lru_cache(maxsize=4096)
def _windows(rows: bytes, slots: int, members: int) -> Windows:
    table = np.frombuffer(rows, np.intp).reshape(-1, slots + 2)
    counts = table[:, None, :slots] // 3 ** np.arange(members)[:, None] % 3
    return Windows(counts.astype(np.int8), drawn=table[:, -2], twins=table[:, -1])


@lru_cache(maxsize=4096)
def first_states(aheads: tuple[Ahead, ...]) -> States:
    return _states(aheads, np.arange(len(aheads), dtype=np.intp).tobytes(), 1)


def _distinct(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows in order, and each row's index among them. `np.unique` by rows takes ten times as long."""
    order = np.lexsort(table.T[::-1])
    ordered, is_new = table[order], np.ones(len(table), bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    index = np.empty(len(table), np.intp)
    index[order] = is_new.cumsum() - 1
    return ordered[is_new], index


def _runs(keys: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For every one of the sorted `keys` that equals one of `wanted`: the index of the latter, and of the key."""
    starts = keys.searchsorted(wanted)
    lengths = keys.searchsorted(wanted, side="right") - starts
    which = np.arange(len(wanted)).repeat(lengths)
    return which, (starts - lengths.cumsum() + lengths).take(which) + np.arange(len(which))


@lru_cache(maxsize=4096)
def _digits(copies: Copies, shareless: tuple[bool, ...]) -> tuple[int, int]:
    """The copies as a number, and the same without those of the shareless members."""
    values = [count * 3**member for member, count in enumerate(copies)]
    return sum(values), sum(value for value, skipped in zip(values, shareless, strict=True) if not skipped)


@lru_cache(maxsize=256)
def _choices(
    aheads: tuple[Ahead, ...], picks: bool, last: bool, due: tuple[int, ...], shareless: tuple[bool, ...]
) -> tuple[np.ndarray, tuple[Ahead, ...]]:
    """Each way to give some of the genes the picked allele, and what is then ahead.

    [choice, (ahead before, ahead after, counts, counts to hold, genes drawn, twins)]
    """
    rows, afters = [], []
    for index, (left, owed) in enumerate(aheads):
        debts, unpaid = [owed[i] for i in due], tuple(debt for i, debt in enumerate(owed) if i not in due)
        kinds = Counter(left)
        digits = [_digits(copies, shareless) for copies in (*kinds, *(debt.copies for debt in debts))]
        ranges = ((0,) if not picks else (number,) if last else range(number + 1) for number in kinds.values())
        for taken in itertools.product(*ranges):
            counts = held = 0
            for number, (whole, shared) in zip((*taken, *[1] * len(debts)), digits, strict=True):
                counts, held = counts + number * whole, held + number * shared
            rest = (
                copies
                for (copies, number), gone in zip(kinds.items(), taken, strict=True)
                for _ in range(number - gone)
            )
            afters.append(Ahead(tuple(rest), unpaid))
            rows.append((index, 0, counts, held, sum(taken) + sum(debt.drawn for debt in debts), taken.count(2)))
    reached = {after: index for index, after in enumerate(sorted(set(afters)))}
    table = np.array(rows, np.intp)
    table[:, 1] = [reached[after] for after in afters]
    return table, tuple(reached)


@lru_cache(maxsize=4096)
def advance(states: States, plan: Plan, due: tuple[int, ...], shareless: tuple[bool, ...]) -> tuple[Moves, States]:
    """The moves out of `states`, and the states that they reach.

    `due` indexes the debts that are of the picked allele. No factor reads a `shareless` member's counts, so none is
    held.
    """
    choices, aheads = _choices(states.aheads, plan.picks, plan.last, due, shareless)
    sources, chosen = _runs(choices[:, 0], states.table[:, 0])
    held, (_, after, counts, to_hold, drawn, twins) = states.table[sources, 1:].T, choices[chosen].T
    reached, targets = _distinct(np.column_stack([after, *([*held, to_hold][slot] for slot in plan.keep)]))
    read, windows = _distinct(np.column_stack([*([*held, counts][slot] for slot in plan.read), drawn, twins]))
    moves = Moves(
        np.array([sources, targets, windows]),
        (len(states.table), len(reached), len(read)),
        _windows(read.tobytes(), len(plan.read), len(shareless)),
    )
    return moves, _states(aheads, reached.tobytes(), reached.shape[1])


def remembering(
    path: Sequence[Moves], member: int, labels: Sequence[int | None]
) -> tuple[list[Moves], list[tuple[int, ...]]]:
    """The same chain, with states that also remember the labels of one member's genes that were placed so far.

    `labels` has the label of each step's picked allele, or None. The last states are the genotypes, which are returned.
    """
    states = np.arange(path[0].sizes[SOURCE])
    high = low = np.zeros_like(states)  # 1 + the label, or 0 for a gene that is still ahead
    base, result = 2 + max(label or 0 for label in labels), []
    for moves, label in zip(path, labels, strict=True):
        sources, chosen = _runs(moves.ends[SOURCE], states)
        _, targets, windows = moves.ends[:, chosen]
        high, low = high[sources], low[sources]
        if label is not None:
            copies = moves.windows.counts[windows, member, -1]
            low = np.choose(copies, (low, np.minimum(high, label + 1), label + 1))
            high = np.where(copies, np.maximum(high, label + 1), high)
        reached, targets = np.unique((targets * base + high) * base + low, return_inverse=True)
        sizes = len(states), len(reached), moves.sizes[WINDOW]
        result.append(Moves(np.array([sources, targets, windows]), sizes, moves.windows))
        states, high, low = reached // base**2, reached // base % base, reached % base
    return result, list(zip((low - 1).tolist(), (high - 1).tolist(), strict=True))
