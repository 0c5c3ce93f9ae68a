"""Whether a fit's estimates are set by the edge of collapse.

A stock that has been fished hard for years is unstable under given catches, so even its true parameters lie on that
edge. Being there is no fault. It is one when the fit uses the instability to mimic what the model lacks.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import lay_out, objective_of
from aspicpy.estimators.classical.search.optima import DESCENT_STEPS
from aspicpy.estimators.classical.search.optimizer import describe, run
from aspicpy.estimators.parameters import Slot
from aspicpy.estimators.remedies import needs_exact_dynamics
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array

KNIFE_EDGE = 0.001
#: Process error of this share of the observation error takes the edge away. The estimates should then move less than:
SIGMA_RATIO, MOVED = 0.5, 0.15
#: Where no process error can be tried, the standard errors of a fit that the indices determine are below this.
PRECISE = 0.2
# A stock whose level moves this many times as fast as MSY is where the search's barrier on instability stopped it.
_AT_BARRIER = 1e8
#: Past this Bmsy/K, a year that ends in collapse takes so long to integrate that a refit with process error may take
#: minutes.
MOST_SKEWED = 0.8
# The refit starts from the first of these multiples of the stock's size at which its smoothed path survives.
_SIZES = (1.0, 1.02, 1.1, 1.3, 2.0)
_NEAR_ENOUGH = 1e-3  # in log likelihood, for a test of whether an estimate moves by `MOVED`
_WATCHED = {"MSY": at.MSY, "B/Bmsy": at.B_BMSY, "F/Fmsy": at.F_FMSY}


def is_on_edge(layout: Layout, point: Array) -> bool:
    """Whether a little less K or MSY collapses the stock."""
    smaller = np.tile(point, (2, 1))
    smaller[0, [at.K, at.FMSY, at.R]] *= (1.0 - KNIFE_EDGE) ** np.array([1.0, -1.0, -1.0])
    smaller[1, [at.MSY, at.FMSY, at.R]] *= 1.0 - KNIFE_EDGE
    return bool((run(layout, smaller)[:, at.UNTAKEN] > 0).any())


def evidence(layout: Layout, point: Array, errors: Mapping[str, float]) -> str:
    """What shows that the edge sets the estimates, or nothing. `errors` were the last thing found in `layout`."""
    if layout.level_slope > _AT_BARRIER:
        return "the fit goes on improving as the stock grows less stable"
    given = layout.assessment
    if needs_exact_dynamics(given) or given.fit.condition_on == "effort" or point[at.PHI] > MOST_SKEWED:
        return "" if errors and max(errors.values()) < PRECISE else "the indices do not pin the estimates down"
    freed = _with_process_error(layout, point)
    if freed[at.SCORE] >= at.INFEASIBLE:
        return "no fit with a little process error lies near it"
    change = moved(point, freed)
    return change and f"a little process error moves {change}"


def moved(point: Array, other: Array) -> str:
    """The largest change in MSY or status between two points, in words; nothing if it is under `MOVED`."""
    changes = {name: other[i] / point[i] for name, i in _WATCHED.items() if point[i] > 0 and other[i] > 0}
    name = max(changes, key=lambda name: abs(np.log(changes[name])))
    return f"{name} by {changes[name] - 1:+.0%}" if abs(np.log(changes[name])) > np.log1p(MOVED) else ""


def _with_process_error(layout: Layout, point: Array) -> Array:
    """The nearest total-error fit, with each observation weighted as it was."""
    given = layout.assessment
    weights = objective_of(layout).error_scale(layout, point)[1]
    settings = replace(given.fit, estimator="total_error", loss="log", sigma_ratio=SIGMA_RATIO)
    model = replace(given.model, time="discrete" if layout.estimator.discrete else "continuous")
    slots = [Slot(slot.name) if slot.name.startswith("sigma") else slot for slot in layout.slots]
    other = lay_out(replace(given, model=model, fit=settings), slots, np.sign(layout.weights))
    other.problem.cells["weight"] = weights / weights[weights > 0].mean()
    return _nearest(other, point)


def _nearest(layout: Layout, point: Array) -> Array:
    """By descent alone: a simplex among collapsed stocks is very slow, since their paths never settle."""
    scaled = [layout.names[slot.name] for slot in layout.free if slot.name in ("msy", "k")]
    for size in _SIZES:
        start = point.copy()
        start[scaled] *= size
        if (scored := run(layout, start)[0])[at.SCORE] < at.INFEASIBLE:
            return np.asarray(describe(layout, run(layout, start, DESCENT_STEPS, tolerance=_NEAR_ENOUGH))[0])
    return np.asarray(scored)
