"""The tables of a control file, joined on year."""

import numpy as np

from aspicpy.formats.control.parts import Column, Part
from aspicpy.formats.tables.cells import words
from aspicpy.formats.tables.names import halves, matches
from aspicpy.formats.tables.table import Row
from aspicpy.model.advice import BY_DIFFUSION, set_option
from aspicpy.model.assessment import Array
from aspicpy.model.checks.data import check_size
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, Key, listed, shown, spans, suggestion

#: Fewer years than this are not offered as a way round a gap.
_WORTH_FITTING = 10


class Data:
    def __init__(self, parts: list[Part], window: tuple[int | None, int | None] | None = None) -> None:
        self.parts, self.window = parts, window or (None, None)
        self._read: dict[Column, list[tuple[int, Row, float]]] = {}
        self.listed_years = {year for part in parts for year in part.calendar.years}
        self.years = np.array(_years(self.listed_years, self.window), dtype=np.int64)
        self.is_dated = not all(part.calendar.rows for part in parts)
        self.columns = [
            Column(part, position)
            for part in parts
            for position, name in enumerate(part.table.header)
            if name
            and position != part.table.year_column
            and (part.calendar.rows or position not in part.calendar.columns)
        ]

    @property
    def notices(self) -> list[Notice]:
        return [notice for part in self.parts for notice in part.table.notices]

    def spelling(self, column: Column) -> str:
        """How a control file names this column."""
        return column.name if len(matches(column.name, [c.name for c in self.columns])) == 1 else column.qualified

    def title(self, column: Column) -> str:
        """What a series is called after this column."""
        return column.part.group or column.name

    def find(self, name: str, key: Key) -> Column:
        columns = self.columns
        named = [columns[i] for i in matches(name, [column.name for column in columns])]
        for cut in (i for i, character in enumerate(name[:200]) if character == "/"):
            within = [column for column in columns if words(name[:cut]) in map(words, column.part.labels)]
            named = named or [within[i] for i in matches(name[cut + 1 :], [column.name for column in within])]
        named = named or [column for column in columns if matches(name, halves(column.name))]
        if len(named) == 1:
            return named[0]
        if not named:
            spellings = [self.spelling(column) for column in columns[:200]]
            tables = listed(dict.fromkeys(part.table.name for part in self.parts))
            problem = f"there is no column {shown(name)} in {tables}.{suggestion(name, spellings)}"
            raise Fault(f"{problem} The columns are {listed(spellings)}.", key)
        if len(set(map(self.spelling, named))) == len(named):
            problem = f"{len(named)} columns match {shown(name)}."
            raise Fault(f"{problem} Write one of {listed(map(self.spelling, named))}.", key)
        remedy = (
            "Rename all but one"
            if named[0].part.labels == named[1].part.labels and named[0].part.path == named[1].part.path
            else "Give each table a `name`, and write name/column"
        )
        raise Fault(f"{len(named)} columns are called {shown(name)}. {remedy}.", key)

    def by_row(self, column: Column) -> list[tuple[int, Row, float]]:
        """The year, row and value of each of a column's cells within the years, in their order."""
        if column not in self._read:
            table, calendar = column.part.table, column.part.calendar
            pairs = calendar.rows.items() or zip((when.year for when in calendar.dates), table.rows, strict=True)
            first, last = int(self.years[0]), int(self.years[-1])
            within = sorted(((year, row) for year, row in pairs if first <= year <= last), key=lambda pair: pair[0])
            numbers = table.numbers(column.position, [row for _, row in within]).tolist()
            self._read[column] = [(*pair, value) for pair, value in zip(within, numbers, strict=True)]
        return self._read[column]

    def values(self, column: Column, signed: bool = False) -> Array:
        """One value for each year, NaN where missing; in a finer table, the mean of the year's values.

        Unless `signed`, a negative number marks a missing value.
        """
        first, within = int(self.years[0]), self.by_row(column)
        numbers = np.array([value for _, _, value in within])
        places = np.array([year - first for year, _, _ in within], dtype=np.int64)
        if not signed:
            self.note_negatives(column, sorted(set((first + places[numbers < 0]).tolist())))
        given = ~np.isnan(numbers) if signed else numbers >= 0
        counts = np.bincount(places[given], minlength=len(self.years))
        return np.bincount(places[given], numbers[given], len(self.years)) / np.where(counts, counts, np.nan)

    def note_negatives(self, column: Column, years: list[int]) -> None:
        if years:
            table = column.part.table
            message = f"{table.name}: {column.name} is negative in {spans(years)}, and taken as missing."
            table.notices.append(Notice("negative_as_missing", f"{message} If that is meant, leave those cells empty."))

    def refuse_skipped(self, first: int, last: int) -> None:
        if skipped := [year for year in range(first, last + 1) if year not in self.listed_years]:
            after = min(year for year in self.listed_years if year > skipped[0])
            part = next(part for part in self.parts if after in part.calendar.years)
            problem = f"the years skip {spans(skipped)}. Every year needs a row: with a catch of 0 if nobody fished."
            later = set_option("years", [skipped[-1] + 1, self.window[1]])
            problem += f" To have the unknown catches estimated, {BY_DIFFUSION}"
            problem += f"; to start after the gap, add {later}" * (last - skipped[-1] >= _WORTH_FITTING)
            raise part.table.error(problem, part.calendar.rows.get(after), part.table.year_column)


def _years(listed_years: set[int], window: tuple[int | None, int | None]) -> range:
    first = min(listed_years) if window[0] is None else window[0]
    last = max(listed_years) if window[1] is None else window[1]
    if not min(listed_years) <= first <= last <= max(listed_years):
        problem = (
            f"{first} to {last} is not within the data, which run from {min(listed_years)} to {max(listed_years)}."
        )
        within = [max(min(first, last), min(listed_years)), min(max(first, last), max(listed_years))]
        advice = set_option("years", within if within[0] < within[1] else None)
        raise Fault(f"{problem} Give the first year to use, then the last, as in {advice}", ("years",))
    check_size(last - first + 1, 1)
    return range(first, last + 1)
