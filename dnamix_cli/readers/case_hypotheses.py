"""Hypotheses: their people, their relatives and their fixed parameters."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from ..case.errors import suggestion
from ..case.hypotheses import RELATIONSHIPS, SHARE_TOLERANCE, Fixed, Hypothesis, Relation
from ..case.settings import Settings
from .case_data import UNKNOWN_NAME
from .case_settings import OPTION_OF
from .cells import BadCell, listed, shown
from .problems import Key, Problems
from .schema import FixedEntry, HypothesisEntry, RelationEntry

_ROUNDING = 1e-3 + 1e-12
_NEUTRAL = {"xi": 0.0, "xi_forward": 0.0, "beta": 1.0}


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-6)


@dataclass
class HypothesisBuilder:
    profiles: Collection[str]
    traces: Collection[str]
    settings: Settings
    problems: Problems

    def check_people(self, key: Key, names: list[str]) -> None:
        for name, count in Counter(names).items():
            if count > 1:
                self.problems.error(key, f"{shown(name)} is listed twice. Remove one.")
            unread = ("profiles", name) in self.problems.broken or not (
                self.profiles or self.problems.sound("profiles")
            )
            if name in self.profiles or unread:
                continue
            cure = suggestion(name[:200], list(self.profiles)[:2000]) if self.profiles else "Add it under 'profiles'."
            if UNKNOWN_NAME.fullmatch(name):
                cure = "An unknown is not named here: count it under 'unknowns'."
            self.problems.error(key, f"there is no profile for {shown(name)}. {cure}")

    def build(self, name: str, entry: HypothesisEntry) -> Hypothesis:
        key = ("hypotheses", name)
        self.check_people((*key, "known"), entry.known)
        hypothesis = Hypothesis(name, tuple(entry.known), entry.unknowns)
        if not hypothesis.people:
            self.problems.error(key, "it has no contributor. Give 'known' people, a number of 'unknowns', or both.")
            return hypothesis
        related, fixed = {}, {}
        for unknown, relation in entry.related.items():
            with self.problems.at(*key, "related", unknown):
                related[unknown] = self._relation((*key, "related", unknown), relation, hypothesis)
        for trace, values in entry.fixed.items():
            with self.problems.at(*key, "fixed", trace):
                if trace not in self.traces and ("traces", trace) not in self.problems.broken and self.traces:
                    raise BadCell(f"there is no trace {shown(trace)}. {suggestion(trace[:200], self.traces)}")
                fixed[trace] = self._fixed((*key, "fixed", trace), values, hypothesis)
        if key not in self.problems.broken:
            with self.problems.at(*key, "fixed"):
                self._check_shared(fixed, hypothesis)
        return replace(hypothesis, related=related, fixed=fixed)

    def _relation(self, key: Key, entry: RelationEntry, hypothesis: Hypothesis) -> Relation:
        if key[-1] not in hypothesis.unknown_names:
            names = listed(hypothesis.unknown_names) or "none"
            raise BadCell(f"{shown(key[-1])} is not one of its unknowns ({names}). Name one, or raise 'unknowns'.")
        self.check_people((*key, "to"), [entry.to])
        if entry.kind is not None and entry.ibd is None:
            return Relation(entry.to, RELATIONSHIPS[entry.kind], entry.kind)
        if entry.kind is not None or entry.ibd is None:
            raise BadCell(f"it needs exactly one of 'as' ({', '.join(RELATIONSHIPS)}) and 'ibd'. Give one.")
        if len(entry.ibd) != 3 or abs(math.fsum(entry.ibd) - 1) > SHARE_TOLERANCE:
            raise BadCell("'ibd' is not three probabilities that sum to 1. Give [k0, k1, k2].")
        return Relation(entry.to, (entry.ibd[0], entry.ibd[1], entry.ibd[2]))

    def _fixed(self, key: Key, entry: FixedEntry, hypothesis: Hypothesis) -> Fixed:
        values = {name: value for name, value in entry if name != "phi" and value is not None}
        for name, option in OPTION_OF.items():
            # The value that switches the effect off agrees with the option, so a fit's estimates can be pasted in.
            is_off = not getattr(self.settings, option) and self.problems.sound("model")
            if name in values and is_off and values.pop(name) != _NEUTRAL[name]:
                self.problems.fail((*key, name), f"model.{option} is off. Switch it on, or remove {name}.")
        _complete(dict(values))
        strangers = [person for person in entry.phi if person not in hypothesis.people]
        for person in strangers:
            cure = suggestion(person[:200], hypothesis.people)
            self.problems.fail((*key, "phi", person), f"{shown(person)} is not one of its contributors. {cure}")
        phi = entry.phi
        if not strangers:
            with self.problems.at(*key, "phi"):
                phi = self._shares(phi, hypothesis, f"{hypothesis.name}, trace {key[-1]}")
        return Fixed(**values, phi=phi)

    def _shares(self, phi: dict[str, float], hypothesis: Hypothesis, subject: str) -> dict[str, float]:
        total = math.fsum(phi.values())
        free = [person for person in hypothesis.people if person not in phi]
        if free and total > 1 + SHARE_TOLERANCE:
            raise BadCell(f"the fixed shares sum to {total:.7g}, which is over 1. Lower them.")
        if free and total >= 1 - SHARE_TOLERANCE:
            self.problems.warn(f"{subject}: the fixed shares sum to 1, which leaves 0 for {listed(free)}.")
            return phi | dict.fromkeys(free, 0.0)
        if free or abs(total - 1) <= SHARE_TOLERANCE:
            return phi
        if abs(total - 1) > _ROUNDING:
            raise BadCell(f"the shares sum to {total:.7g}, not 1. Correct them, or leave one out to be estimated.")
        self.problems.warn(f"{subject}: the fixed shares sum to {total:.7g}, and were scaled to sum to 1.")
        return {person: share / total for person, share in phi.items()}

    def _check_shared(self, fixed: Mapping[str, Fixed], hypothesis: Hypothesis) -> None:
        shared = {"rho" if name == "sigma" else name for name in self.settings.shared}
        traces = [{n: v for n, v in vars(entry).items() if n != "phi" and v is not None} for entry in fixed.values()]
        # One trace's values can settle a shared one, and so another trace's: three rounds reach all of rho, eta and mu.
        for _ in range(4):
            for values in traces:
                _complete(values)
            for name in sorted(shared):
                given = [values[name] for values in traces if name in values]
                if not all(_same(value, given[0]) for value in given):
                    raise BadCell(
                        f"{name} is shared, but the fixed values make it both {min(given):.7g} and {max(given):.7g}. "
                        "Fix it in one trace only, or take it out of model.shared."
                    )
                for values in traces if given else ():
                    values[name] = given[0]
        if "phi" in shared:
            phi: dict[str, float] = {}
            for person, share in (item for entry in fixed.values() for item in entry.phi.items()):
                if not _same(phi.setdefault(person, share), share):
                    raise BadCell(f"phi is shared, but {person} has two different fixed shares. Give one.")
            total = math.fsum(phi.values())
            if total > 1 + SHARE_TOLERANCE or (len(phi) == len(hypothesis.people) and total < 1 - SHARE_TOLERANCE):
                raise BadCell(f"phi is shared, and the traces' fixed shares sum to {total:.7g}. Make them sum to 1.")
        if len(self.traces) == len(fixed):
            absent = [p for p in hypothesis.people if fixed and all(f.phi.get(p) == 0 for f in fixed.values())]
            if absent:
                self.problems.warn(f"{hypothesis.name}: the share of {listed(absent)} is 0 in every trace.")


def _complete(values: dict[str, float]) -> None:
    """Adds those of rho, eta and mu that follow from the others, and refuses values that contradict each other."""
    if "sigma" in values and not _same(values.setdefault("rho", values["sigma"] ** -2), values["sigma"] ** -2):
        raise BadCell("rho and sigma are one parameter (sigma = 1/sqrt(rho)), and these disagree. Give one.")
    rho, eta, mu = (values.get(name) for name in ("rho", "eta", "mu"))
    if rho and eta and not _same(values.setdefault("mu", rho * eta), rho * eta):
        raise BadCell("mu is rho * eta, and these values disagree. Fix at most two of rho (or sigma), eta and mu.")
    if mu and rho:
        values.setdefault("eta", mu / rho)
    if mu and eta:
        values.setdefault("rho", mu / eta)
    if values.get("xi", 0) + values.get("xi_forward", 0) >= 1:
        raise BadCell("xi and xi_forward sum to 1 or more, which leaves no parent peak. Lower them.")
