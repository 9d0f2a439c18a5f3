"""Intervals for the parameters: by the profile likelihood, by a parametric bootstrap, and from the posterior."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist

import numpy as np

from ...case import Case, Hypothesis, InputError, NoResultError
from ...errors import suggestion
from ...execution.runner import Runner
from ...inference.fit import Fit
from ...inference.markerwise import case_of, usable_fit
from ...inference.maximum.errors import ESTIMATED, reported
from ...inference.nearby import map_refits, refit
from ..cautions import Caution
from ..evidence.integrated import Integration, integrate
from .likelihood_profile import Side, profile_limit
from .simulate import Simulation, simulate

POSTERIOR_DRAWS = 20_000

Estimates = dict[str, dict[str, float | None]]
"""By trace and flat name."""


@dataclass(frozen=True)
class Interval:
    trace: str
    parameter: str
    estimate: float
    lower: float
    upper: float
    standard_error: float | None
    """From the observed information for a profile interval, and otherwise the spread of the draws."""
    bias: float | None = None
    """The mean of the bootstrap's estimates, less `estimate`."""


@dataclass(frozen=True)
class Intervals:
    fit: Fit
    method: str
    """profile, bootstrap or credible"""
    level: float
    intervals: list[Interval]
    warnings: tuple[str, ...]
    samples: Sequence[Estimates | None] = ()
    """The bootstrap's estimates. None is a simulated case that could not be fitted."""

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return self.fit.cautions


def _chosen(case: Case, fit: Fit, parameters: Sequence[str], level: float) -> list[tuple[str, str]]:
    if not 0 < level < 1:
        raise InputError(f"the level is {level:g}. Give one between 0 and 1, such as 0.95.")
    free = [(t, name) for t, status in fit.status.items() for name in status if status[name] in ESTIMATED]
    where = f"{case.label}: hypotheses.{fit.hypothesis.name}"
    if not free:
        raise InputError(f"{where}: every parameter is fixed, so none has an interval. Take some out of 'fixed'.")
    names = list(dict.fromkeys(word for _, name in free for word in (name, name.split(".")[0])))
    for name in parameters:
        if name not in names:
            if any(status.get(name) == "calibrated" for status in fit.status.values()):
                raise InputError(f"{where}: {name} comes from the calibration, so it has no interval. Leave it out.")
            raise InputError(f"{where}: '{name}' is not an estimated parameter. {suggestion(name, names)}")
    wanted = parameters or [name for name in names if not name.startswith("effect")] or names
    return [(trace, name) for trace, name in free if name in wanted or name.split(".")[0] in wanted]


def _estimate(fit: Fit, trace: str, name: str) -> float:
    return fit.parameters[trace].flat()[name] or 0.0


def profile_intervals(
    case: Case,
    hypothesis: Fit | Hypothesis | str,
    *,
    level: float = 0.95,
    parameters: Sequence[str] = (),
    runner: Runner | None = None,
) -> Intervals:
    """The values of each estimated parameter that a likelihood-ratio test at 1 - `level` would not reject.

    `parameters` restricts it to some, such as "mu", "phi" or "phi.U1". The markers' effects have to be asked for.
    """
    runner = runner or Runner()
    fit = usable_fit(case, hypothesis, runner)
    case = case_of(case, fit)
    chosen, first = _chosen(case, fit, parameters, level), next(iter(case.traces))
    shared = {"sigma" if name == "rho" else name for name in case.settings.shared}

    def side_of(trace: str, name: str, direction: int) -> Side:
        """rho is a falling function of sigma, and a shared parameter is the same in every trace."""
        name, direction = ("sigma", -direction) if name == "rho" else (name, direction)
        return Side(first if name.split(".")[0] in shared else trace, name, direction)

    sides = list(dict.fromkeys(side_of(trace, name, direction) for trace, name in chosen for direction in (-1, 1)))
    work = partial(profile_limit, case, fit, NormalDist().inv_cdf((1 + level) / 2))
    limits = dict(zip(sides, map_refits(work, sides, case, fit.hypothesis, runner, "profile limits"), strict=True))
    found, warnings, title = [], list(fit.warnings), fit.hypothesis.name
    for trace, name in chosen:
        ends = [limits[side_of(trace, name, direction)] for direction in (-1, 1)]
        lower, upper = (end.value if name != "rho" else end.value**-2 if end.value else math.inf for end in ends)
        error = fit.standard_errors[trace].flat()[name]
        found.append(Interval(trace, name, _estimate(fit, trace, name), lower, upper, error))
        if not all(end.converged for end in ends):
            warnings.append(
                f"{title}, trace {trace}: a fit at a limit of {name} did not converge, so it may be too near."
            )
    side, highest = max(limits.items(), key=lambda item: item[1].gain)
    if highest.gain > 0.01:
        warnings.append(
            f"{title}: the profile of {side.parameter} passes a log-likelihood {highest.gain:.3g} above the fit's, so "
            "the fit is not the highest maximum. The intervals are measured from the fit."
        )
    return Intervals(fit, "profile", level, found, tuple(warnings))


def _estimates(best: Fit, max_memory: int, case: Case) -> Estimates | None:
    fit = refit(case, best.hypothesis, best.values, max_memory)
    usable = fit.converged and not fit.impossible_markers
    return {trace: values.flat() for trace, values in fit.parameters.items()} if usable else None


def bootstrap_from(
    case: Case, simulation: Simulation, *, level: float, parameters: Sequence[str], runner: Runner
) -> Intervals:
    """Fits each simulated case, and takes the percentiles of the estimates."""
    fit, cases = simulation.fit, [simulated.case for simulated in simulation.cases]
    chosen, title = _chosen(case, fit, parameters, level), fit.hypothesis.name
    if len(cases) < 2:
        raise InputError("a bootstrap of one case has no spread. Raise -n, to 200 or more.")
    samples = map_refits(partial(_estimates, fit), cases, case, fit.hypothesis, runner, "bootstrap")
    fitted, warnings = [sample for sample in samples if sample], list(fit.warnings)
    if len(fitted) < len(samples):
        failed = f"{title}: {len(samples) - len(fitted)} of the {len(samples)} simulated cases could not be fitted"
        if len(fitted) < max(2, 0.8 * len(samples)):
            raise NoResultError(f"{failed}. Fix the parameters that the data do not determine, or use the profile.")
        warnings.append(f"{failed}, and are left out of the bootstrap.")
    if len(fitted) < (enough := math.ceil(10 / (1 - level) - 1e-9)):
        warnings.append(f"{title}: {len(fitted)} refits are few for a {100 * level:g}% interval. Use {enough} or more.")
    found = []
    for trace, name in chosen:
        values, estimate = np.array([sample[trace][name] for sample in fitted], float), _estimate(fit, trace, name)
        lower, upper = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], method="weibull").tolist()
        found.append(Interval(trace, name, estimate, lower, upper, float(values.std(ddof=1)), values.mean() - estimate))
    return Intervals(fit, "bootstrap", level, found, tuple(warnings), samples)


def bootstrap(
    case: Case,
    hypothesis: Fit | Hypothesis | str,
    n: int = 200,
    *,
    level: float = 0.95,
    seed: int = 1,
    parameters: Sequence[str] = (),
    runner: Runner | None = None,
) -> Intervals:
    """Percentile intervals from `n` cases simulated at the estimates, each with new genotypes for the unknowns."""
    runner = runner or Runner()
    fit = usable_fit(case, hypothesis, runner)
    case = case_of(case, fit)
    _chosen(case, fit, parameters, level)
    simulation = simulate(case, fit, n, seed=seed, runner=runner)
    return bootstrap_from(case, simulation, level=level, parameters=parameters, runner=runner)


def credible_intervals(
    case: Case,
    hypothesis: Fit | Hypothesis | str,
    *,
    level: float = 0.95,
    parameters: Sequence[str] = (),
    settings: Integration | None = None,
    runner: Runner | None = None,
) -> Intervals:
    """Central intervals of the posterior under the integrated LR's priors. The estimate is the posterior's median."""
    runner, settings = runner or Runner(), settings or Integration()
    fit = usable_fit(case, hypothesis, runner)
    chosen, integral = _chosen(case_of(case, fit), fit, parameters, level), integrate(fit, settings, 1, runner)
    draws, found = reported(integral.draws(fit, POSTERIOR_DRAWS, np.random.default_rng([settings.seed, 3]))), []
    for trace, name in chosen:
        values = draws[:, list(fit.status).index(trace), list(fit.status[trace]).index(name)]
        middle, lower, upper = np.quantile(values, [0.5, (1 - level) / 2, (1 + level) / 2]).tolist()
        found.append(Interval(trace, name, middle, lower, upper, float(values.std())))
    return Intervals(fit, "credible", level, found, (*fit.warnings, *integral.warnings))
