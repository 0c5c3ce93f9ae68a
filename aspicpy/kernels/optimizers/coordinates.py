"""The coordinates that the optimizer moves in: usually each free parameter's logarithm.

A stock that is fished hard for years is unstable under given catches. A millionth less MSY may collapse it, and a
millionth more let it boom, so its good fits lie along a thread that no optimizer can follow. There MSY is *pinned*: its
coordinate becomes the stock's level (ln of mean B/K), and the MSY that gives that level is solved for at every point.
The thread then opens into an ordinary valley.
"""

from math import exp, inf, log, sqrt

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.compilation.numba_internals import call
from aspicpy.kernels.problem import INFEASIBLE, Problem
from aspicpy.model.assessment import Array

#: How many times as fast as ln MSY the level must move for pinning to pay, and for differences to fail without it.
STIFF, TOO_STIFF = 30.0, 500.0
_STIFFEST = 1e11  # this counts as the edge of collapse; the score itself turns a search back well before
_LEVELS = (-20.0, 5.0)
_LEVEL_TOLERANCE = 1e-9
_ROUNDING = 4e-15  # of ln MSY


@kernel
def is_stiff(problem: Problem, limit: float) -> bool:
    """Whether MSY can be pinned, and the level last moved more than `limit` times as fast as it."""
    settings = problem.settings[0]
    inside = settings.lowest_msy + 1e-5 < log(problem.values[at.MSY]) < settings.highest_msy - 1e-5
    return settings.pinnable and inside and settings.level_slope > limit


@kernel
def difference(problem: Problem) -> float:
    """A step for derivatives, as small as the rounding in the score allows."""
    settings = problem.settings[0]
    return min(max(1e-5, sqrt(_ROUNDING * settings.level_slope)), 1e-2) if settings.pinned else 1e-6


@kernel
def enter(problem: Problem, x: Array, pinned: bool) -> None:
    """Choose the coordinates, and set `x` to the parameters now in `problem.values`."""
    settings, values = problem.settings[0], problem.values
    settings.pinned, settings.origin_msy, was_pinned = pinned, log(values[at.MSY]), settings.pinned
    for i in range(len(x)):
        free = problem.free[i]
        x[i] = log(values[free.index]) if free.logged else values[free.index] / free.unit
        if free.index == at.MSY and settings.pinnable:
            free.lower, free.upper = _LEVELS if pinned else (settings.lowest_msy, settings.highest_msy)
            x[i] = values[at.LEVEL] if pinned else x[i]
        x[i] = free.origin = min(max(x[i], free.lower), free.upper)
        free.drift = free.drift if was_pinned else 0.0


@kernel
def score_at(scorer: int, problem: Problem, x: Array) -> float:
    """The score at `x`. Beyond what the bounds or the catches allow, it is that at the edge plus the distance."""
    settings, values = problem.settings[0], problem.values
    outside, level, size = 0.0, 0.0, settings.origin_msy
    for i in range(len(problem.free)):
        free = problem.free[i]
        inside = min(max(x[i], free.lower), free.upper)
        outside += abs(x[i] - inside)
        size += free.drift * (inside - free.origin)
        if settings.pinned and free.index == at.MSY:
            level = inside
        else:
            values[free.index] = exp(inside) if free.logged else inside * free.unit
    if settings.pinned:
        outside += _solve_for_level(scorer, problem, level, size)
    else:
        call(scorer, problem)
    return values[at.SCORE] + (outside if values[at.SCORE] < INFEASIBLE else outside * INFEASIBLE)


@kernel
def _solve_for_level(scorer: int, problem: Problem, level: float, size: float) -> float:
    """Evaluate at the MSY that comes nearest to `level`, and return what it misses by.

    It takes secants within a bracket, from a guess at ln MSY: its `size`.
    """
    settings, values = problem.settings[0], problem.values
    size, slope = min(max(size, settings.lowest_msy), settings.highest_msy), max(settings.level_slope, 1.0)
    low, high, last_size, last_miss, miss, reach = -inf, inf, 0.0, inf, 0.0, max(1e-3 / slope, 1e-10)
    for attempt in range(100):
        values[at.MSY] = exp(size)
        call(scorer, problem)
        closed = high - low < 2.0 * _ROUNDING
        if values[at.UNTAKEN] > 0.0:
            low, step = size, high - size + attempt * _ROUNDING if closed else reach
        else:
            miss = values[at.LEVEL] - level
            measured = (miss - last_miss) * (size - last_size) > 0.0 and 1e-10 < abs(miss - last_miss) < inf
            if measured:
                slope = settings.level_slope = (miss - last_miss) / (size - last_size)
            low, high = (low, size) if miss > 0.0 else (size, high)
            unreachable = measured and (slope * (size - low) < 1e-3 * miss or (slope > _STIFFEST and miss > 0.0))
            if closed or unreachable or abs(miss) < max(_LEVEL_TOLERANCE, _ROUNDING * slope * measured):
                break
            step = min(max(abs(miss) / slope, _ROUNDING if measured or not attempt else reach), 1.0)
            last_size, last_miss, step = size, miss, -step if miss > 0.0 else step
        if not closed and high - low < inf and (values[at.UNTAKEN] > 0.0 or not low < size + step < high):
            step = 0.5 * (low + high) - size
        size, last, reach = min(max(size + step, settings.lowest_msy), settings.highest_msy), size, 6.0 * reach
        if size == last:
            break
    return abs(miss) if abs(miss) > max(1e-6, 10.0 * _ROUNDING * slope) else 0.0
