"""`dnamix check`"""

from pathlib import Path

import click

from ..case import Case, InputError
from ..output.view import Table, View
from .options import format_option, show


def _summary(case: Case) -> list[Table | str]:
    traces = []
    for name, trace in case.traces.items():
        observed = [found for marker in case.markers if (found := trace.observed(marker))]
        peaks = sum(len(heights) for replicates in observed for heights in replicates.values())
        traces.append((name, len(trace.replicates), len(observed), peaks, len(trace.exclusions)))
    hypotheses = [
        (name, ", ".join(h.known), h.unknowns, ", ".join(f"{u} to {r.to}" for u, r in h.related.items()))
        for name, h in case.hypotheses.items()
    ]
    return [
        Table("Traces", ("trace", "replicates", "markers", "peaks", "exclusions"), traces),
        Table("Hypotheses", ("hypothesis", "known", "unknowns", "related"), hypotheses),
    ]


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'s' * (number != 1)}"


@click.command("check")
@click.argument("path", metavar="CASE", type=click.Path(path_type=Path))
@format_option
def command(path: Path, format: str) -> None:
    """List every problem in a case at once, and compute nothing.

    It reads the case and its files as the other commands do. The exit code is 2 if there is an error, and 0 if there
    are only warnings and cautions.

    \b
    Example:
      dnamix check case.yaml
    """
    from ..output.emit import warn
    from ..output.views.cautions import with_cautions
    from ..readers.casefile.reading import check_case

    findings = check_case(path)
    case, errors, warnings = findings.case, findings.errors, findings.warnings
    cautions: tuple = ()
    if case:
        from ..analysis.cautions import cautions_of
        from ..model.genetics.positions import model_warnings

        warnings, cautions = (*warnings, *model_warnings(case)), cautions_of(case)
    verdict = f"{path} has {_count(len(errors), 'error')} and {_count(len(warnings), 'warning')}"
    rows = [("error", text) for text in errors] + [("warning", text) for text in warnings]
    rows += [("caution", caution.message) for caution in cautions]
    also = f" It has {_count(len(cautions), 'caution')}." * bool(cautions)
    view = View(
        {"ok": not errors, "errors": errors, "markers": case.markers if case else []},
        [*(_summary(case) if case else []), f"{verdict}.{also}"],
        Table("Problems", ("kind", "message"), rows),
        warnings,
    )
    if errors and format == "table":
        warn(warnings)
    else:
        show(with_cautions(view, cautions), format, "check", {}, case)
    if errors:
        again = "An entry with an error may hide others. Correct these, and check again."
        raise InputError("\n".join((f"{verdict}:", *errors, again)))
