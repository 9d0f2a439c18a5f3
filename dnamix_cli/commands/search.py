from dataclasses import replace
from typing import TYPE_CHECKING

import click

from ..case import Case
from ..output.view import View
from .options import case_command

if TYPE_CHECKING:
    from ..execution.runner import Runner


@click.argument("database", type=click.Path(resolve_path=True))
@click.option("-H", "--hypothesis", metavar="NAME", help="Whose unknowns to search for.  [default: the second]")
@click.option("--top", type=click.IntRange(0), default=100, show_default=True, help="How many to list; 0 lists all.")
@click.option("--refit", type=click.IntRange(0), default=5, show_default=True, help="How many of the best to refit.")
def compute(case: Case, runner: "Runner", database: str, hypothesis: str | None, top: int, refit: int) -> View:
    """A database of profiles, ranked as any of the unknown contributors.

    Every profile is scored at the estimates of the hypothesis. The best few then get the LR that `dnamix lr` would
    give them.

    \b
    Examples:
      dnamix search case.yaml database.csv -H Hd
      dnamix search case.yaml staff.txt --top 0 --refit 10 --format csv
    """
    from ..analysis.evidence.database_search import search
    from ..output.views.candidates import search_view
    from ..readers.database.reading import read_database

    chosen = None if hypothesis is None else case.hypothesis(hypothesis)
    profiles = read_database(database)
    result = search(case, profiles, chosen, top=top or None, refit=refit, runner=runner)
    return replace(search_view(case, result), inputs={database: profiles.sha256})


command = case_command(compute)
