"""Profiles from CODIS XML, and frequencies from STRidER's."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from ..case.errors import InputError
from .cells import BadCell, Numbers, clean, read_allele, read_marker, shown
from .contents import LabFile, Sample
from .frequency_tables import add_frequency, as_population
from .limits import XML_DEPTH
from .samples import BadRow, Calls, build_sample, split_marker_rows

_RECORDS = ("specimen", "marker")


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


def _specimens(specimen: _Element) -> Iterator[Sample]:
    if not (name := specimen.value("specimenid")):
        raise BadRow(specimen.line, "the specimen has no name. Fill in its SPECIMENID.")
    rows = []
    for locus in specimen.all("locus"):
        try:
            alleles = [read_allele(allele.value("allelevalue")) for allele in locus.all("allele")]
            rows.append(Calls(locus.line, read_marker(locus.value("locusname")), alleles))
        except BadCell as error:
            raise BadRow(locus.line, str(error)) from None
    for part in split_marker_rows(name, rows) if rows else [[]]:
        yield build_sample(name, part, has_heights=False)


def read_xml(text: str, file: LabFile) -> list[Sample]:
    samples: list[Sample] = []
    values: dict[str, dict[str, dict[str, float]]] = {}
    genes: dict[str, dict[str, int]] = {}
    line = 1
    try:
        for record in _records(text.lstrip()):
            if record.tag == "specimen":
                samples += _specimens(record)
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
    file.layouts.append("CODIS XML" if samples else "STRidER XML")
    return samples
