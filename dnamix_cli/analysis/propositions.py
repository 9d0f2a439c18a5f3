"""Hypotheses made from the case's own: with somebody named, with a relative, or with another number of people."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..case import RELATIONSHIPS, Case, Hypothesis, InputError, Profile, Relation
from ..case.families import as_pedigree, placed, renamed, with_untyped
from ..errors import suggestion
from ..inference.problem import Problem


def person_of_interest(case: Case, hp: Hypothesis, hd: Hypothesis, person: str | None = None) -> str:
    """The contributor whom `hp` names and `hd` does not."""
    disputed = sorted(set(hp.known) - set(hd.known))
    if not disputed:
        raise InputError(
            f"{case.label}: '{hp.name}' names nobody whom '{hd.name}' does not, so there is no person of interest. "
            "Choose the hypotheses with --hp and --hd."
        )
    if person is None and len(disputed) > 1:
        raise InputError(
            f"{case.label}: '{hp.name}' names several people whom '{hd.name}' does not: {', '.join(disputed)}. "
            "Choose one with --person."
        )
    if person is not None and person not in disputed:
        raise InputError(
            f"--person: '{person}' must be a contributor in '{hp.name}' and not in '{hd.name}'. "
            + suggestion(person, disputed)
        )
    return person or disputed[0]


def with_profile(case: Case, person: str, profile: Profile) -> Case:
    """The case in which `person` is typed, and has this profile."""
    typed = case.typed if person in case.typed_people else (*case.typed, person)
    return case.derived(profiles={**case.profiles, person: profile}, typed=typed)


def as_known(hypothesis: Hypothesis, unknown: str, person: str) -> Hypothesis:
    """`person` takes the place of `unknown`, with any share that is fixed for it, and any place in a family of several.

    Somebody who is in the pedigree already keeps their own place, and the unknown stays there as an untyped person.
    """
    hypothesis = as_pedigree(hypothesis, unknown)
    if {person, unknown} <= hypothesis.in_pedigree:
        hypothesis, relative = with_untyped(hypothesis, f"relative {unknown}")
        hypothesis = replace(hypothesis, pedigree=renamed(hypothesis, {unknown: relative}).pedigree)
    others = [name for name in hypothesis.unknown_names if name != unknown]
    related = {name: relation for name, relation in hypothesis.related.items() if name != unknown}
    names = {unknown: person, **dict(zip(others, hypothesis.unknown_names, strict=False))}
    named = renamed(replace(hypothesis, related=related), names)
    return replace(named, name=f"{person} as {unknown}", known=(*hypothesis.known, person), unknowns=len(others))


def as_unknown(hypothesis: Hypothesis, person: str) -> Hypothesis:
    """A last unknown takes the place of `person`, in the pedigree too."""
    known = tuple(name for name in hypothesis.known if name != person)
    grown = replace(hypothesis, known=known, unknowns=hypothesis.unknowns + 1)
    return renamed(grown, {person: grown.unknown_names[-1]})


def distinct_unknowns(case: Case, hypothesis: Hypothesis) -> list[str]:
    """One of each set of exchangeable unknowns."""
    firsts = (hypothesis.people[members[0]] for members in Problem.of(case, hypothesis).classes)
    return [name for name in firsts if name not in hypothesis.known]


def placements(case: Case, hypothesis: Hypothesis, people: Sequence[str]) -> Iterator[Hypothesis]:
    """Each distinct way in which `people` can take the places of unrelated unknowns. None, if those are too few."""
    if not people:
        yield hypothesis
        return
    places = hypothesis.unrelated
    for unknown in (name for name in distinct_unknowns(case, hypothesis) if name in places):
        for way in placements(case, as_known(hypothesis, unknown, people[0]), people[1:]):
            yield replace(way, name=f"{hypothesis.name} with {', '.join(people)}")


def with_relative(case: Case, hypothesis: Hypothesis, person: str, kind: str) -> list[Hypothesis]:
    """Each distinct way in which one of the unrelated unknowns can be `person`'s relative."""
    if kind not in RELATIONSHIPS:
        raise InputError(f"there is no relationship '{kind}'. {suggestion(kind, RELATIONSHIPS)}")
    unrelated = [name for name in distinct_unknowns(case, hypothesis) if name in hypothesis.unrelated]
    if not unrelated:
        raise InputError(
            f"{case.label}: '{hypothesis.name}' has no unrelated unknown who could be a {kind} of {person}. "
            "Choose with --hd a hypothesis that has one."
        )
    if hypothesis.pedigree:
        ways = [way for name in unrelated for way in placed(hypothesis, name, kind, person)]
    else:
        relation = Relation(person, RELATIONSHIPS[kind], kind)
        ways = [replace(hypothesis, related={**hypothesis.related, name: relation}) for name in unrelated]
    if not ways:
        raise InputError(
            f"{case.label}: hypotheses.{hypothesis.name}.pedigree has both parents of {person} already, so no other "
            "unknown can be one. Leave out --relative parent."
        )
    return [replace(way, name=f"{hypothesis.name} with a {kind}") for way in ways]


def with_free_shares(hypothesis: Hypothesis) -> Hypothesis:
    """Of the fixed shares it keeps only a known person's absence: the others suppose a number of people."""
    fixed = {
        trace: replace(given, phi={p: share for p, share in given.phi.items() if share == 0 and p in hypothesis.known})
        for trace, given in hypothesis.fixed.items()
    }
    return replace(hypothesis, fixed=fixed)


def with_number(hypothesis: Hypothesis, people: int) -> Hypothesis | None:
    """With unrelated unknowns added or taken away. None if the others are too many, or some trace would be empty."""
    unknowns, free = people - len(hypothesis.known), with_free_shares(hypothesis)
    related = [name for name in hypothesis.unknown_names if name not in hypothesis.unrelated]
    if unknowns < len(related) or any(len(given.phi) == people for given in free.fixed.values()):
        return None
    resized = replace(free, unknowns=unknowns)
    return renamed(resized, dict(zip(related, resized.unknown_names, strict=False)))
