"""A fit as one stock: its point estimate."""

import math
from functools import partial

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.fit import Fit, Status
from aspicpy.model.likelihood import Z_95
from aspicpy.model.lognormal import cv_from_log_sd, log_variance_from_cv
from aspicpy.runs.common.fitted_stock import FittedIndex, FittedStock


def point_stock(fit: Fit) -> FittedStock:
    assessment, estimates, estimator = fit.assessment, fit.estimates, estimator_of(fit.assessment)
    estimator.require_trajectory("simulate from")
    assert fit.trajectory is not None
    return FittedStock(
        assessment=assessment,
        status=fit.status,
        source=f"the fit by the {assessment.fit.estimator} estimator",
        k=estimates.k,
        fmsy=estimates.fmsy,
        n=estimates.n,
        phi=estimates.phi,
        bmsy=estimates.bmsy,
        b1_k=estimates.b1_k,
        depletion=estimates.depletion,
        discrete=estimator.discrete,
        sigma_process=estimates.sigma_process,
        biomass=fit.trajectory.biomass,
        f=fit.trajectory.f[:-1],
        catch=fit.trajectory.catch[:-1],
        indices={
            j: FittedIndex(
                name=series.name,
                observed=series.observed,
                weight=series.weight,
                catchability=series.catchability,
                q=estimates.q[j],
                hyperstability=estimates.coefficients.get(f"q.{j}.density"),
                timing=assessment.series[j].timing if estimator.has_observation_error else 0.0,
                sigma=_observation_sigma(fit, j),
            )
            for j, series in enumerate(fit.series)
            if np.isfinite(series.observed).any()
        },
        final_cv=partial(_final_cv, fit),
        areas=fit.areas,
        mixing=estimates.areas.get("mixing"),
    )


def _observation_sigma(fit: Fit, j: int) -> float:
    estimator, cv, residual = estimator_of(fit.assessment), fit.assessment.series[j].cv, fit.series[j].residual
    if not estimator.has_observation_error:
        return 0.0
    if not estimator.has_process_error:
        return math.sqrt(np.nanmean(residual**2)) if np.isfinite(residual).any() else math.nan
    given = np.nanmean(log_variance_from_cv(cv)) if cv is not None and estimator.has_variances else 0.0
    return math.sqrt(np.nan_to_num(fit.estimates.sigma_observation[j]) ** 2 + given)


def _final_cv(fit: Fit, j: int, jobs: int | None) -> tuple[float, Status]:
    """From the filtered state if there is process error, and otherwise from a bootstrap."""
    from aspicpy.runs.fit.bootstrap.compute import bootstrap

    assert fit.trajectory is not None
    if not math.isnan(fit.estimates.sigma_process):
        sigma = math.log(fit.trajectory.biomass_high[-1] / fit.trajectory.biomass[-1]) / Z_95
        return cv_from_log_sd(fit.estimates.sigma_process if math.isnan(sigma) else sigma), fit.status
    trials = bootstrap(fit, jobs)
    assert trials.stocks is not None
    q = trials.values.get(f"q.{j}", 1.0)
    return cv_from_log_sd(float(np.std(np.log(q * trials.stocks.biomass[:, -1])))), trials.status
