"""A whole case."""

from collections.abc import Mapping
from copy import copy
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

from ..errors import InputError, suggestion
from .frozen import Frozen, freeze
from .hypotheses import Hypothesis
from .kit import Kit
from .markers import marker_order
from .problems import Problems
from .rules import admitted, checked
from .settings import Settings
from .traces import Trace

Genotype = tuple[str, ...]
"""Two alleles, or three, in numeric order. A homozygote has its allele twice."""

Profile = Mapping[str, Genotype]
"""By marker. A marker that it lacks was not typed."""

Frequencies = Mapping[str, Mapping[str, float]]
"""By marker and allele, above 0, and not yet scaled to sum to 1."""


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

    def hypothesis(self, name: str) -> Hypothesis:
        if name not in self.hypotheses:
            raise InputError(f"{self.label}: there is no hypothesis '{name}'. {suggestion(name, self.hypotheses)}")
        return self.hypotheses[name]

    def admit(self, *given: Hypothesis | str) -> tuple["Case", tuple[Hypothesis, ...]]:
        """The case as though its file stated these hypotheses too, and the hypotheses. Every analysis begins here."""
        problems = Problems(self.label)
        case, found = admitted(
            self, [h if isinstance(h, Hypothesis) else self.hypothesis(str(h)) for h in given], problems
        )
        return case._cleared(problems), found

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
