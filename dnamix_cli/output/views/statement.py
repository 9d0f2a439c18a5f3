"""The propositions and the likelihood ratio in words. They speak of the probability of the evidence alone."""

import math
from collections.abc import Sequence

from ...analysis.evidence.lr import LikelihoodRatio
from ...case import Case, Hypothesis
from ...case.laboratory import Scale
from ...model.parameters import fixed_values
from ..view import Table
from .kinship import pedigree_clauses

SOURCE = (
    "The propositions concern the source of the DNA: whose it is. The result says nothing of how or when the DNA came "
    "there."
)
MEANING = (
    "The likelihood ratio (LR) compares how probable the evidence is under the two propositions. It is not the "
    "probability of either, which depends also on all else in the case, and it holds for no other propositions."
)

_ROUNDING = 1e-12
"""Keeps an LR of exactly 1000 from falling to 990 on its way through a logarithm."""
_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def joined(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def counted(number: int, one: str, several: str = "") -> str:
    return f"{_COUNTS[number] if number < len(_COUNTS) else number} {one if number == 1 else several or one + 's'}"


def proposition(case: Case, hypothesis: Hypothesis) -> str:
    if hypothesis.any_of:
        parts = case.parts(hypothesis)
        ways = [f"({part.name}, weight {prior:.4g}) {proposition(case, part)}" for part, prior in parts.items()]
        return "\n".join(
            ["One of the following is true. Each has the prior weight that the case file gives it.", *ways]
        )
    count, people = hypothesis.unknowns, list(hypothesis.known)
    if count:
        people.append(f"{counted(count, 'unknown person', 'unknown people')} ({', '.join(hypothesis.unknown_names)})")
    sentences = [f"The DNA in {joined(list(case.traces))} comes from {joined(people)}."]
    for name, relation in hypothesis.related.items():
        chances = joined([f"{chance:g}" for chance in relation.ibd])
        detail = "" if relation.kind else f", sharing 0, 1 and 2 alleles by descent with the probabilities {chances}"
        sentences.append(f"{name} is a {relation.kind or 'relative'} of {relation.to}{detail}.")
    sentences += [f"{clause}." for clause in pedigree_clauses(hypothesis)]
    if hypothesis.untyped:
        sentences.append(f"There is no profile, and none of the DNA, from {' or '.join(hypothesis.untyped)}.")
    sentences += ["The family has no other close ties of descent."] * bool(hypothesis.pedigree)
    if unrelated := hypothesis.unrelated:
        verb = "is" if len(unrelated) == 1 else "are"
        sentences.append(f"{joined(unrelated)} {verb} not closely related to anybody else in the case.")
    for trace in case.traces:
        shares = fixed_values(case, hypothesis, trace).phi
        if absent := [name for name in hypothesis.people if shares.get(name) == 0]:
            sentences.append(f"None of the DNA in {trace} is from {' or '.join(absent)}.")
    if hypothesis.population:
        sentences.append(f"The people are of the population {hypothesis.population}.")
    return " ".join(sentences)


def non_contributors(case: Case, hypotheses: Sequence[Hypothesis]) -> list[str]:
    """The typed people whom none of `hypotheses` has as a contributor."""
    known = {person for whole in hypotheses for part in case.parts(whole) for person in part.known}
    return [person for person in case.typed_people if person not in known]


def non_contributors_text(case: Case, hypotheses: Sequence[Hypothesis]) -> list[str]:
    if not (people := non_contributors(case, hypotheses)):
        return []
    theta = " With coancestry (theta), their alleles make the same alleles more probable in the unknown people."
    text = f"Also typed, and taken not to have contributed under either proposition: {joined(people)}."
    return [text + theta * any(map(case.settings.theta_at, case.markers))]


def factor_text(log10_factor: float, written_out: int = 9) -> str:
    """Two digits, rounded down, so that the words never overstate the evidence."""
    exponent = math.floor(log10_factor + _ROUNDING)
    digits = math.floor(10 ** (log10_factor + _ROUNDING - exponent + 1))
    if exponent >= written_out:
        return f"{digits / 10:.1f} × 10{str(exponent).translate(_RAISED)}"
    return f"{digits * 10 ** (exponent - 1):,}" if exponent else f"{digits / 10:g}"


def ratio_text(log10_lr: float) -> str:
    """For a table in a document. It is rounded towards 1, as the words are."""
    if not math.isfinite(log10_lr):
        return "0" if log10_lr < 0 else "infinite"
    if log10_lr >= 0:
        return factor_text(log10_lr, 6)
    exponent = math.floor(log10_lr + _ROUNDING)
    digits = math.ceil(10 ** (log10_lr - _ROUNDING - exponent + 1))
    digits, exponent = (10, exponent + 1) if digits == 100 else (digits, exponent)
    if exponent < -4:
        return f"{digits / 10:.1f} × 10{str(exponent).translate(_RAISED)}"
    return f"{digits * 10.0 ** (exponent - 1):.2g}"


def capped(log10_lr: float, cap: float | None) -> float:
    """An LR of 0 or infinity is no strength of evidence, and is left as it is."""
    if cap is None or math.isinf(log10_lr):
        return log10_lr
    return math.copysign(min(abs(log10_lr), math.log10(cap)), log10_lr)


def strength_text(log10_lr: float, cap: float | None = None) -> str:
    """The LR as it is reported: one below 1 as a fraction, and one beyond the cap as the cap."""
    if math.isinf(log10_lr):
        return ratio_text(log10_lr)
    if cap and capped(log10_lr, cap) != log10_lr:
        return f"at least {_cap_text(cap)}" if log10_lr > 0 else f"at most 1 / {_cap_text(cap)}"
    factor = factor_text(abs(log10_lr))
    return factor if log10_lr >= 0 or factor == "1" else f"1 / ({factor})" if "×" in factor else f"1 / {factor}"


def _cap_text(cap: float) -> str:
    return f"{cap:,.15g}" if cap < 1e13 else factor_text(math.log10(cap))


def verbal(log10_lr: float, scale: Scale) -> str | None:
    """None where the evidence supports neither side, or one of them cannot explain it."""
    if not math.isfinite(log10_lr) or abs(log10_lr) <= _ROUNDING:
        return None
    reached = [band["words"] for band in scale["bands"] if abs(log10_lr) + _ROUNDING >= math.log10(band["from"])]
    return reached[-1] if reached else None


def statement(result: LikelihoodRatio, log10_lr: float, scale: Scale, cap: float | None = None) -> str:
    """`log10_lr` is that of the two propositions of `result`, by whichever method is reported."""
    better, worse = (result.hp, result.hd) if log10_lr >= 0 else (result.hd, result.hp)
    first, second = better.hypothesis.name, worse.hypothesis.name
    if math.isinf(log10_lr):
        return (
            f"Under this model the evidence could arise if {first} is true, and could not if {second} is true: the "
            f"people in {second} cannot explain the peaks at {joined(list(worse.impossible_markers))}. The likelihood "
            f"ratio is {'infinite' if log10_lr > 0 else '0'}, and the verbal scale does not apply. One artefact "
            "or one error in a profile is enough to cause this, so those peaks should be looked at again."
        )
    factor, limited = factor_text(abs(log10_lr)), capped(log10_lr, cap)
    times = "about as" if factor == "1" else f"about {factor} times as"
    times = f"at least {_cap_text(cap)} times as" if cap and limited != log10_lr else times
    words = verbal(limited, scale)
    support = f"gives {words} for {first} rather than {second}" if words else "supports neither rather than the other"
    return (
        f"The evidence is {times} probable if {first} is true as it is if {second} is true. "
        f"On the verbal scale, the evidence {support}."
    )


def scale_table(scale: Scale) -> Table:
    starts = [1, *(band["from"] for band in scale["bands"])]
    texts = [f"{start:,.12g}" for start in starts]
    ranges = [*(f"{low} to under {high}" for low, high in zip(texts, texts[1:], strict=False)), f"{texts[-1]} or more"]
    rows = list(zip(ranges, ["support for neither", *(band["words"] for band in scale["bands"])], strict=True))
    note = "A likelihood ratio below 1 is read as 1 divided by it, in support of the second proposition."
    return Table(f"The verbal scale: {scale['name']}", ("likelihood ratio", "words"), rows[starts[1] == 1 :], note)
