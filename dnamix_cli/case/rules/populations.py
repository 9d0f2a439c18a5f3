"""The case's further tables of frequencies, and the table that a hypothesis names."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...errors import BadCell, listed, shown, suggestion
from ..alleles import length
from ..hypotheses import Hypothesis
from ..populations import Frequencies, Population
from ..problems import Key, Problems
from ..spelling import folded, read_marker
from .data import standard_frequencies
from .sequences import named_like
from .values import SAMPLE_SIZE, instance, named, numbers

if TYPE_CHECKING:
    from ..case import Case


def standard_sample_size(key: Key, given: Any, markers: Collection[str], problems: Problems) -> dict[str, float]:
    """One number stands for every marker of the table."""
    with problems.at(*key, "sample_size"):
        if not isinstance(given, Mapping):
            return dict.fromkeys(markers, SAMPLE_SIZE(given))
        key = (*key, "sample_size")
        sizes = numbers(key, named(key, given, problems, read_marker), SAMPLE_SIZE, problems)
        return {marker: size for marker, size in sizes.items() if marker in markers}
    return {}


def _style(allele: str) -> tuple[bool, bool]:
    return length(allele) is None, "_" in allele


def check_comparable(case: "Case", table: Frequencies) -> None:
    """Were the alleles named in another way, every one would pass for rare, and give a large and wrong LR."""
    if not (shared := [marker for marker in case.markers if marker in table]):
        raise BadCell(
            f"it has frequencies for none of the case's markers ({listed(case.markers, 5)}). "
            "Check that the files belong together."
        )
    for marker in shared:
        if not set(map(_style, table[marker])) & set(map(_style, case.frequencies[marker])):
            raise BadCell(
                f"the alleles of {marker} ({listed(table[marker], 3)}) are not named like the case's "
                f"({listed(case.frequencies[marker], 3)}). Use a table that names them in the same way."
            )


def standard_populations(case: "Case", problems: Problems) -> dict[str, Population]:
    """The case's own table and its traces are in standard form already."""
    found = {}
    for name, given in named(("populations",), case.populations, problems).items():
        key = ("populations", name)
        with problems.at(*key):
            given = given if isinstance(given, Population) else Population(name, instance(given, Mapping))  # type: ignore[type-abstract]
            table = named_like(case, standard_frequencies(given.frequencies, problems, key))
            if name == case.population and table != case.frequencies:
                raise BadCell("that is the name of the case's own table, which has other frequencies. Rename one.")
            if problems.sound("frequencies", "traces", "populations") and case.markers:
                check_comparable(case, table)
            sizes = standard_sample_size(key, given.sample_size, table, problems)
            found[name] = Population(name or given.name, table, sizes)
    return found


def population_rule(
    case: "Case", key: Key, given: Hypothesis, hypothesis: Hypothesis, problems: Problems
) -> Hypothesis:
    if given.population is None or not problems.sound("frequencies", "populations"):
        return hypothesis
    name, known = str(given.population), [name for name in (case.population, *case.populations) if name]
    matches = [name] if name in known else list({other for other in known if folded(other) == folded(name)})
    if len(matches) != 1:
        cure = suggestion(name[:200], known) if known else "Add its table under 'populations'."
        problems.fail((*key, "population"), f"the case has no population {shown(name)}. {cure}")
        return hypothesis
    table = case.populations[matches[0]].frequencies if matches[0] in case.populations else case.frequencies
    if missing := [marker for marker in case.markers if marker not in table]:
        problems.warn(
            f"Population {matches[0]} has no frequencies for {listed(missing, 30)}. That is left out under every "
            "hypothesis of a result that uses this population, so that their likelihoods can be compared."
        )
    return replace(hypothesis, population=matches[0])
