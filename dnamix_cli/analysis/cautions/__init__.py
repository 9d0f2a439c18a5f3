"""Signs that the model does not suit the data, so that a result may mislead. No check changes a number.

A check is a function from a `Subject` to its messages. To add one, write it and list it in `CHECKS`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from ...case import Case, Hypothesis
from ...execution.runner import Runner
from ...inference.fit import Fit
from .calibration import outside_calibration
from .discordance import discordant_marker
from .names import no_stutter_possible, unmatched_alleles
from .people import too_few_contributors
from .replicates import unequal_replicates
from .subject import Caution, Subject

__all__ = ["CHECKS", "Caution", "cautions_of"]

CHECKS: dict[str, Callable[[Subject], Iterable[str]]] = {
    "unmatched-alleles": unmatched_alleles,
    "too-few-contributors": too_few_contributors,
    "unequal-replicates": unequal_replicates,
    "no-stutter-possible": no_stutter_possible,
    "outside-calibration": outside_calibration,
    "discordant-marker": discordant_marker,
}


def _parts(case: Case, item: Fit | Hypothesis) -> list[Hypothesis]:
    return [fit.hypothesis for _, fit in item.singles] if isinstance(item, Fit) else list(case.parts(item))


def cautions_of(
    case: Case, about: Sequence[Fit | Hypothesis] | None = None, runner: Runner | None = None
) -> tuple[Caution, ...]:
    """For a result `about` some hypotheses, by default all. The first two fits among them are taken as an LR.

    A hypothesis with `any_of` is judged by its most probable part or, without a fit, by the one with the most people.
    """
    about = list(case.hypotheses.values()) if about is None else about
    stated = [item.hypothesis if isinstance(item, Fit) else item for item in about]
    every = [part for item in about for part in _parts(case, item)]
    case, parts = case.under(*every), {name for hypothesis in stated for name in hypothesis.any_of}
    singles = [
        item.likeliest if isinstance(item, Fit) else max(case.parts(item), key=lambda part: len(part.people))
        for index, (item, hypothesis) in enumerate(zip(about, stated, strict=True))
        if hypothesis.name not in parts or (index < 2 and isinstance(item, Fit))
    ]
    hypotheses = tuple(dict.fromkeys(item.hypothesis if isinstance(item, Fit) else item for item in singles))
    subject = Subject(case, hypotheses, tuple(item for item in singles if isinstance(item, Fit)), runner or Runner())
    found = [Caution(code, message) for code, check in CHECKS.items() for message in check(subject)]
    others = {part.population: part for part in every if case.populations}
    for other in (replace(subject, case=case.under(part)) for part in others.values()):
        found += [Caution("unmatched-alleles", message) for message in unmatched_alleles(other)]
    return tuple(dict.fromkeys(found))
