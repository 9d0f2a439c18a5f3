"""The two approximations of the adaptive model: the loop that forward stutter closes, and Laplace's method.

    python -m validation.adaptive [--cases 200] [--data DATA]

The first is checked on traces simulated from the model, at their true parameters. The second needs DATA, as in
`provedit_data.Study`: it is checked on the faintest mixtures of the development half, where it is worst.
"""

import argparse
import math
import os
from dataclasses import replace
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import yaml
from scipy import stats

import dnamix_cli as dnamix
from dnamix_cli.inference.problem import Problem, full_pass
from dnamix_cli.model.parameters import ALLELE_VARIANCE, EFFECT_SPREAD, RHO
from validation.provedit_design import Part, samples

SAMPLES = Path(__file__).resolve().parent.parent / "sample_cases"
NODES = np.linspace(-6, 6, 17)


def simulated(count: int) -> None:
    """The mean LR of non-donors is 1 by the sum itself. What the loop could spoil is the mean of 1 / LR over donors."""
    document = yaml.safe_load((SAMPLES / "two-person.yaml").read_text()) | {"kit": "GlobalFiler"}
    case = dnamix.parse_case(document | {"model": {"preset": "adaptive", "theta": 0}}, folder=SAMPLES)
    best = dnamix.fit(case, "Hp").pinned(case)
    known, person = best.known
    fixed = {trace: replace(given, phi={known: 0.975, "U1": 0.025}) for trace, given in best.fixed.items()}
    truth = dnamix.Hypothesis("truth", (known,), 1, fixed=fixed)
    named = {trace: replace(given, phi={known: 0.975, person: 0.025}) for trace, given in fixed.items()}
    transforms, scores, inverses, means = [], [], [], []
    for index, drawn in enumerate(dnamix.simulate(case, truth, count, seed=1).cases):
        own = replace(drawn.case, profiles={**drawn.case.profiles, person: drawn.genotypes["U1"]})
        diagnosis, hp = dnamix.diagnose(own, truth, boxes=False), dnamix.Hypothesis("Hp", best.known, fixed=named)
        transforms += [value for _, value in diagnosis.ranked("prequential")]
        scores.append(diagnosis.normalised_score)
        inverses += [10**-value for value in dnamix.likelihood_ratio(own, hp, truth).markers.values()]
        if index < 10:
            means.append(10 ** dnamix.noncontributors(own, hp, truth, count=1).log10_mean_lr)
    print(f"{count} traces, {len(transforms)} peaks")
    print(f"uniform prequential transforms, Kolmogorov-Smirnov p: {stats.kstest(transforms, 'uniform').pvalue:.2f}")
    print(f"normalised score: mean {np.mean(scores):.2f}, standard deviation {np.std(scores, ddof=1):.2f}")
    print(f"the non-donors' mean LR, over all genotypes, in {len(means)} traces: {min(means):.6f} to {max(means):.6f}")
    print(f"the donors' mean of 1 / LR at a marker: {np.mean(inverses):.3f} +- {stats.sem(inverses):.3f}")


def laplace_error(fit: dnamix.Fit) -> float:
    """What quadrature over each effect adds to the log10 likelihood."""
    problem, row, logs = Problem.of(fit.case, fit.hypothesis), fit.values[0], []
    penalty = problem.compiled.network.models[0].penalty
    deviations = (row[EFFECT_SPREAD] ** -2 + penalty.information(row[ALLELE_VARIANCE], row[RHO])) ** -0.5
    for node in NODES:
        values = fit.values.copy()
        values[0, penalty.effects] *= np.exp(node * deviations)
        logs.append(full_pass(problem, values, dnamix.Runner()).blocks)
    areas = np.trapezoid(np.exp(np.array(logs) - logs[len(NODES) // 2]), NODES, axis=0)
    return float(np.log10(areas / math.sqrt(2 * math.pi)).sum())


def laplace(data: Path, count: int = 12) -> None:
    found = []
    every = samples(data, Part("globalfiler", (2, 3), compared=1000), "development")
    for sample in sorted(every, key=lambda sample: sample.mixture.nanograms / sum(sample.mixture.ratio))[:count]:
        case = dnamix.parse_case(sample.document({"preset": "adaptive", "theta": 0}))
        pairs = [[key for key, _ in sample.pair(question)] for question in sample.questions[:2]]
        below = laplace_error(dnamix.fit(case, pairs[0][1]))
        found += [laplace_error(dnamix.fit(case, hp)) - below for hp, _ in pairs]
    print(
        f"quadrature over the effects changes {len(found)} log10 LRs by {np.mean(found):+.2f} on average, with a "
        f"standard deviation of {np.std(found):.2f} and at most {np.abs(found).max():.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--data", type=Path)
    options = parser.parse_args()
    simulated(options.cases)
    if options.data:
        laplace(options.data)


if __name__ == "__main__":
    main()
