"""Diagnostics as JSON and CSV, and the verdict in words."""

from collections.abc import Sequence
from typing import Any

from ...analysis.diagnostics.diagnose import BAND_LEVEL, TRANSFORMS, UNUSUAL, Diagnosis, Finding
from ...analysis.diagnostics.monitor import LEVELS, MonitorStep
from ...analysis.diagnostics.predictions import BOX, Prediction
from ...case import Case
from ...inference.fit import Fit
from ..view import Table, View
from .chances import chance_text, place_name
from .fits import contributors_text, decimals, fit_payload

SHOWN_FINDINGS = 12
WHERE = ("trace", "replicate", "marker", "allele")
QUANTILES = tuple(f"quantile_{100 * probability:g}" for probability in BOX)
LIMITS = {f"limit_{100 * level:g}": level for level in LEVELS}
KINDS = {
    "high": "higher than predicted",
    "low": "lower than predicted",
    "unexpected": "a peak where none is predicted",
    "missing": "no peak where one is predicted",
}


def name_of(case: Case, place: Prediction) -> str:
    return place_name(case, place.trace, place.replicate, place.marker, place.allele)


def _where(place: Prediction) -> dict[str, Any]:
    return {name: getattr(place, name) for name in WHERE} | {"height": place.height}


def _peak(peak: Prediction) -> dict[str, Any]:
    transforms = {name: getattr(peak.transforms, name).probability for name in TRANSFORMS}
    return _where(peak) | {"saturated": peak.saturated} | transforms


def _presence(step: MonitorStep) -> dict[str, Any]:
    place, limits = step.place, {name: step.limit(level) for name, level in LIMITS.items()}
    forecast = {"observed": place.height is not None, "probability": place.prequential.probability}
    return _where(place) | forecast | {"jump": step.jump, "score": step.score} | limits


def _prediction(place: Prediction) -> dict[str, Any]:
    quantiles = dict(zip(QUANTILES, place.box or [None] * len(BOX), strict=True))
    return _where(place) | {"excluded": place.excluded, "peak_probability": place.conditional.probability} | quantiles


def verdict(case: Case, diagnosis: Diagnosis) -> str:
    """A few sentences: the monitor, the QQ plot, and the peaks to look at again."""
    score, level = diagnosis.normalised_score, next((x for x in LEVELS[::-1] if diagnosis.ends_above(x)), None)
    if score is None:
        presence = "Which peaks are there was certain, so the monitor tests nothing."
    elif level:
        presence = (
            f"Which peaks are there is predicted poorly: the monitor ends above its {100 * level:g}% limit (normalised "
            f"score {decimals(score, 2)})."
        )
        rises = [step for step in sorted(diagnosis.monitor, key=lambda step: -step.jump)[:3] if step.jump > 0]
        presence += f" It rises most at {', '.join(name_of(case, step.place) for step in rises)}."
    else:
        presence = f"The monitor ends below its {100 * LEVELS[0]:g}% limit (normalised score {decimals(score, 2)})."
    count, outside = len(diagnosis.peaks), diagnosis.outside_band("prequential")
    band = f"the {100 * BAND_LEVEL:g}% band of the prequential QQ plot"
    heights = f"Outside {band}: {len(outside)} of {count} peaks." if outside else f"Every peak is within {band}."
    if any(peak.saturated for peak in diagnosis.peaks):
        heights += " A saturated peak is taken there at its recorded height, which may be too low."
    strong = [name_of(case, finding.place) for finding in diagnosis.findings if finding.beyond_chance]
    more = f" and {len(strong) - SHOWN_FINDINGS} more" if len(strong) > SHOWN_FINDINGS else ""
    peaks = f"Look again at {', '.join(strong[:SHOWN_FINDINGS])}{more}."
    peaks = peaks if strong else "No single observation is more unusual than chance allows."
    return " ".join((presence, heights if count else "There is no peak whose height could be checked.", peaks))


def _finding(finding: Finding) -> dict[str, Any]:
    judged = {"kind": finding.kind, "probability": finding.probability, "beyond_chance": finding.beyond_chance}
    return _where(finding.place) | judged


def diagnosis_payload(case: Case, diagnosis: Diagnosis) -> dict[str, Any]:
    lower, upper = diagnosis.band
    return {
        "verdict": verdict(case, diagnosis),
        "normalised_score": diagnosis.normalised_score,
        "monitor": {
            name: {"crossed": diagnosis.crosses(level), "ends_above": diagnosis.ends_above(level)}
            for name, level in LIMITS.items()
        },
        "findings": list(map(_finding, diagnosis.findings)),
        "peaks": list(map(_peak, diagnosis.peaks)),
        "presence": list(map(_presence, diagnosis.monitor)),
        "predictions": [_prediction(place) | {"expected": place.expected} for place in diagnosis.places],
        "band": {"level": BAND_LEVEL, "lower": lower, "upper": upper}
        | {"outside": {name: len(diagnosis.outside_band(name)) for name in TRANSFORMS}},
        "fit": fit_payload(diagnosis.fit),
    }


def findings_table(case: Case, diagnosis: Diagnosis) -> Table:
    def predicted(place: Prediction) -> str:
        return f"{place.box[0]:.0f} to {place.box[-1]:.0f}" if place.box else ""

    rows = [
        (
            name_of(case, finding.place),
            finding.place.height,
            "" if finding.kind == "unexpected" else predicted(finding.place),
            KINDS[finding.kind],
            chance_text(finding.probability) if finding.probability else "< 1e-300",
            finding.beyond_chance,
        )
        for finding in diagnosis.findings[:SHOWN_FINDINGS]
    ]
    note = f"Those with a chance below {UNUSUAL:g} given all the others. One wrong height can put its neighbours here."
    if (more := len(diagnosis.findings) - len(rows)) > 0:
        note += f" The JSON result has {more} more."
    columns = ("allele", "height", "99% range", "finding", "probability", "beyond chance")
    return Table(f"Unusual observations under {diagnosis.fit.hypothesis.name}", columns, rows, note)


def diagnostics_csv(diagnoses: Sequence[Diagnosis]) -> Table:
    """A row for each allele in each replicate."""
    people = list(dict.fromkeys(person for diagnosis in diagnoses for person in diagnosis.fit.hypothesis.people))
    columns = [*WHERE, "height", "excluded", "saturated", *TRANSFORMS, "presence", "jump", "score", *LIMITS]
    columns += ["peak_probability", *QUANTILES, *(f"expected.{person}" for person in people)]
    rows = []
    for diagnosis in diagnoses:
        steps = iter(diagnosis.monitor)
        for place in diagnosis.places:
            row = _prediction(place) | (_peak(place) if place.transforms else {})
            row |= {f"expected.{person}": height for person, height in place.expected.items()}
            if not place.excluded:
                row |= _presence(next(steps)) | {"presence": place.prequential.probability}
            rows.append((diagnosis.fit.hypothesis.name, *map(row.get, columns)))
    return Table("", ("hypothesis", *columns), rows)


def _impossible_payload(fit: Fit) -> dict[str, Any]:
    peaks = ", ".join(f"{marker} {allele}" for marker, alleles in fit.impossible_markers.items() for allele in alleles)
    words = f"Its contributors cannot explain the peaks, so there is nothing to check. Look again at {peaks}."
    lists: dict[str, list] = {name: [] for name in ("findings", "peaks", "presence", "predictions")}
    return {"verdict": words, "normalised_score": None, **lists, "fit": fit_payload(fit)}


def diagnose_view(case: Case, results: Sequence[Diagnosis | Fit]) -> View:
    """A fit alone stands for an impossible hypothesis, whose verdict names the peaks that it cannot explain."""
    hypotheses: dict[str, dict[str, Any]] = {}
    blocks: list[Table | str] = []
    for result in results:
        hypothesis = (result if isinstance(result, Fit) else result.fit).hypothesis
        payload = _impossible_payload(result) if isinstance(result, Fit) else diagnosis_payload(case, result)
        hypotheses[hypothesis.name] = payload
        blocks.append(f"{hypothesis.name} ({contributors_text(hypothesis)})\n{payload['verdict']}")
        if isinstance(result, Diagnosis) and result.findings:
            blocks.append(findings_table(case, result))
    return View(
        payload={"case": case.name, "hypotheses": hypotheses},
        blocks=blocks,
        csv=diagnostics_csv([result for result in results if isinstance(result, Diagnosis)]),
        warnings=[warning for result in results for warning in result.warnings],
    )
