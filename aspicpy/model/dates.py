"""Observations at dates of their own, and what they come to in each year."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.assessment import Array, Assessment, Dated, Series, Years

#: The estimators that take each observation at its own date. The others get one value a year.
DATED_ESTIMATORS: tuple[str, ...] = ("diffusion",)
#: In years. Times this close are the same, since a month's start may be written with two decimals.
SAME_TIME = 0.011
#: The fields of a series that are amounts over an interval, and those that are measured at a time.
AMOUNTS = ("catch", "effort")
LEVELS = ("index", "biomass")


def year_of(dated: Dated) -> Years:
    """The year in which each observation is made, or starts."""
    return np.floor(dated.time).astype(np.int64)


def chosen(dated: Dated, rows: NDArray[np.bool_]) -> Dated:
    cv = None if dated.cv is None else dated.cv[rows]
    return Dated(dated.time[rows], dated.duration[rows], dated.value[rows], dated.weight[rows], cv)


def straddles(dated: Dated) -> NDArray[np.bool_]:
    """Whether each interval runs on into another year."""
    return np.asarray(dated.time + dated.duration > np.floor(dated.time) + 1 + SAME_TIME)


def sum_by_year(dated: Dated, years: Years) -> Array:
    """NaN in a year that is not wholly covered. An interval that straddles years is shared by its time in each."""
    total, covered = np.zeros(len(years)), np.zeros(len(years))
    whole = ~straddles(dated)
    for t, year in enumerate(years):
        within = np.clip(np.minimum(dated.time + dated.duration, year + 1) - np.maximum(dated.time, year), 0, None)
        share = np.where(whole, np.floor(dated.time) == year, within / dated.duration)
        total[t], covered[t] = dated.value[share > 0] @ share[share > 0], share @ dated.duration
    return np.where(covered >= 1 - 4 * SAME_TIME, total, np.nan)


def mean_by_year(dated: Dated, values: Array, years: Years) -> Array:
    """The mean of one value for each observation; NaN in a year with none. Those of weight 0 count only when alone."""
    means, when = np.full(len(years), np.nan), year_of(dated)
    for t, year in enumerate(years):
        if (within := when == year).any():
            counted = within & (dated.weight > 0)
            means[t] = values[counted if counted.any() else within].mean()
    return means


def several_a_year(dated: Dated) -> bool:
    return len(set(year_of(dated).tolist())) < len(dated.time)


def usual_timing(dated: Dated) -> float | None:
    """An index's mean time of year. Values spread evenly about the middle of each year stand for its average."""
    timing = round(float(np.mean(dated.time % 1)), 4)
    return None if several_a_year(dated) and abs(timing - 0.5) < 0.1 else timing


def dated_level(series: Series) -> Dated | None:
    return series.dated.get("index") or series.dated.get("biomass")


def with_latest_year(assessment: Assessment) -> Assessment:
    """The data as a table holds them: each `Series.latest` in one more year, which has no catch."""
    if all(series.latest is None for series in assessment.series):
        return assessment

    def longer(series: Series) -> Series:
        added: dict[str, float | None] = dict.fromkeys((*AMOUNTS, *LEVELS, "annual_weight", "cv", "catch_weight"))
        arrays = {name: getattr(series, name) for name in added}
        if latest := series.latest:
            added |= {**dict.fromkeys(LEVELS, latest.value), "annual_weight": latest.weight, "cv": latest.cv}
            if series.annual_weight is None and latest.weight != 1:
                arrays["annual_weight"] = np.ones(len(assessment.years))
        for name, value in added.items():
            if arrays[name] is not None:
                arrays[name] = np.append(arrays[name], np.nan if value is None else value)
        return replace(series, latest=None, **arrays)

    return replace(
        assessment,
        years=np.append(assessment.years, assessment.years[-1] + 1),
        series=tuple(map(longer, assessment.series)),
        covariates={name: np.append(values, np.nan) for name, values in assessment.covariates.items()},
    )
