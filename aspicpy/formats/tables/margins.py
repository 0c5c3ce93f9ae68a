"""What lies around a table's values: comments, units, totals, notes and stray cells."""

import re
from dataclasses import replace
from itertools import pairwise

from aspicpy.formats.tables.cells import is_missing, is_number, text_of, words, year_in
from aspicpy.formats.tables.names import DATA_ROLES, is_time, is_year, matches, roles
from aspicpy.formats.tables.periods import time_in
from aspicpy.formats.tables.table import LIKELY_YEARS, Row, Table
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed, shown, spans

NO_TABLE = "no table was found. It needs a row of names, such as year,catch,cpue, above one row for each year."
SUMMARY = re.compile(r"(grand )?(tota(l|les|ls|ux)|sum|suma|somme|mean|average|promedio|media|moyenne)\b")
_NOTE = re.compile(r"(sources?|notes?|fuentes?|notas?|exported|generated)\b")
_HOLDS_YEAR = re.compile(r"(?<![0-9.])(1[7-9]|2[01])[0-9]{2}")
_SPREADSHEET_ERROR = re.compile(r"#N/[AD]|#\S+[!?]")


def has_values(row: Row) -> bool:
    return any(is_number(cell) or year_in(cell) is not None for cell in row.cells)


def without_notes(table: Table) -> Table:
    """Drop comments, repeats of the header, and the units, notes and totals above and below the numbers."""
    table = table if table.across else _without_block_below(table)
    kinds = [_kind(table, row, totals=not table.across) for row in table.rows]
    rows = [row for row, kind in zip(table.rows, kinds, strict=True) if kind == "content"]
    if commented := [row for row, kind in zip(table.rows, kinds, strict=True) if kind == "commented"]:
        _note_left_out(table, commented, "commented out, and not used. Remove the # to use a row.")
    if summaries := [row for row, kind in zip(table.rows, kinds, strict=True) if kind == "summary"]:
        labels = listed(dict.fromkeys(shown(next(c for c in row.cells if c != "")) for row in summaries), 3)
        _note_left_out(table, summaries, f"not a year but {labels}, and so left out.")
    numeric = [i for i, row in enumerate(rows) if has_values(row) or time_in(row.cells[0])]
    if not numeric:
        raise table.error(NO_TABLE)
    for row in rows[: numeric[0]] + rows[numeric[-1] + 1 :]:
        if re.match(r"[0-9]{4}(\.[0-9]+)?[\s,;|]+(NA|Q?[-0-9.])", text_of(row.cells[0])):
            raise table.error(f"{shown(row.cells[0])} is not divided like the other rows. Correct or remove it.", row)
    return replace(table, rows=rows[numeric[0] : numeric[-1] + 1])


def _without_block_below(table: Table) -> Table:
    """Other matter, such as life-history values, below the last year's row."""
    rows, named = table.rows, matches(table.year, table.header) if table.year else []
    named = named or [i for i, name in enumerate(table.header) if is_year(name) or is_time(name)]
    column = named[0] if named else 0
    if not named:  # then the first column must plainly be the years, and not catches near 2000
        leading = [text_of(row.cells[0])[:4] for row in rows if has_values(row)][:5]
        if not all(map(str.isdecimal, leading)) or any(abs(int(b) - int(a)) > 1 for a, b in pairwise(leading)):
            return table

    def dated(row: Row) -> bool:
        return column < len(row.cells) and bool(_HOLDS_YEAR.search(text_of(row.cells[column])))

    def like(row: Row, model: Row) -> bool:
        """Whether it has no words where `model` has numbers."""
        pairs = zip(row.cells[column + 1 :], model.cells[column + 1 :], strict=False)
        return dated(row) and all(is_number(own) or is_missing(own) or not is_number(other) for own, other in pairs)

    if (first := next(filter(dated, rows), None)) is None:
        return table

    def is_full(row: Row) -> bool:
        """Whether it could be a row of the table whose year is missing or mistyped."""
        year, *values = row.cells[column:] or [""]
        if not re.search(r"[^\W\d]{2}|^[^\W\d]$", text_of(year)) and all(is_number(v) or is_missing(v) for v in values):
            return has_values(row)
        return sum(map(is_number, row.cells)) >= max(sum(map(is_number, first.cells)) - 1, 1)

    def heads_another(row: Row) -> bool:
        """Whether it names the year and other things than this table has."""
        if dated(row) or has_values(row) or row.number < first.number:
            return False
        others = {text_of(cell) for cell in row.cells if cell != "" and not is_year(text_of(cell))}
        alike = others & set(table.names) or any(roles(name) & DATA_ROLES for name in others)
        return any(is_year(text_of(cell)) for cell in row.cells) and bool(others) and not alike

    stop = next((i for i, row in enumerate(rows) if heads_another(row)), len(rows))
    end = next(i + 1 for i in reversed(range(stop)) if like(rows[i], first))
    while end < stop and rows[end].number == rows[end - 1].number + 1 and (is_full(rows[end]) or dated(rows[end])):
        end += 1
    block = [row for row in rows[end:] if has_values(row) and _kind(table, row, totals=True) == "content"]
    if not block or (
        block[0] is rows[end] and is_full(block[0]) and not any(map(is_number, block[0].cells[column:][:1]))
    ):
        return table
    _note_left_out(table, block, "below the table, and left out. To use a row, give it a year and close the gap.")
    return replace(table, rows=[row for row in rows if row.number < block[0].number])


def _note_left_out(table: Table, rows: list[Row], why: str) -> None:
    place = f"{table.unit}{'s' * (len(rows) > 1)} {spans(row.number for row in rows)}"
    table.notices.append(Notice("row_left_out", f"{table.name}, {place} {'are' if rows[1:] else 'is'} {why}"))


def _kind(table: Table, row: Row, totals: bool) -> str:
    first = next(cell for cell in row.cells if cell != "")
    if not isinstance(first, str) or first[0].isdigit():
        return "content"
    if first.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(first):
        return "commented" if re.match(r"#+\s*[0-9]", first) or any(map(is_number, row.cells)) else "note"
    # In a stacked table, Total may be the name of a stock: then the row has a year, in the column for years.
    dates = [cell for name, cell in zip(table.header, row.cells, strict=False) if is_year(name) or is_time(name)]
    if any(map(time_in, dates)) and (time_in(first) or first not in dates):
        return "content"
    label = " ".join(words(first))
    if totals and SUMMARY.match(label):
        return "summary"
    return "note" if _NOTE.match(label) or row.cells[: table.width] == table.header[: table.width] else "content"


def note_strays(table: Table) -> None:
    """Say which numbers are left out for having no name above them."""
    strays = [(row, i) for row in table.rows for i in table.unnamed(row) if is_number(row.cells[i])]
    # A column of years that lacks a name may still date the columns beside it.
    dates = {i for _, i in strays if i < table.width and len(strays) > 4}
    dates -= {i for row, i in strays if not (when := time_in(row.cells[i])) or when.year not in LIKELY_YEARS}
    if strays := [(row, i) for row, i in strays if i not in dates]:
        columns, rows = sorted({i + 1 for _, i in strays}), sorted({row.number for row, _ in strays})
        place = f"column{'s' * (len(columns) > 1)} {spans(columns)} ({table.unit}{'s' * (len(rows) > 1)} {spans(rows)})"
        message = f"{table.name}: the numbers in {place} are under no name, and are left out."
        remedy = "Name a column to use it; if they slipped out of place, correct those rows."
        table.notices.append(Notice("stray_cells", f"{message} {remedy}"))
