"""Why a table's years repeat: a column divides them, or the table stacks stocks or fleets."""

import re

from aspicpy.formats.tables.cells import is_missing, is_number, text_of, year_in
from aspicpy.formats.tables.names import DATA_ROLES, pieces, roles, time_role
from aspicpy.formats.tables.periods import named_period, period_in, time_in
from aspicpy.formats.tables.table import Table
from aspicpy.model.faults import listed
from aspicpy.model.limits import MAX_SERIES

_GROUPS = re.compile(
    "(stock|species|sp|area|zone|zona|region|division|gsa|fu|fleet|flota|gear|fishery|survey|index|serie|sex|run|rep"
    "|replicate|iter|iteration|sim|scenario|case|group|site|country|unit)s?"
)
#: How many of each period a year has, finest first. A season's number is found from the table.
PARTS = {"month": 12, "quarter": 4, "half": 2, "season": 0}


def may_divide_year(table: Table, column: int) -> bool:
    """Whether a column counts like halves, quarters, months or weeks, and its name does not say that they are not."""
    counts = {year_in(row.cells[column]) for row in table.rows}
    named = any(map(_GROUPS.fullmatch, pieces(table.header[column])))
    counted = len(counts) in (2, 4, 6, 12, 52, 53) and counts == set(range(1, len(counts) + 1))
    return counted and not named and table.season is None


def stacking_column(table: Table) -> int | None:
    """The column, if there is one, that tells apart the stocks or fleets in a table whose dates repeat.

    If it takes several, as with a stock and a fleet, this is the first of them that holds text.
    """
    dating = [i for i in (table.year_column, finer_column(table)) if i is not None]
    dates = [tuple(row.cells[i] for i in dating) for row in table.rows if not is_missing(row.cells[dating[0]])]
    if len(set(dates)) == len(dates) or len(dates) < len(table.rows):
        return None
    texts, numbers = [], []
    for i, name in enumerate(table.header):
        labels = [row.cells[i] for row in table.rows]
        if (
            name
            and i not in dating
            and not role_in_year(table, i)
            and 3 * len(set(labels)) <= len(labels)
            and "" not in labels
        ):
            told_apart = len(set(zip(labels, dates, strict=True)))
            if not any(is_number(label) or is_missing(label) for label in set(labels)):
                texts += [(told_apart < len(dates), i)] * (
                    told_apart > 1.2 * len(set(dates)) or told_apart == len(dates)
                )
            elif told_apart == len(dates) and not roles(name) & DATA_ROLES:
                numbers.append((False, i))
    return min([*texts, *numbers], key=lambda candidate: candidate[0], default=(False, None))[1]


def repeat_remedy(table: Table, otherwise: str) -> str:
    if (column := stacking_column(table)) is None:
        return otherwise
    name, labels = table.header[column], list(dict.fromkeys(text_of(row.cells[column]) for row in table.rows))
    if may_divide_year(table, column):
        others = "If they are fleets or areas, `by` reads them all; if stocks, `where` picks one."
        summed = f"If they are parts of the year, add {table.advice('season', name)}"
        return f"The column {name} has {listed(labels, 10)}. {others} {summed}"
    one = table.advice("where", {**table.chosen, name: labels[0]})
    word = name if re.fullmatch(r"[\w.-]+", name) else f'"{name}"'
    each = f"assess each with `aspicpy assess --by {word}`, or pick one, as with {one}"
    if len(labels) > MAX_SERIES:
        return f"The column {name} has {listed(labels, 10)}. If they are stocks, {each}"
    several = f"If they are fleets, areas or surveys of one stock, read them all with {table.advice('by', name)}"
    return f"The column {name} has {listed(labels, 10)}. {several}; if they are stocks, {each}"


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
