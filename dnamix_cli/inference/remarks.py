"""What there is to say of a maximum: each parameter's status, the peaks that it cannot explain, and its warnings."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ..case import Case
from ..case.alleles import allele_order
from ..model.heights import peak_model
from ..model.heights.readings import Kind
from ..model.parameters import effect_columns, share_columns
from .coordinates import LIMITS
from .maximum.errors import NAMES, reported
from .maximum.polish import Maximum
from .problem import Problem

if TYPE_CHECKING:
    from .fit import Fit


def unexplained(maximum: Maximum) -> dict[str, tuple[str, ...]]:
    network = maximum.problem.compiled.network
    typed_shapes = network.shapes.loads(maximum.values)[1][0]
    found: dict[str, set[str]] = {}
    for block, value in zip(network.blocks, maximum.blocks, strict=True):
        for cell in (cell for cells in block.cells for cell in cells) if value == -math.inf else ():
            if typed_shapes[cell.index] == 0 and any(reading.kind is not Kind.BELOW for reading in cell.readings):
                found.setdefault(block.marker, set()).add(cell.place.name)
    return {marker: tuple(sorted(alleles, key=allele_order)) for marker, alleles in found.items()}


def statuses(original: Problem, maximum: Maximum) -> np.ndarray:
    """As `reported`."""
    settings, coordinates = original.case.settings, original.compiled.coordinates
    values, jacobian = coordinates.with_jacobian(np.linspace(0.3, 0.6, coordinates.size))
    moves = np.abs(reported(values + 1e-30j * jacobian).imag * 1e30) > 1e-9 * reported(values)
    status = np.where(moves.any(axis=0), "estimated", "fixed").astype(object)
    for name, on in (
        ("xi", settings.back_stutter),
        ("xi_forward", settings.forward_stutter),
        ("beta", settings.degradation),
    ):
        if not on:
            status[:, NAMES.index(name)] = "off"
    for row, trace in zip(status, original.traces, strict=True):
        given = original.hypothesis.fixed.get(trace)
        for name in ("xi", "xi_forward") if original.case.calibration_of(original.case.traces[trace]) else ():
            if row[NAMES.index(name)] == "fixed" and getattr(given, name, None) is None:
                row[NAMES.index(name)] = "calibrated"
        for marker, column in effect_columns(original.case).items():
            if not original.case.traces[trace].observed(marker):
                row[column] = "off"
    reached = maximum.problem.compiled.coordinates.list
    tied = [index for pair in maximum.snapped.ties for index in pair]
    for word, indices in (("tied", tied), ("on bound", maximum.snapped.on_bound)):
        for coordinate in (reached[index] for index in indices):
            names = ("sigma", "rho") if coordinate.name == "sigma" else (coordinate.name,)
            columns = [len(NAMES) + coordinate.person] if coordinate.name == "phi" else [NAMES.index(n) for n in names]
            status[np.ix_(coordinate.traces, columns)] = word
    shares = status[:, len(NAMES) : len(NAMES) + len(original.hypothesis.people)]
    shares[(shares == "estimated") & (maximum.values[:, share_columns(original.hypothesis)] == 0)] = "on bound"
    return status


def _free_parameters(status: dict[str, str]) -> int:
    free = [name for name, word in status.items() if word in ("estimated", "tied", "on bound")]
    shares = sum(name.startswith("phi.") for name in free)
    return len({"mu", "sigma", "xi", "xi_forward", "beta"}.intersection(free)) + max(shares - 1, 0)


def fit_warnings(case: Case, fit: "Fit") -> list[str]:
    name, found = fit.hypothesis.name, []
    for marker, alleles in fit.impossible_markers.items():
        peaks = (
            f"the peak at allele {alleles[0]}" if len(alleles) == 1 else f"the peaks at alleles {', '.join(alleles)}"
        )
        found.append(f"{name} has likelihood 0: at {marker} its contributors cannot explain {peaks}.")
    if not fit.converged:
        found.append(f"{name}: the fit did not converge, so its likelihood may be too low.")
    for trace, status in fit.status.items() if not fit.impossible_markers else ():
        estimates, where = fit.parameters[trace].flat(), f"{name}, trace {trace}"
        model = peak_model(case, case.traces[trace])
        peak_count = sum(len(peaks) for m in case.markers for peaks in case.traces[trace].observed(m).values())
        if "estimated" in status.values() and not peak_count:
            found.append(f"{where}: there is no peak, so the data do not determine the estimates.")
            continue
        if status["sigma"] == "estimated" and model.vanishes and peak_count < 2 * (free := _free_parameters(status)):
            found.append(
                f"{where}: {free} parameters are estimated from only {peak_count} peaks. The likelihood may then be "
                "higher near a sigma of 0, where the heights are matched by chance: fix sigma at a typical value."
            )
        for parameter in (parameter for parameter, word in status.items() if word == "on bound"):
            if parameter == "sigma" and not model.vanishes and (estimates["sigma"] or 0) < 1:
                continue  # the calibrated variance is then all there is
            if parameter in LIMITS:
                found.append(
                    f"{where}: {parameter} is at its limit, {estimates[parameter]:.3g}. The peaks are too few to "
                    f"determine it, and the likelihood depends on that limit: fix {parameter} at a typical value."
                )
            elif parameter.startswith("phi."):
                held = model.least_contribution and parameter[4:] in fit.hypothesis.known
                owner = "calibration" if case.calibration_of(case.traces[trace]) else "model"
                end = f"held at the {owner}'s least contribution" if held else "estimated as 0"
                found.append(f"{where}: the share of {parameter[4:]} is {end}.")
        if status["beta"] == "estimated" and (estimates["beta"] or 0) > 1:
            found.append(f"{where}: beta is {estimates['beta']:.3f}, above 1, so there is no sign of degradation.")
    return found
