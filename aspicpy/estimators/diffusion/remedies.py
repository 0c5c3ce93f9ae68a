"""What to add to a diffusion fit that failed, or is loose."""

from collections.abc import Iterator
from dataclasses import replace

from aspicpy.estimators.diffusion.priors import FALLBACKS, GENERIC, lognormal, open_to_priors, with_fallback
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import Assessment, Parameter

_DEPLETION = 0.5, 0.3  # the median and log sd of the last prior to be tried


def changes(assessment: Assessment) -> Iterator[tuple[str, Assessment]]:
    """Each is made on top of the last. Whatever the user has set or given a prior is left alone."""
    if open_to_priors(assessment) and assessment.fit.fallback_priors != "firm":
        assessment = with_fallback(assessment, "firm")
        yield set_option("fit.fallback_priors", "firm"), assessment
    if assessment.model.shape == "generalized" and not {"phi", "n"} & assessment.parameters.keys():
        assessment = replace(assessment, model=replace(assessment.model, shape="logistic"))
        yield set_option("model.shape", "logistic"), assessment
    if assessment.parameter("depletion") == Parameter():
        parameters = {**assessment.parameters, "depletion": Parameter(prior=lognormal(*_DEPLETION))}
        yield _prior_option("depletion", *_DEPLETION), replace(assessment, parameters=parameters)


def next_prior(assessment: Assessment) -> str:
    """For a fit that converged, but is loose."""
    if not (names := open_to_priors(assessment)):
        return "The usual priors are all in place, so only more data can steady it."
    median, log_sd = GENERIC[names[0]]
    option = _prior_option(names[0], median, FALLBACKS["firm"] * log_sd)
    return f"Steady it with what is known of such stocks, as in {option}"


def _prior_option(name: str, median: float, log_sd: float) -> str:
    return set_option(f"parameters.{name}.prior", {"lognormal": {"median": median, "log_sd": log_sd}})
