"""One year of a stock in two areas, between which fish move. The other symbols are those of `year`.

Area i has the share a_i of K, and x_i is its biomass over its own K. With X = a_1 x_1 + a_2 x_2, each area follows the
one-area equation plus m (X - x_i). A year is taken in steps, each of which is the exact half step of mixing either
side of the exact step of growth and fishing.
"""

from math import exp, expm1, sqrt
from typing import NamedTuple

from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.dynamics.continuous import growth, through_year, to_linear
from aspicpy.kernels.dynamics.year import Dynamics, production
from aspicpy.kernels.problem import AVERAGE
from aspicpy.model.reference import SMALLEST_BIOMASS

Pair = tuple[float, float]

STEPS = 12
# An area that changes by less than this share in a step is at its equilibrium, where a ratio of speeds is all rounding.
_STEADY = 1e-7
_GOLDEN = (sqrt(5.0) - 1.0) / 2.0


class Range(NamedTuple):
    """`share` is that of the first area."""

    share: float
    mixing: float
    stock: Dynamics


class Sloped(NamedTuple):
    """A value in each area, and its derivatives with respect to the first area's F and the second's."""

    value: Pair
    by_first: Pair
    by_second: Pair


class AreaYear(NamedTuple):
    """As `year.YearOutcome`, with each area's values as shares of its own K."""

    f: Pair
    catch: Pair
    mean: Pair
    end: Pair
    untaken: Pair


@kernel
def whole(x: Pair, share: float) -> float:
    """Over both areas, as a share of the whole K."""
    return share * x[0] + (1.0 - share) * x[1]


@kernel
def redrawn(x: Pair, share: float, new_share: float) -> Pair:
    """The densities once the boundary has moved: the area that grows takes in the fish of the ground that it gains."""
    if new_share > share:
        return (share * x[0] + (new_share - share) * x[1]) / new_share, x[1]
    if new_share < share:
        return x[0], ((1.0 - share) * x[1] + (share - new_share) * x[0]) / (1.0 - new_share)
    return x


@kernel
def _mixed(x: Pair, share: float, moved: float) -> Pair:
    """x_i + moved (X - x_i), where mixing for a time t moves 1 - e^(-m t)."""
    gained = moved * whole(x, share)
    return (1.0 - moved) * x[0] + gained, (1.0 - moved) * x[1] + gained


@kernel
def _all_mixed(x: Sloped, share: float, moved: float) -> Sloped:
    return Sloped(_mixed(x.value, share, moved), _mixed(x.by_first, share, moved), _mixed(x.by_second, share, moved))


@kernel
def _step(x: float, f: float, span: float, stock: Dynamics) -> tuple[Pair, Pair, Pair]:
    """An area alone for `span` years: its mean and last biomass, then their derivatives by F, and then by x."""
    x, f, c, p = max(x, SMALLEST_BIOMASS), span * f, span * stock.c, stock.p
    mean, mean_slope, end, end_slope = through_year(x, to_linear(x, p), f, c, p)
    by_f, made = (span * mean_slope, span * end_slope), production(x, c, p)
    speed = made - f * x
    if abs(speed) > _STEADY * x:  # a change in x moves the whole path along itself, in proportion to its speed
        return (mean, end), by_f, ((end - x) / speed, (production(end, c, p) - f * end) / speed)
    returning = (1.0 + p) * made / x - c - f
    return (mean, end), by_f, (growth(returning), exp(returning))


@kernel
def _course(x: Pair, f: Pair, span: float, areas: Range) -> tuple[Sloped, Sloped]:
    """The mean biomass over `span` years at a given F, and the last."""
    steps = STEPS if areas.mixing > 0.0 else 1
    span /= steps
    moved, part = -expm1(-0.5 * span * areas.mixing), 1.0 / steps
    now, mean = Sloped(x, (0.0, 0.0), (0.0, 0.0)), Sloped((0.0, 0.0), (0.0, 0.0), (0.0, 0.0))
    for _ in range(steps):
        value, first, second = _all_mixed(now, areas.share, moved)
        a, a_by_f, a_by_x = _step(value[0], f[0], span, areas.stock)
        b, b_by_f, b_by_x = _step(value[1], f[1], span, areas.stock)
        mean = Sloped(
            _plus(mean.value, part, (a[0], b[0])),
            _plus(mean.by_first, part, (a_by_x[0] * first[0] + a_by_f[0], b_by_x[0] * first[1])),
            _plus(mean.by_second, part, (a_by_x[0] * second[0], b_by_x[0] * second[1] + b_by_f[0])),
        )
        first = a_by_x[1] * first[0] + a_by_f[1], b_by_x[1] * first[1]
        second = a_by_x[1] * second[0], b_by_x[1] * second[1] + b_by_f[1]
        now = _all_mixed(Sloped((a[1], b[1]), first, second), areas.share, moved)
    return mean, now


@kernel
def _plus(x: Pair, multiple: float, other: Pair) -> Pair:
    return x[0] + multiple * other[0], x[1] + multiple * other[1]


@kernel
def _after(x: Sloped, step: Pair) -> Pair:
    return _plus(_plus(x.value, step[0], x.by_first), step[1], x.by_second)


@kernel
def fish_areas(x: Pair, f: Pair, areas: Range) -> AreaYear:
    """A year at a given F in each area."""
    mean, end = _course(x, f, 1.0, areas)
    return AreaYear(f, (f[0] * mean.value[0], f[1] * mean.value[1]), mean.value, end.value, (0.0, 0.0))


@kernel
def _newton_step(f: Pair, catch: Pair, mean: Sloped, max_f: float) -> Pair:
    """Toward F = catch/mean in both areas. One whose catch is out of reach goes to `max_f`, and is held there."""
    first, second = catch[0] / mean.value[0], catch[1] / mean.value[1]
    gap = first - f[0], second - f[1]
    first, second = first / mean.value[0], second / mean.value[1]
    a, b = 1.0 + first * mean.by_first[0], first * mean.by_second[0]
    c, d = second * mean.by_first[1], 1.0 + second * mean.by_second[1]
    if gap[0] > 0.0 and (f[0] == max_f or not a > 0.0):
        a, b, gap = 1.0, 0.0, (max_f - f[0], gap[1])
    if gap[1] > 0.0 and (f[1] == max_f or not d > 0.0):
        c, d, gap = 0.0, 1.0, (gap[0], max_f - f[1])
    if not (a > 0.0 and a * d > b * c):  # past the greatest joint yield, or above the root: let each area go alone
        return gap[0] / max(a, 0.1), gap[1] / max(d, 0.1)
    return (d * gap[0] - b * gap[1]) / (a * d - b * c), (a * gap[1] - c * gap[0]) / (a * d - b * c)


@kernel
def take_areas(x: Pair, catch: Pair, areas: Range, guess: Pair, last_step: float) -> AreaYear:
    """A year with a given catch in each area, at the least F that takes them, or at `max_f` where none does.

    A `guess` at F from a year much like this one saves time. Without one, give zeros.
    """
    f, max_f, guessing = guess, areas.stock.max_f, guess[0] + guess[1] > 0.0
    for _ in range(60):
        mean, end = _course(x, f, 1.0, areas)
        step = _newton_step(f, catch, mean, max_f)
        moved = min(max(f[0] + step[0], 0.0), max_f), min(max(f[1] + step[1], 0.0), max_f)
        step, f = _plus(moved, -1.0, f), moved
        if guessing and not (max(f) < max_f and max(abs(step[0]), abs(step[1])) < 0.5):
            f, guessing = (0.0, 0.0), False  # the guess may have lain beyond the F of greatest yield
        elif max(abs(step[0]), abs(step[1])) < last_step:
            if max(f) < max_f:
                return AreaYear(f, catch, _after(mean, step), _after(end, step), (0.0, 0.0))
            break
    year = fish_areas(x, f, areas)
    first, second = _untaken(catch[0], year.catch[0]), _untaken(catch[1], year.catch[1])
    return AreaYear(f, (catch[0] - first, catch[1] - second), year.mean, year.end, (first, second))


@kernel
def _untaken(asked: float, taken: float) -> float:
    return asked - taken if taken < asked * (1.0 - 1e-9) else 0.0


@kernel
def densities_at(timing: float, x: Pair, year: AreaYear, areas: Range) -> Pair:
    """What an observation sees of a year that began at `x`."""
    if timing == AVERAGE:
        return year.mean
    if timing == 0.0:
        return x
    return year.end if timing == 1.0 else _course(x, year.f, timing, areas)[1].value


@kernel
def _lasting_yield(fished: float, areas: Range) -> float:
    """The equilibrium yield when the first area is held at the density `fished`, and the second is not fished."""
    c, p, leaving, other = areas.stock.c, areas.stock.p, areas.mixing * areas.share, 1.0
    for _ in range(50):  # production less emigration is concave, so Newton's method falls from K to its root
        made = production(other, c, p)
        step = (made - leaving * (other - fished)) / ((1.0 + p) * made / other - c - leaving)
        other -= step
        if abs(step) < 1e-9:
            break
    lasting = whole((production(fished, c, p), production(other, c, p)), areas.share)
    return min(lasting, areas.stock.max_f * areas.share * fished)


@kernel
def greatest_yield(areas: Range) -> float:
    """The greatest equilibrium yield from the first area alone, at an F up to `max_f`, by golden sections."""
    low, high, best = 0.0, 1.0, _GOLDEN
    most = _lasting_yield(best, areas)
    for _ in range(40):
        tried = low + _GOLDEN * (best - low) if best - low > high - best else high - _GOLDEN * (high - best)
        lasting = _lasting_yield(tried, areas)
        if lasting > most:
            best, tried, most = tried, best, lasting
        low, high = (tried, high) if tried < best else (low, tried)
    return most
