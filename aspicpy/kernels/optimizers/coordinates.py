"""The coordinates that the optimizer moves in: usually each free parameter's logarithm.

A stock that is fished hard for years is unstable under given catches. A millionth less MSY may collapse it, and a
millionth more let it boom, so its good fits lie along a thread that no optimizer can follow. There MSY is *pinned*: its
coordinate becomes the stock's level (ln of mean B/K), and the MSY that gives that level is solved for at every point.
The thread then opens into an ordinary valley.

Where its objective can, a pinned stock is also *steered*: MSY and every year's F are solved for together, which is
quicker and smooth. The limits that such a stock's optimum often lies against are then *walls*: terms that score half
their square where they are positive, and that a step foresees.

Where the shape sets the largest Fmsy, the top of Fmsy's range is squeezed, so that its coordinate's bound stays put.
"""

from math import exp, inf, log, sqrt

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import call, kernel
from aspicpy.kernels.dynamics.year import last_exponent
from aspicpy.kernels.problem import INFEASIBLE, Problem
from aspicpy.model.assessment import Array
from aspicpy.model.limits import LARGEST_DISCRETE_R

#: How many times as fast as ln MSY the level must move for steering to pay, for pinning alone to pay, and for
#: differences to fail without either.
_STEERS, _PINS, TOO_STIFF = 10.0, 30.0, 500.0
_STIFFEST = 1e11  # this counts as the edge of collapse; the score itself turns a search back well before
_LEVELS = (-20.0, 5.0)
_LEVEL_TOLERANCE = 1e-9
_ROUNDING = 4e-15  # of ln MSY
#: A steered score's last terms: too unstable, a catch too large to take, and MSY out of bounds.
WALLS = 3
# The last two begin this far short of their limits, and are so steep that an optimum stays within the margin.
_EDGE_MARGIN, _EDGE_STEEPNESS = 2e-4, 1e3
_BOUND_MARGIN, _BOUND_STEEPNESS = 1e-5, 3e3


@kernel
def _past_bounds(problem: Problem) -> float:
    """How far ln MSY is beyond the nearer of its bounds."""
    settings, size = problem.settings[0], log(problem.values[at.MSY])
    return max(settings.lowest_msy - size, size - settings.highest_msy)


@kernel
def is_stiff(problem: Problem, limit: float) -> bool:
    """Whether MSY can be pinned, and the level last moved more than `limit` times as fast as it."""
    settings = problem.settings[0]
    held = not settings.steerable and _past_bounds(problem) > -_BOUND_MARGIN
    return settings.pinnable and not held and settings.level_slope > limit


@kernel
def pinning_pays(problem: Problem) -> bool:
    return is_stiff(problem, _STEERS if problem.settings[0].steerable else _PINS)


@kernel
def difference(problem: Problem) -> float:
    """A step for derivatives, as small as the rounding in the score allows."""
    settings = problem.settings[0]
    noisy = settings.pinned and not settings.steered
    return min(max(1e-5, sqrt(_ROUNDING * settings.level_slope)), 1e-2) if noisy else 1e-6


@kernel
def _squeezed(problem: Problem, value: float, upper: float, undo: bool) -> float:
    """ln Fmsy at a coordinate whose bound is `upper`, or the reverse. They are equal up to half the largest r."""
    largest = log(LARGEST_DISCRETE_R / last_exponent(problem.settings[0], problem.values[at.PHI]))
    knee = largest - log(2.0)
    if value <= knee or upper <= largest:
        return value
    slope = (largest - knee) / (upper - knee)
    return knee + (value - knee) * (1.0 / slope if undo else slope)


@kernel
def _enter(problem: Problem, x: Array, pinned: bool) -> None:
    settings, values = problem.settings[0], problem.values
    settings.pinned, settings.origin_msy, was_pinned = pinned, log(values[at.MSY]), settings.pinned
    for i in range(len(x)):
        free = problem.free[i]
        x[i] = log(values[free.index]) if free.logged else values[free.index] / free.unit
        if free.index == at.FMSY and settings.limits_r:
            x[i] = _squeezed(problem, x[i], free.upper, True)
        if free.index == at.MSY and settings.pinnable:
            free.lower, free.upper = _LEVELS if pinned else (settings.lowest_msy, settings.highest_msy)
            x[i] = values[at.LEVEL] if pinned else x[i]
        x[i] = free.origin = min(max(x[i], free.lower), free.upper)
        free.drift = free.drift if was_pinned else 0.0


@kernel
def set_origin(problem: Problem, x: Array) -> None:
    """Solve for the MSY of later points from that of `x`, the point last scored."""
    problem.settings[0].origin_msy = log(problem.values[at.MSY])
    for i in range(len(x)):
        problem.free[i].origin = x[i]
    for t in range(len(problem.years) * problem.settings[0].steered):
        problem.years[t].start_f = problem.years[t].f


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
    for i in range(len(problem.free) * settings.limits_r):  # now that phi is set
        free = problem.free[i]
        if free.index == at.FMSY:
            values[at.FMSY] = exp(_squeezed(problem, min(max(x[i], free.lower), free.upper), free.upper, False))
    if settings.steered:
        settings.wanted_level, values[at.MSY] = level, exp(size)
        if call(scorer, problem) < INFEASIBLE:
            outside += _add_walls(problem)
    elif settings.pinned:
        outside += _solve_for_level(scorer, problem, level, size)
    else:
        call(scorer, problem)
    return values[at.SCORE] + (outside if values[at.SCORE] < INFEASIBLE else outside * INFEASIBLE)


@kernel
def _add_walls(problem: Problem) -> float:
    settings = problem.settings[0]
    for value in (
        sqrt(at.BARRIER) * settings.past_stability,
        _EDGE_STEEPNESS * (settings.past_edge + _EDGE_MARGIN),
        _BOUND_STEEPNESS * (_past_bounds(problem) + _BOUND_MARGIN),
    ):
        problem.terms[settings.terms].value, problem.terms[settings.terms].curve = value, 0.0
        settings.terms += 1
    return wall_score(problem)


@kernel
def wall_score(problem: Problem) -> float:
    """What the walls add to the last score."""
    total, count = 0.0, problem.settings[0].terms
    for m in range(count - WALLS * problem.settings[0].steered, count):
        total += 0.5 * max(problem.terms[m].value, 0.0) ** 2
    return total


@kernel
def _start_steering(scorer: int, problem: Problem, x: Array) -> None:
    """Steer a pinned stock from the path at `x`, if it can be, and move `x` to the level that this path has."""
    settings = problem.settings[0]
    if not settings.steerable or score_at(scorer, problem, x) >= INFEASIBLE:
        return
    settings.steered = True
    _enter(problem, x, True)
    set_origin(problem, x)


@kernel
def _stop_steering(scorer: int, problem: Problem, x: Array) -> None:
    """Score `x` with the stock left to its catches, as every later use of the point will leave it."""
    score_at(scorer, problem, x)
    set_origin(problem, x)
    problem.settings[0].steered = False
    score_at(scorer, problem, x)


@kernel
def choose(scorer: int, problem: Problem, x: Array, pinned: bool) -> None:
    """Choose the coordinates, and set `x` to the parameters now in `problem.values`."""
    steered = problem.settings[0].steered
    if steered and not pinned:
        _stop_steering(scorer, problem, x)
    if not (steered and pinned):
        _enter(problem, x, pinned)
    if pinned and not steered:
        _start_steering(scorer, problem, x)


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
