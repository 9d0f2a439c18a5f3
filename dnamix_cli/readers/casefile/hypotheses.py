"""A hypothesis as a case file states it. `case.rules` judges it."""

from ...case.hypotheses import RELATIONSHIPS, Fixed, Hypothesis, Relation
from .problems import Problems
from .schema import HypothesisEntry


def build_hypothesis(name: str, entry: HypothesisEntry, problems: Problems) -> Hypothesis:
    if "any_of" in entry.model_fields_set and not entry.any_of:
        problems.fail(("hypotheses", name, "any_of"), "it is empty. Give hypotheses and weights: {Hd: 99, brother: 1}.")
    related = {}
    for unknown, given in entry.related.items():
        if (given.kind is None) == (given.ibd is None):
            message = f"it needs exactly one of 'as' ({', '.join(RELATIONSHIPS)}) and 'ibd'. Give one."
            problems.fail(("hypotheses", name, "related", unknown), message)
        else:
            related[unknown] = Relation(given.to, tuple(given.ibd or ()), given.kind)
    fixed = {trace: Fixed(**vars(values)) for trace, values in entry.fixed.items()}
    family = {child: tuple(parents) for child, parents in entry.pedigree.items()}, tuple(entry.untyped)
    return Hypothesis(name, tuple(entry.known), entry.unknowns, related, fixed, entry.population, entry.any_of, *family)
