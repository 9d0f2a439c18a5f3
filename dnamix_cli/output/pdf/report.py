"""The report on a case, as one PDF."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...analysis.deconvolution.deconvolve import Deconvolution
from ...analysis.diagnostics.diagnose import Diagnosis
from ...analysis.diagnostics.monitor import LEVELS
from ...analysis.report import Examination
from ...case import Case
from ...case.alleles import allele_order
from ...case.traces import Trace
from ...inference.fit import Fit
from ...model.genetics.positions import allele_frequencies, seen_alleles
from .. import plots
from ..view import Table
from ..views.cautions import caution_text
from ..views.chances import chance_text
from ..views.deconvolution import origins_table
from ..views.described import provenance_tables, settings_table
from ..views.diagnostics import findings_table, verdict
from ..views.fits import decimals, estimates_table, likelihoods_table, lr_text, marker_table
from ..views.statement import CAUTION, joined, non_contributors_text, proposition, scale_table, statement
from .document import Block, Finding, Heading, Picture, pdf_bytes

_PEOPLE_ACROSS = 4
_TOGETHER = "\u00a0"
"""A space at which no line is broken."""
_MEANINGS = {
    "rho": "shape of the peak heights",
    "eta": "scale of the peak heights",
    "mu": "mean height of a whole allele, in RFU",
    "sigma": "relative variation of that height",
    "xi": "back stutter proportion",
    "xi_forward": "forward stutter proportion",
    "beta": "signal left after 100 more base pairs",
    "phi": "share of the DNA",
}
_STATUSES = {
    "fixed": "set in the case file, and not estimated",
    "calibrated": "taken from the laboratory's calibration",
    "tied": "the evidence is most probable where these shares are equal",
    "on bound": "the estimate is at the end of its range",
}


def _in_fours(names: Sequence[str]) -> Iterator[Sequence[str]]:
    return (names[start : start + _PEOPLE_ACROSS] for start in range(0, len(names), _PEOPLE_ACROSS))


def _in_doubt(diagnosis: Diagnosis) -> bool:
    unusual = any(finding.beyond_chance for finding in diagnosis.findings)
    return unusual or diagnosis.ends_above(LEVELS[0]) or bool(diagnosis.outside_band("prequential"))


def _result(case: Case, found: Examination, scale: Mapping[str, Any], warnings: Sequence[str]) -> Iterator[Block]:
    ratio = found.ratio
    fits = ratio.hp, ratio.hd
    yield Heading("Propositions")
    yield from (f"{fit.hypothesis.name}: {proposition(case, fit.hypothesis)}" for fit in fits)
    yield from non_contributors_text(case, [fit.hypothesis for fit in fits])
    yield Heading("Result")
    yield Finding(statement(ratio, scale))
    row = " against ".join(fit.hypothesis.name for fit in fits), lr_text(ratio.log10_lr), decimals(ratio.log10_lr, 2)
    note = "The figure in the sentence above is rounded down to two digits." * math.isfinite(ratio.log10_lr)
    yield Table("", ("propositions", "likelihood ratio (LR)", "log10 LR"), [row], note)
    if found.cautions:
        # The codes come first, so that all are on this page even where the messages run over it.
        codes = joined(list(dict.fromkeys(caution.code for caution in found.cautions)))
        yield Finding(f"This result may mislead. Resolve the cautions below before relying on it: {codes}.", alert=True)
        yield from map(caution_text, found.cautions)
    yield CAUTION
    if doubted := [name for name, diagnosis in found.diagnoses.items() if _in_doubt(diagnosis)]:
        yield f"Under {joined(doubted)}, some peaks are not as the model predicts: see “Checks of the model”."
    yield scale_table(scale)
    yield Heading("Warnings")
    numbered = [(f"{number}.", warning) for number, warning in enumerate(warnings, 1)]
    yield Table("", ("", ""), numbered) if warnings else "There are none."


def _estimates(fit: Fit) -> Block:
    if fit.impossible_markers:
        return f"There are no estimates under {fit.hypothesis.name}, which cannot explain the peaks."
    table = estimates_table(fit)
    rows = [(*row[:2], _MEANINGS.get(str(row[1]).partition(".")[0], ""), *row[2:]) for row in table.rows]
    note = " ".join(f"“{word}”: {text}." for word, text in _STATUSES.items() if any(row[-1] == word for row in rows))
    return replace(table, columns=(*table.columns[:2], "meaning", *table.columns[2:]), rows=rows, note=note)


def _weight(found: Examination) -> Iterator[Block]:
    fits = found.ratio.hp, found.ratio.hd
    yield Heading("The likelihood ratio by marker")
    note = "The markers' LRs multiply to give the whole. Each is taken at the estimates from all markers together."
    if None in found.ratio.markers.values():
        note = "A marker has no LR where a proposition that cannot explain the peaks leaves its estimates undefined."
    yield replace(marker_table(found.ratio), title="", note=note)
    yield Heading("Estimates")
    yield (
        "Under each proposition, the parameters that are not fixed take the values that make the evidence most "
        "probable. The likelihood L measures how probable the evidence then is. It is summed exactly over every "
        "genotype that the unknown people could have."
    )
    yield replace(likelihoods_table(fits), title="Likelihoods")
    yield from map(_estimates, fits)


def _genotypes(name: str, result: Deconvolution) -> Iterator[Table]:
    for unknowns in _in_fours(list(result.contributors)):
        rows = []
        for marker in result.contributors[unknowns[0]]:
            best = [result.contributors[unknown][marker][0] for unknown in unknowns]
            rows.append((marker, *(x for top in best for x in ("/".join(top.genotype), chance_text(top.probability)))))
        columns = [column for unknown in unknowns for column in (unknown, "probability")]
        yield Table(f"Most probable genotypes under {name}", ("marker", *columns), rows)


def _deconvolution(case: Case, found: Examination) -> Iterator[Block]:
    yield Heading("The unknown people's genotypes")
    if not found.deconvolutions:
        unknowns = any(f.hypothesis.unknowns and not f.impossible_markers for f in (found.ratio.hp, found.ratio.hd))
        yield "Not computed: see the warnings." if unknowns else "No proposition that explains the peaks has unknowns."
        return
    yield (
        "Each probability takes the proposition as true, with its estimates. Each genotype is the most probable for "
        "that person and marker alone, so together they need not be the most probable combination. D is any allele "
        "with no peak. The unknown people are numbered separately under each proposition."
    )
    for name, result in found.deconvolutions.items():
        yield from _genotypes(name, result)
    name, result = list(found.deconvolutions.items())[-1]
    if (origins := origins_table(case, result)).rows:
        yield replace(origins, title=f"{origins.title} under {name}, with the probability of each origin")


def _checks(case: Case, found: Examination) -> Iterator[Block]:
    yield Heading("Checks of the model")
    yield (
        "The checks ask whether the peaks are as the model predicts, with each proposition taken as true. The monitor "
        "tests which peaks are there, and the QQ plot tests their heights. Their figures are at the end."
    )
    for fit in (found.ratio.hp, found.ratio.hd):
        name = fit.hypothesis.name
        if (diagnosis := found.diagnoses.get(name)) is None:
            cause = "it cannot explain the peaks" if fit.impossible_markers else "see the warnings"
            yield f"{name} was not checked: {cause}."
            continue
        yield f"{name}: {verdict(case, diagnosis)}"
        if diagnosis.findings:
            table = findings_table(case, diagnosis)
            yield replace(table, note=table.note.replace("The JSON result", "The JSON result of dnamix diagnose"))


def _peaks(case: Case, trace: Trace) -> Iterator[Table]:
    for replicate in trace.replicates:
        rows = []
        for marker in case.markers:
            peaks = trace.observed(marker).get(replicate.name)
            cells = [
                f"{allele}{_TOGETHER}({height:.10g}){'*' * trace.excludes(marker, allele)}"
                for allele, height in sorted((peaks or {}).items(), key=lambda peak: allele_order(peak[0]))
            ]
            absent = "excluded" if trace.excludes(marker) else "not typed" if peaks is None else "no peak"
            threshold = f"{trace.threshold[marker]:g}" if marker in trace.threshold else ""
            rows.append((marker, threshold, ", ".join(cells) or absent))
        notes = ["Peaks under the threshold are not used, and are not listed."]
        notes += ["* Excluded."] * any(item.allele for item in trace.exclusions)
        notes += [f"A peak of {trace.saturation:g} or more counts only as being so high."] if trace.saturation else []
        title = f"Trace {trace.name}" + f", sample {replicate.name}" * (replicate.name != trace.name)
        yield Table(title, ("marker", "threshold", "alleles (heights in RFU)"), rows, " ".join(notes))
    if trace.exclusions:
        excluded = [(item.marker, item.allele or "whole marker", item.reason) for item in trace.exclusions]
        yield Table(f"Excluded from {trace.name}", ("marker", "allele", "reason"), excluded)


def _data(case: Case) -> Iterator[Block]:
    yield Heading("Data and settings")
    yield settings_table(case)
    for trace in case.traces.values():
        yield from _peaks(case, trace)
    for people in _in_fours(case.typed_people):
        rows = [(m, *("/".join(case.profiles[p].get(m, ())) or "not typed" for p in people)) for m in case.markers]
        yield Table("Profiles of the typed people", ("marker", *people), rows)
    rows = []
    for marker in case.markers:
        table = allele_frequencies(case, marker, pooled=case.settings.unseen_alleles == "pooled")
        seen = sorted(seen_alleles(case, marker), key=allele_order)
        rows.append((marker, ", ".join(f"{allele}{_TOGETHER}({table[allele]:.4g})" for allele in seen)))
    note = "After any rare allele was added, any minimum applied, and the marker rescaled to sum to 1."
    yield Table("Frequencies of the alleles with a peak", ("marker", "alleles (frequencies)"), rows, note)


def _figures(case: Case, found: Examination) -> Iterator[Block]:
    if found.diagnoses:
        yield Heading("Figures")
    for diagnosis in found.diagnoses.values():
        yield from map(Picture, plots.electropherogram_figures(case, diagnosis))
        yield Picture(plots.qq_figure(case, diagnosis))
        yield Picture(plots.monitor_figure(case, diagnosis))


def report_pdf(
    case: Case, found: Examination, scale: Mapping[str, Any], warnings: Sequence[str], provenance: Mapping[str, Any]
) -> bytes:
    blocks = [
        *_result(case, found, scale, warnings),
        *_weight(found),
        *_deconvolution(case, found),
        *_checks(case, found),
        *_data(case),
        Heading("Provenance"),
        *provenance_tables(provenance),
        "With --format json, the command also prints a record of this result and of the whole case, from which dnamix "
        "replay computes it again.",
        *_figures(case, found),
    ]
    return pdf_bytes(f"DNA evidence in case {case.name}", blocks)
