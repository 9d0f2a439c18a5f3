"""The first page of a report, in words that a court can read without the rest."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...analysis.cautions import Caution
from ...analysis.report import Examination
from ...case import Case
from ...case.laboratory import Scale
from ...errors import listed
from ..views.alternatives import weights_text
from ..views.described import by_marker_text, kits_text
from ..views.report import alternative_name, conclusion, why_reported
from ..views.statement import (
    MEANING,
    SOURCE,
    capped,
    counted,
    factor_text,
    joined,
    non_contributors_text,
    proposition,
    strength_text,
    verbal,
)
from .blocks import Block, Conclusion, Facts, Particulars
from .document import Letterhead, fits_first_page
from .peaks import overview, run_title, runs

_MOST_STEPS = 9
"""A scale of more bands is given as a table alone."""


def populations_text(cases: Sequence[Case]) -> str:
    """Whose allele frequencies these cases use."""
    texts = []
    for case in {case.population: case for case in cases}.values():
        sizes = sorted(size for marker, size in case.sample_size.items() if marker in case.markers)
        people = f"{sizes[0]:,.0f}" + f" to {sizes[-1]:,.0f}" * (sizes[-1] - sizes[0] >= 1) if sizes else ""
        facts = [f"a sample of {people} people"] * bool(people)
        name = f"the population {case.population}" if case.population else "a population that the case does not name"
        texts.append(name + f" ({', '.join(facts)})" * bool(facts))
    return f"The unknown people's alleles are taken to be as common as in {joined(texts)}."


def theta_text(case: Case) -> str:
    if not any(map(case.settings.theta_at, case.markers)):
        return "Theta is 0: no allowance is made for distant ancestry that the people may share."
    theta = by_marker_text(case.settings.theta, case.markers)
    return f"Theta is {theta}. It allows for distant ancestry that the people may share, which makes a match less rare."


def caution_box(cautions: Sequence[Caution], detail: int) -> list[Block]:
    """With a `detail` of 2 it has every message, with 1 the first of each kind, and with 0 only their number."""
    kinds: dict[str, list[str]] = {}
    for caution in cautions:
        kinds.setdefault(caution.code, []).append(caution.message)
    rows = []
    for code, messages in kinds.items():
        shown = messages if detail == 2 else messages[:detail]
        rest = len(messages) - len(shown)
        more = f"{counted(rest, 'more caution' if shown else 'caution').capitalize()} of this kind: see section 1."
        rows.append((code, "\n".join(shown + [more] * bool(rest))))
    heading = (
        f"Caution: this result may mislead. Resolve {'this' if len(cautions) == 1 else 'these'} before relying on it."
    )
    return [Facts(rows, 9.5, heading, side=104)] if rows else []


def scale_steps(scale: Scale) -> list[tuple[str, str]]:
    bands = [(f"from {factor_text(math.log10(b['from']))}", b["words"]) for b in scale["bands"]]
    steps = [("from 1", "support for neither")] * (scale["bands"][0]["from"] > 1) + bands
    exact = all(start == f"from {band['from']:,.12g}" for (start, _), band in zip(bands, scale["bands"], strict=True))
    return steps if exact and len(steps) <= _MOST_STEPS and max(len(words) for _, words in steps) < 60 else []


def _conclusion(found: Examination, with_scale: bool) -> Conclusion:
    lab, value = found.laboratory, found.log10_lr()
    steps = scale_steps(lab.scale) if with_scale and math.isfinite(value) else []
    words = verbal(limited := capped(value, lab.cap), lab.scale)
    passed = sum(abs(limited) + 1e-12 >= math.log10(band["from"]) for band in lab.scale["bands"])
    neutral = len(steps) > len(lab.scale["bands"])
    step = passed - 1 + neutral if words else 0 if neutral else None
    figure = strength_text(value, lab.cap)
    bound = next((start for start in ("at least ", "at most ") if figure.startswith(start)), "")
    label = "Likelihood ratio" + f", {bound.strip()}" * bool(bound)
    return Conclusion(label, figure.removeprefix(bound), conclusion(found), steps, step)


def _alternatives_text(found: Examination) -> str:
    cap, table = found.laboratory.cap, found.alternatives
    if not found.others:
        return "None was weighed. A close relative in the place of an unknown person could give a very different LR."
    lowest = min(found.others, key=found.log10_lr)
    text = f"Against {alternative_name(found, lowest)}, the LR is {strength_text(found.log10_lr(lowest), cap)}"
    text += f": the lowest of {counted(len(found.others), 'alternative')}." if len(found.others) > 1 else "."
    if table and table.combined:
        least = min(table.combined, key=found.log10_lr)
        text += f" Against {alternative_name(found, least)}, it is {strength_text(found.log10_lr(least), cap)}."
        text += f" {weights_text(table)}"
    return text


def _checks_text(found: Examination, warnings: Sequence[str]) -> str:
    sentences = [] if found.cautions else ["There is no caution."]
    if doubted := [name for name, diagnosis in found.diagnoses.items() if diagnosis.in_doubt]:
        sentences.append(
            f"Under {joined(doubted)}, some peaks are not as the model predicts: see “Checks of the model”."
        )
    elif found.diagnoses:
        sentences.append(f"The peaks pass the checks of the model under {joined(list(found.diagnoses))}.")
    if excluded := sum(len(trace.exclusions) for trace in found.case.traces.values()):
        sentences.append(f"The data have {counted(excluded, 'exclusion')}, listed with the peaks.")
    return " ".join(
        sentences + [f"See also the {counted(len(warnings), 'warning')} under “Warnings”."] * bool(warnings)
    )


def _particulars(case: Case, identifiers: Mapping[str, str]) -> Particulars:
    traces = []
    for name, trace in case.traces.items():
        samples = sorted(run.name for run in trace.replicates if run.name != name)
        traces.append(name + f" ({'sample' if len(samples) == 1 else 'samples'} {listed(samples)})" * bool(samples))
    own = [("Trace" if len(traces) == 1 else "Traces", "; ".join(traces))]
    own += [("Typed people", listed(case.typed_people, 12))] * bool(case.typed_people)
    own += [("Kit", kits_text(case))] * any(map(case.kit_of, case.traces.values()))
    own.append(("Markers", str(len(case.markers))))
    return Particulars([*identifiers.items(), *own])


def _versions(
    found: Examination, identifiers: Mapping[str, str], warnings: Sequence[str], colours: Mapping[str, Any]
) -> Iterator[tuple[list[Block], bool]]:
    """The page in ever shorter forms, each with whether it has every caution in full."""
    case, fits = found.case, (found.ratio.hp, found.ratio.hd)
    pair = [fit.hypothesis for fit in fits]
    stated = [(f"Proposition {hypothesis.name}", proposition(case, hypothesis)) for hypothesis in pair]
    stated += [("Not contributors", text) for text in non_contributors_text(case, pair)]
    opening: list[Block] = [_particulars(case, identifiers), Facts(stated, 11)]
    basis = Facts(
        [
            ("What it concerns", SOURCE),
            ("What it means", MEANING),
            ("Which LR", why_reported(found)),
            ("Population", populations_text([part.case for fit in fits for _, part in fit.singles])),
            ("Coancestry", theta_text(case)),
            ("Alternatives", _alternatives_text(found)),
            ("Checks", _checks_text(found, warnings)),
        ],
        9.8,
    )
    caption = f"{run_title(*runs(case)[0])}: the peaks in RFU (black)"
    caption += ", beside the heights that each proposition expects of its people." if found.diagnoses else "."
    if picture := overview(case, list(found.diagnoses.values()), colours, caption):
        yield [*opening, _conclusion(found, True), *caution_box(found.cautions, 2), picture, basis], True
    for with_scale, detail in ((True, 2), (False, 2), (False, 1), (False, 0)):
        yield [*opening, _conclusion(found, with_scale), *caution_box(found.cautions, detail), basis], detail == 2


def first_page(
    found: Examination,
    title: str,
    head: Letterhead,
    identifiers: Mapping[str, str],
    warnings: Sequence[str],
    colours: Mapping[str, Any],
) -> tuple[list[Block], bool]:
    """The fullest form that fits, and whether it has every caution in full. The picture gives way first."""
    return fullest(list(_versions(found, identifiers, warnings, colours)), title, head)


def fullest(versions: Sequence[tuple[list[Block], bool]], title: str, head: Letterhead) -> tuple[list[Block], bool]:
    """A caution's words are worth smaller type, and a picture is not."""
    whole = [version for version in versions if version[1]]
    tries = [*((v, False) for v in whole), (whole[-1], True), *((v, True) for v in versions[len(whole) :])]
    return next((v for v, crowded in tries if fits_first_page(title, head, v[0], crowded=crowded)), versions[-1])
