"""A diffusion fit from start to end: the search, generic priors if it fails, and a remedy if those fail too.

SPiCT's defaults say nothing of r or of the first biomass. With a short or flat index, r then runs off to nothing, or to
a rate that only the grid's steps limit; and years that the index does not reach back to can leave the states'
Hessian singular, where the Laplace approximation has no minimum. More starts cure neither, and priors do.
"""

from dataclasses import replace

import numpy as np

from aspicpy.estimators.diffusion.assembly import assemble
from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.priors import FALLBACKS, GENERIC, open_to_priors, with_fallback
from aspicpy.estimators.diffusion.quantities import Quantities
from aspicpy.estimators.diffusion.remedies import changes
from aspicpy.estimators.diffusion.search import Descent, descend, search
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import Assessment
from aspicpy.model.checks.settings import given_parameters
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import Notice
from aspicpy.model.evidence import unknown_status
from aspicpy.model.faults import listed

#: Why a fit is suspect, by the code of its warning.
_FAILURES = {
    "not_converged": "the search did not converge",
    "too_fast": "r or F ran off to a rate that no stock has",
    "not_identified": "the data did not determine every parameter",
    "at_bound": "an estimate ran to its bound",
    "negative_estimate": "a stochastic reference point was negative",
}


def fit(assessment: Assessment) -> DiffusionFit:
    """The result's assessment has the `fit.fallback_priors` that were used, if any were."""
    result = _rescued(assessment)
    remedy = [Notice("remedy", _remedy(assessment))] if result.status.suspect else []
    return _warned(result, *remedy, *filter(None, [unknown_status(assessment)]), *assessment.notices)


def refit(earlier: DiffusionFit, assessment: Assessment) -> DiffusionFit:
    """Other data for the same stock, with the same fallback priors.

    Less data test the earlier fit, so they get a full search and no other priors. Later years follow its optimum, and
    are fitted afresh only if that ends badly.
    """
    if assessment.years[-1] <= earlier.assessment.years[-1]:
        return _warned(_searched(with_priors_of(earlier, assessment)), *assessment.notices)
    result = follow(earlier, assessment)
    return _warned(_rescued(assessment), *assessment.notices) if result.status.suspect else result


def follow(earlier: DiffusionFit, assessment: Assessment) -> DiffusionFit:
    """Other data for the same stock, by one descent from an earlier fit's optimum, and with its fallback priors."""
    likelihood = Likelihood(Quantities(with_priors_of(earlier, assessment)))
    end = replace(_descend_from(earlier, likelihood), first=True)
    return _warned(assemble(likelihood, [end], 1), *assessment.notices)


def with_priors_of(earlier: DiffusionFit, assessment: Assessment) -> Assessment:
    """Its fallback priors, unless the assessment makes a choice of its own."""
    used = earlier.assessment.fit.fallback_priors
    return (
        with_fallback(assessment, used)
        if used in FALLBACKS and assessment.fit.fallback_priors == "auto"
        else assessment
    )


def _descend_from(earlier: DiffusionFit, likelihood: Likelihood) -> Descent:
    """Parameters are matched by name, and states by date."""
    model, mode, names = likelihood.model, earlier.mode, [parameter.name for parameter in earlier.parameters]
    own = [i for i, slot in enumerate(model.slots) if slot.estimated and slot.name in names]
    theirs = [names.index(model.slots[i].name) for i in own]
    start, inverse = model.start.copy(), np.diag(0.1 * model.free)
    start[own] = np.clip(mode.parameters[theirs], model.lower[own], model.upper[own])
    if ((covariance := mode.covariance[np.ix_(theirs, theirs)]).diagonal() > 0).all():
        inverse[np.ix_(own, own)] = covariance
    states = np.column_stack([np.interp(model.grid.time, earlier.path.time, column) for column in mode.states.T])
    return descend(likelihood, start, states, inverse)


def _searched(assessment: Assessment) -> DiffusionFit:
    likelihood = Likelihood(Quantities(assessment))
    return assemble(likelihood, *search(likelihood))


def _rescued(assessment: Assessment) -> DiffusionFit:
    """Priors must not hide a clash with the user's own bounds, or stand in for a wider search."""
    first, settings = _searched(assessment), assessment.fit
    bounded = {name for _, name, given in given_parameters(assessment) if given.bounds}
    allowed = settings.fallback_priors == "auto" and settings.search == "global" and open_to_priors(assessment)
    if first.status.suspect and allowed and not bounded & set(first.status.at_bound):
        for name in FALLBACKS:
            if not (result := _searched(with_fallback(assessment, name))).status.suspect:
                warnings = _fallback_notice(first, result), *result.status.warnings
                return replace(result, status=replace(result.status, warnings=warnings))
    return first


def _fallback_notice(failed: DiffusionFit, result: DiffusionFit) -> Notice:
    codes, added = {w.code for w in failed.status.warnings}, [p for p in result.priors if p.origin == "fallback"]
    reason = next(words for code, words in _FAILURES.items() if code in codes)
    priors = listed((f"{p.name} {p.prior.arguments[0]:g} ({p.log_sd:.2g})" for p in added if p.name in GENERIC), 9)
    if anchors := [p for p in added if p.name.startswith("depletion")]:
        priors += (
            f", and B/K {anchors[0].prior.arguments[0]:g} ({anchors[0].log_sd:.2g}) in some years before the index"
        )
    return Notice(
        "fallback_priors",
        f"With the priors given, {reason}. So this fit adds generic lognormal ones, with these medians (and log sds): "
        f"{priors}. They shape the answer: replace them with what is known of this stock. To see the fit that failed, "
        f"add {set_option('fit.fallback_priors', 'none')}",
    )


def _remedy(assessment: Assessment) -> str:
    """A sentence that ends with the `--set` options to add, which have been tried."""
    if assessment.fit.search == "local":
        return "Search from more starts, with --set fit.search=global"
    options: list[str] = []
    for option, changed in changes(assessment):
        options.append(option)
        if not _searched(changed).status.suspect:
            caution = "Any priors here are generic, and will shape the answer: put in what is known of this stock."
            return f"{caution} `aspicpy posterior` is another way. It converges with {' '.join(options)}"
    return (
        "No usual prior gives a sound fit. Check the data and any bounds. Then, from what is known of the stock, "
        "fix sigma_process and sigma_catch and give r a prior with a log_sd of 0.1; or use `aspicpy posterior`."
    )


def _warned(result: DiffusionFit, *notices: Notice) -> DiffusionFit:
    return replace(result, status=result.status.with_warnings(*notices))
