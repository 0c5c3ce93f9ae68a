"""Next steps for a fit that the data do not steady, as `--set` lines. docs/validation.md measures them.

No line repeats what is already set. Keys are dotted, with no braces, quotes or spaces, so any shell takes them.
"""

from collections.abc import Mapping

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.first_biomass import likely_start, looks_unfished
from aspicpy.estimators.parameters import effects, scale_parameter
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import Assessment, Parameter
from aspicpy.model.checks.settings import MAX_STARTS

Value = str | float | bool | None
Changes = dict[str, Value]

#: The priors offered, as a median and a CV. That of MSY is a multiple of the largest catch.
R_PRIOR, FMSY_PRIOR, MSY_PRIOR, PHI_PRIOR = (0.3, 0.7), (0.15, 0.7), (0.6, 0.7), (0.45, 0.2)
#: One stock's data seldom tell process from observation error, so a filter's is held at this. The more there is, the
#: less of the stock's changes a fit puts down to fishing, and the lower its F/Fmsy: see docs/validation.md.
PROCESS_SIGMA = 0.05
#: For any other sigma that must be assumed.
USUAL_SIGMA = 0.1
OBSERVATION = "--set fit.estimator=observation"
USUAL_ESTIMATOR = f"Use the usual estimator: {OBSERVATION}"
FREE_SHAPE = "To include that doubt, estimate it: --set parameters.phi.grid=null"
_SUPPOSED = {
    "parameters.msy.prior.lognormal.median": "the largest catch was of the order of MSY",
    "parameters.b1_k.fixed": "the data begin with the fishery",
}


def set_line(changes: Mapping[str, Value]) -> str:
    """Numbers are rounded to two digits, which is all that they are good for."""

    def rounded(value: Value) -> Value:
        return value if not isinstance(value, float) else int(v) if (v := float(f"{value:.2g}")) >= 10 else v

    return " ".join(set_option(key, rounded(value)) for key, value in changes.items())


def lognormal(key: str, median: float, cv: float) -> Changes:
    return {f"{key}.prior.lognormal.median": median, f"{key}.prior.lognormal.cv": cv}


def next_step(
    assessment: Assessment, process_error: bool = False, first: Changes | None = None, posterior: bool = True
) -> str:
    """What to try when the data leave a fit loose, ending with its line. `first` leads that line.

    `posterior` says whether `aspicpy posterior` would serve the caller's purpose.
    """
    estimator = estimator_of(assessment)
    if not (estimator.has_trajectory and estimator.has_observation_error):
        step = f"Use `aspicpy posterior`, or the usual estimator: {OBSERVATION}" if posterior else USUAL_ESTIMATOR
        return f"This estimator is for comparison only. {step}"
    priors, noise = missing_priors(assessment), with_process_error(assessment) if process_error else {}
    call = posterior_call(assessment) if posterior else ""
    if not (priors or noise or first):
        last = f"use {call}, which shows what the data leave open" if call else "add an index"
        return f"Narrow the priors or fix a parameter, if other evidence allows; or {last}."
    parts = {"wider limits": first, "process error": noise, "general priors": priors}
    lead = f"Use {call}, or refit" if call else "Refit"
    supposed = " and ".join(words for key, words in _SUPPOSED.items() if key in priors)
    caveat = f"they suppose that {supposed}" if supposed else "they will shape the answer"
    caveat = f" ({caveat}, and may understate F/Fmsy, so put in what you know of the stock)" if priors else ""
    *others, last = (name for name, changes in parts.items() if changes)
    what = f"{', '.join(others)} and {last}" if others else last
    return f"{lead} with {what}{caveat}: {set_line({**(first or {}), **noise, **priors})}"


def for_runs(assessment: Assessment) -> str:
    """What to try when residuals come in runs."""
    posterior, noise = posterior_call(assessment), with_process_error(assessment)
    if noise:
        return (
            f"Allow for process error with {f'{posterior}, or with ' if posterior else ''}a filter: {set_line(noise)}"
        )
    step = "Look for a change in catchability or productivity in the years of a run"
    if assessment.model.shape == "logistic":
        return f"{step}, or try another shape: --set model.shape=fox"
    return f"{step}, and for indices that conflict."


def wider_search(assessment: Assessment) -> str:
    """What to try when something has found a better optimum than the fit's."""
    if assessment.fit.search == "local":
        return "Search beyond your starting values: --set fit.search=global"
    return f"Search from more starts: --set fit.starts={min(max(10 * assessment.fit.starts, 100), MAX_STARTS)}"


def for_start(assessment: Assessment) -> str:
    """What to try when B1/K is in doubt."""
    year, line = assessment.years[0], set_line(first_biomass(assessment))
    if looks_unfished(assessment):
        return f"If the stock was hardly fished before {year}, fix it at 1: {line}"
    if "b1_k" in assessment.priors:
        return "Narrow its prior, if other evidence allows; or add earlier catches."
    return f"The stock looks fished before {year}, so give it a prior, changed to suit what you know: {line}"


def variances_option(assessment: Assessment) -> str:
    """What gives each series a variance of its own, so that its CVs and its sigma count."""
    changes: Changes = {} if assessment.fit.loss == "likelihood" else {"fit.loss": "likelihood"}
    if not estimator_of(assessment).takes_extensions:
        changes = {"fit.estimator": "kalman"}
    return set_line(changes | ({"fit.reweight": False} if assessment.fit.reweight else {}))


def missing_priors(assessment: Assessment) -> Changes:
    """A prior on each of productivity, size, shape and first biomass that is estimated and has none."""
    given = assessment.parameter
    changes: Changes = {}

    def settled(*names: str) -> bool:
        return any(given(name).prior or given(name).fixed is not None for name in names)

    surveyed = any(s.biomass is not None or s.q.prior or s.q.fixed for s in assessment.series if s.weight > 0)
    sized = surveyed or settled("msy", "k", "bmsy")
    if not settled("r", "fmsy") and not (given("msy").fixed and given(scale_parameter(assessment)).fixed):
        logistic = assessment.model.shape == "logistic"  # r means something else at each shape
        changes |= lognormal("parameters.r", *R_PRIOR) if logistic else lognormal("parameters.fmsy", *FMSY_PRIOR)
    if not sized:
        catches = np.nansum([s.catch for s in assessment.series if s.catch is not None], axis=0)
        changes |= lognormal("parameters.msy", MSY_PRIOR[0] * catches.max(), MSY_PRIOR[1])
    if assessment.model.shape == "generalized" and not settled("phi", "n") and not given("phi").grid:
        changes |= lognormal("parameters.phi", *PHI_PRIOR)
    return changes | ({} if settled("b1_k") else first_biomass(assessment))


def first_biomass(assessment: Assessment) -> Changes:
    """B1/K as the first years of data suggest it."""
    if "b1_k" in estimator_of(assessment).idle:
        return {}
    median, cv = likely_start(assessment)
    return lognormal("parameters.b1_k", median, cv) if cv else {"parameters.b1_k.fixed": median}


def with_process_error(assessment: Assessment) -> Changes:
    """Empty if the fit has process error of a settled size, or has features that no such estimator takes."""
    estimator, held = estimator_of(assessment), {"parameters.sigma_process.fixed": PROCESS_SIGMA}
    if estimator.has_process_error:
        given = assessment.parameter("sigma_process")
        free = estimator.estimates_sigmas and not estimator.ties_sigmas
        return dict(held) if free and (given == Parameter() or given.fixed == 0) else {}
    plain = _lognormal_errors(assessment)
    untied: Changes = {"fit.tie_sigmas": None} if assessment.fit.tie_sigmas else {}
    return {} if plain is None else {"fit.estimator": "kalman", **plain, **untied, **held}


def posterior_call(assessment: Assessment) -> str:
    """The command, with what it needs changed; empty if it cannot take this model."""
    if (changes := _for_posterior(assessment)) is None:
        return ""
    return "`aspicpy posterior`" + (f" (with {set_line(changes)})" if changes else "")


def posterior_options(assessment: Assessment) -> str:
    """The same, for a command that uses the file's model."""
    changes = _for_posterior(assessment)
    return "" if changes is None else set_line({"projection.uncertainty": "posterior", **changes})


def _for_posterior(assessment: Assessment) -> Changes | None:
    return None if assessment.parameter("phi").grid else _lognormal_errors(assessment)


def needs_exact_dynamics(assessment: Assessment) -> bool:
    """Whether the model has parts that only the observation-error estimator takes."""
    model = assessment.model
    return bool(effects(assessment) or model.areas or model.fished_area or assessment.fit.periods > 1)


def _lognormal_errors(assessment: Assessment) -> Changes | None:
    """What must change for a model with process error, or None if that would lose part of the model or the data."""
    settings = assessment.fit
    if needs_exact_dynamics(assessment) or np.isnan(assessment.total_catch).any():
        return None
    changes: Changes = {"fit.condition_on": "yield"} if settings.condition_on == "effort" else {}
    changes |= {} if settings.loss in ("log", "likelihood") else {"fit.loss": "log"}
    return changes | ({"fit.reweight": False} if settings.reweight else {})
