"""The time and memory that a network needs, known before it is run."""

import math
from dataclasses import dataclass

from ..case import Case, Hypothesis, TooLargeError
from ..engine.propagation import Keep
from ..execution.runner import Runner
from ..model.genetics.inheritance import family_moves
from ..model.network import Network
from ..model.parameters import fixed_values

MOST_UNKNOWNS = 30
"""In one trace. Even the smallest table, of 3^k numbers, is then beyond any machine."""

TABLE_BYTES = 60_000_000
"""The shared tables and a thinned tree, where the network is large enough to fill them."""

MOVE_BYTES = 250
"""For each move of a family: its ends, its windows, and the tables that are made from them."""

LIGHT_TRANSITIONS, LIGHT_RUNS, LIGHT_BYTES = 4000, 4, 500_000_000
"""A fit with no more transitions a step, and no more replicates in all, stays well within this memory."""

# Nominal seconds for each step, window and transition of a forward pass.
STEP_SECONDS, WINDOW_SECONDS, TRANSITION_SECONDS = 50e-6, 22e-9, 1.1e-9


@dataclass(frozen=True)
class Needs:
    what: str
    windows: float
    """Counted once for each reading."""
    transitions: float
    seconds: float
    """Of one forward pass, on one core."""
    memory: dict[Keep, float]
    """Of one pass, in bytes."""

    def keep(self, runner: Runner) -> Keep:
        """Stores the whole forward pass where every worker has room to, and otherwise computes parts of it twice."""
        return Keep.EVERYTHING if self.memory[Keep.EVERYTHING] * runner.jobs <= runner.room else Keep.CHECKPOINTS


def _describe(hypothesis: Hypothesis) -> str:
    return f"hypothesis '{hypothesis.name}', with {hypothesis.unknowns} unknown{'s' * (hypothesis.unknowns != 1)},"


def needs(network: Network) -> Needs:
    costs = [block.cost for block in network.blocks]
    transitions = sum(cost.transitions for cost in costs)
    readings = [max(sum(len(cell.readings) for cell in cells) for cells in block.cells) for block in network.blocks]
    windows = sum(cost.windows * count for cost, count in zip(costs, readings, strict=True))
    seconds = STEP_SECONDS * sum(cost.steps for cost in costs) + WINDOW_SECONDS * windows
    kinds = {moves for block in network.blocks for step in block.steps for moves in step.moves}
    tables = max(min(TABLE_BYTES, 100 * transitions), MOVE_BYTES * sum(moves.ends.shape[1] for moves in kinds))
    memory = {keep: tables + max((cost.memory[keep] for cost in costs), default=0) for keep in Keep}
    return Needs(
        _describe(network.hypothesis), windows, transitions, seconds + TRANSITION_SECONDS * transitions, memory
    )


def _held(case: Case) -> int:
    """How many neighbours' counts a factor reads."""
    settings = case.settings
    return 0 if settings.peak_model == "adaptive" else settings.back_stutter + settings.forward_stutter


def is_light(case: Case, hypothesis: Hypothesis) -> bool:
    """Known without making the network."""
    untyped = sum(not case.profiles[name].keys() >= set(case.markers) for name in hypothesis.known)
    runs, people = sum(len(trace.replicates) for trace in case.traces.values()), hypothesis.unknowns + untyped
    plain = not (hypothesis.pedigree or hypothesis.related) and runs <= LIGHT_RUNS
    return plain and people * math.log((6, 10, 15)[_held(case)]) <= math.log(LIGHT_TRANSITIONS)


def refuse_hopeless(case: Case, hypothesis: Hypothesis, runner: Runner) -> None:
    """For sizes at which even counting the tables would take long, or overflow."""
    if hypothesis.unknowns > 10 * MOST_UNKNOWNS:
        raise TooLargeError(f"{_describe(hypothesis)} would need over 1e+100 TB of memory. Use fewer unknowns.")
    for trace in case.traces:
        absent = sum(share == 0 for share in fixed_values(case, hypothesis, trace).phi.values())
        if (unknowns := hypothesis.unknowns - absent) > MOST_UNKNOWNS:
            runner.require(8 * (3.0, 6.0, 10.0)[_held(case)] ** unknowns, _describe(hypothesis))
    try:
        moves = family_moves(case, hypothesis, _held(case))
    except TooLargeError as error:
        raise TooLargeError(f"{_describe(hypothesis)} is too large: {error}") from None
    if moves:
        runner.require(MOVE_BYTES * moves, f"the family of {_describe(hypothesis)}")
