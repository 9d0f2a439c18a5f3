"""`dnamix schema`"""

import json

import click


@click.command("schema")
@click.option("--format", type=click.Choice(["table", "json", "csv"]), expose_value=False, hidden=True)
def command() -> None:
    """Print the JSON Schema of the case file, for editors.

    Put `# yaml-language-server: $schema=case.schema.json` on a case file's first line, and an editor with YAML
    support completes and checks its keys.

    \b
    Example:
      dnamix schema > case.schema.json
    """
    from ..output.emit import write_result
    from ..readers.casefile.schema import json_schema

    write_result(json.dumps(json_schema(), indent=2) + "\n")
