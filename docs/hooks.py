"""For MkDocs: makes the reference of the Python API from the list of its names."""

import ast
from pathlib import Path

STUB = Path(__file__).resolve().parent.parent / "dnamix_cli" / "__init__.pyi"
MARK = "<!-- the Python API -->"


def on_page_markdown(markdown: str, **_: object) -> str:
    imports = [node for node in ast.parse(STUB.read_text("utf-8")).body if isinstance(node, ast.ImportFrom)]
    homes = {name.name: node.module for node in imports for name in node.names if not name.name.startswith("_")}
    parts = []
    for heading, test in (("Functions", str.islower), ("Types", str.isupper)):
        parts.append(f"## {heading}")
        parts += [f"::: dnamix_cli.{homes[name]}.{name}" for name in sorted(homes) if test(name[0])]
    return markdown.replace(MARK, "\n\n".join(parts))
