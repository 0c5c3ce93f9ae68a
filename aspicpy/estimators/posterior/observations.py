"""The observations that a posterior is given."""

from collections.abc import Iterator

import numpy as np

from aspicpy.estimators.posterior.result import Dynamics, Observed
from aspicpy.model.assessment import Assessment, Latest
from aspicpy.model.checks.posterior import BLANK_LOG_SE, as_sampled
from aspicpy.model.errors import Notice
from aspicpy.model.faults import shown, spans
from aspicpy.model.limits import SMALLEST_SIGMA
from aspicpy.model.lognormal import log_variance_from_cv


def observed(assessment: Assessment, rules: Dynamics) -> dict[int, Observed]:
    """By the position of each series that has any observation of weight."""
    by_series, sampled = {}, as_sampled(assessment)
    for j, series in enumerate(sampled.series):
        latest = series.latest if series.latest and rules.timings[j] == 0.0 else Latest(np.nan, 0.0)
        weight = series.weight * np.append(sampled.annual_weights(series), latest.weight)
        cv = np.append(np.zeros(len(sampled.years)) if series.cv is None else series.cv, latest.cv or 0.0)
        variance = np.maximum(log_variance_from_cv(cv) + rules.base_log_se**2, SMALLEST_SIGMA**2)
        if weight.any():
            values = np.append(sampled.observed(series), latest.value / series.efficiency(len(sampled.years)))
            by_series[j] = Observed(np.where(weight > 0, values, np.nan), variance, weight)
    return by_series


def notices(assessment: Assessment, rules: Dynamics) -> Iterator[Notice]:
    """What was left out or filled in."""
    year = assessment.years[-1] + 1
    for j, series in enumerate(assessment.series):
        name = shown(series.name)
        if series.latest and series.weight > 0 and rules.timings[j] != 0.0:
            message = (
                f"The {year} value of {name} is left out: it depends on a catch that is not known yet. To use it, give "
                f"the catch expected in {year}; or, if the series is taken early in every year, add "
                f"--set series.{j}.timing=start"
            )
            yield Notice("index_after_catch", message)
        if series.cv is not None and (blank := np.isnan(series.cv) & (assessment.annual_weights(series) > 0)).any():
            message = f"{name} has no standard error in {spans(assessment.years[blank])}, so as in JABBA it is"
            yield Notice("blank_error", f"{message} {BLANK_LOG_SE} there.")
