"""A whole case."""

import math
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any

from ..errors import InputError, listed, suggestion
from .calibration import Calibration
from .frozen import Frozen, freeze
from .hypotheses import Hypothesis
from .kit import Kit
from .markers import marker_order
from .populations import Frequencies, Population
from .problems import Problems
from .rules import admitted, checked
from .settings import Settings
from .traces import Exclusion, Trace

Genotype = tuple[str, ...]
"""Two alleles, or three, in numeric order. A homozygote has its allele twice."""

Profile = Mapping[str, Genotype]
"""By marker. A marker that it lacks was not typed."""

_OWN = ""
"""The key in `populations` of the case's own table, while `under` has put another in its place."""


@dataclass(frozen=True)
class Case(Frozen):
    """Everything that a result depends on.

    Building one, with `dataclasses.replace` too, holds it and all its parts to the rules of a case file. That gives
    markers and alleles their standard names and adds to `warnings`, or raises an InputError that lists every fault.
    """

    name: str
    frequencies: Frequencies
    profiles: Mapping[str, Profile]
    traces: Mapping[str, Trace]
    hypotheses: Mapping[str, Hypothesis]
    settings: Settings = field(default_factory=Settings)
    kit: Kit | None = None
    typed: tuple[str, ...] = ()
    """Typed people whom no hypothesis needs to name."""
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """What reading or building it dropped or changed."""
    sources: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The SHA-256 of each file that it was read from, by absolute path, the case file first."""
    population: str = ""
    """The name of the table `frequencies`, where it has one."""
    sample_size: Mapping[str, float] = field(default_factory=dict)
    """By marker, where it is known: N, the people from whom `frequencies` were counted."""
    populations: Mapping[str, Population] = field(default_factory=dict)
    """Further tables, by the name that a hypothesis gives as its `population`."""

    def __post_init__(self) -> None:
        problems = Problems(self.label)
        vars(self).update(vars(checked(self.derived(**vars(self)), problems)._cleared(problems)))

    @classmethod
    def draft(cls, *parts: Any) -> "Case":
        """One that is still to be checked, for a reader that has problems of its own to tell with the rules'."""
        defaults = [f.default if f.default_factory is MISSING else f.default_factory() for f in fields(cls)]
        values = (*parts, *defaults[len(parts) :])
        return object.__new__(cls).derived(**{f.name: value for f, value in zip(fields(cls), values, strict=True)})

    def _cleared(self, problems: Problems) -> "Case":
        if problems.errors:
            raise problems.refusal()
        return (
            self.derived(warnings=tuple(dict.fromkeys((*self.warnings, *problems.warnings))))
            if problems.warnings
            else self
        )

    @property
    def markers(self) -> tuple[str, ...]:
        """The markers that are analysed: those with frequencies at which some trace was typed."""
        used = (m for m in self.frequencies if any(trace.observed(m) for trace in self.traces.values()))
        return tuple(sorted(used, key=marker_order))

    @property
    def typed_people(self) -> tuple[str, ...]:
        """Those whose genes start the urn: the same under every hypothesis."""
        names = set(self.typed)
        for hypothesis in self.hypotheses.values():
            names.update(hypothesis.typed_people)
        return tuple(sorted(names))

    @property
    def label(self) -> str:
        """What a message calls the case: its file, where it has one."""
        return next(iter(self.sources), self.name)

    def kit_of(self, trace: Trace) -> Kit | None:
        return trace.kit or self.kit

    @property
    def kit_markers(self) -> set[str]:
        """Of the kits of all the traces."""
        return {marker for trace in self.traces.values() if (kit := self.kit_of(trace)) for marker in kit.markers}

    def calibration_of(self, trace: Trace) -> Calibration | None:
        return trace.calibration or self.settings.calibration

    def hypothesis(self, name: str) -> Hypothesis:
        if name not in self.hypotheses:
            raise InputError(f"{self.label}: there is no hypothesis '{name}'. {suggestion(name, self.hypotheses)}")
        return self.hypotheses[name]

    def admit(self, *given: Hypothesis | str, composite: bool = False) -> tuple["Case", tuple[Hypothesis, ...]]:
        """The case as though its file stated these hypotheses too, and the hypotheses. Every analysis begins here.

        The case is the one `under` them. Only an analysis that says it takes `composite` ones gets a hypothesis with
        `any_of`, or hypotheses of several populations. It then works with each part in that part's `Fit.case`.
        """
        problems = Problems(self.label)
        case, found = admitted(
            self, [h if isinstance(h, Hypothesis) else self.hypothesis(str(h)) for h in given], problems
        )
        case = case._cleared(problems)
        for hypothesis in () if composite else found:
            case.require_single(hypothesis)
            if case.populations and case.table(hypothesis).name != case.table(found[0]).name:
                raise InputError(
                    f"{self.label}: '{found[0].name}' and '{hypothesis.name}' are of different populations, and this "
                    "needs one table of frequencies. Give both the same 'population'."
                )
        return case.under(*found), found

    def require_single(self, hypothesis: Hypothesis) -> None:
        if hypothesis.any_of:
            parts = listed(part.name for part in self.parts(hypothesis))
            raise InputError(
                f"{self.label}: '{hypothesis.name}' is any of several hypotheses, and this needs one set of "
                f"contributors. Name one of its parts in its place: {parts}."
            )

    def parts(self, hypothesis: Hypothesis) -> dict[Hypothesis, float]:
        """Those without `any_of` that it comes down to, with their prior probabilities. Such a one is its own part."""
        known: dict[str, dict[Hypothesis, float]] = {}

        def spread(whole: Hypothesis) -> dict[Hypothesis, float]:
            total, priors = math.fsum(whole.any_of.values()), dict[Hypothesis, float]()
            for name, weight in whole.any_of.items():
                if name not in known:
                    known[name] = spread(self.hypothesis(name))
                for part, prior in known[name].items():
                    priors[part] = priors.get(part, 0.0) + prior * weight / total
            return priors or {whole: 1.0}

        return spread(hypothesis)

    def singles(self, names: Iterable[str]) -> list[str]:
        """These hypotheses, each once, with its parts in the place of one that has `any_of`."""
        return list(dict.fromkeys(part.name for name in names for part in self.parts(self.hypothesis(name))))

    def table(self, hypothesis: Hypothesis) -> Population:
        """That of the people of a hypothesis without `any_of`."""
        in_use = Population(self.population, self.frequencies, self.sample_size)
        named = self.populations.get(hypothesis.population or _OWN, in_use)
        return in_use if named.name == self.population else named

    def under(self, *hypotheses: Hypothesis) -> "Case":
        """The case in which these can be compared: at the markers that the tables of all their parts have.

        Where they are of one population, its table is in the place of `frequencies`, which is all that the model reads.
        """
        if not self.populations:
            return self
        tables = {(table := self.table(part)).name: table for whole in hypotheses for part in self.parts(whole)}
        case, markers = self, self.markers
        if len(tables) == 1 and table.name != self.population:
            in_use = Population(self.population, self.frequencies, self.sample_size)
            others = {_OWN: in_use, **self.populations, in_use.name: in_use}
            others = {key: other for key, other in others.items() if other.name != table.name}
            case = self.derived(
                frequencies=table.frequencies, population=table.name, sample_size=table.sample_size, populations=others
            )
        return case.at_markers([m for m in markers if all(m in table.frequencies for table in tables.values())])

    def at_markers(self, markers: Iterable[str]) -> "Case":
        """With its other markers excluded. They stay in the table, whose smallest frequency is the rare one."""
        kept = set(markers)
        if not (lost := [marker for marker in self.markers if marker not in kept]):
            return self
        if len(lost) == len(self.markers):
            raise InputError(f"{self.label}: the populations have no marker in common. Use tables of the same markers.")
        traces = {}
        for name, trace in self.traces.items():
            added = [Exclusion(m, None, "a population has no frequencies") for m in lost if trace.observed(m)]
            traces[name] = replace(trace, exclusions=(*trace.exclusions, *added))
            if not any(map(traces[name].observed, kept)):
                raise InputError(
                    f"{self.label}, traces.{name}: it has no marker that every population has. "
                    "Remove the trace, or use tables of the same markers."
                )
        return self.derived(traces=traces)

    def stating(self, *hypotheses: Hypothesis) -> "Case":
        """`admit` without its checks. One that takes the place of its namesake leaves that one's people typed."""
        if all(self.hypotheses.get(h.name) == h for h in hypotheses):
            return self
        case = self.derived(hypotheses={**self.hypotheses, **{h.name: h for h in hypotheses}})
        lost = set(self.typed_people).union(*(h.typed_people for h in hypotheses)).difference(case.typed_people)
        return case.derived(typed=(*case.typed, *sorted(lost)))

    def derived(self, **changes: Any) -> "Case":
        """`dataclasses.replace` without the checks, for the many cases that an analysis makes from a checked one."""
        case = copy(self)
        vars(case).update({name: freeze(value) for name, value in changes.items()})
        return case
