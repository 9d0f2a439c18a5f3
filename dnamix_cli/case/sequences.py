"""Alleles that are named by their sequence: `[AGAT]12 AGAC`, `AGAT[12]`, `AGAT(12)`, `CE12_AGAT[12]_-5T>C`, or bases.

One sequence can be bracketed in many ways. So whatever is compared or counted here is taken from the bases.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

CHANGES = (-1, 1, -2)
"""In repeats: back, forward and double stutter."""
LONGEST_UNIT = 6
SHORTEST_RUN = 8
"""In bases. Any flank has shorter ones by chance."""
LONGEST = 5000

_NAME = re.compile(r"((?:CE ?)?(-?[0-9]{1,3})(?:\.([0-9]))?[_: ] *)?([^_]+)(_.+)?")
_BLOCK = re.compile(
    r" *(?:[\[(] *(?P<a>[ACGT]+) *[\])] *(?P<m>[0-9]{1,3})?"  # [AGAT]12
    r"|(?P<b>[ACGT]+)(?: *[\[(] *(?P<n>[0-9]{1,3}) *[\])])?"  # AGAT[12], or bases
    r"|(?P<gap>N[0-9]{1,3}|\[(?: ?[0-9.]+[ACGT-]+>[ACGT-]+)*\]))"  # a stretch that is not spelt out
)
_REPEATING = {
    unit: re.compile(rf"([ACGT]{{{unit}}})\1{{{max(1, (SHORTEST_RUN - 1) // unit)},}}")
    for unit in range(1, LONGEST_UNIT + 1)
}
_COMPLEMENT = str.maketrans("ACGT", "TGCA")

Identity = tuple[str, tuple[str, ...]]
"""The bases, and the variants in the flanks."""


class Product(NamedTuple):
    """What a parent becomes when one of its runs of repeats slips."""

    name: str
    change: int
    """In repeats."""
    run: int
    """That run's number of repeats in the parent."""
    unit: int
    """The length of its repeat, in bases."""


class _Run(NamedTuple):
    start: int
    unit: int
    repeats: int

    @property
    def span(self) -> int:
        return self.unit * self.repeats


class _Parsed(NamedTuple):
    label: str
    """What stands before the sequence and gives its length, such as CE12_."""
    stated: tuple[int, int] | None
    body: str
    flanks: str
    bases: str


@lru_cache(maxsize=65536)
def _parsed(name: str) -> _Parsed | None:
    if len(name) > LONGEST or not (parts := _NAME.fullmatch(name.strip().upper())):
        return None
    body, bases, place = parts[4].strip(), "", 0
    while place < len(body):
        if not (block := _BLOCK.match(body, place)) or len(bases) > LONGEST:
            return None
        bases += (block["a"] or block["b"] or block["gap"].lower()) * int(block["m"] or block["n"] or 1)
        place = block.end()
    # Bases with no repeat among them are a SNP's or a microhaplotype's name.
    if not bases or len(bases) > LONGEST or not (parts[1] or re.search(r"[\[(]", body) or _runs(bases)):
        return None
    stated = (int(parts[2]), int(parts[3] or 0)) if parts[1] else None
    return _Parsed(parts[1] or "", stated, body, parts[5] or "", bases)


@lru_cache(maxsize=65536)
def _runs(bases: str) -> tuple[_Run, ...]:
    """Every stretch that repeats one unit and can be made no longer, from the left. Neighbours may overlap."""
    found = []
    for unit, repeating in _REPEATING.items():
        place = 0
        while stretch := repeating.search(bases, place):
            if (stretch[1] * 2).find(stretch[1], 1) == unit:
                found.append(_Run(stretch.start(), unit, len(stretch[0]) // unit))
            place = stretch.end() - unit + 1
    return tuple(sorted(found))


def _main_run(bases: str) -> _Run | None:
    return max(_runs(bases), key=lambda run: (run.unit > 2, run.span), default=None)


def _identity(bases: str, flanks: str) -> Identity:
    variants = tuple(sorted(filter(None, flanks.replace(" ", "").split("_"))))
    if variants or not re.fullmatch("[ACGT]{16,}", bases):
        return bases, variants
    return min(bases, bases.translate(_COMPLEMENT)[::-1]), ()


def is_sequence(name: str) -> bool:
    return _parsed(name) is not None


def identity(name: str) -> Identity | None:
    """Equal for two names of one sequence, whatever their brackets, spaces and strand. None for other names."""
    return (parsed := _parsed(name)) and _identity(parsed.bases, parsed.flanks)


def bases(name: str) -> str | None:
    """The sequence written out. It is only as long as the range that the name covers."""
    return (parsed := _parsed(name)) and parsed.bases


def stated_length(name: str) -> tuple[int, int] | None:
    """The allele that capillary electrophoresis would call, where the name gives it: (9, 3) for CE9.3_..."""
    return (parsed := _parsed(name)) and parsed.stated


def length(name: str) -> tuple[int, int] | None:
    """Whole repeats and extra bases: those that the name states, or else those that it spells out.

    The second kind includes any flank that is spelt out, which adds the same to every allele of a marker.
    """
    if not (parsed := _parsed(name)):
        return None
    run = _main_run(parsed.bases)
    return parsed.stated or (run and divmod(len(parsed.bases), run.unit))


def bracketed(bases: str, block: str = "[{}]{}", plain: str = "{}", between: str = " ") -> str:
    """The bases with their runs in brackets, the longest run first."""

    def parts(rest: str) -> list[str]:
        if not (run := _main_run(rest)):
            return [plain.format(rest)] if rest else []
        own = block.format(rest[run.start : run.start + run.unit], run.repeats)
        return [*parts(rest[: run.start]), own, *parts(rest[run.start + run.span :])]

    return between.join(parts(bases))


def _slipped(bases: str) -> list[tuple[str, int, _Run]]:
    found = []
    for run in _runs(bases):
        motif, head, tail = bases[run.start : run.start + run.unit], bases[: run.start], bases[run.start + run.span :]
        found += [(head + motif * (run.repeats + c) + tail, c, run) for c in CHANGES if run.repeats + c > 0]
    return found


def stutter_products(parent: str, candidates: Iterable[str]) -> list[Product]:
    """The candidates that are the parent with one run changed, in their own order, once for each run that gives them.

    A product has its parent's flanks. A run is counted in the bases, so it may be longer than the name brackets it.
    """
    if not (parsed := _parsed(parent)):
        return []
    ways: dict[Identity | None, list[tuple[int, int, int]]] = {}
    for product, change, run in _slipped(parsed.bases):
        ways.setdefault(_identity(product, parsed.flanks), []).append((change, run.repeats, run.unit))
    return [Product(name, *way) for name in candidates for way in ways.get(identity(name), ())]


def _body_like(parsed: _Parsed, product: str, change: int) -> str:
    """The parent's own text with one number changed where that will do, and else written anew in its style."""
    body = parsed.body
    for block in _BLOCK.finditer(body):
        if (count := block["m"] or block["n"]) and (repeats := int(count) + change) > 0:
            start, end = block.span("m" if block["m"] else "n")
            if bases(text := f"{body[:start]}{repeats}{body[end:]}") == product:
                return text
    if style := re.search(r"[ACGT] *([\[(]) *[0-9]+ *([\])])", body):
        return bracketed(product, f"{{}}{style[1]}{{}}{style[2]}", f"{{}}{style[1]}1{style[2]}", "").upper()
    return (bracketed(product) if re.search(r"[\[(]", body) else product).upper()


def possible_products(parent: str) -> list[Product]:
    """Every product of the parent, named in its style. Compare such a name with others by `identity`."""
    if not (parsed := _parsed(parent)) or not (main := _main_run(parsed.bases)):
        return []
    found = []
    for product, change, run in _slipped(parsed.bases):
        label = parsed.label
        if parsed.stated:
            whole, extra = divmod(parsed.stated[0] * main.unit + parsed.stated[1] + change * run.unit, main.unit)
            label = re.sub(r"-?[0-9.]+", f"{whole}.{extra}".removesuffix(".0"), label)
        name = label + _body_like(parsed, product, change) + parsed.flanks
        found.append(Product(name, change, run.repeats, run.unit))
    return found
