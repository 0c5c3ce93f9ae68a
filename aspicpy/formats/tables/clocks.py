"""In a table with several columns of years, which of them dates each other column."""

import re
from itertools import pairwise

from aspicpy.formats.tables.cells import is_missing, is_number
from aspicpy.formats.tables.names import is_time, is_year, pieces, roles, time_role
from aspicpy.formats.tables.periods import time_in
from aspicpy.formats.tables.table import LIKELY_YEARS, Table

#: Words that make a column of years something other than the dates of observations.
NOT_DATES = {"end", "fin", "to", "last", "final", "class", "cohort", "assessment", "per", "por", "par"}
NOT_DATES |= {"updated", "update", "entered", "modified", "revised", "extracted", "published", "source", "report"}
_LETTERS = {"c": "catch", "i": "index", "e": "effort"}  # as in SPiCT's timeC


def is_clock(table: Table, column: int) -> bool:
    """Whether its name and its values both say that a column holds years."""
    parts = pieces(table.header[column])
    if not any(map(_is_time_word, parts)) or NOT_DATES & set(parts):
        return False
    times = [time_in(cell) for row in table.rows if not is_missing(cell := row.cells[column])]
    starts = [when.start for when in times if when and when.year in LIKELY_YEARS]
    rising = sum(after >= before for before, after in pairwise(starts)) / max(len(starts) - 1, 1)
    in_order = not 0.25 < rising < 0.75 or is_year(table.header[column])  # as hours of fishing are not
    return len(set(starts)) > 1 and 10 * len(starts) >= 9 * len(times) and in_order


def _is_time_word(word: str) -> bool:
    return is_year(word) or is_time(word)


def _tag(name: str) -> list[str]:
    """What a column of years is the years of: `index 1` from year.index1, and `i` from timeI."""
    return [word for word in pieces(name) if not _is_time_word(word) and word not in ("of", "de", "du")]


def named_by(table: Table, clock: int, columns: list[int]) -> list[int]:
    """Those of `columns` that the name of a column of years points to: by its words, or else by their meaning."""
    if not (tag := _tag(table.header[clock])) or tag[0].isdigit():
        return []
    word = _LETTERS.get(tag[0], tag[0])
    spellings = "|".join(re.escape(" ".join([first, *tag[1:]])) for first in (tag[0], word))
    found = [i for i in columns if re.search(f" ({spellings}) (?![0-9])", f" {' '.join(pieces(table.header[i]))} ")]
    alike = [i for i in columns if roles(table.header[i]) == roles(word) != {"other"} and roles(word)]
    return found or (alike if len(tag) == len(alike) == 1 else [])


def owners(table: Table, main: int, further: list[int], others: list[int]) -> dict[int, int]:
    """The column of years that dates each of `others`: by their names, or else by where they stand."""
    header, clocks = table.header, [main, *further]
    by_length = sorted(clocks, key=lambda clock: len(_tag(header[clock])))  # so that the fuller name prevails
    owner = {i: clock for clock in by_length for i in named_by(table, clock, others)}
    numeric = [i for i in others if any(is_number(row.cells[i]) for row in table.rows)]
    # Columns go with the years on their left only if the main years, too, have some on their right.
    in_blocks = main < min(numeric, default=0) < min(further)
    for clock in [clock for clock in further if clock not in owner.values()]:
        end = min((i for i in clocks if i > clock), default=len(header))
        following = [i for i in others if clock < i < end and i not in owner]
        if table.year is not None and _dates_same_rows(table, clock, main):
            continue  # the user has said which of the two counts
        if following and in_blocks and all(_filled(table, i) <= _filled(table, clock) for i in following):
            owner |= dict.fromkeys(following, clock)
        elif table.year is None:
            problem = f"its years differ from those in {header[main]}, and it is not clear which columns it dates."
            remedy = f"Name it after its column, as in year_{header[numeric[-1]] if numeric else 'cpue'}."
            ignoring = table.advice("year", header[main])
            raise table.error(f"{problem} {remedy} If it dates none, use {ignoring}", None, clock)
    if table.year is not None and all(owner.get(i, main) != main for i in numeric):
        owner = {}  # or else the column that the user named would date nothing
    for i in (i for i in others if i not in owner):
        left = owner.get(i - 1, i - 1 if i - 1 in clocks and (table.year is None or i - 1 in owner.values()) else main)
        describes = roles(header[i]) & {"cv", "se", "weight"} or time_role(header[i]) or _tag(header[main])
        alongside = _filled(table, i) == _filled(table, left) != _filled(table, main)
        owner[i] = left if describes or alongside or not _filled(table, i) <= _filled(table, main) else main
    return dict(sorted(owner.items()))


def _dates_same_rows(table: Table, clock: int, main: int) -> bool:
    """Whether it is another calendar for the rows of `main`, as a fishing year or a model's time is."""
    pairs = [(time_in(row.cells[clock]), time_in(row.cells[main])) for row in table.rows]
    return all(abs(own.start - usual.start) < 2 if own and usual else own is usual for own, usual in pairs)


def _filled(table: Table, column: int) -> set[int]:
    return {row.number for row in table.rows if not is_missing(row.cells[column])}
