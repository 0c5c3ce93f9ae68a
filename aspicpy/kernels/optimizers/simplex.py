"""Nelder-Mead with restarts. It needs no smoothness, so it has the last word at kinks and on the edge of collapse."""

from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.optimizers.coordinates import score_at
from aspicpy.kernels.problem import INFEASIBLE, Problem, Workspace
from aspicpy.model.assessment import Array

_REPEATS = 100.0  # the best value has repeated when a restart gains less than this many tolerances
_SMALLEST = 1e-11  # a simplex this small has settled too, at a cliff
_SIZES = (0.01, -0.003)  # of a new simplex: small, so that it keeps to the optimum that a descent led to
_MOST_RESTARTS = 12
_STEPS_A_PARAMETER = 150


@kernel
def _try(scorer: int, problem: Problem, out: Array, start: Array, toward: Array, share: float) -> float:
    for i in range(len(problem.free)):
        out[i] = start[i] + share * (toward[i] - start[i])
    return score_at(scorer, problem, out)


@kernel
def _rank(simplex: Array) -> tuple[int, int, int]:
    """The rows of the best, the second worst and the worst vertex."""
    size = len(simplex) - 1
    best = worst = size
    for row in range(size):
        best = row if simplex[row, size] < simplex[best, size] else best
        worst = row if simplex[row, size] > simplex[worst, size] else worst
    second = best
    for row in range(size + 1):
        second = row if row != worst and simplex[row, size] > simplex[second, size] else second
    return best, second, worst


@kernel
def _contract(scorer: int, problem: Problem, work: Workspace, tolerance: float) -> int:
    """Run the simplex until its scores are within `tolerance`, and return the row of its best vertex."""
    simplex, centre, first, other = work.simplex, work.vectors[1], work.vectors[2], work.vectors[3]
    size = len(centre)
    easing = 1.0 / max(size, 2)  # coefficients that ease with the dimension hold up better in many
    for _ in range(_STEPS_A_PARAMETER * size):
        best, second, worst = _rank(simplex)
        width = 0.0
        for i in range(size):
            centre[i] = -simplex[worst, i] / size
            for row in range(size + 1):
                centre[i] += simplex[row, i] / size
            width = max(width, abs(simplex[worst, i] - simplex[best, i]))
        flat = tolerance if simplex[best, size] < INFEASIBLE else tolerance * INFEASIBLE
        if (
            simplex[worst, size] - simplex[best, size] < flat
            or width < _SMALLEST
            or problem.settings[0].evaluations_left < 0
        ):
            break
        score, chosen = _try(scorer, problem, first, centre, simplex[worst], -1.0), first
        if score < simplex[best, size] or score >= simplex[second, size]:
            share = 1.0 + 2.0 * easing if score < simplex[best, size] else 0.75 - 0.5 * easing
            share = -share if score < simplex[worst, size] else share
            further = _try(scorer, problem, other, centre, simplex[worst], share)
            if further < min(score, simplex[worst, size]):
                score, chosen = further, other
            elif score >= simplex[second, size]:
                for row in range(size + 1):
                    if row != best:
                        vertex = simplex[row]
                        vertex[size] = _try(scorer, problem, vertex, simplex[best], vertex, 1.0 - easing)
                continue
        simplex[worst, size] = score
        for i in range(size):
            simplex[worst, i] = chosen[i]
    return _rank(simplex)[0]


@kernel
def nelder_mead(scorer: int, problem: Problem, work: Workspace, x: Array, tolerance: float) -> tuple[bool, int]:
    """Move `x` to an optimum. Returns whether the best value repeated, and the number of runs."""
    simplex, size = work.simplex, len(x)
    score, step = score_at(scorer, problem, x), _SIZES[0]
    for run in range(1, _MOST_RESTARTS + 1):
        for row in range(size + 1):
            for i in range(size):
                simplex[row, i] = x[i] + (step if i == row else 0.0)
            simplex[row, size] = score_at(scorer, problem, simplex[row])
        best = _contract(scorer, problem, work, tolerance)
        for i in range(size):
            x[i] = min(max(simplex[best, i], problem.free[i].lower), problem.free[i].upper)
        gain, score = score - simplex[best, size], simplex[best, size]
        if problem.settings[0].evaluations_left < 0:
            break
        if gain < _REPEATS * tolerance * (1.0 if score < INFEASIBLE else INFEASIBLE):
            return score < INFEASIBLE, run
        step = _SIZES[run % 2]  # a simplex of another size and sense gets past what stalled the last
    return False, run
