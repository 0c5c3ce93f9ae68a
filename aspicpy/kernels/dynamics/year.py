"""One year of a stock: with `continuous`, the dynamics of every model but `diffusion`.

Biomass `x` and catch are shares of K. With n the exponent, p = n - 1 and c = n Fmsy, Fletcher's form is
dx/dt = (c/p) x (1 - x^p) - F x. In discrete time x gains a year's production at once, and F is the harvest rate.
"""

from math import exp, log
from typing import NamedTuple

from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.dynamics.continuous import from_linear, growth, rate_at, through_year, to_linear
from aspicpy.kernels.problem import AVERAGE, Records

# Newton's method squares its error, so after a step this small F is right to about 1e-12, or to its last digit.
LAST_STEP, LAST_EXACT_STEP = 3e-6, 2e-8


class Dynamics(NamedTuple):
    c: float
    p: float
    discrete: bool
    max_f: float


class YearOutcome(NamedTuple):
    """`untaken` is zero unless the catch or harvest rate asked for was more than the stock could bear."""

    f: float
    catch: float
    mean: float
    end: float
    untaken: float


@kernel
def exponent(phi: float) -> float:
    """Solve phi = n^(1/(1 - n)) for n: Newton's method on m/expm1(m) = -ln phi, which is convex in m = ln n."""
    if phi == 0.5:
        return 2.0
    target = -log(phi)
    m = 2.0 * (1.0 - target)
    for _ in range(100):
        ratio = 1.0 / growth(m)
        step = (ratio - target) / (-0.5 if abs(m) < 1e-5 else ratio * (1.0 - ratio - m) / m)
        m -= step
        if abs(step) < 1e-13:
            break
    return 1.0 if abs(m) < 1e-12 else exp(m)


@kernel
def last_exponent(settings: Records, phi: float) -> float:
    """`exponent`, solved again only when phi has changed."""
    if phi != settings.solved_phi:
        settings.solved_phi, settings.solved_n = phi, exponent(phi)
    return settings.solved_n


@kernel
def production(x: float, c: float, p: float) -> float:
    """(c/p) x (1 - x^p), which at p = 0 is -c x ln x."""
    return x * (c * (1.0 - x) if p == 1.0 else c * to_linear(x, -p))


@kernel
def equilibrium_biomass(f: float, c: float, p: float) -> float:
    """x = (1 - p F/c)^(1/p). Past the F that ends the stock it goes on below zero, as a straight line would."""
    if p * f < c:
        return from_linear(f / c, -p)
    return -((p * f / c - 1.0) ** (1.0 / p))


@kernel
def fish(x: float, f: float, stock: Dynamics) -> YearOutcome:
    """A year at a given F."""
    if stock.discrete:
        return discrete_step(x, production(x, stock.c, stock.p), f * x, stock.max_f)
    mean, _, end, _ = through_year(x, to_linear(x, stock.p), f, stock.c, stock.p)
    return YearOutcome(f, f * mean, mean, end, 0.0)


@kernel
def discrete_step(x: float, produced: float, catch: float, max_f: float) -> YearOutcome:
    """x(1) = x + production - catch."""
    grown = x + produced
    end, taken, untaken = grown - catch, catch, 0.0
    # No more may be taken than leaves e^-max_f of the stock, as in continuous time. The first test spares the exp.
    if end < 0.5 * x or max_f < 1.0:
        survivors = x * exp(-max_f)
        if end < survivors:
            end, taken, untaken = survivors, max(0.0, grown - survivors), survivors - end
    return YearOutcome(taken / x, taken, 0.5 * (x + end), end, untaken)


@kernel
def _guess_f(harvest: float, rate: float, c: float, p: float) -> float:
    """F from the first terms of the mean's Taylor series, or zero where they would be a poor guide."""
    crowding = c - p * rate
    if not (harvest <= 0.7 and abs(rate) <= 0.7 and crowding <= 1.4):
        return 0.0
    f = harvest * (1.0 - 0.5 * rate) / (1.0 - 0.5 * harvest)
    for _ in range(2):
        net = rate - f
        third = net * net + crowding * (crowding - (3.0 + p) * net)
        f = harvest / (1.0 + net * (0.5 + (net - crowding) * (1.0 / 6.0) + third * (1.0 / 24.0)))
    return f


@kernel
def take(x: float, catch: float, stock: Dynamics) -> YearOutcome:
    """A year with a given catch, at the least F that takes it, or at `max_f` if none does."""
    return take_again(x, catch, stock, 0.0, LAST_STEP)[0]


@kernel
def take_again(
    x: float, catch: float, stock: Dynamics, correction: float, last_step: float
) -> tuple[YearOutcome, float]:
    """`take`, and the correction that its first guess at F needed. That of a year much like this one saves time."""
    if stock.discrete:
        return discrete_step(x, production(x, stock.c, stock.p), catch, stock.max_f), 0.0
    z = to_linear(x, stock.p)
    guess = _guess_f(catch / x, rate_at(z, stock.c, stock.p), stock.c, stock.p)
    year = take_from(x, z, catch, stock, min(max(guess + correction, 0.0), stock.max_f), last_step)
    return year, 0.0 if year.untaken > 0.0 else year.f - guess


@kernel
def take_from(x: float, z: float, catch: float, stock: Dynamics, f: float, last_step: float) -> YearOutcome:
    """`take` in continuous time: solve catch = F mean(F), from a first guess at `f`. `z` is x's."""
    c, p = stock.c, stock.p
    for attempt in range(50):
        # F - catch/mean(F) is concave and nearly straight, so Newton's method climbs to its first root.
        mean, mean_slope, end, end_slope = through_year(x, z, f, c, p)
        needed = catch / mean
        slope = 1.0 + needed * mean_slope / mean
        step = (needed - f) / slope
        f = max(0.0, f + step)
        if not (slope > 0.0 and f <= stock.max_f):
            if attempt:
                break
            f = 0.0  # the guess may have lain beyond the F of greatest yield
        elif abs(step) < last_step * slope:
            return YearOutcome(f, catch, mean + mean_slope * step, end + end_slope * step, 0.0)
    f = stock.max_f
    mean, _, end, _ = through_year(x, z, f, c, p)
    return YearOutcome(f, f * mean, mean, end, max(catch - f * mean, 1e-12 * catch))


@kernel
def biomass_at(timing: float, x: float, f: float, mean: float, end: float, stock: Dynamics) -> float:
    """What an observation sees of a year that began at `x`. In discrete time, a straight line joins the year's ends."""
    if timing == AVERAGE:
        return mean
    if stock.discrete or timing == 0.0 or timing == 1.0:
        return (1.0 - timing) * x + timing * end
    return through_year(x, to_linear(x, stock.p), timing * f, timing * stock.c, stock.p)[2]  # as if in a shorter year
