"""The long tables of a report: the unknown people's genotypes, and the data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...analysis.deconvolution.deconvolve import Deconvolution
from ...analysis.report import Examination
from ...case import Case
from ...case.alleles import allele_order
from ...case.traces import Trace
from ..view import Table
from ..views.chances import chance_text
from ..views.deconvolution import origins_table
from .blocks import Block, Heading
from .peaks import run_title
from .style import NO_BREAK

_UNKNOWNS_ACROSS, _PROFILES_ACROSS = 4, 6


def _groups(names: Sequence[str], most: int) -> Iterator[Sequence[str]]:
    count = -(-len(names) // most)
    return (names[n * len(names) // count : (n + 1) * len(names) // count] for n in range(count))


def _genotypes(name: str, result: Deconvolution) -> Iterator[Table]:
    for unknowns in _groups(list(result.contributors), _UNKNOWNS_ACROSS):
        rows = []
        for marker in result.contributors[unknowns[0]]:
            best = [result.contributors[unknown][marker][0] for unknown in unknowns]
            rows.append((marker, *(x for top in best for x in ("/".join(top.genotype), chance_text(top.probability)))))
        columns = [column for unknown in unknowns for column in (unknown, "probability")]
        yield Table(f"Most probable genotypes under {name}", ("marker", *columns), rows)


def genotype_section(found: Examination) -> Iterator[Block]:
    if not found.deconvolutions:
        return
    yield Heading("The unknown people's genotypes")
    yield (
        "Each probability takes the proposition as true, with its estimates. Each genotype is the most probable for "
        "that person and marker alone, so together they need not be the most probable combination. D is any allele "
        "with no peak. The unknown people are numbered separately under each proposition."
    )
    for name, result in found.deconvolutions.items():
        yield from _genotypes(name, result)
    name, result = list(found.deconvolutions.items())[-1]
    if (origins := origins_table(found.case, result)).rows:
        yield replace(origins, title=f"{origins.title} under {name}, with the probability of each origin")


def peak_tables(case: Case, trace: Trace) -> Iterator[Table]:
    for replicate in trace.replicates:
        rows = []
        for marker in case.markers:
            peaks = trace.observed(marker).get(replicate.name)
            cells = [
                f"{allele}{NO_BREAK}({height:.10g}){'*' * trace.excludes(marker, allele)}"
                for allele, height in sorted((peaks or {}).items(), key=lambda peak: allele_order(peak[0]))
            ]
            absent = "excluded" if trace.excludes(marker) else "not typed" if peaks is None else "no peak"
            threshold = f"{trace.threshold[marker]:g}" if marker in trace.threshold else ""
            rows.append((marker, threshold, ", ".join(cells) or absent))
        notes = ["Peaks under the threshold are not used, and are not listed."]
        notes += ["* Excluded."] * any(item.allele for item in trace.exclusions)
        notes += [f"A peak of {trace.saturation:g} or more counts only as being so high."] if trace.saturation else []
        title = run_title(trace.name, replicate.name)
        yield Table(title, ("marker", "threshold", "alleles (heights in RFU)"), rows, " ".join(notes))
    if trace.exclusions:
        excluded = [(item.marker, item.allele or "whole marker", item.reason) for item in trace.exclusions]
        yield Table(f"Excluded from {trace.name}", ("marker", "allele", "reason"), excluded)


def data_section(found: Examination) -> Iterator[Block]:
    case = found.case
    yield Heading("The data")
    for trace in case.traces.values():
        yield from peak_tables(case, trace)
    for people in _groups(case.typed_people, _PROFILES_ACROSS):
        rows = [(m, *("/".join(case.profiles[p].get(m, ())) or "not typed" for p in people)) for m in case.markers]
        yield Table("Profiles of the typed people", ("marker", *people), rows)
    note = "After any rare allele was added, any minimum applied, and the marker rescaled to sum to 1."
    for population, table in found.frequencies.items():
        rows = [(m, ", ".join(f"{allele}{NO_BREAK}({q:.4g})" for allele, q in row.items())) for m, row in table.items()]
        title = "Frequencies of the alleles with a peak" + f", in the population {population}" * bool(population)
        yield Table(title, ("marker", "alleles (frequencies)"), rows, note)
