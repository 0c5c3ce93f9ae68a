"""What advice rests on: a bootstrap, a posterior or a diffusion fit; and the futures that start from each."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aspicpy import estimators
from aspicpy.analyses.bootstrap.compute import bootstrap
from aspicpy.analyses.posterior.result import Posterior
from aspicpy.analyses.project.area_runs import AreaFutures, area_assumptions
from aspicpy.analyses.project.diffusion import diffusing_futures
from aspicpy.analyses.project.posterior_runs import posterior_futures
from aspicpy.analyses.project.scenario_runs import Futures
from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Assessment, advised_by_posterior
from aspicpy.model.checks.settings import check_ranges
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Fit, Status
from aspicpy.model.posterior_settings import PosteriorSettings
from aspicpy.model.scenarios import ProjectionSettings
from aspicpy.model.trials import Bootstrap
from aspicpy.parallel.threads import Progress

_POSTERIOR = "--set projection.uncertainty=posterior"

Basis = Bootstrap | Posterior | DiffusionFit


def basis_of(assessment: Assessment, jobs: int | None = None, progress: Progress | None = None) -> Basis:
    """Whichever `projection.uncertainty` and the estimator call for."""
    if advised_by_posterior(assessment):
        from aspicpy.analyses.posterior.compute import posterior

        return posterior(assessment, jobs, progress)
    estimator_of(assessment).require_trajectory("project")
    return basis_of_fit(estimators.fit(assessment), jobs, progress)


def basis_of_fit(fit: Fit, jobs: int | None = None, progress: Progress | None = None) -> Basis:
    return fit if isinstance(fit, DiffusionFit) else bootstrap(fit, jobs, progress)


def assessment_of(basis: Basis) -> Assessment:
    return basis.fit.assessment if isinstance(basis, Bootstrap) else basis.assessment


def futures_of(basis: Basis, settings: ProjectionSettings | None = None) -> tuple[Futures, Status]:
    assessment = assessment_of(basis)
    settings = settings or assessment.projection
    check_ranges(replace(assessment, projection=settings))
    if isinstance(basis, Posterior):
        return posterior_futures(basis, settings), basis.status
    settings = replace(settings, uncertainty="bootstrap")
    if isinstance(basis, DiffusionFit):
        return diffusing_futures(basis, settings)
    estimator, fit = estimator_of(assessment), basis.fit
    estimator.require_trajectory("project")
    if basis.stocks is None or not can_project(basis):
        problem = "the fit failed, so there is no stock to project. Run `fit`, and follow its warnings"
        raise assessment.error(f"{problem}; or project a posterior: {_POSTERIOR}")
    if settings.process_error is None:
        settings = replace(settings, process_error=float(np.nan_to_num(fit.estimates.sigma_process)))
    futures = (AreaFutures if fit.areas else Futures)(
        basis.stocks, settings, estimator.discrete, assessment.fit.max_f, assessment.seed
    )
    return futures, basis.status.with_warnings(*_assumptions(basis))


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
    if trials.status.suspect and not trials.fit.areas:
        message = "This advice rests on a suspect fit. A posterior seldom is, and its intervals allow for process error"
        yield Notice("use_posterior", f"{message}: {_POSTERIOR}")
    elif not trials.fit.areas and trials.fit.assessment.posterior != PosteriorSettings():
        message = "This advice rests on the bootstrap, though there are `posterior` settings. To advise from those"
        yield Notice("use_posterior", f"{message}: {_POSTERIOR}")
    if trials.stocks and trials.stocks.areas:
        yield area_assumptions(trials.stocks.areas)
    model = trials.fit.assessment.model
    if model.msy_covariates or model.k_covariates:
        message = "The projections hold the covariates of MSY and K at their means."
        yield Notice("mean_covariates", f"{message} If recent years were poorer, they are too hopeful: say so.")
