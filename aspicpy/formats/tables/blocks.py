"""A table that holds several: side by side with years of their own, or stacked by fleet."""

from dataclasses import replace
from itertools import pairwise, takewhile

from aspicpy.formats.tables.across import FEWEST_YEARS
from aspicpy.formats.tables.cells import is_missing, text_of, year_in
from aspicpy.formats.tables.clocks import NOT_DATES, is_clock, named_by, owners
from aspicpy.formats.tables.local_dates import UNCLEAR_ORDER, year_at_end
from aspicpy.formats.tables.names import coded_role, is_year, matches, pieces, roles, time_role
from aspicpy.formats.tables.periods import When, time_in
from aspicpy.formats.tables.table import LIKELY_YEARS, Row, Table
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed, shown
from aspicpy.model.limits import MAX_SERIES

#: The columns of SPiCT's data file, in which fleet 1 is the catch, 999 the effort and any other an index.
_SPICT_FILE = ("time_start", "time_end", "fleet", "obs")


def blocks(table: Table, by: str | None = None) -> list[tuple[str | None, Table]]:
    """Tables with one column of years each, and the value of the column `by` that each has."""
    if by is not None:
        return [(label, block) for label, group in _groups(table, by).items() for block in _side_by_side(group)]
    if is_spict_file(table):
        return [(None, _spict_fleet(group, label)) for label, group in _groups(table, "fleet").items()]
    return [(None, block) for block in _side_by_side(table)]


def is_spict_file(table: Table) -> bool:
    return all(matches(name, table.header) for name in _SPICT_FILE) and "fleet" not in table.chosen


def _groups(table: Table, name: str) -> dict[str, Table]:
    column = table.column(name)
    groups: dict[str, list[Row]] = {}
    for row in table.spelt_alike(column).rows:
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
    return replace(
        table, header=[table.header[i] for i in kept], rows=rows, cell_lines=lines, whole=table.whole or table
    )


def _side_by_side(table: Table) -> list[Table]:
    header = table.header
    clocks = [i for i in range(len(header)) if is_clock(table, i)]
    bare = [i for i in clocks if is_year(header[i])]
    main = table.year_column if table.year or len(clocks) < 2 else (matches("year", header) or bare or clocks)[0]
    clocks += [i for i in range(main + 1, len(header)) if i not in clocks and _counts_years(table, i, main)]
    _refuse_unclear_dates(table, main)
    further = [i for i in clocks if i != main and _dates_others(table, i, main)]
    if not further:
        repeats = [i for i in matches(header[main], header) if i != main and i in clocks]
        kept = _columns(table, [i for i in range(len(header)) if i not in repeats]) if repeats else table
        return [replace(kept, year=header[main] or None) if len(clocks) > 1 else kept]
    others = [i for i, name in enumerate(header) if name and i != main and i not in clocks]
    owner, found = owners(table, main, further, others), []
    for clock in (clock for clock in further if clock not in owner.values() and header[clock]):
        message = f"{table.name}: the rows are dated by {header[main]}, as `year` says, and not by {header[clock]}."
        table.notices.append(Notice("own_years", f"{message} For it to date one column, name it as in year_cpue."))
    for clock in sorted({main, *owner.values()}):
        owned = [i for i in owner if owner[i] == clock]
        if clock != main and _only_within_years(table, clock, main):
            found.append(replace(_columns(table, [main, clock, *owned]), year=header[main], dates=header[clock]))
            continue
        block = _columns(table, [clock, *owned])
        rows = [row for row in block.rows if not all(map(is_missing, row.cells))]
        found.append(
            replace(block, header=[header[clock] or "year", *block.header[1:]], rows=rows, year=header[clock] or "year")
        )
        if clock != main and not all(name.lower().startswith(("obs", "stdevfac", "dt")) for name in block.header[1:]):
            place = f"column {clock + 1}" + f" ({header[clock]})" * bool(header[clock])
            message = f"{table.name}: the years of {listed(block.header[1:])} are taken from {place}."
            table.notices.append(Notice("own_years", f"{message} If that is wrong, remove that column."))
    return found


def _counts_years(table: Table, column: int, main: int) -> bool:
    """Whether a column whose name does not say so holds years: rising, and among the main ones."""
    name, filled = table.header[column], (cell for row in table.rows if not is_missing(cell := row.cells[column]))
    if (roles(name) and "other" not in roles(name)) or coded_role(name) or NOT_DATES & set(pieces(name)):
        return False
    years = [when.year for when in takewhile(bool, map(time_in, filled)) if when]
    if len(years) < FEWEST_YEARS or years[0] not in LIKELY_YEARS or next(filled, None) is not None:
        return False
    usual = {when.year for row in table.rows if (when := time_in(row.cells[main]))}
    steps = [after - before for before, after in pairwise(years)]
    spaced = min(steps) >= 0 and len(set(years)) >= FEWEST_YEARS and usual.issuperset(years[1:-1])
    return spaced or (steps.count(1) >= 0.7 * len(years) and not usual.isdisjoint(years))


def _refuse_unclear_dates(table: Table, main: int) -> None:
    """Dates that cannot be read are passed over only if they do not put a row in another year."""
    for column, name in enumerate(table.header):
        if column != main and not NOT_DATES & set(pieces(name)) and table.year is None:
            dated = [(row, year) for row in table.rows if (year := year_at_end(row.cells[column]))]
            moved = [row for row, year in dated if not (usual := time_in(row.cells[main])) or usual.year != year]
            if moved and len({year for _, year in dated}) >= FEWEST_YEARS:
                problem = f"{shown(moved[0].cells[column])} is in another year than its row, and {UNCLEAR_ORDER}"
                ignoring = f"If they date no column, use {table.advice('year', table.header[main])}"
                raise table.error(f"{problem} {ignoring}", moved[0], column)


def _times(table: Table, clock: int, main: int) -> list[tuple[When, When | None]]:
    """For each row that has a time in `clock`: that, and its time in `main`."""
    return [(own, time_in(row.cells[main])) for row in table.rows if (own := time_in(row.cells[clock]))]


def _only_within_years(table: Table, clock: int, main: int) -> bool:
    """Whether a table has one row a year, and a further column only says when in that year something was measured."""
    years = {year_in(row.cells[main]) for row in table.rows} - {None}
    annual = is_year(table.header[main]) and len(years) == len(table.rows) and table.season is None
    named = len(matches(table.header[clock], table.header)) == 1
    return annual and named and all(usual and own.year == usual.year for own, usual in _times(table, clock, main))


def _dates_others(table: Table, clock: int, main: int) -> bool:
    """Whether a further column of years says anything that the main one does not."""
    pairs = _times(table, clock, main)
    if 2 * len({own.start for own, _ in pairs}) < len({usual.start for _, usual in pairs if usual}):
        return False  # one value for many years, such as when they were revised
    if any(not usual or own.year != usual.year for own, usual in pairs):
        # A fishing season beside the calendar year dates the same rows in another way.
        beside = all(usual and abs(own.year - usual.year) <= 1 for own, usual in pairs)
        return not (beside and time_role(table.header[clock]) == "season")
    named = named_by(table, clock, [i for i in range(len(table.header)) if i not in (clock, main)])
    return bool(named) and (any(own != usual for own, usual in pairs) or not is_year(table.header[main]))
