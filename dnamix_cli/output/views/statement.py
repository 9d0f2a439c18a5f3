"""The propositions and the likelihood ratio in words. They speak of the probability of the evidence alone."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ...analysis.evidence.lr import LikelihoodRatio
from ...case import Case, Hypothesis
from ...model.parameters import fixed_values
from ..view import Table

CAUTION = (
    "The likelihood ratio says how probable the evidence is under each proposition. It does not say how probable "
    "either proposition is: that depends also on everything else in the case. It says nothing of how or when the DNA "
    "was left, and it holds only for these two propositions, and for the data and the model given below."
)

_ROUNDING = 1e-12
"""Keeps an LR of exactly 1000 from falling to 990 on its way through a logarithm."""
_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def joined(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def proposition(case: Case, hypothesis: Hypothesis) -> str:
    count, people = hypothesis.unknowns, list(hypothesis.known)
    if count:
        number = _COUNTS[count] if count < len(_COUNTS) else count
        people.append(
            f"{number} unknown {'person' if count == 1 else 'people'} ({', '.join(hypothesis.unknown_names)})"
        )
    sentences = [f"The DNA in {joined(list(case.traces))} comes from {joined(people)}."]
    for name, relation in hypothesis.related.items():
        chances = joined([f"{chance:g}" for chance in relation.ibd])
        detail = "" if relation.kind else f", sharing 0, 1 and 2 alleles by descent with the probabilities {chances}"
        sentences.append(f"{name} is a {relation.kind or 'relative'} of {relation.to}{detail}.")
    if unrelated := [name for name in hypothesis.unknown_names if name not in hypothesis.related]:
        verb = "is" if len(unrelated) == 1 else "are"
        sentences.append(f"{joined(unrelated)} {verb} not closely related to anybody else in the case.")
    for trace in case.traces:
        shares = fixed_values(case, hypothesis, trace).phi
        if absent := [name for name in hypothesis.people if shares.get(name) == 0]:
            sentences.append(f"None of the DNA in {trace} is from {' or '.join(absent)}.")
    return " ".join(sentences)


def non_contributors(case: Case, hypotheses: Sequence[Hypothesis]) -> list[str]:
    """The typed people whom none of `hypotheses` has as a contributor."""
    return [person for person in case.typed_people if not any(person in h.known for h in hypotheses)]


def non_contributors_text(case: Case, hypotheses: Sequence[Hypothesis]) -> list[str]:
    if not (people := non_contributors(case, hypotheses)):
        return []
    theta = " With coancestry (theta), their alleles make the same alleles more probable in the unknown people."
    text = f"Also typed, and taken not to have contributed under either proposition: {joined(people)}."
    return [text + theta * any(map(case.settings.theta_at, case.markers))]


def factor_text(log10_factor: float) -> str:
    """Two digits, rounded down, so that the words never overstate the evidence."""
    exponent = math.floor(log10_factor + _ROUNDING)
    digits = math.floor(10 ** (log10_factor + _ROUNDING - exponent + 1))
    if exponent >= 9:
        return f"{digits / 10:.1f} × 10{str(exponent).translate(_RAISED)}"
    return f"{digits * 10 ** (exponent - 1):,}" if exponent else f"{digits / 10:g}"


def verbal(log10_lr: float, scale: Mapping[str, Any]) -> str | None:
    """None where the evidence supports neither side, or one of them cannot explain it."""
    if not math.isfinite(log10_lr) or abs(log10_lr) <= _ROUNDING:
        return None
    reached = [band["words"] for band in scale["bands"] if abs(log10_lr) + _ROUNDING >= math.log10(band["from"])]
    return reached[-1] if reached else None


def statement(result: LikelihoodRatio, scale: Mapping[str, Any]) -> str:
    better, worse = (result.hp, result.hd) if result.log10_lr >= 0 else (result.hd, result.hp)
    first, second = better.hypothesis.name, worse.hypothesis.name
    if math.isinf(result.log10_lr):
        return (
            f"Under this model the evidence could arise if {first} is true, and could not if {second} is true: the "
            f"people in {second} cannot explain the peaks at {joined(list(worse.impossible_markers))}. The likelihood "
            f"ratio is {'infinite' if result.log10_lr > 0 else '0'}, and the verbal scale does not apply. One artefact "
            "or one error in a profile is enough to cause this, so those peaks should be looked at again."
        )
    factor = factor_text(abs(result.log10_lr))
    times = "as" if factor == "1" else f"{factor} times as"
    words = verbal(result.log10_lr, scale)
    support = f"gives {words} for {first} rather than {second}" if words else "supports neither rather than the other"
    return (
        f"The evidence is about {times} probable if {first} is true as it is if {second} is true. "
        f"On the verbal scale, the evidence {support}."
    )


def scale_table(scale: Mapping[str, Any]) -> Table:
    starts = [1, *(band["from"] for band in scale["bands"])]
    texts = [f"{start:,.12g}" for start in starts]
    ranges = [*(f"{low} to under {high}" for low, high in zip(texts, texts[1:], strict=False)), f"{texts[-1]} or more"]
    rows = list(zip(ranges, ["support for neither", *(band["words"] for band in scale["bands"])], strict=True))
    note = "A likelihood ratio below 1 is read as 1 divided by it, in support of the second proposition."
    return Table(f"The verbal scale: {scale['name']}", ("likelihood ratio", "words"), rows[starts[1] == 1 :], note)
