"""What a laboratory file holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...case.case import Genotype
from ...case.kit import Kit
from ...case.markers import renamed

DEFAULT_POPULATION = "default"

_WORD = r"(?<![a-z])(?:{})(?![a-z])"
_LADDER = re.compile(_WORD.format("(allelic)?ladder|leiter"), re.IGNORECASE)
_CONTROL = re.compile(
    _WORD.format("(amp)?(pos|neg)(itive|ative)?(control|ctrl|ktr)?|ctrl|control|kontrolle|blank|ntc")
    + r"|(?<![0-9a-z])(9947a|2800m)(?![0-9a-z])",
    re.IGNORECASE,
)


@dataclass
class Sample:
    """One sample. It has peaks or a profile, or both where a table gives both under one name."""

    name: str
    peaks: dict[str, dict[str, float]] | None = None
    profile: dict[str, Genotype] | None = None
    """A marker may have any number of alleles here: a mixture can be exported without its heights."""
    off_ladder: list[tuple[str, str, float | None]] = field(default_factory=list)
    """The marker, call and height of each that was left out. In a profile, the whole marker is left out with it."""
    repeated: list[tuple[str, str, float]] = field(default_factory=list)
    """The marker, allele and height of each peak that gave way to a higher one of the same name."""
    summed: list[tuple[str, str, float]] = field(default_factory=list)
    """The marker, allele and total reads wherever several sequences have one length."""
    lone: list[str] = field(default_factory=list)
    """The STRs at which a profile has one allele, in a file that writes other homozygotes twice."""
    uncertain: list[str] = field(default_factory=list)
    """The markers that a profile lacks because its reads leave the genotype in doubt."""
    called_from_reads: bool = False
    """The profile is not the file's own."""
    namesakes: tuple[str, ...] = ()
    """The names now given to all the different samples that had this one's name."""
    told_by: str = ""
    """The heading and the cell that tell it from those, such as Well A1."""
    copies: int = 1
    populations: list[str] = field(default_factory=list)
    declared_type: str = ""

    @property
    def kind(self) -> str:
        """One of ladder, control and sample, by the export's Sample Type or by the name."""
        words = f"{self.declared_type} {self.name}"
        return "ladder" if _LADDER.search(words) else "control" if _CONTROL.search(words) else "sample"

    def with_markers(self, names: Mapping[str, str]) -> "Sample":
        """The sample with some markers under other names."""
        if not names:
            return self
        return replace(
            self,
            peaks=self.peaks and renamed(self.peaks, names),
            profile=self.profile and renamed(self.profile, names),
            off_ladder=[(names.get(marker, marker), call, height) for marker, call, height in self.off_ladder],
            repeated=[(names.get(marker, marker), allele, height) for marker, allele, height in self.repeated],
            summed=[(names.get(marker, marker), allele, reads) for marker, allele, reads in self.summed],
            lone=[names.get(marker, marker) for marker in self.lone],
            uncertain=[names.get(marker, marker) for marker in self.uncertain],
        )


@dataclass
class Population:
    frequencies: dict[str, dict[str, float]]
    genes: dict[str, int] = field(default_factory=dict)
    """2N by marker, where the file gives it."""
    counted_from: int = 0
    """The number of profiles, where the frequencies were counted from genotypes."""

    @property
    def people(self) -> dict[str, float]:
        """N by marker."""
        return {marker: genes / 2 for marker, genes in self.genes.items() if genes > 0}


@dataclass
class LabFile:
    """It is shared by everyone who reads the same file: copy what you change."""

    path: Path
    sha256: str
    layouts: list[str] = field(default_factory=list)
    samples: dict[str, Sample] = field(default_factory=dict)
    populations: dict[str, Population] = field(default_factory=dict)
    kits: Mapping[str, Kit] = field(default_factory=dict)
    by_sequence: bool = False
    """Whether a table that has both is read by its sequences, and not by its lengths."""
    has_sequences: bool = False
    """Whether a table names alleles by their length, and has their sequences in another column."""
    sheet: str = ""
    """The name of a workbook's only table, by which its population may be called too."""
    dyes: dict[str, str] = field(default_factory=dict)
    """The first letter of each marker's dye, where an export gives it. With `sizes`, it tells like kits apart."""
    sizes: dict[tuple[str, str], float] = field(default_factory=dict)
    """A few fragment sizes, by marker and allele."""
    warnings: list[str] = field(default_factory=list)
    """About the file as a whole. What concerns one sample is on the sample."""

    @property
    def peaks(self) -> dict[str, dict[str, dict[str, float]]]:
        """By sample, marker and allele."""
        return {name: sample.peaks for name, sample in self.samples.items() if sample.peaks is not None}

    @property
    def profiles(self) -> dict[str, dict[str, Genotype]]:
        """By sample and marker."""
        return {name: sample.profile for name, sample in self.samples.items() if sample.profile is not None}

    @property
    def frequencies(self) -> dict[str, dict[str, dict[str, float]]]:
        """By population, marker and allele."""
        return {name: population.frequencies for name, population in self.populations.items()}
