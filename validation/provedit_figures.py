"""The tables and the plot of the PROVEDIt study. The figures are those of `dnamix validate`, from the stored fits."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import kstest

from dnamix_cli.analysis.study.figures import cllr_draws, figures, log10_lrs
from dnamix_cli.analysis.study.model_check import LEVEL, judged
from dnamix_cli.analysis.study.resampling import Resampling
from dnamix_cli.analysis.study.validate import Comparison, Validation
from dnamix_cli.case.mixtures import Truth
from dnamix_cli.output.plots.page import WIDTH, image_bytes, styled
from dnamix_cli.output.views.validation_figures import interval
from validation.provedit_design import PARTS, SEED, Sample, samples
from validation.provedit_fits import read_fits

DONOR_LIMIT, NON_DONOR_LIMIT = -2, 2
"""The log10 LRs beyond which a comparison is listed."""


@dataclass(frozen=True)
class Run:
    result: Validation
    not_uniform: set[str]
    """The samples whose transforms the Kolmogorov-Smirnov test rejects."""


def _comparisons(sample: Sample, truth: Truth, fits: dict[str, dict]) -> Iterator[Comparison]:
    for question in sample.questions:
        hp, hd = (fits.get(key) for key, _ in sample.pair(question))
        if hp and hd:
            person, error = question.person, hp.get("error") or hd.get("error")
            own = (truth.share_of(person.name), truth.amount_of(person.name)) if person.donor else (None, None)
            yield Comparison(
                *(truth.sample, len(truth.donors), question.assumed, person.name, person.donor, truth.amount, *own),
                group=None,
                log10_lr=None if error else (hp["log_likelihood"] - hd["log_likelihood"]) / math.log(10),
                error=error,
                relation=person.relation,
                known=question.known,
            )


def _run(chosen: Iterable[Sample], fits: dict[str, dict]) -> Run:
    result, not_uniform = Validation([], [], [], {}, seed=SEED), set()
    for sample in chosen:
        name, ratio = sample.mixture.sample, sample.mixture.ratio
        shares, labels = tuple(part / sum(ratio) for part in ratio), {"treatment": sample.mixture.treatment}
        result.truths[name] = Truth(name, sample.names, sample.mixture.nanograms, shares, labels=labels)
        result.comparisons.extend(_comparisons(sample, result.truths[name], fits))
        if sample.diagnosed and (fit := fits.get(sample.truth()[0])):
            transforms, impossible = fit.get("transforms", []), fit.get("log_likelihood") == -math.inf
            result.checks.append(judged(name, transforms, fit.get("normalised_score"), impossible, fit.get("error")))
            if transforms and kstest([value for value, _ in transforms], "uniform").pvalue < 1 - LEVEL:
                not_uniform.add(name)
    return Run(result, not_uniform)


def _asked(row: Comparison) -> tuple:
    return row.sample, row.person, row.assumed, row.known


def _in_common(runs: dict[str, Run]) -> dict[str, Run]:
    """Runs are compared on the questions that all of them have been put."""
    asked = set.intersection(*({*map(_asked, run.result.comparisons)} for run in runs.values()))
    checked = set.intersection(*({check.sample for check in run.result.checks} for run in runs.values()))
    return {
        name: Run(
            replace(
                run.result,
                comparisons=[row for row in run.result.comparisons if _asked(row) in asked],
                checks=[check for check in run.result.checks if check.sample in checked],
            ),
            run.not_uniform & checked,
        )
        for name, run in runs.items()
    }


def _groups(run: Run) -> Iterator[tuple]:
    for g in figures(run.result).groups:
        yield (
            *(g.by, g.group, g.samples, g.combinations, interval(g.cllr, ".3f")),
            *(interval(g.donors_mean_log10_lr, ".1f"), interval(g.donors_misleading, ".0%")),
            *(interval(g.non_donors_misleading, ".0%"), interval(g.rejected, ".1%")),
        )


def _tails(run: Run) -> Iterator[tuple]:
    for t in figures(run.result).tails:
        yield t.relation, f"{10**t.log10_limit:,}", f"{t.above} of {t.non_donors}", interval(t.share, ".1%")


def _rejections(run: Run) -> Iterator[tuple]:
    checks = run.result.checks
    counts = (sum(bool(getattr(c, name)) for c in checks) for name in ("rejected", "heights", "monitor", "error"))
    yield len(checks), *counts, sum(check.monitor or check.sample in run.not_uniform for check in checks)


def _outliers(run: Run) -> Iterator[tuple]:
    for row in run.result.comparisons:
        value = row.log10_lr or 0
        if row.error or (not row.relation and (value < DONOR_LIMIT if row.donor else value > NON_DONOR_LIMIT)):
            yield row.sample, row.person, row.assumed, row.known or "", row.error or f"{value:.1f}"


TABLES = {
    "Figures": (
        _groups,
        *("by", "group", "samples", "sets of donors", "Cllr", "donors' mean log10 LR", "donors < 1"),
        *("non-donors > 1", "rejected"),
    ),
    "Non-donors": (_tails, "who", "k", "LR > k", "share"),
    "Rejections": (_rejections, "samples", "rejected", "heights", "monitor", "no fit", "with KS in the band's place"),
    "Strongly misleading, or no LR": (_outliers, "sample", "person", "assumed", "known", "log10 LR"),
}


def _differences(runs: dict[str, Run]) -> Iterator[tuple]:
    """Both runs have the same draws, so the intervals are of paired differences."""
    for (first, old), (second, new) in combinations(runs.items(), 2):
        both = {*map(_asked, old.result.rows())} & {*map(_asked, new.result.rows())}
        pair = [[row for row in run.result.rows() if _asked(row) in both] for run in (old, new)]
        drawn = Resampling((old.result.truths[row.sample] for row in pair[0]), SEED)
        before, after = (cllr_draws(rows, drawn) for rows in pair)
        means = [drawn.means(p for p in log10_lrs(rows, donor=True) if math.isfinite(p[1])) for rows in pair]
        with np.errstate(divide="ignore", invalid="ignore"):
            lower = drawn.estimate(1 - after / before)
        yield first, second, interval(lower, ".0%"), interval(drawn.estimate(means[1] - means[0]), "+.2f")


def _table(heading: str, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    columns = list(columns)
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (columns, ["---"] * len(columns), *rows)]
    return "\n".join([f"### {heading}", "", *lines, ""])


def _section(title: str, runs: dict[str, Run]) -> Iterator[str]:
    yield f"## {title}\n"
    for heading, (rows, *columns) in TABLES.items():
        yield _table(heading, ("run", *columns), ((name, *row) for name, run in runs.items() for row in rows(run)))
    columns = "from", "to", "Cllr is lower by", "change in the donors' mean log10 LR"
    yield _table("Differences", columns, _differences(runs))


@styled()
def plot(runs: dict[str, Run]) -> bytes:
    figure = Figure(figsize=(WIDTH, 3.6), layout="constrained")
    axes = figure.subplots()
    for (name, run), colour in zip(runs.items(), ("#999999", "#e69f00", "#009e73", "#0072b2") * 9, strict=False):
        for (levels, above), line, label in zip(run.result.tippett(), ("-", "--"), (name, None), strict=True):
            axes.step(levels, above, line, where="pre", color=colour, lw=1.1, label=label)
    axes.axvline(0, color="0.8", lw=0.6, zorder=0)
    axes.set(xlabel="log10 LR of donors (solid) and non-donors (dashed)", ylabel="Share at or above", xlim=(-35, 35))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return image_bytes(figure, "png", 130)


def write_figures(data: Path, out: Path, half: str, scale: float) -> None:
    fits = {f"{file.parent.name}: {file.stem}": read_fits(file) for file in sorted(out.glob("*/*.jsonl"))}
    used = ((name, fit["program"], fit["seconds"]) for name, found in fits.items() for fit in found.values())
    seconds: dict[tuple[str, str], float] = {}
    for name, program, more in used:
        seconds[name, program] = seconds.get((name, program), 0) + more
    text = [_table("Runs", ("run", "dnamix", "CPU seconds"), ((*key, round(value)) for key, value in seconds.items()))]
    for title, part in PARTS.items():
        chosen = list(samples(data, part, half, scale))
        runs = {name: _run(chosen, found) for name, found in fits.items()}
        if runs := {name: run for name, run in runs.items() if run.result.comparisons or run.result.checks}:
            common = _in_common(runs)
            text += _section(f"{title} people: what all runs have in common", common)
            if larger := {name: run for name, run in runs.items() if run != common[name]}:
                text += _section(f"{title} people: the runs that have more", _in_common(larger))
            if part is next(iter(PARTS.values())):
                (out / "provedit.png").write_bytes(plot(common))
    (out / "figures.md").write_text("\n".join(text))
