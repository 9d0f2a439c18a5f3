"""Runs `dnamix lr`, EuroForMix and DNAmixturesLite on one case file, one after the other, and compares them.

Each time is that of a whole command which fits both hypotheses. The peers are R packages: set R_LIBS if they are not
in R's own library. A peer that is not installed, or that does not have the case's model, is reported and left out.
Exits with 1 if a program fails, or if a peer finds a higher maximum than dnamix.

Example: python benchmarks/peers.py ../shared/cases/three-person.yaml
"""

import argparse
import csv
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measuring import (
    CommandFailed,
    describe,
    dnamix,
    gigabytes,
    machine,
    measure,
    measure_once,
    print_heading,
    print_row,
    save,
)

from dnamix_cli.case import Case, DnamixError, Fixed, Hypothesis
from dnamix_cli.readers.casefile.reading import read_case

SAME_MAXIMUM = 0.01
"""In natural log-likelihood."""


def beyond_both(case: Case, hypotheses: list[Hypothesis]) -> dict[str, bool]:
    return {
        "several traces": len(case.traces) > 1,
        "fixed parameters": any(fixed != Fixed() for h in hypotheses for fixed in h.fixed.values()),
        "silent alleles": case.settings.silent_frequency > 0,
        "saturation": any(trace.saturation is not None for trace in case.traces.values()),
        "excluded peaks": any(e.allele is not None for trace in case.traces.values() for e in trace.exclusions),
    }


def beyond_euroformix(case: Case, hypotheses: list[Hypothesis]) -> dict[str, bool]:
    return {
        "unseen_alleles: separate": case.settings.unseen_alleles == "separate",
        "forward stutter without back stutter": case.settings.forward_stutter and not case.settings.back_stutter,
        "several relatives": any(len(hypothesis.related) > 1 for hypothesis in hypotheses),
    }


def beyond_dnamixtures(case: Case, hypotheses: list[Hypothesis]) -> dict[str, bool]:
    settings, traces = case.settings, case.traces.values()
    known = [case.profiles[person] for hypothesis in hypotheses for person in hypothesis.known]
    return {
        "unseen_alleles: pooled": settings.unseen_alleles == "pooled",
        "back_stutter: false": not settings.back_stutter,
        "forward stutter": settings.forward_stutter,
        "degradation": settings.degradation,
        "drop-in": any(settings.drop_in_probability.values()),
        "theta": any(settings.theta.values()),
        "relatives": any(hypothesis.related for hypothesis in hypotheses),
        "replicates": any(len(trace.replicates) > 1 for trace in traces),
        "thresholds by marker": any(len({t.threshold[m] for m in case.markers if t.observed(m)}) > 1 for t in traces),
        "partial or three-allele profiles": any(len(p.get(m, ())) != 2 for p in known for m in case.markers),
        "alleles that are not numbers": any(
            not allele.replace(".", "", 1).isdigit() for marker in case.markers for allele in case.frequencies[marker]
        ),
    }


@dataclass(frozen=True)
class Peer:
    package: str
    script: str
    beyond: Callable[[Case, list[Hypothesis]], dict[str, bool]]
    """Whether the case uses each thing that the script cannot ask of this peer."""


PEERS = {
    "EuroForMix": Peer("euroformix", "euroformix.R", beyond_euroformix),
    "DNAmixturesLite": Peer("DNAmixturesLite", "dnamixtures.R", beyond_dnamixtures),
}


def installed_version(package: str) -> str | None:
    if shutil.which("Rscript") is None:
        return None
    asked = subprocess.run(["Rscript", "-e", f"cat(format(packageVersion('{package}')))"], capture_output=True)
    return asked.stdout.decode().strip() if asked.returncode == 0 else None


def export(case: Case, hypotheses: list[Hypothesis], folder: Path) -> None:
    """Writes the case as the tables that the R scripts read, so that every program starts from the same numbers."""

    def write(name: str, columns: str, rows: Iterable[Iterable[object]]) -> None:
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([columns.split(), *rows])

    settings, (trace,) = case.settings, case.traces.values()
    markers = {marker: marker.upper() for marker in case.markers}
    floor = settings.minimum_frequency
    rare = max(settings.rare_frequency or min(min(table.values()) for table in case.frequencies.values()), floor)
    runs = [(name, run, peaks) for m, name in markers.items() for run, peaks in trace.observed(m).items()]
    people = case.typed_people
    write(
        "model",
        "kit degradation back_stutter forward_stutter rare",
        [
            [
                case.kit.name if case.kit else "",
                settings.degradation,
                settings.back_stutter,
                settings.forward_stutter,
                rare,
            ]
        ],
    )
    write(
        "markers",
        "marker threshold drop_in rate theta",
        ([name, trace.threshold[m], *settings.drop_in_at(m), settings.theta_at(m)] for m, name in markers.items()),
    )
    write(
        "frequencies",
        "marker allele frequency",
        ([name, a, max(q, floor)] for m, name in markers.items() for a, q in case.frequencies[m].items()),
    )
    write("typed", "marker replicate", ([name, run] for name, run, _ in runs))
    write(
        "peaks", "marker replicate allele height", ([m, run, *peak] for m, run, peaks in runs for peak in peaks.items())
    )
    write("people", "person", ([person] for person in people))
    write(
        "profiles",
        "person marker allele",
        ([p, name, a] for p in people for m, name in markers.items() for a in case.profiles[p].get(m, ())),
    )
    write("known", "hypothesis person", ([h.name, person] for h in hypotheses for person in h.known))
    write("hypotheses", "hypothesis unknowns", ([h.name, h.unknowns] for h in hypotheses))
    write(
        "related",
        "hypothesis person k0 k1 k2",
        ([h.name, relation.to, *relation.ibd] for h in hypotheses for relation in h.related.values()),
    )


def run_peer(peer: Peer, case: Case, hypotheses: list[Hypothesis]) -> dict[str, Any]:
    version = installed_version(peer.package)
    if version is None:
        return {"result": "not installed"}
    features = beyond_both(case, hypotheses) | peer.beyond(case, hypotheses)
    if unsupported := [feature for feature, used in features.items() if used]:
        return {"version": version, "result": f"not run, as the case has {', '.join(unsupported)}"}
    with tempfile.TemporaryDirectory() as scratch:
        export(case, hypotheses, Path(scratch))
        try:
            measured = measure_once(["Rscript", str(Path(__file__).with_name(peer.script)), scratch])
        except CommandFailed as error:
            return {"version": version, "result": f"FAILED: {error}"}
        maxima = [float(line) for line in Path(scratch, "maxima.txt").read_text(encoding="utf-8").split()]
    return {"version": version, "maxima": maxima} | measured.record()


def has_rounded_sizes(case: Case) -> bool:
    """A kit that comes with dnamix has no size for each allele, as the peer's own table has."""
    return case.settings.degradation and case.kit is not None and not any(m.sizes for m in case.kit.markers.values())


def compare(case: Case, ours: list[float], theirs: list[float]) -> str:
    gains = [0.0 if our == their else our - their for our, their in zip(ours, theirs, strict=True)]
    if (gap := max(map(abs, gains))) > SAME_MAXIMUM and has_rounded_sizes(case):
        return f"the maxima differ by {gap:.3f}, but so do the fragment sizes: use the peer's kit.txt as the kit"
    if min(gains) < -SAME_MAXIMUM:
        return f"FAILED: dnamix's maximum is lower by {-min(gains):.3f}"
    if max(gains) > SAME_MAXIMUM:
        return f"dnamix's maximum is higher by {max(gains):.3f}"
    return f"the same maxima, within {SAME_MAXIMUM}"


def print_result(name: str, result: dict[str, Any]) -> None:
    cells = [""] * 6
    if "maxima" in result:
        cells = [f"{result['seconds']:.2f} s", f"{result['cpu_seconds']:.2f} s", gigabytes(result["peak_bytes"])]
        cells += [*(f"{maximum:.4f}" for maximum in result["maxima"]), f"{result['ratio']:.1f}"]
    print_row(f"{name} {result.get('version', '')}".strip(), *cells, result["result"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path, help="a case file")
    parser.add_argument("-H", nargs=2, dest="names", metavar=("HP", "HD"), help="default: the first two hypotheses")
    parser.add_argument("--only", nargs="+", choices=PEERS, help="the peers to run (default: both)")
    parser.add_argument("--repeats", type=int, default=5, help="runs of dnamix, if it is short; a peer runs once")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the measurements here")
    arguments = parser.parse_args()
    case = read_case(arguments.case)
    names = arguments.names or list(case.hypotheses)[:2]
    if len(set(names)) < 2:
        parser.error("the comparison needs two hypotheses")
    hypotheses = [case.hypothesis(name) for name in names]

    facts = machine()
    print(describe(facts))
    measured = measure(dnamix("lr", arguments.case, "--hp", names[0], "--hd", names[1]), arguments.repeats)
    maxima = [float(json.loads(measured.output)["hypotheses"][name]["log_likelihood"]) for name in names]
    results: dict[str, dict[str, Any]] = {}
    results["dnamix"] = measured.record() | {"maxima": maxima, "ratio": 1, "result": ""}
    columns = [f"log-likelihood, {name}" for name in names]
    print_heading(case.name, "time", "processor time", "peak memory", *columns, "time over dnamix's", "result")
    print_result("dnamix", results["dnamix"])
    for name in arguments.only or PEERS:
        result = results[name] = run_peer(PEERS[name], case, hypotheses)
        if "maxima" in result:
            result |= {"ratio": result["seconds"] / measured.seconds, "result": compare(case, maxima, result["maxima"])}
        print_result(name, result)
        save(arguments.json, facts, results)
    return int(any(result["result"].startswith("FAILED") for result in results.values()))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (CommandFailed, DnamixError) as error:
        sys.exit(f"dnamix failed: {error}")
