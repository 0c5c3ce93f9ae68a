"""Fit again with less data or from other starts, and say how far the answer moves."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from aspicpy import estimators
from aspicpy.estimators import subsets
from aspicpy.estimators.classical.fitting import is_large
from aspicpy.estimators.classical.search.optima import LISTED
from aspicpy.model.assessment import PARAMETERS, Assessment
from aspicpy.model.errors import InputError
from aspicpy.model.faults import Fault
from aspicpy.model.fit import SUSPECT, Fit, Status
from aspicpy.runs.common.findings import LeftOut, Peel, Refit, Restart

COMPARED = ("msy", "b_bmsy", "f_fmsy")
#: Other starts are lognormal about the estimates, with these standard deviations. The last two have little room.
JITTER, NARROW_JITTER = 0.7, {"b1_k": 0.3, "phi": 0.2}
#: Two searches have found one optimum if their estimates agree to this share.
SAME = 0.02
_STREAM = 2  # keeps these random numbers apart from the bootstrap's and the projections'


def peeled(fit: Fit, years_dropped: int) -> Peel:
    refit = _with_less(fit, lambda whole: subsets.peel(whole, years_dropped), is_large(fit))
    return Peel(**vars(refit), last_year=int(fit.assessment.years[-1]) - years_dropped)


def left_out(fit: Fit, j: int, t: int | None = None) -> LeftOut:
    refit = _with_less(fit, lambda whole: subsets.leave_out(whole, j, t), t is not None or is_large(fit))
    year = None if t is None else int(fit.series_years[t])
    return LeftOut(**vars(replace(refit, fit=None)), series=j, year=year)


def _with_less(fit: Fit, reduce: Callable[[Assessment], Assessment], slight: bool) -> Refit:
    """A `slight` loss of data seldom leads far, so a local search is tried first, unless the fit has a rival."""
    best = fit.statistics.negative_log_likelihood
    if slight and not any(other.negative_log_likelihood < best + LISTED for other in fit.optima[1:]):
        refit = _refit(fit, lambda: reduce(_starting_at(fit, _estimated(fit))))
        if refit.outcome == "good" or fit.status.suspect:
            return refit
    return _refit(fit, lambda: reduce(fit.assessment))


def _refit(full: Fit, reduced: Callable[[], Assessment]) -> Refit:
    try:
        fit = estimators.fit(reduced())
    except InputError as error:
        return refusal(error)
    notes = first_sentences(fit.status)
    if not fit.status.converged or {"catch_not_taken", "negative_estimate"} & {w.code for w in fit.status.warnings}:
        return _failed(notes)
    estimates = _compared(fit)
    change = changes(estimates, (full.estimates.msy, *full.standing_when(fit)))
    return Refit("suspect" if fit.status.suspect else "good", notes, estimates, change, fit)


def _failed(notes: tuple[str, ...]) -> Refit:
    unknown = dict.fromkeys(COMPARED, math.nan)
    return Refit("failed", notes, unknown, unknown, None)


def refusal(error: InputError) -> Refit:
    return _failed((error.problem if isinstance(error, Fault) else str(error),))


def first_sentences(status: Status) -> tuple[str, ...]:
    """Why a refit is suspect, and what it lost with the data, less the remedies."""
    warnings = (warning for warning in status.warnings if warning.code in {*SUSPECT, "reduced"})
    return tuple(warning.message.partition(". ")[0].rstrip(".") + "." for warning in warnings)


def changes(estimates: Mapping[str, float], bases: Sequence[float]) -> dict[str, float]:
    """Relative to `bases`, which follow `COMPARED`."""
    return {name: estimates[name] / b - 1.0 if b else math.nan for name, b in zip(COMPARED, bases, strict=True)}


def restart(fit: Fit, number: int) -> Restart:
    generator = np.random.default_rng(np.random.SeedSequence(fit.assessment.seed, spawn_key=[_STREAM, number]))
    bounds = {parameter.name: parameter.bounds for parameter in fit.parameters}
    start = {
        name: float(np.clip(value * generator.lognormal(0.0, NARROW_JITTER.get(name, JITTER)), *bounds[name]))
        for name, value in _estimated(fit).items()
    }
    other = estimators.fit(_starting_at(fit, start))
    rise = other.statistics.negative_log_likelihood - fit.statistics.negative_log_likelihood
    estimates = _compared(other)
    if not other.status.converged:
        return Restart(start, "failed", math.nan, dict.fromkeys(COMPARED, math.nan))
    if all(math.isclose(estimates[name], value, rel_tol=SAME) for name, value in _compared(fit).items()):
        return Restart(start, "same", rise, estimates)
    return Restart(start, "better" if rise < -1e-3 else "worse", rise, estimates)


def _compared(fit: Fit) -> dict[str, float]:
    return dict(zip(COMPARED, (fit.estimates.msy, *fit.standing), strict=True))


def _estimated(fit: Fit) -> dict[str, float]:
    keys = (*PARAMETERS, *fit.estimates.areas)
    return {p.name: p.estimate for p in fit.parameters if p.estimated and p.name in keys}


def _starting_at(fit: Fit, start: Mapping[str, float]) -> Assessment:
    """The fit's assessment and bounds, for a local search from `start`."""
    assessment, parameters = fit.assessment, dict(fit.assessment.parameters)
    for p in fit.parameters:
        if p.name in start:
            value = float(np.clip(start[p.name], *p.bounds))
            parameters[p.name] = replace(assessment.parameter(p.name), start=value, bounds=p.bounds)
    return replace(assessment, parameters=parameters, fit=replace(assessment.fit, search="local", bounds_factor=0.0))
