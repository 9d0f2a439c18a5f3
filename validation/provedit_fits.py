"""Makes the fits of the PROVEDIt study with whichever dnamix this Python imports.

    python -P validation/provedit_fits.py TASKS.json FITS.jsonl

It uses only the Python API of release 0.1.0, and nothing else of this folder, so that it runs under any release. A fit
that FITS.jsonl has is not made again.
"""

import hashlib
import json
import sys
import time
from pathlib import Path

import dnamix_cli as dnamix


def program() -> str:
    """A checkout can change and keep its version."""
    package, digest = Path(dnamix.__file__).parent, hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_bytes())
    return f"{dnamix.__version__}, source {digest.hexdigest()[:12]}"


def read_fits(file: Path) -> dict[str, dict]:
    """By key. A line that was cut off by a stop is left out."""
    lines = file.read_text().splitlines() if file.exists() else []
    return {fit["key"]: fit for fit in (json.loads(line) for line in lines if line.endswith('"whole": true}'))}


def fitted(case: dnamix.Case, key: str) -> dict:
    try:
        fit = dnamix.fit(case, key)
        if not fit.converged:
            return {"error": "the fit did not converge"}
        (estimates,) = fit.parameters.values()
        found = {"log_likelihood": fit.log_likelihood, "phi": estimates.phi, "mu": estimates.mu}
        if not fit.hypothesis.unknowns and key.startswith("diagnose"):
            diagnosis = dnamix.diagnose(case, fit, boxes=False)
            found["transforms"] = [(value, peak.at_threshold) for peak, value in diagnosis.ranked("prequential")]
            found["normalised_score"] = diagnosis.normalised_score
        return found
    except dnamix.NoResultError as error:
        return {"error": str(error)}


def main(tasks: Path, file: Path) -> None:
    done, own = read_fits(file), program()
    if others := {fit["program"] for fit in done.values()} - {own}:
        sys.exit(f"{file} was made by dnamix {others.pop()}, and this is {own}. Remove it, or choose another folder.")
    with file.open("a", buffering=1) as out:
        out.write("\n")
        for document in json.loads(tasks.read_text()):
            if not (wanted := [key for key in document["hypotheses"] if key not in done]):
                continue
            case = dnamix.parse_case(document)
            for key in wanted:
                start = time.process_time()
                found = {"key": key, **fitted(case, key), "seconds": time.process_time() - start}
                done[key] = found
                out.write(json.dumps({**found, "program": own, "whole": True}) + "\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
