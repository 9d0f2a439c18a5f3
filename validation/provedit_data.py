"""The PROVEDIt mixtures (Alfonse et al. 2018), whose names give their donors, and their split by donor."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from dnamix_cli import Case, parse_case
from dnamix_cli.readers.labfiles.labfile import read_lab_file

THRESHOLDS = {"blue": 35, "green": 65, "yellow": 45, "red": 50, "purple": 60}
KITS = {"globalfiler": "GlobalFiler", "fusion6c": "Fusion 6C"}
PLAIN_MODEL = {
    "unseen_alleles": "pooled",
    "forward_stutter": True,
    "degradation": True,
    "drop_in": {"probability": 0.05, "rate": 0.01},
}
CALIBRATION_DONOR = r"RD14-0003-(0[1-9]|1\d|2[0-8])[A-Za-z]"
"""Picks the donor out of a single-source sample's name, where that is one of 1 to 28."""
HALVES = {"development": {*range(30, 40)}, "test": {29, *range(40, 51)}}
TREATMENTS = {"a": "untreated", **dict.fromkeys("bcdeSU", "degraded"), "I": "inhibited"}
"""By the first letter of the code: b to e are DNase, S is sonication, U is ultraviolet light and I is humic acid."""

_MIXTURE = re.compile(r"RD14-0003-(\d+(?:_\d+)+)-([\d;]+)-M\d(\w+)-([\d.]+)(?:GF|F6C)")


@dataclass(frozen=True)
class Mixture:
    file: Path
    sample: str
    donors: tuple[int, ...]
    ratio: tuple[int, ...]
    nanograms: float
    treatment: str


@dataclass(frozen=True)
class Study:
    """`data` holds provedit/globalfiler, provedit/fusion6c and frequencies/NIST1036_Cauc.csv."""

    data: Path
    kit: str = "globalfiler"

    @property
    def folder(self) -> Path:
        return self.data.resolve() / "provedit" / self.kit

    @property
    def genotypes(self) -> Path:
        return next(self.folder.glob("*Known Genotypes*"))

    @property
    def frequencies(self) -> Path:
        return self.data.resolve() / "frequencies" / "NIST1036_Cauc.csv"

    @property
    def single_source_files(self) -> list[Path]:
        return sorted(self.folder.glob("*_1P.*"))

    def person(self, donor: int) -> str:
        return next(name for name in read_lab_file(self.genotypes).profiles if int(name) == donor)

    def case(self, mixture: Mixture, hypotheses: dict, model: dict = PLAIN_MODEL) -> Case:
        return parse_case(
            {
                "frequencies": str(self.frequencies),
                "kit": KITS[self.kit],
                "profiles": str(self.genotypes),
                "traces": {"stain": {"file": str(mixture.file), "sample": mixture.sample, "threshold": THRESHOLDS}},
                "model": model,
                "hypotheses": hypotheses,
            }
        )


@cache
def mixtures(study: Study) -> tuple[Mixture, ...]:
    found = []
    for file in sorted(study.folder.glob("*_[2-5]*P.*")):
        for sample in read_lab_file(file).peaks:
            if match := _MIXTURE.search(sample):
                donors, ratio = (tuple(map(int, re.split("[_;]", match[group]))) for group in (1, 2))
                found.append(Mixture(file, sample, donors, ratio, float(match[4]), TREATMENTS[match[3][0]]))
    return tuple(found)


def halves(data: Path) -> dict[tuple[int, ...], str | None]:
    """By combination of donors. One with donors of both halves is in neither."""
    combinations = {mixture.donors for kit in KITS for mixture in mixtures(Study(data, kit))}
    return {donors: next((h for h, own in HALVES.items() if own >= {*donors}), None) for donors in combinations}
