"""The summary of a batch."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...analysis.cautions import Caution
from ...case.records import BatchList, Entry
from ...execution.batch import Outcome
from ..view import Table, View
from ..writers.store import ResultFolder
from .cautions import gathered, with_cautions
from .fits import decimals, lr_text

_COLUMNS = (
    *("case", "file", "sample", "suspect", "status", "hp", "hd", "log10_lr", "warnings", "error", "result"),
    *("sample_file", "suspect_file", "cautions"),
)
_MOST_WARNINGS = 30
_STATUS = {0: "ok", 1: "no result", 2: "bad input"}


def headline(result: Mapping[str, Any]) -> dict[str, Any]:
    """What the summary needs of the JSON result of `lr`."""
    return {key: result[key] for key in ("hp", "hd", "warnings", "cautions")} | {"log10_lr": float(result["log10_lr"])}


def _record(entry: Entry, outcome: Outcome, store: ResultFolder | None) -> dict[str, Any]:
    failure = outcome.failure
    return {
        **dict.fromkeys(_COLUMNS),
        "case": entry.name,
        "file": entry.file,
        "sample": entry.sample,
        "suspect": entry.suspect,
        "sample_file": entry.sample_file,
        "suspect_file": entry.suspect_file,
        "warnings": [],
        "cautions": [],
        **(outcome.result or {}),
        "status": _STATUS[failure.exit_code if failure else 0],
        "error": failure and failure.message,
        "result": store.path(entry.name).relative_to(store.folder).as_posix() if store and not failure else None,
        "resumed": outcome.resumed,
    }


def _case_warnings(records: Sequence[Mapping[str, Any]]) -> list[str]:
    """A warning that many cases have in common is given once."""
    cases: dict[str, list[str]] = {}
    for record in records:
        for warning in record["warnings"]:
            cases.setdefault(warning, []).append(record["case"])
    lines = [
        f"{', '.join(names[:2])}{f' and {len(names) - 2} more' * (len(names) > 2)}: {warning}"
        for warning, names in sorted(cases.items(), key=lambda item: -len(item[1]))
    ]
    rest = f"Further warnings, which the summary lists by case in CSV and JSON: {len(lines) - _MOST_WARNINGS}."
    return lines[:_MOST_WARNINGS] + [rest] * (len(lines) > _MOST_WARNINGS)


def _codes(record: Mapping[str, Any]) -> str:
    return " ".join(dict.fromkeys(caution["code"] for caution in record["cautions"]))


def _identifying(records: Sequence[Mapping[str, Any]]) -> list[str]:
    """The columns that say which row is which: the files too, where two of them use the same name."""
    names = []
    for name in (name for name in ("sample", "suspect") if records[0][name] is not None):
        distinct = {(record[name], record[f"{name}_file"]) for record in records}
        names += [name, f"{name}_file"] if len(distinct) > len(dict(distinct)) else [name]
    return names or (["case"] if all(Path(r["file"]).stem == r["case"] for r in records) else ["case", "file"])


def batch_view(listed: BatchList, outcomes: Sequence[Outcome], store: ResultFolder | None) -> View:
    records = [_record(entry, outcome, store) for entry, outcome in zip(listed.entries, outcomes, strict=True)]
    failed = [record for record in records if record["error"]]
    counts = {"computed": 0, "resumed": sum(outcome.resumed for outcome in outcomes), "failed": len(failed)}
    counts["computed"] = len(records) - sum(counts.values())
    names = _identifying(records)
    rows = [
        (
            *(record[name] for name in names),
            *(
                ("", "", "")
                if record["error"]
                else (f"{record['hp']} against {record['hd']}", lr_text(lr := record["log10_lr"]), decimals(lr, 2))
            ),
            _codes(record),
            len(record["warnings"]),
            record["status"],
        )
        for record in records
    ]
    note = ", ".join(f"{count} {word}" for word, count in counts.items()) + "."
    note += f" Each result is in {store.folder / 'results'}." if store else " Add --out DIR to keep each result."
    flat = [
        record
        | {"warnings": " | ".join(record["warnings"]), "error": " ".join((record["error"] or "").split())}
        | {"cautions": _codes(record)}
        for record in records
    ]
    columns = *names, "hypotheses", "LR", "log10 LR", "cautions", "warnings", "status"
    view = View(
        payload={"counts": counts, "cases": records},
        blocks=[Table("Likelihood ratios", columns, rows, note)],
        csv=Table("", _COLUMNS, [[record[column] for column in _COLUMNS] for record in flat]),
        warnings=[
            *listed.warnings,
            *(store.warnings(outcome.name for outcome in outcomes) if store else ()),
            *_case_warnings(records),
        ],
        inputs=listed.inputs,
    )
    return with_cautions(view, gathered({r["case"]: [Caution(**found) for found in r["cautions"]] for r in records}))
