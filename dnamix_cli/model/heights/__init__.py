"""What the genes give: one file for each peak model, behind `interface.PeakModel`."""

from ...case import Case, Trace
from .adaptive import Adaptive
from .calibrated import Calibrated
from .interface import PeakModel
from .paper import Paper


def peak_model(case: Case, trace: Trace) -> PeakModel:
    if case.settings.peak_model == "adaptive":
        return Adaptive(case, trace)
    lab = case.calibration_of(trace)
    return Calibrated(case, trace, lab) if lab else Paper(case, trace)
