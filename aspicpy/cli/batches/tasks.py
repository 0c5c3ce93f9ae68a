"""What `fit`, `bootstrap`, `posterior` and `run` do with one assessment."""

import time
from typing import TYPE_CHECKING

from aspicpy import estimators, runs
from aspicpy.analyses.presenting import with_plots
from aspicpy.analyses.run.compute import beside_logistic
from aspicpy.analyses.run.report import run_output
from aspicpy.cli import terminal
from aspicpy.cli.options import Options
from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Assessment, advised_by_posterior
from aspicpy.model.fit import Fit
from aspicpy.model.trials import Bootstrap
from aspicpy.render.output import Output

if TYPE_CHECKING:
    from aspicpy.runs.common.run import Run


def fit(assessment: Assessment, options: Options) -> Output:
    started = time.perf_counter()
    fitted = runs.model_for(assessment, "fit").of(assessment)
    return with_plots(fitted.output(time.perf_counter() - started), fitted.result, options.plots)


def bootstrap(assessment: Assessment, options: Options) -> Output:
    started = time.perf_counter()
    trials = resample(estimators.fit(assessment), options)
    return with_plots(runs.run_of(trials).output(time.perf_counter() - started), trials, options.plots)


def posterior(assessment: Assessment, options: Options) -> Output:
    with terminal.progress("Posterior", options.quiet) as progress:
        sampled = runs.model_for(assessment, "posterior").of(assessment, options.jobs, progress)
    return with_plots(sampled.output(), sampled.result, options.plots)


def run(assessment: Assessment, options: Options) -> Output:
    started = time.perf_counter()
    fitted = estimators.fit(assessment)
    if assessment.model.shape == "fox" and fitted.shape_test is None:
        fitted = beside_logistic(fitted)
    trials = resample(fitted, options) if assessment.aspic and assessment.aspic.mode == "BOT" else None
    return with_plots(run_output(fitted, trials, time.perf_counter() - started), trials or fitted, options.plots)


def resample(fitted: Fit, options: Options) -> Bootstrap:
    """A bootstrap of the fit, on the cores allowed and with a progress bar."""
    from aspicpy.runs.fit.bootstrap.compute import bootstrap

    with terminal.progress("Bootstrap", options.quiet) as progress:
        return bootstrap(fitted, options.jobs, progress)


def advice_basis(assessment: Assessment, options: Options) -> "Run":
    """The file's model with its uncertainty, and a progress bar."""
    if not advised_by_posterior(assessment):
        estimator_of(assessment).require_trajectory("project")
    with terminal.progress("Posterior" if advised_by_posterior(assessment) else "Bootstrap", options.quiet) as progress:
        return runs.run(assessment, options.jobs, progress)
