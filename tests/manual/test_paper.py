import pkgutil
import re

from tests.helpers.paths import ROOT


def test_every_equation_of_the_paper_leads_to_code_that_exists():
    text = (ROOT / "docs" / "method" / "paper.md").read_text("utf-8")
    assert re.findall(r"^\| \((\d+)\)", text, re.MULTILINE) == [str(number) for number in range(1, 12)]
    names = re.findall(r"`(\w+\.[\w.]+)`", text)
    assert len(names) > 11 and all(callable(pkgutil.resolve_name(f"dnamix_cli.{name}")) for name in names)
