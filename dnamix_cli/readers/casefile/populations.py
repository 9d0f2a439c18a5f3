"""The tables of frequencies that a case file names: its own, those under `populations`, and its hypotheses'."""

from collections.abc import Mapping
from dataclasses import replace

from ...case import Case, Population
from ...case.markers import matching_names, renamed, renaming_warnings
from ...case.spelling import folded, read_marker
from ...errors import BadCell, shown, suggestion
from .data import CaseData
from .problems import Key
from .schema import CaseFile, FrequencyFile


def _with_size(key: Key, table: Population, given: float | Mapping[str, float] | None, data: CaseData) -> Population:
    sizes = dict(table.sample_size)
    if isinstance(given, Mapping):
        for text, size in given.items():
            with data.problems.at(*key, "sample_size", text):
                if (marker := read_marker(text)) not in table.frequencies and table.frequencies:
                    raise BadCell(f"the table has no marker {shown(text)}. {suggestion(marker, table.frequencies)}")
                sizes[marker] = size
    elif given is not None:
        sizes = dict.fromkeys(table.frequencies, given)
    return replace(table, sample_size=sizes)


def own_population(entry: CaseFile, data: CaseData) -> Population:
    own, facts = data.population(("frequencies",), entry.frequencies), entry.population
    if facts is None:
        return own
    if facts.name and own.name and folded(facts.name) != folded(own.name):
        message = f"the file calls this table {shown(own.name)}. Remove the name, or choose one under 'frequencies'."
        data.problems.fail(("population", "name"), message)
    return _with_size(("population",), replace(own, name=own.name or facts.name or ""), facts.sample_size, data)


def with_populations(draft: Case, own: Population, entry: CaseFile, data: CaseData) -> Case:
    """Of the frequency file's other tables it keeps only those that a hypothesis names."""
    problems, tables = data.problems, {}
    for name, given in entry.populations.items():
        found = data.population(("populations", name, "frequencies"), given.frequencies)
        tables[name] = _with_size(("populations", name), replace(found, name=name), given.sample_size, data)
    path = entry.frequencies.file if isinstance(entry.frequencies, FrequencyFile) else entry.frequencies
    for label, hypothesis in entry.hypotheses.items() if isinstance(path, str) and own.frequencies else ():
        if (wanted := hypothesis.population) and folded(wanted) not in map(folded, (own.name, *tables)):
            key = ("hypotheses", label, "population")
            found = data.population(key, FrequencyFile.model_construct(file=path, population=wanted))
            if found.frequencies:
                tables[found.name or wanted] = found
            else:
                problems.broken.add(("populations",))
    for name, table in tables.items():
        spelt = matching_names(table.frequencies, draft.frequencies)
        problems.warn(*renaming_warnings(f"Population {name}", spelt))
        tables[name] = Population(name, renamed(table.frequencies, spelt), renamed(table.sample_size, spelt))
    sizes = renamed(own.sample_size, matching_names(own.frequencies, draft.frequencies))
    return draft.derived(population=own.name, sample_size=sizes, populations=tables)
