"""The options of the commands that write a report for a laboratory to sign."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ..errors import InputError, shown

if TYPE_CHECKING:
    from ..case.laboratory import Laboratory

F = TypeVar("F", bound=Callable[..., Any])
NAMES = ("laboratory", "scale", "date", "identifiers", "analyst", "reviewer")


def _laboratory(context: click.Context, _: click.Parameter, path: str | None) -> dict[str, Any] | None:
    """The settings themselves are the option's value, so that the recorded options are enough to replay the result."""
    if path is None:
        return None
    from ..readers.casefile.laboratory import SettingsFiles

    files = SettingsFiles()
    return {"settings": vars(files.laboratory(Path(path))), "file": path, **asdict(files)}


def _scale(context: click.Context, _: click.Parameter, name: str | None) -> dict[str, Any]:
    """The scale that holds, wherever it comes from."""
    from ..case.laboratory import SCALES
    from ..readers.casefile.laboratory import SettingsFiles

    files, laboratory = SettingsFiles(), context.params.get("laboratory")
    usual = laboratory["settings"]["scale"] if isinstance(laboratory, dict) else SCALES["default"]
    table = usual if name is None else files.scale(name)
    if table != usual and usual != SCALES["default"]:
        files.warnings.append(f"--scale takes the place of the laboratory's verbal scale, {shown(usual['name'])}.")
    return {"table": table, **asdict(files)}


def _date(context: click.Context, _: click.Parameter, text: str | None) -> str:
    return datetime.date.today().isoformat() if text is None else _day(text).isoformat()


def _day(text: str) -> datetime.date:
    try:
        return datetime.datetime.strptime(text.strip(), "%Y-%m-%d").date()
    except ValueError:
        raise InputError(f"--date: {shown(text)} is not a date. Give the year first, as in 2031-04-28.") from None


_OPTIONS = (
    click.option(
        "--laboratory",
        metavar="FILE",
        callback=_laboratory,
        is_eager=True,
        help="The laboratory's settings: its name, verbal scale and cap, and which LR it reports.",
    ),
    click.option("--scale", metavar="FILE", callback=_scale, help="A verbal scale's file, or default, or swgdam."),
    click.option(
        "--id",
        "identifiers",
        metavar="LABEL=TEXT",
        multiple=True,
        help="An identifier of the case, for the first page; may be repeated.",
    ),
    click.option("--date", metavar="YYYY-MM-DD", callback=_date, help="The report's date.  [default: today]"),
    click.option("--analyst", metavar="NAME", help="Printed under the analyst's line."),
    click.option("--reviewer", metavar="NAME", help="Printed under the reviewer's line."),
)


def reporting_options(compute: F) -> F:
    for option in reversed(_OPTIONS):
        compute = option(compute)
    return compute


def _identifiers(texts: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        label, _, value = (part.strip() for part in text.partition("="))
        if not (label and value) or label in found:
            raise InputError(f'--id {shown(text)}: give each label once, with its text, as in --id "Exhibit=AB/1".')
        found[label] = value
    return found


@dataclass(frozen=True)
class Reporting:
    laboratory: "Laboratory"
    front: Mapping[str, Any]
    """The date, the identifiers and the signatories, as the documents take them."""
    inputs: Mapping[str, str]
    warnings: Sequence[str]

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Reporting":
        """From the options NAMES. They are checked again, since they may come from a stored result."""
        from ..analysis.report import integration_for
        from ..case.laboratory import Laboratory

        given, scale = options["laboratory"] or {"settings": {}, "inputs": {}, "warnings": []}, options["scale"]
        laboratory = Laboratory(**{**given["settings"], "scale": scale["table"]})
        integration_for(laboratory, label=given.get("file", ""))
        front = {"date": _day(options["date"]), "identifiers": _identifiers(options["identifiers"])}
        front |= {role: options[role] or "" for role in ("analyst", "reviewer")}
        return cls(laboratory, front, given["inputs"] | scale["inputs"], [*given["warnings"], *scale["warnings"]])
