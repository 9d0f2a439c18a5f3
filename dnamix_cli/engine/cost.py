"""What a pass over a chain needs, worked out before any table is made."""

from collections.abc import Sequence
from dataclasses import dataclass

from .chain import Step
from .cliques import table_size
from .genes import SOURCE, TARGET, WINDOW
from .propagation import Keep, checkpoint_interval


@dataclass(frozen=True)
class Cost:
    steps: int
    windows: float
    transitions: float
    """Counted once for each row of flags."""
    memory: dict[Keep, float]
    """Bytes."""


def cost(steps: Sequence[Step], rows: Sequence[int]) -> Cost:
    windows = [table_size(step.moves, WINDOW) for step in steps]
    nodes = [rows[0] * table_size(steps[0].moves, SOURCE)]
    nodes += [count * table_size(step.moves, TARGET) for step, count in zip(steps, rows[1:], strict=True)]
    stages = [window + node for window, node in zip(windows, nodes[1:], strict=True)]
    interval = checkpoint_interval(len(steps))
    segment = max(sum(stages[start : start + interval]) for start in range(0, len(steps), interval))
    going_back = 10 * max(windows) + 4 * max(nodes)
    numbers = {
        Keep.NOTHING: 6 * max(windows) + 3 * max(nodes),
        Keep.CHECKPOINTS: going_back + sum(nodes[::interval]) + segment,
        Keep.EVERYTHING: going_back + sum(stages),
    }
    transitions = sum(step.transitions * count for step, count in zip(steps, rows, strict=False))
    return Cost(len(steps), sum(windows), transitions, {keep: 8 * count for keep, count in numbers.items()})
