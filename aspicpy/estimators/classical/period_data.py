"""An assessment's catches and observations, placed in the equal periods of `fit.periods`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aspicpy.kernels.problem import AVERAGE, WHOLE_YEAR
from aspicpy.model.advice import BY_DIFFUSION
from aspicpy.model.assessment import Array, Assessment, Dated, Series
from aspicpy.model.dates import SAME_TIME, dated_level, several_a_year, year_of
from aspicpy.model.faults import Fault


class Placed(NamedTuple):
    """A series' measure of abundance, by period."""

    value: Array
    weight: Array
    cv: Array
    timing: Array  # within the period, or AVERAGE or WHOLE_YEAR
    stands: NDArray[np.bool_]  # for its year: the periods that are observed, or else the one at the series' timing


def by_period(assessment: Assessment) -> tuple[Assessment, list[Placed]]:
    """The same assessment with a row for each period. Its `years` repeat."""
    periods, all_series, placings = assessment.fit.periods, [], []
    for j, series in enumerate(assessment.series):
        placings.append(placed := _placed(assessment, j))
        measure = {} if series.abundance is None else {"index" if series.biomass is None else "biomass": placed.value}
        row = replace(series, index=None, effort=None, biomass=None, latest=None, dated={}, creep=0.0)
        row = replace(row, catch=_amounts(assessment, series, "catch"), annual_weight=placed.weight)
        if series.is_fishery and assessment.fit.condition_on == "effort":  # a year's CPUE gives no period's effort
            placed.value[placed.timing != AVERAGE] = np.nan
        all_series.append(replace(row, cv=None if series.cv is None else placed.cv, **measure))  # type: ignore[arg-type]
    covariates = {name: np.repeat(values, periods) for name, values in assessment.covariates.items()}
    years = np.repeat(assessment.years, periods)
    return replace(assessment, years=years, series=tuple(all_series), covariates=covariates), placings


def _overlaps(assessment: Assessment, dated: Dated) -> Array:
    """(intervals, periods): the share of each interval that lies in each period."""
    periods = assessment.fit.periods
    ends = (np.array([dated.time, dated.time + dated.duration]) - assessment.years[0]) * periods
    snapped = np.where(np.abs(ends - ends.round()) < SAME_TIME * periods, ends.round(), ends)  # months are unequal
    start, stop = np.where(snapped[1] > snapped[0], snapped, ends)[..., None]
    first = np.arange(len(assessment.years) * periods)
    return np.asarray(np.clip(np.minimum(stop, first + 1) - np.maximum(start, first), 0.0, None) / (stop - start))


def _amounts(assessment: Assessment, series: Series, name: str) -> Array | None:
    """Each year's catch or effort, shared among its periods as its dated parts are; or evenly, if it has none."""
    periods, annual = assessment.fit.periods, getattr(series, name)
    if annual is None:
        return None
    parts = np.zeros((len(annual), periods))
    if dated := series.dated.get(name):
        parts = (np.nan_to_num(dated.value) @ _overlaps(assessment, dated)).reshape(-1, periods)
    parts[~parts.any(axis=1)] = 1.0
    return np.asarray(annual[:, None] * parts / parts.sum(axis=1, keepdims=True)).ravel()


def too_long(assessment: Assessment, series: Series, name: str) -> list[int]:
    """The years with a catch or effort that is not all in one period."""
    if (annual := getattr(series, name)) is None:
        return []
    if (dated := series.dated.get(name)) is None:
        return [int(year) for year in assessment.years[annual > 0]]
    divided = (np.count_nonzero(_overlaps(assessment, dated), axis=1) > 1) & (dated.value > 0)
    return sorted({int(year) for year in year_of(dated)[divided]})


def _placed(assessment: Assessment, j: int) -> Placed:
    """Dated values go in the periods that hold them. In a year with none, the year's value goes at its timing."""
    series, periods, count = assessment.series[j], assessment.fit.periods, len(assessment.years)
    value, weight, cv, timing = (np.full(count * periods, fill) for fill in (np.nan, 1.0, np.nan, AVERAGE))
    placed = Placed(value, weight, cv, timing, np.zeros(0, bool))
    if level := dated_level(series):
        _place_levels(assessment, j, level, placed)
    elif "effort" in series.dated and "catch" in series.dated:
        _place_cpue(assessment, series, placed)
    placed.value[:] /= series.efficiency(np.repeat(np.arange(float(count)), periods))

    stands = ~np.isnan(placed.value)
    undated = np.flatnonzero(~stands.reshape(count, periods).any(axis=1))
    period = periods - 1 if series.timing is None else min(int(series.timing * periods), periods - 1)
    rows = undated * periods + period
    stands[rows], placed.timing[rows] = True, WHOLE_YEAR if series.timing is None else series.timing * periods - period
    for into, annual in zip(placed, (series.abundance, series.annual_weight, series.cv), strict=False):
        if annual is not None:
            into[rows] = annual[undated]
    return placed._replace(stands=stands)


def _place_levels(assessment: Assessment, j: int, dated: Dated, placed: Placed) -> None:
    """A fishery's CPUE by season sees its period's average. Any other value sees the stock at its date."""
    periods, averaged = assessment.fit.periods, assessment.series[j].is_fishery and several_a_year(dated)
    position = (dated.time - assessment.years[0] + (SAME_TIME if averaged else 1e-9)) * periods
    inside = (position >= 0) & (position < len(placed.value))
    rows = position[inside].astype(int)
    for row in rows[1:][np.diff(rows) == 0]:
        problem = f"two values fall in period {row % periods + 1} of {periods}, which can hold only one."
        remedy = f"Raise `fit.periods`, give their mean, or in place of periods {BY_DIFFUSION}"
        raise Fault(f"{problem} {remedy}", ("series", j), int(assessment.years[row // periods]))
    placed.value[rows], placed.weight[rows] = dated.value[inside], dated.weight[inside]
    placed.timing[rows] = AVERAGE if averaged else position[inside] - rows
    if dated.cv is not None:
        placed.cv[rows] = dated.cv[inside]


def _place_cpue(assessment: Assessment, series: Series, placed: Placed) -> None:
    """Catch over effort, in the years that have both by period. It has the mean weight and CV of its efforts."""
    dated, catch, effort = series.dated["effort"], *(_amounts(assessment, series, name) for name in ("catch", "effort"))
    assert catch is not None and effort is not None
    coarse = [*too_long(assessment, series, "catch"), *too_long(assessment, series, "effort")]
    rows = (catch > 0) & (effort > 0) & ~np.isin(np.repeat(assessment.years, assessment.fit.periods), coarse)
    shares = (_overlaps(assessment, dated) * (dated.value > 0)[:, None])[:, rows]
    placed.value[rows] = catch[rows] / effort[rows]
    for into, values in ((placed.weight, dated.weight), (placed.cv, dated.cv)):
        if values is not None:
            into[rows] = np.where(shares > 0, values[:, None] * shares, 0.0).sum(axis=0) / shares.sum(axis=0)
