"""Levenberg-Marquardt within bounds: the quick way down to a nearby optimum.

The gradient is the score's own, by differences. The Hessian is Gauss-Newton's, or Fisher's, from the objective's terms.
"""

from math import sqrt

from aspicpy.kernels import problem as at
from aspicpy.kernels.compiling import kernel
from aspicpy.kernels.coordinates import TOO_STIFF, difference, is_stiff, score_at
from aspicpy.kernels.problem import INFEASIBLE, Problem, Records, Workspace
from aspicpy.kernels.scoring import Objective
from aspicpy.model.assessment import Array

_STALLED_GAIN = 1e-4  # when rounding lets no step gain anything, this near is near enough
_LEAST_DAMPING = 1e-7
_LONGEST_STEP = 1.0  # a factor of e in any parameter


@kernel
def _differentiate(objective: Objective, problem: Problem, work: Workspace, x: Array, score: float) -> bool:
    """Fill in the gradient and Hessian at `x`, the point last scored. False if both sides of it are impossible."""
    settings = problem.settings[0]
    size, count, level, nudge = len(x), settings.terms, problem.values[at.LEVEL], difference(problem)
    gradient, steps, jacobian = work.vectors[1], work.vectors[2], work.jacobian
    for m in range(count):
        jacobian[size, m], jacobian[size + 1, m] = problem.terms[m].value, problem.terms[m].curve
    for i in range(size):
        centre, moved = x[i], INFEASIBLE
        steps[i] = -nudge
        for _ in range(2):
            steps[i] = -steps[i]
            x[i] = centre + steps[i]
            if problem.free[i].lower <= x[i] <= problem.free[i].upper:
                moved = score_at(objective, problem, x)
                if moved < INFEASIBLE:
                    break
        x[i] = centre
        if moved >= INFEASIBLE:
            return False
        if problem.free[i].index == at.MSY and not settings.pinned:
            settings.level_slope = (problem.values[at.LEVEL] - level) / steps[i]
        gradient[i] = (moved - score) / steps[i]
        for m in range(count):
            jacobian[i, m] = (problem.terms[m].value - jacobian[size, m]) / steps[i]
        for j in range(i + 1):
            total = 0.0
            for m in range(count):
                total += jacobian[i, m] * jacobian[j, m] * jacobian[size + 1, m]
            work.hessian[i, j] = work.hessian[j, i] = total
        gradient[i] -= 0.5 * steps[i] * work.hessian[i, i]  # the bias of a one-sided difference
    return True


@kernel
def _damped_step(free: Records, work: Workspace, x: Array, damping: float) -> tuple[float, float]:
    """Solve for the step by Cholesky's method, holding what presses on a bound. Returns its gain and its length."""
    size, gradient, step, lower = len(x), work.vectors[1], work.vectors[2], work.factor
    for i in range(size):
        held = x[i] <= free[i].lower if gradient[i] > 0.0 else x[i] >= free[i].upper
        step[i] = -gradient[i]
        for j in range(i + 1):
            total = work.hessian[i, j]
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            if j < i:
                lower[i, j] = total / lower[j, j]
                step[i] -= lower[i, j] * step[j]
            else:  # a held parameter is infinitely stiff
                lower[i, i] = 1e100 if held else sqrt(max(total, 0.0) + damping)
        step[i] /= lower[i, i]
    gain = length = 0.0
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            step[i] -= lower[j, i] * step[j]
        step[i] /= lower[i, i]
        gain += 0.5 * step[i] * (damping * step[i] - gradient[i])
        length = max(length, abs(step[i]))
    return gain, length


@kernel
def descend(
    objective: Objective, problem: Problem, work: Workspace, x: Array, most_steps: int, tolerance: float
) -> bool:
    """Move `x` downhill. True if it gets to where a full step would gain less than `tolerance`."""
    step, trial = work.vectors[2], work.vectors[3]
    score, damping = score_at(objective, problem, x), 1e-2
    for _ in range(most_steps):
        if score >= INFEASIBLE or problem.settings[0].evaluations_left < 0:
            return False
        if not _differentiate(objective, problem, work, x, score):
            return False
        if not problem.settings[0].pinned and is_stiff(problem, TOO_STIFF):
            return False
        possible = _damped_step(problem.free, work, x, _LEAST_DAMPING)[0]
        if possible < tolerance:
            return True
        while True:
            gain, length = _damped_step(problem.free, work, x, damping)
            if not gain > 0.01 * tolerance:
                return possible < _STALLED_GAIN
            if length <= _LONGEST_STEP:
                for i in range(len(x)):
                    trial[i] = min(max(x[i] + step[i], problem.free[i].lower), problem.free[i].upper)
                reached = score_at(objective, problem, trial)
                if reached < score:
                    break
            damping = max(4.0 * damping, 0.0 if length > _LONGEST_STEP else 0.1 * gain / (length * length))
        if score - reached > 0.6 * gain:
            damping = max(0.1 * damping, _LEAST_DAMPING)
        elif score - reached < 0.3 * gain:
            damping = max(3.0 * damping, 0.2 * gain / (length * length))
        score = reached
        for i in range(len(x)):
            x[i] = trial[i]
    return False
