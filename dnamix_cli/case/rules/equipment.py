"""Whether each trace's kit and calibration, its own or the case's, suit it and each other."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...errors import BadCell, listed
from ..calibration import AdaptiveCalibration, Calibration, MarkerCalibration
from ..problems import Key, Problems
from ..spelling import read_allele, read_marker, same_kit
from ..traces import Trace
from . import values
from .markers import Markers
from .values import instance, named, names, numbers

if TYPE_CHECKING:
    from ..case import Case

_CALIBRATION = dict.fromkeys(("allele_variance", "stutter_variance", "drop_in_height"), values.POSITIVE)
_CALIBRATION |= {"drop_in_growth": values.SHARE, "least_contribution": values.HEIGHT}
_CALIBRATED_MARKER = {"balance": values.BALANCE, "drop_in": values.STRAY, "forward_stutter": values.STUTTER}
_ADAPTIVE = _CALIBRATION | dict.fromkeys(("stutter_sigma", "effect_spread", "filter_odds"), values.POSITIVE)
_ADAPTIVE |= {"sigma": values.SIGMA}
_ADAPTIVE_MARKER = _CALIBRATED_MARKER | dict.fromkeys(("forward_stutter", "half_stutter"), values.SHARE)


def _calibration(key: Key, lab: Calibration, markers: Markers) -> Calibration:
    kit, problems = markers.kit, markers.problems
    if kit is None:
        raise BadCell(
            f"the calibration is for the kit {lab.kit}, and the case names no kit. Add the one that was used."
        )
    if not same_kit(lab.kit, kit.name):
        raise BadCell(
            f"the calibration is for the kit {lab.kit}, not {kit.name}. Use one that was made for {kit.name}: each "
            "trace may name its own."
        )

    def bounded(key: Key, part: Any, bounds: dict[str, values.Bounds]) -> dict[str, Any]:
        return numbers(key, {name: getattr(part, name) for name in bounds}, bounds, problems)

    def section(key: Key, part: Any, bounds: dict[str, values.Bounds], by_marker: dict[str, values.Bounds]) -> Any:
        found = {}
        for marker, own in named((*key, "markers"), part.markers, problems, read_marker).items():
            here = (*key, "markers", marker)
            rates = named((*here, "back_stutter"), instance(own, MarkerCalibration).back_stutter, problems, read_allele)
            rates = numbers((*here, "back_stutter"), rates, by_marker["forward_stutter"], problems)
            found[marker] = replace(own, **bounded(here, own, by_marker), back_stutter=rates)
        if missing := [marker for marker in markers.analysed if marker not in found]:
            owner = "the calibration" if part is lab else "the calibration's adaptive section"
            raise BadCell(f"{owner} has no {listed(missing)}. Calibrate with those markers, or exclude them.")
        return replace(part, **bounded(key, part, bounds), markers=found)

    heights = tuple(map(values.HEIGHT, values.several(lab.height_range)))
    if heights and (len(heights) != 2 or heights[0] > heights[1]):
        problems.fail((*key, "height_range"), "it is no range. Give two heights, the lower first.")
    checked = section(key, lab, _CALIBRATION, _CALIBRATED_MARKER)
    own = lab.adaptive and instance(lab.adaptive, AdaptiveCalibration)
    own = own and section((*key, "adaptive"), own, _ADAPTIVE, _ADAPTIVE_MARKER)
    return replace(checked, adaptive=own, height_range=heights, donors=names(lab.donors))


def _by_kit(case: "Case", traces: Iterable[Trace], markers: Markers) -> Iterator[tuple[Key, Markers]]:
    """Each kit that these traces have: where it is stated, and their markers."""
    common = []
    for trace in traces:
        if trace.kit:
            yield ("traces", trace.name, "kit"), markers.within(trace.kit, trace.typed)
        else:
            common.append(trace.typed)
    if common:
        yield ("kit",), markers.within(case.kit, set().union(*common))


def _check_sizes(key: Key, markers: Markers) -> None:
    if (kit := markers.kit) is None:
        cure = "Add one, such as `kit: GlobalFiler`, or set `degradation: false`."
        markers.problems.error(("model", "degradation"), f"degradation needs a kit, for the fragment sizes. {cure}")
    elif missing := [marker for marker in markers.analysed if marker not in kit.markers]:
        markers.problems.error(
            key,
            f"{kit.name} has no {listed(missing)}, and degradation needs the fragment sizes. "
            "Name the kit that was used, or exclude those markers.",
        )


def with_standard_calibrations(case: "Case", problems: Problems) -> "Case":
    markers, settings, traces = Markers.of(case, case.traces, problems), case.settings, dict(case.traces)

    def standard(key: Key, given: Any, users: Iterable[Trace]) -> Calibration | None:
        found = None
        with problems.at(*key):
            for _, own in _by_kit(case, users, markers):
                found = _calibration(key, instance(given, Calibration), own)
        return found

    for name, trace in case.traces.items():
        if trace.calibration is not None:
            lab = standard(("traces", name, "calibration"), trace.calibration, [trace])
            traces[name] = replace(trace, calibration=lab)
    if settings.calibration is not None:
        users = [trace for trace in case.traces.values() if trace.calibration is None]
        if traces and not users:
            problems.warn("model.calibration has no effect: every trace has its own.")
        settings = replace(settings, calibration=standard(("model", "calibration"), settings.calibration, users))
    case = case.derived(traces=traces, settings=settings)
    if settings.degradation and problems.sound("kit"):
        for key, own in _by_kit(
            case, (t for t in traces.values() if ("traces", t.name) not in problems.broken), markers
        ):
            _check_sizes(key, own)
    labs = list(map(case.calibration_of, traces.values()))
    if settings.peak_model != "adaptive" and any(lab != labs[0] for lab in labs):
        for name in sorted({"xi", "xi_forward"}.intersection(settings.shared)):
            cause = f"{name} comes from a trace's calibration, and the traces do not have the same one."
            problems.error(("model", "shared"), f"{cause} Take it out of the list.")
    return case
