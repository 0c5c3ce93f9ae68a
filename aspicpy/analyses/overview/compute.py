"""The analyses that the page adds to the run on which its advice rests."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TypeVar

from aspicpy import estimators
from aspicpy.analyses.diagnose.compute import diagnose
from aspicpy.analyses.diagnose.posterior.compute import diagnose_posterior
from aspicpy.analyses.overview.bootstrap import BootstrapOverview
from aspicpy.analyses.overview.diffusion import DiffusionOverview
from aspicpy.analyses.overview.fitted import FittedOverview
from aspicpy.analyses.overview.page import Overview
from aspicpy.analyses.overview.posterior import PosteriorOverview
from aspicpy.analyses.profile.compute import profile
from aspicpy.analyses.project.basis import Basis
from aspicpy.analyses.project.compute import project
from aspicpy.estimators.checks import check
from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.posterior.compute import posterior
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.estimators.unused import notices
from aspicpy.model.assessment import Assessment, Purpose
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault, dotted
from aspicpy.model.trials import Bootstrap
from aspicpy.parallel.threads import Progress
from aspicpy.runs.fit.bootstrap.compute import bootstrap
from aspicpy.runs.fit.futures import can_project

PROFILED = ("msy", "fmsy", "b_bmsy", "f_fmsy")
#: With more years times series than this, a posterior would take far longer than the rest of a bootstrap's page.
LARGEST_BESIDE = 3000

Bars = Callable[[str], AbstractContextManager[Progress | None]]
Run = TypeVar("Run")
Page = TypeVar("Page", bound=FittedOverview)


def overview(basis: Basis, peels: int = 5, jobs: int | None = None, bars: Bars = lambda _: nullcontext()) -> Overview:
    """`bars` opens a progress bar with a label."""
    if isinstance(basis, Posterior):
        with bars("Refits") as progress:
            findings = diagnose_posterior(basis, peels, jobs=jobs, progress=progress)
        with bars("Bootstrap") as progress:
            trials, why = _beside(basis.assessment, "fit", lambda checked: _bootstrap(checked, jobs, progress))
        future = project(basis)
        return PosteriorOverview(
            posterior=basis, bootstrap=trials, why_alone=why, diagnostics=findings, projection=future
        )
    fit, trials = (basis.fit, basis) if isinstance(basis, Bootstrap) else (basis, None)
    with bars("Refits") as progress:
        found = diagnose(fit, peels, bootstrap=trials, jobs=jobs, progress=progress)
    if not isinstance(basis, Bootstrap):
        return _with_advice(DiffusionOverview(estimated=basis, diagnostics=found), basis, jobs)
    with bars("Posterior") as progress:
        sampled, why = _beside(fit.assessment, "posterior", lambda checked: _posterior(checked, jobs, progress))
    page = BootstrapOverview(bootstrap=basis, posterior=sampled, why_alone=why, diagnostics=found)
    return _with_advice(page, basis, jobs)


def _beside(assessment: Assessment, purpose: Purpose, run: Callable[[Assessment], Run]) -> tuple[Run | None, str]:
    """The other kind of run, or why the settings allow none."""
    try:
        check(assessment, purpose)
        return run(replace(assessment, notices=notices(assessment, purpose))), ""
    except Fault as fault:
        return None, f"for {dotted(fault.key)}, {fault.problem}" if fault.key else fault.problem
    except InputError as error:
        return None, str(error)


def _bootstrap(assessment: Assessment, jobs: int | None, progress: Progress | None) -> Bootstrap:
    estimator_of(assessment).require_trajectory("compare with the posterior")
    return bootstrap(estimators.fit(assessment), jobs, progress)


def _posterior(assessment: Assessment, jobs: int | None, progress: Progress | None) -> Posterior:
    if len(assessment.years) * len(assessment.series) > LARGEST_BESIDE:
        raise Fault("it would take minutes, with this many years and series. Run `aspicpy posterior` for one.")
    return posterior(assessment, jobs, progress)


def _with_advice(page: Page, basis: Basis, jobs: int | None) -> Page:
    """With the projections and the usual profiles, or a notice of why one is missing."""
    fit, failed = page.fit, "Profiles and projections are left out, because the fit failed. Follow its warnings."
    if isinstance(basis, Bootstrap) and not can_project(basis):
        return replace(page, notices=(Notice("left_out", failed),))
    try:
        page = replace(page, projection=project(basis))
    except InputError:
        if not fit.status.suspect or isinstance(basis, Bootstrap):
            raise
        return replace(page, notices=(Notice("left_out", failed),))
    fixed = {parameter.name for parameter in fit.parameters if not parameter.estimated}
    if "msy" in fixed and fixed & {"k", "r"} and "phi" in fixed:
        fixed.add("fmsy")
    names = [name for name in PROFILED if name not in fixed and getattr(fit.estimates, name) > 0]
    try:
        return replace(page, profiles=profile(fit, names, fit.assessment.bootstrap.levels, joint=False, jobs=jobs))
    except InputError as error:
        return replace(page, notices=(Notice("left_out", f"Profiles are left out: {error}"),))
