"""What `fit`, `bootstrap`, `posterior` and `run` do with one assessment."""

import time
from typing import TYPE_CHECKING

from aspicpy import estimators
from aspicpy.analyses.presenting import output_of, with_plots
from aspicpy.analyses.run.compute import beside_logistic
from aspicpy.analyses.run.report import run_output
from aspicpy.cli import terminal
from aspicpy.cli.options import Options
from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Assessment, advised_by_posterior
from aspicpy.model.fit import Fit
from aspicpy.model.trials import Bootstrap
from aspicpy.render.output import Output
from aspicpy.runs.fit.bootstrap.report import bootstrap_output
from aspicpy.runs.fit.report import fit_output

if TYPE_CHECKING:
    from aspicpy.runs.common.run import Run


def fit(assessment: Assessment, options: Options) -> Output:
    started = time.perf_counter()
    found = estimators.fit(assessment)
    return with_plots(fit_output(found, time.perf_counter() - started), found, options.plots)


def bootstrap(assessment: Assessment, options: Options) -> Output:
    started = time.perf_counter()
    trials = resample(estimators.fit(assessment), options)
    return with_plots(bootstrap_output(trials, time.perf_counter() - started), trials, options.plots)


def posterior(assessment: Assessment, options: Options) -> Output:
    from aspicpy.estimators.posterior.compute import posterior

    with terminal.progress("Posterior", options.quiet) as progress:
        found = posterior(assessment, options.jobs, progress)
    return output_of(found, options.plots)


def run(assessment: Assessment, options: Options) -> Output:
    started = time.perf_counter()
    found = estimators.fit(assessment)
    if assessment.model.shape == "fox" and found.shape_test is None:
        found = beside_logistic(found)
    trials = resample(found, options) if assessment.aspic and assessment.aspic.mode == "BOT" else None
    return with_plots(run_output(found, trials, time.perf_counter() - started), trials or found, options.plots)


def resample(found: Fit, options: Options) -> Bootstrap:
    """A bootstrap of the fit, on the cores allowed and with a progress bar."""
    from aspicpy.runs.fit.bootstrap.compute import bootstrap

    with terminal.progress("Bootstrap", options.quiet) as progress:
        return bootstrap(found, options.jobs, progress)


def advice_basis(assessment: Assessment, options: Options) -> "Run":
    """The file's model with its uncertainty, and a progress bar."""
    from aspicpy import runs

    if not advised_by_posterior(assessment):
        estimator_of(assessment).require_trajectory("project")
    with terminal.progress("Posterior" if advised_by_posterior(assessment) else "Bootstrap", options.quiet) as progress:
        return runs.run(assessment, options.jobs, progress)
