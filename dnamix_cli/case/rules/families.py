"""A pedigree: everybody in it is somebody, nobody is their own ancestor, and Mendel allows the typed genotypes."""

from contextlib import suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from ...errors import BadCell, TooLargeError, listed, shown, suggestion
from ..families import forbidding
from ..hypotheses import UNKNOWN_NAME, Hypothesis
from ..problems import Key, Problems
from .values import named, names

if TYPE_CHECKING:
    from ..case import Case

MOST_PEOPLE = 200


def checked_pedigree(
    case: "Case", key: Key, given: Hypothesis, hypothesis: Hypothesis, problems: Problems
) -> Hypothesis:
    pedigree = {child: names(parents) for child, parents in named((*key, "pedigree"), given.pedigree, problems).items()}
    stated = replace(hypothesis, pedigree=pedigree, untyped=names(given.untyped))
    if pedigree and given.related:
        raise BadCell(
            "it has both 'related' and 'pedigree'. Write the relatives into the pedigree, and remove 'related'."
        )
    if len(stated.in_pedigree) > MOST_PEOPLE:
        raise BadCell(f"its pedigree has over {MOST_PEOPLE} people. Keep those who tie the typed and the unknowns.")
    errors = len(problems.errors)
    for child, parents in pedigree.items():
        for person in dict.fromkeys((child, *parents)):
            with problems.at(*key, "pedigree", child):
                _check_somebody(case, stated, person, problems)
        if len(parents) != 2 or parents[0] == parents[1]:
            problems.fail(
                (*key, "pedigree", child),
                f"{shown(child)} needs two different parents, and has {listed(map(shown, parents)) or 'none'}. Give "
                "[parent, parent], and list one who has no profile under 'untyped'.",
            )
    for index, person in enumerate(stated.untyped):
        with problems.at(*key, "untyped"):
            _check_untyped(case, stated, person, person in stated.untyped[:index])
    try:
        TopologicalSorter(pedigree).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        problems.fail(
            (*key, "pedigree", circle[0]),
            f"{shown(circle[0])} is their own ancestor ({', child of '.join(circle)}). Correct it: each entry is "
            "child: [parent, parent].",
        )
    if len(problems.errors) > errors:
        return hypothesis
    if pedigree and problems.sound("frequencies", "traces", "profiles"):
        _check_inheritance(case, (*key, "pedigree"), stated, problems)
    return stated


def _check_somebody(case: "Case", hypothesis: Hypothesis, person: str, problems: Problems) -> None:
    everybody = [*hypothesis.unknown_names, *hypothesis.untyped, *case.profiles]
    if person in everybody:
        return
    if UNKNOWN_NAME.fullmatch(person):
        own = listed(hypothesis.unknown_names) or "none"
        raise BadCell(f"{shown(person)} is not one of its unknowns ({own}). Name one, or raise 'unknowns'.")
    if ("profiles", person) not in problems.broken and (case.profiles or problems.sound("profiles")):
        raise BadCell(
            f"{shown(person)} has no profile, and is neither an unknown nor listed under 'untyped'. "
            f"{suggestion(person[:200], everybody[:2000])} For a person with no profile, add the name to 'untyped'."
        )


def _check_untyped(case: "Case", hypothesis: Hypothesis, person: str, is_repeated: bool) -> None:
    if is_repeated:
        raise BadCell(f"{shown(person)} is listed twice. Remove one.")
    if UNKNOWN_NAME.fullmatch(person):
        raise BadCell(f"{person} is the name of an unknown, who is a contributor. Remove it here.")
    if person in case.profiles:
        raise BadCell(f"{shown(person)} has a profile. Remove the name here to use it, or call this person otherwise.")
    if person not in hypothesis.in_pedigree:
        raise BadCell(f"{shown(person)} is not in the 'pedigree'. Add them there, or remove the name here.")


def _check_inheritance(case: "Case", key: Key, hypothesis: Hypothesis, problems: Problems) -> None:
    forbidden = []
    for marker in case.markers:
        with suppress(TooLargeError):  # which is said when the hypothesis is used
            for branch in forbidding(hypothesis, case.profiles, marker):
                genotypes = ", ".join(f"{person} {'/'.join(genes)}" for person, genes in branch.typed.items())
                forbidden.append(f"{marker} ({genotypes})")
    if forbidden:
        problems.fail(
            key,
            f"the typed people cannot have inherited their alleles in this family, at {listed(forbidden, 5)}. Correct "
            "the pedigree or the profiles. The model has no mutation, and takes one allele for a homozygote: for a "
            "mutation or a silent allele, take that marker out of one of these profiles.",
        )
