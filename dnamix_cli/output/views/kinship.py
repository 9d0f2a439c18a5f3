"""A hypothesis's pedigree in words."""

from ...case import Hypothesis


def _joined(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def pedigree_clauses(hypothesis: Hypothesis) -> list[str]:
    """One for each couple: U1 and U2 are children of mother and father"""
    couples: dict[frozenset[str], list[str]] = {}
    for child, parents in hypothesis.pedigree.items():
        couples.setdefault(frozenset(parents), []).append(child)
    return [
        f"{_joined(children)} {'is a child' if len(children) == 1 else 'are children'} of "
        + " and ".join(hypothesis.pedigree[children[0]])
        for children in couples.values()
    ]
