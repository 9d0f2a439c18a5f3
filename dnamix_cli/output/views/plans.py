"""Plans and tree sizes as JSON and as tables."""

from collections.abc import Mapping, Sequence

from ...analysis.plan import Plan
from ...analysis.tree_sizes import TREES
from ...execution.runner import Runner, size_text
from ..view import Table, View

_TITLES = [tree.replace("_", "-") for tree in TREES]


def _count(number: float) -> str:
    return f"{number:.0f}" if number < 1e7 else f"{number:.3g}"


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * size:
            return f"{float(f'{seconds / size:.2g}'):g} {unit}"
    return f"{seconds:.2g} s"


def plan_view(plans: Sequence[Plan], auxiliary: int, runner: Runner) -> View:
    fields = ("seconds", "bytes", "least_bytes", "fits", "transitions")
    needs = [
        (
            plan.hypothesis.name,
            plan.hypothesis.unknowns,
            _duration(plan.seconds),
            size_text(plan.bytes),
            size_text(plan.least_bytes),
            plan.fits,
            _count(plan.transitions),
        )
        for plan in plans
    ]
    return View(
        payload={
            "jobs": runner.jobs,
            "max_memory": runner.max_memory,
            "hypotheses": {
                plan.hypothesis.name: {field: getattr(plan, field) for field in (*fields, "tree_sizes")}
                for plan in plans
            },
        },
        blocks=[
            Table(
                f"What a fit will need, with {runner.jobs} of the cores and up to {size_text(runner.max_memory)}",
                ("hypothesis", "unknowns", "time", "memory", "least memory", "fits", "transitions a pass"),
                needs,
                "Estimates, usually within a factor of 3.",
            ),
            Table(
                f"The paper's total sizes, summed over the markers (N = {auxiliary})",
                ("hypothesis", *_TITLES),
                [(plan.hypothesis.name, *map(_count, plan.tree_sizes.values())) for plan in plans],
            ),
        ],
        csv=Table(
            "",
            ("hypothesis", *fields, *TREES),
            [(p.hypothesis.name, *(getattr(p, field) for field in fields), *p.tree_sizes.values()) for p in plans],
        ),
    )


def sizes_view(alleles: int, auxiliary: int, sizes: Mapping[int, Mapping[str, int]]) -> View:
    """`sizes` are by the number of unknowns."""
    return View(
        payload={"alleles": alleles, "auxiliary": auxiliary, "tree_sizes": sizes},
        blocks=[
            Table(
                f"The paper's total sizes for A = {alleles} alleles and N = {auxiliary} auxiliary variables",
                ("unknowns", *_TITLES),
                [(k, *map(_count, row.values())) for k, row in sizes.items()],
            )
        ],
        csv=Table("", ("unknowns", *TREES), [(k, *row.values()) for k, row in sizes.items()]),
    )
