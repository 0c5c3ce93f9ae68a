"""A table's names: finding their row, and joining those that are written on two."""

from collections.abc import Callable

from aspicpy.formats.tables.cells import is_missing, is_number, text_of, year_in
from aspicpy.formats.tables.local_dates import year_at_end
from aspicpy.formats.tables.margins import has_values
from aspicpy.formats.tables.names import DATA_ROLES, changed_meaning, coded_role, is_year, roles, time_role
from aspicpy.formats.tables.periods import time_in
from aspicpy.formats.tables.table import LIKELY_YEARS, Row

IsYear = Callable[[str], bool]


def header_position(rows: list[Row], names_year: IsYear | None, numbered: bool = False) -> int | None:
    """The last row that names the year before a row with a year. Without `names_year`, any names above numbers.

    If `numbered`, the other names may all be numbers, as those of fleets and areas are.
    """
    header = None
    for position, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell != ""]
        names = [cell for cell in filled if isinstance(cell, str) and not is_number(cell)]
        if names_year is None:
            if header is not None and any(map(is_number, filled)):
                return header
            if position == 0 and row.cells[0] == "" and rows[1:] and (year_in(rows[1].cells[0]) or 0) in LIKELY_YEARS:
                return 0  # R's names for columns that are numbered, beside years as the names of rows
            several = len(filled) > 1 or (len(row.cells) == 2 and row.cells[0] == "")
            header = position if several and not any(map(is_number, filled)) else None
        elif any(map(names_year, names)) and (
            len(filled if numbered else names) > 1 or (len(filled) == 1 and _named_near(rows, position))
        ):
            header = position
        elif header is not None and len(filled) > 1 and any(time_in(cell) or year_at_end(cell) for cell in filled):
            return header
    return None


def _named_near(rows: list[Row], position: int) -> bool:
    """Whether a row with only `Year` on it has the other names just above or below."""
    near = [row for row in rows[max(position - 1, 0) : position + 2] if row is not rows[position]]
    return any(len(row.cells) > 1 and row.cells[0] == "" and not has_values(row) for row in near)


def names_in(row: Row) -> list[str]:
    names = [" ".join(text_of(cell).split()) for cell in row.cells]
    if names[0] == "#" and len(names) > 1:  # a header written as a comment, as by numpy
        del names[0]
    return [names[0].lstrip("# "), *names[1:]]


def joined_names(rows: list[Row], position: int) -> list[str]:
    """The names at `position`. Where the row above or below is needed to tell what they mean, as "Catch (North)"."""
    names = names_in(rows[position])
    above = rows[position - 1] if position else None
    if above and not has_values(above) and not text_of(above.cells[0]).startswith("#"):
        upper = names_in(above)
        # A title is one cell, and it is not simply `Catch`.
        if sum(map(bool, upper)) > 1 or (not upper[0] and len(roles("".join(upper))) == 1):
            names = _joined(upper, names, keep_lower=True)
    below = rows[position + 1] if position + 1 < len(rows) else None
    if below and not has_values(below) and not any(map(time_in, below.cells)) and len(below.cells) > 1:
        lower = ["" if is_missing(name) else name for name in names_in(below)]
        if not text_of(below.cells[0]).startswith("#") and lower[: len(names)] != names:
            names = _joined(names, lower, keep_lower=False)
    return names


def _joined(upper: list[str], lower: list[str], keep_lower: bool) -> list[str]:
    """Each name of the row that is kept, or both of its names where that one alone would mislead."""
    length, width = len(lower if keep_lower else upper), max(len(upper), len(lower))
    upper, lower = ([*names, *[""] * (width - len(names))] for names in (upper, lower))
    groups = _spread(upper, lower)
    own, joined = lower if keep_lower else groups, []
    for name, top, bottom in zip(own, groups, lower, strict=True):
        unit = bottom.strip("()[]")
        if not top or not bottom or _is_time(name):
            joined.append(name or (top or bottom if keep_lower or _tells(bottom) else ""))
        elif own.count(name) > 1 or (_tells(top) and not _tells(name)) or (_tells(bottom) and not _tells(name)):
            joined.append(f"{bottom} ({top})" if _tells(bottom) and not _tells(top) else f"{top} ({unit})")
        else:
            both = f"{top} ({unit})"
            changed = any(changed_meaning(both, role) for role in roles(top)) or roles(bottom) & {"cv", "se"}
            joined.append(both if changed and _tells(top) and roles(top) != roles(bottom) else name)
    while len(joined) > length and not joined[-1]:
        joined.pop()
    return joined


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """A merged cell holds its name only in the first of its columns."""
    spread: list[str] = []
    for top, bottom in zip(upper, lower, strict=True):
        left = spread[-1] if spread and bottom and not _is_time(spread[-1]) else ""
        spread.append(top or left)
    return spread


def _is_time(name: str) -> bool:
    return is_year(name) or time_role(name) is not None


def _tells(name: str) -> bool:
    return bool(roles(name) & DATA_ROLES or coded_role(name))
