"""Profiles from CODIS XML, and frequencies from STRidER's."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from ...case.spelling import clean, is_sex_linked, is_str, read_allele, read_marker
from ...errors import BadCell, InputError, listed, shown
from ..cells import Numbers
from ..limits import XML_DEPTH
from .contents import LabFile, Sample
from .frequency_tables import add_frequency, as_population
from .samples import PARTIAL, BadRow, Calls, build_sample, is_uncalled, split_marker_rows

_RECORDS = ("specimen", "marker")
_INCOMPLETE = ("partial", "mixture", "targeted", "deduced")
"""Words in the categories of specimen at which an allele may be missing."""
_PARTIAL = "marked as partial or deduced, so that one allele is not taken as a homozygote"
_MIXTURES = "marked as mixtures, so that their alleles may not be one person's"
_REQUIRED = "only some alleles are marked as required, and the others are taken as just as sure"


@dataclass(slots=True)
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    text: list[str] = field(default_factory=list)
    children: list["_Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]

    def value(self, tag: str) -> str:
        found = self.all(tag)
        if len(found) != 1:
            raise BadRow(self.line, f"<{self.tag}> has {len(found)} <{tag}> elements. Give it one.")
        return clean("".join(found[0].text))


def _records(text: str) -> Iterator[_Element]:
    """Each specimen or marker in turn, so that a large file is never held as a tree."""
    parser = expat.ParserCreate(encoding="utf-8")
    parser.buffer_text = True
    stack: list[_Element] = []
    done: list[_Element] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) >= XML_DEPTH:
            raise BadRow(parser.CurrentLineNumber, f"it is nested more than {XML_DEPTH} deep. Export it again.")
        attributes = {key.lower(): value for key, value in attributes.items()}
        stack.append(_Element(tag.rsplit(":", 1)[-1].lower(), attributes, parser.CurrentLineNumber))

    def end(_: str) -> None:
        element = stack.pop()
        if element.tag in _RECORDS:
            done.append(element)
        elif len(stack) > 1:
            stack[-1].children.append(element)

    def characters(data: str) -> None:
        if len(stack) > 1:
            stack[-1].text.append(data)

    def refuse_entity(*_: object) -> None:
        raise BadRow(
            parser.CurrentLineNumber, "it has XML entities of its own, which are not read. Remove the DOCTYPE."
        )

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        for offset in range(0, len(text), 2**20):
            parser.Parse(text[offset : offset + 2**20], offset + 2**20 >= len(text))
            yield from done
            done.clear()
    except expat.ExpatError as error:
        raise BadRow(
            error.lineno, f"this is not valid XML ({expat.ErrorString(error.code)}). Export it again."
        ) from None


def _flag(element: _Element, name: str) -> bool:
    text = clean(element.attributes.get(name, "")).lower()
    if text not in ("true", "1", "yes", "false", "0", "no", ""):
        raise BadRow(element.line, f"{name.upper()} is {shown(text)}. Write true or false.")
    return text in ("true", "1", "yes")


def _specimens(specimen: _Element, notes: dict[str, list[str]]) -> Iterator[Sample]:
    """CODIS writes a homozygote's allele once. That shows a homozygote only in a whole profile of one person."""
    if not (name := specimen.value("specimenid")):
        raise BadRow(specimen.line, "the specimen has no name. Fill in its SPECIMENID.")
    category = "".join(text for found in specimen.all("specimencategory") for text in found.text).lower()
    is_partial = _flag(specimen, "partial") or any(word in category for word in _INCOMPLETE)
    if is_partial:
        notes[_MIXTURES if "mixture" in category else _PARTIAL].append(shown(name))
    rows = []
    for locus in specimen.all("locus"):
        try:
            alleles = [read_allele(allele.value("allelevalue")) for allele in locus.all("allele")]
            marker = read_marker(locus.value("locusname"))
        except BadCell as error:
            raise BadRow(locus.line, str(error)) from None
        required = [_flag(allele, "allelerequired") for allele in locus.all("allele")]
        given = list(filter(None, alleles))
        if len(given) == 1 and not is_sex_linked(marker) and (is_partial or _flag(locus, "partial") or any(required)):
            alleles = given if is_uncalled(given[0], marker) else [f"{given[0]} {PARTIAL}"]
        elif len(given) == 1 < len(alleles) and is_str(marker):
            alleles = [*given, "?"]
        elif any(required) and not all(required):
            notes[_REQUIRED].append(f"{name} {marker}")
        rows.append(Calls(locus.line, marker, alleles))
    for part in split_marker_rows(name, rows) if rows else [[]]:
        yield build_sample(name, part, has_heights=False)


def read_xml(text: str, file: LabFile) -> list[Sample]:
    samples: list[Sample] = []
    values: dict[str, dict[str, dict[str, float]]] = {}
    genes: dict[str, dict[str, int]] = {}
    notes: dict[str, list[str]] = {_PARTIAL: [], _MIXTURES: [], _REQUIRED: []}
    line = 1
    try:
        for record in _records(text.lstrip()):
            if record.tag == "specimen":
                samples += _specimens(record, notes)
            for origin in record.all("origin"):
                line = origin.line
                marker, name = read_marker(record.value("name")), clean(origin.attributes.get("name", ""))
                if not name:
                    raise BadCell("the population has no name. Give <origin> one.")
                row = values.setdefault(name, {}).setdefault(marker, {})
                # STRidER's n is the number of people.
                if people := Numbers(".").read(origin.attributes.get("n", ""), line, "sample size"):
                    genes.setdefault(name, {})[marker] = 2 * round(min(people, 1e12))
                for entry in origin.all("frequency"):
                    line, cell = entry.line, "".join(entry.text)
                    if (value := Numbers(".,").read(cell, line, f"frequency at {marker}")) is None:
                        raise BadCell(f"{shown(cell)} is not a frequency. Give a number, or remove the element.")
                    add_frequency(row, marker, entry.attributes.get("allele", ""), value)
        for name, table in values.items():
            file.populations[name] = population = as_population(table)
            population.genes.update(genes.get(name, {}))
    except BadCell as error:
        raise InputError(f"{file.path}, line {line}: {error}") from None
    except BadRow as error:
        raise InputError(f"{file.path}, line {error.line}: {error.message}") from None
    if not samples and not values:
        raise InputError(
            f"{file.path}: this XML is neither CODIS profiles nor STRidER frequencies. Export CSV or xlsx."
        )
    file.warnings += [f"{file.path.name}: {what}: {listed(names)}." for what, names in notes.items() if names]
    file.layouts.append("CODIS XML" if samples else "STRidER XML")
    return samples
