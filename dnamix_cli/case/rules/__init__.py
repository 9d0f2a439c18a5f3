"""What a valid case is. These are the only rules, whether it comes from a file or from code.

A rule records what is wrong in a `Problems` and goes on, and gives its part back in standard form. To apply the rules
twice changes nothing.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..hypotheses import Hypothesis
from ..problems import Problems
from .any_of import check_parts
from .data import check_profiles, check_traces, standard_frequencies, standard_kit, standard_profiles, standard_traces
from .equipment import with_standard_calibrations
from .hypotheses import check_people, checked_hypothesis
from .markers import Markers
from .populations import standard_populations, standard_sample_size
from .sequences import with_one_name_each
from .settings import check_settings, standard_settings
from .values import named, names

if TYPE_CHECKING:
    from ..case import Case


def checked(case: "Case", problems: Problems) -> "Case":
    """The case in standard form. It may be used only if no error was recorded."""
    for section in ("frequencies", "traces"):
        if not getattr(case, section) and not problems.errors:
            problems.fail((section,), f"the case has no {section}. Add them.")
    case = case.derived(
        frequencies=standard_frequencies(case.frequencies, problems),
        kit=standard_kit(case.kit, problems),
        profiles=standard_profiles(case.profiles, problems),
        typed=names(case.typed),
    )
    case = case.derived(traces=standard_traces(case, problems))
    case = case.derived(
        population=str(case.population or ""),
        sample_size=standard_sample_size(("population",), case.sample_size, case.frequencies, problems),
    )
    case = case.derived(populations=standard_populations(case, problems))
    calibrated = bool(case.traces) and all(trace.calibration for trace in case.traces.values())
    case = case.derived(settings=standard_settings(case.settings, Markers.of(case, case.traces, problems), calibrated))
    case = with_standard_calibrations(case, problems)
    check_people(case, ("typed",), case.typed, problems)
    stated = named(("hypotheses",), case.hypotheses, problems)
    hypotheses = {name: checked_hypothesis(case, name, given, problems) for name, given in stated.items()}
    case = case.derived(hypotheses=hypotheses)
    check_parts(case, problems)
    if problems.sound("frequencies", "kit", "traces"):
        case = with_one_name_each(case, problems)
        check_traces(case, problems)
        check_profiles(case, case.typed_people, problems)
        check_settings(case, problems)
    return case


def admitted(case: "Case", given: Sequence[Hypothesis], problems: Problems) -> tuple["Case", tuple[Hypothesis, ...]]:
    """`checked`, for no more than these hypotheses add to a case that is checked already."""
    found = tuple(
        case.hypotheses[h.name]
        if case.hypotheses.get(h.name) == h
        else checked_hypothesis(case, str(h.name), h, problems)
        for h in given
    )
    stated = case.stating(*found)
    if stated is not case:
        check_parts(stated, problems)
    if stated.typed_people != case.typed_people:
        check_profiles(stated, stated.typed_people, problems)
    return stated, found
