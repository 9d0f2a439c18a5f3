"""Whether the diagnostics raise as many alarms as they should, on traces simulated from the model.

    python validation/diagnostics.py [--cases N] [--mistyped N] [--seed S] [--jobs J]

Each simulated case is checked at the parameters that it was drawn from, where the theory is exact. The cases with a
mistyped height are fitted afresh, as a user's would be.
"""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

import dnamix_cli as dnamix

SAMPLES = Path(__file__).resolve().parent.parent / "sample_cases"
SCENARIOS = (("two-person.yaml", "Hd"), ("three-person.yaml", "Hp"))


def check(truth, case):
    result = dnamix.diagnose(case, truth, boxes=False)
    alarms = {
        "a prequential transform outside the 95% band": bool(result.outside_band("prequential")),
        "the monitor ends above its 95% limit": result.ends_above(0.95),
        "the monitor ends above its 99% limit": result.ends_above(0.99),
        "the monitor is above its 99% limit somewhere": result.crosses(0.99),
        "a finding is beyond chance": any(finding.beyond_chance for finding in result.findings),
    }
    return [value for _, value in result.ranked("prequential")], result.normalised_score, alarms


def is_named(hypothesis, factor, task):
    """Whether the verdict names a random peak whose height is multiplied by the factor."""
    seed, case = task
    (trace,) = case.traces.values()
    (replicate,) = trace.replicates
    places = [(marker, allele) for marker, peaks in replicate.peaks.items() for allele in peaks]
    marker, allele = places[np.random.default_rng(seed).integers(len(places))]
    height = replicate.peaks[marker][allele] * factor
    peaks = {**replicate.peaks, marker: {**replicate.peaks[marker], allele: height}}
    case = replace(case, traces={trace.name: replace(trace, replicates=(replace(replicate, peaks=peaks),))})
    findings = dnamix.diagnose(case, hypothesis, boxes=False).findings
    found = [finding for finding in findings if (finding.place.marker, finding.place.allele) == (marker, allele)]
    return height >= trace.threshold[marker], bool(found), any(finding.beyond_chance for finding in found)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in (("cases", 400), ("mistyped", 30), ("seed", 1), ("jobs", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    with dnamix.Runner(jobs=options.jobs) as runner:
        for file, hypothesis in SCENARIOS:
            case = dnamix.read_case(SAMPLES / file)
            truth = dnamix.fit(case, hypothesis)
            cases = [drawn.case for drawn in dnamix.simulate(case, truth, options.cases, seed=options.seed).cases]
            transforms, scores, alarms = zip(*runner.map(partial(check, truth), cases), strict=True)
            values = np.concatenate(transforms)
            print(f"{file} under {hypothesis}: {len(cases)} cases, {len(values)} peaks")
            print(f"  uniform prequential transforms, Kolmogorov-Smirnov p: {stats.kstest(values, 'uniform')[1]:.2f}")
            print(f"  normalised score: mean {np.mean(scores):.2f}, standard deviation {np.std(scores, ddof=1):.2f}")
            for name in alarms[0]:
                print(f"  {name}: {np.mean([alarm[name] for alarm in alarms]):.1%}")
            for factor in (10, 0.1) if (file, hypothesis) == SCENARIOS[0] and options.mistyped else ():
                tasks = list(enumerate(cases[: options.mistyped]))
                results = np.array(runner.map(partial(is_named, hypothesis, factor), tasks))
                for remains, words in ((True, "still a peak"), (False, "now under the threshold")):
                    if len(chosen := results[results[:, 0] == remains]):
                        _, listed, named = chosen.sum(axis=0)
                        print(f"  a height times {factor}, {words}: of {len(chosen)}, {listed} listed, {named} named")


if __name__ == "__main__":
    main()
