"""A table that holds several: side by side with years of their own, or stacked by fleet."""

import re
from dataclasses import replace
from itertools import pairwise, takewhile

from aspicpy.formats.tables.across import FEWEST_YEARS
from aspicpy.formats.tables.cells import is_missing, is_number, text_of, year_in
from aspicpy.formats.tables.local_dates import UNCLEAR_ORDER, year_at_end
from aspicpy.formats.tables.names import coded_role, is_time, is_year, matches, pieces, roles, time_role
from aspicpy.formats.tables.periods import When, time_in
from aspicpy.formats.tables.table import LIKELY_YEARS, Row, Table
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed, shown
from aspicpy.model.limits import MAX_SERIES

#: The columns of SPiCT's data file, in which fleet 1 is the catch, 999 the effort and any other an index.
_SPICT_FILE = ("time_start", "time_end", "fleet", "obs")
#: Words that make a column of years something other than the dates of observations.
NOT_DATES = {"end", "fin", "to", "last", "final", "class", "cohort", "assessment", "per", "por", "par"}
NOT_DATES |= {"updated", "update", "entered", "modified", "revised", "extracted", "published", "source", "report"}
_LETTERS = {"c": "catch", "i": "index", "e": "effort"}  # as in SPiCT's timeC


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
    owner, tables = owners(table, main, further, others), []
    for clock in (clock for clock in further if clock not in owner.values() and header[clock]):
        message = f"{table.name}: the rows are dated by {header[main]}, as `year` says, and not by {header[clock]}."
        table.notices.append(Notice("own_years", f"{message} For it to date one column, name it as in year_cpue."))
    for clock in sorted({main, *owner.values()}):
        owned = [i for i in owner if owner[i] == clock]
        if clock != main and _only_within_years(table, clock, main):
            tables.append(replace(_columns(table, [main, clock, *owned]), year=header[main], dates=header[clock]))
            continue
        block = _columns(table, [clock, *owned])
        rows = [row for row in block.rows if not all(map(is_missing, row.cells))]
        tables.append(
            replace(block, header=[header[clock] or "year", *block.header[1:]], rows=rows, year=header[clock] or "year")
        )
        if clock != main and not all(name.lower().startswith(("obs", "stdevfac", "dt")) for name in block.header[1:]):
            place = f"column {clock + 1}" + f" ({header[clock]})" * bool(header[clock])
            message = f"{table.name}: the years of {listed(block.header[1:])} are taken from {place}."
            table.notices.append(Notice("own_years", f"{message} If that is wrong, remove that column."))
    return tables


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


def is_clock(table: Table, column: int) -> bool:
    """Whether its name and its values both say that a column holds years."""
    parts = pieces(table.header[column])
    if not any(map(_is_time_word, parts)) or NOT_DATES & set(parts):
        return False
    times = [time_in(cell) for row in table.rows if not is_missing(cell := row.cells[column])]
    starts = [when.start for when in times if when and when.year in LIKELY_YEARS]
    rising = sum(after >= before for before, after in pairwise(starts)) / max(len(starts) - 1, 1)
    in_order = not 0.25 < rising < 0.75 or is_year(table.header[column])  # as hours of fishing are not
    return len(set(starts)) > 1 and 10 * len(starts) >= 9 * len(times) and in_order


def _is_time_word(word: str) -> bool:
    return is_year(word) or is_time(word)


def _tag(name: str) -> list[str]:
    """What a column of years is the years of: `index 1` from year.index1, and `i` from timeI."""
    return [word for word in pieces(name) if not _is_time_word(word) and word not in ("of", "de", "du")]


def named_by(table: Table, clock: int, columns: list[int]) -> list[int]:
    """Those of `columns` that the name of a column of years points to: by its words, or else by their meaning."""
    if not (tag := _tag(table.header[clock])) or tag[0].isdigit():
        return []
    word = _LETTERS.get(tag[0], tag[0])
    spellings = "|".join(re.escape(" ".join([first, *tag[1:]])) for first in (tag[0], word))
    named = [i for i in columns if re.search(f" ({spellings}) (?![0-9])", f" {' '.join(pieces(table.header[i]))} ")]
    alike = [i for i in columns if roles(table.header[i]) == roles(word) != {"other"} and roles(word)]
    return named or (alike if len(tag) == len(alike) == 1 else [])


def owners(table: Table, main: int, further: list[int], others: list[int]) -> dict[int, int]:
    """The column of years that dates each of `others`: by their names, or else by where they stand."""
    header, clocks = table.header, [main, *further]
    by_length = sorted(clocks, key=lambda clock: len(_tag(header[clock])))  # so that the fuller name prevails
    owner = {i: clock for clock in by_length for i in named_by(table, clock, others)}
    numeric = [i for i in others if any(is_number(row.cells[i]) for row in table.rows)]
    # Columns go with the years on their left only if the main years, too, have some on their right.
    in_blocks = main < min(numeric, default=0) < min(further)
    for clock in [clock for clock in further if clock not in owner.values()]:
        end = min((i for i in clocks if i > clock), default=len(header))
        following = [i for i in others if clock < i < end and i not in owner]
        if table.year is not None and _dates_same_rows(table, clock, main):
            continue  # the user has said which of the two counts
        if following and in_blocks and all(_filled(table, i) <= _filled(table, clock) for i in following):
            owner |= dict.fromkeys(following, clock)
        elif table.year is None:
            problem = f"its years differ from those in {header[main]}, and it is not clear which columns it dates."
            remedy = f"Name it after its column, as in year_{header[numeric[-1]] if numeric else 'cpue'}."
            ignoring = table.advice("year", header[main])
            raise table.error(f"{problem} {remedy} If it dates none, use {ignoring}", None, clock)
    if table.year is not None and all(owner.get(i, main) != main for i in numeric):
        owner = {}  # or else the column that the user named would date nothing
    for i in (i for i in others if i not in owner):
        left = owner.get(i - 1, i - 1 if i - 1 in clocks and (table.year is None or i - 1 in owner.values()) else main)
        describes = roles(header[i]) & {"cv", "se", "weight"} or time_role(header[i]) or _tag(header[main])
        alongside = _filled(table, i) == _filled(table, left) != _filled(table, main)
        owner[i] = left if describes or alongside or not _filled(table, i) <= _filled(table, main) else main
    return dict(sorted(owner.items()))


def _dates_same_rows(table: Table, clock: int, main: int) -> bool:
    """Whether it is another calendar for the rows of `main`, as a fishing year or a model's time is."""
    pairs = [(time_in(row.cells[clock]), time_in(row.cells[main])) for row in table.rows]
    return all(abs(own.start - usual.start) < 2 if own and usual else own is usual for own, usual in pairs)


def _filled(table: Table, column: int) -> set[int]:
    return {row.number for row in table.rows if not is_missing(row.cells[column])}
