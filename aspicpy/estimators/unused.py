"""What a valid assessment leaves unused. These are not errors, so that changing the estimator is all it takes.

tests/test_every_key.py runs every key through every model, and fails on one that neither acts nor is named here.
"""

from collections.abc import Collection, Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from aspicpy.estimators.definition import Estimator, estimator_of
from aspicpy.estimators.parameters import fishing_effort
from aspicpy.estimators.remedies import variances_option
from aspicpy.estimators.standalone import Standalone, slots_of
from aspicpy.model.assessment import Assessment, Purpose, Series, advised_by_posterior, for_posterior, measured
from aspicpy.model.checks.posterior import MODEL_KEYS, sets_productivity
from aspicpy.model.checks.settings import given_parameters
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Key, dotted, listed, shown, spans

#: CVs above this are far more likely percentages than fractions.
LARGEST_LIKELY_CV = 3.0
#: The keys under `fit` that a posterior honours or refuses.
_FIT_KEYS_OF_POSTERIOR = ("condition_on", "loss", "reweight", "max_f", "zero_catch_index", "periods")
#: An ASPIC file has to give these, and every start, whatever its model.
_IN_EVERY_ASPIC_FILE = ("search", "starts", "missing_effort", "bounds_factor", "trials", "levels", "start", "weight")


def notices(assessment: Assessment, purpose: Purpose = "fit", changed: Collection[Key] = ()) -> tuple[Notice, ...]:
    """For an assessment that has passed `check`. `changed` has the keys that this call gave, as with `--set`."""
    sampled, estimator = for_posterior(purpose, assessment.projection, assessment.fit), estimator_of(assessment)
    idle = _idle_in_posterior(assessment, changed) if sampled else _idle_in_fit(estimator, changed)
    keys = [
        dotted(key) for key in idle if not assessment.aspic or key[-1] not in _IN_EVERY_ASPIC_FILE or key in changed
    ]
    messages = [*(_overruled(assessment) if sampled else _unused_by_fit(estimator)), *_unused_by_series(assessment)]
    if keys:
        model = "posterior" if sampled else f"{assessment.fit.estimator} estimator"
        remedy = f"Remove {'them' if keys[1:] else 'it'}, unless the file serves other models too."
        if sampled and "bootstrap.trials" in keys:
            remedy += " For its number of draws, set posterior.draws, and not --trials."
        messages.insert(0, f"The {model} has no use for {listed(keys)}. {remedy}")
    said = [Notice("unused_setting", message) for message in messages]
    if not sampled and isinstance(estimator, Standalone):
        said += estimator.notices()
    said += _last_catch(assessment)
    return (*said, *(notice for series in assessment.series for notice in _about_series(assessment, series)))


def _given(assessment: Assessment, section: str) -> list[Key]:
    """The keys of a section that are not at their defaults."""
    settings: Any = getattr(assessment, section)
    return [(section, key.name) for key in fields(settings) if getattr(settings, key.name) != key.default]


def _idle_in_posterior(assessment: Assessment, changed: Collection[Key]) -> Iterator[Key]:
    yield from (key for key in _given(assessment, "fit") if key[1] not in _FIT_KEYS_OF_POSTERIOR)
    # A file whose own model is a fit keeps its `bootstrap` for that.
    yield from (key for key in _given(assessment, "bootstrap") if advised_by_posterior(assessment) or key in changed)
    yield from ((*key, "start") for key, _, given in given_parameters(assessment) if given.start is not None)


def _idle_in_fit(estimator: Estimator, changed: Collection[Key]) -> Iterator[Key]:
    assessment, standalone = estimator.assessment, isinstance(estimator, Standalone)
    fit, resampled = assessment.fit, not estimator.has_process_error
    acts = {
        "b1_penalty": not standalone and "b1_k" not in estimator.idle,
        "starts": fit.search == "global",
        "max_f": estimator.has_trajectory,
        "bounds_factor": not standalone and assessment.model.shape == "generalized",
        "missing_effort": fit.condition_on == "effort",
        "effort_jackknife": fit.condition_on == "effort",
        "averaging_years": not estimator.has_trajectory,
        "sigma_ratio": estimator.may_tie_sigmas or (estimator.has_both_errors and not estimator.estimates_sigmas),
        "tie_sigmas": estimator.may_tie_sigmas,
        **dict.fromkeys(("steps", "ratio_priors", "fallback_priors"), standalone),
        "intervals": not estimator.has_own_intervals,
        "resampling": resampled,
        "block_years": resampled and assessment.bootstrap.resampling == "block",
    }
    yield from (
        key for part in ("fit", "bootstrap") for key in _given(assessment, part) if not acts.get(str(key[1]), True)
    )
    for key in _given(assessment, "posterior"):  # a file whose own model is the posterior keeps its sampling for that
        if key[1] in MODEL_KEYS or key in changed or not advised_by_posterior(assessment):
            yield key
    if assessment.posterior.conventions == "jabba" and advised_by_posterior(assessment):
        yield from {("posterior", "conventions")} - set(changed)
    if assessment.model.time is not None and not estimator.has_trajectory:
        yield "model", "time"
    for key, name, given in given_parameters(assessment):
        if key[-1] in estimator.idle:
            yield key
        elif name == "b1_k" and standalone and given.start is not None:  # it is integrated over
            yield (*key, "start")
    if not standalone and not advised_by_posterior(assessment):  # its uncertainty has no calibration
        projection = assessment.projection
        scenarios: dict[Key, Any] = {("scenarios", i): each for i, each in enumerate(projection.scenarios)}
        owners: dict[Key, Any] = {(): projection, ("advice",): projection.advice, **scenarios}
        yield from (("projection", *key, "calibrated") for key, each in owners.items() if each and each.calibrated)
    for j in (used := measured(assessment)):
        series = assessment.series[j]
        if series.timing and not estimator.has_observation_error:
            yield "series", j, "timing"
        alone = len(used) == 1 and not standalone and series.cv is None and not series.sigma.is_set
        if series.weight != 1 and (not estimator.weighs_series or (alone and not series.sigma.prior)):
            yield "series", j, "weight"


def _overruled(assessment: Assessment) -> Iterator[str]:
    """Of the settings that a posterior takes."""
    for name in ("resilience", "natural_mortality"):
        if getattr(assessment.posterior, name) is not None and sets_productivity(assessment):
            yield f"posterior.{name} is not used, since `parameters` already sets the stock's productivity."
    for key, _, parameter in given_parameters(assessment):
        if parameter.prior and parameter.fixed is not None:
            yield f"The prior on {dotted(key)} is not used, since it is fixed."


def _unused_by_fit(estimator: Estimator) -> Iterator[str]:
    """Those that another setting would bring into use."""
    assessment, settings = estimator.assessment, estimator.assessment.fit
    with_cv = [shown(series.name) for series in assessment.series if series.cv is not None]
    if with_cv and not estimator.has_variances:
        yield f"The CVs of {listed(with_cv)} are not used by this fit. To use them: {variances_option(assessment)}"
    if estimator.may_tie_sigmas and not estimator.ties_sigmas:
        if settings.tie_sigmas is None and settings.sigma_ratio is not None:
            yield "fit.sigma_ratio is not used, since parameters.sigma_process is given. Remove that to tie the sigmas."
        elif assessment.sigma_ratio != 1:
            yield "fit.sigma_ratio is not used. To hold this filter to it: --set fit.tie_sigmas=true"
    if settings.extra_variance and not (with_cv and estimator.has_variances):
        yield "fit.extra_variance is not used, since this fit uses no CVs. Remove it, or give a series its `cv`."
    weighted = len({assessment.series[j].weight for j in measured(assessment)}) > 1
    if weighted and estimator.has_variances and not with_cv and not estimator.has_default_priors:
        sigmas = [slot for slot in slots_of(assessment) if slot.name.startswith("sigma_observation") and slot.used]
        if all(slot.estimated for slot in sigmas):
            yield (
                "Series weights other than 0 are not used, since each series' sigma is estimated. "
                "To trust a series more, fix its `sigma` or give it a prior."
            )


def _unused_by_series(assessment: Assessment) -> Iterator[str]:
    blank = Series("")
    for j, series in enumerate(assessment.series):
        if series.catch is None and series.catch_weight is not None:
            yield f"series.{j}.catch_weight is not used, since that series has no catch. Move it to one that has."
        names = [
            n for n in ("timing", "weight", "q", "sigma", "creep", "robust") if getattr(series, n) != getattr(blank, n)
        ]
        names += ["annual_weight"] * (series.annual_weight is not None)
        if series.abundance is None and names:
            keys = listed(f"series.{j}.{name}" for name in names)
            yield f"{keys} {'are' if names[1:] else 'is'} not used: that series has only a catch, which counts in full."


def _last_catch(assessment: Assessment) -> Iterator[Notice]:
    """A 0 that stands for a catch not yet known would show the stock as not being fished."""
    catches, year = assessment.total_catch, assessment.years[-1]
    if len(catches) > 1 and catches[-1] == 0 and catches[-2] > 0:
        message = f"The catch of {year}, the last year, is 0, so F is 0 then. That is right for a closure."
        yield Notice("last_catch_zero", f"{message} If the catch is not known yet, leave it empty.")


def _about_series(assessment: Assessment, series: Series) -> Iterator[Notice]:
    if (abundance := series.abundance) is None:
        return
    name, observed = shown(series.name), ~np.isnan(assessment.observed(series))
    if (dropped := ~np.isnan(abundance) & ~observed).any():
        message = f"The index of {name} is left out in {spans(assessment.years[dropped])}, when its catch is zero,"
        yield Notice("zero_catch_index", f"{message} as ASPIC does. To fit it: --set fit.zero_catch_index=use")
    catch = series.catch if series.is_fishery and assessment.fit.condition_on == "effort" else None
    if catch is not None and (blank := np.isnan(catch) & np.isnan(fishing_effort(series))).any():
        message = f"{name} has neither catch nor effort in {spans(assessment.years[blank])}, so that fishing is"
        remedy = "It takes up any other change in the stock then. If nobody fished, write 0."
        yield Notice("fishing_estimated", f"{message} estimated from its mark on later observations. {remedy}")
    if not observed.any() and not series.latest:
        yield Notice("empty_series", f"{name} has no observation of abundance in these years. Check its column.")
    elif series.cv is not None and observed.any() and (series.cv[observed] > LARGEST_LIKELY_CV).all():
        yield Notice("large_cv", f"The CVs of {name} are all above {LARGEST_LIKELY_CV:g}. A CV of 20% is written 0.2.")
