"""The tables and plots of the PROVEDIt study, from the `lrs.csv` of each part and model."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dnamix_cli.analysis.study.metrics import cllr, minimum_cllr, misleading, tippett
from dnamix_cli.output.plots.page import WIDTH, image_bytes, styled

MODELS = ("plain", "calibrated")
RESAMPLES, SEED = 10_000, 1
DONOR_LIMIT, NON_DONOR_LIMIT = -2, 3
"""The log10 LRs beyond which a comparison is listed."""


def read_results(out: Path, parts: Iterable[str]) -> pd.DataFrame:
    files = {(part, model): out / f"{part}-{model}" / "lrs.csv" for part in parts for model in MODELS}
    return pd.concat(
        pd.read_csv(file, dtype={"person": str}).assign(part=part, model=model)
        for (part, model), file in files.items()
        if file.exists()
    )


def _table(heading: str, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    columns = list(columns)
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (columns, ["---"] * len(columns), *rows)]
    return "\n".join([f"## {heading}", "", *lines, ""])


def _split(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    rows = rows.dropna(subset="log10_lr")
    return rows.log10_lr[rows.donor].to_numpy(), rows.log10_lr[~rows.donor].to_numpy()


def _summary(results: pd.DataFrame) -> Iterator[tuple]:
    for (part, model), rows in results.groupby(["part", "model"], sort=False):
        donors, others = _split(rows)
        yield (
            *(part, model, rows["sample"].nunique(), len(donors), len(others), rows.log10_lr.isna().sum()),
            *(f"{cost(donors, others):.3f}" for cost in (cllr, minimum_cllr)),
            *(f"{values.mean():.2f}" for values in (donors, others)),
            *misleading(donors, others),
            (donors < DONOR_LIMIT).sum(),
            (others > NON_DONOR_LIMIT).sum(),
        )


def _intervals(results: pd.DataFrame) -> Iterator[tuple]:
    """Mixtures are drawn with replacement, each with all its comparisons under both models."""
    for part, rows in results.groupby("part", sort=False):
        if rows.model.nunique() < len(MODELS):
            continue
        both = rows.pivot(index=["sample", "donor", "person"], columns="model", values="log10_lr").dropna()
        mixture, names = pd.factorize(both.index.get_level_values("sample"))
        donor = both.index.get_level_values("donor").to_numpy(bool)
        drawn = np.random.default_rng(SEED).multinomial(len(names), np.ones(len(names)) / len(names), RESAMPLES)
        weights = np.vstack([np.ones(len(names)), drawn])[:, mixture]  # [the study itself and its resamples, row]
        of_donors, of_others = (w / w.sum(axis=1, keepdims=True) for w in (weights * donor, weights * ~donor))
        losses = np.logaddexp2(0, np.where(donor, -1, 1)[:, None] * np.log2(10) * both[list(MODELS)].to_numpy())
        plain, calibrated = ((of_donors + of_others) @ losses / 2).T
        gain = of_donors @ (both.calibrated - both.plain).to_numpy()
        figures = (plain, ".3f"), (calibrated, ".3f"), (1 - calibrated / plain, ".0%"), (gain, "+.2f")
        limits = [(values[0], *np.quantile(values[1:], [0.025, 0.975]), form) for values, form in figures]
        yield part, *(f"{value:{form}} ({low:{form}} to {high:{form}})" for value, low, high, form in limits)


def _outliers(results: pd.DataFrame) -> Iterator[tuple]:
    beyond = np.where(results.donor, results.log10_lr < DONOR_LIMIT, results.log10_lr > NON_DONOR_LIMIT)
    for row in results[beyond].sort_values(["part", "sample", "person", "model"]).itertuples():
        amount = f"{1000 * row.amount:.0f}" if row.donor else "non-donor"
        yield row.part, row.sample, row.person, row.model, f"{row.log10_lr:.1f}", amount, f"{row.estimated_share:.3f}"


def tables(results: pd.DataFrame) -> str:
    summary = (
        *("part", "model", "mixtures", "donors", "non-donors", "no LR", "Cllr", "least Cllr"),
        *(
            "donors' mean log10 LR",
            "non-donors'",
            "donors < 1",
            "non-donors > 1",
            "donors < 0.01",
            "non-donors > 1,000",
        ),
    )
    intervals = "part", "plain Cllr", "calibrated Cllr", "lower by", "change in the donors' mean log10 LR"
    outliers = "part", "sample", "person", "model", "log10 LR", "pg of the person", "estimated share"
    return "\n".join(
        [
            _table("Summary", summary, _summary(results)),
            _table(
                f"With 95% bootstrap intervals ({RESAMPLES} resamples, seed {SEED})", intervals, _intervals(results)
            ),
            _table("Strongly misleading LRs", outliers, _outliers(results)),
        ]
    )


@styled()
def plot(rows: pd.DataFrame) -> bytes:
    """Tippett plots of both models, and the calibrated LRs against the amount of DNA."""
    figure = Figure(figsize=(WIDTH, 5.8), layout="constrained")
    axes = figure.subplot_mosaic([["tippett", "tippett"], ["pairs", "amount"]])
    for model, shade in zip(MODELS, ("0.6", "black"), strict=True):
        groups = zip(_split(rows[rows.model == model]), ("donors", "non-donors"), ("-", "--"), strict=True)
        for values, who, line in groups:
            axes["tippett"].step(*tippett(values), line, where="pre", color=shade, lw=1, label=f"{who}, {model}")
    axes["tippett"].set(xlabel="log10 LR", ylabel="Proportion at or above", xlim=(-40, 40), title="Tippett plot")
    axes["tippett"].axvline(0, color="0.8", lw=0.6, zorder=0)
    axes["tippett"].legend()
    donors = rows[rows.donor]
    both = donors.pivot(index=["sample", "person"], columns="model", values="log10_lr")
    axes["pairs"].plot(both.plain, both.calibrated, "k.", markersize=2.5)
    axes["pairs"].axline((0, 0), slope=1, color="0.6", lw=0.6, zorder=0)
    axes["pairs"].set(xlabel="log10 LR, plain", ylabel="log10 LR, calibrated", title="Each donor under both models")
    for (people, group), mark in zip(donors[donors.model == "calibrated"].groupby("contributors"), "o+", strict=False):
        style = {"color": "black", "fillstyle": "none", "markersize": 3, "markeredgewidth": 0.5}
        axes["amount"].semilogx(1000 * group.amount, group.log10_lr, mark, label=f"{people} people", **style)
    ticks = 15, 30, 60, 125, 250, 500
    axes["amount"].set_xticks(ticks, map(str, ticks))
    axes["amount"].minorticks_off()
    axes["amount"].axhline(0, color="0.6", lw=0.6, zorder=0)
    axes["amount"].set(xlabel="The donor's DNA (pg)", ylabel="log10 LR, calibrated", title="Donors by amount")
    axes["amount"].legend()
    return image_bytes(figure, "png", 130)
