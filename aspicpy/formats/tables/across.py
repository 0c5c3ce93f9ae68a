"""A table that has a column for each year, and a row for each series."""

import re
from dataclasses import replace
from itertools import pairwise, takewhile

from aspicpy.formats.tables.cells import Cell, is_number, text_of, year_in
from aspicpy.formats.tables.headers import names_in
from aspicpy.formats.tables.names import DATA_ROLES, roles
from aspicpy.formats.tables.periods import time_in
from aspicpy.formats.tables.table import LIKELY_YEARS, Row, Table
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed

FEWEST_YEARS = 5
#: R writes X1965 for a column called 1965, and FAO's tables [1965].
_WRAPPED = re.compile(r"(?i)(?:[x\[]|y(?:r|ear)?[_. ]?)([0-9]{4})\]?")


def _year_text(cell: Cell) -> str:
    match = _WRAPPED.fullmatch(text := text_of(cell))
    return match[1] if match else text


def year_columns(cells: list[Cell] | list[str]) -> range:
    """Where a row has years in order, after its labels; empty if it is not such a row."""
    if len(cells) < FEWEST_YEARS:
        return range(0)
    times = [when if (when := time_in(_year_text(cell))) and when.year in LIKELY_YEARS else None for cell in cells]
    first = next((i for i, when in enumerate(times) if when), 0)
    years = [when.start for when in takewhile(bool, times[first:]) if when]
    steps = [after - before for before, after in pairwise(years)]
    columns = range(first, first + len(years))
    in_order = all(0 <= step <= 20 for step in steps) or all(-20 <= step <= 0 for step in steps)
    alone = not any(is_number(cell) for i, cell in enumerate(cells) if i not in columns)
    return columns if len(set(years)) >= FEWEST_YEARS and alone and (in_order or len(years) > 10) else range(0)


def across_position(rows: list[Row]) -> int | None:
    """The row of years, which must come before any other row of several numbers."""
    for position, row in enumerate(rows):
        if (years := year_columns(row.cells)) and position + 1 < len(rows):
            below = rows[position + 1].cells[: years.start]
            if not any((when := time_in(cell)) and when.year in LIKELY_YEARS for cell in below):
                return position
        if sum(map(is_number, row.cells)) > 1:
            break
    return None


def is_row_of_years(row: Row) -> bool:
    """Stricter than for the first such row, since catches too may be near 2000."""
    years = [year_in(_year_text(row.cells[i])) or 0 for i in year_columns(row.cells)]
    return bool(years) and all(abs(after - before) == 1 for before, after in pairwise(years))


def across_names(row: Row) -> list[str]:
    """With a name for the labels of the rows, where there is no cell for one."""
    names = names_in(row)
    return names if year_columns(names).start else ["", *names]


def note_short_rows(table: Table) -> None:
    """A series that starts late, typed without its empty cells, would be placed too early."""
    years = year_columns(table.header)
    for row in (row for row in table.rows if years.start < len(row.cells) < years.stop):
        count, first = len(row.cells) - years.start, table.header[years.start]
        message = f"{table.name}, line {row.number}: there are {count} values for {len(years)} years, taken"
        remedy = "Write NA for each year that has none."
        table.notices.append(Notice("short_row", f"{message} to start in {first}. {remedy}"))


def turned(table: Table) -> Table:
    """With a row for each year. A series is named by those of its labels that tell it from the others."""
    years = year_columns(table.header)
    if rest := [name for name in table.header[years.stop :] if name]:
        message = f"{table.name}: what follows the years ({listed(rest, 5)}) is left out."
        table.notices.append(Notice("row_left_out", message))
    labels = [[text_of(cell) for cell in row.cells[: years.start]] for row in table.rows]
    telling = [i for i in range(years.start) if len({row[i] for row in labels}) > 1] or range(years.start)
    header = ["year", *(_name([row[i] for i in telling if row[i]]) for row in labels)]
    rows = [Row(i + 1, [_year_text(table.header[i]), *(row.cells[i] for row in table.rows)]) for i in years]
    return replace(table, header=header, rows=rows, unit="column", year="year", across=False)


def _name(labels: list[str]) -> str:
    first, *others = sorted(labels, key=lambda label: not roles(label) & DATA_ROLES) or [""]
    return f"{first} ({', '.join(others)})" if others else first
