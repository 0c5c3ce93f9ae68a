"""The tables of a control file, each with one column of years, and their columns."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aspicpy.formats.control.document import Document
from aspicpy.formats.control.entries import Control
from aspicpy.formats.files import beside
from aspicpy.formats.tables.blocks import blocks
from aspicpy.formats.tables.dating import Calendar, calendar_of
from aspicpy.formats.tables.entry import TableEntry
from aspicpy.formats.tables.finding import Content, find_table, load_table, padded
from aspicpy.formats.tables.frames import cell_of
from aspicpy.formats.tables.local_dates import with_plain_dates
from aspicpy.formats.tables.stacking import repeat_remedy
from aspicpy.formats.tables.table import Packed, Row, Table
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault, Key, dotted

MAX_TABLES = 200


@dataclass(frozen=True, eq=False)
class Part:
    table: Table
    labels: tuple[str, ...]  # any of these qualifies a column, as in label/column
    calendar: Calendar
    path: Path | None = None
    group: str | None = None  # its value in the column that the table is read `by`
    by: str | None = None


@dataclass(frozen=True)
class Column:
    part: Part
    position: int

    @property
    def name(self) -> str:
        return self.part.table.header[self.position]

    @property
    def qualified(self) -> str:
        return f"{self.part.labels[0]}/{self.name}"

    def error(self, problem: str, year: int) -> InputError:
        return self.part.table.error(problem, self.part.calendar.rows.get(year), self.position, year)


def parts_of(table: Table, labels: tuple[str, ...], path: Path | None = None, by: str | None = None) -> list[Part]:
    return [
        Part(block, labels if group is None else (group, *labels), calendar_of(block), path, group, by)
        for group, block in blocks(table, by)
    ]


@dataclass(frozen=True)
class Loaded:
    """A table that is in memory already."""

    path: Path | None  # None unless it came from a file
    content: Content | Packed


#: By the `file` and the `sheet` of their entries. One with no sheet serves for any.
LoadedTables = Mapping[tuple[str, str | None], Loaded]


def table_entries(control: Control, document: Document) -> list[tuple[Key, TableEntry | Mapping[str, list[Any]]]]:
    if not 1 <= len(control.data) <= MAX_TABLES:
        raise Fault(f"there are {len(control.data)} tables. Name from 1 to the limit of {MAX_TABLES}.", ("data",))
    several = isinstance(document.values["data"], list)
    return [
        (("data", i) if several else ("data",), TableEntry(entry) if isinstance(entry, str) else entry)
        for i, entry in enumerate(control.data)
    ]


def located(entry: TableEntry, key: Key, folder: Path, loaded: LoadedTables) -> tuple[Path | None, Content | None]:
    """An entry's file, if it has one, and its content, if that is in memory."""
    if held := loaded.get((entry.file, entry.sheet)) or loaded.get((entry.file, None)):
        return held.path, held.content.unpacked() if isinstance(held.content, Packed) else held.content
    return _path(folder, entry.file, key), None


def load_parts(control: Control, document: Document, folder: Path, loaded: LoadedTables) -> list[Part]:
    parts = []
    for key, entry in table_entries(control, document):
        if isinstance(entry, Mapping):
            parts += parts_of(inline_table(entry, document, key), ("data",))
            continue
        path, content = located(entry, key, folder, loaded)
        if isinstance(content, Table) and not content.rows:
            message = f"{content.name} has no rows for this stock. If it should, check how the name is spelt there."
            document.notices.append(Notice("stock_not_in_table", message))
            continue
        named = path or Path(entry.file)
        labels = tuple(filter(None, (entry.name, entry.sheet, named.stem, named.name if path else "data")))
        whole = find_table(named, entry, content, dotted(key))
        try:
            parts += parts_of(load_table(named, entry, whole, dotted(key)), labels, path, entry.by)
        except InputError as error:
            raise _in_a_stack(error, whole, entry) from None
    return parts


def _in_a_stack(error: InputError, whole: Table, entry: TableEntry) -> InputError:
    """A fault in a table of many stocks may be in the rows of another, and a stock must be picked in any case."""
    if entry.by or entry.where:
        return error
    with suppress(InputError):
        if (remedy := repeat_remedy(with_plain_dates(padded(whole)), "")) and remedy not in str(error):
            return InputError(f"{error} But first, its years repeat, and only the rows in use need be right. {remedy}")
    return error


def _path(folder: Path, name: str, key: Key) -> Path:
    if escaped := next((c for c in name if c < " " or c in "\x85\u2028\u2029"), None):
        what = {"\t": "a tab", "\n": "a line break"}.get(escaped, "a control character")
        problem = f"the file's name holds {what}: within double quotes, YAML takes a backslash and the letter after it"
        raise Fault(f"{problem} as one character. Write the path with /, or in single quotes.", key)
    return beside(folder, name)


def inline_table(columns: Mapping[str, list[Any]], document: Document, key: Key) -> Table:
    (first, count), *others = ((name, len(values)) for name, values in columns.items())
    for name, length in others:
        if length != count:
            raise Fault(f"{name} has {length} values and {first} has {count}. Write null for a gap.", (*key, name))
    rows = [Row(i, [cell_of(value) for value in row]) for i, row in enumerate(zip(*columns.values(), strict=True), 1)]
    lines = {
        (i + 1, j): line
        for j, name in enumerate(columns)
        for i in range(count)
        if (line := document.lines.get((*key, name, i)))
    }
    return Table(document.name, list(columns), rows, "row", cell_lines=lines)
