"""Walters' (2004) filter: a year's indices correct a predicted biomass, and a model carries it to the next year.

Arrays may hold one stock or many. Biomass is that which the indices see, at their timing; with several indices it is
a weighted mean of what each sees, which keeps the filter linear.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.areas import require_one_area
from aspicpy.model.assessment import Array, Assessment, advised_by_posterior, measured
from aspicpy.model.limits import SMALLEST_SIGMA
from aspicpy.runs.common.fitted_stock import FittedStock

if TYPE_CHECKING:
    from aspicpy.kernels.dynamics.stocks import Outcome

Amount = TypeVar("Amount", float, Array)


class Predictor(Protocol):
    """What carries biomass through a year, as `Stocks` does."""

    @property
    def fmsy(self) -> ArrayLike: ...

    def take(self, biomass: ArrayLike, catch: ArrayLike, timings: Sequence[float | None] = ()) -> "Outcome": ...

    def fish(self, biomass: ArrayLike, f: ArrayLike, timings: Sequence[float | None] = ()) -> "Outcome": ...


class FilterState(NamedTuple):
    """What an assessment holds of a stock as a year starts."""

    stocks: Predictor
    bmsy: Array | float
    q: Array  # (indices, stocks)
    timings: Sequence[float | None]
    biomass: Array


def updated(predicted: Array, direct: Array, gain: Array | float) -> Array:
    """Eq. 1: B(t|t) = B(t|t-1) + G (B* - B(t|t-1))."""
    return np.asarray(predicted + gain * (direct - predicted))


def delay_difference(g: Amount, biomass: Amount, catch: Amount, recruitment: Amount) -> Amount:
    """Eq. 5: B(t+1|t) = g (B(t|t) - H) + R."""
    return g * (biomass - catch) + recruitment


def growth_survival(survival: Amount, alpha: Amount, rho: Amount, mean_weight: Amount) -> Amount:
    """Eq. 6: g = S (alpha/w + rho)."""
    return survival * (alpha / mean_weight + rho)


def precisions(sigmas: Sequence[float]) -> Array:
    """The weight of each index."""
    return np.asarray(np.maximum(sigmas, SMALLEST_SIGMA) ** -2.0)


def pooled(values: Array, weights: Array) -> Array:
    """The weighted mean over indices, which are the first axis. An index with no weight may be NaN.

    There is a weight for each index, or for each value. A stock that has none gets the plain mean.
    """
    weights = np.broadcast_to(weights.T, values.T.shape).T
    weights = np.where(weights.any(axis=0), weights, 1.0)
    return np.asarray((np.where(weights > 0, values, 0.0) * (weights / weights.sum(axis=0))).sum(axis=0))


def require_dynamics(assessment: Assessment) -> None:
    if not advised_by_posterior(assessment):
        estimator_of(assessment).require_trajectory("filter")
    require_one_area(assessment, "the interim filter")
    if assessment.covariates.keys() - {assessment.posterior.catch_error}:
        raise assessment.error("the filter cannot predict covariates. Remove them from the model and the series.")
    if assessment.model.recruitment_limit:
        raise assessment.error("the filter's production curve has no model.recruitment_limit. Remove it, or project.")
    if not measured(assessment):
        raise assessment.error("the filter corrects biomass by an index, and there is none. Use `project`.")


def state_after(stock: FittedStock, series: Sequence[int]) -> FilterState:
    """In the year after the data, for the series at these positions. q stays as it last was."""
    indices = [stock.indices.get(j) for j in series]
    q = np.array([[index.last_q if index else np.nan] for index in indices])
    timings = [index.timing if index else 0.0 for index in indices]
    return FilterState(stock.dynamics, stock.bmsy, q, timings, stock.biomass[-1:])


def last_indexed(stock: FittedStock, timings: Sequence[float | None]) -> Array:
    """The biomass at each of these timings in the last year of the data, (timings, 1)."""
    return stock.dynamics.fish(stock.biomass[-2], stock.f[-1], timings).seen
