"""The kits and model presets that come with dnamix, and a kit as a case file gives it."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from ...case.kit import Kit, KitMarker
from ...case.spelling import by_standard_name, folded, kit_key, read_allele, read_marker
from ...errors import BadCell, InputError, listed, shown, suggestion
from ...resources import bundled
from ..labfiles.contents import LabFile
from ..labfiles.kit_tables import BINS, PANELS, join_kit
from ..limits import CASE_FILE_BYTES
from ..source import decode, read_bytes
from .problems import Problems, Refusal
from .schema import KitEntry, ModelEntry, Section
from .validation import validate
from .yaml_text import load_yaml

S = TypeVar("S", bound=Section)


def parse_yaml_file(section: type[S], data: bytes, path: Path) -> S:
    problems = Problems(str(path))
    entry = None
    with suppress(Refusal):
        document = load_yaml(decode(data, path)[0], problems)
        if not isinstance(document, dict):
            raise InputError(f"{path}: it has no keys. Write it as `key: value` lines.")
        entry = validate(section, document, problems)
    if entry is None or problems.errors:
        raise InputError(str(problems.refusal()))
    return entry


def _configs(folder: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted((bundled("configs") / folder).glob("*.yaml"))}


def kit_names() -> list[str]:
    return list(_configs("kits"))


def _choose(name: str, names: Iterable[str], where: str) -> str:
    names = list(names)
    for same in (str, folded, kit_key):
        if matches := [candidate for candidate in names if same(candidate) == same(name)]:
            return matches[0]
    raise BadCell(f"there is no kit {shown(name)} {where}. {suggestion(name[:100], names)}")


@cache
def named_kit(name: str) -> Kit:
    """One of the kits that come with dnamix."""
    path = _configs("kits")[_choose(name, kit_names(), "among those built in")]
    return inline_kit(parse_yaml_file(KitEntry, read_bytes(path, CASE_FILE_BYTES), path))


def preset(name: str) -> ModelEntry:
    presets = _configs("models")
    if (path := presets.get(name.lower())) is None:
        raise BadCell(f"there is no preset {shown(name)}. {suggestion(name[:100], presets)}")
    return parse_yaml_file(ModelEntry, read_bytes(path, CASE_FILE_BYTES), path)


def inline_kit(entry: KitEntry) -> Kit:
    if not entry.markers:
        raise BadCell("the kit has no markers. List them under 'markers'.")
    markers = {}
    for marker, facts in by_standard_name(entry.markers, read_marker).items():
        sizes = by_standard_name(facts.sizes, read_allele)
        largest = facts.largest or max(sizes.values(), default=None)
        if largest is None or (not sizes and (facts.repeat is None) != (facts.offset is None)):
            raise BadCell(f"{marker} lacks its sizes. Give it 'sizes', or 'repeat', 'offset' and 'largest'.")
        markers[marker] = KitMarker(folded(facts.dye), largest, facts.repeat, facts.offset, sizes)
    return Kit(entry.name or "custom", markers)


def kit_in_file(file: LabFile, name: str | None) -> Kit:
    if not file.kits:
        raise BadCell(f"{file.path} holds no kit. Name a table of kits, or GeneMapper's panels.")
    if name is None and len(file.kits) > 1:
        raise BadCell(f"{file.path} holds several kits, so give the 'name' of one. {suggestion('', file.kits)}")
    return file.kits[next(iter(file.kits)) if name is None else _choose(name, file.kits, f"in {file.path}")]


def disagreement(kit: Kit | None, export: LabFile) -> list[str]:
    """The warning, if any, that the export's own dyes or fragment sizes are not the kit's."""
    if kit is None:
        return []
    gaps, dyes = kit.other_sizes(export.sizes), kit.other_dyes(export.dyes)
    worst = (f"{marker} ({gaps[marker]:+.0f} bp)" for marker in sorted(gaps, key=lambda m: (-abs(gaps[m]), m)))
    found = [f"other fragment sizes at {listed(worst, 3)}"] * bool(gaps)
    found += [f"other dyes at {listed(dyes, 3)}"] * bool(dyes)
    return [
        f"The kit {kit.name} disagrees with {export.path.name}, which has {', and '.join(found)}. "
        "Degradation and settings by dye follow the kit: name the one that was used."
    ] * bool(found)


def is_half_a_kit(file: LabFile) -> bool:
    return file.layouts in ([PANELS], [BINS])


def other_half(file: LabFile) -> Path:
    """The bins that lie beside the panels under the matching name, or the panels beside the bins."""
    own, other = ("panel", "bin") if file.layouts == [PANELS] else ("bin", "panel")
    wanted = file.path.name.lower().replace(own, other)
    for path in sorted(file.path.parent.iterdir()):
        if path.name.lower() == wanted and path.name != file.path.name:
            return path
    raise BadCell(f"{file.path} has only the kit's {own}s. Give both files: {{file: PANELS, bins: BINS}}.")


def genemapper_kit(first: LabFile, second: LabFile, name: str | None) -> Kit:
    panels, bins = (first, second) if first.layouts == [PANELS] else (second, first)
    if (panels.layouts, bins.layouts) != ([PANELS], [BINS]):
        raise BadCell(f"{first.path} and {second.path} are not GeneMapper's panels and bins. Name one of each.")
    panel = kit_in_file(panels, name)
    return join_kit(panel, kit_in_file(bins, panel.name), bins.path)
