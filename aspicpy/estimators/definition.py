"""Rules for what each estimator can be combined with, and how much data it needs."""

from collections.abc import Iterator

import numpy as np

from aspicpy.estimators.parameters import slots
from aspicpy.model.assessment import Assessment, Parameter
from aspicpy.model.checks.fault import Fault, Key, listed
from aspicpy.model.checks.settings import given_parameters

FILTERS = ("kalman", "state_space")
REGRESSIONS = ("process", "equilibrium")
#: A series' variance is its sum of squares over N - 2.
FEWEST_FOR_REWEIGHTING = 3


def check_estimator(assessment: Assessment) -> None:
    settings = assessment.fit
    if settings.estimator != "observation":
        for key, what, remedy in _observation_only(assessment):
            problem = f"only the observation estimator can {what}; {settings.estimator} has its own model of error."
            raise Fault(f"{problem} {remedy}, or set `fit.estimator` to `observation`.", key)
    if settings.reweight and settings.loss not in ("log", "proportional", "additive"):
        problem = f"reweighting estimates variances from sums of squares, which the {settings.loss} loss has not."
        raise Fault(f"{problem} Use the log, proportional or additive loss.", ("fit", "reweight"))
    if settings.estimator in REGRESSIONS:
        _check_regression(assessment)
    _check_sigmas(assessment)


def _observation_only(assessment: Assessment) -> Iterator[tuple[Key, str, str]]:
    settings = assessment.fit
    if settings.condition_on == "effort":
        yield ("fit", "condition_on"), "be conditioned on effort", "Set this to `yield`"
    if settings.loss != "log" and not (settings.loss == "likelihood" and settings.estimator in FILTERS):
        yield ("fit", "loss"), f"use the {settings.loss} loss", "Set this to `log`"
    if settings.reweight:
        yield ("fit", "reweight"), "reweight series", "Set this to `false`"
    for name in ("msy_covariates", "k_covariates"):
        if getattr(assessment.model, name):
            yield ("model", name), "use covariates", "Remove them"
    for j, series in enumerate(assessment.series):
        if series.catchability.form != "constant":
            yield ("series", j, "catchability"), "let catchability vary", "Set this to `constant`"


def _check_regression(assessment: Assessment) -> None:
    estimator = assessment.fit.estimator
    measured = [series for series in assessment.series if series.abundance is not None]
    if len(measured) != 1 or measured[0].biomass is not None:
        found = listed(s.name + " (absolute)" * (s.biomass is not None) for s in measured) or "none"
        problem = f"the {estimator} estimator is a regression on one relative index, but the measures of abundance are:"
        raise Fault(f"{problem} {found}. Keep one index, or choose another estimator.", ("fit", "estimator"))
    if estimator == "process" and not assessment.discrete:
        problem = "the process estimator steps from one year's index to the next. Set this to `discrete`."
        raise Fault(problem, ("model", "time"))
    for key, _, parameter in given_parameters(assessment) if estimator == "equilibrium" else ():
        if parameter.prior:
            problem = "the equilibrium estimator has no likelihood for a prior to join."
            raise Fault(f"{problem} Remove the prior, or choose another estimator.", (*key, "prior"))


def _check_sigmas(assessment: Assessment) -> None:
    settings, process = assessment.fit, assessment.parameter("sigma_process")
    if process != Parameter() and settings.estimator not in FILTERS:
        problem = f"the {settings.estimator} estimator has no such parameter. Remove it, or set `fit.estimator` to"
        raise Fault(f"{problem} `kalman` or `state_space`.", ("parameters", "sigma_process"))
    for j, series in enumerate(assessment.series):
        if series.sigma != Parameter() and not settings.has_variances:
            problem = "this fit has no sigma for each series. Remove it, or use `fit.loss: likelihood` or the"
            raise Fault(f"{problem} kalman or state_space estimator.", ("series", j, "sigma"))
        if series.sigma.fixed == 0 and series.cv is None and (settings.estimator not in FILTERS or process.fixed == 0):
            problem = "with sigma 0, no `cv` and no process error, the series would have to be fitted exactly."
            raise Fault(f"{problem} Give a sigma above 0.", ("series", j, "sigma"))


def check_information(assessment: Assessment) -> None:
    """There must be more observations than parameters, or the fit is exact and says nothing."""
    settings, count, what = assessment.fit, 0, "observations"
    for j, series in enumerate(assessment.series):
        seen = (assessment.annual_weights(series) > 0) & (series.weight > 0)
        if settings.reweight and 0 < seen.sum() < FEWEST_FOR_REWEIGHTING:
            problem = f"reweighting needs {FEWEST_FOR_REWEIGHTING} observations to estimate a series' variance, and"
            raise Fault(f"{problem} this has {seen.sum()}. Leave it out, or do not reweight.", ("series", j))
        if settings.estimator == "equilibrium":
            seen, what = seen[settings.averaging_years - 1 :], "observations once effort is averaged"
        elif settings.estimator == "process":
            seen, what = seen[1:] & seen[:-1], "pairs of observations in consecutive years"
        count += int(np.count_nonzero(seen))
    if count == 0:
        raise Fault(f"there are no {what}. Give a series an `index`, `effort` or `biomass` with a weight above 0.")
    estimated = [slot.name for slot in slots(assessment) if slot.estimated]
    if count <= len(estimated):
        problem = f"too few {what}: {count}, for {len(estimated)} estimated parameters ({listed(estimated, 10)})."
        raise Fault(f"{problem} Add data or fix some parameters.")
