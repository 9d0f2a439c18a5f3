"""A case as a case file that needs no other file."""

from collections.abc import Collection, Mapping
from typing import Any

from ...case.case import Case
from ...case.hypotheses import Hypothesis
from ...case.kit import Kit
from ...case.traces import Trace
from .calibration import calibration_document
from .yaml_text import yaml_comment, yaml_text


def case_document(case: Case) -> dict[str, Any]:
    """Plain dicts, lists, text and numbers, from which `parse_case` builds an equal case."""
    case = case.under(Hypothesis(""))
    markers = case.markers
    document = {
        "name": case.name,
        "frequencies": _table(case.frequencies),
        "population": _given({"name": case.population or None, "sample_size": _numbers(case.sample_size)}),
        "populations": {
            name: _given({"frequencies": _table(table.frequencies), "sample_size": _numbers(table.sample_size)})
            for name, table in case.populations.items()
        },
        "kit": case.kit and _kit(case.kit),
        "profiles": {name: {m: list(g) for m, g in profile.items()} for name, profile in case.profiles.items()},
        "traces": {name: _trace(trace, markers) for name, trace in case.traces.items()},
        "model": _model(case, markers),
        "typed": list(case.typed),
        "hypotheses": {name: _hypothesis(hypothesis) for name, hypothesis in case.hypotheses.items()},
    }
    return _given(document)


def _given(entries: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value is not None and value not in ({}, [])}


def _numbers(row: Mapping[str, float]) -> dict[str, float]:
    return {key: float(value) for key, value in row.items()}


def _table(table: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
    return {marker: _numbers(row) for marker, row in table.items()}


def _by_marker(values: Mapping[str, float], markers: Collection[str], default: float | None = None) -> Any:
    """One number, where reading it gives this very map again."""
    distinct = set(values.values())
    if len(distinct) == 1 and set(values) == set(markers) and default not in distinct:
        return float(distinct.pop())
    return _numbers(values)


def _kit(kit: Kit) -> dict[str, Any]:
    markers = {name: _given(vars(marker) | {"sizes": _numbers(marker.sizes)}) for name, marker in kit.markers.items()}
    return {"name": kit.name, "markers": markers}


def _trace(trace: Trace, analysed: Collection[str]) -> dict[str, Any]:
    typed = {marker for replicate in trace.replicates for marker in replicate.peaks}
    entry = {
        "threshold": _by_marker(trace.threshold, typed.union(analysed)),
        "saturation": trace.saturation,
        "kit": trace.kit and _kit(trace.kit),
        "calibration": trace.calibration and calibration_document(trace.calibration),
        "exclude": [_given(vars(exclusion) | {"reason": exclusion.reason or None}) for exclusion in trace.exclusions],
    }
    replicates = {replicate.name: _table(replicate.peaks) for replicate in trace.replicates}
    if list(replicates) == [trace.name]:
        return _given(entry) | {"peaks": replicates[trace.name]}
    return _given(entry) | {"replicates": replicates}


def _model(case: Case, markers: Collection[str]) -> dict[str, Any]:
    settings = case.settings
    drop_in = {
        "probability": _by_marker(settings.drop_in_probability, markers, 0.0) or 0.0,
        "rate": _by_marker(settings.drop_in_rate, markers, 0.01) or 0.01,
    }
    adaptive = settings.peak_model == "adaptive"
    model = {
        "peak_model": "adaptive" if adaptive else None,
        "unseen_alleles": settings.unseen_alleles,
        "back_stutter": settings.back_stutter,
        "forward_stutter": settings.forward_stutter,
        "degradation": settings.degradation,
        "drop_in": None if adaptive or all(map(case.calibration_of, case.traces.values())) else drop_in,
        "theta": _by_marker(settings.theta, markers, 0.0) or 0.0,
        "rare_frequency": settings.rare_frequency,
        "minimum_frequency": settings.minimum_frequency,
        "silent_frequency": settings.silent_frequency,
        "shared": list(settings.shared),
        "calibration": settings.calibration and calibration_document(settings.calibration),
    }
    return _given(model)


def _hypothesis(hypothesis: Hypothesis) -> dict[str, Any]:
    if hypothesis.any_of:
        return {"any_of": _numbers(hypothesis.any_of)}
    related = {
        unknown: {"to": relation.to} | ({"as": relation.kind} if relation.kind else {"ibd": list(relation.ibd)})
        for unknown, relation in hypothesis.related.items()
    }
    fixed = {
        trace: _given({n: _numbers(v) if isinstance(v, Mapping) else v and float(v) for n, v in vars(values).items()})
        for trace, values in hypothesis.fixed.items()
    }
    return _given(
        {
            "known": list(hypothesis.known),
            "unknowns": hypothesis.unknowns,
            "related": related,
            "pedigree": {child: list(parents) for child, parents in hypothesis.pedigree.items()},
            "untyped": list(hypothesis.untyped),
            "fixed": fixed,
            "population": hypothesis.population,
        }
    )


def case_yaml(case: Case, comment: str = "") -> str:
    """The text of a case file that reads as an equal case, under a comment."""
    return yaml_comment(comment) + yaml_text(case_document(case), None)
