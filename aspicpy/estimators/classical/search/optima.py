"""The search for every optimum worth knowing about, and the quick refit from a known one."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import objective_of
from aspicpy.estimators.classical.search.optimizer import NO_ROWS, run
from aspicpy.estimators.classical.search.starts import further_starts, level_starts, spread_starts
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array

DESCENT_STEPS = 80
#: Optima whose log likelihood is further than this below the best are not listed, unless the user's start leads there.
LISTED = 15.0
_ROUGH = 1e-3  # the tolerance of the first descents, most of which end at the same few optima
_RACED = 1e-4  # that at which a trial chooses among rival optima
_SAME = 0.03  # two points are one optimum if B1/K, MSY, K and phi each differ by less than this share
_COMPARED = [at.B1_K, at.MSY, at.K, at.PHI]
_RESTART_SIGMA = 0.05
_MOST_ROUNDS = 6  # of descent and simplex at the best optimum; only one on the edge of collapse needs a second
# How many times as fast as MSY a stock's level moves. Past the second it is on a knife edge, however long the search.
_UNSTABLE, _HOPELESS = 300.0, 1e6
_SAFE_LEVEL = np.log(0.6)
_SPAN = np.array([0.0, 0.2, 0.8, 1.0])
_MAY_WIN = 6.0  # an optimum within this log likelihood of the best may be the best for other data


@dataclass(frozen=True)
class Optima:
    points: Array  # distinct optima, the best first
    from_user_start: int  # the row that the user's start led to


def search(layout: Layout, hints: Array | None = None) -> Optima:
    """Descend from the user's start and from spread ones, then let the simplex finish and confirm the best.

    `hints` are optima of a related problem, whose values for the free parameters are tried too.
    """
    points = user = _from_start(layout)
    if layout.assessment.fit.search == "global" and layout.free:
        count = max(1, layout.assessment.fit.starts // (4 if objective_of(layout).costly else 1))
        points = _finish(layout, _explore(layout, user, hints, count), max(1, count // 4))
    listed = (points[:, at.CONVERGED] == 1.0) & (points[:, at.SCORE] < points[0, at.SCORE] + LISTED)
    listed[0] = True
    points = objective_of(layout).refine(layout, np.vstack([points[listed], user]))
    user, points = points[-1], _distinct(points)
    return Optima(points, int(np.argmax(_same(points, user))))


def _explore(layout: Layout, user: Array, hints: Array | None, count: int) -> Array:
    """The distinct optima that descents reach. A best one that is unstable or at a bound earns a second look."""
    starts = np.vstack([objective_of(layout).own_starts(layout), spread_starts(layout, count)])
    free = np.zeros(len(layout.start), bool)
    free[layout.problem.free["index"]] = True
    if hints is not None:
        starts = np.vstack([starts, np.where(free, hints, layout.start)])
    elif len(more := objective_of(layout).more_starts(layout)):
        starts = np.vstack([starts, more[~(more[:, None, free] == starts[:, free]).all(axis=2).any(axis=1)]])
    descend = partial(run, layout, descent_steps=DESCENT_STEPS, tolerance=_ROUGH)
    if not layout.pinnable:
        return _merge(layout, user, descend(starts))
    points = _merge(layout, user, np.vstack([descend(starts), descend(level_starts(layout, count), from_level=True)]))
    run(layout, points[0], descent_steps=1)
    doubtful = layout.level_slope > _UNSTABLE or not points[0, at.CONVERGED] or layout.bound_names(points[0])
    if doubtful or (layout.assessment.fit.loss == "absolute" and hints is None):  # which has many small optima
        points = _merge(layout, points, descend(further_starts(layout, points[0], count), from_level=True))
    return points


def _merge(layout: Layout, optima: Array, rough: Array) -> Array:
    """Add to the `known` optima those of the `rough` ones that are worth listing, made exact."""
    rough = _distinct(rough)
    rough = rough[rough[:, at.SCORE] <= optima[0, at.SCORE] + LISTED]
    rough = rough[rough[:, at.SCORE] <= rough[:1, at.SCORE] + LISTED]
    kinked = layout.assessment.fit.loss == "absolute"  # a descent then only gets near
    return _distinct(np.vstack([optima, run(layout, rough, DESCENT_STEPS, at.ALWAYS if kinked else at.NEVER)]))


def _finish(layout: Layout, points: Array, most: int) -> Array:
    """Let the simplex take over from the `most` hopeful descents that stalled, and then confirm the best."""
    hopeful = (points[:, at.CONVERGED] == 0.0) & (points[:, at.SCORE] <= points[0, at.SCORE] + _MAY_WIN)
    unfinished = np.flatnonzero(hopeful)[:most]
    points[unfinished] = run(layout, points[unfinished], DESCENT_STEPS, at.IF_NEEDED)
    points = _distinct(points)
    for _ in range(_MOST_ROUNDS):
        before, points[0] = points[0, at.SCORE], run(layout, points[0], DESCENT_STEPS, at.ALWAYS)
        if points[0, at.SCORE] > before - _ROUGH:
            break
    return points


def _from_start(layout: Layout) -> Array:
    """The optimum that the start leads to. A default MSY that collapses the stock is first raised until it does not."""
    start = run(layout, layout.start)
    given = any(slot.name == "msy" and slot.start_given for slot in layout.slots)
    if start[0, at.UNTAKEN] > 0.0 and layout.pinnable and not given:
        start[0, at.LEVEL] = _SAFE_LEVEL
        start = run(layout, start, DESCENT_STEPS, tolerance=_ROUGH, from_level=True)
    point = refit(layout, start)
    if not point[0, at.CONVERGED] and layout.level_slope < _HOPELESS:
        point = run(layout, point, DESCENT_STEPS, at.ALWAYS)
    return point


def refit(layout: Layout, starts: Array, observed: Array = NO_ROWS) -> Array:
    """The optimum near each start, for the real data or for one row of `observed` each."""
    simplex = at.ALWAYS if layout.assessment.fit.loss == "absolute" else at.IF_NEEDED
    starts = np.array(starts, ndmin=2)
    sigmas, fresh = _may_vanish(layout), starts.copy()
    fresh[:, sigmas] = np.where(starts[:, sigmas] < _RESTART_SIGMA / 5.0, _RESTART_SIGMA, starts[:, sigmas])
    tries = [starts, fresh] if (fresh[:, sigmas] != starts[:, sigmas]).any() else [starts]
    return _best([run(layout, points, DESCENT_STEPS, simplex, observed=observed) for points in tries])


def _may_vanish(layout: Layout) -> list[int]:
    """On the log scale nothing leads away from a sigma or mixing rate of zero, so that is also tried afresh."""
    return [layout.names[slot.name] for slot in layout.free if slot.name.startswith(("sigma", "mixing"))]


def refit_data(layout: Layout, optima: Array, observed: Array) -> Array:
    """The best optimum for each row of `observed`, starting from the real data's optima."""
    is_global = layout.assessment.fit.search == "global"
    rivals = optima[optima[:, at.SCORE] <= optima[0, at.SCORE] + _MAY_WIN][: 3 if is_global else 1]
    starts = [np.tile(start, (len(observed), 1)) for start in rivals]
    if layout.assessment.fit.loss == "absolute" and is_global and len(observed):
        points, doubtful = _refit_absolute(layout, starts, observed)
    else:
        if len(starts) > 1 and not _may_vanish(layout):  # only the winner need crawl to the end of a flat ridge
            starts = [
                _best([run(layout, start, DESCENT_STEPS, tolerance=_RACED, observed=observed) for start in starts])
            ]
        points, doubtful = _best([refit(layout, start, observed) for start in starts]), np.zeros(len(observed), bool)
    for row in np.flatnonzero(doubtful | (points[:, at.CONVERGED] == 0.0)):
        points[row] = search(layout.hold(observed[row]), points[row, None]).points[0]
    return points


def _refit_absolute(layout: Layout, starts: list[Array], observed: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Absolute values have small optima all along their valley, so also start from rows whose optima span it.

    Returns the best optima, and which rows have a close rival far off and so deserve the full search.
    """
    descend = partial(run, layout, descent_steps=DESCENT_STEPS, tolerance=_ROUGH, observed=observed)
    tries = [descend(start) for start in starts]
    span = tries[0][np.argsort(tries[0][:, at.FMSY])[(_SPAN * (len(observed) - 1)).astype(int)]]
    tries += [descend(np.tile(start, (len(observed), 1))) for start in span]
    best, others = _best(tries), np.array(tries)
    far = np.abs(np.log(others[..., at.K] / best[:, at.K])) > 0.1
    close = others[..., at.SCORE] < best[:, at.SCORE] + 1.0
    finished = run(layout, best, 1, at.ALWAYS, tolerance=_ROUGH / 100.0, observed=observed)
    return finished, np.asarray((far & close).any(axis=0))


def _best(tries: list[Array]) -> Array:
    """Row by row."""
    stacked = np.array(tries)
    return np.asarray(stacked[stacked[:, :, at.SCORE].argmin(axis=0), np.arange(stacked.shape[1])])


def _same(points: Array, point: Array) -> Array:
    """Near in their parameters, or on one level ridge. Both may broadcast."""
    far = np.abs(np.log(points[..., _COMPARED] / point[..., _COMPARED])) > _SAME
    return np.asarray(~far.any(axis=-1) | (np.abs(points[..., at.SCORE] - point[..., at.SCORE]) < 1e-5))


def _distinct(points: Array) -> Array:
    points = points[np.argsort(points[:, at.SCORE] - 1e-7 * points[:, at.CONVERGED], kind="stable")]
    same = _same(points[:, None], points[None]).tolist()
    kept: list[int] = []
    for row in range(len(points)):
        if not any(same[row][other] for other in kept):
            kept.append(row)
    return points[kept]
