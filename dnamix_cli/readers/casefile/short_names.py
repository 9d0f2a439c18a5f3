"""Markers' names that are cut short (D3, D16), where the parts of a case meet."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from ...case.kit import Kit
from ...case.markers import V, full_names, is_short, meanings, renamed, renaming_warnings
from ...case.spelling import read_marker
from ...errors import listed
from ..labfiles.contents import Sample


def _markers_of(sample: Sample) -> set[str]:
    return {*(sample.peaks or ()), *(sample.profile or ()), *(marker for marker, _, _ in sample.off_ladder)}


class ShortNames:
    """A short name stands for a marker where the table, the kit and the samples name only one that it could be."""

    def __init__(self, table: Collection[str], kits: Iterable[Kit | None], samples: Iterable[Sample]) -> None:
        self._all = set(table).union(*(kit.markers for kit in kits if kit), *map(_markers_of, samples))
        self._in_traces: dict[str, set[str]] = {}
        self.warnings: list[str] = []

    def _names(self, subject: str, own: Collection[str], first: Iterable[str] = ()) -> dict[str, str]:
        names = full_names(own, self._all) | full_names(own, first)
        self.warnings += renaming_warnings(subject, names)
        for short in sorted(filter(is_short, set(own) - names.keys())):
            if meant := meanings(short, self._all.difference(own)):
                self.warnings.append(
                    f"{subject}: it is not clear which marker {short} is, so it is not taken for {listed(meant)}. "
                    "Write its name in full."
                )
        return names

    def table(self, subject: str, by_marker: Mapping[str, V]) -> dict[str, V]:
        return renamed(by_marker, self._names(subject, by_marker))

    def kit(self, kit: Kit | None) -> Kit | None:
        return kit and replace(kit, markers=self.table(f"Kit {kit.name}", kit.markers))

    def trace(self, subject: str, sample: Sample, kit: Kit | None) -> Sample:
        """A trace has its kit's markers, however many others the table has."""
        names = self._names(subject, _markers_of(sample), kit.markers if kit else ())
        for short, full in names.items():
            self._in_traces.setdefault(short, set()).add(full)
        return sample.with_markers(names)

    def person(
        self, subject: str, sample: Sample, profile: Mapping[str, V], *, quiet: bool
    ) -> tuple[Sample, dict[str, V]]:
        """`quiet` is for somebody whom the case does not use."""
        own = _markers_of(sample)
        names = full_names(own, self._all) if quiet else self._names(subject, own)
        return sample.with_markers(names), renamed(profile, names)

    def written(self, text: str) -> str:
        """The marker that a threshold, an exclusion or another setting names."""
        name = read_marker(text)
        return full_names([name], self._in_traces.get(name, self._all)).get(name, name)
