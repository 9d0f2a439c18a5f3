"""Hypotheses: their people, their relatives and their fixed parameters."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from ...errors import BadCell, listed, shown, suggestion
from ..hypotheses import EXTRAS, RELATIONSHIPS, SHARE_TOLERANCE, UNKNOWN_NAME, Fixed, Hypothesis, Relation
from ..problems import Key, Problems
from ..settings import OPTION_OF
from ..spelling import read_marker
from .any_of import checked_any_of
from .families import checked_pedigree
from .populations import population_rule
from .values import (
    BALANCE,
    BETA,
    FRACTION,
    MOST_UNKNOWNS,
    POSITIVE,
    SHARE,
    SIGMA,
    instance,
    named,
    names,
    numbers,
    one_of,
    several,
)

if TYPE_CHECKING:
    from ..case import Case

FIXED = {"rho": POSITIVE, "eta": POSITIVE, "mu": POSITIVE, "sigma": SIGMA}
FIXED |= {"xi": FRACTION, "xi_forward": FRACTION, "beta": BETA} | dict.fromkeys(EXTRAS, POSITIVE)

_ROUNDING = 1e-3 + 1e-12
_NEUTRAL = {"xi": 0.0, "xi_forward": 0.0, "beta": 1.0}


def checked_hypothesis(case: "Case", name: str, given: Any, problems: Problems) -> Hypothesis:
    """It grows from nothing by each of `RULES` in turn, so a rule sees only fields that are checked already."""
    key, hypothesis = ("hypotheses", name), Hypothesis(name)
    with problems.at(*key):
        if instance(given, Hypothesis).any_of:
            return checked_any_of(key, given, hypothesis, problems)
        for rule in RULES:
            hypothesis = rule(case, key, given, hypothesis, problems)
    return hypothesis


def check_people(case: "Case", key: Key, people: Sequence[str], problems: Problems) -> None:
    for name, count in Counter(people).items():
        if count > 1:
            problems.error(key, f"{shown(name)} is listed twice. Remove one.")
        unread = ("profiles", name) in problems.broken or not (case.profiles or problems.sound("profiles"))
        if name in case.profiles or unread:
            continue
        cure = suggestion(name[:200], list(case.profiles)[:2000]) if case.profiles else "Add it under 'profiles'."
        if UNKNOWN_NAME.fullmatch(name):
            cure = "An unknown is not named here: count it under 'unknowns'."
        problems.error(key, f"there is no profile for {shown(name)}. {cure}")


def _contributors(case: "Case", key: Key, given: Hypothesis, hypothesis: Hypothesis, problems: Problems) -> Hypothesis:
    known, unknowns = names(given.known), given.unknowns
    check_people(case, (*key, "known"), known, problems)
    if isinstance(unknowns, bool) or not isinstance(unknowns, Real) or unknowns not in range(MOST_UNKNOWNS + 1):
        raise BadCell(f"{shown(unknowns)} is not a number of unknowns. Give a whole number from 0 to {MOST_UNKNOWNS}.")
    if not (known or unknowns):
        raise BadCell("it has no contributor. Give 'known' people, a number of 'unknowns', or both.")
    return replace(hypothesis, known=known, unknowns=int(unknowns))


def _relatives(case: "Case", key: Key, given: Hypothesis, hypothesis: Hypothesis, problems: Problems) -> Hypothesis:
    related = {}
    for unknown, relation in named((*key, "related"), given.related, problems).items():
        with problems.at(*key, "related", unknown):
            if unknown not in hypothesis.unknown_names:
                own = listed(hypothesis.unknown_names) or "none"
                raise BadCell(f"{shown(unknown)} is not one of its unknowns ({own}). Name one, or raise 'unknowns'.")
            check_people(case, (*key, "related", unknown, "to"), [str(instance(relation, Relation).to)], problems)
            related[unknown] = _relation(relation)
    for person, count in Counter(relation.to for relation in related.values() if relation.kind == "parent").items():
        if count > 2:
            problems.fail((*key, "related"), f"{shown(person)} has {count} parents. Make at most two unknowns parents.")
            return hypothesis
    return replace(hypothesis, related=related)


def _relation(given: Relation) -> Relation:
    ibd, kind = several(given.ibd), None if given.kind is None else one_of(given.kind, RELATIONSHIPS)
    if kind:
        if ibd and ibd != RELATIONSHIPS[kind]:
            raise BadCell(f"'ibd' is not that of a {kind}, {list(RELATIONSHIPS[kind])}. Give only one of the two.")
        return Relation(str(given.to), RELATIONSHIPS[kind], kind)
    if len(ibd) != 3 or abs(math.fsum(map(SHARE, ibd)) - 1) > SHARE_TOLERANCE:
        raise BadCell("'ibd' is not three probabilities that sum to 1. Give [k0, k1, k2].")
    return Relation(str(given.to), tuple(map(SHARE, ibd)))


def _parameters(case: "Case", key: Key, given: Hypothesis, hypothesis: Hypothesis, problems: Problems) -> Hypothesis:
    fixed = {}
    for trace, values in named((*key, "fixed"), given.fixed, problems).items():
        with problems.at(*key, "fixed", trace):
            if trace not in case.traces and ("traces", trace) not in problems.broken and case.traces:
                raise BadCell(f"there is no trace {shown(trace)}. {suggestion(trace[:200], case.traces)}")
            fixed[trace] = _fixed(case, (*key, "fixed", trace), instance(values, Fixed), hypothesis, problems)
    if key not in problems.broken:
        with problems.at(*key, "fixed"):
            _check_shared(case, fixed, hypothesis, problems)
    return replace(hypothesis, fixed=fixed)


RULES = (_contributors, _relatives, checked_pedigree, _parameters, population_rule)
"""Each copies some fields of the hypothesis that was given, in standard form. A new field needs a rule here."""


def _fixed(case: "Case", key: Key, given: Fixed, hypothesis: Hypothesis, problems: Problems) -> Fixed:
    values = numbers(key, {n: v for n in FIXED if (v := getattr(given, n)) is not None}, FIXED, problems)
    for name, option in OPTION_OF.items():
        # The value that switches the effect off agrees with the option, so a fit's estimates can be pasted in.
        is_off = not getattr(case.settings, option) and problems.sound("model")
        if name in values and is_off and values.pop(name) != _NEUTRAL[name]:
            problems.fail((*key, name), f"model.{option} is off. Switch it on, or remove {name}.")
    _complete(dict(values))
    effect = numbers((*key, "effect"), named((*key, "effect"), given.effect, problems, read_marker), BALANCE, problems)
    for marker in effect.keys() - case.frequencies.keys() if problems.sound("frequencies") else ():
        problems.fail((*key, "effect", marker), f"there is no such marker. {suggestion(marker, case.frequencies)}")
    trace, adaptive = case.traces.get(str(key[-1])), case.settings.peak_model == "adaptive"
    if not adaptive and problems.sound("model"):
        for name in [*filter(values.get, EXTRAS), *["effect"] * bool(effect)]:
            problems.fail((*key, name), f"only the adaptive model has {name}. Set `preset: adaptive`, or remove it.")
    if not adaptive and trace and (lab := case.calibration_of(trace)) and problems.sound("model"):
        rates = (values.get(n, getattr(lab, n)) * getattr(case.settings, OPTION_OF[n]) for n in ("xi", "xi_forward"))
        if lab.most_stutter(*rates) >= 1:
            raise BadCell(
                "under the calibration, stutter this high would leave nothing of some alleles. "
                f"Lower xi or xi_forward: the calibrated xi is {lab.xi:.3g}."
            )
    shares = named((*key, "phi"), given.phi, problems)
    phi = numbers((*key, "phi"), shares, SHARE, problems)
    strangers = [person for person in phi if person not in hypothesis.people]
    for person in strangers:
        cure = suggestion(person[:200], hypothesis.people)
        problems.fail((*key, "phi", person), f"{shown(person)} is not one of its contributors. {cure}")
    if not strangers and len(phi) == len(shares):
        with problems.at(*key, "phi"):
            phi = _shares(phi, hypothesis, f"{hypothesis.name}, trace {key[-1]}", problems)
    return Fixed(**values, phi=phi, effect=effect)


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-6)


def _shares(phi: dict[str, float], hypothesis: Hypothesis, subject: str, problems: Problems) -> dict[str, float]:
    total = math.fsum(phi.values())
    free = [person for person in hypothesis.people if person not in phi]
    if free and total > 1 + SHARE_TOLERANCE:
        raise BadCell(f"the fixed shares sum to {total:.7g}, which is over 1. Lower them.")
    if free and total >= 1 - SHARE_TOLERANCE:
        problems.warn(f"{subject}: the fixed shares sum to 1, which leaves 0 for {listed(free)}.")
        return phi | dict.fromkeys(free, 0.0)
    if free or abs(total - 1) <= SHARE_TOLERANCE:
        return phi
    if abs(total - 1) > _ROUNDING:
        raise BadCell(f"the shares sum to {total:.7g}, not 1. Correct them, or leave one out to be estimated.")
    problems.warn(f"{subject}: the fixed shares sum to {total:.7g}, and were scaled to sum to 1.")
    return {person: share / total for person, share in phi.items()}


def _check_shared(case: "Case", fixed: Mapping[str, Fixed], hypothesis: Hypothesis, problems: Problems) -> None:
    shared = {"rho" if name == "sigma" else name for name in case.settings.shared}
    traces = [{n: v for n, v in vars(entry).items() if n in FIXED and v is not None} for entry in fixed.values()]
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
    if len(case.traces) == len(fixed):
        absent = [p for p in hypothesis.people if fixed and all(f.phi.get(p) == 0 for f in fixed.values())]
        if absent:
            problems.warn(f"{hypothesis.name}: the share of {listed(absent)} is 0 in every trace.")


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
