"""What a cell says of the time within a year: a decimal year, a date, a quarter, a season or a month."""

import calendar
import math
import re
from dataclasses import dataclass

from aspicpy.formats.tables.cells import Cell, is_missing, readings, text_of, words, year_in

_MONTH_NAMES = (
    "jan january ene enero janv janvier janeiro",
    "feb february febrero fev fevr fevrier fevereiro",
    "mar march marzo mars marco",
    "apr april abr abril avr avril",
    "may mayo mai maio",
    "jun june junio juin junho",
    "jul july julio juil juillet julho",
    "aug august ago agosto aout",
    "sep sept september septiembre setiembre septembre set setembro",
    "oct october octubre octobre out outubro",
    "nov november noviembre novembre novembro",
    "dec december dic diciembre decembre dez dezembro",
)
_SEASON_NAMES = (
    "winter invierno hiver inverno",
    "spring primavera printemps",
    "summer verano ete verao",
    "autumn fall otono automne outono",
)
#: Each name's place in the year, from 1, and how many such parts a year has.
_NAMED = {
    name: (i, len(names))
    for names in (_MONTH_NAMES, _SEASON_NAMES)
    for i, n in enumerate(names, 1)
    for name in n.split()
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_PREFIXES = {
    "q|qtr|quarter|t|trim|trimestre": 4,
    "m|month|mes|mois": 12,
    "h|half|sem|semester|semestre": 2,
    "s|season": 0,
}
_WHOLE_YEAR = re.compile("all|annual|year|total|anual|annuel")
_DECIMAL_YEAR = re.compile(r"([12][0-9]{3})[.,]([0-9]+)")
_DATE = re.compile(r"([12][0-9]{3})[-/]([01]?[0-9])[-/]([0-3]?[0-9])(?:[ T][0-9:.]+Z?)?")
_YEAR_FIRST = re.compile(r"([12][0-9]{3})[-/_ ]*([^\W\d_].*)|([12][0-9]{3})[-/]([01][0-9])")
_YEAR_LAST = re.compile(r"([^\W\d_].*?)[-/_. ]+([12][0-9]{3})|([01]?[0-9])[-/]([12][0-9]{3})")
_MONTH_NAMED = re.compile(r"(?:([0-3]?[0-9])[-/. ]+([^\W\d_]+)|([^\W\d_]+)\.? ([0-3]?[0-9]),?)[-/. ]+([12][0-9]{3})")
_TWO_DAYS = 0.006  # in years


@dataclass(frozen=True)
class When:
    """The time of a row, in decimal years."""

    start: float
    length: float = math.nan  # unknown, if the table gives only the start
    instant: bool = False  # whether an index is at the start; otherwise it is in the middle

    @property
    def year(self) -> int:
        return math.floor(self.start)

    @property
    def moment(self) -> float:
        """When an index on this row was measured."""
        return self.start if self.instant else self.start + self.length / 2


def part_of(year: int, place: float, parts: int) -> When:
    return When(year + (place - 1) / parts, 1 / parts)


def labelled_periods(dates: list[When], written_out: bool) -> list[When]:
    """The years, halves, quarters or months that a run of dates stands for, if all are at one telling place in theirs.

    That is the last day or the middle, or for dates that are `written_out` the first day; and 1991.3 may be a quarter.
    """
    if len(dates) < 4 or not all(when.instant for when in dates):
        return []
    if {round(when.start % 1, 6) for when in dates} == {0.1, 0.2, 0.3, 0.4}:
        return [part_of(when.year, round(when.start % 1 * 10), 4) for when in dates]
    for parts in (1, 2, 4, 12):
        numbers = [math.floor(when.start * parts + 1e-6) for when in dates]
        places = [when.start * parts - number for when, number in zip(dates, numbers, strict=True)]
        run = len(set(numbers)) == len(numbers) > 0.7 * (max(numbers) - min(numbers) + 1)
        last, first = min(places) > 1 - parts * _TWO_DAYS, written_out and max(places) < 1e-6
        if run and (last or first or (parts > 2 and all(abs(place - 0.5) < 0.1 for place in places))):
            return [part_of(number // parts, number % parts + 1, parts) for number in numbers]
    return []


def named_period(text: str) -> tuple[int, int] | None:
    """For Q2, March or spring: its place from 1, and how many a year has (0 if the name does not tell)."""
    name = "".join(words(text))
    if name in _NAMED:
        return _NAMED[name]
    ends = [_NAMED.get(word, (0, 0)) for word in words(text)]
    if len(ends) == 2 and ends[0][1] == ends[1][1] == 12:  # Jan-Mar
        months = ends[1][0] - ends[0][0] + 1
        return (ends[1][0] // months, 12 // months) if months in (2, 3, 4, 6) and not ends[1][0] % months else None
    for prefix, parts in _PREFIXES.items():
        if match := re.fullmatch(f"(?:{prefix})([0-9]{{1,2}})|([0-9])(?:st|nd|rd|th)?(?:{prefix})", name):
            place = int(match[1] or match[2])
            return (place, parts) if 1 <= place <= (parts or 12) else None
    return None


def period_in(cell: Cell) -> tuple[float, int] | None:
    """As `named_period`, for a cell in a column of periods, where a number will do. The whole year is 1 of 1."""
    text = text_of(cell)
    if is_missing(cell) or _WHOLE_YEAR.fullmatch(text.casefold()):
        return 1, 1
    if number := next(iter(readings(cell).values()), None) or _ROMAN.get(text.casefold()):
        return (number, 0) if 1 <= number <= 53 else None
    return named_period(text)


def is_season_name(cell: Cell) -> bool:
    return any("".join(words(text_of(cell))) in names.split() for names in _SEASON_NAMES)


def time_in(cell: Cell) -> When | None:
    """A year, a decimal year, a date such as 1991-03-15, or a part of a year such as 1991-03, 1991 Q1 or Mar 1991."""
    if not isinstance(cell, str):
        return When(cell, instant=True) if 1000 <= cell < 3000 or year_in(cell) is not None else None
    if (year := year_in(cell)) is not None:
        return When(year, instant=True)
    if match := _DECIMAL_YEAR.fullmatch(cell):
        return When(float(f"{match[1]}.{match[2]}"), instant=True)
    if match := _DATE.fullmatch(cell):
        return _date(*map(int, match.groups()))
    if match := _MONTH_NAMED.fullmatch(cell):  # 15-Jul-1991, or Jul 15, 1991
        month, parts = _NAMED.get("".join(words(match[2] or match[3])), (0, 0))
        if parts == 12:
            return _date(int(match[5]), month, int(match[1] or match[4]))
    if numbers := readings(cell).values():  # with an exponent, or with its thousands marked
        times = {number for number in numbers if 1000 <= number < 3000}
        return When(times.pop(), instant=True) if len(times) == 1 else None
    return _year_and_period(cell)


def _date(year: int, month: int, day: int) -> When | None:
    days = calendar.monthrange(year, month)[1] if 1 <= month <= 12 else 0
    # By months, not days, so that 1 April is a quarter of the way through every year.
    return When(year + (month - 1 + (day - 1) / days) / 12, instant=True) if 1 <= day <= days else None


def _year_and_period(text: str) -> When | None:
    if match := _YEAR_FIRST.fullmatch(text):
        year, name = match[1] or match[3], match[2] or f"m{match[4]}"
    elif match := _YEAR_LAST.fullmatch(text):
        name, year = match[1] or f"m{match[3]}", match[2] or match[4]
    else:
        return None
    period = named_period(name)
    return part_of(int(year), *period) if period and period[1] else None
