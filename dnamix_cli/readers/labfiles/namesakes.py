"""Samples of one name that another column tells apart."""

import re
from collections import Counter
from collections.abc import Sequence

from ...case.spelling import clean, folded, is_off_ladder
from .headings import Header, role
from .samples import Calls

_OF_A_RUN = re.compile(
    r"(sample)?(ud|userdefined|run|well|plate|inj(ection)?|capillary|lane|rep(licate)?|pcr|amp(lification)?|batch|case"
    r"|panel|kit|date|stain|item|exhibit|trace|probe|label|barcode|extract|instrument)(name|id|no|number|date)?[0-9]*"
)


class Namesakes:
    """Knows which columns of a table could describe a sample, and not a marker or a peak."""

    def __init__(self, header: Header, *, by_allele: bool) -> None:
        self._by_allele = by_allele
        taken = (header.column("sample"), header.run_column(), header.sequence_column())
        found = {
            index: bool(_OF_A_RUN.fullmatch(folded(cell))) or role(cell)[0] in ("sample", "type", "population")
            for index, cell in enumerate(header.cells)
            if index not in taken and folded(cell)
        }
        remarks = ("comment", "remark", "note", "sex")
        self.columns = [
            index
            for index, of_a_run in found.items()
            if of_a_run or not role(header.cells[index])[0] or folded(header.cells[index]).removesuffix("s") in remarks
        ]
        self._of_a_run = [found[index] for index in self.columns]
        self._headings = [clean(header.cells[index]) for index in self.columns]

    def _most(self, rows: Sequence[Calls]) -> tuple[int, int]:
        """The least number of samples that these rows can be, and at how many markers they must be several."""
        if not self._by_allele:
            counts = Counter((row.marker, "", "") for row in rows)
        elif rows[0].heights is None:
            genes = Counter(row.marker for row in rows)
            counts = Counter({(marker, "", ""): (count + 1) // 2 for marker, count in genes.items()})
        else:
            counts = Counter(
                (row.marker, allele, sequence)
                for row in rows
                for allele, sequence in zip(row.alleles, row.sequences or [""] * len(row.alleles), strict=True)
                if allele and not is_off_ladder(allele)
            )
        return max(counts.values(), default=1), len({key[0] for key, count in counts.items() if count > 1})

    def _tells_apart(self, rows: Sequence[Calls], groups: dict[str, list[Calls]], *, of_a_run: bool) -> bool:
        sizes = [len({row.marker for row in group}) for group in groups.values()]
        (most, clashes), markers = self._most(rows), len({row.marker for row in rows})
        settles = most > 1 and all(self._most(group)[0] < most for group in groups.values())
        if not of_a_run:
            # The column may number the peaks or grade them, so it must explain what is otherwise a contradiction.
            enough = not self._by_allele or (rows[0].heights is not None and 2 * clashes >= markers)
            return settles and enough and (len(groups) == most or (not self._by_allele and min(sizes) > 1))
        if max(sizes) == 1 and not (settles and len(groups) == most):
            return False
        # One person's markers may well be typed in several runs. Peaks from two runs are never one sample.
        return settles or (rows[0].heights is not None and "" not in groups)

    def split(self, rows: list[Calls]) -> list[tuple[str, list[Calls]]]:
        """The rows of one name by sample, each with the headings and cells that tell it from the others."""
        if len({row.labels for row in rows}) > 1:
            for place in sorted(range(len(self.columns)), key=lambda place: not self._of_a_run[place]):
                groups: dict[str, list[Calls]] = {}
                for row in rows:
                    groups.setdefault(clean(row.labels[place]), []).append(row)
                if len(groups) > 1 and self._tells_apart(rows, groups, of_a_run=self._of_a_run[place]):
                    return [
                        (f"{self._headings[place]} {cell or 'empty'}, {inner}".removesuffix(", "), part)
                        for cell, group in groups.items()
                        for inner, part in self.split(group)
                    ]
        return [("", rows)]
