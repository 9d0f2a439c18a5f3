"""A deconvolution as JSON, as tables, and as a file of profiles."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...analysis.deconvolution.deconvolve import Deconvolution, GenotypeProbability, Ranked, covered
from ...case import Case
from ..view import Cell, Table, View
from ..writers.profiles import UNCALLED, profiles_csv
from .chances import chance_text, place_name
from .fits import contributors_text, estimates_table, fit_payload

SHOWN_MASS = 0.9995
"""A table of genotypes stops once it covers this much."""
SHOWN_CHANCE = 0.01
"""A table of peaks or absences leaves out those that are less in doubt than this."""
SHOWN_JOINT = 3


def _genotype_text(genotype: Sequence[str]) -> str:
    return "/".join(genotype)


def _ranking_payload(ranking: Sequence[Ranked]) -> list[dict[str, Any]]:
    return [
        {"genotypes": r.genotypes, "probability": r.probability, "log10_probability": r.log_probability / math.log(10)}
        for r in ranking
    ]


def _people_payload(people: Mapping[str, Mapping[str, Sequence[GenotypeProbability]]]) -> dict[str, Any]:
    return {name: {m: list(map(vars, ranking)) for m, ranking in markers.items()} for name, markers in people.items()}


def deconvolution_payload(result: Deconvolution, probability: float) -> dict[str, Any]:
    return {
        "hypothesis": result.fit.hypothesis.name,
        "all_alleles": result.all_alleles,
        "contributors": _people_payload(result.contributors),
        "untyped": _people_payload(result.untyped),
        "joint": {marker: _ranking_payload(ranking) for marker, ranking in result.joint.items()},
        "profiles": {name: _ranking_payload(ranking) for name, ranking in result.profiles.items()},
        "joint_profiles": _ranking_payload(result.joint_profiles),
        "covered": {
            "joint": {marker: covered(ranking) for marker, ranking in result.joint.items()},
            "profiles": {name: covered(ranking) for name, ranking in result.profiles.items()},
            "joint_profiles": covered(result.joint_profiles),
        },
        "call_probability": probability,
        "called": {name: result.called(name, probability) for name in result.contributors},
        "alleles": list(map(asdict, result.alleles)),
        "peaks": list(map(asdict, result.peaks)),
        "absences": list(map(asdict, result.absences)),
        "fit": fit_payload(result.fit),
    } | ({"method": "integrated", "averaging": asdict(result.averaging)} if result.averaging else {})


def genotypes_table(name: str, markers: Mapping[str, Sequence[GenotypeProbability]], top: int) -> Table:
    """The paper's Table 3, for every marker."""
    rows = []
    for marker, ranking in markers.items():
        total = 0.0
        for entry in ranking[:top]:
            total += entry.probability
            rows.append((marker, _genotype_text(entry.genotype), chance_text(entry.probability), chance_text(total)))
            if total >= SHOWN_MASS:
                break
    return Table(f"Genotypes of {name}", ("marker", "genotype", "probability", "cumulative"), rows)


def profiles_table(name: str, ranking: Sequence[Ranked]) -> Table:
    best, rows = ranking[0].genotypes, []
    for rank, entry in enumerate(ranking, 1):
        changes = [f"{m} {_genotype_text(g)}" for m, g in entry.genotypes.items() if g != best[m]]
        rows.append((rank, chance_text(entry.probability), ", ".join(changes) or "the first genotype of every marker"))
    note = f"The probability that {name}'s profile is one of these is {chance_text(covered(ranking))}."
    return Table(f"Most probable profiles of {name}", ("rank", "probability", "differences from the first"), rows, note)


def joint_table(result: Deconvolution) -> Table:
    people = [*result.untyped, *result.contributors]
    rows = [
        (marker, *(_genotype_text(entry.genotypes.get(name, ())) for name in people), chance_text(entry.probability))
        for marker, ranking in result.joint.items()
        for entry in ranking[:SHOWN_JOINT]
    ]
    note = f"The first {SHOWN_JOINT} of each marker. JSON and CSV have as many as --top asks for."
    return Table("Most probable joint genotypes", ("marker", *people, "probability"), rows, note)


def called_table(result: Deconvolution, probability: float) -> Table:
    called = {name: result.called(name, probability) for name in result.contributors}
    rows = [
        (marker, *(_genotype_text((*profile[marker], UNCALLED, UNCALLED)[:2]) for profile in called.values()))
        for marker in result.joint
    ]
    return Table(f"Alleles with a probability of at least {probability:g}", ("marker", *called), rows)


def origins_table(case: Case, result: Deconvolution) -> Table:
    rows: list[tuple[Cell, ...]] = [
        (
            place_name(case, peak.trace, peak.replicate, peak.marker, peak.allele),
            peak.height,
            *map(chance_text, (peak.allelic, peak.only_stutter, peak.drop_in)),
        )
        for peak in result.peaks
        if peak.allelic <= 1 - SHOWN_CHANCE and not peak.excluded
    ]
    note = f"Any other peak is a contributor's allele with a probability above {1 - SHOWN_CHANCE:g}."
    return Table("Peaks that may be artefacts", ("peak", "height", "allele", "only stutter", "drop-in"), rows, note)


def absences_table(case: Case, result: Deconvolution) -> Table:
    rows = [
        (place_name(case, item.trace, item.replicate, item.marker, item.allele), chance_text(item.dropped_out))
        for item in result.absences
        if item.dropped_out >= SHOWN_CHANCE
    ]
    note = f"For any other allele with no peak the probability is below {SHOWN_CHANCE:g}."
    return Table("Alleles that may have dropped out", ("allele", "probability"), rows, note)


def _blocks(case: Case, result: Deconvolution, top: int, probability: float) -> Iterator[Table | str]:
    hypothesis = result.fit.hypothesis
    legend = "" if result.all_alleles else " D is any allele at which no trace has a peak."
    yield f"Deconvolution of {case.name} under {hypothesis.name}: {contributors_text(hypothesis)}.{legend}"
    if over := result.averaging:
        yield (
            f"The probabilities are means over {over.draws} draws of the parameters from their posterior, with seed "
            f"{over.seed}. A genotype's has a numerical error of at most {over.error:.2g}. Those of joint genotypes "
            "are lower bounds. The estimates below are at the maximum."
        )
    yield estimates_table(result.fit)
    for name, markers in {**result.contributors, **result.untyped}.items():
        yield genotypes_table(name, markers, top)
        if name in result.profiles:
            yield profiles_table(name, result.profiles[name])
    if len(result.contributors) + len(result.untyped) > 1:
        yield joint_table(result)
    yield called_table(result, probability) if result.contributors else "The hypothesis has no unknown contributor."
    for table in (origins_table(case, result), absences_table(case, result)):
        yield table if table.rows else f"{table.title}: none with a probability of {SHOWN_CHANCE:g} or more."


CSV_COLUMNS = ("hypothesis", "quantity", "person", "rank", "trace", "replicate", "marker", "allele_1", "allele_2")


def _rows(result: Deconvolution) -> Iterator[tuple[Cell, ...]]:
    for name, markers in {**result.contributors, **result.untyped}.items():
        for marker, genotypes in markers.items():
            for rank, one in enumerate(genotypes, 1):
                yield "genotype", name, rank, None, None, marker, *one.genotype, one.probability
    for marker, ranking in result.joint.items():
        for rank, entry in enumerate(ranking, 1):
            for name, genotype in entry.genotypes.items():
                yield "joint", name, rank, None, None, marker, *genotype, entry.probability
    for name, ranking in result.profiles.items():
        for rank, entry in enumerate(ranking, 1):
            for marker, genotype in entry.genotypes.items():
                yield "profile", name, rank, None, None, marker, *genotype, entry.probability
    for allele in result.alleles:
        yield "carried", None, None, None, None, allele.marker, allele.allele, None, allele.carried
    for items, quantities in (
        (result.peaks, ("allelic", "only_stutter", "drop_in")),
        (result.absences, ("dropped_out",)),
    ):
        for item in items:
            for name in quantities:
                yield name, None, None, item.trace, item.replicate, item.marker, item.allele, None, getattr(item, name)


def deconvolution_view(
    case: Case, results: Sequence[Deconvolution], *, top: int, probability: float, profile_file: str | None
) -> View:
    """The first result is at the top level of the JSON. Where there are several, `hypotheses` has them all."""
    payloads = {result.fit.hypothesis.name: deconvolution_payload(result, probability) for result in results}
    called = {f"{name}-{u}": profile for name, payload in payloads.items() for u, profile in payload["called"].items()}
    blocks = [block for result in results for block in _blocks(case, result, top, probability)]
    warnings = [warning for result in results for warning in result.warnings]
    if profile_file:
        blocks.append(f"Wrote {profile_file}, with the samples {', '.join(called)}.")
        warnings += [
            f"{profile_file}: no marker of {sample} has both alleles called, so it cannot serve as a known profile."
            for sample, profile in called.items()
            if all(len(alleles) < 2 for alleles in profile.values())
        ]
    rows = [(result.fit.hypothesis.name, *row) for result in results for row in _rows(result)]
    return View(
        payload={"case": case.name, **next(iter(payloads.values())), "profile_file": profile_file}
        | ({"hypotheses": payloads} if len(results) > 1 else {}),
        blocks=blocks,
        csv=Table("", (*CSV_COLUMNS, "probability"), rows),
        warnings=warnings,
        files=lambda: {Path(profile_file): profiles_csv(called)} if profile_file else {},
    )
