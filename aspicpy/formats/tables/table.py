"""A table's named columns, and their numbers."""

import json
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from aspicpy.formats.files import error
from aspicpy.formats.tables.cells import Cell, Decimal, readings, text_of, words, year_in
from aspicpy.formats.tables.names import coded_role, is_time, is_year, matches, roles, time_role
from aspicpy.formats.tables.periods import time_in
from aspicpy.model.advice import control_line, set_option
from aspicpy.model.assessment import Array
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import listed, shown, suggestion

#: Where a column has no telling name, numbers are taken for years only in this range.
LIKELY_YEARS = range(1700, 2200)
_DECIMAL_YEARS = " If the column has decimal years, call it `time`."


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # of its line in a file, or its row in a sheet, from 1
    cells: list[Cell]


@dataclass(frozen=True)
class OtherPeriods:
    """The rows that `where` dropped for being another quarter or month."""

    column: str
    rows: list[dict[str, Cell]]
    certain: bool  # otherwise the column only counts like one of periods


@dataclass(frozen=True)
class Table:
    """Each row has a cell for each name in `header`."""

    name: str
    header: list[str]
    rows: list[Row]
    unit: str = "line"  # what a row's number counts
    year: str | None = None  # the column of years, where the user named it
    decimal: Decimal | None = None  # where the user said
    delimiter: str = ","  # a hint to the decimal mark, when the numbers give none
    notices: list[Notice] = field(default_factory=list)  # grows as columns are read
    cell_lines: Mapping[tuple[int, int], int] = field(default_factory=dict)  # of inline data, by row number and column
    whole: "Table | None" = None  # that this is some of the columns of
    key: str | None = None  # of its entry in a control file, where `--set` can change how it is read
    season: bool | str | None = None  # as `TableEntry.season`
    dates: str | None = None  # a column that dates each row within its year, whatever its name
    chosen: Mapping[str, float | str] = field(default_factory=dict)  # by `where`
    other_periods: tuple[OtherPeriods, ...] = ()
    across: bool = False  # whether its years still run across the page

    def error(self, problem: str, row: Row | None = None, column: int | None = None, year: object = None) -> InputError:
        place = row and f"{self.unit} {row.number}"
        if row and column is not None and (row.number, column) in self.cell_lines:
            place = f"line {self.cell_lines[row.number, column]}"
        name = None if column is None else self.header[column] or column + 1
        return error(problem, self.name, place, name and f"{'row' if self.unit == 'column' else 'column'} {name}", year)

    def advice(self, key: str, value: object) -> str:
        """How to give a key of this table's entry."""
        return set_option(f"{self.key}.{key}", value) if self.key else control_line(f"data.{key}", value)

    def column(self, name: str) -> int:
        positions = matches(name, self.header)
        if len(positions) > 1:
            raise self.error(f"{len(positions)} columns are called {shown(name)}. Rename all but one.")
        if not positions:
            hint = suggestion(name, self.header)
            raise self.error(f"there is no column {shown(name)}.{hint} The columns are {listed(self.names)}.")
        return positions[0]

    @property
    def names(self) -> list[str]:
        return [name for name in self.header if name]

    @cached_property
    def width(self) -> int:
        """To the last name. Until a table is squared, its header and rows may run past that."""
        return max((i + 1 for i, name in enumerate(self.header) if name), default=0)

    def unnamed(self, row: Row) -> list[int]:
        """The positions of a row's filled cells that are under no name. Any before the first name are row names."""
        header, first = self.header, next((i for i, name in enumerate(self.header) if name), 0)
        return [i for i in range(first, len(row.cells)) if row.cells[i] != "" and (i >= len(header) or not header[i])]

    @cached_property
    def year_column(self) -> int:
        if self.year is not None:
            return self.column(self.year)
        columns = [i for i, name in enumerate(self.header) if is_year(name)]
        if len(columns) > 1:  # `year` itself outranks `yr`, and both outrank `season`
            columns = matches("year", self.header) or [i for i in columns if not time_role(self.header[i])] or columns
        times = [i for i, name in enumerate(self.header) if is_time(name)]
        if times and (
            not columns or (len(columns) == 1 and time_role(self.header[columns[0]]) and not self._runs(columns[0]))
        ):
            columns = [i for i in times if any(time_in(row.cells[i]) for row in self.rows)] or times
        columns = columns or [i for i in range(len(self.header)) if self._runs(i)]
        if len(columns) != 1:
            problem = f"it is not clear which column holds the year: the columns are {listed(self.names)}."
            name = next((self.header[i] for i in columns if len(matches(self.header[i], self.header)) == 1), "")
            remedy = f"Name it, as with {self.advice('year', name)}" if name else "Call it, and no other, `year`."
            raise self.error(f"{problem} {remedy}")
        return columns[0]

    def _runs(self, column: int) -> bool:
        """Whether a column holds a run of years, and its name does not say that it is something else."""
        name, times = self.header[column], [time_in(row.cells[column]) for row in self.rows]
        years = {when.year for when in times if when and when.year in LIKELY_YEARS}
        if (
            (roles(name) - {"other"} and "year" not in roles(name))
            or coded_role(name)
            or not all(when and when.year in years for when in times)
        ):
            return False
        return len(years) > 2 and 2 * sum(year + 1 in years for year in years) >= len(years)

    @cached_property
    def years(self) -> list[int]:
        """The year of each row."""
        years = []
        for row in self.rows:
            if (year := year_in(cell := row.cells[self.year_column])) is None:
                problem = f"{shown(cell) if cell else 'an empty cell'} is not a year. Correct it, or remove the row."
                raise self.error(
                    problem + _DECIMAL_YEARS * (bool(time_in(cell)) and is_year(self.header[self.year_column])),
                    row,
                    self.year_column,
                )
            years.append(year)
        return years

    def spelt_alike(self, column: int) -> "Table":
        """With one spelling for each label, so that a stock does not lose the year in which it was typed as COD.

        Two spellings that each have many rows, for the same years, stay two stocks.
        """
        rows: dict[str, list[Row]] = {}
        for row in (row for row in self.rows if column < len(row.cells)):
            rows.setdefault(text_of(row.cells[column]), []).append(row)
        dating = [i for i, name in enumerate(self.header) if is_year(name) or is_time(name) or name == self.year]

        def dates(label: str) -> set[tuple[Cell, ...]]:
            return {tuple(row.cells[i] for i in dating if i < len(row.cells)) for row in rows[label]}

        usual: dict[tuple[str, ...], str] = {}
        changes = {}
        for label in sorted(rows, key=lambda label: -len(rows[label])):
            main = usual.setdefault((*words(label),), label) if words(label) and not readings(label) else label
            if main != label and (4 * len(rows[label]) < len(rows[main]) or dates(label).isdisjoint(dates(main))):
                changes[label] = main
                message = f"{self.name}, {self.unit} {rows[label][0].number}: {shown(label)} is taken as {shown(main)}."
                self.notices.append(Notice("spelling", f"{message} If they differ, give them different names."))
        respelt = {row.number: main for label, main in changes.items() for row in rows[label]}
        return replace(
            self,
            rows=[
                Row(n, [*row.cells[:column], respelt[n], *row.cells[column + 1 :]])
                if (n := row.number) in respelt
                else row
                for row in self.rows
            ],
        )

    def where(self, name: str, wanted: float | str) -> "Table":
        """The rows that have `wanted` in a column."""
        column = self.column(name)
        for row in self.rows:
            if row.cells[column] == "":  # as below a merged cell
                raise self.error("the cell is empty, so `where` cannot place this row. Fill it in.", row, column)
        values = list(dict.fromkeys(text_of(row.cells[column]) for row in self.rows))
        if isinstance(wanted, str):
            chosen = {value for value in values if value.casefold() == wanted.strip().casefold()}
        else:
            chosen = {value for value in values if readings(value).get("point") == wanted}
        if len(chosen) > 1:
            chosen = chosen & {text_of(wanted)} or chosen
        if not chosen:
            hint = suggestion(text_of(wanted), values)
            raise self.error(f"no row has {shown(wanted)}.{hint} Choose from {listed(values)}.", None, column)
        alike = {value for value in values if words(value) in map(words, chosen)}
        near = replace(self, rows=[row for row in self.rows if text_of(row.cells[column]) in alike])
        pairs = list(zip(near.rows, near.spelt_alike(column).rows, strict=True))
        chosen = {text_of(new.cells[column]) for old, new in pairs if text_of(old.cells[column]) in chosen}
        rows = [new for _, new in pairs if text_of(new.cells[column]) in chosen]
        return replace(self, rows=rows, chosen={**self.chosen, name: wanted})

    def numbers(self, column: int, rows: list[Row] | None = None) -> Array:
        """A column's values in all rows or in `rows`, with NaN for those missing."""
        rows = self.rows if rows is None else rows
        options = [readings(row.cells[column]) for row in rows]
        for row, option in zip(rows, options, strict=True):
            if not option or any(map(math.isinf, option.values())):
                problem = f"{shown(row.cells[column])} is not a number. Correct it, or leave it empty if it is unknown."
                raise self.error(problem, row, column)
        mark = self._decimal_mark(column, rows, options)
        for row, option in zip(rows, options, strict=True):
            if mark not in option:
                problem = f"{shown(row.cells[column])} does not use the decimal {mark}, as the rest do. Correct it."
                raise self.error(problem, row, column)
        return np.array([option[mark] for option in options])

    def _decimal_mark(self, column: int, rows: list[Row], options: list[dict[Decimal, float]]) -> Decimal:
        """What the user said, else what the column shows, else what the whole table shows."""
        if self.decimal:
            return self.decimal
        shown_here = [next(iter(option)) for option in options if len(option) == 1]
        mark = max(sorted(set(shown_here)), key=shown_here.count, default=None)
        twofold = [(row, option) for row, option in zip(rows, options, strict=True) if _is_twofold(option)]
        if not twofold:
            return mark or "point"
        if mark is None and len(self._marks) == 1:
            (mark,) = self._marks
        # Any cell with a comma comes first, since it is the less safe to assume anything about.
        row, option = min(twofold, key=lambda pair: "," not in str(pair[0].cells[column]))
        cell, (small, large) = shown(row.cells[column]), sorted(option.values(), key=abs)
        if mark is None:
            hundreds = any(abs(other["point"]) >= 100 and not _is_twofold(other) for other in options)  # 809, 1.360
            if self._marks or self.delimiter == ";" or "," in cell or hundreds:
                problem = f"{cell} may be {small:g} or {large:.0f}. Say which mark is the decimal one, with"
                remedy = f"{self.advice('decimal', 'point')} or {self.advice('decimal', 'comma')}"
                raise self.error(f"{problem} {remedy}", row, column)
        value = option[mark or "point"]
        if value == large or (mark is None and self.delimiter != ","):
            message = f"{self.name}: {cell} in {self.header[column]} was read as {value:.15g}, and the rest likewise."
            other = self.advice("decimal", "point" if mark == "comma" else "comma")
            self.notices.append(Notice("decimal_mark", f"{message} If that is wrong, use {other}"))
        return mark or "point"

    @cached_property
    def _marks(self) -> set[Decimal]:
        """The decimal marks that some cell can only be read with."""
        options = (readings(cell) for row in (self.whole or self).rows for cell in row.cells)
        return {next(iter(option)) for option in options if len(option) == 1}


class Packed:
    """A table whose rows are compressed, so that thousands of stocks take little memory."""

    def __init__(self, table: Table) -> None:
        self.blank = replace(table, rows=[])
        self.rows = zlib.compress(json.dumps([(row.number, row.cells) for row in table.rows]).encode())

    def unpacked(self) -> Table:
        return replace(self.blank, rows=[Row(*row) for row in json.loads(zlib.decompress(self.rows))])


def _is_twofold(option: dict[Decimal, float]) -> bool:
    return len(option) == 2 and abs(option["point"] - option["comma"]) > 0
