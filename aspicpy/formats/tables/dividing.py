"""Which column of a table, if any, divides its years."""

from aspicpy.formats.tables.cells import is_missing, text_of, year_in
from aspicpy.formats.tables.names import time_role
from aspicpy.formats.tables.periods import named_period, period_in, time_in
from aspicpy.formats.tables.table import Table

#: How many of each period a year has, finest first. A season's number is found from the table.
PARTS = {"month": 12, "quarter": 4, "half": 2, "season": 0}


def finer_column(table: Table) -> int | None:
    """The column, if there is one, that divides the year: the one named, or else the finest."""
    if table.season is False:
        return None
    if isinstance(table.season, str):
        return table.column(table.season)
    named = [(role_in_year(table, i), i) for i in range(len(table.header)) if i != table.year_column]
    for kind in ("time", *PARTS):
        for i in (i for role, i in named if role == kind):
            if holds_times(table, i) if kind == "time" else holds_periods(table, i):
                return i
    return None


def role_in_year(table: Table, column: int) -> str | None:
    """As `time_role`. Under any name, Q1 to Q4 are quarters, and Jan to Dec are months."""
    if table.header[column] == table.dates:
        return "time"
    if (role := time_role(table.header[column])) or not table.rows:
        return role
    if not named_period(text_of(table.rows[0].cells[column])):
        return None
    labels = {text_of(row.cells[column]) for row in table.rows}
    for kind, parts in PARTS.items():
        every = {named_period(label) for label in labels} == {(i + 1, parts) for i in range(parts)}
        if every and parts > 2 and not any(label.upper().startswith("T") for label in labels):  # T1 may be a trawler
            return kind
    return None


def holds_periods(table: Table, column: int) -> bool:
    """Whether a column's name and values both say that it divides the year."""
    cells = {row.cells[column] for row in table.rows if not is_missing(row.cells[column])}
    role = role_in_year(table, column)
    return role in PARTS and any(period_in(cell) or (role == "season" and not time_in(cell)) for cell in cells)


def holds_times(table: Table, column: int) -> bool:
    """Whether it has times within the years of its rows, and not hours of fishing."""
    pairs = [(time_in(row.cells[column]), year_in(row.cells[table.year_column])) for row in table.rows]
    dated = [(when, year) for when, year in pairs if when]
    return any(when.start % 1 for when, _ in dated) and all(when.year == year for when, year in dated)
