"""A validation study as a document, under the headings of a laboratory's internal validation."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from ...analysis.study.figures import Figures
from ...analysis.study.validate import Validation, split
from ...case import Case
from ..plots import validation as plots
from ..plots.page import styled
from ..view import Cell, Table, View
from ..views.cautions import caution_text
from ..views.described import by_marker_text, provenance_tables, settings_table
from ..views.validation import misleading_table, number, part, performance_table, recovery_table
from ..views.validation_figures import group_tables, rejection_text, relatives_table, tail_table
from .document import Block, Heading, Picture, pdf_bytes

_AMOUNTS = (0, 0.01, 0.02, 0.05, 0.1, 0.25)
_MOST_LISTED = 15
_CROSSES = "A cross is an infinite value, drawn at the edge."


def _range_text(low: float, high: float) -> str:
    return f"{low:g} or more" if high == math.inf else f"under {high:g}" if low == -math.inf else f"{low:g} to {high:g}"


def _worst(result: Validation, donor: bool) -> list[Block]:
    wrong = result.most_misleading(donor=donor)
    who = "Donors with an LR below 1" if donor else "Non-donors with an LR above 1"
    if not wrong:
        return [f"{who}: none."]
    cells = [
        (
            row.sample,
            row.person,
            row.amount if donor else row.sample_amount,
            number(row.estimated_share, 3),
            number(row.log10_lr),
        )
        for row in wrong[:_MOST_LISTED]
    ]
    columns = "sample", "person", "own ng" if donor else "ng in all", "estimated share", "log10 LR"
    note = f"The {_MOST_LISTED} furthest from 1, of {len(wrong)}. All are in lrs.csv." * (len(wrong) > _MOST_LISTED)
    return [Table(who, columns, cells, note)]


def _design(result: Validation, case: Case, options: Mapping[str, Any]) -> list[Block]:
    source = (
        "drawn from the other profiles"
        if options["non_donors_from"] == "profiles"
        else "simulated from the allele frequencies"
    )
    (trace,) = case.traces.values()
    model = settings_table(case)
    rows = [*model.rows, ("Threshold (RFU)", by_marker_text(trace.threshold, case.markers))]
    rows += [("Saturation (RFU)", f"{trace.saturation:g}")] if trace.saturation else []
    rows += [(f"{item.marker} is excluded", item.reason) for item in trace.exclusions]
    return [
        Heading("Design and summary"),
        f"Samples with a result: {len({row.sample for row in result.rows()})}. Each is compared with "
        f"each of its donors, and with {options['count']} non-donors {source}. For n people, the likelihood "
        "ratio (LR) compares the probability of the peaks if they come from that person and n − 1 unknown people, with "
        "their probability if they come from n unknown people. Each likelihood is maximised on its own.",
        performance_table(result),
        "Cllr is the mean cost of the LRs: 0 is perfect, and a system that always gave an LR of 1 would score 1. The "
        "least Cllr is what the best recalibration of these same LRs would score. Comparisons that share a sample or a "
        "donor are not independent, and the figures hold only for samples like these.",
        Table("Model", model.columns, rows, f"The markers are those of the sample {case.name}."),
    ]


def _sensitivity(result: Validation) -> list[Block]:
    donors = [row for row in result.rows() if row.donor]
    blocks: list[Block] = [Heading("Sensitivity")]
    if weighed := [row for row in donors if row.amount]:
        figure = plots.against_amount(weighed, [row.amount for row in weighed], "the donor's DNA (ng)")
        blocks.append(Picture(figure, f"The {len(weighed)} donors whose amount of DNA is known. {_CROSSES}"))
        rows: list[tuple[Cell, ...]] = [
            (_range_text(b.low, b.high), b.donors, number(b.median_log10_lr), *(part(n, b.donors) for n in b.above))
            for b in result.by_amount(_AMOUNTS, (0, 3, 6))
        ]
        columns = "the donor's ng", "donors", "median log10 LR", "LR > 1", "LR > 1,000", "LR > 1,000,000"
        blocks.append(Table("Donors by amount of DNA", columns, rows))
    elif weighed := [row for row in donors if row.sample_amount]:
        figure = plots.against_amount(weighed, [row.sample_amount for row in weighed], "the sample's DNA (ng)")
        blocks.append(Picture(figure, f"The donors. The truth table gives no ratios. {_CROSSES}"))
    else:
        blocks.append("The truth table gives no amounts of DNA, so the LRs are shown by number of contributors alone.")
    caption = f"Every comparison, under the true number of contributors. {_CROSSES}"
    return [*blocks, Picture(plots.against_number(result), caption), *_worst(result, donor=True)]


def _specificity(result: Validation, figures: Figures) -> list[Block]:
    others = [row for row in result.rows() if not row.donor]
    if not others:
        return [Heading("Specificity"), "Not studied: there are no non-donors."]
    blocks: list[Block] = [Heading("Specificity")]
    if weighed := [row for row in others if row.sample_amount]:
        figure = plots.against_amount(weighed, [row.sample_amount for row in weighed], "the sample's DNA (ng)")
        blocks.append(Picture(figure, f"The non-donors. {_CROSSES}"))
    tippett = Picture(plots.tippett_plot(result), "Tippett plots. The further apart the two curves, the better.")
    return [*blocks, tippett, misleading_table(result), *tail_table(figures), *_worst(result, donor=False)]


def _calibration(result: Validation) -> list[Block]:
    donors, others = split(result.rows())
    if not (donors and others):
        return [Heading("Calibration of the LRs"), "Not studied: it needs both donors and non-donors."]
    rows = [
        (
            _range_text(b.low, b.high),
            part(b.donors, len(donors)),
            part(b.non_donors, len(others)),
            number(b.observed_log10_lr),
        )
        for b in result.calibration()
    ]
    note = (
        "The observed LR is the donors' proportion over the non-donors'. For calibrated LRs it lies in its range. "
        "Where either count is small it says little."
    )
    caption = (
        "The best increasing recalibration (pooled adjacent violators) of the LRs from a millionth to a million. "
        "Calibrated LRs follow the line. A cross at the top or bottom edge is where there are only donors, or only "
        "non-donors."
    )
    return [
        Heading("Calibration of the LRs"),
        Table("", ("log10 LR", "donors", "non-donors", "observed log10 LR"), rows, note),
        Picture(plots.calibration_plot(result), caption),
    ]


def _precision(result: Validation) -> list[Block]:
    replicates = result.replicates()
    deviation = result.replicate_deviation
    if math.isnan(deviation):
        return [Heading("Precision"), "Not studied: no donor has finite LRs in two replicates of one mixture."]
    spans = {key: max(values) - min(values) if len(set(values)) > 1 else 0 for key, values in replicates.items()}
    rows = [
        (*key, len(replicates[key]), number(min(replicates[key])), number(max(replicates[key])))
        for key in sorted(spans, key=lambda key: -spans[key])[:8]
    ]
    return [
        Heading("Precision"),
        "No sampling enters an LR, so a sample that is analysed again gives the same one. Between replicate "
        f"amplifications of one mixture, a donor's log10 LR has a pooled standard deviation of {deviation:.2f}, "
        f"from the finite values of {len(replicates)} sets of replicates.",
        Picture(plots.precision_plot(list(replicates.values())), "Each line joins the replicates of one donor."),
        Table("The widest ranges of log10 LR", ("mixture", "donor", "replicates", "lowest", "highest"), rows),
    ]


def _wrong_number(result: Validation) -> list[Block]:
    heading = Heading("A wrong number of contributors")
    if not (offsets := {row.assumed - row.contributors for row in result.comparisons} - {0}):
        return [heading, "Not studied. Add --wrong-number."]
    caption = f"Both propositions assume the wrong number. On the line, the LR is unchanged. {_CROSSES}"
    tables = [performance_table(result, offset) for offset in sorted(offsets)]
    return [heading, Picture(plots.wrong_number_plot(result), caption), *tables]


def _relatives(result: Validation, figures: Figures) -> list[Block]:
    heading = Heading("Relatives of the donors")
    if not (tables := relatives_table(figures)):
        return [heading, "Not studied. Add --relatives."]
    caption = f"Nobody but the donors is in the sample. Each LR is against an unrelated person. {_CROSSES}"
    return [heading, Picture(plots.relatives_plot(result), caption), *tables]


def _deconvolution(result: Validation, asked: bool) -> list[Block]:
    heading = Heading("Accuracy of the deconvolution")
    if not result.recoveries:
        return [heading, "No sample could be deconvolved." if asked else "Not studied. Add --deconvolve."]
    figure = plots.recovery_plot(result)
    return [
        heading,
        "Each sample is deconvolved with nobody known. Each donor is paired with the unknown who fits that donor best "
        "overall, which flatters donors with like shares. An allele with no peak counts as right where the "
        "deconvolution says that an allele dropped out.",
        recovery_table(result),
        *([Picture(figure, "The markers at which the most probable genotype is the donor's.")] if figure else []),
    ]


def _sample_warnings(result: Validation) -> list[Block]:
    counts = Counter(warning for said in result.warnings.values() for warning in said)
    note = f"The {_MOST_LISTED} most common, of {len(counts)}." * (len(counts) > _MOST_LISTED)
    rows = counts.most_common(_MOST_LISTED)
    return [Table("Warnings about single samples", ("warning", "samples"), rows, note)] if rows else []


@styled()
def validation_pdf(
    result: Validation, figures: Figures, view: View, case: Case, provenance: Mapping[str, Any]
) -> bytes:
    """`case` is that of any one sample, for the settings."""
    options = provenance["options"]
    named = {"non_donors" if name == "count" else name: value for name, value in options.items()}
    problems = [f"{o.name}: {o.failure.message}" for o in result.outcomes if o.failure]
    incomplete = [f"This study is incomplete. Analyses that failed, and are listed at the end: {len(problems)}."]
    problems += [*view.warnings, *([view.failure.capitalize()] if view.failure else [])]
    blocks = [
        *incomplete * any(outcome.failure for outcome in result.outcomes),
        *map(caution_text, view.cautions or ()),
        *_design(result, case, options),
        Heading("Figures with intervals"),
        *group_tables(figures),
        *_sensitivity(result),
        *_specificity(result, figures),
        *_relatives(result, figures),
        *_calibration(result),
        *_precision(result),
        *_wrong_number(result),
        Heading("Fit of the model"),
        *(rejection_text(result) or ["Not studied. Add --diagnose."]),
        *_deconvolution(result, options["deconvolve"]),
        Heading("Failures and warnings"),
        Table("", ("",), [(problem,) for problem in problems]) if problems else "None.",
        *_sample_warnings(result),
        Heading("Provenance"),
        *provenance_tables({**provenance, "options": named}),
    ]
    return pdf_bytes("Validation on mixtures of known origin", blocks)
