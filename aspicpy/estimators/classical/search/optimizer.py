"""Driving the compiled optimizer over a layout. Results come back as points."""

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import objective_of
from aspicpy.kernels import problem as at
from aspicpy.kernels.problem import Batch
from aspicpy.model.assessment import Array
from aspicpy.parallel.stopping import stop_if_abandoned

#: A descent ends this near the best log likelihood, which is within a thousandth of a standard error.
TOLERANCE = 1e-8
NO_ROWS = np.zeros((0, 0, 0))
# A kernel cannot be interrupted, so one call gets only as many points as have about this many cells between them.
_CELLS_A_CALL = 10_000


def run(
    layout: Layout,
    points: Array,
    descent_steps: int = 0,
    simplex: int = at.NEVER,
    *,
    tolerance: float = TOLERANCE,
    from_level: bool = False,
    observed: Array = NO_ROWS,
    shocks: Array | None = None,
    paths: Array = NO_ROWS,
) -> Array:
    """Search from each point, or by default just evaluate it. See `Batch` for the rest."""
    from aspicpy.kernels.compilation.decorators import address_of
    from aspicpy.kernels.optimizers.batch import optimize

    scorer = address_of(objective_of(layout).score())
    points = np.array(points, ndmin=2, order="C")
    data = layout.problem.cells.copy() if len(observed) else None
    draws = np.zeros((0, 0)) if shocks is None else np.ascontiguousarray(shocks)
    observed, count = np.ascontiguousarray(observed), max(1, _CELLS_A_CALL // layout.problem.cells.size)
    for first in range(0, len(points), count):
        stop_if_abandoned()
        rows = slice(first, first + count)
        batch = Batch(
            points[rows], observed[rows], draws[rows], paths[rows], from_level, descent_steps, tolerance, simplex
        )
        optimize(scorer, layout.problem, layout.work, batch)
    if data is not None:
        layout.problem.cells[:] = data
    layout.problem.years["shock"] = 0.0
    return points


def describe(layout: Layout, points: Array, *, shocks: Array | None = None, paths: Array = NO_ROWS) -> Array:
    """Evaluate in full. `problem.years` and `problem.cells` then hold the last point's trajectory and fit."""
    layout.problem.settings["detail"] = True
    points = run(layout, points, shocks=shocks, paths=paths)
    layout.problem.settings["detail"] = False
    return points


def standard_errors(layout: Layout, point: Array) -> dict[str, float]:
    """Roughly, on the search's scale, for the parameters that are inside their bounds."""
    layout.work.hessian[:] = np.nan
    run(layout, point, descent_steps=1)
    bound = layout.bound_names(point)
    vanishing = ("sigma", "mixing")  # these may rightly be zero, and have warnings of their own
    kept = [i for i, slot in enumerate(layout.free) if slot.name not in bound and not slot.name.startswith(vanishing)]
    hessian = layout.work.hessian[np.ix_(kept, kept)]
    if not kept or not np.isfinite(hessian).all():
        return {}
    curvatures, directions = np.linalg.eigh(hessian)
    # A direction whose curvature is lost in the rounding of the differences has none.
    curvatures = np.where(curvatures > 1e-13 * curvatures[-1], curvatures, 1e-12)
    variances = (directions**2 / curvatures).sum(axis=1)
    return {layout.free[i].name: float(np.sqrt(variance)) for i, variance in zip(kept, variances, strict=True)}
