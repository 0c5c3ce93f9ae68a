"""How well each peel predicts the next year's indices, given that year's real catch."""

import math
from collections.abc import Sequence

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.latest import fitted_ahead
from aspicpy.estimators.parameters import Effect
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.fit import Fit
from aspicpy.runs.common.findings import Hindcast, Peel
from aspicpy.runs.fit.area_hindcast import seen_by_area


def hindcast(fit: Fit, peels: Sequence[Peel]) -> Hindcast:
    predicted, observed, naive = np.full((3, len(fit.series), len(peels)), np.nan)
    data = np.array([np.where(series.weight > 0, series.observed, np.nan) for series in fit.series])
    ahead = fitted_ahead(fit.assessment)  # a peel has seen these at the start of its next year
    lead = tuple(int(j in ahead) for j in range(len(data)))
    for i, peel in enumerate(peels):
        t = peel.last_year + 1 - int(fit.assessment.years[0])
        for j, values in enumerate(data):
            *earlier, observed[j, i] = values[: t + lead[j] + 1]
            naive[j, i] = next((value for value in earlier[::-1] if not math.isnan(value)), math.nan)
        if peel.fit is not None and not math.isnan(fit.assessment.total_catch[t]):
            predicted[:, i] = _next_indices(peel.fit, fit.assessment, lead)
    return scored(peels, lead, predicted, observed, naive)


def scored(peels: Sequence[Peel], lead: tuple[int, ...], predicted: Array, observed: Array, naive: Array) -> Hindcast:
    errors = np.abs(np.log(np.array([predicted, naive]) / observed))
    known = ~np.isnan(errors).any(axis=0)
    model, repeating = np.where(known, errors, 0.0).sum(axis=2)
    mase = np.divide(model, repeating, out=np.full(len(model), np.nan), where=repeating > 0)
    years = np.array([peel.last_year + 1 for peel in peels], dtype=np.int64)
    return Hindcast(tuple(mase.tolist()), tuple(known.sum(axis=1).tolist()), years, lead, predicted, observed, naive)


def _next_indices(peel: Fit, whole: Assessment, lead: Sequence[int]) -> Array:
    """By series. Covariates take their real values in that year, and a trend in catchability stops with the data."""
    assert peel.trajectory is not None
    assessment, found, t = peel.assessment, peel.estimates, len(peel.assessment.years)

    def factor(target: int | str, since: int | None = None) -> float:
        """How much the covariates of `target` scale it in year `t`, compared with their means or with another year."""
        total = 0.0
        for name, values in whole.covariates.items():
            base = values[:t].mean() if since is None else values[since]
            total += found.coefficients.get(Effect(target, "covariate", name).name, 0.0) * (values[t] - base)
        return math.exp(total)

    estimator = estimator_of(assessment)
    by_harvest = assessment.fit.condition_on == "effort" and estimator.discrete
    at_start = [not estimator.has_observation_error or (by_harvest and s.is_fishery) for s in assessment.series]
    timings = [0.0 if start else series.timing for start, series in zip(at_start, assessment.series, strict=True)]
    timings = [1.0 if later else timing for later, timing in zip(lead, timings, strict=True)]
    k, fmsy = found.k * factor("k"), found.fmsy * factor("msy") / factor("k")
    if peel.areas:
        seen = seen_by_area(peel, whole, k, fmsy, timings, lead)
    else:
        stock = Stocks(k, fmsy, found.n, estimator.discrete, assessment.fit.max_f)
        seen = stock.take(peel.trajectory.biomass[-1], whole.total_catch[t], timings).seen[:, 0]

    predicted = np.full(len(seen), np.nan)
    for j, series in enumerate(peel.series):
        blocks = whole.series[j].catchability.blocks
        block = max((year for year in blocks if year <= whole.years[t] + lead[j]), default=None)
        if not series.weight.any() or (block is not None and not series.weight[peel.series_years >= block].any()):
            continue  # the peel knows nothing of this q
        if power := found.coefficients.get(Effect(j, "density").name):
            predicted[j] = found.q[j] * found.k * (seen[j] / found.k) ** power
        else:
            predicted[j] = series.catchability[~np.isnan(series.catchability)][-1] * factor(j, since=t - 1) * seen[j]
    return predicted
