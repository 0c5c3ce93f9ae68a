"""The step that a descent takes next, from the derivatives in its workspace."""

from math import sqrt

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.optimizers.coordinates import WALLS
from aspicpy.kernels.problem import Problem, Records, Workspace
from aspicpy.model.assessment import Array

#: In the Hessian of absolute values, a residual counts as at least this large. It shapes steps, not the optimum.
SMALLEST_RESIDUAL = 1e-4
_REWEIGHTINGS = 24
_WALL_TRIES = 5  # guesses at which walls a step meets


@kernel
def _walls(problem: Problem) -> tuple[int, int]:
    """The range of the terms that are walls. Each has `moved` by nothing but a bend, and `weight` by the step too."""
    count = problem.settings[0].differenced
    return count - WALLS * problem.settings[0].steered, count


@kernel
def _solve(problem: Problem, work: Workspace, x: Array, damping: float) -> None:
    """Solve for the step by Cholesky's method, with the walls that it may meet, holding what presses on a bound."""
    size, gradient, step, lower = len(x), work.vectors[1], work.vectors[2], work.factor
    free, terms, jacobian, (first, last) = problem.free, problem.terms, work.jacobian, _walls(problem)
    for i in range(size):
        pressure, step[i] = gradient[i], -gradient[i]
        for m in range(first, last):
            if terms[m].weight > 0.0:
                pressure += jacobian[i, m] * terms[m].weight
                step[i] -= jacobian[i, m] * terms[m].moved
        held = x[i] <= free[i].lower if pressure > 0.0 else x[i] >= free[i].upper
        for j in range(i + 1):
            total = work.hessian[i, j]
            for m in range(first, last):
                total += jacobian[i, m] * jacobian[j, m] if terms[m].weight > 0.0 else 0.0
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            if j < i:
                lower[i, j] = total / lower[j, j]
                step[i] -= lower[i, j] * step[j]
            else:  # a held parameter is infinitely stiff
                lower[i, i] = 1e100 if held else sqrt(max(total, 0.0) + damping)
        step[i] /= lower[i, i]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            step[i] -= lower[j, i] * step[j]
        step[i] /= lower[i, i]


@kernel
def _newton_step(problem: Problem, work: Workspace, x: Array, damping: float) -> tuple[float, float, float]:
    """The step to the least of the quadratic model and the walls. Returns the gain in each, and its length."""
    terms, step, (first, last) = problem.terms, work.vectors[2], _walls(problem)
    for m in range(first, last):
        terms[m].weight = terms[m].moved
    for _ in range(_WALL_TRIES):
        _solve(problem, work, x, damping)
        met = False
        for m in range(first, last):
            guess, terms[m].weight = terms[m].weight, terms[m].moved
            for i in range(len(x)):
                terms[m].weight += work.jacobian[i, m] * step[i]
            met |= max(guess, terms[m].weight) > 0.0 and abs(guess - terms[m].weight) > 1e-9
        if not met:
            break
    gain = wall_gain = length = 0.0
    for i in range(len(x) - 1, -1, -1):
        gain += 0.5 * step[i] * (damping * step[i] - work.vectors[1, i])
        length = max(length, abs(step[i]))
    for m in range(first, last):
        before, after = terms[m].moved, max(terms[m].weight, 0.0)
        gain += 0.5 * after * (after - before)
        wall_gain += 0.5 * (max(before, 0.0) ** 2 - after**2)
    return gain, wall_gain, length


@kernel
def _product(terms: Records, rows: Array, first: int, last: int, i: int, i_mean: float, j: int, j_mean: float) -> float:
    """The weighted sum of products of two rows about their means."""
    total = 0.0
    for m in range(max(first, 0), last):  # which spares the check for a negative index
        total += terms[m].weight * (rows[i, m] - i_mean) * (rows[j, m] - j_mean)
    return total


@kernel
def _reweigh(terms: Records, work: Workspace, first: int, last: int, shifts: bool, floor: float) -> None:
    """Add one series' terms to the least-squares problem that touches its absolute values at their `moved` ones.

    If its q has a closed form, the series `shifts` as a whole at no cost, which centres each derivative.
    """
    size, jacobian, centres = len(work.hessian), work.jacobian, work.vectors[3]
    total = centre = 0.0
    for m in range(first, last):
        weight = jacobian[size + 1, m] * max(abs(jacobian[size, m]), SMALLEST_RESIDUAL)
        terms[m].weight = weight / max(abs(terms[m].moved), floor)
        total, centre = total + terms[m].weight, centre + terms[m].weight * jacobian[size, m]
    share = 1.0 / total if shifts and total > 0.0 else 0.0
    for i in range(size):
        total = 0.0
        for m in range(first, last):
            total += share * terms[m].weight * jacobian[i, m]
        centres[i] = total
        work.vectors[1, i] += _product(terms, jacobian, first, last, i, total, size, share * centre)
        for j in range(i + 1):
            work.hessian[i, j] += _product(terms, jacobian, first, last, i, total, j, centres[j])


@kernel
def _move(terms: Records, work: Workspace, first: int, last: int, shifts: bool) -> float:
    """Apply the step to one series' linearized residuals, and return what that gains."""
    size, jacobian = len(work.hessian), work.jacobian
    total = centre = gain = 0.0
    for m in range(first, last):
        moved = jacobian[size, m]
        for i in range(size):
            moved += jacobian[i, m] * work.vectors[2, i]
        terms[m].moved, total, centre = moved, total + terms[m].weight, centre + terms[m].weight * moved
    shift = centre / total if shifts and total > 0.0 else 0.0
    for m in range(first, last):
        terms[m].moved -= shift
        before = abs(jacobian[size, m])
        gain += jacobian[size + 1, m] * max(before, SMALLEST_RESIDUAL) * (before - abs(terms[m].moved))
    return gain


@kernel
def _absolute_step(problem: Problem, work: Workspace, x: Array, damping: float) -> tuple[float, float]:
    """Least absolute values of the linearized residuals, by reweighted least squares."""
    size, terms, count = len(x), problem.terms, problem.settings[0].differenced
    gain, wall_gain, length, floor = 0.0, 0.0, 0.0, 0.02
    for m in range(count):
        terms[m].moved = work.jacobian[size, m]
    for _ in range(_REWEIGHTINGS):
        for i in range(size):
            work.vectors[1, i] = 0.0
            for j in range(size):
                work.hessian[i, j] = 0.0
        for moving in (False, True):
            gain, first = 0.0, 0
            for j in range(len(problem.series) + 1):  # the last term is the penalty
                own = j < len(problem.series)
                last, shifts = first + (problem.series[j].count if own else 1), own and problem.series[j].solve_q
                if moving:
                    gain += _move(terms, work, first, last, shifts)
                else:
                    _reweigh(terms, work, first, last, shifts, floor)
                first = last
            if not moving:
                _, wall_gain, length = _newton_step(problem, work, x, damping)
        floor *= 0.65
    return gain + wall_gain, length


@kernel
def damped_step(problem: Problem, work: Workspace, x: Array, damping: float) -> tuple[float, float]:
    """Leave the step in `work.vectors[2]`, and return the gain in the score that it promises, and its length."""
    settings = problem.settings[0]
    if settings.loss == at.ABSOLUTE and len(problem.priors) == 0 and settings.instability == 0.0:
        return _absolute_step(problem, work, x, damping)
    first, last = _walls(problem)
    for m in range(first, last):
        problem.terms[m].moved = work.jacobian[len(x), m]
    gain, wall_gain, length = _newton_step(problem, work, x, damping)
    return gain + wall_gain, length


@kernel
def bend_step(problem: Problem, work: Workspace, x: Array, trial: Array, damping: float) -> None:
    """Solve for the step again, allowing for how far the terms at `trial`, just scored, left their straight lines.

    In a narrow, curved valley this keeps a long step on the floor, where a straight one would climb the wall.
    """
    size, jacobian, gradient, kept = len(x), work.jacobian, work.vectors[1], work.vectors[4]
    for i in range(size):
        kept[i] = gradient[i]
    for m in range(problem.settings[0].differenced):
        bend = problem.terms[m].value - jacobian[size, m]
        for i in range(size):
            bend -= jacobian[i, m] * (trial[i] - x[i])
        problem.terms[m].moved = jacobian[size, m] + bend
        for i in range(size):
            gradient[i] += jacobian[i, m] * jacobian[size + 1, m] * bend
    _newton_step(problem, work, x, damping)
    for i in range(size):
        gradient[i] = kept[i]
