"""The rows of a text file, and making sure that each value is under its own name: a slip would be a wrong number."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from aspicpy.formats.files import Text, error
from aspicpy.formats.tables.cells import Cell, is_missing, is_number, readings, text_of, year_in
from aspicpy.formats.tables.names import is_time, is_year
from aspicpy.formats.tables.table import Row, Table
from aspicpy.formats.tables.workbook import MAX_CELLS
from aspicpy.model.faults import listed, shown

_THOUSANDS = re.compile(r",[0-9]{1,3},[0-9]{3}(\.[0-9]+)?,")


def split_rows(file: Text, delimiter: str, strict: bool) -> Iterator[Row]:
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
            if strict and reader.line_num > line and any(re.search(r"\n\W?[0-9.]+[\t;,| ]", cell) for cell in cells):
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


def split_at_blanks_too(rows: list[Row], header: int) -> list[Row]:
    """Where some tabs were typed as blanks. A row is split anew only if it then has a cell for each name."""

    names: list[Cell] = [name for cell in rows[header].cells for name in re.split("  +", text_of(cell))]
    if _filled_width(names) == _filled_width(rows[header + 1].cells):
        rows = [*rows[:header], Row(rows[header].number, names), *rows[header + 1 :]]
    width = _filled_width(rows[header].cells)

    filled = [Row(row.number, [cell for cell in row.cells if cell != ""]) for row in rows[header + 1 :]]
    if "" not in rows[header].cells[:width] and all(len(row.cells) == width for row in filled):  # lined up with tabs
        return [*rows[: header + 1], *filled]

    def split(row: Row) -> Row:
        if _filled_width(row.cells) >= width:
            return row
        cells = [piece for cell in row.cells for piece in _values_in(cell)]
        return Row(row.number, cells) if _filled_width(cells) == width else row

    return [*rows[: header + 1], *map(split, rows[header + 1 :])]


def _values_in(cell: Cell) -> Sequence[Cell]:
    """`1 234` is one number, and a stock's name is one name."""
    pieces = text_of(cell).split()
    several = pieces[1:] and not is_number(cell) and all(is_number(piece) or is_missing(piece) for piece in pieces[1:])
    return pieces if several else [cell]


def _filled_width(cells: Sequence[Cell]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell != ""), default=0)


def with_row_names(table: Table) -> Table:
    return replace(table, header=["", *table.header[: table.width]]) if _has_row_names(table) else table


def _has_row_names(table: Table) -> bool:
    """R's write.table starts each row with a name, and gives that column no heading."""
    width, rows = table.width, table.rows
    if any(len(row.cells) != width + 1 for row in rows) or all(row.cells[-1] == "" for row in rows):
        return False
    if [row.cells[0] for row in rows] == [str(n + 1) for n in range(len(rows))] and not is_year(table.header[0]):
        return True
    if not any(map(is_year, table.header)) and all(
        re.fullmatch("[0-9]{4}_[0-9]+", text_of(row.cells[0])) for row in rows
    ):
        return True
    # Names that are not 1, 2, 3 could be the years themselves, in rows with one cell too many.
    place = next((i + 1 for i, name in enumerate(table.header) if is_year(name) or is_time(name)), 0)
    years = sorted({year_in(row.cells[place]) or 0 for row in rows})
    return years[0] > 1000 and years[-1] - years[0] < 200


def refuse_shifted(table: Table) -> None:
    """A value under no name is refused where it shows that the others on its row may be out of place."""
    width = table.width
    for row in table.rows:
        if table.delimiter == " " and len(row.cells) != len(table.header):  # a value left out moves all those after it
            problem = f"there are {len(row.cells)} values under {len(table.header)} names ({listed(table.names)})."
            raise table.error(f"{problem} Write NA for a missing value, and quote names that hold spaces.", row)
        if len(row.cells) > len(table.header) or len(row.cells) < width:
            _refuse_unnamed(table, row)
    spilled = [row for row in table.rows if len(row.cells) > width and is_number(row.cells[width])]
    if table.delimiter == "," and spilled and _split_at_commas(table, spilled):
        _refuse_unnamed(table, spilled[0])


def _refuse_unnamed(table: Table, row: Row) -> None:
    for cell in (row.cells[i] for i in table.unnamed(row)):
        if is_number(cell) or is_missing(cell):
            problem = f"{shown(cell)} is under no name (the names are {listed(table.names)}). Name its column,"
            raise table.error(f"{problem} or quote any number that holds a {shown(table.delimiter)}.", row)


def _split_at_commas(table: Table, spilled: list[Row]) -> bool:
    """Whether the rows that run past the last name look as if a comma in a number had made two cells of it.

    A spreadsheet that saves such a file pads every row to the same length, so their lengths no longer show it.
    """
    last = table.width - 1
    texts = [[text_of(cell) for cell in row.cells[: last + 2]] for row in spilled]
    usual = 2 * len(spilled) > len(table.rows)
    if not all(_THOUSANDS.search(f",{','.join(cells)},") for cells in texts):
        return usual and all(cells[last].isdigit() and cells[last + 1].isdigit() for cells in texts)
    numbers = {row.number for row in spilled}
    others = [_value(row.cells[last]) for row in table.rows if row.number not in numbers and len(row.cells) > last]
    low, high = min(filter(None, others), default=0) / 3, max(others, default=0) * 3
    return usual or all(low < _value(c[last + 1]) < high and not low < _value(c[last]) < high for c in texts)


def _value(cell: Cell) -> float:
    return readings(cell).get("point", 0) if is_number(cell) else 0
