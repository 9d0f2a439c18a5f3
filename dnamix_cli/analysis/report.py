"""All that a report says of a case, from one fit of each hypothesis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from ..case import Case, Frequencies, Hypothesis, Population
from ..case.alleles import allele_order
from ..case.laboratory import Laboratory
from ..errors import InputError, NoResultError, suggestion
from ..execution.runner import Runner
from ..inference.fit import fit_all
from ..inference.integral.priors import Priors
from ..model.genetics.positions import allele_frequencies, seen_alleles
from .cautions import Caution, cautions_of
from .deconvolution.deconvolve import Deconvolution, deconvolve
from .diagnostics.diagnose import Diagnosis, diagnose
from .evidence.alternatives import Alternative, Alternatives, Question
from .evidence.integrated import IntegratedRatio, Integration, integrated_from, integrated_ratio, side
from .evidence.lr import LikelihoodRatio, chosen_pair, likelihood_ratio, ratio, require_converged

T = TypeVar("T")


@dataclass(frozen=True)
class Examination:
    """What `report_pdf` sets in type."""

    case: Case
    """At the markers that were used."""
    laboratory: Laboratory
    ratio: LikelihoodRatio
    integrated: IntegratedRatio | None
    no_integral: str = ""
    """Why `integrated` is None."""
    rivals: tuple[Alternative, ...] = ()
    """The first proposition against further hypotheses of the case."""
    unweighed: Mapping[str, str] = field(default_factory=dict)
    """The case's remaining hypotheses, each with the reason."""
    alternatives: Alternatives | None = None
    """By population and relative, where any was asked for."""
    deconvolutions: Mapping[str, Deconvolution] = field(default_factory=dict)
    """By hypothesis: those that are possible and have unknowns. Of one with `any_of`, its most probable part."""
    diagnoses: Mapping[str, Diagnosis] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()

    @property
    def method(self) -> str:
        """Which LR is reported: the laboratory's choice, or the maximum where there is no other."""
        return self.laboratory.reports if self.integrated else "maximum"

    def log10_lr(self, row: Alternative | None = None) -> float:
        """By `method`, and before any cap: of the two propositions, or of an alternative."""
        return (row or self.first).by(self.method)

    @property
    def first(self) -> Alternative:
        """The two propositions, as the first row among the alternatives."""
        return self.alternatives.rows[0] if self.alternatives else Alternative("", None, self.ratio, self.integrated)

    @property
    def others(self) -> tuple[Alternative, ...]:
        """Every alternative that is one row: not those that combine rows under weights."""
        return (*self.rivals, *(self.alternatives.rows[1:] if self.alternatives else ()))

    @property
    def frequencies(self) -> dict[str, dict[str, dict[str, float]]]:
        """By population, marker and allele with a peak, as the model used them."""
        cases = {fit.case.population: fit.case for side in (self.ratio.hp, self.ratio.hd) for _, fit in side.singles}
        return {name: {marker: _seen(case, marker) for marker in case.markers} for name, case in cases.items()}


def _seen(case: Case, marker: str) -> dict[str, float]:
    table = allele_frequencies(case, marker, pooled=case.settings.unseen_alleles == "pooled")
    return {allele: table[allele] for allele in sorted(seen_alleles(case, marker), key=allele_order)}


def integration_for(laboratory: Laboratory, seed: int = 1, label: str = "the laboratory's settings") -> Integration:
    try:
        for name in laboratory.priors.keys() - Priors().ranges.keys():
            raise InputError(f"there is no prior for '{name}'. {suggestion(name, Priors().ranges)}")
        return Integration(quantile=laboratory.quantile, priors=Priors(**laboratory.priors), seed=seed)
    except InputError as error:
        raise InputError(f"{label}, priors: {str(error).removeprefix('--prior: ')}") from None


def _further(case: Case, hp: Hypothesis, hd: Hypothesis, named: Sequence[str] | None) -> dict[str, str]:
    """The case's other hypotheses. Each has the reason for which it is not weighed, or none.

    Unless some are named, those are weighed that leave out somebody in dispute and need no more people than the pair.
    """
    for name in named or ():
        if case.hypothesis(name).name in (hp.name, hd.name):
            raise InputError(f"--alternative: '{name}' is one of the two propositions. Name a third hypothesis.")

    def known(whole: Hypothesis) -> set[str]:
        return set.intersection(*(set(part.known) for part in case.parts(whole)))

    def size(whole: Hypothesis) -> int:
        return max(len(part.people) for part in case.parts(whole))

    def reason(other: Hypothesis) -> str:
        if named is not None:
            return "" if other.name in named else "not asked for"
        if known(hp) - known(hd) <= known(other):
            return f"no alternative to {hp.name}"
        return "more contributors" if size(other) > max(size(hp), size(hd)) else ""

    shown = {hp.name, hd.name, *(part.name for part in case.parts(hp))}.difference(named or ())
    return {name: reason(other) for name, other in case.hypotheses.items() if name not in shown}


def _rival(stated: Case, found: Examination, name: str, settings: Integration | None, runner: Runner) -> Alternative:
    hp, made = found.ratio.hp, {fit.hypothesis.name: fit for _, fit in found.ratio.hd.singles}
    if stated.populations:
        # Another population may have other markers, at which the first proposition has another likelihood.
        hp, hd = fit_all(stated, [hp.hypothesis, name], runner=runner)
    else:
        hd = made.get(name) or fit_all(found.case, [name], runner=runner)[0]
    for fit in (hp, hd):
        require_converged(fit)
    maximised, integrated = ratio(hp, hd), None
    if settings and found.integrated:
        above = found.integrated.hp if hp is found.ratio.hp else side(hp, settings, 0, runner)
        integrated = integrated_ratio(maximised, above, side(hd, settings, 1, runner), settings)
    return Alternative(hd.case.population, None, maximised, integrated)


def _question(
    case: Case, pair: Sequence[Hypothesis], usual: Sequence[str], relatives: Sequence[str], **asked: Any
) -> tuple[Question | None, list[str]]:
    """A fault in what the user asks for is an error. Where the `usual` relatives have no place, it is a warning."""
    try:
        question = Question.of(case, *pair, relatives=tuple(dict.fromkeys((*usual, *relatives))), **asked)
    except InputError as error:
        if set(usual) <= set(relatives):
            raise
        warning = f"The laboratory's relatives ({', '.join(usual)}) were not weighed: {error}"
        return _question(case, pair, (), relatives, **asked)[0], [warning]
    return question if question.person or asked["populations"] else None, []


def _with_alternatives(
    stated: Case, found: Examination, further: Mapping[str, str], question: Question | None, runner: Runner
) -> Examination:
    """One that cannot be computed is left out, with a warning: the LR stands without it."""
    settings = found.integrated.settings if found.integrated and found.method != "maximum" else None
    rivals, unweighed, warnings, table = [], dict(further), list[str](), None
    for name in (name for name, reason in further.items() if not reason):
        try:
            rivals.append(_rival(stated, found, name, settings, runner))
            warnings += rivals[-1].maximised.hd.own_warnings
            del unweighed[name]
        except NoResultError as error:
            unweighed[name] = "see the warnings"
            warnings.append(f"There is no LR against {name}: {error}")
    try:
        if question:
            first = replace(found.first, integrated=found.integrated if settings else None)
            table = question.answer(settings, runner, first=first)
            warnings += table.warnings
    except NoResultError as error:
        warnings.append(f"There are no LRs by relative or population: {error}")
    cautions = cautions_of(found.case, [row.maximised.hd.hypothesis for row in rivals], runner) if rivals else ()
    cautions += table.cautions if table else ()
    found = replace(found, rivals=tuple(rivals), unweighed=unweighed, alternatives=table)
    return replace(found, warnings=(*found.warnings, *warnings), cautions=(*found.cautions, *cautions))


def _attempt(work: Callable[[], T]) -> T | NoResultError:
    try:
        return work()
    except NoResultError as error:
        return error


def _with_analyses(found: Examination, settings: Integration, runner: Runner) -> Examination:
    """The integral, deconvolutions and checks, side by side. One that cannot be had is left out, with a warning."""
    fits = [fit for fit in (found.ratio.hd.likeliest, found.ratio.hp.likeliest) if not fit.impossible_markers]
    work: dict[str, Callable[[], Any]] = {"": partial(integrated_from, found.ratio, settings, runner)}
    for fit in fits:
        work[f"check of the model under {fit.hypothesis.name}"] = partial(diagnose, fit.case, fit, runner=runner)
        if fit.hypothesis.unknowns:
            task = partial(deconvolve, fit.case, fit, top=1, runner=runner)
            work[f"deconvolution under {fit.hypothesis.name}"] = task
    done = dict(zip(work, runner.together([partial(_attempt, task) for task in work.values()]), strict=True))
    if isinstance(integrated := done.pop(""), NoResultError):
        warnings = [*found.warnings, f"There is no integrated LR: {integrated}"]
        found = replace(found, no_integral=str(integrated))
    else:
        found, warnings = replace(found, integrated=integrated), list(integrated.warnings)
    deconvolutions, diagnoses = {}, {}
    for what, result in reversed(done.items()):
        if isinstance(result, Deconvolution):
            deconvolutions[result.fit.hypothesis.name] = result
            warnings += result.warnings
        elif isinstance(result, Diagnosis):
            diagnoses[result.fit.hypothesis.name] = result
        else:
            warnings.append(f"There is no {what}: {result}")
    return replace(found, deconvolutions=deconvolutions, diagnoses=diagnoses, warnings=tuple(warnings))


def examine(
    case: Case,
    hp: Hypothesis | str | None = None,
    hd: Hypothesis | str | None = None,
    *,
    laboratory: Laboratory | None = None,
    rivals: Sequence[str] | None = None,
    relatives: Sequence[str] = (),
    person: str | None = None,
    populations: Mapping[str, Frequencies | Population] | None = None,
    weights: Mapping[str, float] | None = None,
    seed: int = 1,
    runner: Runner | None = None,
) -> Examination:
    """The LR by each method, its alternatives, the deconvolution and the checks of the model.

    `rivals` are further hypotheses of the case to weigh `hp` against: by default those that leave out somebody in
    dispute and have no more contributors. `relatives`, `person`, `populations` and `weights` are as in `alternatives`.
    """
    stated, laboratory, runner = case, laboratory or Laboratory(), runner or Runner()
    settings = integration_for(laboratory, seed)
    case, (hp, hd) = stated.admit(*chosen_pair(stated, hp, hd), composite=True)
    stated, further = stated.stating(hp, hd), _further(case, hp, hd, rivals)
    asked = {"person": person, "populations": populations, "weights": weights}
    question, said = _question(stated, (hp, hd), laboratory.relatives, relatives, **asked)
    maximised = likelihood_ratio(case, hp, hd, runner=runner)
    found = Examination(case, laboratory, maximised, None, warnings=maximised.warnings, cautions=maximised.cautions)
    found = _with_analyses(found, settings, runner)
    if found.method != laboratory.reports:
        message = (
            f"The laboratory reports the {laboratory.reports} LR, which could not be computed. The maximum-likelihood "
            "LR stands in its place, and may be higher. The warnings give the cause."
        )
        found = replace(found, cautions=(*found.cautions, Caution("other-method", message)))
    found = _with_alternatives(stated, replace(found, warnings=(*found.warnings, *said)), further, question, runner)
    return replace(found, warnings=tuple(dict.fromkeys(found.warnings)), cautions=tuple(dict.fromkeys(found.cautions)))
