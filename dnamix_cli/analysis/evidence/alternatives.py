"""One LR for each population, and for each relative of the person of interest as the alternative contributor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...case import Case, Frequencies, Hypothesis, InputError
from ...case.problems import Problems
from ...case.rules.data import standard_frequencies
from ...execution.runner import Runner
from ...inference.fit import fit_all
from ...model.genetics.positions import model_warnings, rare_frequency
from .integrated import IntegratedRatio, Integration, integrate, integrated_ratio
from .lr import LikelihoodRatio, chosen_pair, ratio, require_converged
from .propositions import person_of_interest, with_relative

OWN_POPULATION = "case"


@dataclass(frozen=True)
class Alternative:
    population: str
    relative: str | None
    """None is the denominator as the case states it."""
    maximised: LikelihoodRatio
    integrated: IntegratedRatio | None

    @property
    def log10_lr(self) -> float:
        return (self.integrated or self.maximised).log10_lr


@dataclass(frozen=True)
class Alternatives:
    rows: tuple[Alternative, ...]
    """The first is the case as it stands."""
    person: str | None
    warnings: tuple[str, ...]

    @property
    def lowest(self) -> Alternative:
        return min(self.rows, key=lambda row: row.log10_lr)


def _standard(populations: Mapping[str, Frequencies]) -> dict[str, Frequencies]:
    """Held to the rules of the case's own table."""
    problems = Problems("populations")
    found = {name: standard_frequencies(table, problems, (str(name),)) for name, table in populations.items()}
    if problems.errors:
        raise problems.refusal()
    return {**found}


def in_population(case: Case, name: str, frequencies: Frequencies) -> tuple[Case, list[str]]:
    """The case with another table, at no more markers than its own, and the warnings about that."""
    whole = case.derived(frequencies=frequencies)
    kept = {marker: frequencies[marker] for marker in case.markers if marker in frequencies}
    if not kept:
        raise InputError(
            f"the population '{name}' has frequencies for none of the markers of {case.label}. "
            "Check that the files belong together."
        )
    warnings = []
    if missing := [marker for marker in case.markers if marker not in kept]:
        warnings.append(f"Left out, for having no frequencies: {', '.join(missing)}.")
    if extra := [
        m
        for m in frequencies
        if m not in kept and any(m in r.peaks for t in case.traces.values() for r in t.replicates)
    ]:
        warnings.append(f"Left out, as they are with the case's own frequencies: {', '.join(sorted(extra))}.")
    settings = replace(case.settings, rare_frequency=rare_frequency(whole))
    return case.derived(frequencies=kept, settings=settings), warnings


def alternatives(
    case: Case,
    hp: Hypothesis | str | None = None,
    hd: Hypothesis | str | None = None,
    *,
    populations: Mapping[str, Frequencies] | None = None,
    relatives: Sequence[str] = (),
    person: str | None = None,
    presence_only: bool = False,
    integration: Integration | None = None,
    runner: Runner | None = None,
) -> Alternatives:
    """The case's own population and each of `populations`, against `hd` as it is and with each of `relatives`.

    Where a relative could be any of several unknowns that differ, the one with the highest likelihood is taken.
    """
    if presence_only and integration:
        raise InputError(
            "--presence-only uses the parameters fitted to the heights, so it cannot be integrated. Drop one."
        )
    case, (hp, hd) = case.admit(*chosen_pair(case, hp, hd))
    runner, populations = runner or Runner(), _standard(populations or {})
    denominators: dict[str | None, list[Hypothesis]] = {None: [hd]}
    if relatives:
        person = person_of_interest(case, hp, hd, person)
        denominators |= {kind: with_relative(case, hd, person, kind) for kind in relatives}
    own = next((name for name, table in populations.items() if table == case.frequencies), None)
    cases = [(own or OWN_POPULATION, case, list[str]())]
    cases += [(name, *in_population(case, name, table)) for name, table in populations.items() if name != own]
    hypotheses = [hp, *(hypothesis for ways in denominators.values() for hypothesis in ways)]
    rows, warnings = [], list[str]()
    for name, variant, found in cases:
        found += model_warnings(variant.stating(*hypotheses))
        fits = dict(
            zip(hypotheses, fit_all(variant, hypotheses, presence_only=presence_only, runner=runner), strict=True)
        )
        for fit in fits.values():
            require_converged(fit)
        above = integration and integrate(variant, fits[hp], integration, 0, runner)
        for kind, ways in denominators.items():
            maximised = ratio(fits[hp], max((fits[way] for way in ways), key=lambda fit: fit.log_likelihood))
            integrated = None
            if integration and above:
                below = integrate(variant, maximised.hd, integration, 1, runner)
                integrated = integrated_ratio(maximised, above, below, integration)
            rows.append(Alternative(name, kind, maximised, integrated))
            found += (integrated or maximised).warnings
        warnings += found if variant is case else [f"Population {name}: {w}" for w in found if w not in warnings]
    return Alternatives(tuple(rows), person if relatives else None, tuple(dict.fromkeys(warnings)))
