"""The search for every optimum worth knowing about, and the quick refit from a known one."""

from dataclasses import dataclass

import numpy as np

from aspicpy.estimators.solver import Solver
from aspicpy.estimators.starts import depleted_starts, spread_starts
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array

DESCENT_STEPS = 80
#: Optima whose log likelihood is further than this below the best are not listed, unless the user's start leads there.
LISTED = 15.0
_ROUGH = 1e-3  # the tolerance of the first descents, most of which end at the same few optima
_SAME = 0.03  # two points are one optimum if B1/K, MSY, K and phi each differ by less than this share
_COMPARED = [at.B1_K, at.MSY, at.K, at.PHI]
_RESTART_SIGMA = 0.05
_MAY_WIN = 6.0  # an optimum within this log likelihood of the best may be the best for other data


@dataclass(frozen=True)
class Found:
    points: Array  # distinct optima, the best first
    from_user_start: int  # the row that the user's start led to


def search(solver: Solver, hints: Array | None = None) -> Found:
    """Descend from the user's start and from spread ones, then let the simplex finish and confirm the best.

    `hints` are optima of a related problem, whose values for the free parameters are tried too.
    """
    settings = solver.assessment.fit
    user = refit(solver, solver.start)
    points = user
    if settings.search == "global" and solver.free:
        count = max(1, settings.starts // 4) if solver.costly else settings.starts
        starts = np.vstack([solver.own_starts(), spread_starts(solver, count)])
        if hints is not None:
            free = np.isin(np.arange(len(solver.start)), solver.problem.free["index"])
            starts = np.vstack([starts, np.where(free, hints, solver.start)])
        depleted = solver.run(depleted_starts(solver, count // 2), DESCENT_STEPS, tolerance=_ROUGH, from_level=True)
        rough = _distinct(np.vstack([solver.run(starts, DESCENT_STEPS, tolerance=_ROUGH), depleted]))
        rough = rough[rough[:, at.SCORE] <= min(rough[0, at.SCORE], user[0, at.SCORE]) + LISTED]
        points = _distinct(np.vstack([user, solver.run(rough, _steps(solver))]))
        hopeful = (points[:, at.CONVERGED] == 0.0) & (points[:, at.SCORE] <= points[0, at.SCORE] + _MAY_WIN)
        unfinished = np.flatnonzero(hopeful)[: max(1, count // 4)]
        points[unfinished] = solver.run(points[unfinished], _steps(solver), at.IF_NEEDED)
        points = _distinct(points)
    points[0] = solver.run(points[0], _steps(solver), at.ALWAYS)
    listed = (points[:, at.CONVERGED] == 1.0) & (points[:, at.SCORE] < points[0, at.SCORE] + LISTED)
    listed[0] = True
    points = solver.refine(np.vstack([points[listed], user]))
    user, points = points[-1], _distinct(points)
    return Found(points, int(np.argmax(_same(points, user))))


def refit(solver: Solver, starts: Array, observed: Array | None = None) -> Array:
    """The optimum near each start, for the real data or for one row of `observed` each."""
    starts = np.array(starts, ndmin=2)
    for slot in solver.free:
        if slot.name.startswith("sigma"):  # on the log scale nothing leads away from zero
            column = starts[:, solver.names[slot.name]]
            column[column < _RESTART_SIGMA / 5.0] = _RESTART_SIGMA
    steps = _steps(solver)
    if observed is None:
        return solver.run(starts, steps, at.IF_NEEDED)
    return solver.run(starts, steps, at.IF_NEEDED, observed=observed)


def refit_data(solver: Solver, optima: Array, observed: Array) -> Array:
    """The best optimum for each row of `observed`, starting from the real data's optima."""
    wandering = solver.assessment.fit.search == "global"
    rivals = optima[optima[:, at.SCORE] <= optima[0, at.SCORE] + _MAY_WIN][: 3 if wandering else 1]
    tried = np.array([refit(solver, np.tile(start, (len(observed), 1)), observed) for start in rivals])
    points = tried[tried[:, :, at.SCORE].argmin(axis=0), np.arange(len(observed))]
    for row in np.flatnonzero(points[:, at.CONVERGED] == 0.0):
        points[row] = search(solver.hold(observed[row]), points[row, None]).points[0]
    return np.asarray(points)


def _steps(solver: Solver) -> int:
    """Absolute values have a kink at their optimum, so a descent only gets near, and the simplex does the rest."""
    return 6 if solver.assessment.fit.loss == "absolute" else DESCENT_STEPS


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
