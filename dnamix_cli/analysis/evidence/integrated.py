"""The LR with the parameters integrated out, and a conservative quantile of the LR over their uncertainty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.special import softmax

from ...case import Case, Hypothesis, InputError, NoResultError
from ...execution.runner import Runner
from ...inference.fit import Fit, independent_traces
from ...inference.integral.priors import Priors
from ...inference.integral.sampler import Sample, posterior_sample
from ...inference.maximum.errors import ESTIMATED
from ...inference.problem import Problem, full_pass
from ...inference.weights import weighed
from ..cautions import Caution
from .lr import LikelihoodRatio, likelihood_ratio

FEWEST_SAMPLES = 200
UNUSABLE, DOUBTFUL = 25, 100
"""Effective sample sizes under which the estimate of the error is itself worthless, and rough."""
PAIRS, RESAMPLES = 200_000, 40
LN10 = math.log(10)


@dataclass(frozen=True)
class Integration:
    """How to integrate."""

    samples: int = 1000
    """For each hypothesis, besides the pilots."""
    quantile: float = 0.05
    priors: Priors = Priors()
    seed: int = 1

    def __post_init__(self) -> None:
        if self.samples < FEWEST_SAMPLES or not 0 < self.quantile < 1:
            raise InputError(f"an integral needs {FEWEST_SAMPLES} samples or more, and a quantile between 0 and 1.")


@dataclass(frozen=True)
class Integral:
    """Of one hypothesis's likelihood."""

    constant: float
    """The log-likelihood of the traces in which nothing is estimated."""
    samples: tuple[Sample, ...] = field(repr=False, compare=False)
    """One for each independent group of the other traces."""
    warnings: tuple[str, ...] = ()
    parts: tuple[tuple[float, "Integral"], ...] = field(default=(), repr=False)
    """Of a hypothesis with `any_of`, in place of the fields above: `Fit.singles`, each integrated on its own."""

    @classmethod
    def any_of(cls, parts: Sequence[tuple[float, "Integral"]]) -> "Integral":
        """From (weight, integral) of each part."""
        total = math.fsum(weight for weight, _ in parts)
        singles = [(w * prior / total, one) for w, part in parts for prior, one in part.parts or [(1.0, part)]]
        return cls(0.0, (), tuple(dict.fromkeys(w for _, part in parts for w in part.warnings)), tuple(singles))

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
        samples = (*self.samples, *(sample for _, part in self.parts for sample in part.samples))
        return min((sample.effective_size for sample in samples), default=None)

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


def integrate(fit: Fit, settings: Integration, stream: int, runner: Runner) -> Integral:
    """The hypotheses of one LR need different `stream`s, for their errors to be independent."""
    if fit.case.settings.peak_model == "adaptive":
        raise NoResultError("the integrated LR cannot be had under `preset: adaptive`. Use --method maximum.")
    if fit.parts:
        return Integral.any_of([(prior, integrate(part, settings, stream, runner)) for prior, part in fit.singles])
    if fit.impossible_markers:
        return Integral(-math.inf, ())
    case, constant, samples, name = fit.case, 0.0, [], fit.hypothesis.name
    for group, traces in enumerate(independent_traces(case, fit.hypothesis)):
        problem = Problem.of(case, fit.hypothesis, traces)
        estimate = fit.values[[list(case.traces).index(trace) for trace in traces]]
        if problem.prepared(runner).coordinates.size:
            generator = np.random.default_rng([settings.seed, stream, group])
            samples.append(posterior_sample(problem, estimate, settings.priors, settings.samples, generator, runner))
        else:
            constant += full_pass(problem, estimate, runner).log_likelihood
    effective, warnings = Integral(constant, tuple(samples)).effective_samples, _outside(fit, settings.priors)
    if effective is not None and not effective >= DOUBTFUL:
        worth = f"the {settings.samples} samples under {name} are worth only {effective:.0f} independent ones"
        if not effective >= UNUSABLE:
            raise NoResultError(f"the integral cannot be trusted: {worth}. Raise --samples, or fix some parameters.")
        warnings.append(f"The numerical error is itself uncertain: {worth}. Raise --samples.")
    return Integral(constant, tuple(samples), tuple(warnings))


def _drawn(integral: Integral, count: int, generator: np.random.Generator, *, bootstrap: bool) -> np.ndarray:
    """Log-likelihoods at parameters drawn from the posterior: for `any_of`, each part's from its own."""
    if integral.parts:
        logs = [math.log(prior) + _drawn(one, count, generator, bootstrap=bootstrap) for prior, one in integral.parts]
        return np.logaddexp.reduce(logs)
    total = np.full(count, integral.constant)
    for sample in integral.samples:
        size = len(sample.log_weights)
        rows = generator.integers(size, size=size) if bootstrap else np.arange(size)
        copies = generator.multinomial(count, softmax(sample.log_weights[rows]))
        total += generator.permutation(sample.log_likelihoods[rows].repeat(copies))
    return total


def integrated_ratio(maximised: LikelihoodRatio, hp: Integral, hd: Integral, settings: Integration) -> IntegratedRatio:
    whole, generator = hp.log_likelihood - hd.log_likelihood, np.random.default_rng([settings.seed, 2])

    def quantile(bootstrap: bool) -> float:
        above, below = (_drawn(side, PAIRS, generator, bootstrap=bootstrap) for side in (hp, hd))
        return float(np.quantile(above - below, settings.quantile))

    if not math.isfinite(whole):
        return IntegratedRatio(maximised, hp, hd, settings, whole, 0.0)
    value, error = quantile(False), float(np.std([quantile(True) for _ in range(RESAMPLES)], ddof=1))
    return IntegratedRatio(maximised, hp, hd, settings, value / LN10, error / LN10)


def integrated_lr(
    case: Case,
    hp: Hypothesis | str | None = None,
    hd: Hypothesis | str | None = None,
    *,
    settings: Integration | None = None,
    runner: Runner | None = None,
) -> IntegratedRatio:
    """The ratio of the two likelihoods, each averaged over the priors of the parameters that it does not fix."""
    runner, settings = runner or Runner(), settings or Integration()
    maximised = likelihood_ratio(case, hp, hd, runner=runner)
    above, below = (integrate(fit, settings, i, runner) for i, fit in enumerate((maximised.hp, maximised.hd)))
    return integrated_ratio(maximised, above, below, settings)
