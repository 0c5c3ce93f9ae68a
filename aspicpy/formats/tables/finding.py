"""Finding the table in a text file, a workbook or a data frame, among titles, notes and empty rows."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from pathlib import Path

from aspicpy.formats.files import Text, decode, error, read_bytes
from aspicpy.formats.tables.across import across_names, across_position, is_row_of_years, note_short_rows, turned
from aspicpy.formats.tables.cells import is_number
from aspicpy.formats.tables.delimited import refuse_shifted, split_at_blanks_too, split_rows, with_row_names
from aspicpy.formats.tables.entry import TableEntry
from aspicpy.formats.tables.frames import FRAME, frame_rows
from aspicpy.formats.tables.headers import header_position, joined_names
from aspicpy.formats.tables.local_dates import with_plain_dates
from aspicpy.formats.tables.margins import NO_TABLE, note_strays, without_notes
from aspicpy.formats.tables.names import is_time, is_year, matches
from aspicpy.formats.tables.stacking import holds_periods, may_divide_year
from aspicpy.formats.tables.table import OtherPeriods, Row, Table
from aspicpy.formats.tables.workbook import MAX_CELLS, is_workbook, read_sheets
from aspicpy.model.faults import listed

#: The header must be among this many of the first rows that are not empty.
_HEAD = 100
MAX_COLUMNS = 1_000
_MARKS = ("\t", ";", ",", "|")

#: From the first rows to the position of the header, if it finds one.
Search = Callable[[list[Row]], int | None]
#: A file's bytes, a data frame's rows, or a table that `find_table` has found already.
Content = bytes | list[Row] | Table


def load_table(
    path: Path, entry: TableEntry | None = None, content: Content | None = None, key: str | None = None
) -> Table:
    """The table in a CSV, text or xlsx file, or in its `content`. It need not have a column of years.

    `key` is that of `entry` in a control file, for advice.
    """
    entry = entry or TableEntry(path.name)
    uneven = find_table(path, entry, content, key)
    table = _squared(uneven, entry)
    if table.across and len(table.rows) > MAX_COLUMNS:
        raise table.error(f"the table passes the limit of {MAX_COLUMNS:,} series. Pick a stock's rows with `where`.")
    if table.across and table.unit == "line":
        kept = {row.number for row in table.rows}
        note_short_rows(replace(uneven, rows=[row for row in uneven.rows if row.number in kept]))
    return turned(table) if table.across else with_plain_dates(table)


def find_table(path: Path, entry: TableEntry, content: Content | None = None, key: str | None = None) -> Table:
    """The names and all the rows under them, as they were written: before `where`, and of any length."""
    content = read_bytes(path) if content is None else content
    blank = content if isinstance(content, Table) else Table(path.name, [], [])
    blank = replace(blank, year=entry.year, season=entry.season, decimal=entry.decimal, key=key)
    if isinstance(content, Table):
        table = replace(blank, notices=[*content.notices])
    elif isinstance(content, bytes) and is_workbook(content):
        table = _from_sheets(blank, read_sheets(content, blank.name, entry.sheet))
    elif entry.sheet is not None:
        raise error(f"only a workbook has sheets. Remove `sheet`, as with {blank.advice('sheet', None)}", path.name)
    elif isinstance(content, bytes):
        table = _from_text(blank, decode(content, path.name, entry.encoding))
    else:
        table = _from_sheets(blank, {"": content})
    if table.width > MAX_COLUMNS + table.across:
        raise table.error(f"the table passes the limit of {MAX_COLUMNS:,} columns. Keep only what is needed.")
    if table.width * len(table.rows) > MAX_CELLS:
        raise table.error(f"the table passes the limit of {MAX_CELLS:,} cells. Keep only what is needed.")
    return table


def frame_table(frame: object) -> Table:
    """The table in a pandas data frame."""
    return load_table(Path(FRAME), content=frame_rows(frame, FRAME))


def sheet_tables(name: str, content: bytes, year: str | None = None) -> dict[str, Table]:
    """Those of a workbook, as `find_table` gives each; none for a text file."""
    sheets = read_sheets(content, name, None) if is_workbook(content) else {}
    blank = Table(name, [], [], year=year)
    titles = _sheet_tables(sheets, year)[1]
    return {title: _from_sheets(replace(blank, notices=[]), {title: sheets[title]}) for title in titles}


def sheets_with_tables(path: Path) -> list[str]:
    """Empty for a text file."""
    content = read_bytes(path)
    return list(_sheet_tables(read_sheets(content, path.name, None), None)[1]) if is_workbook(content) else []


def _searches(year: str | None) -> tuple[list[Search], Search]:
    """Those that look for the years, surest first, and the one for any names above numbers."""
    tests = [is_year, is_time] if year is None else [lambda name: bool(matches(year, [name]))]
    by_year: list[Search] = [across_position, *(partial(header_position, names_year=test) for test in tests)]
    by_year += [partial(header_position, names_year=test, numbered=True) for test in tests]
    return by_year, partial(header_position, names_year=None)


def _trials(year: str | None) -> Iterator[tuple[Search, str]]:
    """Blanks come late, since any sentence above the table can be split at them."""
    by_year, by_names = _searches(year)
    for delimiters in (_MARKS, (" ",)):
        yield from ((search, delimiter) for search in by_year for delimiter in delimiters)
    yield from ((by_names, delimiter) for delimiter in (*_MARKS, " "))


def _from_text(blank: Table, file: Text) -> Table:
    head = cache(lambda delimiter: list(islice(split_rows(file, delimiter, False), _HEAD)))
    for search, delimiter in _trials(blank.year):
        if (delimiter in file.text or delimiter == " ") and (start := search(head(delimiter))) is not None:
            blank.notices.extend(file.notices)
            rows, across = list(split_rows(file, delimiter, True)), search is across_position
            rows = split_at_blanks_too(rows, start) if delimiter == "\t" else rows
            return with_row_names(_headed(replace(blank, delimiter=delimiter), rows, start, across))
    raise error(NO_TABLE, file.name)


def _sheet_tables(sheets: dict[str, list[Row]], year: str | None) -> tuple[dict[str, bool], dict[str, int]]:
    """For each sheet that holds a table: whether its years run across, and where its header is."""
    by_year, by_names = _searches(year)
    for searches in (by_year, [by_names]):
        across, starts = {}, {}
        for title, rows in sheets.items():
            for search in searches:
                if (start := search(rows[:_HEAD])) is not None:
                    across[title], starts[title] = search is across_position, start
                    break
        if starts:
            break
    return across, starts


def _from_sheets(blank: Table, sheets: dict[str, list[Row]]) -> Table:
    """A data frame is one sheet, which has no title."""
    across, starts = _sheet_tables(sheets, blank.year)
    if len(starts) > 1:
        problem = f"the sheets {listed(starts)} each hold a table. `aspicpy init` starts a control file for them;"
        raise blank.error(f"{problem} or name one, as with {blank.advice('sheet', next(iter(starts)))}")
    for title, start in starts.items():
        named = replace(blank, name=blank.name + f", sheet {title}" * bool(title), unit="row")
        return _headed(named, sheets[title], start, across[title])
    raise blank.error(NO_TABLE)


def _headed(blank: Table, rows: list[Row], start: int, across: bool) -> Table:
    if across:
        names = across_names(rows[start])
    elif blank.delimiter == " ":  # a name is known to be above another only if their rows are equally long
        near = [row for row in rows[start : start + 2] if len(row.cells) == len(rows[start].cells)]
        names = joined_names(near, 0)
    else:
        names = joined_names(rows, start)
    table = without_notes(replace(blank, header=names, rows=rows[start + 1 :], across=across))
    for row in table.rows if across else ():
        if is_row_of_years(row):
            raise table.error(
                "a second row of years starts here. Give all the years on one row, or use two files.", row
            )
    return table


def padded(table: Table) -> Table:
    """The rows that have something under a name, each with a cell for each name."""
    width, named = table.width, [i for i, name in enumerate(table.header) if name]
    rows = [Row(row.number, row.cells[:width] + [""] * (width - len(row.cells))) for row in table.rows]
    rows = [row for row in rows if any(row.cells[i] != "" for i in (*range(named[0] if named else 0), *named))]
    return replace(table, header=table.header[:width], rows=rows)


def _squared(table: Table, entry: TableEntry) -> Table:
    """The rows that `where` keeps, padded. What the other rows hold does not matter."""
    whole = padded(table)
    rows, chosen = whole.rows, _chosen(whole, entry)
    kept = {row.number for row in chosen.rows}
    # A number where a label should be may have been pushed there, from a row that should have been kept.
    labels = [table.column(name) for name in entry.where]
    dropped = {row.number for row in rows if row.number not in kept}
    doubtful = {row.number for row in rows if any(i > 0 and is_number(row.cells[i]) for i in labels)}
    if table.unit == "line":
        refuse_shifted(replace(table, rows=[row for row in table.rows if row.number not in dropped - doubtful]))
    note_strays(replace(table, rows=[row for row in table.rows if row.number not in dropped]))
    return chosen


def _chosen(table: Table, entry: TableEntry) -> Table:
    named = table.column(entry.season) if isinstance(entry.season, str) else None
    columns = {name: table.column(name) for name in entry.where if entry.season is not False}
    periods = [name for name, column in columns.items() if column == named or holds_periods(table, column)]
    doubtful = [name for name, column in columns.items() if name not in periods and may_divide_year(table, column)]
    for name in sorted(entry.where, key=[*periods, *doubtful].__contains__):
        rows, table = table.rows, table.where(name, entry.where[name])
        if name in periods or name in doubtful:
            kept = {row.number for row in table.rows}
            dropped = [dict(zip(table.header, row.cells, strict=True)) for row in rows if row.number not in kept]
            table = replace(table, other_periods=(*table.other_periods, OtherPeriods(name, dropped, name in periods)))
    return table
