"""The limits on input. Each is far above real use; docs/reference/laboratory-files.md states them."""

from ..case.rules.values import HIGHEST

MEGABYTE = 2**20

CASE_FILE_BYTES = 20 * MEGABYTE
LAB_FILE_BYTES = 500 * MEGABYTE
DATABASE_BYTES = 4000 * MEGABYTE
DATABASE_CELLS = 1_000_000_000
"""People times markers."""
UNPACKED_WORKBOOK_BYTES = 500 * MEGABYTE
WORKBOOK_CELLS = 50_000_000
WORKBOOK_ROWS = 2**20
COLUMNS = 20_000
XML_DEPTH = 50
YAML_DEPTH = 30
YAML_VALUES = 2_000_000
"""Counted with every alias written out."""
HEIGHT = HIGHEST
TITLE_ROWS = 100
"""How far down a table its header may be."""
