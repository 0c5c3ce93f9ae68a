"""Finding the table in a text file or a workbook, among titles, notes and empty rows."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from aspicpy.formats.files import Text, decode, error, read_bytes
from aspicpy.formats.tables.cells import Cell, is_missing, is_number, text_of, words, year_in
from aspicpy.formats.tables.dating import holds_periods
from aspicpy.formats.tables.entry import TableEntry
from aspicpy.formats.tables.names import is_year, matches
from aspicpy.formats.tables.table import Row, Table
from aspicpy.formats.tables.workbook import MAX_CELLS, is_workbook, read_sheets
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed, shown

#: The header must be among this many of the first rows that are not empty.
_HEAD = 100
MAX_COLUMNS = 1_000
_DELIMITERS = ("\t", ";", ",", "|", " ")
_SUMMARY = re.compile(r"(grand )?(tota(l|les|ls|ux)|sum|suma|somme|mean|average|promedio|media|moyenne)\b")
_NOTE = re.compile(r"(sources?|notes?|fuentes?|notas?|exported|generated)\b")
_SPREADSHEET_ERROR = re.compile(r"#N/[AD]|#\S+[!?]")
_NO_HEADER = "no table was found. It needs a row of names, such as year,catch,cpue, above one row for each year."

IsYear = Callable[[str], bool]


def load_table(
    path: Path, entry: TableEntry | None = None, content: bytes | None = None, key: str | None = None
) -> Table:
    """The table in a CSV, text or xlsx file; `content` saves reading it again. It need not have a column of years."""
    entry = entry or TableEntry(path.name)
    content = read_bytes(path) if content is None else content
    named = entry.year
    names_year = is_year if named is None else lambda name: bool(matches(named, [name]))
    if is_workbook(content):
        table = _from_workbook(content, path.name, entry.sheet, names_year)
    elif entry.sheet is not None:
        raise error("only a workbook has sheets. Remove `sheet`.", path.name)
    else:
        table = _from_text(decode(content, path.name, entry.encoding), names_year)
    return _chosen(replace(table, year=entry.year, season=entry.season, decimal=entry.decimal, key=key), entry)


def _chosen(table: Table, entry: TableEntry) -> Table:
    """The rows that `where` keeps."""
    periods = [name for name in entry.where if entry.season is not False and holds_periods(table, table.column(name))]
    for name in sorted(entry.where, key=periods.__contains__):
        rows, table = table.rows, table.where(name, entry.where[name])
        if name in periods:
            kept = {row.number for row in table.rows}
            dropped = [dict(zip(table.header, row.cells, strict=True)) for row in rows if row.number not in kept]
            table = replace(table, other_periods={**table.other_periods, name: dropped})
    return table


def _from_text(file: Text, names_year: IsYear) -> Table:
    for by_year in (names_year, None):
        for delimiter in _DELIMITERS:
            if (start := _header_position(list(islice(_split(file, delimiter, False), _HEAD)), by_year)) is not None:
                header, *rows = islice(_split(file, delimiter, True), start, None)
                table = Table(file.name, _names(header), rows, delimiter=delimiter)
                table.notices.extend(file.notices)
                return _squared(_aligned(_without_notes(table), delimiter))
    raise error(_NO_HEADER, file.name)


def _from_workbook(content: bytes, name: str, sheet: str | None, names_year: IsYear) -> Table:
    sheets = read_sheets(content, name, sheet)
    for by_year in (names_year, None):
        starts = {title: _header_position(rows[:_HEAD], by_year) for title, rows in sheets.items()}
        found = {title: sheets[title][start:] for title, start in starts.items() if start is not None}
        if len(found) > 1:
            problem = f"the sheets {listed(found)} each hold a table. Name one in a control file:"
            raise error(f"{problem} data: {{file: {name}, sheet: {next(iter(found))}}}.", name)
        for title, (header, *rows) in found.items():
            return _squared(_without_notes(Table(f"{name}, sheet {title}", _names(header), rows, "row")))
    raise error(_NO_HEADER, name)


def _split(file: Text, delimiter: str, strict: bool) -> Iterator[Row]:
    """The rows that are not empty. Unless `strict`, this is a trial of the delimiter, which ends where that fails."""
    text = file.text
    if delimiter == " ":
        text = re.sub(r"(?m)^ | $", "", re.sub("[ \t\xa0]+", " ", text))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    count, line = 0, 1
    try:
        for cells in reader:
            if (count := count + len(cells) + 1) > MAX_CELLS:
                raise error(f"the table passes the limit of {MAX_CELLS:,} cells. Keep only what is needed.", file.name)
            # A quote left open takes in the rows below it, which would then be lost.
            if strict and reader.line_num > line and any(re.search(r"\n\W?[0-9]+[\t;,| ]", cell) for cell in cells):
                raise csv.Error("a quoted cell runs on into the next row")
            if any(stripped := [_unwrapped(cell) for cell in cells]):
                yield Row(line, stripped)
            line = reader.line_num + 1
    except csv.Error as cause:
        if strict:
            raise error(f"{cause}. Look for a quotation mark that is not closed.", file.name, f"line {line}") from None


def _unwrapped(cell: str) -> Cell:
    """Without spaces, or the wrappers that keep a spreadsheet from reading a cell as a number."""
    cell = cell.strip().strip("\N{ZERO WIDTH SPACE}")
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    return cell.strip("'") if cell.startswith("'") else cell


def _names(header: Row) -> list[str]:
    names = [" ".join(text_of(cell).split()) for cell in header.cells]
    if names[0] == "#":  # a header written as a comment, as by numpy
        del names[0]
    names[0] = names[0].lstrip("# ")
    while names and not names[-1]:
        names.pop()
    return names


def _header_position(rows: list[Row], names_year: IsYear | None) -> int | None:
    """The last row that names the year before a row with a year. Without `names_year`, any names above numbers."""
    found = None
    for position, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell != ""]
        names = [cell for cell in filled if isinstance(cell, str) and not is_number(cell)]
        if names_year is None:
            if found is not None and any(map(is_number, filled)):
                return found
            found = position if len(filled) > 1 and not any(map(is_number, filled)) else None
        elif len(names) > 1 and any(map(names_year, names)):
            found = position
        elif found is not None and len(filled) > 1 and any(year_in(cell) is not None for cell in filled):
            return found
    return None


def _without_notes(table: Table) -> Table:
    """Drop comments, repeats of the header, and the units, totals and notes above and below the numbers."""
    rows = [row for row in table.rows if _is_content(table, row)]
    numeric = [i for i, row in enumerate(rows) if any(is_number(c) or year_in(c) is not None for c in row.cells)]
    if not numeric:
        raise table.error(_NO_HEADER)
    for row in rows[: numeric[0]] + rows[numeric[-1] + 1 :]:
        if re.match(r"[0-9]{4}[\s,;|]+(NA|[-0-9.])", text_of(row.cells[0])):
            raise table.error(f"{shown(row.cells[0])} is not divided like the other rows. Correct or remove it.", row)
    return replace(table, rows=rows[numeric[0] : numeric[-1] + 1])


def _is_content(table: Table, row: Row) -> bool:
    first = next(cell for cell in row.cells if cell != "")
    if not isinstance(first, str) or first[0].isdigit():
        return True
    if first.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(first):
        if re.match(r"#\s*[0-9]", first) or any(map(is_number, row.cells)):
            table.notices.append(Notice("row_left_out", f"{table.name}, {table.unit} {row.number} is commented out."))
        return False
    label = " ".join(words(first))
    # In a stacked table, Total may be the name of a stock: then the row has a year, in the column for years.
    dated = any(is_year(name) and year_in(c) is not None for name, c in zip(table.header, row.cells, strict=False))
    if _SUMMARY.match(label) and not dated:
        message = f"{table.name}, {table.unit} {row.number} ({shown(first)}) is not a year, and was left out."
        table.notices.append(Notice("row_left_out", message))
        return False
    return dated or not (_NOTE.match(label) or row.cells[: len(table.header)] == table.header)


def _aligned(table: Table, delimiter: str) -> Table:
    """Make sure that each value in a text file is under its own name: a slip here would be a wrong number."""
    if _has_row_names(table):
        table = replace(table, header=["", *table.header])
    header = table.header
    if len(header) > MAX_COLUMNS:
        raise table.error(f"the table passes the limit of {MAX_COLUMNS:,} columns. Keep only what is needed.")
    first = next((i for i, name in enumerate(header) if name), 0)
    unnamed = [i for i in range(first, len(header)) if not header[i]]
    for row in table.rows:
        if delimiter == " " and len(row.cells) != len(header):
            problem = f"there are {len(row.cells)} values under {len(header)} names ({listed(table.names)})."
            raise table.error(f"{problem} Write NA for a missing value, and quote names that hold spaces.", row)
        for cell in [row.cells[i] for i in unnamed if i < len(row.cells)] + row.cells[len(header) :]:
            if cell != "" and (is_number(cell) or is_missing(cell)):
                problem = f"{shown(cell)} is under no name (the names are {listed(table.names)}). Name its column,"
                raise table.error(f"{problem} or quote any number that holds a {shown(delimiter)}.", row)
    return table


def _has_row_names(table: Table) -> bool:
    """R's write.table starts each row with a name, and gives that column no heading."""
    width, rows = len(table.header), table.rows
    if any(len(row.cells) != width + 1 for row in rows) or all(row.cells[-1] == "" for row in rows):
        return False
    if [row.cells[0] for row in rows] == [str(n + 1) for n in range(len(rows))] and not is_year(table.header[0]):
        return True
    # Names that are not 1, 2, 3 could be the years themselves, in rows with one cell too many.
    for i in (i for i, name in enumerate(table.header) if is_year(name)):
        years = sorted({year_in(row.cells[i + 1]) or 0 for row in rows})
        return years[0] > 1000 and years[-1] - years[0] < 200
    return False


def _squared(table: Table) -> Table:
    width = len(table.header)
    if width * len(table.rows) > MAX_CELLS:
        raise table.error(f"the table passes the limit of {MAX_CELLS:,} cells. Keep only what is needed.")
    rows = [Row(row.number, row.cells[:width] + [""] * (width - len(row.cells))) for row in table.rows]
    return replace(table, rows=[row for row in rows if any(cell != "" for cell in row.cells)])
