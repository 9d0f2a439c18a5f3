"""People's profiles as a table that `profiles:` in a case file reads."""

from collections.abc import Mapping, Sequence

from ...case.alleles import SILENT
from ..view import Table, csv_text

UNCALLED = "?"
"""An allele that is not known. An empty cell would be read as a homozygote; with this the marker counts as untyped."""


def profiles_csv(profiles: Mapping[str, Mapping[str, Sequence[str]]]) -> str:
    """By sample and marker, up to three alleles. A silent allele has no name in a profile, so it is uncalled too."""
    width = max((len(alleles) for profile in profiles.values() for alleles in profile.values()), default=2)
    width = max(width, 2)
    rows = []
    for sample, profile in profiles.items():
        for marker, alleles in profile.items():
            named = [allele for allele in alleles if allele != SILENT]
            named += [UNCALLED] * (2 - len(named))
            rows.append((sample, marker, *named, *[""] * (width - len(named))))
    return csv_text(Table("", ("Sample Name", "Marker", *(f"Allele {n + 1}" for n in range(width))), rows))
