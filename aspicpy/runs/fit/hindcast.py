"""What a peel of a classical fit expects each series to be in its next year, given that year's real catch."""

import math
from collections.abc import Sequence

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.parameters import Effect
from aspicpy.kernels.dynamics.area_stocks import AreaStocks
from aspicpy.kernels.dynamics.areas import redrawn
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.areas import area_catches, area_positions
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.fit import Fit


def next_indices(peel: Fit, whole: Assessment, lead: Sequence[int]) -> Array:
    """By series. Covariates take their real values in that year, and a trend in catchability stops with the data."""
    assert peel.trajectory is not None
    assessment, estimates, t = peel.assessment, peel.estimates, len(peel.assessment.years)

    def factor(target: int | str, since: int | None = None) -> float:
        """How much the covariates of `target` scale it in year `t`, compared with their means or with another year."""
        total = 0.0
        for name, values in whole.covariates.items():
            base = values[:t].mean() if since is None else values[since]
            total += estimates.coefficients.get(Effect(target, "covariate", name).name, 0.0) * (values[t] - base)
        return math.exp(total)

    estimator = estimator_of(assessment)
    by_harvest = assessment.fit.condition_on == "effort" and estimator.discrete
    at_start = [not estimator.has_observation_error or (by_harvest and s.is_fishery) for s in assessment.series]
    timings = [0.0 if start else series.timing for start, series in zip(at_start, assessment.series, strict=True)]
    timings = [1.0 if later else timing for later, timing in zip(lead, timings, strict=True)]
    k, fmsy = estimates.k * factor("k"), estimates.fmsy * factor("msy") / factor("k")
    if peel.areas:
        biomass = _biomass_by_area(peel, whole, k, fmsy, timings, lead)
    else:
        stock = Stocks(k, fmsy, estimates.n, estimator.discrete, assessment.fit.max_f)
        biomass = stock.take(peel.trajectory.biomass[-1], whole.total_catch[t], timings).seen[:, 0]

    predicted = np.full(len(biomass), np.nan)
    for j, series in enumerate(peel.series):
        blocks = whole.series[j].catchability.blocks
        block = max((year for year in blocks if year <= whole.years[t] + lead[j]), default=None)
        if not series.weight.any() or (block is not None and not series.weight[peel.series_years >= block].any()):
            continue  # the peel knows nothing of this q
        if power := estimates.coefficients.get(Effect(j, "density").name):
            predicted[j] = estimates.q[j] * estimates.k * (biomass[j] / estimates.k) ** power
        else:
            predicted[j] = series.catchability[~np.isnan(series.catchability)][-1] * factor(j, since=t - 1) * biomass[j]
    return predicted


def _biomass_by_area(
    peel: Fit, whole: Assessment, k: float, fmsy: float, timings: Sequence[float | None], lead: Sequence[int]
) -> Array:
    """`k` and `fmsy` are that year's. A series with a `lead` sees the start of the year after it."""
    estimates, t, column = peel.estimates, len(peel.assessment.years), whole.model.fished_area
    last = float(peel.areas[0].share[-1])
    share, next_share = np.pad(whole.covariates[column], (0, 1), "edge")[t : t + 2] if column else (last, last)
    first, second = (np.nan_to_num(area.b_bmsy[-1], nan=1.0) * estimates.bmsy / k for area in peel.areas)
    stocks = AreaStocks(k, fmsy, estimates.n, estimates.areas["mixing"], share, whole.fit.max_f)
    year = stocks.take(np.array(redrawn((first, second), last, share)), area_catches(whole)[:, t], timings, next_share)
    biomass = []
    for j, (series, i) in enumerate(zip(whole.series, area_positions(whole), strict=True)):
        own, density = (next_share, year.end[i, 0]) if lead[j] else (share, year.seen[j, i, 0])
        biomass.append(k * density * (1.0 if column and series.biomass is None else (own, 1.0 - own)[i]))
    return np.array(biomass)
