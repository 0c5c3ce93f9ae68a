"""Whether an assessment can be fitted, whichever file or code it came from."""

import math
from collections.abc import Iterator

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.latest import extended
from aspicpy.estimators.parameters import slots
from aspicpy.estimators.remedies import OBSERVATION, variances_option
from aspicpy.estimators.standalone import Standalone, slots_of
from aspicpy.model.advice import BY_DIFFUSION, BY_POSTERIOR, set_option, set_options
from aspicpy.model.assessment import (
    Assessment,
    Parameter,
    Purpose,
    for_posterior,
)
from aspicpy.model.checks.areas import check_areas
from aspicpy.model.checks.data import check_data
from aspicpy.model.checks.posterior import as_sampled, check_honoured, check_posterior
from aspicpy.model.checks.settings import check_parameters, check_ranges, given_parameters
from aspicpy.model.dates import DATED_ESTIMATORS, with_latest_year, year_of
from aspicpy.model.extensions import robust_keys
from aspicpy.model.faults import Fault, Key, dotted, listed


def check(assessment: Assessment, purpose: Purpose = "fit") -> None:
    """Raise a `Fault`, which is an `InputError`, for the first thing wrong."""
    try:
        check_ranges(assessment)
        check_areas(assessment)
        check_parameters(assessment)
        for key in (key for key, _, given in given_parameters(assessment) if given.same_as and key[0] != "series"):
            raise Fault("only a series' q or sigma can be shared. Remove this key.", (*key, "same_as"))
        if for_posterior(purpose, assessment.projection, assessment.fit):  # priors stand in for observations
            check_honoured(assessment)
            check_data(as_sampled(assessment))
            check_posterior(assessment)
            _check_zero_errors(assessment, sampled=True)
            return
        check_estimator(assessment)
        check_data(assessment, estimator_of(assessment).takes_missing_catch)
        _check_zero_errors(assessment, sampled=False)
        # These two derive starts and bounds from the data, so they need all of the above to hold.
        check_information(assessment)
        check_prior_support(assessment)
    except Fault as fault:
        raise Fault(fault.problem, fault.key, fault.year, assessment.source.name) from None


#: A series' variance is its sum of squares over N - 2.
FEWEST_FOR_REWEIGHTING = 3


def check_estimator(assessment: Assessment) -> None:
    settings, estimator = assessment.fit, estimator_of(assessment)
    if not estimator.takes_extensions:
        refused = list(_observation_only(assessment))
        for key, what, _ in refused:
            problem = f"only the observation estimator can {what}; {settings.estimator} has its own model of error."
            line = " ".join(set_option(dotted(key), plain) for key, _, plain in refused)
            raise Fault(f"{problem} Use that estimator, or do without: {line}", key)
    if settings.reweight and settings.loss not in ("log", "proportional", "additive"):
        problem = f"reweighting estimates variances from sums of squares, which the {settings.loss} loss has not."
        raise Fault(f"{problem} Use the log loss, or add --set fit.reweight=false", ("fit", "reweight"))
    for key, takers in special_keys(assessment):
        if key[-1] not in estimator.special_keys:
            raise Fault(f"the {settings.estimator} estimator cannot honour this. Remove it, or {takers}", key)
    estimator.check()
    _check_sigmas(assessment)


def special_keys(assessment: Assessment) -> Iterator[tuple[Key, str]]:
    """The keys given that most estimators cannot honour, each with what can."""
    posterior, diffusion, either = BY_POSTERIOR, BY_DIFFUSION, f"{BY_POSTERIOR}; or {BY_DIFFUSION}"
    for name in ("areas", "fished_area"):
        if getattr(assessment.model, name):
            yield ("model", name), f"add {OBSERVATION}"
    if assessment.fit.periods > 1:
        yield ("fit", "periods"), f"add {OBSERVATION}, for a stock in one area"
    if assessment.model.recruitment_limit:
        yield ("model", "recruitment_limit"), posterior
    if assessment.model.regimes:
        yield ("model", "regimes"), either
    yield from ((key, either) for key in robust_keys(assessment))
    for key, name, parameter in given_parameters(assessment):
        if name in ("sigma_f", "sigma_catch"):
            yield key, diffusion
        if name == "autocorrelation":
            yield key, posterior
        if parameter.same_as is not None:
            yield (*key, "same_as"), either
        if parameter.year is not None:
            yield (*key, "year"), posterior
        if parameter.prior and parameter.prior.kind == "inverse_gamma":
            yield (*key, "prior", "inverse_gamma"), posterior
    for j, series in enumerate(assessment.series):
        if series.catch_weight is not None:
            yield ("series", j, "catch_weight"), diffusion


def _observation_only(assessment: Assessment) -> Iterator[tuple[Key, str, object]]:
    """Each key, what it asks for, and its plain value."""
    settings = assessment.fit
    if settings.condition_on == "effort":
        yield ("fit", "condition_on"), "be conditioned on effort", "yield"
    if settings.loss not in estimator_of(assessment).losses:
        yield ("fit", "loss"), f"use the {settings.loss} loss", "log"
    if settings.reweight:
        yield ("fit", "reweight"), "reweight series", False
    for name in ("msy_covariates", "k_covariates"):
        if getattr(assessment.model, name):
            yield ("model", name), "use covariates", None
    for j, series in enumerate(assessment.series):
        if series.catchability.form != "constant":
            yield ("series", j, "catchability"), "let catchability vary", "constant"


def _check_sigmas(assessment: Assessment) -> None:
    settings, estimator, process = assessment.fit, estimator_of(assessment), assessment.parameter("sigma_process")
    if process != Parameter() and not estimator.estimates_sigmas:
        problem = f"the {settings.estimator} estimator has no such parameter. Remove it, {BY_POSTERIOR}; or"
        step = "fit by `kalman` or `state_space`: --set fit.estimator=kalman"
        raise Fault(f"{problem} {step}", ("parameters", "sigma_process"))
    if process != Parameter() and estimator.ties_sigmas:
        problem = "`fit.tie_sigmas` makes this follow the observation sigma. Remove one of the two."
        raise Fault(problem, ("parameters", "sigma_process"))
    no_process_error = not estimator.estimates_sigmas or estimator.ties_sigmas or process.fixed == 0
    for j, series in enumerate(assessment.series):
        if series.sigma != Parameter() and not estimator.has_variances:
            problem = f"this fit has no sigma for each series. Remove it, {BY_POSTERIOR}; or add"
            raise Fault(f"{problem} {variances_option(assessment)}", ("series", j, "sigma"))
        if series.sigma.fixed == 0 and series.cv is None and no_process_error:
            problem = "with sigma 0, no `cv` and no process error, the series would have to be fitted exactly."
            raise Fault(f"{problem} Give a sigma above 0.", ("series", j, "sigma"))


def _check_zero_errors(assessment: Assessment, sampled: bool) -> None:
    """A standardized index has an error of 0 in its reference year. That will do if another variance is added."""
    data, settings = with_latest_year(assessment), assessment.posterior
    if (settings.conventions == "jabba" or settings.base_log_se) if sampled else not estimator_of(data).has_variances:
        return
    for j, series in enumerate(data.series):
        sigma = next((s.sigma for s in data.series if s.name == series.sigma.same_as), series.sigma)
        added = sampled or assessment.fit.extra_variance or series.sigma != Parameter()
        if series.cv is None or series.weight == 0 or (added and sigma.fixed != 0):
            continue
        years = data.years[(series.cv == 0) & (data.annual_weights(series) > 0)].tolist()
        for dated in series.dated.values() if not sampled and assessment.fit.estimator in DATED_ESTIMATORS else ():
            years += [] if dated.cv is None else year_of(dated)[(dated.cv == 0) & (dated.weight > 0)].tolist()
        if years:
            owner = next(i for i, s in enumerate(data.series) if s.sigma is sigma) if series.sigma.same_as else j
            changes: dict[str, object] = {f"series.{owner}.sigma": None} if sigma.fixed == 0 else {}
            changes |= {} if sampled else {"fit.extra_variance": True}
            problem = "the cv is 0, so that value would be fitted exactly. If this is the reference year of a"
            remedy = f"standardized index, estimate a variance on top of the errors given: {set_options(changes)}"
            raise Fault(f"{problem} {remedy}", ("series", j, "cv"), min(years))


def check_information(assessment: Assessment) -> None:
    """There must be more observations than parameters, or the fit is exact and says nothing."""
    if isinstance(estimator := estimator_of(assessment), Standalone):
        estimator.check_information()
        return
    settings, count, what = assessment.fit, 0, "observations"
    data = extended(assessment)
    for j, series in enumerate(data.series):
        observed = (data.annual_weights(series) > 0) & (series.weight > 0)
        if settings.reweight and 0 < observed.sum() < FEWEST_FOR_REWEIGHTING:
            problem = f"reweighting needs {FEWEST_FOR_REWEIGHTING} observations to estimate a series' variance, and"
            raise Fault(
                f"{problem} this has {observed.sum()}. Leave it out with --set series.{j}.weight=0", ("series", j)
            )
        observed, what = estimator_of(assessment).counted(observed)
        count += int(np.count_nonzero(observed))
    if count == 0 and all(series.abundance is None for series in data.series):
        problem = "there is a catch but no abundance index. Name a series' `index`, `effort` or `biomass`; if it is in"
        remedy = f"another table, list both under `data`. To go by the catches alone, {BY_POSTERIOR}"
        raise Fault(f"{problem} {remedy}")
    if count == 0:
        raise Fault(f"there are no {what}. Give a series an `index`, `effort` or `biomass` with a weight above 0.")
    estimated = [slot.name for slot in slots(assessment) if slot.estimated]
    if count <= len(estimated):
        problem = f"too few {what}: {count}, for {len(estimated)} estimated parameters ({listed(estimated, 10)})."
        raise Fault(f"{problem} Add data or fix what is known; or, for priors to stand in, {BY_POSTERIOR}")


def check_prior_support(assessment: Assessment) -> None:
    """A prior that rules out all that the bounds allow leaves nothing to search."""
    priors = {name: (key, given.prior) for key, name, given in given_parameters(assessment) if given.prior}
    for slot in slots_of(assessment) if priors else ():
        if slot.used and slot.name in priors:
            key, prior = priors[slot.name]
            ends = (prior.arguments[0], prior.arguments[-1])
            low, high = {"beta": (0.0, 1.0), "uniform": ends, "triangular": ends}.get(prior.kind, (0.0, math.inf))
            if high < slot.bounds[0] or low > slot.bounds[1]:
                problem = f"the prior allows {low:g} to {high:g}, but the parameter is kept from {slot.bounds[0]:g} to"
                raise Fault(f"{problem} {slot.bounds[1]:g}. Change the prior or the `bounds`.", (*key, "prior"))
