"""The paper's plot of total size against the number of unknowns."""

import math
from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from ...analysis.tree_sizes import TREES
from .page import WIDTH, image_bytes, pdf_bytes, styled

LINES = ("-o", "-^", "-s", "--o", ":D", ":v")


@styled()
def tree_sizes_file(
    path: Path, alleles: int, auxiliary: int, sizes: Mapping[int, Mapping[str, int]]
) -> dict[Path, bytes]:
    figure = Figure(figsize=(WIDTH, 4.6), layout="constrained")
    axes = figure.add_subplot(xticks=list(sizes), ylim=(0, 20), yticks=range(0, 21, 2))
    axes.set(xlabel="Unknown contributors, k", ylabel="log10 of the total size")
    axes.set_title(f"Junction trees for A = {alleles} alleles and N = {auxiliary} auxiliary variables an allele")
    axes.axhspan(math.log10(2e9 / 4), math.log10(512e9 / 4), color="0.9", label="2 GB to 512 GB, at 4 bytes a number")
    for tree, line in zip(TREES, LINES, strict=True):
        logs = [math.log10(row[tree]) for row in sizes.values()]
        name = "compressed slice" if tree == "compressed" else tree.replace("_", "-")
        axes.plot(
            list(sizes), logs, line, color="black", linewidth=0.8, markersize=4, markerfacecolor="white", label=name
        )
    axes.legend(loc="lower right", handlelength=3.5)
    format = path.suffix.lower()[1:]
    return {path: pdf_bytes([figure]) if format == "pdf" else image_bytes(figure, format)}
