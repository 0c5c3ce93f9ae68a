"""What each kind of run says of the stock, in the one form in which they are set side by side."""

import math
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from aspicpy.analyses.compare.result import LEVEL, Assessed, Reported
from aspicpy.estimators.diffusion.uncertainty import limits
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.model.assessment import Array, Years
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.fit import Estimates

_REPORTED = ("msy", "fmsy", "b_bmsy", "f_fmsy")


class History(NamedTuple):
    """B/Bmsy or F/Fmsy through time."""

    time: Array | Years
    value: Array
    limits: Array | None = None  # (times, 2)


def estimates_of(found: Assessed) -> Estimates:
    """A posterior's are its medians, and NaN for what it does not give."""
    if not isinstance(found, Posterior):
        return found.estimates
    lacking: dict[str, Any] = {
        "effort_msy": (math.nan,) * len(found.assessment.series),
        "coefficients": {},
        "areas": {},
    }
    known: dict[str, Any] = lacking | dict(found.median)
    return Estimates(**{field.name: known.get(field.name, math.nan) for field in fields(Estimates)})


def reported(found: Assessed) -> Reported:
    estimates, after = estimates_of(found), float(found.assessment.years[-1] + 1)
    if isinstance(found, DiffusionFit):
        points, latest = found.stochastic, found.latest
        known = {**points.intervals, **latest.intervals}
        intervals = {name: {LEVEL: known[name][LEVEL]} for name in _REPORTED if name in known}
        return Reported("diffusion", points.msy, points.fmsy, *found.standing, latest.time, intervals)
    values = estimates.msy, estimates.fmsy, estimates.b_bmsy, estimates.f_fmsy
    if isinstance(found, Posterior):
        ends = {name: _central(found.values[name]).tolist() for name in _REPORTED}
        return Reported("posterior", *values, after, {name: {LEVEL: (low, high)} for name, (low, high) in ends.items()})
    return Reported("fit", *values, after, {})


def history(found: Assessed, name: str) -> History | None:
    """Of `b_bmsy` or `f_fmsy`. A year's F is dated at its start."""
    if isinstance(found, Posterior):
        stocks, path = found.stocks, found.trajectory
        draws = stocks.biomass / stocks.bmsy[:, None] if name == "b_bmsy" else stocks.f / stocks.fmsy[:, None]
        known = slice(draws.shape[1])
        return History(path.year[known], getattr(path, name).median[known], _central(draws).T)
    if isinstance(found, DiffusionFit):
        seen = found.path.time <= found.latest.time
        values, errors = getattr(found.path, name)[seen], found.path.log_se[name][seen]
        return History(found.path.time[seen], values, limits(np.log(values), errors, float(LEVEL)))
    return History(found.trajectory.year, getattr(found.trajectory, name)) if found.trajectory else None


def _central(draws: Array) -> Array:
    return np.asarray(np.percentile(draws, [50.0 - float(LEVEL) / 2.0, 50.0 + float(LEVEL) / 2.0], axis=0))
