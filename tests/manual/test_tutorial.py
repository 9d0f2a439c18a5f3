import re
import shlex
from pathlib import Path

from tests.helpers.paths import ROOT


def steps(text):
    """Each command of a page, with the lines that it is shown to print."""
    for block in re.findall(r"```console\n(.*?)```", text.replace("\\\n", ""), re.DOTALL):
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, *shown = step.splitlines()
            yield shlex.split(command), shown


def test_the_tutorial_runs_and_prints_what_it_shows(dnamix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for (program, *words), shown in steps((ROOT / "docs" / "tutorial.md").read_text("utf-8")):
        if program == "cd":
            monkeypatch.chdir(*words)
            continue
        assert program == "dnamix"
        kept = words[-2:-1] == [">"]
        outcome = dnamix(*words[: -2 if kept else None])
        assert outcome.code == 0, (words, outcome.err)
        if kept:
            Path(words[-1]).write_text(outcome.out, "utf-8")
        for line in shown:
            assert " ".join(line.split()) in " ".join(outcome.out.split()), (words, outcome.out)
    assert Path("case.pdf").read_bytes().startswith(b"%PDF") and list(Path("checks").glob("*.pdf"))
