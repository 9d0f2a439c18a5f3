"""One LR for each population, and for each relative of the person of interest as the alternative contributor."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...case import Case, Frequencies, Hypothesis, InputError, Population
from ...case.problems import Problems
from ...case.rules.populations import standard_populations
from ...case.rules.values import WEIGHT
from ...errors import BadCell, listed, shown, suggestion
from ...execution.runner import Runner
from ...inference.fit import Fit, fit_all, joined, require_converged
from ...model.genetics.positions import model_warnings, rare_frequency
from ..cautions import Caution
from ..propositions import person_of_interest, with_relative
from .integrated import Integral, IntegratedRatio, Integration, integrated_ratio, side, sides
from .lr import LikelihoodRatio, chosen_pair, ratio

OWN_POPULATION = "case"
UNRELATED = "unrelated"
"""What a weight calls the denominator as the case states it."""
WEIGHTED = "weighted"
"""The population, or the relative, of a figure that combines the rows."""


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

    def by(self, method: str) -> float:
        """The log10 LR that is the maximum, integrated or conservative one. With no integral, it is the maximum."""
        if method == "maximum" or self.integrated is None:
            return self.maximised.log10_lr
        return self.integrated.log10_lr if method == "integrated" else self.integrated.reported_log10_lr

    @property
    def markers(self) -> tuple[str, ...]:
        return self.maximised.hp.case.markers


@dataclass(frozen=True)
class Alternatives:
    rows: tuple[Alternative, ...]
    """The first is the case as it stands."""
    person: str | None
    warnings: tuple[str, ...]
    weights: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """The prior weights of the `populations`, of the `relatives`, or of both."""
    combined: tuple[Alternative, ...] = ()
    """Under `weights`: one figure, or one for each population or relative where those have none."""

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """Those of the first row, and those of another kind that only another population or a relative raises."""
        found = list(self.rows[0].maximised.cautions)
        for row in self.rows[1:]:
            codes, label = {caution.code for caution in found}, ", ".join(filter(None, (row.population, row.relative)))
            found += [
                Caution(c.code, f"Row {label}: {c.message}") for c in row.maximised.cautions if c.code not in codes
            ]
        return tuple(found)

    @property
    def lowest(self) -> Alternative:
        return min(self.rows, key=lambda row: row.log10_lr)

    @property
    def standing(self) -> Alternative:
        """The lowest of the combined figures. There is no default prior, so without weights it is the lowest row."""
        return min(self.combined or self.rows, key=lambda row: row.log10_lr)


def _standard(case: Case, populations: Mapping[str, Frequencies | Population]) -> dict[str, Population]:
    """Held to the rules of the case's own tables."""
    problems = Problems(case.label)
    found = standard_populations(case.derived(population="", populations=populations), problems)
    if problems.errors:
        raise problems.refusal()
    return found


def in_population(case: Case, table: Population) -> tuple[Case, list[str]]:
    """The case with another table as its own, at no more markers than it had, and the warnings about that."""
    kept = {marker: table.frequencies[marker] for marker in case.markers if marker in table.frequencies}
    warnings = []
    if missing := [marker for marker in case.markers if marker not in kept]:
        warnings.append(f"Left out, for having no frequencies: {', '.join(missing)}.")
    typed = {marker for trace in case.traces.values() for run in trace.replicates for marker in run.peaks}
    if extra := typed.intersection(table.frequencies).difference(kept):
        warnings.append(f"Left out, as they are with the case's own frequencies: {', '.join(sorted(extra))}.")
    settings = replace(case.settings, rare_frequency=rare_frequency(case.derived(frequencies=table.frequencies)))
    facts = {"population": table.name, "sample_size": table.sample_size, "populations": {}}
    return case.derived(frequencies=kept, settings=settings, **facts), warnings


def _weights(
    given: Mapping[str, float], rows: Mapping[str, Sequence[str]], aliases: Mapping[str, str]
) -> dict[str, dict[str, float]]:
    """`rows` are the names of the populations and of the relatives. Either kind has a weight for all, or for none."""
    places = [(name, kind, name) for kind, names in rows.items() for name in names if len(names) > 1]
    if given and not places:
        raise InputError("--weight combines the rows of --relative or --frequencies, and there is one row. Add some.")
    others = [(alias, kind, name) for alias, meant in aliases.items() for name, kind, _ in places if name == meant]
    found: dict[str, dict[str, float]] = {}
    for text, weight in given.items():
        exact = [place for place in places if place[0] == text]
        meant = {place[1:] for place in exact or places + others if place[0].casefold() == str(text).casefold()}
        if len(meant) != 1:
            cause = f"there is no row {shown(text)}. {suggestion(str(text)[:200], [place[0] for place in places])}"
            raise InputError(f"--weight: {f'{shown(text)} names several rows. Rename one.' if meant else cause}")
        kind, name = meant.pop()
        if name in found.setdefault(kind, {}):
            raise InputError(f"--weight: {shown(name)} is given twice. Remove one.")
        try:
            found[kind][name] = WEIGHT(weight)
        except BadCell as error:
            raise InputError(f"--weight {shown(text)}: {error}") from None
    for kind, weights in found.items():
        # The case's own table is a row whether or not it was asked for.
        optional = {OWN_POPULATION} if len(weights) > 1 else set()
        if missing := [name for name in rows[kind] if name not in weights and name not in optional]:
            raise InputError(
                f"--weight: there is none for {listed(missing)}, and no default. Give one for each of the {kind} "
                f"({listed(rows[kind], 30)}), or for none of them."
            )
    return {kind: {name: found[kind][name] for name in rows[kind] if name in found[kind]} for kind in sorted(found)}


def _joined_side(name: str, parts: Mapping[str, tuple[float, Fit, Integral | None]]) -> tuple[Fit, Integral]:
    fits = {label: fit for label, (_, fit, _) in parts.items()}
    whole = Hypothesis(name, any_of={label: weight for label, (weight, _, _) in parts.items()})
    integrals = [(weight, integral) for weight, _, integral in parts.values() if integral]
    return joined(next(iter(fits.values())).case, whole, fits), Integral.any_of(integrals)


def _combined(rows: Sequence[Alternative], weights: Mapping[str, Mapping[str, float]]) -> Iterator[Alternative]:
    """Each is the LR of two hypotheses with `any_of`, whose parts are those of the rows."""
    by_population, by_relative = weights.get("populations", {}), weights.get("relatives", {})
    groups: dict[tuple[str, str | None], list[Alternative]] = {}
    for row in rows:
        key = WEIGHTED if by_population else row.population, WEIGHTED if by_relative else row.relative
        groups.setdefault(key, []).append(row)
    for (population, relative), group in groups.items():
        above, below = {}, {}
        for row in group:
            weight, kind, one = by_population.get(row.population, 1.0), row.relative or UNRELATED, row.integrated
            label = ", ".join([row.population] * bool(by_population) + [kind] * bool(by_relative))
            above[row.population] = weight, row.maximised.hp, one.hp if one else None
            below[label] = weight * by_relative.get(kind, 1.0), row.maximised.hd, one.hd if one else None
        hp, hp_integral = _joined_side(group[0].maximised.hp.hypothesis.name, above)
        hd, hd_integral = _joined_side(group[0].maximised.hd.hypothesis.name, below)
        maximised, first = ratio(hp, hd), group[0].integrated
        integrated = first and integrated_ratio(maximised, hp_integral, hd_integral, first.settings)
        yield Alternative(population, relative, maximised, integrated)


@dataclass(frozen=True)
class Question:
    """The rows that are asked for. Making one finds every fault in them, and fits nothing."""

    hp: Hypothesis
    denominators: Mapping[str | None, Sequence[Hypothesis]]
    """By relative: each way to place that relative."""
    cases: Mapping[str, tuple[Case, Sequence[str]]]
    """By population, the case's own first, with the warnings about each."""
    weights: Mapping[str, Mapping[str, float]]
    person: str | None

    @classmethod
    def of(
        cls,
        case: Case,
        hp: Hypothesis | str | None = None,
        hd: Hypothesis | str | None = None,
        *,
        populations: Mapping[str, Frequencies | Population] | None = None,
        relatives: Sequence[str] = (),
        weights: Mapping[str, float] | None = None,
        person: str | None = None,
    ) -> "Question":
        case, (hp, hd) = case.admit(*chosen_pair(case, hp, hd), composite=True)
        tables = _standard(case, populations or {})
        named = [part for whole in (hp, hd) for part in case.parts(whole) if part.population]
        if tables and named:
            raise InputError(
                f"{case.label}: --frequencies and --population change the case's table, and '{named[0].name}' has the "
                f"population {named[0].population}. Leave them out, or choose hypotheses that name none."
            )
        denominators: dict[str | None, list[Hypothesis]] = {None: [hd]}
        if relatives:
            for whole in (whole for whole in (hp, hd) if whole.any_of):
                raise InputError(
                    f"{case.label}: --relative changes one set of contributors, and '{whole.name}' is any of several. "
                    "State the relative as one more part of it, or choose its parts with --hp and --hd."
                )
            person = person_of_interest(case, hp, hd, person)
            denominators |= {kind: with_relative(case, hd, person, kind) for kind in relatives}
        own = next((name for name, table in tables.items() if table.frequencies == case.frequencies), OWN_POPULATION)
        if own in tables and tables[own].frequencies != case.frequencies:
            raise InputError(f"a population is called '{own}', which stands for the case's own table. Rename it.")
        cases = {own: (case, list[str]())} | {n: in_population(case, table) for n, table in tables.items() if n != own}
        names = {"populations": list(cases), "relatives": [kind or UNRELATED for kind in denominators]}
        priors = _weights(weights or {}, names, {hd.name: UNRELATED, OWN_POPULATION: own, case.population: own})
        return cls(hp, denominators, cases, priors, person if relatives else None)

    @property
    def hypotheses(self) -> list[Hypothesis]:
        return [self.hp, *(hypothesis for ways in self.denominators.values() for hypothesis in ways)]

    def answer(
        self,
        settings: Integration | None,
        runner: Runner,
        *,
        presence_only: bool = False,
        first: Alternative | None = None,
    ) -> Alternatives:
        """`first` is the row of the case as it stands, from a caller that has it already by the same `settings`."""

        def rows_of(population: str, case: Case, made: Alternative | None = None) -> Iterator[Alternative]:
            fits = dict(zip(self.hypotheses, (made.maximised.hp, made.maximised.hd) if made else (), strict=False))
            if rest := self.hypotheses[len(fits) :]:
                stated = case.stating(*self.hypotheses)
                fits |= zip(rest, fit_all(stated, rest, presence_only=presence_only, runner=runner), strict=True)
            for fit in fits.values():
                require_converged(fit)
            best = {
                kind: max((fits[way] for way in ways), key=lambda fit: fit.log_likelihood)
                for kind, ways in self.denominators.items()
                if kind or not made
            }
            integrals = []
            if settings and made and made.integrated:
                integrals = [made.integrated.hp, *(side(fit, settings, 1, runner) for fit in best.values())]
            elif settings:
                integrals = sides([fits[self.hp], *best.values()], settings, runner)
            if made:
                yield replace(made, population=population)
            for index, (kind, fit) in enumerate(best.items(), 1):
                maximised = ratio(fits[self.hp], fit)
                integrated = integrated_ratio(maximised, integrals[0], integrals[index], settings) if settings else None
                yield Alternative(population, kind, maximised, integrated)

        cases, priors, (case, _) = self.cases, self.weights, next(iter(self.cases.values()))
        rows, warnings = {}, list[str]()
        for name, (variant, said) in cases.items():
            rows[name] = list(rows_of(name, variant, first if variant is case else None))
            found = [*said, *model_warnings(variant.stating(*self.hypotheses))]
            found += [warning for row in rows[name] for warning in (row.integrated or row.maximised).warnings]
            warnings += found if variant is case else [f"Population {name}: {w}" for w in found if w not in warnings]
        parts = {name: rows[name] for name in priors.get("populations", cases)}
        if len(parts) < len(cases):
            warnings.append(f"The case's own table has no weight, so it is no part of the {WEIGHTED} figure.")
        shared = [marker for marker in case.markers if all(marker in cases[name][0].markers for name in parts)]
        for name in (name for name in priors.get("populations", ()) if len(rows[name][0].markers) > len(shared)):
            parts[name] = list(rows_of(name, cases[name][0].at_markers(shared)))
            lost = sorted({marker for other in parts for marker in cases[other][0].markers}.difference(shared))
            warnings.append(f"Left out of the {WEIGHTED} figure, as a population lacks them: {listed(lost, 30)}.")
        return Alternatives(
            tuple(row for found in rows.values() for row in found),
            self.person,
            tuple(dict.fromkeys(warnings)),
            priors,
            tuple(_combined([row for found in parts.values() for row in found], priors)) if priors else (),
        )


def alternatives(
    case: Case,
    hp: Hypothesis | str | None = None,
    hd: Hypothesis | str | None = None,
    *,
    populations: Mapping[str, Frequencies | Population] | None = None,
    relatives: Sequence[str] = (),
    weights: Mapping[str, float] | None = None,
    person: str | None = None,
    presence_only: bool = False,
    integration: Integration | None = None,
    runner: Runner | None = None,
) -> Alternatives:
    """The case's own population and each of `populations`, against `hd` as it is and with each of `relatives`.

    Where a relative could be any of several unknowns that differ, the one with the highest likelihood is taken.
    `weights` are prior weights by population, by relative (with "unrelated"), or both: they give `combined`.
    """
    if presence_only and integration:
        raise InputError(
            "--presence-only uses the parameters fitted to the heights, so it cannot be integrated. Drop one."
        )
    question = Question.of(case, hp, hd, populations=populations, relatives=relatives, weights=weights, person=person)
    return question.answer(integration, runner or Runner(), presence_only=presence_only)
