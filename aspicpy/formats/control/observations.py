"""A column of a table finer than years, as dated observations."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from aspicpy.formats.control.joining import Data
from aspicpy.formats.control.parts import Column
from aspicpy.formats.tables.cells import text_of
from aspicpy.formats.tables.dating import refuse_disorder
from aspicpy.formats.tables.periods import When, part_of
from aspicpy.formats.tables.stacking import repeat_remedy
from aspicpy.formats.tables.table import Row
from aspicpy.model.assessment import Array, Dated
from aspicpy.model.checks.data import LARGEST_VALUE
from aspicpy.model.dates import SAME_TIME
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed, spans

#: Counted from 0. Quarters are often labelled by their first, middle or last months.
_LABELLING_MONTHS = ([0, 3, 6, 9], [1, 4, 7, 10], [2, 5, 8, 11])


@dataclass(frozen=True)
class Observation:
    when: When
    value: float
    row: Row | None  # None for the 0 of a closed season


def as_dated(observations: list[Observation], amounts: bool) -> Dated:
    time = np.array([o.when.start if amounts else o.when.moment for o in observations])
    duration = np.array([o.when.length if amounts else 0.0 for o in observations])
    return Dated(time, duration, np.array([o.value for o in observations]), np.ones(len(time)))


def read_amounts(data: Data, column: Column, missing: tuple[float, ...]) -> list[Observation]:
    """Catches or efforts in order, each with the length of its interval."""
    amounts, table = in_order(data, column, missing), column.part.table
    if column.part.calendar.by_period:
        amounts = _with_whole_years(column, amounts)
    elif any(math.isnan(o.when.length) for o in amounts):
        amounts = _with_lengths(column, amounts)
    for o in amounts:
        if not o.when.length > 0:
            problem = "the interval has no length. Give a catch or effort an end that is after its start."
            raise table.error(problem, o.row, column.position, o.when.year)
    for a, b in pairwise(amounts):
        if (end := a.when.start + a.when.length) > b.when.start + SAME_TIME:
            other = f"{a.when.start:.7g} to {end:.7g} ({table.unit} {a.row and a.row.number})"
            problem = f"the interval from {b.when.start:.7g} overlaps that from {other}, so some would count twice."
            raise table.error(f"{problem} Correct the dates, or remove a row of totals.", b.row, column.position)
    return amounts


def beside(column: Column, observations: list[Observation], owner: Column, weights: Array | None = None) -> Array:
    """The weight or CV of each observation: from its row, or from the same date or year in another table.

    It may be missing only where `weights` is 0.
    """
    calendar, table = column.part.calendar, column.part.table
    if column.part is owner.part:
        rows = [o.row for o in observations]
    elif calendar.rows:
        rows = [calendar.rows.get(o.when.year) for o in observations]
    else:
        by_start = {round(when.start, 2): row for when, row in zip(calendar.dates, table.rows, strict=True)}
        rows = [by_start.get(round(o.when.start, 2)) for o in observations]
    values = np.array([1.0 if o.row is None else np.nan for o in observations])
    values[[row is not None for row in rows]] = table.numbers(column.position, [row for row in rows if row])
    usable = (values >= 0) & (values <= LARGEST_VALUE)
    for i in np.flatnonzero(~usable if weights is None else ~usable & (weights > 0)):
        what = "missing" if math.isnan(values[i]) else f"{'negative, ' * int(values[i] < 0)}{values[i]:g}"
        problem = f"the value for {owner.name} at {observations[i].when.start:.7g} is {what}. Each observation needs"
        remedy = "a weight; 0 leaves it out." if weights is None else "an error, unless its weight is 0."
        raise table.error(f"{problem} {remedy}", rows[i], column.position)
    return np.where(usable, values, np.nan)


def in_order(data: Data, column: Column, missing: tuple[float, ...]) -> list[Observation]:
    """A column's values by date, but for those that stand for `missing`."""
    table, calendar = column.part.table, column.part.calendar
    dated = [
        pair for pair in zip(calendar.dates, table.rows, strict=True) if data.years[0] <= pair[0].year <= data.years[-1]
    ]
    values = table.numbers(column.position, [row for _, row in dated]).tolist()
    given = [Observation(when, value, row) for (when, row), value in zip(dated, values, strict=True)]
    data.note_negatives(column, sorted({o.when.year for o in given if o.value < 0}))
    given = [o for o in given if o.value >= 0 and o.value not in missing]
    for o in given:
        if o.value and not 1 / LARGEST_VALUE <= o.value <= LARGEST_VALUE:
            problem = f"{o.value:g} is not from {1 / LARGEST_VALUE:g} to {LARGEST_VALUE:g}. Correct it or its units."
            raise table.error(problem, o.row, column.position)
    ordered = sorted(given, key=lambda o: (o.when.start, -np.nan_to_num(o.when.length)))
    for a, b in pairwise(ordered):
        if a.when.start == b.when.start and not a.when.length > b.when.length:
            date = " ".join(
                dict.fromkeys(text_of(b.row.cells[i]) for i in (table.year_column, *calendar.columns) if b.row)
            )
            problem = f"{date} is repeated from {table.unit} {a.row and a.row.number}."
            raise table.error(f"{problem} {repeat_remedy(table, 'Give each date one row.')}", b.row, column.position)
    if not calendar.by_period and not calendar.rows:
        refuse_disorder(table, calendar.columns[0], [(o.when, o.row) for o in given if o.row])
    return ordered


def _with_whole_years(column: Column, amounts: list[Observation]) -> list[Observation]:
    """Account for the parts of the year that have no row in any year."""
    table, dates = column.part.table, column.part.calendar.dates
    by_year: dict[int, list[Observation]] = {}
    for o in amounts:
        by_year.setdefault(o.when.year, []).append(o)
    if totals := [year for year, group in by_year.items() if _starts_with_total(group)]:
        message = (
            f"{table.name}: the year's total of {column.name} in {spans(totals)} is left out, as its parts are given."
        )
        table.notices.append(Notice("row_left_out", message))
        return _with_whole_years(column, [o for o in amounts if o.when.length < 1 or o.when.year not in totals])
    divided = [group for group in by_year.values() if len(group) > 1]
    if not divided:
        if any(o.when.length < 1 for o in amounts):
            message = f"{table.name}: {column.name} has one value a year, which is taken as the whole year's."
            table.notices.append(Notice("part_of_year", f"{message} If it is not, add the rest of the year."))
        return [replace(o, when=When(o.when.year, 1)) for o in amounts]
    if len(divided) > 2 and all(len({o.value for o in group}) == 1 for group in divided):
        message = f"{table.name}: {column.name} is the same in every part of a year, and the parts are added up."
        table.notices.append(Notice("part_of_year", f"{message} If it is the year's total, give it on one row only."))
    parts = round(1 / min(o.when.length for o in amounts))
    listed_parts = {round(when.start % 1 * parts) for when in dates if when.length < 1}
    if not (closed := sorted(set(range(parts)) - listed_parts)) or any(1 / parts < w.length < 1 for w in dates):
        return amounts
    if parts == 12 and sorted(listed_parts) in _LABELLING_MONTHS:
        count, months = len(listed_parts), listed(i + 1 for i in sorted(listed_parts))
        message = f"{table.name}: {column.name} in months {months} is taken as that of each whole quarter."
        table.notices.append(Notice("part_of_year", f"{message} If nobody fished in the others, add them, with 0."))
        quarters = [part_of(o.when.year, round(o.when.start % 1 * 12) // 3 + 1, count) for o in amounts]
        return [o if o.when.length == 1 else replace(o, when=when) for o, when in zip(amounts, quarters, strict=True)]
    message = (
        f"{table.name}: no year has a row for part {spans(i + 1 for i in closed)} of its {parts}, so {column.name}"
    )
    table.notices.append(Notice("part_of_year", f"{message} is taken as 0 then. If there was fishing, add those rows."))
    complete = [year for year, group in by_year.items() if len(group) == len(listed_parts) and group[0].when.length < 1]
    start, end = (
        min(amounts[0].when.start, *complete, math.inf),
        max(amounts[-1].when.start, *(y + 1 for y in complete), 0),
    )
    zeros = [
        When(year + i / parts, 1 / parts) for year, group in by_year.items() if group[0].when.length < 1 for i in closed
    ]
    amounts = amounts + [Observation(when, 0.0, None) for when in zeros if start <= when.start < end]
    return sorted(amounts, key=lambda o: o.when.start)


def _starts_with_total(year: list[Observation]) -> bool:
    whole, *parts = year
    return (
        bool(parts) and whole.when.length == 1 and math.isclose(whole.value, sum(o.value for o in parts), rel_tol=0.01)
    )


def _with_lengths(column: Column, amounts: list[Observation]) -> list[Observation]:
    """Each runs to the next, unless the years around it show that one is missing between them."""
    starts = [o.when.start for o in amounts]
    years_with: dict[int, list[int]] = {}  # by hundredths of a year
    for start in starts:
        years_with.setdefault(_hundredths(start), []).append(math.floor(start))
    lengths: dict[tuple[int, int], float] = {}
    gaps, result, length = [], [], 1.0
    for o, following in zip(amounts, [*starts[1:], None], strict=True):
        start, year = o.when.start, o.when.year
        if not math.isnan(o.when.length):
            length = o.when.length
        elif following is None:
            length = lengths.get((year - 1, _hundredths(start)), length)
        else:
            end = min(following, start + 1, *_expected(years_with, year, starts, after=start))
            length = following - start if end > following - SAME_TIME else end - start
            gaps += [f"{end:.7g} to {following:.7g}"] * (end <= following - SAME_TIME)
        lengths[year, _hundredths(start)] = length
        result.append(replace(o, when=When(start, length)))
    if gaps:
        message = f"{column.part.table.name}: {column.name} is taken as unknown from {listed(gaps, 5)}. If the value"
        remedy = "before covers that time, give each interval's length in years, in a column `duration`."
        column.part.table.notices.append(Notice("part_of_year", f"{message} {remedy}"))
    return result


def _hundredths(time: float) -> int:
    return int(time % 1 * 100 + 0.501)


def _expected(years_with: dict[int, list[int]], year: int, starts: list[float], after: float) -> list[float]:
    """The times, in this year and the next, at which the years on both sides start an interval."""
    first, last = math.floor(starts[0]), math.floor(starts[-1])
    first_is_divided = math.floor(starts[1]) == first
    return [
        y + key / 100
        for y in (year, year + 1)
        for key, years in years_with.items()
        if (years[0] < y or (y == first == years[0] - 1 and first_is_divided))
        and (years[-1] > y or y == last == years[-1] + 1)
        and y + key / 100 > after + SAME_TIME
    ]
