"""The screening that all data get, whichever the model. It warns by year and series, and alters nothing."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from aspicpy.formats.control.entries import SeriesEntry
from aspicpy.formats.control.series import SeriesReader
from aspicpy.formats.tables.names import named_otherwise
from aspicpy.model import screening
from aspicpy.model.advice import set_options
from aspicpy.model.assessment import Array, Assessment, Series, Years
from aspicpy.model.dates import dated_level, with_latest_year
from aspicpy.model.errors import Notice
from aspicpy.model.faults import shown, spans

_COLUMN_KEYS = ("catch", "index", "effort", "cv", "annual_weight", "catch_weight")
#: Numbers that are often written for "no value".
_CODE = re.compile(r"9{2,}(\.9+)?")


@dataclass(frozen=True)
class Screened:
    """One series' catch, or its measure of abundance, where that is above 0 and has weight."""

    position: int  # of the series
    role: str  # catch, index, biomass or effort, whose values are catch over effort
    name: str
    years: Years
    values: Array

    def __str__(self) -> str:
        what = "catch per unit of effort" if self.role == "effort" else self.role
        return f"the {what}" + f" of {shown(self.name)}" * (self.name.casefold() != self.role)

    def shared(self, other: "Screened", lag: int = 0) -> tuple[Years, Array, Array]:
        """The years that both have, and the values of each."""
        years, own, others = np.intersect1d(self.years, other.years + lag, assume_unique=True, return_indices=True)
        return years, self.values[own], other.values[others]


def screen(assessment: Assessment, reader: SeriesReader, recognized: bool) -> Iterator[Notice]:
    """If the columns were `recognized`, the user's own settings do not name them."""
    data, entries = with_latest_year(assessment), reader.control.series
    catches, measures = list(_catches(data, entries)), list(_measures(data))
    total, odd_catches = data.total_catch, set()
    whole = Screened(0, "catch", "all series", data.years[total > 0], total[total > 0])
    for each in catches:
        for year, factor, notice in _departures(each, each.years, each.values, entries[each.position]):
            if len(catches) == 1 or abs(math.log(factor)) > math.log(screening.NEW_UNITS) or _steps(whole, year):
                odd_catches.add(year)
                yield notice
    for each in measures:
        times, values = each.years.astype(float), each.values
        if dated := dated_level(data.series[each.position]):
            times, values = dated.time[dated.weight > 0], dated.value[dated.weight > 0]
        for year, _, notice in _departures(each, times, values, entries[each.position]):
            if each.role != "effort" or year not in odd_catches:
                yield notice
    yield from _copies(measures)
    for each in measures:
        catch = next((own for own in catches if own.position == each.position), whole)
        (column,) = reader.sources["series", each.position, each.role]
        if each.role != "effort" and (sign := _sign_of_effort(each, column.name, catch, measures)):
            yield Notice("effort_given_as_index", f"{sign} {_as_effort(each, entries, recognized)}")


def _catches(data: Assessment, entries: Sequence[SeriesEntry]) -> Iterator[Screened]:
    for j, (series, entry) in enumerate(zip(data.series, entries, strict=True)):
        if series.catch is not None:
            used = (series.catch > 0) & (series.catch_weight is None or series.catch_weight > 0)
            name = entry.name or (entry.catch if isinstance(entry.catch, str) else " + ".join(entry.catch or ()))
            yield Screened(j, "catch", name, data.years[used], series.catch[used])


def _measures(data: Assessment) -> Iterator[Screened]:
    for j, series in enumerate(data.series):
        if series.weight > 0 and (used := data.annual_weights(series) > 0).any():
            role = _role(series)
            values = data.observed(series) if role == "effort" else getattr(series, role)  # as the table has them
            yield Screened(j, role, series.name, data.years[used], values[used])


def _role(series: Series) -> str:
    return "effort" if series.effort is not None else "biomass" if series.index is None else "index"


def _departures(
    each: Screened, times: Array | Years, values: Array, entry: SeriesEntry
) -> Iterator[tuple[int, float, Notice]]:
    """Wild values, and then changes of units among the rest, each with its first year and its factor."""
    is_catch, subject, rest = each.role == "catch", _capital(each), np.ones(len(values), dtype=bool)
    for start, stop, factor in screening.wild_values(values, is_catch):
        rest[start:stop] = False
        when, given = (" and ".join(f"{x:.6g}" for x in column[start:stop]) for column in (times, values))
        problem = f"{subject} in {when} is {given}, {_times(factor)} the values beside it."
        remedy = "Check its decimal mark and units, and that it covers the whole year."
        if not is_catch:
            remedy = "Check its decimal mark and units; an empty cell leaves it out."
        if each.role in ("index", "biomass") and _CODE.fullmatch(f"{values[start]:.15g}"):
            codes = {f"series.{each.position}.missing": [*entry.missing, float(values[start])]}
            remedy = f"If that stands for no observation: {set_options(codes)}"
        yield int(times[start]), factor, Notice("wild_value", f"{problem} {remedy}")
    for start, _, factor in screening.shifts(values[rest], is_catch):
        time = times[rest][start]
        problem = f"From {time:.6g}, {each} is {_times(factor)} what it was. If its units changed, convert one part"
        remedy = "." if is_catch else "; if its method did, split it into two series, so that each has its own q."
        yield int(time), factor, Notice("change_of_units", problem + remedy)


def _steps(total: Screened, year: int) -> bool:
    """Whether the total catch changes by half or more at this year, and not just its division among the fleets."""
    t = max(int(np.searchsorted(total.years, year)), 1)
    near = total.values[t - 1 : t + 1 + (year == total.years[0])] if len(total.years) else total.values
    return len(near) < 2 or bool(near.max() > 1.5 * near.min())


def _capital(each: Screened) -> str:
    return "T" + str(each)[1:]


def _times(factor: float) -> str:
    rounded = float(f"{max(factor, 1 / factor):.2g}")
    return f"about {rounded:,.15g} times" if factor > 1 else f"about 1/{rounded:,.15g} of"


def _copies(measures: list[Screened]) -> Iterator[Notice]:
    """Each is blamed once, and of two the shorter."""
    blamed = set()
    for original, copy in combinations(sorted(measures, key=lambda each: -len(each.years)), 2):
        for lag in (0, 1, -1) if copy.position not in blamed and original.position not in blamed else ():
            years, a, b = copy.shared(original, lag)
            if (run := screening.copied(a, b)) is None:
                continue
            blamed.add(copy.position)
            moved = f", moved a year {'later' if lag > 0 else 'earlier'}" * bool(lag)
            problem = f"{_capital(copy)} is a copy of {original}{moved}: they are proportional in {spans(years[run])}."
            harm = "Fitted together, they count twice, and seem to have no error."
            remedy = "Empty those years in one of them."
            if len(years[run]) >= len(copy.years) - abs(lag):
                remedy = f"To leave it out: {set_options({f'series.{copy.position}.weight': 0})}"
            yield Notice("copied_series", f"{problem} {harm} {remedy}")
            break


def _sign_of_effort(each: Screened, column: str, catch: Screened, measures: list[Screened]) -> str | None:
    if named_otherwise(column, each.role) == "the effort":
        return f"{shown(column)} is used as the {each.role}, but its name suggests the fishing effort."
    years, values, catches = each.shared(catch)
    if not screening.follows_catch(values, catches):
        return None
    for _, own, others in (each.shared(other) for other in measures if other is not each):
        if len(own) >= screening.FEWEST_VALUES and 0.5 < screening.correlation(np.log(own), np.log(others)) < 0.99:
            return None  # another measure bears it out
    return (
        f"{_capital(each)} rises and falls with the catch in {years[0]}-{years[-1]}, as fishing effort would. "
        "Check that it measures abundance."
    )


def _as_effort(each: Screened, entries: Sequence[SeriesEntry], recognized: bool) -> str:
    j, entry = each.position, entries[each.position]
    column, changes = getattr(entry, each.role), dict[str, object]()
    for i, other in enumerate(entries if recognized else ()):  # naming one column means naming them all
        changes |= {f"series.{i}.{role}": name for role in _COLUMN_KEYS if (name := getattr(other, role))}
    fleets = [i for i, other in enumerate(entries) if other.catch]
    if not entry.catch:
        fleet = entries[fleets[0]]
        if fleets[1:] or fleet.index or fleet.effort or fleet.biomass:
            return "If it is the effort, name it as the `effort` of the series that has its `catch`."
        changes |= {f"series.{j}.catch": fleet.catch}
    changes |= {f"series.{j}.{each.role}": None, f"series.{j}.effort": column}
    return f"If it is the effort: {set_options(changes | ({} if entry.catch else {f'series.{fleets[0]}': None}))}"
