"""Who descends from whom under a hypothesis, whether it has a `pedigree` or says who is `related` to whom."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from ..errors import listed
from .descent import Descent, Pattern, lineage, patterns
from .frozen import FrozenDict
from .hypotheses import Hypothesis

_OF_A_COUPLE = ("parent", "sibling")
_OF_ONE_PARENT = ("half-sibling", "cousin")


def renamed(hypothesis: Hypothesis, names: Mapping[str, str]) -> Hypothesis:
    """Carries the relations, the pedigree and the fixed shares over to new names."""

    def new(name: str) -> str:
        return names.get(name, name)

    return replace(
        hypothesis,
        fixed={t: replace(f, phi={new(p): share for p, share in f.phi.items()}) for t, f in hypothesis.fixed.items()},
        related={new(unknown): relation for unknown, relation in hypothesis.related.items()},
        pedigree={new(child): tuple(map(new, parents)) for child, parents in hypothesis.pedigree.items()},
        untyped=tuple(name for name in hypothesis.untyped if name not in names),
    )


def with_untyped(hypothesis: Hypothesis, name: str) -> tuple[Hypothesis, str]:
    """One more untyped person, under a name like this one that nobody has."""
    while name in (*hypothesis.typed_people, *hypothesis.untyped, *hypothesis.unknown_names):
        name += "'"
    return replace(hypothesis, untyped=(*hypothesis.untyped, name)), name


def _with_child(hypothesis: Hypothesis, child: str, *parents: str) -> Hypothesis:
    """Untyped founders stand for the parents who are not given."""
    while len(parents) < 2:
        hypothesis, parent = with_untyped(hypothesis, f"parent {len(parents) + 1} of {child}")
        parents += (parent,)
    return replace(hypothesis, pedigree={**hypothesis.pedigree, child: parents})


def placed(hypothesis: Hypothesis, unknown: str, kind: str, person: str) -> list[Hypothesis]:
    """Each way to put in the pedigree that `unknown`, who is not yet in it, is that `kind` of relative of `person`."""
    if kind == "child":
        return [_with_child(hypothesis, unknown, person)]
    founder = person not in hypothesis.pedigree
    grown = _with_child(hypothesis, person) if founder else hypothesis
    parents = grown.pedigree[person]
    if kind == "sibling":
        return [_with_child(grown, unknown, *parents)]
    sides = parents[:1] if founder else parents
    if kind == "parent":
        return [renamed(grown, {parent: unknown}) for parent in sides if parent in grown.untyped]
    if kind == "half-sibling":
        return [_with_child(grown, unknown, parent) for parent in sides]
    grown, aunt = with_untyped(grown, f"parent 1 of {unknown}")
    return [_with_child(way, unknown, aunt) for parent in sides for way in placed(grown, aunt, "sibling", parent)]


def _relatives(hypothesis: Hypothesis) -> dict[str, dict[str, str | None]]:
    """By typed person and unknown, the kind of relative."""
    found: dict[str, dict[str, str | None]] = {}
    for unknown, relation in sorted(hypothesis.related.items()):
        found.setdefault(relation.to, {})[unknown] = relation.kind
    return found


def _settled(kinds: Mapping[str, str | None]) -> list[str]:
    """Those of one person's relatives who are tied to each other through that person's parents, in a way that the words
    settle. One half-sibling or cousin is among them unless a parent is, who may or may not be on that side."""
    close = [unknown for unknown, kind in kinds.items() if kind in _OF_A_COUPLE]
    far = [unknown for unknown, kind in kinds.items() if kind in _OF_ONE_PARENT]
    tied = close + far if len(far) == 1 and "parent" not in kinds.values() else close
    return tied if len(tied) > 1 else []


def _left_open(kinds: Mapping[str, str | None]) -> list[str]:
    """Those of one person's relatives whose ties to the others the words do not settle."""
    loose = [unknown for unknown, kind in kinds.items() if kind != "child" and unknown not in _settled(kinds)]
    return loose if len(kinds) > 1 and (None in kinds.values() or len(loose) + len(_settled(kinds)) > 1) else []


def _written_out(hypothesis: Hypothesis, unknowns: Iterable[str]) -> Hypothesis:
    """With these unknowns' relations moved into the pedigree."""
    for unknown in unknowns:
        relation = hypothesis.related[unknown]
        hypothesis = placed(hypothesis, unknown, str(relation.kind), relation.to)[0]
        hypothesis = replace(hypothesis, related={u: r for u, r in hypothesis.related.items() if u != unknown})
    return hypothesis


def as_pedigree(hypothesis: Hypothesis, unknown: str) -> Hypothesis:
    """The same hypothesis with a pedigree, where the words tie `unknown` to another one and leave nothing open."""
    groups = _relatives(hypothesis).values()
    is_tied = any(unknown in _settled(kinds) for kinds in groups)
    is_open = any(_left_open(kinds) or None in kinds.values() for kinds in groups)
    return _written_out(hypothesis, sorted(hypothesis.related)) if is_tied and not is_open else hypothesis


@lru_cache(maxsize=256)
def descents(hypothesis: Hypothesis) -> Mapping[str, Descent]:
    """Of everybody who is no founder."""
    hypothesis = _written_out(hypothesis, [u for kinds in _relatives(hypothesis).values() for u in _settled(kinds)])
    copying = {unknown: Descent((relation.to,), relation.ibd) for unknown, relation in hypothesis.related.items()}
    born = {child: Descent(tuple(sorted(parents))) for child, parents in hypothesis.pedigree.items()}
    return FrozenDict(sorted((born | copying).items()))


def assumptions(hypothesis: Hypothesis) -> Iterator[str]:
    """What is assumed where `related` does not say how two relatives of one person are related to each other."""
    for person, kinds in _relatives(hypothesis).items():
        if len(children := [unknown for unknown, kind in kinds.items() if kind == "child"]) > 1:
            yield (
                f"{hypothesis.name}: {', '.join(children)} are children of {person}, and are taken to be "
                "half-siblings. For full siblings, give a 'pedigree' in place of 'related'."
            )
        if _left_open(kinds):
            yield (
                f"{hypothesis.name}: 'related' does not say how {', '.join(kinds)}, the relatives of {person}, are "
                f"related to each other. It is assumed that {', '.join(_left_open(kinds))} each copy {person}'s genes "
                "independently, and share no others. To state the family, give a 'pedigree' in place of 'related'."
            )


@dataclass(frozen=True)
class Branch:
    """People whose genes at one marker depend on each other's, given the typed genotypes."""

    descents: Mapping[str, Descent]
    typed: Mapping[str, tuple[str, ...]]
    """The typed descendants and the typed sources, each with two alleles."""
    untyped: frozenset[str]

    @property
    def typed_descendants(self) -> list[str]:
        return [person for person in self.typed if person in self.descents]

    def patterns(self, members: Sequence[str]) -> dict[Pattern, float]:
        return patterns(self.descents, self.typed, tuple(members))

    @classmethod
    def joined(cls, parts: Sequence["Branch"]) -> "Branch":
        return cls(
            FrozenDict(sorted(item for part in parts for item in part.descents.items())),
            FrozenDict(sorted(item for part in parts for item in part.typed.items())),
            frozenset().union(*(part.untyped for part in parts)),
        )


def branches(hypothesis: Hypothesis, profiles: Mapping[str, Mapping[str, Sequence[str]]], marker: str) -> list[Branch]:
    """The families at one marker. A typed person passes on known genes, so nothing depends on anything through them.

    Of three alleles, the lowest two are inherited and passed on.
    """
    known = descents(hypothesis)
    typed = {p: tuple(genes[:2]) for p in hypothesis.typed_people if (genes := profiles.get(p, {}).get(marker))}
    found: list[Branch] = []
    for person in lineage(known, [*hypothesis.people, *sorted(typed)], {}) if known else ():
        if person in known:
            named = {person, *known[person].sources}
            own = Branch(
                {person: known[person]}, {p: typed[p] for p in named & typed.keys()}, frozenset(named - set(typed))
            )
            apart = [branch for branch in found if not branch.untyped & own.untyped]
            found = [*apart, Branch.joined([own, *(branch for branch in found if branch.untyped & own.untyped)])]
    return found


def forbidding(
    hypothesis: Hypothesis, profiles: Mapping[str, Mapping[str, Sequence[str]]], marker: str
) -> list[Branch]:
    """The branches in which the typed people cannot have inherited their alleles."""
    return [b for b in branches(hypothesis, profiles, marker) if b.typed_descendants and not b.patterns(())]


@lru_cache(maxsize=256)
def typed_ties(hypothesis: Hypothesis) -> dict[tuple[str, ...], dict[Pattern, float]]:
    """How genes are shared by descent within each typed person and each two, wherever any are."""
    known, found = descents(hypothesis), {}
    people = sorted(set(hypothesis.typed_people)) if hypothesis.pedigree else []
    for group in (*itertools.combinations(people, 1), *itertools.combinations(people, 2)):
        shared = patterns(known, FrozenDict(), group)
        if any(len(pattern.free) < 2 * len(group) for pattern in shared):
            found[group] = shared
    return found


def differing_ties(hypotheses: Iterable[Hypothesis]) -> Iterator[str]:
    """The likelihoods are given the typed genotypes, so an LR has nothing of what those say about kinship."""
    kinds: list[tuple[Hypothesis, dict]] = []
    for hypothesis in hypotheses:
        if all(typed_ties(hypothesis) != ties for _, ties in kinds):
            kinds.append((hypothesis, typed_ties(hypothesis)))
    if len(kinds) > 1:
        groups = sorted({g for _, ties in kinds for g in ties if any(ties[g] != other.get(g) for _, other in kinds)})
        yield (
            f"The hypotheses {listed(hypothesis.name for hypothesis, _ in kinds)} relate the typed people differently "
            f"({listed(' and '.join(group) for group in groups)}). An LR between them leaves out the probability of "
            "the typed genotypes themselves, and so what those say about the relationship. If that is not in dispute, "
            "state it in the 'pedigree' of every hypothesis."
        )


def exchangeable(hypothesis: Hypothesis, first: str, second: str) -> bool:
    """Whether two unknowns can change places in the family, as siblings can, if the untyped people follow suit."""
    pedigree, untyped = hypothesis.pedigree, set(hypothesis.untyped)

    def follows(images: dict[str, str], todo: list[str]) -> bool:
        """Whether the images can be extended to the ancestors of `todo`, so that parents have parents for images."""
        while todo:
            person, *todo = todo
            parents, targets = pedigree.get(person, ()), pedigree.get(images[person], ())
            ways = []
            for order in itertools.permutations(targets) if len(parents) == len(targets) else ():
                new = {
                    parent: image for parent, image in zip(parents, order, strict=True) if images.get(parent) != image
                }
                if not new.keys() & images.keys() and set(new.values()) <= untyped.difference(images.values()):
                    ways.append((images | new, [*new, *todo]))
            if len(ways) != 1:
                return any(follows(*way) for way in ways)
            images, todo = ways[0]
        return True

    if hypothesis.related.get(first) != hypothesis.related.get(second):
        return False
    named = {person: person for person in sorted(hypothesis.in_pedigree - untyped)} | {first: second, second: first}
    return follows(named, [first, second, *named])


def kinds_of_unknown(hypothesis: Hypothesis) -> dict[str, str]:
    """For each unknown, the first one that the family does not tell from them."""
    kinds: dict[str, str] = {}
    for name in hypothesis.unknown_names:
        kinds[name] = next(
            (kind for kind in dict.fromkeys(kinds.values()) if exchangeable(hypothesis, kind, name)), name
        )
    return kinds
