"""`dnamix check`"""

from pathlib import Path

import click

from ..case import InputError
from .options import format_option, show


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
    from ..output.views.check import check_view, verdict
    from ..readers.casefile.reading import check_case

    findings = check_case(path)
    case, errors, warnings = findings.case, findings.errors, findings.warnings
    cautions: tuple = ()
    if case:
        from ..analysis.cautions import cautions_of
        from ..model.genetics.positions import model_warnings

        warnings, cautions = (*warnings, *model_warnings(case)), cautions_of(case)
    view = check_view(str(path), case, errors, warnings, cautions)
    if errors and format == "table":
        warn(warnings)
    else:
        show(view, format, "check", {}, case)
    if errors:
        again = "An entry with an error may hide others. Correct these, and check again."
        raise InputError("\n".join((f"{verdict(str(path), errors, warnings)}:", *errors, again)))
