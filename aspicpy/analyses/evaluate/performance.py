"""How a rule did, and where its assessment's error came from (Walters 2004, eq. 9)."""

import math

import numpy as np

from aspicpy.analyses.evaluate.closed_loop import Fished
from aspicpy.analyses.evaluate.managers import Assessed, Procedure
from aspicpy.analyses.evaluate.result import Performance, Term, spread
from aspicpy.analyses.gain.compute import regression
from aspicpy.analyses.update import walters_filter
from aspicpy.model.assessment import Array
from aspicpy.model.framework import KOBE


def later(years: int) -> slice:
    """The later half of the loop, by when a rule has had time to mend what it inherited."""
    return slice(years // 2, None)


def performance(name: str, fished: Fished, assessed: Assessed, procedure: Procedure) -> Performance:
    """Each field of `fished` and `assessed` is (years, replicates)."""
    management, catch = procedure.management, fished.catch
    below, refitted = fished.b_bmsy < management.limit, ~np.isnan(assessed.suspect)
    by_replicate = {
        "mean_catch": catch.mean(axis=0),
        "catch_msy": (catch / fished.msy).mean(axis=0),
        "catch_variation": _ratio(np.abs(np.diff(catch, axis=0)).sum(axis=0), catch[1:].sum(axis=0)),
        "risk": below.any(axis=0).astype(float),
        "p_below_limit": below.mean(axis=0),
        "later_risk": below[later(len(below))].mean(axis=0),
        "p_green": KOBE.in_quadrant("green", fished.b_bmsy, fished.f_fmsy).mean(axis=0),
        "p_closed": (catch == 0.0).mean(axis=0),
        "p_catch_not_taken": fished.cut.mean(axis=0),
    }
    mimic, gain, weighed = None, management.gain or 0.0, assessed.observed == 1
    if refitted.any():
        # In units of each refit's own Bmsy, or the few refits with a huge scale would set the slope.
        rows = assessed.predicted, assessed.direct, assessed.updated_at_fixed_q
        mimic = regression(*((values / assessed.assessed_bmsy)[assessed.suspect == 0] for values in rows))
        if management.gain is None:  # only refits move the estimate
            gain, weighed = mimic.gain, weighed & refitted
    assesses = bool(np.isfinite(assessed.true).any())
    terms = _split(assessed, np.where(weighed, gain, 0.0)) if assesses else {}
    count = catch.shape[1]
    return Performance(
        name=name,
        **{measure: float(values.mean()) for measure, values in by_replicate.items()},
        final_b_bmsy=float(np.median(fished.b_bmsy[-1])),
        suspect_refits=float(assessed.suspect[refitted].mean()) if refitted.any() else math.nan,
        failed_refits=float(assessed.failed[refitted].mean()) if refitted.any() else math.nan,
        standard_error={
            measure: float(values.std(ddof=1)) / math.sqrt(count) if count > 1 else math.nan
            for measure, values in by_replicate.items()
        },
        gain=gain if assesses else math.nan,
        mimic=mimic,
        error={term: _term(values / fished.bmsy) for term, values in terms.items()},
        trajectory={quantity: spread(getattr(fished, quantity)) for quantity in ("catch", "b_bmsy", "f_fmsy")},
        by_replicate=by_replicate,
    )


def _ratio(top: Array, bottom: Array) -> Array:
    """Values by replicate whose mean is the ratio of the sums, and whose spread gives its standard error."""
    if not bottom.any():
        return np.full(len(top), np.nan)
    ratio = top.sum() / bottom.sum()
    return np.asarray(ratio + (top - ratio * bottom) / bottom.mean())


def _split(assessed: Assessed, gain: Array) -> dict[str, Array]:
    """Eq. 9. Each part is computed by itself, so that their adding up to the total is a check."""
    return {
        "total": assessed.updated - assessed.true,
        "carried_over": (1.0 - gain) * assessed.carried_over,
        "survey_noise": gain * assessed.survey_noise,
        "q_drift": gain * assessed.q_drift,
        "recruitment": (1.0 - gain) * assessed.recruitment,
        "revision": assessed.updated - walters_filter.updated(assessed.predicted, assessed.direct, gain),
    }


def _term(values: Array) -> Term:
    """Years before a replicate's first successful refit have no error."""
    errors = np.ma.masked_invalid(values)
    mean, square = (float(np.ma.filled(x.mean(), np.nan)) for x in (errors, errors**2))
    return Term(mean, math.sqrt(square), errors.mean(axis=1).filled(np.nan), values)
