"""A diffusion fit as one stock: its point estimate, judged by its stochastic Bmsy."""

import math
from dataclasses import replace
from functools import partial

from aspicpy.estimators.diffusion.uncertainty import Approximation
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.fit import Status
from aspicpy.model.lognormal import cv_from_log_sd
from aspicpy.runs.common.fitted_stock import FittedStock
from aspicpy.runs.fit.fitted_stock import point_stock


def diffusing_stock(fit: DiffusionFit) -> FittedStock:
    return replace(point_stock(fit), bmsy=fit.stochastic.bmsy, final_cv=partial(_final_cv, fit))


def _final_cv(fit: DiffusionFit, j: int, _jobs: int | None) -> tuple[float, Status]:
    """A fit with no standard errors gives that of a year's process error."""
    approximation = Approximation.of(fit)
    rows, last = approximation.model.rows, approximation.model.named()["depletion"]
    variance = approximation.covariance([last._replace(row=rows["k"] + rows[f"q.{j}"])]).item()
    return cv_from_log_sd(math.sqrt(variance) if math.isfinite(variance) else fit.estimates.sigma_process), fit.status
