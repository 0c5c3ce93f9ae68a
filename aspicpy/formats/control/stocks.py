"""Tables of many stocks, read once and split into an input for each."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

from aspicpy.formats.control.entries import Control
from aspicpy.formats.control.inputs import Input
from aspicpy.formats.control.parts import Loaded, inline_table, located, table_entries
from aspicpy.formats.files import read_bytes
from aspicpy.formats.tables.cells import text_of
from aspicpy.formats.tables.entry import TableEntry
from aspicpy.formats.tables.finding import Content, find_table, padded, sheet_tables
from aspicpy.formats.tables.names import matches
from aspicpy.formats.tables.table import Packed, Row, Table
from aspicpy.model.errors import Notice
from aspicpy.model.faults import dotted

MAX_STOCKS = 10_000
#: In place of a column's name: each sheet of a workbook is a stock.
BY_SHEET = "sheet"


def split_stocks(given: Input, by: str) -> tuple[dict[str, Input], list[Notice]]:
    """An input for each value of the column `by`, in the tables' order, and the notices about the tables as a whole.

    A table without that column is shared by all. Only what is no one stock's fault is refused here.
    """
    document = deepcopy(given.document)
    stocks: dict[str, dict[tuple[str, str | None], Loaded]] = {}
    others: dict[tuple[str, str | None], Loaded] = {}  # for a stock that has no rows of its own there
    tables, notices = [], []
    with document.locating():
        for key, entry in table_entries(document.build(Control), document):
            content: Content | None
            if isinstance(entry, Mapping):
                name = document.name + f", {dotted(key)}" * (len(key) > 1)
                path, content = None, inline_table(entry, document, key)
                holder: Any = document.values["data"] if key[1:] else document.values
                holder[key[-1]] = name
                entry = TableEntry(name)
            else:
                path, content = located(entry, key, given.folder, given.loaded)
                content = read_bytes(path) if path and content is None else content
            table, own = _split(path or Path(entry.file), entry, content, by, dotted(key))
            for stock, rows in own.items():
                stocks.setdefault(stock, {})[entry.file, entry.sheet] = Loaded(path, Packed(rows))
            rest = replace(table, rows=[] if own else table.rows, notices=[])
            others[entry.file, entry.sheet] = Loaded(path, Packed(rest))
            tables.append(rest)
            notices += table.notices
    if not stocks:
        tables[0].column(by)
    inputs = {stock: replace(given, document=document, loaded=others | own) for stock, own in stocks.items()}
    return inputs, list(dict.fromkeys(notices))


def _split(path: Path, entry: TableEntry, content: Content | None, by: str, key: str) -> tuple[Table, dict[str, Table]]:
    """The whole table, and each stock's if it has stocks."""
    if by.casefold() == BY_SHEET and entry.sheet is None and isinstance(content, bytes):
        sheets = sheet_tables(path.name, content, entry.year)
        if sheets and not any(matches(by, table.header) for table in sheets.values()):
            return Table(path.name, [], []), sheets
    table = find_table(path, entry, content, key)
    if not matches(by, table.header):
        return table, {}
    table = table.spelt_alike(column := table.column(by))
    wanted = padded(table)
    for name, value in entry.where.items():
        wanted = wanted.where(name, value)
    for row in (row for row in wanted.rows if row.cells[column] == ""):  # as below a merged cell
        raise table.error("the cell is empty, so this row belongs to no stock. Fill it in.", row, column)
    groups: dict[str, list[Row]] = {text_of(row.cells[column]): [] for row in wanted.rows}
    if len(groups) > MAX_STOCKS:
        problem = f"there are {len(groups):,} stocks, and the limit is {MAX_STOCKS:,}. Split the table."
        raise table.error(problem, None, column)
    del wanted
    for row in table.rows:
        if column < len(row.cells) and (stock := text_of(row.cells[column])) in groups:
            groups[stock].append(row)
    name = table.header[column]
    return table, {stock: replace(table, rows=rows, notices=[], chosen={name: stock}) for stock, rows in groups.items()}
