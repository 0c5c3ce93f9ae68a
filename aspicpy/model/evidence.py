"""Whether an assessment's data can show the stock's status at all, and what else the user knows of it."""

import math
from collections.abc import Sequence

import numpy as np

from aspicpy.model.advice import set_option
from aspicpy.model.assessment import STATUS_QUANTITIES, Array, Assessment, Parameter, Series, measured
from aspicpy.model.errors import Notice
from aspicpy.model.lognormal import log_sd_from_cv

#: Indices that span fewer years than this, or that ended this long ago, do not show where the stock stands.
FEWEST_YEARS = 10
#: Nor do those with values in fewer years than this.
FEWEST_VALUES = 6
#: A prior that is wider than this, as the standard deviation of a logarithm, is too vague to count as evidence.
WIDEST_EVIDENCE = 0.5 + 1e-9
#: The catches start with the fishery if the first three are under the first of these shares of the highest three. Over
#: the second, fishing was fully under way.
NEW_FISHERY, OLD_FISHERY = 0.1, 0.7


def fishery_age(catch: Array) -> float:
    """From 0 if the catches start with the fishery, to 1 if they start when it was fully under way."""
    catch = catch[np.isfinite(catch)]
    return float(np.interp(catch[:3].mean() / np.sort(catch)[-3:].mean(), (NEW_FISHERY, OLD_FISHERY), (0.0, 1.0)))


def log_sd(parameter: Parameter) -> float:
    """How well the user knows a quantity, as that of a lognormal with its prior's CV. Infinite without a prior."""
    if parameter.fixed is not None:
        return 0.0
    if parameter.prior is None or parameter.prior.kind == "inverse_gamma":
        return math.inf
    kind, (a, b, *rest) = parameter.prior.kind, parameter.prior.arguments
    if kind == "triangular":
        points = np.array([a, b, *rest])
        return log_sd_from_cv(float(points.std() / 2.0 / points.mean()))
    if kind == "beta":
        return log_sd_from_cv(math.sqrt(b / (a * (a + b + 1.0))))
    if kind == "uniform":
        return log_sd_from_cv((b - a) / (b + a) / math.sqrt(3.0))
    return log_sd_from_cv(b if kind == "lognormal" else b / a if a else math.inf)


def status_log_sd(assessment: Assessment, names: Sequence[str] = STATUS_QUANTITIES) -> float:
    """Of the firmest of the user's priors on these, in the later half of the years or the last ten."""
    years = assessment.years
    earliest = years[-1] - max(FEWEST_YEARS, len(years) // 2)
    given = (assessment.parameter(name) for name in names)
    return min((log_sd(each) for each in given if (each.year or years[-1]) > earliest), default=math.inf)


def knows_status(assessment: Assessment) -> bool:
    return status_log_sd(assessment) <= WIDEST_EVIDENCE


def knows_size(assessment: Assessment) -> bool:
    """Whether the user gave an absolute biomass, or a value or a firm prior for a q, K, Bmsy or MSY."""
    firmest = min(log_sd(assessment.parameter(name)) for name in ("k", "bmsy", "msy"))
    return bool(_absolute(assessment)) or firmest <= WIDEST_EVIDENCE


def _absolute(assessment: Assessment) -> list[Series]:
    series = (assessment.series[j] for j in measured(assessment))
    return [each for each in series if each.biomass is not None or log_sd(each.q) <= WIDEST_EVIDENCE]


def thin_data(assessment: Assessment) -> str | None:
    """Why the indices cannot show the stock's status, as a clause; or None if they can."""
    weights = [assessment.annual_weights(assessment.series[j]) > 0 for j in measured(assessment)]
    if not weights:
        return "there is no index, and catches alone do not show it"
    years = assessment.years[np.any(weights, axis=0)]
    if len(years) < FEWEST_VALUES or np.ptp(years) + 1 < FEWEST_YEARS:
        return f"abundance was measured in only {len(years)} year{'s' * (len(years) > 1)}, too few to show it"
    if assessment.years[-1] - years[-1] >= FEWEST_YEARS:
        return f"abundance was last measured in {years[-1]}"
    return None


def line_to_paste(assessment: Assessment) -> str:
    """The option that gives a prior on the latest B/Bmsy. X is for the user to replace, and is refused until then."""
    return set_option("parameters.b_bmsy.prior", {"lognormal": {"median": "X", "log_sd": 0.3}})


def unknown_status(assessment: Assessment) -> Notice | None:
    """If the data are thin, and the user has given neither a status nor a recent absolute biomass in their place."""
    reason = thin_data(assessment)
    weighed = any(assessment.annual_weights(each)[-FEWEST_YEARS:].any() for each in _absolute(assessment))
    if reason is None or weighed or knows_status(assessment):
        return None
    message = (
        f"The stock's status is unknown: {reason}. The numbers are mostly the priors', and would look much the same "
        f"for a collapsed stock, so do not raise a catch on them. An index of {FEWEST_YEARS} years or more up to the "
        "present would help. What would settle it is an estimate of B/Bmsy from other evidence, such as lengths or "
        f"early catch rates; put it in place of X: {line_to_paste(assessment)}"
    )
    return Notice("status_unknown", message)
