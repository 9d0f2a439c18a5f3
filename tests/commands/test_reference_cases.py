"""Each marker's likelihood at fixed parameters, and each maximum, as EuroForMix and DNAmixturesLite give them."""

import json

import pytest

from dnamix_cli import fit, read_case
from dnamix_cli.case.markers import marker_name
from tests.helpers.paths import SHARED


def checks():
    for path in sorted((SHARED / "cases").glob("*.expected.json")):
        for check in json.loads(path.read_text()):
            if check["topic"] != "scale" and check["run"][0] == "fit" and "--presence-only" not in check["run"]:
                for name, expected in (check.get("expect") or check["at_least"])["hypotheses"].items():
                    if expected.keys() & {"markers", "log_likelihood"}:
                        stem = path.name.split(".")[0]
                        yield pytest.param(stem, name, expected, check["tolerance"], id=f"{stem}-{name}")


@pytest.mark.parametrize(("stem", "name", "expected", "tolerance"), list(checks()))
def test_the_peers_likelihoods_and_maxima(shared, stem, name, expected, tolerance):
    result = fit(read_case(shared / "cases" / f"{stem}.yaml"), name)
    assert result.converged
    if "markers" in expected:
        markers = {marker_name(marker): value for marker, value in expected["markers"].items()}
        assert result.markers == pytest.approx(markers, abs=tolerance)
    else:
        assert result.log_likelihood >= expected["log_likelihood"] - tolerance
