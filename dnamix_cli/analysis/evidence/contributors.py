"""The number of contributors and the model's options, by AIC, BIC or the posterior, with the LR under each."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

from ...case import Case, Hypothesis, InputError, NoResultError, Settings, TooLargeError
from ...execution.runner import Runner
from ...inference.fit import Fit, case_warnings, fit_all, require_converged
from ..cautions import Caution, cautions_of
from ..propositions import with_free_shares, with_number
from .integrated import LN10, Integral, Integration, attempt
from .lr import chosen_pair, ratio

OPTIONS = ("back_stutter", "forward_stutter", "degradation")
USUAL_MOST = 5
"""Unless it is asked to, the comparison goes no higher than this or the hypothesis's own number."""
PLAUSIBLE = 10
"""A model this near the least AIC or BIC is not ruled out."""
LIKELY = 0.05
"""While the highest number has this posterior probability under some hypothesis, one more is tried."""

Criterion = Literal["aic", "bic"]
Vary = Literal["each", "all", "none"]


@dataclass(frozen=True)
class Model:
    contributors: int
    options: dict[str, bool]
    fit: Fit
    """Of the hypothesis by which the models are judged."""
    aic: float
    bic: float
    log10_lr: float | None
    """With this number of people in both hypotheses. None where there is no such pair, or it has no LR."""
    pair: tuple[Fit, ...] = field(default=(), repr=False, compare=False)
    """The fits of that LR."""
    integrals: Mapping[str, Integral] = field(default_factory=dict, repr=False, compare=False)
    """By hypothesis, where the parameters are integrated out. `log10_lr` is then theirs."""

    @property
    def log10_lr_error(self) -> float | None:
        errors = [self.integrals[fit.hypothesis.name].error for fit in self.pair if self.integrals]
        return math.hypot(*errors) / LN10 if errors and self.log10_lr is not None else None

    @property
    def has_idle_person(self) -> bool:
        """Somebody's share is 0 in every trace."""
        shares = zip(*(parameters.phi.values() for parameters in self.fit.parameters.values()), strict=True)
        return any(all((share or 0) < 1e-9 for share in person) for person in shares)


@dataclass(frozen=True)
class Contributors:
    models: tuple[Model, ...]
    """Those with the case's own options first."""
    criterion: Criterion
    peaks: int
    """The sample size of BIC."""
    pair: tuple[str, ...]
    """The hypotheses of the LRs. It is empty for a case with one."""
    warnings: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()
    """About the hypotheses as the case states them, and about the LR of the best model."""
    integration: Integration | None = None

    def across(self, name: str) -> Integral:
        """A hypothesis as any of the numbers that it can have among those tried, all equally probable beforehand."""
        return Integral.any_of([(1.0, model.integrals[name]) for model in self.models if name in model.integrals])

    @property
    def posterior(self) -> dict[int, float]:
        """The probability of each number. Empty without `integration`."""
        chances = self.across(self.models[0].fit.hypothesis.name).posterior
        return {model.contributors: chance for model, chance in zip(self.models, chances, strict=False)}

    @property
    def posterior_error(self) -> float:
        """The largest Monte Carlo standard error in `posterior`."""
        errors = [model.integrals[model.fit.hypothesis.name].error for model in self.models]
        return max(p * (1 - p) for p in self.posterior.values()) * math.sqrt(2) * max(errors)

    @property
    def log10_lr(self) -> float | None:
        """Across the numbers. None without `integration`, or without a pair."""
        logs = [side.log_likelihood for side in map(self.across, self.pair) if side.parts]
        return (logs[0] - logs[1]) / LN10 if len(logs) == 2 else None

    @property
    def log10_lr_error(self) -> float | None:
        return None if self.log10_lr is None else math.hypot(*(self.across(name).error for name in self.pair)) / LN10

    def best_by(self, criterion: Criterion, *, own_options: bool = False) -> Model:
        models = (model for model in self.models if not own_options or model.options == self.models[0].options)
        return min(models, key=lambda model: getattr(model, criterion))

    @property
    def best_model(self) -> Model:
        if chances := self.posterior:
            return max(self.models, key=lambda model: chances[model.contributors])
        return self.best_by(self.criterion)

    @property
    def best(self) -> int:
        return self.best_model.contributors

    @property
    def highest_is_likely(self) -> bool:
        return any(self.across(name).posterior[-1] >= LIKELY for name in self.models[-1].integrals)

    @property
    def plausible_log10_lrs(self) -> list[float]:
        aic, bic = self.best_by("aic").aic, self.best_by("bic").bic
        return [
            m.log10_lr for m in self.models if m.log10_lr is not None and min(m.aic - aic, m.bic - bic) <= PLAUSIBLE
        ]


def _peaks(case: Case) -> int:
    return sum(
        not trace.excludes(marker, allele)
        for trace in case.traces.values()
        for marker in case.markers
        for peaks in trace.observed(marker).values()
        for allele in peaks
    )


def _variants(case: Case, vary: Vary) -> Iterator[Settings]:
    """The case's own settings, then those with options switched."""
    kits = [(case.kit_of(trace), trace) for trace in case.traces.values()]
    sized = all(kit and set(filter(trace.observed, case.markers)) <= set(kit.markers) for kit, trace in kits)
    switchable = [option for option in OPTIONS if option != "degradation" or sized]
    for count in range({"none": 0, "each": 1, "all": len(switchable)}[vary] + 1):
        for switched in itertools.combinations(switchable, count):
            yield replace(case.settings, **{option: not getattr(case.settings, option) for option in switched})  # type: ignore[arg-type]


def _model(
    case: Case, judged: Hypothesis, pair: tuple[Hypothesis, ...], people: int, how: Integration | None, runner: Runner
) -> Model:
    resized = {h.name: found for h in (judged, *pair) if (found := with_number(h, people))}
    case = case.stating(*resized.values())
    fits = dict(zip(resized, fit_all(case, list(resized.values()), runner=runner), strict=True))
    both = [fits[hypothesis.name] for hypothesis in pair if hypothesis.name in fits]
    has_lr = len(both) == 2 and all(f.converged for f in both) and not all(f.impossible_markers for f in both)
    fit = fits[judged.name]
    deviance, freedom = -2 * fit.log_likelihood, fit.degrees_of_freedom
    model = Model(
        people,
        {option: getattr(case.settings, option) for option in OPTIONS},
        fit,
        deviance + 2 * freedom,
        deviance + math.log(max(_peaks(case), 1)) * freedom,
        ratio(*both).log10_lr if has_lr else None,
        tuple(both) if has_lr else (),
    )
    return _integrated(model, fits, how, runner) if how else model


def _integrated(model: Model, fits: Mapping[str, Fit], settings: Integration, runner: Runner) -> Model:
    """The numerator and the denominator are sampled as `lr` samples them."""
    for fit in fits.values():
        require_converged(fit)
    streams = {name: int(name == model.fit.hypothesis.name) for name in fits}
    streams |= {fit.hypothesis.name: stream for stream, fit in enumerate(model.pair)}
    work = [partial(attempt, fit, settings, streams[name], runner) for name, fit in fits.items()]
    integrals = dict(zip(fits, runner.together(work), strict=True))
    logs = [integrals[fit.hypothesis.name].log_likelihood for fit in model.pair]
    has_lr = logs and all(integral.is_usable for integral in integrals.values())
    return replace(model, log10_lr=(logs[0] - logs[1]) / LN10 if has_lr else None, integrals=integrals)


def options_text(options: dict[str, bool]) -> str:
    return ", ".join(name.replace("_", " ") for name, on in options.items() if on) or "none"


def _warnings(result: Contributors) -> list[str]:
    best = result.best_model
    found = list(best.fit.own_warnings)
    if result.integration:
        names = dict.fromkeys(name for model in result.models for name in model.integrals)
        found += [warning for name in names for warning in result.across(name).trusted().warnings]
        more = "The highest number that was tried is not ruled out, so the figures depend on that limit. Raise --max."
        return list(dict.fromkeys(found + [more] * result.highest_is_likely))
    by_aic, by_bic = result.best_by("aic").contributors, result.best_by("bic").contributors
    if by_aic != by_bic:
        found.append(f"AIC prefers {by_aic} contributors and BIC {by_bic}: the data do not settle the number.")
    if best.options != result.models[0].options:
        found.append(f"The best model has other options than the case: {options_text(best.options)}.")
    if not any(model.contributors > best.contributors and model.options == best.options for model in result.models):
        found.append(f"The best number, {best.contributors}, is the highest that was tried. Try more with --max.")
    for model in result.models:
        if not model.fit.converged:
            found.append(
                f"The fit of {model.contributors} contributors with {options_text(model.options)} did not converge, so "
                "its AIC and BIC may be too high."
            )
    return found


def contributors(
    case: Case,
    hp: Hypothesis | str | None = None,
    hd: Hypothesis | str | None = None,
    *,
    hypothesis: Hypothesis | str | None = None,
    least: int | None = None,
    most: int | None = None,
    vary: Vary | None = None,
    criterion: Criterion = "bic",
    at_most: int = USUAL_MOST,
    thorough: bool = True,
    integration: Integration | None = None,
    runner: Runner | None = None,
) -> Contributors:
    """Adds unknowns to `hypothesis`, by default `hd`, and takes them away.

    Without `most` it adds people, up to `at_most`, until neither criterion prefers the highest number or, unless
    `thorough`, until `criterion` does not. `vary` switches the stutter and degradation options one at a time (the
    default), in all combinations, or not at all. With `integration` the posterior decides, and none is switched.
    """
    if integration and (vary not in (None, "none") or criterion != "bic"):
        raise InputError(
            "--vary and --criterion compare maximised models, and --method integrated weighs the numbers by their "
            "posterior under the case's own options. Drop one."
        )
    runner, vary = runner or Runner(), vary or ("none" if integration else "each")
    named = chosen_pair(case, hp, hd) if hp or hd or len(case.hypotheses) > 1 else ()
    case, given = case.admit(hypothesis or (named[1] if named else next(iter(case.hypotheses))), *named)
    judged, pair = given[0], given[1:]
    if any(h.name == judged.name and h != judged for h in pair):
        raise InputError(f"two different hypotheses are called '{judged.name}'. Rename one.")
    first = next(people for people in itertools.count(least or 1) if with_number(judged, people))
    if most is not None and most < first:
        raise InputError(
            f"--max is {most}, but the fewest contributors to try under '{judged.name}' are {first}. Raise it."
        )
    last = most or max(at_most, len(judged.people), first)
    stated = min(len(judged.people), USUAL_MOST)
    warnings = [
        f"The fixed shares of {h.name} suppose a number of people, so they were estimated instead."
        for h in {h.name: h for h in (*pair, judged)}.values()
        if with_free_shares(h) != h
    ]
    result = Contributors((), criterion, _peaks(case), tuple(h.name for h in pair), integration=integration)
    for settings in _variants(case, vary):
        own = settings == case.settings
        if not own and result.best_by(criterion).fit.impossible_markers:
            break
        surely = most or (stated if own else result.best_by(criterion, own_options=True).contributors)
        for people in range(first, last + 1):
            try:
                model = _model(case.derived(settings=settings), judged, pair, people, integration, runner)
            except TooLargeError as error:
                if not result.models:
                    raise
                options = options_text({option: getattr(settings, option) for option in OPTIONS})
                warnings.append(f"{people} or more contributors were not tried with the options {options}: {error}")
                break
            result = replace(result, models=(*result.models, model))
            leads = any(model is result.best_by(name) for name in (("aic", "bic") if thorough else (criterion,)))
            leads = result.highest_is_likely if integration else leads
            if people >= surely and not leads and not result.best_by(criterion).fit.impossible_markers:
                break
    best = result.best_model
    if best.fit.impossible_markers:
        highest = result.models[-1]
        raise NoResultError(
            f"no number of contributors up to {highest.contributors} can explain the peaks. "
            f"{' '.join((*highest.fit.own_warnings, *warnings))} Raise --max, or allow drop-in or stutter."
        )
    require_converged(best.fit)
    cautions = cautions_of(case, given, runner)
    # The best model may have other options than the case, so it adds only the kinds that the case does not have.
    codes, of_best = {caution.code for caution in cautions}, cautions_of(best.fit.case, best.pair or [best.fit], runner)
    cautions += tuple(caution for caution in of_best if caution.code not in codes)
    return replace(result, warnings=(*case_warnings(case), *warnings, *_warnings(result)), cautions=cautions)
