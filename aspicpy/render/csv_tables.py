"""Tables as CSV, with every digit, and safe to open in a spreadsheet."""

import csv
import io
import math

from aspicpy.model.text import printable
from aspicpy.render.document import Cell, Document, Table

#: A spreadsheet takes text that starts with one of these for a formula.
FORMULA_SIGNS = ("=", "+", "-", "@")
BYTE_ORDER_MARK = "\ufeff"


def render_csv(table: Table) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows([_field(cell) for cell in row] for row in (table.columns, *table.rows))
    text = buffer.getvalue()
    return text if text.isascii() else BYTE_ORDER_MARK + text  # without the mark, Excel assumes a legacy code page


def named_tables(document: Document) -> list[Table]:
    """The tables of a document that `--csv` writes."""
    blocks = (block for section in document.sections for block in section.blocks)
    return [block for block in blocks if isinstance(block, Table) and block.name]


def _field(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return float(cell) if math.isfinite(cell) else None
    if isinstance(cell, str):
        # A spreadsheet in a locale with decimal commas starts a new cell at each semicolon.
        parts = printable(cell).split(";")
        return ";".join("'" + part if part.lstrip(' "').startswith(FORMULA_SIGNS) else part for part in parts)
    return cell
