"""When each row of a table is: its year and, where the table says, its time within the year."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

from aspicpy.formats.tables.cells import Cell, is_number, readings, text_of, year_in
from aspicpy.formats.tables.local_dates import UNCLEAR_ORDER, year_at_end
from aspicpy.formats.tables.names import coded_role, is_time, is_year, roles, time_role
from aspicpy.formats.tables.periods import When, is_season_name, labelled_periods, part_of, period_in, time_in
from aspicpy.formats.tables.stacking import PARTS, finer_column, holds_times, repeat_remedy, role_in_year
from aspicpy.formats.tables.table import Row, Table
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import listed, shown

#: A spreadsheet counts days from 1900.
_DAY_NUMBERS = range(3_000, 60_000)


@dataclass(frozen=True)
class Calendar:
    """An annual table has `rows`, and a finer one `dates`. One with a row a year that also dates its index has both."""

    rows: dict[int, Row] = field(default_factory=dict)  # by year
    dates: list[When] = field(default_factory=list)  # of each of the table's rows
    columns: tuple[int, ...] = ()  # that gave the dates, besides the year
    by_period: bool = False  # whether the dates are quarters, seasons or months

    @property
    def years(self) -> set[int]:
        return set(self.rows) or {when.year for when in self.dates}


def calendar_of(table: Table) -> Calendar:
    if not table.rows:
        raise table.error("the table has no rows. Give one for each year.")
    name, cells = table.header[table.year_column], [row.cells[table.year_column] for row in table.rows]
    for row in (row for row, cell in zip(table.rows, cells, strict=True) if year_at_end(cell)):
        raise table.error(f"{shown(row.cells[table.year_column])} {UNCLEAR_ORDER}", row, table.year_column)
    years = [year_in(cell) for cell in cells]
    if is_time(name) and all(year is not None and year in _DAY_NUMBERS for year in years):
        problem = f"{shown(cells[0])} looks like a spreadsheet's number for a day. Format the column as dates,"
        raise table.error(f"{problem} and save it again.", table.rows[0], table.year_column)
    early = _early_times(cells)
    finer = sum(year is None and bool(early or time_in(cell)) for year, cell in zip(years, cells, strict=True))
    # In a column of years, a lone 2008.5 is a slip. In one of times, 2001-02 may be February.
    if finer > is_year(name) or (is_time(name) and _extent_column(table) is not None):
        return _by_time(table, table.year_column)
    column = finer_column(table)
    if column is not None and (table.season not in (None, True) or len(set(years)) < len(years) or None in years):
        by_time = role_in_year(table, column) == "time" and holds_times(table, column)
        return _by_time(table, column) if by_time else _by_period(table, column)
    rows = rows_by_year(table)
    if is_time(name) and column is None:  # as SPiCT reads it, a whole year is 1 January
        return Calendar(rows, [When(year, instant=True) for year in table.years])
    return replace(_spare_dates(table, column), rows=rows)


def _spare_dates(table: Table, column: int | None) -> Calendar:
    """The dates in a table that has one row a year, and so can do without them if they cannot be read."""
    try:
        if column is None:
            return Calendar()
        quiet = replace(table, notices=[])
        if role_in_year(table, column) != "time":
            # A numbered period may as well be a run of years, such as a regime.
            vague = table.header[column].casefold().startswith("period") and is_number(table.rows[0].cells[column])
            return Calendar() if vague else _by_period(quiet, column)
        dates = [time_in(row.cells[column]) or When(year, 1) for row, year in zip(table.rows, table.years, strict=True)]
        return Calendar(dates=dates, columns=(column,))
    except InputError:
        return Calendar()


def _extent_column(table: Table) -> int | None:
    """That of each interval's length or end."""
    return next((i for i, name in enumerate(table.header) if time_role(name) in ("duration", "end")), None)


def _early_times(cells: list[Cell]) -> list[When]:
    """Empty, unless all are times in years that are counted from 0 or 1, as a simulation's may be."""
    for mark in ("point", "comma"):
        if all(0 <= readings(cell).get(mark, math.nan) < 1000 for cell in cells):
            return [When(readings(cell)[mark], instant=True) for cell in cells]
    return []


def _times(table: Table, column: int) -> list[When]:
    if early := _early_times([row.cells[column] for row in table.rows]):
        return early
    times = []
    for row in table.rows:
        cell = row.cells[column]
        if (when := time_in(cell)) is None:
            problem = f"{shown(cell) if cell else 'an empty cell'} is not a time."
            raise table.error(f"{problem} Write it as 1991.25, 1991-04-15 or 1991 Q2.", row, column)
        times.append(when)
    if any(when.length == 1 / 12 for when in times):  # then 2001-02 is February, and not a fishing season
        months = [time_in(text_of(row.cells[column]).replace("-", "m").replace("/", "m")) for row in table.rows]
        times = [month or when for month, when in zip(months, times, strict=True)]
    return times


def _by_time(table: Table, column: int) -> Calendar:
    dates, extent = _times(table, column), _extent_column(table)
    if extent is None and (labelled := _by_label(table, column, dates)):
        return labelled
    fractions = {round(when.start % 1, 6) for when in dates}
    if len(fractions) > 1 and (fractions <= {0.1, 0.2, 0.3, 0.4} or fractions <= {m / 100 for m in range(1, 13)}):
        message = f"{table.name}: {table.header[column]} is read as decimal years, so .1 is a tenth of the year. If it"
        table.notices.append(Notice("dates", f"{message} counts quarters or months, give those a column of their own."))
    if extent is None:
        return Calendar(dates=dates, columns=(column,), by_period=not any(when.instant for when in dates))
    if time_role(table.header[extent]) == "end":
        ends = _times(table, extent)
        dates = [When(when.start, end.start - when.start) for when, end in zip(dates, ends, strict=True)]
    else:
        dates = [replace(when, length=n) for when, n in zip(dates, table.numbers(extent).tolist(), strict=True)]
    for when, row in zip(dates, table.rows, strict=True):
        if when.length < 0 or when.length > 1000:
            problem = f"the interval from {when.start:.7g} lasts {when.length:g} years. Correct its start or its end."
            raise table.error(problem, row, extent)
    return Calendar(dates=dates, columns=(column, extent))


def _by_label(table: Table, column: int, dates: list[When]) -> Calendar | None:
    """Catches whose dates only label their year, quarter or month, as its last day does."""
    if not any("catch" in roles(name) or coded_role(name) == "catch" for name in table.header):
        return None
    written_out = not any(is_number(row.cells[column]) for row in table.rows)
    if not (periods := labelled_periods(dates, written_out)):
        return None
    kind = {parts: kind for kind, parts in PARTS.items()}.get(round(1 / periods[0].length), "year")
    message = f"{table.name}: each {table.header[column]} is taken to stand for its whole {kind}. For other intervals,"
    table.notices.append(Notice("dates", f"{message} give their starts, and their lengths in a column `duration`."))
    if kind == "year":
        return Calendar({when.year: row for when, row in zip(periods, table.rows, strict=True)}, columns=(column,))
    return Calendar(dates=periods, columns=(column,), by_period=True)


def _by_period(table: Table, column: int) -> Calendar:
    name, cells = table.header[column], [row.cells[column] for row in table.rows]
    periods, usual = [period_in(cell) for cell in cells], PARTS.get(role_in_year(table, column) or "season", 0)
    labels = list(dict.fromkeys(text_of(cell) for cell, p in zip(cells, periods, strict=True) if p != (1, 1)))
    if not usual and not any(period and period != (1, 1) for period in periods) and not any(map(is_number, cells)):
        periods = [p or (labels.index(text_of(cell)) + 1, 0) for cell, p in zip(cells, periods, strict=True)]
    highest = max((period[0] for period in periods if period and not period[1]), default=0)
    parts = usual or _seasons_a_year(highest, len(labels))
    if not usual and (highest or any(map(is_season_name, cells))):
        reading = f"{parts} equal parts of the year" if highest else "quarters, with winter as January to March"
        message = f"{table.name}: {name} ({listed(labels, 12)}) is taken as {reading}."
        table.notices.append(Notice("dates", f"{message} For other dates, give decimal years in a column `time`."))
    dates = []
    for row, year, period in zip(table.rows, _years_filled_down(table), periods, strict=True):
        if period is None or period[0] > (period[1] or parts):
            problem = f"{shown(row.cells[column])} is not a part of the year. Number the parts from 1 to {parts}."
            raise table.error(problem, row, column)
        dates.append(part_of(year, period[0], period[1] or parts))
    return Calendar(dates=dates, columns=(column,), by_period=True)


def _seasons_a_year(highest: float, count: int) -> int:
    """Seasons 1 and 3 alone are quarters, where 1, 2 and 3 are thirds."""
    if highest <= count and highest > 1:
        return math.ceil(highest)
    return next(parts for parts in (4, 12, 53) if highest <= parts)


def _years_filled_down(table: Table) -> list[int]:
    """A spreadsheet often gives the year only beside its first quarter."""
    rows, column = table.rows[:1], table.year_column
    for row in table.rows[1:]:
        cells = [*row.cells]
        cells[column] = cells[column] if cells[column] != "" else rows[-1].cells[column]
        rows.append(Row(row.number, cells))
    for row in rows:
        if isinstance(cell := row.cells[column], str) and year_in(cell) is not None and not is_number(cell):
            problem = f"{shown(cell)} spans two years, so a part of it has no date. Give the calendar year,"
            raise table.error(f"{problem} or one row for the whole season.", row, column)
    return replace(table, rows=rows).years


def rows_by_year(table: Table) -> dict[int, Row]:
    by_year: dict[int, Row] = {}
    for year, row in zip(table.years, table.rows, strict=True):
        if year in by_year:
            remedy = "Give each year one row; for parts of a year, add a column `quarter` or `month`."
            problem = f"{year} is repeated from {table.unit} {by_year[year].number}. {repeat_remedy(table, remedy)}"
            raise table.error(problem, row, table.year_column)
        by_year[year] = row
    if not by_year:
        raise table.error("the table has no rows. Give one for each year.")
    return by_year


def refuse_disorder(table: Table, column: int, dated: list[tuple[When, Row]]) -> None:
    """Decimal years must rise, or all fall: one out of order is most likely mistyped."""
    steps = [(a.start, b.start, row) for (a, _), (b, row) in pairwise(dated)]
    sign = 1 if 2 * sum(b >= a for a, b, _ in steps) >= len(steps) else -1
    for before, after, row in steps:
        if (after - before) * sign < 0:
            problem = f"the dates are out of order: {after:.7g} follows {before:.7g}."
            raise table.error(f"{problem} Correct the one that is wrong, or sort the rows.", row, column)
