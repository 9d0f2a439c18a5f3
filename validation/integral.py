"""The integral on PROVEDIt's mixtures: is its stated error right, and how often is its number of contributors?

    python -m validation.integral DATA errors [--mixtures 50] [--seeds 4] [--preset casework]
    python -m validation.integral DATA numbers [--mixtures 60] [--preset adaptive]

The mixtures are GlobalFiler's, from the half that nothing was tuned on, with as many of each number of people. DATA is
as in `provedit_data.Study`.
"""

import argparse
import hashlib
import os
import time
from collections import Counter
from functools import partial
from itertools import chain, zip_longest
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import dnamix_cli as dnamix
from dnamix_cli.analysis.evidence.integrated import integrated_from
from dnamix_cli.analysis.first_guesses import least_contributors
from validation.provedit_data import HALVES, Mixture, Study, mixtures


def drawn(study: Study, count: int, people: tuple[int, ...]) -> list[Mixture]:
    found = sorted(mixtures(study), key=lambda mixture: hashlib.sha256(mixture.sample.encode()).digest())
    groups = [[m for m in found if len(m.donors) == number and HALVES["test"] >= set(m.donors)] for number in people]
    return [mixture for mixture in chain(*zip_longest(*groups)) if mixture][:count]


def over_seeds(seeds: int, case: dnamix.Case) -> tuple[np.ndarray, float]:
    """[seed, the LR and the quantile, the figure and its error], and the time of one against that of the fits."""
    start, runner = time.process_time(), dnamix.Runner()
    maximised = dnamix.likelihood_ratio(case)
    middle = time.process_time()
    found = [integrated_from(maximised, dnamix.Integration(seed=seed), runner) for seed in range(1, seeds + 1)]
    figures = [[(r.log10_lr, r.error), (r.conservative_log10_lr, r.conservative_error)] for r in found]
    return np.array(figures), (time.process_time() - middle) / seeds / (middle - start)


def errors(study: Study, options: argparse.Namespace, runner: dnamix.Runner) -> None:
    cases = []
    for mixture in drawn(study, options.mixtures or 50, tuple(options.people or (2, 3))):
        number, donor = len(mixture.donors), study.person(mixture.donors[0])
        pair = {"Hp": {"known": [donor], "unknowns": number - 1}, "Hd": {"unknowns": number}}
        cases.append(study.case(mixture, pair, {"preset": options.preset or "casework"}))
    figures, times = zip(*runner.map(partial(over_seeds, options.seeds), cases), strict=True)
    print(f"{len(cases)} mixtures, {options.seeds} seeds. An integral takes {np.median(times):.1f} times its fits.\n")
    print("| figure | stated error | largest | spread over seeds | spread / error | within 2 errors | furthest |")
    print("|---" * 7 + "|")
    for name, (values, stated) in zip(("integrated", "quantile"), np.transpose(figures, (2, 3, 0, 1)), strict=True):
        gaps = (values - values.mean(axis=1, keepdims=True)) * np.sqrt(options.seeds / (options.seeds - 1))
        scores = gaps / np.sqrt((stated**2).mean(axis=1, keepdims=True))
        error, spread, ratio = (np.sqrt((numbers**2).mean()) for numbers in (stated, gaps, scores))
        print(
            f"| {name} | {error:.3f} | {stated.max():.3f} | {spread:.3f} | {ratio:.2f} | "
            f"{(np.abs(scores) < 2).mean():.0%} | {np.abs(gaps).max():.2f} |"
        )


def estimates(most: int, case: dnamix.Case) -> dict[str, int]:
    found = dnamix.contributors(case, at_most=most, integration=dnamix.Integration())
    runs = [{marker: peaks} for marker in case.markers for peaks in case.traces["stain"].observed(marker).values()]
    return {
        "posterior": found.best,
        "BIC": found.best_by("bic").contributors,
        "AIC": found.best_by("aic").contributors,
        "counting alleles": least_contributors(runs, [], case.settings)[0],
    }


def numbers(study: Study, options: argparse.Namespace, runner: dnamix.Runner) -> None:
    people = tuple(options.people or (2, 3, 4))
    chosen, model = drawn(study, options.mixtures or 60, people), {"preset": options.preset or "adaptive"}
    cases = [study.case(mixture, {"H": {"unknowns": 1}}, model) for mixture in chosen]
    found = runner.map(partial(estimates, max(people) + 1), cases)
    truths = [len(mixture.donors) for mixture in chosen]
    heads = (f"of {number} people ({count})" for number, count in sorted(Counter(truths).items()))
    print(f"| method | right | {' | '.join(heads)} | too low | too high |\n" + "|---" * (len(people) + 4) + "|")
    for method in found[0]:
        gaps = np.array([one[method] for one in found]) - truths
        each = " | ".join(str((gaps[np.equal(truths, number)] == 0).sum()) for number in people)
        print(f"| {method} | {(gaps == 0).mean():.0%} | {each} | {(gaps < 0).sum()} | {(gaps > 0).sum()} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("what", choices=("errors", "numbers"))
    parser.add_argument("--mixtures", type=int)
    parser.add_argument("--people", type=int, nargs="+")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--preset")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    with dnamix.Runner(jobs=options.jobs) as runner:
        (errors if options.what == "errors" else numbers)(Study(options.data), options, runner)


if __name__ == "__main__":
    main()
