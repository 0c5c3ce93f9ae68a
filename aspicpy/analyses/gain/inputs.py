"""The input of `gain`: an assessment, or a table from any other."""

from contextlib import suppress
from typing import Any

import numpy as np

from aspicpy.analyses.gain.result import GainTable
from aspicpy.formats import is_frame
from aspicpy.formats import reading as formats
from aspicpy.formats.control.overrides import Overrides
from aspicpy.formats.files import read_bytes, source_of
from aspicpy.formats.tables.finding import frame_table, load_table
from aspicpy.formats.tables.names import is_year, matches
from aspicpy.formats.tables.table import Table
from aspicpy.model.assessment import Assessment, Source
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import listed, shown

GAIN_COLUMNS = ("updated", "predicted", "direct")


def read_gain_input(given: Any, overrides: Overrides = ()) -> Assessment | GainTable:
    """From a path or a data frame: a table with the columns `updated`, `predicted` and `direct`, or any assessment."""
    table, source = None, Source()
    if not is_frame(given):
        source = source_of(given, content := read_bytes(given))
    with suppress(InputError):  # the usual reader will either take it or say what is wrong
        if is_frame(given):
            table = frame_table(given)
        elif given.suffix.lower() not in (".yaml", ".yml"):
            table = load_table(given, content=content)
    if table is None or sum(bool(matches(name, table.header)) for name in GAIN_COLUMNS) < 2:
        return formats.read(given, overrides, "advice")
    if overrides:
        raise table.error(f"a table of {listed(GAIN_COLUMNS)} has no settings. Leave out --set and --seed.")
    return _gain_table(table, source)


def _gain_table(table: Table, source: Source) -> GainTable:
    columns = [table.column(name) for name in GAIN_COLUMNS]
    values = np.array([table.numbers(column) for column in columns])
    for i, t in np.argwhere((values <= 0) | (values > 1e30)).tolist():
        problem = f"{shown(float(values[i, t]))} is not a biomass. Correct it, or leave it empty if it is unknown."
        raise table.error(problem, table.rows[t], columns[i])
    if gaps := [row.number for row, gap in zip(table.rows, np.isnan(values).any(axis=0), strict=True) if gap]:
        message = f"A value is missing, so left out: {table.unit} {listed(gaps)}. Fill in any that are known."
        table.notices.append(Notice("row_left_out", message))
    years = np.array(table.years if any(map(is_year, table.header)) else range(1, len(table.rows) + 1), np.int64)
    return GainTable(years, values[0], values[1], values[2], source, tuple(table.notices))
