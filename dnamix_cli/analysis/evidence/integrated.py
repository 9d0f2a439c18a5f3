"""The LR with the parameters integrated out, and a conservative quantile of the LR over their uncertainty."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np

from ...case import Case, Hypothesis, InputError, NoResultError
from ...execution.runner import Runner
from ...inference.fit import Fit, independent_traces
from ...inference.integral.priors import Prior, Priors
from ...inference.integral.proposal import normalised
from ...inference.integral.sampler import Sample, posterior_sample, resampled
from ...inference.integral.space import scalar_priors
from ...inference.maximum.errors import ESTIMATED
from ...inference.problem import Problem, full_pass
from ...inference.weights import weighed
from ...model.parameters import FIRST_SHARE
from ..cautions import Caution
from .lr import LikelihoodRatio, likelihood_ratio
from .table_error import DRAWS, Shifts, table_shifts

FEWEST_SAMPLES = 200
UNUSABLE, DOUBTFUL = 25, 100
"""Effective sample sizes under which the estimate of the error is itself worthless, and rough."""
NEGLIGIBLE = 1e-8
"""A part with less posterior probability would not matter if its integral were out by a factor of a million."""
PAIRS, RESAMPLES = 40_000, 30
LN10 = math.log(10)


@dataclass(frozen=True)
class Integration:
    """How to integrate."""

    samples: int = 1000
    """The least for each hypothesis, besides the pilots."""
    quantile: float = 0.05
    priors: Priors = Priors()
    seed: int = 1
    error: float = 0.05
    """Sampling goes on until the Monte Carlo standard error of a log10 LR is under this."""

    def __post_init__(self) -> None:
        if self.samples < FEWEST_SAMPLES or not 0 < self.quantile < 1:
            raise InputError(f"an integral needs {FEWEST_SAMPLES} samples or more, and a quantile between 0 and 1.")
        if not 0.001 <= self.error <= 1:
            raise InputError(f"the error to reach is {self.error:g}. Give one from 0.001 to 1, in log10.")


@dataclass(frozen=True)
class Integral:
    """Of one hypothesis's likelihood."""

    constant: float
    """The log-likelihood of the traces in which nothing is estimated."""
    samples: tuple[Sample, ...] = field(repr=False, compare=False)
    """One for each independent group of the other traces."""
    notes: tuple[str, ...] = ()
    parts: tuple[tuple[float, "Integral"], ...] = field(default=(), repr=False)
    """Of a hypothesis with `any_of`, in place of the fields above: `Fit.singles`, each integrated on its own."""
    priors: Mapping[tuple[str, str], Prior] = field(default_factory=dict, repr=False)
    """By parameter and trace."""
    shifts: Shifts = field(default_factory=dict, repr=False, compare=False)
    """For the sampling error of the frequencies, where it was asked for and N is known."""
    doubt: str = ""
    """Why its error is too large, or uncertain."""

    @classmethod
    def any_of(cls, parts: Sequence[tuple[float, "Integral"]]) -> "Integral":
        """From (weight, integral) of each part."""
        total = math.fsum(weight for weight, _ in parts)
        singles = [(w * prior / total, one) for w, part in parts for prior, one in part.parts or [(1.0, part)]]
        return cls(0.0, (), parts=tuple(singles))

    def _weighed(self) -> tuple[float, dict[int, float]]:
        priors = {index: prior for index, (prior, _) in enumerate(self.parts)}
        return weighed(priors, {index: part.log_likelihood for index, (_, part) in enumerate(self.parts)})

    @property
    def posterior(self) -> list[float]:
        """The probability of each of `parts`."""
        return list(self._weighed()[1].values())

    @property
    def log_likelihood(self) -> float:
        if self.parts:
            return self._weighed()[0]
        return self.constant + math.fsum(sample.log_integral for sample in self.samples)

    @property
    def error(self) -> float:
        """The Monte Carlo standard error of `log_likelihood`. Parts share random numbers, so their errors add."""
        if self.parts:
            return sum(p * part.error for p, (_, part) in zip(self.posterior, self.parts, strict=True) if p > 0)
        return math.sqrt(sum(sample.variance for sample in self.samples))

    @property
    def effective_samples(self) -> float | None:
        return min((sample.effective_size for one in self.weighty for sample in one.samples), default=None)

    @property
    def singles(self) -> list["Integral"]:
        return [part for _, part in self.parts] or [self]

    @property
    def weighty(self) -> list["Integral"]:
        """The `singles` that can change it. One that fits far worse than another is often the hardest to sample."""
        return [one for one, p in zip(self.singles, self.posterior or [1.0], strict=True) if not p < NEGLIGIBLE]

    @property
    def is_usable(self) -> bool:
        return all((one.effective_samples or math.inf) >= UNUSABLE for one in self.weighty)

    def trusted(self) -> "Integral":
        for one in (one for one in self.weighty if not one.is_usable):
            raise NoResultError(
                f"the integral cannot be trusted: {one.doubt}. Raise --samples, or fix some parameters."
            )
        return self

    @property
    def warnings(self) -> tuple[str, ...]:
        doubts = (
            f"The numerical error is in doubt: {one.doubt}. Raise --samples." for one in self.weighty if one.doubt
        )
        return tuple(dict.fromkeys((*(note for one in self.singles for note in one.notes), *doubts)))

    def draws(self, fit: Fit, count: int, generator: np.random.Generator) -> np.ndarray:
        """[draw, trace, column], from the posterior of `fit`, with exchangeable unknowns by falling share."""
        values, traces = np.repeat(fit.values[None], count, axis=0), list(fit.case.traces)
        for sample in self.samples:
            chosen = generator.permutation(resampled(sample.weights, count, generator))
            values[:, [traces.index(trace) for trace in sample.traces]] = sample.values[chosen]
        for members in Problem.of(fit.case, fit.hypothesis).classes:
            shares = values[:, :, columns := FIRST_SHARE + np.array(members)]
            order = np.lexsort(-shares.swapaxes(0, 1)[::-1])
            values[:, :, columns] = np.take_along_axis(shares, order[:, None], axis=2)
        return values

    @property
    def modes(self) -> int:
        """Apart from the permutations of exchangeable unknowns."""
        return sum(part.modes for _, part in self.parts) or math.prod(sample.modes for sample in self.samples)


@dataclass(frozen=True)
class IntegratedRatio:
    maximised: LikelihoodRatio
    hp: Integral
    hd: Integral
    settings: Integration
    conservative_log10_lr: float
    """The quantile of the LR, with each hypothesis's parameters drawn from its own posterior."""
    conservative_error: float

    @property
    def log10_lr(self) -> float:
        return (self.hp.log_likelihood - self.hd.log_likelihood) / LN10

    @property
    def error(self) -> float:
        """The Monte Carlo standard error of `log10_lr`."""
        return math.hypot(self.hp.error, self.hd.error) / LN10

    @property
    def reported_method(self) -> Literal["quantile", "integrated"]:
        """Which of the two is lower. Only the integral charges a hypothesis for needing a narrow range of values."""
        return "quantile" if self.conservative_log10_lr < self.log10_lr else "integrated"

    @property
    def reported_log10_lr(self) -> float:
        """The conservative figure to report: the lower of the quantile and the integrated LR."""
        return min(self.conservative_log10_lr, self.log10_lr)

    @property
    def reported_error(self) -> float:
        return self.conservative_error if self.reported_method == "quantile" else self.error

    @property
    def estimated(self) -> set[str]:
        """The parameters that either hypothesis integrates over, with `phi` for all the shares."""
        fits = (*self.maximised.hp.singles, *self.maximised.hd.singles)
        statuses = (status for _, fit in fits for status in fit.status.values())
        return {name.split(".")[0] for status in statuses for name, word in status.items() if word in ESTIMATED}

    @property
    def includes_table(self) -> bool:
        """Whether the quantile allows for the sampling error of the allele frequencies."""
        return any(one.shifts for whole in (self.hp, self.hd) for one in whole.singles)

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return self.maximised.cautions

    @property
    def warnings(self) -> tuple[str, ...]:
        idle = [
            f"The prior of {name} has no effect: neither hypothesis estimates it."
            for name, ends in self.settings.priors.ranges.items()
            if name not in self.estimated and ends != Priors().ranges[name]
        ]
        return (*self.maximised.warnings, *self.hp.warnings, *self.hd.warnings, *idle)


def _outside(fit: Fit, priors: Priors) -> list[str]:
    return [
        f"{fit.hypothesis.name}, trace {trace}: the estimate of {name}, {value:.3g}, is outside its prior's range, "
        f"{low:g} to {high:g}, so the integrated LR depends on that range. See --prior."
        for trace, parameters in fit.parameters.items()
        for name, (low, high) in priors.ranges.items()
        if fit.status[trace][name] in ESTIMATED
        and not low * (1 - 1e-9) <= (value := getattr(parameters, name)) <= high * (1 + 1e-9)
    ]


def attempt(fit: Fit, settings: Integration, stream: int, runner: Runner) -> Integral:
    """`integrate`, for a caller that may not need this one to be `trusted`."""
    if fit.parts:
        return Integral.any_of([(prior, attempt(part, settings, stream, runner)) for prior, part in fit.singles])
    if fit.impossible_markers:
        return Integral(-math.inf, ())
    case, constant, samples, name = fit.case, 0.0, [], fit.hypothesis.name
    priors: dict[tuple[str, str], Prior] = {}
    groups = independent_traces(case, fit.hypothesis)
    error = settings.error * LN10 / math.sqrt(2 * len(groups))
    for group, traces in enumerate(groups):
        problem, seed = Problem.of(case, fit.hypothesis, traces), [settings.seed, stream, group]
        estimate = fit.values[[list(case.traces).index(trace) for trace in traces]]
        if problem.prepared(runner).coordinates.size:
            samples.append(posterior_sample(problem, estimate, settings.priors, settings.samples, error, seed, runner))
            own = scalar_priors(problem, settings.priors)
            priors |= {(one.name, traces[trace]): prior for one, prior in own.items() for trace in one.traces}
        else:
            constant += full_pass(problem, estimate, runner).log_likelihood
    found = Integral(constant, tuple(samples), priors=priors)
    effective, doubt = found.effective_samples or math.inf, ""
    if not effective >= DOUBTFUL:
        doubt = f"the samples under {name} are worth only {effective:.0f} independent ones"
    elif found.error > error * math.sqrt(len(groups)):
        doubt = f"sampling under {name} stopped at an error of {found.error / LN10:.2g} in log10 L"
    return replace(found, notes=tuple(_outside(fit, settings.priors)), doubt=doubt)


def integrate(fit: Fit, settings: Integration, stream: int, runner: Runner) -> Integral:
    """The hypotheses of one LR need different `stream`s, for their errors to be independent."""
    return attempt(fit, settings, stream, runner).trusted()


def side(fit: Fit, settings: Integration, stream: int, runner: Runner) -> Integral:
    """`integrate`, with what the conservative LR needs of the frequency tables."""

    def with_shifts(single: Fit, integral: Integral) -> Integral:
        return replace(
            integral, shifts={} if single.impossible_markers else table_shifts(single, settings.seed, runner)
        )

    whole = integrate(fit, settings, stream, runner)
    if not fit.parts:
        return with_shifts(fit, whole)
    pairs = zip(fit.singles, whole.singles, strict=True)
    return Integral.any_of([(prior, with_shifts(single, integral)) for (prior, single), integral in pairs])


class _Resampler:
    """Log-likelihoods at parameters drawn from each posterior, and at tables that all the hypotheses have in common.

    With `bootstrap` the samples are first drawn again from themselves, which shows a quantile's Monte Carlo error.
    """

    def __init__(self, generator: np.random.Generator, *, bootstrap: bool) -> None:
        self._generator, self._bootstrap = generator, bootstrap
        self._count = PAIRS // 4 if bootstrap else PAIRS
        self._tables: dict[tuple[str, str], np.ndarray] = {}

    def _rows(self, size: int) -> np.ndarray:
        return self._generator.integers(size, size=size) if self._bootstrap else np.arange(size)

    def __call__(self, integral: Integral) -> np.ndarray:
        if integral.parts:
            return np.logaddexp.reduce([math.log(prior) + self(one) for prior, one in integral.parts])
        generator, total = self._generator, np.full(self._count, integral.constant)
        for sample in integral.samples:
            rows = self._rows(len(sample.log_weights))
            rows = rows[resampled(normalised(sample.log_weights[rows]), self._count, generator)]
            total += generator.permutation(sample.log_likelihoods[rows])
            total += self._bootstrap * generator.normal(0, sample.correction_variance**0.5)
        for key, shifts in integral.shifts.items():
            if key not in self._tables:
                self._tables[key] = generator.choice(self._rows(DRAWS), self._count)
            total += shifts[self._tables[key]]
        return total


def integrated_ratio(maximised: LikelihoodRatio, hp: Integral, hd: Integral, settings: Integration) -> IntegratedRatio:
    whole, generator = hp.log_likelihood - hd.log_likelihood, np.random.default_rng([settings.seed, 2])

    def quantile(bootstrap: bool) -> float:
        drawn = _Resampler(generator, bootstrap=bootstrap)
        return float(np.quantile(drawn(hp) - drawn(hd), settings.quantile))

    if not math.isfinite(whole):
        return IntegratedRatio(maximised, hp, hd, settings, whole, 0.0)
    value, error = quantile(False), float(np.std([quantile(True) for _ in range(RESAMPLES)], ddof=1))
    return IntegratedRatio(maximised, hp, hd, settings, value / LN10, error / LN10)


def sides(fits: Sequence[Fit], settings: Integration, runner: Runner) -> list[Integral]:
    """Side by side: of a numerator, and then of each of its denominators."""
    return runner.together([partial(side, fit, settings, min(i, 1), runner) for i, fit in enumerate(fits)])


def integrated_from(maximised: LikelihoodRatio, settings: Integration, runner: Runner) -> IntegratedRatio:
    above, below = sides([maximised.hp, maximised.hd], settings, runner)
    return integrated_ratio(maximised, above, below, settings)


def integrated_lr(
    case: Case,
    hp: Hypothesis | str | None = None,
    hd: Hypothesis | str | None = None,
    *,
    settings: Integration | None = None,
    runner: Runner | None = None,
) -> IntegratedRatio:
    """The ratio of the two likelihoods, each averaged over the priors of the parameters that it does not fix."""
    runner = runner or Runner()
    return integrated_from(likelihood_ratio(case, hp, hd, runner=runner), settings or Integration(), runner)
