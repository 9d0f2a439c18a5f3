"""The parameters of all the traces, as one array [trace, column]: the five below, then each person's share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..case import Case, Fixed, Hypothesis
from ..case.hypotheses import SHARE_TOLERANCE

RHO, ETA, XI, XI_FORWARD, BETA = range(5)
FIRST_SHARE = 5
PHI = slice(FIRST_SHARE, None)

Values = np.ndarray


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
    if lab := settings.calibration:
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
    settings, fixed = case.settings, {}
    for trace, row in zip(case.traces, values.tolist(), strict=True):
        fixed[trace] = Fixed(
            rho=row[RHO],
            eta=row[ETA],
            xi=row[XI] if settings.back_stutter else None,
            xi_forward=row[XI_FORWARD] if settings.forward_stutter else None,
            beta=row[BETA] if settings.degradation else None,
            phi=dict(zip(hypothesis.people, row[PHI], strict=True)),
        )
    return replace(hypothesis, fixed=fixed)
