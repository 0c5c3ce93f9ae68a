"""Making sure that the catch which is fitted is all of the year's: a part of it would give a part of the MSY."""

from collections.abc import Iterator

from aspicpy.formats.control.joining import Data
from aspicpy.formats.control.parts import Column
from aspicpy.formats.tables.cells import is_number, readings, words
from aspicpy.formats.tables.margins import SUMMARY
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed


def refuse_part_of_year(column: Column) -> None:
    """`where` must not keep one quarter's catch, to be fitted as the year's."""
    table = column.part.table
    for other in table.other_periods:
        if any(is_number(row.get(column.name, "")) for row in other.rows):
            name = other.column
            kept = {key: value for key, value in table.chosen.items() if key != name} or None
            stocks = f"If each {name} is a stock of its own, use {table.advice('season', False)}"
            summed = f"otherwise sum them by year with {table.advice('where', kept)}"
            if other.certain:
                problem = f"`where` keeps one {name}, so only part of each year's catch would be fitted."
                raise table.error(f"{problem} {stocks}; {summed}", None, column.position)
            message = f"{table.name}: `where` keeps one {name}. If that is a season, only part of the catch is fitted."
            table.notices.append(Notice("part_of_year", f"{message} {stocks}; {summed} {table.advice('season', name)}"))


def groups_left_out(data: Data, catches: list[Column]) -> Iterator[Notice]:
    """Of a table that is read `by` fleet, the fleets whose catch no series names."""
    grouped = [column for column in catches if column.part.group is not None]
    if not grouped or any(map(_is_total, grouped)):
        return
    named = {(column.part.table.name, column.name) for column in grouped}
    others = [c for c in data.columns if (c.part.table.name, c.name) in named and c not in catches and not _is_total(c)]
    if lost := [data.spelling(column) for column in others if _has_catch(column)]:
        message = f"{listed(lost)} {'are' if lost[1:] else 'is'} not used, so the catch fitted is only a part."
        yield Notice("unused_column", f"{message} List every part under `catch`, or pick one stock with `where`.")


def _is_total(column: Column) -> bool:
    label = " ".join(words(column.part.group or ""))
    return bool(SUMMARY.match(label)) or label in ("all", "tot")


def _has_catch(column: Column) -> bool:
    return any(value > 0 for row in column.part.table.rows for value in readings(row.cells[column.position]).values())
