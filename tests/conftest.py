import json
import os
from dataclasses import dataclass

import pytest

from tests.helpers.paths import SHARED

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and public data."""
    if not (SHARED / "cases").is_dir():
        pytest.skip("the reference cases are not beside this checkout")
    return SHARED


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@pytest.fixture
def dnamix(capsys):
    """Runs the command line in this process."""
    from dnamix_cli.commands.main import run

    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return call
