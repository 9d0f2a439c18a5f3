"""Simulated mixtures of realistic size whose truth is known, made without the code under test."""

from dataclasses import replace

import numpy as np

from dnamix_cli.case import Case, Hypothesis, Replicate, Settings, Trace
from dnamix_cli.case.database import UNTYPED, Database
from dnamix_cli.output.writers.casefile import case_yaml

LADDER = [str(repeats) for repeats in range(8, 16)]


def random_profile(generator, frequencies):
    return {
        marker: tuple(sorted(generator.choice(list(row), 2, p=list(row.values())).tolist(), key=int))
        for marker, row in frequencies.items()
    }


def mixture(seed, shares, *, markers=12, mu=2000.0, sigma=0.12, xi=0.06, **settings):
    """The donors are D1, D2, ... Hp names D1, and Hd nobody."""
    generator = np.random.default_rng(seed)
    frequencies = {
        f"M{number}": dict(zip(LADDER, generator.dirichlet([4] * len(LADDER)).tolist(), strict=True))
        for number in range(1, markers + 1)
    }
    donors = {f"D{number}": random_profile(generator, frequencies) for number in range(1, len(shares) + 1)}
    peaks = {}
    for marker in frequencies:
        amounts = np.zeros(len(LADDER))
        for profile, share in zip(donors.values(), shares, strict=True):
            for place in map(LADDER.index, profile[marker]):
                amounts[place] += share * (1 - xi)
                amounts[max(place - 1, 0)] += share * xi
        heights = generator.gamma(amounts / sigma**2, mu * sigma**2).round()
        peaks[marker] = {allele: float(z) for allele, z in zip(LADDER, heights, strict=True) if z >= 50}
    trace = Trace("stain", (Replicate("stain", peaks),), dict.fromkeys(frequencies, 50.0))
    hypotheses = {"Hp": Hypothesis("Hp", ("D1",), len(shares) - 1), "Hd": Hypothesis("Hd", (), len(shares))}
    if "theta" in settings:
        settings["theta"] = dict.fromkeys(frequencies, settings["theta"])
    return Case(f"mixture-{seed}", frequencies, donors, {"stain": trace}, hypotheses, Settings(**settings))


def with_hypotheses(case, *hypotheses):
    return replace(case, hypotheses={hypothesis.name: hypothesis for hypothesis in hypotheses})


def database_of(profiles):
    markers = sorted({marker for profile in profiles.values() for marker in profile})
    genotypes = {m: tuple(sorted({p[m] for p in profiles.values() if m in p})) for m in markers}
    codes = {
        m: np.array([genotypes[m].index(p[m]) if m in p else UNTYPED for p in profiles.values()], np.int32)
        for m in markers
    }
    return Database(list(profiles), genotypes, codes)


def saved(case, folder):
    path = folder / "case.yaml"
    path.write_text(case_yaml(case), encoding="utf-8")
    return path
