"""The plots: no text meets another or leaves the page, users' text stays text, and the files do not vary."""

from dataclasses import replace
from itertools import combinations

import matplotlib
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from dnamix_cli import Fixed, Hypothesis, diagnose, read_case
from dnamix_cli.output.plots import diagnosis_figures, image_bytes, monitor_figure, pdf_bytes, styled
from tests.helpers.generated import with_height
from tests.helpers.paths import SAMPLES

NAME = "_Иван $x^$ Ψ"


@pytest.fixture(scope="module")
def crowded():
    """24 markers, several gross outliers, and awkward names."""
    case = read_case(SAMPLES / "two-person.yaml")
    for marker in case.markers[:6]:
        (peaks,) = case.traces["stain"].observed(marker).values()
        case = with_height(case, marker, max(peaks, key=peaks.get), 150_000.0 if marker < "D12" else 51.0)
    copies = {f"A rather long marker name {n}": case.markers[n] for n in range(24 - len(case.markers))}

    def more(table):
        return {**table, **{new: table[old] for new, old in copies.items()}}

    trace = case.traces["stain"]
    (replicate,) = trace.replicates
    trace = replace(
        trace, replicates=(replace(replicate, peaks=more(replicate.peaks)),), threshold=more(trace.threshold)
    )
    fixed = {"stain": Fixed(mu=700.0, sigma=0.2, xi=0.07, phi={NAME: 0.8})}
    case = replace(
        case,
        name="漢 " + "long " * 40,
        frequencies=more(case.frequencies),
        profiles={NAME: more(case.profiles["victim"])},
        traces={"stain": trace},
        hypotheses={"H": Hypothesis("H", (NAME,), 1, fixed=fixed)},
    )
    assert len(case.markers) == 24
    return case, diagnose(case, "H")


def drawn_texts(figure, monkeypatch):
    """Each text that is drawn, with its box. An annotation's box is without its leader."""
    found, draw = {}, Text.draw

    def record(text, renderer):
        if text.get_visible() and text.get_text():
            found[id(text)] = text.get_text(), Text.get_window_extent(text, renderer).padded(-0.5)
        draw(text, renderer)

    with monkeypatch.context() as patch, styled():
        patch.setattr(Text, "draw", record)
        FigureCanvasAgg(figure).draw()
    return list(found.values())


@pytest.mark.filterwarnings("error")
def test_no_text_overlaps_or_leaves_an_a4_page(crowded, monkeypatch):
    words = []
    for figure in (figure for pages in diagnosis_figures(*crowded).values() for figure in pages):
        assert figure.get_figwidth() <= 7.1 and figure.get_figheight() <= 10
        texts = drawn_texts(figure, monkeypatch)
        assert [t for t, box in texts if not (figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1))] == []
        boxes = [(text, *box.extents) for text, box in texts]
        assert [
            (a[0], b[0])
            for a, b in combinations(boxes, 2)
            if a[1] < b[3] and b[1] < a[3] and a[2] < b[4] and b[2] < a[4]
        ] == []
        words += [text for text, _ in texts]
    assert f"{NAME} (80.0%)" in words


def test_files_are_the_same_whatever_the_day_and_the_users_settings(crowded, monkeypatch):
    def files():
        figure = monitor_figure(*crowded)
        return pdf_bytes([figure]), image_bytes(figure, "svg"), image_bytes(figure, "png", 50)

    first = files()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        assert files() == first
