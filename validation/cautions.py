"""How often each caution is raised on PROVEDIt's mixtures: where nothing is wrong, and where something was spoilt.

python -m validation.cautions DATA [--kit globalfiler] [--fitted N] [--most 3] [--preset casework] [--seed S]
"""

import argparse
import random
import re
import time
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import dnamix_cli as dnamix
from dnamix_cli import Hypothesis, cautions_of
from dnamix_cli.analysis.cautions import CHECKS
from validation.provedit_data import KITS, Study, mixtures

TRIED, RAISED = Counter(), defaultdict(Counter)


def count(trial, cautions):
    TRIED[trial] += 1
    RAISED[trial].update({caution.code for caution in cautions})


def true_case(study, mixture, model, generator):
    """One donor, drawn at random, is the suspect."""
    people, suspect = len(mixture.donors), study.person(generator.choice(mixture.donors))
    case = study.case(mixture, {"Hp": {"known": [suspect], "unknowns": people - 1}, "Hd": {"unknowns": people}}, model)
    return case.derived(profiles={suspect: case.profiles[suspect]}), suspect


def without_fits(cases):
    for mixture, (case, _) in cases.items():
        people = len(mixture.donors)
        count("true hypotheses, no fit", cautions_of(case))
        count(f"{people} people taken for {people - 1}, no fit", cautions_of(case, [Hypothesis("H", (), people - 1)]))


def as_replicates(cases):
    """Runs of one mixture with one treatment. Only those of one amount are replicates."""
    groups = defaultdict(list)
    for mixture in cases:
        groups[re.search(r"RD14-0003-[\d_]+-[\d;]+-\w+", mixture.sample)[0]].append(mixture)
    for first, second in (pair for group in groups.values() for pair in combinations(group, 2)):
        case, other = cases[first][0], cases[second][0]
        runs = case.traces["stain"].replicates + other.traces["stain"].replicates
        if runs[0].name != runs[1].name:
            ratio = max(first.nanograms, second.nanograms) / min(first.nanograms, second.nanograms)
            amounts = "one amount" if ratio < 1.1 else "amounts under 3 to 1" if ratio < 3 else "amounts from 3 to 1"
            both = case.derived(traces={"stain": replace(case.traces["stain"], replicates=runs)})
            count(f"two runs of {amounts} as replicates", cautions_of(both))


def mistyped(case, suspect, generator):
    """The suspect has, at one marker, alleles that the trace lacks."""
    profile, trace = case.profiles[suspect], case.traces["stain"]
    marker = generator.choice([marker for marker in case.markers if marker in profile])
    absent = [a for a in case.frequencies[marker] if not any(a in peaks for peaks in trace.observed(marker).values())]
    return replace(case, profiles={suspect: {**profile, marker: generator.choices(absent or profile[marker], k=2)}})


def simulated_replicates(case, truth, seed):
    """PROVEDIt amplified no mixture twice from one amount, so true replicates are drawn at a real one's estimates."""
    trace = case.traces["stain"]
    twice = replace(trace, replicates=(*trace.replicates, replace(trace.replicates[0], name="again")))
    return dnamix.simulate(case.derived(traces={"stain": twice}), truth.pinned(case), 1, seed=seed).cases[0].case


def with_fits(cases, generator):
    fitting = checking = 0.0
    for case, suspect in cases:
        start = time.process_time()
        fits = [dnamix.fit(case, name) for name in ("Hp", "Hd")]
        middle = time.process_time()
        count("true hypotheses, with their LR", found := cautions_of(case, fits))
        end = time.process_time()
        count("two simulated replicates", cautions_of(simulated_replicates(case, fits[0], generator.randrange(10**6))))
        if not found:
            fitting, checking = fitting + middle - start, checking + end - middle
        if fits[0].log10_likelihood - fits[1].log10_likelihood > 6:
            spoilt = mistyped(case, suspect, generator)
            fits = [dnamix.fit(spoilt, name) for name in ("Hp", "Hd")]
            if fits[0].log10_likelihood - fits[1].log10_likelihood < 0:
                count("a donor above log10 LR 6 whom a mistyped marker excludes", cautions_of(spoilt, fits))
    print(f"Where none is raised, the checks take {checking / fitting:.1%} of the two fits' CPU time.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--kit", choices=KITS, default="globalfiler")
    parser.add_argument("--preset", default="casework")
    for name, default in (("fitted", 100), ("most", 3), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    study, generator = Study(options.data, options.kit), random.Random(options.seed)
    cases = {mixture: true_case(study, mixture, {"preset": options.preset}, generator) for mixture in mixtures(study)}
    without_fits(cases)
    as_replicates(cases)
    if options.fitted:
        small = [case for mixture, case in cases.items() if len(mixture.donors) <= options.most]
        with_fits(generator.sample(small, options.fitted), generator)
    print(f"| trial | cases | {' | '.join(CHECKS)} |\n|---|---|" + "---|" * len(CHECKS))
    for trial, tried in sorted(TRIED.items()):
        rates = (f"{RAISED[trial][code]} ({RAISED[trial][code] / tried:.1%})" for code in CHECKS)
        print(f"| {trial} | {tried} | {' | '.join(rates)} |")


if __name__ == "__main__":
    main()
