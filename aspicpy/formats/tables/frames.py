"""A pandas data frame as the rows of a sheet. pandas is never imported: a frame is told by what it can do."""

import datetime
import re
from typing import Any

from aspicpy.formats.files import error
from aspicpy.formats.tables.cells import Cell, text_of
from aspicpy.formats.tables.names import is_time, is_year
from aspicpy.formats.tables.table import LIKELY_YEARS, Row
from aspicpy.formats.tables.workbook import MAX_CELLS

#: What messages call one.
FRAME = "data frame"
#: What pandas calls a column whose cell in the header was empty.
_UNNAMED = re.compile(r"Unnamed: [0-9]+(_level_[0-9]+)?")


def is_frame(value: object) -> bool:
    return all(hasattr(type(value), name) for name in ("columns", "index", "iloc"))


def frame_rows(frame: Any, name: str) -> list[Row]:
    """Its names, as row 0, and then its rows, counted from 1. An index that holds data becomes the first columns."""
    if frame.size > MAX_CELLS:
        raise error(f"the table passes the limit of {MAX_CELLS:,} cells. Keep only what is needed.", name)
    names = [_cells(frame.columns.get_level_values(level)) for level in range(frame.columns.nlevels)]
    names = [["" if _UNNAMED.fullmatch(text_of(cell)) else cell for cell in level] for level in names]
    index = _index_columns(frame.index, [text_of(cell) for level in names for cell in level])
    if names == [list(range(frame.shape[1]))]:  # read with `header=None`, so any names are among the rows
        names = [[""] * frame.shape[1]]
    header = [Row(0, [*(label if level is names[-1] else "" for label, _ in index), *level]) for level in names]
    columns = [*(cells for _, cells in index), *(_cells(frame.iloc[:, i]) for i in range(frame.shape[1]))]
    rows = [*header, *(Row(i, list(cells)) for i, cells in enumerate(zip(*columns, strict=True), 1))]
    return [row for row in rows if any(cell != "" for cell in row.cells)]


def _index_columns(index: Any, names: list[str]) -> list[tuple[str, list[Cell]]]:
    """Its levels, but for those that repeat a column, or that only number the rows, as after a filter."""
    has_years = any(is_year(name) or is_time(name) for name in names)
    columns = []
    for level, name in enumerate(index.names):
        values = index.get_level_values(level)
        cells = _cells(values)
        numbering = name is None and getattr(values.dtype, "kind", "") in ("i", "u")
        if str(name) not in names and not (numbering and (has_years or any(c not in LIKELY_YEARS for c in cells))):
            columns.append(("" if name is None else str(name), cells))
    return columns


def _cells(values: Any) -> list[Cell]:
    return ["" if missing else cell_of(value) for value, missing in zip(values.tolist(), values.isna(), strict=True)]


def cell_of(value: object) -> Cell:
    """Any value from Python or YAML."""
    if isinstance(value, datetime.date):
        return f"{value.year}-{value.month:02}-{value.day:02}"
    if isinstance(value, float) or (type(value) is int and abs(value) < 1e300):
        return float(value)
    return "" if value is None else str(value).strip()
