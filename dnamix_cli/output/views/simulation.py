"""Simulated cases as files that run, each with its true genotypes beside it."""

from collections.abc import Sequence
from pathlib import Path

from ...analysis.diagnostics.intervals import Intervals
from ...analysis.diagnostics.simulate import Simulation
from ...case import Case
from ..view import Table, View
from ..writers.casefile import case_yaml
from ..writers.profiles import profiles_csv
from .fits import contributors_text, estimates_table, fit_payload
from .intervals import intervals_csv, intervals_payload, intervals_table


def given_text(given: Sequence[str], except_for: Sequence[str], keep: bool) -> str:
    if not given and not except_for:
        return "The unknown genotypes were drawn from the population."
    chosen = ", ".join(given or ["all"]) + (f", except {', '.join(except_for)}" if except_for else "")
    heights = "Those observations were copied, and the others drawn." if keep else "Every height was drawn anew."
    return f"The unknown genotypes were drawn given these observations: {chosen}. {heights}"


def _comment(case: Case, simulation: Simulation, given: str, truth: Path) -> str:
    fit = simulation.fit
    lines = [
        f"SIMULATED from {case.name}, with seed {simulation.seed}. This is not evidence.",
        f"The truth is {fit.hypothesis.name}: {contributors_text(fit.hypothesis)}. {truth.name} has the genotypes.",
        given,
    ]
    for trace, parameters in fit.parameters.items():
        values = (f"{name} {x:.6g}" for name, x in parameters.flat().items() if fit.status[trace][name] != "off")
        lines.append(f"{trace}: {', '.join(values)}")
    return "\n".join(lines)


def simulation_view(
    case: Case, simulation: Simulation, given: str, folder: str | None, spread: Intervals | None
) -> View:
    """Without a folder nothing is written. `spread` is the bootstrap from these cases, where one was asked for."""
    written = simulation.cases if folder else []
    paths = [Path(folder or "", f"{simulated.case.name}.yaml") for simulated in written]
    truths = [path.with_name(f"{path.stem}-genotypes.csv") for path in paths]

    def files() -> dict[Path, str]:
        contents = {}
        for simulated, path, truth in zip(written, paths, truths, strict=True):
            contents[path] = case_yaml(simulated.case, _comment(case, simulation, given, truth))
            contents[truth] = profiles_csv({f"true-{name}": profile for name, profile in simulated.genotypes.items()})
        return contents

    def peaks(simulated: Case) -> int:
        return sum(len(row) for t in simulated.traces.values() for r in t.replicates for row in r.peaks.values())

    fit = simulation.fit
    rows = [(str(path), str(truth), peaks(s.case)) for s, path, truth in zip(written, paths, truths, strict=True)]
    listing = Table("Simulated cases", ("case", "genotypes", "peaks"), rows)
    blocks: list[Table | str] = [
        f"Simulated from {case.name} under {fit.hypothesis.name} ({contributors_text(fit.hypothesis)}), with seed "
        f"{simulation.seed}. {given}",
        intervals_table(spread) if spread else estimates_table(fit),
    ]
    if rows:
        more = f"And {len(rows) - 10} more, up to {paths[-1]}." if len(rows) > 10 else ""
        blocks.append(Table(listing.title, listing.columns, rows[:10], more))
    return View(
        payload={
            "case": case.name,
            "hypothesis": fit.hypothesis.name,
            "seed": simulation.seed,
            "cases": paths,
            "genotype_files": truths,
            "genotypes": [simulated.genotypes for simulated in written],
            "fit": fit_payload(fit),
        }
        | ({"bootstrap": intervals_payload(spread)} if spread else {}),
        blocks=blocks,
        csv=intervals_csv([spread]) if spread else listing,
        warnings=(spread or simulation).warnings,
        cautions=simulation.cautions,
        files=files,
    )
