"""Projections of a bootstrap's trials."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.remedies import posterior_options
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Status
from aspicpy.model.posterior_settings import PosteriorSettings
from aspicpy.model.scenarios import ProjectionSettings
from aspicpy.model.trials import Bootstrap
from aspicpy.runs.common.futures import Futures
from aspicpy.runs.fit.area_futures import AreaFutures, area_assumptions


def bootstrap_futures(trials: Bootstrap, settings: ProjectionSettings) -> tuple[Futures, Status]:
    fit, assessment = trials.fit, trials.fit.assessment
    if trials.stocks is None or not can_project(trials):
        problem = "the fit failed, so there is no stock to project. Run `fit`, and follow its warnings"
        options = posterior_options(assessment)
        raise assessment.error(f"{problem}; or project a posterior: {options}" if options else f"{problem}.")
    settings = replace(settings, uncertainty="bootstrap")
    if settings.process_error is None:
        settings = replace(settings, process_error=float(np.nan_to_num(fit.estimates.sigma_process)))
    futures = (AreaFutures if fit.areas else Futures)(
        trials.stocks, settings, estimator_of(assessment).discrete, assessment.fit.max_f, assessment.seed
    )
    return futures, trials.status.with_warnings(*_assumptions(trials))


def can_project(trials: Bootstrap) -> bool:
    """Whether there is a stock to start from, which a fit that failed altogether does not give."""
    stocks = trials.stocks
    if stocks is None or (not trials.status.converged and trials.trials < 2):
        return False
    return bool(np.isfinite([stocks.biomass[:, -1], stocks.f[:, -1], stocks.bmsy]).all())


def _assumptions(trials: Bootstrap) -> Iterator[Notice]:
    if any(warning.code == "many_replaced" for warning in trials.status.warnings):
        message = "The probabilities and catch advice also leave out the replaced trials, so they may understate risk."
        yield Notice("partial_risk", f"{message} Follow the warning on those trials before you give advice.")
    options = posterior_options(trials.fit.assessment)
    if trials.status.suspect and options:
        message = "This advice rests on a suspect fit. A posterior seldom is, and its intervals allow for process error"
        yield Notice("use_posterior", f"{message}: {options}")
    elif options and trials.fit.assessment.posterior != PosteriorSettings():
        message = "This advice rests on the bootstrap, though there are `posterior` settings. To advise from those"
        yield Notice("use_posterior", f"{message}: {options}")
    if trials.stocks and trials.stocks.areas:
        yield area_assumptions(trials.stocks.areas)
    model = trials.fit.assessment.model
    if model.msy_covariates or model.k_covariates:
        message = "The projections hold the covariates of MSY and K at their means."
        yield Notice("mean_covariates", f"{message} If recent years were poorer, they are too hopeful: say so.")
