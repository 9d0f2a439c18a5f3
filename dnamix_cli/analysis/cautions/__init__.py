"""Signs that the model does not suit the data, so that a result may mislead. No check changes a number.

A check is a function from a `Subject` to its messages. To add one, write it and list it in `CHECKS`.
"""

from collections.abc import Callable, Iterable, Sequence

from ...case import Case, Hypothesis
from ...execution.runner import Runner
from ...inference.fit import Fit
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
    "discordant-marker": discordant_marker,
}


def cautions_of(
    case: Case, about: Sequence[Fit | Hypothesis] | None = None, runner: Runner | None = None
) -> tuple[Caution, ...]:
    """For a result `about` some hypotheses, by default all. The first two fits among them are taken as an LR."""
    about = list(case.hypotheses.values()) if about is None else about
    hypotheses = tuple(dict.fromkeys(item.hypothesis if isinstance(item, Fit) else item for item in about))
    subject = Subject(case, hypotheses, tuple(item for item in about if isinstance(item, Fit)), runner or Runner())
    return tuple(Caution(code, message) for code, check in CHECKS.items() for message in check(subject))
