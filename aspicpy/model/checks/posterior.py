"""Rules for the settings of a posterior, and what it refuses or leaves unused."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aspicpy.model.advice import set_option
from aspicpy.model.assessment import STATUS_QUANTITIES, Assessment, Parameter
from aspicpy.model.checks.settings import LEVEL, POSITIVE, Range, given_parameters
from aspicpy.model.faults import Fault, Key, listed, shown, suggestion
from aspicpy.model.lognormal import cv_from_log_sd
from aspicpy.model.posterior_settings import RESILIENCES, PosteriorSettings, resilience_class

MAX_DRAWS, MAX_CHAINS, FEWEST_A_CHAIN = 200_000, 64, 20
MAX_DRAWN_YEARS = 10_000_000
LOG_SD = Range(0, 3, "a standard deviation of logs, from 0 to 3; 10% is about 0.1")
#: The keys of the `posterior` section that change the model, and not just how it is sampled and reported.
MODEL_KEYS = ("resilience", "natural_mortality", "catch_error", "base_log_se", "process_error_from", "depletion_bounds")
#: Beyond this, process error is a random walk with next to no steps.
HIGHEST_AUTOCORRELATION = 0.98
#: What JABBA takes for a blank standard error beside an observed index, and what stands for one of 0.
BLANK_LOG_SE, LEAST_CV = 0.09, 1e-12


def as_sampled(assessment: Assessment) -> Assessment:
    """Under JABBA's conventions, an index without a timing sees the year's start, and its error may be blank or 0."""
    if assessment.posterior.conventions != "jabba":
        return assessment
    blank = cv_from_log_sd(BLANK_LOG_SE)
    series = []
    for given in assessment.series:
        cv = None if given.cv is None else np.where(np.isnan(given.cv), blank, given.cv + LEAST_CV * (given.cv == 0))
        series.append(replace(given, timing=given.timing or 0.0, cv=cv))
    return replace(assessment, series=tuple(series))


def check_posterior(assessment: Assessment) -> None:
    """For an assessment whose parameters and data have passed their own checks."""
    _check_section(assessment)
    _check_productivity(assessment.posterior)
    given = assessment.parameter("autocorrelation")
    for value in (given.fixed, given.start, *(given.bounds or ())):
        allowed = Range(0, HIGHEST_AUTOCORRELATION, f"from 0 to {HIGHEST_AUTOCORRELATION}")
        allowed.check(value, ("parameters", "autocorrelation"))
    for key, parameter in ((key, parameter) for key, _, parameter in given_parameters(assessment)):
        _check_year(assessment, parameter, key)
        if parameter.prior and parameter.prior.kind == "inverse_gamma" and not str(key[-1]).startswith("sigma"):
            raise Fault("an inverse gamma prior is on a variance, so only a sigma takes it.", (*key, "prior"))
    for j, series in enumerate(assessment.series):
        for name in ("q", "sigma"):
            owner(assessment, j, name)
        shared = assessment.series[owner(assessment, j, "sigma")].sigma
        exact = shared.fixed == 0 and series.cv is None and not assessment.posterior.base_log_se
        if exact and series.abundance is not None and assessment.posterior.conventions != "jabba":
            problem = "with sigma 0 and no `cv`, the series would have to be fitted exactly."
            raise Fault(f"{problem} Give a sigma above 0, or `posterior.base_log_se`.", ("series", j, "sigma"))


def check_honoured(assessment: Assessment) -> None:
    for key, what, remedy in _refused(assessment):
        raise Fault(f"the posterior cannot {what}. {remedy}.", key)


def _refused(assessment: Assessment) -> Iterator[tuple[Key, str, str]]:
    fit, model = assessment.fit, assessment.model
    for name in ("areas", "fished_area"):
        if getattr(model, name):
            remedy = "Use `aspicpy bootstrap`; or for advice, --set projection.uncertainty=bootstrap"
            yield ("model", name), "take a stock in two areas", remedy
    if fit.periods > 1:
        remedy = "Set this to 1; or for advice from the fit by period, --set projection.uncertainty=bootstrap"
        yield ("fit", "periods"), "divide the year into periods", remedy
    if fit.condition_on == "effort":
        yield ("fit", "condition_on"), "be conditioned on effort", "Set this to `yield`"
    if fit.loss not in ("log", "likelihood"):
        yield ("fit", "loss"), f"use the {fit.loss} loss, since its errors are lognormal", "Set this to `log`"
    if fit.reweight:
        yield ("fit", "reweight"), "reweight series; it estimates each one's sigma", "Set this to `false`"
    for name in ("msy_covariates", "k_covariates"):
        if getattr(model, name):
            yield ("model", name), "use covariates", "Remove them"
    error = assessment.posterior.catch_error
    if model.robust_catch and (error == 0 or (error is None and assessment.posterior.conventions != "jabba")):
        remedy = f"Give them an error with {set_option('posterior.catch_error', 0.1)} and run again, or remove this key"
        yield ("model", "robust_catch"), "find outliers among catches that it takes as exact", remedy
    if model.time == "continuous" and assessment.posterior.conventions == "jabba":
        yield ("model", "time"), "follow JABBA's conventions in continuous time", "Set this to `discrete`"
    if model.time == "continuous" and model.recruitment_limit:
        yield ("model", "recruitment_limit"), "limit recruitment in continuous time", "Set `model.time` to `discrete`"
    for key, name, parameter in given_parameters(assessment):
        if name in ("sigma_f", "sigma_catch"):
            yield key, "use this parameter of the diffusion estimator", "Remove it; see `posterior.catch_error`"
        if parameter.grid is not None:
            yield (*key, "grid"), "use a grid", "Give `bounds`, a `prior` or a `fixed` value"
    for j, series in enumerate(assessment.series):
        if series.catchability.form != "constant":
            yield ("series", j, "catchability"), "let catchability vary", "Remove it; for blocks, split the series"
        if series.catch_weight is not None:
            yield ("series", j, "catch_weight"), "weight catches", "Give `posterior.catch_error` a column instead"


def _check_section(assessment: Assessment) -> None:
    settings, key, years = assessment.posterior, ("posterior",), assessment.years
    Range(2, MAX_CHAINS, f"from 2, so that they can be compared, to {MAX_CHAINS}").check(
        settings.chains, (*key, "chains")
    )
    fewest = FEWEST_A_CHAIN * settings.chains
    Range(fewest, MAX_DRAWS, f"from {fewest} to the limit of {MAX_DRAWS:,}").check(settings.draws, (*key, "draws"))
    if (settings.draws or 0) * len(years) > MAX_DRAWN_YEARS:
        problem = f"{settings.draws:,} draws of {len(years)} years would take too much memory."
        raise Fault(f"{problem} Ask for at most {MAX_DRAWN_YEARS // len(years):,}.", (*key, "draws"))
    if not settings.levels or len(set(settings.levels)) < len(settings.levels):
        raise Fault(f"the levels are {shown(list(settings.levels))}. Give one or more, each once.", (*key, "levels"))
    for level in settings.levels:
        LEVEL.check(level, (*key, "levels"))
    LOG_SD.check(settings.base_log_se, (*key, "base_log_se"))
    if isinstance(settings.catch_error, str):
        errors = assessment.covariates.get(settings.catch_error, np.full(len(years), np.nan))
        for t in np.flatnonzero(~((errors >= 0) & (errors <= LOG_SD.high)) & (assessment.total_catch > 0)):
            value = "missing" if np.isnan(errors[t]) else shown(float(errors[t]))
            problem = f"the catch's error is {value}. It must be {LOG_SD.words}."
            raise Fault(problem, ("covariates", settings.catch_error), int(years[t]))
    else:
        LOG_SD.check(settings.catch_error, (*key, "catch_error"))
    allowed = Range(years[0], years[-1], f"a year of the data, from {years[0]} to {years[-1]}")
    allowed.check(settings.process_error_from, (*key, "process_error_from"))
    if settings.depletion_bounds is not None:
        low, high = settings.depletion_bounds
        POSITIVE.check(high, (*key, "depletion_bounds"))
        if not 0 <= low < min(high, 1):
            problem = f"the bounds are {low:g} and {high:g}. The first must be 0 or more, and below 1 and the second."
            raise Fault(problem, (*key, "depletion_bounds"))


def _check_productivity(settings: PosteriorSettings) -> None:
    key = ("posterior", "resilience")
    if settings.resilience is not None and resilience_class(settings.resilience) not in RESILIENCES:
        problem = f"{shown(settings.resilience)} is not one of FishBase's classes."
        raise Fault(f"{problem} Choose from {listed(RESILIENCES)}.", key)
    if settings.resilience is not None and settings.natural_mortality is not None:
        problem = "this and `natural_mortality` each set the prior on Fmsy. Keep one, as with"
        raise Fault(f"{problem} {set_option('posterior.resilience', None)}", key)
    allowed = Range(0.005, 3, "a rate a year, from 0.005 to 3, such as 0.2")
    allowed.check(settings.natural_mortality, ("posterior", "natural_mortality"))


def _check_year(assessment: Assessment, parameter: Parameter, key: Key) -> None:
    name, years = key[-1], assessment.years
    if parameter.year is not None:
        if name not in STATUS_QUANTITIES or parameter.prior is None:
            raise Fault(f"a year goes with a prior on {listed(STATUS_QUANTITIES)}. Remove it.", (*key, "year"))
        last = years[-1] + (name != "f_fmsy")
        Range(years[0], last, f"from {years[0]} to {last}").check(parameter.year, (*key, "year"))
    if name == "f_fmsy" and assessment.total_catch[(year := status_year(assessment, "f_fmsy")) - years[0]] == 0:
        raise Fault(f"there is no catch in {year}, so its F is 0. Remove the prior, or give another `year`.", key)


def status_year(assessment: Assessment, name: str) -> int:
    """The year that a prior on the stock's status refers to."""
    year = assessment.parameter(name).year
    return int(assessment.years[-1]) + (name != "f_fmsy") if year is None else year


def owner(assessment: Assessment, j: int, name: str) -> int:
    """The position of the series whose `q` or `sigma` this one uses, which is its own unless it is `same_as`."""
    given, key = getattr(assessment.series[j], name), ("series", j, name, "same_as")
    if given.same_as is None:
        return j
    names = [series.name if series.abundance is not None else None for series in assessment.series]
    if given != Parameter(same_as=given.same_as):
        raise Fault("a shared parameter takes its settings from the series named. Remove the others here.", key)
    if names.count(given.same_as) != 1:
        known = [other for i, other in enumerate(names) if other and i != j]
        problem = f"{shown(given.same_as)} is not the name of exactly one series that measures abundance."
        raise Fault(f"{problem}{suggestion(given.same_as, known)} The others are: {listed(known) or 'none'}.", key)
    other = names.index(given.same_as)
    if getattr(assessment.series[other], name).same_as is not None:
        raise Fault(f"{shown(given.same_as)} has no {name} of its own to share. Name a series that has.", key)
    return other


def sets_productivity(assessment: Assessment) -> bool:
    """Whether the user gave a value or a prior for r or Fmsy, or for both MSY and a biomass."""
    told = {name for name, given in assessment.parameters.items() if given.prior or given.fixed is not None}
    return bool(told & {"r", "fmsy"} or ("msy" in told and told & {"k", "bmsy"}))
