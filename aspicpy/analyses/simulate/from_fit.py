"""A fit, restated as a true stock."""

import math

import numpy as np
from numpy.typing import NDArray

from aspicpy.analyses.update.walters_filter import belief, observation_sigma
from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.parameters import effects
from aspicpy.model.assessment import Array, measured
from aspicpy.model.design import Index, Stock
from aspicpy.model.faults import Fault
from aspicpy.model.fit import Fit


def stock_of(fit: Fit) -> tuple[Stock, list[NDArray[np.bool_]]]:
    """The stock, and for each index the years in which it is missing."""
    assessment, found, key = fit.assessment, fit.estimates, ("stock", "from_fit")
    if fit.trajectory is None:
        raise Fault("the equilibrium estimator gives no biomass to simulate from. Choose another.", key)
    if any(effect.form == "covariate" for effect in effects(assessment)):
        raise Fault("a simulated stock has no covariates. Remove them from the fit, or state the parameters.", key)
    if not math.isfinite(found.b1_k * found.k * found.fmsy):
        raise Fault("the fit gives no first biomass. Use another estimator, or state the parameters.", key)
    used = measured(assessment)
    catch = fit.trajectory.catch[:-1] if assessment.fit.condition_on == "effort" else assessment.total_catch
    stock = Stock(
        first_year=int(assessment.years[0]),
        years=len(assessment.years),
        k=found.k,
        fmsy=found.fmsy,
        phi=found.phi,
        b1_k=found.b1_k,
        time="discrete" if estimator_of(assessment).discrete else "continuous",
        max_f=assessment.fit.max_f,
        catch=tuple(catch.tolist()),
        process_error=float(np.nan_to_num(found.sigma_process)),
        depletion=found.depletion,
        indices=tuple(_index(fit, j) for j in used),
    )
    return stock, [assessment.annual_weights(assessment.series[j]) == 0 for j in used]


def deviations_of(fit: Fit) -> Array:
    """The process errors that take the fitted stock along its estimated path. Where that has a gap, there is none."""
    assert fit.trajectory is not None
    stocks, biomass = belief(fit, []).stocks, fit.estimates.b1_k * fit.estimates.k
    deviations = []
    for catch, estimated in zip(fit.trajectory.catch[:-1], fit.trajectory.biomass[1:], strict=True):
        predicted = float(stocks.take(biomass, catch).end[0])
        biomass = predicted if math.isnan(estimated) else estimated
        deviations.append(math.log(biomass / predicted))
    return np.array(deviations)


def _index(fit: Fit, j: int) -> Index:
    series = fit.assessment.series[j]
    power = fit.estimates.coefficients.get(f"q.{j}.density")
    by_year = series.catchability.form in ("trend", "blocks")
    return Index(
        name=series.name,
        q=tuple(fit.series[j].catchability[: len(fit.assessment.years)].tolist()) if by_year else fit.estimates.q[j],
        sigma=observation_sigma(fit, j),
        timing=series.timing if estimator_of(fit.assessment).has_observation_error else "start",
        hyperstability=power,
        absolute=series.biomass is not None,
    )
