"""A fit, restated as a true stock."""

import math

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.parameters import effects
from aspicpy.model.assessment import Array, measured
from aspicpy.model.design import Index, Stock
from aspicpy.model.faults import Fault
from aspicpy.runs.common.fitted_stock import FittedStock


def stock_of(fit: FittedStock) -> tuple[Stock, list[NDArray[np.bool_]]]:
    """The stock, and for each index the years in which it is missing."""
    assessment, key = fit.assessment, ("stock", "from_fit")
    for name in ("recruitment_limit", "regimes"):
        if getattr(assessment.model, name):
            raise Fault(f"a simulated stock has no {name}. Remove model.{name}, or state the parameters.", key)
    if any(effect.form == "covariate" for effect in effects(assessment)):
        raise Fault("a simulated stock has no covariates. Remove them from the fit, or state the parameters.", key)
    if not math.isfinite(fit.b1_k * fit.k * fit.fmsy):
        raise Fault("the fit gives no first biomass. Use another estimator, or state the parameters.", key)
    used = measured(assessment)
    catch = np.where(
        np.isnan(assessment.total_catch) | (assessment.fit.condition_on == "effort"), fit.catch, assessment.total_catch
    )
    stock = Stock(
        first_year=int(assessment.years[0]),
        years=len(assessment.years),
        k=fit.k,
        fmsy=fit.fmsy,
        phi=fit.phi,
        b1_k=fit.b1_k,
        time="discrete" if fit.discrete else "continuous",
        max_f=assessment.fit.max_f,
        catch=tuple(catch.tolist()),
        process_error=float(np.nan_to_num(fit.sigma_process)),
        process_autocorrelation=fit.autocorrelation,
        depletion=fit.depletion,
        indices=tuple(_index(fit, j) for j in used),
    )
    return stock, [assessment.annual_weights(assessment.series[j]) == 0 for j in used]


def deviations_of(fit: FittedStock) -> Array:
    """The process errors that take the fitted stock along its estimated path. Where that has a gap, there is none."""
    stocks, biomass = fit.dynamics, fit.b1_k * fit.k
    deviations = []
    for catch, estimated in zip(fit.catch, fit.biomass[1:], strict=True):
        predicted = float(stocks.take(biomass, catch).end[0])
        biomass = predicted if math.isnan(estimated) else estimated
        deviations.append(math.log(biomass / predicted))
    return np.array(deviations)


def _index(fit: FittedStock, j: int) -> Index:
    series, index = fit.assessment.series[j], fit.indices[j]
    by_year = series.catchability.form in ("trend", "blocks")
    return Index(
        name=series.name,
        q=tuple(index.catchability[: len(fit.assessment.years)].tolist()) if by_year else index.q,
        sigma=index.sigma,
        timing=index.timing,
        hyperstability=index.hyperstability,
        absolute=series.biomass is not None,
    )
