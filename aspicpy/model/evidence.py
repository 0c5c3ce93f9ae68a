"""Whether an assessment's data can show the stock's status at all, and what else the user knows of it."""

import numpy as np

from aspicpy.model.advice import set_option
from aspicpy.model.assessment import STATUS_QUANTITIES, Assessment, measured
from aspicpy.model.errors import Notice

#: Indices that span fewer years than this, or that ended this long ago, do not show where the stock stands.
FEWEST_YEARS = 10
#: Nor do those with values in fewer years than this.
FEWEST_VALUES = 6
#: A prior that is wider than this, as the standard deviation of a logarithm, is no evidence.
WIDEST_EVIDENCE = 1.0


def knows_status(assessment: Assessment) -> bool:
    """Whether the user gave a prior on B/Bmsy, F/Fmsy or B/K in the later half of the years, or the last ten."""
    years = assessment.years
    earliest = years[-1] - max(FEWEST_YEARS, len(years) // 2)
    return any(
        _informed(assessment, name) and (assessment.parameter(name).year or years[-1]) > earliest
        for name in STATUS_QUANTITIES
    )


def knows_size(assessment: Assessment) -> bool:
    """Whether the user gave an absolute biomass, or a value or a prior for a q, K, Bmsy or MSY."""
    for series in (assessment.series[j] for j in measured(assessment)):
        if series.biomass is not None or series.q.fixed is not None or series.q.prior:
            return True
    return any(_informed(assessment, name) for name in ("k", "bmsy", "msy"))


def _informed(assessment: Assessment, name: str) -> bool:
    given = assessment.parameter(name)
    vague = given.prior is None or (given.prior.kind == "lognormal" and given.prior.log_sd > WIDEST_EVIDENCE)
    return given.fixed is not None or not vague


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
    """If the data are thin, and the user has given no evidence of status in their place."""
    reason = thin_data(assessment)
    if reason is None or knows_status(assessment):
        return None
    message = (
        f"The stock's status is unknown: {reason}. The numbers are mostly the priors', and would look much the same "
        f"for a collapsed stock, so do not raise a catch on them. An index of {FEWEST_YEARS} years or more up to the "
        "present would help. What would settle it is an estimate of B/Bmsy from other evidence, such as lengths or "
        f"early catch rates; put it in place of X: {line_to_paste(assessment)}"
    )
    return Notice("status_unknown", message)
