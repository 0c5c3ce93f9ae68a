"""One year of a stock: the only statement of the dynamics.

Biomass `x` and catch are shares of K. With n the exponent, p = n - 1 and c = n Fmsy, Fletcher's form is
dx/dt = (c/p) x (1 - x^p) - F x. In discrete time x gains a year's production at once, and F is the harvest rate.
"""

from math import exp, expm1, log, log1p
from typing import NamedTuple

from aspicpy.kernels.compiling import kernel
from aspicpy.kernels.problem import AVERAGE

# Four-point Gauss-Legendre on [0, 1].
_NODES = (0.06943184420297371, 0.33000947820757187, 0.6699905217924281, 0.9305681557970262)
_WEIGHTS = (0.17392742256872692, 0.32607257743127305, 0.32607257743127305, 0.17392742256872692)
# A panel spans this much of the fastest rate at its start, which holds the mean to better than 1e-6.
_PANEL = 0.85
# Newton's method squares its error, so after a step this small F is right to about 1e-12.
_LAST_STEP = 3e-6


class Dynamics(NamedTuple):
    c: float
    p: float
    discrete: bool
    max_f: float


class Year(NamedTuple):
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
        ratio = 1.0 / _growth(m)
        step = (ratio - target) / (-0.5 if abs(m) < 1e-5 else ratio * (1.0 - ratio - m) / m)
        m -= step
        if abs(step) < 1e-13:
            break
    return 1.0 if abs(m) < 1e-12 else exp(m)


@kernel
def _growth(a: float) -> float:
    """(e^a - 1)/a."""
    return expm1(a) / a if a != 0.0 else 1.0


@kernel
def _growth_slope(a: float, growth: float) -> float:
    return (1.0 + a * growth - growth) / a if abs(a) > 1e-4 else 0.5 + a / 3.0


@kernel
def _to_linear(x: float, p: float) -> float:
    """z = (x^-p - 1)/p, which obeys the linear equation dz/dt = F - (c - p F) z."""
    log_x = log(x)
    return -log_x * _growth(-p * log_x)


@kernel
def _from_linear(z: float, p: float) -> float:
    return exp(-z if p == 0.0 else -log1p(p * z) / p)


@kernel
def _linear_at(z: float, f: float, time: float, c: float, p: float) -> tuple[float, float]:
    """z after `time`, and its derivative with respect to F."""
    exponent_at = (p * f - c) * time
    growth = _growth(exponent_at)
    remains = 1.0 + exponent_at * growth
    slope = time * (growth + p * (z * remains + f * time * _growth_slope(exponent_at, growth)))
    return z * remains + f * time * growth, slope


@kernel
def _rate(x: float, c: float, p: float) -> float:
    """Production for each unit of biomass, c (1 - x^p)/p."""
    return c * (1.0 - x) if p == 1.0 else c * _to_linear(x, -p)


@kernel
def production(x: float, c: float, p: float) -> float:
    return x * _rate(x, c, p)


@kernel
def equilibrium_biomass(f: float, c: float, p: float) -> float:
    """Where production balances F. Past the F that ends the stock it goes on below zero, as a straight line would."""
    if p * f < c:
        return _from_linear(f / c, -p)
    return -((p * f / c - 1.0) ** (1.0 / p))


@kernel
def _biomass_after(x: float, f: float, time: float, c: float, p: float) -> float:
    if p == 1.0:
        a = (c - f) * time
        return x * exp(a) / (1.0 + c * x * time * _growth(a))
    return _from_linear(_linear_at(_to_linear(x, p), f, time, c, p)[0], p)


@kernel
def _mean_biomass(x: float, f: float, c: float, p: float) -> tuple[float, float]:
    """The year's mean biomass in continuous time, and its derivative with respect to F."""
    if p == 1.0:
        growth = _growth(c - f)
        return log1p(c * x * growth) / c, -x * _growth_slope(c - f, growth) / (1.0 + c * x * growth)
    first = z = _to_linear(x, p)
    mean = slope = time = 0.0
    while True:
        # Panels widen with time in any case: whatever changes quickly has by then died away.
        fastest = max(abs(c * z / (1.0 + p * z) - f) * max(1.0, abs(p)), 0.6 * c / (1.0 + p * z), 0.6 * abs(c - p * f))
        width = min(1.0 - time, max(1e-5, 0.3 * time, _PANEL / fastest))
        for i in range(4):
            z, z_slope = _linear_at(first, f, time + width * _NODES[i], c, p)
            share = width * _WEIGHTS[i] * _from_linear(z, p)
            mean += share
            slope -= share * z_slope / (1.0 + p * z)
        time += width
        if not time < 1.0 - 1e-12:
            return mean, slope


@kernel
def fish(x: float, f: float, stock: Dynamics) -> Year:
    """A year at a given F."""
    if stock.discrete:
        return _discrete_year(x, f * x, stock)
    mean = _mean_biomass(x, f, stock.c, stock.p)[0]
    return Year(f, f * mean, mean, _biomass_after(x, f, 1.0, stock.c, stock.p), 0.0)


@kernel
def _discrete_year(x: float, catch: float, stock: Dynamics) -> Year:
    grown = x + production(x, stock.c, stock.p)
    end, taken, untaken = grown - catch, catch, 0.0
    # No more may be taken than leaves e^-max_f of the stock, as in continuous time. The first test spares the exp.
    if end < 0.5 * x or stock.max_f < 1.0:
        survivors = x * exp(-stock.max_f)
        if end < survivors:
            end, taken, untaken = survivors, max(0.0, grown - survivors), survivors - end
    return Year(taken / x, taken, 0.5 * (x + end), end, untaken)


@kernel
def guess_f(x: float, catch: float, stock: Dynamics) -> float:
    """F from the first terms of the mean's Taylor series, or zero where they would be a poor guide."""
    c, p = stock.c, stock.p
    harvest, rate = catch / x, _rate(x, c, p)
    crowding = c - p * rate
    if stock.discrete or max(harvest, abs(rate), 0.5 * crowding) > 0.7:
        return 0.0
    f = harvest * (1.0 - 0.5 * rate) / (1.0 - 0.5 * harvest)
    for _ in range(2):
        net = rate - f
        third = net * net + crowding * (crowding - (3.0 + p) * net)
        f = harvest / (1.0 + net * (0.5 + (net - crowding) / 6.0 + third / 24.0))
    return f


@kernel
def take(x: float, catch: float, stock: Dynamics) -> Year:
    """A year with a given catch, at the least F that takes it, or at `max_f` if none does."""
    return take_near(x, catch, stock, guess_f(x, catch, stock))


@kernel
def take_near(x: float, catch: float, stock: Dynamics, guess: float) -> Year:
    """`take`, from a guess at F. A poor one costs only time."""
    if stock.discrete:
        return _discrete_year(x, catch, stock)
    c, p = stock.c, stock.p
    f = min(max(guess, 0.0), stock.max_f)
    for attempt in range(50):
        # F - catch/mean(F) is concave and nearly straight, so Newton's method climbs to its first root.
        mean, mean_slope = _mean_biomass(x, f, c, p)
        needed = catch / mean
        slope = 1.0 + needed * mean_slope / mean
        step = (needed - f) / slope
        f = max(0.0, f + step)
        if not (slope > 0.0 and f <= stock.max_f):
            if attempt:
                break
            f = 0.0  # the guess may have lain beyond the F of greatest yield
        elif abs(step) < _LAST_STEP * slope:
            mean = catch / f if f > _LAST_STEP else mean + mean_slope * step
            end = x * exp(c - f - c * mean) if p == 1.0 else _biomass_after(x, f, 1.0, c, p)
            return Year(f, catch, mean, end, 0.0)
    f = stock.max_f
    mean = _mean_biomass(x, f, c, p)[0]
    return Year(f, f * mean, mean, _biomass_after(x, f, 1.0, c, p), max(catch - f * mean, 1e-12 * catch))


@kernel
def biomass_at(timing: float, x: float, f: float, mean: float, end: float, stock: Dynamics) -> float:
    """What an observation sees of a year that began at `x`. In discrete time, a straight line joins the year's ends."""
    if timing == AVERAGE:
        return mean
    if stock.discrete or timing == 0.0 or timing == 1.0:
        return (1.0 - timing) * x + timing * end
    return _biomass_after(x, f, timing, stock.c, stock.p)
