"""How well `dnamix compare` tells true pairs from false ones, on PROVEDIt's GlobalFiler mixtures.

    python -m validation.comparison DATA OUT --preset adaptive

It draws mixtures of two and three people from the half that nothing was tuned on, evenly over the combinations of
donors, and compares them as one case with everybody whom PROVEDIt has typed. There is no calibration, and the number of
contributors is not given. It resumes in OUT. DATA is as in `provedit_data.Study`.
"""

import argparse
import hashlib
import json
import math
import subprocess
import sys
from itertools import chain, zip_longest
from pathlib import Path

import numpy as np

from dnamix_cli.analysis.study.metrics import cllr
from validation.provedit_data import HALVES, KITS, THRESHOLDS, Mixture, Study, mixtures

LEVELS = (2, 4, 6)


def drawn(study: Study, count: int) -> list[Mixture]:
    """A larger count only adds mixtures."""
    groups: dict[tuple[int, ...], list[Mixture]] = {}
    for mixture in sorted(mixtures(study), key=lambda mixture: hashlib.sha256(mixture.sample.encode()).digest()):
        if len(mixture.donors) <= 3 and HALVES["test"] >= set(mixture.donors):
            groups.setdefault(mixture.donors, []).append(mixture)
    return [mixture for mixture in chain(*zip_longest(*(groups[key] for key in sorted(groups)))) if mixture][:count]


def compared(study: Study, chosen: list[Mixture], options: argparse.Namespace) -> dict:
    options.out.mkdir(parents=True, exist_ok=True)
    template = {"frequencies": str(study.frequencies), "kit": KITS[study.kit], "model": {"preset": options.preset}}
    (options.out / "template.yaml").write_text(json.dumps(template | {"traces": {"any": {"threshold": THRESHOLDS}}}))
    arguments = [*sorted({mixture.file for mixture in chosen}), "--profiles", study.genotypes, "--jobs", options.jobs]
    arguments += ["--template", options.out / "template.yaml", "--out", options.out]
    arguments += [f"--sample={mixture.sample}" for mixture in chosen]
    command = [sys.executable, "-m", "dnamix_cli", "compare", *map(str, arguments)]
    if code := subprocess.call(command, stdout=subprocess.DEVNULL):
        sys.exit(code)
    return json.loads((options.out / "compare.json").read_text())


def rows(title: str, pairs: list[tuple[bool, float]]) -> str:
    true, false = (np.array([value for is_true, value in pairs if is_true == wanted]) for wanted in (True, False))
    area = ((true[:, None] > false).mean() + (true[:, None] >= false).mean()) / 2
    lines = []
    for name, values in (("true", true), ("false", false)):
        reached = [f"{(values >= level).sum()} ({(values >= level).mean():.1%})" for level in LEVELS]
        both = (f"{area:.3f}", f"{cllr(true, false):.3f}") if name == "true" else ("", "")
        cells = title, name, f"{values.size:,}", f"{np.median(values):.1f}", f"{values.max():.1f}", *reached, *both
        lines.append("| " + " | ".join(cells) + " |")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--preset", default="adaptive")
    parser.add_argument("--mixtures", type=int, default=40)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    study = Study(options.data)
    chosen = drawn(study, options.mixtures)
    found, donors = compared(study, chosen, options), {mixture.sample: set(mixture.donors) for mixture in chosen}
    matches = [(int(match["person"]) in donors[match["trace"]], match) for match in found["matches"]]
    links = [(bool(set.intersection(*map(donors.get, link["traces"]))), link) for link in found["links"]]  # type: ignore[arg-type]
    # Two amplifications of the same donors are the easiest links, so they are also left out.
    partial = [(true, link) for true, link in links if len({frozenset(donors[name]) for name in link["traces"]}) > 1]
    errors = [trace["contributors"] - len(donors[name]) for name, trace in found["traces"].items()]
    print(
        f"{len(chosen)} mixtures of {len({mixture.donors for mixture in chosen})} combinations of "
        f"{len(set().union(*donors.values()))} donors, {min(m.nanograms for m in chosen):g} to "
        f"{max(m.nanograms for m in chosen):g} ng. The number of contributors is right in {errors.count(0)}, too low "
        f"in {sum(error < 0 for error in errors)} and too high in {sum(error > 0 for error in errors)}.\n"
    )
    heads = (
        "figure",
        "pairs",
        "number",
        "median",
        "highest",
        *(f"≥ {math.pow(10, k):,.0f}" for k in LEVELS),
        "AUC",
        "Cllr",
    )
    print("| " + " | ".join(heads) + " |\n" + "|---" * len(heads) + "|")
    print(rows("screen", [(true, float(match["screen_log10_lr"])) for true, match in matches]))
    print(rows("after refitting", [(true, float(match["log10_lr"])) for true, match in matches]))
    print(rows("common donor", [(true, float(link["log10_lr"])) for true, link in links]))
    print(rows("common donor, unlike mixtures", [(true, float(link["log10_lr"])) for true, link in partial]))


if __name__ == "__main__":
    main()
