"""The tables of a control file, joined on year."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from aspicpy.formats.control.document import Document
from aspicpy.formats.control.entries import Control
from aspicpy.formats.files import beside
from aspicpy.formats.tables.cells import Cell, is_number, text_of, words
from aspicpy.formats.tables.entry import TableEntry
from aspicpy.formats.tables.finding import load_table
from aspicpy.formats.tables.names import matches
from aspicpy.formats.tables.table import Row, Table
from aspicpy.model.assessment import Array
from aspicpy.model.checks.data import check_size
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault, Key, listed, shown, spans, suggestion

MAX_TABLES = 200


@dataclass(frozen=True, eq=False)
class Part:
    """One table of the data."""

    table: Table
    labels: tuple[str, ...]  # any of these qualifies a column, as in label/column
    rows: dict[int, Row]  # by year
    path: Path | None = None


@dataclass(frozen=True)
class Column:
    part: Part
    position: int

    @property
    def name(self) -> str:
        return self.part.table.header[self.position]

    @property
    def qualified(self) -> str:
        return f"{self.part.labels[0]}/{self.name}"

    def error(self, problem: str, year: int) -> InputError:
        return self.part.table.error(problem, self.part.rows.get(year), self.position, year)


class Data:
    def __init__(self, parts: list[Part], window: tuple[int | None, int | None] | None = None) -> None:
        self.parts = parts
        self.years = np.array(_years(parts, window or (None, None)), dtype=np.int64)
        self.columns = [
            Column(part, position)
            for part in parts
            for position, name in enumerate(part.table.header)
            if name and position != part.table.year_column
        ]

    @property
    def notices(self) -> list[Notice]:
        return [notice for part in self.parts for notice in part.table.notices]

    def spelling(self, column: Column) -> str:
        """How a control file names this column."""
        return column.name if len(matches(column.name, [c.name for c in self.columns])) == 1 else column.qualified

    def find(self, name: str, key: Key) -> Column:
        columns = self.columns
        found = [columns[i] for i in matches(name, [column.name for column in columns])]
        if not found and "/" in name:
            label, _, bare = name.partition("/")
            within = [column for column in columns if words(label) in map(words, column.part.labels)]
            found = [within[i] for i in matches(bare, [column.name for column in within])]
        if len(found) == 1:
            return found[0]
        if not found:
            known = [self.spelling(column) for column in columns[:200]]
            tables = listed(dict.fromkeys(part.table.name for part in self.parts))
            problem = f"there is no column {shown(name)} in {tables}.{suggestion(name, known)}"
            raise Fault(f"{problem} The columns are {listed(known)}.", key)
        if len({column.qualified for column in found}) == len(found):
            problem = f"{len(found)} columns match {shown(name)}."
            raise Fault(f"{problem} Write one of {listed(column.qualified for column in found)}.", key)
        remedy = (
            "Rename all but one"
            if found[0].part is found[1].part
            else "Give each table a `name`, and write name/column"
        )
        raise Fault(f"{len(found)} columns are called {shown(name)}. {remedy}.", key)

    def values(self, column: Column, signed: bool = False) -> Array:
        """One value for each year, NaN where missing. Unless `signed`, a negative number marks a missing value."""
        table, rows = column.part.table, column.part.rows
        present = [t for t, year in enumerate(self.years.tolist()) if year in rows]
        values = np.full(len(self.years), np.nan)
        values[present] = table.numbers(column.position, [rows[year] for year in self.years[present].tolist()])
        if not signed and (negative := values < 0).any():
            message = f"{table.name}: {column.name} is negative in {spans(self.years[negative])}, and taken as missing."
            table.notices.append(Notice("negative_as_missing", message))
            values[negative] = np.nan
        return values


def load_data(control: Control, document: Document, folder: Path, loaded: Mapping[Path, bytes]) -> Data:
    """`loaded` has the content of files that have been read already."""
    if not 1 <= len(control.data) <= MAX_TABLES:
        raise Fault(f"there are {len(control.data)} tables. Name from 1 to the limit of {MAX_TABLES}.", ("data",))
    parts = []
    for i, entry in enumerate(control.data):
        key: Key = ("data", i) if isinstance(document.values["data"], list) else ("data",)
        if isinstance(entry, Mapping):
            table = _inline_table(entry, document, key)
            parts.append(Part(table, ("data",), rows_by_year(table)))
        else:
            entry = TableEntry(entry) if isinstance(entry, str) else entry
            path = next((known for known in loaded if known.name == entry.file), beside(folder, entry.file))
            table = load_table(path, entry, loaded.get(path))
            labels = tuple(filter(None, (entry.name, entry.sheet, path.stem, path.name)))
            parts.append(Part(table, labels, rows_by_year(table), path))
    return Data(parts, control.years)


def _inline_table(columns: Mapping[str, list[Any]], document: Document, key: Key) -> Table:
    (first, count), *others = ((name, len(values)) for name, values in columns.items())
    for name, length in others:
        if length != count:
            raise Fault(f"{name} has {length} values and {first} has {count}. Write null for a gap.", (*key, name))
    rows = [Row(i, [_cell(value) for value in row]) for i, row in enumerate(zip(*columns.values(), strict=True), 1)]
    lines = {
        (i + 1, j): line
        for j, name in enumerate(columns)
        for i in range(count)
        if (line := document.lines.get((*key, name, i)))
    }
    return Table(document.name, list(columns), rows, "row", cell_lines=lines)


def _cell(value: Any) -> Cell:
    if type(value) is float or (type(value) is int and abs(value) < 1e300):
        return float(value)
    return "" if value is None else str(value).strip()


def stacking_column(table: Table) -> int | None:
    """The column, if there is one, that tells apart the stocks in a table whose years repeat."""
    for i, name in sorted(enumerate(table.header), key=lambda column: is_number(table.rows[0].cells[column[0]])):
        labels = [row.cells[i] for row in table.rows]
        if name and len(set(labels)) * 3 <= len(labels) == len(set(zip(labels, table.years, strict=True))):
            return i
    return None


def rows_by_year(table: Table) -> dict[int, Row]:
    found: dict[int, Row] = {}
    for year, row in zip(table.years, table.rows, strict=True):
        if year in found:
            remedy = "Give each year one row."
            if (column := stacking_column(table)) is not None:
                stocks = list(dict.fromkeys(text_of(row.cells[column]) for row in table.rows))
                where = f"data: {{file: ..., where: {{{table.header[column]}: {stocks[0]}}}}}"
                remedy = f"Pick one of {listed(stocks, 10)} in a control file (`aspicpy init` starts one): {where}."
            problem = f"{year} is repeated from {table.unit} {found[year].number}. {remedy}"
            raise table.error(problem, row, table.year_column)
        found[year] = row
    if not found:
        raise table.error("the table has no rows. Give one for each year.")
    return found


def _years(parts: list[Part], window: tuple[int | None, int | None]) -> range:
    known = {year for part in parts for year in part.rows}
    first = min(known) if window[0] is None else window[0]
    last = max(known) if window[1] is None else window[1]
    if not min(known) <= first <= last <= max(known):
        problem = f"{first} to {last} is not within the data, which run from {min(known)} to {max(known)}."
        raise Fault(f"{problem} Give the first year to use, then the last.", ("years",))
    check_size(last - first + 1, 1)
    if skipped := [year for year in range(first, last + 1) if year not in known]:
        after = min(year for year in known if year > skipped[0])
        part = next(part for part in parts if after in part.rows)
        problem = f"the years skip {spans(skipped)}. Every year needs a row: with a catch of 0 if nobody fished."
        raise part.table.error(problem, part.rows[after], part.table.year_column)
    return range(first, last + 1)
