"""What a valid assessment leaves unused. These are not errors, so that changing the estimator is all it takes."""

from collections.abc import Iterator

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.parameters import fishing_effort
from aspicpy.estimators.remedies import variances_option
from aspicpy.estimators.standalone import Standalone, slots_of
from aspicpy.model.assessment import Assessment, Purpose, Series, for_posterior
from aspicpy.model.checks.posterior import unused_by_fit, unused_by_posterior
from aspicpy.model.checks.settings import given_parameters
from aspicpy.model.errors import Notice
from aspicpy.model.faults import dotted, listed, shown, spans

#: CVs above this are far more likely percentages than fractions.
LARGEST_LIKELY_CV = 3.0
_HARMLESS = "Remove that setting, unless the file serves other estimators too."


def notices(assessment: Assessment, purpose: Purpose = "fit") -> tuple[Notice, ...]:
    """For an assessment that has passed `check`."""
    unused = unused_by_posterior if for_posterior(purpose, assessment.projection, assessment.fit) else _unused
    found = [Notice("unused_setting", message) for message in unused(assessment)]
    if unused is _unused and isinstance(estimator := estimator_of(assessment), Standalone):
        found += estimator.notices()
    found += _last_catch(assessment)
    return (*found, *(notice for series in assessment.series for notice in _about_series(assessment, series)))


def _unused(assessment: Assessment) -> Iterator[str]:
    settings, estimator = assessment.fit, estimator_of(assessment)
    yield from unused_by_fit(assessment)
    if keys := [dotted(key) for key, _, _ in given_parameters(assessment) if key[-1] in estimator.idle]:
        yield f"The {settings.estimator} estimator has no use for {listed(keys)}. {_HARMLESS}"
    with_cv = [shown(series.name) for series in assessment.series if series.cv is not None]
    if with_cv and not estimator.has_variances:
        yield f"The CVs of {listed(with_cv)} are not used by this fit. To use them: {variances_option(assessment)}"
    if estimator.may_tie_sigmas and not estimator.ties_sigmas:
        if settings.tie_sigmas is None and settings.sigma_ratio is not None:
            yield "fit.sigma_ratio is not used, since parameters.sigma_process is given. Remove that to tie the sigmas."
        elif assessment.sigma_ratio != 1:
            yield "fit.sigma_ratio is not used. To hold this filter to it: --set fit.tie_sigmas=true"
    if settings.effort_jackknife and settings.condition_on != "effort":
        yield "fit.effort_jackknife is not used, since this fit is not conditioned on effort. Remove it."
    if settings.extra_variance and not (with_cv and estimator.has_variances):
        yield "fit.extra_variance is not used, since this fit uses no CVs. Remove it, or give a series its `cv`."
    if not estimator.weighs_series and any(series.weight != 1 for series in assessment.series):
        yield f"Series weights are not used: the {settings.estimator} estimator fits one series. {_HARMLESS}"
    elif estimator.has_variances and len({series.weight for series in assessment.series} - {0}) > 1:
        sigmas = [slot for slot in slots_of(assessment) if slot.name.startswith("sigma_observation") and slot.used]
        if not with_cv and all(slot.estimated for slot in sigmas):
            yield (
                "Series weights other than 0 are not used, since each series' sigma is estimated. "
                "To trust a series more, fix its `sigma` or give it a prior."
            )


def _last_catch(assessment: Assessment) -> Iterator[Notice]:
    """A 0 that stands for a catch not yet known would show the stock as not being fished."""
    catches, year = assessment.total_catch, assessment.years[-1]
    if len(catches) > 1 and catches[-1] == 0 and catches[-2] > 0:
        message = f"The catch of {year}, the last year, is 0, so F is 0 then. That is right for a closure."
        yield Notice("last_catch_zero", f"{message} If the catch is not known yet, leave it empty.")


def _about_series(assessment: Assessment, series: Series) -> Iterator[Notice]:
    if (abundance := series.abundance) is None:
        return
    name, seen = shown(series.name), ~np.isnan(assessment.observed(series))
    if (dropped := ~np.isnan(abundance) & ~seen).any():
        message = f"The index of {name} is left out in {spans(assessment.years[dropped])}, when its catch is zero,"
        yield Notice("zero_catch_index", f"{message} as ASPIC does. To fit it: --set fit.zero_catch_index=use")
    catch = series.catch if series.is_fishery and assessment.fit.condition_on == "effort" else None
    if catch is not None and (blank := np.isnan(catch) & np.isnan(fishing_effort(series))).any():
        message = f"{name} has neither catch nor effort in {spans(assessment.years[blank])}, so that fishing is"
        remedy = "It takes up any other change in the stock then. If nobody fished, write 0."
        yield Notice("fishing_estimated", f"{message} estimated from its mark on later observations. {remedy}")
    if not seen.any() and not series.latest:
        yield Notice("empty_series", f"{name} has no observation of abundance in these years. Check its column.")
    elif series.cv is not None and seen.any() and (series.cv[seen] > LARGEST_LIKELY_CV).all():
        yield Notice("large_cv", f"The CVs of {name} are all above {LARGEST_LIKELY_CV:g}. A CV of 20% is written 0.2.")
