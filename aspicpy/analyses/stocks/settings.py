"""A second table, with a row of settings and labels for each stock."""

import re
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import islice
from os import PathLike
from pathlib import Path

from aspicpy.formats.control.entries import Control
from aspicpy.formats.control.keys import keys_of
from aspicpy.formats.files import decode, read_bytes
from aspicpy.formats.tables.cells import is_missing, is_number, text_of
from aspicpy.formats.tables.delimited import split_rows
from aspicpy.formats.tables.finding import padded
from aspicpy.formats.tables.frames import FRAME, frame_rows, is_frame
from aspicpy.formats.tables.names import is_year, matches
from aspicpy.formats.tables.table import Row, Table
from aspicpy.formats.tables.workbook import is_workbook, read_sheets
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import listed, shown

#: Headings that stand for a key. Any other key is written as for --set.
SHORT_KEYS = {
    "resilience": "posterior.resilience",
    "natural_mortality": "posterior.natural_mortality",
    "shape": "model.shape",
    "previous_advice": "projection.previous_advice",
    "framework": "framework",
    "title": "title",
    "units": "units",
}
#: The heading must be among this many of the first rows.
_HEAD = 20


@dataclass(frozen=True)
class OwnSettings:
    place: str = ""  # its table and line
    overrides: tuple[str, ...] = ()
    labels: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class SettingsTable:
    name: str = ""
    files: tuple[Path, ...] = ()
    keys: tuple[str, ...] = ()  # that its columns set
    labels: tuple[str, ...] = ()  # its other columns, which are only copied to the summary
    stocks: dict[str, OwnSettings] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()


def read_settings(source: object, by: str) -> SettingsTable:
    """From a file or a data frame. An empty cell leaves a setting as it is."""
    files = (Path(source),) if isinstance(source, str | PathLike) else ()
    table, naming = _table(source, by)
    others = [column for column, heading in enumerate(table.header) if heading and column != naming]
    keys = {column: key for column in others if (key := _key(table.header[column]))}
    labels = [column for column in others if column not in keys]
    names = [keys.get(column, table.header[column]) for column in others]
    for column in (column for i, column in enumerate(others) if names[i] in names[:i]):
        raise table.error("an earlier column means the same. Keep one.", None, column)
    stocks: dict[str, OwnSettings] = {}
    for row in table.rows:
        stock = text_of(row.cells[naming])
        if not stock or stock in stocks:
            problem = f"{shown(stock)} has a row already. Keep one." if stock else "no stock is named. Name one."
            raise table.error(problem, row, naming)
        given = (column for column in keys if not is_missing(row.cells[column]))
        stocks[stock] = OwnSettings(
            f"{table.name}, {table.unit} {row.number}",
            tuple(f"{keys[column]}={_value(table, row, column, keys[column])}" for column in given),
            {table.header[column]: text_of(row.cells[column]) for column in labels},
        )
    headings = tuple(table.header[column] for column in labels)
    notices = (*table.notices, *filter(None, (_misspelt(table.name, heading) for heading in headings)))
    return SettingsTable(table.name, files, tuple(keys.values()), headings, stocks, notices)


def _table(source: object, by: str) -> tuple[Table, int]:
    """The table, and its column of stocks. It may have no numbers, so its heading is known by that column's name."""
    blanks, notices = _candidates(source, by)
    tables = []
    for blank in blanks:
        for start, row in enumerate(blank.rows[:_HEAD]):
            if columns := _naming(row, by):
                header = [text_of(cell) for cell in row.cells]
                tables.append(
                    (replace(blank, header=header, rows=blank.rows[start + 1 :], notices=notices), columns[0])
                )
                break
    if not tables:
        raise InputError(
            f"{FRAME if is_frame(source) else source}: no column is called {shown(by)}. Name the stocks in one."
        )
    # A workbook may hold the data too, which have years.
    table, naming = min(tables, key=lambda each: (any(map(is_year, each[0].header)), -each[0].width))
    for row in (row for row in table.rows if table.unnamed(row)):
        raise table.error("there is a value under no heading. Put quotation marks around one with commas in it.", row)
    return padded(table), naming


def _candidates(source: object, by: str) -> tuple[list[Table], list[Notice]]:
    """All the rows, with no heading yet: of a data frame, of each sheet, or of a text file."""
    if is_frame(source):
        return [Table(FRAME, [], frame_rows(source, FRAME), "row")], []
    if not isinstance(source, str | PathLike):
        raise InputError(f"the stocks' settings must be a file or a data frame, but they are {shown(source)}.")
    name, content = Path(source).name, read_bytes(Path(source))
    if is_workbook(content):
        sheets = read_sheets(content, name, None)
        return [Table(f"{name}, sheet {title}", [], rows, "row") for title, rows in sheets.items()], []
    text = decode(content, name)
    heads = {mark: list(islice(split_rows(text, mark, False), _HEAD)) for mark in ",;\t|"}
    marks = [mark for mark, rows in heads.items() if any(_naming(row, by) for row in rows)] or [","]
    return [Table(name, [], list(split_rows(text, marks[0], True)), delimiter=marks[0])], list(text.notices)


def _naming(row: Row, by: str) -> list[int]:
    header = [text_of(cell) for cell in row.cells]
    return matches(by, header) or matches("stock", header)


def _key(heading: str) -> str | None:
    section, dot, _ = heading.partition(".")
    if dot and section in keys_of(Control):
        return heading
    return SHORT_KEYS.get(re.sub("[ .]", "_", heading.casefold()))


def _value(table: Table, row: Row, column: int, key: str) -> str:
    """As --set takes it."""
    text = text_of(row.cells[column])
    if key in ("title", "units"):
        return "'" + text.replace("'", "''") + "'"
    return repr(table.numbers(column, [row]).item()) if is_number(row.cells[column]) else text


def _misspelt(name: str, heading: str) -> Notice | None:
    first, dot, rest = heading.casefold().partition(".")
    for near in get_close_matches(first, keys_of(Control) if dot else SHORT_KEYS, 1, 0.8):
        message = f"{name}: the column {shown(heading)} sets nothing, and is only copied to the summary."
        return Notice("unused_setting", f"{message} If it is a setting, call it `{near}{dot}{rest}`.")
    return None


def unmatched(table: SettingsTable, stocks: list[str]) -> list[Notice]:
    """A name that is spelt differently in the two tables would otherwise lose its settings unnoticed."""
    if not table.name:
        return []
    assessed = set(stocks)
    without = [stock for stock in stocks if stock not in table.stocks]
    spare = [stock for stock in table.stocks if stock not in assessed]
    if len(without) == len(stocks):
        problem = f"it names {listed(spare, 3) or 'no stock'}, and the data have {listed(stocks, 3)}."
        raise InputError(f"{table.name}: {problem} Spell the stocks' names alike in both.")
    notices = []
    if without:
        message = f"The stocks' settings in {table.name} have no row for {listed(without, 5)}. The shared ones apply."
        notices.append(Notice("no_own_settings", message))
    if spare:
        message = f"The stocks' settings in {table.name} have rows for {listed(spare, 5)}, which have no data."
        notices.append(Notice("unused_setting", message))
    return notices
