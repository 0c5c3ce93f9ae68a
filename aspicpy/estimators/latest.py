"""The survey in the year after the last catch: which fits can use it, and the data with that year added."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Array, Assessment, Latest, Series
from aspicpy.model.checks.data import ANNUAL
from aspicpy.model.errors import Notice
from aspicpy.model.faults import shown


def fitted_ahead(assessment: Assessment) -> list[int]:
    """The positions of the series whose value in the year after the last catch is fitted."""
    return [j for j, series in enumerate(assessment.series) if series.latest and not _obstacle(assessment, j)]


def extended(assessment: Assessment) -> Assessment:
    """For reading what is fitted: the data with the year after the last catch added, if any of it is used.

    That year has no catch and no covariates, so the result cannot itself be fitted.
    """
    if not (ahead := fitted_ahead(assessment)):
        return assessment
    series = tuple(_longer(s, s.latest if j in ahead else None) for j, s in enumerate(assessment.series))
    return replace(assessment, years=np.append(assessment.years, assessment.years[-1] + 1), series=series)


def _longer(series: Series, latest: Latest | None) -> Series:
    given: dict[str, Array] = {name: values for name in ANNUAL if (values := getattr(series, name)) is not None}
    added = {"annual_weight": 1.0}
    if latest:
        added = {"index": latest.value, "biomass": latest.value, "annual_weight": latest.weight}
        added["cv"] = np.nan if latest.cv is None else latest.cv
        if latest.weight != 1.0 and series.abundance is not None:
            given.setdefault("annual_weight", np.ones(len(series.abundance)))
    longer = {name: np.append(values, added.get(name, np.nan)) for name, values in given.items()}
    return replace(series, latest=None, **longer)  # type: ignore[arg-type]


def latest_at(series: Series, t: int) -> Latest | None:
    """What the series observed at position `t`, for data whose catches end just before."""
    values = series.biomass if series.index is None else series.index
    if values is None or np.isnan(values[t]):
        return None
    weight = 1.0 if series.annual_weight is None else float(series.annual_weight[t])
    cv = None if series.cv is None or np.isnan(series.cv[t]) else float(series.cv[t])
    return Latest(float(values[t]), weight, cv)


def notices(assessment: Assessment) -> Iterator[Notice]:
    year = assessment.years[-1] + 1
    for j, series in enumerate(assessment.series):
        if series.latest and series.weight > 0 and (obstacle := _obstacle(assessment, j)):
            yield Notice("index_after_catch", f"The {year} value of {shown(series.name)} is left out: {obstacle}")


def _obstacle(assessment: Assessment, j: int) -> str:
    """Why the series' latest value cannot be fitted, and what would let it be."""
    series, takes = assessment.series[j], estimator_of(assessment).takes_latest
    give_catch = f"give the catch expected in {assessment.years[-1] + 1}"
    if takes == "never":
        return f"this estimator needs that year's catch. To use it, {give_catch}."
    if series.catchability.covariates:
        return f"its catchability needs that year's covariates. To use it, give them, and {give_catch}."
    if takes == "always" or series.timing == 0.0:
        return ""
    when = "the year's average" if series.timing is None else "taken during the year"
    problem = f"it is {when}, which depends on a catch that is not known yet. To use it, {give_catch}"
    if series.is_fishery and assessment.fit.condition_on == "effort":
        return f"{problem}."
    return f"{problem}; or, if the series is taken early in every year, add --set series.{j}.timing=start"
