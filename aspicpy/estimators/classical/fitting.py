"""The steps of a fit, whichever the estimator: shapes to try, reweighting, the search, and the result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from aspicpy.estimators import latest
from aspicpy.estimators.classical import assembly
from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import lay_out
from aspicpy.estimators.classical.search.optima import Optima, refit, search
from aspicpy.estimators.classical.search.optimizer import describe, run
from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.parameters import Slot, fishing_effort, slots
from aspicpy.estimators.standalone import Standalone
from aspicpy.kernels import problem as at
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Fit, FreedEffort

MANY_OBSERVATIONS = 5000
_MOST_REWEIGHTINGS = 200
_USUAL_SHAPES = (0.25, 0.75)
_K_FACTOR = 60.0  # ASPIC keeps K within this many times its factor for MSY


def fit(assessment: Assessment, tries_edge: bool = True) -> Fit:
    """Estimate the parameters of a validated assessment. Read `status` before using the result.

    Without `tries_edge`, every fit on the edge of collapse counts as a knife edge, which saves the refit that tells.
    """
    if isinstance(estimator := estimator_of(assessment), Standalone):
        return estimator.fit()
    result = _fit_shapes(assessment, tries_edge)
    if assessment.fit.effort_jackknife and assessment.fit.condition_on == "effort":
        return replace(result, effort_jackknife=tuple(_free_each_effort(result)))
    return result


def is_large(result: Fit) -> bool:
    """Whether a full search takes seconds, and there are so many data that a refit need only look nearby."""
    return result.statistics.observations > MANY_OBSERVATIONS


def _fit_shapes(assessment: Assessment, tries_edge: bool) -> Fit:
    assemble = partial(assembly.assemble, tries_edge=tries_edge)
    table, notices = slots(assessment), [*assessment.notices, *latest.notices(assessment)]
    shape = assessment.parameter("phi")
    if not any(slot.name == "phi" and slot.estimated for slot in table):
        return assemble(*_optimize(assessment, table, notices), notices)

    logistic, logistic_optima = _optimize(assessment, _fixed(table, "phi", 0.5), [])
    table = _from_logistic(table, logistic, logistic_optima.points[0])
    if shape.grid is None:
        layout, optima = _optimize(assessment, table, notices)
        return assembly.with_shape_test(assemble(layout, optima, notices), logistic, logistic_optima)

    low, high, step = shape.grid
    shapes = low + step * np.arange(int((high - low) / step + 1e-6) + 1)
    fits = [_optimize(assessment, _fixed(table, "phi", phi), notices) for phi in shapes]
    best = min(range(len(fits)), key=lambda i: fits[i][1].points[0, at.SCORE])
    if best in (0, len(fits) - 1) and len(fits) > 1:
        notices.append(_grid_end(shapes[best]))
    result = assemble(*fits[best], notices, chosen_shape=len(fits) > 1)
    result = replace(result, shape_grid=tuple(assembly.optimum(layout, optima, 0) for layout, optima in fits))
    return assembly.with_shape_test(result, logistic, logistic_optima)


def _grid_end(phi: float) -> Notice:
    message = f"The best shape, phi = {phi:.3g}, is at the end of its grid, so the grid sets it."
    if _USUAL_SHAPES[0] < phi < _USUAL_SHAPES[1]:
        wider = set_option("parameters.phi.grid", [*_USUAL_SHAPES, 0.05])
        return Notice("grid_end", f"{message} Try a wider one: {wider}")
    shape = "fox" if phi < 0.5 else "logistic"
    return Notice("grid_end", f"{message} A more skewed one is not credible, so choose one: --set model.shape={shape}")


def resume(result: Fit, constrained: Sequence[str] = ()) -> tuple[Layout, Array]:
    """A layout as the fit left it (its bounds, weights, grid and any shape chosen from a grid), and its optima."""
    fitted = {parameter.name: parameter for parameter in result.parameters}
    table = [
        replace(slot, start=given.start, bounds=given.bounds) if (given := fitted.get(slot.name)) else slot
        for slot in slots(result.assessment)
    ]
    if result.shape_grid:
        table = _fixed(table, "phi", result.estimates.phi)
    layout = lay_out(result.assessment, table, np.array([s.series_weight for s in result.series]), constrained)
    layout.grid_points = result.statistics.grid_points
    return layout, run(layout, np.array([optimum.point for optimum in result.optima]))


def _fixed(table: Sequence[Slot], name: str, value: float) -> list[Slot]:
    held = {"start": float(value), "bounds": (float(value), float(value)), "estimated": False}
    return [replace(slot, **held) if slot.name == name else slot for slot in table]  # type: ignore[arg-type]


def _from_logistic(table: Sequence[Slot], logistic: Layout, point: Array) -> list[Slot]:
    """As in ASPIC, other shapes start from the logistic fit, about which `fit.bounds_factor` bounds MSY and K."""
    factor, sound = logistic.assessment.fit.bounds_factor, not logistic.bound_names(point)
    spans = {"msy": factor, "k": factor * _K_FACTOR} if factor else {}
    changed = list(table)
    for i, slot in enumerate(table):
        centre = float(point[logistic.names[slot.name]])
        if slot.estimated and slot.name in spans:
            changed[i] = replace(slot, start=centre, bounds=(centre / spans[slot.name], centre * spans[slot.name]))
        elif slot.estimated and sound and slot.name != "phi" and not slot.start_given:
            changed[i] = replace(slot, start=centre)
    return changed


def _optimize(assessment: Assessment, table: Sequence[Slot], notices: list[Notice]) -> tuple[Layout, Optima]:
    layout = lay_out(assessment, table, np.array([series.weight for series in assessment.series]))
    optima = search(layout)
    if not assessment.fit.reweight:
        return layout, optima
    point = optima.points[0]
    for _ in range(_MOST_REWEIGHTINGS):
        describe(layout, point)
        squares = np.divide(
            layout.problem.series["loss"], layout.weights, where=layout.weights > 0, out=0 * layout.weights
        )
        used = (layout.weights > 0) & (layout.counts > 0)
        wanted = np.divide(layout.counts - 2.0, squares + 1e-300, where=used, out=np.zeros_like(squares))
        last, layout = layout.weights, lay_out(assessment, table, wanted / wanted.max())
        point = refit(layout, point)[0]
        if np.allclose(layout.weights[used], last[used], rtol=1e-6, atol=0.0):
            break
    else:
        message = "The series weights never settled. Keep those that you gave: --set fit.reweight=false"
        notices.append(Notice("not_converged", message))
    return layout, search(layout, point[None])


def _free_each_effort(result: Fit) -> Iterator[FreedEffort]:
    assessment, resumed = result.assessment, resume(result)[0]
    fitted = {
        slot.name: replace(slot, start=result.optima[0].point[resumed.names[slot.name]]) for slot in resumed.slots
    }
    for j, series in enumerate(assessment.series):
        if not series.is_fishery:
            continue
        effort = fishing_effort(series)
        for t in np.flatnonzero((effort > 0) & (result.series[j].weight[: len(effort)] > 0)):
            gap = replace(series, index=None, effort=np.where(np.arange(len(effort)) == t, np.nan, effort))
            freed = replace(assessment, series=(*assessment.series[:j], gap, *assessment.series[j + 1 :]))
            layout = lay_out(freed, [fitted.get(slot.name, slot) for slot in slots(freed)], resumed.weights)
            point, year = refit(layout, layout.start)[0], int(assessment.years[t])
            recorded, estimated = float(effort[t]), float(point[layout.names[f"effort.{j}.{year}"]])
            suspect = not point[at.CONVERGED] or bool(layout.bound_names(point))
            msy, objective = map(float, point[[at.MSY, at.OBJECTIVE]])
            yield FreedEffort(series.name, year, recorded, estimated, estimated / recorded - 1, msy, objective, suspect)
