"""What advice rests on: a bootstrap, a posterior or a diffusion fit; and the futures that start from each."""

from dataclasses import replace

from aspicpy import estimators
from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.model.assessment import Assessment, advised_by_posterior
from aspicpy.model.checks.settings import check_ranges
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.fit import Fit, Status
from aspicpy.model.scenarios import ProjectionSettings
from aspicpy.model.trials import Bootstrap
from aspicpy.parallel.threads import Progress
from aspicpy.runs import run_of
from aspicpy.runs.common.futures import Futures
from aspicpy.runs.fit.bootstrap.compute import bootstrap

Basis = Bootstrap | Posterior | DiffusionFit


def basis_of(assessment: Assessment, jobs: int | None = None, progress: Progress | None = None) -> Basis:
    """Whichever `projection.uncertainty` and the estimator call for."""
    if advised_by_posterior(assessment):
        from aspicpy.estimators.posterior.compute import posterior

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
    return run_of(basis).futures(settings)
