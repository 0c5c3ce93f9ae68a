"""The MSY at which a stock in continuous time has a given level, found together with every year's F.

Under given catches an unstable stock magnifies any error, so that MSY alone is slow to solve for and the path is noisy.
Under given F it is stable. So Newton's method moves ln MSY and each ln F at once, until the catches and the level are
met. It passes smoothly through the edge of what is possible, and says how far off that is; see `coordinates`.
"""

from math import exp, inf, log, sqrt

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.dynamics.continuous import growth, rate_at, through_year, to_linear
from aspicpy.kernels.problem import Problem, Records
from aspicpy.model.reference import SMALLEST_BIOMASS

#: Much past this magnification of an error in the catches, rounding decides whether the stock lives.
MOST_UNSTABLE = 1e9
#: Magnification is measured over a change of this share in biomass, which keeps it finite at the greatest yield.
NUDGE = 1e-5
_MOST_PASSES = 14
_LONGEST_STEP = 1.0
_MET, _LAST_STEP = 1e-12, 1e-7  # Newton's method squares its error


@kernel
def _by_start(x: float, end: float, first_rate: float, last_rate: float, settling: float) -> tuple[float, float]:
    """The derivatives of a year's mean and last biomass by its first, which is a later start on the same path.

    With x' = dx/dt, d mean/dx(0) = (x(1) - x(0))/x'(0) and dx(1)/dx(0) = x'(1)/x'(0). At an equilibrium both are 0/0,
    and a disturbance dies away at the rate `settling`.
    """
    if abs(first_rate) < 1e-7:
        return growth(settling), exp(settling)
    return (end - x) / (x * first_rate), end * last_rate / (x * first_rate)


@kernel
def _follow(problem: Problem, size: float) -> float:
    """Fish at each year's `f`, with MSY times e^`size`, and return Newton's step in that size, or NaN.

    Each year's step in ln F is then `step + step_by_size` times it. `moved` is the same pair for biomass.
    """
    settings, values, years = problem.settings[0], problem.values, problem.years
    faster = 1.0 if settings.scale == at.K else 0.0  # MSY scales either the rates or K
    scale, p = exp(size), values[at.N] - 1.0
    rates, sizes = (scale, 1.0) if faster else (1.0, scale)
    x, moved, moved_by_size, error, edge = values[at.B1_K], 0.0, 0.0, 0.0, -inf
    z, total, total_moved, total_by_size, total_error = to_linear(x, p), 0.0, 0.0, 0.0, 0.0
    for t in range(len(years) - 1):
        row = years[t]
        f, c, k = row.f, row.c * rates, row.k * sizes
        if t and row.k != years[t - 1].k:
            share = years[t - 1].k / row.k
            x, z, moved, moved_by_size = x * share, to_linear(x * share, p), moved * share, moved_by_size * share
        mean, mean_by_f, end, end_by_f = through_year(x, z, f, c, p)
        first_rate, z = rate_at(z, c, p) - f, to_linear(end, p)
        last_rate = rate_at(z, c, p) - f
        mean_by_x, end_by_x = _by_start(x, end, first_rate, last_rate, p * f - c)
        # Faster production at the same F is a longer year at a lower F.
        mean_by_size, end_by_size = faster * (end - mean - f * mean_by_f), faster * (end * last_rate - f * end_by_f)
        headroom = 1.0 + f * mean_by_f / mean  # d ln catch/d ln F, which is zero at the greatest yield
        miss = row.catch / (k * f * mean) - 1.0 if row.catch > 0.0 else 0.0
        miss = miss * (1.0 - 0.5 * miss) if abs(miss) < 0.05 else log(1.0 + miss)
        row.step = (miss - mean_by_x * moved / mean) / headroom
        row.step_by_size = (faster - 1.0 - (mean_by_x * moved_by_size + mean_by_size) / mean) / headroom
        moved = end_by_x * moved + f * end_by_f * row.step
        moved_by_size = end_by_x * moved_by_size + f * end_by_f * row.step_by_size + end_by_size
        kept_up = f * end_by_f * mean_by_x / (mean * sqrt(headroom * headroom + NUDGE))
        error = (error + f) * abs(end_by_x - kept_up) * x / end
        edge = max(edge, -headroom, f / settings.max_f - 1.0)
        x, row.mean, row.end = end, k * mean, k * end
        total, total_error = total + x, total_error + error * x
        total_moved, total_by_size = total_moved + moved, total_by_size + moved_by_size
        if not x > SMALLEST_BIOMASS:
            return inf
    settings.level_slope, settings.past_edge = abs(total_by_size / total), edge
    settings.past_stability = log(total_error / (MOST_UNSTABLE * total))
    return (total * (settings.wanted_level - log(total / (len(years) - 1))) - total_moved) / total_by_size


@kernel
def _longest(years: Records, resize: float) -> float:
    longest = abs(resize)
    for t in range(len(years) - 1):
        years[t].step += years[t].step_by_size * resize
        longest = max(longest, abs(years[t].step))
    return longest


@kernel
def steer(problem: Problem) -> bool:
    """From each year's `start_f`, set MSY and each year's `f`, `mean` and `end`. False if they do not settle."""
    years, size, last = problem.years, 0.0, inf
    for t in range(len(years) - 1):
        years[t].f = years[t].start_f
    for passes in range(_MOST_PASSES):
        resize = _follow(problem, size)
        if not abs(resize) < inf:
            break
        length = _longest(years, resize)
        if length < _MET or last < _LAST_STEP:
            problem.values[at.MSY] *= exp(size)
            return True
        if passes > 2 and length > last:
            break
        problem.settings[0].evaluations_left -= passes > 1  # so that a budget is one of time
        share = min(1.0, _LONGEST_STEP / length)
        for t in range(len(years) - 1):
            half = 0.5 * share * years[t].step
            years[t].f *= (1.0 + half) / (1.0 - half)  # nearly e to the step
        size, last = size + share * resize, length
    return False
