"""One population or one sample of a laboratory file, by its name."""

from ...case.spelling import folded
from ...errors import BadCell, listed, shown, suggestion
from .contents import DEFAULT_POPULATION, LabFile, Population, Sample
from .frequency_tables import counted_populations


def population_in(file: LabFile, name: str | None) -> tuple[str, Population]:
    populations = file.populations or counted_populations(file.samples.values())
    if not populations:
        raise BadCell(f"{file.path} holds no frequencies. `dnamix inspect` shows what it holds.")
    if len(populations) == 1 and (name is None or name in (file.sheet, DEFAULT_POPULATION)):
        return next(iter(populations.items()))
    if name is None:
        raise BadCell(f"{file.path} has several populations. Name one as 'population': {listed(populations, 30)}.")
    matches = [name] if name in populations else [other for other in populations if folded(other) == folded(name)]
    if len(matches) != 1:
        raise BadCell(f"there is no population {shown(name)} in {file.path}. {suggestion(name[:200], populations)}")
    return matches[0], populations[matches[0]]


def sample_in(file: LabFile, name: str) -> Sample:
    if not file.samples:
        raise BadCell(f"{file.path} holds no samples. `dnamix inspect` shows what it holds.")
    if name not in file.samples:
        near = [other for other in file.samples if other.lstrip("0") == name.lstrip("0")]
        near = near or [other for other in file.samples if name.casefold() in other.casefold()]
        cure = (
            f"Did you mean '{near[0]}'?" if len(near) == 1 else suggestion(name[:200], (near or [*file.samples])[:2000])
        )
        raise BadCell(f"there is no sample {shown(name)} in {file.path}. {cure}")
    return file.samples[name]


def measured_in(file: LabFile, name: str | None) -> Sample:
    if name is None:
        names = list(file.peaks)
        if len(names) > 1:
            raise BadCell(f"{file.path} has {len(names)} samples. Name one as 'sample': {listed(names, 5)}.")
        if not names:
            raise BadCell(f"{file.path} holds no peak heights. Export the table with its Height columns.")
        name = names[0]
    sample = sample_in(file, name)
    if sample.peaks is None:
        raise BadCell(f"{shown(name)} in {file.path} has no peak heights. Export the table with its Height columns.")
    return sample
