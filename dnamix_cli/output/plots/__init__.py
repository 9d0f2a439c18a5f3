"""The diagnostic plots. Each function gives matplotlib figures that fit within the margins of an A4 page."""

from collections.abc import Sequence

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


def diagnosis_figures(case: Case, diagnosis: Diagnosis) -> dict[str, list[Figure]]:
    """The pages of each plot."""
    return {
        "qq": [qq_figure(case, diagnosis)],
        "peaks": box_figures(case, diagnosis),
        "monitor": [monitor_figure(case, diagnosis)],
        "electropherogram": electropherogram_figures(case, diagnosis),
    }


def plot_files(case: Case, diagnoses: Sequence[Diagnosis], formats: Sequence[str]) -> dict[str, bytes]:
    """By file name. A PDF holds all the pages of a plot; other formats number them where there are several."""
    files = {}
    names = [diagnosis.fit.hypothesis.name.casefold() for diagnosis in diagnoses]
    for index, diagnosis in enumerate(diagnoses):
        # Some file systems would take HP and Hp for one name.
        stem = file_stem(diagnosis.fit.hypothesis.name) + f"-{index + 1}" * (names.count(names[index]) > 1)
        for plot, pages in diagnosis_figures(case, diagnosis).items():
            for format in dict.fromkeys(formats):
                if format == "pdf":
                    files[f"{stem}-{plot}.pdf"] = pdf_bytes(pages)
                    continue
                for number, page in enumerate(pages, 1):
                    files[f"{stem}-{plot}{f'-{number}' * (len(pages) > 1)}.{format}"] = image_bytes(page, format)
    return files
