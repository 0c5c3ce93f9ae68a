"""Levenberg-Marquardt within bounds: the quick way down to a nearby optimum.

The gradient is the score's own, by differences. The Hessian is Gauss-Newton's, or Fisher's, from the objective's terms.
"""

from math import inf, log

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.optimizers.coordinates import (
    TOO_STIFF,
    difference,
    is_stiff,
    pinning_pays,
    score_at,
    set_origin,
    wall_score,
)
from aspicpy.kernels.optimizers.steps import bend_step, damped_step
from aspicpy.kernels.problem import INFEASIBLE, Problem, Workspace
from aspicpy.model.assessment import Array

_STALLED_GAIN = 1e-4  # when rounding lets no step gain anything, this near is near enough
_MOST_BENDS = 3
_LEAST_DAMPING = 1e-7
_LONGEST_STEP = 1.0  # a factor of e in any parameter


@kernel
def _differentiate(scorer: int, problem: Problem, work: Workspace, x: Array, score: float) -> bool:
    """Fill in the gradient and Hessian at `x`, the point last scored. False if both sides of it are impossible.

    They leave out the walls, which a step allows for by itself.
    """
    settings, score = problem.settings[0], score - wall_score(problem)
    size, count, level, nudge = len(x), settings.terms, problem.values[at.LEVEL], difference(problem)
    gradient, steps, jacobian = work.vectors[1], work.vectors[2], work.jacobian
    set_origin(problem, x)
    for m in range(count):
        jacobian[size, m], jacobian[size + 1, m] = problem.terms[m].value, problem.terms[m].curve
    for i in range(size):
        centre, moved = x[i], INFEASIBLE
        steps[i] = -nudge
        for _ in range(2):
            steps[i] = -steps[i]
            x[i] = centre + steps[i]
            if problem.free[i].lower <= x[i] <= problem.free[i].upper:
                settings.nudged = not settings.pinned
                moved, settings.nudged = score_at(scorer, problem, x), False
                if moved < INFEASIBLE:
                    break
        x[i] = centre
        if moved >= INFEASIBLE:
            return False
        if settings.pinned:
            problem.free[i].drift = (log(problem.values[at.MSY]) - settings.origin_msy) / steps[i]
        elif problem.free[i].index == at.MSY:
            settings.level_slope = (problem.values[at.LEVEL] - level) / steps[i]
        gradient[i] = (moved - wall_score(problem) - score) / steps[i]
        for m in range(count):
            jacobian[i, m] = (problem.terms[m].value - jacobian[size, m]) / steps[i]
        for j in range(i + 1):
            total = 0.0
            for m in range(count):
                total += jacobian[i, m] * jacobian[j, m] * jacobian[size + 1, m]
            work.hessian[i, j] = work.hessian[j, i] = total
        gradient[i] -= 0.5 * steps[i] * work.hessian[i, i]  # the bias of a one-sided difference
    settings.differenced = count
    return True


@kernel
def _try_step(
    scorer: int, problem: Problem, work: Workspace, x: Array, damping: float, score: float, gain: float
) -> float:
    """Score the step from `x`, bending it if it gains less than it promised. The point is left in `trial`."""
    step, trial, reached = work.vectors[2], work.vectors[3], INFEASIBLE
    for bends in range(1 if problem.settings[0].loss == at.ABSOLUTE else _MOST_BENDS + 1):
        if bends:
            bend_step(problem, work, x, trial, damping)
        for i in range(len(x)):
            trial[i] = min(max(x[i] + step[i], problem.free[i].lower), problem.free[i].upper)
        before, reached = reached, score_at(scorer, problem, trial)
        if reached < score - (0.0 if bends else 0.6 * gain) or not reached < before:
            break
    return reached


@kernel
def descend(scorer: int, problem: Problem, work: Workspace, x: Array, most_steps: int, tolerance: float) -> bool:
    """Move `x` downhill. True if it gets to where a full step would gain less than `tolerance`."""
    trial = work.vectors[3]
    score, damping = score_at(scorer, problem, x), 1e-2
    for _ in range(most_steps):
        if score >= INFEASIBLE or problem.settings[0].evaluations_left < 0:
            return False
        if not _differentiate(scorer, problem, work, x, score):
            return False
        if not problem.settings[0].pinned and is_stiff(problem, TOO_STIFF):
            return False
        gain, length = damped_step(problem, work, x, damping)
        if gain < tolerance:
            gain, length = damped_step(problem, work, x, _LEAST_DAMPING)
            if gain < tolerance:
                return True
        while True:
            if length <= _LONGEST_STEP:
                reached = _try_step(scorer, problem, work, x, damping, score, gain)
                if reached < score:
                    break
                if problem.settings[0].steerable and not problem.settings[0].pinned and pinning_pays(problem):
                    return False
            damping = max(4.0 * damping, 0.0 if length > _LONGEST_STEP else 0.1 * gain / (length * length))
            gain, length = damped_step(problem, work, x, damping)
            # Absolute values can promise a gain from no step at all, since their linear model lets q shift.
            if not (gain > 0.01 * tolerance and damping < inf):
                return damped_step(problem, work, x, _LEAST_DAMPING)[0] < _STALLED_GAIN
        if score - reached > 0.6 * gain:
            damping = max(0.1 * damping, _LEAST_DAMPING)
        elif score - reached < 0.3 * gain:
            damping = max(3.0 * damping, 0.2 * gain / (length * length))
        score = reached
        for i in range(len(x)):
            x[i] = trial[i]
    return False
