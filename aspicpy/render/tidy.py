"""The form of the tidy tables: first what a row is of, then `year`, `estimate`, `low_80`, `high_80` and so on."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.assessment import Array, Years
from aspicpy.model.intervals import level_name
from aspicpy.render.document import Cell, Table

#: Times, values, and by level an array of (low, high): a `History`.
Band = tuple[Array | Years, Array, Mapping[str, Array]]


def limit_columns(levels: Iterable[float]) -> list[str]:
    return [f"{side}_{level_name(level)}" for level in levels for side in ("low", "high")]


def band_rows(keys: Sequence[Cell], band: Band, levels: Iterable[float]) -> list[list[Cell]]:
    """A row for each time, led by `keys`. Limits that the band lacks are blank."""
    time, value, intervals = band
    blank = np.full((len(time), 2), np.nan)
    numbers = np.column_stack([value, *(intervals.get(level_name(level), blank) for level in levels)])
    return [[*keys, when, *row] for when, row in zip(time.tolist(), numbers.tolist(), strict=True)]


def by_column(name: str, columns: Mapping[str, NDArray[Any]]) -> Table:
    return Table(list(columns), list(zip(*(column.tolist() for column in columns.values()), strict=True)), name=name)


def stacked(key: str, tables: Mapping[Any, Table], name: str) -> Table:
    """Tables with the same columns as one, with a first column that tells them apart."""
    rows = [[label, *row] for label, table in tables.items() for row in table.rows]
    return Table([key, *next(iter(tables.values())).columns], rows, name=name)
