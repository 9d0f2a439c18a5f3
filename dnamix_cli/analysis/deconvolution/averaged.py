"""A deconvolution over the posterior of the parameters: the mean of those at parameters drawn from it."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ...case import Case, Hypothesis
from ...execution.runner import Runner
from ...inference.fit import Fit
from ...inference.markerwise import case_of
from ...inference.nearby import map_refits
from ...model.parameters import Values
from ..evidence.integrated import Integration, integrate
from .deconvolve import Averaging, Deconvolution, GenotypeProbability, Ranked, deconvolve, whole_profiles

T = TypeVar("T")

DRAWS = 40
DEPTH = 30
"""Each draw ranks this many more joint genotypes than are listed. One that it does not reach counts as 0 there."""


def _at(case: Case, fit: Fit, all_alleles: bool, top: int, max_memory: int, values: Values) -> Deconvolution:
    runner = Runner(max_memory=max_memory)
    return deconvolve(case, replace(fit, values=values), all_alleles=all_alleles, top=top + DEPTH, runner=runner)


class _Chances:
    """Each outcome's probability in each draw."""

    def __init__(self, draws: Iterable[Iterable[tuple[Hashable, float]]]) -> None:
        own = list(map(dict, draws))
        self.of: dict[Any, np.ndarray] = {
            key: np.array([draw.get(key, 0.0) for draw in own]) for key in sorted({k for d in own for k in d}, key=repr)
        }

    def ranked(self) -> list[tuple[Any, float]]:
        return sorted(((key, float(chances.mean())) for key, chances in self.of.items()), key=lambda pair: -pair[1])

    @property
    def error(self) -> float:
        return max((float(c.std(ddof=1)) / math.sqrt(len(c)) for c in self.of.values()), default=0.0)


def _mean(draws: Sequence[Sequence[T]], *varying: str) -> list[T]:
    """Of records that are the same but for the probabilities `varying`."""
    by_key: dict[tuple, list[Any]] = {}
    for item in (item for draw in draws for item in draw):
        key = tuple(getattr(item, f.name) for f in fields(item) if f.name not in varying)  # type: ignore[arg-type]
        by_key.setdefault(key, []).append(item)
    return [
        replace(items[0], **{name: math.fsum(getattr(item, name) for item in items) / len(draws) for name in varying})
        for items in by_key.values()
    ]


def _profiles(markers: Mapping[str, _Chances], top: int, genotypes: Callable[[Any], Any]) -> list[Ranked]:
    """The markers are independent only within a draw. The candidates are the best by the markers' means."""
    means = {m: [GenotypeProbability(*pair) for pair in chances.ranked()] for m, chances in markers.items()}
    found = []
    for candidate in whole_profiles(means, 10 * top) if markers else ():
        with np.errstate(divide="ignore"):
            logs = sum(np.log(markers[marker].of[key]) for marker, key in candidate.genotypes.items())
        if (log := float(np.logaddexp.reduce(logs)) - math.log(DRAWS)) > -math.inf:
            found.append(Ranked({marker: genotypes(key) for marker, key in candidate.genotypes.items()}, log))
    return sorted(found, key=lambda entry: -entry.log_probability)[:top]


def averaged_deconvolution(
    case: Case,
    hypothesis: Fit | Hypothesis | str | None = None,
    *,
    all_alleles: bool = False,
    top: int = 10,
    settings: Integration | None = None,
    runner: Runner | None = None,
) -> Deconvolution:
    """`deconvolve`, with the parameters integrated out. In every draw, U1 is the unknown with the largest share."""
    runner, settings = runner or Runner(), settings or Integration()
    best = deconvolve(case, hypothesis, all_alleles=all_alleles, top=top, runner=runner)
    fit, case = best.fit, case_of(case, best.fit)
    integral = integrate(fit, settings, 1, runner)
    values = integral.draws(fit, DRAWS, np.random.default_rng([settings.seed, 3]))
    work = partial(_at, case, fit, best.all_alleles, top)
    draws = map_refits(work, list(values), case, fit.hypothesis, runner, "deconvolutions")

    def of_person(name: str, marker: str) -> _Chances:
        rankings = ((draw.contributors | draw.untyped)[name][marker] for draw in draws)
        return _Chances([(entry.genotype, entry.probability) for entry in ranking] for ranking in rankings)

    people = {n: {m: of_person(n, m) for m in markers} for n, markers in (best.contributors | best.untyped).items()}
    joint = {
        marker: _Chances([(tuple(e.genotypes.items()), e.probability) for e in draw.joint[marker]] for draw in draws)
        for marker in best.joint
    }

    def listed(names: Iterable[str]) -> dict[str, dict[str, list[GenotypeProbability]]]:
        return {n: {m: [GenotypeProbability(*p) for p in c.ranked()] for m, c in people[n].items()} for n in names}

    error = max((chances.error for markers in people.values() for chances in markers.values()), default=0.0)
    return replace(
        best,
        contributors=listed(best.contributors),
        untyped=listed(best.untyped),
        joint={m: [Ranked(dict(key), math.log(p)) for key, p in c.ranked()[:top]] for m, c in joint.items()},
        profiles={name: _profiles(people[name], top, tuple) for name in best.profiles},
        joint_profiles=_profiles(joint, top, dict),
        alleles=_mean([draw.alleles for draw in draws], "carried"),
        peaks=_mean([draw.peaks for draw in draws], "allelic", "only_stutter", "drop_in"),
        absences=_mean([draw.absences for draw in draws], "dropped_out"),
        warnings=(*best.warnings, *integral.warnings),
        averaging=Averaging(DRAWS, settings.seed, error),
    )
