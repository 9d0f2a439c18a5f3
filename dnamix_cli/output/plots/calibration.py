"""A calibration beside the samples that it was estimated from."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ...analysis.study.calibrate import CalibrationResult, Observations
from ...case.alleles import any_length
from ...case.calibration import MarkerCalibration
from .page import SMALL, TALLEST, WIDTH, label, pdf_bytes, styled

COLUMNS, ROWS = 4, 6


def _page(result: CalibrationResult, title: str) -> Figure:
    figure = Figure(figsize=(WIDTH, TALLEST), layout="constrained")
    subject = f"{result.calibration.kit}, {len(result.samples)} single-source samples"
    figure.suptitle(f"{title}\n{label(subject, 10, WIDTH - 0.4)}", x=0.02, ha="left", size=10)
    return figure


def _repeats(allele: str) -> float:
    whole, extra = any_length(allele) or (0, 0)
    return whole + extra / 10


def _stutter_page(result: CalibrationResult, markers: Mapping[str, MarkerCalibration]) -> Figure:
    figure = _page(result, "Back stutter: the adaptive model (black), and peaks that stand clear (grey)")
    stutters = result.adaptive_observations.stutters
    for index, marker in enumerate(markers):
        axes, rates = figure.add_subplot(ROWS, COLUMNS, index + 1), markers[marker].back_stutter
        seen = np.array([(_repeats(a), 100 * part) for m, a, part in stutters if m == marker and part])
        if len(seen):
            axes.plot(*seen.T, "_", color="0.65", markersize=5, markeredgewidth=0.5)
        axes.plot(list(map(_repeats, rates)), [100 * rate for rate in rates.values()], "ko", markersize=2.2)
        axes.set(title=label(marker, 8.5, 1.3), ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    figure.supxlabel("Allele", size=8)
    figure.supylabel("Height of the back stutter over its parent (%)", size=8)
    return figure


def _variance(axes: Axes, seen: Observations) -> None:
    for name, mark in (("alleles", "o"), ("stutters", "s")):
        if spread := seen.spread(stutters=name == "stutters"):
            centres, observed, model = spread
            axes.plot(centres, 100 * observed, mark, color="black", fillstyle="none", label=f"{name}, observed")
            axes.plot(centres, 100 * model, "-" if mark == "o" else "--", color="0.4", label=f"{name}, model")
    axes.set(xscale="log", xlabel="Fitted mean height (RFU)", ylabel="Spread about the mean (%)", ylim=(0, None))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    if axes.lines:
        axes.legend(ncols=2)


def _marker_page(result: CalibrationResult, markers: Mapping[str, MarkerCalibration], *, adaptive: bool) -> Figure:
    presets = "Preset adaptive" if adaptive else "Presets paper and casework"
    figure = _page(result, f"{presets}: marker balance, forward stutter, drop-in and variance")
    panels = figure.subplots(4)
    quantities = (
        ("balance", 1, "Relative height"),
        ("forward_stutter", 100, "Forward over back stutter (%)" if adaptive else "Forward stutter (%)"),
        ("drop_in", 100, "Stray signal at a position (%)"),
    )
    for axes, (name, scale, title) in zip(panels, quantities, strict=False):
        axes.bar(range(len(markers)), [scale * getattr(marker, name) for marker in markers.values()], color="0.55")
        every = math.ceil(len(markers) / 45)
        axes.set_xticks(
            range(0, len(markers), every), [label(m, SMALL, 0.7) for m in markers][::every], rotation=90, size=SMALL
        )
        axes.set(ylabel=title, xlim=(-0.7, len(markers) - 0.3))
    panels[0].axhline(1, color="black", linewidth=0.6)
    _variance(panels[3], result.adaptive_observations if adaptive else result.observations)
    return figure


@styled()
def calibration_pdf(result: CalibrationResult) -> bytes:
    lab, most = result.calibration, COLUMNS * ROWS
    assert lab.adaptive
    stuttering = [(name, marker) for name, marker in lab.adaptive.markers.items() if marker.back_stutter]
    pages = [_stutter_page(result, dict(stuttering[start : start + most])) for start in range(0, len(stuttering), most)]
    pages.append(_marker_page(result, lab.adaptive.markers, adaptive=True))
    return pdf_bytes([*pages, _marker_page(result, lab.markers, adaptive=False)])
