"""Dates that only their whole column explains: 15/07/1991, 07/15/1991, 199107, 19913 and 1991_7."""

import re
from dataclasses import replace

from aspicpy.formats.tables.cells import Cell, is_missing, text_of
from aspicpy.formats.tables.names import is_year, time_role
from aspicpy.formats.tables.table import Row, Table

_YEAR_LAST = re.compile(r"([0-3]?[0-9])[-/.]([0-3]?[0-9])[-/.]([12][0-9]{3})(?: [0-9:]+)?")
_YEAR = "(1[89][0-9]{2}|20[0-9]{2})"
_RUN_TOGETHER = {
    f"{_YEAR}([1-4])": r"\1 Q\2",
    f"{_YEAR}(0[1-9]|1[0-2])": r"\1 M\2",
    f"X?{_YEAR}[-_/: ]([12])": r"\1 H\2",
    f"X?{_YEAR}[-_/: ]([1-4])": r"\1 Q\2",
    f"X?{_YEAR}[-_/: ](0?[1-9]|1[0-2])": r"\1 M\2",
    f"([1-4])_{_YEAR}": r"\2 Q\1",
    f"(0?[1-9]|1[0-2])_{_YEAR}": r"\2 M\1",
    f"{_YEAR}(0[1-9]|1[0-2])([0-3][0-9])": r"\1-\2-\3",
}
_LABEL = re.compile(
    f"X?{_YEAR}[-_/: ][0-9]{{1,2}}|[0-9]{{1,2}}_{_YEAR}"
)  # R puts an X before a name that starts with a digit
UNCLEAR_ORDER = "may have its day or its month first. Write such dates with the year first, as in 1991-04-15."


def year_at_end(cell: Cell) -> int | None:
    """The year of a date that `with_plain_dates` had to leave as it was."""
    return int(match[3]) if isinstance(cell, str) and (match := _YEAR_LAST.fullmatch(cell)) else None


def with_plain_dates(table: Table) -> Table:
    """With each such column rewritten year first, unless nothing tells its days from its months."""
    changes: dict[int, dict[Cell, str]] = {}
    for column, name in enumerate(table.header):
        first = next((cell for row in table.rows if not is_missing(cell := row.cells[column])), "")
        coded = is_year(name) or time_role(name) or name == table.year
        if year_at_end(first) or (coded and len(text_of(first)) > 4) or _LABEL.fullmatch(text_of(first)):
            cells = {cell for row in table.rows if not is_missing(cell := row.cells[column])}
            if plain := _year_first(cells) if year_at_end(first) else _divided(cells):
                changes[column] = plain
    if not changes:
        return table
    rows = [
        Row(row.number, [changes[i].get(cell, cell) if i in changes else cell for i, cell in enumerate(row.cells)])
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _year_first(cells: set[Cell]) -> dict[Cell, str]:
    dates = {cell: match for cell in cells if (match := _YEAR_LAST.fullmatch(text_of(cell)))}
    left, right = ({int(match[i]) for match in dates.values()} for i in (1, 2))
    # Dates on the first of every month or quarter are not all in the first days of January.
    day_first = max(left) > 12 or (left == {1} and max(right) <= 12 and len(right) > 3)
    month_first = max(right) > 12 or (right == {1} and max(left) <= 12 and len(left) > 3)
    if day_first == month_first and any(int(match[1]) != int(match[2]) for match in dates.values()):
        return {}
    return {cell: match.expand(r"\3-\2-\1" if day_first else r"\3-\1-\2") for cell, match in dates.items()}


def _divided(cells: set[Cell]) -> dict[Cell, str]:
    for pattern, form in _RUN_TOGETHER.items():
        labels = {cell: match for cell in cells if (match := re.fullmatch(pattern, text_of(cell)))}
        plain = {cell: match.expand(form) for cell, match in labels.items()}
        if len(plain) == len(cells) > len({label[:4] for label in plain.values()}) > 1:
            return plain
    return {}
