"""What to add to a diffusion fit that failed. Each remedy is tried before it is offered."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aspicpy.estimators.classical.trust import VAGUE
from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.priors import lognormal
from aspicpy.estimators.diffusion.quantities import Quantities
from aspicpy.estimators.diffusion.search import Descent, curvature, descend, is_resolved, pressed, search
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import Assessment, Parameter

#: Medians and log sds of priors that suit many stocks, in the order in which they are added.
_PRIORS = {"r": (0.3, 0.5), "sigma_process": (0.1, 0.5), "b1_k": (0.8, 0.3), "sigma_catch": (0.1, 0.3)}
_LAST_RESORT = "depletion", (0.5, 0.3)


def remedy(assessment: Assessment) -> str:
    """A sentence that ends with the `--set` options to add."""
    if assessment.fit.search == "local":
        return "Search from more starts, with --set fit.search=global"
    options: list[str] = []
    for option, changed in _changes(assessment):
        options.append(option)
        if _is_sound(changed):
            caution = "Any priors here are generic, and will shape the answer: put in what is known of this stock."
            return f"{caution} `aspicpy posterior` is another way. It converges with {' '.join(options)}"
    return (
        "No usual prior gives a sound fit. Check the data and any bounds. Then, from what is known of the stock, "
        "fix sigma_process and sigma_catch and give r a prior with a log_sd of 0.1; or use `aspicpy posterior`."
    )


def next_prior(assessment: Assessment) -> str:
    """For a fit that converged, but is loose."""
    option = next((option for option, _ in _changes(assessment)), "")
    if not option:
        return "The usual priors are all in place, so only more data can steady it."
    return f"Steady it with what is known of such stocks, as in {option}"


def _changes(assessment: Assessment) -> Iterator[tuple[str, Assessment]]:
    """Each is made on top of the last. Whatever the user has set or given a prior is left alone."""
    if assessment.model.shape == "generalized" and not {"phi", "n"} & assessment.parameters.keys():
        assessment = replace(assessment, model=replace(assessment.model, shape="logistic"))
        yield "--set model.shape=logistic", assessment
    for name, (median, log_sd) in (*_PRIORS.items(), _LAST_RESORT):
        if assessment.parameter(name) == Parameter():
            parameters = {**assessment.parameters, name: Parameter(prior=lognormal(median, log_sd))}
            assessment = replace(assessment, parameters=parameters)
            yield (
                set_option(f"parameters.{name}.prior", {"lognormal": {"median": median, "log_sd": log_sd}}),
                assessment,
            )


def _is_sound(assessment: Assessment) -> bool:
    """One descent rules out most. The whole search, which the user's fit will make, may yet find a worse kind."""
    likelihood = Likelihood(Quantities(assessment))
    if not _ends_well(likelihood, descend(likelihood, likelihood.model.start)):
        return False
    return _ends_well(likelihood, search(likelihood)[0][0])


def _ends_well(likelihood: Likelihood, end: Descent) -> bool:
    model = likelihood.model
    if not end.converged or not is_resolved(model, end):
        return False
    if pressed(model, end.parameters).any() or min(model.factors(end.parameters)) <= 0:
        return False
    return bool(np.all(curvature(likelihood, end).covariance.diagonal()[:2] < (2.0 * VAGUE) ** 2))
