"""A stored result beside the same one computed again."""

from collections.abc import Iterable
from dataclasses import asdict

from ...analysis.agreement import Agreement
from ...case.records import StoredResult
from ...errors import listed
from ...version import __version__
from ..view import Cell, Table, View

_MOST_SHOWN = 30


def _text(value: Cell) -> str:
    return f"{value:.10g}" if isinstance(value, float) else "null" if value is None else str(value)


def replay_view(stored: StoredResult, name: str, found: Agreement, said: Iterable[str]) -> View:
    """`said` are the warnings of the new computation."""
    differences, columns = found.differences, ("field", "stored", "computed")
    subject = f"`dnamix {stored.command}` on the case {name}"
    blocks: list[Table | str] = [
        f"The same: {subject} was computed again, and agrees within the tolerance of {found.tolerance:g}. "
        f"Numbers compared: {found.numbers}."
    ]
    if differences:
        rows = [(item.field, _text(item.stored), _text(item.computed)) for item in differences[:_MOST_SHOWN]]
        more = f"And {len(differences) - len(rows)} more, which JSON and CSV list." * (len(differences) > len(rows))
        blocks = [Table(f"Different: {subject}", columns, rows, more)]
    warnings = []
    if (then := stored.versions.get("dnamix")) != __version__:
        warnings.append(f"The result was made by dnamix {then}, and this is {__version__}.")
    if found.added:
        warnings.append(f"Not in the stored result, and so not compared: {listed(found.added)}.")
    warnings += [f"Not among the stored warnings: {warning}" for warning in said if warning not in stored.warnings]
    names = listed((item.field for item in differences), 5)
    return View(
        payload={
            "same": not differences,
            "command": stored.command,
            "case": name,
            "tolerance": found.tolerance,
            "numbers_compared": found.numbers,
            "largest_part_of_tolerance": found.largest,
            "differences": list(map(asdict, differences)),
            "stored_versions": stored.versions,
        },
        blocks=blocks,
        csv=Table("", columns, [(item.field, item.stored, item.computed) for item in differences]),
        warnings=warnings,
        inputs=stored.source,
        failure=f"the result differs from the stored one in {names}." if differences else "",
    )
