"""The parameters of all the traces, as one array [trace, column].

A row has the five below, and then each person's share. The adaptive model adds each marker's effect, and then `EXTRAS`.
Those are counted from the end, so that their columns do not depend on the number of people.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..case import Case, Fixed, Hypothesis
from ..case.hypotheses import EXTRAS, SHARE_TOLERANCE

RHO, ETA, XI, XI_FORWARD, BETA = range(5)
FIRST_SHARE = 5
DROP_IN_FACTOR, ALLELE_VARIANCE, STUTTER_VARIANCE, STUTTER_SIGMA = range(-len(EXTRAS), -3)
DROP_IN_HEIGHT, EFFECT_SPREAD, FILTER_ODDS = range(-3, 0)
COLUMNS = {"rho": RHO, "eta": ETA, "xi": XI, "xi_forward": XI_FORWARD, "beta": BETA}
COLUMNS |= {name: index - len(EXTRAS) for index, name in enumerate(EXTRAS)}

Values = np.ndarray


def share_columns(hypothesis: Hypothesis) -> slice:
    return slice(FIRST_SHARE, FIRST_SHARE + len(hypothesis.known) + hypothesis.unknowns)


def effect_columns(case: Case) -> dict[str, int]:
    markers = case.markers if case.settings.peak_model == "adaptive" else ()
    return {marker: index - len(markers) - len(EXTRAS) for index, marker in enumerate(markers)}


def extra_names(case: Case) -> tuple[str, ...]:
    """Of the columns after the shares."""
    return (*(f"effect.{marker}" for marker in effects), *EXTRAS) if (effects := effect_columns(case)) else ()


def fixed_extras(case: Case, fixed: Fixed, trace: str) -> list[float | None]:
    """As `extra_names`. A marker at which the trace was not typed has no effect."""
    effects = [fixed.effect.get(m) if case.traces[trace].observed(m) else 1.0 for m in effect_columns(case)]
    return [*effects, *(getattr(fixed, name) for name in EXTRAS)] if effects else []


@dataclass(frozen=True)
class Holding(Fixed):
    """Fixed values among which is a share that a profile likelihood holds. The others keep their least shares."""

    person: str = ""


def fixed_values(case: Case, hypothesis: Hypothesis, trace: str) -> Fixed:
    """What is fixed for a trace: by the hypothesis, by sharing, by a calibration, and by the model's options."""
    settings = case.settings
    fixed = hypothesis.fixed.get(trace, Fixed())
    for other in hypothesis.fixed.values():
        for name in ("xi", "xi_forward", "beta"):
            if name in settings.shared and getattr(fixed, name) is None:
                fixed = replace(fixed, **{name: getattr(other, name)})
        if "phi" in settings.shared:
            fixed = replace(fixed, phi={**other.phi, **fixed.phi})
    if settings.peak_model != "adaptive" and (lab := case.calibration_of(case.traces[trace])):
        fixed = replace(fixed, **{n: getattr(lab, n) for n in ("xi", "xi_forward") if getattr(fixed, n) is None})
    if 1 - sum(fixed.phi.values()) < SHARE_TOLERANCE * 1e-3:
        fixed = replace(fixed, phi={**dict.fromkeys(hypothesis.people, 0.0), **fixed.phi})
    return replace(
        fixed,
        xi=fixed.xi if settings.back_stutter else 0.0,
        xi_forward=fixed.xi_forward if settings.forward_stutter else 0.0,
        beta=fixed.beta if settings.degradation else 1.0,
    )


def without(hypothesis: Hypothesis, absences: Sequence[tuple[str, str]]) -> Hypothesis:
    """The hypothesis with the share of each (trace, person) fixed at 0."""
    fixed = dict(hypothesis.fixed)
    for trace, person in absences:
        before = fixed.get(trace, Fixed())
        fixed[trace] = replace(before, phi={**before.phi, person: 0.0})
    return replace(hypothesis, fixed=fixed)


def pinned(case: Case, hypothesis: Hypothesis, values: Values) -> Hypothesis:
    """The hypothesis with every parameter fixed at `values`."""
    settings, fixed, effects = case.settings, {}, effect_columns(case)
    for trace, row in zip(case.traces, values.tolist(), strict=True):
        fixed[trace] = Fixed(
            rho=row[RHO],
            eta=row[ETA],
            xi=row[XI] if settings.back_stutter else None,
            xi_forward=row[XI_FORWARD] if settings.forward_stutter else None,
            beta=row[BETA] if settings.degradation else None,
            phi=dict(zip(hypothesis.people, row[share_columns(hypothesis)], strict=True)),
            effect={marker: row[column] for marker, column in effects.items()},
            **{name: row[COLUMNS[name]] for name in EXTRAS if effects},
        )
    return replace(hypothesis, fixed=fixed)


def pinned_values(case: Case, hypothesis: Hypothesis) -> Values:
    """The inverse of `pinned`."""
    rows = []
    for trace in case.traces:
        f = hypothesis.fixed[trace]
        first = [f.rho, f.eta, f.xi or 0.0, f.xi_forward or 0.0, f.beta or 1.0]
        rows.append([*first, *map(f.phi.get, hypothesis.people), *fixed_extras(case, f, trace)])
    return np.array(rows)
