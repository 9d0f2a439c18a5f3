"""The diagnostic plots. Each function gives matplotlib figures that fit within the margins of an A4 page."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from ...analysis.diagnostics.diagnose import Diagnosis
from ...case import Case
from ..text import file_stem
from .boxes import box_figures
from .electropherogram import electropherogram_figures
from .monitor import monitor_figure
from .page import image_bytes, pdf_bytes, styled
from .qq import qq_figure

__all__ = [
    "box_figures",
    "diagnosis_figures",
    "electropherogram_figures",
    "image_bytes",
    "monitor_figure",
    "pdf_bytes",
    "plot_files",
    "qq_figure",
    "styled",
]


PLOTS: dict[str, Callable[[Case, Diagnosis], list[Figure]]] = {
    "qq": lambda case, diagnosis: [qq_figure(case, diagnosis)],
    "peaks": box_figures,
    "monitor": lambda case, diagnosis: [monitor_figure(case, diagnosis)],
    "electropherogram": electropherogram_figures,
}


def diagnosis_figures(case: Case, diagnosis: Diagnosis) -> dict[str, list[Figure]]:
    """The pages of each plot."""
    return {plot: draw(case, diagnosis) for plot, draw in PLOTS.items()}


def _files_of(case: Case, formats: Sequence[str], wanted: tuple[str, Diagnosis, str]) -> dict[str, bytes]:
    stem, diagnosis, plot = wanted
    files, pages = {}, PLOTS[plot](case, diagnosis)
    for format in dict.fromkeys(formats):
        if format == "pdf":
            files[f"{stem}-{plot}.pdf"] = pdf_bytes(pages)
            continue
        for number, page in enumerate(pages, 1):
            files[f"{stem}-{plot}{f'-{number}' * (len(pages) > 1)}.{format}"] = image_bytes(page, format)
    return files


def plot_files(
    case: Case, diagnoses: Sequence[Diagnosis], formats: Sequence[str], each: Callable[..., Iterable[Any]] = map
) -> dict[str, bytes]:
    """By file name. A PDF holds all the pages of a plot; other formats number them where there are several.

    `each` is a `map`, which may share the plots between processes.
    """
    wanted = []
    names = [diagnosis.fit.hypothesis.name.casefold() for diagnosis in diagnoses]
    for index, diagnosis in enumerate(diagnoses):
        # Some file systems would take HP and Hp for one name.
        stem = file_stem(diagnosis.fit.hypothesis.name) + f"-{index + 1}" * (names.count(names[index]) > 1)
        wanted += [(stem, diagnosis, plot) for plot in PLOTS]
    drawn = each(partial(_files_of, case, formats), wanted)
    return {name: content for files in drawn for name, content in files.items()}
