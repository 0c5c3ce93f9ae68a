"""Walters' (2004) filter: a year's indices correct a predicted biomass, and a model carries it to the next year.

Arrays may hold one stock or many. Biomass is that which the indices see, at their timing; with several indices it is
a weighted mean of what each sees, which keeps the filter linear.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.areas import require_one_area
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.fit import Fit
from aspicpy.model.limits import SMALLEST_SIGMA

if TYPE_CHECKING:
    from aspicpy.kernels.dynamics.stocks import Stocks


class Belief(NamedTuple):
    """What an assessment believes of a stock."""

    stocks: "Stocks"
    bmsy: Array | float
    q: Array  # (indices, stocks)
    timings: Sequence[float | None]
    biomass: Array  # at the start of the coming year


def updated(predicted: Array, direct: Array, gain: Array | float) -> Array:
    """Eq. 1."""
    return np.asarray(predicted + gain * (direct - predicted))


def delay_difference(g: float, biomass: float, catch: float, recruitment: float) -> float:
    """Eq. 5."""
    return float(g * (biomass - catch) + recruitment)


def growth_survival(survival: float, alpha: float, rho: float, mean_weight: float) -> float:
    """Eq. 6."""
    return float(survival * (alpha / mean_weight + rho))


def precisions(sigmas: Sequence[float]) -> Array:
    """The weight of each index."""
    return np.asarray(np.maximum(sigmas, SMALLEST_SIGMA) ** -2.0)


def pooled(values: Array, weights: Array) -> Array:
    """The weighted mean over indices, which are the first axis. An index with no weight may be NaN."""
    used = weights > 0
    return np.asarray((values[used].T * (weights[used] / weights.sum())).sum(axis=-1))


def observation_sigma(fit: Fit, j: int) -> float:
    """The standard deviation of a series' log observation error, in a typical year."""
    assessment, series = fit.assessment, fit.assessment.series[j]
    if not estimator_of(assessment).has_observation_error:
        return 0.0
    if not estimator_of(assessment).has_process_error:
        return math.sqrt(np.nanmean(fit.series[j].residual ** 2))
    given = (
        np.nanmean(np.log1p(series.cv**2)) if series.cv is not None and estimator_of(assessment).has_variances else 0.0
    )
    return math.sqrt(np.nan_to_num(fit.estimates.sigma_observation[j]) ** 2 + given)


def require_dynamics(assessment: Assessment) -> None:
    estimator_of(assessment).require_trajectory("filter")
    require_one_area(assessment, "the interim filter")
    if assessment.covariates:
        raise assessment.error("the filter cannot predict covariates. Remove them from the model and the series.")


def belief(fit: Fit, series: Sequence[int]) -> Belief:
    """A fit's view of the year after its data, for the series at these positions. q stays as it last was."""
    from aspicpy.kernels.dynamics.stocks import Stocks

    assessment, found = fit.assessment, fit.estimates
    assert fit.trajectory is not None
    known = [q[np.isfinite(q)] for q in (fit.series[j].catchability for j in series)]
    return Belief(
        Stocks(found.k, found.fmsy, found.n, estimator_of(assessment).discrete, assessment.fit.max_f),
        found.bmsy,
        np.array([[q[-1] if len(q) else math.nan] for q in known]),
        [assessment.series[j].timing if estimator_of(assessment).has_observation_error else 0.0 for j in series],
        fit.trajectory.biomass[-1:],
    )


def last_seen(fit: Fit, view: Belief) -> Array:
    """The biomass that each index saw in the fit's last year, (indices, 1)."""
    assert fit.trajectory is not None
    return view.stocks.fish(fit.trajectory.biomass[-2], fit.trajectory.f[-2], view.timings).seen
