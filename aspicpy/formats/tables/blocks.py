"""A table that holds several: side by side with years of their own, or stacked by fleet."""

import re
from dataclasses import replace

from aspicpy.formats.tables.cells import is_missing, readings, text_of
from aspicpy.formats.tables.names import is_year, matches, pieces, roles, time_role
from aspicpy.formats.tables.periods import time_in
from aspicpy.formats.tables.table import LIKELY_YEARS, Row, Table
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed
from aspicpy.model.limits import MAX_SERIES

#: The columns of SPiCT's data file, in which fleet 1 is the catch, 999 the effort and any other an index.
_SPICT_FILE = ("time_start", "time_end", "fleet", "obs")
#: Words that make a column of years something other than the dates of observations.
_NOT_DATES = {"end", "fin", "to", "last", "final", "class", "cohort", "assessment", "per", "por", "par"}


def blocks(table: Table, by: str | None = None) -> list[tuple[str | None, Table]]:
    """Tables with one column of years each, and the value of the column `by` that each has."""
    if by is not None:
        return [(label, block) for label, group in _groups(table, by).items() for block in _side_by_side(group)]
    if all(matches(name, table.header) for name in _SPICT_FILE) and "fleet" not in table.chosen:
        return [(None, _spict_fleet(group, label)) for label, group in _groups(table, "fleet").items()]
    return [(None, block) for block in _side_by_side(table)]


def _groups(table: Table, name: str) -> dict[str, Table]:
    column = table.column(name)
    groups: dict[str, list[Row]] = {}
    for row in table.rows:
        if row.cells[column] == "":
            raise table.error("the cell is empty, so this row belongs to no group. Fill it in.", row, column)
        groups.setdefault(text_of(row.cells[column]), []).append(row)
    if len(groups) > MAX_SERIES:
        problem = f"there are {len(groups)} groups, and the limit is {MAX_SERIES}. If they are stocks, pick one with"
        raise table.error(f"{problem} `where`, and remove `by`.", None, column)
    others = [i for i in range(len(table.header)) if i != column]
    return {label: _columns(replace(table, rows=rows), others) for label, rows in groups.items()}


def _spict_fleet(table: Table, fleet: str) -> Table:
    letter = {"1": "C", "999": "E"}.get(fleet, f"I{fleet}")
    header = [f"{name.lower()}{letter}" if name.lower() in ("obs", "stdevfac") else name for name in table.header]
    return replace(table, header=header, year=table.header[table.column("time_start")])


def _columns(table: Table, kept: list[int]) -> Table:
    rows = [Row(row.number, [row.cells[i] for i in kept]) for row in table.rows]
    lines = {(n, kept.index(i)): line for (n, i), line in table.cell_lines.items() if i in kept}
    return replace(table, header=[table.header[i] for i in kept], rows=rows, cell_lines=lines)


def _side_by_side(table: Table) -> list[Table]:
    clocks = [i for i in range(len(table.header)) if _is_clock(table, i)]
    if not clocks or (len(clocks) == 1 and is_year(table.header[clocks[0]])):
        return [table]
    bare = [i for i in clocks if is_year(table.header[i])]
    main = table.year_column if table.year or len(clocks) == 1 else (matches("year", table.header) or bare or clocks)[0]
    clocks = [i for i in clocks if i == main or _dates_others(table, i, main)]
    if not set(clocks) - {main}:
        repeats = [i for i in matches(table.header[main], table.header) if i != main]
        kept = _columns(table, [i for i in range(len(table.header)) if i not in repeats])
        return [replace(kept, year=table.header[main] or None)]
    owner = _owners(table, main, clocks)
    found = []
    for clock in sorted({main, *owner.values()}):
        block = _columns(table, [clock, *(i for i in owner if owner[i] == clock)])
        rows = [row for row in block.rows if not all(map(is_missing, row.cells))]
        found.append(replace(block, rows=rows, year=block.header[0] or None))
        if clock != main and time_role(table.header[clock]) != "time":
            place = f"{table.header[clock]} (column {clock + 1})"
            message = f"{table.name}: the years of {listed(block.names[1:])} are taken from {place}."
            table.notices.append(Notice("own_years", message))
    return found


def _is_clock(table: Table, column: int) -> bool:
    """Whether its name and its values both say that a column holds years."""
    parts = pieces(table.header[column])
    if not any(map(_is_time_word, parts)) or _NOT_DATES & set(parts):
        return False
    times = [time_in(cell) for row in table.rows if not is_missing(cell := row.cells[column])]
    years = {when.year for when in times if when and when.year in LIKELY_YEARS}
    return len(years) > 1 and 10 * sum(when is not None and when.year in years for when in times) >= 9 * len(times)


def _is_time_word(word: str) -> bool:
    return is_year(word) or time_role(word) == "time"


def _tag(name: str) -> list[str]:
    """What a column of years is the years of: `index 1` from year.index1, and `i` from timeI."""
    return [word for word in pieces(name) if not _is_time_word(word) and word not in ("of", "de", "du")]


def _dates_others(table: Table, clock: int, main: int) -> bool:
    """Whether a further column of years says anything that the main one does not."""
    pairs = [(time_in(row.cells[clock]), time_in(row.cells[main])) for row in table.rows]
    if any(own and (not usual or own.year != usual.year) for own, usual in pairs):
        # A fishing season beside the calendar year dates the same rows in another way.
        return time_role(table.header[clock]) != "season"
    named = any(_names(table.header[clock], name) for i, name in enumerate(table.header) if i != clock)
    return (named and any(own != usual for own, usual in pairs if own)) or (named and not is_year(table.header[main]))


def _names(clock: str, name: str) -> bool:
    """Whether the name of a column of years points to the column `name`."""
    tag, own = _tag(clock), pieces(name)
    if not tag or tag[0].isdigit():
        return False
    letter = {"c": "catch", "i": "index", "e": "effort"}.get(tag[0], "")
    variants = [tag, *([[letter, *tag[1:]]] if letter else [])]
    spelled = f" {' '.join(own)} "
    if any(re.search(f" {re.escape(' '.join(variant))} (?![0-9])", spelled) for variant in variants):
        return True
    return len(tag) == 1 and roles(name) in ({letter}, roles(tag[0]) - {"other"}) and bool(roles(name))


def _owners(table: Table, main: int, clocks: list[int]) -> dict[int, int]:
    """The column of years that dates each other column: by their names, or else by where they stand."""
    header = table.header
    others = [i for i, name in enumerate(header) if name and i != main and i not in clocks]
    others = [i for i in others if not _is_clock(table, i)]
    owner: dict[int, int] = {}
    for i in others:
        if found := [clock for clock in clocks if _names(header[clock], header[i])]:
            owner[i] = max(found, key=lambda clock: len(_tag(header[clock])))
    numeric = [i for i in others if any(readings(c) and not is_missing(c) for c in (r.cells[i] for r in table.rows))]
    for clock in [clock for clock in clocks if clock != main and clock not in owner.values()]:
        end = min((i for i in (*clocks, main) if i > clock), default=len(header))
        following = [i for i in others if clock < i < end and i not in owner]
        if (
            following
            and min(main, *clocks) < min(numeric, default=0)
            and all(_fits(table, i, clock) for i in following)
        ):
            owner |= dict.fromkeys(following, clock)
        elif table.year is None:
            problem = f"its years differ from those in {header[main]}, and it is not clear which columns it dates."
            remedy = f"Name it after its column, as in year_{header[numeric[-1]] if numeric else 'cpue'}."
            ignoring = table.advice("year", header[main])
            raise table.error(f"{problem} {remedy} If it dates none, use {ignoring}", None, clock)
    for i in others:
        beside = owner.get(i - 1, i - 1 if i - 1 in clocks else main)
        describes = roles(header[i]) & {"cv", "se", "weight"} or time_role(header[i])
        owner.setdefault(i, beside if describes or not _fits(table, i, main) else main)
    return dict(sorted(owner.items()))


def _fits(table: Table, column: int, clock: int) -> bool:
    """Whether every value in a column has a year beside it in `clock`."""
    return all(is_missing(row.cells[column]) or not is_missing(row.cells[clock]) for row in table.rows)
