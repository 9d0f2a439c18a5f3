"""The time and memory that a fit will need, and the paper's tree sizes for the same case."""

from dataclasses import dataclass

from ..case import Case, Hypothesis
from ..engine.propagation import Keep
from ..execution.runner import PROCESS_BYTES, Runner
from ..inference.fit import independent_traces
from ..inference.maximum.explore import exploring_width, smaller_problems
from ..inference.maximum.polish import polishing_width
from ..inference.needs import refuse_hopeless
from ..inference.problem import Problem
from ..model.genetics.positions import positions
from .tree_sizes import TREES, tree_sizes

START_SECONDS = 0.6
WHOLE_OVER_PARTS = 2.2
"""On the machine of docs/method/performance.md, a fit takes about this many times the nominal seconds of its parts."""
THINNING_SECONDS = 60e-6
"""For each step."""
CALL_SECONDS, TREE_SECONDS = 0.5e-3, 25e-9
"""For each evaluation of a thinned tree, and for each of its transitions."""
WORKER_BYTES = 25_000_000
"""What a forked worker does not share with its parent."""


@dataclass(frozen=True)
class Plan:
    hypothesis: Hypothesis
    seconds: float
    """For `dnamix fit -H NAME`, with start-up."""
    bytes: int
    least_bytes: int
    """With one worker, which computes parts of each pass twice."""
    fits: bool
    transitions: float
    """In one pass over all the markers."""
    tree_sizes: dict[str, int]
    """Summed over the markers, each with the alleles that a person can carry under the paper's model."""
    most_alleles: int


def _evaluation_seconds(problem: Problem, width: int) -> float:
    compiled = problem.compiled
    kept = sum(min(step.transitions, width) for block in compiled.network.blocks for step in block.steps)
    return CALL_SECONDS + TREE_SECONDS * compiled.network.forms**2 * (
        compiled.needs.transitions if compiled.is_small else kept
    )


def _search_seconds(problem: Problem, counted: set[Problem]) -> float:
    """Of the problem and those nested in it. The numbers of rounds and evaluations are typical ones."""
    compiled = problem.compiled
    if problem in counted or not compiled.coordinates.size:
        return 0.0
    counted.add(problem)
    people, steps = compiled.network.present.any(axis=0).sum(), sum(len(b.steps) for b in compiled.network.blocks)
    rounds = (2 + people * (1 + 0.6 * (len(problem.classes) - 1))) * len(problem.traces)
    one = 13 * _evaluation_seconds(problem, exploring_width(compiled.needs.seconds))
    if not compiled.is_small:
        one += compiled.needs.seconds + THINNING_SECONDS * steps
    return rounds * one + sum(_search_seconds(smaller, counted) for _, smaller in smaller_problems(problem))


def _seconds(problem: Problem) -> float:
    compiled = problem.compiled
    if not compiled.coordinates.size:
        return compiled.needs.seconds
    polish = 8 * compiled.needs.seconds + 50 * _evaluation_seconds(problem, polishing_width(compiled))
    return _search_seconds(problem, set()) + polish


def _in_all(hypothesis: Hypothesis, parts: list[Plan]) -> Plan:
    return Plan(
        hypothesis,
        seconds=START_SECONDS + sum(part.seconds - START_SECONDS for part in parts),
        bytes=max(part.bytes for part in parts),
        least_bytes=max(part.least_bytes for part in parts),
        fits=all(part.fits for part in parts),
        transitions=sum(part.transitions for part in parts),
        tree_sizes={tree: sum(part.tree_sizes[tree] for part in parts) for tree in TREES},
        most_alleles=max(part.most_alleles for part in parts),
    )


def plan(case: Case, hypothesis: Hypothesis | str, *, auxiliary: int = 3, runner: Runner | None = None) -> Plan:
    """Nothing is computed but the sizes of the tables. `auxiliary` is the paper's N."""
    case, (hypothesis,) = case.admit(hypothesis, composite=True)
    runner = runner or Runner()
    if hypothesis.any_of:
        parts = [plan(case, part, auxiliary=auxiliary, runner=runner) for part in case.parts(hypothesis)]
        return _in_all(hypothesis, parts)
    refuse_hopeless(case, hypothesis, runner)
    problems = [Problem.of(case, hypothesis, traces) for traces in independent_traces(case, hypothesis)]
    usual, least, transitions = 0.0, 0.0, 0.0
    for compiled in (problem.compiled for problem in problems):
        memory, estimates = compiled.needs.memory, compiled.coordinates.size > 0
        one = memory[compiled.needs.keep(runner) if estimates else Keep.NOTHING]
        usual = max(usual, one * max(1, min(runner.jobs, runner.room // max(one, 1))))
        least = max(least, memory[Keep.CHECKPOINTS if estimates else Keep.NOTHING])
        transitions += compiled.needs.transitions
    alleles = [len(positions(case, marker, pooled=False).alleles) for marker in case.markers]
    sizes = [tree_sizes(count, hypothesis.unknowns, auxiliary) for count in alleles]
    return Plan(
        hypothesis,
        seconds=START_SECONDS + WHOLE_OVER_PARTS * sum(map(_seconds, problems)) / runner.jobs**0.8,
        bytes=int(PROCESS_BYTES + WORKER_BYTES * (runner.jobs if runner.jobs > 1 else 0) + usual),
        least_bytes=int(PROCESS_BYTES + least),
        fits=least <= runner.room,
        transitions=transitions,
        tree_sizes={tree: sum(size[tree] for size in sizes) for tree in TREES},
        most_alleles=max(alleles),
    )
