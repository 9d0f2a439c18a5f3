"""The table of who is in which sample."""

import hashlib
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...case import InputError
from ...case.mixtures import Truth
from ...case.spelling import clean, folded, is_missing, plain_number
from ...errors import BadCell, listed, shown, suggestion
from ..labfiles.tables import Row, lines_of, split_lines
from ..limits import LAB_FILE_BYTES
from ..source import decode, read_bytes

_HEADINGS = {
    "sample": ("sample", "samplename", "samplefile"),
    "donors": ("donors", "donor", "contributors"),
    "amount": ("amount", "amountng", "ng"),
    "ratio": ("ratio",),
    "group": ("group",),
}
_COLUMN = {heading: column for column, headings in _HEADINGS.items() for heading in headings}


@dataclass(frozen=True)
class TruthTable:
    rows: list[Truth]
    """In order of name."""
    sha256: str
    warnings: list[str]


def _table(text: str, path: Path) -> tuple[list[str], list[Row]]:
    for separator in ("\t", ",", ";"):
        try:
            rows = list(split_lines(lines_of(text), separator, path))
        except InputError:
            if separator in text.partition("\n")[0]:
                raise
            continue
        for index, (_, cells) in enumerate(rows[:20]):
            if {"sample", "donors"} <= {_COLUMN.get(folded(cell)) for cell in cells}:
                return cells, rows[index + 1 :]
    raise InputError(f"{path}: no header was found. Save it as CSV, under 'sample,donors,amount,ratio,group'.")


def _person(name: str, people: Collection[str]) -> str:
    """A spreadsheet drops leading zeros, so 03 is 3 where that leaves no doubt."""
    if name in people:
        return name
    alike = [other for other in people if name.isdigit() and other.lstrip("0") == name.lstrip("0")]
    if len(alike) != 1:
        raise BadCell(f"there is no profile for {shown(name)}. {suggestion(name[:200], list(people)[:2000])}")
    return alike[0]


def _donors(text: str, people: Collection[str]) -> tuple[str, ...]:
    parts = [text] if text in people else [part.strip() for part in re.split(r"[;+|,]", text)]
    donors = tuple(_person(name, people) for part in parts for name in ([part] if part in people else part.split()))
    if not donors:
        raise BadCell("it names no donor. Write them as A+B.")
    if len(set(donors)) < len(donors):
        raise BadCell(f"{shown(text)} names a donor twice. Remove one.")
    return donors


def _positive(text: str, what: str) -> float:
    if (number := plain_number(text.strip().replace(",", "."))) is None or not 0 < number < 1e12:
        raise BadCell(f"{shown(text)} is not {what}. Give a number above 0.")
    return number


def _truth(cells: dict[str, str], people: Collection[str]) -> Truth:
    if not cells.get("sample"):
        raise BadCell("it names no sample. Add the name, or remove the line.")
    donors = _donors(cells.get("donors", ""), people)
    given = {column: text for column, text in cells.items() if not is_missing(text)}
    amount = _positive(given["amount"].removesuffix("ng"), "an amount in ng") if "amount" in given else None
    shares = None
    if "ratio" in given:
        parts = [_positive(part, "part of a ratio such as 1:4") for part in re.split("[:;]", given["ratio"])]
        if len(parts) != len(donors):
            raise BadCell(f"the ratio {shown(given['ratio'])} is not for {len(donors)} donors. Write it as 1:4.")
        shares = tuple(part / math.fsum(parts) for part in parts)
    group = given.get("group")
    if "group" not in cells and amount and (shares or len(donors) == 1):
        recipe = sorted(zip(donors, shares or (1.0,), strict=True))
        group = f"{' + '.join(f'{donor} ({share:.1%})' for donor, share in recipe)}, {amount:g} ng"
    return Truth(cells["sample"], donors, amount, shares, group)


def _place(name: str, header: Sequence[str], path: Path) -> int:
    key = _COLUMN.get(folded(name), folded(name))
    found = [place for place, cell in enumerate(header) if key and _COLUMN.get(folded(cell), folded(cell)) == key]
    if not found:
        raise InputError(
            f"--by: {path} has no column {shown(name)}. {suggestion(name[:200], list(map(clean, header)))}"
        )
    if len(found) > 1:
        raise InputError(f"--by: {path} has two columns {shown(name)}. Rename one.")
    return found[0]


def read_truth(path: Path, people: Collection[str], by: Sequence[str] = ()) -> TruthTable:
    """The columns `by` become labels. Without `group`, samples of the same donors, ratio and amount are replicates."""
    content = read_bytes(path, LAB_FILE_BYTES)
    text, warnings = decode(content, path)
    header, rows = _table(text, path)
    columns = [_COLUMN.get(folded(cell)) for cell in header]
    if twice := [column for column in _HEADINGS if columns.count(column) > 1]:
        raise InputError(f"{path}: there are two columns for '{twice[0]}'. Remove one.")
    labels = {clean(header[place]): place for place in (_place(name, header, path) for name in by)}
    others = [cell for place, cell in enumerate(header) if not columns[place] and place not in labels.values()]
    if unused := [shown(cell) for cell in others if folded(cell)]:
        warnings.append(
            f"{path.name}: not used: the columns {listed(unused)}. It can have {listed(_HEADINGS)}, and any that "
            "--by names."
        )
    found: dict[str, Truth] = {}
    groups: dict[str, Truth] = {}
    errors = []
    for line, cells in rows:
        try:
            padded = [*map(clean, cells), *[""] * len(header)]
            if any(padded[len(header) :]) or any(
                cell and not folded(h) for h, cell in zip(header, padded, strict=False)
            ):
                raise BadCell("it has a cell under no heading. Put quotes round a cell that holds the separator.")
            truth = _truth({column: cell for column, cell in zip(columns, padded, strict=False) if column}, people)
            truth = replace(truth, labels={name: padded[place] for name, place in labels.items()})
            if found.setdefault(truth.sample, truth) is not truth:
                raise BadCell(f"the sample {shown(truth.sample)} is listed twice. Remove one.")
            if truth.group and set(groups.setdefault(truth.group, truth).donors) != set(truth.donors):
                raise BadCell(
                    f"{shown(groups[truth.group].sample)} is in the same group, with other donors. Part them."
                )
        except BadCell as error:
            errors.append(f"{path}, line {line}: {error}")
    if errors:
        raise InputError("\n".join(errors[:20] + [f"and {len(errors) - 20} more."] * (len(errors) > 20)))
    if not found:
        raise InputError(f"{path}: there is no sample under its header. Add a line for each.")
    return TruthTable([found[name] for name in sorted(found)], hashlib.sha256(content).hexdigest(), warnings)
