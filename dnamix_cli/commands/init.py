"""`dnamix init`"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from ..case import InputError
from ..errors import suggestion
from ..output.text import path_argument
from ..output.view import Table, View
from .options import format_option, show

_FILE = click.Path(path_type=Path)


def _refuse_existing(files: Mapping[Path, bytes], force: bool) -> None:
    for path, content in files.items():
        if not force and path.is_file() and path.read_bytes() != content:
            raise InputError(f"{path}: the file is there already. Choose another --out, or replace it with --force.")


def _example(name: str, out: Path | None) -> tuple[Path, dict[Path, bytes], Mapping[str, str]]:
    from ..readers.casefile.reading import read_case
    from ..resources import bundled

    examples = {path.stem: path for path in sorted(bundled("sample_cases").glob("*.yaml"))}
    if name not in examples:
        raise InputError(f"there is no example '{name}'. {suggestion(name, examples)}")
    out = out or Path()
    path = out if out.suffix.lower() in (".yaml", ".yml") else out / examples[name].name
    sources = read_case(examples[name]).sources
    case_file, *data = map(Path, sources)
    return path, {path: case_file.read_bytes()} | {path.parent / file.name: file.read_bytes() for file in data}, sources


@click.command("init")
@click.argument("files", nargs=-1, type=_FILE)
@click.option("--evidence", type=_FILE, help="The export with the trace's peaks.")
@click.option("--profiles", type=_FILE, multiple=True, help="A file of reference profiles; may be repeated.")
@click.option("--frequencies", type=_FILE, help="The table of allele frequencies.")
@click.option(
    "--sample",
    "samples",
    multiple=True,
    metavar="NAME",
    help="The trace, or a part of its name. Repeat for runs of one extract.",
)
@click.option("--suspect", metavar="NAME", help="The profile that is in Hp and not in Hd.")
@click.option("--known", multiple=True, metavar="NAME", help="A profile that is in both, such as the victim's.")
@click.option("--population", metavar="NAME", help="Where the table has several.")
@click.option("--kit", metavar="NAME", help="A built-in kit, or one in a kit file.  [default: by the markers]")
@click.option(
    "--threshold",
    "thresholds",
    multiple=True,
    metavar="RFU",
    help="Such as 50, or blue=35; may be repeated.  [default: 50]",
)
@click.option("--contributors", type=click.IntRange(1, 100), help="In all.  [default: the least that the peaks need]")
@click.option(
    "--preset",
    default="",
    metavar="NAME",
    help="adaptive, casework or paper.  [default: casework; adaptive for sequences]",
)
@click.option(
    "--example",
    is_flag=False,
    flag_value="two-person",
    metavar="[NAME]",
    help="Write a simulated case and its files instead: two-person or three-person.",
)
@click.option("-o", "--out", type=_FILE, help="The case file, or its folder.  [default: case.yaml]")
@click.option("--force", is_flag=True, help="Replace a case file that is there.")
@format_option
def command(example: str | None, out: Path | None, force: bool, format: str, **choices: Any) -> None:
    """Write a commented case file from laboratory files.

    FILES are an export of peaks, reference profiles, a frequency table and perhaps a kit, in any order: each is known
    by its contents. On a terminal, it asks for what the options leave open.

    \b
    Examples:
      dnamix init export.txt references.csv frequencies.csv --sample stain-1 --suspect S-001
      dnamix init --example --out demo
    """
    from ..readers.casefile.reading import parse_case_text
    from .interview import Interview

    given = {name: value for name, value in choices.items() if value}
    if example is not None:
        if given:
            raise click.UsageError("--example writes a finished case: give it only --out.")
        path, files, inputs = _example(example, out)
        decisions, warnings, verb = [("example", f"{example}, which is simulated")], [], "lr"
        possible: list[str] = []
    else:
        from ..output.writers.new_case import draft_yaml

        path = out / "case.yaml" if out and out.is_dir() else out or Path("case.yaml")
        _refuse_existing({path: b""}, force)
        interview = Interview(path, **choices)
        text = draft_yaml(interview.draft())
        case = parse_case_text(text, interview.folder / path.name)
        files, inputs = {path: text.encode()}, case.sources
        decisions, warnings = interview.decisions, [*interview.warnings, *case.warnings]
        possible = interview.possible_kits
        verb = "lr" if len(case.hypotheses) > 1 else "deconvolve"
    _refuse_existing(files, force)
    following = f"dnamix {verb} {path_argument(os.fspath(path))}"
    table = Table(f"Wrote {path}", ("setting", "value"), decisions)
    payload = {"case": str(path), "files": list(map(str, files)), "settings": dict(decisions), "next": following}
    payload["possible_kits"] = possible
    view = View(payload, [table, f"Read it, and then run: {following}"], table, warnings, lambda: files, inputs)
    show(view, format, "init", given | {"example": example})
