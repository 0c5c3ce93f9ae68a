"""The years of an assessment, which are those of its catches, and the index of the year after them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from aspicpy.formats.control.joining import Data
from aspicpy.model.assessment import Assessment, Latest, Series
from aspicpy.model.checks.data import ANNUAL, MEASURES
from aspicpy.model.dates import LEVELS, SAME_TIME, year_of
from aspicpy.model.errors import Notice
from aspicpy.model.faults import shown, spans


def within_catch_years(whole: Assessment, data: Data, by_date: bool) -> Assessment:
    """`whole` has every year of the tables. Years that are refused for want of a catch stay, for `check` to name."""
    years = whole.years
    driving = ("catch", "effort") if whole.fit.condition_on == "effort" else ("catch",)
    if not (fished := np.flatnonzero(_held(whole, driving, dated=True))).size:
        return whole
    first, last = int(fished[0]), int(fished[-1])
    catches = [series.dated["catch"] for series in whole.series if "catch" in series.dated]
    if not catches and not by_date:  # the diffusion estimator says that it estimates them
        data.refuse_skipped(int(years[first]), int(years[last]))
    start = first + any(years[first] + SAME_TIME < c.time[0] < years[first] + 1 for c in catches)
    end = last - any(years[last] < c.time[-1] + c.duration[-1] < years[last] + 1 - 4 * SAME_TIME for c in catches)
    measured = np.flatnonzero(_held(whole, MEASURES, dated=False))
    if measured.size and measured[0] < first:
        start = int(measured[0])
    if measured.size and measured[-1] > last + 1:
        end = int(measured[-1])
    if start > end or (start, end) == (0, len(years) - 1):
        return whole
    kept = slice(start, end + 1)
    return replace(
        whole,
        years=years[kept],
        series=tuple(_cut(series, kept) for series in whole.series),
        covariates={name: values[kept] for name, values in whole.covariates.items()},
        notices=tuple(_left_out(whole, kept)),
    )


def _held(assessment: Assessment, roles: tuple[str, ...], dated: bool) -> NDArray[np.bool_]:
    """The years in which any series has a value in one of `roles`; dated ones count only if `dated`."""
    held = np.zeros(len(assessment.years), dtype=bool)
    for series in assessment.series:
        for role in roles:
            if role in series.dated:
                held |= np.isin(assessment.years, year_of(series.dated[role])) & dated
            elif (values := getattr(series, role)) is not None:
                held |= ~np.isnan(values)
    return held


def _cut(series: Series, kept: slice) -> Series:
    arrays = {name: values[kept] for name in ANNUAL if (values := getattr(series, name)) is not None}
    level, t = series.biomass if series.index is None else series.index, kept.stop
    if level is None or t == len(level) or np.isnan(level[t]):
        return replace(series, **arrays)
    weight = 1.0 if series.annual_weight is None else float(series.annual_weight[t])
    cv = None if series.cv is None else float(series.cv[t])
    return replace(series, latest=Latest(float(level[t]), weight, cv), **arrays)


def _left_out(whole: Assessment, kept: slice) -> list[Notice]:
    """Dated observations are not lost, so what an estimator makes of them is said elsewhere."""
    years, notices = whole.years, []
    span = f"{years[kept][0]}-{years[kept][-1]}"
    outside = (years < years[kept][0]) | (years > years[kept][-1])
    if (empty := outside & ~_held(whole, ("catch", *MEASURES), dated=True)).any():
        message = f"There is no catch or index in {spans(years[empty])}, so the years fitted are {span}."
        notices.append(Notice("outside_catch_years", f"{message} Write a catch of 0 for a year without fishing."))
    for series in whole.series:
        for role in ("catch", *MEASURES):
            if (values := getattr(series, role)) is None or role in series.dated:
                continue
            lost = outside & ~np.isnan(values) & ((np.arange(len(years)) != kept.stop) | (role not in LEVELS))
            if lost.any():
                message = f"The {role} of {shown(series.name)} is left out in {spans(years[lost])}, since only {span}"
                notices.append(
                    Notice("outside_catch_years", f"{message} have a whole year's catch. Add the catch to use it.")
                )
    return notices
