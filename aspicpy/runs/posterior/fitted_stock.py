"""A posterior as one stock.

Medians taken one by one belong to no one stock. This one has the median MSY, Bmsy and shape, the median B/Bmsy of
every year, and the q that gives each index its median prediction from the last biomass.
"""

from functools import partial

import numpy as np

from aspicpy.estimators.posterior.result import Posterior
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Array
from aspicpy.model.fit import Status
from aspicpy.model.lognormal import cv_from_log_sd
from aspicpy.model.reference import phi_from_exponent
from aspicpy.runs.common.fitted_stock import FittedIndex, FittedStock


def median_stock(posterior: Posterior) -> FittedStock:
    assessment, discrete = posterior.assessment, posterior.rules.discrete
    msy, bmsy, n, sigma = (float(np.median(posterior.values[name])) for name in ("msy", "bmsy", "n", "sigma_process"))
    phi = float(phi_from_exponent(np.array(n)))
    biomass = bmsy * np.median(posterior.stocks.path("b_bmsy"), axis=0)
    dynamics = Stocks(bmsy / phi, msy / bmsy, n, discrete, assessment.fit.max_f)
    fished = dynamics.take(biomass[:-1], assessment.total_catch)
    return FittedStock(
        assessment=assessment,
        status=posterior.status,
        source="the posterior's medians",
        k=bmsy / phi,
        fmsy=msy / bmsy,
        n=n,
        phi=phi,
        bmsy=bmsy,
        b1_k=float(phi * biomass[0] / bmsy),
        depletion=float(phi * biomass[-1] / bmsy),
        discrete=discrete,
        sigma_process=sigma,
        autocorrelation=float(np.median(posterior.autocorrelation)),
        last_deviation=float(np.median(posterior.last_deviation)),
        biomass=biomass,
        f=fished.f,
        catch=assessment.total_catch,
        indices={j: _index(posterior, j, biomass) for j in posterior.observed},
        final_cv=partial(_final_cv, posterior),
    )


def _next_index(posterior: Posterior, j: int) -> Array:
    return np.asarray(posterior.values[f"q.{j}"] * posterior.stocks.biomass[:, -1])


def _index(posterior: Posterior, j: int, biomass: Array) -> FittedIndex:
    series, (values, given_variance, weight) = posterior.assessment.series[j], posterior.observed[j]
    q = 1.0 if series.biomass is not None else float(np.median(_next_index(posterior, j)) / biomass[-1])
    variance = np.median(posterior.values[f"sigma_observation.{j}"]) ** 2 + given_variance[weight > 0].mean()
    return FittedIndex(
        series.name, values, weight, np.full(len(values), q), q, None, posterior.rules.timings[j], float(variance**0.5)
    )


def _final_cv(posterior: Posterior, j: int, _jobs: int | None) -> tuple[float, Status]:
    return cv_from_log_sd(float(np.std(np.log(_next_index(posterior, j))))), posterior.status
