"""Whether a fit can be trusted, and if not, what to say."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from aspicpy.estimators import first_biomass, remedies
from aspicpy.estimators.classical import bounds, edge
from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import objective_of
from aspicpy.estimators.classical.search.optimizer import run, standard_errors
from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.remedies import set_line
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Fit, Optimum, Status, Trajectory

#: Standard errors on the log scale. Past the first an estimate is vague; past the second the data do not fix it.
VAGUE, UNKNOWN = 1.0, 30.0
#: B1/K has less room: with this standard error, its 95% interval spans a factor of seven.
VAGUE_START = 0.5
#: Below this B1/K, a stock was not nearly unfished.
DEPLETED = 0.5
#: Another optimum is a serious rival if its log likelihood is within this of the best: chi-square(2)/2 at 95%.
RIVAL = 3.0
#: `persistence` passes the first by chance in about 1 fit in 20, since fitting lowers it; the second hardly ever.
PERSISTENT, PLAINLY_PERSISTENT = 1.2, 2.3
_MOST_RIVALS = 2  # warned of, those that disagree on status first; `optima` lists them all


def judge(
    layout: Layout,
    optima: Sequence[Optimum],
    trajectory: Trajectory | None,
    notices: Sequence[Notice],
    tries_edge: bool,
) -> Status:
    """`layout` holds the best optimum's fit."""
    best, assessment = optima[0], layout.assessment
    point, cells = np.array(best.point), layout.problem.cells
    residuals = cells["log_observed"] - np.log(np.where(cells["predicted"] > 0, cells["predicted"], np.nan))
    runs = persistence(residuals, layout.cell_weights)
    rivals = sorted(_rivals(assessment, optima), key=lambda notice: notice.code)[:_MOST_RIVALS]
    faults, errors, on_edge = [*_untaken(layout, trajectory)] or [*_unconverged(point)], {}, False
    if point[at.SCORE] < at.INFEASIBLE:
        on_edge, errors = edge.is_on_edge(layout, point), standard_errors(layout, point)
    if on_edge:
        faults += _knife_edge(layout, optima, errors, runs, tries_edge)
    if faults and point[at.SCORE] >= at.INFEASIBLE:
        faults = _with_step([*_bounds(layout, point, best.at_bound), *faults], _room(layout))
    elif best.at_bound and not faults and (cure := _too_tight(layout, point, best.at_bound)):
        faults = _with_step([*_bounds(layout, point, best.at_bound)], cure)
    else:
        faults = [*faults, *_bounds(layout, point, best.at_bound)] or [*_vague(errors)]
        lifted = bounds.own_limits(assessment, best.at_bound)
        faults = _with_step(faults, remedies.next_step(assessment, on_edge or runs > PERSISTENT, lifted))
    start = _start(layout, point, errors, advised=any("parameters.b1_k" in fault.message for fault in faults))
    warnings = [*faults, *start, *objective_of(layout).notices(layout, point), *rivals, *notices]
    return Status(True, False, best.at_bound, ()).with_warnings(*warnings)


def step_for(fit: Fit, pressed: Sequence[str] = ()) -> str:
    """What to try when an analysis finds the fit loose. `pressed` names what it found at a bound."""
    if fit.status.suspect or any(warning.code == "poorly_determined" for warning in fit.status.warnings):
        return "Follow the fit's own warnings first."
    return remedies.next_step(fit.assessment, suggests_process_error(fit), bounds.own_limits(fit.assessment, pressed))


def suggests_process_error(fit: Fit) -> bool:
    """Whether a fit with no process error has residuals that stay on one side for years."""
    estimator = estimator_of(fit.assessment)
    residuals, weights = np.array([(series.residual, series.weight) for series in fit.series]).swapaxes(0, 1)
    return estimator.has_trajectory and not estimator.has_process_error and persistence(residuals, weights) > PERSISTENT


def persistence(residuals: Array, weights: Array) -> float:
    """The lag-1 autocorrelation of what the series' residuals share, in standard errors. Both are (series, years)."""
    rows = np.sqrt(weights) * np.nan_to_num(residuals, posinf=0.0, neginf=0.0)
    scaled = [row / np.sqrt(np.mean(row[row != 0] ** 2)) for row in rows if np.abs(row).max() > 1e-6]
    if not scaled:
        return 0.0
    shared = np.sum(scaled, axis=0) / np.sqrt(np.maximum(np.count_nonzero(scaled, axis=0), 1))
    values = shared[shared != 0]  # neighbours across a gap count as a pair
    return float(values[1:] @ values[:-1] / (values @ values) * np.sqrt(len(values))) if len(values) else 0.0


def _with_step(faults: list[Notice], step: str) -> list[Notice]:
    """One step answers them all, so it is given once, at the end."""
    endings = ["The next warning says what to try."] * (len(faults) - 1) + [step]
    return [replace(fault, message=f"{fault.message} {end}") for fault, end in zip(faults, endings, strict=False)]


def _untaken(layout: Layout, trajectory: Trajectory | None) -> Iterator[Notice]:
    if trajectory is None or layout.assessment.fit.condition_on != "yield":
        return
    short = np.flatnonzero(trajectory.catch[:-1] < layout.rows.total_catch * (1.0 - 1e-9))
    if len(short):
        year, most = trajectory.year[short[0]], layout.assessment.fit.max_f
        yield Notice("catch_not_taken", f"The fitted stock cannot yield the catch of {year}, even at max_f = {most:g}.")
        if not layout.estimator.has_process_error or run(layout, layout.problem.values)[0, at.UNTAKEN] > 0:
            yield Notice("not_converged", "No parameters within the bounds give a stock that survives.")


def _unconverged(point: Array) -> Iterator[Notice]:
    if point[at.SCORE] >= at.INFEASIBLE:
        yield Notice("not_converged", "No parameters within the bounds and the priors are possible.")
    elif point[at.CONVERGED] != 1.0:
        yield Notice("not_converged", "The search did not settle on one best value.")


def _room(layout: Layout) -> str:
    """The step for a fit with no possible parameters: lift what the user holds the stock to."""
    assessment, names = layout.assessment, ("msy", "k", "fmsy", "r")
    changes = bounds.own_limits(assessment, [*names, *assessment.priors])
    changes |= {f"parameters.{name}.fixed": None for name in names if assessment.parameter(name).fixed}
    changes |= {"fit.search": "global"} if assessment.fit.search == "local" else {}
    changes |= {"fit.max_f": None} if assessment.fit.max_f < 1.0 else {}
    if not changes:
        return f"Check the catches for a slip of units. {remedies.next_step(assessment, True)}"
    return f"Check that catches and parameters are in the same units. If so, give the search room: {set_line(changes)}"


def _knife_edge(
    layout: Layout, optima: Sequence[Optimum], errors: Mapping[str, float], runs: float, tries_edge: bool
) -> Iterator[Notice]:
    best, point = optima[0], np.array(optima[0].point)
    if runs > PLAINLY_PERSISTENT:
        sign = "its residuals come in runs"
    elif any(
        _other_status(layout.assessment, best, o) or (_is_close(best, o) and edge.moved(point, np.array(o.point)))
        for o in _others(optima)
    ):
        sign = "another optimum gives another answer"
    else:
        sign = edge.evidence(layout, point, errors) if tries_edge else "it was not tried with process error"
    if sign:
        yield Notice(
            "knife_edge",
            f"This fit is on a knife edge: with {edge.KNIFE_EDGE:.1%} less K or MSY the stock collapses, and {sign}. "
            "Its estimates may follow from the catches being just possible, not from the indices.",
        )


def _bounds(layout: Layout, point: Array, names: Sequence[str]) -> Iterator[Notice]:
    if names:
        described = "; ".join(bounds.described(layout, point, name) for name in names)
        yield Notice("at_bound", f"A bound, and not the data, sets the results: {described}.")


def _too_tight(layout: Layout, point: Array, names: Sequence[str]) -> str:
    """The step for bounds of the user's own, beyond which the data do determine the fit. Otherwise nothing."""
    lifted = bounds.own_limits(layout.assessment, names)
    if not lifted or (freed := bounds.unbounded(layout, point, names)) is None:
        return ""
    other, optimum = freed
    errors = standard_errors(other, optimum)
    if [*_vague(errors), *_start(other, optimum, errors, advised=True)]:
        return ""
    values = " and ".join(f"{name} settles at {optimum[other.names[name]]:.4g}" for name in names)
    posterior = remedies.posterior_call(layout.assessment)
    otherwise = f"If that is not credible, use {posterior}; if it is" if posterior else "If that is credible"
    return f"With no such bound, {values}. {otherwise}: {set_line(lifted)}"


def _vague(errors: Mapping[str, float]) -> Iterator[Notice]:
    if unknown := [name for name, error in errors.items() if error > UNKNOWN]:
        yield Notice("not_identified", f"The data do not determine {', '.join(unknown)}: other values fit as well.")
    elif vague := [name for name in ("msy", "k", "fmsy", "r") if errors.get(name, 0.0) > VAGUE]:
        yield Notice("poorly_determined", f"The data say little about {' and '.join(vague)}.")


def _start(layout: Layout, point: Array, errors: Mapping[str, float], advised: bool) -> Iterator[Notice]:
    """Doubts about an estimated B1/K. `advised` says that another warning's line already sets it."""
    assessment, value = layout.assessment, point[at.B1_K]
    if not layout.estimator.has_trajectory or not any(slot.name == "b1_k" for slot in layout.free):
        return
    lead = f"B1/K is estimated at {value:.2g}"
    step = "Follow the warning above." if advised else remedies.for_start(assessment)
    if value < DEPLETED and first_biomass.looks_unfished(assessment):
        catch = first_biomass.opening_catch(assessment)
        problem = f"a depleted stock, yet the first catches are negligible ({catch:.3g} a year)"
        yield Notice("depleted_start", f"{lead}, {problem}. The stock's size and status may be far off. {step}")
    elif errors.get("b1_k", 0.0) > VAGUE_START and not advised and "b1_k" not in assessment.priors:
        yield Notice("undetermined_start", f"{lead}, but the data hardly determine it. {step}")


def _other_status(assessment: Assessment, best: Optimum, other: Optimum) -> str:
    """The stock's status at another optimum, or nothing if it is the same."""
    first, second = (assessment.framework.status(o.estimates.b_bmsy, o.estimates.f_fmsy) for o in (best, other))
    return "" if second == first else second


def _is_close(best: Optimum, other: Optimum) -> bool:
    return other.negative_log_likelihood < best.negative_log_likelihood + RIVAL


def _others(optima: Sequence[Optimum]) -> list[Optimum]:
    """Those worth a warning."""
    possible = (other for other in optima[1:] if other.point[at.SCORE] < at.INFEASIBLE)
    return [other for other in possible if _is_close(optima[0], other) or other.from_user_start]


def _rivals(assessment: Assessment, optima: Sequence[Optimum]) -> Iterator[Notice]:
    best, posterior = optima[0], remedies.posterior_call(assessment)
    for other in _others(optima):
        where = (
            f"objective {other.objective:.6g} against {best.objective:.6g}, MSY {other.estimates.msy:.5g}, "
            f"B/Bmsy {other.estimates.b_bmsy:.2f}, F/Fmsy {other.estimates.f_fmsy:.2f}"
        )
        if _is_close(best, other):
            lead = "Another optimum fits nearly as well"
            step = f"Report both, or use {posterior}." if posterior else "Report both."
            step += " The starting values lead to this one: --set fit.search=local" * other.from_user_start
        else:
            lead = "The starting values lead to a worse optimum"
            step = "Keep the better one, unless you must reproduce an earlier run, which `fit.search: local` does."
        if status := _other_status(assessment, best, other):
            yield Notice("optima_disagree", f"{lead} ({where}), at which the stock is {status}. {step}")
        else:
            yield Notice("several_optima", f"{lead} ({where}). {step}")
