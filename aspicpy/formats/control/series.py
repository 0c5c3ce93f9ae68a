"""From the columns that a series names to its values, by year and by date."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from aspicpy.formats.control.area_size import per_area
from aspicpy.formats.control.entries import Control, SeriesEntry
from aspicpy.formats.control.joining import Data
from aspicpy.formats.control.observations import Observation, as_dated, beside, in_order, read_amounts
from aspicpy.formats.control.parts import Column
from aspicpy.formats.control.whole_catch import refuse_part_of_year
from aspicpy.formats.tables.cells import is_number, words
from aspicpy.formats.tables.names import changed_meaning, is_sd_factor, named_otherwise
from aspicpy.formats.tables.periods import named_period, part_of
from aspicpy.model.advice import set_option, set_options
from aspicpy.model.assessment import TIMINGS, Array, Dated, Series
from aspicpy.model.checks.data import MEASURES
from aspicpy.model.checks.settings import POSITIVE
from aspicpy.model.dates import AMOUNTS, LEVELS, mean_by_year, sum_by_year, usual_timing
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault, Key, listed, shown
from aspicpy.model.lognormal import cv_from_log_sd


class SeriesReader:
    """Reads over all the years of the data. It remembers which column each key named, to trace a fault to its cell."""

    def __init__(self, data: Data, control: Control, by_date: bool) -> None:
        """`by_date` is whether the estimator takes each observation at its own date."""
        self.data, self.control, self.by_date = data, control, by_date
        self.sources: dict[Key, list[Column]] = {}

    def series(self, entry: SeriesEntry, key: Key) -> Series:
        entry = self._with_weights(entry, key)
        arrays: dict[str, Any] = {}
        dated: dict[str, Dated] = {}
        for role in ("catch", *MEASURES):
            if names := getattr(entry, role):
                columns = self._columns(names, (*key, role))
                if observations := self._observations(entry, columns, (*key, role)):
                    dated[role] = self._dated(entry, observations, key, role)
                    arrays |= self._by_year(entry, dated[role], role)
                else:
                    arrays[role] = self._sum(columns)
                    if role != "catch":
                        arrays[role][np.isin(arrays[role], entry.missing)] = np.nan
        if entry.missing and not arrays.keys() & MEASURES:
            raise Fault(
                "this is for an index, effort or biomass, and the series has none. Remove it.", (*key, "missing")
            )
        for name in ("annual_weight", "catch_weight"):
            if getattr(entry, name) and name not in arrays:
                (column,) = self._columns(getattr(entry, name), (*key, name))
                arrays[name] = _as_weights(column, self._annual(column))
        first = next((self.sources[(*key, name)][0] for name in (*MEASURES, "catch") if name in arrays), None)
        series = Series(
            name=entry.name or (self.data.title(first) if first else ""),
            timing=self._timing(entry, dated, key),
            area=entry.area,
            weight=float(entry.weight),
            catchability=entry.catchability,
            q=entry.q,
            sigma=entry.sigma,
            dated={role: each for role, each in dated.items() if role in LEVELS or not _is_annual(each)},
            **arrays,
        )
        series = series if "cv" in arrays else replace(series, cv=self._cv(entry, series, key))
        series = replace(series, creep=entry.creep, robust=entry.robust)  # last: an `se` is of the values as given
        return per_area(series, entry.area_size, self.control.model, self.data, key)

    def covariates(self) -> dict[str, Array]:
        control = self.control
        named: list[tuple[Key, tuple[str, ...]]] = [
            (("model", "msy_covariates"), control.model.msy_covariates),
            (("model", "k_covariates"), control.model.k_covariates),
            *((("series", j, "catchability"), s.catchability.covariates) for j, s in enumerate(control.series)),
        ]
        if control.model.fished_area is not None:
            named.append((("model", "fished_area"), (control.model.fished_area,)))
        if isinstance(control.posterior.catch_error, str):
            named.append((("posterior", "catch_error"), (control.posterior.catch_error,)))
        columns = {name: self.data.find(name, key) for key, names in named for name in names}
        self.sources |= {("covariates", name): [column] for name, column in columns.items()}
        return {name: self._annual(column, signed=True) for name, column in columns.items()}

    @property
    def catches(self) -> list[Column]:
        return [column for key, columns in self.sources.items() if key[-1] == "catch" for column in columns]

    def located(self, fault: Fault) -> InputError:
        """A fault in one year's value, at its cell if it has one."""
        if fault.year is None or fault.key not in self.sources:
            return fault
        t, columns = fault.year - self.data.years[0], self.sources[fault.key]
        # Of several that are summed, blame one that is missing.
        column = next((c for c in columns if not self.data.values(c, signed=True)[t] >= 0), columns[0])
        value, problem = self.data.values(column, signed=True)[t], fault.problem
        if fault.key[::2] == ("series", "cv") and (given := _error_key(self.control.series[int(fault.key[1])], ())):
            problem = problem.replace("the cv is", f"the {given[0]} is")
        return column.error(problem.replace("is missing", f"is negative, {value:g}", int(value < 0)), fault.year)

    def refuse_zero_levels(self) -> None:
        """An index of 0 has no logarithm. The remedy is for every series at once, since tables mark them all alike."""
        zeros, remedy = [], {}
        for j, entry in enumerate(self.control.series):
            for role in (role for role in LEVELS if getattr(entry, role) and 0 not in entry.missing):
                column = self.data.find(getattr(entry, role), ("series", j, role))
                if cells := [(year, row) for year, row, value in self.data.by_row(column) if value == 0]:
                    zeros.append((role, column, cells))
                    remedy[f"series.{j}.missing"] = [*entry.missing, 0] if entry.missing else 0
        for role, column, ((year, row), *others) in zeros:
            problem = f"the {role} is 0{f' (the first of {len(others) + 1})' if others else ''}. It must be positive:"
            problem += " for a survey that found nothing, write a small value. If 0 stands for no observation:"
            raise column.part.table.error(f"{problem} {set_options(remedy)}", row, column.position, year)

    def _with_weights(self, entry: SeriesEntry, key: Key) -> SeriesEntry:
        """`weight` may name a column, as `annual_weight` does."""
        if not isinstance(entry.weight, str):
            return entry
        if entry.annual_weight is not None:
            raise Fault("`weight` and `annual_weight` both name a column. Make `weight` a number.", key)
        self.data.find(entry.weight, (*key, "weight"))
        return replace(entry, annual_weight=entry.weight, weight=1.0)

    def _columns(self, names: str | tuple[str, ...], key: Key) -> list[Column]:
        columns = [self.data.find(name, key) for name in ((names,) if isinstance(names, str) else names)]
        for i, column in enumerate(columns):
            if key[-1] == "catch" and column in self.catches + columns[:i]:
                problem = f"{column.name!r} is already a catch, and catches are summed, so it would count twice."
                raise Fault(f"{problem} Name it once; a further index needs no `catch`.", key)
            if key[-1] == "catch":
                refuse_part_of_year(column)
            named = named_otherwise(column.name, str(key[-1]))  # the screening says what to do about an effort
            meaning = changed_meaning(column.name, str(key[-1])) or (
                (named != "the effort" or key[-1] == "catch") and named
            )
            if meaning and not _periods_across(columns):
                message = f"{shown(column.name)} is used as the {key[-1]}, but its name suggests {meaning}."
                column.part.table.notices.append(
                    Notice("column_meaning", f"{message} Check that it is the right column.")
                )
        self.sources[key] = columns
        return columns

    def _sum(self, columns: list[Column]) -> Array:
        with np.errstate(over="ignore"):  # `check` refuses the infinity
            return sum((self.data.values(column) for column in columns), np.zeros(len(self.data.years)))

    def _annual(self, column: Column, signed: bool = False) -> Array:
        if column.part.calendar.rows:
            return self.data.values(column, signed)
        years, table = [when.year for when in column.part.calendar.dates], column.part.table
        if len(set(years)) < len(years):
            message = f"{table.name}: {column.name} is averaged over each year. For another value, give it once a year."
            table.notices.append(Notice("part_of_year", message))
        return self.data.values(column, signed)

    def _observations(self, entry: SeriesEntry, columns: list[Column], key: Key) -> list[Observation]:
        """Empty, unless the columns are finer than years."""
        if key[-1] in LEVELS:
            (column,) = columns
            return in_order(self.data, column, entry.missing) if self._uses_dates(entry, column, key) else []
        if all(column.part.calendar.rows for column in columns):
            return list(self._across(columns))
        codes = entry.missing if key[-1] == "effort" else ()
        each = [[] if column.part.calendar.rows else read_amounts(self.data, column, codes) for column in columns]
        if any([o.when for o in other] != [o.when for o in each[0]] for other in each):
            problem = (
                f"{listed(column.name for column in columns)} do not have the same dates, so they cannot be added."
            )
            raise Fault(f"{problem} Write 0 where a fleet did not fish, or give each a series of its own.", key)
        return [replace(group[0], value=sum(o.value for o in group)) for group in zip(*each, strict=True)]

    def _across(self, columns: list[Column]) -> Iterator[Observation]:
        """Catches in a column for each quarter or month."""
        if ordered := _periods_across(columns):
            values = [self.data.values(column).tolist() for column in ordered]
            for t, year in enumerate(self.data.years.tolist()):
                for i, column in enumerate(ordered):
                    if values[i][t] >= 0:
                        yield Observation(
                            part_of(year, i + 1, len(columns)), values[i][t], column.part.calendar.rows[year]
                        )

    def _uses_dates(self, entry: SeriesEntry, column: Column, key: Key) -> bool:
        """A table with one row a year is annual. Its dates count when other data are dated, or the estimator is."""
        calendar, table = column.part.calendar, column.part.table
        if not calendar.rows or not calendar.dates or entry.timing is not None:
            return not calendar.rows
        if self.by_date or self.data.is_dated:
            return True
        dates = [
            when for when, row in zip(calendar.dates, table.rows, strict=True) if is_number(row.cells[column.position])
        ]
        if dates and (calendar.columns or table.header[table.year_column] != "time"):
            dating = table.header[(*calendar.columns, table.year_column)[0]]
            timing = round(float(np.mean([when.moment % 1 for when in dates])), 3)
            advice = set_option(f"series.{key[1]}.timing", timing or "start")
            message = f"{shown(column.name)} is taken as the year's average. To place it by {dating}, add {advice}"
            table.notices.append(Notice("dated_index", message))
        return False

    def _dated(self, entry: SeriesEntry, observations: list[Observation], key: Key, role: str) -> Dated:
        dated, owner = as_dated(observations, role in AMOUNTS), self.sources[(*key, role)][0]
        weights = "catch_weight" if role == "catch" else "annual_weight"
        if name := getattr(entry, weights):
            (column,) = self._columns(name, (*key, weights))
            dated = replace(dated, weight=_as_weights(column, beside(column, observations, owner)))
        if role == "catch" or (given := _error_key(entry, key)) is None:
            return dated
        kind, value = given
        if role == "effort" and kind == "se":
            raise Fault("an effort that is dated has no CPUE for `se` to refer to. Give its `cv`.", (*key, "se"))
        errors = np.full(len(observations), value if isinstance(value, float) else np.nan)
        if isinstance(value, str):
            self.sources[(*key, "cv")] = self._columns(value, (*key, kind))
            errors = beside(self.sources[(*key, "cv")][0], observations, owner, dated.weight)
        return replace(dated, cv=_as_cv(kind, errors, dated.value))

    def _by_year(self, entry: SeriesEntry, dated: Dated, role: str) -> dict[str, Array]:
        years = self.data.years
        arrays = {role: sum_by_year(dated, years) if role in AMOUNTS else mean_by_year(dated, dated.value, years)}
        weights = "catch_weight" if role == "catch" else "annual_weight"
        if getattr(entry, weights):
            arrays[weights] = mean_by_year(dated, dated.weight, years)
        return arrays if dated.cv is None else arrays | {"cv": mean_by_year(dated, dated.cv, years)}

    def _timing(self, entry: SeriesEntry, dated: dict[str, Dated], key: Key) -> float | None:
        if entry.timing is not None:
            return TIMINGS[entry.timing] if isinstance(entry.timing, str) else entry.timing
        for role in (role for role in LEVELS if role in dated):
            part = self.sources[(*key, role)][0].part
            # Beside quarterly catches, a CPUE that is given once a year may be on any of the year's rows.
            catches = [self.data.find(name, key) for name in _catch_names(self.control)]
            if self.by_date or not (part.calendar.by_period and any(column.part is part for column in catches)):
                return usual_timing(dated[role])
        return None

    def _cv(self, entry: SeriesEntry, series: Series, key: Key) -> Array | None:
        if (given := _error_key(entry, key)) is None:
            return None
        kind, value = given
        if series.abundance is None:
            raise Fault(f"`{kind}` is the error of an index, and this series has none. Remove it.", key)
        if not isinstance(value, str):
            return _as_cv(kind, np.full(len(self.data.years), value), series.abundance)
        self.sources[(*key, "cv")] = (column,) = self._columns(value, (*key, kind))
        return _as_cv(kind, self._annual(column), series.abundance)


def _periods_across(columns: list[Column]) -> list[Column]:
    """The columns in the order of the year, if their names end with each of its quarters or months."""
    by_period = {named_period("".join(words(column.name)[-1:])): column for column in columns}
    wanted = [(i + 1, len(columns)) for i in range(len(columns))]
    return [by_period[period] for period in wanted] if len(columns) > 1 and by_period.keys() == set(wanted) else []


def _catch_names(control: Control) -> Iterator[str]:
    for each in control.series:
        yield from (each.catch,) if isinstance(each.catch, str) else each.catch or ()


def _is_annual(dated: Dated) -> bool:
    return bool((dated.time % 1 == 0).all() and (dated.duration == 1).all())


def _error_key(entry: SeriesEntry, key: Key) -> tuple[str, float | str] | None:
    """Which of `cv`, `se` and `log_se` is given, and its value."""
    given = [(name, value) for name in ("cv", "se", "log_se") if (value := getattr(entry, name)) is not None]
    if len(given) > 1:
        raise Fault("an index takes one of `cv`, `se` and `log_se`. Remove one.", key)
    if given and not isinstance(given[0][1], str):
        POSITIVE.check(given[0][1], (*key, given[0][0]))
    return given[0] if given else None


def _as_cv(kind: str, errors: Array, abundance: Array) -> Array:
    with np.errstate(all="ignore"):  # `check` refuses whatever is zero or too large
        if kind == "se":
            return errors / abundance
        return cv_from_log_sd(errors) if kind == "log_se" else errors


def _as_weights(column: Column, values: Array) -> Array:
    """SPiCT's stdevfac multiplies a standard deviation, so the larger it is, the less the observation counts."""
    if not is_sd_factor(column.name):
        return values
    table = column.part.table
    if (values < 1e-15).any():
        raise table.error(
            "a value is 0. It multiplies a standard deviation, so make it positive.", None, column.position
        )
    table.notices.append(Notice("weights", f"{table.name}: the weights are 1/{column.name}^2, as in SPiCT."))
    return values**-2.0
