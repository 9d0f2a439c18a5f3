"""Whether a trace is like the samples that its calibration was made from."""

from collections.abc import Iterator

from ...case.calibration import allele_height
from .subject import Subject

ROUNDING = 1.001
"""The range is written to four digits."""


def outside_calibration(subject: Subject) -> Iterator[str]:
    for run in subject.runs:
        if not (lab := subject.case.calibration_of(run.trace)) or not lab.height_range:
            continue
        height, (low, high) = allele_height(run.counted(m).values() for m in run.peaks), lab.height_range
        if not low / ROUNDING <= height <= high * ROUNDING:
            which = f"Run {run.name} of trace" if len(run.trace.replicates) > 1 else "Trace"
            yield (
                f"{which} {run.trace.name} has a mean allele height of {height:.4g} RFU, and the samples of its "
                f"calibration had {low:.4g} to {high:.4g}. Its variances and its drop-in are extrapolated. Calibrate "
                f"with {'fainter' if height < low else 'stronger'} samples too, or compare the result without the "
                "calibration."
            )
