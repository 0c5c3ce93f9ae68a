"""Whether a fit can be trusted, and if not, what to say."""

from collections.abc import Iterator, Sequence

import numpy as np

from aspicpy.estimators.search.layout import Layout
from aspicpy.estimators.search.objective import objective_of
from aspicpy.estimators.search.optimizer import run, standard_errors
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Optimum, Status, Trajectory
from aspicpy.model.reference import stock_status

KNIFE_EDGE = 0.001
#: Standard errors on the log scale. Past the first an estimate is vague; past the second the data do not fix it.
VAGUE, UNKNOWN = 1.0, 30.0
#: Another optimum is a serious rival if its log likelihood is within this of the best: chi-square(2)/2 at 95%.
RIVAL = 3.0
_MOST_RIVALS = 2  # warned of, those that disagree on status first; `optima` lists them all


def judge(
    layout: Layout, optima: Sequence[Optimum], trajectory: Trajectory | None, notices: Sequence[Notice]
) -> Status:
    best = optima[0]
    point = np.array(best.point)
    found = [*_untaken(layout, trajectory)]
    if not found:
        found += [*_unconverged(point), *_knife_edge(layout, point)]
    found += [_bound(layout, point, name) for name in best.at_bound]
    if not found:
        found += _vague(layout, point)
    found += [
        *objective_of(layout).notices(layout, point),
        *sorted(_rivals(optima), key=lambda notice: notice.code)[:_MOST_RIVALS],
        *notices,
    ]
    return Status(True, False, best.at_bound, ()).with_warnings(*found)


def _untaken(layout: Layout, trajectory: Trajectory | None) -> Iterator[Notice]:
    if trajectory is None or layout.assessment.fit.condition_on != "yield":
        return
    short = np.flatnonzero(trajectory.catch[:-1] < layout.assessment.total_catch * (1.0 - 1e-9))
    if len(short):
        yield Notice(
            "catch_not_taken",
            f"The fitted stock cannot yield the catch of {trajectory.year[short[0]]}, even at max_f = "
            f"{layout.assessment.fit.max_f:g}. Check the units of the catch, and free or widen MSY and K.",
        )
        if not layout.estimator.has_process_error or run(layout, layout.problem.values)[0, at.UNTAKEN] > 0:
            yield Notice("not_converged", "No parameters within the bounds give a stock that survives.")


def _unconverged(point: Array) -> Iterator[Notice]:
    if point[at.SCORE] >= at.INFEASIBLE:
        yield Notice("not_converged", "No parameters within the bounds are possible. Widen the bounds or the priors.")
    elif point[at.CONVERGED] != 1.0:
        yield Notice("not_converged", "The search did not settle on one best value. Fix a parameter or add a prior.")


def _knife_edge(layout: Layout, point: Array) -> Iterator[Notice]:
    smaller = np.tile(point, (2, 1))
    smaller[0, [at.K, at.FMSY, at.R]] *= (1.0 - KNIFE_EDGE) ** np.array([1.0, -1.0, -1.0])
    smaller[1, [at.MSY, at.FMSY, at.R]] *= 1.0 - KNIFE_EDGE
    if (run(layout, smaller)[:, at.UNTAKEN] > 0).any():
        yield Notice(
            "knife_edge",
            f"This fit is on a knife edge: with {KNIFE_EDGE:.1%} less K or MSY the stock collapses. Its estimates "
            "follow from the catches being just possible, not from the indices. Look at the other optima.",
        )


def _bound(layout: Layout, point: Array, name: str) -> Notice:
    if not layout.estimator.has_trajectory and name.startswith("q."):
        return Notice("at_bound", "The index does not fall with effort, so effort at MSY is at its bound.")
    return Notice(
        "at_bound",
        f"{name} is at its bound, {point[layout.names[name]]:.4g}, so the bound and not the data set the results. "
        "Widen it; if the estimate follows, fix the parameter or give it a prior.",
    )


def _vague(layout: Layout, point: Array) -> Iterator[Notice]:
    errors = standard_errors(layout, point)
    if unknown := [name for name, error in errors.items() if error > UNKNOWN]:
        yield Notice(
            "not_identified",
            f"The data do not determine {', '.join(unknown)}: other values fit as well. "
            "Fix a parameter or add a prior.",
        )
    elif vague := [name for name in ("msy", "k", "fmsy", "r") if errors.get(name, 0.0) > VAGUE]:
        yield Notice(
            "poorly_determined",
            f"The data say little about {' and '.join(vague)}. Look at a profile or a bootstrap before using this fit.",
        )


def _rivals(optima: Sequence[Optimum]) -> Iterator[Notice]:
    def status(optimum: Optimum) -> str:
        return stock_status(optimum.estimates.b_bmsy, optimum.estimates.f_fmsy)

    best = optima[0]
    for other in optima[1:]:
        close = other.negative_log_likelihood < best.negative_log_likelihood + RIVAL
        possible = other.point[at.SCORE] < at.INFEASIBLE
        if not possible or not (close or other.from_user_start):
            continue
        where = (
            f"objective {other.objective:.6g} against {best.objective:.6g}, MSY {other.estimates.msy:.5g}, "
            f"B/Bmsy {other.estimates.b_bmsy:.2f}, F/Fmsy {other.estimates.f_fmsy:.2f}"
        )
        lead = (
            "The starting values lead to a worse optimum"
            if other.from_user_start
            else "Another optimum fits nearly as well"
        )
        remedy = " fit.search: local keeps to it." if other.from_user_start else ""
        if status(other) != status(best):
            yield Notice("optima_disagree", f"{lead} ({where}), at which the stock is {status(other)}.{remedy}")
        else:
            yield Notice("several_optima", f"{lead} ({where}).{remedy}")
