"""Making sure that the catch which is fitted is all of the year's, once: a part of it would give a part of the MSY."""

from collections.abc import Iterator

import numpy as np

from aspicpy.formats.control.joining import Data
from aspicpy.formats.control.parts import Column
from aspicpy.formats.tables.cells import is_number, readings, words
from aspicpy.formats.tables.margins import SUMMARY
from aspicpy.formats.tables.names import weight_unit
from aspicpy.formats.tables.periods import named_period
from aspicpy.model.checks.data import LARGEST_VALUE
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed, shown, spans
from aspicpy.model.screening import FEWEST_VALUES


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


def counted_twice(data: Data, catches: list[Column]) -> Iterator[Notice]:
    """Among catches that are added up: one that repeats another, a total beside its parts, and units that differ.

    A fleet may be given a fixed share of a total, so only equal catches count as copies.
    """
    if len(catches) < 2 or all(named_period("".join(words(column.name)[-1:])) for column in catches):
        return
    names = [shown(data.spelling(column)) for column in catches]
    values = np.nan_to_num([data.values(column, signed=True) for column in catches]).clip(0, LARGEST_VALUE)
    for i, own in enumerate(values):
        others = {f"the same as {names[j]}": values[j] for j in range(i)}
        others |= {"the sum of the other catches": values.sum(axis=0) - own} if len(values) > 2 else {}
        same = (own > 0) & np.isclose(np.reshape(list(others.values()), (-1, len(own))), own, rtol=1e-3, atol=0)
        for what, years in zip(others, same, strict=True):
            if years.sum() >= FEWEST_VALUES and len(set(own[years].tolist())) >= FEWEST_VALUES:
                message = f"The catch {names[i]} is {what} in {spans(data.years[years])}, and all are added up."
                yield Notice("copied_series", f"{message} If that counts it twice, take it out of `catch`.")
                break
    units = {unit: name for name, column in zip(names, catches, strict=True) if (unit := weight_unit(column.name))}
    if len(units) > 1:
        message = f"The catches {listed(units.values())} are added up, but their names give different units."
        yield Notice("change_of_units", f"{message} Convert them to one.")


def _is_total(column: Column) -> bool:
    label = " ".join(words(column.part.group or ""))
    return bool(SUMMARY.match(label)) or label in ("all", "tot")


def _has_catch(column: Column) -> bool:
    return any(value > 0 for row in column.part.table.rows for value in readings(row.cells[column.position]).values())
