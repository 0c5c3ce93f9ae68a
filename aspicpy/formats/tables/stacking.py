"""Why a table's dates repeat: it stacks stocks or fleets, or divides the year under a name that does not say so."""

import re

from aspicpy.formats.tables.cells import is_missing, is_number, text_of, year_in
from aspicpy.formats.tables.dividing import finer_column, role_in_year
from aspicpy.formats.tables.names import DATA_ROLES, pieces, roles
from aspicpy.formats.tables.table import Table
from aspicpy.model.faults import listed
from aspicpy.model.limits import MAX_SERIES

_GROUPS = re.compile(
    "(stock|species|sp|area|zone|zona|region|division|gsa|fu|fleet|flota|gear|fishery|survey|index|serie|sex|run|rep"
    "|replicate|iter|iteration|sim|scenario|case|group|site|country|unit)s?"
)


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
    return min([*texts, *numbers], key=lambda found: found[0], default=(False, None))[1]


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
